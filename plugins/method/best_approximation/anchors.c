/* Finding the anchors from the velocity q = dH/dp of the guide: round each vertex that nothing
 * flows to, and along each wall that q does not clearly leave through. */
#include "anchors.h"
#include "elements/batch.h"
#include "elements/neighbours.h"

#include <math.h>

/* A wall needs no anchor where characteristics leave through it at a sine of more than this. */
static const double LEAVING = 0.2;

/* dH/dp in each cell. */
static hj_status find_velocities(const stationary *s, const double *guide, double (*q)[2],
                                 hj_error *err)
{
    for (size_t first = 0; first < s->info->cell_count; first += HJ_CHUNK) {
        const size_t count = batch_count_from(first, s->info->cell_count);
        batch b;
        HJ_TRY(batch_at_centres(&b, s->h, s->info->cells, guide, first, count, err));
        for (size_t i = 0; i < count; i++)
            for (int d = 0; d < 2; d++) q[first + i][d] = b.dp[d][i];
    }
    return HJ_OK;
}

/* A vertex is fed if it is on a curve with data, or if it has no data and something flows to it. */
static void find_fed(const stationary *s, double (*q)[2], bool *fed)
{
    for (size_t cell = 0; cell < s->info->cell_count; cell++) {
        const hj_simplex at = hj_simplex_at(s->info->cells, cell);
        for (int k = 0; k < 3; k++)
            fed[at.corners[k]] |=
                !s->fixed[at.corners[k]] &&
                q[cell][0] * at.gradients[k][0] + q[cell][1] * at.gradients[k][1] > 0;
    }
    for (size_t f = 0; f < s->info->face_count; f++)
        if (s->given[f])
            fed[s->info->faces[f].vertices[0]] = fed[s->info->faces[f].vertices[1]] = true;
}

/* The rings of vertices round each one that is not fed. For N vertices there are N^(1/4) / 2. So
 * a finer mesh is held by more rings, and yet their radius shrinks like h^(1/2). */
static void anchor_origins(const stationary *s, const bool *fed, const neighbours *around,
                           hj_id *queue, bool *anchored)
{
    size_t count = 0;
    for (hj_id v = 0; v < s->info->vertex_count; v++) {
        anchored[v] = !fed[v];
        if (anchored[v]) queue[count++] = v;
    }
    const int rings = (int)ceil(pow((double)s->info->vertex_count, 0.25) / 2);
    size_t next = 0;
    for (int ring = 0; ring < rings; ring++)
        for (const size_t end = count; next < end; next++)
            for (size_t k = around->first[queue[next]]; k < around->first[queue[next] + 1]; k++) {
                const hj_id v = around->items[k].vertex;
                if (!anchored[v]) queue[count++] = v;
                anchored[v] = true;
            }
}

static void anchor_walls(const stationary *s, double (*q)[2], bool *anchored)
{
    for (size_t f = 0; f < s->info->face_count; f++) {
        const hj_face *face = &s->info->faces[f];
        if (face->cells[1] != HJ_NONE || s->given[f]) continue;
        const double *flow = q[face->cells[0]];
        double normal[2];
        hj_face_normal(s->info->cells, face, normal);
        if (flow[0] * normal[0] + flow[1] * normal[1] <= LEAVING * hypot(flow[0], flow[1]))
            anchored[face->vertices[0]] = anchored[face->vertices[1]] = true;
    }
}

/* A node on an edge or in a cell is anchored if the vertices round it are. */
static void anchor_nodes(const stationary *s, bool *anchored)
{
    const hj_element *e = &s->space.element;
    for (size_t i = 0; i < s->info->cell_count * e->width && e->degree > 1; i++) {
        const hj_id *corners = s->info->cells->corners + 3 * (i / e->width);
        bool all = true;
        for (int m = 0; m < 3; m++)
            all = all && (e->indices[i % e->width][m] == 0 || anchored[corners[m]]);
        anchored[s->space.nodes[i]] = all;
    }
}

static hj_status find_in(hj_pool *pool, const stationary *s, const double *guide, bool *anchored,
                         hj_error *err)
{
    double(*q)[2] = hj_pool_take(pool, s->info->cell_count, sizeof *q);
    bool *fed = hj_pool_take(pool, s->info->vertex_count, sizeof *fed);
    hj_id *queue = hj_pool_take(pool, s->info->vertex_count, sizeof *queue);
    if (pool->failed) return hj_no_memory(err);
    neighbours around;
    HJ_TRY(neighbours_find(s->info, pool, &around, err));
    HJ_TRY(find_velocities(s, guide, q, err));
    find_fed(s, q, fed);
    anchor_origins(s, fed, &around, queue, anchored);
    anchor_walls(s, q, anchored);
    anchor_nodes(s, anchored);
    return HJ_OK;
}

hj_status find_anchors(const stationary *s, const double *guide, bool *anchored, hj_error *err)
{
    if (s->info->dim == 1) return HJ_OK;
    hj_pool pool = {0};
    const hj_status status = find_in(&pool, s, guide, anchored, err);
    hj_pool_release(&pool);
    return status;
}
