/* The wording of errors. */
#include "internal.h"

#include <ctype.h>
#include <string.h>
#include <threads.h>

enum { LONGEST_WORD = 63 };    /* letters beyond these are not compared */
enum { MOST_LISTED = 24 };     /* names in one message */
enum { LETTERS_PER_TYPO = 3 }; /* a word is near a name with one edit, and one more per so many */

static locale_t c_locale;

static void make_c_locale(void)
{
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t hj_c_locale(void)
{
    static once_flag once = ONCE_FLAG_INIT;
    call_once(&once, make_c_locale);
    return uselocale(c_locale);
}

void hj_format(char *buffer, size_t size, const char *format, va_list arguments)
{
    locale_t previous = hj_c_locale();
    vsnprintf(buffer, size, format, arguments);
    uselocale(previous);
}

void hj_error_set(hj_error *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    hj_format(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
}

void hj_error_append(hj_error *err, const char *format, ...)
{
    const size_t used = strlen(err->message);
    va_list arguments;
    va_start(arguments, format);
    hj_format(err->message + used, sizeof err->message - used, format, arguments);
    va_end(arguments);
}

void hj_error_prepend(hj_error *err, const char *format, ...)
{
    const hj_error rest = *err;
    va_list arguments;
    va_start(arguments, format);
    hj_format(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    hj_error_append(err, "%s", rest.message);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t length = strnlen(b, LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];
    for (size_t j = 0; j <= length; j++) row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const bool differ = tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]);
            const size_t best = least(diagonal + differ, least(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    return row[length];
}

size_t hj_nearest(const char *word, const char *const *names, size_t count, size_t *edits)
{
    size_t nearest = 0;
    *edits = SIZE_MAX;
    for (size_t i = 0; i < count; i++) {
        const size_t distance = edit_distance(word, names[i]);
        if (distance >= *edits) continue;
        *edits = distance;
        nearest = i;
    }
    return nearest;
}

void hj_error_suggest(hj_error *err, const char *word, const char *const *names, size_t count)
{
    if (count == 0) return;
    size_t edits;
    const size_t nearest = hj_nearest(word, names, count, &edits);
    if (edits < strlen(word) && edits <= 1 + strlen(word) / LETTERS_PER_TYPO)
        hj_error_append(err, "; did you mean '%s'?", names[nearest]);
    for (size_t i = 0; i < least(count, MOST_LISTED); i++)
        hj_error_append(err, "%s%s", i ? ", " : " (known: ", names[i]);
    hj_error_append(err, "%s)", count > MOST_LISTED ? ", ..." : "");
}

/* The label has room for HJ_MAX_DIM coordinates with all the digits, or for six with fewer. */
hj_label hj_point_label(int dim, const double *x)
{
    enum { ALL_DIGITS = 9, FEWER_DIGITS = 5, MOST_SHOWN = 6 };
    const int digits = dim <= HJ_MAX_DIM ? ALL_DIGITS : FEWER_DIGITS;
    hj_error text = {"("};
    for (int d = 0; d < dim && d < MOST_SHOWN; d++) /* adding 0 turns -0 into 0 */
        hj_error_append(&text, "%s%.*g", d > 0 ? ", " : "", digits, x[d] + 0.0);
    hj_error_append(&text, "%s)", dim > MOST_SHOWN ? ", ..." : "");
    hj_label label = {""};
    memcpy(label.text, text.message, sizeof label.text - 1);
    return label;
}
