/* A team that always has one rank. */
#include "fault.h"

static hj_status join(const void *config, int *rank, int *ranks, hj_error *err)
{
    (void)config;
    (void)err;
    *rank = fault("rank") ? 1 : 0;
    *ranks = 1;
    return HJ_OK;
}

static bool leave(int *status, bool *speaks)
{
    if (fault("status")) *status = 0;
    *speaks = true;
    return true;
}

static void end(int status)
{
    (void)status;
}

static hj_status reduce(hj_status own, hj_reduction how, double *values, size_t count,
                        hj_error *err)
{
    (void)err;
    for (size_t i = 0; i < count && how == HJ_REDUCE_MAX && fault("max"); i++)
        values[i] = fmax(values[i], 0);
    return fault("swallows") ? HJ_OK : own;
}

static void trade(const hj_halo halos[2])
{
    for (int side = 0; side < 2; side++)
        if (halos[side].rank >= 0)
            memcpy(halos[side].receive, halos[fault("halos") ? side : !side].send,
                   halos[side].count * sizeof(double));
}

static void do_nothing(void)
{
}

static hj_status share(hj_array *slab, size_t *count, void **shared, hj_error *err)
{
    (void)err;
    *count = hj_array_count(slab);
    *shared = hj_array_retain(slab);
    return HJ_OK;
}

static void read_shared(void *shared, size_t first, size_t count, double *out)
{
    hj_array_read(shared, fault("read") ? 0 : first, count, out);
}

static void unshare_array(void *shared)
{
    hj_array_release(shared);
}

static const hj_team_ops ops = {.size = sizeof ops,
                                .join = join,
                                .leave = leave,
                                .end = end,
                                .reduce = reduce,
                                .trade = trade,
                                .await = do_nothing,
                                .serve = do_nothing,
                                .share = share,
                                .read = read_shared,
                                .unshare = unshare_array,
                                .delegate = hj_solve};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("team")};
