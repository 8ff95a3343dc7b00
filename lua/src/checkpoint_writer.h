/* Writing the checkpoints of one evolution. It runs no Lua code, so it works after a signal too.
 *
 * A resumed scenario is given its earlier snapshots again. They wait in memory until there is a
 * checkpoint, or until they fill 64 MB; so a short run writes nothing. */
#ifndef HJLAB_KEEPER_H
#define HJLAB_KEEPER_H

#include "binding.h"

#include <signal.h>

typedef struct {
    const char *stem; /**< of the files; NULL if nothing is to be kept */
    const hj_record *signature;
    bool required;  /**< a failure to write is an error, and not a warning */
    size_t written; /**< snapshots, those of earlier sittings too */
    size_t waiting_count, waiting_capacity;
    double waiting_bytes;
    hj_field **waiting;
} keeper;

/** For the handler of signals: an evolution runs that should get time for its checkpoint; there is
 * one. */
extern volatile sig_atomic_t keeper_at_work, keeper_has_written;

hj_status keeper_hold(keeper *self, hj_field *snapshot, hj_error *err);
hj_status keeper_keep(keeper *self, hj_field *u, hj_record *state, hj_error *err);
void keeper_release(keeper *self);

#endif
