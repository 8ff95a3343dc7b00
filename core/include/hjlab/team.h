/* Teams: several processes, the ranks, that run one program together.
 *
 * Every rank makes the same calls in the same order. hj_solve, hj_write, hj_read, hj_array_join and
 * the calls here that take an `err` are then made together, and return the same status on all.
 * Without a team, there is one rank and they wait for nothing.
 *
 * Threads: the calls here are for the thread that joined the team. */
#ifndef HJLAB_TEAM_H
#define HJLAB_TEAM_H

#include "method.h"

typedef enum { HJ_REDUCE_SUM, HJ_REDUCE_MAX } hj_reduction;

/** Values to trade with a neighbour. */
typedef struct {
    int rank; /**< -1 if there is none */
    size_t count;
    const double *send; /**< `count` values, as is `receive` */
    double *receive;
} hj_halo;

/** Plugins of kind "team". The first six members have the contracts of the calls below. */
typedef struct {
    size_t size;
    hj_status (*join)(const void *config, int *rank, int *ranks, hj_error *err);
    bool (*leave)(int *status, bool *speaks);
    void (*end)(int status);
    hj_status (*reduce)(hj_status own, hj_reduction how, double *values, size_t count,
                        hj_error *err);
    void (*trade)(const hj_halo halos[2]);
    void (*await)(void);
    /** Answer other ranks, and let messages move on. hj_poll calls it, on any thread. */
    void (*serve)(void);
    /** For hj_array_join: retain the slab, and give the count of all ranks and a handle for the
     *  next two members, which serve hj_array_read and hj_array_release. */
    hj_status (*share)(hj_array *slab, size_t *count, void **shared, hj_error *err);
    void (*read)(void *shared, size_t first, size_t count, double *out);
    void (*unshare)(void *shared);
    /** Solve on rank 0 alone, and give every rank the snapshots, the result and the statistics.
     *  The team must understand the words of the problem and of the mesh. */
    hj_status (*delegate)(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                          hj_field **out, hj_record *stats, hj_error *err);
} hj_team_ops;

/** Join a team, before anything is solved.
 *  @param team  an object of kind "team"; it is retained for good
 *  @return HJ_ERR_ARG if this process is in a team already; or the plugin's failure */
HJ_API hj_status hj_team_join(const hj_object *team, hj_error *err);

/** Leave the team, once, when the program has nothing left to do. The rank then works alone.
 *  @param status  its exit status; receives that of the first rank for which it is not 0
 *  @param speaks  receives whether this is that rank, which is then the one to say what went wrong
 *  @return false if the others do not come */
HJ_API bool hj_team_leave(int *status, bool *speaks);

/** Shut the team down, after hj_team_leave and after saying what went wrong. If the others did not
 *  come, this ends every rank with that status. No other call of the library may fail to return. */
HJ_API void hj_team_end(int status);

/** The number of this rank, from 0. While it works alone, it is rank 0 of 1. */
HJ_API int hj_team_rank(void);

/** How many ranks there are. */
HJ_API int hj_team_ranks(void);

/** Begin or end working alone, as if there were no team.
 *  @return whether it worked alone before; restore that afterwards */
HJ_API bool hj_team_alone(bool alone);

/** Agree on a status, and combine values over the ranks.
 *  @param own     this rank's status so far; if that is an error, `err` holds its message
 *  @param values  `count` of them, as many on each rank; replaced by the result if all is well
 *  @return the error of the first rank that has one, with its message, but an interruption before
 *          all others; HJ_ERR_ARG if the ranks have come to different calls */
HJ_API hj_status hj_team_reduce(hj_status own, hj_reduction how, double *values, size_t count,
                                hj_error *err);

/** The same without values. */
HJ_API hj_status hj_team_agree(hj_status own, hj_error *err);

/** Begin to trade values with two neighbours. Only one trade may be under way.
 *  @param halos  for the rank before, and for the rank after. Leave their arrays alone until
 *                hj_team_await has returned. */
HJ_API void hj_team_trade(const hj_halo halos[2]);

/** Wait for the end of that trade. */
HJ_API void hj_team_await(void);

#endif
