/* What a method needs to know of a mesh: where its vertices are, which of them make a cell or lie
 * on the boundary, and how a box is cut. Vertices and cells are numbered from 1. */
#include "array.h"

array_shape shape_of_vertices(const hj_mesh *mesh)
{
    const hj_grid *grid = hj_mesh_describe(mesh)->grid;
    array_shape shape = {.dim = grid ? grid->dim : 0};
    for (int d = 0; d < shape.dim; d++) {
        shape.sizes[d] = grid->cells[d] + 1;
        shape.periodic[d] = grid->periodic[d];
    }
    return shape;
}

/* An array per axis. */
static int coordinates(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const array_shape shape = shape_of_vertices(mesh);
    double *axes[HJ_MAX_DIM];
    for (int d = 0; d < info->dim; d++) axes[d] = array_push(L, info->vertex_count, &shape)->values;
    for (size_t vertex = 0; vertex < info->vertex_count; vertex++) {
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(mesh, vertex, x);
        for (int d = 0; d < info->dim; d++) axes[d][vertex] = x[d];
    }
    return info->dim;
}

/* In the order of mesh:corners. */
static int cell_vertices(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const lua_Integer cell = luaL_checkinteger(L, 2);
    const size_t cells = hj_mesh_describe(mesh)->cell_count;
    if (cell < 1 || (size_t)cell > cells)
        raise_error(L, lua_pushfstring(L, "the cells are numbered from 1 to %I, got %I",
                                       (lua_Integer)cells, cell));
    size_t vertices[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(mesh, (size_t)cell - 1, vertices);
    lua_createtable(L, count, 0);
    for (int k = 0; k < count; k++) {
        lua_pushinteger(L, (lua_Integer)vertices[k] + 1);
        lua_rawseti(L, -2, k + 1);
    }
    return 1;
}

static void mark_side(const hj_mesh_info *info, int side, bool *marked)
{
    const int axis = side / 2;
    const size_t cells = info->grid->cells[axis];
    size_t stride = 1;
    for (int d = 0; d < axis; d++) stride *= info->grid->cells[d] + 1;
    for (size_t vertex = 0; vertex < info->vertex_count; vertex++)
        marked[vertex] |= vertex / stride % (cells + 1) == (side % 2 ? cells : 0);
}

static void mark_group(const hj_mesh_info *info, const hj_group *group, bool *marked)
{
    if (info->grid) mark_side(info, group->side, marked);
    for (size_t k = 0; !info->grid && k < group->count * (size_t)(group->dim + 1); k++)
        marked[group->items[k]] = true;
}

/* Whether both ends of a face lie on a side that is joined to the opposite one. */
static bool is_periodic_face(const hj_mesh *mesh, const hj_face *face)
{
    static const double ON_THE_SIDE = 1e-9; /* of the extent; mesh files round coordinates */
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    double a[HJ_MAX_DIM];
    double b[HJ_MAX_DIM];
    hj_mesh_vertex(mesh, face->vertices[0], a);
    hj_mesh_vertex(mesh, face->vertices[1], b);
    for (int d = 0; d < info->dim; d++) {
        const double middle = (a[d] + b[d]) / 2;
        const double slack = ON_THE_SIDE * info->extent;
        const bool on_side = middle < info->lower[d] + slack || middle > info->upper[d] - slack;
        if (info->periodic[d] && on_side) return true;
    }
    return false;
}

static void mark_boundary(const hj_mesh *mesh, bool *marked)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    for (size_t g = 0; info->grid && g < info->group_count; g++)
        mark_side(info, info->groups[g].side, marked);
    for (const hj_face *face = info->faces; face && face < info->faces + info->face_count; face++) {
        if (face->cells[1] != HJ_NONE || is_periodic_face(mesh, face)) continue;
        marked[face->vertices[0]] = true;
        marked[face->vertices[1]] = true;
    }
}

/* Those of the whole boundary or of one group, in increasing order. */
static int boundary_vertices(lua_State *L)
{
    const hj_mesh *mesh = handle_check(L, 1, &mesh_type);
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const char *name = luaL_optstring(L, 2, NULL);
    const hj_group *group = NULL;
    hj_error err;
    if (name) raise_unless_ok(L, hj_mesh_group(mesh, name, &group, &err), &err);
    if (group && group->dim == info->dim)
        raise_error(
            L, lua_pushfstring(L, "the group '%s' is a region, and no part of the boundary", name));
    hj_pool *pool = pool_push(L);
    bool *marked = hj_pool_take(pool, info->vertex_count, sizeof *marked);
    if (!marked) raise_error(L, "out of memory");
    if (group) mark_group(info, group, marked);
    else mark_boundary(mesh, marked);

    lua_newtable(L);
    lua_Integer count = 0;
    for (size_t vertex = 0; vertex < info->vertex_count; vertex++) {
        if (!marked[vertex]) continue;
        lua_pushinteger(L, (lua_Integer)vertex + 1);
        lua_rawseti(L, -2, ++count);
    }
    hj_pool_release(pool);
    return 1;
}

static void push_axis(lua_State *L, const hj_grid *grid, int axis)
{
    lua_newtable(L);
    lua_pushinteger(L, (lua_Integer)grid->cells[axis]);
    lua_setfield(L, -2, "cells");
    lua_pushnumber(L, grid->from[axis]);
    lua_setfield(L, -2, "from");
    lua_pushnumber(L, grid->to[axis]);
    lua_setfield(L, -2, "to");
    lua_pushboolean(L, grid->periodic[axis]);
    lua_setfield(L, -2, "periodic");
    if (grid->nodes[axis]) return;
    lua_pushnumber(L, (grid->to[axis] - grid->from[axis]) / (double)grid->cells[axis]);
    lua_setfield(L, -2, "step");
}

/* A table per axis of a box; nil for stored cells. */
static int axes(lua_State *L)
{
    const hj_grid *grid = hj_mesh_describe(handle_check(L, 1, &mesh_type))->grid;
    if (!grid) lua_pushnil(L);
    else lua_newtable(L);
    for (int d = 0; grid && d < grid->dim; d++) {
        push_axis(L, grid, d);
        lua_rawseti(L, -2, d + 1);
    }
    return 1;
}

void open_mesh_values(lua_State *L)
{
    static const luaL_Reg methods[] = {{"coordinates", coordinates},
                                       {"cell_vertices", cell_vertices},
                                       {"boundary_vertices", boundary_vertices},
                                       {"axes", axes},
                                       {0}};
    handle_extend(L, &mesh_type, methods);
}
