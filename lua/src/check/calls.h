/* What `hjlab check` needs from C: a process for each test, and direct calls of the interfaces that
 * a scenario reaches only through a solver. These calls judge nothing; the Lua modules do that. */
#ifndef HJLAB_CHECK_CALLS_H
#define HJLAB_CHECK_CALLS_H

#include "binding.h"

/** trial_calls(): a table of all the functions that are listed below. */
int native_trial_calls(lua_State *L);

extern const luaL_Reg evolution_calls[];
extern const luaL_Reg field_calls[];
extern const luaL_Reg function_calls[];
extern const luaL_Reg mesh_calls[];
extern const luaL_Reg process_calls[];
extern const luaL_Reg solver_calls[];
extern const luaL_Reg team_calls[];

/** A batch of numbers. In Lua it is a list of rows, one per point; in C it is an array per column.
 *  Its memory belongs to a pool that the collector releases. */
typedef struct {
    size_t count; /**< of rows */
    size_t width;
    double **columns;
} batch;

/** Zeroed memory from the pool; raises if there is none. */
void *take_or_raise(lua_State *L, hj_pool *pool, size_t count, size_t size);

/** A batch for results. It is full of NaN, so that whatever a plugin leaves out shows. */
batch batch_blank(lua_State *L, hj_pool *pool, size_t count, size_t width);

/** The rows at `index`, each of which must hold `width` numbers. */
batch batch_read(lua_State *L, hj_pool *pool, int index, size_t width);

/** Push the rows. */
void batch_push(lua_State *L, const batch *numbers);

/** The columns from `first` on, as arguments. */
const double *const *batch_inputs(const batch *numbers, size_t first);

/** The first `dim` columns as points, in the older form, which has at most HJ_MAX_DIM axes. */
hj_points batch_points(const batch *numbers, int dim, double t);

/** A blank batch for the outputs that are named at `index`, in a string such as "value dx dxx". The
 *  columns come in the order of hj_outputs.
 *  @param out  receives them */
batch batch_for_outputs(lua_State *L, hj_pool *pool, int index, size_t count, int dim,
                        hj_outputs *out);

/** The list of numbers at `index`, and its length. */
double *list_read(lua_State *L, hj_pool *pool, int index, size_t *count);

/** Set a member of the table on top of the stack. */
void member_set_integer(lua_State *L, const char *key, lua_Integer value);
void member_set_number(lua_State *L, const char *key, double value);
void member_set_flag(lua_State *L, const char *key, bool value);
void member_set_string(lua_State *L, const char *key, const char *value);

/** The ops of the object at `index`, which must be of that kind.
 *  @return its configuration */
const void *ops_check(lua_State *L, int index, const char *kind, void *ops, size_t size);

/** A function or a Hamiltonian that has been opened on a mesh, by the call `open`. */
typedef struct {
    hj_sampler *f; /**< exactly one of these two is set */
    hj_hamiltonian *h;
    hj_mesh *mesh;
    hj_scope scope;
    int dim;
} opened_function;

extern const handle_type opened_function_type;

#endif
