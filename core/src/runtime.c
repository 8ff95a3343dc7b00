/* Messages, interruption, threads and the clock. */
#include "internal.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_THREADS = 1024 }; /* more is a slip of the finger, and would exhaust the stacks */

static void print_event(void *user, hj_event event, const char *text, double fraction)
{
    (void)user;
    (void)fraction;
    if (event != HJ_EVENT_PROGRESS)
        fprintf(stderr, "%s: %s\n", event == HJ_EVENT_NOTE ? "note" : "warning", text);
}

static hj_listener *current_listener = print_event;
static void *listener_user;
static atomic_bool interrupted;
static atomic_int threads;
static _Thread_local bool is_muted;

const char *hj_version(void)
{
    return HJ_VERSION;
}

void hj_listen(hj_listener *listener, void *user)
{
    current_listener = listener ? listener : print_event;
    listener_user = user;
}

HJ_PRINTF(2, 0) static void emit(hj_event event, const char *format, va_list arguments)
{
    if (is_muted) return;
    hj_error text;
    hj_format(text.message, sizeof text.message, format, arguments);
    current_listener(listener_user, event, text.message, 0);
}

void hj_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit(HJ_EVENT_NOTE, format, arguments);
    va_end(arguments);
}

void hj_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit(HJ_EVENT_WARNING, format, arguments);
    va_end(arguments);
}

bool hj_mute(bool muted)
{
    const bool before = is_muted;
    is_muted = muted;
    return before;
}

hj_status hj_poll(const char *task, double fraction, hj_error *err)
{
    if (hj_team()->serve) hj_team()->serve();
    if (interrupted) return hj_fail(err, HJ_ERR_INTERRUPTED, "interrupted");
    if (task) current_listener(listener_user, HJ_EVENT_PROGRESS, task, fraction);
    return HJ_OK;
}

void hj_progress_end(void)
{
    current_listener(listener_user, HJ_EVENT_PROGRESS, "", 1);
}

bool hj_interrupt(bool requested)
{
    const bool before = atomic_exchange(&interrupted, requested);
    if (requested) hj_write_abandon();
    return before;
}

int hj_threads(void)
{
    if (threads > 0) return threads;
    const char *asked = getenv("OMP_NUM_THREADS");
    long count = asked ? strtol(asked, NULL, 10) : 0;
    cpu_set_t cores;
    if (count < 1) count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    threads = (int)(count < MOST_THREADS ? count : MOST_THREADS);
    return threads;
}

void hj_threads_set(int count)
{
    threads = count < MOST_THREADS ? count : MOST_THREADS;
}

double hj_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
