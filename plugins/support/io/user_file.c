/* Opening the files that users name, and reading text that an editor has saved as UTF-16. */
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
    encoding found = UNMARKED;
    if (got == 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0) found = UTF8;
    if (memcmp(start, "\xff\xfe", 2) == 0) found = LITTLE_ENDIAN_16;
    if (memcmp(start, "\xfe\xff", 2) == 0) found = BIG_ENDIAN_16;
    static const long mark_bytes[] = {
        [UNMARKED] = 0, [UTF8] = 3, [LITTLE_ENDIAN_16] = 2, [BIG_ENDIAN_16] = 2};
    fseek(file, mark_bytes[found], SEEK_SET);
    return found;
}

bool has_byte_order_mark(FILE *file)
{
    return read_mark(file) != UNMARKED;
}

/* The next 16 bits of a UTF-16 file, or -1 at its end. */
static long next_unit(FILE *file, encoding order)
{
    const int first = getc(file);
    const int second = getc(file);
    if (second == EOF) return -1;
    return order == BIG_ENDIAN_16 ? first << 8 | second : second << 8 | first;
}

/* The next character, or -1. One beyond 16 bits is stored as two units with ten of its bits each,
 * of which the first begins with the bits 110110. */
static long next_character(FILE *file, encoding order)
{
    const long unit = next_unit(file, order);
    const bool begins_pair = unit >= 0xd800 && unit < 0xdc00;
    if (!begins_pair) return unit;
    return 0x10000 + ((unit & 0x3ff) << 10 | (next_unit(file, order) & 0x3ff));
}

/* The first byte tells how many follow, and each of those carries six bits. */
static void put_utf8(long character, FILE *to)
{
    static const long first_bits[] = {0x00, 0xc0, 0xe0, 0xf0};
    const int following = (character > 0x7f) + (character > 0x7ff) + (character > 0xffff);
    putc((int)(first_bits[following] | character >> 6 * following), to);
    for (int k = following - 1; k >= 0; k--) putc((int)(0x80 | (character >> 6 * k & 0x3f)), to);
}

void copy_as_utf8(FILE *from, FILE *to)
{
    const encoding found = read_mark(from);
    if (found == LITTLE_ENDIAN_16 || found == BIG_ENDIAN_16) {
        long character;
        while ((character = next_character(from, found)) >= 0) put_utf8(character, to);
    } else {
        char buffer[1 << 16];
        size_t got;
        while ((got = fread(buffer, 1, sizeof buffer, from)) > 0) fwrite(buffer, 1, got, to);
    }
}
