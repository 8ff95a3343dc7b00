/* The rarer operations of the queue: growing a bucket, the heap of far values, and turning the
 * ring. */
#include "queue.h"

#include <stdlib.h>

/* On failure the array stays as it is, and the queue has failed. */
static void *grow(queue *q, void *items, size_t *capacity, size_t size)
{
    const size_t larger = 2 * *capacity + 64;
    void *more = realloc(items, larger * size);
    if (!more) {
        q->failed = true;
        return items;
    }
    *capacity = larger;
    return more;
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
    while (place > 0) {
        const size_t parent = (place - 1) / 2;
        if (!(q->far[parent].key > value)) break;
        q->far[place] = q->far[parent];
        place = parent;
    }
    q->far[place] = (far_entry){value, node};
}

static far_entry pop_far(queue *q)
{
    const far_entry first = q->far[0];
    const far_entry last = q->far[--q->far_count];
    size_t place = 0;
    while (2 * place + 1 < q->far_count) {
        size_t child = 2 * place + 1;
        child += child + 1 < q->far_count && q->far[child + 1].key < q->far[child].key;
        if (last.key <= q->far[child].key) break;
        q->far[place] = q->far[child];
        place = child;
    }
    q->far[place] = last;
    return first;
}

/* The emptied bucket's memory goes to the next that has none, so that only the few buckets near the
 * front hold any. */
static void retire_bucket(queue *q)
{
    bucket *emptied = &q->ring[q->current];
    q->in_ring -= q->taken;
    q->taken = 0;
    emptied->count = 0;
    for (size_t k = 1; k < RING && emptied->nodes; k++) {
        bucket *later = &q->ring[(q->current + k) % RING];
        if (later->nodes) continue;
        *later = *emptied;
        *emptied = (bucket){0};
    }
}

/* The ring turns by one bucket at a time, or if it is empty, leaps to the least far value. Far
 * values that it then covers move into it. */
bool queue_advance(queue *q)
{
    while (q->taken == q->ring[q->current].count && !q->failed) {
        retire_bucket(q);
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
