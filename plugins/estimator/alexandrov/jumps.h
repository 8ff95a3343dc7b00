/* An estimate for a bicubic field that needs no equation. */
#ifndef ALEXANDROV_JUMPS_H
#define ALEXANDROV_JUMPS_H

#include <hjlab.h>

/** Put "estimate" and "indicators", from the jumps in the higher derivatives between cells. */
hj_status jumps_estimate(const hj_field *u, hj_record *stats, hj_error *err);

#endif
