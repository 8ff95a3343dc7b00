/* A mesh from a Gmsh file. The file is checked and, if need be, mended here; Gmsh then reads it in
 * a child process. */
#include "base/numbers.h"
#include "gmsh/client.h"
#include "io/user_file.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *file;
    double size, time_limit;
} config;

/* The bytes of memory that reading takes, per byte of the file. */
enum { MEMORY_PER_BYTE = 8 };

/* Two edges whose middles are closer than this share of the mesh's extent lie on each other. */
static const double SAME_PLACE = 1e-9;

static const hj_option options[] = {
    {.name = "file",
     .type = HJ_OPTION_PATH,
     .offset = offsetof(config, file),
     .doc = "a .msh file, or a .geo script, which is a program: run only those you trust",
     .required = true},
    {.name = "size",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, size),
     .doc = "for a script, the length of the edges (default: as the script says)",
     .allows = "(0, inf)"},
    GMSH_TIME_LIMIT_OPTION(config),
    {0}};

/* Gmsh runs as a script any file that does not begin like a mesh, whatever its name. */
static hj_status check_header(const char *path, hj_error *err)
{
    char first[32] = "";
    char second[64] = ""; /* the version, whether it is binary, and the bytes of a size */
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
    const long binary = strtol(rest, &rest, 10);
    const long word = strtol(rest, NULL, 10);
    if (binary && (version == 4 || word != 8))
        return hj_fail(
            err, HJ_ERR_UNSUPPORTED,
            "binary MSH %.1f%s cannot be read; save it again as ASCII, with the Gmsh that "
            "wrote it",
            version, word != 8 ? " with 4-byte sizes" : "");
    return HJ_OK;
}

/* Gmsh takes such a file for one line, and a comment then hides the rest. Zeros are of UTF-16. */
static bool first_line_ends_in_cr(FILE *file)
{
    int before = 0;
    int c = getc(file);
    while (c != EOF && c != '\n') {
        if (before == '\r' && c != '\r' && c != 0) break;
        if (c != 0) before = c;
        c = getc(file);
    }
    return before == '\r' && c != '\n';
}

/* Gmsh reads no byte-order mark; and of a last line without its end, only the first statement. */
static bool needs_mending(FILE *script)
{
    if (has_byte_order_mark(script)) return true;
    bool after_statement = false; /* this line has had a semicolon */
    bool more = false;            /* and more than spaces after it */
    for (int c; (c = getc(script)) != EOF;) {
        more = c != '\n' && (more || (after_statement && !isspace(c)));
        after_statement = c != '\n' && (after_statement || c == ';');
    }
    return more;
}

static hj_status copy_input(gmsh_job *job, FILE *file, bool script, hj_error *err)
{
    FILE *copy;
    HJ_TRY(gmsh_open_input(job, script ? "geo" : "msh", &copy, err));
    copy_as_utf8(file, copy);
    if (script) putc('\n', copy);
    HJ_TRY(gmsh_close_input(job, copy, err));
    if (ferror(file)) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    return script ? HJ_OK : check_header(job->input, err);
}

/* The middle of an edge on the boundary. It begins with its key, so `ascending` sorts it. */
typedef struct {
    double key;
    double x[2];
} edge_middle;

/* Gmsh leaves surfaces apart unless they share their curves, and each then has its own boundary
 * there. Such edges become neighbours when their middles are sorted along a direction with an
 * irrational slope, across which no straight boundary is likely to lie. */
static hj_status warn_of_cracks(const char *path, const hj_mesh_info *info, hj_pool *pool,
                                hj_error *err)
{
    size_t count = 0;
    for (size_t f = 0; f < info->face_count; f++) count += info->faces[f].cells[1] == HJ_NONE;
    edge_middle *middles = hj_pool_take(pool, count, sizeof *middles);
    if (!middles) return hj_no_memory(err);
    edge_middle *next = middles;
    for (const hj_face *face = info->faces; face < info->faces + info->face_count; face++) {
        if (face->cells[1] != HJ_NONE) continue;
        const double *a = info->cells->coordinates + 2 * (size_t)face->vertices[0];
        const double *b = info->cells->coordinates + 2 * (size_t)face->vertices[1];
        const double x = (a[0] + b[0]) / 2;
        const double y = (a[1] + b[1]) / 2;
        *next++ = (edge_middle){x + M_SQRT2 * y, {x, y}};
    }
    qsort(middles, count, sizeof *middles, ascending);
    for (size_t i = 1; i < count; i++) {
        const double *x = middles[i].x;
        const double *before = middles[i - 1].x;
        if (hypot(x[0] - before[0], x[1] - before[1]) > SAME_PLACE * info->extent) continue;
        hj_warn("%s: cells touch at %s but share no nodes, so there is a boundary between them; "
                "unless it is a crack, join the surfaces with Coherence",
                path, hj_point_label(2, x).text);
        break;
    }
    return HJ_OK;
}

static hj_status load(const config *self, gmsh_job *job, hj_mesh **out, hj_error *err)
{
    const bool script = has_extension(self->file, "geo");
    if (!script && self->size > 0)
        return hj_fail(err, HJ_ERR_ARG, "size is for .geo scripts; use mesh:refine() on a mesh");

    FILE *file;
    HJ_TRY(user_file_open(self->file, MEMORY_PER_BYTE, &file, err));
    if (first_line_ends_in_cr(file)) {
        fclose(file);
        return hj_fail(err, HJ_ERR_ARG, "its lines end in CR alone; save it with LF or CRLF");
    }
    /* A mesh is read from a copy, since Gmsh would also run a script NAME.opt found beside it. A
     * script is run where it is, for its includes, if it can be. */
    const bool copied = !script || needs_mending(file);
    hj_status status = HJ_OK;
    if (copied) status = copy_input(job, file, script, err);
    else if (!realpath(self->file, job->input))
        status = hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    fclose(file);
    HJ_TRY(status);
    status = gmsh_run(job, self->size, self->time_limit, err);
    if (status != HJ_OK && script && copied && strstr(err->message, "Unable to open"))
        hj_error_append(err, "; the script was run from a copy, so save it as UTF-8 without a "
                             "byte-order mark, and end its last line");
    HJ_TRY(status);
    if (*job->note) hj_note("%s: %s", self->file, job->note);
    HJ_TRY(hj_mesh_from_cells(&job->cells, out, err));
    status = warn_of_cracks(self->file, hj_mesh_describe(*out), &job->pool, err);
    if (status != HJ_OK) {
        hj_mesh_release(*out);
        *out = NULL;
    }
    return status;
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
