/* What the targets share, and their entry: libFuzzer's, or else a main that replays files. */
#include "base/child.h"
#include "fuzz.h"

static private_folder folder;

uint8_t take_byte(input *in)
{
    if (in->size == 0) return 0;
    in->size--;
    return *in->bytes++;
}

double take_number(input *in)
{
    static const double extremes[] = {NAN,       INFINITY,  -INFINITY, 1e308,   -1e308, 1e160,
                                      1e15,      -1e9,      1e-10,     1e-160,  5e-324, -1,
                                      1 + 1e-15, 2 - 3e-10, 1.0 / 3,   4 + 1e-7};
    const uint8_t byte = take_byte(in);
    const size_t first_extreme = 256 - sizeof extremes / sizeof *extremes;
    return byte < first_extreme ? byte / 4.0 : extremes[byte - first_extreme];
}

const char *write_input(input in, const char *extension)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/input.%s", folder.path, extension);
    remove(path);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(in.bytes, 1, in.size, file) == in.size && fclose(file) == 0);
    return path;
}

static void stay_quiet(void *user, hj_event event, const char *text, double fraction)
{
    (void)user;
    (void)event;
    (void)text;
    (void)fraction;
}

static void remove_folder(void)
{
    private_folder_remove(&folder);
}

/* libFuzzer follows only the plugins that are loaded before it starts. */
HJ_API int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    static const char *const kinds[] = {"basis",   "function", "mesh",      "method", "minimizer",
                                        "problem", "refiner",  "transform", "writer"};
    (void)argc;
    (void)argv;
    hj_error err;
    hj_pool pool = {0};
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        const char **names;
        size_t count;
        const hj_plugin *plugin;
        REQUIRE(hj_plugin_list(kinds[k], &pool, &names, &count, &err) == HJ_OK);
        for (size_t i = 0; i < count; i++)
            REQUIRE(hj_plugin_find(kinds[k], names[i], &plugin, &err) == HJ_OK);
    }
    hj_pool_release(&pool);
    hj_listen(stay_quiet, NULL);
    REQUIRE(private_folder_make(&folder, &err) == HJ_OK);
    return atexit(remove_folder);
}

static bool accepts(input in, hj_error *err)
{
    err->message[0] = '\0';
    const hj_status status = fuzz_one(in, err);
    REQUIRE(status == HJ_OK || err->message[0]);
    return status == HJ_OK;
}

#ifdef FUZZING
HJ_API int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    hj_error err;
    accepts((input){bytes, size}, &err);
    return 0;
}
#else
int main(int argc, char **argv)
{
    static uint8_t bytes[1 << 20];
    LLVMFuzzerInitialize(&argc, &argv);
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        REQUIRE(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        hj_error err;
        printf("%s %s\n", argv[i], accepts((input){bytes, size}, &err) ? "accepted" : "refused");
    }
    return 0;
}
#endif
