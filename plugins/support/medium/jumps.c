/* Finding the jumps of a medium: at the corners of cells, by the test in jumps.h, and inside cells,
 * by bisection. */
#include "jumps.h"
#include "elements/simplices.h"

#include <math.h>
#include <stdlib.h>

/* At a jump, |f(d) - f(0)| is over this many times |f(2d) - f(d)|. The ratio is about 1 for a
 * smooth function, and 2.4 for a square root. */
static const double JUMP_RATIO = 10;

/* A jump inside a cell keeps more than 1 / MOST_SHRINKING of the change between two corners, when
 * the way between them is halved so many times. */
enum { HALVINGS = 8 };
static const double MOST_SHRINKING = 3;

/* Equal infinities do not differ. */
static double change(double from, double to)
{
    return from == to ? 0 : fabs(to - from);
}

hj_status find_sides(const medium *m, const cell_corner *corners, size_t count, double least,
                     double *sides, hj_error *err)
{
    if (count == 0) return HJ_OK;
    spot spots[HJ_CHUNK];
    for (size_t i = 0; i < count; i++)
        spots[i] = spot_between(corners[i].vertex, corners[i].centre, JUST_INSIDE);
    HJ_TRY(medium_sample(m, spots, count, sides, err));

    /* Only where f(d) differs from f(0) is f(2d) needed. */
    size_t changed[HJ_CHUNK];
    size_t changed_count = 0;
    for (size_t i = 0; i < count; i++) {
        const double size = fmin(fabs(corners[i].at_vertex), fabs(sides[i]));
        if (change(corners[i].at_vertex, sides[i]) > least * size) {
            spots[changed_count] =
                spot_between(corners[i].vertex, corners[i].centre, 2 * JUST_INSIDE);
            changed[changed_count++] = i;
        } else {
            sides[i] = NAN;
        }
    }
    double further[HJ_CHUNK];
    HJ_TRY(medium_sample(m, spots, changed_count, further, err));
    for (size_t k = 0; k < changed_count; k++) {
        const size_t i = changed[k];
        const double first = change(corners[i].at_vertex, sides[i]);
        if (!(first > JUMP_RATIO * change(sides[i], further[k]))) sides[i] = NAN;
    }
    return HJ_OK;
}

typedef struct {
    const medium *m;
    const double *at_vertices;
    double least;
    double *sides;
} simplex_job;

/* The items are the corners of all cells, in the order of hj_cells.corners. */
static hj_status find_in_chunk(const void *context, size_t first, size_t count, hj_error *err)
{
    const simplex_job *job = context;
    const hj_cells *cells = hj_mesh_describe(job->m->mesh)->cells;
    cell_corner corners[HJ_CHUNK];
    cell_outline cell;
    for (size_t i = 0; i < count; i++) {
        const size_t corner = (first + i) % cells->stride;
        if (i == 0 || corner == 0) outline_cell(job->m->mesh, (first + i) / cells->stride, &cell);
        corners[i] = (cell_corner){cell.corners[corner], cell.centre,
                                   job->at_vertices[cell.vertices[corner]]};
    }
    return find_sides(job->m, corners, count, job->least, job->sides + first, err);
}

hj_status find_simplex_sides(const medium *m, const double *at_vertices, double least,
                             double *sides, bool *on_jump, hj_error *err)
{
    const hj_cells *cells = hj_mesh_describe(m->mesh)->cells;
    const size_t count = cells->cell_count * cells->stride;
    const simplex_job job = {.m = m, .at_vertices = at_vertices, .least = least, .sides = sides};
    HJ_TRY(hj_parallel_chunks(count, m->serial, find_in_chunk, &job, err));

    /* A vertex is a barrier, and has no sides, unless one of its cells is not faster than it. */
    bool *is_ordinary = calloc(cells->vertex_count, sizeof *is_ordinary);
    if (!is_ordinary) return hj_no_memory(err);
    for (size_t k = 0; k < count; k++)
        is_ordinary[cells->corners[k]] |= !is_faster_side(sides[k], at_vertices[cells->corners[k]]);
    for (size_t k = 0; k < count; k++) {
        if (!is_ordinary[cells->corners[k]]) sides[k] = NAN;
        on_jump[cells->corners[k]] |= !isnan(sides[k]);
    }
    free(is_ordinary);
    return HJ_OK;
}

/* Keep the half with the greater change, again and again. The change of a continuous medium shrinks
 * with the interval, and that of a jump does not. */
static hj_status jumps_between(const medium *m, spot ends[2], double values[2], bool *found,
                               hj_error *err)
{
    const double whole = change(values[0], values[1]);
    *found = true;
    for (int k = 0; k < HALVINGS && *found; k++) {
        const spot middle = spot_between(ends[0], ends[1], 0.5);
        double value;
        HJ_TRY(medium_sample(m, &middle, 1, &value, err));
        const int dropped = change(values[0], value) > change(value, values[1]);
        ends[dropped] = middle;
        values[dropped] = value;
        *found = change(values[0], values[1]) > whole / MOST_SHRINKING;
    }
    return HJ_OK;
}

hj_status jumps_within_cells(const medium *m, double least, bool *found, hj_error *err)
{
    *found = false;
    for (size_t index = 0; index < hj_mesh_describe(m->mesh)->cell_count && !*found; index++) {
        cell_outline cell;
        outline_cell(m->mesh, index, &cell);
        spot corners[HJ_MAX_CORNERS];
        double values[HJ_MAX_CORNERS];
        for (int k = 0; k < cell.count; k++) corners[k] = inner_corner(&cell, k);
        HJ_TRY(medium_sample(m, corners, (size_t)cell.count, values, err));
        int low = 0;
        int high = 0;
        for (int k = 1; k < cell.count; k++) {
            if (values[k] < values[low]) low = k;
            if (values[k] > values[high]) high = k;
        }
        if (!(values[high] > (1 + least) * values[low])) continue;
        HJ_TRY(jumps_between(m, (spot[]){corners[low], corners[high]},
                             (double[]){values[low], values[high]}, found, err));
    }
    return HJ_OK;
}
