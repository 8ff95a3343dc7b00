/* A problem as a method in Lua sees it: an object for hj.solve, with its fields as members. */
#ifndef HJLAB_PROBLEM_VIEW_H
#define HJLAB_PROBLEM_VIEW_H

#include "binding.h"

/** Push two values: the handle of the problem, or nil if no scenario has made it; and a table of
 *  its fields, whose functions are evaluators on the mesh. May raise. */
void problem_push_fields(lua_State *L, const hj_problem *problem, const hj_mesh *mesh);

/** For Lua: a further handle of a problem, whose members are those of a table. */
int problem_with_members(lua_State *L);

#endif
