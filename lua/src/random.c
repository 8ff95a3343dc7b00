/* Streams of math.random that do not depend on the order of calls. */
#include "random.h"

#include <lualib.h>
#include <string.h>

static const size_t STATE_BYTES = RANDOM_WORDS * sizeof(uint64_t);

static const char GENERATOR = 0; /* its address is the key in the registry */

/* A step of SplitMix64, whose results are fit to seed xoshiro. */
static uint64_t mix(uint64_t key, uint64_t more)
{
    key = (key ^ more) + 0x9e3779b97f4a7c15U;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9U;
    key = (key ^ key >> 27) * 0x94d049bb133111ebU;
    return key ^ key >> 31;
}

generator *generator_of(lua_State *L)
{
    lua_rawgetp(L, LUA_REGISTRYINDEX, &GENERATOR);
    generator *g = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return g;
}

generator_mark generator_save(const generator *g)
{
    generator_mark mark = {.solves = g->solves};
    memcpy(mark.words, g->words, sizeof mark.words);
    return mark;
}

void generator_restore(generator *g, const generator_mark *mark)
{
    memcpy(g->words, mark->words, sizeof mark->words);
    g->solves = mark->solves;
}

void generator_count_solve(generator *g)
{
    g->solves++;
    g->calls = 0;
}

uint64_t generator_key(const generator *g)
{
    uint64_t key = g->solves;
    for (int k = 0; k < RANDOM_WORDS; k++) key = mix(key, g->words[k]);
    return key;
}

void generator_seed(generator *g, uint64_t key, const double *numbers, int count)
{
    if (g->one_stream) return;
    for (int k = 0; k < count; k++) {
        const double number = numbers[k] + 0.0; /* -0 is 0 */
        uint64_t bits;
        memcpy(&bits, &number, sizeof bits);
        key = mix(key, bits);
    }
    for (int k = 0; k < RANDOM_WORDS; k++) g->words[k] = mix(key, (uint64_t)k);
}

/* solves([count]): the count of solves before the call, which sets it if `count` is given. */
static int native_solves(lua_State *L)
{
    generator *g = generator_of(L);
    const lua_Integer before = (lua_Integer)g->solves;
    g->solves = (uint64_t)luaL_optinteger(L, 1, before);
    lua_pushinteger(L, before);
    return 1;
}

/* In place of math.randomseed. Both have the state as their first upvalue, so Lua's own function
 * can run in this one's frame, and names the caller's line in its errors. */
static int seed_and_restart(lua_State *L)
{
    generator_of(L)->solves = 0;
    return lua_tocfunction(L, lua_upvalueindex(2))(L);
}

/* Push the state of the function at the top of the stack; false, with nothing pushed, if that is
 * not Lua's own math.randomseed. */
static bool push_state(lua_State *L)
{
    if (!lua_iscfunction(L, -1) || !lua_getupvalue(L, -1, 1)) return false;
    if (lua_type(L, -1) == LUA_TUSERDATA && lua_rawlen(L, -1) == STATE_BYTES) return true;
    lua_pop(L, 1);
    return false;
}

void open_random(lua_State *L)
{
    if (generator_of(L)) return;
    const int top = lua_gettop(L);
    generator *g = lua_newuserdatauv(L, sizeof *g, 1);
    *g = (generator){0};
    luaL_requiref(L, LUA_MATHLIBNAME, luaopen_math, false);
    const int library = lua_gettop(L);
    lua_getfield(L, library, "randomseed");
    if (push_state(L)) {
        lua_pushvalue(L, -1);
        lua_pushvalue(L, -3);
        lua_pushcclosure(L, seed_and_restart, 2);
        lua_setfield(L, library, "randomseed");
    } else { /* The program has a generator of its own, which is left alone. */
        memset(lua_newuserdatauv(L, STATE_BYTES, 0), 0, STATE_BYTES);
    }
    g->words = lua_touserdata(L, -1);
    lua_setiuservalue(L, top + 1, 1);
    lua_settop(L, top + 1);
    lua_rawsetp(L, LUA_REGISTRYINDEX, &GENERATOR);
}

const luaL_Reg random_natives[] = {{"solves", native_solves}, {0}};
