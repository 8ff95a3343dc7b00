/* NumPy's format: a magic string, a version, the length of a header that is a Python dict, the
 * header, and the data. Only plain numbers are read; nothing is ever unpickled. */
#include "names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Places in the file: the major version follows the magic string, and the header's length follows
 * the two bytes of the version. That length has at most four bytes. */
enum { VERSION_AT = 6, LENGTH_AT = 8, SHORTEST_FILE = LENGTH_AT + 4 };

typedef struct {
    char kind;   /* b, i, u or f: boolean, integer, unsigned or floating */
    size_t size; /* in bytes */
    bool big_endian;
    bool fortran; /* the first index is the fastest */
} number_format;

/* The text after a key of the header, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static bool is_real_number(const number_format *format)
{
    if (!format->kind) return false;
    if (format->size == 1) return strchr("biu", format->kind) != NULL;
    return strchr("iuf", format->kind) &&
           (format->size == 2 || format->size == 4 || format->size == 8);
}

/* A plain type is a quoted byte order, kind and size, such as '<f8'. Axes of length 1 are dropped
 * from the shape, whose numbers may end in an L. */
static hj_status read_header(const char *header, number_format *format, sheet *out, hj_error *err)
{
    const char *type = value_of(header, "descr");
    const char *shape = value_of(header, "shape");
    if (strlen(type) > 4 && strchr("'\"", type[0]) && strchr("<>|=", type[1]) && type[4] == type[0])
        *format = (number_format){.kind = type[2],
                                  .size = (size_t)(type[3] - '0'),
                                  .big_endian = type[1] == '>',
                                  .fortran = *value_of(header, "fortran_order") == 'T'};
    if (!is_real_number(format))
        return hj_fail(err, HJ_ERR_ARG,
                       "its type, %.*s, is not a real number; save array.astype(float)",
                       (int)strcspn(type, ","), type);
    for (char *end; *shape == '(' || *shape == ','; shape = end + strspn(end, "L ")) {
        const size_t size = strtoull(shape + 1, &end, 10);
        if (end == shape + 1) break;
        if (size == 0) return hj_fail(err, HJ_ERR_ARG, "it holds no values");
        if (size == 1) continue;
        if (out->rank == HJ_MAX_DIM)
            return hj_fail(err, HJ_ERR_ARG, "it has more than %d axes", HJ_MAX_DIM);
        out->shape[out->rank++] = size;
    }
    return HJ_OK;
}

/* The magnitude of an IEEE number of 2, 4 or 8 bytes; NaN if it is not finite. After the sign come
 * an exponent e and f bits of fraction. The value is 1.fraction times 2^(e - bias), or if e is 0,
 * 0.fraction times 2^(1 - bias). */
static double float_magnitude(uint64_t bits, size_t size)
{
    static const int FRACTION_BITS[] = {[2] = 10, [4] = 23, [8] = 52};
    static const int GREATEST_EXPONENT[] = {[2] = 31, [4] = 255, [8] = 2047};
    const int fraction_bits = FRACTION_BITS[size];
    const int greatest = GREATEST_EXPONENT[size];
    const int bias = greatest / 2;
    const int exponent = (int)(bits >> fraction_bits) & greatest;
    if (exponent == greatest) return NAN;
    const uint64_t one = (uint64_t)1 << fraction_bits;
    const uint64_t digits = (bits & (one - 1)) | (exponent ? one : 0);
    return ldexp((double)digits, (exponent ? exponent : 1) - bias - fraction_bits);
}

/* One number, in the file's byte order. Negative integers are in two's complement. */
static double decode(const number_format *format, const unsigned char *bytes)
{
    uint64_t bits = 0;
    for (size_t k = 0; k < format->size; k++)
        bits = bits << 8 | bytes[format->big_endian ? k : format->size - 1 - k];
    const bool negative = bytes[format->big_endian ? 0 : format->size - 1] >> 7;
    if (format->kind == 'i' && negative)
        return -(double)(~bits & UINT64_MAX >> (64 - 8 * format->size)) - 1;
    if (format->kind != 'f') return (double)bits;
    const double magnitude = float_magnitude(bits, format->size);
    return negative ? -magnitude : magnitude;
}

/* Where value i of an array in C's order lies, if the array is stored in Fortran's. */
static size_t fortran_place(const sheet *s, size_t i)
{
    size_t place = 0;
    for (int d = s->rank - 1; d >= 0; d--) {
        place = place * s->shape[d] + i % s->shape[d];
        i /= s->shape[d];
    }
    return place;
}

static hj_status keep_columns(const settings *given, hj_pool *pool, sheet *s, hj_error *err)
{
    if (s->rank != 2)
        return hj_fail(err, HJ_ERR_ARG, "it holds a %d-D array, which has no columns", s->rank);
    size_t *places, count;
    HJ_TRY(choose_columns(given, &s->names, s->shape[1], pool, &places, &count, err));
    double *kept = hj_pool_take(pool, s->shape[0], count * sizeof *kept);
    if (!kept) return hj_no_memory(err);
    for (size_t row = 0; row < s->shape[0]; row++)
        for (size_t k = 0; k < count; k++)
            kept[row * count + k] = s->values[row * s->shape[1] + places[k]];
    s->values = kept;
    s->row_labels = LABELS_NONE;
    s->shape[1] = count;
    return HJ_OK;
}

/* The corner between two margins of labels may be anything. */
static hj_status check_finite(const sheet *s, hj_error *err)
{
    const bool has_corner = s->row_labels >= LABELS_NAMES && s->column_labels >= LABELS_NAMES;
    const size_t count = sheet_size(s);
    for (size_t i = has_corner; i < count; i++)
        if (!isfinite(s->values[i]))
            return hj_fail(
                err, HJ_ERR_ARG,
                "value %zu, counting from 0 along the rows, is not finite; use 0 for an obstacle",
                i);
    return HJ_OK;
}

hj_status read_npy(const unsigned char *bytes, size_t size, const settings *given, hj_pool *pool,
                   sheet *out, hj_error *err)
{
    if (size < SHORTEST_FILE || memcmp(bytes, "\x93NUMPY", 6) != 0)
        return hj_fail(err, HJ_ERR_ARG, "it is not in NumPy's .npy format%s",
                       size > 2 && memcmp(bytes, "PK", 2) == 0
                           ? ", but a zip archive; use numpy.save, not savez"
                           : "");
    const size_t width = bytes[VERSION_AT] == 1 ? 2 : 4; /* of the header's length */
    const size_t length =
        (size_t)decode(&(number_format){.kind = 'u', .size = width}, bytes + LENGTH_AT);
    if (length > size - LENGTH_AT - width)
        return hj_fail(err, HJ_ERR_ARG, "its header is cut short");
    char *header = hj_pool_take(pool, length + 1, 1);
    if (!header) return hj_no_memory(err);
    memcpy(header, bytes + LENGTH_AT + width, length);
    number_format format = {0};
    *out = (sheet){.row_labels = (label_kind)given->row_labels,
                   .column_labels = (label_kind)given->column_labels};
    HJ_TRY(read_header(header, &format, out, err));

    const unsigned char *data = bytes + LENGTH_AT + width + length;
    double count = 1;
    for (int d = 0; d < out->rank; d++) count *= (double)out->shape[d];
    if (count * (double)format.size > (double)(bytes + size - data))
        return hj_fail(err, HJ_ERR_ARG, "it is cut short: its header promises %.0f values", count);
    out->values = hj_pool_take(pool, (size_t)count, sizeof *out->values);
    if (!out->values) return hj_no_memory(err);
    for (size_t i = 0; i < (size_t)count; i++) {
        const size_t place = format.fortran ? fortran_place(out, i) : i;
        out->values[i] = decode(&format, data + format.size * place);
    }
    if (given->columns) HJ_TRY(keep_columns(given, pool, out, err));
    return check_finite(out, err);
}
