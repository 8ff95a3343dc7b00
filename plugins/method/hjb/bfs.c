/* The space of Bogner-Fox-Schmit elements: its hanging vertices, and its boundary values. Bit 0 of
 * a value's number at a vertex says that it is a derivative in x, and bit 1 that it is one in y. */
#include "bfs.h"

#include <hjlab/support/base.h>
#include <string.h>

hj_status bfs_open(bfs_space *s, hj_mesh *mesh, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const size_t count = info->vertex_count;
    *s = (bfs_space){.mesh = mesh,
                     .vertex_count = count,
                     .cell_count = info->cell_count,
                     .ties = hj_pool_take(pool, count, sizeof(tie)),
                     .fixed = hj_pool_take(pool, count, AT_VERTEX * sizeof(bool)),
                     .values = hj_pool_take(pool, count, AT_VERTEX * sizeof(double))};
    if (pool->failed) return hj_no_memory(err);
    for (size_t v = 0; v < count; v++) s->ties[v] = (tie){.count = 1, .masters = {v}};
    for (size_t i = 0; info->cells && i < info->cells->hanging_count; i++) {
        const hj_id *node = info->cells->hanging + 3 * i;
        const double *a = info->cells->coordinates + 2 * (size_t)node[1];
        const double *b = info->cells->coordinates + 2 * (size_t)node[2];
        const int axis = (b[1] - a[1]) * (b[1] - a[1]) > (b[0] - a[0]) * (b[0] - a[0]);
        s->ties[node[0]] = (tie){
            .count = 2, .masters = {node[1], node[2]}, .axis = axis, .length = b[axis] - a[axis]};
        memset(s->fixed + AT_VERTEX * (size_t)node[0], true, AT_VERTEX);
    }
    for (const tie *t = s->ties; t < s->ties + count; t++)
        if (s->ties[t->masters[0]].count + s->ties[t->masters[t->count - 1]].count > 2)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "an edge with a hanging node ends in another hanging node");
    return HJ_OK;
}

/* Along the edge, u and its derivative across the edge are each a cubic of Hermite. */
double tie_weight(const tie *t, size_t master, size_t to, size_t from)
{
    if (t->count == 1) return to == from;
    const bool differ_across_edge = (to ^ from) >> !t->axis & 1;
    if (differ_across_edge) return 0;
    double middle[3][4];
    hermite(0.5, t->length, middle);
    const size_t order_wanted = to >> t->axis & 1;
    const size_t order_given = from >> t->axis & 1;
    return middle[order_wanted][2 * master + order_given];
}

void bfs_tie(const bfs_space *s, double *values)
{
    for (size_t i = 0; i < AT_VERTEX * s->vertex_count; i++) {
        const tie *t = &s->ties[i / AT_VERTEX];
        if (t->count == 1) continue;
        values[i] = 0;
        for (size_t k = 0; k < 2 * (size_t)AT_VERTEX; k++)
            values[i] += tie_weight(t, k / AT_VERTEX, i % AT_VERTEX, k % AT_VERTEX) *
                         values[AT_VERTEX * t->masters[k / AT_VERTEX] + k % AT_VERTEX];
    }
}

/* Slopes come from the cubic through four evenly spaced values on each edge. With their differences
 * a, b and c, its slope at the first is (11 a - 7 b + 2 c) / (2 length). Where two edges meet,
 * their slopes are averaged. The data's own derivative may be infinite at a vertex, or huge, and
 * would spoil the whole solution. */
hj_status bfs_set_boundary(bfs_space *s, const rectangle_data *data, hj_pool *pool, hj_error *err)
{
    double *edges = hj_pool_take(pool, s->vertex_count, AT_VERTEX * sizeof *edges);
    if (!edges) return hj_no_memory(err);
    for (size_t cell = 0; cell < s->cell_count; cell++) {
        size_t corners[4];
        const region r = rectangle_cell(s->mesh, cell, corners);
        for (int side = 0; side < 4; side++) {
            if (!rectangle_touches(s->mesh, &r, side)) continue;
            const int along = side < 2;
            double x[4], y[4], g[4];
            const hj_points at = rectangle_edge(&r, side, 4, x, y);
            HJ_TRY(hj_sampler_eval(data->sides[side], &at, &(hj_jet){.value = g}, err));
            const double a = g[1] - g[0];
            const double b = g[2] - g[1];
            const double c = g[3] - g[2];
            const double length = r.high[along] - r.low[along];
            for (int end = 0; end < 2; end++) {
                const size_t value = AT_VERTEX * corners[end << along | side % 2 << !along];
                const size_t slope = value + 1 + (size_t)along;
                const double its = (11 * (end ? c : a) - 7 * b + 2 * (end ? a : c)) / (2 * length);
                s->values[value] = g[end ? 3 : 0];
                s->values[slope] = edges[slope]++ > 0 ? (s->values[slope] + its) / 2 : its;
                s->fixed[value] = true;
                s->fixed[slope] = true;
            }
        }
    }
    for (size_t i = 0; i < AT_VERTEX * s->vertex_count; i++) s->free_count += !s->fixed[i];
    bfs_tie(s, s->values);
    return HJ_OK;
}

hj_status bfs_field(const bfs_space *s, double epsilon, hj_field **out, hj_error *err)
{
    const hj_field_info info = {
        .size = sizeof info, .mesh = s->mesh, .degree = 3, .epsilon = epsilon, .basis = "hermite"};
    return hj_field_from_values(info, s->values, AT_VERTEX * s->vertex_count, out, err);
}
