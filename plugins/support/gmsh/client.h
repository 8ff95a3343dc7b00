/* Running Gmsh in a child process, in a private folder; protocol.h says why.
 *
 * A mesh plugin begins a job, writes its input, runs it, takes the cells, and ends the job. */
#ifndef GMSH_CLIENT_H
#define GMSH_CLIENT_H

#include "base/child.h"

#include <limits.h>

/** The row of an option table for a plugin whose configuration has a `time_limit`. */
#define GMSH_TIME_LIMIT_OPTION(config)                                                             \
    {                                                                                              \
        .name = "time_limit", .type = HJ_OPTION_REAL, .offset = offsetof(config, time_limit),      \
        .doc = "stop Gmsh after this many seconds", .preset = "300", .allows = "(0, inf)"          \
    }

typedef struct {
    hj_pool pool;
    private_folder folder;
    char input[PATH_MAX]; /**< the file that Gmsh will open */
    hj_cells cells;       /**< its answer, which lives until the job ends */
    double *coordinates;  /**< the same array as in `cells`, for a caller that moves the vertices */
    const char *note;     /**< for the user; it may be empty */
} gmsh_job;

/** Make the folder. End the job afterwards, on failure too. */
hj_status gmsh_begin(gmsh_job *job, hj_error *err);
void gmsh_end(gmsh_job *job);

/** Create the input in the private folder; `extension` is "msh" or "geo". */
hj_status gmsh_open_input(gmsh_job *job, const char *extension, FILE **out, hj_error *err);
hj_status gmsh_close_input(gmsh_job *job, FILE *input, hj_error *err);

/** Run Gmsh on the input, and fill job->cells.
 *  @param size        of the cells, for a script; 0 keeps its own
 *  @param time_limit  in seconds */
hj_status gmsh_run(gmsh_job *job, double size, double time_limit, hj_error *err);

/** Parse the child's reply into job->cells. Nothing in it is trusted. */
hj_status gmsh_read_reply(gmsh_job *job, FILE *reply, hj_error *err);

#endif
