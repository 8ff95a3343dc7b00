/* Arrays of doubles. A whole one holds its values, and a split one holds the team's handle. */
#include "internal.h"

#include <stdatomic.h>
#include <string.h>

struct hj_array {
    atomic_size_t references;
    hj_pool pool;
    size_t count;
    double *values;
    void *shared; /* the team's handle, if the array is split */
};

/* NULL if memory runs out. */
static hj_array *allocate(size_t count)
{
    hj_pool pool = {0};
    hj_array *array = hj_pool_take(&pool, 1, sizeof *array);
    double *values = hj_pool_take(&pool, count, sizeof *values);
    if (!array || !values) {
        hj_pool_release(&pool);
        return NULL;
    }
    *array = (hj_array){.references = 1, .pool = pool, .count = count, .values = values};
    return array;
}

hj_status hj_array_create(const double *values, size_t count, hj_array **out, hj_error *err)
{
    *out = allocate(count);
    if (!*out) return hj_no_memory(err);
    if (values) memcpy((*out)->values, values, count * sizeof *values);
    return HJ_OK;
}

hj_status hj_array_join(hj_array *slab, hj_array **out, hj_error *err)
{
    if (hj_team_ranks() == 1) {
        *out = hj_array_retain(slab);
        return HJ_OK;
    }
    *out = allocate(0);
    hj_status status = hj_team_agree(*out ? HJ_OK : hj_no_memory(err), err);
    if (status == HJ_OK && *out)
        status = hj_team()->share(slab, &(*out)->count, &(*out)->shared, err);
    if (status == HJ_OK) return HJ_OK;
    hj_array_release(*out);
    *out = NULL;
    return status;
}

hj_array *hj_array_retain(hj_array *array)
{
    if (array) array->references++;
    return array;
}

void hj_array_release(hj_array *array)
{
    if (!array || --array->references > 0) return;
    if (array->shared) hj_team()->unshare(array->shared);
    hj_pool_release(&array->pool);
}

size_t hj_array_count(const hj_array *array)
{
    return array->count;
}

double *hj_array_values(const hj_array *array)
{
    return array->shared ? NULL : array->values;
}

void hj_array_read(const hj_array *array, size_t first, size_t count, double *out)
{
    if (array->shared) hj_team()->read(array->shared, first, count, out);
    else memcpy(out, array->values + first, count * sizeof *out);
}
