/* The method `marching`: fast marching for |grad u| = s(x), where s is the slowness, or 1 / speed.
 *
 *     slowness.c                      s at the nodes, from any eikonal H
 *     march.c, queue.c, seeds.c       the order of the nodes, and their first values
 *     box.c, box_stencil.h            upwind differences on a uniform box
 *     box_jumps.c, box_near_jump.c    the same where s jumps
 *     triangles.c, triangle_walls.c   the Hopf-Lax update on segments and triangles
 *     report.c, field.c               warnings and statistics; the values between the nodes */
#include "march.h"
#include "slowness.h"
#include "stationary/stationary.h"

typedef struct {
    int order; /* 0 if it is not given */
    bool factored;
} config;

/* For refusing a mesh that will not fit in memory, before any work. */
enum { BYTES_PER_BOX_NODE = 22, BYTES_PER_VERTEX = 440 };

/* The vertices at which `accepts` tests H. */
enum { SAMPLES = 61 };

static const hj_option options[] = {
    {"order", HJ_OPTION_INT, offsetof(config, order),
     "of the differences (default: 2 on boxes, 1 on triangles)", .allows = "[1, 2]"},
    {"factored", HJ_OPTION_BOOL, offsetof(config, factored),
     "divide out the distance from a point source, whose cone would otherwise spoil the order",
     .preset = "true"},
    {0}};

static bool is_uniform_box(const hj_mesh_info *info)
{
    return info->grid && !info->grid->nodes[0] && !info->grid->nodes[1] && !info->grid->nodes[2];
}

/* Test at a few vertices that H is eikonal. Solving tests all of them. */
static hj_status check_hamiltonian(const hj_problem *problem, const hj_mesh *mesh, hj_error *err)
{
    const size_t vertices = hj_mesh_describe(mesh)->vertex_count;
    const size_t count = vertices < SAMPLES ? vertices : SAMPLES;
    double slowness[SAMPLES];
    hj_hamiltonian *h;
    hj_status status = hj_hamiltonian_open(
        problem->hamiltonian, &(hj_scope){sizeof(hj_scope), mesh, .role = "H"}, &h, err);
    if (status == HJ_OK) status = find_slowness(h, mesh, count, vertices / count, slowness, err);
    hj_hamiltonian_close(h);
    return status;
}

static hj_status accepts(const void *options_given, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    if (info->dim > 3)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs at most 3 dimensions, not %d-D",
                       info->dim);
    if (info->dim < 3 || !is_uniform_box(info) || !hj_problem_is(problem, "stationary"))
        HJ_TRY(stationary_accepts(NULL, problem, mesh, err));
    else if (info->periodic[0] || info->periodic[1] || info->periodic[2])
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it needs a mesh that is not periodic");
    if (((const config *)options_given)->order == 2 && info->dim > 1 && !is_uniform_box(info))
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "order 2 needs a box that is not cut into triangles");
    return check_hamiltonian(problem, mesh, err);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const config *self = options_given;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const bool box = is_uniform_box(info);
    const double bytes_per_node = box ? BYTES_PER_BOX_NODE : BYTES_PER_VERTEX;
    HJ_TRY(hj_memory_require(bytes_per_node * (double)info->vertex_count, "marching on this mesh",
                             err));
    if (info->vertex_count >= HJ_NONE)
        return hj_fail(err, HJ_ERR_NOMEM, "marching takes under 2^32 nodes");
    if (problem->source_count == 0 && (!problem->boundary || problem->boundary->count == 0))
        return refuse_no_data(err);
    if (!box) return march_on_simplices(problem, mesh, self->factored, out, stats, err);
    const int order = self->order ? self->order : 2;
    return march_on_box(problem, mesh, order, self->factored, out, stats, err);
}

static const hj_method_ops ops = {sizeof ops, accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "marching"),
    .doc = "fast marching for eikonal equations, on triangles and on boxes in 1 to 3 dimensions\n"
           "Speed 0 is an obstacle, and u is infinite where no front arrives.",
    .options = options, .config_size = sizeof(config), .ops = &ops};
