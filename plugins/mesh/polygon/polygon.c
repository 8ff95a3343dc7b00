/* A polygon with holes and lines, meshed by Gmsh. */
#include "drawing.h"
#include "gmsh/client.h"
#include "gmsh/protocol.h"
#include "grading.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const hj_value *points, *holes, *lines;
    double size, time_limit;
} config;

enum { DEFAULT_CELLS_ACROSS = 32 };

/* In units of the size. Gmsh's longest edges are about 1.4, unless it has given up. */
static const double LONGEST_EDGE = 2;

/* The areas of the mesh and of the polygon may differ by this share, for the rounding of points. */
static const double AREA_TOLERANCE = 1e-6;

static const hj_option options[] = {
    {.name = "points",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, points),
     .doc = "the corners in order: { {x, y}, ... }",
     .depth = 2,
     .required = true},
    {.name = "holes",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, holes),
     .doc = "polygons to cut out",
     .depth = 3},
    {.name = "lines",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, lines),
     .doc = "polylines that the mesh follows; they may cross each other and meet the boundary",
     .depth = 3},
    {.name = "size",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, size),
     .doc =
         "the length of the edges, away from shorter sides (default: 1/32 of the polygon's extent)",
     .allows = "(0, inf)"},
    GMSH_TIME_LIMIT_OPTION(config),
    {0}};

/* The segments written so far, in a list per lower end: paths may share them. */
typedef struct {
    size_t other_end, older;
} segment;

typedef struct {
    FILE *script;
    segment *segments; /* from 1, as Gmsh numbers them */
    size_t *newest;    /* per point: the last segment whose lower end it is; 0 for none */
    size_t count;
} script_writer;

/* Write a segment unless it is there already, and return its number. */
static size_t write_segment(script_writer *w, size_t a, size_t b)
{
    const size_t lower = a < b ? a : b;
    const size_t upper = a < b ? b : a;
    for (size_t s = w->newest[lower]; s; s = w->segments[s].older)
        if (w->segments[s].other_end == upper) return s;
    w->segments[++w->count] = (segment){upper, w->newest[lower]};
    w->newest[lower] = w->count;
    fprintf(w->script, "Line(%zu) = {%zu, %zu};\n", w->count, a + 1, b + 1);
    return w->count;
}

/* `numbers` is room for those of the segments of one path. */
static void write_script(const drawing *d, double size, script_writer *w, size_t *numbers)
{
    for (size_t i = 0; i < d->point_count; i++)
        fprintf(w->script, "Point(%zu) = {%.17g, %.17g, 0, %.12g};\n", i + 1, d->points[i][0],
                d->points[i][1], size);
    size_t in_loops = 0; /* the number of segments that bound the domain */
    for (size_t k = 0; k < d->path_count; k++) {
        const path *p = &d->paths[k];
        for (size_t i = 1; i < p->count; i++)
            numbers[i] = write_segment(w, p->points[i - 1], p->points[i]);
        fprintf(w->script, "Physical Curve(\"%s\") = {", p->name);
        for (size_t i = 1; i < p->count; i++)
            fprintf(w->script, "%s%zu", i > 1 ? ", " : "", numbers[i]);
        fputs("};\n", w->script);
        if (!p->closed) continue;
        fprintf(w->script, "Curve Loop(%zu) = {%zu:%zu};\n", k + 1, numbers[1], w->count);
        in_loops = w->count;
    }
    fprintf(w->script, "Plane Surface(1) = {1:%zu};\n", d->loop_count);
    /* In one statement, since Gmsh goes through the whole model for each. */
    if (w->count > in_loops)
        fprintf(w->script, "Line{%zu:%zu} In Surface{1};\n", in_loops + 1, w->count);
}

/* Back to the user's coordinates. Gmsh numbers the nodes at points first, and they get back the
 * very values that were given. */
static void restore_coordinates(const drawing *d, gmsh_job *job)
{
    for (size_t i = 0; i < job->cells.vertex_count; i++) {
        double *x = job->coordinates + 2 * i;
        const bool given = i < d->given_count && x[0] == d->points[i][0] && x[1] == d->points[i][1];
        for (int k = 0; k < 2; k++) x[k] = given ? d->given[i][k] : d->origin[k] + d->scale * x[k];
    }
}

static hj_status mesh_polygon(const config *self, gmsh_job *job, hj_mesh **out, hj_error *err)
{
    drawing d;
    HJ_TRY(drawing_make(self->points, self->holes, self->lines, &job->pool, &d, err));
    const double size = self->size > 0 ? self->size / d.scale : 1.0 / DEFAULT_CELLS_ACROSS;
    grading sizes;
    HJ_TRY(grading_make(&d, size, &job->pool, &sizes, err));
    const double triangles = d.area / (sqrt(3) / 4 * size * size) + sizes.triangles;
    HJ_TRY(hj_memory_require(GMSH_BYTES_PER_TRIANGLE * triangles, "meshing at this size", err));

    size_t steps = 1;
    for (size_t k = 0; k < d.path_count; k++) steps += d.paths[k].count;
    script_writer w = {.segments = hj_pool_take(&job->pool, steps, sizeof(segment)),
                       .newest = hj_pool_take(&job->pool, d.point_count, sizeof(size_t))};
    size_t *numbers = hj_pool_take(&job->pool, steps, sizeof *numbers);
    if (job->pool.failed) return hj_no_memory(err);
    HJ_TRY(gmsh_open_input(job, "geo", &w.script, err));
    fprintf(w.script, "Geometry.AutoCoherence = 0;\nGeometry.Tolerance = 1e-12;\n");
    write_script(&d, size, &w, numbers);
    grading_write(&sizes, &d, w.script);
    HJ_TRY(gmsh_close_input(job, w.script, err));
    HJ_TRY(gmsh_run(job, 0, self->time_limit, err));
    restore_coordinates(&d, job);
    HJ_TRY(hj_mesh_from_cells(&job->cells, out, err));

    const hj_mesh_info *made = hj_mesh_describe(*out);
    if (made->h > LONGEST_EDGE * size * d.scale)
        hj_warn("Gmsh left an edge of length %g where the size is %g; try another size, or fewer "
                "points",
                made->h, size * d.scale);
    const double share = made->measure / (d.area * d.scale * d.scale);
    if (fabs(share - 1) < AREA_TOLERANCE) return HJ_OK;
    hj_mesh_release(*out);
    *out = NULL;
    return hj_fail(err, HJ_ERR_NUMERIC, "Gmsh covered %.6g%% of the polygon", 100 * share);
}

static hj_status build(const void *options_given, hj_mesh **out, hj_error *err)
{
    gmsh_job job;
    hj_status status = gmsh_begin(&job, err);
    if (status == HJ_OK) status = mesh_polygon(options_given, &job, out, err);
    gmsh_end(&job);
    return status;
}

static const hj_mesh_ops ops = {sizeof ops, build};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("mesh", "polygon"),
    .doc =
        "a polygon, meshed by Gmsh\nIts groups are outer, hole1, hole2, ... and line1, line2, ...",
    .options = options, .config_size = sizeof(config), .ops = &ops};
