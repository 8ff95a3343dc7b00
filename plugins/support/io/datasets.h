/* A field and its statistics as a list of datasets, that is, of named arrays. In this form a
 * solution is saved to a file or sent to other ranks. docs/saving.md lists the names. */
#ifndef SUPPORT_DATASETS_H
#define SUPPORT_DATASETS_H

#include <hjlab.h>

/** The type of a dataset's values. */
typedef enum {
    PART_REAL,    /**< double */
    PART_INTEGER, /**< int64_t */
    PART_ID,      /**< hj_id */
    PART_FLAG,    /**< bool */
    PART_TEXT,    /**< the bytes of a text, with its final zero */
    PART_TYPES
} part_type;

/** A dataset. It does not own its data. */
typedef struct {
    const char *name;
    part_type type;
    int axes; /**< 0 for a single value */
    size_t shape[HJ_MAX_DIM];
    const void *data; /**< NULL for the coefficients, which the list holds as an hj_array */
} part;

/** A list of datasets; {0} is the empty one. After a failure to allocate, `pool.failed` is set and
 *  further additions do nothing. */
typedef struct {
    hj_pool pool;
    part *items;
    size_t count, capacity;
    void *by_name;          /**< an index of the items, as a tree of tsearch */
    hj_array *coefficients; /**< owned; it may be split over the ranks */
} parts;

/** The name of the dataset whose values are in the list's `coefficients`. */
#define COEFFICIENTS "field/coefficients"

/** The size of a dataset, in values and in bytes. */
size_t part_count(const part *dataset);
size_t part_bytes(const part *dataset);

/** Append a dataset. Its name is copied, and its data is not. */
void parts_add(parts *list, part item);

/** The dataset of that name, or NULL. The pointer is valid until the next addition. */
const part *parts_find(const parts *list, const char *name);

void parts_release(parts *list);

/** Append the datasets of a field and of its statistics; either may be NULL. The list points into
 *  both, so they must outlive it. */
hj_status parts_pack(parts *list, const hj_field *u, const hj_record *statistics, hj_error *err);

/** Make the field, and add the statistics to a record. Every dataset is checked, since it may come
 *  from a damaged file.
 *  @param out  the caller's to release; NULL if the list holds no field */
hj_status parts_unpack(parts *list, hj_field **out, hj_record *statistics, hj_error *err);

#endif
