/* A plugin of kind "term" on a space, as the rows of an objective. */
#ifndef SUPPORT_LOCAL_TERM_H
#define SUPPORT_LOCAL_TERM_H

#include "simplices.h"

/** A cell or a face. It has a row for each point of its rule. */
typedef struct {
    hj_id cells[2];          /**< the second is HJ_NONE, except at an inner face */
    const hj_rule *rules[2]; /**< the same points, as each cell sees them */
    double normal[2];
    double diameter, speed; /**< as in hj_term_batch */
    double measure;         /**< of a face: times the diameter */
} term_site;

typedef struct {
    const hj_residual *residual;
    hj_term_ops ops;
    hj_term_info info;
    hj_binding binding;
    bool bound; /**< the plugin's `open` has succeeded */
    term_site *sites;
    size_t site_count, rows_per_site;
    /** For inner faces. A row lists the nodes of the first cell, then the others of the second.
     *  This has, per site and per node of the second cell, the place of that node in the row. */
    unsigned char *places;
    hj_term term;
} local_term;

/** Open the plugin, and lay out its rows. Close it afterwards, on failure too. */
hj_status local_term_open(local_term *self, const hj_object *object, const hj_residual *residual,
                          hj_pool *pool, hj_error *err);

/** Accepts one that is all zeros. */
void local_term_close(local_term *self);

/** For the values that the residual has loaded. `jacobian` may be NULL. */
hj_status local_term_eval(const local_term *self, double *residuals, double *jacobian,
                          hj_error *err);

#endif
