/* Pools, and the memory that is left. */
#include "internal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { HUGE_PAGE = 2 << 20 };

typedef union block {
    union block *older;
    max_align_t alignment;
} block;

void *hj_pool_take(hj_pool *pool, size_t count, size_t size)
{
    const bool fits = size == 0 || count <= (SIZE_MAX / 2) / size;
    block *taken = fits ? calloc(1, sizeof *taken + count * size) : NULL;
    if (!taken) {
        pool->failed = true;
        return NULL;
    }
    /* Solvers stride through large arrays, and small pages would then cost a miss on each step. */
    const size_t skipped = -(uintptr_t)taken % HUGE_PAGE;
    if (count * size > 2 * (size_t)HUGE_PAGE)
        madvise((char *)taken + skipped, (count * size - skipped) / HUGE_PAGE * HUGE_PAGE,
                MADV_HUGEPAGE);
    taken->older = pool->newest;
    pool->newest = taken;
    return taken + 1;
}

void *hj_pool_copy(hj_pool *pool, const void *items, size_t count, size_t size)
{
    void *copy = hj_pool_take(pool, count, size);
    if (copy && count) memcpy(copy, items, count * size);
    return copy;
}

char *hj_pool_string(hj_pool *pool, const char *text)
{
    return hj_pool_copy(pool, text, strlen(text) + 1, 1);
}

void hj_pool_release(hj_pool *pool)
{
    block *next = pool->newest;
    *pool = (hj_pool){0}; /* first, since the pool may live in one of its own blocks */
    while (next) {
        block *older = next->older;
        free(next);
        next = older;
    }
}

void hj_sized_copy(void *to, size_t size, const void *from)
{
    const size_t given = *(const size_t *)from;
    memset(to, 0, size);
    memcpy(to, from, given < size ? given : size);
    *(size_t *)to = size;
}

/* The number after `key` at the start of a line; NaN if there is none, which fmin ignores. */
static double read_figure(const char *path, const char *key)
{
    double figure = NAN;
    FILE *file = fopen(path, "re");
    if (!file) return figure;
    char line[256];
    while (isnan(figure) && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0) continue;
        char *end;
        const double value = (double)strtoull(line + strlen(key), &end, 10);
        if (end != line + strlen(key)) figure = value;
    }
    fclose(file);
    return figure;
}

static double memory_left(void)
{
    const double resident = 1024 * read_figure("/proc/self/status", "VmRSS:");
    double left = fmin(INFINITY, 1024 * read_figure("/proc/meminfo", "MemAvailable:"));
    left = fmin(left, read_figure("/sys/fs/cgroup/memory.max", "") - resident);
    left = fmin(left, read_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", "") - resident);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        left =
            fmin(left, (double)limit.rlim_cur - 1024 * read_figure("/proc/self/status", "VmSize:"));
    return fmax(left, 0);
}

hj_status hj_memory_require(double bytes, const char *job, hj_error *err)
{
    if (bytes < 1e7) return HJ_OK; /* not worth reading four files for */
    const double left = memory_left();
    if (bytes <= left) return HJ_OK;
    return hj_fail(
        err, HJ_ERR_NOMEM,
        "%s needs about %.3g GB of memory, but %.3g GB are available; use a coarser mesh", job,
        bytes / 1e9, left / 1e9);
}
