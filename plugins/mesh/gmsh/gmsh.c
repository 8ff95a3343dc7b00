/* A mesh from a Gmsh file. */
#include "gmsh/client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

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

/* A text file as UTF-8 without its byte-order mark, whether it was saved so or as UTF-16. */
typedef struct {
    FILE *file;
    bool marked, wide, big_endian;
} source;

static source open_text(FILE *file)
{
    unsigned char start[3] = {0};
    const size_t got = fread(start, 1, sizeof start, file);
    source s = {file, .big_endian = start[0] == 0xfe && start[1] == 0xff};
    s.wide = s.big_endian || (start[0] == 0xff && start[1] == 0xfe);
    s.marked = s.wide || (got == 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0);
    fseek(file, s.wide ? 2 : s.marked ? 3 : 0, SEEK_SET);
    return s;
}

static long next_unit(const source *s)
{
    const int first = getc(s->file), second = getc(s->file);
    if (second == EOF) return -1;
    return s->big_endian ? first << 8 | second : second << 8 | first;
}

static void copy_text(const source *s, FILE *to)
{
    char buffer[1 << 16];
    for (size_t got; !s->wide && (got = fread(buffer, 1, sizeof buffer, s->file)) > 0;)
        fwrite(buffer, 1, got, to);
    for (long code; s->wide && (code = next_unit(s)) >= 0;) {
        if (code >> 10 == 0x36) code = 0x10000 + ((code & 0x3ff) << 10 | (next_unit(s) & 0x3ff));
        int extra = (code > 0x7f) + (code > 0x7ff) + (code > 0xffff);
        putc((int)(extra ? (0xff80 >> extra & 0xff) | code >> 6 * extra : code), to);
        while (extra-- > 0) putc((int)(0x80 | (code >> 6 * extra & 0x3f)), to);
    }
}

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
    const source text = open_text(file);
    if (script && !text.marked)
        return realpath(path, job->input) ? HJ_OK : hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    FILE *copy;
    HJ_TRY(gmsh_open_input(job, script ? "geo" : "msh", &copy, err));
    copy_text(&text, copy);
    HJ_TRY(gmsh_close_input(job, copy, err));
    if (ferror(file)) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    return script ? HJ_OK : check_header(job->input, err);
}

static hj_status load(const config *self, gmsh_job *job, hj_mesh **out, hj_error *err)
{
    struct stat about;
    if (stat(self->file, &about) != 0) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    if (!S_ISREG(about.st_mode))
        return hj_fail(err, HJ_ERR_IO, "it is %s",
                       S_ISDIR(about.st_mode) ? "a folder" : "not a file");
    if (about.st_size == 0) return hj_fail(err, HJ_ERR_IO, "the file is empty");
    const char *dot = strrchr(self->file, '.');
    const bool script = dot && strcasecmp(dot, ".geo") == 0;
    if (!script && self->size > 0)
        return hj_fail(err, HJ_ERR_ARG, "size is for .geo scripts; use mesh:refine() on a mesh");

    FILE *file = fopen(self->file, "rbe");
    if (!file) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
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
