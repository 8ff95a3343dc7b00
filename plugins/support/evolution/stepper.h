/* A stepper, opened for one solve: the stages that its plugin asked for, and what follows from
 * them.
 */
#ifndef EVOLUTION_STEPPER_H
#define EVOLUTION_STEPPER_H

#include "tableau.h"

/** Each stage may need a second one, which mixes its arrays, and an array of its own. */
enum { MOST_RECIPES = 3 * MOST_STAGES, MOST_ARRAYS = MOST_STAGES + 2 };

/** A stage as recorded. If it evaluates the scheme, it has at most MOST_EXTRAS extras. */
typedef struct {
    hj_stage stage;
    double reached; /**< the time of the array that it writes, as a share of the step */
    bool is_state;  /**< that array is evaluated later, or is the result; a limiter acts on it */
} recipe;

typedef struct {
    const hj_object *object;
    hj_stepper_info info; /**< with the order and the decay limit filled in */
    int array_count;
    int recipe_count;
    recipe *recipes;
    tableau *tableau;
} stepper;

/** Record the stages, and check them. All memory is from `pool`. */
hj_status stepper_open(stepper *s, const hj_object *object, hj_pool *pool, hj_error *err);

/** What a scheme knows of its own stability. */
typedef struct {
    const char *name; /**< by which a stepper may have measured it; or NULL */
    int order;
    double limit; /**< the longest stable step of ssprk3, times the frequency */
} scheme_stability;

/** The longest stable step of this stepper with that scheme, times the frequency. */
double stepper_limit(const stepper *s, scheme_stability scheme);

#endif
