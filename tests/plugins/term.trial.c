/* Terms for the tests. The option `form` chooses the residual, and with it the place. */
#include <hjlab.h>

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

enum { KINK, BEND, RESIDUAL, FLOW, RISE, TANGLE, UNDEFINED, REFUSAL };

typedef struct {
    int form, place, penalty;
    double power, weight;
    bool serial;
} config;

static const hj_option options[] = {
    {"form", HJ_OPTION_CHOICE, offsetof(config, form), "the residual", .preset = "kink",
     .allows = "kink bend residual flow rise tangle undefined refusal"},
    {"place", HJ_OPTION_CHOICE, offsetof(config, place), "of the points", .preset = "faces",
     .allows = "cells faces boundary nowhere"},
    {"penalty", HJ_OPTION_CHOICE, offsetof(config, penalty), "phi", .preset = "positive",
     .allows = "abs positive square"},
    {"power", HJ_OPTION_REAL, offsetof(config, power), "of phi", .preset = "1"},
    {"weight", HJ_OPTION_REAL, offsetof(config, weight), "in J", .preset = "1"},
    {"serial", HJ_OPTION_BOOL, offsetof(config, serial), "fail on any other thread",
     .preset = "false"},
    {0}};

/* It is allocated outside the pool, so that a missing `close` shows as a leak. */
typedef struct {
    config options;
    pthread_t opener;
} state;

/* The shipped entropies with the power p have (extent / h)^(p - 1) where a term has 1. */
static double shipped_factor(const config *self, const hj_term_batch *at, size_t i)
{
    return pow(at->extent / at->diameter[i], 1 - 1 / self->power);
}

/* The interface entropy: the jump of the normal slope, over the dimension. */
static void kink(const config *self, const hj_term_batch *at, size_t i)
{
    for (int d = 0; d < at->dim; d++) {
        const double factor = shipped_factor(self, at, i) * at->normal[d][i] / at->dim;
        at->value[i] += factor * (at->beyond[d][i] - at->p[d][i]);
        at->dbeyond[d][i] = factor;
        at->dp[d][i] = -factor;
    }
}

/* The diameter times the Laplacian, which in one dimension is the volume entropy. */
static void bend(const hj_term_batch *at, size_t i)
{
    for (int d = 0; d < at->dim; d++) {
        at->value[i] += at->diameter[i] * at->hessian[HJ_PAIR(d, d)][i];
        at->dhessian[HJ_PAIR(d, d)][i] = at->diameter[i];
    }
}

static void residual(const hj_term_batch *at, size_t i)
{
    at->value[i] = at->work[0][i] / at->speed[i];
    at->du[i] = at->work[1][i] / at->speed[i];
    for (int d = 0; d < at->dim; d++) at->dp[d][i] = at->work[2 + d][i] / at->speed[i];
}

/* A slope whose weighted sum is the integral of Du . normal over the faces. */
static void flow(const hj_term_batch *at, size_t i)
{
    for (int d = 0; d < at->dim; d++) {
        at->dp[d][i] = at->normal[d][i] / (at->diameter[i] * at->speed[i]);
        at->value[i] += at->dp[d][i] * at->p[d][i];
    }
}

/* A slope whose weighted sum is the integral of x u, plus that of u_xy in cells. */
static void rise(const hj_term_batch *at, size_t i)
{
    const double factor = 1 / (at->speed[i] * (at->normal ? at->diameter[i] : 1));
    at->du[i] = factor * at->x[0][i];
    at->value[i] = at->du[i] * at->u[i];
    if (!at->hessian || at->dim < 2) return;
    at->dhessian[HJ_PAIR(0, 1)][i] = factor;
    at->value[i] += factor * at->hessian[HJ_PAIR(0, 1)][i];
}

/* A sum of sines, each of another argument and with another frequency. */
static void tangle(const hj_term_batch *at, size_t i)
{
    const double *const *arguments[] = {&at->u, at->p, at->beyond, at->hessian};
    double *const *slopes[] = {&at->du, at->dp, at->dbeyond, at->dhessian};
    const int lengths[] = {1, at->dim, at->dim, HJ_PAIR(0, at->dim)};
    for (int list = 0; list < 4; list++)
        for (int k = 0; k < lengths[list] && arguments[list]; k++) {
            const double frequency = (1 + 0.3 * k) / (1 + list * list * list);
            at->value[i] += sin(frequency * arguments[list][k][i] + at->x[0][i]);
            slopes[list][k][i] = frequency * cos(frequency * arguments[list][k][i] + at->x[0][i]);
        }
}

static hj_status eval(const void *given, const hj_term_batch *at, hj_error *err)
{
    const state *bound = given;
    const config *self = &bound->options;
    if (self->serial && !pthread_equal(bound->opener, pthread_self())) abort();
    if (self->form == RESIDUAL) HJ_TRY(hj_term_hamiltonian(at, at->p, at->work, err));
    for (size_t i = 0; i < at->count; i++) switch (self->form) {
        case KINK: kink(self, at, i); break;
        case BEND: bend(at, i); break;
        case RESIDUAL: residual(at, i); break;
        case FLOW: flow(at, i); break;
        case RISE: rise(at, i); break;
        case TANGLE: tangle(at, i); break;
        default: at->value[i] = NAN;
        }
    return HJ_OK;
}

static hj_status set_up(const void *given, const hj_scope *scope, hj_term_info *info,
                        hj_binding *out, hj_error *err)
{
    (void)scope;
    const config *self = given;
    if (self->form == REFUSAL)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "it dislikes degree %d", info->degree);
    state *bound = malloc(sizeof *bound);
    if (!bound) return hj_no_memory(err);
    *bound = (state){*self, pthread_self()};
    info->place = (hj_term_place)self->place;
    info->penalty = (hj_penalty)self->penalty;
    info->power = self->power;
    info->weight = self->weight;
    out->state = bound;
    out->serial = self->serial;
    return HJ_OK;
}

static void release(const void *bound)
{
    free((void *)bound);
}

static const hj_term_ops ops = {.size = sizeof ops, .eval = eval, .open = set_up, .close = release};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("term", "trial"), .doc = "terms for the tests",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
