/* The options that the DG methods share, and what follows from them on any mesh. */
#ifndef DG_OPTIONS_H
#define DG_OPTIONS_H

#include "evolution/scheme.h"

/** The choices of `initial` and of `quadrature`, in the order of their words below. */
enum { INTERPOLATION, PROJECTION, RADAU };
enum { COLLOCATION, FINE_QUADRATURE };

typedef struct {
    hj_evolution_config evolution;
    int degree;
    bool cure;
    int initial;
    int quadrature;
} dg_config;

#define DG_OPTION(member, its_type)                                                                \
    .name = #member, .type = (its_type), .offset = offsetof(dg_config, member)

/* clang-format off */
#define DG_OPTIONS(degrees)                                                                        \
    {DG_OPTION(degree, HJ_OPTION_INT), .allows = (degrees), .preset = "2",                         \
     .doc = "of the polynomials"},                                                                 \
    {DG_OPTION(cure, HJ_OPTION_BOOL), .preset = "true",                                            \
     .doc = "blend with a monotone scheme at kinks; without it, as printed, kinks go wrong"},      \
    {DG_OPTION(initial, HJ_OPTION_CHOICE), .allows = "interpolation projection radau",             \
     .preset = "interpolation",                                                                    \
     .doc = "how the initial data is taken: at the nodes, by the L2 projection, or on boxes by "   \
            "the Gauss-Radau one"},                                                                \
    {DG_OPTION(quadrature, HJ_OPTION_CHOICE), .allows = "collocation exact",                       \
     .preset = "collocation",                                                                      \
     .doc = "take H at the nodes, or integrate it closely, as in the paper"},                      \
    HJ_EVOLUTION_OPTIONS
/* clang-format on */

/** The error in space is estimated as this share of the greatest jump of u between cells. */
static const double ERROR_PER_JUMP = 0.25;

/** A scheme with only those members that follow from the options: the order, the degree and the
 *  stability limit. */
scheme dg_scheme(const dg_config *config, const stepper *in_time);

#endif
