/* The one-sided slopes. The six values round the face between two nodes give p+ of the node before
 * it and p- of the node after it, from the same three indicators of smoothness. So the work is done
 * face by face, and across the rows p- waits in the worker until its node comes up. */
#include "weno.h"

#include <math.h>
#include <string.h>

/* Cover [0, count) by ranges of whole vectors, for a loop that may do a point twice: a scalar
 * remainder costs far more. Start with *end = 0. */
static inline bool next_vectors(size_t count, size_t *first, size_t *end)
{
    if (*end == count) return false;
    *first = *end ? count - 8 : 0;
    *end = *end || count < 8 ? count : count / 8 * 8;
    return true;
}

/* With a to d the second differences, each slope is a central difference of order 4 plus a weighted
 * sum of two fourth differences.
 *
 * While each slope lies between 0 and twice the difference v across the face, a monotone flux makes
 * no new extremum. So each is held within |v| of v; or, to keep the order at a smooth extremum,
 * within the curvature that the second differences agree on. */
HJ_SIMD_CLONES static void weno_at_faces(const double *const *rows, size_t count, double rate,
                                         double most_room, double *plus, double *minus)
{
    const double *r0 = rows[0], *r1 = rows[1], *r2 = rows[2], *r3 = rows[3], *r4 = rows[4],
                 *r5 = rows[5], sixth = rate / 6;
    /* The floor is relative, so that units do not matter; the least keeps its fourth power normal.
     */
    for (size_t first = 0, end = 0; next_vectors(count, &first, &end);)
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            const double v0 = r1[i] - r0[i], v1 = r2[i] - r1[i], v = r3[i] - r2[i],
                         v3 = r4[i] - r3[i], v4 = r5[i] - r4[i];
            const double a = v1 - v0, b = v - v1, c = v3 - v, d = v4 - v3;
            const double ab = a - b, bc = b - c, cd = c - d, floor = 4e-6 * v * v + 1e-70;
            const double e0 = a - 3 * b, e1 = b + c, e2 = 3 * c - d;
            double s0 = e0 * e0 + (13.0 / 3 * ab * ab + floor),
                   s1 = e1 * e1 + (13.0 / 3 * bc * bc + floor),
                   s2 = e2 * e2 + (13.0 / 3 * cd * cd + floor);
            s0 *= s0, s1 *= s1, s2 *= s2;
            const double w0 = s1 * s2, w1 = 6 * s0 * s2, w2 = s0 * s1;
            const double before = w0 * (ab - bc), after = w2 * (bc - cd), slope = v * rate;
            const double ahead = b + 2 * c - (2 * before + 3 * after) / (w0 + w1 + 3 * w2);
            const double behind = c + 2 * b - (2 * after + 3 * before) / (w2 + w1 + 3 * w0);
            const double up =
                6 * greater(fabs(v), lesser(lesser(b, c), lesser(greater(a, d), most_room)));
            const double down =
                6 * lesser(-fabs(v), greater(greater(b, c), greater(lesser(a, d), -most_room)));
            minus[i] = slope + sixth * clamp(ahead, down, up);
            plus[i] = slope - sixth * clamp(behind, down, up);
        }
}

/* The upwind differences of order 11, as an even and an odd part. What the tenth difference of the
 * slope has above `resolved` is the share of WENO: all from four times that on, or if it is NaN.
 * Half the ninth is added, since a kink midway between two nodes has no tenth. */
HJ_SIMD_CLONES static bool wide_at_faces(const double *const *rows, size_t count, double rate,
                                         double resolved, double *plus, double *minus,
                                         double *shares)
{
    static const double even[] = {4247, -703, 122, -15.5, 1},
                        odd[] = {11550, -3300, 825, -137.5, 11}, tenths[] = {210, -120, 45, -10, 1},
                        ninths[] = {10.5, -12, 6.75, -2, 0.25};
    const double *r[2 * WIDE_REACH], scale = rate / 27720, ramp = 1 / (3 * resolved);
    for (int k = 0; k < 2 * WIDE_REACH; k++) r[k] = rows[k];
    double most = 0;
    for (size_t first = 0, end = 0; next_vectors(count, &first, &end);)
#pragma omp simd reduction(max : most)
        for (size_t i = first; i < end; i++) {
            const double v = r[6][i] - r[5][i];
            double mean = 20417 * v, skew = 0, tenth = -252 * v, ninth = 0;
#pragma GCC unroll 5
            for (int k = 0; k < 5; k++) {
                const double before = r[5 - k][i] - r[4 - k][i], after = r[7 + k][i] - r[6 + k][i];
                mean += even[k] * (after + before), skew += odd[k] * (after - before);
                tenth += tenths[k] * (after + before), ninth += ninths[k] * (after - before);
            }
            minus[i] = (mean + skew) * scale, plus[i] = (mean - skew) * scale;
            const double share = (fabs(tenth) + fabs(ninth) - resolved) * ramp;
            shares[i] = share < 1 ? share : 1;
            most = shares[i] > most ? shares[i] : most;
        }
    return most > 0;
}

HJ_SIMD_CLONES static void blend(const double *shares, const double *rough, size_t count,
                                 double *slopes)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double share = shares[i] > 0 ? shares[i] : 0;
        slopes[i] = share < 1 ? slopes[i] + share * (rough[i] - slopes[i]) : rough[i];
    }
}

/* From the 2 * reach rows round the faces. */
static void at_faces(const weno *s, worker *w, int axis, const double *const *rows, size_t count,
                     double *plus, double *minus)
{
    if (s->reach == REACH) {
        weno_at_faces(rows, count, s->rates[axis], s->inner_room, plus, minus);
    } else if (wide_at_faces(rows, count, s->rates[axis], s->resolved[axis], plus, minus,
                             w->shares)) {
        weno_at_faces(rows + WIDE_REACH - REACH, count, s->rates[axis], s->inner_room, w->rough[0],
                      w->rough[1]);
        blend(w->shares, w->rough[0], count, plus);
        blend(w->shares, w->rough[1], count, minus);
    }
}

/* How to continue u beyond one side. */
typedef struct {
    const bool *entering; /* per line */
    double smooth;
    interval barriers;
    bool open, wall; /* it has no data; and is a mirror where characteristics enter */
} border;

static border border_at(const weno *s, int axis, int end, size_t node)
{
    if (s->grid.periodic[axis]) return (border){0};
    const bool open = !s->data[2 * axis + end];
    return (border){.entering = s->entering[2 * axis + end] + place_on_side(&s->grid, axis, node),
                    .smooth = s->smooth[axis],
                    .barriers = open ? s->flux->barriers : (interval){-INFINITY, INFINITY},
                    .open = open,
                    .wall = open && s->walls};
}

/* Three values beyond a side, `out` apart, from the five inside it: by a quartic where u is smooth,
 * and by a line at a kink, or where characteristics enter without data. The line ends at the
 * barriers. */
__attribute__((always_inline)) static inline void extrapolate(const double *edge, ptrdiff_t inward,
                                                              double smooth, bool mirror,
                                                              interval barriers, double *ghosts,
                                                              ptrdiff_t out)
{
    const double u0 = edge[0], u1 = edge[inward], u2 = edge[2 * inward], u3 = edge[3 * inward];
    const double d1 = u0 - u1, d2 = d1 - (u1 - u2), inner = (u1 - u2) - (u2 - u3), d3 = d2 - inner,
                 d4 = d3 - (inner - ((u2 - u3) - (u3 - edge[4 * inward])));
    const double roughness = fabs(d3) + fabs(d4), ramp = 2 - roughness / smooth;
    const double share = ramp > 0 ? (ramp < 1 ? ramp : 1) : 0;
    const double first = within_barriers(barriers, u0, u0 + d1);
    const double second = within_barriers(barriers, u0, u0 + 2 * d1);
    const double third = within_barriers(barriers, u0, u0 + 3 * d1);
    ghosts[0] = mirror ? u1 : first + share * (u0 + d1 - first + (d2 + d3 + d4));
    ghosts[out] =
        mirror ? u2 : second + share * (u0 + 2 * d1 - second + (3 * d2 + 4 * d3 + 5 * d4));
    ghosts[2 * out] =
        mirror ? u3 : third + share * (u0 + 3 * d1 - third + (6 * d2 + 10 * d3 + 15 * d4));
}

HJ_SIMD_CLONES static void extrapolate_rows(const border *b, const double *edge, ptrdiff_t inward,
                                            size_t count, double *ghosts)
{
    const double smooth = b->smooth, mirrors = b->wall ? 0 : -1;
    const interval barriers = b->barriers;
    for (size_t i = 0; i < count; i++) ghosts[i] = b->open && b->entering[i] ? 0 : smooth;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        extrapolate(edge + i, inward, ghosts[i], ghosts[i] == mirrors, barriers, ghosts + i, RUN);
}

/* Copy the rows of the piece, each with `reach` more values at both ends. */
static void pad_rows(const weno *s, worker *w, const double *values)
{
    const size_t size = s->grid.sizes[0], first = w->index[0], count = w->width, reach = s->reach;
    const bool periodic = s->grid.periodic[0];
    const border sides[2] = {border_at(s, 0, 0, w->node), border_at(s, 0, 1, w->node)};
    double beyond[2][WIDE_REACH] = {{0, 0, 0, NAN, NAN, NAN}, {0, 0, 0, NAN, NAN, NAN}};
    for (size_t r = 0; r < w->rows; r++) {
        const double *row = values + (w->node - s->slab.origin - first + r * size);
        double *line = w->lines + r * (count + 2 * reach) + reach;
        memcpy(line, row + first, count * sizeof *row);
        for (int end = 0; end < 2; end++) {
            const bool enters = sides[end].open && sides[end].entering[r];
            if (!periodic)
                extrapolate(end ? row + size - 1 : row, end ? -1 : 1, enters ? 0 : s->smooth[0],
                            enters && s->walls, sides[end].barriers, beyond[end], 1);
            for (size_t k = 0, i = 0; k < reach && periodic; k++, i = i + 1 < size ? i + 1 : 0)
                beyond[end][k] = row[end ? i : size - 1 - i];
        }
        for (size_t k = 0, after = first + count; k < reach; k++, after++) {
            *(line - 1 - k) = first > k ? row[first - 1 - k] : beyond[0][k - first];
            line[count + k] = after < size ? row[after] : beyond[1][after - size];
        }
    }
}

static void slopes_along_x(const weno *s, worker *w, const double *values)
{
    const size_t reach = s->reach;
    const bool inside = w->index[0] >= reach && w->index[0] + w->width + reach <= s->grid.sizes[0];
    if (!inside) pad_rows(s, w, values);
    for (size_t r = 0; r < w->rows; r++) {
        const double *rows[2 * WIDE_REACH] = {inside ? values + (w->node - s->slab.origin - reach)
                                                     : w->lines + r * (w->width + 2 * reach)};
        for (size_t k = 1; k < 2 * reach; k++) rows[k] = rows[0] + k;
        double *plus = w->batch.plus[0] + r * w->width - 1;
        const double kept = *plus; /* the first face has no node before it in this row */
        at_faces(s, w, 0, rows, w->width + 1, plus, w->batch.minus[0] + r * w->width);
        *plus = kept;
    }
}

/* The rows round the faces before position `face` of an axis, for `count` lines of nodes, of which
 * the first passes through `node` at position `index`. */
static void rows_across(const weno *s, worker *w, int axis, const double *values, size_t node,
                        size_t index, size_t face, size_t count, const double **rows)
{
    const size_t size = s->grid.sizes[axis], stride = s->grid.strides[axis], reach = s->reach;
    const size_t base = node - index * stride - s->slab.origin;
    const bool periodic = s->grid.periodic[axis],
               in_halo = periodic && s->slab.halo && axis == s->grid.dim - 1;
    for (int end = 0; end < 2 && !periodic; end++) {
        if (end ? face + reach <= size : face >= reach) continue;
        const border side = border_at(s, axis, end, node);
        extrapolate_rows(&side, values + (base + (end ? size - 1 : 0) * stride),
                         (end ? -1 : 1) * (ptrdiff_t)stride, count, w->ghosts[end][0]);
    }
    for (size_t k = 0, shifted = face; k < 2 * reach; k++, shifted++) { /* by `reach` */
        const size_t end = shifted >= reach,
                     ghost = end ? shifted - reach - size : reach - 1 - shifted;
        if (in_halo || (end && shifted < size + reach))
            rows[k] = values + (base + (shifted - reach) * stride);
        else if (periodic)
            rows[k] = values + (base + (shifted + reach * (size - 1)) % size * stride);
        else rows[k] = ghost < REACH ? w->ghosts[end][ghost] : s->unknown;
    }
}

static void slopes_across(const weno *s, worker *w, int axis, const double *values)
{
    const size_t stride = s->grid.strides[axis], count = axis == 1 ? w->width : w->batch.count;
    double *carried = w->carried[axis] + w->node % stride;
    double *minus = w->batch.minus[axis], *plus = w->batch.plus[axis];
    const double *rows[2 * WIDE_REACH] = {0};
    if (w->index[axis] > 0 && w->node >= w->streak + stride) {
        memcpy(minus, carried, count * sizeof *minus);
    } else {
        rows_across(s, w, axis, values, w->node, w->index[axis], w->index[axis], count, rows);
        at_faces(s, w, axis, rows, count, plus, minus);
    }
    for (size_t done = 0, index = w->index[axis]; done < w->batch.count; done += count, index++) {
        rows_across(s, w, axis, values, w->node + done, index, index + 1, count, rows);
        at_faces(s, w, axis, rows, count, plus + done,
                 done + count < w->batch.count ? minus + done + count : carried);
    }
}

void weno_slopes(const weno *s, worker *w, int axis, const double *values)
{
    if (axis == 0) slopes_along_x(s, w, values);
    else slopes_across(s, w, axis, values);
}
