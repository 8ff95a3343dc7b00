/* The configuration of hjb, and the extension by which hj.adapt varies it. */
#ifndef HJB_OPTIONS_H
#define HJB_OPTIONS_H

#include <hjlab.h>

typedef struct {
    double epsilon;
    double tolerance;
    int max_iterations;
    bool quiet;
    hj_object *op;
    hj_object *start;
    hj_object *linear;
} hjb_config;

extern const hj_adapt_ops hjb_adapt_ops;

#endif
