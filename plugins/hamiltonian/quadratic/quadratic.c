/* H = coefficient |p|^2 / 2 + velocity . p + reaction u - source. Its kernels are in
 * support/hamiltonian/polynomial.c, since `advection` shares them. */
#include "hamiltonian/polynomial.h"

static const hj_option options[] = {
    POLYNOMIAL_OPTION(coefficient, "1", "the factor of |p|^2 / 2"),
    {"velocity", HJ_OPTION_OBJECT, offsetof(polynomial_config, velocity),
     "one component per axis (default: 0)", .allows = "function", .depth = 1},
    POLYNOMIAL_OPTION(reaction, "0", "the factor of u"),
    POLYNOMIAL_OPTION(source, "0", "the right-hand side"),
    {0}};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("hamiltonian", "quadratic"),
    .doc = "H = coefficient |p|^2 / 2 + velocity . p + reaction u - source",
    .options = options,
    .config_size = sizeof(polynomial_config),
    .ops = &polynomial_ops,
    .extensions = coefficients_extensions};
