/* Sampling a medium between the vertices, where the user's data may not be defined. */
#include "medium.h"

#include <math.h>

spot vertex_spot(const hj_mesh *mesh, size_t vertex)
{
    spot at = {{0}};
    hj_mesh_vertex(mesh, vertex, at.x);
    return at;
}

void outline_cell(const hj_mesh *mesh, size_t cell, cell_outline *out)
{
    out->count = hj_mesh_corners(mesh, cell, out->vertices);
    out->centre = (spot){{0}};
    for (int k = 0; k < out->count; k++) {
        out->corners[k] = vertex_spot(mesh, out->vertices[k]);
        out->centre =
            spot_between(out->centre, out->corners[k], 1.0 / (k + 1)); /* the mean so far */
    }
}

static hj_status sample_chunk(const medium *m, const spot *spots, size_t count, double *out,
                              hj_error *err)
{
    double x[HJ_MAX_DIM][HJ_CHUNK];
    for (size_t i = 0; i < count; i++)
        for (int d = 0; d < HJ_MAX_DIM; d++) x[d][i] = spots[i].x[d];
    const hj_points at = {count, .x = {x[0], x[1], x[2], x[3]}};
    const hj_status status = m->eval(m->context, &at, out, err);
    if (status == HJ_ERR_INTERRUPTED || status == HJ_ERR_NOMEM) return status;
    /* An error that does not come again is not due to the spots. */
    if (status == HJ_ERR_CALLBACK && m->eval(m->context, &at, out, &(hj_error){0}) == HJ_OK)
        return status;
    for (size_t i = 0; status != HJ_OK && i < count; i++) out[i] = NAN;
    return hj_poll(NULL, 0, err);
}

hj_status medium_sample(const medium *m, const spot *spots, size_t count, double *out,
                        hj_error *err)
{
    for (size_t first = 0; first < count; first += HJ_CHUNK) {
        const size_t size = count - first < HJ_CHUNK ? count - first : HJ_CHUNK;
        HJ_TRY(sample_chunk(m, spots + first, size, out + first, err));
    }
    return HJ_OK;
}

hj_status medium_sample_along(const medium *m, spot from, spot to, size_t count, double *out,
                              hj_error *err)
{
    spot spots[HJ_CHUNK];
    for (size_t i = 0; i < count; i++)
        spots[i] = spot_between(from, to, ((double)i + 0.5) / (double)count);
    return sample_chunk(m, spots, count, out, err);
}
