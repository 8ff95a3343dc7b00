/* Pools: each allocation is a block that points at the one before, so all can be freed at once. */
#include "internal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 }; /* in bytes, as on x86-64 */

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
