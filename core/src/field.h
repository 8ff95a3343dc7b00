/* The inside of a field. */
#ifndef HJLAB_INTERNAL_FIELD_H
#define HJLAB_INTERNAL_FIELD_H

#include "internal.h"

#include <stdatomic.h>

struct hj_field {
    atomic_size_t references;
    hj_field_info info;
    hj_field_ops ops;
    void *state;
};

static inline bool hj_field_holds(const hj_field *u, size_t cell)
{
    return !u->ops.holds || u->ops.holds(u->state, cell);
}

static inline void hj_field_reduce(const hj_field *u, hj_reduction how, double *values,
                                   size_t count)
{
    if (u->ops.reduce) u->ops.reduce(u->state, how, values, count);
}

#endif
