/* Godunov's flux at the extrema of u.
 *
 * At a minimum of u, Godunov's flux is the least H over the box between p- and p+. That of Lax and
 * Friedrichs is lower still, and so lifts the minimum: a fire that is lit at one node goes out. For
 * the H of a front the least is at q, the point of the box that is nearest to p = 0. So the flux is
 * raised to H(q), unless samples of the box show that H has lower values. Maxima are the same, with
 * the signs reversed. */
#include "extrema.h"
#include "cloud.h"

/* Samples between q and each end of each axis. With q and the corners, they fit into a cloud. */
enum { ALONG_RAY = 6 };

/* The flux is left alone if a sample passes H(q) by this share of the correction. */
static const double UNDERCUT = 0.1;

/* q first; then the corners of the box, and the rays. Returns their number. */
static size_t place_samples(const hj_flux_batch *b, size_t point, cloud *c)
{
    const int dim = b->dim;
    static const double shares[ALONG_RAY] = {1.0 / 64, 0.1, 0.25, 0.5, 0.75, 1};
    const size_t corners = (size_t)1 << dim;
    const size_t count = 1 + corners + (size_t)dim * 2 * ALONG_RAY;
    for (int d = 0; d < dim; d++) {
        const double ends[2] = {b->minus[d][point], b->plus[d][point]};
        const double q = clamp(0, lesser(ends[0], ends[1]), greater(ends[0], ends[1]));
        for (size_t k = 0; k < count; k++) c->p[d][k] = q;
        for (size_t k = 0; k < corners; k++) c->p[d][1 + k] = ends[k >> d & 1];
        double *rays = c->p[d] + 1 + corners + (size_t)d * 2 * ALONG_RAY;
        for (int k = 0; k < 2 * ALONG_RAY; k++) rays[k] = q + shares[k / 2] * (ends[k % 2] - q);
    }
    return count;
}

hj_status keep_extremum(const hj_flux_batch *b, size_t point, double share, hj_error *err)
{
    cloud c;
    const size_t count = place_samples(b, point, &c);
    const hj_phase in = cloud_at(&c, b->dim, b->x, b->u, b->t, point, count);
    HJ_TRY(hj_hamiltonian_eval(b->h, &in, &(hj_slope){.value = c.value}, err));
    interval values = interval_empty();
    for (size_t k = 0; k < in.at.count; k++) values = interval_with(values, c.value[k]);
    const double at_q = c.value[0];
    const double correction = at_q - b->value[point];
    const double undercut = correction > 0 ? at_q - values.least : values.greatest - at_q;
    const double size = fabs(correction) - undercut / UNDERCUT;
    if (size > 0) b->value[point] += share * copysign(size, correction);
    return HJ_OK;
}
