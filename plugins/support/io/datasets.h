/* A field and its statistics as a list of datasets, that is, of named arrays. In this form a
 * solution is saved to a file or sent to other ranks. docs/saving.md lists the names. */
#ifndef SUPPORT_DATASETS_H
#define SUPPORT_DATASETS_H

#include <hjlab.h>

/** The type of a dataset's values. */
typedef enum {
    DATASET_REAL,    /**< double */
    DATASET_INTEGER, /**< int64_t */
    DATASET_ID,      /**< hj_id */
    DATASET_FLAG,    /**< bool */
    DATASET_TEXT,    /**< the bytes of a text, with its final zero */
    DATASET_TYPES
} dataset_type;

/** A dataset. It does not own its data. */
typedef struct {
    const char *name;
    dataset_type type;
    int axes; /**< 0 for a single value */
    size_t shape[HJ_MAX_DIM];
    const void *data; /**< NULL for the coefficients, which the list holds as an hj_array */
} dataset_view;

/** A list of datasets; {0} is the empty one. After a failure to allocate, `pool.failed` is set and
 *  further additions do nothing. */
typedef struct {
    hj_pool pool;
    dataset_view *items;
    size_t count, capacity;
    void *by_name;          /**< an index of the items, as a tree of tsearch */
    hj_array *coefficients; /**< owned; it may be split over the ranks */
} dataset_list;

/** The name of the dataset whose values are in the list's `coefficients`. */
#define COEFFICIENTS "field/coefficients"

/** The size of a dataset, in values and in bytes. */
size_t dataset_count(const dataset_view *dataset);
size_t dataset_bytes(const dataset_view *dataset);

/** Append a dataset. Its name is copied, and its data is not. */
void datasets_add(dataset_list *list, dataset_view item);

/** The dataset of that name, or NULL. The pointer is valid until the next addition. */
const dataset_view *datasets_find(const dataset_list *list, const char *name);

void datasets_release(dataset_list *list);

/** Append the datasets of a field and of its statistics; either may be NULL. The list points into
 *  both, so they must outlive it. */
hj_status datasets_pack(dataset_list *list, const hj_field *u, const hj_record *statistics,
                        hj_error *err);

/** Make the field, and add the statistics to a record. Every dataset is checked, since it may come
 *  from a damaged file.
 *  @param out  the caller's to release; NULL if the list holds no field */
hj_status datasets_unpack(dataset_list *list, hj_field **out, hj_record *statistics, hj_error *err);

#endif
