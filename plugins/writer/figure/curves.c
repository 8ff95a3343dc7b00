/* Curves on logarithmic axes. The axes hold the logarithms of the values. */
#include "curves.h"

#include <math.h>
#include <stdio.h>

static bool is_shown(const hj_value *point)
{
    return point->items[0].number > 0 && point->items[1].number > 0;
}

hj_status curves_range(const hj_value *curves, axis *x, axis *y, hj_error *err)
{
    axis *axes[2] = {x, y};
    x->low = y->low = INFINITY;
    x->high = y->high = -INFINITY;
    for (const hj_value *c = curves->items; c < curves->items + curves->count; c++)
        for (const hj_value *point = c->items; point < c->items + c->count; point++) {
            if (point->count != 2) return hj_fail(err, HJ_ERR_ARG, "a point of a curve is {x, y}");
            for (int d = 0; d < 2 && is_shown(point); d++) {
                axes[d]->low = fmin(axes[d]->low, floor(log10(point->items[d].number)));
                axes[d]->high = fmax(axes[d]->high, floor(log10(point->items[d].number)) + 1);
            }
        }
    return x->low < x->high ? HJ_OK
                            : hj_fail(err, HJ_ERR_ARG, "the curves have no point that is positive");
}

void curves_ticks(cairo_t *cr, axis *a)
{
    enum { MOST_INTERVALS = 9 };
    const double step = ceil((a->high - a->low) / MOST_INTERVALS);
    a->widest = 0;
    for (a->count = 0; a->low + a->count * step <= a->high; a->count++) {
        const double power = a->low + a->count * step;
        a->ticks[a->count] = power;
        snprintf(a->labels[a->count], sizeof a->labels[0], power == 0 ? "1" : "1e%s%.0f",
                 power < 0 ? "\u2212" : "", fabs(power));
        a->widest = fmax(a->widest, text_width(cr, a->labels[a->count]));
    }
}

void curves_draw(cairo_t *cr, const hj_value *curves, const hj_value *labels, size_t guides,
                 const axis *x, const axis *y)
{
    /* Okabe and Ito's colours; from the fifth on, the curves are dashed. */
    static const double colours[][3] = {
        {0, 0.45, 0.7}, {0.84, 0.37, 0}, {0, 0.62, 0.45}, {0.8, 0.47, 0.65}};
    static const double dash = 3;
    set_font(cr, FONT_SIZE - 2, false);
    cairo_set_line_width(cr, 1);
    for (size_t k = 0; k < curves->count; k++) {
        const hj_value *curve = &curves->items[k];
        cairo_set_source_rgb(cr, colours[k % 4][0], colours[k % 4][1], colours[k % 4][2]);
        cairo_set_dash(cr, &dash, k >= 4, 0);
        if (k + guides >= curves->count) {
            cairo_set_source_rgb(cr, 0.4, 0.4, 0.4);
            cairo_set_dash(cr, &(double){1}, 1, 0);
        }
        for (const hj_value *point = curve->items; point < curve->items + curve->count; point++)
            if (is_shown(point))
                cairo_line_to(cr, axis_place(x, log10(point->items[0].number)),
                              axis_place(y, log10(point->items[1].number)));
        cairo_stroke(cr);
        if (!labels || k >= labels->count) continue;
        const double height = y->start - (double)(labels->count - k) * (FONT_SIZE - 1);
        cairo_move_to(cr, x->start + 2 * GAP, height);
        cairo_rel_line_to(cr, 5 * GAP, 0);
        cairo_stroke(cr);
        cairo_set_source_rgb(cr, 0, 0, 0);
        draw_text(cr, labels->items[k].string, x->start + 8 * GAP, height, 0);
    }
    cairo_set_dash(cr, NULL, 0, 0);
}
