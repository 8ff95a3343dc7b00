/* The team, for the Lua modules. */
#include "binding.h"
#include "trace/pointwise.h"

static int native_rank(lua_State *L)
{
    lua_pushinteger(L, hj_team_rank());
    lua_pushinteger(L, hj_team_ranks());
    return 2;
}

static int native_alone(lua_State *L)
{
    lua_pushboolean(L, hj_team_alone(lua_toboolean(L, 1)));
    return 1;
}

/* Whether the ranks run this code together, which they do not within a function of a point. */
static int native_in_step(lua_State *L)
{
    lua_pushboolean(L, hj_team_ranks() > 1 && !pointwise_is_running());
    return 1;
}

/* Ranks exchange doubles, each of which holds this many bytes as a whole number. */
enum { BYTES_PER_DOUBLE = 6, DOUBLES_AT_ONCE = 4096 };

/* The first exchange has the length and the start of a text, which is most often all of it. It is
 * short enough for a team to send with the agreement on the status. */
enum { FIRST_DOUBLES = 23, FIRST_BYTES = FIRST_DOUBLES * BYTES_PER_DOUBLE };

static size_t at_most(size_t count, size_t limit)
{
    return count < limit ? count : limit;
}

static void pack(const char *bytes, size_t count, double *values)
{
    for (size_t at = 0; at < count; at += BYTES_PER_DOUBLE) {
        uint64_t word = 0;
        for (size_t k = at_most(count - at, BYTES_PER_DOUBLE); k-- > 0;)
            word = word << 8 | (unsigned char)bytes[at + k];
        values[at / BYTES_PER_DOUBLE] = (double)word;
    }
}

static void unpack(const double *values, size_t count, luaL_Buffer *text)
{
    for (size_t at = 0; at < count; at++) {
        const uint64_t word = (uint64_t)values[at / BYTES_PER_DOUBLE];
        luaL_addchar(text, (char)(word >> 8 * (at % BYTES_PER_DOUBLE) & 0xff));
    }
}

/* Rank 0's text, on all ranks. The others give zeros, so the maximum is rank 0's. */
static int native_share(lua_State *L)
{
    size_t length;
    const char *own = luaL_checklstring(L, 1, &length);
    const bool gives = hj_team_rank() == 0;
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    hj_error err;
    double first[1 + FIRST_DOUBLES] = {gives ? (double)length : 0};
    if (gives) pack(own, at_most(length, FIRST_BYTES), first + 1);
    raise_unless_ok(L, hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, first, 1 + FIRST_DOUBLES, &err), &err);
    length = (size_t)first[0];
    unpack(first + 1, at_most(length, FIRST_BYTES), &text);
    const size_t bytes_at_once = (size_t)DOUBLES_AT_ONCE * BYTES_PER_DOUBLE;
    for (size_t at = FIRST_BYTES; at < length; at += bytes_at_once) {
        double values[DOUBLES_AT_ONCE] = {0};
        const size_t count = at_most(length - at, bytes_at_once);
        if (gives) pack(own + at, count, values);
        raise_unless_ok(L, hj_team_reduce(HJ_OK, HJ_REDUCE_MAX, values, DOUBLES_AT_ONCE, &err),
                        &err);
        unpack(values, count, &text);
    }
    luaL_pushresult(&text);
    return 1;
}

static hj_status gather(const double *own, size_t own_count, hj_pool *pool, double **all,
                        size_t *count, hj_error *err)
{
    hj_array *slab;
    hj_array *whole = NULL;
    hj_status status = hj_team_agree(hj_array_create(own, own_count, &slab, err), err);
    if (status == HJ_OK) status = hj_array_join(slab, &whole, err);
    if (status == HJ_OK) {
        *count = hj_array_count(whole);
        *all = hj_pool_take(pool, *count, sizeof **all);
        if (*all) hj_array_read(whole, 0, *count, *all);
        status = hj_team_agree(*all ? HJ_OK : hj_no_memory(err), err);
    }
    hj_array_release(whole);
    hj_array_release(slab);
    return status;
}

static int native_gather(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    size_t count = lua_rawlen(L, 1);
    double *values = lua_newuserdatauv(L, count * sizeof *values, 0);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, 1, (lua_Integer)i + 1);
        values[i] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    hj_error err;
    raise_unless_ok(L, gather(values, count, pool_push(L), &values, &count, &err), &err);
    push_numbers(L, values, count);
    return 1;
}

const luaL_Reg team_natives[] = {{"rank", native_rank},       {"alone", native_alone},
                                 {"in_step", native_in_step}, {"share", native_share},
                                 {"gather", native_gather},   {0}};
