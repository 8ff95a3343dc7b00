/* Writes the arithmetic of a tape as C, and keeps what the compiler makes of it. In that source,
 * the operand at the offset O of the area A has the pointer pA_O and the value vA_O. */
#include "machine_code.h"
#include "compiler.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_TAPES = 512,   /* that are remembered; their libraries stay loaded for good */
    LONGEST_TAPE = 1000 /* instructions; the compiler's time grows faster than their number */
};

/* The operands of an instruction, by their places in it. */
enum { RESULT = 0, FIRST_READ = 1, LAST_READ = 3 };

/* Instructions times points: the interpreter needs as long for these as the compiler does. */
static const size_t WORTH_COMPILING = 500000000;

struct machine_code {
    _Atomic(const stretch *) stretches;
    atomic_size_t work;
    atomic_bool tried;
    size_t length;
    instruction code[];
};

static _Atomic(machine_code *) known[MOST_TAPES];

#define AS_TEXT(name, formula) #formula,
static const char *const formulas[] = {ARITHMETIC(AS_TEXT)};

static bool same(operand a, operand b)
{
    return a.area == b.area && a.offset == b.offset;
}

/* Whether one of the instructions from `first` to before `end` has it among the given operands. */
static bool occurs(operand o, const instruction *first, const instruction *end, int from, int to)
{
    for (const instruction *i = first; i < end; i++)
        for (int k = from; k <= to; k++)
            if (same(i->operands[k], o)) return true;
    return false;
}

/* Whether an instruction from `first` on reads it before another overwrites it. */
static bool is_read_later(operand o, const instruction *first, const instruction *end)
{
    for (const instruction *i = first; i < end; i++) {
        if (occurs(o, i, i + 1, FIRST_READ, LAST_READ)) return true;
        if (same(i->operands[RESULT], o)) return false;
    }
    return false;
}

typedef enum { POINTERS, LOADS, STORES } pass;

/* A line for each operand of a stretch, where it first occurs. */
static void write_operands(FILE *out, pass now, const instruction *first, const instruction *end,
                           const instruction *tape_end)
{
    for (const instruction *i = first; i < end; i++)
        for (int k = LAST_READ; k >= RESULT; k--) {
            const operand o = i->operands[k];
            const bool is_done =
                occurs(o, first, i, RESULT, LAST_READ) || occurs(o, i, i + 1, k + 1, LAST_READ);
            if (is_done) continue;
            char name[32];
            snprintf(name, sizeof name, "%u_%u", o.area, o.offset);
            if (now == POINTERS && o.area == CONSTANTS)
                fprintf(out, "const double v%s = areas[%u][%u];\n", name, o.area, o.offset);
            else if (now == POINTERS)
                fprintf(out, "double *p%s = areas[%u] + %u;\n", name, o.area, o.offset);
            else if (now == LOADS && o.area != CONSTANTS)
                fprintf(out, "double v%s = p%s[i];\n", name, name);
            else if (now == STORES && occurs(o, i, end, RESULT, RESULT) &&
                     (o.area >= OUTPUTS || is_read_later(o, end, tape_end)))
                fprintf(out, "p%s[i] = v%s;\n", name, name);
        }
}

static void write_stretch(FILE *out, const instruction *first, const instruction *end,
                          const instruction *tape_end)
{
    fputs("(double *const *areas, size_t points) {\n", out);
    write_operands(out, POINTERS, first, end, tape_end);
    fprintf(out, "#pragma omp simd\nfor (size_t i = 0; i < points / %d * %d; i++) {\n", LANES,
            LANES);
    write_operands(out, LOADS, first, end, tape_end);
    for (const instruction *i = first; i < end; i++) {
        const operand *o = i->operands;
        fprintf(out, "{ const double x = v%u_%u, y = v%u_%u, z = v%u_%u; v%u_%u = %s; }\n",
                o[1].area, o[1].offset, o[2].area, o[2].offset, o[3].area, o[3].offset, o[0].area,
                o[0].offset, formulas[i->code]);
    }
    write_operands(out, STORES, first, end, tape_end);
    fputs("} }\n", out);
}

static void write_source(FILE *out, const void *context)
{
    const machine_code *self = context;
    const instruction *tape_end = self->code + self->length;
    size_t lengths[LONGEST_TAPE];
    size_t count = 0;
    fputs("typedef __SIZE_TYPE__ size_t;\n"
          "double fabs(double), sqrt(double), floor(double), ceil(double);\n",
          out);
    for (const instruction *first = self->code, *end; first < tape_end; first = end + 1) {
        for (end = first; end < tape_end && !is_call(end);) end++;
        if (end == first) continue;
        fprintf(out, "static void run%zu", count);
        write_stretch(out, first, end, tape_end);
        lengths[count++] = (size_t)(end - first);
    }
    fputs("const struct { void (*run)(double *const *, size_t); size_t length; } stretches[] = {",
          out);
    for (size_t k = 0; k < count; k++) fprintf(out, "{run%zu, %zu}, ", k, lengths[k]);
    fputs("{0}};\n", out);
}

/* Whether HJLAB_COMPILE has this value. */
static bool is_asked(const char *when)
{
    const char *asked = getenv("HJLAB_COMPILE");
    return asked && strcmp(asked, when) == 0;
}

machine_code *machine_code_find(const instruction *code, size_t length)
{
    if (length > LONGEST_TAPE || is_asked("never")) return NULL;
    for (size_t k = 0; k < MOST_TAPES; k++) {
        machine_code *self = known[k];
        if (self && self->length == length && memcmp(self->code, code, length * sizeof *code) == 0)
            return self;
        if (self) continue;
        machine_code *made = calloc(1, sizeof *made + length * sizeof *code);
        if (!made) break;
        made->length = length;
        made->work = is_asked("always") ? WORTH_COMPILING : 0;
        memcpy(made->code, code, length * sizeof *code);
        if (atomic_compare_exchange_strong(&known[k], &self, made)) return made;
        free(made);
    }
    return NULL;
}

const stretch *machine_code_use(machine_code *self, size_t points)
{
    if (!self) return NULL;
    if (!self->tried && atomic_fetch_add(&self->work, points * self->length) >= WORTH_COMPILING &&
        !atomic_exchange(&self->tried, true))
        self->stretches = compile_and_load(write_source, self, "stretches");
    return self->stretches;
}
