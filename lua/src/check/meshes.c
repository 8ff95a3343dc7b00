/* Direct calls of meshes and refiners. Vertices and cells are numbered from 1. */
#include "calls.h"

#include <string.h>

static void push_vertex_numbers(lua_State *L, const size_t *vertices, int count)
{
    lua_newtable(L);
    for (int k = 0; k < count; k++) {
        lua_pushinteger(L, (lua_Integer)vertices[k] + 1);
        lua_rawseti(L, -2, k + 1);
    }
}

static void push_hanging_nodes(lua_State *L, const hj_cells *cells)
{
    lua_newtable(L);
    for (size_t i = 0; cells && i < cells->hanging_count; i++) {
        const hj_id *triple = cells->hanging + 3 * i;
        push_vertex_numbers(L, (size_t[]){triple[0], triple[1], triple[2]}, 3);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

/* Cells, vertices or pairs of vertices, in one list. It is empty on a box. */
static void push_group_items(lua_State *L, const hj_mesh_info *info, const hj_group *group)
{
    const size_t each = group->dim == info->dim ? 1 : (size_t)group->dim + 1;
    lua_newtable(L);
    for (size_t i = 0; group->items && i < each * group->count; i++) {
        lua_pushinteger(L, (lua_Integer)group->items[i] + 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_groups(lua_State *L, const hj_mesh_info *info)
{
    lua_newtable(L);
    for (size_t g = 0; g < info->group_count; g++) {
        lua_newtable(L);
        member_set_string(L, "name", info->groups[g].name);
        member_set_integer(L, "dim", info->groups[g].dim);
        member_set_number(L, "measure", info->groups[g].measure);
        push_group_items(L, info, &info->groups[g]);
        lua_setfield(L, -2, "items");
        lua_rawseti(L, -2, (lua_Integer)g + 1);
    }
}

/* mesh_tables(mesh): `points`, the coordinates of each vertex; `cells`, the vertices of each cell;
 * `hanging`, as in hj_cells; `groups`, each with its name, dim, measure and items; and `is_grid`.
 */
static int mesh_tables(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    lua_newtable(L);
    member_set_flag(L, "is_grid", info->grid != NULL);
    lua_newtable(L);
    for (size_t i = 0; i < info->vertex_count; i++) {
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(mesh, i, x);
        push_numbers(L, x, (size_t)info->dim);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "points");
    lua_newtable(L);
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        size_t vertices[HJ_MAX_CORNERS];
        const int count = hj_mesh_corners(mesh, cell, vertices);
        push_vertex_numbers(L, vertices, count);
        lua_rawseti(L, -2, (lua_Integer)cell + 1);
    }
    lua_setfield(L, -2, "cells");
    push_hanging_nodes(L, info->cells);
    lua_setfield(L, -2, "hanging");
    push_groups(L, info);
    lua_setfield(L, -2, "groups");
    return 1;
}

/* locate(mesh, point): a cell that holds the point, or nil. */
static int locate(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    size_t count;
    const double *x = list_read(L, pool_push(L), 2, &count);
    luaL_argcheck(L, count == (size_t)hj_mesh_describe(mesh)->dim, 2, "wrong length");
    size_t cell;
    hj_error err;
    const hj_status status = hj_mesh_locate(mesh, x, &cell, &err);
    if (status != HJ_ERR_ARG) raise_unless_ok(L, status, &err);
    if (status == HJ_OK) lua_pushinteger(L, (lua_Integer)cell + 1);
    else lua_pushnil(L);
    return 1;
}

static hj_id *read_ids(lua_State *L, hj_pool *pool, int index, size_t *count)
{
    const double *numbers = list_read(L, pool, index, count);
    hj_id *ids = take_or_raise(L, pool, *count, sizeof *ids);
    for (size_t i = 0; i < *count; i++) ids[i] = numbers[i] > 0 ? (hj_id)numbers[i] - 1 : HJ_NONE;
    return ids;
}

/* stored_mesh(dim, coordinates, stride, corners, cells, faces), from flat lists as in hj_cells,
 * with 0 for no corner. The last two lists are the groups "region" and "side". */
static int stored_mesh(lua_State *L)
{
    enum { DIM = 1, COORDINATES, STRIDE, CORNERS, REGION, SIDE };
    const int dim = (int)luaL_checkinteger(L, DIM);
    const size_t stride = (size_t)luaL_checkinteger(L, STRIDE);
    if (dim < 1 || stride == 0) raise_error(L, "dim and stride must be positive");
    hj_pool *pool = pool_push(L);
    hj_group groups[] = {{.name = "region", .dim = dim}, {.name = "side", .dim = dim - 1}};
    groups[0].items = read_ids(L, pool, REGION, &groups[0].count);
    groups[1].items = read_ids(L, pool, SIDE, &groups[1].count);
    groups[1].count /= (size_t)dim;
    hj_cells cells = {
        .size = sizeof cells, .dim = dim, .stride = stride, .group_count = 2, .groups = groups};
    cells.coordinates = list_read(L, pool, COORDINATES, &cells.vertex_count);
    cells.vertex_count /= (size_t)dim;
    cells.corners = read_ids(L, pool, CORNERS, &cells.cell_count);
    cells.cell_count /= stride;

    void **place = handle_push(L, &mesh_type);
    hj_mesh *mesh;
    hj_error err;
    raise_unless_ok(L, hj_mesh_from_cells(&cells, &mesh, &err), &err);
    mesh_adopt(L, place, mesh);
    return 1;
}

/* halve(refiner, mesh), for a stored mesh of one of its shapes. Returns nothing if the refiner has
 * no such member. */
static int halve(lua_State *L)
{
    hj_refiner_ops ops;
    const void *config = ops_check(L, 1, "refiner", &ops, sizeof ops);
    const hj_mesh *mesh = handle_check(L, 2, &mesh_type);
    if (!ops.halve) return 0;
    void **place = handle_push(L, &mesh_type);
    hj_mesh *finer = NULL;
    hj_error err;
    raise_unless_ok(L, ops.halve(config, mesh, &finer, &err), &err);
    if (!finer) raise_error(L, "halve gave no mesh");
    mesh_adopt(L, place, finer);
    return 1;
}

/* refiner_takes(refiner, shape): whether it lists that shape. */
static int refiner_takes(lua_State *L)
{
    hj_refiner_ops ops;
    ops_check(L, 1, "refiner", &ops, sizeof ops);
    const char *shape = lua_pushfstring(L, " %s ", luaL_checkstring(L, 2));
    lua_pushboolean(L, ops.shapes && strstr(lua_pushfstring(L, " %s ", ops.shapes), shape));
    return 1;
}

const luaL_Reg mesh_calls[] = {{"mesh_tables", mesh_tables},     {"locate", locate},
                               {"stored_mesh", stored_mesh},     {"halve", halve},
                               {"refiner_takes", refiner_takes}, {0}};
