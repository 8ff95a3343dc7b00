/* From fields to their nodal values, and from values to fields. */
#include "array.h"

#include <math.h>

/* On a box, the nodes are its vertices, or else each cell has some of its own. */
static array_shape shape_of_nodes(const hj_field_info *info)
{
    const hj_mesh_info *mesh = hj_mesh_describe(info->mesh);
    if (info->continuous && info->node_count == mesh->vertex_count)
        return shape_of_vertices(info->mesh);
    if (!mesh->grid || info->continuous || info->node_count % mesh->cell_count != 0)
        return (array_shape){0};
    array_shape shape = {.dim = mesh->dim + 1, .sizes = {info->node_count / mesh->cell_count}};
    for (int d = 0; d < mesh->dim; d++) shape.sizes[1 + d] = mesh->grid->cells[d];
    return shape;
}

/* Values in cells do not lie along the axes of the box, so their array has no shape to shift in. */
static array *push_for_nodes(lua_State *L, const hj_field_info *info)
{
    const array_shape shape = shape_of_nodes(info);
    return array_push(L, info->node_count, info->continuous ? &shape : NULL);
}

array *array_push_values(lua_State *L, const hj_field *u)
{
    array *made = push_for_nodes(L, hj_field_describe(u));
    double x[HJ_MAX_DIM];
    for (size_t node = 0; node < made->count; node++)
        made->values[node] = hj_field_node(u, node, x);
    return made;
}

/* A plain list. */
static int values(lua_State *L)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    const array_shape shape = shape_of_nodes(hj_field_describe(u));
    const array *all = array_push_values(L, u);
    push_numbers(L, all->values, all->count);
    array_push_shape(L, &shape);
    lua_setfield(L, -2, "shape");
    return 1;
}

/* Those of the nodes, as an array per axis. */
static int coordinates(lua_State *L)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    const hj_field_info *info = hj_field_describe(u);
    const int dim = hj_mesh_describe(info->mesh)->dim;
    double *axes[HJ_MAX_DIM];
    for (int d = 0; d < dim; d++) axes[d] = push_for_nodes(L, info)->values;
    for (size_t node = 0; node < info->node_count; node++) {
        double x[HJ_MAX_DIM];
        hj_field_node(u, node, x);
        for (int d = 0; d < dim; d++) axes[d][node] = x[d];
    }
    return dim;
}

/* Give the field to the empty handle on top of the stack. */
static int adopt(lua_State *L, void **place, hj_status status, hj_field *u, const hj_error *err)
{
    enum { NO_PROBLEM = 1 };
    raise_unless_ok(L, status, err);
    *place = u;
    lua_pushnil(L);
    lua_replace(L, NO_PROBLEM);
    field_adopt(L, place, u, NO_PROBLEM);
    return 1;
}

/* +infinity is what a field has where no data reaches. */
static void check_values(lua_State *L, const array *given)
{
    for (size_t i = 0; i < given->count; i++)
        if (!(given->values[i] > -INFINITY))
            raise_error(L, lua_pushfstring(L, "a field cannot be %s, as value %I of %I is",
                                           isnan(given->values[i]) ? "NaN" : "-infinity",
                                           (lua_Integer)i + 1, (lua_Integer)given->count));
}

static int native_field(lua_State *L)
{
    enum { MESH = 1, VALUES, BASIS, DEGREE, ORDER, TIME };
    hj_field_info info = {.size = sizeof info,
                          .basis = luaL_checkstring(L, BASIS),
                          .degree = (int)luaL_checkinteger(L, DEGREE),
                          .order = (int)luaL_checkinteger(L, ORDER),
                          .time = luaL_checknumber(L, TIME)};
    const array *given = array_check(L, VALUES, "the values of a field");
    check_values(L, given);
    void **place = handle_push(L, &field_type);
    info.mesh = handle_check(L, MESH, &mesh_type);
    hj_field *u = NULL;
    hj_error err;
    hj_status status = hj_array_create(given->values, given->count, &info.coefficients, &err);
    if (status == HJ_OK) status = hj_field_from(&info, &u, &err);
    hj_array_release(info.coefficients);
    return adopt(L, place, status, u, &err);
}

/* The same field, with another time. */
static int native_field_at_time(lua_State *L)
{
    const double time = luaL_checknumber(L, 2);
    void **place = handle_push(L, &field_type);
    hj_field_info info = *hj_field_describe(handle_check(L, 1, &field_type));
    if (!info.basis || info.source)
        raise_error(L, lua_pushfstring(L,
                                       "a transformed field keeps its time, %f, and so cannot be "
                                       "the solution at %f; make one with hj.field",
                                       info.time, time));
    info.time = time;
    hj_field *u;
    hj_error err;
    const hj_status status = hj_field_from(&info, &u, &err);
    return adopt(L, place, status, u, &err);
}

void open_field_values(lua_State *L)
{
    static const luaL_Reg methods[] = {{"values", values}, {"coordinates", coordinates}, {0}};
    handle_extend(L, &field_type, methods);
}

const luaL_Reg field_values_natives[] = {
    {"field", native_field}, {"field_at_time", native_field_at_time}, {0}};
