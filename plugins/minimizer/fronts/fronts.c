/* The minimizer `fronts`: its options, and the choice of an algorithm for each stretch of cells
 * between two nodes with data. */
#include "fronts.h"

/* Of the J of a v that is wholly wrong: an entropy below this is round-off. */
static const double NEGLIGIBLE_ENTROPY = 1e-9;

static const hj_option options[] = {
    {"variant", HJ_OPTION_CHOICE, offsetof(fronts_config, variant),
     "linear is Algorithm 1; lowest always advances the lower front, by the larger root; printed "
     "is Algorithm 2 as printed, which can break down. auto takes linear for a linear H, printed "
     "for the variation entropy, and else lowest",
     .preset = "auto", .allows = "auto linear lowest printed"},
    {"order", HJ_OPTION_CHOICE, offsetof(fronts_config, order),
     "for the printed variant: advance the fronts in turn, or the left one as far as it goes",
     .preset = "turns", .allows = "turns left"},
    {"u_init", HJ_OPTION_REAL, offsetof(fronts_config, u_init),
     "for the printed variant: a value above the solution (default: from the data and the slopes)",
     .depth = 1},
    {0}};

static hj_status choose_variant(stretch *s, hj_pool *pool, int *variant, double (**c)[3],
                                hj_error *err)
{
    *variant = s->config->variant;
    if (*variant == AUTOMATIC || *variant == LINEAR)
        HJ_TRY(find_coefficients(s->chain, s->state, pool, c, err));
    if (*variant == LINEAR && !*c)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "fronts: the variant 'linear' needs an H that is linear in u and p");
    if (*variant == AUTOMATIC)
        *variant = *c ? LINEAR : s->chain->kind == CHAIN_VARIATION_ENTROPY ? PRINTED : LOWEST;
    return HJ_OK;
}

static double entropy_of(const stretch *s)
{
    double sum = 0;
    for (size_t i = 1; i < s->chain->cells; i++)
        if (s->chain->unknowns[i] != HJ_NONE) sum += s->chain->entropy(s->state, i, s->v + i - 1);
    return sum;
}

static hj_status run(stretch *s, hj_pool *pool, hj_error *err)
{
    const chain_ops *chain = s->chain;
    s->v = hj_pool_copy(pool, chain->values, chain->cells + 1, sizeof *s->v);
    bool *visited = hj_pool_take(pool, chain->cells + 1, sizeof *visited);
    if (pool->failed) return hj_no_memory(err);
    int variant;
    double(*coefficients)[3] = NULL;
    HJ_TRY(choose_variant(s, pool, &variant, &coefficients, err));
    for (size_t left = 0; left < chain->cells; left = s->ends[1]) {
        size_t right = left + 1;
        while (right < chain->cells && chain->unknowns[right] != HJ_NONE) right++;
        s->ends[0] = left;
        s->ends[1] = right;
        for (int side = 0; side < 2; side++)
            s->given[side] = chain->unknowns[s->ends[side]] == HJ_NONE;
        if (!s->given[0] && !s->given[1])
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "fronts needs data somewhere, for a front to leave from");
        if (variant == LINEAR && coefficients) solve_linear(s, coefficients, visited);
        else HJ_TRY(solve_nonlinear(s, variant, err));
    }
    if (variant == LINEAR &&
        entropy_of(s) > NEGLIGIBLE_ENTROPY * chain->size * chain->lengths[0] * (double)chain->cells)
        hj_note("fronts: for a linear H only the residual is minimized; entropy = \"none\" leaves "
                "the rest out of J");
    return HJ_OK;
}

static hj_status minimize(const void *config, const hj_objective *objective, double *v,
                          hj_record *stats, hj_error *err)
{
    stretch s = {.config = config,
                 .chain = hj_extension_find(objective->extensions, CHAIN_EXTENSION),
                 .state = objective->state,
                 .converged = true};
    if (!s.chain)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "fronts needs the l1 functional and linear elements on an interval, and "
                       "takes no added terms; "
                       "primal_dual, newton, irls and interior_point fit any problem");
    hj_pool pool = {0};
    const hj_status status = run(&s, &pool, err);
    for (size_t i = 0; status == HJ_OK && i <= s.chain->cells; i++)
        if (s.chain->unknowns[i] != HJ_NONE) v[s.chain->unknowns[i]] = s.v[i];
    hj_pool_release(&pool);
    hj_record_put(stats, "converged", HJ_ENTRY_FLAG, s.converged);
    hj_record_put(stats, "iterations", HJ_ENTRY_COUNT, (double)s.steps);
    hj_record_put(stats, "factorizations", HJ_ENTRY_COUNT, 0);
    return status;
}

static const hj_minimizer_ops ops = {sizeof ops, minimize};
static const hj_extension extensions[] = {{HJ_SELF_STARTING, &ops}, {0}};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("minimizer", "fronts"),
    .doc = "in one dimension, fronts that leave the data and meet in one cell, in O(N)",
    .options = options,
    .config_size = sizeof(fronts_config),
    .ops = &ops,
    .extensions = extensions};
