/* Stored meshes and point location, through the C interface. */
#include "tap.h"

#include <stdlib.h>

static void input_is_cleaned(void)
{
    const double x[] = {9, 9, 0, 0, 1, 0, 1, 1, 0, 1};
    const hj_id corners[] = {1, 3, 2, 1, 3, 4, 2, 3, 1}; /* clockwise, right, repeated */
    const hj_group groups[] = {{"side", 1, 2, .items = (hj_id[]){2, 1, 1, 2}},
                               {"half", 2, 2, .items = (hj_id[]){0, 2}}};
    hj_mesh *mesh;
    CHECK_OK(hj_mesh_from_cells(
        &(hj_cells){sizeof(hj_cells), 2, 5, x, 3, 3, corners, 2, .groups = groups}, &mesh, &err));
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    CHECK(info->vertex_count == 4 && info->cell_count == 2 && info->face_count == 5);
    CHECK(info->measure == 1 && info->boundary_measure == 4 && info->upper[0] == 1);
    CHECK(info->groups[0].measure == 1 && info->groups[1].measure == 0.5);
    double flux = 0; /* of the field (x, 0) through the outward normals: the area */
    for (const hj_face *f = info->faces; f < info->faces + info->face_count; f++) {
        double a[2], b[2];
        hj_mesh_vertex(mesh, f->vertices[0], a);
        hj_mesh_vertex(mesh, f->vertices[1], b);
        if (f->cells[1] == HJ_NONE) flux += (a[0] + b[0]) / 2 * (b[1] - a[1]);
    }
    CHECK(flux == 1);
    hj_mesh_release(mesh);
    CHECK_FAILS(hj_mesh_from_cells(&(hj_cells){sizeof(hj_cells), 2, 3, x, 3, 3, .corners = corners},
                                   &mesh, &err),
                "does not exist");
}

static void a_dart_is_refined_inside_itself(void)
{
    const double x[] = {0, 0, 4, 0, 0.5, 0.5, 0, 4};
    for (hj_id first = 0; first < 4; first++) {
        const hj_id corners[] = {first, (first + 1) % 4, (first + 2) % 4, (first + 3) % 4};
        hj_mesh *coarse, *fine;
        CHECK_OK(hj_mesh_from_cells(
            &(hj_cells){sizeof(hj_cells), 2, 4, x, 1, 4, .corners = corners}, &coarse, &err));
        CHECK_OK(hj_mesh_refine(coarse, &fine, &err));
        CHECK_NEAR(hj_mesh_describe(fine)->measure, 2, 1e-14);
        size_t cell;
        CHECK_OK(hj_mesh_locate(coarse, (double[]){0.1, 2}, &cell, &err));
        CHECK_FAILS(hj_mesh_locate(coarse, (double[]){1, 1}, &cell, &err), "outside");
        hj_mesh_release(coarse);
        hj_mesh_release(fine);
    }
}

/* Rectangles that shrink towards the origin by twelve orders of magnitude, with one missing. */
static void points_are_found_in_a_graded_mesh(void)
{
    enum { N = 60, HOLE = 50 * N + 55 };
    static double x[N + 1][N + 1][2];
    static hj_id corners[N * N][4];
    for (hj_id j = 0; j <= N; j++)
        for (hj_id i = 0; i <= N; i++) {
            x[j][i][0] = pow((double)i / N, 7), x[j][i][1] = pow((double)j / N, 7);
            const hj_id v = j * (N + 1) + i, cell = j * N + i;
            if (i < N && j < N && cell != HOLE)
                memcpy(corners[cell - (cell > HOLE)], (hj_id[]){v, v + 1, v + N + 2, v + N + 1},
                       sizeof *corners);
        }
    hj_mesh *mesh;
    const hj_cells cells = {sizeof cells, 2, sizeof x / sizeof **x, **x,
                            N * N - 1,    4, .corners = *corners};
    CHECK_OK(hj_mesh_from_cells(&cells, &mesh, &err));
    for (int trial = 0; trial < 50000; trial++) {
        const double s = seeded(), t = seeded();
        const size_t wanted = (size_t)(t * N) * N + (size_t)(s * N);
        size_t cell;
        const hj_status status =
            hj_mesh_locate(mesh, (double[]){pow(s, 7), pow(t, 7)}, &cell, &err);
        CHECK(wanted == HOLE ? status == HJ_ERR_ARG
                             : status == HJ_OK && cell == wanted - (wanted > HOLE));
    }
    hj_mesh_release(mesh);
}

static void boxes_number_their_cells_and_corners_alike(void)
{
    hj_mesh *mesh;
    const hj_grid grid = {sizeof grid,  4,
                          {3, 2, 4, 5}, {0, -1, 0, 2},
                          {3, 1, 1, 7}, .nodes = {(double[]){0, 0.1, 2, 3}}};
    CHECK_OK(hj_mesh_from_grid(&grid, &mesh, &err));
    for (int trial = 0; trial < 2000; trial++) {
        double x[4], low[4], high[4];
        size_t cell, corners[HJ_MAX_CORNERS];
        for (int d = 0; d < 4; d++) x[d] = grid.from[d] + seeded() * (grid.to[d] - grid.from[d]);
        CHECK_OK(hj_mesh_locate(mesh, x, &cell, &err));
        CHECK(hj_mesh_corners(mesh, cell, corners) == 16);
        hj_mesh_vertex(mesh, corners[0], low);
        hj_mesh_vertex(mesh, corners[14], high);
        for (int d = 0; d < 4; d++)
            CHECK(low[d] <= x[d] && x[d] <= high[d] && high[d] - low[d] < 2);
    }
    hj_mesh_release(mesh);
}

TAP_MAIN(TEST(input_is_cleaned), TEST(a_dart_is_refined_inside_itself),
         TEST(points_are_found_in_a_graded_mesh), TEST(boxes_number_their_cells_and_corners_alike))
