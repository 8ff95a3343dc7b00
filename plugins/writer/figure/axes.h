/* Axes, ticks and text. Lengths are in points. */
#ifndef FIGURE_AXES_H
#define FIGURE_AXES_H

#include <cairo.h>
#include <stdbool.h>

enum { MOST_TICKS = 16, FONT_SIZE = 9, TICK_LENGTH = 3, GAP = 3 };

typedef struct {
    double low, high;     /**< the values at its ends */
    double start, length; /**< on the page; the length is negative for an axis that points up */
    int count;
    double ticks[MOST_TICKS];
    char labels[MOST_TICKS][40];
    double widest; /**< label */
} axis;

/** Cairo's coordinates wrap round at 2^23 pixels, so a place far off the page is brought nearer. */
static inline double axis_place(const axis *a, double value)
{
    const double place = a->start + a->length * (value - a->low) / (a->high - a->low);
    const double far = 1e5;
    return place > far ? far : place < -far ? -far : place;
}

/** The least step of 1, 2 or 5 times a power of ten that cuts `span` into at most `intervals`. */
double round_step(double span, double intervals);

/** Choose round values, as many as leave room for their labels. */
void axis_choose_ticks(cairo_t *cr, axis *a, bool horizontal);

/** Draw ticks and labels outside an edge at `position`: below it, or to its left or right. */
typedef enum { BELOW, LEFT, RIGHT } edge;
void axis_draw(cairo_t *cr, const axis *a, edge side, double position);

void set_font(cairo_t *cr, double size, bool italic);
double text_width(cairo_t *cr, const char *text);

/** Text centred on y, with the share `anchor` of its width to the left of x. */
void draw_text(cairo_t *cr, const char *text, double x, double y, double anchor);

#endif
