/* Output files. The extension chooses the writer. */
#ifndef HJLAB_WRITER_H
#define HJLAB_WRITER_H

#include "field.h"
#include "record.h"

#include <stdio.h>

/** What to write. */
typedef struct {
    size_t size;
    const hj_mesh *mesh;      /**< may be left out if there is a field */
    const hj_field *field;    /**< NULL for a mesh alone */
    const hj_record *figures; /**< optional statistics, for the formats that can be read back */
} hj_subject;

/** Where to write it. The core checks the stream for errors, closes it and delivers the file. */
typedef struct {
    FILE *stream;
    const char *path;      /**< of the temporary file, for libraries that open it themselves */
    const char *extension; /**< in lower case, without the dot */
} hj_target;

/** Plugins of kind "writer". They run in the "C" locale. */
typedef struct {
    size_t size;
    const char *extensions; /**< "png svg pdf"; NULL if it takes any file, and no subject */
    /** Write to the target, and leave its stream open. */
    hj_status (*write)(const void *config, const hj_subject *subject, const hj_target *target,
                       hj_error *err);
    /** Optional: read a file back. Leave `out` NULL if the file holds only a record. On failure the
     * core releases it. */
    hj_status (*read)(const char *path, hj_field **out, hj_record *figures, hj_error *err);
} hj_writer_ops;

/** Find the writer for a file's extension, in small or capital letters.
 *  @param out  receives a descriptor, as from hj_plugin_find
 *  @return HJ_ERR_ARG if there is none, with the extensions that there are
 *  Threads: as hj_plugin_find. */
HJ_API hj_status hj_writer_find(const char *path, const hj_plugin **out, hj_error *err);

/** Write a file, and make its folders. On failure an earlier file of that name is untouched. Links
 *  are followed, and an earlier file keeps its owner and permissions.
 *  @param writer  an object of kind "writer"
 *  @return HJ_ERR_ARG if the extension is not the writer's, or there is nothing to write;
 *          HJ_ERR_UNSUPPORTED if it does not understand a word of the mesh; HJ_ERR_IO;
 *          HJ_ERR_INTERRUPTED; or the writer's failure
 *  Threads: not for worker threads. In a team all ranks call it, and rank 0 writes. */
HJ_API hj_status hj_write(const hj_object *writer, const hj_subject *subject, const char *path,
                          hj_error *err);

/** Read a file back, by the writer for its extension.
 *  @param out      receives the field; NULL also if the file holds only a record
 *  @param figures  receives the entries of that record; unspecified on failure
 *  @return HJ_ERR_ARG if that format cannot be read back; HJ_ERR_UNSUPPORTED if the mesh carries a
 *          word that was not given to hj_allow; or the writer's failure on a missing or damaged
 * file Threads: not for worker threads. In a team each rank reads all of it. */
HJ_API hj_status hj_read(const char *path, hj_field **out, hj_record *figures, hj_error *err);

#endif
