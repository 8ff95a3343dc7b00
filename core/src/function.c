/* Opening functions and Hamiltonians, calling them, and checking what they return. */
#include "batch.h"
#include "mesh/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef hj_status opener(const void *config, const hj_scope *scope, hj_binding *out, hj_error *err);

/* What an open function and an open Hamiltonian have in common. */
typedef struct {
    hj_pool pool;
    hj_binding binding;
    hj_object *object;
    void (*close)(const void *state);
    hj_status (*compute)(const void *state, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err);
    int dim;
    bool is_hamiltonian;
    bool timed;
    const char *role;
} opened;

/* In both, `eval` is NULL if the plugin lacks it, or if the mesh has too many axes for it. */
struct hj_sampler {
    opened base;
    hj_status (*eval)(const void *state, const hj_points *at, const hj_jet *out, hj_error *err);
};

struct hj_hamiltonian {
    opened base;
    hj_status (*eval)(const void *state, const hj_phase *in, const hj_slope *out, hj_error *err);
};

static hj_status read_scope(const hj_scope *given, hj_scope *scope, hj_error *err)
{
    hj_sized_copy(scope, sizeof *scope, given);
    return scope->mesh ? HJ_OK : hj_fail(err, HJ_ERR_ARG, "a scope needs its size and a mesh");
}

/* For a plugin that has passed the gate. */
static hj_status refuse_without_compute(const hj_object *object, int dim, hj_error *err)
{
    const hj_plugin *plugin = hj_object_plugin(object);
    return hj_fail(err, HJ_ERR_PLUGIN, "%s.%s needs 'compute' for %d axes; 'eval' takes at most %d",
                   plugin->kind, plugin->name, dim, HJ_MAX_DIM);
}

static hj_status bind(opened *self, hj_object *object, opener *open, hj_scope scope, hj_error *err)
{
    self->object = hj_object_retain(object);
    self->binding = (hj_binding){.state = hj_object_config(object), .pool = &self->pool};
    self->dim = scope.mesh->info.dim;
    self->timed = scope.end > 0;
    self->role = hj_pool_string(&self->pool, scope.role ? scope.role : hj_object_label(object));
    if (!self->role) return hj_no_memory(err);
    scope.role = self->role;
    return open ? open(hj_object_config(object), &scope, &self->binding, err) : HJ_OK;
}

static void unbind(opened *self)
{
    if (!self) return;
    if (self->close) self->close(self->binding.state);
    hj_object_release(self->object);
    hj_pool_release(&self->pool);
    free(self);
}

/* Add 1 to each exponent. Only one of all ones, that of NaN and infinity, carries into the sign. */
HJ_SIMD_CLONES static bool all_finite(const double *values, size_t count)
{
    const uint64_t exponent_bits = 0x7ff0000000000000;
    const uint64_t lowest_exponent_bit = 0x0010000000000000;
    uint64_t carries = 0;
#pragma omp simd reduction(| : carries)
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        carries |= (bits & exponent_bits) + lowest_exponent_bit;
    }
    return carries >> 63 == 0;
}

/* A list that is NULL was not wanted, and passes. */
static inline bool list_is_finite(double *const *list, int arrays, size_t count)
{
    for (int k = 0; list && k < arrays; k++)
        if (!all_finite(list[k], count)) return false;
    return true;
}

__attribute__((always_inline)) static inline bool outputs_are_finite(const hj_outputs *out, int dim,
                                                                     size_t count)
{
    return (!out->value || all_finite(out->value, count)) &&
           (!out->du || all_finite(out->du, count)) && list_is_finite(out->dp, dim, count) &&
           list_is_finite(out->dx, dim, count) && list_is_finite(out->dxx, HJ_PAIR(0, dim), count);
}

/* The first derivative at point i that is not finite; 0 if all are. */
static double faulty_derivative(const hj_outputs *out, int dim, size_t i)
{
    const struct {
        double *const *arrays;
        int count;
    } lists[] = {
        {&out->du, out->du != NULL}, {out->dp, dim}, {out->dx, dim}, {out->dxx, HJ_PAIR(0, dim)}};
    for (size_t n = 0; n < sizeof lists / sizeof *lists; n++)
        for (int k = 0; lists[n].arrays && k < lists[n].count; k++)
            if (!isfinite(lists[n].arrays[k][i])) return lists[n].arrays[k][i];
    return 0;
}

static void append_vector(hj_error *err, int dim, const double *const *arrays, size_t i)
{
    double vector[HJ_MOST_AXES];
    for (int d = 0; d < dim; d++) vector[d] = arrays[d][i];
    hj_error_append_point(err, dim, vector);
}

/* Some result is not finite. Name the first point where that is a fault. */
static hj_status find_fault(const opened *self, hj_inputs in, hj_outputs out, hj_error *err)
{
    for (size_t i = 0; i < in.count; i++) {
        const double value = out.value ? out.value[i] : 0;
        if (self->is_hamiltonian && value == INFINITY) continue;
        const double fault = isfinite(value) ? faulty_derivative(&out, self->dim, i) : value;
        if (isfinite(fault)) continue;
        hj_error_set(err, "%s%s is %s at x = ", isfinite(value) ? "a derivative of " : "",
                     self->role, isnan(fault) ? "NaN" : "infinite");
        append_vector(err, self->dim, in.x, i);
        if (self->is_hamiltonian && in.u) {
            hj_error_append(err, ", u = %g, p = ", in.u[i]);
            append_vector(err, self->dim, in.p, i);
        }
        if (self->timed) hj_error_append(err, ", t = %g", in.t);
        return HJ_ERR_NUMERIC;
    }
    return HJ_OK;
}

static hj_status check_results(const opened *self, const hj_inputs *in, const hj_outputs *out,
                               hj_error *err)
{
    return outputs_are_finite(out, self->dim, in->count) ? HJ_OK : find_fault(self, *in, *out, err);
}

static hj_status call_compute(const opened *self, const hj_inputs *in, const hj_outputs *out,
                              hj_error *err)
{
    hj_outputs_mark(out, in->count);
    HJ_TRY(self->compute(self->binding.state, in, out, err));
    HJ_TRY(hj_outputs_check_marks(out, in->count, self->role, err));
    return check_results(self, in, out, err);
}

/* Serve a call with the batches of legacy.h. */
static hj_status eval_by_compute(const opened *self, hj_inputs in, hj_outputs out, hj_error *err)
{
    if (self->dim <= HJ_MAX_DIM) return call_compute(self, &in, &out, err);
    const char *prefix = self->is_hamiltonian ? "hj_hamiltonian" : "hj_sampler";
    return hj_fail(err, HJ_ERR_UNSUPPORTED,
                   "%s_eval takes at most %d axes, but %s has %d; call %s_compute", prefix,
                   HJ_MAX_DIM, self->role, self->dim, prefix);
}

hj_status hj_sampler_open(hj_object *function, const hj_scope *given, hj_sampler **out,
                          hj_error *err)
{
    *out = NULL;
    hj_scope scope;
    HJ_TRY(read_scope(given, &scope, err));
    const hj_mesh_info *mesh = &scope.mesh->info;
    const bool eval_fits = mesh->dim <= HJ_MAX_DIM;
    HJ_GATED_OPS(function, function, mesh->words, ops.eval || ops.compute, err);
    if (!eval_fits && !ops.compute) return refuse_without_compute(function, mesh->dim, err);
    hj_sampler *f = malloc(sizeof *f);
    if (!f) return hj_no_memory(err);
    *f = (hj_sampler){.base.compute = ops.compute, .eval = eval_fits ? ops.eval : NULL};
    const hj_status status = bind(&f->base, function, ops.open, scope, err);
    if (status != HJ_OK) {
        hj_sampler_close(f);
        return status;
    }
    f->base.close = ops.close;
    *out = f;
    return HJ_OK;
}

void hj_sampler_close(hj_sampler *f)
{
    unbind((opened *)f);
}

const hj_binding *hj_sampler_binding(const hj_sampler *f)
{
    return &f->base.binding;
}

const void *hj_sampler_extension(const hj_sampler *f, const char *name)
{
    return hj_extension_find(hj_object_plugin(f->base.object)->extensions, name);
}

hj_status hj_sampler_eval(const hj_sampler *f, const hj_points *at, const hj_jet *out,
                          hj_error *err)
{
    const opened *self = &f->base;
    if (!f->eval)
        return eval_by_compute(self, hj_inputs_of_points(at), hj_outputs_of_jet(out), err);
    HJ_TRY(f->eval(self->binding.state, at, out, err));
    const hj_outputs results = hj_outputs_of_jet(out);
    if (outputs_are_finite(&results, self->dim, at->count)) return HJ_OK;
    return find_fault(self, hj_inputs_of_points(at), hj_outputs_of_jet(out), err);
}

hj_status hj_sampler_compute(const hj_sampler *f, const hj_inputs *in, const hj_outputs *out,
                             hj_error *err)
{
    const opened *self = &f->base;
    HJ_TRY(hj_batch_check(in, out, false, err));
    if (self->compute) return call_compute(self, in, out, err);
    hj_pool scratch = {0};
    const hj_points at = hj_points_of_inputs(in, self->dim);
    const hj_jet jet = hj_jet_of_outputs(out, self->dim, in->count, &scratch);
    const hj_status status =
        scratch.failed ? hj_no_memory(err) : f->eval(self->binding.state, &at, &jet, err);
    hj_pool_release(&scratch);
    return status == HJ_OK ? check_results(self, in, out, err) : status;
}

hj_status hj_hamiltonian_open(hj_object *hamiltonian, const hj_scope *given, hj_hamiltonian **out,
                              hj_error *err)
{
    *out = NULL;
    hj_scope scope;
    HJ_TRY(read_scope(given, &scope, err));
    const hj_mesh_info *mesh = &scope.mesh->info;
    const bool eval_fits = mesh->dim <= HJ_MAX_DIM;
    HJ_GATED_OPS(hamiltonian, hamiltonian, mesh->words, ops.eval || ops.compute, err);
    if (!eval_fits && !ops.compute) return refuse_without_compute(hamiltonian, mesh->dim, err);
    hj_hamiltonian *h = malloc(sizeof *h);
    if (!h) return hj_no_memory(err);
    *h = (hj_hamiltonian){.base = {.compute = ops.compute, .is_hamiltonian = true},
                          .eval = eval_fits ? ops.eval : NULL};
    const hj_status status = bind(&h->base, hamiltonian, ops.open, scope, err);
    if (status != HJ_OK) {
        hj_hamiltonian_close(h);
        return status;
    }
    h->base.close = ops.close;
    *out = h;
    return HJ_OK;
}

void hj_hamiltonian_close(hj_hamiltonian *h)
{
    unbind((opened *)h);
}

const hj_binding *hj_hamiltonian_binding(const hj_hamiltonian *h)
{
    return &h->base.binding;
}

const void *hj_hamiltonian_extension(const hj_hamiltonian *h, const char *name)
{
    return hj_extension_find(hj_object_plugin(h->base.object)->extensions, name);
}

hj_status hj_hamiltonian_eval(const hj_hamiltonian *h, const hj_phase *in, const hj_slope *out,
                              hj_error *err)
{
    const opened *self = &h->base;
    if (!h->eval)
        return eval_by_compute(self, hj_inputs_of_phase(in), hj_outputs_of_slope(out), err);
    HJ_TRY(h->eval(self->binding.state, in, out, err));
    const hj_outputs results = hj_outputs_of_slope(out);
    if (outputs_are_finite(&results, self->dim, in->at.count)) return HJ_OK;
    return find_fault(self, hj_inputs_of_phase(in), hj_outputs_of_slope(out), err);
}

hj_status hj_hamiltonian_compute(const hj_hamiltonian *h, const hj_inputs *in,
                                 const hj_outputs *out, hj_error *err)
{
    const opened *self = &h->base;
    HJ_TRY(hj_batch_check(in, out, true, err));
    if (self->compute) return call_compute(self, in, out, err);
    if (out->dx || out->dxx)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "%s does not give the derivative %s, since its plugin has no 'compute'",
                       self->role, out->dx ? "dx" : "dxx");
    hj_pool scratch = {0};
    hj_phase phase = {.at = hj_points_of_inputs(in, self->dim), .u = in->u};
    for (int d = 0; d < self->dim; d++) phase.p[d] = in->p[d];
    const hj_slope slope = hj_slope_of_outputs(out, self->dim, in->count, &scratch);
    const hj_status status =
        scratch.failed ? hj_no_memory(err) : h->eval(self->binding.state, &phase, &slope, err);
    hj_pool_release(&scratch);
    return status == HJ_OK ? check_results(self, in, out, err) : status;
}
