/* Meshes in Lua: their properties and methods. The binding does not call hj_allow, so no mesh here
 * has more than HJ_MAX_DIM axes. */
#include "binding.h"

#include <math.h>
#include <string.h>

/* What a stored mesh holds per cell; and what it takes while it is made by refining, together with
 * the coarser ones. */
enum { BYTES_PER_CELL = 60, PEAK_BYTES_PER_CELL = 180 };

static void release_mesh(void *pointer)
{
    hj_mesh_release(pointer);
}

const handle_type mesh_type = {"hjlab.mesh", release_mesh};

static void set_number(lua_State *L, const char *key, double value)
{
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

static void set_count(lua_State *L, const char *key, size_t value)
{
    lua_pushinteger(L, (lua_Integer)value);
    lua_setfield(L, -2, key);
}

/* Groups of different dimensions may share a name, which is listed once. */
static void push_group_names(lua_State *L, const hj_mesh_info *info)
{
    lua_newtable(L);
    lua_newtable(L);
    const int listed = lua_gettop(L);
    const int list = listed - 1;
    lua_Integer count = 0;
    for (size_t g = 0; g < info->group_count; g++) {
        const char *name = info->groups[g].name;
        const bool is_new = lua_getfield(L, listed, name) == LUA_TNIL;
        lua_pop(L, 1);
        if (!is_new) continue;
        lua_pushboolean(L, true);
        lua_setfield(L, listed, name);
        lua_pushstring(L, name);
        lua_rawseti(L, list, ++count);
    }
    lua_pop(L, 1);
}

void mesh_adopt(lua_State *L, void **place, hj_mesh *mesh)
{
    *place = mesh;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    lua_newtable(L);
    set_count(L, "dim", (size_t)info->dim);
    set_count(L, "cells", info->cell_count);
    set_count(L, "vertices", info->vertex_count);
    set_count(L, "hanging", info->cells ? info->cells->hanging_count : 0);
    set_number(L, "measure", info->measure);
    set_number(L, "boundary_measure", info->boundary_measure);
    set_number(L, "h", info->h);
    push_group_names(L, info);
    lua_setfield(L, -2, "groups");
    lua_pushboolean(L, info->dim == 1 || (info->cells && info->cells->stride == 3));
    lua_setfield(L, -2, "simplicial");
    lua_setiuservalue(L, -2, 1);
    if (info->cells) collector_hint(L, BYTES_PER_CELL * (double)info->cell_count);
}

/* Push the option `refiner` of the table at index 2 as an object; NULL if it is not given. */
static const hj_object *push_refiner(lua_State *L)
{
    const int type = lua_getfield(L, 2, "refiner");
    if (type == LUA_TNIL) return NULL;
    if (type != LUA_TSTRING)
        return object_check(L, lua_gettop(L), "refiner",
                            "refiner = \"NAME\" or hj.refiner.NAME {}");
    const hj_plugin *plugin;
    hj_error err;
    raise_unless_ok(L, hj_plugin_find("refiner", lua_tostring(L, -1), &plugin, &err), &err);
    lua_pushnil(L);
    return object_push(L, plugin, lua_gettop(L));
}

/* Push a pool that holds a flag per cell, set for the numbers in the list at `index`. */
static const bool *push_marks(lua_State *L, int index, size_t cell_count)
{
    bool *marked = hj_pool_take(pool_push(L), cell_count, sizeof *marked);
    if (!marked) raise_error(L, "out of memory");
    for (lua_Integer i = 1; lua_rawgeti(L, index, i) != LUA_TNIL; i++) {
        const lua_Integer cell = lua_tointeger(L, -1);
        if (cell < 1 || (size_t)cell > cell_count)
            raise_error(L, lua_pushfstring(L, "the cells are numbered from 1 to %I, got %s",
                                           (lua_Integer)cell_count, luaL_tolstring(L, -1, NULL)));
        marked[cell - 1] = true;
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return marked;
}

/* A misspelt `refiner` must not pass in silence. It is no error, since other names have always
 * been allowed in the table at index 2. */
static void warn_of_other_options(lua_State *L)
{
    for (lua_pushnil(L); lua_next(L, 2); lua_pop(L, 1)) {
        const char *name = lua_type(L, -2) == LUA_TSTRING ? lua_tostring(L, -2) : NULL;
        if (name && strcmp(name, "cells") != 0 && strcmp(name, "refiner") != 0)
            hj_warn("mesh:refine ignores '%s'; its options are cells and refiner", name);
    }
}

static int refine_cells(lua_State *L)
{
    enum { CELLS = 3 };
    lua_settop(L, 2);
    if (lua_getfield(L, 2, "cells") != LUA_TTABLE)
        raise_error(L, "mesh:refine takes a number of times, or { cells = {...} } with the numbers "
                       "of cells");
    warn_of_other_options(L);
    const hj_object *refiner = push_refiner(L);
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const bool *marked = push_marks(L, CELLS, hj_mesh_describe(mesh)->cell_count);
    void **place = handle_push(L, &mesh_type);
    hj_mesh *finer;
    hj_error err;
    raise_unless_ok(L, hj_mesh_refine_by(refiner, mesh, marked, &finer, &err), &err);
    mesh_adopt(L, place, finer);
    return 1;
}

/* What a mesh takes after every edge was halved so many times. A box holds at most its nodes, and
 * for a moment two copies of them. */
static double bytes_when_refined(const hj_mesh_info *info, lua_Integer times)
{
    const double cells = (double)info->cell_count * pow(2, info->dim * (double)times);
    if (info->cells) return PEAK_BYTES_PER_CELL * cells;
    return info->axes[0].nodes ? 2 * sizeof(double) * pow(cells, 1.0 / info->dim) : 0;
}

static int refine(lua_State *L)
{
    if (lua_istable(L, 2)) return refine_cells(L);
    hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const lua_Integer times = luaL_optinteger(L, 2, 1);
    luaL_argcheck(L, times >= 0, 2, "the number of refinements cannot be negative");
    hj_error err;
    /* Refuse at once, and not after the refinements that still fit. */
    const double bytes = bytes_when_refined(hj_mesh_describe(mesh), times);
    raise_unless_ok(L, hj_memory_require(bytes, "the refined mesh", &err), &err);
    void **place = handle_push(L, &mesh_type);
    *place = hj_mesh_retain(mesh);
    for (lua_Integer i = 0; i < times; i++) {
        raise_unless_ok(L, hj_mesh_refine(*place, &mesh, &err), &err);
        hj_mesh_release(*place);
        *place = mesh;
    }
    mesh_adopt(L, place, mesh);
    return 1;
}

static int corners(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const lua_Integer cell = luaL_checkinteger(L, 2);
    luaL_argcheck(L, cell >= 1 && (size_t)cell <= hj_mesh_describe(mesh)->cell_count, 2,
                  "cells are numbered from 1 to mesh.cells");
    size_t vertices[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(mesh, (size_t)cell - 1, vertices);
    lua_newtable(L);
    for (int k = 0; k < count; k++) {
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(mesh, vertices[k], x);
        push_numbers(L, x, (size_t)hj_mesh_describe(mesh)->dim);
        lua_rawseti(L, -2, k + 1);
    }
    return 1;
}

static int group(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const hj_group *found;
    hj_error err;
    raise_unless_ok(L, hj_mesh_group(mesh, luaL_checkstring(L, 2), &found, &err), &err);
    lua_newtable(L);
    set_count(L, "dim", (size_t)found->dim);
    set_count(L, "count", found->count);
    set_number(L, "measure", found->measure);
    return 1;
}

static int write_mesh(lua_State *L)
{
    return write_subject(
        L, &(hj_subject){sizeof(hj_subject), .mesh = handle_check(L, 1, &mesh_type)}, NULL);
}

static int plot_mesh(lua_State *L)
{
    return write_subject(
        L, &(hj_subject){sizeof(hj_subject), .mesh = handle_check(L, 1, &mesh_type)}, "figure");
}

static int close_mesh(lua_State *L)
{
    return handle_close(L, &mesh_type);
}

static int mesh_text(lua_State *L)
{
    const hj_mesh_info *info = hj_mesh_describe(handle_check(L, 1, &mesh_type));
    lua_pushfstring(L, "a %d-D mesh of %I cells and %I vertices", info->dim,
                    (lua_Integer)info->cell_count, (lua_Integer)info->vertex_count);
    return 1;
}

void open_meshes(lua_State *L)
{
    static const luaL_Reg methods[] = {{"refine", refine},        {"group", group},
                                       {"corners", corners},      {"write", write_mesh},
                                       {"plot", plot_mesh},       {"close", close_mesh},
                                       {"__tostring", mesh_text}, {0}};
    handle_register(L, &mesh_type, methods);
}
