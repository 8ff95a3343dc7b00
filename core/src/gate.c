/* The gate, by which a plugin or a program gets only the meshes and problems that it understands.
 * Each new sort of them carries a word. Old binaries list no words, and so never see one. */
#include "internal.h"

#include <pthread.h>
#include <string.h>

typedef struct allowance {
    const char *words;
    const struct allowance *next;
} allowance;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static hj_pool forever;
static const allowance *allowed;

/* If memory runs out, the words stay refused, which is safe. */
void hj_allow(const char *words)
{
    pthread_mutex_lock(&lock);
    const allowance added = {hj_pool_string(&forever, words ? words : ""), allowed};
    const allowance *kept = added.words ? hj_pool_copy(&forever, &added, 1, sizeof added) : NULL;
    if (kept) allowed = kept;
    pthread_mutex_unlock(&lock);
}

static bool is_listed(const char *list, const char *word, size_t length)
{
    while (list && *list) {
        const size_t own = strcspn(list, " ");
        if (own == length && strncmp(list, word, length) == 0) return true;
        list += own + strspn(list + own, " ");
    }
    return false;
}

static bool program_understands(const char *word, size_t length)
{
    pthread_mutex_lock(&lock);
    const allowance *entry = allowed;
    while (entry && !is_listed(entry->words, word, length)) entry = entry->next;
    pthread_mutex_unlock(&lock);
    return entry != NULL;
}

const char *hj_words_understood(const hj_plugin *plugin)
{
    return HJ_HAS_MEMBER(plugin, hj_plugin, understands) ? plugin->understands : NULL;
}

static hj_status check_word(const hj_plugin *plugin, const char *word, size_t length, hj_error *err)
{
    if (!plugin) {
        if (program_understands(word, length)) return HJ_OK;
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       "this program does not understand '%.*s': it has not called hj_allow with "
                       "that word",
                       (int)length, word);
    }
    const char *understood = hj_words_understood(plugin);
    const size_t mark = strlen(HJ_PROBLEM_MARK);
    if (strncmp(word, HJ_PROBLEM_MARK, mark) == 0) {
        if (is_listed(understood, HJ_ANY_PROBLEM, strlen(HJ_ANY_PROBLEM))) return HJ_OK;
        word += mark;
        length -= mark;
    }
    if (is_listed(understood, word, length)) return HJ_OK;
    return hj_fail(err, HJ_ERR_UNSUPPORTED, "%s.%s does not understand '%.*s'", plugin->kind,
                   plugin->name, (int)length, word);
}

hj_status hj_gate(const hj_plugin *plugin, const char *words, hj_error *err)
{
    const char *word = words ? words + strspn(words, " ") : "";
    while (*word) {
        const size_t length = strcspn(word, " ");
        HJ_TRY(check_word(plugin, word, length, err));
        word += length + strspn(word + length, " ");
    }
    return HJ_OK;
}

hj_status hj_plugin_ops(const hj_plugin *plugin, const char *kind, const char *words, void *ops,
                        size_t size, hj_error *err)
{
    if (strcmp(plugin->kind, kind) != 0)
        return hj_fail(err, HJ_ERR_ARG, "expected a %s, got %s.%s", kind, plugin->kind,
                       plugin->name);
    hj_sized_copy(ops, size, plugin->ops);
    return hj_gate(plugin, words, err);
}

hj_status hj_object_ops(const hj_object *object, const char *kind, const char *words, void *ops,
                        size_t size, hj_error *err)
{
    return hj_plugin_ops(hj_object_plugin(object), kind, words, ops, size, err);
}
