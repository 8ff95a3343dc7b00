/* Mesh sizes that grow away from short segments, as Gmsh's fields. */
#include "grading.h"

#include <math.h>

/* Each layer of cells is this much larger than the last, which keeps their angles good. */
static const double GROWTH = 0.5;

/* A field has one least size, so the points are sorted into levels whose sizes have this ratio. */
static const double LEVEL_RATIO = 1.5;

/* Gmsh's own sizes serve for the sides of two small holes, or the ends of one thin wall. More of
 * either enclose a region, which it fills with cells of their size. */
enum { FEW_SHORT = 8, FEW_VERY_SHORT = 2 };
static const double VERY_SHORT = 0.1; /* of the size */

/* Gmsh's frontal mesher gives the better angles, but can stop before it has filled the interior if
 * the sizes differ greatly. Past this level, a ratio of 25, its Delaunay mesher is used. */
enum { DEEPEST_FRONTAL_LEVEL = 8 };

/* Of the drawing's extent. Gmsh makes flat cells when it is asked for smaller ones. */
static const double LEAST_SIZE = 1e-5;

/* A length that is that of a level but for round-off gets the larger of the two sizes. */
static const double LEVEL_MARGIN = 1e-6;

/* The integral of 1 / (sqrt(3) / 4 h^2) over a strip of width h(0), on one side of its segment. */
#define TRIANGLES_PER_SEGMENT (4 / sqrt(3) / GROWTH)

hj_status grading_make(const drawing *d, double size, hj_pool *pool, grading *out, hj_error *err)
{
    *out = (grading){.size = size, .levels = hj_pool_take(pool, d->point_count, sizeof(int))};
    if (!out->levels) return hj_no_memory(err);
    size_t short_segments = 0;
    size_t very_short_segments = 0;
    for (const path *p = d->paths; p < d->paths + d->path_count; p++)
        for (const size_t *ends = p->points; ends + 1 < p->points + p->count; ends++) {
            const double *a = d->points[ends[0]];
            const double *b = d->points[ends[1]];
            const double share = fmax(hypot(b[0] - a[0], b[1] - a[1]), LEAST_SIZE) / size;
            /* Rounded to the larger size, so that Gmsh does not halve the segment. */
            const int level = (int)floor(-log(share) / log(LEVEL_RATIO) - LEVEL_MARGIN);
            if (level < 1) continue;
            short_segments++;
            very_short_segments += share < VERY_SHORT;
            out->triangles += (p->closed ? 1 : 2) * TRIANGLES_PER_SEGMENT;
            if (level > out->deepest) out->deepest = level;
            for (int k = 0; k < 2; k++)
                if (level > out->levels[ends[k]]) out->levels[ends[k]] = level;
        }
    out->needed = short_segments > FEW_SHORT || very_short_segments > FEW_VERY_SHORT;
    return HJ_OK;
}

/* Field `number` is the distance to the points of a level, and the next is the size that they ask
 * for. False, with nothing written, if the level has no points. */
static bool write_level(const grading *g, const drawing *d, int level, int number, FILE *script)
{
    size_t count = 0;
    for (size_t i = 0; i < d->point_count; i++) {
        if (g->levels[i] != level) continue;
        if (count++) fputs(", ", script);
        else fprintf(script, "Field[%d] = Distance;\nField[%d].PointsList = {", number, number);
        fprintf(script, "%zu", i + 1);
    }
    if (count == 0) return false;
    const double least = g->size / pow(LEVEL_RATIO, level);
    const int next = number + 1;
    fprintf(script, "};\nField[%d] = Threshold;\nField[%d].InField = %d;\n", next, next, number);
    fprintf(script, "Field[%d].SizeMin = %.12g;\n", next, least);
    fprintf(script, "Field[%d].SizeMax = %.12g;\n", next, g->size);
    /* The middle of a segment is to get the same size as its ends. */
    fprintf(script, "Field[%d].DistMin = %.12g;\n", next, least / 2);
    fprintf(script, "Field[%d].DistMax = %.12g;\n", next, least / 2 + (g->size - least) / GROWTH);
    return true;
}

void grading_write(const grading *g, const drawing *d, FILE *script)
{
    if (!g->needed) return;
    int number = 1;
    for (int level = 1; level <= g->deepest; level++)
        if (write_level(g, d, level, number, script)) number += 2;
    fprintf(script, "Field[%d] = Min;\n", number);
    fprintf(script, "Field[%d].FieldsList = {2:%d:2};\n", number, number - 1);
    fprintf(script, "Background Field = %d;\n", number);
    fputs("Mesh.MeshSizeExtendFromBoundary = 0;\n", script);
    if (g->deepest > DEEPEST_FRONTAL_LEVEL) fputs("Mesh.Algorithm = 5;\n", script);
    /* Gmsh shakes the points, by 1e-9 unless told, which is too much for the shortest segments. */
    fputs("Mesh.RandomFactor = 1e-12;\n", script);
    /* Its default of 1e-9 takes thousands of evaluations of the field on each segment. */
    fputs("Mesh.LcIntegrationPrecision = 1e-3;\n", script);
}
