/* An estimate for a bicubic field, from how its cells disagree.
 *
 * Half a cell beyond a side, a cell's cubic differs from its neighbour's by h^4 u''''/48. The error
 * of cubic Hermite interpolation is h^4 u''''/384, an eighth of that. */
#include "jumps.h"
#include "hjb/rectangle.h"

#include <math.h>

static const double ERROR_PER_DIFFERENCE = 1.0 / 8;

/* Compare the field with this cell's own bicubic, continued to half a cell beyond a side. */
static hj_status difference_across(const hj_field *u, size_t cell, int side, double *out,
                                   hj_error *err)
{
    const hj_mesh *mesh = hj_field_describe(u)->mesh;
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    const region place = rectangle_cell(mesh, cell, NULL);
    const int axis = side / 2;
    double x[2] = {(place.low[0] + place.high[0]) / 2, (place.low[1] + place.high[1]) / 2};
    x[axis] += (side % 2 ? 1 : -1) * (place.high[axis] - place.low[axis]);
    x[axis] = fmin(fmax(x[axis], info->lower[axis]), info->upper[axis]);
    double own, theirs;
    hj_field_eval(u, cell, &(hj_points){1, .x = {x, x + 1}}, &(hj_jet){.value = &own});
    HJ_TRY(hj_field_probe(u, x, &theirs, NULL, err));
    *out = fabs(own - theirs);
    return HJ_OK;
}

hj_status jumps_estimate(const hj_field *u, hj_record *stats, hj_error *err)
{
    double greatest = 0;
    for (size_t cell = 0; cell < hj_mesh_describe(hj_field_describe(u)->mesh)->cell_count; cell++) {
        double error = 0;
        for (int side = 0; side < 4; side++) {
            double difference;
            HJ_TRY(difference_across(u, cell, side, &difference, err));
            error += ERROR_PER_DIFFERENCE * difference / 2; /* each axis has two sides */
        }
        hj_record_put(stats, "indicators", HJ_ENTRY_SERIES, error);
        greatest = fmax(greatest, error);
    }
    hj_record_put(stats, "estimate", HJ_ENTRY_REAL, greatest);
    return HJ_OK;
}
