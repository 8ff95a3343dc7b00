/* A solve that is not split: rank 0 does it, and sends every field to the others. */
#include "io/datasets.h"
#include "team.h"

#include <string.h>

typedef enum { NOTHING_YET, SNAPSHOT, RESULT } event;

/* First its description goes to all ranks, so that they can make room, and then its values. */
static hj_status send_dataset(dataset_list *list, size_t index, hj_error *err)
{
    struct {
        dataset_view about;
        char name[256];
    } head = {0};
    if (team_rank == 0 && index < list->count) {
        head.about = list->items[index];
        snprintf(head.name, sizeof head.name, "%s", head.about.name);
    }
    team_broadcast(0, &head, sizeof head);
    const bool coefficients = strcmp(head.name, COEFFICIENTS) == 0;
    void *data = (void *)head.about.data;
    hj_status status = HJ_OK;
    if (team_rank != 0) {
        if (coefficients)
            status = hj_array_create(NULL, dataset_count(&head.about), &list->coefficients, err);
        data = coefficients ? NULL : hj_pool_take(&list->pool, dataset_bytes(&head.about), 1);
        head.about.name = head.name;
        head.about.data = data;
        datasets_add(list, head.about);
    }
    HJ_TRY(hj_team_agree(list->pool.failed ? hj_no_memory(err) : status, err));
    team_broadcast(0, coefficients ? hj_array_values(list->coefficients) : data,
                   dataset_bytes(&head.about));
    return HJ_OK;
}

/* On rank 0, `u` and `stats` are given; on the others they are filled. */
static hj_status send_field(hj_field **u, hj_record *stats, hj_error *err)
{
    dataset_list list = {0};
    hj_status status = team_rank == 0 ? datasets_pack(&list, *u, stats, err) : HJ_OK;
    if (status == HJ_OK && list.coefficients && !hj_array_values(list.coefficients))
        status =
            hj_fail(err, HJ_ERR_UNSUPPORTED, "a method that is not split gave a field that is");
    double count = (double)list.count;
    status = hj_team_reduce(status, HJ_REDUCE_MAX, &count, 1, err);
    for (size_t i = 0; i < (size_t)count && status == HJ_OK; i++)
        status = send_dataset(&list, i, err);
    if (status == HJ_OK)
        status = hj_team_agree(team_rank == 0 ? HJ_OK : datasets_unpack(&list, u, stats, err), err);
    datasets_release(&list);
    return status;
}

/* Rank 0 says what comes next, or gives its error. The others pass NOTHING_YET, and learn that. */
static hj_status announce(hj_status own, event *what, hj_error *err)
{
    double number = *what;
    const hj_status status = hj_team_reduce(own, HJ_REDUCE_MAX, &number, 1, err);
    *what = (event)number;
    return status;
}

static hj_status share_snapshot(const hj_observer *observer, hj_field *given, hj_error *err)
{
    hj_field *u = hj_field_retain(given);
    hj_status status = send_field(&u, NULL, err);
    if (status == HJ_OK) status = hj_team_agree(observer->receive(observer->user, u, err), err);
    hj_field_release(u);
    return status;
}

/* On rank 0, which rejoins the team for as long as the snapshot takes. */
static hj_status receive(void *user, hj_field *u, hj_error *err)
{
    hj_team_alone(false);
    hj_status status = announce(HJ_OK, &(event){SNAPSHOT}, err);
    if (status == HJ_OK) status = share_snapshot(user, u, err);
    hj_team_alone(true);
    return status;
}

static hj_status keep(void *user, hj_field *u, hj_record *state, hj_error *err)
{
    const hj_observer *observer = user;
    return observer->keep(observer->user, u, state, err);
}

/* What rank 0 does. */
static hj_status lead(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                      hj_field **out, hj_record *stats, hj_error *err)
{
    const hj_observer *observer = problem->observer;
    hj_status status;
    hj_team_alone(true);
    if (observer) {
        hj_observer relay = *observer;
        relay.user = (void *)observer;
        relay.receive = receive;
        relay.keep = observer->keep ? keep : NULL;
        status = hj_solve_observed(problem, mesh, method, &relay, out, stats, err);
    } else {
        status = hj_solve(problem, mesh, method, out, stats, err);
    }
    hj_team_alone(false);
    return announce(status, &(event){RESULT}, err);
}

/* What the others do. A snapshot's error comes back with the result, once rank 0 has cleaned up. */
static hj_status follow(const hj_problem *problem, hj_error *err)
{
    for (;;) {
        event what = NOTHING_YET;
        HJ_TRY(announce(HJ_OK, &what, err));
        if (what == RESULT) return HJ_OK;
        share_snapshot(problem->observer, NULL, err);
    }
}

hj_status delegate(const hj_problem *problem, hj_mesh *mesh, const hj_object *method,
                   hj_field **out, hj_record *stats, hj_error *err)
{
    static const hj_plugin *noted;
    if (noted != hj_object_plugin(method))
        hj_note(
            "%s runs on one rank; only weno and ldg are split, on boxes of two or more dimensions",
            hj_object_label(method));
    noted = hj_object_plugin(method);
    hj_status status =
        team_rank == 0 ? lead(problem, mesh, method, out, stats, err) : follow(problem, err);
    if (status == HJ_OK) status = send_field(out, stats, err);
    if (status == HJ_OK) return HJ_OK;
    hj_field_release(*out);
    *out = NULL;
    return status;
}
