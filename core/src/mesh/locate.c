/* Point location: bisection on grids; on stored cells, a balanced tree of bounding boxes, which
 * unlike buckets does not slow down on graded meshes. */
#include "mesh.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { LEAF = 8 };

typedef struct {
    double lower[2], upper[2];
} box;

/* Node n covers a range of `order`; its children 2n + 1 and 2n + 2 cover the halves. */
struct hj_tree {
    hj_id *order;
    box boxes[];
};

typedef struct {
    double centre[2];
    hj_id cell;
} entry;

static void grow(box *b, const double *x, int dim)
{
    for (int d = 0; d < dim && d < 2; d++) {
        if (x[d] < b->lower[d]) b->lower[d] = x[d];
        if (x[d] > b->upper[d]) b->upper[d] = x[d];
    }
}

/* Hoare's selection: put the median along an axis in the middle, with smaller entries before. */
static void split_at_median(entry *entries, ptrdiff_t count, int axis)
{
    const ptrdiff_t middle = count / 2;
    for (ptrdiff_t low = 0, high = count - 1; low < high;) {
        const double pivot = entries[middle].centre[axis];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (entries[i].centre[axis] < pivot) i++;
            while (entries[j].centre[axis] > pivot) j--;
            if (i > j) break;
            const entry swapped = entries[i];
            entries[i++] = entries[j];
            entries[j--] = swapped;
        }
        if (j < middle) low = i;
        if (i > middle) high = j;
    }
}

static void build(const hj_cells *cells, box *boxes, size_t node, entry *entries, size_t count)
{
    box b = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    if (count <= LEAF) {
        for (const entry *e = entries; e < entries + count; e++)
            for (size_t k = 0; k < hj_cell_size(cells, e->cell); k++)
                grow(&b, hj_cells_vertex(cells, cells->corners[cells->stride * e->cell + k]),
                     cells->dim);
    } else {
        for (size_t i = 0; i < count; i++) grow(&b, entries[i].centre, 2);
        split_at_median(entries, (ptrdiff_t)count,
                        b.upper[1] - b.lower[1] > b.upper[0] - b.lower[0]);
        build(cells, boxes, 2 * node + 1, entries, count / 2);
        build(cells, boxes, 2 * node + 2, entries + count / 2, count - count / 2);
        b = boxes[2 * node + 1];
        grow(&b, boxes[2 * node + 2].lower, cells->dim);
        grow(&b, boxes[2 * node + 2].upper, cells->dim);
    }
    boxes[node] = b;
}

static hj_tree *make_tree(const hj_cells *cells)
{
    const size_t count = cells->cell_count;
    size_t nodes = 1;
    for (size_t most = count; most > LEAF; most -= most / 2) nodes = 2 * nodes + 1;
    hj_tree *tree = malloc(sizeof *tree + nodes * sizeof(box) + count * sizeof(hj_id));
    entry *entries = tree ? calloc(count, sizeof *entries) : NULL;
    if (!entries) {
        free(tree);
        return NULL;
    }
    for (size_t cell = 0; cell < count; cell++) {
        const size_t size = hj_cell_size(cells, cell);
        entries[cell].cell = (hj_id)cell;
        for (size_t k = 0; k < size; k++)
            for (int d = 0; d < cells->dim; d++)
                entries[cell].centre[d] +=
                    hj_cells_vertex(cells, cells->corners[cells->stride * cell + k])[d] /
                    (double)size;
    }
    build(cells, tree->boxes, 0, entries, count);
    tree->order = (hj_id *)(tree->boxes + nodes);
    for (size_t i = 0; i < count; i++) tree->order[i] = entries[i].cell;
    free(entries);
    return tree;
}

static double distance_to_edge(const double *x, const double *a, const double *b)
{
    const double ex = b[0] - a[0], ey = b[1] - a[1], dx = x[0] - a[0], dy = x[1] - a[1];
    const double s = fmin(fmax((dx * ex + dy * ey) / (ex * ex + ey * ey), 0), 1);
    return sqrt((dx - s * ex) * (dx - s * ex) + (dy - s * ey) * (dy - s * ey));
}

static double distance_to_cell(const hj_cells *cells, size_t cell, const double *x)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    if (cells->dim == 1)
        return fmax(fmax(cells->coordinates[corners[0]] - *x, *x - cells->coordinates[corners[1]]),
                    0);
    const size_t size = hj_cell_size(cells, cell);
    double distance = INFINITY;
    bool inside = false;
    for (size_t k = 0; k < size; k++) {
        const double *a = hj_cells_vertex(cells, corners[k]);
        const double *b = hj_cells_vertex(cells, corners[(k + 1) % size]);
        if ((a[1] > x[1]) != (b[1] > x[1]) && (hj_turn(a, b, x) > 0) == (b[1] > a[1]))
            inside = !inside;
        distance = fmin(distance, distance_to_edge(x, a, b));
    }
    return inside ? 0 : distance;
}

typedef struct {
    const hj_cells *cells;
    const hj_tree *tree;
    const double *x;
    double distance; /* to the best cell so far; at first, the tolerance */
    size_t cell;
} query;

static void search(query *q, size_t node, size_t first, size_t count)
{
    const box *b = &q->tree->boxes[node];
    for (int d = 0; d < q->cells->dim; d++)
        if (!(q->x[d] > b->lower[d] - q->distance && q->x[d] < b->upper[d] + q->distance)) return;
    if (count > LEAF) {
        search(q, 2 * node + 1, first, count / 2);
        if (q->distance > 0) search(q, 2 * node + 2, first + count / 2, count - count / 2);
        return;
    }
    for (size_t i = first; i < first + count && q->distance > 0; i++) {
        const double distance = distance_to_cell(q->cells, q->tree->order[i], q->x);
        if (distance >= q->distance) continue;
        q->distance = distance;
        q->cell = q->tree->order[i];
    }
}

static size_t search_grid(const hj_grid *grid, const double *x, double tolerance)
{
    size_t cell = 0;
    for (int d = grid->dim - 1; d >= 0; d--) {
        if (!(x[d] > grid->from[d] - tolerance && x[d] < grid->to[d] + tolerance)) return SIZE_MAX;
        size_t low = 0, high = grid->cells[d];
        while (high - low > 1) {
            const size_t middle = low + (high - low) / 2;
            *(x[d] < hj_grid_node(grid, d, middle) ? &high : &low) = middle;
        }
        cell = cell * grid->cells[d] + low;
    }
    return cell;
}

void hj_error_append_point(hj_error *err, int dim, const double *x)
{
    /* Adding 0 turns -0 into 0. */
    for (int d = 0; d < dim; d++) hj_error_append(err, "%s%.9g", d ? ", " : "(", x[d] + 0.0);
    hj_error_append(err, ")");
}

hj_status hj_mesh_locate(const hj_mesh *mesh, const double *x, size_t *cell, hj_error *err)
{
    const hj_mesh_info *info = &mesh->info;
    double tolerance = 1e-10 * info->extent;
    for (int d = 0; d < info->dim; d++) tolerance += 8 * DBL_EPSILON * fabs(info->lower[d]);
    if (info->grid) {
        *cell = search_grid(info->grid, x, tolerance);
    } else {
        if (!*mesh->tree) {
            hj_tree *none = NULL, *tree = make_tree(info->cells);
            if (!tree) return hj_no_memory(err);
            if (!atomic_compare_exchange_strong(mesh->tree, &none, tree)) free(tree);
        }
        query q = {info->cells, *mesh->tree, x, tolerance, SIZE_MAX};
        search(&q, 0, 0, info->cell_count);
        *cell = q.cell;
    }
    if (*cell != SIZE_MAX) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG, "the point %s is outside the mesh",
                   hj_point_label(info->dim, x).text);
}
