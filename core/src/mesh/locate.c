/* Point location. A box is searched axis by axis. Stored cells get a balanced tree of bounding
 * boxes, which unlike buckets does not slow down on graded meshes. */
#include "mesh.h"

#include <math.h>
#include <stdlib.h>

/* The most cells in a leaf. Smaller leaves take more memory, and larger ones more tests. */
enum { LEAF = 8 };

typedef struct {
    double lower[2], upper[2];
} box;

/* Node n covers a range of `order`; its children 2n + 1 and 2n + 2 cover the halves. */
struct hj_tree {
    hj_id *order;
    box boxes[];
};

/* A cell while the tree is built. */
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
    ptrdiff_t low = 0;
    ptrdiff_t high = count - 1;
    while (low < high) {
        const double pivot = entries[middle].centre[axis];
        ptrdiff_t i = low;
        ptrdiff_t j = high;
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

/* Split the cells at the median of their centres, along the axis on which these spread most. */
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
        const int axis = b.upper[1] - b.lower[1] > b.upper[0] - b.lower[0] ? 1 : 0;
        split_at_median(entries, (ptrdiff_t)count, axis);
        build(cells, boxes, 2 * node + 1, entries, count / 2);
        build(cells, boxes, 2 * node + 2, entries + count / 2, count - count / 2);
        b = boxes[2 * node + 1];
        grow(&b, boxes[2 * node + 2].lower, cells->dim);
        grow(&b, boxes[2 * node + 2].upper, cells->dim);
    }
    boxes[node] = b;
}

/* One allocation, for `free`; NULL if memory runs out. */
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
        for (size_t k = 0; k < size; k++) {
            const double *x = hj_cells_vertex(cells, cells->corners[cells->stride * cell + k]);
            for (int d = 0; d < cells->dim; d++) entries[cell].centre[d] += x[d] / (double)size;
        }
    }
    build(cells, tree->boxes, 0, entries, count);
    tree->order = (hj_id *)(tree->boxes + nodes);
    for (size_t i = 0; i < count; i++) tree->order[i] = entries[i].cell;
    free(entries);
    return tree;
}

/* The nearest point is a + s (b - a), with s = (x - a).(b - a) / |b - a|^2 held in [0, 1]. */
static double distance_to_edge(const double *x, const double *a, const double *b)
{
    const double ex = b[0] - a[0];
    const double ey = b[1] - a[1];
    const double dx = x[0] - a[0];
    const double dy = x[1] - a[1];
    double s = (dx * ex + dy * ey) / (ex * ex + ey * ey);
    if (!(s > 0)) s = 0;
    if (s > 1) s = 1;
    return sqrt((dx - s * ex) * (dx - s * ex) + (dy - s * ey) * (dy - s * ey));
}

/* A ray from x to the right crosses the edges of a cell round x an odd number of times. */
static double distance_to_cell(const hj_cells *cells, size_t cell, const double *x)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    if (cells->dim == 1)
        return fmax(fmax(cells->coordinates[corners[0]] - *x, *x - cells->coordinates[corners[1]]),
                    0);
    const size_t size = hj_cell_size(cells, cell);
    bool inside = false;
    for (size_t k = 0; k < size; k++) {
        const double *a = hj_cells_vertex(cells, corners[k]);
        const double *b = hj_cells_vertex(cells, corners[hj_wrap(k + 1, size)]);
        const bool spans_ray = (a[1] > x[1]) != (b[1] > x[1]);
        if (spans_ray && (hj_turn(a, b, x) > 0) == (b[1] > a[1])) inside = !inside;
    }
    if (inside) return 0;
    double distance = INFINITY;
    for (size_t k = 0; k < size; k++) {
        const double *a = hj_cells_vertex(cells, corners[k]);
        const double *b = hj_cells_vertex(cells, corners[hj_wrap(k + 1, size)]);
        distance = fmin(distance, distance_to_edge(x, a, b));
    }
    return distance;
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

/* The cell that is nearest to x within the tolerance; SIZE_MAX if there is none. */
static hj_status search_stored(const hj_mesh *mesh, const double *x, size_t *cell, hj_error *err)
{
    if (!*mesh->tree) {
        hj_tree *tree = make_tree(&mesh->cells);
        if (!tree) return hj_no_memory(err);
        hj_tree *none = NULL;
        if (!atomic_compare_exchange_strong(mesh->tree, &none, tree)) free(tree);
    }
    query q = {.cells = &mesh->cells,
               .tree = *mesh->tree,
               .x = x,
               .distance = mesh->tolerance,
               .cell = SIZE_MAX};
    search(&q, 0, 0, mesh->info.cell_count);
    *cell = q.cell;
    return HJ_OK;
}

/* The last cell whose lower node is not above x, or else the first. */
static size_t search_axis(const hj_axis *axis, double x)
{
    if (!axis->nodes) {
        /* Divide, and mend what round-off has done to the quotient. */
        const double place = (x - axis->from) / (axis->to - axis->from) * (double)axis->cells;
        size_t cell = axis->cells - 1;
        if (place < (double)cell) cell = place > 0 ? (size_t)place : 0;
        while (cell > 0 && x < hj_axis_node(axis, cell)) cell--;
        while (cell + 1 < axis->cells && x >= hj_axis_node(axis, cell + 1)) cell++;
        return cell;
    }
    size_t low = 0;
    size_t high = axis->cells;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        if (x < axis->nodes[middle]) high = middle;
        else low = middle;
    }
    return low;
}

/* SIZE_MAX if x is outside. */
static size_t search_box(const hj_mesh *mesh, const double *x)
{
    size_t cell = 0;
    for (int d = mesh->info.dim - 1; d >= 0; d--) {
        const hj_axis *axis = &mesh->info.axes[d];
        const bool within =
            x[d] > axis->from - mesh->tolerance && x[d] < axis->to + mesh->tolerance;
        if (!within) return SIZE_MAX;
        cell = cell * axis->cells + search_axis(axis, x[d]);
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
    if (mesh->info.axes) *cell = search_box(mesh, x);
    else HJ_TRY(search_stored(mesh, x, cell, err));
    if (*cell != SIZE_MAX) return HJ_OK;
    hj_error_set(err, "the point ");
    hj_error_append_point(err, mesh->info.dim, x);
    hj_error_append(err, " is outside the mesh");
    return HJ_ERR_ARG;
}
