/* The memory that is left: on the machine, in the process's cgroups, and under its own limits. */
#include "internal.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static const double KILOBYTE = 1024; /* the unit of the files in /proc */
static const double GIGABYTE = 1e9;

/* The first version of cgroups writes a limit of nearly 2^63 for none. */
static const double NO_LIMIT = 0x1p62;

/* A smaller job is not worth reading files for. */
static const double SMALL_JOB_BYTES = 1e7;

/* The number after `key` at the start of a line; NaN if there is none, which fmin ignores. */
static double read_number(const char *path, const char *key)
{
    double number = NAN;
    FILE *file = fopen(path, "re");
    if (!file) return number;
    char line[256];
    while (isnan(number) && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0) continue;
        char *end;
        const double value = (double)strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key)) number = value;
    }
    fclose(file);
    return number;
}

/* The files of one version of cgroups. What they hold beyond `used` is cache, and gives way. */
typedef struct {
    const char *mount;
    const char *limit;
    const char *used; /* the key of a line in memory.stat */
} hierarchy;

/* The least room in a group and in those above it. In a container the first of these may be
 * missing. */
static double room_up_from(const char *root, const hierarchy *h, char *group)
{
    double room = INFINITY;
    for (char *cut = strchr(group, '\0'); cut; cut = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *cut = '\0';
        snprintf(path, sizeof path, "%s%s%s/%s", root, h->mount, group, h->limit);
        const double limit = read_number(path, "");
        if (!(limit < NO_LIMIT)) continue;
        snprintf(path, sizeof path, "%s%s%s/memory.stat", root, h->mount, group);
        room = fmin(room, limit - fmax(read_number(path, h->used), 0));
    }
    return room;
}

/* @param membership  a file with lines of the form "NUMBER:CONTROLLERS:GROUP" */
static double cgroup_room(const char *membership, const char *root)
{
    static const hierarchy first = {"/memory", "memory.limit_in_bytes", "total_rss "};
    static const hierarchy second = {"", "memory.max", "anon "};
    double room = INFINITY;
    FILE *file = fopen(membership, "re");
    if (!file) return room;
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        char *group = strsep(&rest, "\n");
        if (group && (!*controllers || strstr(controllers, "memory")))
            room = fmin(room, room_up_from(root, *controllers ? &first : &second, group));
    }
    fclose(file);
    return room;
}

static double room_under(struct rlimit limit, const char *used)
{
    if (limit.rlim_cur == RLIM_INFINITY) return INFINITY;
    return (double)limit.rlim_cur - KILOBYTE * read_number("/proc/self/status", used);
}

double hj_memory_available(void)
{
    const double shared = fmin(KILOBYTE * read_number("/proc/meminfo", "MemAvailable:"),
                               cgroup_room("/proc/self/cgroup", "/sys/fs/cgroup"));
    struct rlimit addresses = {.rlim_cur = RLIM_INFINITY};
    struct rlimit data = {.rlim_cur = RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &addresses);
    getrlimit(RLIMIT_DATA, &data);
    const double own = fmin(room_under(addresses, "VmSize:"), room_under(data, "VmData:"));
    return fmax(fmin(shared, own), 0);
}

hj_status hj_memory_require(double bytes, const char *job, hj_error *err)
{
    if (bytes < SMALL_JOB_BYTES) return HJ_OK;
    const double left = hj_memory_available();
    if (bytes <= left) return HJ_OK;
    return hj_fail(
        err, HJ_ERR_NOMEM,
        "%s needs about %.3g GB of memory, but %.3g GB are available; use a coarser mesh", job,
        bytes / GIGABYTE, left / GIGABYTE);
}
