/* Choosing round values for the ticks of an axis, and drawing them with their labels. */
#include "axes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Keeps round-off from moving a number across a power of ten. */
static const double ROUND_OFF = 1e-9;

/* A tick may lie beyond the end of its axis by this share of a step. */
static const double OVERSHOOT = 1e-6;

/* The most intervals between ticks that are tried. */
enum { MOST_INTERVALS = 8 };

void set_font(cairo_t *cr, double size, bool italic)
{
    cairo_select_font_face(cr, "DejaVu Sans",
                           italic ? CAIRO_FONT_SLANT_ITALIC : CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cr, size);
}

double text_width(cairo_t *cr, const char *text)
{
    cairo_text_extents_t extents;
    cairo_text_extents(cr, text, &extents);
    return extents.x_advance;
}

void draw_text(cairo_t *cr, const char *text, double x, double y, double anchor)
{
    cairo_text_extents_t digit;
    cairo_text_extents(cr, "0", &digit);
    cairo_move_to(cr, x - anchor * text_width(cr, text), y + digit.height / 2);
    cairo_show_text(cr, text);
    cairo_new_path(cr);
}

double round_step(double span, double intervals)
{
    const double least = span / intervals * (1 - ROUND_OFF);
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

/* With as many digits as tell the ticks apart, and a true minus sign. */
static void format_tick(char *label, size_t size, double value, double step, double largest)
{
    const int last = (int)floor(log10(step) + ROUND_OFF); /* the place of the last digit */
    const int first = (int)floor(log10(largest) + ROUND_OFF);
    const char *sign = value < 0 ? "\u2212" : "";
    const bool is_short_in_full = first > -4 && first < 6;
    const bool needs_many_digits = first - last > 3;
    if (is_short_in_full || needs_many_digits)
        snprintf(label, size, "%s%.*f", sign, last < 0 ? -last : 0, fabs(value));
    else if (value == 0) snprintf(label, size, "0");
    else snprintf(label, size, "%s%ge%d", sign, fabs(value) / pow(10, first), first);
}

void axis_choose_ticks(cairo_t *cr, axis *a, bool horizontal)
{
    const double span = a->high - a->low;
    const double largest = fmax(fabs(a->low), fabs(a->high));
    for (int intervals = MOST_INTERVALS; intervals >= 1; intervals--) {
        const double step = round_step(span, intervals);
        const double first = ceil(a->low / step - OVERSHOOT);
        a->widest = 0;
        for (a->count = 0; a->count < MOST_TICKS; a->count++) {
            const double value = (first + a->count) * step + 0.0;
            if (value > a->high + OVERSHOOT * step) break;
            a->ticks[a->count] = value;
            format_tick(a->labels[a->count], sizeof a->labels[0], value, step, largest);
            a->widest = fmax(a->widest, text_width(cr, a->labels[a->count]));
        }
        const double needed = horizontal ? a->widest + 1.5 * FONT_SIZE : 1.6 * FONT_SIZE;
        if (fabs(a->length) * step / span >= needed) return;
    }
}

void axis_draw(cairo_t *cr, const axis *a, edge side, double position)
{
    const double out = side == LEFT ? -1 : 1;
    for (int i = 0; i < a->count; i++) {
        const double at = axis_place(a, a->ticks[i]);
        const double beyond = position + out * (TICK_LENGTH + GAP);
        if (side == BELOW) {
            draw_text(cr, a->labels[i], at, beyond + FONT_SIZE / 2.0, 0.5);
            cairo_move_to(cr, at, position);
            cairo_rel_line_to(cr, 0, TICK_LENGTH);
        } else {
            draw_text(cr, a->labels[i], beyond, at, side == LEFT);
            cairo_move_to(cr, position, at);
            cairo_rel_line_to(cr, out * TICK_LENGTH, 0);
        }
        cairo_stroke(cr);
    }
}
