/* What the kinds of hj.define share: making the object, and calling its definition. */
#include "piece.h"
#include "evaluator.h"
#include "kernel.h"
#include "problem_view.h"
#include "random.h"

enum { DEFINITION = 1 };

/* The pool holds the object's descriptor too, which the core does not read after this. */
static void destroy(void *config)
{
    hj_pool_release(&((piece *)config)->pool);
}

/* It stays valid, since the definition holds it. */
static const char *definition_text(lua_State *L, const char *key)
{
    lua_getfield(L, DEFINITION, key);
    const char *text = lua_tostring(L, -1);
    lua_pop(L, 1);
    return text;
}

double definition_number(lua_State *L, const char *key)
{
    lua_getfield(L, DEFINITION, key);
    const double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

int definition_choice(lua_State *L, const char *key, const char *const *words)
{
    lua_getfield(L, DEFINITION, key);
    const int choice = luaL_checkoption(L, -1, NULL, words);
    lua_pop(L, 1);
    return choice;
}

/* The user value of the handle. */
static void push_members(lua_State *L, const hj_plugin *plugin, const char *label)
{
    lua_newtable(L);
    lua_pushvalue(L, DEFINITION);
    lua_rawseti(L, -2, 1);
    lua_pushstring(L, plugin->kind);
    lua_setfield(L, -2, "kind");
    lua_pushstring(L, plugin->name);
    lua_setfield(L, -2, "name");
    lua_pushstring(L, label);
    lua_setfield(L, -2, "label");
}

void *piece_push(lua_State *L, const char *kind, const void *ops, size_t config_size)
{
    luaL_checktype(L, DEFINITION, LUA_TTABLE);
    const char *title = definition_text(L, "title");
    const char *words = definition_text(L, "understands");
    const hj_value label = {
        .name = "label", .type = HJ_VALUE_STRING, .string = definition_text(L, "label")};
    hj_plugin plugin = {HJ_PLUGIN(kind, "lua"), .config_size = config_size, .destroy = destroy,
                        .ops = ops};
    piece made = {.definition = reference_make(L, DEFINITION)};
    void **place = handle_push(L, &object_type);
    push_members(L, &plugin, label.string);
    lua_setiuservalue(L, -2, 1);

    /* Each piece has a descriptor of its own, since that is where the gate looks for its words. */
    made.title = hj_pool_string(&made.pool, title);
    plugin.understands = words ? hj_pool_string(&made.pool, words) : NULL;
    const hj_plugin *kept = hj_pool_copy(&made.pool, &plugin, 1, sizeof plugin);
    hj_object *object = NULL;
    hj_error err;
    const hj_status status =
        made.pool.failed ? hj_no_memory(&err) : hj_object_create(kept, &label, 1, &object, &err);
    if (status != HJ_OK) hj_pool_release(&made.pool);
    raise_unless_ok(L, status, &err);
    piece *config = (piece *)hj_object_config(object); /* nobody else has seen it yet */
    *config = made;
    *place = object;
    return config;
}

hj_status piece_call(const piece *self, lua_CFunction body, void *data, hj_error *err)
{
    const hj_status status = reference_call(&self->definition, body, data, err);
    if (status == HJ_OK) return HJ_OK;
    HJ_TRY(hj_poll(NULL, 0, err)); /* an interruption reaches Lua code as an error */
    hj_error_prepend(err, "%s failed: ", self->title);
    return status;
}

hj_status piece_call_alone(const piece *self, lua_CFunction body, void *data, hj_error *err)
{
    if (!lua_checkstack(self->definition.L, 1)) return hj_no_memory(err);
    generator *random = generator_of(self->definition.L);
    const generator_mark before = generator_save(random);
    const double call = (double)random->calls++;
    generator_seed(random, generator_key(random), &call, 1);
    const hj_status status = piece_call(self, body, data, err);
    generator_restore(random, &before);
    return status;
}

const luaL_Reg define_natives[] = {{"define_estimator", define_estimator},
                                   {"define_flux", define_flux},
                                   {"define_limiter", define_limiter},
                                   {"define_method", define_method},
                                   {"define_minimizer", define_minimizer},
                                   {"define_stepper", define_stepper},
                                   {"define_term", define_term},
                                   {"hamiltonian_here", kernel_hamiltonian_here},
                                   {"evaluator_function", evaluator_function},
                                   {"problem_with_members", problem_with_members},
                                   {0}};
