/* Boundary data on the sides of a box. */
#ifndef SUPPORT_BOX_DATA_H
#define SUPPORT_BOX_DATA_H

#include <hjlab.h>

/** The entry of `boundary` that applies on a side of a box, or NULL if none does. An entry without
 * a name applies on every side. `boundary` may be NULL. */
const hj_value *data_on_side(const hj_value *boundary, const hj_group *side);

/** Lower `values`, one per vertex, to the data on each side that has some. */
hj_status sample_box_sides(const hj_value *boundary, const hj_mesh *mesh, double *values,
                           hj_error *err);

#endif
