/* The descriptor of the writer, and what reading and writing share. */
#include "hjf.h"

/* Two megabytes: enough to make a call of HDF5 worth its cost, and little beside a large field. */
enum { VALUES_AT_ONCE = 1 << 18 };

hid_t hjf_access(void)
{
    H5dont_atexit(); /* it crashes there on a file that it could not close */
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    H5PLset_loading_state(0);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_LATEST);
    H5Pset_file_locking(access, false, true);
    H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
    return access;
}

hid_t hjf_type(dataset_type type)
{
    return (hid_t[]){H5T_IEEE_F64LE, H5T_STD_I64LE, H5T_STD_U32LE, H5T_STD_U8LE}[type];
}

size_t hjf_rows_at_once(const dataset_view *p)
{
    return VALUES_AT_ONCE / (dataset_count(p) / p->shape[0]) + 1;
}

bool hjf_move_rows(hid_t dataset, const dataset_view *p, size_t first, size_t count, double *values,
                   bool writing)
{
    const hsize_t start[HJ_MAX_DIM] = {first};
    const hsize_t shape[HJ_MAX_DIM] = {count, p->shape[1], p->shape[2], p->shape[3]};
    const hid_t memory = H5Screate_simple(p->axes, shape, NULL);
    const hid_t file = H5Dget_space(dataset);
    const bool moved =
        H5Sselect_hyperslab(file, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0 &&
        (writing ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, file, H5P_DEFAULT, values)
                 : H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, file, H5P_DEFAULT, values)) >= 0;
    hjf_close(memory);
    hjf_close(file);
    return moved;
}

bool hjf_close(hid_t id)
{
    return id >= 0 && H5Idec_ref(id) >= 0;
}

static const hj_writer_ops ops = {
    .size = sizeof ops, .extensions = "hjf", .write = hjf_write, .read = hjf_read};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("writer", "hjf"),
    .doc = ".hjf: a solution with its mesh, without loss, in HDF5; hj.load reads it back",
    .ops = &ops};
