/* Direct calls of steppers, fluxes and limiters, without the driver of evolutions. */
#include "calls.h"

/* A step that only notes its stages. It takes no memory from Lua, so no error jumps through the
 * plugin. */
typedef struct {
    hj_step step; /* first, so that it converts to the whole */
    hj_pool *pool;
    size_t count;
    hj_stage *stages;
} recording;

enum { MOST_STAGES = 4096 }; /* far more than any method has; beyond it, a loop has run away */

static hj_status record_stage(hj_step *step, const hj_stage *stage, hj_error *err)
{
    recording *self = (recording *)step;
    if (self->count == MOST_STAGES)
        return hj_fail(err, HJ_ERR_PLUGIN, "a step has more than %d stages", MOST_STAGES);
    hj_stage *kept = &self->stages[self->count++];
    *kept = *stage;
    if (stage->extra_count == 0) return HJ_OK;
    kept->extras = hj_pool_copy(self->pool, stage->extras, stage->extra_count, sizeof(hj_extra));
    return kept->extras ? HJ_OK : hj_no_memory(err);
}

static void push_stage(lua_State *L, const hj_stage *stage)
{
    lua_newtable(L);
    member_set_integer(L, "from", stage->from);
    member_set_integer(L, "to", stage->to);
    member_set_number(L, "time", stage->time);
    member_set_number(L, "rate", stage->rate);
    for (size_t k = 0; k < stage->extra_count; k++) {
        lua_newtable(L);
        member_set_integer(L, "array", stage->extras[k].array);
        member_set_number(L, "weight", stage->extras[k].weight);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

/* stepper_stages(stepper): the stages of one step. Each has the members of hj_stage, and is the
 * list of its extras. */
static int stepper_stages(lua_State *L)
{
    hj_stepper_ops ops;
    const void *config = ops_check(L, 1, "stepper", &ops, sizeof ops);
    if (!ops.step) raise_error(L, "its ops lack `step`, or their size");
    recording self = {.step = {sizeof(hj_step), record_stage}, .pool = pool_push(L)};
    self.stages = take_or_raise(L, self.pool, MOST_STAGES, sizeof *self.stages);
    hj_error err;
    raise_unless_ok(L, ops.step(config, &self.step, &err), &err);
    lua_newtable(L);
    for (size_t i = 0; i < self.count; i++) {
        push_stage(L, &self.stages[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* stepper_claims(stepper): the members of hj_stepper_info, with `limits` by the scheme's name. */
static int stepper_claims(lua_State *L)
{
    hj_stepper_ops ops;
    const void *config = ops_check(L, 1, "stepper", &ops, sizeof ops);
    hj_stepper_info info = {.size = sizeof info};
    if (ops.describe) ops.describe(config, &info);
    lua_newtable(L);
    member_set_integer(L, "order", info.order);
    member_set_number(L, "stability", info.stability);
    member_set_number(L, "decay_limit", info.decay_limit);
    lua_newtable(L);
    for (const hj_step_limit *entry = info.limits; entry && entry->scheme; entry++)
        member_set_number(L, entry->scheme, entry->limit);
    lua_setfield(L, -2, "limits");
    return 1;
}

/* flux_eval(flux, opened, rows), for an opened Hamiltonian and the rows x..., u, p-..., p+...,
 * low..., high..., and last the flux of Lax and Friedrichs. Returns the list of fluxes. */
static int flux_eval(lua_State *L)
{
    enum { STEEPEST = 2 }; /* the trials keep their slopes within this */
    hj_flux_ops ops;
    const void *config = ops_check(L, 1, "flux", &ops, sizeof ops);
    const opened_function *opened = handle_check(L, 2, &opened_function_type);
    const size_t dim = (size_t)opened->dim;
    hj_pool *pool = pool_push(L);
    const batch rows = batch_read(L, pool, 3, 5 * dim + 2);
    double least[HJ_MAX_DIM];
    double greatest[HJ_MAX_DIM];
    for (size_t d = 0; d < dim; d++) {
        least[d] = -STEEPEST;
        greatest[d] = STEEPEST;
    }
    const hj_flux_batch points = {.size = sizeof points,
                                  .count = rows.count,
                                  .dim = opened->dim,
                                  .h = opened->h,
                                  .x = batch_inputs(&rows, 0),
                                  .u = rows.columns[dim],
                                  .minus = batch_inputs(&rows, dim + 1),
                                  .plus = batch_inputs(&rows, 2 * dim + 1),
                                  .low = batch_inputs(&rows, 3 * dim + 1),
                                  .high = batch_inputs(&rows, 4 * dim + 1),
                                  .least_slopes = least,
                                  .greatest_slopes = greatest,
                                  .value = rows.columns[5 * dim + 1],
                                  .work = batch_blank(L, pool, rows.count, dim + 2).columns};
    hj_binding binding = {.state = config, .pool = pool};
    hj_error err;
    if (ops.open)
        raise_unless_ok(L, ops.open(config, &opened->scope, opened->h, &binding, &err), &err);
    const hj_status status = ops.eval ? ops.eval(binding.state, &points, &err) : HJ_OK;
    if (ops.close) ops.close(binding.state);
    raise_unless_ok(L, status, &err);
    push_numbers(L, points.value, rows.count);
    return 1;
}

static const double *cell_means(lua_State *L, hj_pool *pool, const hj_limiter_batch *cells)
{
    double *means = take_or_raise(L, pool, cells->count, sizeof *means);
    for (size_t c = 0; c < cells->count; c++)
        for (size_t k = 0; k < cells->nodes; k++)
            means[c] += cells->weights[k] * cells->u[c * cells->nodes + k];
    return means;
}

/* limit(limiter, mesh, end, t, weights, nodes, neighbours), for the cells of a box. `nodes` has a
 * row x..., u for each node of each cell, and `neighbours` a row of means for each cell. Returns
 * the list of values afterwards. */
static int limit(lua_State *L)
{
    enum { LIMITER = 1, MESH, END, TIME, WEIGHTS, NODES, NEIGHBOURS };
    hj_limiter_ops ops;
    const void *config = ops_check(L, LIMITER, "limiter", &ops, sizeof ops);
    if (!ops.limit) raise_error(L, "its ops lack `limit`, or their size");
    hj_scope scope = {.size = sizeof scope, .role = "limiter"};
    scope.mesh = handle_check(L, MESH, &mesh_type);
    scope.end = luaL_checknumber(L, END);
    hj_limiter_batch cells = {.size = sizeof cells, .t = luaL_checknumber(L, TIME)};
    cells.dim = hj_mesh_describe(scope.mesh)->dim;
    cells.face_count = 2 * (size_t)cells.dim;

    hj_pool *pool = pool_push(L);
    cells.weights = list_read(L, pool, WEIGHTS, &cells.nodes);
    const batch nodes = batch_read(L, pool, NODES, (size_t)cells.dim + 1);
    const batch neighbours = batch_read(L, pool, NEIGHBOURS, cells.face_count);
    luaL_argcheck(L, nodes.count == neighbours.count * cells.nodes, NODES, "wrong length");
    cells.count = neighbours.count;
    cells.x = batch_inputs(&nodes, 0);
    cells.u = nodes.columns[cells.dim];
    cells.means = cell_means(L, pool, &cells);
    cells.neighbours = batch_inputs(&neighbours, 0);

    hj_binding binding = {.state = config, .pool = pool};
    hj_error err;
    if (ops.open) raise_unless_ok(L, ops.open(config, &scope, &binding, &err), &err);
    const hj_status status = ops.limit(binding.state, &cells, &err);
    if (ops.close) ops.close(binding.state);
    raise_unless_ok(L, status, &err);
    push_numbers(L, cells.u, nodes.count);
    return 1;
}

const luaL_Reg evolution_calls[] = {{"stepper_stages", stepper_stages},
                                    {"stepper_claims", stepper_claims},
                                    {"flux_eval", flux_eval},
                                    {"limit", limit},
                                    {0}};
