/* A ring round the origin, of triangles. Its vertices lie on circles whose radii grow by a constant
 * factor, from `hole` to 1, so that all cells have the same shape. */
#include <hjlab.h>

#include <math.h>

static const double FULL_TURN = 6.283185307179586;

typedef struct {
    double hole;
    int sectors;
} config;

static const hj_option options[] = {{.name = "hole",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, hole),
                                     .doc = "the inner radius",
                                     .preset = "0.25",
                                     .allows = "[0.001, 1)"},
                                    {.name = "sectors",
                                     .type = HJ_OPTION_INT,
                                     .offset = offsetof(config, sectors),
                                     .doc = "the vertices on each circle",
                                     .preset = "48",
                                     .allows = "[3, 10000]"},
                                    {0}};

/* The last sector ends at the first vertex of its circle, which closes the ring. */
static hj_id vertex_at(size_t sectors, size_t circle, size_t sector)
{
    return (hj_id)(circle * sectors + sector % sectors);
}

static hj_status build_in(const config *self, hj_pool *pool, hj_mesh **out, hj_error *err)
{
    const size_t sectors = (size_t)self->sectors;
    const size_t layers = (size_t)ceil(-log(self->hole) * self->sectors / FULL_TURN);
    double(*points)[2] = hj_pool_take(pool, (layers + 1) * sectors, sizeof *points);
    hj_id *corners = hj_pool_take(pool, 6 * layers * sectors, sizeof *corners);
    hj_id *inner = hj_pool_take(pool, 2 * sectors, sizeof *inner);
    hj_id *outer = hj_pool_take(pool, 2 * sectors, sizeof *outer);
    if (pool->failed) return hj_no_memory(err);

    hj_id *next = corners;
    for (size_t s = 0; s < sectors; s++) {
        const double angle = FULL_TURN * (double)s / (double)sectors;
        for (size_t c = 0; c <= layers; c++) {
            const double radius = pow(self->hole, 1 - (double)c / (double)layers);
            points[vertex_at(sectors, c, s)][0] = radius * cos(angle);
            points[vertex_at(sectors, c, s)][1] = radius * sin(angle);
        }
        /* Two triangles in each layer, by the steps outwards and onwards to their corners. */
        static const size_t steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
        for (size_t c = 0; c < layers; c++)
            for (int k = 0; k < 6; k++)
                *next++ = vertex_at(sectors, c + steps[k][0], s + steps[k][1]);
        for (size_t end = 0; end < 2; end++) {
            inner[2 * s + end] = vertex_at(sectors, 0, s + end);
            outer[2 * s + end] = vertex_at(sectors, layers, s + end);
        }
    }
    /* A group of edges lists the two vertices of each. Boundary data goes by its name. */
    const hj_group groups[] = {{.name = "inner", .dim = 1, .count = sectors, .items = inner},
                               {.name = "outer", .dim = 1, .count = sectors, .items = outer}};
    const hj_cells cells = {.size = sizeof cells,
                            .dim = 2,
                            .vertex_count = (layers + 1) * sectors,
                            .coordinates = points[0],
                            .cell_count = 2 * layers * sectors,
                            .stride = 3,
                            .corners = corners,
                            .group_count = 2,
                            .groups = groups};
    return hj_mesh_from_cells(&cells, out, err); /* it copies, checks and orients them */
}

static hj_status build(const void *given, hj_mesh **out, hj_error *err)
{
    hj_pool pool = {0};
    const hj_status status = build_in(given, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}

static const hj_mesh_ops ops = {.size = sizeof ops, .build = build};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("mesh", "example"),
                                   .doc = "a ring of triangles\nIts groups are inner and outer.",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
