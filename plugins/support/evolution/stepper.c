/* Recording the stages of a stepper.
 *
 * The plugin's step is taken once, on arrays that are not numbers but combinations
 *
 *     u + dt (the sum over the stages j of a_j F_j),
 *
 * each held as its row of coefficients a. That gives the Butcher tableau, whatever form the plugin
 * was written in, and shows a stage that reads an empty array or has the wrong time. */
#include "stepper.h"
#include "stage.h"

#include <string.h>

/* Published tables have about 14 digits, and some are consistent to only 10. */
static const double TIME_TOLERANCE = 1e-9;

/* Of the step at which du/dt = -u becomes unstable, this share is taken, since the waves need some
 * of the region of stability too. */
static const double DECAY_MARGIN = 0.5;

typedef struct {
    hj_step step; /* first, so that it converts to the whole */
    stepper *stepper;
    hj_pool *pool;
    bool failed;
    int writers[MOST_ARRAYS]; /* the recipe that wrote each array last, or -1 */
    double rows[MOST_ARRAYS][MOST_STAGES];
} recorder;

static double time_of(const double *row)
{
    double sum = 0;
    for (int j = 0; j < MOST_STAGES; j++) sum += row[j];
    return sum;
}

static hj_status check_readable(const recorder *r, int array, hj_error *err)
{
    if (array == 0 || (array > 0 && array < MOST_ARRAYS && r->writers[array] >= 0)) return HJ_OK;
    return hj_fail(err, HJ_ERR_PLUGIN, "it reads array %d, which holds nothing yet", array);
}

static hj_status check_stage(const recorder *r, const hj_stage *s, hj_error *err)
{
    HJ_TRY(check_readable(r, s->from, err));
    bool finite = isfinite(s->rate);
    for (size_t e = 0; e < s->extra_count; e++) {
        HJ_TRY(check_readable(r, s->extras[e].array, err));
        finite = finite && isfinite(s->extras[e].weight);
    }
    if (!finite) return hj_fail(err, HJ_ERR_PLUGIN, "its rate and its weights must be finite");
    if (s->to < 1 || s->to >= MOST_ARRAYS || s->to == s->from)
        return hj_fail(err, HJ_ERR_PLUGIN,
                       "it writes array %d; that must be from 1 to %d, and not the array 'from'",
                       s->to, MOST_ARRAYS - 1);
    if (r->stepper->recipe_count == MOST_RECIPES ||
        (s->rate != 0 && r->stepper->tableau->count == MOST_STAGES))
        return hj_fail(err, HJ_ERR_PLUGIN, "a step may have at most %d stages", MOST_STAGES);
    const double time = time_of(r->rows[s->from]);
    if (s->rate != 0 && !(fabs(s->time - time) <= TIME_TOLERANCE))
        return hj_fail(err, HJ_ERR_PLUGIN, "its time is %.12g, but array %d is at the time %.12g",
                       s->time, s->from, time);
    return HJ_OK;
}

static void mark_as_state(const recorder *r, int array)
{
    if (array > 0) r->stepper->recipes[r->writers[array]].is_state = true;
}

/* Do to the rows of coefficients what the stage does to the arrays. */
static void follow_rows(recorder *r, const hj_stage *s)
{
    tableau *table = r->stepper->tableau;
    int evaluation = -1;
    if (s->rate != 0) {
        evaluation = table->count++;
        memcpy(table->a[evaluation], r->rows[s->from], sizeof r->rows[0]);
        table->c[evaluation] = s->time;
        mark_as_state(r, s->from);
    }
    for (int j = 0; j < MOST_STAGES; j++) {
        const double from = r->rows[s->from][j];
        double to = from + (j == evaluation ? s->rate : 0);
        for (size_t e = 0; e < s->extra_count; e++)
            to += s->extras[e].weight * (r->rows[s->extras[e].array][j] - from);
        r->rows[s->to][j] = to;
    }
}

static hj_status append(recorder *r, hj_stage s, hj_error *err)
{
    HJ_TRY(check_stage(r, &s, err));
    if (s.extra_count > 0) {
        s.extras = hj_pool_copy(r->pool, s.extras, s.extra_count, sizeof *s.extras);
        if (!s.extras) return hj_no_memory(err);
    }
    follow_rows(r, &s);
    stepper *self = r->stepper;
    r->writers[s.to] = self->recipe_count;
    self->recipes[self->recipe_count++] = (recipe){.stage = s, .reached = time_of(r->rows[s.to])};
    if (s.to >= self->array_count) self->array_count = s.to + 1;
    return HJ_OK;
}

/* More extras than the kernel takes are first mixed into `to`, which then is the only one. */
static hj_status append_in_two(recorder *r, const hj_stage *s, hj_error *err)
{
    hj_stage mixing = *s;
    mixing.rate = 0;
    HJ_TRY(append(r, mixing, err));
    hj_stage evaluating = *s;
    evaluating.extra_count = 1;
    evaluating.extras = &(hj_extra){.array = s->to, .weight = 1};
    return append(r, evaluating, err);
}

static hj_status record_stage(hj_step *step, const hj_stage *s, hj_error *err)
{
    recorder *r = (recorder *)step;
    if (r->failed) return HJ_ERR_PLUGIN; /* the plugin has passed over the first error */
    const int number = r->stepper->tableau->count + 1;
    const bool fits_kernel = s->rate == 0 || s->extra_count <= MOST_EXTRAS;
    const hj_status status = fits_kernel ? append(r, *s, err) : append_in_two(r, s, err);
    if (status == HJ_ERR_PLUGIN) hj_error_prepend(err, "stage %d: ", number);
    r->failed = status != HJ_OK;
    return status;
}

static hj_status record(stepper *s, const hj_stepper_ops *ops, hj_pool *pool, hj_error *err)
{
    recorder *r = hj_pool_take(pool, 1, sizeof *r);
    s->recipes = hj_pool_take(pool, MOST_RECIPES, sizeof *s->recipes);
    s->tableau = hj_pool_take(pool, 1, sizeof *s->tableau);
    if (!r || pool->failed) return hj_no_memory(err);
    r->step = (hj_step){.size = sizeof r->step, .stage = record_stage};
    r->stepper = s;
    r->pool = pool;
    for (int array = 0; array < MOST_ARRAYS; array++) r->writers[array] = -1;

    HJ_TRY(ops->step(hj_object_config(s->object), &r->step, err));
    if (r->failed) return HJ_ERR_PLUGIN;
    if (r->writers[1] < 0) return hj_fail(err, HJ_ERR_PLUGIN, "it leaves no result in array 1");
    const double end = time_of(r->rows[1]);
    if (!(fabs(end - 1) <= TIME_TOLERANCE))
        return hj_fail(err, HJ_ERR_PLUGIN,
                       "its result is at %.12g of the step, so it is not consistent: the weights "
                       "of its stages must sum to 1",
                       end);
    mark_as_state(r, 1);
    memcpy(s->tableau->b, r->rows[1], sizeof r->rows[1]);
    return HJ_OK;
}

static bool is_a_limit(double value)
{
    return value >= 0 && isfinite(value);
}

static hj_status complete_info(stepper *s, hj_pool *pool, hj_error *err)
{
    hj_stepper_info *info = &s->info;
    bool sound = info->order >= 0 && is_a_limit(info->stability) && is_a_limit(info->decay_limit);
    for (const hj_step_limit *entry = info->limits; entry && entry->scheme; entry++)
        sound = sound && is_a_limit(entry->limit) && entry->limit > 0;
    if (!sound)
        return hj_fail(err, HJ_ERR_PLUGIN, "its order and its limits must be positive and finite");

    const bool checkable = info->order > 0 && info->order < HIGHEST_ORDER;
    const int highest = checkable ? info->order : HIGHEST_ORDER;
    const int order = tableau_order(s->tableau, highest, pool);
    if (pool->failed) return hj_no_memory(err);
    if (info->order > 0 && order < highest)
        return hj_fail(err, HJ_ERR_PLUGIN, "it claims order %d, but its stages have order %d",
                       info->order, order);
    if (info->order == 0) info->order = order;
    if (info->decay_limit == 0) info->decay_limit = DECAY_MARGIN * tableau_decay_limit(s->tableau);
    return HJ_OK;
}

hj_status stepper_open(stepper *s, const hj_object *object, hj_pool *pool, hj_error *err)
{
    *s = (stepper){.object = object, .info = {.size = sizeof s->info}};
    hj_stepper_ops ops;
    HJ_TRY(hj_object_ops(object, "stepper", NULL, &ops, sizeof ops, err));
    hj_status status = ops.step ? record(s, &ops, pool, err)
                                : hj_fail(err, HJ_ERR_PLUGIN, "its ops lack 'step', or their size");
    if (status == HJ_OK && ops.describe) ops.describe(hj_object_config(object), &s->info);
    if (status == HJ_OK) status = complete_info(s, pool, err);
    if (status == HJ_ERR_PLUGIN) hj_error_prepend(err, "the stepper %s: ", hj_object_label(object));
    return status;
}

double stepper_limit(const stepper *s, scheme_stability scheme)
{
    for (const hj_step_limit *entry = s->info.limits; entry && entry->scheme; entry++)
        if (scheme.name && strcmp(entry->scheme, scheme.name) == 0) return entry->limit;
    const double claimed = s->info.stability;
    return scheme.limit * (claimed > 0 ? claimed : tableau_stability(s->tableau, scheme.order));
}
