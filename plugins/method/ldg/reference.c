/* The reference triangle, and the connections of a mesh. */
#include "boundary/data_places.h"
#include "elements/residual_term.h"
#include "triangles.h"

#include <math.h>

static void sample(const element *e, double (*points)[3], size_t count, matrix *values,
                   matrix *slopes)
{
    *values = slopes[0] = slopes[1] = (matrix){count, .columns = e->width};
    for (size_t q = 0; q < count; q++) {
        shape shapes[MOST_NODES];
        centroid_shapes(e, points[q], shapes);
        for (size_t i = 0; i < e->width; i++) {
            values->at[q][i] = shapes[i].value;
            for (int m = 0; m < 2; m++)
                slopes[m].at[q][i] = shapes[i].first[m + 1] - shapes[i].first[0];
        }
    }
}

/* The inverse of the mass matrix, times the transpose of `values`, times the weights. */
static matrix lift(const reference *r, const double *cell_weights, const matrix *values,
                   const double *weights)
{
    matrix mass = {r->width, .columns = r->width}, result = {r->width, .columns = values->rows};
    for (size_t i = 0; i < r->width; i++) {
        for (size_t q = 0; q < values->rows; q++) result.at[i][q] = values->at[q][i] * weights[q];
        for (size_t j = 0; j < r->width; j++)
            for (size_t q = 0; q < r->values.rows; q++)
                mass.at[i][j] += cell_weights[q] * r->values.at[q][i] * r->values.at[q][j];
    }
    matrix_solve(&mass, &result);
    return result;
}

hj_status reference_make(reference *r, int degree, bool closely, hj_pool *pool, hj_error *err)
{
    const element e = r->element = element_make(2, degree), plain = element_make(2, 1);
    const int order = degree == 0                                ? 1
                      : degree == 1                              ? 2
                      : closely && degree < HIGHEST_ON_TRIANGLES ? degree + 1
                                                                 : degree;
    const cell_rule rule = cell_rule_make(&plain, order, pool);
    if (pool->failed) return hj_no_memory(err);
    r->width = e.width, r->edge_points = (size_t)degree + 1, r->points = rule.points;
    for (size_t i = 0; i < e.width; i++)
        for (int m = 0; m < 3; m++) r->nodes[i][m] = (e.indices[i][m] + 1.0 / 3) / (degree + 1);
    sample(&e, rule.points, rule.count, &r->values, r->slopes);
    for (size_t q = 0; q < rule.count; q++)
        for (size_t i = 0; i < e.width; i++)
            r->mean_weights[i] += rule.weights[q] * r->values.at[q][i];
    r->project = lift(r, rule.weights, &r->values, rule.weights);
    for (int edge = 0; edge < 3; edge++) {
        double points[MOST_POINTS][3] = {{0}}, weights[MOST_POINTS];
        for (size_t q = 0; q < r->edge_points; q++) {
            r->edge_shares[q] = points[q][(edge + 2) % 3] =
                hj_gauss_point(r->edge_points, q, &weights[q]);
            points[q][(edge + 1) % 3] = 1 - r->edge_shares[q];
        }
        sample(&e, points, r->edge_points, &r->traces[edge], r->trace_slopes[edge]);
        const matrix to_nodes = lift(r, rule.weights, &r->traces[edge], weights);
        r->lifts[edge] = (matrix){rule.count, .columns = r->edge_points};
        for (size_t q = 0; q < rule.count; q++)
            for (size_t j = 0; j < r->edge_points; j++)
                for (size_t i = 0; i < r->width; i++)
                    r->lifts[edge].at[q][j] += r->values.at[q][i] * to_nodes.at[i][j];
    }
    return HJ_OK;
}

void triangles_point(const triangles *s, size_t cell, const double point[3], double x[2])
{
    const hj_id *corners = s->info->cells->corners + 3 * cell;
    const double *all = s->info->cells->coordinates, *origin = all + 2 * (size_t)corners[0];
    for (size_t d = 0; d < 2; d++)
        x[d] = origin[d] + point[1] * (all[2 * (size_t)corners[1] + d] - origin[d]) +
               point[2] * (all[2 * (size_t)corners[2] + d] - origin[d]);
}

static beyond *edge_at(const triangles *s, const hj_face *face, int side)
{
    const hj_id *corners = s->cells[face->cells[side]].corners,
                apex = opposite_vertex(s->info->cells, face, face->cells[side]);
    return &s->edges[face->cells[side]][corners[0] == apex ? 0 : corners[1] == apex ? 1 : 2];
}

static void join(const triangles *s, beyond *a, beyond *b)
{
    const ptrdiff_t first = a - s->edges[0], second = b - s->edges[0];
    a->cell = (hj_id)(second / 3), a->edge = (int)(second % 3);
    b->cell = (hj_id)(first / 3), b->edge = (int)(first % 3);
}

/* An edge on the lower side of a periodic axis has its twin in the cell that holds its shifted
 * middle. */
static hj_status join_periodic(const triangles *s, const hj_face *face, hj_error *err)
{
    beyond *own = edge_at(s, face, 0);
    const int axis = fabs(own->normal[1]) > 0.5;
    if (!s->info->periodic[axis] || own->normal[axis] > -0.999) return HJ_OK;
    double a[2], b[2];
    hj_mesh_vertex(s->mesh, face->vertices[0], a);
    hj_mesh_vertex(s->mesh, face->vertices[1], b);
    double middle[2] = {(a[0] + b[0]) / 2, (a[1] + b[1]) / 2};
    middle[axis] = s->info->upper[axis];
    size_t cell;
    HJ_TRY(hj_mesh_locate(s->mesh, middle, &cell, err));
    for (beyond *twin = s->edges[cell]; twin < s->edges[cell] + 3; twin++) {
        if (twin->normal[axis] < 0.999 || twin->cell != HJ_NONE ||
            fabs(twin->length / own->length - 1) > 1e-6)
            continue;
        join(s, own, twin);
        twin->shift[axis] = s->info->upper[axis] - s->info->lower[axis],
        own->shift[axis] = -twin->shift[axis];
        return HJ_OK;
    }
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "the periodic sides are cut differently at %s",
                   hj_point_label(2, middle).text);
}

hj_status triangles_connect(triangles *s, const inflow *data, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = s->info;
    s->cells = hj_pool_take(pool, info->cell_count, sizeof *s->cells);
    s->edges = hj_pool_take(pool, info->cell_count, sizeof *s->edges);
    s->entering = hj_pool_take(pool, 2 * info->cell_count, sizeof *s->entering);
    if (pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < info->cell_count; cell++)
        s->cells[cell] = simplex_at(info->cells, cell);
    for (const hj_face *face = info->faces; face < info->faces + info->face_count; face++) {
        beyond *own = edge_at(s, face, 0);
        own->length = face_normal(info->cells, face, own->normal);
        own->cell = HJ_NONE;
        if (face->cells[1] == HJ_NONE) continue;
        *edge_at(s, face, 1) =
            (beyond){.normal = {-own->normal[0], -own->normal[1]}, .length = own->length};
        join(s, own, edge_at(s, face, 1));
    }
    for (const hj_face *face = info->faces; face < info->faces + info->face_count; face++)
        if (face->cells[1] == HJ_NONE) HJ_TRY(join_periodic(s, face, err));
    const data_place *places = data_places(s->mesh, data->boundary, pool);
    if (!places) return hj_no_memory(err);
    for (size_t i = 0; data->boundary && i < data->boundary->count; i++)
        for (size_t k = 0; k < places[i].face_count; k++) {
            const hj_face *face = &info->faces[places[i].faces[k]];
            for (int side = 0; side < 2 && face->cells[side] != HJ_NONE; side++) {
                beyond *edge = edge_at(s, face, side);
                if (edge->shift[0] == 0 && edge->shift[1] == 0)
                    edge->data = data->samplers[i], edge->cell = HJ_NONE;
            }
        }
    return HJ_OK;
}
