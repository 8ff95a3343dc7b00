/* The status of an error that has been raised in Lua. binding.h declares the calls that raise. */
#ifndef HJLAB_ERRORS_H
#define HJLAB_ERRORS_H

#include "binding.h"

/** The name of a status as it is written in C, such as "HJ_ERR_ARG". The text is static. */
const char *status_name(hj_status status);

/** status_of(problem), for what pcall has caught: the name of the status, if that is the latest
 *  error of the library, and otherwise nil. */
int native_status_of(lua_State *L);

#endif
