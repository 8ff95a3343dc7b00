/* The evolution u_t + H(x, u, Du, t) = 0, from initial data to a given time. */
#include "problem/options.h"

static const hj_option options[] = {
    {HAMILTONIAN_OPTION},
    {DATA_OPTION(initial), .required = true, .doc = "u at time 0"},
    {.name = "time",
     .type = HJ_OPTION_REAL,
     .offset = offsetof(hj_problem, time),
     .allows = "(0, inf)",
     .required = true,
     .doc = "the end"},
    {DATA_OPTION(boundary), .depth = HJ_BY_NAME,
     .doc = "inflow data, on the whole boundary or by group; none means outflow"},
    {EXACT_OPTION},
    {0}};

static const hj_problem_ops ops = {.size = sizeof ops, .equation = "evolution"};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "evolution"),
                                   .doc = "u_t + H(x, u, Du, t) = 0", .options = options,
                                   .config_size = sizeof(hj_problem), .ops = &ops};
