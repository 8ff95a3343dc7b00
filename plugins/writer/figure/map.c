/* Drawing a 2-D field from the triangles of its tessellation, on each of which it is linear. */
#include "map.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Long paths make cairo slow, so lines are stroked in batches. */
enum { SEGMENTS_PER_STROKE = 2000 };

/* A pixel whose barycentric coordinates are above minus this is inside a triangle. */
static const double ON_EDGE = 1e-9;

/* The empty pixels within this many pixels of a triangle are coloured too. */
static const double FRINGE = 1.5;

/* A point of the page, and the value there. */
typedef struct {
    double x, y, value;
} spot;

static spot on_page(const chart *c, const double *x, double value)
{
    return (spot){axis_place(&c->x, x[0]), axis_place(&c->y, x[1]), value};
}

static spot vertex_on_page(const chart *c, size_t vertex)
{
    double x[HJ_MAX_DIM];
    hj_mesh_vertex(c->mesh, vertex, x);
    return on_page(c, x, 0);
}

static void add_segment(cairo_t *cr, spot a, spot b, size_t *count)
{
    cairo_move_to(cr, a.x, a.y);
    cairo_line_to(cr, b.x, b.y);
    if (++*count % SEGMENTS_PER_STROKE == 0) cairo_stroke(cr);
}

/* Triangle k of a piece; false if there is none, or if a value in it is not finite. */
static bool piece_triangle(const chart *c, size_t cell, size_t k, spot out[3])
{
    const tessellation *t = c->pieces;
    if (k + 2 >= tessellation_size(t, cell)) return false;
    for (size_t j = 0; j < 3; j++) {
        const hj_id point = t->corners[t->stride * cell + (j ? k + j : 0)];
        out[j] = on_page(c, t->points[point], t->values[point]);
    }
    return isfinite(out[0].value + out[1].value + out[2].value);
}

typedef struct {
    uint32_t *pixels;
    int width, height, stride;
} image;

static int clamp(double x, int low, int high)
{
    return x > high ? high : x > low ? (int)x : low;
}

/* Colour the pixels whose centres are in the triangle, and the empty ones next to it, so that the
 * outline can cut the image cleanly. Positions are in pixels; values, in shades. */
static void fill_triangle(const chart *c, const image *im, const spot *v)
{
    const double area =
        (v[1].x - v[0].x) * (v[2].y - v[0].y) - (v[1].y - v[0].y) * (v[2].x - v[0].x);
    if (area == 0) return;
    /* Per corner: the slopes of its barycentric coordinate w, and w at the end of the fringe. */
    double dx[3], dy[3], fringe[3];
    for (int k = 0; k < 3; k++) {
        dx[k] = (v[(k + 1) % 3].y - v[(k + 2) % 3].y) / area;
        dy[k] = (v[(k + 2) % 3].x - v[(k + 1) % 3].x) / area;
        fringe[k] = -FRINGE * (fabs(dx[k]) + fabs(dy[k]));
    }
    const int left = clamp(fmin(fmin(v[0].x, v[1].x), v[2].x) - 1, 0, im->width - 1);
    const int right = clamp(fmax(fmax(v[0].x, v[1].x), v[2].x) + 1, 0, im->width - 1);
    const int top = clamp(fmin(fmin(v[0].y, v[1].y), v[2].y) - 1, 0, im->height - 1);
    const int bottom = clamp(fmax(fmax(v[0].y, v[1].y), v[2].y) + 1, 0, im->height - 1);
    for (int row = top; row <= bottom; row++)
        for (int column = left; column <= right; column++) {
            double value = 0;
            double total = 0;
            bool inside = true;
            bool near = true;
            for (int k = 0; k < 3; k++) {
                const double w = 1 + dx[k] * (column + 0.5 - v[k].x) + dy[k] * (row + 0.5 - v[k].y);
                inside = inside && w >= -ON_EDGE;
                near = near && w >= fringe[k];
                if (w > 0) {
                    value += w * v[k].value;
                    total += w;
                }
            }
            uint32_t *pixel = &im->pixels[(ptrdiff_t)row * im->stride + column];
            if (inside || (near && !*pixel))
                *pixel = c->shades[clamp(value / total, 0, SHADES - 1)];
        }
}

hj_status map_colour(const chart *c, double resolution, hj_error *err)
{
    const double left = floor(c->x.start * resolution) - 1;
    const double top = floor((c->y.start + c->y.length) * resolution) - 1;
    image im = {.width = (int)(c->x.length * resolution) + 4,
                .height = (int)(-c->y.length * resolution) + 4};
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, im.width, im.height);
    cairo_surface_flush(surface);
    im.pixels = (uint32_t *)(void *)cairo_image_surface_get_data(surface);
    im.stride = cairo_image_surface_get_stride(surface) / 4;
    hj_status status = im.pixels ? HJ_OK : hj_no_memory(err);
    for (size_t i = 0; i < 2 * c->pieces->cell_count && status == HJ_OK; i++) {
        spot v[3];
        if (!piece_triangle(c, i / 2, i % 2, v)) continue;
        for (int k = 0; k < 3; k++)
            v[k] = (spot){v[k].x * resolution - left, v[k].y * resolution - top,
                          SHADES * (v[k].value - c->u.low) / (c->u.high - c->u.low)};
        fill_triangle(c, &im, v);
        status = hj_poll(NULL, 0, err);
    }
    cairo_surface_mark_dirty(surface);
    if (status == HJ_OK) status = map_domain(c, err);
    cairo_save(c->cr);
    cairo_clip(c->cr);
    cairo_scale(c->cr, 1 / resolution, 1 / resolution);
    cairo_set_source_surface(c->cr, surface, left, top);
    cairo_paint(c->cr);
    cairo_restore(c->cr);
    cairo_surface_destroy(surface);
    return status;
}

hj_status map_domain(const chart *c, hj_error *err)
{
    const hj_mesh_info *info = hj_mesh_describe(c->mesh);
    if (info->grid) {
        cairo_rectangle(c->cr, c->x.start, c->y.start, c->x.length, c->y.length);
        return HJ_OK;
    }
    /* For each vertex, a list of the boundary faces that leave it, numbered from 1. */
    hj_id *newest = calloc(info->vertex_count + info->face_count + 1, sizeof *newest);
    if (!newest) return hj_no_memory(err);
    hj_id *older = newest + info->vertex_count;
    for (hj_id f = 0; f < info->face_count; f++) {
        if (info->faces[f].cells[1] != HJ_NONE) continue;
        older[f + 1] = newest[info->faces[f].vertices[0]];
        newest[info->faces[f].vertices[0]] = f + 1;
    }
    for (size_t first = 0; first < info->vertex_count; first++) {
        if (!newest[first]) continue;
        cairo_new_sub_path(c->cr);
        for (size_t v = first; newest[v];) {
            const spot at = vertex_on_page(c, v);
            const hj_id face = newest[v];
            cairo_line_to(c->cr, at.x, at.y);
            newest[v] = older[face];
            v = info->faces[face - 1].vertices[1];
        }
        cairo_close_path(c->cr);
    }
    free(newest);
    return HJ_OK;
}

void map_mesh(const chart *c)
{
    const hj_mesh_info *info = hj_mesh_describe(c->mesh);
    size_t count = 0;
    for (const hj_face *f = info->faces; f && f < info->faces + info->face_count; f++)
        add_segment(c->cr, vertex_on_page(c, f->vertices[0]), vertex_on_page(c, f->vertices[1]),
                    &count);
    if (info->grid) {
        const size_t row = info->grid->cells[0] + 1;
        const size_t last_row = info->vertex_count - row;
        for (size_t i = 0; i < row; i++)
            add_segment(c->cr, vertex_on_page(c, i), vertex_on_page(c, last_row + i), &count);
        for (size_t i = 0; i <= last_row; i += row)
            add_segment(c->cr, vertex_on_page(c, i), vertex_on_page(c, i + row - 1), &count);
    }
    cairo_stroke(c->cr);
}

void map_isolines(const chart *c, double step)
{
    const double margin = 1e-6 * step; /* keeps lines off the boundary, where data is often flat */
    size_t count = 0;
    for (size_t i = 0; i < 2 * c->pieces->cell_count; i++) {
        spot v[3];
        if (!piece_triangle(c, i / 2, i % 2, v)) continue;
        const double low = fmax(fmin(fmin(v[0].value, v[1].value), v[2].value), c->u.low + margin);
        const double high =
            fmin(fmax(fmax(v[0].value, v[1].value), v[2].value), c->u.high - margin);
        const double first = ceil(low / step);
        for (int n = 0; (first + n) * step <= high; n++) {
            const double level = (first + n) * step;
            spot ends[2];
            int found = 0;
            for (int k = 0; k < 3; k++) {
                const spot a = v[k];
                const spot b = v[(k + 1) % 3];
                if ((a.value < level) == (b.value < level)) continue;
                const double s = (level - a.value) / (b.value - a.value);
                ends[found++] = (spot){a.x + s * (b.x - a.x), a.y + s * (b.y - a.y), level};
            }
            if (found == 2) add_segment(c->cr, ends[0], ends[1], &count);
        }
    }
    cairo_stroke(c->cr);
}

hj_status map_front(const chart *c, hj_object *function, hj_error *err)
{
    hj_sampler *f;
    const hj_scope scope = {.size = sizeof scope, .mesh = c->mesh, .role = "fronts"};
    HJ_TRY(hj_sampler_open(function, &scope, &f, err));
    tessellation sampled = *c->pieces;
    sampled.values = calloc(sampled.point_count, sizeof *sampled.values);
    hj_status status = sampled.values ? HJ_OK : hj_no_memory(err);
    double largest = 0;
    for (size_t i = 0; i < sampled.point_count && status == HJ_OK; i++) {
        const double *x = sampled.points[i];
        status = hj_sampler_eval(f, &(hj_points){1, .x = {x, x + 1}},
                                 &(hj_jet){.value = &sampled.values[i]}, err);
        largest = fmax(largest, fabs(sampled.values[i]));
    }
    chart front = *c; /* with a range in which 0 is the only multiple of the step */
    front.pieces = &sampled;
    front.u.low = -largest;
    front.u.high = largest;
    if (status == HJ_OK && largest > 0) map_isolines(&front, 2 * largest);
    free(sampled.values);
    hj_sampler_close(f);
    return status;
}
