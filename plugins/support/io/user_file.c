#include "user_file.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

hj_status user_file_open(const char *path, double expansion, FILE **out, hj_error *err)
{
    struct stat about;
    if (stat(path, &about) != 0) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    if (!S_ISREG(about.st_mode))
        return hj_fail(err, HJ_ERR_IO, "it is %s",
                       S_ISDIR(about.st_mode) ? "a folder" : "not a file");
    if (about.st_size == 0) return hj_fail(err, HJ_ERR_IO, "the file is empty");
    HJ_TRY(hj_memory_require(expansion * (double)about.st_size, "reading it", err));
    *out = fopen(path, "rbe");
    return *out ? HJ_OK : hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

typedef enum { UNMARKED, UTF8, LITTLE_ENDIAN_16, BIG_ENDIAN_16 } encoding;

/* Leaves the file just after the mark. */
static encoding read_mark(FILE *file)
{
    unsigned char start[3] = {0};
    rewind(file);
    const size_t got = fread(start, 1, sizeof start, file);
    encoding found = got == 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0 ? UTF8 : UNMARKED;
    if (memcmp(start, "\xff\xfe", 2) == 0) found = LITTLE_ENDIAN_16;
    if (memcmp(start, "\xfe\xff", 2) == 0) found = BIG_ENDIAN_16;
    fseek(file, found == UNMARKED ? 0 : found == UTF8 ? 3 : 2, SEEK_SET);
    return found;
}

bool has_byte_order_mark(FILE *file)
{
    return read_mark(file) != UNMARKED;
}

static long next_unit(FILE *file, encoding wide)
{
    const int first = getc(file), second = getc(file);
    if (second == EOF) return -1;
    return wide == BIG_ENDIAN_16 ? first << 8 | second : second << 8 | first;
}

void copy_as_utf8(FILE *from, FILE *to)
{
    const encoding found = read_mark(from);
    char buffer[1 << 16];
    for (size_t got; found <= UTF8 && (got = fread(buffer, 1, sizeof buffer, from)) > 0;)
        fwrite(buffer, 1, got, to);
    for (long code; found > UTF8 && (code = next_unit(from, found)) >= 0;) {
        if (code >> 10 == 0x36)
            code = 0x10000 + ((code & 0x3ff) << 10 | (next_unit(from, found) & 0x3ff));
        int extra = (code > 0x7f) + (code > 0x7ff) + (code > 0xffff);
        putc((int)(extra ? (0xff80 >> extra & 0xff) | code >> 6 * extra : code), to);
        while (extra-- > 0) putc((int)(0x80 | (code >> 6 * extra & 0x3f)), to);
    }
}
