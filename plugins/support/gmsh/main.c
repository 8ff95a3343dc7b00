/* hjlab-gmsh, the child program that calls Gmsh; protocol.h has its arguments and its reply.
 *
 * It opens a file, meshes it if it is a script, and writes the nodes, cells and physical groups. It
 * lives for one file, so it frees next to nothing, and exits at the first error. */
#include "protocol.h"

#include <gmshc.h>
#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#define GMSH_API_NUMBER (GMSH_API_VERSION_MAJOR * 100 + GMSH_API_VERSION_MINOR)

/* A surface is planar if z varies by at most these shares of its extent and of z itself. */
static const double FLAT_IN_EXTENT = 1e-9;
static const double FLAT_IN_Z = 1e-14;

/* The coarse mesh that tells how much memory a fine one needs has this many cells along a side. */
static const double COARSE_CELLS = 50;

static const char *reply_path;
static int failed; /* where every Gmsh call puts its status */

static void put_block(FILE *reply, const void *data, uint64_t bytes)
{
    fwrite(&bytes, sizeof bytes, 1, reply);
    if (bytes) fwrite(data, 1, bytes, reply);
}

/* Reply with an error message, and exit. */
__attribute__((format(printf, 1, 2))) static _Noreturn void refuse(const char *format, ...)
{
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    FILE *reply = fopen(reply_path, "wb");
    if (reply) put_block(reply, message, strlen(message));
    _exit(reply && fclose(reply) == 0 ? 0 : 1);
}

static bool begins_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* With AbortOnError = 1 most errors leave the status at 0, and a later call may clear the last
 * message, so this follows each step. The first error in the log is the cause of the others. */
static void refuse_on_error(void)
{
    char **lines, *last;
    size_t count;
    int ignored;
    gmshLoggerGet(&lines, &count, &ignored);
    for (size_t i = 0; !ignored && i < count; i++) {
        if (begins_with(lines[i], "Error: ")) refuse("Gmsh: %s", lines[i] + strlen("Error: "));
        /* To Gmsh it is only a warning that a script cannot Include or Merge a file. */
        if (begins_with(lines[i], "Warning: Unable to open file"))
            refuse("Gmsh: %s", lines[i] + strlen("Warning: "));
    }
    gmshLoggerGetLastError(&last, &ignored);
    if (!ignored && *last) refuse("Gmsh: %s", last);
    if (failed) refuse("Gmsh failed without a message");
}

typedef struct {
    uint32_t *items;
    size_t count, capacity;
} id_list;

static void append(id_list *list, uint32_t item)
{
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        uint32_t *items = realloc(list->items, list->capacity * sizeof *items);
        if (!items) refuse("out of memory");
        list->items = items;
    }
    list->items[list->count++] = item;
}

typedef struct {
    size_t tag;
    double x[3];
} node;

typedef struct {
    int dim, tag;
    id_list items;
} group;

typedef struct {
    node *nodes; /* sorted by tag */
    size_t node_count;
    id_list corners; /* GMSH_CORNERS per cell */
    group *groups;   /* sorted by dimension and tag */
    size_t group_count;
    bool curved; /* some element has a higher order */
} model;

static int by_tag(const void *a, const void *b)
{
    const size_t first = ((const node *)a)->tag;
    const size_t second = ((const node *)b)->tag;
    return (first > second) - (first < second);
}

static void read_nodes(model *m)
{
    size_t *tags, values, parameters;
    double *x, *unused;
    gmshModelMeshGetNodes(&tags, &m->node_count, &x, &values, &unused, &parameters, -1, -1, 0, 0,
                          &failed);
    refuse_on_error();
    m->nodes = calloc(m->node_count + 1, sizeof *m->nodes);
    if (!m->nodes) refuse("out of memory");
    for (size_t i = 0; i < m->node_count; i++)
        m->nodes[i] = (node){tags[i], {x[3 * i], x[3 * i + 1], x[3 * i + 2]}};
    qsort(m->nodes, m->node_count, sizeof *m->nodes, by_tag);
}

/* Tags usually run from 1 without gaps, and then no search is needed. */
static uint32_t node_index(const model *m, size_t tag)
{
    if (tag - 1 < m->node_count && m->nodes[tag - 1].tag == tag) return (uint32_t)(tag - 1);
    const node *found = bsearch(&(node){.tag = tag}, m->nodes, m->node_count, sizeof(node), by_tag);
    if (!found) refuse("an element uses node %zu, which the file does not define", tag);
    return (uint32_t)(found - m->nodes);
}

/* A tag may be negative, to turn its entities round. */
static int by_dim_and_tag(const void *first, const void *second)
{
    const group *a = first;
    const group *b = second;
    if (a->dim != b->dim) return a->dim - b->dim;
    return (abs(a->tag) > abs(b->tag)) - (abs(a->tag) < abs(b->tag));
}

static void read_group_list(model *m)
{
    int *pairs;
    gmshModelGetPhysicalGroups(&pairs, &m->group_count, -1, &failed);
    refuse_on_error();
    m->group_count /= 2;
    m->groups = calloc(m->group_count + 1, sizeof *m->groups);
    if (!m->groups) refuse("out of memory");
    for (size_t g = 0; g < m->group_count; g++)
        m->groups[g] = (group){.dim = pairs[2 * g], .tag = pairs[2 * g + 1]};
    qsort(m->groups, m->group_count, sizeof *m->groups, by_dim_and_tag);
}

/* Append the corners of an entity's elements; cells take GMSH_CORNERS places each. */
static void read_elements(model *m, int dim, int tag, id_list *out)
{
    int *types;
    size_t type_count, **tags, *counts, **nodes, *lengths, lists;
    gmshModelMeshGetElements(&types, &type_count, &tags, &counts, &lists, &nodes, &lengths, &lists,
                             dim, tag, &failed);
    if (failed) refuse_on_error();
    for (size_t t = 0; t < type_count; t++) {
        if (dim == 3 && counts[t])
            refuse("this is a 3-D volume mesh; only planar 2-D meshes are supported");
        char *name;
        double *reference;
        size_t values;
        int its_dim, order, size, corners;
        gmshModelMeshGetElementProperties(types[t], &name, &its_dim, &order, &size, &reference,
                                          &values, &corners, &failed);
        if (failed || corners < 1 || corners > 4)
            refuse("elements of type %d are not supported", types[t]);
        m->curved |= order > 1;
        const int places = dim == 2 ? GMSH_CORNERS : corners;
        for (size_t e = 0; e < counts[t]; e++) {
            const size_t *element = nodes[t] + e * (size_t)size; /* its corners come first */
            for (int k = 0; k < places; k++)
                append(out, k < corners ? node_index(m, element[k]) : UINT32_MAX);
        }
    }
}

/* Add the elements of a point, curve or surface to its groups, and those of a surface to the cells
 * too. A group lists cells by their numbers, and anything else by its vertices. */
static void read_entity(model *m, int dim, int tag, bool grouped_only)
{
    int *physicals;
    size_t count;
    gmshModelGetPhysicalGroupsForEntity(dim, tag, &physicals, &count, &failed);
    if (failed) refuse_on_error();
    if (count == 0 && (dim < 2 || (dim == 2 && grouped_only))) return;
    id_list lower = {0}; /* the elements of a point or a curve */
    id_list *read = dim == 2 ? &m->corners : &lower;
    const size_t first = read->count;
    read_elements(m, dim, tag, read);
    for (size_t k = 0; k < count; k++) {
        const group key = {.dim = dim, .tag = physicals[k]};
        group *g = bsearch(&key, m->groups, m->group_count, sizeof key, by_dim_and_tag);
        for (size_t i = first; g && i < read->count; i += dim == 2 ? GMSH_CORNERS : 1)
            append(&g->items, dim == 2 ? (uint32_t)(i / GMSH_CORNERS) : read->items[i]);
    }
    free(lower.items);
}

/* When Gmsh saves the mesh of a script that has physical surfaces, it leaves out the surfaces in no
 * group, unless Mesh.SaveAll is set. The same is done here. */
static void read_entities(model *m, bool script)
{
    double save_all = 0;
    gmshOptionGetNumber("Mesh.SaveAll", &save_all, &failed);
    bool grouped_only = false;
    for (size_t g = 0; g < m->group_count; g++)
        grouped_only |= script && save_all == 0 && m->groups[g].dim == 2;
    int *entities; /* pairs of a dimension and a tag */
    size_t count;
    gmshModelGetEntities(&entities, &count, -1, &failed);
    for (size_t i = 0; i < count; i += 2)
        read_entity(m, entities[i], entities[i + 1], grouped_only);
    refuse_on_error();
}

static void check_planar(const model *m)
{
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < m->corners.count; i++)
        for (int d = 0; d < 3 && m->corners.items[i] != UINT32_MAX; d++) {
            low[d] = fmin(low[d], m->nodes[m->corners.items[i]].x[d]);
            high[d] = fmax(high[d], m->nodes[m->corners.items[i]].x[d]);
        }
    const double extent = fmax(high[0] - low[0], high[1] - low[1]);
    if (high[2] - low[2] > FLAT_IN_EXTENT * extent + FLAT_IN_Z * fabs(high[2]))
        refuse("the surface is not planar in x and y: z runs from %g to %g. Only 2-D meshes in a "
               "plane z = constant are supported",
               low[2], high[2]);
}

static void write_reply(const model *m)
{
    FILE *reply = fopen(reply_path, "wb");
    if (!reply) _exit(1);
    const char *note = m->curved ? "its higher-order elements are straightened: only their corners "
                                   "are used"
                                 : "";
    put_block(reply, "", 0); /* no error */
    put_block(reply, note, strlen(note));
    const uint64_t bytes = m->node_count * 2 * sizeof(double);
    fwrite(&bytes, sizeof bytes, 1, reply);
    for (size_t i = 0; i < m->node_count; i++) fwrite(m->nodes[i].x, sizeof(double), 2, reply);
    put_block(reply, m->corners.items, m->corners.count * sizeof(uint32_t));
    for (const group *g = m->groups; g < m->groups + m->group_count; g++) {
        if (g->items.count == 0) continue;
        char *name, number[16];
        gmshModelGetPhysicalName(g->dim, g->tag, &name, &failed);
        snprintf(number, sizeof number, "%d", g->tag);
        if (failed || !*name) name = number;
        put_block(reply, name, strlen(name));
        put_block(reply, &(int32_t){g->dim}, sizeof(int32_t));
        put_block(reply, g->items.items, g->items.count * sizeof(uint32_t));
    }
    if (ferror(reply) || fclose(reply) != 0) _exit(1);
}

static void set_size(double size)
{
    gmshOptionSetNumber("Mesh.MeshSizeMin", size, &failed);
    gmshOptionSetNumber("Mesh.MeshSizeMax", size, &failed);
    gmshOptionSetNumber("Mesh.MeshSizeFactor", 1, &failed);
    gmshModelMeshClear(NULL, 0, &failed);
    refuse_on_error();
}

static size_t count_cells(void)
{
    int *types;
    size_t type_count, **tags, *counts, **nodes, *lengths, lists;
    gmshModelMeshGetElements(&types, &type_count, &tags, &counts, &lists, &nodes, &lengths, &lists,
                             2, -1, &failed);
    size_t cells = 0;
    for (size_t t = 0; !failed && t < type_count; t++) cells += counts[t];
    return cells;
}

/* Refuse a size of cell for which the memory would not do. The bounding box gives a first estimate.
 * If that is too much, a coarse mesh tells how much of the box the domain fills. */
static void check_memory(double size, double available)
{
    double low[3], high[3];
    gmshModelGetBoundingBox(-1, -1, low, low + 1, low + 2, high, high + 1, high + 2, &failed);
    const double area = failed ? 0 : (high[0] - low[0]) * (high[1] - low[1]);
    const double triangle_area = sqrt(3) / 4 * size * size;
    const double filled = GMSH_BYTES_PER_TRIANGLE * area / triangle_area;
    const double coarse = sqrt(area) / COARSE_CELLS;
    if (!(filled > available && coarse > size)) return;
    set_size(coarse);
    gmshModelMeshGenerate(2, &failed);
    const double needed =
        fmin(filled, GMSH_BYTES_PER_TRIANGLE * (double)count_cells() * pow(coarse / size, 2));
    if (needed > available)
        refuse("meshing at this size needs about %.3g GB of memory, but %.3g GB are available; use "
               "a coarser mesh",
               needed / 1e9, available / 1e9);
}

static void generate(double size, double available)
{
    int *entities;
    size_t count;
    gmshModelGetEntities(&entities, &count, 3, &failed);
    if (count) refuse("this is a 3-D volume; only planar 2-D meshes are supported");
    gmshModelGetEntities(&entities, &count, 2, &failed);
    if (size > 0 && count) {
        check_memory(size, available);
        set_size(size);
    }
    const bool script_has_meshed = count_cells() > 0;
    if (!script_has_meshed) gmshModelMeshGenerate(2, &failed);
    refuse_on_error();
}

int main(int argc, char **argv)
{
    if (argc != 5) return 2;
    prctl(PR_SET_PDEATHSIG, SIGKILL); /* do not outlive the parent */
    reply_path = argv[2];
    const char *dot = strrchr(argv[1], '.');
    const bool script = !dot || strcmp(dot, ".msh") != 0;
#if GMSH_API_NUMBER >= 409
    gmshInitialize(0, NULL, 0, 0, &failed);
#else
    gmshInitialize(0, NULL, 0, &failed);
#endif
    gmshOptionSetNumber("General.Terminal", 0, &failed);
    gmshOptionSetNumber("General.AbortOnError", 1, &failed);
    gmshLoggerStart(&failed);
    gmshOpen(argv[1], &failed);
    refuse_on_error();
    if (script) generate(strtod(argv[3], NULL), strtod(argv[4], NULL));

    static model m;
    read_nodes(&m);
    read_group_list(&m);
    read_entities(&m, script);
    if (m.corners.count == 0)
        refuse("it has no triangles or quadrilaterals%s",
               script ? "; does it define a Plane Surface?"
                      : ". Once a physical group exists, Gmsh saves only what is in one: add a "
                        "Physical Surface");
    check_planar(&m);
    write_reply(&m);
    _exit(0);
}
