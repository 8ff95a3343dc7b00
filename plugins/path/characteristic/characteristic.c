/* The optimal path to the data: backwards along dH/dp, by the midpoint rule. Where that step would
 * leave the domain or not lower u, as along a wall or on a ridge, the best of many directions is
 * taken. */
#include "hamiltonian/phase_point.h"
#include "path_domain.h"

#include <math.h>

typedef struct {
    double step;
} config;

static const hj_option options[] = {{.name = "step",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, step),
                                     .doc = "as a share of the cell's diameter",
                                     .preset = "0.4",
                                     .allows = "(0, 1]"},
                                    {0}};

/* The directions of a search; in the plane they are under 4 degrees apart. */
enum { DIRECTIONS = 96 };

/* Turning by this angle from each point to the next spreads them evenly over a sphere. */
static const double GOLDEN_ANGLE = 2.399963;

/* A path of this many extents of the domain is going round in circles. */
enum { LONGEST_PATH = 1000 };

/* A relative fall of u that is less than this is round-off. */
static const double ROUND_OFF = 1e-12;

/* In diameters of a cell: data within the first distance has been reached. From within the second,
 * the path may go straight to it, since the slopes of u mean little beside a point of data. */
static const double AT_DATA = 1e-9;
static const double NEAR_DATA = 2;

/* A ridge is left for a point this many diameters of a cell away. */
static const double RIDGE_WIDTH = 1.5;

/* The cosines of 10 and 16 degrees. The way from that point must differ from that along the ridge
 * by more than the first angle, and from the way to the point by less than the second. */
static const double SAME_WAY = 0.985;
static const double ONWARDS = 0.96;

typedef struct {
    path_domain domain;
    hj_hamiltonian *h;
    hj_record *path;
    point at;
    double length; /* so far */
    double step;   /* as a share of a cell's diameter */
} walker;

typedef struct {
    double value; /* of u */
    double size;  /* the diameter of the cell */
    point way;    /* along -dH/dp, of length 1; zero where there is none */
    double fall;  /* of u per length along it */
} heading;

/* The greatest distance from the first corner. */
static double diameter_of(const hj_mesh *mesh, size_t cell)
{
    size_t corners[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(mesh, cell, corners);
    point first = {0};
    hj_mesh_vertex(mesh, corners[0], first.x);
    double diameter = 0;
    for (int k = 1; k < count; k++) {
        point corner = {0};
        hj_mesh_vertex(mesh, corners[k], corner.x);
        diameter = fmax(diameter, distance(first, corner));
    }
    return diameter;
}

static hj_status heading_at(const walker *w, point at, heading *out, hj_error *err)
{
    const path_domain *domain = &w->domain;
    size_t cell;
    HJ_TRY(hj_mesh_locate(domain->mesh, at.x, &cell, err));
    phase_point phase = {{at.x[0], at.x[1], at.x[2], at.x[3]}, .u = 0};
    phase_point_sample(domain->u, cell, &phase);
    *out = (heading){.value = phase.u};
    out->size = diameter_of(domain->mesh, cell);
    if (!isfinite(phase.u + phase.p[0] + phase.p[1] + phase.p[2] + phase.p[3])) return HJ_OK;
    /* An eikonal H may have no speed between the nodes, but its dH/dp lies along p. */
    if (hj_hamiltonian_extension(w->h, HJ_EIKONAL))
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
    for (int d = 0; d < w->domain.info->dim; d++)
        hj_record_put(w->path, "points", HJ_ENTRY_SERIES, next.x[d]);
}

/* Direction k of those spread over the line, the circle or the sphere. */
static point direction(int dim, int k)
{
    const double z = dim > 2 ? 1 - (2.0 * k + 1) / DIRECTIONS : 0;
    const double radius = sqrt(1 - z * z);
    const double angle = dim == 1   ? M_PI * (k % 2)
                         : dim == 2 ? 2 * M_PI * k / DIRECTIONS
                                    : GOLDEN_ANGLE * k;
    return (point){{radius * cos(angle), dim > 1 ? radius * sin(angle) : 0, z}};
}

/* The steepest way down. If a step finds none, a shorter one may reach the end of a thin wall, and
 * a longer one may leave a flat ridge. */
static bool search_round(const walker *w, const heading *here, point *next)
{
    static const int doublings[] = {0, -1, -2, -3, -4, -6, 1, 2, 3, 4};
    for (size_t attempt = 0; attempt < sizeof doublings / sizeof *doublings; attempt++) {
        const int doubling = doublings[attempt];
        double lowest = here->value - ROUND_OFF * fabs(here->value);
        const double bar = lowest;
        for (int k = 0; k < DIRECTIONS; k++) {
            const point candidate = moved(w->at, direction(w->domain.info->dim, k),
                                          ldexp(w->step * here->size, doubling));
            const double value = domain_value(&w->domain, candidate);
            if (!(value < lowest) || !domain_is_clear(&w->domain, w->at, candidate)) continue;
            lowest = value;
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
    const heading wide = {.value = here->value, .size = RIDGE_WIDTH * here->size / w->step};
    heading there;
    hj_error ignored;
    if (!search_round(w, &wide, next) || heading_at(w, *next, &there, &ignored) != HJ_OK)
        return false;
    return !(cosine(there.way, here->way) > SAME_WAY) &&
           cosine(there.way, moved(*next, w->at, -1)) > ONWARDS;
}

/* End the path at a point, if the straight way there is clear. */
static bool finish_at(walker *w, point end)
{
    if (!domain_is_clear(&w->domain, w->at, end)) return false;
    if (distance(w->at, end) > 0) go_to(w, end);
    return true;
}

/* End the path at the nearest data, if that is within reach and the way is clear. */
static bool finish_within(walker *w, double reach, bool points_only)
{
    point end;
    return domain_nearest_data(&w->domain, w->at, points_only, &end) &&
           distance(w->at, end) <= reach && finish_at(w, end);
}

static bool is_at_data(const walker *w, const heading *here)
{
    point nearest;
    return domain_nearest_data(&w->domain, w->at, false, &nearest) &&
           distance(w->at, nearest) <= AT_DATA * here->size;
}

/* The midpoint rule: x + length way(x + length way(x) / 2). */
static hj_status midpoint_step(const walker *w, const heading *here, double length, point *next,
                               hj_error *err)
{
    const point half_way = moved(w->at, here->way, length / 2);
    heading middle = *here;
    if (isfinite(domain_value(&w->domain, half_way))) HJ_TRY(heading_at(w, half_way, &middle, err));
    *next = moved(w->at, middle.way, length);
    return HJ_OK;
}

/* A step must move, keep clear of walls, and lower u by at least half of what its slope promises.
 */
static bool is_sound_step(const walker *w, const heading *here, double length, point next)
{
    const bool descends =
        here->fall <= 0 || domain_value(&w->domain, next) < here->value - here->fall * length / 2;
    return distance(w->at, next) > 0 && descends && domain_is_clear(&w->domain, w->at, next);
}

static hj_status take_step(walker *w, bool *arrived, hj_error *err)
{
    const path_domain *domain = &w->domain;
    heading here;
    HJ_TRY(heading_at(w, w->at, &here, err));
    *arrived = is_at_data(w, &here) || finish_within(w, NEAR_DATA * here.size, true);
    if (*arrived) return HJ_OK;

    const double length = w->step * here.size;
    point next;
    point end;
    HJ_TRY(midpoint_step(w, &here, length, &next, err));
    *arrived = domain_meets_data(domain, w->at, next, &end) && finish_at(w, end);
    if (*arrived) return HJ_OK;

    point aside;
    if (w->length == 0 && leave_ridge(w, &here, &aside)) {
        next = aside;
    } else if (!is_sound_step(w, &here, length, next)) {
        *arrived = finish_within(w, length, false);
        if (*arrived) return HJ_OK;
        if (!search_round(w, &here, &next)) {
            *arrived = finish_within(w, NEAR_DATA * here.size, false);
            if (*arrived) return HJ_OK;
            return hj_fail(err, HJ_ERR_NUMERIC,
                           "the path stalls at %s, where u has a minimum but no data",
                           hj_point_label(domain->info->dim, w->at.x).text);
        }
    }
    *arrived = domain_meets_data(domain, w->at, next, &end);
    go_to(w, *arrived ? end : next);
    return HJ_OK;
}

static hj_status walk(walker *w, hj_pool *pool, hj_error *err)
{
    const path_domain *domain = &w->domain;
    double value;
    HJ_TRY(hj_field_probe(domain->u, w->at.x, &value, NULL, err));
    if (isinf(value))
        return hj_fail(err, HJ_ERR_ARG,
                       "there is no path from %s, which is unreachable from the data",
                       hj_point_label(domain->info->dim, w->at.x).text);
    HJ_TRY(domain_open(&w->domain, pool, err));
    go_to(w, w->at);
    for (bool arrived = false; !arrived;) {
        if (w->length > LONGEST_PATH * domain->info->extent)
            return hj_fail(err, HJ_ERR_NUMERIC,
                           "the path goes round near %s and never reaches the data",
                           hj_point_label(domain->info->dim, w->at.x).text);
        HJ_TRY(hj_poll(NULL, 0, err));
        HJ_TRY(take_step(w, &arrived, err));
    }
    hj_record_put(w->path, "length", HJ_ENTRY_REAL, w->length);
    return HJ_OK;
}

static hj_status follow(const void *options_given, const hj_problem *problem, const hj_field *u,
                        const double *x, hj_record *path, hj_error *err)
{
    if (!hj_problem_is(problem, "stationary"))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "paths are for stationary problems");
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    walker w = {
        .domain = {.problem = problem, .u = u, .mesh = mesh, .info = hj_mesh_describe(mesh)},
        .path = path,
        .step = ((const config *)options_given)->step};
    for (int d = 0; d < w.domain.info->dim; d++) w.at.x[d] = x[d];
    const hj_scope scope = {.size = sizeof scope, .mesh = mesh, .role = "H"};
    HJ_TRY(hj_hamiltonian_open(problem->hamiltonian, &scope, &w.h, err));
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
