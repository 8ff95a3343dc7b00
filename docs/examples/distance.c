/* libhjlab without Lua: the distance to the boundary of the unit square.
 *
 *     cc distance.c $(pkg-config --cflags --libs hjlab) && ./a.out */
#include <hjlab.h>

#include <stdio.h>

static hj_status make(const char *kind, const char *name, const hj_value *options, size_t count,
                      hj_object **out, hj_error *err)
{
    const hj_plugin *plugin;
    HJ_TRY(hj_plugin_find(kind, name, &plugin, err));
    return hj_object_create(plugin, options, count, out, err);
}

typedef struct {
    hj_object *eikonal, *problem, *method;
    hj_mesh *mesh;
    hj_record *stats;
    hj_field *u;
} things;

static hj_status run(things *t, hj_error *err)
{
    HJ_TRY(make("hamiltonian", "eikonal", NULL, 0, &t->eikonal, err));
    const hj_value fields[] = {{"H", HJ_VALUE_OBJECT, .object = t->eikonal},
                               {"boundary", HJ_VALUE_NUMBER, .number = 0}};
    HJ_TRY(make("problem", "stationary", fields, 2, &t->problem, err));
    HJ_TRY(make("method", "marching", NULL, 0, &t->method, err));
    HJ_TRY(
        hj_mesh_from_grid(&(hj_grid){sizeof(hj_grid), 2, {100, 100}, .to = {1, 1}}, &t->mesh, err));
    HJ_TRY(hj_record_create(&t->stats, err));
    HJ_TRY(hj_solve(hj_object_config(t->problem), t->mesh, t->method, &t->u, t->stats, err));
    double value;
    HJ_TRY(hj_field_probe(t->u, (double[]){0.25, 0.5}, &value, NULL, err));
    printf("u(0.25, 0.5) = %.4f\n", value);
    return HJ_OK;
}

int main(void)
{
    things t = {0};
    hj_error err;
    const hj_status status = run(&t, &err);
    if (status != HJ_OK) fprintf(stderr, "%s\n", err.message);
    hj_field_release(t.u);
    hj_record_release(t.stats);
    hj_mesh_release(t.mesh);
    hj_object_release(t.method);
    hj_object_release(t.problem);
    hj_object_release(t.eikonal);
    return status != HJ_OK;
}
