/* The lower convex hull of the points (x, y, u), by Qhull. Its facets are kept as planes, in a tree
 * of their bounding boxes. */
#include "hull.h"

#include <libqhull_r/qhull_ra.h>
#include <math.h>

enum { MOST_ALONG = 16, MOST_POINTS = MOST_ALONG * MOST_ALONG };

/* The boundary of the domain is sampled this many times as finely as the cells. */
enum { BOUNDARY_FACTOR = 4 };

/* What Qhull and the facets take, at most. */
static const double BYTES_PER_POINT = 1600;

/* Qhull does not check its input, so values beyond this are refused here. */
static const double LARGEST_VALUE = 1e300;

/* A point this high above the cube gives even a plane a hull with a volume. */
static const double APEX_HEIGHT = 4;

/* A facet whose unit normal points down by less than this is a side wall, or belongs to the top. */
static const double LEAST_DOWNWARDS = 1e-7;

/* The box round a facet is widened by this share of the domain, so that round-off leaves no gap. */
static const double OVERLAP = 1e-9;

/* Qhull sees the unit cube, so that its tolerances do not depend on the units. */
typedef struct {
    size_t count;
    double (*points)[3];
    double low[3], sizes[3];
} cloud;

static void add_points(cloud *c, const hj_field *u, size_t cell, const hj_points *at)
{
    double values[MOST_POINTS];
    hj_field_eval(u, cell, at, &(hj_jet){.value = values});
    for (size_t i = 0; i < at->count; i++, c->count++)
        for (int d = 0; d < 3; d++) c->points[c->count][d] = d < 2 ? at->x[d][i] : values[i];
}

static hj_status fit_into_cube(cloud *c, hj_error *err)
{
    for (int d = 0; d < 3; d++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (size_t i = 0; i < c->count; i++) {
            const double x = c->points[i][d];
            if (!(fabs(x) < LARGEST_VALUE))
                return hj_fail(err, HJ_ERR_ARG,
                               "no envelope: the solution is not finite everywhere");
            low = fmin(low, x);
            high = fmax(high, x);
        }
        c->low[d] = low;
        c->sizes[d] = high > low ? high - low : 1;
        for (size_t i = 0; i < c->count; i++)
            c->points[i][d] = (c->points[i][d] - low) / c->sizes[d];
    }
    return HJ_OK;
}

static hj_status sample(cloud *c, const hj_field *u, size_t along, hj_pool *pool, hj_error *err)
{
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    double shares[MOST_ALONG], x[MOST_POINTS], y[MOST_POINTS];
    size_t room = 1 + info->cell_count * along * along;
    for (size_t k = 0; k < 4 * info->cell_count; k++) {
        const region r = rectangle_cell(mesh, k / 4, NULL);
        room += rectangle_touches(mesh, &r, (int)(k % 4)) ? BOUNDARY_FACTOR * along + 1 : 0;
    }
    HJ_TRY(hj_memory_require(BYTES_PER_POINT * (double)room, "the convex hull", err));
    c->points = hj_pool_take(pool, room, sizeof *c->points);
    if (!c->points) return hj_no_memory(err);
    for (size_t i = 0; i < along; i++) shares[i] = (double)i / (double)along;
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        const region r = rectangle_cell(mesh, cell, NULL);
        hj_points at = rectangle_lattice(&r, shares, along, x, y);
        add_points(c, u, cell, &at);
        for (int side = 0; side < 4; side++) {
            if (!rectangle_touches(mesh, &r, side)) continue;
            at = rectangle_edge(&r, side, BOUNDARY_FACTOR * along + 1, x, y);
            add_points(c, u, cell, &at);
        }
    }
    HJ_TRY(fit_into_cube(c, err));
    double *apex = c->points[c->count++];
    apex[0] = 0.5;
    apex[1] = 0.5;
    apex[2] = APEX_HEIGHT;
    return HJ_OK;
}

static hj_status read_facets(hull *h, qhT *qh, const cloud *c, hj_pool *scratch, hj_pool *pool,
                             hj_error *err)
{
    region *places = hj_pool_take(scratch, (size_t)qh->num_facets, sizeof *places);
    h->planes = hj_pool_take(pool, (size_t)qh->num_facets, sizeof *h->planes);
    if (!places || !h->planes) return hj_no_memory(err);
    for (const facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        if (facet->normal[2] > -LEAST_DOWNWARDS) continue;
        double *plane = h->planes[h->count];
        region *place = &places[h->count++];
        *place = (region){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        plane[0] = c->low[2] - c->sizes[2] * facet->offset / facet->normal[2];
        for (int d = 0; d < 2; d++) {
            plane[1 + d] = -c->sizes[2] / c->sizes[d] * facet->normal[d] / facet->normal[2];
            for (vertexT *const *v = SETaddr_(facet->vertices, vertexT); *v; v++) {
                place->low[d] = fmin(place->low[d], c->sizes[d] * ((*v)->point[d] - OVERLAP));
                place->high[d] = fmax(place->high[d], c->sizes[d] * ((*v)->point[d] + OVERLAP));
            }
        }
    }
    h->nodes = box_tree_make(places, h->count, pool);
    return h->nodes ? HJ_OK : hj_no_memory(err);
}

static hj_status run_qhull(hull *h, const cloud *c, const char *flags, hj_pool *scratch,
                           hj_pool *pool, hj_error *err)
{
    char command[32];
    snprintf(command, sizeof command, "qhull %s", flags);
    qhT *qh = hj_pool_take(scratch, 1, sizeof *qh);
    FILE *silence = qh ? fopen("/dev/null", "w") : NULL;
    if (!silence) return hj_no_memory(err);
    qh_zero(qh, silence);
    const int code =
        qh_new_qhull(qh, 3, (int)c->count, c->points[0], False, command, NULL, silence);
    hj_status status;
    if (code == qh_ERRmem) status = hj_no_memory(err);
    else if (code) status = hj_fail(err, HJ_ERR_NUMERIC, "Qhull failed with status %d", code);
    else status = read_facets(h, qh, c, scratch, pool, err);
    int blocks, bytes;
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &blocks, &bytes);
    fclose(silence);
    return status;
}

hj_status hull_make(hull *h, const hj_field *u, size_t along, hj_pool *pool, hj_error *err)
{
    hj_pool scratch = {0};
    cloud c = {0};
    hj_status status = sample(&c, u, along, &scratch, err);
    *h = (hull){.origin = {c.low[0], c.low[1]}};
    if (status == HJ_OK) status = run_qhull(h, &c, "Pp", &scratch, pool, err);
    /* Where facets cannot be merged, move the points by a little instead. */
    if (status == HJ_ERR_NUMERIC) status = run_qhull(h, &c, "QJ Pp", &scratch, pool, err);
    hj_pool_release(&scratch);
    return status;
}

/* Every facet's plane is below the hull, so the highest of those nearby is the one over x. */
double hull_height(const hull *h, const double *x, const double **slopes)
{
    const double dx = x[0] - h->origin[0];
    const double dy = x[1] - h->origin[1];
    double height = -INFINITY;
    for (size_t k = 0; k + 1 < 2 * h->count;) {
        const box_node *node = &h->nodes[k];
        const bool within = dx >= node->bounds.low[0] && dx <= node->bounds.high[0] &&
                            dy >= node->bounds.low[1] && dy <= node->bounds.high[1];
        const bool is_leaf = node->end == k + 1;
        if (within && is_leaf) {
            const double *plane = h->planes[node->item];
            const double of_plane = plane[0] + plane[1] * dx + plane[2] * dy;
            if (of_plane > height) {
                height = of_plane;
                *slopes = plane + 1;
            }
        }
        k = within ? k + 1 : node->end;
    }
    return isfinite(height) ? height : INFINITY;
}
