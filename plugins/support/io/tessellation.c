/* Any mesh or field as points, values and linear cells.
 *
 * A continuous field of degree 1 is given on its own mesh. For any other, each cell is cut into
 * pieces, n along each side for the degree n, and the field is evaluated from within that cell. The
 * cells then share no points, so a jump between them shows. */
#include "tessellation.h"

#include <math.h>

/* Corner k of a box, as one bit per axis. hj_mesh_corners goes round a face, so 2 and 3 swap. */
static size_t corner_bits(size_t k)
{
    return k ^ (k >> 1 & 1);
}

static void evaluate(tessellation *t, const hj_field *field, size_t cell, size_t point)
{
    const double *x = t->points[point];
    const hj_points at = {1, {&x[0], &x[1], &x[2]}, hj_field_describe(field)->time};
    hj_field_eval(field, cell, &at, &(hj_jet){.value = &t->values[point]});
}

static void add_piece(tessellation *t, const size_t *corners, size_t size)
{
    for (size_t k = 0; k < t->stride; k++)
        t->corners[t->stride * t->cell_count + k] = k < size ? (hj_id)corners[k] : HJ_NONE;
    t->cell_count++;
}

/* Where the nodes are the vertices, take their values as they are, free of round-off. */
static void copy_nodal_values(tessellation *t, const hj_field *field)
{
    if (hj_field_describe(field)->node_count != t->point_count) return;
    for (size_t v = 0; v < t->point_count; v++) {
        double x[HJ_MAX_DIM] = {0};
        const double value = hj_field_node(field, v, x);
        const double *at = t->points[v];
        if (x[0] == at[0] && x[1] == at[1] && x[2] == at[2]) t->values[v] = value;
    }
}

/* A vertex is evaluated in the first cell that has it; until then its value is NaN. */
static void copy_mesh(tessellation *t, const hj_subject *subject)
{
    const hj_mesh_info *info = hj_mesh_describe(subject->mesh);
    t->point_count = info->vertex_count;
    for (size_t v = 0; v < t->point_count; v++) {
        hj_mesh_vertex(subject->mesh, v, t->points[v]);
        if (t->values) t->values[v] = NAN;
    }
    for (size_t cell = 0; cell < info->cell_count; cell++) {
        size_t corners[HJ_MAX_CORNERS];
        const size_t size = (size_t)hj_mesh_corners(subject->mesh, cell, corners);
        add_piece(t, corners, size);
        for (size_t k = 0; t->values && k < size; k++)
            if (isnan(t->values[corners[k]])) evaluate(t, subject->field, cell, corners[k]);
    }
    if (t->values) copy_nodal_values(t, subject->field);
}

/* Cut a segment, quadrilateral or brick with `size` corners. Its (n + 1)^dim points are multilinear
 * in those corners. A point is the first corner of a piece, unless it is last on some axis. */
static void cut_box(tessellation *t, double (*corner)[HJ_MAX_DIM], size_t size, size_t n)
{
    const size_t first = t->point_count;
    const size_t strides[4] = {1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
    for (size_t i = 0; i < strides[t->dim]; i++) {
        size_t piece[8];
        bool has_piece = true;
        for (size_t k = 0; k < size; k++) {
            double weight = 1;
            piece[k] = first + i;
            for (int d = 0; d < t->dim; d++) {
                const size_t along = i / strides[d] % (n + 1);
                const size_t upper = corner_bits(k) >> d & 1;
                weight *= (double)(upper ? along : n - along) / (double)n;
                piece[k] += upper * strides[d];
                has_piece = has_piece && along < n;
            }
            for (int d = 0; d < t->dim; d++) t->points[first + i][d] += weight * corner[k][d];
        }
        if (has_piece) add_piece(t, piece, size);
        t->point_count++;
    }
}

/* The points have the barycentric coordinates (n - i - j, i, j) / n, and come row by row. Between
 * two rows, the pieces point up and down in turn. */
static void cut_triangle(tessellation *t, double (*corner)[HJ_MAX_DIM], size_t n)
{
    for (size_t j = 0; j <= n; j++)
        for (size_t i = 0; i + j <= n; i++) {
            const size_t here = t->point_count++;
            const size_t above = here + n + 1 - j;
            for (int d = 0; d < 2; d++)
                t->points[here][d] = ((double)(n - i - j) * corner[0][d] +
                                      (double)i * corner[1][d] + (double)j * corner[2][d]) /
                                     (double)n;
            if (i + j < n) add_piece(t, (size_t[]){here, here + 1, above}, 3);
            if (i + j + 1 < n) add_piece(t, (size_t[]){here + 1, above + 1, above}, 3);
        }
}

static void cut_cells(tessellation *t, const hj_subject *subject, size_t n)
{
    for (size_t cell = 0; cell < hj_mesh_describe(subject->mesh)->cell_count; cell++) {
        const size_t first = t->point_count;
        size_t corners[HJ_MAX_CORNERS];
        double x[HJ_MAX_CORNERS][HJ_MAX_DIM];
        const size_t size = (size_t)hj_mesh_corners(subject->mesh, cell, corners);
        for (size_t k = 0; k < size; k++) hj_mesh_vertex(subject->mesh, corners[k], x[k]);
        if (size == 3) cut_triangle(t, x, n);
        else cut_box(t, x, size, n);
        for (size_t point = first; point < t->point_count; point++)
            evaluate(t, subject->field, cell, point);
    }
}

hj_status tessellate(const hj_subject *subject, tessellation *out, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(subject->mesh);
    const hj_field_info *field = subject->field ? hj_field_describe(subject->field) : NULL;
    *out = (tessellation){.dim = info->dim,
                          .shared = !field || (field->continuous && field->degree <= 1),
                          .stride = info->cells ? info->cells->stride : (size_t)1 << info->dim};
    if (info->dim > 3)
        return hj_fail(err, HJ_ERR_UNSUPPORTED, "this format holds at most 3 dimensions; use .csv");
    const int n = field && field->degree > 1 ? field->degree : 1;
    const double cells = (double)info->cell_count * pow(n, info->dim);
    const double points =
        out->shared ? (double)info->vertex_count : (double)info->cell_count * pow(n + 1, info->dim);
    const double point_bytes = sizeof *out->points + sizeof *out->values;
    const double cell_bytes = (double)(out->stride * sizeof *out->corners);
    HJ_TRY(hj_memory_require(point_bytes * points + cell_bytes * cells, "the output", err));
    if (points >= HJ_NONE) return hj_fail(err, HJ_ERR_UNSUPPORTED, "it has over 2^32 points");
    out->points = hj_pool_take(&out->pool, (size_t)points, sizeof *out->points);
    out->corners = hj_pool_take(&out->pool, (size_t)cells, out->stride * sizeof *out->corners);
    if (field) out->values = hj_pool_take(&out->pool, (size_t)points, sizeof *out->values);
    if (out->pool.failed) return hj_no_memory(err);
    if (out->shared) copy_mesh(out, subject);
    else cut_cells(out, subject, (size_t)n);
    return hj_poll(NULL, 0, err);
}
