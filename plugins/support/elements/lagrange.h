/* What shipped bases need of Lagrange elements beyond hjlab/support/elements.h. */
#ifndef SUPPORT_LAGRANGE_H
#define SUPPORT_LAGRANGE_H

#include "simplices.h"

/** HJ_ERR_UNSUPPORTED unless there are Lagrange elements of this degree on the mesh. */
hj_status check_lagrange(const hj_mesh_info *info, int degree, hj_error *err);

/** Fill point i of a jet. A value that is not finite becomes +infinity. */
void shape_to_jet(const hj_shape *s, const hj_simplex *cell, int dim, const hj_jet *out, size_t i);

#endif
