/* A Lua module that times Hamiltonians on arrays, with hand-written C to compare them with. */

#include <hjlab/support/base.h>
#include <lauxlib.h>
#include <lua.h>
#include <math.h>

/* As in tape.c: the hand-written code gets the same vector library. */
#if defined(__x86_64__) && !defined(__clang__)
#define VECTOR __attribute__((const, nothrow, simd("notinbranch")))
#else
#define VECTOR
#endif
VECTOR double vector_sin(double) __asm__("sin");
VECTOR double vector_cos(double) __asm__("cos");
VECTOR double vector_exp(double) __asm__("exp");

enum { POINTS = 16384 };
static const double WINDOW = 0.02; /* seconds */
static _Alignas(64) double in[5][POINTS + 8], out[4][POINTS + 8];

#define KERNEL(name, ...)                                                                          \
    HJ_SIMD_CLONES static hj_status name(const void *state, const hj_phase *a, const hj_slope *r,  \
                                         hj_error *err)                                            \
    {                                                                                              \
        (void)state, (void)err;                                                                    \
        const double *xs = a->at.x[0], *ys = a->at.x[1], *us = a->u, *ps = a->p[0], *qs = a->p[1]; \
        double *h = r->value, *du = r->du, *dp = r->dp[0], *dq = r->dp[1];                         \
        const size_t count = a->at.count;                                                          \
        _Pragma("omp simd") for (size_t i = 0; i < count; i++)                                     \
        {                                                                                          \
            const double x = xs[i], y = ys[i], u = us[i], p = ps[i], q = qs[i];                    \
            __VA_ARGS__                                                                            \
        }                                                                                          \
        return HJ_OK;                                                                              \
    }

KERNEL(eikonal, (void)x, (void)y, (void)u;
       const double n = sqrt(p * p + q * q), f = n > 0 ? 1 / n : 0;
       h[i] = n - 1, du[i] = 0, dp[i] = p * f, dq[i] = q * f;)
KERNEL(algebraic, const double a = 1 + x * x, b = x * y / 4, c = 2 + y * y;
       const double mp = a * p + b * q, mq = b * p + c * q, n = sqrt(p * mp + q * mq),
       f = n > 0 ? 1 / n : 0;
       h[i] = n + u * u / 10 + y * p - 1, du[i] = u / 5, dp[i] = mp * f + y, dq[i] = mq * f;)
KERNEL(transcendental, const double s = 2 + vector_sin(3 * x) * vector_cos(2 * y),
       e = vector_exp(u / 2);
       const double n = sqrt(p * p + q * q), f = n > 0 ? s / n : 0;
       h[i] = s * n + e - 2, du[i] = e / 2, dp[i] = p * f, dq[i] = q * f;)

static hj_status run_chunk(const void *h, size_t first, size_t count, hj_error *err)
{
    const hj_phase phase = {{count, .x = {in[0] + first, in[1] + first}},
                            in[2] + first,
                            {in[3] + first, in[4] + first}};
    const hj_slope slope = {out[0] + first, out[1] + first, {out[2] + first, out[3] + first}};
    return hj_hamiltonian_eval(h, &phase, &slope, err);
}

static double checksum(void)
{
    double sum = 0;
    for (int k = 0; k < 4; k++)
        for (int i = 0; i < POINTS; i++) sum += (k + 1) * out[k][i];
    return sum;
}

/* The least time per point in nanoseconds, and a checksum of the results. */
static int time_object(lua_State *L, hj_object *object)
{
    const hj_scope scope = {sizeof scope, *(hj_mesh **)luaL_checkudata(L, 2, "hjlab.mesh"),
                            .role = "H"};
    hj_threads_set((int)luaL_optinteger(L, 3, 1));
    hj_error err;
    hj_hamiltonian *h;
    hj_status status = hj_hamiltonian_open(object, &scope, &h, &err);
    double least = INFINITY;
    for (const double begun = hj_seconds(); status == HJ_OK && hj_seconds() - begun < WINDOW;) {
        const double start = hj_seconds();
        status = hj_parallel_chunks(POINTS, hj_hamiltonian_binding(h)->serial, run_chunk, h, &err);
        least = fmin(least, hj_seconds() - start);
    }
    hj_hamiltonian_close(h);
    if (status != HJ_OK) return luaL_error(L, "%s", err.message);
    lua_pushnumber(L, 1e9 * least / POINTS);
    lua_pushnumber(L, checksum());
    return 2;
}

/* stopwatch.problem(problem, mesh [, threads]) */
static int time_problem(lua_State *L)
{
    const hj_problem *problem =
        hj_object_config(*(hj_object **)luaL_checkudata(L, 1, "hjlab.object"));
    return time_object(L, problem->hamiltonian);
}

/* stopwatch.by_hand(name, mesh) */
static int time_by_hand(lua_State *L)
{
    static const char *const names[] = {"eikonal", "algebraic", "transcendental", NULL};
    static const hj_hamiltonian_ops ops[] = {{sizeof *ops, .eval = eikonal},
                                             {sizeof *ops, .eval = algebraic},
                                             {sizeof *ops, .eval = transcendental}};
    const hj_plugin plugin = {HJ_PLUGIN("hamiltonian", "by_hand"),
                              .ops = &ops[luaL_checkoption(L, 1, NULL, names)]};
    hj_error err;
    hj_object *object;
    if (hj_object_wrap(&plugin, NULL, &object, &err) != HJ_OK)
        return luaL_error(L, "%s", err.message);
    const int results = time_object(L, object);
    hj_object_release(object);
    return results;
}

/* stopwatch.calls(f): one lua_call per point, of a function that returns H and its three slopes. */
static int time_calls(lua_State *L)
{
    double least = INFINITY;
    for (const double begun = hj_seconds(); hj_seconds() - begun < WINDOW;) {
        const double start = hj_seconds();
        for (int i = 0; i < POINTS; i++, lua_pop(L, 4)) {
            lua_pushvalue(L, 1);
            for (int k = 0; k < 5; k++) lua_pushnumber(L, in[k][i]);
            lua_call(L, 5, 4);
            for (int k = 0; k < 4; k++) out[k][i] = lua_tonumber(L, k - 4);
        }
        least = fmin(least, hj_seconds() - start);
    }
    lua_pushnumber(L, 1e9 * least / POINTS);
    lua_pushnumber(L, checksum());
    return 2;
}

HJ_API int luaopen_stopwatch(lua_State *L)
{
    for (int k = 0; k < 5; k++)
        for (int i = 0; i < POINTS; i++) in[k][i] = fmod((i + 1) * sqrt(k + 1.5), 1);
    static const luaL_Reg functions[] = {
        {"problem", time_problem}, {"by_hand", time_by_hand}, {"calls", time_calls}, {0}};
    luaL_newlib(L, functions);
    return 1;
}
