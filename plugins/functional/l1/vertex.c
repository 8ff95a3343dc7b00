/* The vertex entropy (6.7) and (6.9): h^(3 - 2p) times the sum, over interior vertices and both
 * axes, of the positive second differences to the power p. A row is a second difference over h. */
#include "l1.h"

#include <math.h>
#include <string.h>

/* An edge lies along an axis if the sine of the angle between them is at most this. */
static const double ALIGNED = 1e-6;

/* Per vertex and axis. */
typedef struct {
    hj_id ends[2]; /* the neighbours before and after it */
    double gaps[2];
    hj_id cell;  /* one that it is in */
    bool exempt; /* it is on the boundary, or has data */
} stencil;

static void find_stencils(const hj_residual *r, stencil (*stencils)[2])
{
    for (size_t i = 0; i < r->info->face_count; i++) {
        const hj_face *face = &r->info->faces[i];
        double normal[2];
        const double length = hj_face_normal(r->info->cells, face, normal);
        const double along[2] = {-normal[1], normal[0]};
        for (int end = 0; end < 2; end++)
            for (int axis = 0; axis < 2; axis++) {
                stencil *s = &stencils[face->vertices[end]][axis];
                s->exempt |=
                    face->cells[1] == HJ_NONE || r->space->unknowns[face->vertices[end]] == HJ_NONE;
                if (fabs(along[1 - axis]) > ALIGNED) continue;
                const int side = (along[axis] > 0) != end;
                s->ends[side] = face->vertices[1 - end];
                s->gaps[side] = length;
                s->cell = face->cells[0];
            }
    }
}

static hj_status add_rows(l1 *f, entropy_term *self, stencil (*stencils)[2], hj_error *err)
{
    const hj_residual *r = &f->residual;
    const double p = f->config->p3;
    for (size_t i = 0; i < 2 * r->info->vertex_count; i++) {
        const size_t vertex = i / 2;
        const stencil *s = &stencils[vertex][i % 2];
        if (s->exempt) continue;
        if (s->gaps[0] == 0 || s->gaps[1] == 0)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "the vertex entropy needs edges along both axes at every vertex, as in "
                           "hj.mesh.box, but %s has none",
                           hj_point_label(2, r->info->cells->coordinates + 2 * vertex).text);
        const size_t first = 3 * self->term.rows;
        const double a = 1 / s->gaps[0];
        const double b = 1 / s->gaps[1];
        const double h = (s->gaps[0] + s->gaps[1]) / 2;
        memcpy(self->nodes + first, (hj_id[]){(hj_id)vertex, s->ends[0], s->ends[1]},
               3 * sizeof(hj_id));
        memcpy(self->factors + first, (double[]){-a - b, a, b}, 3 * sizeof(double));
        entropy_commit_row(f, self,
                           entropy_weight(f, p, (hj_id[]){s->cell, s->cell}) * pow(h, 3 - p),
                           r->scales[s->cell].slope);
    }
    return HJ_OK;
}

hj_status add_vertex(l1 *f, hj_error *err)
{
    const size_t vertices = f->residual.info->vertex_count;
    entropy_term *self = entropy_add(f, "vertex entropy", f->config->p3, 2 * vertices, 3);
    hj_pool scratch = {0};
    stencil(*stencils)[2] = self ? hj_pool_take(&scratch, vertices, sizeof *stencils) : NULL;
    if (!stencils) return hj_no_memory(err);
    find_stencils(&f->residual, stencils);
    const hj_status status = add_rows(f, self, stencils, err);
    hj_pool_release(&scratch);
    return status;
}
