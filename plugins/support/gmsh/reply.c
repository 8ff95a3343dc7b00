/* Reading the child's reply; protocol.h has the format. Every length is checked against the size of
 * the file. After the first fault the reader is `damaged`, and reads nothing more. */
#include "client.h"
#include "protocol.h"

#include <string.h>

typedef struct {
    FILE *file;
    hj_pool *pool;
    size_t left; /* bytes */
    bool damaged;
} reader;

/* Read the length of the next block. It must fit in the file, and hold whole items. */
static bool read_length(reader *r, size_t item_size, uint64_t *bytes)
{
    if (r->left < sizeof *bytes || fread(bytes, sizeof *bytes, 1, r->file) != 1) return false;
    return *bytes <= r->left - sizeof *bytes && *bytes % item_size == 0;
}

/* The next block, with a zero after it so that a text ends; NULL on failure. */
static void *read_block(reader *r, size_t item_size, size_t *count)
{
    uint64_t bytes = 0;
    r->damaged = r->damaged || !read_length(r, item_size, &bytes);
    void *data = r->damaged ? NULL : hj_pool_take(r->pool, bytes + 1, 1);
    r->damaged = !data || fread(data, 1, bytes, r->file) != bytes;
    if (r->damaged) return NULL;
    r->left -= sizeof bytes + bytes;
    *count = bytes / item_size;
    return data;
}

static void read_group(reader *r, hj_group *group)
{
    size_t length;
    group->name = read_block(r, 1, &length);
    const int32_t *dim = read_block(r, sizeof *dim, &length);
    r->damaged = !dim || length != 1;
    if (r->damaged) return;
    group->dim = *dim;
    const size_t ids_per_item = *dim == 1 ? 2 : 1; /* an edge is a pair of vertices */
    group->items = read_block(r, ids_per_item * sizeof(hj_id), &group->count);
}

static void read_groups(reader *r, hj_cells *cells)
{
    hj_group *groups = NULL;
    size_t capacity = 0;
    while (r->left > 0 && !r->damaged) {
        if (!groups || cells->group_count == capacity) {
            capacity = 2 * capacity + 16;
            hj_group *more = hj_pool_take(r->pool, capacity, sizeof *more);
            r->damaged = !more;
            if (!more) return;
            if (groups) memcpy(more, groups, cells->group_count * sizeof *groups);
            groups = more;
            cells->groups = groups;
        }
        read_group(r, &groups[cells->group_count++]);
    }
}

/* Drop the fourth place if every cell is a triangle, and return the places per cell. */
static size_t pack_corners(hj_id *corners, size_t count)
{
    for (size_t cell = 0; cell < count; cell++)
        if (corners[GMSH_CORNERS * cell + 3] != HJ_NONE) return GMSH_CORNERS;
    for (size_t cell = 0; cell < count; cell++)
        memmove(corners + 3 * cell, corners + GMSH_CORNERS * cell, 3 * sizeof *corners);
    return 3;
}

hj_status gmsh_read_reply(gmsh_job *job, FILE *reply, hj_error *err)
{
    const long size = fseek(reply, 0, SEEK_END) == 0 ? ftell(reply) : -1;
    rewind(reply);
    reader r = {.file = reply, .pool = &job->pool, .left = size > 0 ? (size_t)size : 0};
    size_t length;
    const char *message = read_block(&r, 1, &length);
    if (message && *message) return hj_fail(err, HJ_ERR_ARG, "%s", message);

    hj_cells *cells = &job->cells;
    *cells = (hj_cells){sizeof *cells, .dim = 2};
    job->note = read_block(&r, 1, &length);
    job->coordinates = read_block(&r, 2 * sizeof(double), &cells->vertex_count);
    cells->coordinates = job->coordinates;
    hj_id *corners = read_block(&r, GMSH_CORNERS * sizeof *corners, &cells->cell_count);
    read_groups(&r, cells);
    if (job->pool.failed) return hj_no_memory(err);
    if (r.damaged) return hj_fail(err, HJ_ERR_IO, "the reply from Gmsh is damaged");
    cells->corners = corners;
    cells->stride = pack_corners(corners, cells->cell_count);
    return HJ_OK;
}
