/* The plugin's side of a Gmsh job: it writes the input, starts the child, and watches its time and
 * memory. reply.c reads the answer. */
#include "client.h"
#include "protocol.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <string.h>

/* Gmsh is stopped when the memory left falls to this, before the system kills something. */
static const double LEAST_MEMORY = 1e8;

/* In seconds. The memory is read only once a job has run for a while, and then only in the first
 * moments of each period, as the child is watched far more often than that. */
static const double FIRST_READING = 1;
static const double READING_PERIOD = 0.1;
static const double READING_WINDOW = 0.005;

hj_status gmsh_begin(gmsh_job *job, hj_error *err)
{
    *job = (gmsh_job){0};
    return private_folder_make(&job->folder, err);
}

void gmsh_end(gmsh_job *job)
{
    private_folder_remove(&job->folder);
    hj_pool_release(&job->pool);
}

static hj_status cannot_write(const gmsh_job *job, hj_error *err)
{
    return hj_fail(err, HJ_ERR_IO, "cannot write %s: %s", job->input, strerror(errno));
}

hj_status gmsh_open_input(gmsh_job *job, const char *extension, FILE **out, hj_error *err)
{
    snprintf(job->input, sizeof job->input, "%s/input.%s", job->folder.path, extension);
    *out = fopen(job->input, "wbe");
    return *out ? HJ_OK : cannot_write(job, err);
}

hj_status gmsh_close_input(gmsh_job *job, FILE *input, hj_error *err)
{
    const bool written = !ferror(input);
    return fclose(input) == 0 && written ? HJ_OK : cannot_write(job, err);
}

/* The child is installed beside the plugin that this file is linked into. */
static hj_status find_child(char path[PATH_MAX], hj_error *err)
{
    static const char anchor = 0;
    Dl_info self;
    if (!dladdr(&anchor, &self) || !strrchr(self.dli_fname, '/'))
        return hj_fail(err, HJ_ERR_PLUGIN, "cannot find the folder of " GMSH_CHILD_NAME);
    const int length = (int)(strrchr(self.dli_fname, '/') - self.dli_fname);
    snprintf(path, PATH_MAX, "%.*s/" GMSH_CHILD_NAME, length, self.dli_fname);
    return HJ_OK;
}

static hj_status watch(const void *context, double seconds, hj_error *err)
{
    const double time_limit = *(const double *)context;
    if (seconds >= time_limit)
        return hj_fail(err, HJ_ERR_IO,
                       "Gmsh did not finish in %g s; see that no curves cross, and raise "
                       "time_limit, or mesh coarsely and call mesh:refine()",
                       time_limit);
    const bool reading_is_due =
        seconds > FIRST_READING && fmod(seconds, READING_PERIOD) < READING_WINDOW;
    if (reading_is_due && hj_memory_available() < LEAST_MEMORY)
        return hj_fail(err, HJ_ERR_NOMEM, "Gmsh has used up the memory; use a coarser mesh");
    return hj_poll("Gmsh", seconds / time_limit, err);
}

hj_status gmsh_run(gmsh_job *job, double size, double time_limit, hj_error *err)
{
    char program[PATH_MAX], path[PATH_MAX], size_text[32], memory_text[32];
    HJ_TRY(find_child(program, err));
    snprintf(path, sizeof path, "%s/reply", job->folder.path);
    snprintf(size_text, sizeof size_text, "%.17g", size);
    snprintf(memory_text, sizeof memory_text, "%g", hj_memory_available());
    char *const arguments[] = {program, job->input, path, size_text, memory_text, NULL};
    const child_job child = {.name = "Gmsh",
                             .arguments = arguments,
                             .folder = &job->folder,
                             .watch = watch,
                             .context = &time_limit};
    HJ_TRY(child_run(&child, err));
    FILE *reply = fopen(path, "rbe");
    if (!reply)
        return hj_fail(err, HJ_ERR_IO,
                       "Gmsh ended without a mesh; remove any Exit from the script");
    const hj_status status = gmsh_read_reply(job, reply, err);
    fclose(reply);
    return status;
}
