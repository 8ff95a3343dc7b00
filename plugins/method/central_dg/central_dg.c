/* The method central_dg as a plugin: it joins two boxes into one scheme for the driver of
 * evolutions. central.h gives the formula. */
#include "central.h"

static const hj_option options[] = {DG_OPTIONS("[1, 7]"), {0}};

static hj_status initialise(void *state, hj_object *data, double *values, hj_error *err)
{
    central *c = state;
    for (int which = 0; which < 2; which++)
        HJ_TRY(dg_box_initialise(&c->boxes[which], data, values + box_offset(c, which), err));
    return HJ_OK;
}

/* A stage as one of the boxes sees it. */
static stage stage_of_box(const central *c, int which, const stage *whole)
{
    const size_t offset = box_offset(c, which);
    stage own = *whole;
    own.from += offset;
    own.to += offset;
    for (int k = 0; k < own.extra_count; k++) own.extras[k] += offset;
    own.end = c->boxes[which].slab.layers;
    return own;
}

static hj_status apply(void *state, const stage *whole, observations *seen, hj_error *err)
{
    central *c = state;
    const dg_box *first = &c->boxes[0];
    const double n = (double)first->basis.n;
    c->values = whole->from;
    c->relaxation = 0;
    for (int d = 0; d < first->dim; d++)
        c->relaxation += n * first->flux->seen.speeds[d] * first->axes[d].rates[0];
    for (int which = 0; which < 2; which++) {
        const stage own = stage_of_box(c, which, whole);
        HJ_TRY(dg_box_apply(&c->boxes[which], &own, seen, err));
    }
    seen->frequency = fmax(seen->frequency, c->relaxation / n); /* tau bounds the step too */
    return HJ_OK;
}

static void position(void *state, size_t index, double *x)
{
    central *c = state;
    const int which = index >= box_offset(c, 1);
    dg_box_position(&c->boxes[which], index - box_offset(c, which), x);
}

/* The state is never split over ranks, so the own cells of a box are all its cells. Those of the
 * shifted box are numbered after those of the first. */
static void locate(void *state, size_t cell, cell_place *out)
{
    central *c = state;
    const size_t unshifted = own_cell_count(&c->boxes[0]);
    const int which = cell >= unshifted;
    dg_box_locate(&c->boxes[which], which ? cell - unshifted : cell, out);
    out->first += box_offset(c, which);
    for (int face = 0; face < 2 * c->boxes[which].dim; face++)
        out->beyond[face] += box_offset(c, which);
}

static void renew_ghosts(void *state, double *values)
{
    central *c = state;
    for (int which = 0; which < 2; which++)
        dg_box_renew_ghosts(&c->boxes[which], values + box_offset(c, which));
}

/* The scheme of the first box, with the second as hidden values at the end of its state. The first
 * box begins the struct `central`, so the functions of both can take the same state. The flags are
 * NULL if there is no memory for them. */
static scheme both_boxes(central *c, hj_pool *pool)
{
    dg_box *own = &c->boxes[0];
    dg_box *shifted = &c->boxes[1];
    scheme s = dg_box_scheme(own);
    s.hidden = slab_size(&shifted->slab);
    s.layer_coefficients = s.dofs;
    s.slab = slab_whole(slab_size(&own->slab) + s.hidden);
    s.dofs += own_cell_count(shifted) * shifted->nodes;
    s.initialise = initialise;
    s.apply = apply;
    s.position = position;
    s.cells.count += own_cell_count(shifted);
    s.cells.locate = locate;
    s.cells.renew_copies = renew_ghosts;

    /* The driver knows one array of flags, so the boxes share one. */
    s.flag_count += shifted->flag_count;
    s.flags = hj_pool_take(pool, 2 * s.flag_count, sizeof *s.flags);
    own->flags = s.flags;
    shifted->flags = s.flags ? s.flags + own->flag_count : NULL;
    own->flag_count = s.flag_count;
    shifted->flag_count = s.flag_count;
    return s;
}

static hj_status run(evolution *job, const dg_config *config, hj_mesh *mesh, hj_field **out,
                     hj_record *stats, hj_error *err)
{
    HJ_TRY(dg_box_require(job, config, mesh, 2, err));
    central *c = hj_pool_take(&job->pool, 1, sizeof *c);
    if (!c) return hj_no_memory(err);
    for (int which = 0; which < 2; which++) {
        HJ_TRY(dg_box_open(&c->boxes[which], job, config, mesh, which == 1, err));
        c->roles[which] = (role){c, which};
        c->boxes[which].rule = central_rule;
        c->boxes[which].rule_state = &c->roles[which];
    }
    central_matrices_make(&c->matrices, &c->boxes[0].basis);
    const scheme s = both_boxes(c, &job->pool);
    return s.flags ? evolve(job, &s, out, stats, err) : hj_no_memory(err);
}

static hj_status accepts(const void *config, const hj_problem *problem, const hj_mesh *mesh,
                         hj_error *err)
{
    (void)config;
    return hj_evolution_accepts_box(problem, mesh, 2, true, err);
}

static hj_status solve(const void *options_given, const hj_problem *problem, hj_mesh *mesh,
                       hj_field **out, hj_record *stats, hj_error *err)
{
    const dg_config *config = options_given;
    evolution job;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = run(&job, config, mesh, out, stats, err);
    evolution_close(&job);
    return status;
}

static const hj_method_ops ops = {.size = sizeof ops, .accepts = accepts, .solve = solve};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("method", "central_dg"),
    .doc = "central discontinuous Galerkin on two overlapping meshes, for evolutions on intervals "
           "and rectangles",
    .options = options,
    .config_size = sizeof(dg_config),
    .ops = &ops,
};
