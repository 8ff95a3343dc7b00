/* The closed forms of the regularized operator, against known values and a search. */
#include "hjb/pointwise.h"
#include "tap.h"

#include <math.h>

static void known_values(void)
{
    static const double rows[][7] = {{2, 1, 3, 4, -0.20871215, -0.32967522, 4.47213595},
                                     {1, 0, 1, 0, -1, -1.21951220, 2},
                                     {1, 0, -1, 0, 0.8, 0.97560976, -2.66666667}};
    for (int i = 0; i < 3; i++) {
        const spectrum h = spectrum_of(rows[i][0], rows[i][1], rows[i][2]);
        double s;
        CHECK(fabs(hjb_plain(&h, rows[i][3], 0.1) - rows[i][4]) < 1e-8);
        CHECK(fabs(hjb_weighted(&h, rows[i][3], 0.1, &s) - rows[i][5]) < 1e-8);
        CHECK(fabs(hjb_source(&h, 0.1) - rows[i][6]) < 1e-8);
    }
}

static void a_search_finds_the_same(void)
{
    enum { STEPS = 4000 };
    for (int i = 0; i < 600; i++) {
        double r[5], s, plain = -INFINITY, weighted = -INFINITY;
        for (int k = 0; k < 5; k++) r[k] = fmod((i + 1) * sqrt(k * k + k + 2.5), 1);
        const spectrum h =
            spectrum_of(4 * r[0] - 1, i % 5 ? 2 * r[1] - 1 : 0, 4 * r[i % 5 ? 2 : 0] - 1);
        const double f = i % 7 ? 4 * r[3] : 0, epsilon = pow(10, -6 * r[4]) / 2;
        for (int k = 0; k <= STEPS; k++) {
            const double a = (1 - sin(asin(1 - 2 * epsilon) * k / STEPS)) / 2, b = 1 - a;
            const double value = f * sqrt(a * b) - a * (h.m + h.d) - b * (h.m - h.d);
            plain = fmax(plain, value), weighted = fmax(weighted, value / (a * a + b * b));
        }
        CHECK(fabs(hjb_plain(&h, f, epsilon) - plain) < 1e-6);
        CHECK(fabs(hjb_weighted(&h, f, epsilon, &s) - weighted) < 1e-6);
        CHECK(hjb_source(&h, epsilon) < 0 ||
              fabs(hjb_plain(&h, hjb_source(&h, epsilon), epsilon)) < 1e-12);
    }
}
TAP_MAIN(TEST(known_values), TEST(a_search_finds_the_same))
