/* Quadrature rules on the cells and faces of simplices, with the basis at their points. */
#include <hjlab/support/elements.h>

/* The symmetric rule of degree 4 on a triangle: two sets of three points (a, a, 1 - 2a). */
static const struct {
    double a, weight;
} SIX_POINTS[2] = {{0.445948490915965, 0.223381589678011}, {0.091576213509771, 0.109951743655322}};

static size_t point_count(int dim, size_t order)
{
    if (dim == 1 || order == 1) return order;
    return order == 2 ? 6 : (order + 1) * (order + 1);
}

/* Fill the coordinates 1 and 2 of point q, and return its weight. From order 3, the rule on a
 * triangle is that of Gauss on a square, with one side collapsed: (s, t) goes to (s, t (1 - s)). */
static double find_point(int dim, size_t order, size_t q, double point[3])
{
    double weight = 1;
    if (dim == 1) {
        point[1] = hj_gauss_point(order, q, &weight);
    } else if (order == 1) {
        point[1] = point[2] = 1.0 / 3;
    } else if (order == 2) {
        const double a = SIX_POINTS[q / 3].a;
        for (size_t m = 1; m < 3; m++) point[m] = m == q % 3 ? 1 - 2 * a : a;
        weight = SIX_POINTS[q / 3].weight;
    } else {
        double other_weight;
        point[1] = hj_gauss_point(order + 1, q % (order + 1), &weight);
        point[2] = hj_gauss_point(order + 1, q / (order + 1), &other_weight) * (1 - point[1]);
        weight *= 2 * other_weight * (1 - point[1]);
    }
    return weight;
}

static hj_rule take_rule(const hj_element *e, size_t count, hj_pool *pool)
{
    return (hj_rule){.count = count,
                     .points = hj_pool_take(pool, count, sizeof(double[3])),
                     .weights = hj_pool_take(pool, count, sizeof(double)),
                     .shapes = hj_pool_take(pool, count, e->width * sizeof(hj_shape))};
}

hj_rule hj_cell_rule(const hj_element *e, int order, hj_pool *pool)
{
    const hj_rule rule = take_rule(e, point_count(e->dim, (size_t)order), pool);
    for (size_t q = 0; q < rule.count && !pool->failed; q++) {
        double *point = rule.points[q];
        rule.weights[q] = find_point(e->dim, (size_t)order, q, point);
        point[0] = 1 - point[1] - point[2];
        hj_element_shapes(e, point, rule.shapes + q * e->width);
    }
    return rule;
}

hj_rule hj_face_rule(const hj_element *e, int from, int to, hj_pool *pool)
{
    const hj_rule rule = take_rule(e, e->dim == 1 ? 1 : (size_t)e->degree, pool);
    for (size_t q = 0; q < rule.count && !pool->failed; q++) {
        const double along = hj_gauss_point(rule.count, q, &rule.weights[q]);
        rule.points[q][from] += 1 - along;
        rule.points[q][to] += along;
        hj_element_shapes(e, rule.points[q], rule.shapes + q * e->width);
    }
    return rule;
}
