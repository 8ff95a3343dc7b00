/* The page of a figure: where its chart, its colour bar and its title go, and how they are drawn.
 * Lengths are in points. */
#ifndef FIGURE_PAGE_H
#define FIGURE_PAGE_H

#include "map.h"

/** Five inches. */
enum { PAGE_WIDTH = 360 };

/** The options of the writer. */
typedef struct {
    const char *title, *name, *against;
    const hj_value *range, *lines, *points, *fronts, *curves, *legend;
    int guides, width, isolines, colormap;
    bool mesh, colorbar, axes;
} config;

typedef struct {
    const config *options;
    chart chart;
    bool bar;       /**< it has a colour bar */
    double bar_gap; /**< between the chart and the bar */
    double height;  /**< of the page */
} figure;

/** Place the axes, whose ranges are set, choose their ticks, and set `bar_gap` and `height`.
 *  @param cr  for measuring text */
void page_lay_out(figure *f, cairo_t *cr);

/** Draw all of a figure that has been laid out, with the chart's `cr`. */
hj_status page_draw(const figure *f, hj_error *err);

#endif
