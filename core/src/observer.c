/* A solve with an observer. The core stands between it and the method, and counts the snapshots. */
#include "problem.h"

#include <math.h>

typedef struct {
    hj_observer given;
    double delivered;
} counter;

static hj_status receive(void *user, hj_field *u, hj_error *err)
{
    counter *self = user;
    HJ_TRY(self->given.receive(self->given.user, u, err));
    if (u) self->delivered++;
    return HJ_OK;
}

static hj_status keep(void *user, hj_field *u, hj_record *state, hj_error *err)
{
    const counter *self = user;
    return self->given.keep(self->given.user, u, state, err);
}

static hj_status check_observer(const hj_observer *observer, const hj_problem *problem,
                                hj_error *err)
{
    const bool has_time = problem->equation == HJ_EVOLUTION ||
                          (problem->equation == HJ_EXTENDED && problem->time > 0);
    if (!has_time) return hj_fail(err, HJ_ERR_ARG, "only an evolution has snapshots");
    if (observer->count > 0 && !(observer->times && observer->receive))
        return hj_fail(err, HJ_ERR_ARG, "an observer with a count needs `times` and `receive`");
    for (size_t i = 0; i < observer->count; i++) {
        const double t = observer->times[i];
        const bool in_order = i == 0 || t > observer->times[i - 1];
        if (!(t >= 0 && t <= problem->time && in_order))
            return hj_fail(err, HJ_ERR_ARG,
                           "times must increase from 0 to the end, %g; but times[%zu] is %g",
                           problem->time, i + 1, t);
    }
    return HJ_OK;
}

/* By the count in the checkpoint; or if it has none, by its time. */
static double delivered_before_resuming(const hj_observer *observer)
{
    if (!observer->resume) return 0;
    const double stored = observer->state ? hj_record_get(observer->state, "snapshots") : NAN;
    if (!isnan(stored)) return stored;
    const double t = hj_field_describe(observer->resume)->time;
    size_t count = 0;
    while (count < observer->count && observer->times[count] <= t) count++;
    return (double)count;
}

/* A method that is split may deliver on one rank only. One that did not converge may have stopped
 * early, and has been warned of. */
static hj_status check_count(counter *self, const hj_object *method, const hj_record *stats,
                             hj_error *err)
{
    const double wanted = (double)self->given.count;
    if (wanted == 0) return HJ_OK;
    HJ_TRY(hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, &self->delivered, 1, err));
    if (self->delivered >= wanted || hj_record_get(stats, "converged") == 0) return HJ_OK;
    return hj_fail(err, HJ_ERR_PLUGIN,
                   "method.%s delivered %.0f of the %.0f snapshots; ask for none, or make it call "
                   "problem->observer->receive at each of the times",
                   hj_object_plugin(method)->name, self->delivered, wanted);
}

hj_status hj_solve_observed(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                            const hj_observer *observer, hj_field **out, hj_record *stats,
                            hj_error *err)
{
    *out = NULL;
    counter snapshots;
    hj_sized_copy(&snapshots.given, sizeof snapshots.given, observer);
    HJ_TRY(check_observer(&snapshots.given, problem, err));
    snapshots.delivered = delivered_before_resuming(&snapshots.given);
    hj_observer counting = snapshots.given;
    counting.user = &snapshots;
    if (counting.receive) counting.receive = receive;
    if (counting.keep) counting.keep = keep;

    hj_problem_copy copy;
    HJ_TRY(hj_problem_copy_make(problem, &copy, err));
    copy.problem->observer = &counting;
    hj_status status = hj_solve(copy.problem, mesh, method, out, stats, err);
    hj_problem_copy_release(&copy);
    if (status == HJ_OK) status = check_count(&snapshots, method, stats, err);
    if (status == HJ_OK) return HJ_OK;
    hj_field_release(*out);
    *out = NULL;
    return status;
}
