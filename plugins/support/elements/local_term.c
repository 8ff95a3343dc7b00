/* Opening a plugin of kind "term", and laying out its rows. As hjlab/term.h says, a row has
 *
 *     weight = the term's * measure * (speed * slope)^k / slope^power,
 *
 * and its scale is the slope of its cells. */
#include "local_term.h"

#include <math.h>

enum { CORNERS = 3, CORNER_PAIRS = CORNERS * CORNERS };

static hj_status check_info(const hj_term_info *info, hj_error *err)
{
    if ((unsigned)info->place > HJ_ON_BOUNDARY_FACES)
        return hj_fail(err, HJ_ERR_PLUGIN, "its place is %d, which is no hj_term_place",
                       (int)info->place);
    if ((unsigned)info->penalty > HJ_PENALTY_SQUARE)
        return hj_fail(err, HJ_ERR_PLUGIN, "its penalty is %d, which is no hj_penalty",
                       (int)info->penalty);
    if (!(info->power >= 1 && isfinite(info->power)))
        return hj_fail(err, HJ_ERR_ARG, "its power must lie in [1, inf), got %g", info->power);
    const bool restates_square = info->penalty == HJ_PENALTY_SQUARE && info->power == 2;
    if (info->penalty != HJ_PENALTY_POSITIVE && info->power != 1 && !restates_square)
        return hj_fail(err, HJ_ERR_ARG,
                       "it has the power %g, but only the penalty of the positive part takes one",
                       info->power);
    if (!(info->weight >= 0 && isfinite(info->weight)))
        return hj_fail(err, HJ_ERR_ARG, "its weight must lie in [0, inf), got %g", info->weight);
    return HJ_OK;
}

static hj_status bind(local_term *self, const hj_object *object, hj_pool *pool, hj_error *err)
{
    const hj_residual *r = self->residual;
    const hj_term_ops *ops = &self->ops;
    if (!ops->eval) return hj_fail(err, HJ_ERR_PLUGIN, "its ops lack 'eval'");
    self->info = (hj_term_info){.size = sizeof self->info,
                                .h = r->h,
                                .degree = r->element.degree,
                                .place = ops->place,
                                .penalty = ops->penalty,
                                .power = ops->power == 0 ? 1 : ops->power,
                                .weight = 1};
    self->binding = (hj_binding){.state = hj_object_config(object), .pool = pool};
    const hj_scope scope = {.size = sizeof scope, .mesh = r->space->mesh, .role = self->term.name};
    if (ops->open)
        HJ_TRY(ops->open(hj_object_config(object), &scope, &self->info, &self->binding, err));
    self->bound = true;
    return check_info(&self->info, err);
}

static void find_cell_sites(local_term *self)
{
    const hj_residual *r = self->residual;
    self->rows_per_site = r->rule.count;
    for (hj_id cell = 0; cell < r->info->cell_count; cell++)
        self->sites[self->site_count++] =
            (term_site){.cells = {cell, HJ_NONE},
                        .rules = {&r->rule},
                        .diameter = hj_simplex_diameter(&r->cells[cell]),
                        .speed = r->scales[cell].speed,
                        .measure = r->cells[cell].measure};
}

/* The rule for the face from corner a of a cell to its corner b is rules[CORNERS * a + b]. */
static term_site site_of_face(const hj_residual *r, const hj_face *face, const hj_rule *rules)
{
    const hj_cells *mesh = r->info->cells;
    term_site site = {.cells = {face->cells[0], face->cells[1]}};
    for (int side = 0; side < 2 && face->cells[side] != HJ_NONE; side++) {
        const hj_id cell = face->cells[side];
        const size_t from = corner_of(mesh, cell, face->vertices[0]);
        const size_t to = corner_of(mesh, cell, face->vertices[1]);
        site.rules[side] = &rules[CORNERS * from + to];
        site.diameter = fmax(site.diameter, hj_simplex_diameter(&r->cells[cell]));
        site.speed = fmax(site.speed, r->scales[cell].speed);
    }
    site.measure = hj_face_normal(mesh, face, site.normal) * site.diameter;
    return site;
}

static hj_status find_face_sites(local_term *self, hj_pool *pool, hj_error *err)
{
    const hj_residual *r = self->residual;
    hj_rule *rules = hj_pool_take(pool, CORNER_PAIRS, sizeof *rules);
    for (int k = 0; rules && k < CORNER_PAIRS; k++)
        rules[k] = hj_face_rule(&r->element, k / CORNERS, k % CORNERS, pool);
    if (!rules || pool->failed) return hj_no_memory(err);
    self->rows_per_site = rules->count;
    for (size_t f = 0; f < r->info->face_count; f++) {
        const hj_face *face = &r->info->faces[f];
        const bool is_inner = face->cells[1] != HJ_NONE;
        if (!r->space->given[f] && is_inner == (self->info.place == HJ_ON_INNER_FACES))
            self->sites[self->site_count++] = site_of_face(r, face, rules);
    }
    return HJ_OK;
}

/* List the distinct nodes of a site, and fill its `places`. */
static void list_nodes(const local_term *self, size_t index, hj_id *nodes)
{
    const hj_residual *r = self->residual;
    const hj_id *cells = self->sites[index].cells;
    const size_t width = r->element.width;
    size_t count = width;
    for (size_t k = 0; k < width; k++) nodes[k] = r->space->nodes[width * cells[0] + k];
    for (size_t k = 0; k < width && cells[1] != HJ_NONE; k++) {
        const hj_id node = r->space->nodes[width * cells[1] + k];
        size_t place = 0;
        while (place < count && nodes[place] != node) place++;
        if (place == count) nodes[count++] = node;
        self->places[width * index + k] = (unsigned char)place;
    }
}

static double site_weight(const local_term *self, const term_site *site)
{
    const hj_residual *r = self->residual;
    const double k = r->term.penalty == HJ_PENALTY_SQUARE ? 2 : 1;
    const double power = self->info.penalty == HJ_PENALTY_SQUARE ? 2 : self->info.power;
    return self->info.weight * site->measure * pow(site->speed, k) * pow(r->mean.slope, k - power);
}

static double site_scale(const hj_residual *r, const term_site *site)
{
    const double slope = r->scales[site->cells[0]].slope;
    return site->cells[1] == HJ_NONE ? slope : fmax(slope, r->scales[site->cells[1]].slope);
}

static hj_status lay_out_rows(local_term *self, hj_pool *pool, hj_error *err)
{
    const hj_residual *r = self->residual;
    const hj_element *e = &r->element;
    const bool two_sided = self->info.place == HJ_ON_INNER_FACES;
    const size_t nodes_on_face = e->dim == 1 ? 1 : (size_t)e->degree + 1;
    const size_t width = two_sided ? 2 * e->width - nodes_on_face : e->width;
    const size_t rows = self->site_count * self->rows_per_site;
    hj_id *columns = hj_pool_take(pool, rows, width * sizeof *columns);
    double *weights = hj_pool_take(pool, rows, sizeof *weights);
    double *scales = hj_pool_take(pool, rows, sizeof *scales);
    self->places = hj_pool_take(pool, two_sided ? self->site_count : 0, e->width);
    if (pool->failed) return hj_no_memory(err);
    self->term = (hj_term){.name = self->term.name,
                           .penalty = self->info.penalty,
                           .power = self->info.power,
                           .rows = rows,
                           .width = width,
                           .columns = columns,
                           .weights = weights,
                           .scales = scales};
    for (size_t index = 0; index < self->site_count; index++) {
        const term_site *site = &self->sites[index];
        const double weight = site_weight(self, site);
        if (!isfinite(weight))
            return hj_fail(err, HJ_ERR_NUMERIC, "its weights overflow with the power %g",
                           self->info.power);
        hj_id nodes[2 * HJ_ELEMENT_MAX_NODES] = {0};
        list_nodes(self, index, nodes);
        for (size_t q = 0; q < self->rows_per_site; q++) {
            *weights++ = weight * site->rules[0]->weights[q];
            *scales++ = site_scale(r, site);
            for (size_t k = 0; k < width; k++) *columns++ = r->space->unknowns[nodes[k]];
        }
    }
    return HJ_OK;
}

static hj_status set_up(local_term *self, const hj_object *object, hj_pool *pool, hj_error *err)
{
    HJ_TRY(bind(self, object, pool, err));
    const hj_mesh_info *mesh = self->residual->info;
    const bool in_cells = self->info.place == HJ_IN_CELLS;
    const size_t most_sites = in_cells ? mesh->cell_count : mesh->face_count;
    self->sites = hj_pool_take(pool, most_sites, sizeof *self->sites);
    if (!self->sites) return hj_no_memory(err);
    if (in_cells) find_cell_sites(self);
    else HJ_TRY(find_face_sites(self, pool, err));
    return lay_out_rows(self, pool, err);
}

hj_status local_term_open(local_term *self, const hj_object *object, const hj_residual *residual,
                          hj_pool *pool, hj_error *err)
{
    *self = (local_term){.residual = residual, .term = {.name = hj_object_label(object)}};
    HJ_TRY(hj_object_ops(object, "term", residual->info->words, &self->ops, sizeof self->ops, err));
    const hj_status status = set_up(self, object, pool, err);
    if (status != HJ_OK) hj_error_prepend(err, "the term '%s': ", self->term.name);
    return status;
}

void local_term_close(local_term *self)
{
    if (self->bound && self->ops.close) self->ops.close(self->binding.state);
    self->bound = false;
}
