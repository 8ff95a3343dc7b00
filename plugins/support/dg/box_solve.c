/* A box as a scheme for the driver of evolutions, and a whole solve with it. */
#include "box.h"

scheme dg_box_scheme(dg_box *box)
{
    const size_t per_layer = cells_per_layer(box) * box->nodes;
    scheme s = dg_scheme(box->config, box->stepper);
    s.state = box;
    s.slab = box->slab;
    s.dofs = box->slab.layers * per_layer;
    s.initialise = dg_box_initialise;
    s.apply = dg_box_apply;
    s.position = dg_box_position;
    s.cells = (cell_layout){.count = own_cell_count(box),
                            .nodes = box->nodes,
                            .face_count = 2 * (size_t)box->dim,
                            .weights = box->mean_weights,
                            .locate = dg_box_locate,
                            .renew_copies = dg_box_renew_ghosts};
    s.flags = box->flags;
    s.flag_count = box->flag_count;
    s.field = (hj_field_info){
        .size = sizeof s.field, .mesh = box->mesh, .degree = s.degree, .basis = "gauss"};
    s.layer_coefficients = per_layer;
    s.export = dg_box_export;
    s.import = dg_box_import;
    if (box->config->cure && s.degree > 0) s.remove_overshoots = dg_box_remove_overshoots;
    return s;
}

hj_status dg_box_solve(tile_rule *rule, void *rule_state, const dg_config *config,
                       const hj_problem *problem, hj_mesh *mesh, hj_field **out, hj_record *stats,
                       hj_error *err)
{
    evolution job;
    dg_box box;
    hj_status status = evolution_open(&job, &config->evolution, problem, mesh, err);
    if (status == HJ_OK) status = dg_box_require(&job, config, mesh, 1, err);
    if (status == HJ_OK) status = dg_box_open(&box, &job, config, mesh, false, err);
    if (status == HJ_OK) {
        box.rule = rule;
        box.rule_state = rule_state;
        const scheme s = dg_box_scheme(&box);
        status = evolve(&job, &s, out, stats, err);
    }
    evolution_close(&job);
    return status;
}
