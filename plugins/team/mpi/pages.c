/* Split arrays. A rank fetches pages of the others' slabs when it reads them, and caches some. A
 * slab lives until every rank has let go of the array; rank 0 keeps that count. */
#include "team.h"

#include <math.h>
#include <string.h>

/* The values in a page, and the pages in the cache. A page is long enough to hide the latency of
 * its request, and the cache takes 8 MB. */
enum { PAGE = 2048, SLOTS = 512 };

/* In place of a page, a request may say that its sender has let go of the array, or that all have.
 */
enum { RELEASED = -1, FREED = -2 };

/* For requests that have not been received yet: room for some ten thousands. */
enum { REQUEST_BUFFER_BYTES = 1 << 22 };

typedef struct shared {
    struct shared *next;
    hj_pool pool;
    int64_t number; /* the same on all ranks */
    hj_array *slab;
    size_t *starts; /* of each rank's slab, and the end */
    int holders;
} shared;

typedef struct {
    int64_t number; /* of the array */
    int64_t place;  /* of a page in the whole array; or RELEASED, or FREED */
} request;

static shared *arrays;
static int64_t latest_number;
static struct {
    request holds;
    double values[PAGE];
} cache[SLOTS];

void pages_open(void)
{
    static char requests_on_their_way[REQUEST_BUFFER_BYTES];
    MPI_Buffer_attach(requests_on_their_way, sizeof requests_on_their_way);
}

/* Two ranks may ask each other at once, and a standard send may wait for its receive. */
static void send_request(request r, int rank)
{
    MPI_Bsend(&r, sizeof r, MPI_BYTE, rank, TAG_REQUEST, MPI_COMM_WORLD);
}

static void discard(shared *array)
{
    shared **link = &arrays;
    while (*link != array) link = &(*link)->next;
    *link = array->next;
    hj_array_release(array->slab);
    hj_pool_release(&array->pool);
}

static void count_release(shared *array)
{
    if (--array->holders > 0) return;
    for (int rank = 1; rank < team_size; rank++)
        send_request((request){array->number, FREED}, rank);
    discard(array);
}

static size_t page_length(const shared *array, int rank, size_t place)
{
    return array->starts[rank + 1] - place < PAGE ? array->starts[rank + 1] - place : PAGE;
}

/* Whoever asks for a page is already receiving, so sending it cannot block for long. */
bool pages_serve(void)
{
    int waiting;
    MPI_Status about;
    MPI_Iprobe(MPI_ANY_SOURCE, TAG_REQUEST, MPI_COMM_WORLD, &waiting, &about);
    if (!waiting) return false;
    request r;
    MPI_Recv(&r, sizeof r, MPI_BYTE, about.MPI_SOURCE, TAG_REQUEST, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    shared *array = arrays;
    while (array->number != r.number) array = array->next;
    if (r.place == RELEASED) count_release(array);
    else if (r.place == FREED) discard(array);
    else
        MPI_Send(hj_array_values(array->slab) + ((size_t)r.place - array->starts[team_rank]),
                 (int)page_length(array, team_rank, (size_t)r.place), MPI_DOUBLE, about.MPI_SOURCE,
                 TAG_PAGE, MPI_COMM_WORLD);
    return true;
}

hj_status pages_share(hj_array *slab, size_t *count, void **out, hj_error *err)
{
    const size_t ranks = (size_t)team_size;
    hj_pool pool = {0};
    shared *array = hj_pool_take(&pool, 1, sizeof *array);
    size_t *starts = hj_pool_take(&pool, ranks + 1, sizeof *starts);
    double *counts = hj_pool_take(&pool, ranks, sizeof *counts);
    if (counts) counts[team_rank] = (double)hj_array_count(slab);
    const hj_status status =
        hj_team_reduce(pool.failed ? hj_no_memory(err) : HJ_OK, HJ_REDUCE_MAX, counts, ranks, err);
    if (status != HJ_OK || !array || !starts || !counts) {
        hj_pool_release(&pool);
        return status;
    }
    for (size_t rank = 0; rank < ranks; rank++)
        starts[rank + 1] = starts[rank] + (size_t)counts[rank];
    *array = (shared){.next = arrays,
                      .pool = pool,
                      .number = ++latest_number,
                      .slab = hj_array_retain(slab),
                      .starts = starts,
                      .holders = team_size};
    arrays = array;
    *out = array;
    *count = starts[ranks];
    return hj_team_agree(HJ_OK, err); /* so that nobody is asked before it knows the array */
}

/* Fibonacci hashing, by 2^64 over the golden ratio, whose high bits are the well mixed ones. */
static size_t slot_of(const shared *array, size_t place)
{
    return ((place + (size_t)array->number) * 0x9e3779b97f4a7c15U >> 40) % SLOTS;
}

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): team_wait ends the request */
static const double *fetch(const shared *array, int rank, size_t place)
{
    const request wanted = {array->number, (int64_t)place};
    const size_t slot = slot_of(array, place);
    if (cache[slot].holds.number != wanted.number || cache[slot].holds.place != wanted.place) {
        MPI_Request receiving;
        MPI_Irecv(cache[slot].values, PAGE, MPI_DOUBLE, rank, TAG_PAGE, MPI_COMM_WORLD, &receiving);
        send_request(wanted, rank);
        team_wait(1, &receiving, INFINITY);
        cache[slot].holds = wanted;
    }
    return cache[slot].values;
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

static int owner_of(const shared *array, size_t place)
{
    int low = 0;
    for (int high = team_size; high - low > 1;) {
        const int middle = (low + high) / 2;
        if (array->starts[middle] <= place) low = middle;
        else high = middle;
    }
    return low;
}

void pages_read(void *state, size_t first, size_t count, double *out)
{
    const shared *array = state;
    for (size_t done = 0; done < count;) {
        const size_t place = first + done;
        const int rank = owner_of(array, place);
        const size_t in_slab = place - array->starts[rank];
        const size_t in_page = in_slab % PAGE;
        const size_t left_in_page = page_length(array, rank, place - in_page) - in_page;
        const size_t taken = left_in_page < count - done ? left_in_page : count - done;
        if (rank == team_rank) {
            memcpy(out + done, hj_array_values(array->slab) + in_slab, taken * sizeof *out);
        } else {
            pthread_mutex_lock(&team_lock);
            memcpy(out + done, fetch(array, rank, place - in_page) + in_page, taken * sizeof *out);
            pthread_mutex_unlock(&team_lock);
        }
        done += taken;
    }
}

void pages_unshare(void *state)
{
    shared *array = state;
    pthread_mutex_lock(&team_lock);
    if (team_left) discard(array);
    else if (team_rank == 0) count_release(array);
    else send_request((request){array->number, RELEASED}, 0);
    pthread_mutex_unlock(&team_lock);
}
