/* References from C objects to Lua values, and calls into Lua from within a solver.
 *
 * A reference is weak. The handle of the C object holds the value as well, so that a function which
 * captures its own problem can still be collected. */
#ifndef HJLAB_REFERENCE_H
#define HJLAB_REFERENCE_H

#include "binding.h"

typedef struct {
    lua_State *L; /**< the main thread, since a coroutine might be gone later */
    const void *key;
} reference;

/** Refer to the function or table at `index`. May raise. */
reference reference_make(lua_State *L, int index);

/** Push the value, or nil if it has been collected.
 *  @param L  any thread of the reference's state */
void reference_push(lua_State *L, const reference *value);

/** Run `body` under lua_pcall, so that no error jumps through a solver. Its arguments are the value
 *  and `data`, as a light userdata. Only for the thread that runs Lua.
 *  @return HJ_ERR_CALLBACK, with the message of the Lua error */
hj_status reference_call(const reference *value, lua_CFunction body, void *data, hj_error *err);

#endif
