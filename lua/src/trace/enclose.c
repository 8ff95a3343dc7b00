/* Runs a tape on series of intervals. The instructions with kinks and jumps are here; the smooth
 * ones are in ../series.c. */
#include "enclose.h"
#include "series.h"

#include <stdlib.h>

/* One of the two, and the same one all along each line. */
static series either(const series *a, const series *b)
{
    series result = a->used > b->used ? *a : *b;
    for (int k = 0; k < result.used; k++) result.c[k] = interval_hull(a->c[k], b->c[k]);
    result.partial = a->partial || b->partial;
    return result;
}

/* A continuous function that passes from one of the two to the other. */
static series kink(interval range, const series *a, const series *b)
{
    series result = series_rough(range, a, b);
    if (result.used > 1) result.c[1] = interval_hull(a->c[1], b->c[1]);
    return result;
}

/* As on a tape, the result is `a` if either is NaN. */
static series least(const series *a, const series *b)
{
    const interval x = a->c[0];
    const interval y = b->c[0];
    if (x.high <= y.low) return *a;
    if (b->partial) return series_rough(interval_hull(x, y), a, b);
    if (y.high <= x.low && !a->partial) return *b;
    return kink((interval){fmin(x.low, y.low), fmin(x.high, y.high)}, a, b);
}

static series greatest(const series *a, const series *b)
{
    const series minus_a = series_neg(a);
    const series minus_b = series_neg(b);
    const series opposite = least(&minus_a, &minus_b);
    return series_neg(&opposite);
}

static series absolute(const series *a)
{
    const series opposite = series_neg(a);
    if (a->c[0].low >= 0) return *a;
    if (a->c[0].high <= 0) return opposite;
    return kink(interval_abs(a->c[0]), a, &opposite);
}

/* A function of the operands that is constant between its jumps. */
static series steps(interval range, const series *a, const series *b)
{
    const bool constant = range.low == range.high && !a->partial && !b->partial;
    return constant ? series_line(range, 0, a->terms) : series_rough(range, a, b);
}

/* A comparison with NaN is false. */
static series comparison(bool always, bool never, const series *a, const series *b)
{
    if (never) return series_line(interval_point(0), 0, a->terms);
    const bool surely = always && !a->partial && !b->partial;
    series result = steps((interval){surely, 1}, a, b);
    result.partial = false;
    return result;
}

static series choice(const series *condition, const series *yes, const series *no)
{
    const interval test = condition->c[0];
    if (!interval_holds(test, 0)) return *yes;
    if (test.low == test.high && !condition->partial) return *no;
    const series any = either(yes, no);
    if (condition->used == 1) return any;
    series result = series_rough(any.c[0], condition, &any);
    result.partial = any.partial;
    return result;
}

/* a - q b, where q is a / b rounded towards 0. It has the sign of a, and is smaller than b. */
static series remainder_of(const series *a, const series *b)
{
    const interval ratio = interval_div(a->c[0], b->c[0]);
    const double most = interval_abs(b->c[0]).high;
    const interval range = {a->c[0].low < 0 ? -most : 0, a->c[0].high > 0 ? most : 0};
    series result = series_rough(range, a, b);
    if (interval_is_bounded(ratio) && trunc(ratio.low) == trunc(ratio.high)) {
        const series whole = series_line(interval_point(trunc(ratio.low)), 0, a->terms);
        const series multiple = series_mul(&whole, b);
        result = series_sub(a, &multiple);
    }
    result.partial |= interval_holds(b->c[0], 0) || !interval_is_bounded(a->c[0]);
    return result;
}

static double sign_of(double x)
{
    return (x > 0) - (x < 0);
}

/* The sign of NaN is 0. */
static series sign(const series *a)
{
    const interval range = {sign_of(a->c[0].low), sign_of(a->c[0].high)};
    series result = steps(a->partial ? interval_hull(range, interval_point(0)) : range, a, a);
    result.partial = false;
    return result;
}

static series logarithm(const series *a, double base)
{
    const series natural = series_log(a);
    const series divisor = series_line(interval_log(interval_point(base)), 0, a->terms);
    return series_div(&natural, &divisor);
}

typedef series operation(const series *a, const series *b);

static series fused(operation *first, operation *second, const series *a, const series *b,
                    const series *c)
{
    series inner = first(a, b);
    series_settle(&inner);
    return second(&inner, c);
}

/* Nothing is claimed for an instruction that is not known here. */
static series unknown(int terms)
{
    const series line = series_line(WHOLE_LINE, 1, terms);
    series result = series_rough(WHOLE_LINE, &line, &line);
    result.partial = true;
    return result;
}

static series apply(int code, const series *a, const series *b, const series *c)
{
    const interval x = a->c[0];
    const interval y = b->c[0];
    switch (code) {
    case OP_copy: return *a;
    case OP_add: return series_add(a, b);
    case OP_sub: return series_sub(a, b);
    case OP_mul: return series_mul(a, b);
    case OP_div: return series_div(a, b);
    case OP_neg: return series_neg(a);
    case OP_abs: return absolute(a);
    case OP_sqrt: return series_sqrt(a);
    case OP_floor: return steps((interval){floor(x.low), floor(x.high)}, a, a);
    case OP_ceil: return steps((interval){ceil(x.low), ceil(x.high)}, a, a);
    case OP_min: return least(a, b);
    case OP_max: return greatest(a, b);
    case OP_lt: return comparison(x.high < y.low, x.low >= y.high, a, b);
    case OP_le: return comparison(x.high <= y.low, x.low > y.high, a, b);
    case OP_eq:
        return comparison(a == b || (x.low == y.high && x.high == y.low),
                          x.high < y.low || y.high < x.low, a, b);
    case OP_select: return choice(a, b, c);
    case OP_sign: return sign(a);
    case OP_mul_add: return fused(series_mul, series_add, a, b, c);
    case OP_mul_sub: return fused(series_mul, series_sub, a, b, c);
    case OP_mul_mul: return fused(series_mul, series_mul, a, b, c);
    case OP_add_add: return fused(series_add, series_add, a, b, c);
    case OP_add_mul: return fused(series_add, series_mul, a, b, c);
    case OP_fmod: return remainder_of(a, b);
    case OP_sin: return series_sin(a);
    case OP_cos: return series_cos(a);
    case OP_tan: return series_tan(a);
    case OP_asin: return series_asin(a);
    case OP_acos: return series_acos(a);
    case OP_sinh: return series_sinh(a);
    case OP_cosh: return series_cosh(a);
    case OP_tanh: return series_tanh(a);
    case OP_exp: return series_exp(a);
    case OP_log: return series_log(a);
    case OP_log2: return logarithm(a, 2);
    case OP_log10: return logarithm(a, 10);
    case OP_pow: return series_pow(a, b);
    case OP_atan2: return series_atan2(a, b);
    default: return unknown(a->terms);
    }
}

/* So many fit on the stack, and are enough for most tapes. */
enum { FEW_REGISTERS = 64 };

typedef struct {
    tape_listing program;
    int terms;
    series *registers;
    series arguments[AREAS]; /* the inputs and outputs, by area */
} machine;

/* Where an operand is kept. A constant is put in `spare`. */
static series *place_of(machine *m, operand o, series *spare)
{
    if (o.area == REGISTERS) return &m->registers[o.offset / m->program.block];
    if (o.area != CONSTANTS) return &m->arguments[o.area];
    const double value = m->program.constants[o.offset];
    *spare = isnan(value) ? unknown(m->terms) : series_line(interval_point(value), 0, m->terms);
    return spare;
}

static void run(machine *m)
{
    for (size_t k = 0; k < m->program.length; k++) {
        const instruction *next = &m->program.code[k];
        series spares[4];
        series *places[4];
        for (int j = 0; j < 4; j++) places[j] = place_of(m, next->operands[j], &spares[j]);
        *places[0] = apply(next->code, places[1], places[2], places[3]);
        series_settle(places[0]);
    }
}

static void set_inputs(machine *m, int dim, bool hamiltonian, const hj_boxes *in,
                       const hj_expansion *out, size_t box)
{
    series *input = &m->arguments[INPUTS];
    for (int d = 0; d < dim; d++)
        *input++ = series_line(in->x[d][box], out->dx ? out->dx[d] : 0, m->terms);
    if (hamiltonian) *input++ = series_line(in->u[box], out->du, m->terms);
    for (int d = 0; d < dim && hamiltonian; d++)
        *input++ = series_line(in->p[d][box], out->dp ? out->dp[d] : 0, m->terms);
    *input = series_line(in->t ? in->t[box] : interval_point(0), out->dt, m->terms);
}

hj_status tape_enclose(const tape *self, int dim, bool hamiltonian, const hj_boxes *in,
                       const hj_expansion *out, hj_error *err)
{
    machine m; /* not cleared, as it is large, and a tape writes each place before it reads it */
    m.program = tape_list(self);
    series few[FEW_REGISTERS];
    m.registers =
        m.program.registers <= FEW_REGISTERS ? few : malloc(m.program.registers * sizeof *few);
    if (!m.registers) return hj_no_memory(err);
    m.terms = out->order < MOST_TERMS ? (int)out->order + 1 : MOST_TERMS;
    const series *result = &m.arguments[OUTPUTS];
    for (size_t box = 0; box < in->count; box++) {
        set_inputs(&m, dim, hamiltonian, in, out, box);
        m.arguments[OUTPUTS] = unknown(m.terms);
        run(&m);
        for (size_t k = 0; k <= out->order; k++)
            out->coefficients[k][box] = k < MOST_TERMS ? result->c[k] : WHOLE_LINE;
    }
    if (m.registers != few) free(m.registers);
    return HJ_OK;
}
