/* The order of a Runge-Kutta method, from Butcher's conditions on rooted trees; and its stable
 * step, from its stability polynomial. */
#include "tableau.h"

#include <complex.h>
#include <math.h>

/* There are this many rooted trees with at most HIGHEST_ORDER vertices. */
enum { TREES = 200 };

/* Relative to the terms of a condition. A table with a wrong digit misses it by far more. */
static const double ORDER_TOLERANCE = 1e-8;

/* The method has order q if, for every tree with at most q vertices,
 *
 *     sum_i b_i phi_i = 1 / gamma.
 *
 * For a lone root phi = 1 and gamma = 1. Any other tree is a smaller one, the trunk, with a branch
 * added at its root; then phi_i = phi_i(trunk) sum_j a_ij phi_j(branch). */
typedef struct {
    int vertices;
    int last_branch; /* branches are added in the order of the list, so each tree arises once */
    double gamma;
    double phi[MOST_STAGES];
} tree;

static tree graft(const tableau *table, const tree *trees, int trunk, int branch)
{
    const tree *t = &trees[trunk];
    const tree *added = &trees[branch];
    tree grown = {.vertices = t->vertices + added->vertices, .last_branch = branch};
    grown.gamma = t->gamma / t->vertices * grown.vertices * added->gamma;
    for (int i = 0; i < table->count; i++) {
        double sum = 0;
        for (int j = 0; j < i; j++) sum += table->a[i][j] * added->phi[j];
        grown.phi[i] = t->phi[i] * sum;
    }
    return grown;
}

static bool meets_condition(const tableau *table, const tree *t)
{
    double sum = 0;
    double size = 0;
    for (int i = 0; i < table->count; i++) {
        sum += table->b[i] * t->phi[i];
        size += fabs(table->b[i] * t->phi[i]);
    }
    return fabs(sum - 1 / t->gamma) <= ORDER_TOLERANCE * size;
}

int tableau_order(const tableau *table, int highest, hj_pool *pool)
{
    tree *trees = hj_pool_take(pool, TREES, sizeof *trees);
    if (!trees) return 0;
    trees[0] = (tree){.vertices = 1, .gamma = 1};
    for (int i = 0; i < table->count; i++) trees[0].phi[i] = 1;
    int count = 1;
    for (int order = 2; order <= highest; order++) {
        const int smaller = count;
        for (int trunk = 0; trunk < smaller; trunk++)
            for (int branch = trees[trunk].last_branch; branch < smaller; branch++) {
                if (trees[trunk].vertices + trees[branch].vertices != order) continue;
                trees[count] = graft(table, trees, trunk, branch);
                if (!meets_condition(table, &trees[count++])) return order - 1;
            }
    }
    return highest;
}

/* A step multiplies the solution of du/dt = lambda u by R(dt lambda), where
 *
 *     R(z) = 1 + the sum over k >= 1 of (b . A^(k-1) 1) z^k. */
typedef struct {
    int degree;
    double coefficients[MOST_STAGES + 1];
} polynomial;

static polynomial stability_polynomial(const tableau *table)
{
    polynomial r = {.degree = table->count, .coefficients = {1}};
    double power[MOST_STAGES];
    for (int i = 0; i < table->count; i++) power[i] = 1;
    for (int k = 1; k <= table->count; k++) {
        for (int i = 0; i < table->count; i++) r.coefficients[k] += table->b[i] * power[i];
        for (int i = table->count - 1; i >= 0; i--) {
            power[i] = 0;
            for (int j = 0; j < i; j++) power[i] += table->a[i][j] * power[j];
        }
    }
    return r;
}

/* Methods of order 1 and 2 amplify long waves a little at any step, unless the scheme is of low
 * order too. This much per step counts as stable: it takes 10,000 steps to reach a factor e. */
static const double HARMLESS_GROWTH = 1e-4;

static bool is_stable(const polynomial *r, const double complex *lambdas, int count, double step)
{
    for (int k = 0; k < count; k++) {
        double complex value = 0;
        for (int power = r->degree; power >= 0; power--)
            value = value * step * lambdas[k] + r->coefficients[power];
        if (!(cabs(value) <= 1 + HARMLESS_GROWTH)) return false;
    }
    return true;
}

/* The end of the first range of stable steps: by walking out in small strides, since there may be
 * islands of stability further on, and then by bisection. */
static double longest_step(const polynomial *r, const double complex *lambdas, int count)
{
    enum { HALVINGS = 10 };
    const double shortest = 1e-3;
    const double stride = 1.1;
    double stable = shortest;
    while (is_stable(r, lambdas, count, stride * stable)) stable *= stride;
    double unstable = stride * stable;
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (stable + unstable) / 2;
        if (is_stable(r, lambdas, count, middle)) stable = middle;
        else unstable = middle;
    }
    return stable;
}

double tableau_decay_limit(const tableau *table)
{
    const polynomial r = stability_polynomial(table);
    return longest_step(&r, &(double complex){-1}, 1);
}

/* For u_t + u_x = 0 and h = 1, upwind differences of order 2m - 1 have at the angle theta
 *
 *     lambda = -c_m s^(2m) - i sin(theta) (the sum over k < m of d_k s^(2k)),
 *
 * with s = 2 sin(theta / 2), c_m = (m - 1)! m! / (2m)!, and d_k = k!^2 / (2k + 1)!. */
static double complex upwind_eigenvalue(int m, double theta)
{
    const double s_squared = 2 - 2 * cos(theta);
    double term = 1; /* k!^2 s^(2k) / (2k + 1)! */
    double sum = 1;
    for (int k = 1; k < m; k++) {
        term *= s_squared * k / (2 * (2 * k + 1));
        sum += term;
    }
    return -term * s_squared / 2 - I * sin(theta) * sum;
}

/* At a kink a scheme falls to a lower order, so the least multiple over all orders up to its own
 * counts. DG is as little dissipative as differences of a higher order, so 5 is always included. */
double tableau_stability(const tableau *table, int scheme_order)
{
    enum { ANGLES = 48, LEAST_ORDER = 5 };
    static const polynomial ssprk3 = {.degree = 3, .coefficients = {1, 1, 1.0 / 2, 1.0 / 6}};
    const polynomial r = stability_polynomial(table);
    double multiple = INFINITY;
    for (int m = 1; 2 * m - 1 <= scheme_order || 2 * m - 1 <= LEAST_ORDER; m++) {
        double complex lambdas[ANGLES];
        for (int k = 0; k < ANGLES; k++) lambdas[k] = upwind_eigenvalue(m, M_PI * (k + 1) / ANGLES);
        const double own = longest_step(&r, lambdas, ANGLES);
        multiple = fmin(multiple, own / longest_step(&ssprk3, lambdas, ANGLES));
    }
    return multiple;
}
