/* Runs the C compiler as a child process, in a private folder, and loads the library it makes. */
#include "compiler.h"

#include "base/child.h"

#include <dlfcn.h>
#include <stdlib.h>

/* The longest tape takes a second or two, so a compiler that needs this long has hung. */
enum { MOST_SECONDS = 20 };

static hj_status watch(const void *unused, double seconds, hj_error *err)
{
    (void)unused;
    return seconds < MOST_SECONDS ? hj_poll(NULL, 0, err)
                                  : hj_fail(err, HJ_ERR_IO, "it is too slow");
}

static bool compile(const private_folder *folder, char *source, char *library)
{
    char *compiler = getenv("HJLAB_CC");
    /* clang-format off */
    char *const arguments[] = {
        compiler && *compiler ? compiler : "cc", "-o", library, source,
        "-O2", "-shared", "-fPIC", "-nostdlib", "-pipe",
        "-fopenmp-simd", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math",
#ifdef __x86_64__
        "-march=native", "-mprefer-vector-width=512",
#endif
        NULL};
    /* clang-format on */
    hj_error ignored;
    const child_job job = {"the compiler", arguments, folder, .watch = watch};
    return child_run(&job, &ignored) == HJ_OK;
}

const void *compile_and_load(source_writer *write_source, const void *context, const char *symbol)
{
    private_folder folder;
    hj_error ignored;
    if (private_folder_make(&folder, &ignored) != HJ_OK) return NULL;
    char source[PATH_MAX];
    char library[PATH_MAX];
    snprintf(source, sizeof source, "%s/tape.c", folder.path);
    snprintf(library, sizeof library, "%s/tape.so", folder.path);

    FILE *out = fopen(source, "we");
    if (out) write_source(out, context);
    const bool compiled = out && fclose(out) == 0 && compile(&folder, source, library);
    void *loaded = compiled ? dlopen(library, RTLD_NOW | RTLD_LOCAL) : NULL;
    private_folder_remove(&folder);
    return loaded ? dlsym(loaded, symbol) : NULL;
}
