/* Calls a Lua function point by point. Its derivatives are the central differences
 *
 *     f_k  = (f(+a) - f(-a)) / 2a,
 *     f_kk = (f(+a) - 2 f + f(-a)) / a^2,
 *     f_kl = (f(+a, +b) - f(+a, -b) - f(-a, +b) + f(-a, -b)) / 4ab,
 *
 * with steps a and b that are shares of the natural sizes of the parameters k and l. */
#include "pointwise.h"
#include "random.h"

#include <float.h>
#include <lauxlib.h>
#include <math.h>

/* The cube and fourth roots of the rounding error, which balance it against truncation. */
static const double FIRST_STEP = 6e-6;
static const double SECOND_STEP = 1e-4;

/* The size taken for u or a slope that is zero, or as good as zero. */
static const double SIZE_AT_ZERO = 1e-3;

/* A change below this share of the value has fewer than four digits that are not rounding. */
static const double LEAST_CHANGE = 1e4 * DBL_EPSILON;

/* A step that is lost in rounding grows by this factor, which keeps it within a slope that was
 * large enough to matter. */
static const double WIDENING = 1e3;

typedef struct {
    const callable *f;
    request wanted;
    size_t count;
    const double *const *inputs;
    double t;
    double *const *outputs;
    double arguments[MOST_INPUTS]; /* of the call under way */
    generator *random;
    double place[HJ_MAX_DIM + 1]; /* x and t, before any step for a difference */
} job;

static _Thread_local int running;

bool pointwise_is_running(void)
{
    return running > 0;
}

/* The function is on top of the stack. */
static double call(const job *j)
{
    lua_State *L = j->f->function.L;
    generator_seed(j->random, j->f->random_key, j->place, j->f->dim + 1);
    lua_pushvalue(L, -1);
    for (int k = 0; k < j->f->parameters; k++) lua_pushnumber(L, j->arguments[k]);
    lua_call(L, j->f->parameters, 1);
    if (lua_type(L, -1) != LUA_TNUMBER) {
        lua_pushfstring(L, "it returned %s, not a number", luaL_typename(L, -1));
        lua_error(L);
    }
    const double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

static double call_moved(job *j, int k, double by)
{
    const double kept = j->arguments[k];
    j->arguments[k] += by;
    const double value = call(j);
    j->arguments[k] = kept;
    return value;
}

/* A share of the natural size of parameter k, rounded so that adding it is exact. */
static double step_for(const job *j, int k, double share)
{
    const callable *f = j->f;
    double slope = 0;
    for (int d = 0; d < f->dim && f->hamiltonian; d++) slope += fabs(j->arguments[f->dim + 1 + d]);
    double size = slope;
    if (k < f->dim) size = f->extent;
    else if (k == f->dim) size = fabs(j->arguments[k]) + slope * f->extent;
    if (share * size < DBL_MIN) size = SIZE_AT_ZERO;
    return (j->arguments[k] + share * size) - j->arguments[k];
}

/* One-sided where the function is undefined on the other side. On a plateau the slopes are mere
 * rounding, and a share of them would move H by one last digit or none: such a step is widened. */
static double first_difference(job *j, int k, double value)
{
    const double widest = j->f->hamiltonian ? FIRST_STEP * SIZE_AT_ZERO : 0;
    for (double step = step_for(j, k, FIRST_STEP);; step = fmin(WIDENING * step, widest)) {
        const double above = call_moved(j, k, step);
        const double below = call_moved(j, k, -step);
        if (!isfinite(above)) return (value - below) / step;
        if (!isfinite(below)) return (above - value) / step;
        const double change = fabs(above - value) + fabs(below - value);
        const bool lost = change < LEAST_CHANGE * fabs(value) && step < widest;
        if (!lost) return (above - below) / (2 * step);
    }
}

static double second_difference(job *j, int k, int l, double value)
{
    const double a = step_for(j, k, SECOND_STEP);
    const double b = step_for(j, l, SECOND_STEP);
    if (k == l) return (call_moved(j, k, a) - 2 * value + call_moved(j, k, -a)) / (a * a);
    const double kept = j->arguments[k];
    double sum = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        j->arguments[k] = kept + sign * a;
        sum += sign * (call_moved(j, l, b) - call_moved(j, l, -b));
    }
    j->arguments[k] = kept;
    return sum / (4 * a * b);
}

static int run_all(lua_State *L)
{
    job *j = lua_touserdata(L, 2);
    const callable *f = j->f;
    /* The derivatives are in the parameters from `first` to before `end`. */
    const int first = f->hamiltonian ? f->dim : 0;
    const int end = first + f->dim + f->hamiltonian;
    const bool only_second = f->hamiltonian && j->wanted == CURVATURE;
    const bool timed = f->parameters > end;
    j->place[f->dim] = timed ? j->t : 0;
    lua_settop(L, 1);
    luaL_checkstack(L, f->parameters + 2, NULL);
    for (size_t i = 0; i < j->count; i++) {
        for (int k = 0; k < f->parameters; k++)
            j->arguments[k] = j->inputs[k] ? j->inputs[k][i] : j->t;
        for (int d = 0; d < f->dim; d++) j->place[d] = j->arguments[d];
        const double value = call(j);
        double *const *out = j->outputs;
        if (!only_second) (*out++)[i] = value;
        for (int k = first; k < end && j->wanted != VALUE && !only_second; k++)
            (*out++)[i] = first_difference(j, k, value);
        for (int l = end - f->dim; l < end && j->wanted == CURVATURE; l++)
            for (int k = end - f->dim; k <= l; k++) (*out++)[i] = second_difference(j, k, l, value);
    }
    return 0;
}

hj_status pointwise_run(const callable *f, request wanted, size_t count,
                        const double *const *inputs, double t, double *const *outputs,
                        hj_error *err)
{
    if (!lua_checkstack(f->function.L, 1)) return hj_no_memory(err);
    job j = {.f = f,
             .wanted = wanted,
             .count = count,
             .inputs = inputs,
             .t = t,
             .outputs = outputs,
             .random = generator_of(f->function.L)};
    const generator_mark before = generator_save(j.random);
    running++;
    const hj_status status = reference_call(&f->function, run_all, &j, err);
    running--;
    if (!j.random->one_stream) generator_restore(j.random, &before);
    if (status != HJ_OK)
        hj_error_prepend(err, "%s failed at x = %s: ", f->role,
                         hj_point_label(f->dim, j.arguments).text);
    return status;
}
