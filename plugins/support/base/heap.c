/* A binary heap: the entry at place k has its children at 2k and 2k + 1, and no greater key. */
#include "heap.h"

heap heap_create(hj_pool *pool, size_t capacity)
{
    return (heap){.entries = hj_pool_take(pool, capacity + 1, sizeof(heap_entry)),
                  .places = hj_pool_take(pool, capacity, sizeof(hj_id))};
}

static void put(heap *self, size_t place, heap_entry entry)
{
    self->entries[place] = entry;
    self->places[entry.item] = (hj_id)place;
}

void heap_push(heap *self, hj_id item, double key)
{
    size_t place = self->places[item];
    if (place && self->entries[place].key <= key) return;
    if (!place) place = ++self->count;
    for (; place > 1 && self->entries[place / 2].key > key; place /= 2)
        put(self, place, self->entries[place / 2]);
    put(self, place, (heap_entry){key, item});
}

heap_entry heap_pop(heap *self)
{
    const heap_entry first = self->entries[1];
    const heap_entry last = self->entries[self->count--];
    size_t place = 1;
    for (size_t child = 2; child <= self->count; place = child, child *= 2) {
        child += child < self->count && self->entries[child + 1].key < self->entries[child].key;
        if (last.key <= self->entries[child].key) break;
        put(self, place, self->entries[child]);
    }
    put(self, place, last);
    self->places[first.item] = 0;
    return first;
}
