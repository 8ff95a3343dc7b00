/* A priority queue of vertices, least key first. */
#ifndef SUPPORT_HEAP_H
#define SUPPORT_HEAP_H

#include <hjlab.h>

typedef struct {
    double key;
    hj_id item;
} heap_entry;

typedef struct {
    heap_entry *entries; /**< from 1 */
    hj_id *places;       /**< per item; 0 if it is not queued */
    size_t count;
} heap;

/** For items 0 to capacity - 1. Test the pool for failure. */
heap heap_create(hj_pool *pool, size_t capacity);

/** Queue an item, or lower its key. */
void heap_push(heap *self, hj_id item, double key);

/** Take the entry with the least key; there must be one. */
heap_entry heap_pop(heap *self);

static inline bool heap_holds(const heap *self, hj_id item)
{
    return self->places[item] != 0;
}

#endif
