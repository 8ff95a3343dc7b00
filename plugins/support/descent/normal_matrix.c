/* The matrix of a Newton-like step, M = the sum over the rows of f_i b_i b_i^T + block_i. Its upper
 * triangle is stored in compressed columns. Where each pair of a row's columns goes is found once,
 * so assembly is a plain scatter. */
#include <hjlab/support/descent.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The diagonal is raised by this share of itself, which hardly changes a definite matrix. After
 * each failure it is raised again, by more; the last attempt adds 1%. */
static const double FIRST_RAISE = 1e-14;
static const double RAISE_GROWTH = 1e3;
enum { MOST_ATTEMPTS = 5 };

struct hj_normal_matrix {
    hj_pool pool;
    const hj_objective *objective;
    hj_pattern pattern;
    double *values;
    hj_id **slots; /* per term: where each pair of each row's columns goes in `values` */
    hj_factor *factor;
    size_t factorizations;
    double seconds; /* spent in them */
};

/* For each unknown, the unknowns up to it that share a row with it, with repeats. */
typedef struct {
    size_t *ends;
    hj_id *partners;
} pair_lists;

static size_t pair_count(const hj_term *term)
{
    return HJ_PAIR(0, term->width);
}

/* The unknowns in the columns i and j of a row, in order; false if either is a gap. */
static bool pair_of(const hj_id *columns, size_t i, size_t j, hj_id *lower, hj_id *upper)
{
    *lower = columns[i] < columns[j] ? columns[i] : columns[j];
    *upper = columns[i] < columns[j] ? columns[j] : columns[i];
    return *upper != HJ_NONE;
}

/* Count the pairs off the diagonal or, once `partners` is there, list them. */
static void visit_pairs(const hj_objective *objective, const pair_lists *lists)
{
    for (const hj_term *t = objective->terms; t < objective->terms + objective->term_count; t++)
        for (const hj_id *row = t->columns; row < t->columns + t->rows * t->width; row += t->width)
            for (size_t j = 1; j < t->width; j++)
                for (size_t i = 0; i < j; i++) {
                    hj_id lower, upper;
                    if (!pair_of(row, i, j, &lower, &upper)) continue;
                    if (lists->partners) lists->partners[lists->ends[upper]++] = lower;
                    else lists->ends[upper + 1]++;
                }
}

/* Sort and drop repeats; the lists are short. `to` may be `from`, or before it. */
static size_t sort_distinct(const hj_id *from, size_t count, hj_id *to)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const hj_id item = from[i];
        size_t place = kept;
        while (place > 0 && to[place - 1] > item) place--;
        if (place > 0 && to[place - 1] == item) continue;
        for (size_t k = kept++; k > place; k--) to[k] = to[k - 1];
        to[place] = item;
    }
    return kept;
}

static hj_status find_pattern(hj_normal_matrix *m, hj_pool *scratch, hj_error *err)
{
    const size_t n = m->objective->unknowns;
    pair_lists lists = {hj_pool_take(scratch, n + 1, sizeof(size_t)), NULL};
    size_t *starts = hj_pool_take(&m->pool, n + 1, sizeof *starts);
    if (!lists.ends || !starts) return hj_no_memory(err);
    visit_pairs(m->objective, &lists);
    for (size_t j = 0; j < n; j++) lists.ends[j + 1] += lists.ends[j];
    lists.partners = hj_pool_take(scratch, lists.ends[n], sizeof(hj_id));
    if (!lists.partners) return hj_no_memory(err);
    visit_pairs(m->objective, &lists);

    size_t kept = 0;
    for (size_t j = 0; j < n; j++) {
        const size_t first = j > 0 ? lists.ends[j - 1] : 0;
        kept += sort_distinct(lists.partners + first, lists.ends[j] - first, lists.partners + kept);
        starts[j + 1] = kept + j + 1; /* each column ends with its diagonal */
    }
    if (starts[n] >= HJ_NONE) return hj_fail(err, HJ_ERR_NOMEM, "the matrix has over 2^32 entries");
    size_t *rows = hj_pool_take(&m->pool, starts[n], sizeof *rows);
    if (!rows) return hj_no_memory(err);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = starts[j]; k + 1 < starts[j + 1]; k++) rows[k] = lists.partners[k - j];
        rows[starts[j + 1] - 1] = j;
    }
    m->pattern = (hj_pattern){.order = n, .starts = starts, .rows = rows, .symmetric = true};
    return HJ_OK;
}

/* Pairs with a gap go to a spare value past the end, so that assembly needs no test. */
static void find_slots(const hj_pattern *pattern, const hj_term *t, hj_id *slot)
{
    for (const hj_id *row = t->columns; row < t->columns + t->rows * t->width; row += t->width)
        for (size_t j = 0; j < t->width; j++)
            for (size_t i = 0; i <= j; i++) {
                hj_id lower, upper;
                size_t k = pattern->starts[pattern->order];
                if (pair_of(row, i, j, &lower, &upper)) {
                    k = pattern->starts[upper + 1] - 1;
                    while (pattern->rows[k] != lower) k--;
                }
                *slot++ = (hj_id)k;
            }
}

static bool have_same_columns(const hj_term *a, const hj_term *b)
{
    return a->columns == b->columns && a->rows == b->rows && a->width == b->width;
}

static hj_status set_up(hj_normal_matrix *m, const hj_object *linear, hj_error *err)
{
    const hj_objective *objective = m->objective;
    hj_pool scratch = {0};
    const hj_status status = find_pattern(m, &scratch, err);
    hj_pool_release(&scratch);
    HJ_TRY(status);
    m->values = hj_pool_take(&m->pool, m->pattern.starts[objective->unknowns] + 1, sizeof(double));
    m->slots = hj_pool_take(&m->pool, objective->term_count, sizeof *m->slots);
    for (size_t t = 0; m->slots && t < objective->term_count; t++) {
        const hj_term *term = &objective->terms[t];
        if (t > 0 && have_same_columns(term, term - 1)) {
            m->slots[t] = m->slots[t - 1];
            continue;
        }
        m->slots[t] = hj_pool_take(&m->pool, term->rows, pair_count(term) * sizeof(hj_id));
        if (m->slots[t]) find_slots(&m->pattern, term, m->slots[t]);
    }
    if (m->pool.failed) return hj_no_memory(err);
    HJ_TRY(hj_poll(NULL, 0, err));
    return hj_factor_create(linear, &m->pattern, &m->factor, err);
}

hj_status hj_normal_matrix_create(const hj_objective *objective, const hj_object *linear,
                                  hj_normal_matrix **out, hj_error *err)
{
    *out = NULL;
    hj_normal_matrix *m = calloc(1, sizeof *m);
    if (!m) return hj_no_memory(err);
    m->objective = objective;
    const hj_status status = set_up(m, linear, err);
    if (status == HJ_OK) *out = m;
    else hj_normal_matrix_release(m);
    return status;
}

void hj_normal_matrix_release(hj_normal_matrix *m)
{
    if (!m) return;
    hj_factor_release(m->factor);
    hj_pool_release(&m->pool);
    free(m);
}

void hj_normal_matrix_clear(hj_normal_matrix *m)
{
    memset(m->values, 0, (m->pattern.starts[m->pattern.order] + 1) * sizeof *m->values);
}

void hj_normal_matrix_add_rows(hj_normal_matrix *m, size_t term, const double *jacobian,
                               const double *factors)
{
    const hj_term *t = &m->objective->terms[term];
    for (size_t row = 0; row < t->rows; row++) {
        if (factors[row] == 0) continue;
        const double *b = jacobian + row * t->width;
        const hj_id *slot = m->slots[term] + row * pair_count(t);
        for (size_t j = 0; j < t->width; j++) {
            const double scaled = factors[row] * b[j];
            for (size_t i = 0; i <= j; i++) m->values[*slot++] += scaled * b[i];
        }
    }
}

void hj_normal_matrix_add_blocks(hj_normal_matrix *m, size_t term, const double *blocks)
{
    const hj_term *t = &m->objective->terms[term];
    for (size_t k = 0; k < t->rows * pair_count(t); k++) m->values[m->slots[term][k]] += blocks[k];
}

/* An unknown that no row depends on has nothing on the diagonal, and takes a share of the mean. */
static void raise_diagonal(hj_normal_matrix *m, double share)
{
    const size_t *ends = m->pattern.starts + 1;
    double mean = DBL_MIN;
    for (size_t j = 0; j < m->pattern.order; j++)
        mean += m->values[ends[j] - 1] / (double)m->pattern.order;
    for (size_t j = 0; j < m->pattern.order; j++) {
        double *diagonal = &m->values[ends[j] - 1];
        *diagonal += share * (*diagonal > 0 ? *diagonal : mean);
    }
}

hj_status hj_normal_matrix_solve(hj_normal_matrix *m, double *x, hj_error *err)
{
    hj_status status = HJ_ERR_NUMERIC;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && status == HJ_ERR_NUMERIC; attempt++) {
        raise_diagonal(m, FIRST_RAISE * pow(RAISE_GROWTH, attempt));
        const double begun = hj_seconds();
        status = hj_factor_update(m->factor, m->values, err);
        m->seconds += hj_seconds() - begun;
        m->factorizations++;
    }
    HJ_TRY(status);
    return hj_factor_solve(m->factor, x, err);
}

void hj_normal_matrix_report(const hj_normal_matrix *m, hj_record *stats)
{
    hj_record_put(stats, "factorizations", HJ_ENTRY_COUNT, m ? (double)m->factorizations : 0);
    hj_record_put(stats, "factorization_seconds", HJ_ENTRY_REAL, m ? m->seconds : 0);
}
