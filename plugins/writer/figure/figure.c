/* Figures of meshes and fields, laid out for a column of a paper: the options, the range of the
 * values, and the three formats. */
#include "curves.h"
#include "page.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <string.h>

static const hj_option options[] = {
    {.name = "title",
     .type = HJ_OPTION_STRING,
     .offset = offsetof(config, title),
     .doc = "a line of text above the figure"},
    {.name = "name",
     .type = HJ_OPTION_STRING,
     .offset = offsetof(config, name),
     .doc = "what the values are called",
     .preset = "u"},
    {.name = "mesh",
     .type = HJ_OPTION_BOOL,
     .offset = offsetof(config, mesh),
     .doc = "draw the mesh",
     .preset = "false"},
    {.name = "isolines",
     .type = HJ_OPTION_INT,
     .offset = offsetof(config, isolines),
     .doc = "at most this many iso-lines, at round values",
     .preset = "20",
     .allows = "[0, 1000]"},
    {.name = "range",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, range),
     .doc = "the values {low, high} at the ends of the scale (default: those of the field)",
     .depth = 1},
    {.name = "lines",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, lines),
     .doc = "polylines to draw on top, such as paths: { { {x, y}, ... }, ... }",
     .depth = 3},
    {.name = "points",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, points),
     .doc = "points to mark: { {x, y}, ... }",
     .depth = 2},
    {.name = "fronts",
     .type = HJ_OPTION_OBJECT,
     .offset = offsetof(config, fronts),
     .doc = "solutions or functions whose zero level sets to draw, such as snapshots",
     .allows = "function",
     .depth = 1},
    {.name = "curves",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(config, curves),
     .doc = "draw only these, on logarithmic axes: { { {x, y}, ... }, ... }",
     .depth = 3},
    {.name = "against",
     .type = HJ_OPTION_STRING,
     .offset = offsetof(config, against),
     .doc = "what the first coordinate of the curves is called",
     .preset = "x"},
    {.name = "guides",
     .type = HJ_OPTION_INT,
     .offset = offsetof(config, guides),
     .doc = "how many of the last curves are lines of reference",
     .preset = "0",
     .allows = "[0, inf)"},
    {.name = "legend",
     .type = HJ_OPTION_STRING,
     .offset = offsetof(config, legend),
     .doc = "a name for each of the curves",
     .depth = 1},
    {.name = "colormap",
     .type = HJ_OPTION_CHOICE,
     .offset = offsetof(config, colormap),
     .doc = "the colours",
     .preset = "viridis",
     .allows = COLOUR_MAP_NAMES},
    {.name = "colorbar",
     .type = HJ_OPTION_BOOL,
     .offset = offsetof(config, colorbar),
     .doc = "draw the colour bar",
     .preset = "true"},
    {.name = "axes",
     .type = HJ_OPTION_BOOL,
     .offset = offsetof(config, axes),
     .doc = "draw the axes",
     .preset = "true"},
    {.name = "width",
     .type = HJ_OPTION_INT,
     .offset = offsetof(config, width),
     .doc = "in pixels; for .svg and .pdf, which are 5 inches wide, it sets the resolution of the "
            "colours",
     .preset = "1200",
     .allows = "[100, 8000]"},
    {0}};

static hj_status prepare(void *options_given, hj_pool *pool, hj_error *err)
{
    (void)pool;
    const hj_value *range = ((config *)options_given)->range;
    if (range && (range->count != 2 || !(range->items[0].number < range->items[1].number)))
        return hj_fail(err, HJ_ERR_ARG, "range must be {low, high}, with low less than high");
    return HJ_OK;
}

/* A field whose values differ by less than this share is constant. */
static const double CONSTANT_WITHIN = 1e-12;

/* The range of the finite values. That of a constant is widened by a tenth of it to each side, and
 * that of a graph by a twentieth of itself, so that the curve keeps off the frame. */
static void find_range(const config *self, const tessellation *t, axis *u)
{
    if (self->range) {
        u->low = self->range->items[0].number;
        u->high = self->range->items[1].number;
        return;
    }
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; t->values && i < t->point_count; i++) {
        if (!isfinite(t->values[i])) continue;
        low = fmin(low, t->values[i]);
        high = fmax(high, t->values[i]);
    }
    if (low > high) low = high = 0;
    double room = t->dim == 1 ? (high - low) / 20 : 0;
    if (high - low <= CONSTANT_WITHIN * fabs(high)) room = high == 0 ? 1 : fabs(high) / 10;
    u->low = low - room;
    u->high = high + room;
}

static cairo_status_t to_stream(void *stream, const unsigned char *data, unsigned length)
{
    return fwrite(data, 1, length, stream) == length ? CAIRO_STATUS_SUCCESS
                                                     : CAIRO_STATUS_WRITE_ERROR;
}

/* Without hinting, text has the same width in every format and at every resolution. */
static cairo_t *begin_drawing(cairo_surface_t *surface)
{
    cairo_t *cr = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_font_options_t *font = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(font, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(font, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cr, font);
    cairo_font_options_destroy(font);
    return cr;
}

static hj_status render(figure *f, const hj_target *target, hj_error *err)
{
    cairo_t *ruler = begin_drawing(cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1));
    page_lay_out(f, ruler);
    cairo_destroy(ruler);

    const bool png = strcmp(target->extension, "png") == 0;
    const double scale = png ? (double)f->options->width / PAGE_WIDTH : 1;
    cairo_surface_t *surface;
    if (png)
        surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, f->options->width,
                                             (int)(f->height * scale));
    else if (strcmp(target->extension, "svg") == 0)
        surface =
            cairo_svg_surface_create_for_stream(to_stream, target->stream, PAGE_WIDTH, f->height);
    else
        surface =
            cairo_pdf_surface_create_for_stream(to_stream, target->stream, PAGE_WIDTH, f->height);
    cairo_t *cr = begin_drawing(surface);
    f->chart.cr = cr;
    cairo_scale(cr, scale, scale);
    const hj_status status = page_draw(f, err);
    cairo_status_t outcome = cairo_status(cr);
    surface = cairo_get_target(cr);
    if (!outcome && png)
        outcome = cairo_surface_write_to_png_stream(surface, to_stream, target->stream);
    cairo_surface_finish(surface);
    if (!outcome) outcome = cairo_surface_status(surface);
    cairo_destroy(cr);
    HJ_TRY(status);
    if (outcome == CAIRO_STATUS_INVALID_STRING)
        return hj_fail(err, HJ_ERR_ARG,
                       "a title or a name is not UTF-8; save the scenario as UTF-8");
    return outcome ? hj_fail(err, HJ_ERR_IO, "cairo: %s", cairo_status_to_string(outcome)) : HJ_OK;
}

static hj_status write_figure(const void *options_given, const hj_subject *subject,
                              const hj_target *target, hj_error *err)
{
    const config *self = options_given;
    const hj_mesh_info *info = hj_mesh_describe(subject->mesh);
    if (info->dim > 2 && !self->curves)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "a figure is 1-D or 2-D; plot u:slice { z = ... }, or write a .vtu");
    tessellation pieces;
    hj_status status = tessellate(subject, &pieces, err);
    if (status == HJ_OK) {
        figure f = {.options = self,
                    .chart = {.mesh = subject->mesh,
                              .pieces = &pieces,
                              .x = {.low = info->lower[0], .high = info->upper[0]},
                              .y = {.low = info->lower[1], .high = info->upper[1]}},
                    .bar = self->colorbar && subject->field && info->dim == 2 && !self->curves};
        find_range(self, &pieces, &f.chart.u);
        if (info->dim == 1) f.chart.y = f.chart.u;
        colour_map(self->colormap, f.chart.shades);
        if (self->curves) status = curves_range(self->curves, &f.chart.x, &f.chart.y, err);
        if (status == HJ_OK) status = render(&f, target, err);
    }
    hj_pool_release(&pieces.pool);
    return status;
}

static const hj_writer_ops ops = {
    .size = sizeof ops, .extensions = "png svg pdf", .write = write_figure};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("writer", "figure"),
    .doc = ".png, .svg and .pdf figures of 1-D and 2-D meshes and fields",
    .options = options,
    .config_size = sizeof(config),
    .prepare = prepare,
    .ops = &ops};
