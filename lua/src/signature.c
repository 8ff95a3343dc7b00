/* The signature of a problem on a mesh: a few numbers that tell it from another.
 *
 * Lua functions cannot be compared, so they are sampled. The values v_k of each component of the
 * problem give two numbers: the sum of w_k v_k, with scattered weights w_k in [0.5, 1.5), and its
 * scale, sqrt(n times the sum of v_k^2). Another processor may round differently, and a hash would
 * take that for another problem.
 *
 * Checkpoints store signatures, so neither the constants nor the order of the values can change. */
#include "base/numbers.h"
#include "binding.h"
#include "random.h"

#include <math.h>

/* About one point per cell is sampled, in batches, between these limits. */
enum { BATCH = 256, FEWEST_BATCHES = 4, MOST_BATCHES = 128 };

enum { OCTAVES = 16 };        /* of the sizes of u and p, centred on 1 */
enum { COUNT_MODULUS = 997 }; /* a prime, which keeps a difference of one vertex visible */

/* Beyond this a value counts by its logarithm, or it would hide the rest. */
static const double LARGE = 4;

typedef struct {
    double sum;
    double squares;
    uint64_t count;
} digest;

static void absorb(digest *d, double value)
{
    if (!isfinite(value)) value = 0;
    if (fabs(value) > LARGE) value = copysign(LARGE + log(fabs(value) / LARGE), value);
    d->sum += (0.5 + scatter(~d->count++)) * value;
    d->squares += value * value;
}

static void absorb_text(digest *d, const char *text)
{
    for (; text && *text; text++) absorb(d, *text);
}

static void put(hj_record *record, const char *name, const digest *d)
{
    hj_record_put(record, name, HJ_ENTRY_SERIES, d->sum);
    hj_record_put(record, name, HJ_ENTRY_SERIES, sqrt(d->squares * (double)d->count));
}

typedef struct {
    hj_scope scope;
    const hj_mesh_info *info;
    size_t batch_count;
    double **x; /* per batch and axis, an array */
    double **p;
    double *u;
    double *lower; /* the least corner of the mesh's bounding box */
    double *ends[2];
    hj_pool pool;
} samples;

static hj_status allocate_samples(samples *s, hj_error *err)
{
    const size_t dim = (size_t)s->info->dim;
    const size_t wanted = FEWEST_BATCHES + s->info->cell_count / BATCH;
    s->batch_count = wanted < MOST_BATCHES ? wanted : MOST_BATCHES;
    const size_t arrays = s->batch_count * dim;
    double *values = hj_pool_take(&s->pool, 2 * arrays + s->batch_count, BATCH * sizeof *values);
    s->x = hj_pool_take(&s->pool, 2 * arrays, sizeof(double *));
    s->lower = hj_pool_take(&s->pool, 3 * dim, sizeof(double));
    if (!values || !s->x || !s->lower) return hj_no_memory(err);
    for (size_t k = 0; k < 2 * arrays; k++) s->x[k] = values + k * BATCH;
    s->p = s->x + arrays;
    s->u = values + 2 * arrays * BATCH;
    s->ends[0] = s->lower + dim;
    s->ends[1] = s->lower + 2 * dim;
    if (dim > HJ_MAX_DIM) hj_mesh_vertex(s->scope.mesh, 0, s->lower);
    for (size_t a = 0; a < dim && a < HJ_MAX_DIM; a++) s->lower[a] = s->info->lower[a];
    return HJ_OK;
}

static size_t draw_below(size_t limit, uint64_t *key)
{
    return (size_t)(scatter((*key)++) * (double)limit);
}

/* Two corners of a cell. A mesh of more axes than corners are listed for is a box, so there any two
 * vertices will do. */
static void draw_ends(const samples *s, uint64_t *key)
{
    const hj_mesh *mesh = s->scope.mesh;
    if (s->info->dim > HJ_MAX_DIM) {
        for (int k = 0; k < 2; k++)
            hj_mesh_vertex(mesh, draw_below(s->info->vertex_count, key), s->ends[k]);
        return;
    }
    size_t corners[HJ_MAX_CORNERS];
    const int count = hj_mesh_corners(mesh, draw_below(s->info->cell_count, key), corners);
    for (int k = 0; k < 2; k++)
        hj_mesh_vertex(mesh, corners[draw_below((size_t)count, key)], s->ends[k]);
}

/* Points between such ends, with values and slopes of all sizes. The points go into the digest. */
static void scatter_points(const samples *s, digest *d)
{
    const size_t dim = (size_t)s->info->dim;
    uint64_t key = 0;
    for (size_t i = 0; i < s->batch_count * BATCH; i++) {
        draw_ends(s, &key);
        const double share = scatter(key++);
        const double size = ldexp(1, (int)(i % OCTAVES) - OCTAVES / 2);
        for (size_t a = 0; a < dim; a++) {
            const size_t array = i / BATCH * dim + a;
            const double x = s->ends[0][a] + share * (s->ends[1][a] - s->ends[0][a]);
            s->x[array][i % BATCH] = x;
            s->p[array][i % BATCH] = size * (2 * scatter(key++) - 1);
            absorb(d, (x - s->lower[a]) / s->info->extent);
        }
        s->u[i] = size * (2 * scatter(key++) - 1);
    }
}

static void absorb_mesh(digest *d, const samples *s)
{
    const hj_mesh_info *info = s->info;
    absorb(d, (double)info->cell_count);
    absorb(d, (double)(info->vertex_count % COUNT_MODULUS));
    for (int a = 0; a < info->dim; a++) {
        absorb(d, s->lower[a]);
        if (a >= HJ_MAX_DIM) continue; /* the points and the groups tell the rest */
        absorb(d, info->upper[a]);
        absorb(d, info->periodic[a]);
    }
    for (const hj_group *g = info->groups; g < info->groups + info->group_count; g++) {
        absorb_text(d, g->name);
        absorb(d, g->measure);
    }
}

/* A function need not be defined everywhere, so its errors are passed over. */
static hj_status absorb_function(digest *d, hj_object *function, const char *role, const samples *s,
                                 hj_error *err)
{
    if (!function) return HJ_OK;
    hj_scope scope = s->scope;
    scope.role = role;
    hj_sampler *f = NULL;
    hj_hamiltonian *h = NULL;
    hj_status status = hj_object_is(function, "hamiltonian")
                           ? hj_hamiltonian_open(function, &scope, &h, err)
                           : hj_sampler_open(function, &scope, &f, err);
    for (size_t k = 0; k < s->batch_count && (f || h) && status != HJ_ERR_NOMEM; k++) {
        const size_t first = k * (size_t)s->info->dim;
        const hj_inputs in = {.size = sizeof in,
                              .count = BATCH,
                              .t = scope.end * ((double)k + 0.5) / (double)s->batch_count,
                              .x = (const double *const *)s->x + first,
                              .u = s->u + k * BATCH,
                              .p = (const double *const *)s->p + first};
        double values[BATCH] = {0};
        const hj_outputs out = {.size = sizeof out, .value = values};
        status =
            h ? hj_hamiltonian_compute(h, &in, &out, err) : hj_sampler_compute(f, &in, &out, err);
        for (size_t i = 0; i < BATCH; i++) absorb(d, values[i]);
    }
    hj_sampler_close(f);
    hj_hamiltonian_close(h);
    return status == HJ_ERR_NOMEM ? status : hj_poll(NULL, 0, err);
}

static hj_status absorb_boundary(digest *d, const hj_problem *problem, const samples *s,
                                 hj_error *err)
{
    for (size_t k = 0; problem->boundary && k < problem->boundary->count; k++) {
        const hj_value *part = &problem->boundary->items[k];
        absorb_text(d, part->name);
        absorb(d, 1);
        HJ_TRY(absorb_function(d, part->object, "boundary", s, err));
    }
    for (size_t k = 0; k < problem->source_count; k++) {
        const hj_source *source = &problem->sources[k];
        for (int a = 0; a < source->dim; a++) absorb(d, source->x[a]);
        absorb(d, source->value);
    }
    return HJ_OK;
}

static hj_status absorb_value(digest *d, const hj_value *value, const char *role, samples *s,
                              hj_error *err);

/* Data is sampled. Any other object is known by its plugin and its settings. */
static hj_status absorb_object(digest *d, hj_object *object, const char *role, samples *s,
                               hj_error *err)
{
    if (hj_object_is(object, "function") || hj_object_is(object, "hamiltonian"))
        return absorb_function(d, object, role, s, err);
    const hj_option *options;
    HJ_TRY(hj_plugin_options(hj_object_plugin(object), &s->pool, &options, err));
    absorb_text(d, hj_object_plugin(object)->name);
    for (size_t i = 0; options[i].name; i++) {
        const hj_value *setting = hj_object_setting(object, i);
        if (setting) HJ_TRY(absorb_value(d, setting, role, s, err));
    }
    return HJ_OK;
}

static hj_status absorb_value(digest *d, const hj_value *value, const char *role, samples *s,
                              hj_error *err)
{
    absorb_text(d, value->name);
    absorb(d, value->type);
    switch (value->type) {
    case HJ_VALUE_BOOL: absorb(d, value->flag); break;
    case HJ_VALUE_NUMBER:
        absorb(d, value->number);
        absorb(d, isinf(value->number) ? copysign(1, value->number) : 0);
        break;
    case HJ_VALUE_STRING: absorb_text(d, value->string); break;
    case HJ_VALUE_OBJECT: return absorb_object(d, value->object, role, s, err);
    case HJ_VALUE_TABLE:
        absorb(d, (double)value->count);
        for (size_t i = 0; i < value->count; i++)
            HJ_TRY(absorb_value(d, &value->items[i], role, s, err));
        break;
    }
    return HJ_OK;
}

/* A plain problem has no such component. A plugin that is older than extra fields may have options
 * of its own all the same. They get another name, since its first checkpoints lack them. */
static hj_status put_extra_fields(hj_record *record, const hj_object *object, samples *s,
                                  hj_error *err)
{
    const hj_problem *problem = hj_object_config(object);
    const bool extended = problem->equation == HJ_EXTENDED;
    const hj_option *options;
    HJ_TRY(hj_plugin_options(hj_object_plugin(object), &s->pool, &options, err));
    digest d = {0};
    if (extended) absorb_text(&d, hj_problem_equation(problem));
    for (const hj_option *option = options; option->name; option++) {
        const hj_value *field = hj_problem_get(problem, option->name);
        if (field) HJ_TRY(absorb_value(&d, field, option->name, s, err));
    }
    if (d.count > 0) put(record, extended ? "fields" : "options", &d);
    return HJ_OK;
}

static hj_status sign(const hj_object *object, bool with_exact, samples *s, hj_record *record,
                      hj_error *err)
{
    const hj_problem *problem = hj_object_config(object);
    HJ_TRY(allocate_samples(s, err));
    digest mesh = {0};
    scatter_points(s, &mesh);
    absorb_mesh(&mesh, s);
    put(record, "mesh", &mesh);

    digest end = {0};
    absorb(&end, problem->time);
    put(record, "time", &end);

    const struct {
        const char *role;
        hj_object *object;
    } functions[] = {{"H", problem->hamiltonian},
                     {"initial", problem->initial},
                     {"det", problem->det},
                     {"exact", with_exact ? problem->exact : NULL}};
    for (size_t k = 0; k < sizeof functions / sizeof *functions; k++) {
        digest d = {0};
        HJ_TRY(absorb_function(&d, functions[k].object, functions[k].role, s, err));
        put(record, functions[k].role, &d);
    }

    digest boundary = {0};
    HJ_TRY(absorb_boundary(&boundary, problem, s, err));
    put(record, "boundary", &boundary);
    HJ_TRY(put_extra_fields(record, object, s, err));
    return hj_record_check(record, err);
}

static int native_signature(lua_State *L)
{
    const hj_object *object = object_check(L, 1, "problem", "hj.evolution {...}");
    const hj_problem *problem = hj_object_config(object);
    hj_mesh *mesh = handle_check(L, 2, &mesh_type);
    const bool with_exact = lua_toboolean(L, 3);
    hj_record *record = record_push(L);
    samples s = {.scope = {.size = sizeof s.scope, .mesh = mesh, .end = problem->time},
                 .info = hj_mesh_describe(mesh)};
    hj_mesh_retain(mesh); /* a callback might close it */

    /* Stored signatures are of one stream, drawn from the scenario's generator as it stands. */
    generator *random = generator_of(L);
    const generator_mark before = generator_save(random);
    const bool was_one_stream = random->one_stream;
    random->one_stream = true;
    hj_error err;
    const hj_status status = sign(object, with_exact, &s, record, &err);
    random->one_stream = was_one_stream;
    generator_restore(random, &before);

    hj_mesh_release(mesh);
    hj_pool_release(&s.pool);
    raise_unless_ok(L, status, &err);
    push_record_table(L, record);
    return 1;
}

const luaL_Reg signature_natives[] = {{"signature", native_signature}, {0}};
