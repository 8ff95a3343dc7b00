/* Nodes in nearly the order of their values: a ring of buckets, each first in, first out, and a
 * heap for values beyond the ring. A node is pushed again whenever its bucket changes, and the
 * caller skips the stale entries. */
#ifndef MARCHING_QUEUE_H
#define MARCHING_QUEUE_H

#include <hjlab.h>

enum { RING = 1024 }; /**< the number of buckets */

typedef struct {
    hj_id *nodes;
    size_t count, capacity;
} bucket;

/** A node whose value lies beyond the ring. */
typedef struct {
    double key;
    hj_id node;
} far_entry;

/** Start from {0}, and set `origin` to the least value and `rate` as wanted. */
typedef struct {
    double origin; /**< the value at which the current bucket begins */
    double rate;   /**< buckets per unit of value */
    bucket ring[RING];
    size_t current, taken; /**< the bucket being emptied, and how far */
    size_t in_ring;        /**< the entries of all buckets, with the `taken` ones */
    far_entry *far;        /**< a binary heap, with the least key first */
    size_t far_count, far_capacity;
    bool failed; /**< out of memory */
} queue;

/** The rare cases of queue_push, which are not inlined. */
void queue_push_far(queue *q, hj_id node, double value);
void queue_grow(queue *q, bucket *b);

void queue_release(queue *q);

/** Move on to the next bucket with something in it; false if there is none. */
bool queue_advance(queue *q);

/** How many buckets past the current one a value is. */
static inline double queue_distance(const queue *q, double value)
{
    return (value - q->origin) * q->rate;
}

/** A value below the current bucket goes into that one. */
static inline void queue_push(queue *q, hj_id node, double value)
{
    const double distance = queue_distance(q, value);
    if (distance >= RING) {
        queue_push_far(q, node, value);
        return;
    }
    bucket *b = &q->ring[(q->current + (size_t)(int)(distance > 0 ? distance : 0)) % RING];
    if (b->count == b->capacity) queue_grow(q, b);
    if (q->failed) return;
    b->nodes[b->count++] = node;
    q->in_ring++;
}

/** The node that will be popped after `ahead` others, or HJ_NONE if this bucket ends before. */
static inline hj_id queue_peek(const queue *q, size_t ahead)
{
    const bucket *b = &q->ring[q->current];
    return q->taken + ahead < b->count ? b->nodes[q->taken + ahead] : HJ_NONE;
}

/** The next node of the current bucket, or HJ_NONE. */
static inline hj_id queue_pop(queue *q)
{
    const bucket *b = &q->ring[q->current];
    return q->taken < b->count ? b->nodes[q->taken++] : HJ_NONE;
}

#endif
