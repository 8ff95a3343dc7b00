/* Writing the checkpoints of one evolution. It runs no Lua code, so it works after a signal too.
 *
 * A resumed scenario is given its earlier snapshots again, so those are stored as well. They wait
 * in memory until there is a checkpoint, or until they fill 64 MB; so a short run writes nothing.
 */
#ifndef HJLAB_CHECKPOINT_WRITER_H
#define HJLAB_CHECKPOINT_WRITER_H

#include "binding.h"

#include <signal.h>

/** Begin with zeros, and set the first four members. Only rank 0 writes. */
typedef struct {
    const char *stem; /**< of the files; NULL if nothing is to be kept */
    const hj_record *signature;
    bool required;  /**< a failure to write is an error, and not a warning */
    size_t written; /**< the number of snapshots, with those from before resuming */
    size_t waiting_count;
    size_t waiting_capacity;
    double waiting_bytes;
    hj_field **waiting;
} checkpoint_writer;

/** For the handler of signals: an evolution is running that should get time for its checkpoint. */
extern volatile sig_atomic_t checkpoints_in_use;

/** For the same: this process has written a checkpoint. */
extern volatile sig_atomic_t checkpoint_was_written;

/** Retain a snapshot until it is written. */
hj_status checkpoint_writer_hold(checkpoint_writer *self, hj_field *snapshot, hj_error *err);

/** Write the snapshots that wait, and then the checkpoint, with the signature added to `state`. */
hj_status checkpoint_writer_keep(checkpoint_writer *self, hj_field *u, hj_record *state,
                                 hj_error *err);

/** Drop the snapshots that wait. */
void checkpoint_writer_release(checkpoint_writer *self);

#endif
