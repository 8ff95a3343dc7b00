/* Choosing a writer, and running it on a draft of the file. */
#include "draft.h"

#include <ctype.h>
#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static hj_label extension_of(const char *path)
{
    hj_label extension = {""};
    const char *dot = strrchr(hj_base_name(path), '.');
    for (size_t i = 0; dot && dot[i + 1] && i + 1 < sizeof extension.text; i++)
        extension.text[i] = (char)tolower((unsigned char)dot[i + 1]);
    return extension;
}

static hj_status find_among(const char **names, size_t count, const char *path,
                            const hj_plugin **out, hj_error *err)
{
    const hj_label extension = extension_of(path);
    size_t edits;
    /* Begin with the likeliest name, so that one format does not load another's libraries. */
    const size_t first = count ? hj_nearest(extension.text, names, count, &edits) : 0;
    hj_error known = {""};
    hj_error broken = {""};
    for (size_t i = 0; i < count; i++) {
        hj_writer_ops ops;
        const hj_status found = hj_plugin_find("writer", names[(first + i) % count], out, &broken);
        if (found == HJ_ERR_NOMEM) return hj_no_memory(err);
        if (found != HJ_OK) continue;
        HJ_TRY(hj_plugin_ops(*out, "writer", NULL, &ops, sizeof ops, err));
        if (!ops.extensions) continue;
        if (hj_word_position(ops.extensions, extension.text) >= 0) return HJ_OK;
        hj_error_append(&known, " %s", ops.extensions);
    }
    *out = NULL;
    return hj_fail(err, HJ_ERR_ARG, "cannot write '%s': its extension must be one of%s%s%s", path,
                   known.message, *broken.message ? "; also, " : "", broken.message);
}

hj_status hj_writer_find(const char *path, const hj_plugin **out, hj_error *err)
{
    hj_pool pool = {0};
    const char **names;
    size_t count;
    hj_status status = hj_plugin_list("writer", &pool, &names, &count, err);
    if (status == HJ_OK) status = find_among(names, count, path, out, err);
    hj_pool_release(&pool);
    return status;
}

/* A program that is interrupted may end before a slow writer returns, so the request itself removes
 * the temporary file. Of several threads that write, the first is covered. */
static char unfinished[PATH_MAX];
static atomic_int unfinished_state;
enum { VACANT, CLAIMED, WRITING };

void hj_write_abandon(void)
{
    const int kept = errno;
    if (unfinished_state == WRITING) unlink(unfinished);
    errno = kept;
}

static hj_status run_writer(const hj_writer_ops *ops, const hj_object *writer,
                            const hj_subject *subject, const hj_target *target, hj_error *err)
{
    const bool covered = atomic_compare_exchange_strong(&unfinished_state, &(int){VACANT}, CLAIMED);
    if (covered) {
        memcpy(unfinished, target->path, strlen(target->path) + 1);
        unfinished_state = WRITING;
    }
    locale_t previous = hj_c_locale();
    const hj_status status = ops->write(hj_object_config(writer), subject, target, err);
    uselocale(previous);
    if (covered) unfinished_state = VACANT;
    return status == HJ_OK ? hj_poll(NULL, 0, err) : status;
}

static hj_status write_and_deliver(const hj_object *writer, const hj_subject *subject,
                                   const char *path, hj_error *err)
{
    const char *words = subject->mesh ? hj_mesh_describe(subject->mesh)->words : NULL;
    HJ_GATED_OPS(writer, writer, words, ops.write, err);
    if (ops.extensions && !subject->mesh && !(ops.read && subject->figures))
        return hj_fail(err, HJ_ERR_ARG, "there is nothing to write");
    const hj_label extension = extension_of(path);
    if (ops.extensions && hj_word_position(ops.extensions, extension.text) < 0)
        return hj_fail(err, HJ_ERR_ARG, "its extension must be one of %s", ops.extensions);
    hj_draft draft;
    HJ_TRY(hj_draft_open(path, &draft, err));

    const hj_target target = {draft.stream, draft.path, extension.text};
    hj_status status = run_writer(&ops, writer, subject, &target, err);
    const bool flushed = fflush(draft.stream) == 0 && !ferror(draft.stream);
    const bool whole = fclose(draft.stream) == 0 && flushed;
    if (!whole) status = hj_system_failure(err);
    if (status == HJ_OK) return hj_draft_deliver(&draft, err);
    hj_draft_discard(&draft);
    return status;
}

hj_status hj_write(const hj_object *writer, const hj_subject *subject, const char *path,
                   hj_error *err)
{
    hj_subject whole;
    hj_sized_copy(&whole, sizeof whole, subject);
    if (whole.field) whole.mesh = hj_field_describe(whole.field)->mesh;
    HJ_TRY(hj_team_agree(HJ_OK, err)); /* another rank may still be reading the earlier file */
    const bool writes = hj_team_rank() == 0;
    const bool was_alone = hj_team_alone(true);
    const hj_status status = writes ? write_and_deliver(writer, &whole, path, err) : HJ_OK;
    if (status != HJ_OK) hj_error_prepend(err, "cannot write '%s': ", path);
    hj_team_alone(was_alone);
    return hj_team_agree(status, err);
}

static hj_status read_back(const char *path, hj_field **out, hj_record *figures, hj_error *err)
{
    const hj_plugin *plugin;
    hj_writer_ops ops = {0};
    const hj_status found = hj_writer_find(path, &plugin, err);
    if (found == HJ_ERR_NOMEM) return found;
    if (found == HJ_OK) HJ_TRY(hj_plugin_ops(plugin, "writer", NULL, &ops, sizeof ops, err));
    if (!ops.read) return hj_fail(err, HJ_ERR_ARG, "its extension is not that of a saved solution");
    HJ_TRY(ops.read(path, out, figures, err));
    if (*out) HJ_TRY(hj_gate(NULL, hj_mesh_describe(hj_field_describe(*out)->mesh)->words, err));
    return hj_record_check(figures, err);
}

hj_status hj_read(const char *path, hj_field **out, hj_record *figures, hj_error *err)
{
    *out = NULL;
    const hj_status status = read_back(path, out, figures, err);
    if (status == HJ_OK) return HJ_OK;
    hj_field_release(*out);
    *out = NULL;
    hj_error_prepend(err, "cannot read '%s': ", path);
    return status;
}
