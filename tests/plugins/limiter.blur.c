/* Moves each cell towards the mean beyond one face, or beyond all: it shows what a limiter is
 * given. With `share = 1` and one face, it is a shift by one cell. */
#include <hjlab.h>

typedef struct {
    double share;
    int face;
    bool once, flat;
} config;

static const hj_option options[] = {
    {"share", HJ_OPTION_REAL, offsetof(config, share), "of the way", .preset = "0.002"},
    {"face", HJ_OPTION_INT, offsetof(config, face), "-1 for all", .preset = "-1"},
    {"once", HJ_OPTION_BOOL, offsetof(config, once), "at the time 0 only", .preset = "false"},
    {"flat", HJ_OPTION_BOOL, offsetof(config, flat), "keep the mean only", .preset = "false"},
    {0}};

static hj_status limit(const void *state, const hj_limiter_batch *b, hj_error *err)
{
    (void)err;
    const config *self = state;
    for (size_t cell = 0; cell < b->count && !(self->once && b->t > 0); cell++) {
        double change = 0;
        for (size_t face = 0; face < b->face_count; face++)
            if (self->face < 0 || (size_t)self->face == face)
                change += self->share * (b->neighbours[face][cell] - b->means[cell]);
        double *u = b->u + cell * b->nodes;
        for (size_t k = 0; k < b->nodes; k++) u[k] = (self->flat ? b->means[cell] : u[k]) + change;
    }
    return HJ_OK;
}

static const hj_limiter_ops ops = {.size = sizeof ops, .limit = limit};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("limiter", "blur"), .doc = "a probe of the neighbours",
                                   .options = options, .config_size = sizeof(config), .ops = &ops};
