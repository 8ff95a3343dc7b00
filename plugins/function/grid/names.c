/* What the names of columns say, and the option `columns`. */
#include "names.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { NAMED_AXES = 3 }; /* x, y and z */

/* The words of each meaning, with a blank before and after each. */
static const char *const WORDS[] = {
    [MEANS_EAST] = " x xcoord xpos lon long lng longitude easting distance dist offset col column ",
    [MEANS_NORTH] = " y ycoord ypos lat latitude northing row ",
    [MEANS_VERTICAL] = " z zcoord zpos depth elevation elev height altitude ",
    [MEANS_INDEX] = " id index idx fid no nr unnamed ",
    [MEANS_VALUE] = " v vp vs vel velocity speed slowness value values "};

static bool is_upper(char c)
{
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Letters beyond ASCII and digits belong to a word, so that x1 is not x. */
static bool is_in_word(char c)
{
    return is_upper(c) || is_lower(c) || is_digit(c) || (unsigned char)c > 127;
}

static meaning meaning_of_word(const char *word, size_t length)
{
    for (meaning m = 0; m < MEANS_NOTHING; m++)
        for (const char *at = WORDS[m] + 1; *at; at = strchr(at, ' ') + 1)
            if (strncasecmp(at, word, length) == 0 && at[length] == ' ') return m;
    return MEANS_NOTHING;
}

/* The first word that means anything decides, as in POINT_X, posY and v_x. */
meaning meaning_of(const char *name)
{
    while (*name) {
        size_t length = 0;
        while (is_in_word(name[length]) &&
               !(length && is_upper(name[length]) && is_lower(name[length - 1])))
            length++;
        const meaning found = length ? meaning_of_word(name, length) : MEANS_NOTHING;
        if (found != MEANS_NOTHING) return found;
        name += length ? length : 1;
    }
    return MEANS_NOTHING;
}

bool in_one_series(const char *a, const char *b)
{
    static const char NUMBER[] = "0123456789.-";
    const size_t stem = strcspn(a, NUMBER);
    if (!a[stem] || stem != strcspn(b, NUMBER) || strncmp(a, b, stem) != 0) return false;
    const size_t digits[] = {strspn(a + stem, NUMBER), strspn(b + stem, NUMBER)};
    return digits[1] > 0 && strcmp(a + stem + digits[0], b + stem + digits[1]) == 0;
}

size_t count_coordinates(const column_names *names)
{
    size_t count = 0;
    for (size_t k = 0; k < names->count; k++) count += is_coordinate(meaning_of(names->list[k]));
    return count;
}

size_t column_of_axis(const column_names *names, int axis)
{
    for (size_t k = 0; k < names->count && axis < NAMED_AXES; k++) {
        const char *name = names->list[k];
        const bool has_letter = *name == "xyz"[axis] || *name == "XYZ"[axis];
        if (has_letter && (!name[1] || strchr(" ([_", name[1]))) return k;
    }
    return SIZE_MAX;
}

/* A lone name or number is a list of one. */
static size_t wanted_count(const settings *given)
{
    if (!given->columns) return 0;
    return given->columns->type == HJ_VALUE_TABLE ? given->columns->count : 1;
}

static const hj_value *wanted_item(const settings *given, size_t k)
{
    return given->columns->type == HJ_VALUE_TABLE ? &given->columns->items[k] : given->columns;
}

const char *first_wanted_name(const settings *given)
{
    for (size_t k = 0; k < wanted_count(given); k++)
        if (wanted_item(given, k)->type == HJ_VALUE_STRING) return wanted_item(given, k)->string;
    return NULL;
}

/* From the best match to the worst. */
typedef enum { SAME, SAME_BUT_FOR_CASE, SAME_BUT_FOR_UNIT, DIFFERENT } likeness;

static likeness compare_names(const char *name, const char *wanted)
{
    const size_t length = strlen(wanted);
    if (strncasecmp(name, wanted, length) != 0) return DIFFERENT;
    if (!name[length]) return strcmp(name, wanted) == 0 ? SAME : SAME_BUT_FOR_CASE;
    const char next = name[length + strspn(name + length, " ")];
    return next == '(' || next == '[' ? SAME_BUT_FOR_UNIT : DIFFERENT;
}

bool has_name(const column_names *names, const char *wanted)
{
    for (size_t k = 0; k < names->count; k++)
        if (compare_names(names->list[k], wanted) != DIFFERENT) return true;
    return false;
}

/* Whether `columns = { "name" }` is Lua, and finds this column alone. */
static bool can_be_called_by_name(const column_names *names, size_t place)
{
    enum { LONGEST_SHOWN = 40 };
    if (place >= names->count) return false;
    const char *name = names->list[place];
    for (size_t k = 0; k < names->count; k++)
        if (k != place && strcmp(names->list[k], name) == 0) return false;
    for (const char *c = name; *c; c++)
        if (*c < ' ' || *c > '~' || *c == '"' || *c == '\\') return false;
    return *name && strlen(name) <= LONGEST_SHOWN;
}

void append_columns(hj_error *err, const column_names *names, const size_t *places, size_t count)
{
    bool by_name = true;
    for (size_t k = 0; k < count; k++) by_name = by_name && can_be_called_by_name(names, places[k]);
    hj_error_append(err, "columns = {");
    for (size_t k = 0; k < count; k++) {
        if (by_name) hj_error_append(err, "%s \"%s\"", k ? "," : "", names->list[places[k]]);
        else hj_error_append(err, "%s %zu", k ? "," : "", places[k] + 1);
    }
    hj_error_append(err, " }");
}

/* The column whose name matches best. Two that match equally well are an error. */
static hj_status find_name(const column_names *names, const char *wanted, size_t *place,
                           hj_error *err)
{
    if (names->count == 0)
        return hj_fail(err, HJ_ERR_ARG,
                       "no header names each of its columns, so '%s' cannot be found; give columns "
                       "by their numbers, from 1",
                       wanted);
    likeness best = DIFFERENT;
    size_t second = SIZE_MAX;
    for (size_t k = 0; k < names->count; k++) {
        const likeness found = compare_names(names->list[k], wanted);
        if (found == best) second = k;
        if (found >= best) continue;
        best = found;
        *place = k;
        second = SIZE_MAX;
    }
    if (best == DIFFERENT) {
        hj_error_set(err, "it has no column '%s'", wanted);
        hj_error_suggest(err, wanted, names->list, names->count);
        return HJ_ERR_ARG;
    }
    if (second == SIZE_MAX) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "columns %zu and %zu are both called '%s'; give the number of the one you mean",
                   *place + 1, second + 1, wanted);
}

static hj_status find_column(const hj_value *item, bool in_list, const column_names *names,
                             size_t width, size_t *place, hj_error *err)
{
    if (in_list && item->name)
        return hj_fail(err, HJ_ERR_ARG,
                       "columns must be a list, such as { \"x\", \"y\", \"vp\" }, but has the key "
                       "'%s'",
                       item->name);
    if (item->type == HJ_VALUE_STRING) return find_name(names, item->string, place, err);
    if (item->type != HJ_VALUE_NUMBER)
        return hj_fail(err, HJ_ERR_ARG, "columns must hold names or numbers");
    if (!(item->number >= 1 && item->number <= (double)width) ||
        item->number != floor(item->number))
        return hj_fail(err, HJ_ERR_ARG, "it has no column %g; its columns are 1 to %zu",
                       item->number, width);
    *place = (size_t)item->number - 1;
    return HJ_OK;
}

/* Put the columns that are called x, y and z before a lone column of values. A coordinate by any
 * other name would be left out, so there must be none. */
static hj_status add_axes(const column_names *names, size_t *places, size_t *count, hj_error *err)
{
    const size_t value = places[0];
    size_t axes = 0;
    for (int axis = 0; axis < NAMED_AXES; axis++) {
        const size_t place = column_of_axis(names, axis);
        if (place != SIZE_MAX && place != value) places[axes++] = place;
    }
    places[axes] = value;
    *count = axes + 1;
    const bool value_counted =
        value < names->count && is_coordinate(meaning_of(names->list[value]));
    if (axes > 0 && axes + value_counted == count_coordinates(names)) return HJ_OK;
    return hj_fail(err, HJ_ERR_ARG,
                   "columns names the values, but not their coordinates; list those first, or give "
                   "layout = \"yx\" for evenly spaced values");
}

hj_status choose_columns(const settings *given, const column_names *names, size_t width,
                         hj_pool *pool, size_t **places, size_t *count, hj_error *err)
{
    *count = wanted_count(given);
    if (*count == 0) return hj_fail(err, HJ_ERR_ARG, "columns is empty");
    if (given->row_labels == LABELS_POSITIONS || given->column_labels == LABELS_POSITIONS)
        return hj_fail(err, HJ_ERR_ARG, "columns cannot go with labels that are positions");
    if (*count > HJ_MAX_DIM + 1 && !wants_array(given))
        return hj_fail(err, HJ_ERR_ARG,
                       "columns lists %zu, but a point has at most %d coordinates and a value; for "
                       "the columns of an array, give layout = \"yx\"",
                       *count, HJ_MAX_DIM);
    *places = hj_pool_take(pool, *count + NAMED_AXES, sizeof **places);
    bool *taken = hj_pool_take(pool, width, sizeof *taken);
    if (!*places || !taken) return hj_no_memory(err);
    for (size_t k = 0; k < *count; k++) {
        const hj_value *item = wanted_item(given, k);
        size_t *place = *places + k;
        HJ_TRY(find_column(item, item != given->columns, names, width, place, err));
        if (taken[*place])
            return hj_fail(err, HJ_ERR_ARG, "columns lists column %zu twice", *place + 1);
        taken[*place] = true;
    }
    return *count == 1 && !wants_array(given) ? add_axes(names, *places, count, err) : HJ_OK;
}
