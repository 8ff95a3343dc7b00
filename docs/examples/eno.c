/* A method for evolutions from outside the project: second-order ENO differences at the vertices of
 * a uniform box. With the second differences S at a vertex and its two neighbours,
 *
 *     p- = (u - u_before + minmod(S_before, S) / 2) / h,
 *     p+ = (u_after - u - minmod(S, S_after) / 2) / h.
 *
 * The driver supplies the flux, the stepper, threads, snapshots and checkpoints. */
#include <hjlab/support/evolution.h>
#include <math.h>

enum { REACH = 2 };

typedef struct {
    const hj_grid *box;
    bool walls;
    size_t strides[HJ_MAX_DIM];
    double spacings[HJ_MAX_DIM];
} eno;

static double minmod(double a, double b)
{
    if (a * b <= 0) return 0;
    return fabs(a) < fabs(b) ? a : b;
}

/* u at the vertices within REACH of one along an axis, and continued linearly beyond a side. */
static void gather_line(const eno *s, const double *u, size_t vertex, int axis, double *line)
{
    const long cells = (long)s->box->cells[axis];
    const long stride = (long)s->strides[axis];
    const long index = (long)vertex / stride % (cells + 1);
    const double *row = u + vertex - index * stride;
    for (long k = -REACH; k <= REACH; k++) {
        const long i = s->box->periodic[axis] ? (index + k + REACH * cells) % cells : index + k;
        const long inside = i < 0 ? 0 : i > cells ? cells : i;
        line[k] = row[inside * stride];
        if (i < 0) line[k] += (double)i * (row[stride] - row[0]);
        if (i > cells) line[k] += (double)(i - cells) * (line[k] - row[(cells - 1) * stride]);
    }
}

/* On a side, data pull on the slope from outside; the flux uses it only where they enter. A wall is
 * a mirror, which lets nothing in. */
static hj_status meet_side(const eno *s, const hj_nodes *nodes, size_t i, int axis, hj_error *err)
{
    const size_t vertex = nodes->first + i;
    const size_t index = vertex / s->strides[axis] % (s->box->cells[axis] + 1);
    const bool upper = index == s->box->cells[axis];
    if (s->box->periodic[axis] || (index > 0 && !upper)) return HJ_OK;
    double x[HJ_MAX_DIM];
    for (int d = 0; d < s->box->dim; d++) x[d] = nodes->x[d][i];
    double data;
    HJ_TRY(hj_nodes_boundary(nodes, 2 * axis + upper, x, &data, err));
    double *outer = upper ? &nodes->plus[axis][i] : &nodes->minus[axis][i];
    const double inner = upper ? nodes->minus[axis][i] : nodes->plus[axis][i];
    if (!isnan(data)) *outer += (upper ? -1 : 1) * (nodes->u[vertex] - data) / s->spacings[axis];
    else if (s->walls) *outer = -inner;
    return HJ_OK;
}

static hj_status apply(void *state, const hj_nodes *nodes, hj_error *err)
{
    const eno *s = state;
    for (int d = 0; d < s->box->dim; d++)
        for (size_t i = 0; i < nodes->count; i++) {
            double values[2 * REACH + 1];
            double *u = values + REACH;
            gather_line(s, nodes->u, nodes->first + i, d, u);
            const double before = u[-2] - 2 * u[-1] + u[0];
            const double here = u[-1] - 2 * u[0] + u[1];
            const double after = u[0] - 2 * u[1] + u[2];
            nodes->minus[d][i] = (u[0] - u[-1] + minmod(before, here) / 2) / s->spacings[d];
            nodes->plus[d][i] = (u[1] - u[0] - minmod(here, after) / 2) / s->spacings[d];
            HJ_TRY(meet_side(s, nodes, i, d, err));
        }
    return HJ_OK;
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    return hj_evolution_accepts_box(problem, mesh, HJ_MAX_DIM, true, err);
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    const hj_evolution_config *options = config;
    eno s = {.box = hj_mesh_describe(mesh)->grid, .walls = options->walls};
    size_t count = 1;
    for (int d = 0; d < s.box->dim; d++) {
        s.strides[d] = count;
        s.spacings[d] = (s.box->to[d] - s.box->from[d]) / (double)s.box->cells[d];
        count *= s.box->cells[d] + 1;
    }
    const hj_scheme scheme = {.state = &s,
                              .field = {.mesh = mesh, .degree = 1, .basis = "multilinear"},
                              .count = count,
                              .order = 2,
                              .spacings = s.spacings,
                              .limit =
                                  2.0 / 3, /* up to here, an Euler step makes no new extremum */
                              .has_sides = true,
                              .apply = apply};
    return hj_evolve(&scheme, options, problem, out, stats, err);
}

static const hj_option options[] = {HJ_EVOLUTION_OPTIONS, {0}};

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "eno"), .doc = "second-order ENO differences for evolutions, on boxes",
    .options = options, .config_size = sizeof(hj_evolution_config), .ops = &ops};
