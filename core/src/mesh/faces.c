/* The faces of a stored mesh. */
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
static hj_face side_of(const hj_cells *cells, size_t cell, size_t k)
{
    const hj_id *corners = cells->corners + cells->stride * cell;
    const size_t next = cells->dim == 1 ? k : hj_wrap(k + 1, hj_cell_size(cells, cell));
    return (hj_face){{corners[k], corners[next]}, {(hj_id)cell, HJ_NONE}};
}

/* The sides of all cells, by lower vertex: those of vertex v end at ends[v]. */
static void sort_sides(const hj_cells *cells, size_t *ends, hj_face *sides)
{
    for (int pass = 0; pass < 2; pass++) {
        for (size_t cell = 0; cell < cells->cell_count; cell++)
            for (size_t k = 0; k < hj_cell_size(cells, cell); k++) {
                const hj_face side = side_of(cells, cell, k);
                if (pass == 0) ends[lower_vertex(&side) + 1]++;
                else sides[ends[lower_vertex(&side)]++] = side;
            }
        for (size_t v = 0; v < cells->vertex_count && pass == 0; v++) ends[v + 1] += ends[v];
    }
}

/* Give a face its second cell, which must lie on its other side. */
static bool join(const hj_cells *cells, hj_face *face, const hj_face *side)
{
    if (face->cells[1] != HJ_NONE) return false;
    face->cells[1] = side->cells[0];
    if (cells->dim == 2) return face->vertices[0] != side->vertices[0];
    if (cells->corners[2 * (size_t)face->cells[0]] == face->vertices[0])
        *face = (hj_face){{face->vertices[0], face->vertices[0]}, {face->cells[1], face->cells[0]}};
    return cells->corners[2 * (size_t)face->cells[0] + 1] ==
           cells->corners[2 * (size_t)face->cells[1]];
}

/* Merge equal sides in place, and turn `first` from the ends of sides to the starts of faces. */
static hj_status merge_sides(const hj_cells *cells, size_t *first, hj_face *faces, hj_error *err)
{
    size_t count = 0, next = 0;
    for (size_t v = 0; v < cells->vertex_count; v++) {
        const size_t end = first[v];
        for (first[v] = count; next < end; next++) {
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
    return f != HJ_NONE && faces[f].cells[0] != HJ_NONE && faces[f].cells[1] == HJ_NONE ? &faces[f]
                                                                                        : NULL;
}

/* The halves of an edge with a hanging node face the large cell; the whole edge is left without
 * cells, to be dropped. */
static hj_status join_hanging(const hj_mesh *mesh, hj_face *faces, hj_error *err)
{
    for (size_t i = 0; i < mesh->cells.hanging_count; i++) {
        const hj_id *node = mesh->cells.hanging + 3 * i;
        hj_face *whole = lone_face(mesh, faces, node[1], node[2]),
                *first = lone_face(mesh, faces, node[0], node[1]),
                *second = lone_face(mesh, faces, node[0], node[2]);
        if (!whole || !first || !second)
            return hj_fail(err, HJ_ERR_ARG, "hanging node %zu does not halve an edge", i);
        first->cells[1] = second->cells[1] = whole->cells[0];
        whole->cells[0] = HJ_NONE;
    }
    return HJ_OK;
}

static void drop_empty(size_t vertex_count, size_t *first, hj_face *faces)
{
    size_t count = 0, next = 0;
    for (size_t v = 0; v < vertex_count; v++)
        for (first[v] = count; next < first[v + 1]; next++)
            if (faces[next].cells[0] != HJ_NONE) faces[count++] = faces[next];
    first[vertex_count] = count;
}

hj_status hj_mesh_find_faces(hj_mesh *mesh, hj_error *err)
{
    const hj_cells *cells = &mesh->cells;
    hj_mesh_info *info = &mesh->info;
    size_t *first = hj_pool_take(&mesh->pool, cells->vertex_count + 1, sizeof *first);
    hj_face *faces = first ? calloc(cells->cell_count * cells->stride, sizeof *faces) : NULL;
    if (!faces) return hj_no_memory(err);
    mesh->first_face = first;
    info->faces = faces;
    sort_sides(cells, first, faces);
    hj_status status = merge_sides(cells, first, faces, err);
    if (status == HJ_OK) status = join_hanging(mesh, faces, err);
    if (status == HJ_OK) {
        drop_empty(cells->vertex_count, first, faces);
        info->face_count = first[cells->vertex_count];
        info->faces = hj_pool_copy(&mesh->pool, faces, info->face_count, sizeof *faces);
        if (!info->faces) status = hj_no_memory(err);
    }
    free(faces);
    for (size_t f = 0; status == HJ_OK && f < info->face_count; f++) {
        const hj_face *face = &info->faces[f];
        if (face->cells[1] != HJ_NONE) continue;
        info->boundary_measure +=
            info->dim == 1 ? 1 : hj_cells_distance(cells, face->vertices[0], face->vertices[1]);
    }
    return status;
}
