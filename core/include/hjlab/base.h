/* Errors, and the types that every other header uses.
 *
 * Unless its contract says otherwise, every call of the library follows these rules:
 *  - Arguments are borrowed for the call, and pointers must not be NULL.
 *  - A call that returns hj_status fills `err` if it fails, and may fail with HJ_ERR_NOMEM.
 *  - A call that makes something puts it into `out`, for the caller to release; or NULL if it
 * fails.
 *  - hj_NOUN_retain takes a further reference and returns its argument, and hj_NOUN_release gives
 *    one up. Both accept NULL, and are for any thread.
 * The functions of this header cannot fail, and any thread may call them. */
#ifndef HJLAB_BASE_H
#define HJLAB_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HJ_API __attribute__((visibility("default")))
#define HJ_PRINTF(text, first) __attribute__((format(printf, text, first)))

/** Compile a function for several instruction sets; the best is chosen at run time. */
#if defined(__x86_64__) && !defined(__clang__)
#define HJ_SIMD_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define HJ_SIMD_CLONES
#endif

/** The axes that fixed arrays have room for. It is frozen; mesh.h tells how a box can have more. */
#define HJ_MAX_DIM 4

/** The number of a vertex, face or cell in a stored table. Counts are size_t. */
typedef uint32_t hj_id;
#define HJ_NONE UINT32_MAX

typedef enum {
    HJ_OK,
    HJ_ERR_ARG,         /**< bad input */
    HJ_ERR_NOMEM,       /**< out of memory, or refused because it would be */
    HJ_ERR_IO,          /**< a file or a child process failed */
    HJ_ERR_PLUGIN,      /**< a plugin is missing or breaks its contract */
    HJ_ERR_UNSUPPORTED, /**< sound input that this plugin does not handle */
    HJ_ERR_NUMERIC,     /**< a NaN, a singular matrix, an equation without solution */
    HJ_ERR_CALLBACK,    /**< a user's function raised an error */
    HJ_ERR_INTERRUPTED  /**< hj_interrupt was called */
} hj_status;

/** Filled by a call that fails. Never NULL; each thread passes its own. */
typedef struct {
    char message[2048];
} hj_error;

/** Replace the message. Numbers are written as in the "C" locale, and what does not fit is cut off.
 *  No argument of these three calls may point into `err`. */
HJ_API void hj_error_set(hj_error *err, const char *format, ...) HJ_PRINTF(2, 3);

/** Add to the end of a message that has been set. */
HJ_API void hj_error_append(hj_error *err, const char *format, ...) HJ_PRINTF(2, 3);

/** Add to its start, to say where the failure happened. */
HJ_API void hj_error_prepend(hj_error *err, const char *format, ...) HJ_PRINTF(2, 3);

/** Append the name nearest to a mistyped word, if one is near, and then the names.
 *  @param names  `count` of them; with none, the message stays as it is */
HJ_API void hj_error_suggest(hj_error *err, const char *word, const char *const *names,
                             size_t count);

/** Set the message and yield the status: `return hj_fail(err, HJ_ERR_ARG, "got %g", x);` */
#define hj_fail(err, status, ...) (hj_error_set(err, __VA_ARGS__), (hj_status)(status))
#define hj_no_memory(err) hj_fail(err, HJ_ERR_NOMEM, "out of memory")

/** Return at once if `call` fails. For functions that hold nothing to release. */
#define HJ_TRY(call)                                                                               \
    do {                                                                                           \
        const hj_status hj_tried = (call);                                                         \
        if (hj_tried != HJ_OK) return hj_tried;                                                    \
    } while (0)

/** A short text that is returned by value. */
typedef struct {
    char text[96];
} hj_label;

/** A point for a message, as "(0.5, 1)": pass `hj_point_label(dim, x).text` to "%s".
 *  @param x  `dim` coordinates. With more than HJ_MAX_DIM they get fewer digits, and the last ones
 *            may be left out. */
HJ_API hj_label hj_point_label(int dim, const double *x);

/** The version of the library, as "MAJOR.MINOR.PATCH". The text is static. */
HJ_API const char *hj_version(void);

#endif
