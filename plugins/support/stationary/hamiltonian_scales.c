#include "hamiltonian_scales.h"
#include "base/numbers.h"
#include "elements/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OCTAVES = 48, CHORD_ROUNDS = 12, CHORDS = HJ_CHUNK / 3 };

static simplex some_cell(const stationary *s, uint64_t key)
{
    return simplex_at(s->info->cells, (size_t)(scatter(key) * (double)s->info->cell_count));
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

/* Put p at one distance from 0, in many directions and at many points. */
static void place_on_rays(const stationary *s, double u, double radius, batch *b)
{
    for (size_t i = 0; i < HJ_CHUNK; i++) {
        const double angle = s->info->dim == 1 ? M_PI * (double)(i % 2) : 2.4 * (double)i;
        const double p[2] = {radius * cos(angle), radius * sin(angle)};
        batch_place(b, i, some_cell(s, i).centre, u, p);
    }
}

/* Along each ray, double |p| until H has changed by |H(0)|. Starting from far below keeps p where
 * the user's H is meant to be used, whatever the units. */
static hj_status find_scales(const stationary *s, survey *out, hj_error *err)
{
    batch b;
    double at_rest[HJ_CHUNK], sizes[HJ_CHUNK], slopes[HJ_CHUNK];
    place_on_rays(s, out->level, 0, &b);
    HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, false, err));
    memcpy(at_rest, b.value, sizeof at_rest);
    size_t rays = 0, found = 0;
    for (size_t i = 0; i < HJ_CHUNK; i++) rays += at_rest[i] != 0;

    place_on_rays(s, out->level, ldexp(1, -OCTAVES), &b);
    for (int octave = -OCTAVES; octave < OCTAVES && 2 * found < rays; octave++) {
        HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, false, err));
        for (size_t i = 0; i < HJ_CHUNK; i++) {
            if (at_rest[i] != 0 && fabs(b.value[i] - at_rest[i]) >= 0.75 * fabs(at_rest[i])) {
                sizes[found] = fabs(at_rest[i]);
                slopes[found++] = ldexp(1, octave);
                at_rest[i] = 0;
            }
            for (int d = 0; d < 2; d++) b.p[d][i] *= at_rest[i] == 0 ? 0 : 2;
        }
    }
    if (found) out->slope = median(slopes, found);
    if (found) out->size = median(sizes, found);
    place_on_rays(s, out->level + out->slope * s->info->h, out->slope, &b);
    HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, true, err));
    for (size_t i = 0; i < HJ_CHUNK; i++) {
        out->rises_with_u |= b.du[i] > 0;
        sizes[i] = hypot(b.dp[0][i], b.dp[1][i]) * out->slope;
    }
    if (!found) out->size = median(sizes, HJ_CHUNK);
    return HJ_OK;
}

/* Chord i, of random length within `radius` of `centre`, takes three places: end, middle, end. */
static void place_chord(batch *b, size_t i, int dim, const double *x, double u,
                        const double *centre, double radius, uint64_t key)
{
    const double share = scatter(8 * key), length = radius / (1 + 31 * share * share * share);
    double p[3][2] = {{0}};
    for (uint64_t d = 0; d < (uint64_t)dim && d < 2; d++) {
        const double half = length * (2 * scatter(8 * key + 1 + d) - 1);
        p[1][d] = centre[d] + (radius - length) * (2 * scatter(8 * key + 3 + d) - 1);
        p[0][d] = p[1][d] - half;
        p[2][d] = p[1][d] + half;
    }
    for (size_t k = 0; k < 3; k++) batch_place(b, 3 * i + k, x, u, p[k]);
}

static hj_status test_chords(const stationary *s, batch *b, size_t count, double size,
                             hj_error *err)
{
    HJ_TRY(batch_eval(b, s->h, 3 * count, false, err));
    for (size_t i = 0; i < 3 * count; i += 3) {
        const double *h = b->value + i, chord = (h[0] + h[2]) / 2;
        if (!(h[1] - chord > 1e-7 * (fabs(h[0]) + fabs(h[2]) + size))) continue;
        const int dim = s->info->dim;
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "H is not convex in p, so this method cannot find the viscosity solution: "
                       "at x = %s and u = %g, H is %g and %g at p = %s and %s, but %g half way. If "
                       "H is concave, solve for v = -u with -H(x, -v, -p)",
                       hj_point_label(dim, (double[]){b->x[0][i], b->x[1][i]}).text, b->u[i], h[0],
                       h[2], hj_point_label(dim, (double[]){b->p[0][i], b->p[1][i]}).text,
                       hj_point_label(dim, (double[]){b->p[0][i + 2], b->p[1][i + 2]}).text, h[1]);
    }
    return HJ_OK;
}

hj_status survey_problem(const stationary *s, survey *out, hj_error *err)
{
    const size_t vertices = s->space.node_count, fixed = vertices - s->unknowns;
    double low = INFINITY, high = -INFINITY;
    *out = (survey){0};
    for (size_t v = 0; v < vertices; v++) {
        if (!s->fixed[v]) continue;
        low = fmin(low, s->values[v]);
        high = fmax(high, s->values[v]);
    }
    if (fixed) out->level = (low + high) / 2;
    /* For an H that vanishes at p = 0, only the data can set the scale. */
    out->slope = (high > low ? high - low : 1) / s->info->extent;
    HJ_TRY(find_scales(s, out, err));
    if (fixed == 0 && !out->rises_with_u) return refuse_no_data(err);

    for (uint64_t round = 0; round < CHORD_ROUNDS; round++) {
        batch b;
        for (size_t i = 0; i < CHORDS; i++) {
            const uint64_t key = round * CHORDS + i;
            place_chord(&b, i, s->info->dim, some_cell(s, key).centre, out->level, (double[2]){0},
                        ldexp(out->slope, (int)(round % 3)), key);
        }
        HJ_TRY(test_chords(s, &b, CHORDS, out->size, err));
    }
    return HJ_OK;
}

typedef struct {
    const stationary *s;
    const survey *before;
} solution_test;

static hj_status test_cells(const void *context, size_t first, size_t count, hj_error *err)
{
    const solution_test *test = context;
    const stationary *s = test->s;
    for (size_t done = 0; done < count; done += CHORDS) {
        const size_t chords = count - done < CHORDS ? count - done : CHORDS;
        batch b;
        for (size_t i = 0; i < chords; i++) {
            const size_t cell = first + done + i;
            const simplex at = simplex_at(s->info->cells, cell);
            double p[2];
            const double u = linear_in_simplex(&at, s->info->dim, s->values, p);
            const double radius = 1.5 * sqrt(p[0] * p[0] + p[1] * p[1]);
            place_chord(&b, i, s->info->dim, at.centre, u, (double[2]){0}, radius, cell);
        }
        HJ_TRY(test_chords(s, &b, chords, test->before->size, err));
    }
    return HJ_OK;
}

hj_status survey_solution(const stationary *s, const survey *before, hj_error *err)
{
    return hj_parallel_chunks(s->info->cell_count, hj_hamiltonian_binding(s->h)->serial, test_cells,
                              &(solution_test){s, before}, err);
}
