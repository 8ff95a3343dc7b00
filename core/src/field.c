/* Fields: making them from ops, a basis or a transform, and evaluating them cell by cell. */
#include "field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static hj_status check_members(const hj_field *u, hj_error *err)
{
    const bool evaluates = u->ops.eval || u->ops.compute;
    if (!u->info.mesh || u->info.degree < 0 || !evaluates || !u->ops.node)
        return hj_fail(err, HJ_ERR_ARG,
                       "a field needs a mesh, a degree, node, and eval or compute");
    const int dim = u->info.mesh->info.dim;
    if (dim > HJ_MAX_DIM && !u->ops.compute)
        return hj_fail(err, HJ_ERR_ARG, "a field on %d axes needs compute; eval takes at most %d",
                       dim, HJ_MAX_DIM);
    return HJ_OK;
}

hj_status hj_field_create(const hj_field_info *info, const hj_field_ops *ops, void *state,
                          hj_field **out, hj_error *err)
{
    hj_field made = {.references = 1, .state = state};
    hj_sized_copy(&made.info, sizeof made.info, info);
    hj_sized_copy(&made.ops, sizeof made.ops, ops);
    made.info.basis = NULL;
    made.info.coefficients = NULL;
    made.info.source = NULL;
    made.info.transform = NULL;
    const hj_status status = check_members(&made, err);
    *out = status == HJ_OK ? malloc(sizeof **out) : NULL;
    if (!*out) {
        if (made.ops.destroy) made.ops.destroy(state);
        return status == HJ_OK ? hj_no_memory(err) : status;
    }
    if (made.info.mesh->info.dim > HJ_MAX_DIM) made.ops.eval = NULL;
    hj_mesh_retain(made.info.mesh);
    **out = made;
    return HJ_OK;
}

static hj_status open_basis(hj_field *u, const hj_basis_ops *ops, hj_error *err)
{
    size_t count;
    const void *state = &u->info;
    const hj_status status = ops->open(&u->info, &u->pool, &count, &state, err);
    /* The caller chose this basis, so a mesh or a degree that it refuses is bad input. */
    HJ_TRY(status == HJ_ERR_UNSUPPORTED ? HJ_ERR_ARG : status);
    u->state = (void *)state;
    if (count != hj_array_count(u->info.coefficients))
        return hj_fail(err, HJ_ERR_ARG, "it has %zu coefficients on this mesh, not %zu", count,
                       hj_array_count(u->info.coefficients));
    if (!ops->splits && !hj_array_values(u->info.coefficients))
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it cannot be split over ranks");
    return HJ_OK;
}

hj_status hj_field_from(const hj_field_info *given, hj_field **out, hj_error *err)
{
    *out = NULL;
    hj_field_info info;
    hj_sized_copy(&info, sizeof info, given);
    if (!info.basis || !info.coefficients || !info.mesh)
        return hj_fail(err, HJ_ERR_ARG, "a field needs a basis and coefficients, and a mesh");
    const hj_plugin *plugin;
    hj_basis_ops basis;
    HJ_TRY(hj_plugin_find("basis", info.basis, &plugin, err));
    HJ_TRY(hj_plugin_ops(plugin, "basis", info.mesh->info.words, &basis, sizeof basis, err));
    if (!basis.open) return hj_plugin_lacks(plugin, err);

    const hj_field_ops ops = {
        .size = sizeof ops, .eval = basis.eval, .node = basis.node, .compute = basis.compute};
    hj_field *u;
    hj_status status = hj_field_create(&info, &ops, NULL, &u, err);
    if (status == HJ_OK) {
        u->info.basis = plugin->name;
        u->info.coefficients = hj_array_retain(info.coefficients);
        status = open_basis(u, &basis, err);
    }
    if (status != HJ_OK) {
        hj_error_prepend(err, "basis.%s: ", plugin->name);
        hj_field_release(u);
        return status;
    }
    *out = u;
    return HJ_OK;
}

static bool have_same_words(const hj_mesh *a, const hj_mesh *b)
{
    return strcmp(a->info.words ? a->info.words : "", b->info.words ? b->info.words : "") == 0;
}

/* Let a new field show what it was made from, so that it can be saved. */
static void record_source(hj_field *made, hj_field *source, const hj_object *transform)
{
    if (made->references > 1 || made->info.basis || made->info.source) return;
    made->info.source = hj_field_retain(source);
    made->info.transform = hj_object_retain((hj_object *)transform);
    if (!hj_extension_find(hj_object_plugin(transform)->extensions, HJ_KEEPS_NODES)) return;
    made->info.basis = source->info.basis;
    made->info.coefficients = hj_array_retain(source->info.coefficients);
}

hj_status hj_transform(const hj_object *transform, const hj_problem *problem, hj_field *u,
                       hj_field **out, hj_error *err)
{
    *out = NULL;
    HJ_GATED_OPS(transform, transform, u->info.mesh->info.words, ops.apply, err);
    HJ_TRY(hj_gate(hj_object_plugin(transform), hj_problem_words(problem), err));
    HJ_TRY(ops.apply(hj_object_config(transform), problem, u, out, err));
    hj_field *made = *out;
    if (!made) return HJ_OK;
    if (have_same_words(made->info.mesh, u->info.mesh)) {
        record_source(made, u, transform);
        return HJ_OK;
    }
    /* The mesh is of another sort. The source stays hidden, or whoever understands the result would
     * reach a mesh that has not passed the gate. */
    const hj_status status = hj_gate(NULL, made->info.mesh->info.words, err);
    if (status != HJ_OK) {
        hj_field_release(made);
        *out = NULL;
    }
    return status;
}

hj_field *hj_field_retain(hj_field *u)
{
    if (u) u->references++;
    return u;
}

void hj_field_release(hj_field *u)
{
    if (!u || --u->references > 0) return;
    if (u->ops.destroy) u->ops.destroy(u->state);
    hj_pool_release(&u->pool);
    hj_array_release(u->info.coefficients);
    hj_field_release(u->info.source);
    hj_object_release(u->info.transform);
    hj_mesh_release(u->info.mesh);
    free(u);
}

const hj_field_info *hj_field_describe(const hj_field *u)
{
    return &u->info;
}

static hj_status call_compute(const hj_field *u, size_t cell, const hj_inputs *in,
                              const hj_outputs *out, hj_error *err)
{
    hj_outputs_mark(out, in->count);
    HJ_TRY(u->ops.compute(u->state, cell, in, out, err));
    return hj_outputs_check_marks(out, in->count, "the field", err);
}

hj_status hj_field_compute_unchecked(const hj_field *u, size_t cell, const hj_inputs *in,
                                     const hj_outputs *out, hj_error *err)
{
    if (u->ops.compute) return call_compute(u, cell, in, out, err);
    const int dim = u->info.mesh->info.dim;
    hj_pool scratch = {0};
    const hj_points at = hj_points_of_inputs(in, dim);
    const hj_jet jet = hj_jet_of_outputs(out, dim, in->count, &scratch);
    const bool failed = scratch.failed;
    if (!failed) u->ops.eval(u->state, cell, &at, &jet);
    if (scratch.newest) hj_pool_release(&scratch);
    return failed ? hj_no_memory(err) : HJ_OK;
}

hj_status hj_field_compute(const hj_field *u, size_t cell, const hj_inputs *in,
                           const hj_outputs *out, hj_error *err)
{
    const size_t cell_count = u->info.mesh->info.cell_count;
    if (cell >= cell_count)
        return hj_fail(err, HJ_ERR_ARG, "the cells are numbered from 0 to %zu, got %zu",
                       cell_count - 1, cell);
    HJ_TRY(hj_batch_check(in, out, false, err));
    return hj_field_compute_unchecked(u, cell, in, out, err);
}

static void fill_with_nan(double *const *arrays, int array_count, size_t count)
{
    for (int k = 0; arrays && k < array_count; k++)
        for (size_t i = 0; i < count; i++) arrays[k][i] = NAN;
}

/* Out of line, so that hj_field_eval needs no frame of its own. */
__attribute__((noinline)) static void eval_by_compute(const hj_field *u, size_t cell,
                                                      const hj_points *at, const hj_jet *jet)
{
    const int dim = u->info.mesh->info.dim;
    const hj_inputs in = hj_inputs_of_points(at);
    const hj_outputs out = hj_outputs_of_jet(jet);
    hj_error ignored;
    if (dim <= HJ_MAX_DIM) {
        if (call_compute(u, cell, &in, &out, &ignored) == HJ_OK) return;
        fill_with_nan(out.dx, dim, at->count);
        fill_with_nan(out.dxx, HJ_PAIR(0, dim), at->count);
    }
    fill_with_nan(&jet->value, 1, at->count);
}

void hj_field_eval(const hj_field *u, size_t cell, const hj_points *at, const hj_jet *out)
{
    if (u->ops.eval) u->ops.eval(u->state, cell, at, out);
    else eval_by_compute(u, cell, at, out);
}

double hj_field_node(const hj_field *u, size_t node, double *x)
{
    return u->ops.node(u->state, node, x);
}

void hj_field_range(const hj_field *u, double range[2])
{
    double x[HJ_MOST_AXES];
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (size_t node = 0; node < u->info.node_count; node++) {
        const double value = u->ops.node(u->state, node, x);
        if (value < range[0]) range[0] = value;
        if (value > range[1] && value < INFINITY) range[1] = value;
    }
}
