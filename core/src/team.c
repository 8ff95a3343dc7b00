/* The team that this process is in, if any. */
#include "internal.h"

static hj_team_ops team;
static hj_object *team_object; /* kept for good */
static int own_rank;
static int rank_count = 1;
static bool working_alone;

const hj_team_ops *hj_team(void)
{
    return &team;
}

const hj_plugin *hj_team_plugin(void)
{
    return team_object ? hj_object_plugin(team_object) : NULL;
}

hj_status hj_team_join(const hj_object *object, hj_error *err)
{
    HJ_OPS(team, object, ops.join && ops.delegate, err);
    if (team.join) return hj_fail(err, HJ_ERR_ARG, "this process is in a team already");
    HJ_TRY(ops.join(hj_object_config(object), &own_rank, &rank_count, err));
    team = ops;
    team_object = hj_object_retain((hj_object *)object);
    return HJ_OK;
}

bool hj_team_leave(int *status, bool *speaks)
{
    *speaks = true;
    working_alone = true;
    return !team.leave || team.leave(status, speaks);
}

void hj_team_end(int status)
{
    if (team.end) team.end(status);
}

int hj_team_rank(void)
{
    return working_alone ? 0 : own_rank;
}

int hj_team_ranks(void)
{
    return working_alone ? 1 : rank_count;
}

bool hj_team_alone(bool alone)
{
    const bool before = working_alone;
    working_alone = alone;
    return before;
}

hj_status hj_team_reduce(hj_status own, hj_reduction how, double *values, size_t count,
                         hj_error *err)
{
    return hj_team_ranks() > 1 ? team.reduce(own, how, values, count, err) : own;
}

hj_status hj_team_agree(hj_status own, hj_error *err)
{
    return hj_team_reduce(own, HJ_REDUCE_MAX, NULL, 0, err);
}

void hj_team_trade(const hj_halo halos[2])
{
    if (hj_team_ranks() > 1) team.trade(halos);
}

void hj_team_await(void)
{
    if (hj_team_ranks() > 1) team.await();
}
