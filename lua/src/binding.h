/* Shared by the files of the Lua binding.
 *
 * A Lua error is a longjmp, so every function here follows one order: check the arguments, push an
 * empty handle, let the core create the C object into it, and raise only after the core returns. */
#ifndef HJLAB_BINDING_H
#define HJLAB_BINDING_H

#include <hjlab.h>

#include <lauxlib.h>
#include <lua.h>

/** A kind of userdata that owns one C pointer, and has one user value. */
typedef struct {
    const char *name;
    void (*release)(void *pointer);
} handle_type;

extern const handle_type object_type, mesh_type, field_type, record_type;

/** Push an empty handle, and return the place for its pointer. */
void **handle_push(lua_State *L, const handle_type *type);

/** The pointer; raises if the value is of another type, or closed. */
void *handle_check(lua_State *L, int index, const handle_type *type);

/** Create the metatable. Keys are looked up in `methods`, then in the user value if that is a
 *  table. A `close` among the methods also serves `<close>`. */
void handle_register(lua_State *L, const handle_type *type, const luaL_Reg *methods);

/** Add methods to a type that is registered. */
void handle_extend(lua_State *L, const handle_type *type, const luaL_Reg *methods);

/** For the `close` method of a type. */
int handle_close(lua_State *L, const handle_type *type);

/** Push a pool that the collector releases. */
hj_pool *pool_push(lua_State *L);

/** Tell the collector of memory that it cannot see. */
void collector_hint(lua_State *L, double bytes);

/** Raise an error that begins with the line of the user's code that led here. */
_Noreturn void raise_error(lua_State *L, const char *message);
void raise_unless_ok(lua_State *L, hj_status status, const hj_error *err);

/** Pop what lua_pcall has caught, and make it an error of the library. */
hj_status callback_failure(lua_State *L, hj_error *err);

/** Push a list. */
void push_numbers(lua_State *L, const double *values, size_t count);

/** Push a function from one of the modules hjlab.NAME. */
void push_module_function(lua_State *L, const char *module, const char *name);

/** Push an object made from the options table at `index`, which may be nil or absent. */
hj_object *object_push(lua_State *L, const hj_plugin *plugin, int index);

/** An object of that kind at `index`, or raise, showing `example`. */
hj_object *object_check(lua_State *L, int index, const char *kind, const char *example);

/** Push a number, a Lua function or a field at `index` as an object of kind "function". */
hj_object *function_push(lua_State *L, int index, const char *role);

/** Push the Lua function at `index` as a function or Hamiltonian object. */
hj_object *callback_push(lua_State *L, int index, bool hamiltonian);

/** Push the Lua function of an object from callback_push; for any other, push nothing.
 *  @return whether it has pushed */
bool callback_push_function(lua_State *L, const hj_object *object);

/** Give a mesh to the empty handle on top of the stack. */
void mesh_adopt(lua_State *L, void **place, hj_mesh *mesh);

/** Give a field to the empty handle on top of the stack; its problem is at the index `problem`. */
void field_adopt(lua_State *L, void **place, hj_field *u, int problem);

/** Push a handle with a new record; and push a record's entries as a table. */
hj_record *record_push(lua_State *L);
void push_record_table(lua_State *L, const hj_record *record);

/** Write to the file named at index 2, with the options at index 3.
 *  @param writer  NULL to choose by the extension */
int write_subject(lua_State *L, const hj_subject *subject, const char *writer);

/** Put the numbers, flags and lists of numbers of the table on top of the stack in a record. */
void read_record_table(lua_State *L, hj_record *record);

void open_objects(lua_State *L);
void open_meshes(lua_State *L);
void open_fields(lua_State *L);
void open_arrays(lua_State *L);
void open_field_values(lua_State *L);
void open_mesh_values(lua_State *L);
void open_evaluators(lua_State *L);

/* Each file's functions for the module hjlab.native, which lua/types/native.lua describes. */
extern const luaL_Reg array_natives[];
extern const luaL_Reg checkpoint_writer_natives[];
extern const luaL_Reg define_natives[];
extern const luaL_Reg field_natives[];
extern const luaL_Reg field_values_natives[];
extern const luaL_Reg files_natives[];
extern const luaL_Reg object_natives[];
extern const luaL_Reg random_natives[];
extern const luaL_Reg signature_natives[];
extern const luaL_Reg solve_natives[];
extern const luaL_Reg team_natives[];
extern const luaL_Reg tools_natives[];

HJ_API int luaopen_hjlab(lua_State *L);

#endif
