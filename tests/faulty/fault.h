/* The plugins of this folder are sound, but for the fault that the variable FAULT names. */
#ifndef TESTS_FAULT_H
#define TESTS_FAULT_H

#include <hjlab.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FAULTY_PLUGIN(kind) HJ_PLUGIN(kind, "faulty"), .doc = "a plugin for tests", .ops = &ops

static inline bool fault(const char *name)
{
    const char *chosen = getenv("FAULT");
    return chosen && strcmp(chosen, name) == 0;
}

/** An object of a shipped plugin, with its default options, for the caller to release. */
static inline hj_status shipped(const char *kind, const char *name, hj_object **out, hj_error *err)
{
    const hj_plugin *plugin;
    *out = NULL;
    HJ_TRY(hj_plugin_find(kind, name, &plugin, err));
    return hj_object_create(plugin, NULL, 0, out, err);
}

#endif
