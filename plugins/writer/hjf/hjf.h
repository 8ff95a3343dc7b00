/* Saved solutions: the datasets of a field, in an HDF5 file. docs/saving.md has the format.
 *
 * HDF5 has checksums for its own structures from its format of 1.8 on. Its checksum for data passes
 * a block of zeros, so each dataset has a CRC-32 instead. */
#ifndef HJF_H
#define HJF_H

#include "io/datasets.h"

#include <hdf5.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checksums are of little-endian bytes");

#define HJF_VERSION_NAME "hjf_version"
enum { HJF_VERSION = 1 };

/** The members of hj_writer_ops. */
hj_status hjf_write(const void *config, const hj_subject *subject, const hj_target *target,
                    hj_error *err);
hj_status hjf_read(const char *path, hj_field **out, hj_record *statistics, hj_error *err);

/** The properties to open a file with. HDF5 then prints nothing, loads no plugins of its own, and
 *  takes no locks, which network file systems may lack. */
hid_t hjf_access(void);

/** The type in which numbers are stored. A text has a type of its own length. */
hid_t hjf_type(dataset_type type);

/** Read or write some rows, along the first axis, of the coefficients. */
bool hjf_move_rows(hid_t dataset, const dataset_view *p, size_t first, size_t count, double *values,
                   bool writing);

/** How many rows to move at a time. */
size_t hjf_rows_at_once(const dataset_view *p);

/** Close any kind of identifier; one that failed to open is passed over. */
bool hjf_close(hid_t id);

#endif
