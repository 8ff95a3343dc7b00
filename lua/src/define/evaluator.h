/* Evaluators: the data and the Hamiltonian of a problem, as Lua functions of numbers or arrays. */
#ifndef HJLAB_EVALUATOR_H
#define HJLAB_EVALUATOR_H

#include "binding.h"

/** Push the evaluator of a function or a Hamiltonian. It opens that when it is first called.
 *  @param object  retained
 *  @param scope   its mesh is retained, and its role copied
 *  @param owner   the index of a value that keeps the object's Lua functions alive */
void evaluator_push(lua_State *L, hj_object *object, const hj_scope *scope, int owner);

/** Push a function that gives dH/du and each dH/dp, for the evaluator of H on top of the stack. */
void evaluator_push_derivatives(lua_State *L);

/** If the value at `index` is an evaluator, push the handle of its object, so that it can be the
 *  data of another problem.
 *  @return whether it has pushed */
bool evaluator_push_object(lua_State *L, int index);

/** For the tracer: the Lua function that an evaluator evaluates, or nothing. */
int evaluator_function(lua_State *L);

#endif
