/* The leeway of data between its samples, from enclosures of its Taylor coefficients.
 *
 * On a segment of length 1 let the Taylor coefficient c_k of f lie in an interval of radius r_k.
 * Interpolation at k Chebyshev points shows that a polynomial of degree k is within 2 r_k / 4^k of
 * f, and a constant is within r_0. The quartic through five samples is then within 1 + LEBESGUE
 * times that, and also within NODAL |c_5|. */
#include "leeway.h"
#include "base/sampling.h"
#include "rectangle.h"

#include <float.h>
#include <math.h>

/* At least the Lebesgue constant, and the greatest |product of (x - x_i)|, of five Gauss points and
 * of five even ones. */
static const double LEBESGUE = 3.33;
static const double NODAL = 1.0 / 252;

/* No feature is looked for that is narrower than this share of the mesh's side. */
static const double HAIR = 0x1p-40;

/* A region of this many hairs still has its Gauss points inside when one is left off each edge. */
static const double FEWEST_HAIRS = 32;

/* An axis is not worth halving if the data is this much smoother along it than along the other. */
static const double SMOOTHER = 16;

bool leeway_is_known(const hj_sampler *f)
{
    return enclosures_of(f) != NULL;
}

static double radius(hj_interval a)
{
    return isfinite(a.low) && isfinite(a.high) ? (a.high - a.low) / 2 : INFINITY;
}

/* The bound at the top of this file, from the coefficients c_0 to c_5. */
static double interpolation_error(const hj_interval *c)
{
    double best = radius(c[0]);
    double factor = 2;
    for (int k = 1; k < LEEWAY_SAMPLES; k++) {
        factor /= 4;
        best = fmin(best, factor * radius(c[k]));
    }
    const hj_interval last = c[LEEWAY_SAMPLES];
    return fmin((1 + LEBESGUE) * best, NODAL * fmax(fabs(last.low), fabs(last.high)));
}

static hj_status expand(const hj_sampler *f, const hj_interval box[2], const hj_expansion *wanted,
                        hj_error *err)
{
    return expand_over_box(f, (hj_interval[HJ_MAX_DIM]){box[0], box[1]}, NULL, wanted, err);
}

/* Enclose over `box`, for samples that are spread over `place`. */
static hj_status enclose(const hj_sampler *f, const region *place, const hj_interval box[2],
                         leeway *out, hj_error *err)
{
    hj_interval c[LEEWAY_SAMPLES + 1];
    hj_interval *arrays[LEEWAY_SAMPLES + 1];
    for (int k = 0; k <= LEEWAY_SAMPLES; k++) arrays[k] = &c[k];
    *out = (leeway){.range = {-INFINITY, INFINITY}};
    for (int d = 0; d < 2; d++) {
        double direction[2] = {0, 0};
        direction[d] = place->high[d] - place->low[d];
        if (direction[d] == 0) continue;
        const hj_expansion wanted = {sizeof wanted, .order = LEEWAY_SAMPLES, .coefficients = arrays,
                                     .dx = direction};
        HJ_TRY(expand(f, box, &wanted, err));
        out->range = c[0];
        out->along[d] = interpolation_error(c);
    }
    /* f - Ix Iy f = (f - Ix f) + Ix (f - Iy f), and likewise with the axes swapped. */
    out->most = fmax(out->along[0], out->along[1]) + LEBESGUE * fmin(out->along[0], out->along[1]);
    return HJ_OK;
}

hj_status leeway_in(const hj_sampler *f, const region *place, leeway *out, hj_error *err)
{
    const hj_interval box[2] = {{place->low[0], place->high[0]}, {place->low[1], place->high[1]}};
    return enclose(f, place, box, out, err);
}

/* The width of a hair along an axis. Far from the origin it must still exceed the round-off in the
 * coordinates. */
static double hair(const hj_mesh_info *info, int axis)
{
    const double farthest = fmax(fabs(info->lower[axis]), fabs(info->upper[axis]));
    return fmax(HAIR * (info->upper[axis] - info->lower[axis]), 4 * DBL_EPSILON * farthest);
}

/* The region without a hair along each edge. */
static void trim(const hj_mesh_info *info, const region *place, hj_interval box[2])
{
    for (int d = 0; d < 2; d++) {
        const double margin = fmin(hair(info, d), (place->high[d] - place->low[d]) / FEWEST_HAIRS);
        box[d] = (hj_interval){place->low[d] + margin, place->high[d] - margin};
    }
}

hj_status leeway_range(const hj_sampler *f, const hj_mesh_info *info, const region *place,
                       hj_interval *out, hj_error *err)
{
    hj_interval box[2];
    trim(info, place, box);
    return expand(f, box, &(hj_expansion){sizeof(hj_expansion), .coefficients = &out}, err);
}

hj_status leeway_inside(const hj_sampler *f, const hj_mesh_info *info, const region *place,
                        leeway *out, hj_error *err)
{
    hj_interval box[2];
    trim(info, place, box);
    HJ_TRY(enclose(f, place, box, out, err));
    for (int d = 0; d < 2; d++)
        out->rough[d] = out->along[d] > 0 && SMOOTHER * out->along[d] >= out->along[!d] &&
                        leeway_can_halve(info, place, d);
    return HJ_OK;
}

bool leeway_can_halve(const hj_mesh_info *info, const region *place, int axis)
{
    return place->high[axis] - place->low[axis] >= 2 * FEWEST_HAIRS * hair(info, axis);
}

size_t leeway_split(const region *place, const bool along[2], region pieces[4])
{
    size_t count = 0;
    for (int j = 0; j <= along[1]; j++)
        for (int i = 0; i <= along[0]; i++) {
            const region strip = along[0] ? rectangle_half(place, 0, i) : *place;
            pieces[count++] = along[1] ? rectangle_half(&strip, 1, j) : strip;
        }
    return count;
}
