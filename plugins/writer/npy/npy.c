/* NumPy's format, version 1.0: a magic string, the version, the length of the header, the header
 * as a dictionary in Python, and then the numbers. */
#include <hjlab.h>

/* The bytes before the dictionary, and the multiple of bytes at which the numbers begin. */
enum { PREAMBLE = 10, ALIGNMENT = 64 };

/* The nodes along each axis, if all nodes form a grid with the first axis fastest; else false. */
static bool find_shape(const hj_field *u, int dim, size_t *sizes)
{
    const size_t count = hj_field_describe(u)->node_count;
    double x[HJ_MAX_DIM], other[HJ_MAX_DIM];
    size_t strides[HJ_MAX_DIM + 1] = {1};
    for (int d = 0; d < dim; d++) {
        hj_field_node(u, 0, other);
        /* An axis goes on for as long as its coordinate rises. */
        for (sizes[d] = 1; sizes[d] * strides[d] < count; sizes[d]++) {
            hj_field_node(u, sizes[d] * strides[d], x);
            if (!(x[d] > other[d])) break;
            other[d] = x[d];
        }
        strides[d + 1] = strides[d] * sizes[d];
    }
    for (size_t i = 0; i < count && strides[dim] == count; i++) {
        hj_field_node(u, i, x);
        for (int d = 0; d < dim; d++) {
            hj_field_node(u, i / strides[d] % sizes[d] * strides[d], other);
            if (x[d] != other[d]) return false;
        }
    }
    return strides[dim] == count;
}

static void write_header(FILE *stream, const size_t *shape, int rank)
{
    char text[256];
    int used = snprintf(text, sizeof text, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                        __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<');
    for (int d = 0; d < rank; d++)
        used += snprintf(text + used, sizeof text - (size_t)used, "%zu, ", shape[d]);
    const int ending = sizeof ")}\n" - 1;
    const int blocks = (PREAMBLE + used + ending + ALIGNMENT - 1) / ALIGNMENT;
    const int length = blocks * ALIGNMENT - PREAMBLE;
    fprintf(stream, "\x93NUMPY%c%c%c%c%s)}%*s\n", 1, 0, length % 256, length / 256, text,
            length - used - ending, "");
}

static hj_status write_npy(const void *config, const hj_subject *subject, const hj_target *target,
                           hj_error *err)
{
    (void)config;
    const hj_field *u = subject->field;
    if (!u)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       ".npy holds a solution; write a mesh as .csv, .msh or .vtu");
    const int dim = hj_mesh_describe(subject->mesh)->dim;
    const size_t count = hj_field_describe(u)->node_count;
    size_t sizes[HJ_MAX_DIM];
    size_t shape[HJ_MAX_DIM] = {count, (size_t)dim + 1};
    const bool on_grid = find_shape(u, dim, sizes);
    for (int d = 0; d < dim && on_grid; d++) shape[d] = sizes[dim - 1 - d];
    write_header(target->stream, shape, on_grid ? dim : 2);
    for (size_t i = 0; i < count && !ferror(target->stream); i++) {
        double row[HJ_MAX_DIM + 1];
        row[dim] = hj_field_node(u, i, row);
        fwrite(on_grid ? row + dim : row, sizeof *row, on_grid ? 1 : (size_t)dim + 1,
               target->stream);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "npy", .write = write_npy};

const hj_plugin hj_plugin_entry = {HJ_PLUGIN("writer", "npy"),
                                   .doc = ".npy for NumPy: an array [z][y][x] if the nodes form a "
                                          "grid, else a row (x, y, u) per node",
                                   .ops = &ops};
