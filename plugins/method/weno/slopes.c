/* The arithmetic of the one-sided slopes: WENO, the differences of order 11, and the values beyond
 * a side that their stencils need.
 *
 * The six values round a face give both p+ of the node before it and p- of the node after it, from
 * the same three indicators of smoothness. So the work is done face by face.
 *
 * The compiler may fuse products and sums in this file, so to regroup an expression, or to move one
 * in or out, can change the last digit of a result. */
#include "slopes.h"

#include <math.h>

/* The epsilon of the WENO weights is relative to v^2, so that units do not matter. Its least value
 * keeps its fourth power a normal number. */
static const double RELATIVE_EPSILON = 4e-6;
static const double LEAST_EPSILON = 1e-70;

/* Cover [0, count) by ranges of whole vectors, for a loop that may do a point twice: a scalar
 * remainder costs far more. Start with *end = 0. Returns false when no range is left. */
static inline bool next_vectors(size_t count, size_t *first, size_t *end)
{
    if (*end == count) return false;
    *first = *end ? count - VECTOR : 0;
    *end = *end || count < VECTOR ? count : count / VECTOR * VECTOR;
    return true;
}

/* WENO of order 5. Let v be the difference of u across the face, and a, b, c and d the second
 * differences at the four nodes round it. The three stencils have the indicators of smoothness
 *
 *     S0 = (a - 3b)^2 + 13/3 (a - b)^2 + epsilon,
 *     S1 = (b + c)^2  + 13/3 (b - c)^2 + epsilon,
 *     S2 = (3c - d)^2 + 13/3 (c - d)^2 + epsilon.
 *
 * Each slope is that of the middle stencil, corrected by two fourth differences:
 *
 *     h p- = v + (b + 2c) / 6 - W0 (a - 2b + c) / 3 - W2 (b - 2c + d) / 6,
 *     h p+ = v - (c + 2b) / 6 + W2 (b - 2c + d) / 3 + W0 (a - 2b + c) / 6.
 *
 * The weights W0, W1 and W2 add up to 1. For p- they are as 1 / S0^2 : 6 / S1^2 : 3 / S2^2, and for
 * p+ as 3 / S0^2 : 6 / S1^2 : 1 / S2^2.
 *
 * A slope limiter follows. While each slope lies between 0 and 2 v / h, a monotone flux makes no
 * new extremum. To keep the order at a smooth extremum, there is also room for the curvature that
 * the second differences agree on, up to `most_room`. So h p- - v and v - h p+ are held within
 *
 *     [min(-|v|, max(b, c, min(a, d), -most_room)),  max(|v|, min(b, c, max(a, d), most_room))]. */
HJ_SIMD_CLONES static void weno_at_faces(const double *const *stencil, size_t count, double rate,
                                         double most_room, double *plus, double *minus)
{
    const double *u0 = stencil[0];
    const double *u1 = stencil[1];
    const double *u2 = stencil[2];
    const double *u3 = stencil[3];
    const double *u4 = stencil[4];
    const double *u5 = stencil[5];
    const double sixth = rate / 6;
    for (size_t first = 0, end = 0; next_vectors(count, &first, &end);)
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            const double v0 = u1[i] - u0[i];
            const double v1 = u2[i] - u1[i];
            const double v = u3[i] - u2[i];
            const double v3 = u4[i] - u3[i];
            const double v4 = u5[i] - u4[i];
            const double a = v1 - v0;
            const double b = v - v1;
            const double c = v3 - v;
            const double d = v4 - v3;
            const double ab = a - b;
            const double bc = b - c;
            const double cd = c - d;

            const double epsilon = RELATIVE_EPSILON * v * v + LEAST_EPSILON;
            const double e0 = a - 3 * b;
            const double e1 = b + c;
            const double e2 = 3 * c - d;
            const double s0 = e0 * e0 + (13.0 / 3 * ab * ab + epsilon);
            const double s1 = e1 * e1 + (13.0 / 3 * bc * bc + epsilon);
            const double s2 = e2 * e2 + (13.0 / 3 * cd * cd + epsilon);

            /* The weights times (S0 S1 S2)^2, which leaves one division for each slope. */
            const double square0 = s0 * s0;
            const double square1 = s1 * s1;
            const double square2 = s2 * s2;
            const double w0 = square1 * square2;
            const double w1 = 6 * square0 * square2;
            const double w2 = square0 * square1;
            const double before = w0 * (ab - bc);
            const double after = w2 * (bc - cd);
            const double slope = v * rate;

            /* 6 (h p- - v) and 6 (v - h p+), and their bounds. */
            const double to_minus = b + 2 * c - (2 * before + 3 * after) / (w0 + w1 + 3 * w2);
            const double to_plus = c + 2 * b - (2 * after + 3 * before) / (w2 + w1 + 3 * w0);
            const double up =
                6 * greater(fabs(v), lesser(lesser(b, c), lesser(greater(a, d), most_room)));
            const double down =
                6 * lesser(-fabs(v), greater(greater(b, c), greater(lesser(a, d), -most_room)));
            minus[i] = slope + sixth * clamp(to_minus, down, up);
            plus[i] = slope - sixth * clamp(to_plus, down, up);
        }
}

/* The coefficients of wide_at_faces: that of v, and then those of the pairs k = 1 to 5. */
enum { PAIRS = WIDE_REACH - 1 };
static const double DENOMINATOR = 27720;
static const double EVEN_MIDDLE = 20417;
static const double EVEN[PAIRS] = {4247, -703, 122, -15.5, 1};
static const double ODD[PAIRS] = {11550, -3300, 825, -137.5, 11};
static const double TENTH_MIDDLE = -252;
static const double TENTH[PAIRS] = {210, -120, 45, -10, 1};
static const double HALF_NINTH[PAIRS] = {10.5, -12, 6.75, -2, 0.25};

/* The upwind differences of order 11. With v the difference of u across the face, and v(k) and
 * v(-k) those across the faces k further on and k further back,
 *
 *     even = EVEN_MIDDLE v + the sum of EVEN_k (v(k) + v(-k)),
 *     odd = the sum of ODD_k (v(k) - v(-k)),
 *     h p- = (even + odd) / DENOMINATOR,    h p+ = (even - odd) / DENOMINATOR.
 *
 * A kink shows in the tenth difference of v; or, if it is midway between two nodes, in the ninth.
 * The share of WENO rises from 0 to 1 as |tenth| + |ninth| / 2 goes from `resolved` to four times
 * that. It is 1 too where the stencil holds a NaN, as next to a side. Returns whether any share is
 * above 0; the others may be negative. */
HJ_SIMD_CLONES static bool wide_at_faces(const double *const *stencil, size_t count, double rate,
                                         double resolved, double *plus, double *minus,
                                         double *shares)
{
    const double scale = rate / DENOMINATOR;
    const double ramp = 1 / (3 * resolved);
    const double *u[2 * WIDE_REACH]; /* a copy, which the compiler knows not to change */
    for (int k = 0; k < 2 * WIDE_REACH; k++) u[k] = stencil[k];
    double most = 0;
    for (size_t first = 0, end = 0; next_vectors(count, &first, &end);)
#pragma omp simd reduction(max : most)
        for (size_t i = first; i < end; i++) {
            const double v = u[6][i] - u[5][i];
            double even = EVEN_MIDDLE * v;
            double odd = 0;
            double tenth = TENTH_MIDDLE * v;
            double half_ninth = 0;
#pragma GCC unroll 5
            for (int k = 0; k < PAIRS; k++) {
                const double before = u[5 - k][i] - u[4 - k][i];
                const double after = u[7 + k][i] - u[6 + k][i];
                even += EVEN[k] * (after + before);
                odd += ODD[k] * (after - before);
                tenth += TENTH[k] * (after + before);
                half_ninth += HALF_NINTH[k] * (after - before);
            }
            minus[i] = (even + odd) * scale;
            plus[i] = (even - odd) * scale;
            const double share = (fabs(tenth) + fabs(half_ninth) - resolved) * ramp;
            shares[i] = share < 1 ? share : 1;
            most = shares[i] > most ? shares[i] : most;
        }
    return most > 0;
}

/* slope += share (WENO's slope - slope). Where the share is 1, the slope itself may be NaN. */
HJ_SIMD_CLONES static void blend(const double *shares, const double *of_weno, size_t count,
                                 double *slopes)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double share = shares[i] > 0 ? shares[i] : 0;
        slopes[i] = share < 1 ? slopes[i] + share * (of_weno[i] - slopes[i]) : of_weno[i];
    }
}

void slopes_at_faces(const weno *s, worker *w, int axis, const double *const *stencil, size_t count,
                     double *plus, double *minus)
{
    const double rate = s->rates[axis];
    if (s->reach == REACH) {
        weno_at_faces(stencil, count, rate, s->inner_room, plus, minus);
        return;
    }
    if (!wide_at_faces(stencil, count, rate, s->resolved[axis], plus, minus, w->weno_shares))
        return;
    weno_at_faces(stencil + WIDE_REACH - REACH, count, rate, s->inner_room, w->weno_plus,
                  w->weno_minus);
    blend(w->weno_shares, w->weno_plus, count, plus);
    blend(w->weno_shares, w->weno_minus, count, minus);
}

/* Three values beyond a side, written `out` apart, from the five inside it. With d1 to d4 the
 * differences of u at the side, taken outwards, the quartic through those five goes on as
 *
 *     u0 +   d1 +   d2 +    d3 +    d4,
 *     u0 + 2 d1 + 3 d2 +  4 d3 +  5 d4,
 *     u0 + 3 d1 + 6 d2 + 10 d3 + 15 d4.
 *
 * At a kink, u goes on as the line u0 + m d1 instead, up to the barriers. The share of the quartic
 * falls from 1 to 0 as |d3| + |d4| goes from `smooth` to twice that, and is 0 if `smooth` is. In a
 * mirror, the values beyond the side are those inside. */
__attribute__((always_inline)) static inline void extrapolate(const double *edge, ptrdiff_t inward,
                                                              double smooth, bool mirror,
                                                              interval barriers, double *ghosts,
                                                              ptrdiff_t out)
{
    const double u0 = edge[0];
    const double u1 = edge[inward];
    const double u2 = edge[2 * inward];
    const double u3 = edge[3 * inward];
    const double d1 = u0 - u1;
    const double d2 = d1 - (u1 - u2);
    const double inner_d2 = (u1 - u2) - (u2 - u3);
    const double d3 = d2 - inner_d2;
    const double d4 = d3 - (inner_d2 - ((u2 - u3) - (u3 - edge[4 * inward])));

    const double ramp = 2 - (fabs(d3) + fabs(d4)) / smooth;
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

/* What enters without data must not be extrapolated at high order. */
void continue_line(const continuation *c, size_t line, const double *edge, ptrdiff_t inward,
                   double *ghosts)
{
    const bool enters = c->open && c->entering[line];
    extrapolate(edge, inward, enters ? 0 : c->smooth, enters && c->wall, c->barriers, ghosts, 1);
}

/* So that the vectorized loop reads only doubles, the first ghost of each line holds its
 * `smooth` until it is found, and a 0 there stands for the flag. */
HJ_SIMD_CLONES void continue_lines(const continuation *c, size_t count, const double *edge,
                                   ptrdiff_t inward, double *ghosts)
{
    const double smooth = c->smooth;
    const double of_mirror = c->wall ? 0 : -1; /* no line has -1 */
    const interval barriers = c->barriers;
    for (size_t i = 0; i < count; i++) ghosts[i] = c->open && c->entering[i] ? 0 : smooth;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        extrapolate(edge + i, inward, ghosts[i], ghosts[i] == of_mirror, barriers, ghosts + i,
                    MOST_NODES);
}
