/* Triangles by a shipped refiner, whose result is tampered with. */
#include "fault.h"

enum { ROOM = 4096 };

static hj_status tamper(const hj_cells *sound, hj_mesh **out, hj_error *err)
{
    static double points[ROOM];
    static hj_id corners[ROOM];
    static const hj_id left[] = {0, 3, 3, 6};
    memcpy(points, sound->coordinates, 2 * sound->vertex_count * sizeof *points);
    memcpy(corners, sound->corners, 3 * sound->cell_count * sizeof *corners);
    hj_group groups[2] = {sound->groups[0], sound->groups[1]};
    hj_cells cells = *sound;
    cells.coordinates = points;
    cells.corners = corners;
    cells.groups = groups;
    hj_group *side = &groups[groups[1].dim == 1];
    if (fault("shrinks")) points[0] = 0.01;
    if (fault("no side")) side->name = "another";
    if (fault("other side"))
        *side = (hj_group){.name = "side", .dim = 1, .count = 2, .items = left};
    if (fault("hanging")) { /* cut the first cell at the middle of its second edge, and no other */
        const hj_id middle = (hj_id)cells.vertex_count++;
        for (size_t d = 0; d < 2; d++)
            points[2 * (size_t)middle + d] =
                (points[2 * (size_t)corners[1] + d] + points[2 * (size_t)corners[2] + d]) / 2;
        memcpy(corners + 3 * cells.cell_count++, (hj_id[]){corners[0], middle, corners[2]},
               3 * sizeof *corners);
        corners[2] = middle;
    }
    return hj_mesh_from_cells(&cells, out, err);
}

static hj_status refine(const void *config, const hj_mesh *mesh, const bool *marked, hj_mesh **out,
                        hj_error *err)
{
    (void)config;
    static const bool last_but_one[ROOM] = {[6] = true};
    hj_object *inner;
    hj_mesh *sound = NULL;
    hj_status status = shipped("refiner", "bisection", &inner, err);
    if (status == HJ_OK)
        status = hj_mesh_refine_by(inner, mesh, fault("wrong cells") ? last_but_one : marked,
                                   &sound, err);
    if (status == HJ_OK) status = tamper(hj_mesh_describe(sound)->cells, out, err);
    hj_mesh_release(sound);
    hj_object_release(inner);
    return status;
}

/* Bisecting all cells is not to halve all edges. */
static hj_status halve(const void *config, const hj_mesh *mesh, hj_mesh **out, hj_error *err)
{
    if (!fault("bisects")) return hj_fail(err, HJ_ERR_UNSUPPORTED, "it does not halve");
    static bool all[ROOM];
    memset(all, true, sizeof all);
    return refine(config, mesh, all, out, err);
}

static const hj_refiner_ops ops = {
    .size = sizeof ops, .shapes = "triangle", .refine = refine, .halve = halve};

const hj_plugin hj_plugin_entry = {FAULTY_PLUGIN("refiner")};
