/* A Lua module for benchmarks: the kernel of ldg with H = (p + q + 1)^2 / 2 and its speeds written
 * in by hand. It shows what is lost by taking H from Lua. */
#include "dg/tile.h"

#include <lauxlib.h>
#include <math.h>

/* The flux of Lax and Friedrichs, H(mean slope) - alpha ((p+ - p-) + (q+ - q-)) / 2, where alpha is
 * the greatest |p + q + 1| between the one-sided slopes. Returns the greatest alpha. */
HJ_SIMD_CLONES static double burgers(const flux_batch *b)
{
    const double *p_minus = b->minus[0];
    const double *p_plus = b->plus[0];
    const double *q_minus = b->minus[1];
    const double *q_plus = b->plus[1];
    double *value = b->value;
    double fastest = 0;
    const size_t count = b->count;
#pragma omp simd reduction(max : fastest)
    for (size_t i = 0; i < count; i++) {
        const double mean = (p_minus[i] + p_plus[i] + q_minus[i] + q_plus[i]) / 2 + 1;
        const double dp = p_plus[i] - p_minus[i];
        const double dq = q_plus[i] - q_minus[i];
        const double alpha = fabs(mean) + (fabs(dp) + fabs(dq)) / 2;
        value[i] = (mean * mean - alpha * (dp + dq)) / 2;
        fastest = greater(alpha, fastest);
    }
    return fastest;
}

static hj_status rule(const dg_box *box, tile *t, hj_error *err)
{
    HJ_TRY(tile_slopes(box, t, err));
    tile_cure(box, t);
    const double rate = t->rates[0][0] + t->rates[1][0];
    t->seen->frequency = greater(t->seen->frequency, rate * burgers(&t->batch));
    return HJ_OK;
}

/* inlined.solve(problem, mesh, method): the seconds that it takes, and the error at the nodes. */
static int solve(lua_State *L)
{
    const hj_problem *problem =
        hj_object_config(*(hj_object **)luaL_checkudata(L, 1, "hjlab.object"));
    hj_mesh *mesh = *(hj_mesh **)luaL_checkudata(L, 2, "hjlab.mesh");
    const dg_config *config =
        hj_object_config(*(hj_object **)luaL_checkudata(L, 3, "hjlab.object"));
    hj_error err;
    hj_field *u = NULL;
    double error = 0;
    const double start = hj_seconds();
    hj_record *stats = NULL;
    hj_status status = hj_record_create(&stats, &err);
    if (status == HJ_OK) status = dg_box_solve(rule, NULL, config, problem, mesh, &u, stats, &err);
    lua_pushnumber(L, hj_seconds() - start);
    hj_record_release(stats);
    if (status == HJ_OK) status = hj_field_error(u, "nodal", problem->exact, &error, &err);
    hj_field_release(u);
    if (status != HJ_OK) return luaL_error(L, "%s", err.message);
    lua_pushnumber(L, error);
    return 2;
}

HJ_API int luaopen_inlined(lua_State *L)
{
    static const luaL_Reg functions[] = {{"solve", solve}, {0}};
    luaL_newlib(L, functions);
    return 1;
}
