/* Making fields from coefficients. */
#include <hjlab/support/base.h>

hj_status hj_field_from_values(hj_field_info info, const double *values, size_t count,
                               hj_field **out, hj_error *err)
{
    HJ_TRY(hj_array_create(values, count, &info.coefficients, err));
    const hj_status status = hj_field_from(&info, out, err);
    hj_array_release(info.coefficients);
    return status;
}
