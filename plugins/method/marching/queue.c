#include "queue.h"

#include <stdlib.h>

static void *grow(queue *q, void *items, size_t *capacity, size_t size)
{
    void *more = realloc(items, (2 * *capacity + 64) * size);
    if (more) *capacity = 2 * *capacity + 64;
    else q->failed = true;
    return more ? more : items;
}

void queue_grow(queue *q, bucket *b)
{
    b->nodes = grow(q, b->nodes, &b->capacity, sizeof *b->nodes);
}

void queue_push_far(queue *q, hj_id node, double value)
{
    if (q->far_count == q->far_capacity) q->far = grow(q, q->far, &q->far_capacity, sizeof *q->far);
    if (q->failed) return;
    size_t place = q->far_count++;
    for (; place > 0 && q->far[(place - 1) / 2].key > value; place = (place - 1) / 2)
        q->far[place] = q->far[(place - 1) / 2];
    q->far[place] = (far_entry){value, node};
}

static far_entry pop_far(queue *q)
{
    const far_entry first = q->far[0], last = q->far[--q->far_count];
    size_t place = 0;
    for (size_t child = 1; child < q->far_count; place = child, child = 2 * child + 1) {
        child += child + 1 < q->far_count && q->far[child + 1].key < q->far[child].key;
        if (last.key <= q->far[child].key) break;
        q->far[place] = q->far[child];
    }
    q->far[place] = last;
    return first;
}

bool queue_advance(queue *q)
{
    while (q->taken == q->ring[q->current].count && !q->failed) {
        /* The emptied bucket's memory goes to the next that has none, so that only the few buckets
         * near the front hold any. */
        bucket *emptied = &q->ring[q->current];
        q->in_ring -= q->taken;
        q->taken = emptied->count = 0;
        for (size_t k = 1; k < RING && emptied->nodes; k++) {
            bucket *later = &q->ring[(q->current + k) % RING];
            if (later->nodes) continue;
            *later = *emptied;
            *emptied = (bucket){0};
        }
        if (q->in_ring == 0 && q->far_count == 0) return false;
        q->current = (q->current + 1) % RING;
        q->origin = q->in_ring ? q->origin + 1 / q->rate : q->far[0].key;
        while (q->far_count > 0 && queue_distance(q, q->far[0].key) < RING) {
            const far_entry entry = pop_far(q);
            queue_push(q, entry.node, entry.key);
        }
    }
    return !q->failed;
}

void queue_release(queue *q)
{
    for (size_t k = 0; k < RING; k++) free(q->ring[k].nodes);
    free(q->far);
}
