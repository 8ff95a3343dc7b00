/* Finding and loading plugins. */
#include "internal.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_FOLDERS = 64 };
enum { MOST_NAMES = 1024 }; /* of one kind, in a listing */

typedef struct loaded {
    hj_plugin plugin;
    bool is_installed; /* it is from the folder of the library */
    struct loaded *next;
} loaded;

typedef struct {
    const char *paths[MOST_FOLDERS];
    size_t count;
} folders;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static hj_pool forever;
static folders added;
static loaded *registry;
static char installed[PATH_MAX];

/* At load time, because the library's own path may be relative to a folder we later leave. */
__attribute__((constructor)) static void find_installed_folder(void)
{
    Dl_info self;
    char path[PATH_MAX];
    if (!dladdr(&registry, &self) || !realpath(self.dli_fname, path)) return;
    *strrchr(path, '/') = '\0';
    if (snprintf(installed, sizeof installed, "%s/hjlab", path) >= PATH_MAX) installed[0] = '\0';
}

static void append(folders *list, const char *path)
{
    if (path && *path && list->count < MOST_FOLDERS) list->paths[list->count++] = path;
}

hj_status hj_plugin_add_folder(const char *folder, hj_error *err)
{
    char path[PATH_MAX];
    DIR *listing = realpath(folder, path) ? opendir(path) : NULL;
    if (!listing)
        return hj_fail(err, HJ_ERR_IO, "cannot open the plugin folder '%s': %s", folder,
                       strerror(errno));
    closedir(listing);
    pthread_mutex_lock(&lock);
    const size_t before = added.count;
    append(&added, hj_pool_string(&forever, path));
    const bool kept = added.count > before;
    pthread_mutex_unlock(&lock);
    return kept ? HJ_OK : hj_fail(err, HJ_ERR_NOMEM, "no room for the plugin folder '%s'", folder);
}

static folders search_path(hj_pool *pool)
{
    pthread_mutex_lock(&lock);
    folders list = added;
    pthread_mutex_unlock(&lock);
    const char *variable = getenv("HJLAB_PLUGIN_PATH");
    char *rest = variable ? hj_pool_string(pool, variable) : NULL;
    while (rest) append(&list, strsep(&rest, ":"));
    append(&list, installed);
    return list;
}

static bool is_identifier(const char *text)
{
    return *text && text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789_")] == '\0';
}

/* Cut "KIND.NAME.so" in place, and return its name if it is of that kind, or its kind. */
static const char *name_to_list(char *file, const char *kind)
{
    const char *its_kind = strsep(&file, ".");
    const char *name = strsep(&file, ".");
    if (!file || strcmp(file, "so") != 0 || !is_identifier(its_kind) || !is_identifier(name))
        return NULL;
    if (!kind) return its_kind;
    return strcmp(kind, its_kind) == 0 ? name : NULL;
}

static void insert_sorted(const char **names, size_t *count, const char *name)
{
    size_t place = 0;
    while (place < *count && strcmp(names[place], name) < 0) place++;
    if (*count == MOST_NAMES || (place < *count && strcmp(names[place], name) == 0)) return;
    memmove(names + place + 1, names + place, (*count - place) * sizeof *names);
    names[place] = name;
    ++*count;
}

hj_status hj_plugin_list(const char *kind, hj_pool *pool, const char ***names, size_t *count,
                         hj_error *err)
{
    *count = 0;
    *names = hj_pool_take(pool, MOST_NAMES, sizeof **names);
    const folders path = search_path(pool);
    for (size_t i = 0; i < path.count && !pool->failed; i++) {
        DIR *listing = opendir(path.paths[i]);
        if (!listing) continue;
        for (const struct dirent *entry; (entry = readdir(listing));) {
            char *file = hj_pool_string(pool, entry->d_name);
            const char *name = file ? name_to_list(file, kind) : NULL;
            if (name) insert_sorted(*names, count, name);
        }
        closedir(listing);
    }
    return pool->failed ? hj_no_memory(err) : HJ_OK;
}

static hj_status read_descriptor(const char *file, const char *kind, const char *name,
                                 hj_plugin *out, hj_error *err)
{
    /* Never unloaded: objects point into it, and it may have started threads. */
    void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (!library) return hj_fail(err, HJ_ERR_PLUGIN, "cannot load a plugin: %s", dlerror());
    const hj_plugin *entry = dlsym(library, "hj_plugin_entry");
    if (!entry) return hj_fail(err, HJ_ERR_PLUGIN, "%s does not export hj_plugin_entry", file);
    if (entry->abi != HJ_ABI_VERSION)
        return hj_fail(err, HJ_ERR_PLUGIN,
                       "%s was built for ABI %u, but this is ABI %d; rebuild it", file, entry->abi,
                       HJ_ABI_VERSION);
    memcpy(out, entry, entry->size < sizeof *out ? entry->size : sizeof *out);
    if (!out->kind || !out->name || !out->doc || !out->ops)
        return hj_fail(err, HJ_ERR_PLUGIN, "%s must declare its kind, name, doc and ops", file);
    if (strcmp(out->kind, kind) != 0 || strcmp(out->name, name) != 0)
        return hj_fail(err, HJ_ERR_PLUGIN, "%s declares %s.%s; name the file %s.%s.so", file,
                       out->kind, out->name, out->kind, out->name);
    return HJ_OK;
}

static const hj_plugin *already_loaded(const char *kind, const char *name)
{
    pthread_mutex_lock(&lock);
    const loaded *node = registry;
    while (node && (strcmp(node->plugin.kind, kind) != 0 || strcmp(node->plugin.name, name) != 0))
        node = node->next;
    pthread_mutex_unlock(&lock);
    return node ? &node->plugin : NULL;
}

/* NULL if memory runs out. */
static const hj_plugin *add_to_registry(loaded found)
{
    pthread_mutex_lock(&lock);
    found.next = registry;
    loaded *node = hj_pool_copy(&forever, &found, 1, sizeof *node);
    if (node) registry = node;
    pthread_mutex_unlock(&lock);
    return node ? &node->plugin : NULL;
}

bool hj_plugin_is_installed(const hj_plugin *plugin)
{
    pthread_mutex_lock(&lock);
    const loaded *node = registry;
    while (node && &node->plugin != plugin) node = node->next;
    pthread_mutex_unlock(&lock);
    return node && node->is_installed;
}

/* Warn of other files of the name that `taken` has, in the folders from `first` on. */
static void refuse_duplicates(const folders *path, size_t first, const char *taken)
{
    struct stat its;
    struct stat other;
    for (size_t i = first; i < path->count && stat(taken, &its) == 0; i++) {
        char file[PATH_MAX];
        if (snprintf(file, sizeof file, "%s%s", path->paths[i], strrchr(taken, '/')) < PATH_MAX &&
            stat(file, &other) == 0 && (other.st_ino != its.st_ino || other.st_dev != its.st_dev))
            hj_warn("%s is refused as a duplicate: %s has taken its name", file, taken);
    }
}

static hj_status load(const char *kind, const char *name, hj_pool *pool, const hj_plugin **out,
                      hj_error *err)
{
    const folders path = search_path(pool);
    for (size_t i = 0; i < path.count && is_identifier(kind) && is_identifier(name); i++) {
        char file[PATH_MAX];
        const int length = snprintf(file, sizeof file, "%s/%s.%s.so", path.paths[i], kind, name);
        if (length >= PATH_MAX || access(file, F_OK) != 0) continue;
        loaded found = {.is_installed = strcmp(path.paths[i], installed) == 0};
        HJ_TRY(read_descriptor(file, kind, name, &found.plugin, err));
        refuse_duplicates(&path, i + 1, file);
        *out = add_to_registry(found);
        return *out ? HJ_OK : hj_no_memory(err);
    }
    const char **names;
    size_t count;
    HJ_TRY(hj_plugin_list(kind, pool, &names, &count, err));
    hj_error_set(err, "there is no %s '%s'", kind, name);
    hj_error_suggest(err, name, names, count);
    return HJ_ERR_PLUGIN;
}

hj_status hj_plugin_find(const char *kind, const char *name, const hj_plugin **out, hj_error *err)
{
    *out = already_loaded(kind, name);
    if (*out) return HJ_OK;
    hj_pool pool = {0};
    const hj_status status = load(kind, name, &pool, out, err);
    hj_pool_release(&pool);
    return status;
}

const void *hj_extension_find(const hj_extension *list, const char *name)
{
    for (; list && list->name; list++)
        if (strcmp(list->name, name) == 0) return list->table;
    return NULL;
}

void hj_sized_copy(void *to, size_t size, const void *from)
{
    const size_t given = *(const size_t *)from;
    memset(to, 0, size);
    memcpy(to, from, given < size ? given : size);
    *(size_t *)to = size;
}

hj_status hj_plugin_lacks(const hj_plugin *plugin, hj_error *err)
{
    return hj_fail(err, HJ_ERR_PLUGIN, "%s.%s lacks a required member of hj_%s_ops, or its size",
                   plugin->kind, plugin->name, plugin->kind);
}
