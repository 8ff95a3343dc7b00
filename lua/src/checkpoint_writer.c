/* The files of a checkpoint: STEM.hjf, and STEM-snapshot-K.hjf for each snapshot so far. */
#include "checkpoint_writer.h"

#include <limits.h>
#include <stdlib.h>

static const double MOST_WAITING_BYTES = 64e6;
static const double BYTES_PER_FIELD = 1000; /* beside its values */

enum { LONGEST_PATH = PATH_MAX + 64 }; /* a stem, and room for what follows it */

volatile sig_atomic_t checkpoints_in_use;
volatile sig_atomic_t checkpoint_was_written;

/* By this rank alone: the others give their slabs whenever they next wait. */
static hj_status save(const char *path, const hj_field *u, const hj_record *entries, hj_error *err)
{
    const hj_plugin *plugin;
    hj_object *writer;
    HJ_TRY(hj_plugin_find("writer", "hjf", &plugin, err));
    HJ_TRY(hj_object_create(plugin, NULL, 0, &writer, err));
    const bool was_alone = hj_team_alone(true);
    const hj_status status = hj_write(
        writer, &(hj_subject){sizeof(hj_subject), .field = u, .figures = entries}, path, err);
    hj_team_alone(was_alone);
    hj_object_release(writer);
    return status;
}

static int native_save(lua_State *L)
{
    const char *path = luaL_checkstring(L, 1);
    hj_record *entries = record_push(L);
    lua_pushvalue(L, 2);
    read_record_table(L, entries);
    hj_error err;
    hj_status status = hj_record_check(entries, &err);
    if (status == HJ_OK) status = save(path, NULL, entries, &err);
    raise_unless_ok(L, status, &err);
    checkpoint_was_written = true;
    return 0;
}

void checkpoint_writer_release(checkpoint_writer *self)
{
    while (self->waiting_count > 0) hj_field_release(self->waiting[--self->waiting_count]);
    free((void *)self->waiting);
    self->waiting = NULL;
    self->waiting_capacity = 0;
    self->waiting_bytes = 0;
}

static hj_status write_waiting(checkpoint_writer *self, hj_error *err)
{
    for (size_t k = 0; k < self->waiting_count; k++) {
        char path[LONGEST_PATH];
        snprintf(path, sizeof path, "%s-snapshot-%zu.hjf", self->stem, self->written + k + 1);
        HJ_TRY(save(path, self->waiting[k], NULL, err));
    }
    self->written += self->waiting_count;
    checkpoint_writer_release(self);
    return HJ_OK;
}

/* A run should not be lost for checkpoints that nobody asked for. */
static hj_status forgive_unless_required(checkpoint_writer *self, hj_status status, hj_error *err)
{
    if (status == HJ_OK || status == HJ_ERR_INTERRUPTED || self->required) return status;
    hj_warn("this evolution goes on without checkpoints: %s", err->message);
    self->stem = NULL;
    checkpoint_writer_release(self);
    return HJ_OK;
}

hj_status checkpoint_writer_hold(checkpoint_writer *self, hj_field *snapshot, hj_error *err)
{
    if (!self->stem || hj_team_rank() != 0) return HJ_OK;
    if (self->waiting_count == self->waiting_capacity) {
        const size_t capacity = 2 * self->waiting_capacity + 16;
        hj_field **more = realloc((void *)self->waiting, capacity * sizeof(hj_field *));
        if (!more) return hj_no_memory(err);
        self->waiting = more;
        self->waiting_capacity = capacity;
    }
    self->waiting[self->waiting_count++] = hj_field_retain(snapshot);
    self->waiting_bytes +=
        BYTES_PER_FIELD + (double)(sizeof(double) * hj_field_describe(snapshot)->node_count);
    const bool full = self->waiting_bytes > MOST_WAITING_BYTES;
    return full ? forgive_unless_required(self, write_waiting(self, err), err) : HJ_OK;
}

hj_status checkpoint_writer_keep(checkpoint_writer *self, hj_field *u, hj_record *state,
                                 hj_error *err)
{
    if (!self->stem || hj_team_rank() != 0) return HJ_OK;
    const hj_entry *entry;
    for (size_t k = 0; (entry = hj_record_entry(self->signature, k)); k++)
        for (size_t i = 0; i < entry->count; i++)
            hj_record_put(state, entry->name, entry->type, entry->values[i]);
    char path[LONGEST_PATH];
    snprintf(path, sizeof path, "%s.hjf", self->stem);
    hj_status status = hj_record_check(state, err);
    if (status == HJ_OK) status = write_waiting(self, err);
    if (status == HJ_OK) status = save(path, u, state, err);
    if (status == HJ_OK) checkpoint_was_written = true;
    return forgive_unless_required(self, status, err);
}

const luaL_Reg checkpoint_writer_natives[] = {{"save", native_save}, {0}};
