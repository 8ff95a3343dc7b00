/* math.random within the functions that a solver calls.
 *
 * Which points a function is called at, and in what order, depends on the ranks and on checkpoints.
 * So each call draws from a stream of its own, seeded by its point, the scenario's generator and
 * the number of solves since math.randomseed. The scenario's generator is left as it was. */
#ifndef HJLAB_RANDOM_H
#define HJLAB_RANDOM_H

#include "binding.h"

/** The state of Lua 5.4's generator, xoshiro256**. */
enum { RANDOM_WORDS = 4 };

typedef struct {
    uint64_t *words; /**< Lua's own */
    uint64_t solves;
    uint64_t calls;  /**< of minimizers written in Lua, in this solve */
    bool one_stream; /**< calls get no streams of their own */
} generator;

/** What to put back after functions have drawn numbers. */
typedef struct {
    uint64_t words[RANDOM_WORDS];
    uint64_t solves;
} generator_mark;

/** Find the state of math.random, and make math.randomseed restart the count of solves. A second
 *  call does nothing. */
void open_random(lua_State *L);

/** The generator of this Lua state. It raises no error, and needs one free place on the stack. */
generator *generator_of(lua_State *L);

/** Note where the generator stands, and put it back there. */
generator_mark generator_save(const generator *g);
void generator_restore(generator *g, const generator_mark *mark);

/** Count a solve that begins. */
void generator_count_solve(generator *g);

/** What the generator and the count of solves are now, as one number. */
uint64_t generator_key(const generator *g);

/** Begin the stream that belongs to a key and some numbers. */
void generator_seed(generator *g, uint64_t key, const double *numbers, int count);

#endif
