/* Arrays of doubles that fields share, and that may be split over the ranks of a team. */
#ifndef HJLAB_ARRAY_H
#define HJLAB_ARRAY_H

#include "base.h"

/** An array is filled once, and must not change after a field has taken it or it has been joined.
 *  From then on, any thread may read it. */
typedef struct hj_array hj_array;

/** Make an array that is whole.
 *  @param values  `count` of them, which are copied; NULL for zeros */
HJ_API hj_status hj_array_create(const double *values, size_t count, hj_array **out, hj_error *err);

/** Make the array that consists of each rank's slab, in the order of the ranks. Afterwards any rank
 *  may read any of it, at any time. Without a team, the result is the slab itself.
 *  @param slab  a whole array; it is retained
 *  Threads: all ranks call this together, and get the same status. */
HJ_API hj_status hj_array_join(hj_array *slab, hj_array **out, hj_error *err);

HJ_API hj_array *hj_array_retain(hj_array *array);
HJ_API void hj_array_release(hj_array *array);

/** The number of values, on all ranks together. */
HJ_API size_t hj_array_count(const hj_array *array);

/** All the values, which belong to the array; NULL if it is split. */
HJ_API double *hj_array_values(const hj_array *array);

/** Copy some values, wherever they are. This may wait until another rank calls hj_poll or the team.
 *  @param first, count  their sum must not exceed hj_array_count
 *  @param out           receives `count` values */
HJ_API void hj_array_read(const hj_array *array, size_t first, size_t count, double *out);

#endif
