/* Checking what callers and plugins do with hj_inputs and hj_outputs. */
#include "batch.h"

#include <string.h>

/* A quiet NaN with a payload that no arithmetic makes. */
static const uint64_t UNFILLED = 0x7ff8000000c0ffee;

enum { DERIVATIVES = 4 };
static const char *const derivative_names[DERIVATIVES] = {"du", "dp", "dx", "dxx"};

hj_status hj_batch_check(const hj_inputs *in, const hj_outputs *out, bool of_hamiltonian,
                         hj_error *err)
{
    /* These are the members of the first version. Test `size` before reading any that follows. */
    const size_t least_inputs = offsetof(hj_inputs, p) + sizeof in->p;
    const size_t least_outputs = offsetof(hj_outputs, dxx) + sizeof out->dxx;
    if (in->size < least_inputs || out->size < least_outputs)
        return hj_fail(err, HJ_ERR_ARG,
                       "hj_inputs and hj_outputs have the sizes %zu and %zu; set the member 'size' "
                       "of each to its sizeof",
                       in->size, out->size);
    if (!in->x) return hj_fail(err, HJ_ERR_ARG, "the inputs lack x");
    if (of_hamiltonian && (!in->u || !in->p))
        return hj_fail(err, HJ_ERR_ARG, "the inputs of a Hamiltonian lack %s", in->u ? "p" : "u");
    if (!of_hamiltonian && (out->du || out->dp))
        return hj_fail(err, HJ_ERR_ARG, "only a Hamiltonian has the output %s; leave it NULL",
                       out->du ? "du" : "dp");
    return HJ_OK;
}

/* The first array of a derivative; NULL if it is not wanted. */
static double *first_array(const hj_outputs *out, int derivative)
{
    double *const *const lists[DERIVATIVES] = {&out->du, out->dp, out->dx, out->dxx};
    return lists[derivative] ? lists[derivative][0] : NULL;
}

void hj_outputs_mark(const hj_outputs *out, size_t count)
{
    for (int k = 0; count > 0 && k < DERIVATIVES; k++) {
        double *array = first_array(out, k);
        if (array) memcpy(array, &UNFILLED, sizeof *array);
    }
}

hj_status hj_outputs_check_marks(const hj_outputs *out, size_t count, const char *role,
                                 hj_error *err)
{
    for (int k = 0; count > 0 && k < DERIVATIVES; k++) {
        const double *array = first_array(out, k);
        uint64_t bits = 0;
        if (array) memcpy(&bits, array, sizeof bits);
        if (bits == UNFILLED)
            return hj_fail(err, HJ_ERR_UNSUPPORTED,
                           "%s does not give the derivative %s, which its 'compute' must fill here",
                           role, derivative_names[k]);
    }
    return HJ_OK;
}
