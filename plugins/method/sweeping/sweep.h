/* Lowering values from infinity until no update changes them. */
#ifndef SWEEPING_SWEEP_H
#define SWEEPING_SWEEP_H

#include "stationary/hamiltonian_scales.h"

typedef struct {
    double tolerance;
    int max_iterations;
} sweep_config;

/** Fill problem->values, and put "converged", "iterations" and "history" in `stats`. */
hj_status sweep(const sweep_config *config, stationary *problem, const hamiltonian_scales *scales,
                hj_record *stats, hj_error *err);

#endif
