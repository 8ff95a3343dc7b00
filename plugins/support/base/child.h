/* Running another program, in a private folder, so that no file and no process is left behind. */
#ifndef SUPPORT_CHILD_H
#define SUPPORT_CHILD_H

#include <hjlab.h>

#include <limits.h>

/** A folder under TMPDIR. A short file name still fits into a path after it. */
typedef struct {
    char path[PATH_MAX - 32];
} private_folder;

hj_status private_folder_make(private_folder *folder, hj_error *err);

/** With all that is in it. Making it may have failed. */
void private_folder_remove(const private_folder *folder);

typedef struct {
    const char *name;             /**< for messages */
    char *const *arguments;       /**< the first is looked for on PATH */
    const private_folder *folder; /**< its HOME and its TMPDIR */
    /** Called while the child runs; an error stops it. */
    hj_status (*watch)(const void *context, double seconds, hj_error *err);
    const void *context;
} child_job;

/** Wait until it has ended, and end whatever it has started. It reads and prints nothing.
 *  @return HJ_ERR_IO unless it exits with status 0 */
hj_status child_run(const child_job *job, hj_error *err);

#endif
