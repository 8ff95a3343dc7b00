/* A field and its figures as a list of named arrays, to be saved or sent. docs/saving.md has the
 * names. */
#ifndef SUPPORT_PARTS_H
#define SUPPORT_PARTS_H

#include <hjlab.h>

/** double, int64_t, hj_id, bool, and the bytes of a text with its final zero. */
typedef enum { PART_REAL, PART_INTEGER, PART_ID, PART_FLAG, PART_TEXT, PART_TYPES } part_type;

typedef struct {
    const char *name;
    part_type type;
    int axes; /**< 0 for a lone value */
    size_t shape[HJ_MAX_DIM];
    const void *data; /**< NULL for the coefficients */
} part;

/** Start from {0}. After a failure to allocate, `pool.failed` is set and more calls do nothing. */
typedef struct {
    hj_pool pool;
    part *items;
    size_t count, capacity;
    void *by_name;          /**< a tree of tsearch */
    hj_array *coefficients; /**< owned */
} parts;

#define COEFFICIENTS "field/coefficients"

size_t part_count(const part *p);
size_t part_bytes(const part *p);

/** The name is copied, and the data is not. */
void parts_add(parts *list, part item);
const part *parts_find(const parts *list, const char *name);
void parts_release(parts *list);

/** The list points into the field and the figures; either may be NULL. */
hj_status parts_pack(parts *list, const hj_field *u, const hj_record *figures, hj_error *err);

/** Check everything, since it may come from a file. `out` is NULL if there is no field. */
hj_status parts_unpack(parts *list, hj_field **out, hj_record *figures, hj_error *err);

#endif
