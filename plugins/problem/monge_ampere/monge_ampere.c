/* The Monge-Ampere problem det D2u = det, for a convex u that is given on the boundary. */
#include "problem/options.h"

static const hj_option options[] = {
    {DATA_OPTION(det), .required = true, .doc = "the determinant of the Hessian"},
    {DATA_OPTION(boundary), .depth = HJ_BY_NAME, .required = true,
     .doc = "u on the whole boundary, or by group"},
    {EXACT_OPTION},
    {0}};

static const hj_problem_ops ops = {.size = sizeof ops, .equation = "monge_ampere"};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("problem", "monge_ampere"),
                                   .doc = "det D2u = det, with u convex", .options = options,
                                   .config_size = sizeof(hj_problem), .ops = &ops};
