/* The scales of a Hamiltonian, and a test of its convexity in p. Both come from samples.
 *
 * The typical slope is the median, over many points and directions, of the |p| at which H has
 * changed by about |H(0)|. For an eikonal equation that is the slope of the solution.
 *
 * A convex H lies below its chords:
 *
 *     H((p + q) / 2) <= (H(p) + H(q)) / 2.
 *
 * This is tested on scattered chords. One that fails proves that H is not convex, but a very small
 * dent can escape them all. */
#include "hamiltonian_scales.h"
#include "base/numbers.h"
#include "elements/batch.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    OCTAVES = 48,          /* the typical slope is sought from 2^-OCTAVES to 2^OCTAVES */
    CHORDS = HJ_CHUNK / 3, /* in one batch, at three points each */
    CHORD_ROUNDS = 12,     /* batches before solving, which makes about a thousand chords */
    CHORD_OCTAVES = 3      /* they reach to 1, 2 and 4 times the typical slope, in turn */
};

/* In radians. Its multiples are spread evenly round the circle. */
static const double GOLDEN_ANGLE = 2.4;

/* A ray ends where H has changed by this share of |H(0)|. */
static const double ENOUGH_CHANGE = 0.75;

/* The longest chord is this many times the shortest, so that dents of many sizes are seen. */
static const double CHORD_RANGE = 32;

/* H may be above a chord by this share of its size, which allows for round-off. */
static const double CHORD_TOLERANCE = 1e-7;

/* After solving, the chords in a cell reach to this multiple of the slope of u there. */
static const double BEYOND_SLOPE = 1.5;

static hj_simplex some_cell(const stationary *s, uint64_t key)
{
    return hj_simplex_at(s->info->cells, (size_t)(scatter(key) * (double)s->info->cell_count));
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
        const double angle = s->info->dim == 1 ? M_PI * (double)(i % 2) : GOLDEN_ANGLE * (double)i;
        const double p[2] = {radius * cos(angle), radius * sin(angle)};
        batch_place(b, i, some_cell(s, i).centre, u, p);
    }
}

/* Along each ray, double |p| until H has changed by about |H(0)|; stop when half the rays have
 * ended. Starting from far below keeps p where the user's H is meant to be used, whatever the
 * units. If no ray ends, as when H(0) = 0, the scales are left alone. */
static hj_status follow_rays(const stationary *s, hamiltonian_scales *out, bool *found,
                             hj_error *err)
{
    batch b;
    place_on_rays(s, out->level, 0, &b);
    HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, false, err));
    double at_rest[HJ_CHUNK]; /* H(0), or 0 on a ray that has ended */
    memcpy(at_rest, b.value, sizeof at_rest);
    size_t rays = 0;
    for (size_t i = 0; i < HJ_CHUNK; i++) rays += at_rest[i] != 0;

    double sizes[HJ_CHUNK], slopes[HJ_CHUNK];
    size_t ended = 0;
    place_on_rays(s, out->level, ldexp(1, -OCTAVES), &b);
    for (int octave = -OCTAVES; octave < OCTAVES && 2 * ended < rays; octave++) {
        HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, false, err));
        for (size_t i = 0; i < HJ_CHUNK; i++) {
            const double change = fabs(b.value[i] - at_rest[i]);
            if (at_rest[i] != 0 && change >= ENOUGH_CHANGE * fabs(at_rest[i])) {
                sizes[ended] = fabs(at_rest[i]);
                slopes[ended] = ldexp(1, octave);
                ended++;
                at_rest[i] = 0;
            }
            for (int d = 0; d < 2; d++) b.p[d][i] *= at_rest[i] == 0 ? 0 : 2;
        }
    }
    *found = ended > 0;
    if (!*found) return HJ_OK;
    out->slope = median(slopes, ended);
    out->size = median(sizes, ended);
    return HJ_OK;
}

/* `out` comes with its level, and a guess of the slope. If the rays find nothing better, the size
 * is |dH/dp| times that guess. */
static hj_status find_scales(const stationary *s, hamiltonian_scales *out, hj_error *err)
{
    bool found;
    HJ_TRY(follow_rays(s, out, &found, err));
    batch b;
    place_on_rays(s, out->level + out->slope * s->info->h, out->slope, &b);
    HJ_TRY(batch_eval(&b, s->h, HJ_CHUNK, true, err));
    double sizes[HJ_CHUNK];
    for (size_t i = 0; i < HJ_CHUNK; i++) {
        out->rises_with_u |= b.du[i] > 0;
        sizes[i] = hypot(b.dp[0][i], b.dp[1][i]) * out->slope;
    }
    if (!found) out->size = median(sizes, HJ_CHUNK);
    return HJ_OK;
}

/* Chord i takes three places in the batch: an end, the middle, and the other end. It lies within
 * `radius` of p = 0 along each axis, and the key decides where. */
static void place_chord(batch *b, size_t i, int dim, const double *x, double u, double radius,
                        uint64_t key)
{
    const double share = scatter(8 * key);
    const double length = radius / (1 + (CHORD_RANGE - 1) * share * share * share);
    double p[3][2] = {{0}};
    for (uint64_t d = 0; d < (uint64_t)dim && d < 2; d++) {
        const double half = length * (2 * scatter(8 * key + 1 + d) - 1);
        p[1][d] = (radius - length) * (2 * scatter(8 * key + 3 + d) - 1);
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
        const double *h = b->value + i;
        const double chord = (h[0] + h[2]) / 2;
        const bool is_dent = h[1] - chord > CHORD_TOLERANCE * (fabs(h[0]) + fabs(h[2]) + size);
        if (!is_dent) continue;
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

hj_status find_hamiltonian_scales(const stationary *s, hamiltonian_scales *out, hj_error *err)
{
    const size_t fixed = s->space.node_count - s->unknowns;
    double low = INFINITY;
    double high = -INFINITY;
    *out = (hamiltonian_scales){0};
    for (size_t v = 0; v < s->space.node_count; v++) {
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
        const double radius = ldexp(out->slope, (int)(round % CHORD_OCTAVES));
        batch b;
        for (size_t i = 0; i < CHORDS; i++) {
            const uint64_t key = round * CHORDS + i;
            place_chord(&b, i, s->info->dim, some_cell(s, key).centre, out->level, radius, key);
        }
        HJ_TRY(test_chords(s, &b, CHORDS, out->size, err));
    }
    return HJ_OK;
}

typedef struct {
    const stationary *s;
    const hamiltonian_scales *scales;
} solution_test;

/* One chord in each cell, at the value and round the slope that the solution has there. */
static hj_status test_cells(const void *context, size_t first, size_t count, hj_error *err)
{
    const solution_test *test = context;
    const stationary *s = test->s;
    for (size_t done = 0; done < count; done += CHORDS) {
        const size_t chords = count - done < CHORDS ? count - done : CHORDS;
        batch b;
        for (size_t i = 0; i < chords; i++) {
            const size_t cell = first + done + i;
            const hj_simplex at = hj_simplex_at(s->info->cells, cell);
            double p[2];
            const double u = hj_simplex_linear(&at, s->info->dim, s->values, p);
            const double radius = BEYOND_SLOPE * sqrt(p[0] * p[0] + p[1] * p[1]);
            place_chord(&b, i, s->info->dim, at.centre, u, radius, cell);
        }
        HJ_TRY(test_chords(s, &b, chords, test->scales->size, err));
    }
    return HJ_OK;
}

hj_status check_convexity_at_solution(const stationary *s, const hamiltonian_scales *scales,
                                      hj_error *err)
{
    return hj_parallel_chunks(s->info->cell_count, hj_hamiltonian_binding(s->h)->serial, test_cells,
                              &(solution_test){s, scales}, err);
}
