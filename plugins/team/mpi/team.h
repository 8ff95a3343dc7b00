/* A team of MPI ranks. No rank ever waits in a blocking call: it polls, and meanwhile answers those
 * that want its slab of an array. So any rank may read a split array at any time. */
#ifndef MPI_TEAM_H
#define MPI_TEAM_H

#include <hjlab.h>

#include <mpi.h>
#include <pthread.h>

enum { TAG_REQUEST, TAG_PAGE, TAG_HALO /* and the next, for the other way */ };

/** The real rank and count, also while a rank works alone. */
extern int team_rank, team_size;

/** Held round every call of MPI, and for the pages. */
extern pthread_mutex_t team_lock;

/** Once MPI has ended, or is about to. */
extern bool team_left;

/** Wait for requests, and answer other ranks meanwhile. The lock must be held.
 *  @return false if they are not done within the seconds */
bool team_wait(int count, MPI_Request *requests, double seconds);

/** From one rank to all, which must have agreed to it. */
void team_broadcast(int root, void *bytes, size_t count);

/** Answer one request for a page, if there is one, and say so. The lock must be held. */
bool pages_serve(void);

/** Once, after MPI has started. */
void pages_open(void);

/* The members share, read, unshare and delegate of hj_team_ops. */
hj_status pages_share(hj_array *slab, size_t *count, void **out, hj_error *err);
void pages_read(void *state, size_t first, size_t count, double *out);
void pages_unshare(void *state);
hj_status delegate(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                   hj_field **out, hj_record *stats, hj_error *err);

#endif
