/* What the whole process shares: messages, interruption, threads and memory. */
#ifndef HJLAB_RUNTIME_H
#define HJLAB_RUNTIME_H

#include "base.h"

typedef enum { HJ_EVENT_NOTE, HJ_EVENT_WARNING, HJ_EVENT_PROGRESS } hj_event;

/** Receives events on the thread that called the library.
 *  @param text      the message, or the task in progress; it lasts for the call
 *  @param fraction  of the task that is done; progress ends with 1 */
typedef void hj_listener(void *user, hj_event event, const char *text, double fraction);

/** Replace the listener.
 *  @param listener  NULL restores the default, which prints all but progress to stderr
 *  @param user      handed to it with each event; it remains the caller's
 *  Threads: only while no other call of the library runs. */
HJ_API void hj_listen(hj_listener *listener, void *user);

/** Tell the user of something that leaves the result as good as it would be otherwise. The format
 *  is that of printf in the "C" locale, and needs no newline.
 *  Threads: not for worker threads. */
HJ_API void hj_note(const char *format, ...) HJ_PRINTF(1, 2);

/** The same for something that may make the result wrong. */
HJ_API void hj_warn(const char *format, ...) HJ_PRINTF(1, 2);

/** Drop this thread's notes and warnings, or pass them on again. It is for a solve that is only a
 *  step of another, and would say the same.
 *  @return whether they were dropped before; restore that afterwards */
HJ_API bool hj_mute(bool muted);

/** Report progress, look for an interruption, and answer other ranks. Every long loop calls this
 *  several times a second.
 *  @param task      what is being done; NULL to report nothing
 *  @param fraction  of it that is done, in [0, 1]
 *  @return HJ_ERR_INTERRUPTED while an interruption is requested
 *  Threads: a worker thread must pass NULL as the task. */
HJ_API hj_status hj_poll(const char *task, double fraction, hj_error *err);

/** Request that running calls stop, or withdraw the request. A request also removes the draft of a
 *  file that hj_write is writing.
 *  @return whether that was requested before
 *  Threads: any, and signal handlers. */
HJ_API bool hj_interrupt(bool requested);

/** The threads that a plugin may use: as set, else OMP_NUM_THREADS, else the available cores. That
 *  is at least 1, and at most 1024. Threads: any. */
HJ_API int hj_threads(void);

/** Set that number; one below 1 restores the default. Threads: only while no solve runs. */
HJ_API void hj_threads_set(int count);

/** Seconds on a monotonic clock, from an arbitrary start. Threads: any. */
HJ_API double hj_seconds(void);

/** The bytes that are left under the machine's, the cgroup's and the process's limits; infinite if
 *  none of them is known. It reads several files. Threads: any. */
HJ_API double hj_memory_available(void);

/** Refuse a job that needs more than that. Nothing is reserved.
 *  @param job  completes "... needs about 3 GB of memory"
 *  @return HJ_ERR_NOMEM if it does not fit; a job of under 10 MB always passes
 *  Threads: any. */
HJ_API hj_status hj_memory_require(double bytes, const char *job, hj_error *err);

/** Allocations that end together. Start from {0}, take what you need, then test `failed` once.
 *  Threads: one at a time per pool. */
typedef struct {
    void *newest;
    bool failed;
} hj_pool;

/** Take zeroed memory for `count` items of `size` bytes, aligned for any type. Even no items get an
 *  address of their own.
 *  @return NULL, with `failed` set, if memory runs out or the product overflows */
HJ_API void *hj_pool_take(hj_pool *pool, size_t count, size_t size);

/** The same, filled from `items`, which may be NULL if there are none. */
HJ_API void *hj_pool_copy(hj_pool *pool, const void *items, size_t count, size_t size);

/** The same for a text. */
HJ_API char *hj_pool_string(hj_pool *pool, const char *text);

/** Free all that was taken, and leave the pool as {0}. The pool may lie in its own memory. */
HJ_API void hj_pool_release(hj_pool *pool);

#endif
