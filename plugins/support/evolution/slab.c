/* Sharing the layers of a state out among the ranks, and trading their halos. */
#include "slab.h"

bool slab_splits(size_t layers, size_t fewest)
{
    return layers >= 2 * fewest;
}

slab slab_make(size_t layers, size_t layer_size, size_t halo, size_t fewest, bool periodic)
{
    slab s = {.layers = layers, .layer_size = layer_size, .count = layers, .neighbours = {-1, -1}};
    const size_t ranks = (size_t)hj_team_ranks();
    if (ranks == 1) return s;
    const size_t rank = (size_t)hj_team_rank();
    const size_t busy = layers / fewest < ranks ? layers / fewest : ranks;
    s.first = rank < busy ? layers * rank / busy : layers;
    s.count = rank < busy ? layers * (rank + 1) / busy - s.first : 0;
    s.halo = s.count ? halo : 0;
    s.origin = (s.first - s.halo) * layer_size;
    if (s.count == 0) return s;
    if (periodic || rank > 0) s.neighbours[0] = (int)((rank + busy - 1) % busy);
    if (periodic || rank + 1 < busy) s.neighbours[1] = (int)((rank + 1) % busy);
    return s;
}

void slab_trade(const slab *s, double *values)
{
    const size_t count = s->halo * s->layer_size;
    double *begin = values + slab_begin(s);
    double *end = values + slab_end(s);
    const hj_halo halos[2] = {
        {.rank = s->neighbours[0], .count = count, .send = begin, .receive = begin - count},
        {.rank = s->neighbours[1], .count = count, .send = end - count, .receive = end}};
    hj_team_trade(halos);
}
