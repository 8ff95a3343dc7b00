/* A mesh from a Gmsh file. */
#include "gmsh/client.h"
#include "user_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *file;
    double size, time_limit;
} config;

static const hj_option options[] = {
    {"file", HJ_OPTION_PATH, offsetof(config, file),
     "a .msh file, or a .geo script, which is a program: run only those you trust",
     .required = true},
    {"size", HJ_OPTION_REAL, offsetof(config, size),
     "for a script, the length of the edges (default: as the script says)", .allows = "(0, inf)"},
    GMSH_TIME_LIMIT_OPTION(config),
    {0}};

/* Gmsh runs as a script any file that does not begin like a mesh, whatever its name. */
static hj_status check_header(const char *path, hj_error *err)
{
    char first[32] = "", second[64] = "";
    FILE *file = fopen(path, "rbe");
    const bool read =
        file && fgets(first, sizeof first, file) && fgets(second, sizeof second, file);
    if (file) fclose(file);
    if (!read || strncmp(first, "$MeshFormat", 11) != 0)
        return hj_fail(err, HJ_ERR_ARG,
                       "it is no Gmsh mesh, since it does not begin with $MeshFormat; save it from "
                       "Gmsh in format 4.1");
    char *rest;
    const double version = strtod(second, &rest);
    const long binary = strtol(rest, &rest, 10), word = strtol(rest, NULL, 10);
    if (binary && (version == 4 || word != 8))
        return hj_fail(
            err, HJ_ERR_UNSUPPORTED,
            "binary MSH %.1f%s cannot be read; save it again as ASCII, with the Gmsh that "
            "wrote it",
            version, word != 8 ? " with 4-byte sizes" : "");
    return HJ_OK;
}

/* A mesh is read from a copy, since Gmsh would also run a script NAME.opt found beside it. A script
 * is run where it is, for its includes, unless it has to be decoded first. */
static hj_status place_input(gmsh_job *job, const char *path, FILE *file, bool script,
                             hj_error *err)
{
    if (script && !has_byte_order_mark(file))
        return realpath(path, job->input) ? HJ_OK : hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    FILE *copy;
    HJ_TRY(gmsh_open_input(job, script ? "geo" : "msh", &copy, err));
    copy_as_utf8(file, copy);
    HJ_TRY(gmsh_close_input(job, copy, err));
    if (ferror(file)) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    return script ? HJ_OK : check_header(job->input, err);
}

static hj_status load(const config *self, gmsh_job *job, hj_mesh **out, hj_error *err)
{
    const bool script = has_extension(self->file, "geo");
    if (!script && self->size > 0)
        return hj_fail(err, HJ_ERR_ARG, "size is for .geo scripts; use mesh:refine() on a mesh");

    FILE *file;
    HJ_TRY(user_file_open(self->file, &file, err));
    const hj_status status = place_input(job, self->file, file, script, err);
    fclose(file);
    HJ_TRY(status);
    HJ_TRY(gmsh_run(job, self->size, self->time_limit, err));
    if (*job->note) hj_note("%s: %s", self->file, job->note);
    return hj_mesh_from_cells(&job->cells, out, err);
}

static hj_status build(const void *options_given, hj_mesh **out, hj_error *err)
{
    const config *self = options_given;
    gmsh_job job;
    hj_status status = gmsh_begin(&job, err);
    if (status == HJ_OK) status = load(self, &job, out, err);
    gmsh_end(&job);
    if (status != HJ_OK) hj_error_prepend(err, "cannot use '%s': ", self->file);
    return status;
}

static const hj_mesh_ops ops = {sizeof ops, build};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("mesh", "gmsh"),
    .doc = "a planar mesh from a Gmsh file\n"
           "Its groups are the physical groups, by name, or else by tag as a string.",
    .options = options, .config_size = sizeof(config), .ops = &ops};
