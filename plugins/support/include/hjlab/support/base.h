/* The support library's basics: loops over threads, and fields from values.
 *
 * The support library is static. It is linked into a plugin, as hjlab::support in CMake or as
 * hjlab-support in pkg-config, and calls nothing but the core. Its structs may grow from release to
 * release, so initialize them by the names of their members. */
#ifndef HJLAB_SUPPORT_BASE_H
#define HJLAB_SUPPORT_BASE_H

#include <hjlab.h>

/** The most items that one call of a loop's body gets. Arrays of this length fit on the stack. */
enum { HJ_CHUNK = 256 };

/** Do the items from `first` to `first + count - 1`. It may be called again for a chunk that has
 *  failed. */
typedef hj_status hj_chunk_body(const void *context, size_t first, size_t count, hj_error *err);

/** Run `body` on the items from 0 to count - 1, in chunks, on hj_threads() threads if there are
 *  enough chunks to share. The chunks do not depend on the number of threads.
 *  @param serial  stay on the calling thread, as a binding that is serial demands
 *  @return the error of the first chunk to fail; later chunks may have run all the same */
hj_status hj_parallel_chunks(size_t count, bool serial, hj_chunk_body *body, const void *context,
                             hj_error *err);

/** Make a field from its coefficients.
 *  @param info    with the mesh, the degree and the basis; `coefficients` is ignored
 *  @param values  copied
 *  @param out     the caller's to release
 *  @return HJ_ERR_ARG if the basis needs another number of values, or does not fit the mesh */
hj_status hj_field_from_values(hj_field_info info, const double *values, size_t count,
                               hj_field **out, hj_error *err);

#endif
