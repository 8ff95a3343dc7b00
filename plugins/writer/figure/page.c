/* Laying out and drawing the page of a figure. */
#include "page.h"
#include "curves.h"

#include <math.h>
#include <string.h>

enum { MARGIN = 6, TITLE_SIZE = 10, BAR_GAP = 10, BAR_WIDTH = 10 };

/* A shorter colour bar has no room for its labels. */
enum { LEAST_BAR = 90 };

/* The colours of the bar are interpolated over this many intervals. */
enum { BAR_STOPS = 40 };

/* The height of a chart over its width: for curves on logarithmic axes, and for the graph of a 1-D
 * field. A map that would be higher than TALLEST times the room across is made narrower. */
static const double CURVES_ASPECT = 0.8;
static const double GRAPH_ASPECT = 0.62;
static const double TALLEST = 1.15;

/* In two dimensions both axes have one scale. */
static double aspect_of(const figure *f)
{
    const chart *c = &f->chart;
    if (f->options->curves) return CURVES_ASPECT;
    if (c->pieces->dim == 1) return GRAPH_ASPECT;
    return (c->y.high - c->y.low) / (c->x.high - c->x.low);
}

/* For the labels as they are now. */
static void place_axes(figure *f)
{
    chart *c = &f->chart;
    const bool has_axes = f->options->axes;
    const double labelled = has_axes ? TICK_LENGTH + 2 * GAP + FONT_SIZE : 0;
    const double overhang = has_axes ? c->x.widest / 2 : 0; /* of the last label along x */
    const bool bar_passes_label = has_axes && -c->y.length < LEAST_BAR;
    f->bar_gap = bar_passes_label ? fmax(BAR_GAP, overhang + GAP) : BAR_GAP;

    const double for_bar = f->bar ? f->bar_gap + BAR_WIDTH + TICK_LENGTH + GAP + c->u.widest : 0;
    const double left = MARGIN + (has_axes ? labelled + c->y.widest : 0);
    const double right = MARGIN + fmax(overhang, for_bar);
    const double top = MARGIN + (f->options->title || f->bar ? TITLE_SIZE + 2 * GAP : GAP);
    const double room = PAGE_WIDTH - left - right;
    const double aspect = aspect_of(f);
    const double width = fmin(room, TALLEST * room / aspect);
    const double tall = fmax(width * aspect, f->bar ? LEAST_BAR : 0);

    c->x.start = left + (room - width) / 2;
    c->x.length = width;
    c->y.start = top + (tall + width * aspect) / 2;
    c->y.length = -width * aspect;
    c->u.start = top + tall;
    c->u.length = -tall;
    const double below_chart = c->y.start + (has_axes ? labelled + FONT_SIZE : 0);
    f->height = ceil(MARGIN + fmax(c->u.start + GAP, below_chart));
}

/* The labels decide the margins, and the margins decide the labels, so this takes a few rounds. */
void page_lay_out(figure *f, cairo_t *cr)
{
    enum { ROUNDS = 3 };
    chart *c = &f->chart;
    set_font(cr, FONT_SIZE, false);
    for (int round = 0; round < ROUNDS; round++) {
        place_axes(f);
        axis_choose_ticks(cr, &c->x, true);
        axis_choose_ticks(cr, &c->y, false);
        axis_choose_ticks(cr, &c->u, false);
        if (!f->options->curves) continue;
        curves_ticks(cr, &c->x);
        curves_ticks(cr, &c->y);
    }
}

static void set_pen(cairo_t *cr, double grey, double opacity, double width)
{
    cairo_set_source_rgba(cr, grey, grey, grey, opacity);
    cairo_set_line_width(cr, width);
}

static hj_status draw_map(const figure *f, hj_error *err)
{
    const chart *c = &f->chart;
    const bool coloured = c->pieces->values != NULL;
    if (coloured) HJ_TRY(map_colour(c, (double)f->options->width / PAGE_WIDTH, err));
    if (f->options->mesh || !coloured) {
        const hj_mesh_info *info = hj_mesh_describe(c->mesh);
        const double spacing =
            sqrt(info->measure / (double)info->cell_count) * c->x.length / (c->x.high - c->x.low);
        set_pen(c->cr, coloured ? 1 : 0.2, coloured ? 0.55 : 1, fmin(0.35, spacing / 14));
        map_mesh(c);
    }
    if (coloured && f->options->isolines > 0) {
        set_pen(c->cr, 0.08, 1, 0.4);
        cairo_set_line_cap(c->cr, CAIRO_LINE_CAP_ROUND);
        map_isolines(c, round_step(c->u.high - c->u.low, f->options->isolines));
    }
    set_pen(c->cr, 0, 1, 0.9);
    for (size_t k = 0; f->options->fronts && k < f->options->fronts->count; k++)
        HJ_TRY(map_front(c, f->options->fronts->items[k].object, err));
    HJ_TRY(map_domain(c, err));
    set_pen(c->cr, 0, 1, 0.7);
    cairo_stroke(c->cr);
    return HJ_OK;
}

/* The graph of a 1-D field, with a gap wherever it jumps or is infinite. */
static void draw_graph(const figure *f)
{
    const chart *c = &f->chart;
    const tessellation *t = c->pieces;
    cairo_save(c->cr);
    cairo_rectangle(c->cr, c->x.start - 2, c->y.start, c->x.length + 4, c->y.length);
    cairo_clip(c->cr);
    cairo_set_source_rgb(c->cr, 0.12, 0.33, 0.62);
    cairo_set_line_width(c->cr, 1.1);
    for (size_t i = 0; i < 2 * t->cell_count; i++) {
        const hj_id point = t->corners[i];
        if (i % 2 == 0 && i > 0 && t->corners[i - 1] == point) continue;
        const double value = t->values ? t->values[point] : 0;
        if (i % 2 == 0 || !isfinite(value)) cairo_new_sub_path(c->cr);
        if (isfinite(value))
            cairo_line_to(c->cr, axis_place(&c->x, t->points[point][0]), axis_place(&c->y, value));
    }
    cairo_stroke(c->cr);
    for (size_t i = 0; i < t->point_count && (f->options->mesh || !t->values); i++) {
        cairo_arc(c->cr, axis_place(&c->x, t->points[i][0]),
                  axis_place(&c->y, t->values ? t->values[i] : 0), 1.5, 0, 2 * M_PI);
        cairo_fill(c->cr);
    }
    cairo_restore(c->cr);
}

static hj_status place_point(const chart *c, const hj_value *point, double at[2], hj_error *err)
{
    if (point->count != 2)
        return hj_fail(err, HJ_ERR_ARG, "a point of a figure is {x, y}, but one has %zu numbers",
                       point->count);
    at[0] = axis_place(&c->x, point->items[0].number);
    at[1] = axis_place(&c->y, point->items[1].number);
    return HJ_OK;
}

/* The lines and the points of the options. */
static hj_status draw_marks(const figure *f, hj_error *err)
{
    const chart *c = &f->chart;
    const hj_value *lines = f->options->lines;
    const hj_value *points = f->options->points;
    double at[2];
    cairo_set_source_rgb(c->cr, 0.9, 0.25, 0.15);
    cairo_set_line_width(c->cr, 0.9);
    for (size_t k = 0; lines && k < lines->count; k++) {
        for (size_t i = 0; i < lines->items[k].count; i++) {
            HJ_TRY(place_point(c, &lines->items[k].items[i], at, err));
            cairo_line_to(c->cr, at[0], at[1]);
        }
        cairo_stroke(c->cr);
    }
    for (size_t k = 0; points && k < points->count; k++) {
        HJ_TRY(place_point(c, &points->items[k], at, err));
        cairo_arc(c->cr, at[0], at[1], 2.2, 0, 2 * M_PI);
        set_pen(c->cr, 1, 1, 0);
        cairo_fill_preserve(c->cr);
        set_pen(c->cr, 0, 1, 0.6);
        cairo_stroke(c->cr);
    }
    return HJ_OK;
}

static void draw_bar(const figure *f)
{
    const chart *c = &f->chart;
    const double left = c->x.start + c->x.length + f->bar_gap;
    const double top = c->u.start + c->u.length;
    cairo_pattern_t *shades = cairo_pattern_create_linear(0, c->u.start, 0, top);
    for (int k = 0; k <= BAR_STOPS; k++) {
        const uint32_t rgb = c->shades[k * (SHADES - 1) / BAR_STOPS];
        cairo_pattern_add_color_stop_rgb(shades, (double)k / BAR_STOPS, (rgb >> 16 & 255) / 255.0,
                                         (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
    }
    cairo_rectangle(c->cr, left, top, BAR_WIDTH, -c->u.length);
    cairo_set_source(c->cr, shades);
    cairo_fill_preserve(c->cr);
    cairo_pattern_destroy(shades);
    set_pen(c->cr, 0, 1, 0.5);
    cairo_stroke(c->cr);
    set_font(c->cr, FONT_SIZE, false);
    axis_draw(c->cr, &c->u, RIGHT, left + BAR_WIDTH);
    set_font(c->cr, FONT_SIZE, true);
    const double half = text_width(c->cr, f->options->name) / 2;
    draw_text(c->cr, f->options->name, fmin(left + BAR_WIDTH / 2.0, PAGE_WIDTH - GAP - half),
              top - GAP - FONT_SIZE / 2.0, 0.5);
}

static void draw_axes(const figure *f)
{
    const chart *c = &f->chart;
    set_pen(c->cr, 0, 1, 0.5);
    cairo_rectangle(c->cr, c->x.start, c->y.start, c->x.length, c->y.length);
    cairo_stroke(c->cr);
    set_font(c->cr, FONT_SIZE, false);
    axis_draw(c->cr, &c->x, BELOW, c->y.start);
    axis_draw(c->cr, &c->y, LEFT, c->x.start);
    const double beyond = TICK_LENGTH + 2 * GAP + FONT_SIZE / 2.0;
    set_font(c->cr, FONT_SIZE, !f->options->curves);
    draw_text(c->cr, f->options->curves ? f->options->against : "x", c->x.start + c->x.length / 2,
              c->y.start + beyond + FONT_SIZE, 0.5);
    const char *name = c->pieces->dim == 1 || f->options->curves ? f->options->name : "y";
    cairo_save(c->cr);
    cairo_translate(c->cr, c->x.start - c->y.widest - beyond, c->y.start + c->y.length / 2);
    if (strlen(name) > 1) cairo_rotate(c->cr, -M_PI / 2);
    draw_text(c->cr, name, 0, 0, 0.5);
    cairo_restore(c->cr);
}

hj_status page_draw(const figure *f, hj_error *err)
{
    const chart *c = &f->chart;
    cairo_set_source_rgb(c->cr, 1, 1, 1);
    cairo_paint(c->cr);
    cairo_set_line_join(c->cr, CAIRO_LINE_JOIN_ROUND);
    if (f->options->curves)
        curves_draw(c->cr, f->options->curves, f->options->legend, (size_t)f->options->guides,
                    &c->x, &c->y);
    else if (c->pieces->dim == 1) draw_graph(f);
    else HJ_TRY(draw_map(f, err));
    HJ_TRY(draw_marks(f, err));
    if (f->options->axes) draw_axes(f);
    if (f->bar) draw_bar(f);
    if (!f->options->title) return HJ_OK;
    set_pen(c->cr, 0, 1, 1);
    set_font(c->cr, TITLE_SIZE, false);
    const double room = fmax(c->x.length, PAGE_WIDTH / 2.0);
    set_font(c->cr, TITLE_SIZE * fmin(1, room / text_width(c->cr, f->options->title)), false);
    draw_text(c->cr, f->options->title, c->x.start + c->x.length / 2, MARGIN + TITLE_SIZE / 2.0,
              0.5);
    return HJ_OK;
}
