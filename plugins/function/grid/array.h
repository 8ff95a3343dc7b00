/* Arrays of numbers from files. */
#ifndef GRID_ARRAY_H
#define GRID_ARRAY_H

#include <hjlab.h>

/** In C's order: the last index is the fastest. */
typedef struct {
    int rank;
    size_t shape[HJ_MAX_DIM];
    double *values;
    bool named_columns; /**< a header of words stood above them */
} array;

typedef struct {
    int skip;     /**< lines before the numbers; negative to find out */
    char decimal; /**< '.' or ','; 0 to find out */
} csv_settings;

/** @param text  UTF-8, with a zero after its `size` bytes; it is cut up in place */
hj_status read_csv(char *text, size_t size, csv_settings settings, hj_pool *pool, array *out,
                   hj_error *err);
hj_status read_npy(const unsigned char *bytes, size_t size, hj_pool *pool, array *out,
                   hj_error *err);

#endif
