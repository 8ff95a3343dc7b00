/* A few numbers that tell one problem on one mesh from another. Lua functions cannot be compared,
 * so they are sampled. Each part gives a sum with scattered weights, and its scale: another
 * processor may round differently, and a hash would take that for another problem. */
#include "base/numbers.h"
#include "binding.h"
#include "random.h"

#include <math.h>

enum { BATCH = 256, MOST_BATCHES = 128 };

typedef struct {
    double sum, squares;
    uint64_t count;
} digest;

/* Large values are tamed, or they would hide the rest. */
static void absorb(digest *d, double value)
{
    const double tame = !isfinite(value)  ? 0
                        : fabs(value) > 4 ? copysign(4 + log(fabs(value) / 4), value)
                                          : value;
    d->sum += (0.5 + scatter(~d->count++)) * tame, d->squares += tame * tame;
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
    double x[HJ_MAX_DIM][BATCH], u[BATCH], p[HJ_MAX_DIM][BATCH];
} batch;

typedef struct {
    hj_scope scope;
    size_t count;
    batch *batches;
} samples;

/* Points between two corners of a cell, and values and slopes of all sizes. */
static void scatter_points(const samples *s, digest *d)
{
    const hj_mesh_info *info = hj_mesh_describe(s->scope.mesh);
    for (uint64_t i = 0, key = 0; i < s->count * BATCH; i++) {
        batch *b = &s->batches[i / BATCH];
        size_t corners[HJ_MAX_CORNERS];
        double ends[2][HJ_MAX_DIM];
        const int count = hj_mesh_corners(
            s->scope.mesh, (size_t)(scatter(key++) * (double)info->cell_count), corners);
        for (int k = 0; k < 2; k++)
            hj_mesh_vertex(s->scope.mesh, corners[(int)(scatter(key++) * count)], ends[k]);
        const double share = scatter(key++), size = ldexp(1, (int)(i % 16) - 8);
        for (int a = 0; a < info->dim; a++) {
            b->x[a][i % BATCH] = ends[0][a] + share * (ends[1][a] - ends[0][a]);
            b->p[a][i % BATCH] = size * (2 * scatter(key++) - 1);
            absorb(d, (b->x[a][i % BATCH] - info->lower[a]) / info->extent);
        }
        b->u[i % BATCH] = size * (2 * scatter(key++) - 1);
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
    for (size_t k = 0; k < s->count && (f || h) && status != HJ_ERR_NOMEM; k++) {
        const batch *b = &s->batches[k];
        const hj_phase in = {{BATCH,
                              {b->x[0], b->x[1], b->x[2], b->x[3]},
                              scope.end * ((double)k + 0.5) / (double)s->count},
                             b->u,
                             {b->p[0], b->p[1], b->p[2], b->p[3]}};
        double values[BATCH] = {0};
        status = h ? hj_hamiltonian_eval(h, &in, &(hj_slope){.value = values}, err)
                   : hj_sampler_eval(f, &in.at, &(hj_jet){.value = values}, err);
        for (size_t i = 0; i < BATCH; i++) absorb(d, values[i]);
    }
    hj_sampler_close(f);
    hj_hamiltonian_close(h);
    return status == HJ_ERR_NOMEM ? status : hj_poll(NULL, 0, err);
}

static void describe_mesh(const hj_mesh_info *info, digest *d)
{
    absorb(d, (double)info->cell_count), absorb(d, (double)(info->vertex_count % 997));
    for (int a = 0; a < info->dim; a++)
        absorb(d, info->lower[a]), absorb(d, info->upper[a]), absorb(d, info->periodic[a]);
    for (const hj_group *g = info->groups; g < info->groups + info->group_count; g++)
        absorb_text(d, g->name), absorb(d, g->measure);
}

static hj_status describe(const hj_problem *problem, bool with_exact, const samples *s,
                          hj_record *record, hj_error *err)
{
    digest mesh = {0}, boundary = {0}, end = {0};
    scatter_points(s, &mesh);
    describe_mesh(hj_mesh_describe(s->scope.mesh), &mesh);
    put(record, "mesh", &mesh);
    absorb(&end, problem->time);
    put(record, "time", &end);
    const char *const roles[] = {"H", "initial", "det", "exact"};
    hj_object *const functions[] = {problem->hamiltonian, problem->initial, problem->det,
                                    with_exact ? problem->exact : NULL};
    for (size_t k = 0; k < 4; k++) {
        digest d = {0};
        HJ_TRY(absorb_function(&d, functions[k], roles[k], s, err));
        put(record, roles[k], &d);
    }
    for (size_t k = 0; problem->boundary && k < problem->boundary->count; k++) {
        absorb_text(&boundary, problem->boundary->items[k].name), absorb(&boundary, 1);
        HJ_TRY(absorb_function(&boundary, problem->boundary->items[k].object, "boundary", s, err));
    }
    for (const hj_source *source = problem->sources;
         source && source < problem->sources + problem->source_count; source++)
        for (int a = 0; a <= source->dim; a++)
            absorb(&boundary, a < source->dim ? source->x[a] : source->value);
    put(record, "boundary", &boundary);
    return hj_record_check(record, err);
}

static int native_signature(lua_State *L)
{
    const hj_problem *problem = hj_object_config(handle_check(L, 1, &object_type));
    hj_mesh *mesh = handle_check(L, 2, &mesh_type);
    const bool with_exact = lua_toboolean(L, 3);
    const size_t wanted = 4 + hj_mesh_describe(mesh)->cell_count / BATCH;
    samples s = {{sizeof(hj_scope), mesh, .end = problem->time},
                 .count = wanted < MOST_BATCHES ? wanted : MOST_BATCHES};
    hj_record *record = record_push(L);
    hj_pool pool = {0};
    hj_error err;
    s.batches = hj_pool_take(&pool, s.count, sizeof *s.batches);
    hj_mesh_retain(mesh); /* a callback might close it */
    /* Stored signatures are of one stream, drawn from the scenario's generator as it stands. */
    generator *random = generator_of(L);
    const generator_mark before = generator_save(random);
    const bool was_one_stream = random->one_stream;
    random->one_stream = true;
    const hj_status status =
        s.batches ? describe(problem, with_exact, &s, record, &err) : hj_no_memory(&err);
    random->one_stream = was_one_stream;
    generator_restore(random, &before);
    hj_mesh_release(mesh);
    hj_pool_release(&pool);
    raise_unless_ok(L, status, &err);
    push_record_table(L, record);
    return 1;
}

const luaL_Reg signature_natives[] = {{"signature", native_signature}, {0}};
