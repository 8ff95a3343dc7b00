/* The methods that solve problems, and what examines a solution: estimators, paths and transforms.
 *
 * Each call here borrows its arguments. It returns HJ_ERR_ARG if the object is of another kind, and
 * HJ_ERR_UNSUPPORTED if the plugin does not understand a word of the mesh or of the problem.
 * Threads: any, with one caller at a time per record. Lua functions among the data tie the call to
 * the thread of their interpreter. */
#ifndef HJLAB_METHOD_H
#define HJLAB_METHOD_H

#include "field.h"
#include "problem.h"
#include "record.h"

/** Receives an evolution at chosen times, and keeps its checkpoints. A method finds it in
 *  `problem->observer`, and calls its functions on the thread that called the method. */
struct hj_observer {
    size_t size;
    size_t count;
    const double *times; /**< increasing, from 0 to the problem's end */
    /** Take the snapshot of the next time. Retain the field to keep it. An error stops the run. */
    hj_status (*receive)(void *user, hj_field *u, hj_error *err);
    void *user;
    /** Optional: store a checkpoint. It comes every `interval` seconds, after an interruption, and
     *  at the end of a long run. `state` has the count of "snapshots" so far, and more may be put
     *  into it. */
    hj_status (*keep)(void *user, hj_field *u, hj_record *state, hj_error *err);
    double interval;
    /** Optional: a checkpoint of the same problem, mesh, method and times, to go on from. If the
     *  flag "announce" is put into its state, the method may call `receive` without a field, once
     *  it has opened the problem's functions and before it goes on. */
    hj_field *resume;
    const hj_record *state;
};

/** Plugins of kind "method". */
typedef struct {
    size_t size;
    /** Decide quickly whether the method fits.
     *  @return HJ_OK, or HJ_ERR_UNSUPPORTED with a reason such as "it needs a box" */
    hj_status (*accepts)(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err);
    /** Solve a problem that was accepted, and give the observer, if there is one, each snapshot.
     *  Put "converged", "dofs", "iterations" and the series "history" into `stats`. Not to converge
     *  is no error: return the best iterate.
     *  @param out  comes as NULL, and receives a new reference; on failure the core releases it */
    hj_status (*solve)(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err);
} hj_method_ops;

/** Extension of a method that shares a solve out among the ranks of a team. Any other solve runs on
 *  rank 0, which sends the results to the others. */
#define HJ_SPLITTING "hj.splitting/1"
typedef struct {
    /** Whether it does so on this mesh. The answer must be the same on all ranks. */
    bool (*splits)(const void *config, const hj_mesh *mesh);
} hj_splitting_ops;

/** Solve a problem on a mesh, and warn if the method did not converge. In a team, all ranks call
 *  this together.
 *  @param problem  hj_object_config of a problem, or a copy of that
 *  @param out      receives the solution, for the caller to release; NULL on failure
 *  @param stats    receives the method's statistics, and "seconds"
 *  @return HJ_ERR_UNSUPPORTED if the method does not fit, with a list of those that do;
 *          HJ_ERR_ARG if the boundary data or the sources do not fit the mesh;
 *          HJ_ERR_PLUGIN if the method gives no field, or no "converged"; or the method's failure
 */
HJ_API hj_status hj_solve(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                          hj_field **out, hj_record *stats, hj_error *err);

/** hj_solve for a problem with a time, with snapshots and checkpoints on the way.
 *  @return also HJ_ERR_ARG if the problem has no time, or the times are out of order;
 *          HJ_ERR_PLUGIN if the method claims to have converged, but has left out snapshots */
HJ_API hj_status hj_solve_observed(const hj_problem *problem, hj_mesh *mesh,
                                   const hj_object *method, const hj_observer *observer,
                                   hj_field **out, hj_record *stats, hj_error *err);

/** Plugins of kind "estimator". */
typedef struct {
    size_t size;
    /** Put "estimate", the series "indicators" with one value per cell of u's mesh, and, only where
     *  a theorem backs it, "bound". The series "marked" may name cells, from 1, that must be
     *  refined; with the flag "marked_only", no others need be. */
    hj_status (*estimate)(const void *config, const hj_problem *problem, const hj_field *u,
                          hj_record *figures, hj_error *err);
} hj_estimator_ops;

/** Estimate the error of u as a solution of the problem.
 *  @param figures  receives the entries that hj_estimator_ops describes; unspecified on failure
 *  @return HJ_ERR_UNSUPPORTED if the estimator is not for this problem or this field */
HJ_API hj_status hj_estimate(const hj_object *estimator, const hj_problem *problem,
                             const hj_field *u, hj_record *figures, hj_error *err);

/** Plugins of kind "path". */
typedef struct {
    size_t size;
    /** Put the coordinates of each point, from x to the data, into the series "points", and put the
     *  "length". A path that does not get there is an error. */
    hj_status (*follow)(const void *config, const hj_problem *problem, const hj_field *u,
                        const double *x, hj_record *path, hj_error *err);
} hj_path_ops;

/** Follow the solution u from a point to the data of its problem.
 *  @param x     one coordinate per axis of u's mesh
 *  @param path  receives the entries that hj_path_ops describes; unspecified on failure
 *  @return an error if x is outside the mesh, or if the path does not reach the data */
HJ_API hj_status hj_follow(const hj_object *follower, const hj_problem *problem, const hj_field *u,
                           const double *x, hj_record *path, hj_error *err);

/** Plugins of kind "transform". */
typedef struct {
    size_t size;
    /** Make a field from a field. The problem may be NULL.
     *  @param out  receives a new reference, and stays NULL on failure */
    hj_status (*apply)(const void *config, const hj_problem *problem, hj_field *u, hj_field **out,
                       hj_error *err);
} hj_transform_ops;

/** Extension of a transform that changes a field between its nodes only. The result also shows the
 *  basis and the coefficients of its source. Its table is any pointer but NULL. */
#define HJ_KEEPS_NODES "hj.keeps_nodes/1"

/** Apply a transform. A result without a basis retains u and the transform, so that it can be
 * saved.
 *  @param problem  that u solves, or NULL
 *  @param out      receives the new field, for the caller to release; NULL on failure */
HJ_API hj_status hj_transform(const hj_object *transform, const hj_problem *problem, hj_field *u,
                              hj_field **out, hj_error *err);

#endif
