/* TAP for the C suites: a test is a function, and fails at its first false CHECK. */
#ifndef TESTS_TAP_H
#define TESTS_TAP_H

#include <hjlab.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool tap_failed;
static hj_error err;

#define TAP_UNLESS(condition, ...)                                                                 \
    do {                                                                                           \
        if (condition) break;                                                                      \
        printf("# %s:%d: ", __FILE__, __LINE__);                                                   \
        printf(__VA_ARGS__);                                                                       \
        putchar('\n');                                                                             \
        tap_failed = true;                                                                         \
        return;                                                                                    \
    } while (0)

#define CHECK(condition) TAP_UNLESS(condition, "%s", #condition)
#define CHECK_OK(call) TAP_UNLESS((call) == HJ_OK, "%s", err.message)
#define CHECK_FAILS(call, words)                                                                   \
    TAP_UNLESS((call) != HJ_OK && strstr(err.message, words), "%s", err.message)
#define CHECK_NEAR(got, wanted, tolerance)                                                         \
    TAP_UNLESS(fabs((got) - (wanted)) <= (tolerance), "%s is %.17g, not %.17g", #got,              \
               (double)(got), (double)(wanted))

typedef struct {
    const char *name;
    void (*run)(void);
} tap_test;

#define TEST(function)                                                                             \
    {                                                                                              \
        .name = #function, .run = (function)                                                       \
    }

static inline int tap_run(const tap_test *tests, size_t count)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("1..%zu\n", count);
    for (size_t i = 0; i < count; i++) {
        tap_failed = false;
        tests[i].run();
        printf("%sok %zu - %s\n", tap_failed ? "not " : "", i + 1, tests[i].name);
    }
    return 0;
}

#define TAP_MAIN(...)                                                                              \
    int main(void)                                                                                 \
    {                                                                                              \
        static const tap_test tests[] = {__VA_ARGS__};                                             \
        return tap_run(tests, sizeof tests / sizeof *tests);                                       \
    }

/** Uniform in [0, 1), the same in every run. */
static inline double seeded(void)
{
    static uint64_t state = 2008;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (double)(state >> 11) * 0x1p-53;
}

static inline hj_status make(const char *kind, const char *name, const hj_value *settings,
                             size_t count, hj_object **out)
{
    const hj_plugin *plugin;
    HJ_TRY(hj_plugin_find(kind, name, &plugin, &err));
    return hj_object_create(plugin, settings, count, out, &err);
}

#endif
