/* Making fields from coefficients. */
#ifndef SUPPORT_FIELDS_H
#define SUPPORT_FIELDS_H

#include <hjlab.h>

/** The coefficients are copied. */
static inline hj_status field_from_values(hj_field_info info, const double *values, size_t count,
                                          hj_field **out, hj_error *err)
{
    HJ_TRY(hj_array_create(values, count, &info.coefficients, err));
    const hj_status status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    return status;
}

/** From each rank's part of the coefficients, which is released. All ranks call it together.
 *  @param made  the outcome of making that part */
static inline hj_status field_from_parts(hj_field_info info, hj_status made, hj_array *part,
                                         hj_field **out, hj_error *err)
{
    hj_status status = hj_team_agree(made, err);
    if (status == HJ_OK) status = hj_array_join(part, &info.coefficients, err);
    if (status == HJ_OK) status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    hj_array_release(part);
    return status;
}

#endif
