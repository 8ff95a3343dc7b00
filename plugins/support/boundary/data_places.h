/* Where on a stored mesh each part of a problem's boundary data lies. */
#ifndef SUPPORT_DATA_PLACES_H
#define SUPPORT_DATA_PLACES_H

#include <hjlab.h>

/** The faces and single vertices of the groups of one name; without a name, the whole boundary. */
typedef struct {
    size_t face_count, point_count;
    hj_id *faces, *points;
} data_place;

/** A place for each part of `boundary`, which may be NULL. They are taken from the pool.
 *  @return NULL if memory runs out */
data_place *data_places(const hj_mesh *mesh, const hj_value *boundary, hj_pool *pool);

/** Mark the faces, and unless `points` is NULL the single vertices, that have any data. */
hj_status mark_data(const hj_mesh *mesh, const hj_value *boundary, bool *faces, bool *points,
                    hj_error *err);

#endif
