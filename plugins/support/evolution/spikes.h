/* Narrow spikes of the initial data, the speed or the source of an evolution. */
#ifndef EVOLUTION_SPIKES_H
#define EVOLUTION_SPIKES_H

#include "run.h"

enum {
    LINE = 512,      /**< the most samples that are taken together */
    MOST_SPIKES = 32 /**< one without a witness is enough for a warning */
};

typedef struct {
    double x[HJ_MAX_DIM];
    double value, flank;
    int axis;     /* of the line that found it */
    double width; /* along that, in spacings; 0 if it is not known */
} spike;

typedef enum { INITIAL_DATA, SPEED, SOURCE } subject;

typedef struct {
    const run *run;
    subject examined;
    const hj_sampler *initial;
    interval nodal; /* the range at the nodes; not of the speed */
    double spacings[HJ_MAX_DIM];
    interval range;
    size_t count;
    spike spikes[MOST_SPIKES];
} search;

/** The function that is examined, at up to LINE points; NaN where it fails. */
hj_status examined_at(const search *s, hj_points at, double *out, hj_error *err);

/** Whether a value is nearer to that of the spike than to that of its flanks. */
bool belongs_to(const spike *one, double value);

/** Fill the list of spikes. Every rank finds the same. */
hj_status find_all_spikes(search *s, hj_error *err);

/** Whether enclosures show that the source does not depend on x, as for most H. */
hj_status source_is_even(const search *s, bool *even, hj_error *err);

#endif
