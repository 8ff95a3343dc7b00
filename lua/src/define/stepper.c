/* Steppers written in Lua. hjlab.define.stepper has turned each into a list of stages, which is
 * copied here; so no Lua runs during a solve. */
#include "piece.h"

typedef struct {
    piece base;
    hj_stage *stages;
    size_t stage_count;
    int order;        /* 0 if it was not given */
    double stability; /* likewise */
} stepper;

static hj_status take_step(const void *config, hj_step *step, hj_error *err)
{
    const stepper *self = config;
    for (size_t k = 0; k < self->stage_count; k++) HJ_TRY(step->stage(step, &self->stages[k], err));
    return HJ_OK;
}

static void describe(const void *config, hj_stepper_info *info)
{
    const stepper *self = config;
    info->order = self->order;
    info->stability = self->stability;
}

/* Of the table on top of the stack. */
static double member(lua_State *L, const char *key)
{
    lua_getfield(L, -1, key);
    const double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

/* From the hjlab.Stage on top of the stack, whose list part has the extras. */
static hj_stage read_stage(lua_State *L, hj_pool *pool)
{
    const size_t count = lua_rawlen(L, -1);
    hj_extra *extras = hj_pool_take(pool, count, sizeof *extras);
    if (!extras) raise_error(L, "out of memory");
    for (size_t e = 0; e < count; e++) {
        lua_rawgeti(L, -1, (lua_Integer)e + 1);
        extras[e] = (hj_extra){(int)member(L, "array"), member(L, "weight")};
        lua_pop(L, 1);
    }
    return (hj_stage){.from = (int)member(L, "from"),
                      .to = (int)member(L, "to"),
                      .time = member(L, "time"),
                      .rate = member(L, "rate"),
                      .extra_count = count,
                      .extras = extras};
}

int define_stepper(lua_State *L)
{
    static const hj_stepper_ops ops = {sizeof ops, take_step, describe};
    stepper *self = piece_push(L, "stepper", &ops, sizeof *self);
    self->order = (int)definition_number(L, "order");
    self->stability = definition_number(L, "stability");
    lua_getfield(L, 1, "stages");
    self->stage_count = lua_rawlen(L, -1);
    self->stages = hj_pool_take(&self->base.pool, self->stage_count, sizeof *self->stages);
    if (!self->stages) raise_error(L, "out of memory");
    for (size_t k = 0; k < self->stage_count; k++) {
        lua_rawgeti(L, -1, (lua_Integer)k + 1);
        self->stages[k] = read_stage(L, &self->base.pool);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return 1;
}
