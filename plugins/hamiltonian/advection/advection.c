/* Linear transport: H = velocity . p + reaction u - source. It is the Hamiltonian `quadratic`
 * without its square, and the kernels of both are in support/hamiltonian/polynomial.c. */
#include "hamiltonian/polynomial.h"

static const hj_option options[] = {{.name = "velocity",
                                     .type = HJ_OPTION_OBJECT,
                                     .offset = offsetof(polynomial_config, velocity),
                                     .doc = "one component per axis (default: 1 along x)",
                                     .allows = "function",
                                     .depth = 1},
                                    POLYNOMIAL_OPTION(reaction, "0", "the factor of u"),
                                    POLYNOMIAL_OPTION(source, "0", "the right-hand side"),
                                    {0}};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("hamiltonian", "advection"),
                                   .doc =
                                       "H = velocity . p + reaction u - source: linear transport",
                                   .options = options,
                                   .config_size = sizeof(polynomial_config),
                                   .ops = &polynomial_ops,
                                   .extensions = coefficients_extensions};
