/* H = coefficient |p|^2 / 2 + velocity . p + reaction u - source, of which advection is a case. */
#ifndef SUPPORT_POLYNOMIAL_H
#define SUPPORT_POLYNOMIAL_H

#include "coefficients.h"

typedef struct {
    hj_object *coefficient, *reaction, *source;
    const hj_value *velocity;
} polynomial_config;

/** The row of an option table for one of the scalar members. */
#define POLYNOMIAL_OPTION(member, its_preset, its_doc)                                             \
    {                                                                                              \
        .name = #member, .type = HJ_OPTION_OBJECT, .offset = offsetof(polynomial_config, member),  \
        .doc = (its_doc), .preset = (its_preset), .allows = "function"                             \
    }

/** Without a coefficient, the velocity defaults to 1 along x; with one, to 0. */
extern const hj_hamiltonian_ops polynomial_ops;

#endif
