/* Taylor series along a direction, with intervals as coefficients: coefficient k holds
 * (d/ds)^k f(z + s d) / k! for every z in a box. One that is unbounded stands for a derivative that
 * may not exist, as in hjlab/enclosure.h. */
#ifndef HJLAB_SERIES_H
#define HJLAB_SERIES_H

#include "trace/interval.h"

/** Enclosures are formed up to the order 8. */
enum { MOST_TERMS = 9 };

typedef struct {
    int terms;    /**< how many coefficients are wanted; the same in all operands */
    int used;     /**< those from here on are 0. With 1, f is constant on every line along d. */
    bool partial; /**< f may be NaN somewhere in the box, which a comparison would hide */
    interval c[MOST_TERMS];
} series;

/** The function value + s slope. */
series series_line(interval value, double slope, int terms);

/** A function of the operands of which only the range is known. */
series series_rough(interval value, const series *a, const series *b);

/** Make every coefficient unbounded that follows an unbounded one, and drop zeros at the end. */
void series_settle(series *a);

/* Each of these encloses the operation of its name, for any functions that its operands enclose. */
series series_neg(const series *a);
series series_add(const series *a, const series *b);
series series_sub(const series *a, const series *b);
/** A square, if both point at the same series. */
series series_mul(const series *a, const series *b);
series series_div(const series *a, const series *b);
series series_sqrt(const series *a);
series series_pow(const series *base, const series *power);
series series_exp(const series *a);
series series_log(const series *a);
series series_sin(const series *a);
series series_cos(const series *a);
series series_tan(const series *a);
series series_asin(const series *a);
series series_acos(const series *a);
series series_sinh(const series *a);
series series_cosh(const series *a);
series series_tanh(const series *a);
series series_atan2(const series *y, const series *x);

#endif
