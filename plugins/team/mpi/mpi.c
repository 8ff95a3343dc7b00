/* Joining, leaving, and what all ranks do together. */
#include "team.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

int team_rank, team_size;
pthread_mutex_t team_lock = PTHREAD_MUTEX_INITIALIZER;
bool team_left;

enum { MOST_AT_ONCE = 1 << 27 }; /* bytes in one message, whose count is an int */
enum { LEAVING = -1 };           /* the number of that call; those of reductions begin with 0 */
enum { UNCONVERGED = 3 };        /* an exit status that is no error */
enum { STATUSES = 256 };         /* every exit status and hj_status is below this */
enum { CARRIED_VALUES = 29 };    /* which makes a greeting 256 bytes */

/* A short wait is a spin. A longer one yields, and a long one leaves the core to those that work.
 */
static const double SECONDS_TO_SPIN = 2e-5;
static const double SECONDS_TO_YIELD = 0.02;
enum { NAP_NANOSECONDS = 200000 };

/* How long a rank with an error waits for the others. The first ranks wait a little less. */
static const double SECONDS_OF_PATIENCE = 2;
static const double MORE_SECONDS_PER_RANK = 0.1;
enum { STAGGERED_RANKS = 20, NANOSECONDS_PER_RANK = 1000000000 / STAGGERED_RANKS };

/* Whatever the ranks do together begins with one reduction of this, by maxima. So ranks that have
 * come to different calls find that out, and do not wait for ever. */
typedef struct {
    double call[2]; /* with both signs */
    double failure; /* the least rank that has one, and its status, negated */
    double values[CARRIED_VALUES];
} greeting;

static bool parted; /* the ranks have come to different calls, or some did not come */
static MPI_Request halo_requests[4];

bool team_wait(int count, MPI_Request *requests, double seconds)
{
    const double begun = hj_seconds();
    for (double idle_since = begun;;) {
        int done;
        MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
        if (done) return true;
        const bool served = pages_serve();
        const double now = hj_seconds();
        if (now - begun > seconds) return false;
        if (served) idle_since = now;
        const double idle = now - idle_since;
        if (idle > SECONDS_TO_YIELD)
            nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
        else if (idle > SECONDS_TO_SPIN) sched_yield();
    }
}

/* The analyser does not see that team_wait ends the requests. */
/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */
void team_broadcast(int root, void *bytes, size_t count)
{
    pthread_mutex_lock(&team_lock);
    for (size_t first = 0; first < count; first += MOST_AT_ONCE) {
        MPI_Request request;
        MPI_Ibcast((char *)bytes + first,
                   (int)(count - first < MOST_AT_ONCE ? count - first : MOST_AT_ONCE), MPI_BYTE,
                   root, MPI_COMM_WORLD, &request);
        team_wait(1, &request, INFINITY);
    }
    pthread_mutex_unlock(&team_lock);
}

static bool combine(void *values, size_t count, MPI_Op how, double seconds)
{
    MPI_Request request;
    pthread_mutex_lock(&team_lock);
    MPI_Iallreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, how, MPI_COMM_WORLD, &request);
    const bool done = team_wait(1, &request, seconds);
    pthread_mutex_unlock(&team_lock);
    return done;
}

static void trade(const hj_halo halos[2])
{
    pthread_mutex_lock(&team_lock);
    for (int side = 0; side < 2; side++) {
        const hj_halo *h = &halos[side];
        const int rank = h->rank < 0 ? MPI_PROC_NULL : h->rank;
        MPI_Irecv(h->receive, (int)h->count, MPI_DOUBLE, rank, TAG_HALO + !side, MPI_COMM_WORLD,
                  &halo_requests[side]);
        MPI_Isend(h->send, (int)h->count, MPI_DOUBLE, rank, TAG_HALO + side, MPI_COMM_WORLD,
                  &halo_requests[2 + side]);
    }
    pthread_mutex_unlock(&team_lock);
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

static void await(void)
{
    pthread_mutex_lock(&team_lock);
    team_wait(4, halo_requests, INFINITY);
    pthread_mutex_unlock(&team_lock);
}

static void serve(void)
{
    if (pthread_mutex_trylock(&team_lock) != 0) return;
    if (!team_left) pages_serve();
    pthread_mutex_unlock(&team_lock);
}

/* Meet the other ranks in a call, and return whether they came to it. The status that all then get
 * is that of the first rank which has one; but a `lesser` status comes after all others. */
static bool greet(greeting *g, double call, int status, bool lesser, double seconds)
{
    g->call[0] = call;
    g->call[1] = -call;
    g->failure =
        status ? -(((double)lesser * team_size + team_rank) * STATUSES + status) : -INFINITY;
    parted = parted || !combine(g, sizeof *g / sizeof(double), MPI_MAX, seconds) ||
             g->call[0] != -g->call[1];
    return !parted;
}

static int failed_status(const greeting *g)
{
    return isinf(g->failure) ? 0 : (int)fmod(-g->failure, STATUSES);
}

static int failed_rank(const greeting *g)
{
    return isinf(g->failure) ? 0 : (int)(-g->failure / STATUSES) % team_size;
}

static hj_status reduce(hj_status own, hj_reduction how, double *values, size_t count,
                        hj_error *err)
{
    greeting g = {0};
    const bool carried = count == 0 || (how == HJ_REDUCE_MAX && count <= CARRIED_VALUES);
    if (carried && count && own == HJ_OK) memcpy(g.values, values, count * sizeof *values);
    if (!greet(&g, 2 * (double)count + (int)how, (int)own, own != HJ_ERR_INTERRUPTED, INFINITY))
        return hj_fail(
            err, HJ_ERR_ARG,
            "the ranks have gone different ways; each must make the same calls in the same order");
    if (failed_status(&g)) {
        team_broadcast(failed_rank(&g), err->message, sizeof err->message);
        return (hj_status)failed_status(&g);
    }
    if (!carried) combine(values, count, how == HJ_REDUCE_SUM ? MPI_SUM : MPI_MAX, INFINITY);
    else if (count) memcpy(values, g.values, count * sizeof *values);
    return HJ_OK;
}

/* After an error, the others get a moment to come with the same one. The waits are staggered, so
 * that one rank speaks first; and a rank that only saw the others part waits for the one that knows
 * why. */
static bool leave(int *status, bool *speaks)
{
    static greeting g; /* MPI may still write to it after the wait is given up */
    const double patience =
        SECONDS_OF_PATIENCE + MORE_SECONDS_PER_RANK * fmin(team_rank, STAGGERED_RANKS);
    const long stagger = (long)NANOSECONDS_PER_RANK * (team_rank % STAGGERED_RANKS);
    if (parted) nanosleep(&(struct timespec){.tv_sec = 1, .tv_nsec = stagger}, NULL);
    const bool erred = *status != 0 && *status != UNCONVERGED;
    if (!greet(&g, LEAVING, *status, !erred, erred ? patience : INFINITY)) return false;
    *status = failed_status(&g);
    *speaks = failed_rank(&g) == team_rank;
    return true;
}

static void end(int status)
{
    team_left = true;
    if (parted) MPI_Abort(MPI_COMM_WORLD, status);
    MPI_Finalize();
}

/* Ranks that are not bound to cores share those of their machine. */
static void share_cores(void)
{
    MPI_Comm machine;
    int here;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &here);
    MPI_Comm_free(&machine);
    const long each = sysconf(_SC_NPROCESSORS_ONLN) / here;
    if (!getenv("OMP_NUM_THREADS") && each < hj_threads()) hj_threads_set(each > 1 ? (int)each : 1);
}

static hj_status join(const void *config, int *rank, int *ranks, hj_error *err)
{
    (void)config;
    int threading;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading) != MPI_SUCCESS ||
        threading < MPI_THREAD_SERIALIZED)
        return hj_fail(err, HJ_ERR_IO, "MPI does not start, or does not allow threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &team_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team_size);
    *rank = team_rank;
    *ranks = team_size;
    share_cores();
    pages_open();
    return HJ_OK;
}

static const hj_team_ops ops = {.size = sizeof ops,
                                .join = join,
                                .leave = leave,
                                .end = end,
                                .reduce = reduce,
                                .trade = trade,
                                .await = await,
                                .serve = serve,
                                .share = pages_share,
                                .read = pages_read,
                                .unshare = pages_unshare,
                                .delegate = delegate};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("team", "mpi"), .doc = "the ranks of mpirun or srun; hjlab run joins them by itself",
    .ops = &ops, .understands = HJ_ANY_PROBLEM};
