/* The geometry of the triangles, and what lies beyond each of their edges: another cell, which may
 * be across a periodic boundary; boundary data; or nothing. */
#include "boundary/data_places.h"
#include "triangles.h"

/* An edge lies across an axis if its normal has at least this component along it. */
static const double ALIGNED = 0.999;

/* The lengths of two edges that are twins may differ by this share. */
static const double SAME_LENGTH = 1e-6;

void triangles_point(const triangles *s, size_t cell, const double point[3], double x[2])
{
    const hj_id *corners = s->info->cells->corners + 3 * cell;
    const double *coordinates = s->info->cells->coordinates;
    const double *a = coordinates + 2 * (size_t)corners[0];
    const double *b = coordinates + 2 * (size_t)corners[1];
    const double *c = coordinates + 2 * (size_t)corners[2];
    for (int d = 0; d < 2; d++) x[d] = a[d] + point[1] * (b[d] - a[d]) + point[2] * (c[d] - a[d]);
}

/* A face of the mesh, as an edge of its first cell or of its second. */
static cell_edge *edge_at(const triangles *s, const hj_face *face, int side)
{
    const hj_id cell = face->cells[side];
    const hj_id *corners = s->cells[cell].corners;
    const hj_id apex = opposite_vertex(s->info->cells, face, cell);
    return &s->edges[cell][corners[0] == apex ? 0 : corners[1] == apex ? 1 : 2];
}

/* The place of an edge in s->edges tells its cell and its number. */
static void point_at(const triangles *s, cell_edge *from, const cell_edge *to)
{
    const ptrdiff_t place = to - s->edges[0];
    from->cell = (hj_id)(place / 3);
    from->edge = (int)(place % 3);
}

static void join(const triangles *s, cell_edge *a, cell_edge *b)
{
    point_at(s, a, b);
    point_at(s, b, a);
}

static void connect_face(const triangles *s, const hj_face *face)
{
    cell_edge *own = edge_at(s, face, 0);
    own->length = hj_face_normal(s->info->cells, face, own->normal);
    own->cell = HJ_NONE;
    if (face->cells[1] == HJ_NONE) return;
    cell_edge *twin = edge_at(s, face, 1);
    *twin = (cell_edge){.normal = {-own->normal[0], -own->normal[1]}, .length = own->length};
    join(s, own, twin);
}

/* An edge on the lower side of a periodic axis has its twin in the cell that holds its middle, once
 * that is moved to the upper side. */
static hj_status join_periodic(const triangles *s, const hj_face *face, hj_error *err)
{
    cell_edge *own = edge_at(s, face, 0);
    const int axis = fabs(own->normal[1]) > 0.5 ? 1 : 0;
    if (!s->info->periodic[axis] || own->normal[axis] > -ALIGNED) return HJ_OK;

    double ends[2][2];
    for (int k = 0; k < 2; k++) hj_mesh_vertex(s->mesh, face->vertices[k], ends[k]);
    double middle[2] = {(ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2};
    middle[axis] = s->info->upper[axis];
    size_t cell;
    HJ_TRY(hj_mesh_locate(s->mesh, middle, &cell, err));
    for (int e = 0; e < 3; e++) {
        cell_edge *twin = &s->edges[cell][e];
        if (twin->normal[axis] < ALIGNED || twin->cell != HJ_NONE) continue;
        if (fabs(twin->length / own->length - 1) > SAME_LENGTH) continue;
        join(s, own, twin);
        twin->shift[axis] = s->info->upper[axis] - s->info->lower[axis];
        own->shift[axis] = -twin->shift[axis];
        return HJ_OK;
    }
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "the periodic sides are cut differently at %s",
                   hj_point_label(2, middle).text);
}

/* Data on a curve inside the mesh cuts the two cells off from each other. */
static void attach_data(const triangles *s, const hj_face *face, const hj_sampler *data)
{
    for (int side = 0; side < 2 && face->cells[side] != HJ_NONE; side++) {
        cell_edge *edge = edge_at(s, face, side);
        if (is_periodic(edge)) continue;
        edge->data = data;
        edge->cell = HJ_NONE;
    }
}

hj_status triangles_connect(triangles *s, const inflow *data, hj_pool *pool, hj_error *err)
{
    const hj_mesh_info *info = s->info;
    s->cells = hj_pool_take(pool, info->cell_count, sizeof *s->cells);
    s->edges = hj_pool_take(pool, info->cell_count, sizeof *s->edges);
    if (pool->failed) return hj_no_memory(err);
    for (size_t cell = 0; cell < info->cell_count; cell++)
        s->cells[cell] = hj_simplex_at(info->cells, cell);
    for (size_t k = 0; k < info->face_count; k++) connect_face(s, &info->faces[k]);
    for (size_t k = 0; k < info->face_count; k++)
        if (info->faces[k].cells[1] == HJ_NONE) HJ_TRY(join_periodic(s, &info->faces[k], err));

    const data_place *places = data_places(s->mesh, data->boundary, pool);
    if (!places) return hj_no_memory(err);
    for (size_t part = 0; data->boundary && part < data->boundary->count; part++)
        for (size_t k = 0; k < places[part].face_count; k++)
            attach_data(s, &info->faces[places[part].faces[k]], data->samplers[part]);
    return HJ_OK;
}
