/* The search for a point round which det cannot be integrated.
 *
 * The roughness of a region is how much two Gauss rules differ on its integral of det. The search
 * starts in the roughest cell, and follows the roughest quarter down. If det grows without bound,
 * and four quarters are together as rough as their whole, each level adds as much to the integral
 * as the one before. */
#include "residual.h"
#include "rule.h"

#include <math.h>

/* The first levels only close in on the point. The growth is measured over those that follow. */
enum { SKIPPED_LEVELS = 8, MEASURED_LEVELS = 20 };

/* The search ends within this share of a side from the boundary. */
static const double LEAST_DEPTH = 1e-12;

/* There is a pole if the roughness keeps this share of itself per level, on average, while the mean
 * of det grows by this factor in all. */
static const double KEPT_PER_LEVEL = 0.95;
static const double LEAST_RISE = 10;

typedef struct {
    region place;
    double roughness;
    double mean; /* of det, by the finer rule */
} measurement;

static hj_status measure(const residuals *r, region place, const rule rules[2], measurement *out,
                         hj_error *err)
{
    double means[2] = {0, 0};
    for (int k = 0; k < 2; k++) {
        double x[MOST_POINTS], y[MOST_POINTS], det[MOST_POINTS];
        const hj_points at = rectangle_lattice(&place, rules[k].shares, rules[k].count, x, y);
        HJ_TRY(hj_sampler_eval(r->data.det, &at, &(hj_jet){.value = det}, err));
        for (size_t i = 0; i < at.count; i++) means[k] += rules[k].weights[i] * det[i];
    }
    out->place = place;
    out->roughness = fabs(means[0] - means[1]) * rectangle_area(&place);
    out->mean = means[0];
    return HJ_OK;
}

/* Go down to the roughest quarter. `kept` gets the roughness of all four over that of the whole. */
static hj_status descend(const residuals *r, const rule rules[2], measurement *worst, double *kept,
                         hj_error *err)
{
    const measurement whole = *worst;
    double sum = 0;
    worst->roughness = 0;
    for (int k = 0; k < 4; k++) {
        measurement quarter;
        HJ_TRY(measure(r, rectangle_quarter(&whole.place, k), rules, &quarter, err));
        sum += quarter.roughness;
        if (quarter.roughness > worst->roughness) *worst = quarter;
    }
    *kept = sum / whole.roughness;
    return HJ_OK;
}

hj_status residuals_find_pole(const residuals *r, bool *found, double *where, hj_error *err)
{
    const rule rules[2] = {rule_make(4), rule_make(2)};
    measurement worst = {.place = r->cells[0], .roughness = -1};
    for (size_t index = 0; index < r->info->cell_count; index++) {
        measurement cell;
        HJ_TRY(measure(r, r->cells[index], rules, &cell, err));
        if (cell.roughness > worst.roughness) worst = cell;
    }
    double first_mean = 0;
    double growth = 1;
    int level = 0;
    while (level < SKIPPED_LEVELS + MEASURED_LEVELS && worst.roughness > 0 &&
           depth_of(r->info, &worst.place) > LEAST_DEPTH) {
        double kept;
        HJ_TRY(descend(r, rules, &worst, &kept, err));
        if (level < SKIPPED_LEVELS) first_mean = worst.mean;
        else growth *= kept / KEPT_PER_LEVEL;
        level++;
    }
    *found = level > SKIPPED_LEVELS && worst.mean > LEAST_RISE * first_mean && growth >= 1;
    where[0] = worst.place.low[0];
    where[1] = worst.place.low[1];
    return HJ_OK;
}
