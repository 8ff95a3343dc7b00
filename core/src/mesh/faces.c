/* The faces of a stored mesh. The sides of all cells are sorted by their lower vertex, and equal
 * ones are merged. So the face between two vertices is found in one short list. */
#include "mesh.h"

#include <stdlib.h>

static hj_id lower_vertex(const hj_face *face)
{
    return face->vertices[face->vertices[1] < face->vertices[0]];
}

static bool joins(const hj_face *face, hj_id a, hj_id b)
{
    return (face->vertices[0] == a && face->vertices[1] == b) ||
           (face->vertices[0] == b && face->vertices[1] == a);
}

hj_id hj_mesh_face(const hj_mesh *mesh, hj_id a, hj_id b)
{
    const hj_id lower = a < b ? a : b;
    if (!mesh->first_face || lower >= mesh->info.vertex_count) return HJ_NONE;
    for (size_t f = mesh->first_face[lower]; f < mesh->first_face[lower + 1]; f++)
        if (joins(&mesh->info.faces[f], a, b)) return (hj_id)f;
    return HJ_NONE;
}

/* Side k of a cell, as a face with one cell. */
static inline hj_face side_of(const hj_cells *cells, size_t cell, size_t k)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    const size_t next = cells->dim == 1 ? k : hj_wrap(k + 1, hj_cell_size(cells, cell));
    return (hj_face){{corners[k], corners[next]}, {(hj_id)cell, HJ_NONE}};
}

/* A counting sort of the sides of all cells by lower vertex: those of vertex v end at ends[v]. */
static void sort_sides(const hj_cells *cells, size_t *ends, hj_face *sides)
{
    for (size_t cell = 0; cell < cells->cell_count; cell++)
        for (size_t k = 0; k < hj_cell_size(cells, cell); k++) {
            const hj_face side = side_of(cells, cell, k);
            ends[lower_vertex(&side) + 1]++;
        }
    for (size_t v = 0; v < cells->vertex_count; v++) ends[v + 1] += ends[v];
    for (size_t cell = 0; cell < cells->cell_count; cell++)
        for (size_t k = 0; k < hj_cell_size(cells, cell); k++) {
            const hj_face side = side_of(cells, cell, k);
            sides[ends[lower_vertex(&side)]++] = side;
        }
}

/* Give a face its second cell. Returns false if that does not lie on its other side. */
static bool join(const hj_cells *cells, hj_face *face, const hj_face *side)
{
    if (face->cells[1] != HJ_NONE) return false;
    face->cells[1] = side->cells[0];
    if (cells->dim == 2) return face->vertices[0] != side->vertices[0];
    /* Of two segments, the one that ends at the vertex comes first. */
    if (cells->corners[2 * (size_t)face->cells[0]] == face->vertices[0])
        *face = (hj_face){{face->vertices[0], face->vertices[0]}, {face->cells[1], face->cells[0]}};
    return cells->corners[2 * (size_t)face->cells[0] + 1] ==
           cells->corners[2 * (size_t)face->cells[1]];
}

/* Merge equal sides in place, and turn `first` from the ends of sides to the starts of faces. */
static hj_status merge_sides(const hj_cells *cells, size_t *first, hj_face *faces, hj_error *err)
{
    size_t count = 0;
    size_t next = 0;
    for (size_t v = 0; v < cells->vertex_count; v++) {
        const size_t end = first[v];
        first[v] = count;
        for (; next < end; next++) {
            const hj_face side = faces[next];
            size_t f = first[v];
            while (f < count && !joins(&faces[f], side.vertices[0], side.vertices[1])) f++;
            if (f == count) faces[count++] = side;
            else if (!join(cells, &faces[f], &side))
                return hj_fail(err, HJ_ERR_ARG, "cells overlap at %s",
                               hj_point_label(cells->dim, hj_cells_vertex(cells, (hj_id)v)).text);
        }
    }
    first[cells->vertex_count] = count;
    return HJ_OK;
}

/* The face between two vertices, if it has exactly one cell so far. */
static hj_face *lone_face(const hj_mesh *mesh, hj_face *faces, hj_id a, hj_id b)
{
    const hj_id f = hj_mesh_face(mesh, a, b);
    const bool is_lone =
        f != HJ_NONE && faces[f].cells[0] != HJ_NONE && faces[f].cells[1] == HJ_NONE;
    return is_lone ? &faces[f] : NULL;
}

/* The halves of an edge with a hanging node face the large cell; the whole edge is left without
 * cells, to be dropped. */
static hj_status join_hanging(const hj_mesh *mesh, hj_face *faces, hj_error *err)
{
    for (size_t i = 0; i < mesh->cells.hanging_count; i++) {
        const hj_id *node = mesh->cells.hanging + 3 * i;
        hj_face *whole = lone_face(mesh, faces, node[1], node[2]);
        hj_face *first = lone_face(mesh, faces, node[0], node[1]);
        hj_face *second = lone_face(mesh, faces, node[0], node[2]);
        if (!whole || !first || !second)
            return hj_fail(err, HJ_ERR_ARG, "hanging node %zu does not halve an edge", i);
        first->cells[1] = second->cells[1] = whole->cells[0];
        whole->cells[0] = HJ_NONE;
    }
    return HJ_OK;
}

/* Drop the faces without cells. */
static void drop_empty(size_t vertex_count, size_t *first, hj_face *faces)
{
    size_t count = 0;
    size_t next = 0;
    for (size_t v = 0; v < vertex_count; v++) {
        first[v] = count;
        for (; next < first[v + 1]; next++)
            if (faces[next].cells[0] != HJ_NONE) faces[count++] = faces[next];
    }
    first[vertex_count] = count;
}

static double boundary_measure(const hj_mesh_info *info)
{
    double measure = 0;
    for (const hj_face *face = info->faces; face < info->faces + info->face_count; face++) {
        if (face->cells[1] != HJ_NONE) continue;
        const hj_id *ends = face->vertices;
        measure += info->dim == 1 ? 1 : hj_cells_distance(info->cells, ends[0], ends[1]);
    }
    return measure;
}

/* `sides` is room for those of all cells. The mesh keeps a shorter copy. */
static hj_status find_faces(hj_mesh *mesh, size_t *first, hj_face *sides, hj_error *err)
{
    const hj_cells *cells = &mesh->cells;
    hj_mesh_info *info = &mesh->info;
    mesh->first_face = first;
    info->faces = sides; /* hj_mesh_face looks there meanwhile */
    sort_sides(cells, first, sides);
    HJ_TRY(merge_sides(cells, first, sides, err));
    HJ_TRY(join_hanging(mesh, sides, err));
    if (cells->hanging_count > 0) drop_empty(cells->vertex_count, first, sides);

    info->face_count = first[cells->vertex_count];
    const void *kept = hj_pool_copy(&mesh->pool, sides, info->face_count, sizeof *sides);
    if (!kept) return hj_no_memory(err);
    info->faces = kept;
    /* An hj_face begins with its vertices, and here has room for all of them. */
    info->face_vertices = kept;
    info->face_stride = sizeof(hj_face) / sizeof(hj_id);
    info->boundary_measure = boundary_measure(info);
    return HJ_OK;
}

hj_status hj_mesh_find_faces(hj_mesh *mesh, hj_error *err)
{
    const hj_cells *cells = &mesh->cells;
    size_t *first = hj_pool_take(&mesh->pool, cells->vertex_count + 1, sizeof *first);
    hj_face *sides = first ? calloc(cells->cell_count * cells->stride, sizeof *sides) : NULL;
    if (!sides) return hj_no_memory(err);
    const hj_status status = find_faces(mesh, first, sides, err);
    free(sides);
    return status;
}
