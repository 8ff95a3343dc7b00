/* Small things that the Lua modules need from C. */
#include "binding.h"

static int native_hamiltonian_at(lua_State *L)
{
    hj_object *object = object_check(L, 1, "hamiltonian", "hj.hamiltonian.NAME {}");
    const hj_scope scope = {sizeof scope, handle_check(L, 2, &mesh_type), .role = "H"};
    const int dim = hj_mesh_describe(scope.mesh)->dim;
    double in[2 * HJ_MAX_DIM + 1] = {0}, out[HJ_MAX_DIM + 3] = {0}, *p = in + dim + 1;
    for (int k = 0; k <= 2 * dim; k++) in[k] = luaL_checknumber(L, 3 + k);
    const hj_phase phase = {
        {1, .x = {in, in + 1, in + 2, in + 3}}, in + dim, {p, p + 1, p + 2, p + 3}};
    hj_error err;
    hj_hamiltonian *h;
    hj_status status = hj_hamiltonian_open(object, &scope, &h, &err);
    if (status == HJ_OK) status = hj_hamiltonian_eval(h, &phase, &(hj_slope){.value = out}, &err);
    if (status == HJ_OK)
        status = hj_hamiltonian_eval(
            h, &phase, &(hj_slope){out + 1, out + 2, {out + 3, out + 4, out + 5, out + 6}}, &err);
    hj_hamiltonian_close(h);
    raise_unless_ok(L, status, &err);
    push_numbers(L, out, (size_t)dim + 3);
    return 1;
}

static int call_hidden(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

static int native_opaque(lua_State *L)
{
    lua_settop(L, 1);
    lua_pushcclosure(L, call_hidden, 1);
    return 1;
}

const luaL_Reg tools_natives[] = {
    {"hamiltonian_at", native_hamiltonian_at}, {"opaque", native_opaque}, {0}};
