/* The optimal path to the data: backwards along dH/dp, by the midpoint rule. Where that step would
 * leave the domain or not lower u, as along a wall or on a ridge, the best of many directions is
 * taken. */
#include "hamiltonian/phase_point.h"
#include "path_domain.h"

#include <math.h>

typedef struct {
    double step;
} config;

static const hj_option options[] = {{"step", HJ_OPTION_REAL, offsetof(config, step),
                                     "as a share of the cell's diameter", .preset = "0.4",
                                     .allows = "(0, 1]"},
                                    {0}};

enum { DIRECTIONS = 96, LONGEST_PATH = 1000 /* extents */ };

typedef struct {
    terrain terrain;
    hj_hamiltonian *h;
    hj_record *path;
    point at;
    double length, step;
} walker;

typedef struct {
    double height, size; /* of u; of the cell */
    point way;           /* unit, or zero where there is none */
    double fall;         /* of u per length along it */
} heading;

static hj_status look(const walker *w, point at, heading *out, hj_error *err)
{
    const terrain *t = &w->terrain;
    size_t cell, corners[HJ_MAX_CORNERS];
    HJ_TRY(hj_mesh_locate(t->mesh, at.x, &cell, err));
    phase_point phase = {{at.x[0], at.x[1], at.x[2], at.x[3]}, .u = 0};
    phase_point_sample(t->u, cell, &phase);
    *out = (heading){.height = phase.u};
    point first = {0}, corner = {0};
    for (int k = 0, count = hj_mesh_corners(t->mesh, cell, corners); k < count; k++) {
        hj_mesh_vertex(t->mesh, corners[k], k ? corner.x : first.x);
        if (k) out->size = fmax(out->size, distance(first, corner));
    }
    if (!isfinite(phase.u + phase.p[0] + phase.p[1] + phase.p[2] + phase.p[3])) return HJ_OK;
    if (hj_hamiltonian_extension(w->h,
                                 HJ_EIKONAL)) /* which may have no speed here, between the nodes */
        for (int d = 0; d < HJ_MAX_DIM; d++) phase.q[d] = phase.p[d];
    else HJ_TRY(phase_point_eval(w->h, &phase, err));
    const double speed =
        distance((point){0}, (point){{phase.q[0], phase.q[1], phase.q[2], phase.q[3]}});
    for (int d = 0; d < HJ_MAX_DIM && speed > 0; d++) {
        out->way.x[d] = -phase.q[d] / speed;
        out->fall -= phase.p[d] * out->way.x[d];
    }
    return HJ_OK;
}

static point moved(point from, point way, double length)
{
    for (int d = 0; d < HJ_MAX_DIM; d++) from.x[d] += length * way.x[d];
    return from;
}

static void go_to(walker *w, point next)
{
    w->length += distance(w->at, next);
    w->at = next;
    for (int d = 0; d < w->terrain.info->dim; d++)
        hj_record_put(w->path, "points", HJ_ENTRY_SERIES, next.x[d]);
}

/* Direction k of those spread over the line, the circle or the sphere. */
static point direction(int dim, int k)
{
    const double z = dim > 2 ? 1 - (2.0 * k + 1) / DIRECTIONS : 0, radius = sqrt(1 - z * z);
    const double angle = dim == 1   ? M_PI * (k % 2)
                         : dim == 2 ? 2 * M_PI * k / DIRECTIONS
                                    : 2.399963 * k;
    return (point){{radius * cos(angle), dim > 1 ? radius * sin(angle) : 0, z}};
}

/* The steepest way down. If a step finds none, a shorter one may reach the end of a thin wall, and
 * a longer one may leave a flat ridge. */
static bool search_round(const walker *w, const heading *here, point *next)
{
    static const int doublings[] = {0, -1, -2, -3, -4, -6, 1, 2, 3, 4};
    for (size_t attempt = 0; attempt < sizeof doublings / sizeof *doublings; attempt++) {
        const int doubling = doublings[attempt];
        double lowest = here->height - 1e-12 * fabs(here->height);
        const double bar = lowest;
        for (int k = 0; k < DIRECTIONS; k++) {
            const point candidate = moved(w->at, direction(w->terrain.info->dim, k),
                                          ldexp(w->step * here->size, doubling));
            const double height = terrain_height(&w->terrain, candidate);
            if (!(height < lowest) || !terrain_is_clear(&w->terrain, w->at, candidate)) continue;
            lowest = height;
            *next = candidate;
        }
        if (lowest < bar) return true;
    }
    return false;
}

static double cosine(point a, point b)
{
    double dot = 0;
    for (int d = 0; d < HJ_MAX_DIM; d++) dot += a.x[d] * b.x[d];
    return dot / (distance(a, (point){0}) * distance(b, (point){0}));
}

/* On a ridge, the discrete gradient points along it. The lowest point a few cells away is then in
 * quite another direction, and its own characteristic continues that way. */
static bool leave_ridge(const walker *w, const heading *here, point *next)
{
    const heading wide = {here->height, .size = 1.5 * here->size / w->step};
    heading there;
    hj_error ignored;
    if (!search_round(w, &wide, next) || look(w, *next, &there, &ignored) != HJ_OK) return false;
    return !(cosine(there.way, here->way) > 0.985) &&
           cosine(there.way, moved(*next, w->at, -1)) > 0.96;
}

static bool arrives_at(walker *w, point end)
{
    if (!terrain_is_clear(&w->terrain, w->at, end)) return false;
    if (distance(w->at, end) > 0) go_to(w, end);
    return true;
}

static hj_status take_step(walker *w, bool *arrived, hj_error *err)
{
    const terrain *t = &w->terrain;
    heading here, middle;
    HJ_TRY(look(w, w->at, &here, err));
    point end, next;
    *arrived =
        (terrain_nearest_data(t, w->at, false, &end) && distance(w->at, end) <= 1e-9 * here.size) ||
        (terrain_nearest_data(t, w->at, true, &end) && distance(w->at, end) <= 2 * here.size &&
         arrives_at(w, end));
    if (*arrived) return HJ_OK;

    const double length = w->step * here.size;
    next = moved(w->at, here.way, length / 2);
    middle = here;
    if (isfinite(terrain_height(t, next))) HJ_TRY(look(w, next, &middle, err));
    next = moved(w->at, middle.way, length);
    *arrived = terrain_meets_data(t, w->at, next, &end) && arrives_at(w, end);
    if (*arrived) return HJ_OK;
    const bool descends =
        here.fall <= 0 || terrain_height(t, next) < here.height - here.fall * length / 2;
    const bool usual = distance(w->at, next) > 0 && descends && terrain_is_clear(t, w->at, next);
    point aside;
    if (w->length == 0 && leave_ridge(w, &here, &aside)) next = aside;
    else if (!usual) {
        *arrived = terrain_nearest_data(t, w->at, false, &end) && distance(w->at, end) <= length &&
                   arrives_at(w, end);
        if (*arrived) return HJ_OK;
        if (!search_round(w, &here, &next)) {
            *arrived = terrain_nearest_data(t, w->at, false, &end) &&
                       distance(w->at, end) <= 2 * here.size && arrives_at(w, end);
            return *arrived ? HJ_OK
                            : hj_fail(err, HJ_ERR_NUMERIC,
                                      "the path stalls at %s, where u has a minimum but no data",
                                      hj_point_label(t->info->dim, w->at.x).text);
        }
    }
    *arrived = terrain_meets_data(t, w->at, next, &end);
    go_to(w, *arrived ? end : next);
    return HJ_OK;
}

static hj_status walk(walker *w, hj_pool *pool, hj_error *err)
{
    const terrain *t = &w->terrain;
    double height;
    HJ_TRY(hj_field_probe(t->u, w->at.x, &height, NULL, err));
    if (isinf(height))
        return hj_fail(err, HJ_ERR_ARG,
                       "there is no path from %s, which is unreachable from the data",
                       hj_point_label(t->info->dim, w->at.x).text);
    HJ_TRY(terrain_survey(&w->terrain, pool, err));
    go_to(w, w->at);
    for (bool arrived = false; !arrived;) {
        if (w->length > LONGEST_PATH * t->info->extent)
            return hj_fail(err, HJ_ERR_NUMERIC,
                           "the path goes round near %s and never reaches the data",
                           hj_point_label(t->info->dim, w->at.x).text);
        HJ_TRY(hj_poll(NULL, 0, err));
        HJ_TRY(take_step(w, &arrived, err));
    }
    hj_record_put(w->path, "length", HJ_ENTRY_REAL, w->length);
    return HJ_OK;
}

static hj_status follow(const void *options_given, const hj_problem *problem, const hj_field *u,
                        const double *x, hj_record *path, hj_error *err)
{
    if (problem->equation != HJ_STATIONARY)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "paths are for stationary problems");
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    walker w = {{problem, u, mesh, .info = hj_mesh_describe(mesh)},
                .path = path,
                .step = ((const config *)options_given)->step};
    for (int d = 0; d < w.terrain.info->dim; d++) w.at.x[d] = x[d];
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian,
                               &(hj_scope){sizeof(hj_scope), mesh, .role = "H"}, &w.h, err));
    hj_pool pool = {0};
    const hj_status status = walk(&w, &pool, err);
    hj_pool_release(&pool);
    hj_hamiltonian_close(w.h);
    return status;
}

static const hj_path_ops ops = {sizeof ops, follow};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("path", "characteristic"),
    .doc = "follows dH/dp backwards to the data, staying in the domain; u:path uses it",
    .options = options, .config_size = sizeof(config), .ops = &ops};
