/* Records: named numbers and series, kept in the order of their making and in a tree by name. */
#include "internal.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static const double BEYOND_INT64 = 0x1p63;

typedef struct {
    hj_entry entry; /* first, so that an item is compared as its entry */
    double *values;
    size_t capacity;
} item;

struct hj_record {
    hj_pool pool;
    item **items; /* in the order of their making */
    size_t count;
    size_t capacity;
    void *by_name; /* a tree of tsearch */
};

hj_status hj_record_create(hj_record **out, hj_error *err)
{
    *out = calloc(1, sizeof **out);
    return *out ? HJ_OK : hj_no_memory(err);
}

static void leave_to_pool(void *unused)
{
    (void)unused;
}

void hj_record_release(hj_record *record)
{
    if (!record) return;
    tdestroy(record->by_name, leave_to_pool);
    hj_pool_release(&record->pool);
    free(record);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const hj_entry *)a)->name, ((const hj_entry *)b)->name);
}

static item *find_item(const hj_record *record, const char *name)
{
    item *const *node = tfind(&(hj_entry){.name = name}, &record->by_name, compare_names);
    return node ? *node : NULL;
}

/* With room for one value; NULL if memory runs out. */
static item *add_item(hj_record *record, const char *name)
{
    hj_pool *pool = &record->pool;
    if (record->count == record->capacity) {
        const size_t capacity = 2 * record->capacity + 8;
        item **items = hj_pool_take(pool, capacity, sizeof(item *));
        if (!items) return NULL;
        for (size_t i = 0; i < record->count; i++) items[i] = record->items[i];
        record->items = items;
        record->capacity = capacity;
    }
    item *it = hj_pool_take(pool, 1, sizeof *it);
    if (!it) return NULL;
    it->entry.name = hj_pool_string(pool, name);
    it->values = hj_pool_take(pool, 1, sizeof *it->values);
    it->capacity = 1;
    if (!it->entry.name || !it->values || !tsearch(it, &record->by_name, compare_names)) {
        pool->failed = true;
        return NULL;
    }
    record->items[record->count++] = it;
    return it;
}

void hj_record_put(hj_record *record, const char *name, hj_entry_type type, double value)
{
    item *it = find_item(record, name);
    if (!it) it = add_item(record, name);
    if (!it) return;
    const size_t kept = type == HJ_ENTRY_SERIES ? it->entry.count : 0;
    if (kept == it->capacity) {
        double *values = hj_pool_take(&record->pool, 2 * kept + 1, sizeof *values);
        if (!values) return;
        if (kept) memcpy(values, it->values, kept * sizeof *values);
        it->values = values;
        it->capacity = 2 * kept + 1;
    }
    if (type == HJ_ENTRY_COUNT && !(fabs(value) < BEYOND_INT64)) type = HJ_ENTRY_REAL;
    it->values[kept] = value;
    it->entry =
        (hj_entry){.name = it->entry.name, .type = type, .count = kept + 1, .values = it->values};
}

const hj_entry *hj_record_find(const hj_record *record, const char *name)
{
    const item *it = find_item(record, name);
    return it ? &it->entry : NULL;
}

double hj_record_get(const hj_record *record, const char *name)
{
    const hj_entry *entry = hj_record_find(record, name);
    return entry ? entry->values[entry->count - 1] : NAN;
}

const hj_entry *hj_record_entry(const hj_record *record, size_t index)
{
    return index < record->count ? &record->items[index]->entry : NULL;
}

hj_status hj_record_check(const hj_record *record, hj_error *err)
{
    return record->pool.failed ? hj_no_memory(err) : HJ_OK;
}
