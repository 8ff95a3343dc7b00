/* A state as layers across the last axis, of which each rank holds some that follow each other. */
#ifndef EVOLUTION_SLAB_H
#define EVOLUTION_SLAB_H

#include <hjlab.h>

/** A rank stores `halo` layers, then its own, then `halo` more. Without a team, the halo is 0. */
typedef struct {
    size_t layers, layer_size;
    size_t first, count, halo;
    size_t origin;     /**< from a place in the whole state to the rank's, modulo 2^64 */
    int neighbours[2]; /**< the ranks before and after, or -1 */
} slab;

/** Whether two or more ranks get at least `fewest` layers each. */
bool slab_splits(size_t layers, size_t fewest);

/** Ranks for which there are not `fewest` layers get none. */
slab slab_make(size_t layers, size_t layer_size, size_t halo, size_t fewest, bool periodic);

/** For a state that is never split. */
static inline slab slab_whole(size_t size)
{
    return (slab){.layers = 1, .layer_size = size, .count = 1, .neighbours = {-1, -1}};
}

/** The doubles that a rank stores, and where its own begin and end among them. */
static inline size_t slab_size(const slab *s)
{
    return (s->count + 2 * s->halo) * s->layer_size;
}

static inline size_t slab_begin(const slab *s)
{
    return s->halo * s->layer_size;
}

static inline size_t slab_end(const slab *s)
{
    return (s->halo + s->count) * s->layer_size;
}

/** Begin to fill the halos; hj_team_await ends it. */
void slab_trade(const slab *s, double *values);

#endif
