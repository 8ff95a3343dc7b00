/* The checks of polygons: the outer one, the holes and the lines, each list after its length. */
#include "../../plugins/mesh/polygon/drawing.h"
#include "fuzz.h"

/* At depth 1 a point, at 2 a path, at 3 a list of paths. */
static hj_value take_list(input *in, int depth, hj_pool *pool)
{
    if (depth == 0)
        return (hj_value){.type = HJ_VALUE_NUMBER,
                          .number = fmin(fmax(take_number(in), -1e308), 1e308)};
    const size_t count = depth == 1 ? 2 : take_byte(in) % (depth == 2 ? 12 : 4);
    hj_value *items = hj_pool_take(pool, count, sizeof *items);
    for (size_t i = 0; i < count; i++) items[i] = take_list(in, depth - 1, pool);
    return (hj_value){.type = HJ_VALUE_TABLE, .items = items, .count = count};
}

hj_status fuzz_one(input in, hj_error *err)
{
    hj_pool pool = {0};
    const hj_value outer = take_list(&in, 2, &pool);
    const hj_value holes = take_list(&in, 3, &pool);
    const hj_value lines = take_list(&in, 3, &pool);
    drawing d;
    const hj_status status = drawing_make(&outer, &holes, &lines, &pool, &d, err);
    REQUIRE(status != HJ_OK || (d.area > 0 && d.area <= 1 + 1e-9));
    for (size_t k = 0; status == HJ_OK && k < d.path_count; k++)
        for (size_t i = 0; i < d.paths[k].count; i++) {
            const size_t point = d.paths[k].points[i];
            REQUIRE(point < d.point_count && (i == 0 || point != d.paths[k].points[i - 1]));
            REQUIRE(fabs(d.points[point][0] - 0.5) < 0.6 && fabs(d.points[point][1] - 0.5) < 0.6);
        }
    hj_pool_release(&pool);
    return status;
}
