/* The list of datasets: it grows by doubling, and finds a dataset by its name. */
#include "datasets.h"

#include <search.h>
#include <string.h>

size_t dataset_count(const dataset_view *dataset)
{
    size_t count = 1;
    for (int k = 0; k < dataset->axes; k++) count *= dataset->shape[k];
    return count;
}

size_t dataset_bytes(const dataset_view *dataset)
{
    static const size_t sizes[DATASET_TYPES] = {[DATASET_REAL] = sizeof(double),
                                                [DATASET_INTEGER] = sizeof(int64_t),
                                                [DATASET_ID] = sizeof(hj_id),
                                                [DATASET_FLAG] = sizeof(bool),
                                                [DATASET_TEXT] = sizeof(char)};
    return dataset_count(dataset) * sizes[dataset->type];
}

/* An entry of the index. It holds no pointer to its dataset, since the list moves as it grows. */
typedef struct {
    const char *name;
    size_t index;
} index_key;

static int compare_keys(const void *a, const void *b)
{
    return strcmp(((const index_key *)a)->name, ((const index_key *)b)->name);
}

static bool make_room(dataset_list *list)
{
    if (list->count < list->capacity) return true;
    const size_t capacity = 2 * list->capacity + 16;
    dataset_view *items = hj_pool_take(&list->pool, capacity, sizeof *items);
    if (!items) return false;
    if (list->count) memcpy(items, list->items, list->count * sizeof *items);
    list->items = items;
    list->capacity = capacity;
    return true;
}

void datasets_add(dataset_list *list, dataset_view item)
{
    if (!make_room(list)) return;
    item.name = hj_pool_string(&list->pool, item.name);
    const index_key *key =
        hj_pool_copy(&list->pool, &(index_key){item.name, list->count}, 1, sizeof *key);
    if (list->pool.failed) return;
    if (tsearch(key, &list->by_name, compare_keys)) list->items[list->count++] = item;
    else list->pool.failed = true;
}

const dataset_view *datasets_find(const dataset_list *list, const char *name)
{
    const index_key *const *node = tfind(&(index_key){.name = name}, &list->by_name, compare_keys);
    return node ? &list->items[(*node)->index] : NULL;
}

/* tdestroy wants a function that frees a key, but the keys belong to the pool. */
static void leave_to_pool(void *key)
{
    (void)key;
}

void datasets_release(dataset_list *list)
{
    tdestroy(list->by_name, leave_to_pool);
    hj_array_release(list->coefficients);
    hj_pool_release(&list->pool);
}
