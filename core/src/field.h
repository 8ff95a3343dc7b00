/* The inside of a field. */
#ifndef HJLAB_INTERNAL_FIELD_H
#define HJLAB_INTERNAL_FIELD_H

#include "batch.h"
#include "mesh/mesh.h"

#include <stdatomic.h>

struct hj_field {
    atomic_size_t references;
    hj_field_info info;
    hj_field_ops ops; /* without `eval` if the mesh has too many axes for it */
    void *state;
    hj_pool pool; /* of a basis */
};

/** hj_field_compute, for a cell and batches that are known to be sound. */
hj_status hj_field_compute_unchecked(const hj_field *u, size_t cell, const hj_inputs *in,
                                     const hj_outputs *out, hj_error *err);

#endif
