/* Plugins, and objects: a plugin with its options filled in.
 *
 * A plugin is a file KIND.NAME.so that exports one descriptor, `hj_plugin_entry`.
 *
 * How the ABI grows. A struct that begins with `size` is filled by you and may grow at its end:
 * set `size` to its sizeof, and members that your version lacks read as zero. Structs that the
 * core allocates may grow too. All others are fixed; what they lack comes as a named extension. */
#ifndef HJLAB_PLUGIN_H
#define HJLAB_PLUGIN_H

#include "option.h"
#include "runtime.h"

/** A plugin built for any other version is refused. */
#define HJ_ABI_VERSION 1

/** An optional table of functions, under a name with a revision. Lists of them end with {0}. */
typedef struct {
    const char *name;
    const void *table;
} hj_extension;

/** The descriptor of a plugin. All that it points at must be static. */
typedef struct {
    uint32_t abi; /**< HJ_ABI_VERSION */
    size_t size;
    const char *kind;
    const char *name;
    const char *doc;          /**< a summary line, then any details */
    const hj_option *options; /**< or NULL */
    size_t config_size; /**< the configuration begins as zeros, and the options are stored in it */
    /** Optional: check the options together, and derive more. `pool` lives with the object. */
    hj_status (*prepare)(void *config, hj_pool *pool, hj_error *err);
    /** Optional: release what the configuration holds beyond its options and pool. It is not
     *  called if `prepare` has failed. */
    void (*destroy)(void *config);
    const void *ops; /**< the hj_KIND_ops of its kind */
    const hj_extension *extensions;
    /** Optional: the words of the gate that it understands, as in "6d obstacle". A new sort of mesh
     *  and each extra field of a problem carry a word. The core hands them to no plugin that lacks
     *  the word, and fails with HJ_ERR_UNSUPPORTED instead. */
    const char *understands;
} hj_plugin;

/** The one symbol that a plugin exports. */
HJ_API extern const hj_plugin hj_plugin_entry;

/** The first members of a descriptor: `{HJ_PLUGIN("minimizer", "irls"), .doc = ...}`. */
#define HJ_PLUGIN(its_kind, its_name)                                                              \
    .abi = HJ_ABI_VERSION, .size = sizeof(hj_plugin), .kind = (its_kind), .name = (its_name)

/** Declare that this program understands these words of the gate too. Until then, hj_mesh_build and
 *  hj_read refuse to give it a mesh that carries one of them.
 *  @param words  separated by spaces; copied, and added to those allowed before
 *  Threads: any. */
HJ_API void hj_allow(const char *words);

/** Search a folder for plugins: after those added before, and ahead of HJLAB_PLUGIN_PATH and of
 *  the folder installed with the library. The current folder is never searched unasked. A plugin
 *  that is loaded already stays the one of its name.
 *  @param folder  made absolute, and copied
 *  @return HJ_ERR_IO if it cannot be opened; HJ_ERR_NOMEM also beyond 64 folders
 *  Threads: any. */
HJ_API hj_status hj_plugin_add_folder(const char *folder, hj_error *err);

/** Find a plugin, and load it on first use.
 *  @param out  receives the descriptor, which stays valid for good; NULL on failure
 *  @return HJ_ERR_PLUGIN if there is none, with the names that there are; or if it cannot be
 * loaded, is of another ABI, or is not what its file is named Threads: not for worker threads,
 * since it may warn of a duplicate. */
HJ_API hj_status hj_plugin_find(const char *kind, const char *name, const hj_plugin **out,
                                hj_error *err);

/** List plugins in alphabetical order, without loading them.
 *  @param kind   NULL to list the kinds instead
 *  @param names  receives `count` names, which are allocated from `pool`
 *  Threads: any. */
HJ_API hj_status hj_plugin_list(const char *kind, hj_pool *pool, const char ***names, size_t *count,
                                hj_error *err);

/** All the options of a plugin: its own, and then those of the problems that it extends, if any.
 *  @param out  receives a table that ends with {0}, and lasts as long as the plugin and `pool` do
 *  @return HJ_ERR_PLUGIN if a problem that it extends cannot be loaded
 *  Threads: as hj_plugin_find. */
HJ_API hj_status hj_plugin_options(const hj_plugin *plugin, hj_pool *pool, const hj_option **out,
                                   hj_error *err);

/** The table of that name in a list, which may be NULL; or NULL if there is none. Threads: any. */
HJ_API const void *hj_extension_find(const hj_extension *list, const char *name);

/** Make an object: check the settings against the plugin's options, fill in the defaults, and call
 *  its `prepare`. Objects never change, so threads may share them.
 *  @param plugin    from hj_plugin_find, or a descriptor of your own that outlives the object
 *  @param settings  `count` named values, which are copied; NULL if there are none. Of two with one
 *                   name, the last counts. Every object also takes the string `label`.
 *  @return HJ_ERR_ARG, naming the option, if one is unknown, missing or out of range;
 *          HJ_ERR_PLUGIN if one names a plugin that cannot be loaded; or the failure of `prepare`
 *  Threads: as hj_plugin_find. */
HJ_API hj_status hj_object_create(const hj_plugin *plugin, const hj_value *settings, size_t count,
                                  hj_object **out, hj_error *err);

/** Make an object from a ready configuration, without options or `prepare`.
 *  @param config  `config_size` bytes, which are copied. If the call succeeds, the plugin's
 *                 `destroy` is given the copy in the end; otherwise it is not called.
 *  Threads: any. */
HJ_API hj_status hj_object_wrap(const hj_plugin *plugin, const void *config, hj_object **out,
                                hj_error *err);

HJ_API hj_object *hj_object_retain(hj_object *object);
HJ_API void hj_object_release(hj_object *object);

/* The calls from here on are for any thread. What they return lasts as long as the object. */

/** The descriptor that the object was made with. */
HJ_API const hj_plugin *hj_object_plugin(const hj_object *object);

/** Its configuration, as the plugin's ops receive it. That of a problem is an hj_problem. */
HJ_API const void *hj_object_config(const hj_object *object);

/** Whether its plugin is of that kind. */
HJ_API bool hj_object_is(const hj_object *object, const char *kind);

/** The setting of an option, or its default.
 *  @param index  its row in the table of hj_plugin_options
 *  @return NULL if it has neither, or if there is no such row */
HJ_API const hj_value *hj_object_setting(const hj_object *object, size_t index);

/** Copy the ops of an object, for a caller that drives a plugin itself, as the support library does
 *  with steppers, fluxes, limiters and terms. Members that the plugin's version lacks are zero.
 *  @param words  of the gate, for all that the plugin will be handed; or NULL
 *  @param ops    receives the hj_KIND_ops, of `size` bytes
 *  @return HJ_ERR_ARG if the object is of another kind; HJ_ERR_UNSUPPORTED if it lacks a word */
HJ_API hj_status hj_object_ops(const hj_object *object, const char *kind, const char *words,
                               void *ops, size_t size, hj_error *err);

/** The `label` given, else the plugin's name. */
HJ_API const char *hj_object_label(const hj_object *object);

#endif
