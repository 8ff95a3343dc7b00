/* The extension hj.adapt/1, for the module hjlab.adapt. lua/types/native.lua describes the calls.
 */
#ifndef HJLAB_BINDING_ADAPT_H
#define HJLAB_BINDING_ADAPT_H

#include "binding.h"

int native_plan(lua_State *L);
int native_unknowns(lua_State *L);

#endif
