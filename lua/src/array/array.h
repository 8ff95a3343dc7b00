/* Arrays of numbers in Lua. The userdata holds the values, so the collector sees their size. */
#ifndef HJLAB_LUA_ARRAY_H
#define HJLAB_LUA_ARRAY_H

#include "binding.h"

/** How the values lie on a box, with the first axis fastest. */
typedef struct {
    int dim; /**< 0 if they do not lie on one */
    size_t sizes[HJ_MAX_DIM + 1];
    bool periodic[HJ_MAX_DIM + 1]; /**< the last value along the axis is at the same point as the
                                      first */
} array_shape;

typedef struct {
    size_t count;
    array_shape shape;
    double values[];
} array;

/** Push an array whose values are still to be filled in. May raise.
 *  @param shape  may be NULL */
array *array_push(lua_State *L, size_t count, const array_shape *shape);

/** The array at `index`, or NULL if the value is of another type. */
array *array_test(lua_State *L, int index);

/** The array at `index`. A list of numbers there is first replaced by an array; anything else
 *  raises.
 *  @param what  names the value in the message */
array *array_check(lua_State *L, int index, const char *what);

/** Push the sizes of a shape as a list, or nil if it has no axes. */
void array_push_shape(lua_State *L, const array_shape *shape);

/** The shape of the values at the vertices of a mesh. */
array_shape shape_of_vertices(const hj_mesh *mesh);

/** Push an array of the nodal values of a field. */
array *array_push_values(lua_State *L, const hj_field *u);

/** The most arguments and results of a call on `operands`: those of H and its derivatives. */
enum { MOST_OPERANDS = 3 * HJ_MAX_DIM + 2 };

/** The arguments of a call that takes numbers or arrays, and gives back the same. */
typedef struct {
    size_t count;       /**< of points */
    const array *model; /**< whose shape the results get; NULL if all arguments are numbers */
    const double *values[MOST_OPERANDS];
    double numbers[MOST_OPERANDS];
    double results[MOST_OPERANDS];
    int result_count;
} operands;

/** Read the arguments from `first` on. If any is an array, all must have its length, and numbers
 *  are replaced by arrays. May raise.
 *  @param count  at most MOST_OPERANDS */
void operands_read(lua_State *L, int first, int count, operands *out);

/** The place for one more result, of `count` values. May raise. */
double *operands_add_result(lua_State *L, operands *o);

/** Leave the results on top of the stack, and return their number. */
int operands_return(lua_State *L, const operands *o);

/** The operators and methods that compute, from arithmetic.c. */
extern const luaL_Reg array_arithmetic[];
extern const luaL_Reg array_methods[];

#endif
