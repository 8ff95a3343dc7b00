/* Stored meshes and point location, through the C interface. */
#include "tap.h"

#include <stdlib.h>

static hj_cells plane_cells(size_t vertex_count, const double *x, size_t cell_count, size_t stride,
                            const hj_id *corners)
{
    return (hj_cells){.size = sizeof(hj_cells),
                      .dim = 2,
                      .vertex_count = vertex_count,
                      .coordinates = x,
                      .cell_count = cell_count,
                      .stride = stride,
                      .corners = corners};
}

static void input_is_cleaned(void)
{
    const double x[] = {9, 9, 0, 0, 1, 0, 1, 1, 0, 1};
    const hj_id corners[] = {1, 3, 2, 1, 3, 4, 2, 3, 1}; /* clockwise, right, repeated */
    const hj_group groups[] = {
        {.name = "side", .dim = 1, .count = 2, .items = (hj_id[]){2, 1, 1, 2}},
        {.name = "half", .dim = 2, .count = 2, .items = (hj_id[]){0, 2}}};
    hj_mesh *mesh;
    hj_cells cells = plane_cells(5, x, 3, 3, corners);
    cells.group_count = 2;
    cells.groups = groups;
    CHECK_OK(hj_mesh_from_cells(&cells, &mesh, &err));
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
    cells.vertex_count = 3;
    CHECK_FAILS(hj_mesh_from_cells(&cells, &mesh, &err), "does not exist");
}

static const double TRIANGLE[] = {0, 0, 4, 1, 1, 3, 9, 9, 9, 9, 9, 9};

static void cells_that_cannot_be_stored_are_refused(void)
{
    hj_mesh *mesh;
    hj_cells cells = plane_cells(4, TRIANGLE, 1, 4, (hj_id[]){0, 1, 2, 3});
    cells.dim = 3;
    CHECK(hj_mesh_from_cells(&cells, &mesh, &err) == HJ_ERR_UNSUPPORTED);
    CHECK(strstr(err.message, "3-D cells with 4 corners in 3-D are not supported"));
    cells.stride = 3;
    cells.cell_dim = 2;
    CHECK_FAILS(hj_mesh_from_cells(&cells, &mesh, &err), "2-D cells with 3 corners in 3-D are not");
    cells.dim = 2;
    cells.cell_dim = 1;
    CHECK_FAILS(hj_mesh_from_cells(&cells, &mesh, &err), "1-D cells with 3 corners in 2-D are not");
    cells.cell_dim = 3;
    CHECK_FAILS(hj_mesh_from_cells(&cells, &mesh, &err), "dimension 3 cannot lie in 2-D");
}

static void an_older_binary_may_copy_the_description_of_cells(void)
{
    hj_mesh *mesh;
    hj_cells cells = plane_cells(3, TRIANGLE, 1, 3, (hj_id[]){0, 1, 2});
    CHECK_OK(hj_mesh_from_cells(&cells, &mesh, &err));
    CHECK(hj_mesh_describe(mesh)->cells->cell_dim == 2);
    memset(&cells, 0x55, sizeof cells); /* what follows the older struct is anything */
    memcpy(&cells, hj_mesh_describe(mesh)->cells, offsetof(hj_cells, cell_dim));
    hj_mesh *twin;
    CHECK_OK(hj_mesh_from_cells(&cells, &twin, &err));
    hj_mesh_release(twin);
    hj_mesh_release(mesh);
}

static void a_triangle_has_its_bounds_and_the_vertices_of_its_faces(void)
{
    hj_mesh *mesh;
    const hj_cells cells = plane_cells(3, TRIANGLE, 1, 3, (hj_id[]){2, 0, 1});
    CHECK_OK(hj_mesh_from_cells(&cells, &mesh, &err));
    double lower[2];
    double upper[2];
    hj_mesh_cell_bounds(mesh, 0, lower, upper);
    CHECK(lower[0] == 0 && lower[1] == 0 && upper[0] == 4 && upper[1] == 3);
    const hj_mesh_info *info = hj_mesh_describe(mesh);
    for (hj_id v = 0; v < 3; v++) {
        const hj_id *ends =
            info->face_vertices + hj_mesh_face(mesh, v, (v + 1) % 3) * info->face_stride;
        CHECK(ends[0] == v && ends[1] == (v + 1) % 3);
    }
    hj_mesh_release(mesh);
}

/* The quotient (x - from) / step often rounds to the wrong side of a node. */
static void a_node_belongs_to_the_cell_above_it(void)
{
    enum { CELLS = 997 };
    hj_mesh *mesh;
    CHECK_OK(hj_mesh_from_axes(1, &(hj_axis){CELLS, .from = -0.3, .to = 1.1}, &mesh, &err));
    for (size_t v = 0; v <= CELLS; v++) {
        double x;
        size_t cell;
        hj_mesh_vertex(mesh, v, &x);
        CHECK_OK(hj_mesh_locate(mesh, &x, &cell, &err));
        CHECK(cell == (v < CELLS ? v : v - 1));
        CHECK_OK(hj_mesh_locate(mesh, (double[]){nextafter(x, -1)}, &cell, &err));
        CHECK(cell == (v > 0 ? v - 1 : 0));
    }
    hj_mesh_release(mesh);
}

static void a_dart_is_refined_inside_itself(void)
{
    const double x[] = {0, 0, 4, 0, 0.5, 0.5, 0, 4};
    for (hj_id first = 0; first < 4; first++) {
        const hj_id corners[] = {first, (first + 1) % 4, (first + 2) % 4, (first + 3) % 4};
        const hj_cells cells = plane_cells(4, x, 1, 4, corners);
        hj_mesh *coarse, *fine;
        CHECK_OK(hj_mesh_from_cells(&cells, &coarse, &err));
        CHECK_OK(hj_mesh_refine(coarse, &fine, &err));
        CHECK_NEAR(hj_mesh_describe(fine)->measure, 2, 1e-14);
        CHECK(hj_mesh_describe(fine)->coarser == coarse);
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
            x[j][i][0] = pow((double)i / N, 7);
            x[j][i][1] = pow((double)j / N, 7);
            const hj_id v = j * (N + 1) + i;
            const hj_id cell = j * N + i;
            if (i < N && j < N && cell != HOLE)
                memcpy(corners[cell - (cell > HOLE)], (hj_id[]){v, v + 1, v + N + 2, v + N + 1},
                       sizeof *corners);
        }
    hj_mesh *mesh;
    const hj_cells cells = plane_cells(sizeof x / sizeof **x, **x, N * N - 1, 4, *corners);
    CHECK_OK(hj_mesh_from_cells(&cells, &mesh, &err));
    for (int trial = 0; trial < 50000; trial++) {
        const double s = seeded();
        const double t = seeded();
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
    const hj_grid grid = {.size = sizeof grid,
                          .dim = 4,
                          .cells = {3, 2, 4, 5},
                          .from = {0, -1, 0, 2},
                          .to = {3, 1, 1, 7},
                          .nodes = {(double[]){0, 0.1, 2, 3}}};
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

TAP_MAIN(TEST(input_is_cleaned), TEST(cells_that_cannot_be_stored_are_refused),
         TEST(an_older_binary_may_copy_the_description_of_cells),
         TEST(a_triangle_has_its_bounds_and_the_vertices_of_its_faces),
         TEST(a_node_belongs_to_the_cell_above_it), TEST(a_dart_is_refined_inside_itself),
         TEST(points_are_found_in_a_graded_mesh), TEST(boxes_number_their_cells_and_corners_alike))
