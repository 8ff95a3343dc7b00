/* The method `sweeping`: monotone and of first order, for any H that is convex in p.
 *
 *     sweep.c       the order in which vertices are updated
 *     update.c      the value at one vertex, as the least of some candidates
 *     probe.c       the minimum of H over a line or plane of slopes, which some candidates need
 *     unreached.c   what to do where the updates do not arrive
 *     steepness.c   a check of the result, for strongly anisotropic H */
#include "medium/hamiltonian.h"
#include "steepness.h"
#include "sweep.h"

/* For refusing a mesh that will not fit in memory, before any work. */
enum { BYTES_PER_VERTEX = 460 };

static const hj_option options[] = {
    {"tolerance", HJ_OPTION_REAL, offsetof(sweep_config, tolerance),
     "pass on no change smaller than this share of the rise of u over an edge", .preset = "1e-11",
     .allows = "[0, 1)"},
    {"max_iterations", HJ_OPTION_INT, offsetof(sweep_config, max_iterations),
     "give up after this many visits per vertex", .preset = "2000", .allows = "[1, inf)"},
    {0}};

static hj_status run(const sweep_config *config, stationary *s, hj_field **out, hj_record *stats,
                     hj_error *err)
{
    hamiltonian_scales scales;
    HJ_TRY(find_hamiltonian_scales(s, &scales, err));
    HJ_TRY(sweep(config, s, &scales, stats, err));
    HJ_TRY(check_convexity_at_solution(s, &scales, err));
    HJ_TRY(check_resolution(s, &scales, err));
    HJ_TRY(warn_if_too_steep(s, err));
    hj_record_put(stats, "dofs", HJ_ENTRY_COUNT, (double)s->unknowns);
    return hj_lagrange_field(s->mesh, &s->space, s->values, out, err);
}

static hj_status solve(const void *config, const hj_problem *problem, hj_mesh *mesh, hj_field **out,
                       hj_record *stats, hj_error *err)
{
    const double vertices = (double)hj_mesh_describe(mesh)->vertex_count;
    HJ_TRY(hj_memory_require(BYTES_PER_VERTEX * vertices, "sweeping on this mesh", err));
    stationary s;
    hj_status status = stationary_open(&s, problem, mesh, 1, SOURCES_MOVED, err);
    if (status == HJ_OK) status = run(config, &s, out, stats, err);
    stationary_close(&s);
    return status;
}

static const hj_method_ops ops = {sizeof ops, stationary_accepts, solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "sweeping"),
    .doc = "monotone first-order updates, for stationary problems with H convex in p",
    .options = options, .config_size = sizeof(sweep_config), .ops = &ops};
