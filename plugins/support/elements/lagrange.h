/* What shipped bases need of Lagrange elements beyond hjlab/support/elements.h. */
#ifndef SUPPORT_LAGRANGE_H
#define SUPPORT_LAGRANGE_H

#include "simplices.h"

/** HJ_ERR_UNSUPPORTED unless there are Lagrange elements of this degree on the mesh. */
hj_status check_lagrange(const hj_mesh_info *info, int degree, hj_error *err);

/** Fill point i of a jet. A value that is not finite becomes +infinity. */
void shape_to_jet(const hj_shape *s, const hj_simplex *cell, int dim, const hj_jet *out, size_t i);

/* Other names. */
enum { HIGHEST_DEGREE = HJ_ELEMENT_MAX_DEGREE, MOST_NODES = HJ_ELEMENT_MAX_NODES };
typedef hj_element element;
typedef hj_shape shape;
typedef hj_lagrange lagrange;
#define element_make hj_element_make
#define element_shapes hj_element_shapes
#define shape_combine hj_shape_combine
#define shape_slope hj_shape_slope
#define shape_curvature hj_shape_curvature
#define lagrange_number hj_lagrange_number
#define lagrange_field_create hj_lagrange_field

#endif
