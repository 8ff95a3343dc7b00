/* The search for holes in a wall, which holes.h describes.
 *
 * A vertex is in a thin wall if both its neighbours along some axis are far faster. The parallel
 * edges beside it are then candidates, if both their ends are far faster too. An edge whose middle
 * is slow passes through the wall unseen: it is a hole. */
#include "holes.h"

#include <math.h>

typedef struct {
    const medium *speeds;
    const double *slowness;
    double contrast;
    size_t sizes[3], strides[3]; /* of the box's vertices */
    size_t edges[HJ_CHUNK][2];   /* the candidates, which wait to be sampled together */
    size_t waiting;
    hole_list *found;
} search;

static hj_status examine_waiting(search *s, hj_error *err)
{
    spot middles[HJ_CHUNK];
    double speeds[HJ_CHUNK];
    const hj_mesh *mesh = s->speeds->mesh;
    for (size_t i = 0; i < s->waiting; i++)
        middles[i] =
            spot_between(vertex_spot(mesh, s->edges[i][0]), vertex_spot(mesh, s->edges[i][1]), 0.5);
    HJ_TRY(medium_sample(s->speeds, middles, s->waiting, speeds, err));
    for (size_t i = 0; i < s->waiting && s->found->count < MOST_HOLES; i++) {
        const double slower = fmax(s->slowness[s->edges[i][0]], s->slowness[s->edges[i][1]]);
        if (!(s->contrast * speeds[i] * slower < 1)) continue;
        for (int end = 0; end < 2; end++)
            s->found->ends[s->found->count][end] = vertex_spot(mesh, s->edges[i][end]);
        s->found->count++;
    }
    s->waiting = 0;
    return HJ_OK;
}

static bool is_far_faster(const search *s, size_t vertex, size_t wall)
{
    return s->contrast * s->slowness[vertex] < s->slowness[wall];
}

/* Add the candidates along `axis` that end at a neighbour of this vertex of the wall. */
static hj_status look_beside(search *s, size_t wall, int axis, hj_error *err)
{
    for (int side = 0; side < 6; side++) {
        const int across = side / 2;
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): an axis has vertices */
        const size_t index = wall / s->strides[across] % s->sizes[across];
        if (across == axis || index == (side % 2 ? s->sizes[across] - 1 : 0)) continue;
        const size_t beside = side % 2 ? wall + s->strides[across] : wall - s->strides[across];
        for (int ahead = 0; ahead < 2 && is_far_faster(s, beside, wall); ahead++) {
            const size_t other = ahead ? beside + s->strides[axis] : beside - s->strides[axis];
            if (!is_far_faster(s, other, wall)) continue;
            s->edges[s->waiting][0] = beside;
            s->edges[s->waiting][1] = other;
            if (++s->waiting == HJ_CHUNK) HJ_TRY(examine_waiting(s, err));
        }
    }
    return HJ_OK;
}

hj_status find_holes(const medium *speeds, const double *slowness, double contrast, hole_list *out,
                     hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(speeds->mesh);
    search s = {.speeds = speeds, .slowness = slowness, .contrast = contrast, .found = out};
    out->count = 0;
    for (int d = 0; d < 3; d++) {
        s.sizes[d] = info->grid->cells[d] + 1;
        s.strides[d] = d ? s.strides[d - 1] * s.sizes[d - 1] : 1;
    }
    for (int axis = 0; axis < 3; axis++) {
        const size_t stride = s.strides[axis];
        const size_t block = stride * s.sizes[axis];
        for (size_t first = 0; first < info->vertex_count && out->count < MOST_HOLES;
             first += block)
            for (size_t v = first + stride; v < first + block - stride; v++)
                if (is_far_faster(&s, v - stride, v) && is_far_faster(&s, v + stride, v))
                    HJ_TRY(look_beside(&s, v, axis, err));
    }
    return examine_waiting(&s, err);
}
