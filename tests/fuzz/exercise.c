/* Using a mesh or a field that was accepted, and checking that it is sound. */
#include "elements/simplices.h"
#include "fuzz.h"

/* Larger ones would slow the fuzzer down, and reach no other code. */
enum { MOST_CELLS = 300 };

static void check_refined(const hj_mesh_info *info, hj_status status, hj_mesh *const *finer)
{
    if (status != HJ_OK) return; /* a sliver's parts may be flat */
    const hj_mesh_info *fine = hj_mesh_describe(*finer);
    REQUIRE(fine->group_count == info->group_count);
    /* Round-off grows with the distance from the origin. */
    const double reach = fabs(info->lower[0]) + fabs(info->lower[1]) + info->extent;
    REQUIRE(fabs(fine->measure - info->measure) <=
            1e-6 * info->measure + 1e-12 * pow(reach, info->dim));
    hj_mesh_release(*finer);
}

void exercise_mesh(hj_mesh *mesh)
{
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    REQUIRE(info->measure > 0 && isfinite(info->measure) && info->h > 0 && isfinite(info->h) &&
            isfinite(info->extent));
    if (info->cell_count > MOST_CELLS) return;
    for (size_t f = 0; f < info->face_count; f++) {
        const hj_face *face = &info->faces[f];
        REQUIRE(face->cells[0] < info->cell_count && face->cells[0] != face->cells[1]);
        REQUIRE(hj_mesh_face(mesh, face->vertices[1], face->vertices[0]) == f);
    }
    hj_error err;
    for (size_t vertex = 0; vertex < info->vertex_count; vertex++) {
        size_t cell;
        double x[HJ_MAX_DIM];
        hj_mesh_vertex(mesh, vertex, x);
        REQUIRE(hj_mesh_locate(mesh, x, &cell, &err) == HJ_OK);
    }
    bool marked[MOST_CELLS];
    for (size_t cell = 0; cell < info->cell_count; cell++) marked[cell] = cell % 3 == 0;
    hj_mesh *finer;
    check_refined(info, hj_mesh_refine(mesh, &finer, &err), &finer);
    check_refined(info, hj_mesh_refine_cells(mesh, marked, &finer, &err), &finer);
    if (info->dim <= 2 && !(info->cells && info->cells->hanging_count))
        check_refined(info, hj_simplices_from(mesh, false, &finer, &err), &finer);
}

void exercise_field(hj_field *u)
{
    const hj_field_info *info = hj_field_describe(u);
    exercise_mesh(info->mesh);
    if (info->node_count > MOST_CELLS || hj_mesh_describe(info->mesh)->cell_count > MOST_CELLS)
        return;
    hj_error err;
    for (size_t node = 0; node < info->node_count; node++) {
        double x[HJ_MAX_DIM];
        double value;
        double gradient[HJ_MAX_DIM];
        hj_field_node(u, node, x);
        hj_field_probe(u, x, &value, gradient, &err);
    }
    hj_object *zero;
    double norm;
    REQUIRE(hj_function_constant(0, &zero, &err) == HJ_OK);
    REQUIRE(hj_field_error(u, "H2", zero, &norm, &err) == HJ_OK && !(norm < 0));
    hj_object_release(zero);
}
