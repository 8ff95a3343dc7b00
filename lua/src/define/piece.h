/* Pieces: the objects that hj.define makes. Each is a plugin named "lua", whose ops call back into
 * a *definition*: a table that hjlab.define has made from the user's function and options. */
#ifndef HJLAB_PIECE_H
#define HJLAB_PIECE_H

#include "reference.h"

/** The configuration of a piece. That of a kind may go on after it. */
typedef struct {
    reference definition;
    const char *title; /**< for messages: "the flux roe (fluxes.lua:12)" */
    hj_pool pool;      /**< lives as long as the object */
} piece;

/** Push the object for the definition at index 1. May raise.
 *  @param ops          static: the hj_KIND_ops
 *  @param config_size  of a struct that begins with a piece
 *  @return that struct, with the rest of it zero, for the caller to complete */
void *piece_push(lua_State *L, const char *kind, const void *ops, size_t config_size);

/** Run `body` with the definition and `data` as its arguments, as reference_call does. The message
 *  of a failure begins with the piece's title. */
hj_status piece_call(const piece *self, lua_CFunction body, void *data, hj_error *err);

/** As piece_call, for a function that one rank runs for all. It gets a stream of random numbers of
 *  its own, so that the scenario's stays as it is on the other ranks. */
hj_status piece_call_alone(const piece *self, lua_CFunction body, void *data, hj_error *err);

/** A number in the definition at index 1, or 0 if it has none. */
double definition_number(lua_State *L, const char *key);

/** The position in `words`, which ends with NULL, of a word in the definition at index 1. */
int definition_choice(lua_State *L, const char *key, const char *const *words);

/* Each takes a definition, and returns the object. */
int define_estimator(lua_State *L);
int define_flux(lua_State *L);
int define_limiter(lua_State *L);
int define_method(lua_State *L);
int define_minimizer(lua_State *L);
int define_stepper(lua_State *L);
int define_term(lua_State *L);

#endif
