/* VTK's XML format for unstructured grids, with its arrays in base64. */
#include "io/tessellation.h"

typedef struct {
    FILE *stream;
    uint32_t bits;
    int pending; /* bytes in `bits` */
} encoder;

/* Three bytes become four digits of six bits each. Fewer bytes are padded with "=". */
static void flush_group(encoder *e)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t bits = e->bits << 8 * (3 - e->pending);
    for (int k = 0; k < 4 && e->pending; k++)
        putc_unlocked(k <= e->pending ? digits[bits >> (18 - 6 * k) & 63] : '=', e->stream);
    e->bits = 0;
    e->pending = 0;
}

static void encode(encoder *e, const void *data, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        e->bits = e->bits << 8 | ((const unsigned char *)data)[i];
        if (++e->pending == 3) flush_group(e);
    }
}

static void begin_array(encoder *e, const char *attributes, uint64_t bytes)
{
    fprintf(e->stream, "<DataArray %s format=\"binary\">\n", attributes);
    encode(e, &bytes, sizeof bytes);
}

static void end_array(encoder *e)
{
    flush_group(e);
    fputs("\n</DataArray>\n", e->stream);
}

static void write_array(encoder *e, const char *attributes, const void *data, size_t bytes)
{
    begin_array(e, attributes, bytes);
    encode(e, data, bytes);
    end_array(e);
}

static void write_cells(encoder *e, const tessellation *t)
{
    /* VTK's numbers for a segment, a triangle, a quadrilateral and a hexahedron. */
    static const uint8_t types[] = {[2] = 3, [3] = 5, [4] = 9, [8] = 12};
    size_t total = 0;
    for (size_t cell = 0; cell < t->cell_count; cell++) total += tessellation_size(t, cell);
    begin_array(e, "type=\"Int64\" Name=\"connectivity\"", total * sizeof(int64_t));
    for (size_t i = 0; i < t->cell_count * t->stride; i++)
        if (t->corners[i] != HJ_NONE) encode(e, &(int64_t){t->corners[i]}, sizeof(int64_t));
    end_array(e);
    begin_array(e, "type=\"Int64\" Name=\"offsets\"", t->cell_count * sizeof(int64_t));
    uint64_t end = 0;
    for (size_t cell = 0; cell < t->cell_count; cell++) {
        end += tessellation_size(t, cell);
        encode(e, &end, sizeof end);
    }
    end_array(e);
    begin_array(e, "type=\"UInt8\" Name=\"types\"", t->cell_count);
    for (size_t cell = 0; cell < t->cell_count; cell++)
        encode(e, &types[tessellation_size(t, cell)], 1);
    end_array(e);
}

static void write_piece(FILE *stream, const tessellation *t)
{
    encoder e = {.stream = stream};
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%sEndian\" "
            "header_type=\"UInt64\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n",
            __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", t->point_count,
            t->cell_count);
    if (t->values) {
        fputs("<PointData Scalars=\"u\">\n", stream);
        write_array(&e, "type=\"Float64\" Name=\"u\"", t->values,
                    t->point_count * sizeof *t->values);
        fputs("</PointData>\n", stream);
    }
    fputs("<Points>\n", stream);
    write_array(&e, "type=\"Float64\" Name=\"Points\" NumberOfComponents=\"3\"", t->points,
                t->point_count * sizeof *t->points);
    fputs("</Points>\n<Cells>\n", stream);
    write_cells(&e, t);
    fputs("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
}

static hj_status write_vtu(const void *config, const hj_subject *subject, const hj_target *target,
                           hj_error *err)
{
    (void)config;
    tessellation t;
    const hj_status status = tessellate(subject, &t, err);
    if (status == HJ_OK) write_piece(target->stream, &t);
    hj_pool_release(&t.pool);
    return status;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "vtu", .write = write_vtu};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "vtk"),
                                   .doc = ".vtu for ParaView, with the point data u", .ops = &ops};
