/* Direct calls of fields, bases and writers. Cells are numbered from 1. */
#include "calls.h"

#include <math.h>

/* is_continuous(u): whether it claims to be. */
static int is_continuous(lua_State *L)
{
    lua_pushboolean(L, hj_field_describe(handle_check(L, 1, &field_type))->continuous);
    return 1;
}

/* field_nodes(u): a row x..., u for each node. */
static int field_nodes(lua_State *L)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    const hj_field_info *info = hj_field_describe(u);
    const size_t dim = (size_t)hj_mesh_describe(info->mesh)->dim;
    double *row = take_or_raise(L, pool_push(L), dim + 1, sizeof *row);
    lua_newtable(L);
    for (size_t i = 0; i < info->node_count; i++) {
        for (size_t d = 0; d < dim; d++) row[d] = NAN;
        const double value = hj_field_node(u, i, row);
        row[dim] = value;
        push_numbers(L, row, dim + 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* field_compute(u, cell, points, outputs): a row for each point, for outputs such as "value dx". */
static int field_compute(lua_State *L)
{
    const hj_field *u = handle_check(L, 1, &field_type);
    const int dim = hj_mesh_describe(hj_field_describe(u)->mesh)->dim;
    const size_t cell = (size_t)luaL_checkinteger(L, 2) - 1;
    luaL_checkstring(L, 4);
    hj_pool *pool = pool_push(L);
    const batch rows = batch_read(L, pool, 3, (size_t)dim);
    const hj_inputs in = {.size = sizeof in, .count = rows.count, .x = batch_inputs(&rows, 0)};
    hj_outputs out;
    const batch results = batch_for_outputs(L, pool, 4, rows.count, dim, &out);
    hj_error err;
    raise_unless_ok(L, hj_field_compute(u, cell, &in, &out, &err), &err);
    batch_push(L, &results);
    return 1;
}

/* From the arguments name, mesh, degree, order. */
static hj_field_info read_basis(lua_State *L)
{
    hj_field_info info = {.size = sizeof info};
    info.basis = luaL_checkstring(L, 1);
    info.mesh = handle_check(L, 2, &mesh_type);
    info.degree = (int)luaL_checkinteger(L, 3);
    info.order = (int)luaL_checkinteger(L, 4);
    return info;
}

/* basis_size(name, mesh, degree, order): how many coefficients the basis wants. Its `open` may
 * not read them yet, so any array will do. */
static int basis_size(lua_State *L)
{
    hj_field_info info = read_basis(L);
    const hj_plugin *plugin;
    hj_error err;
    raise_unless_ok(L, hj_plugin_find("basis", info.basis, &plugin, &err), &err);
    lua_pushnil(L);
    object_push(L, plugin, lua_gettop(L));
    hj_basis_ops ops;
    ops_check(L, -1, "basis", &ops, sizeof ops);
    if (!ops.open) raise_error(L, "its ops lack `open`, or their size");
    hj_pool *pool = pool_push(L);
    size_t count = 0;
    const void *state = &info;
    hj_status status = hj_array_create(NULL, 1, &info.coefficients, &err);
    if (status == HJ_OK) status = ops.open(&info, pool, &count, &state, &err);
    hj_array_release(info.coefficients);
    raise_unless_ok(L, status, &err);
    lua_pushinteger(L, (lua_Integer)count);
    return 1;
}

/* basis_field(name, mesh, degree, order, coefficients): their field. */
static int basis_field(lua_State *L)
{
    hj_field_info info = read_basis(L);
    size_t count;
    const double *values = list_read(L, pool_push(L), 5, &count);
    lua_pushnil(L);
    const int no_problem = lua_gettop(L);
    void **place = handle_push(L, &field_type);
    hj_field *u = NULL;
    hj_error err;
    hj_status status = hj_array_create(values, count, &info.coefficients, &err);
    if (status == HJ_OK) status = hj_field_from(&info, &u, &err);
    hj_array_release(info.coefficients);
    raise_unless_ok(L, status, &err);
    field_adopt(L, place, u, no_problem);
    return 1;
}

/* writer_formats(writer): its extensions as one string, or nil; and whether it reads files too. */
static int writer_formats(lua_State *L)
{
    hj_writer_ops ops;
    ops_check(L, 1, "writer", &ops, sizeof ops);
    lua_pushstring(L, ops.extensions);
    lua_pushboolean(L, ops.read != NULL);
    return 2;
}

/* write(writer, subject, path), for a field or a mesh. */
static int write_with(lua_State *L)
{
    const hj_object *writer = handle_check(L, 1, &object_type);
    const char *path = luaL_checkstring(L, 3);
    hj_subject subject = {.size = sizeof subject};
    if (luaL_testudata(L, 2, mesh_type.name)) subject.mesh = handle_check(L, 2, &mesh_type);
    else subject.field = handle_check(L, 2, &field_type);
    hj_error err;
    raise_unless_ok(L, hj_write(writer, &subject, path, &err), &err);
    return 0;
}

const luaL_Reg field_calls[] = {

    {"is_continuous", is_continuous},
    {"field_nodes", field_nodes},
    {"field_compute", field_compute},
    {"basis_size", basis_size},
    {"basis_field", basis_field},
    {"writer_formats", writer_formats},
    {"write", write_with},
    {0}};
