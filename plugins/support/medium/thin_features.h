/* Walls, layers and channels that pass between the vertices of a mesh, so that no method sees them.
 *
 * Scattered edges are sampled for a speed far outside those at their ends. A lone edge like that is
 * harmless: the tip of a region crosses it, which costs no more than the mesh size. So the feature
 * is then followed, and it counts if it goes on for some cells both ways. This is sampling, and a
 * short or very thin feature can escape it. */
#ifndef SUPPORT_THIN_FEATURES_H
#define SUPPORT_THIN_FEATURES_H

#include "medium.h"

/** Search the mesh, and warn of the first such feature.
 *  @param speeds  a medium that is the speed, up to a constant factor; NaN where there is none
 *  @param walled  per cell, or NULL: the method knows of a wall in it
 *  @param slowness  per vertex, or NULL; in 3-D it leads to the holes in a wall */
hj_status warn_of_thin_features(const medium *speeds, const bool *walled, const double *slowness,
                                hj_error *err);

/** The same for the source of an H that is linear in p.
 *  @param calm  a medium that is 1 without a source, and falls as that grows */
hj_status warn_of_thin_sources(const medium *calm, hj_error *err);

#endif
