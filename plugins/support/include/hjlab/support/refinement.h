/* For refiners of stored cells: carrying the groups over to the finer mesh. */
#ifndef HJLAB_SUPPORT_REFINEMENT_H
#define HJLAB_SUPPORT_REFINEMENT_H

#include <hjlab.h>

/** Give finer cells the groups of the stored mesh that they were cut from. A group of cells gets
 *  their children, and a group of edges their halves. The old vertices must keep their numbers.
 *  @param first_child  per coarse cell, and one more: the children of cell c are the fine cells
 *                      from first_child[c] to first_child[c + 1] - 1
 *  @param middles      per coarse face: the fine vertex that cuts it in two, or HJ_NONE. It may be
 *                      NULL if no face is cut.
 *  @param pool         holds the groups, which also point into `coarse`
 *  @param fine         receives `groups` and `group_count`
 *  @return HJ_ERR_ARG if the coarse mesh is a box; HJ_ERR_NOMEM
 *  Threads: any. */
hj_status hj_refine_groups(const hj_mesh *coarse, const size_t *first_child, const hj_id *middles,
                           hj_pool *pool, hj_cells *fine, hj_error *err);

#endif
