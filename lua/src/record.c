/* Records as Lua tables, and Lua tables as records. */
#include "binding.h"

static void release_record(void *pointer)
{
    hj_record_release(pointer);
}

const handle_type record_type = {"hjlab.record", release_record};

hj_record *record_push(lua_State *L)
{
    void **place = handle_push(L, &record_type);
    hj_record *record;
    hj_error err;
    raise_unless_ok(L, hj_record_create(&record, &err), &err);
    *place = record;
    return record;
}

static void push_entry(lua_State *L, const hj_entry *entry)
{
    switch (entry->type) {
    case HJ_ENTRY_REAL: lua_pushnumber(L, entry->values[0]); return;
    case HJ_ENTRY_COUNT: lua_pushinteger(L, (lua_Integer)entry->values[0]); return;
    case HJ_ENTRY_FLAG: lua_pushboolean(L, entry->values[0] != 0); return;
    case HJ_ENTRY_SERIES: push_numbers(L, entry->values, entry->count); return;
    }
    lua_pushnil(L);
}

void push_record_table(lua_State *L, const hj_record *record)
{
    lua_newtable(L);
    const hj_entry *entry;
    for (size_t i = 0; (entry = hj_record_entry(record, i)); i++) {
        push_entry(L, entry);
        lua_setfield(L, -2, entry->name);
    }
}

/* From the value on top of the stack. One of any other type is left out. */
static void read_entry(lua_State *L, hj_record *record, const char *name)
{
    if (lua_isboolean(L, -1)) {
        hj_record_put(record, name, HJ_ENTRY_FLAG, lua_toboolean(L, -1));
    } else if (lua_type(L, -1) == LUA_TNUMBER) {
        const hj_entry_type type = lua_isinteger(L, -1) ? HJ_ENTRY_COUNT : HJ_ENTRY_REAL;
        hj_record_put(record, name, type, lua_tonumber(L, -1));
    } else if (lua_istable(L, -1)) {
        for (size_t i = 0; i < lua_rawlen(L, -1); i++) {
            lua_rawgeti(L, -1, (lua_Integer)i + 1);
            hj_record_put(record, name, HJ_ENTRY_SERIES, lua_tonumber(L, -1));
            lua_pop(L, 1);
        }
    }
}

void read_record_table(lua_State *L, hj_record *record)
{
    lua_pushnil(L);
    while (lua_next(L, -2)) {
        if (lua_type(L, -2) == LUA_TSTRING) read_entry(L, record, lua_tostring(L, -2));
        lua_pop(L, 1);
    }
}
