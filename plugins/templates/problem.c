/* An evolution that stays above an obstacle g:
 *
 *     min(u_t + H(x, u, Du, t), u - g) = 0.
 *
 * It takes the options of hj.evolution and one more. Where that is given, only a method with
 * `.understands = "obstacle"` gets the problem, and reads g by hj_problem_get(problem, "obstacle").
 * Where it is left out, this is a plain evolution, which every method for those solves. */
#include <hjlab.h>

static const hj_option options[] = {
    {.name = "obstacle", .type = HJ_OPTION_OBJECT, .allows = "function", .doc = "u stays above it"},
    {0}};

static const hj_problem_ops ops = {.size = sizeof ops, .extends = "evolution"};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "example"),
                                   .doc = "an evolution above an obstacle", .options = options,
                                   .ops = &ops};
