/* The field interface carries what is not a linear element: polynomials with jumps, cubics on a
 * quadtree, and boxes in four dimensions. */
#include "tap.h"

/* u = (last coordinate)^3 + jump * cell */
typedef struct {
    hj_mesh *mesh;
    double jump;
} cubic;

static void eval(const void *state, size_t cell, const hj_points *at, const hj_jet *out)
{
    const cubic *u = state;
    const int last = hj_mesh_describe(u->mesh)->dim - 1;
    for (size_t i = 0; i < at->count; i++) {
        const double z = at->x[last][i];
        out->value[i] = z * z * z + u->jump * (double)cell;
        for (int d = 0; d <= last && out->order > 0; d++)
            out->gradient[d][i] = d == last ? 3 * z * z : 0;
        for (int k = 0; k <= HJ_PAIR(last, last) && out->order > 1; k++)
            out->hessian[k][i] = k == HJ_PAIR(last, last) ? 6 * z : 0;
    }
}

static double node(const void *state, size_t index, double *x)
{
    const cubic *u = state;
    hj_mesh_vertex(u->mesh, index, x);
    return pow(x[hj_mesh_describe(u->mesh)->dim - 1], 3);
}

/* The squares of the L2, H1 and H2 norms, the value at a point, and the range. */
typedef struct {
    cubic u;
    double results[6];
    hj_status status;
} measurement;

static void measure(measurement *m)
{
    const hj_field_ops whole = {sizeof whole, eval, .node = node};
    const size_t nodes = hj_mesh_describe(m->u.mesh)->vertex_count;
    const hj_field_info info = {.size = sizeof info,
                                .mesh = m->u.mesh,
                                .degree = 3,
                                .continuous = m->u.jump == 0,
                                .node_count = nodes};
    hj_error own;
    hj_field *u;
    hj_object *zero;
    m->status = hj_field_create(&info, &whole, &m->u, &u, &own);
    m->status |= hj_function_constant(0, &zero, &own);
    for (int k = 0; k < 3; k++) {
        m->status |=
            hj_field_error(u, (const char *[]){"L2", "H1", "H2"}[k], zero, &m->results[k], &own);
        m->results[k] *= m->results[k];
    }
    m->status |= hj_field_probe(u, (double[]){0.9, 0.9, 0.9, 0.9}, &m->results[3], NULL, &own);
    hj_field_range(u, &m->results[4]);
    hj_object_release(zero);
    hj_field_release(u);
}

static void expect_cubic(const measurement *m)
{
    const double wanted[] = {1.0 / 7, 1.0 / 7 + 1.8, 1.0 / 7 + 13.8, 0.729, 0, 1};
    CHECK(m->status == HJ_OK);
    for (int k = 0; k < 6; k++) CHECK_NEAR(m->results[k], wanted[k], 1e-12);
}

static hj_status unit_box(int dim, size_t n, hj_mesh **out)
{
    const hj_grid grid = {
        .size = sizeof grid, .dim = dim, .cells = {n, n, n, n}, .to = {1, 1, 1, 1}};
    return hj_mesh_from_grid(&grid, out, &err);
}

static void boxes_in_one_to_four_dimensions(void)
{
    for (int dim = 1; dim <= 4; dim++) {
        measurement m = {0};
        CHECK_OK(unit_box(dim, 2, &m.u.mesh));
        measure(&m);
        hj_mesh_release(m.u.mesh);
        expect_cubic(&m);
    }
}

static void a_quadtree_with_a_hanging_node(void)
{
    const double x[] = {0, 0, 0.5, 0, 1, 0, 0.5, 0.5, 1, 0.5, 0, 1, 0.5, 1, 1, 1};
    const hj_id corners[] = {0, 1, 6, 5, 1, 2, 4, 3, 3, 4, 7, 6};
    const hj_cells cells = {.size = sizeof cells,
                            .dim = 2,
                            .vertex_count = 8,
                            .coordinates = x,
                            .cell_count = 3,
                            .stride = 4,
                            .corners = corners,
                            .hanging_count = 1,
                            .hanging = (hj_id[]){3, 1, 6}};
    measurement m = {0};
    CHECK_OK(hj_mesh_from_cells(&cells, &m.u.mesh, &err));
    const hj_mesh_info *info = hj_mesh_describe(m.u.mesh);
    CHECK(info->boundary_measure == 4 && info->faces[hj_mesh_face(m.u.mesh, 3, 6)].cells[1] == 0);
    measure(&m);
    hj_mesh_release(m.u.mesh);
    expect_cubic(&m);
}

static void jumps_between_cells(void)
{
    measurement m = {.u.jump = 1};
    CHECK_OK(unit_box(1, 2, &m.u.mesh));
    measure(&m);
    CHECK_NEAR(m.results[0], 1.0 / 7 + 15.0 / 32 + 0.5, 1e-13);
    CHECK_NEAR(m.results[3], 1.729, 1e-13);

    hj_field *u;
    hj_object *writer;
    CHECK_OK(hj_field_create(&(hj_field_info){sizeof(hj_field_info), m.u.mesh, .degree = 2},
                             &(hj_field_ops){sizeof(hj_field_ops), eval, .node = node}, &m.u, &u,
                             &err));
    CHECK_OK(make("writer", "msh", NULL, 0, &writer));
    CHECK_OK(hj_write(writer, &(hj_subject){sizeof(hj_subject), .field = u}, "jump.msh", &err));
    hj_object_release(writer);
    hj_field_release(u);
    hj_mesh_release(m.u.mesh);
    char text[1024] = "";
    FILE *file = fopen("jump.msh", "r");
    CHECK(file && fread(text, 1, sizeof text - 1, file) > 0 && fclose(file) == 0);
    CHECK(strstr(text, "\n2 0.015625\n3 0.125\n4 1.125\n5 1.421875\n6 2\n"));
}

TAP_MAIN(TEST(boxes_in_one_to_four_dimensions), TEST(a_quadtree_with_a_hanging_node),
         TEST(jumps_between_cells))
