/* Shared by the files of the core, and not exported. */
#ifndef HJLAB_INTERNAL_H
#define HJLAB_INTERNAL_H

#include <hjlab.h>

#include <locale.h>
#include <stdarg.h>

/** Switch this thread to the "C" locale; pass the result to uselocale to switch back. */
locale_t hj_c_locale(void);

/** vsnprintf in that locale. */
void hj_format(char *buffer, size_t size, const char *format, va_list arguments) HJ_PRINTF(3, 0);

/** The index of the name with the fewest edits from `word`; `count` is not 0. */
size_t hj_nearest(const char *word, const char *const *names, size_t count, size_t *edits);

/** Tell the listener that the task in progress is over. */
void hj_progress_end(void);

/** Remove the temporary file that is being written, if any. Safe in a signal handler. */
void hj_write_abandon(void);

/** The position of `word` among space-separated words, or -1. */
int hj_word_position(const char *words, const char *word);

/** Copy a struct that begins with its size, zeroing what the caller's version lacks. */
void hj_sized_copy(void *to, size_t size, const void *from);

/** Whether a struct that holds its size is long enough to have a member. */
#define HJ_HAS_MEMBER(given, type, member)                                                         \
    ((given)->size >= offsetof(type, member) + sizeof((given)->member))

/** The member `understands` of a descriptor, or NULL if that is too old to have it. */
const char *hj_words_understood(const hj_plugin *plugin);

/** Marks a word as that of a problem, for which HJ_ANY_PROBLEM serves too. It is never shown. */
#define HJ_PROBLEM_MARK "problem:"

/** The words of a problem, for hj_gate. They last as long as the problem.
 *  @return NULL if the problem is plain, or NULL itself */
const char *hj_problem_words(const hj_problem *problem);

/** The gate: HJ_ERR_UNSUPPORTED unless each of the words, which may be NULL, is understood.
 *  @param plugin  NULL for the program itself, which says what it understands by hj_allow */
hj_status hj_gate(const hj_plugin *plugin, const char *words, hj_error *err);

/** hj_object_ops, for a plugin of which no object is made. */
hj_status hj_plugin_ops(const hj_plugin *plugin, const char *kind, const char *words, void *ops,
                        size_t size, hj_error *err);

/** Fail, because a required member of the plugin's ops is NULL. */
hj_status hj_plugin_lacks(const hj_plugin *plugin, hj_error *err);

/** Declare `ops`, the hj_KIND_ops of an object. Return unless it understands the words, and
 *  `complete` holds of its ops. */
#define HJ_GATED_OPS(kind, object, words, complete, err)                                           \
    hj_##kind##_ops ops;                                                                           \
    HJ_TRY(hj_object_ops(object, #kind, words, &ops, sizeof ops, err));                            \
    if (!(complete)) return hj_plugin_lacks(hj_object_plugin(object), err)

/** The same for a plugin that is handed neither a mesh nor a problem. */
#define HJ_OPS(kind, object, complete, err) HJ_GATED_OPS(kind, object, NULL, complete, err)

/** Whether a plugin was loaded from the folder that is installed with the library. */
bool hj_plugin_is_installed(const hj_plugin *plugin);

/** The bytes of a configuration. That of a problem holds at least an hj_problem. */
size_t hj_config_size(const hj_plugin *plugin);

/** The rows of an option table, which may be NULL. */
size_t hj_option_count(const hj_option *options);

/** The last of some named values that has this name, or NULL. */
const hj_value *hj_value_named(const hj_value *values, size_t count, const char *name);

/** Check a value, or the preset if `given` is NULL, and copy it into `pool`, retaining objects.
 *  `out` must be passed to hj_value_release afterwards, on failure too. */
hj_status hj_option_read(const hj_option *option, const hj_value *given, hj_pool *pool,
                         hj_value *out, hj_error *err);

/** Put such a value into the option's member of a configuration. */
void hj_option_store(const hj_option *option, const hj_value *value, void *config);

/** Release the objects in it. */
void hj_value_release(const hj_value *value);

/** All members are NULL without a team. */
const hj_team_ops *hj_team(void);

/** NULL without a team. */
const hj_plugin *hj_team_plugin(void);

#endif
