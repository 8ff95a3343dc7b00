/* Writing a solution: each dataset with its checksum, and the version of the format. */
#include "hjf.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* More than HDF5 needs beside the data. */
enum { BYTES_PER_DATASET = 2048, BYTES_PER_FILE = 8192 };

static hj_status failure(hj_error *err)
{
    return hj_fail(err, HJ_ERR_IO, "%s", errno ? strerror(errno) : "HDF5 failed");
}

static bool put_attribute(hid_t owner, const char *name, uint32_t value)
{
    const hid_t space = H5Screate(H5S_SCALAR);
    const hid_t attribute = H5Acreate2(owner, name, H5T_STD_U32LE, space, H5P_DEFAULT, H5P_DEFAULT);
    const bool written = H5Awrite(attribute, H5T_NATIVE_UINT32, &value) >= 0;
    hjf_close(space);
    return hjf_close(attribute) && written;
}

/* A few rows at a time, since they may be on other ranks. */
static hj_status put_coefficients(dataset_list *list, const dataset_view *p, hid_t dataset,
                                  uLong *sum, hj_error *err)
{
    const size_t rows = p->shape[0];
    const size_t width = dataset_count(p) / rows;
    const size_t most = hjf_rows_at_once(p);
    double *values = hj_pool_take(&list->pool, (rows < most ? rows : most) * width, sizeof *values);
    if (!values) return hj_no_memory(err);
    for (size_t first = 0; first < rows; first += most) {
        const size_t count = rows - first < most ? rows - first : most;
        hj_array_read(list->coefficients, first * width, count * width, values);
        *sum = crc32_z(*sum, (const Bytef *)values, count * width * sizeof *values);
        errno = 0;
        if (!hjf_move_rows(dataset, p, first, count, values, true)) return failure(err);
        HJ_TRY(hj_poll(NULL, 0, err));
    }
    return HJ_OK;
}

static hj_status put_dataset(dataset_list *list, const dataset_view *p, hid_t file, hid_t links,
                             hid_t layout, hj_error *err)
{
    const bool text = p->type == DATASET_TEXT;
    const hsize_t shape[HJ_MAX_DIM] = {p->shape[0], p->shape[1], p->shape[2], p->shape[3]};
    const hid_t type = H5Tcopy(text ? H5T_C_S1 : hjf_type(p->type));
    const hid_t space = H5Screate_simple(text ? 0 : p->axes, shape, NULL);
    if (text) {
        H5Tset_size(type, p->shape[0]);
        H5Tset_cset(type, H5T_CSET_UTF8);
    }
    const hid_t dataset = H5Dcreate2(file, p->name, type, space, links, layout, H5P_DEFAULT);
    uLong sum = p->data ? crc32_z(0, p->data, dataset_bytes(p)) : 0;
    hj_status status = HJ_OK;
    if (!p->data) status = put_coefficients(list, p, dataset, &sum, err);
    else if (H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, p->data) < 0)
        status = failure(err);
    const bool marked = put_attribute(dataset, "crc32", (uint32_t)sum);
    const bool closed = hjf_close(dataset);
    hjf_close(type);
    hjf_close(space);
    return status == HJ_OK && !(marked && closed) ? failure(err) : status;
}

/* HDF5 recovers badly from a full disk, so the room is tried before it begins. */
static hj_status try_room(const dataset_list *list, int descriptor, hj_error *err)
{
    size_t bytes = BYTES_PER_FILE;
    for (size_t i = 0; i < list->count; i++)
        bytes += BYTES_PER_DATASET + dataset_bytes(&list->items[i]);
    const bool lacking = fallocate(descriptor, 0, 0, (off_t)bytes) != 0 &&
                         (errno == ENOSPC || errno == EFBIG || errno == EDQUOT);
    return lacking ? failure(err) : HJ_OK;
}

static hj_status put_datasets(dataset_list *list, const hj_target *target, hj_error *err)
{
    HJ_TRY(try_room(list, fileno(target->stream), err));
    const hid_t access = hjf_access();
    const hid_t links = H5Pcreate(H5P_LINK_CREATE);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(links, true);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    errno = 0;
    const hid_t file = H5Fcreate(target->path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hj_status status = put_attribute(file, HJF_VERSION_NAME, HJF_VERSION) ? HJ_OK : failure(err);
    for (size_t i = 0; i < list->count && status == HJ_OK; i++)
        status = put_dataset(list, &list->items[i], file, links, layout, err);
    /* A checkpoint must outlast a failure of the machine, so the file is sent to the disk now. */
    if (!(hjf_close(file) && fsync(fileno(target->stream)) == 0) && status == HJ_OK)
        status = failure(err);
    hjf_close(access);
    hjf_close(links);
    hjf_close(layout);
    return status;
}

hj_status hjf_write(const void *config, const hj_subject *subject, const hj_target *target,
                    hj_error *err)
{
    (void)config;
    if (subject->mesh && !subject->field)
        return hj_fail(err, HJ_ERR_UNSUPPORTED,
                       ".hjf holds a solution; write a mesh as .csv, .msh or .vtu");
    dataset_list list = {0};
    hj_status status = datasets_pack(&list, subject->field, subject->figures, err);
    if (status == HJ_OK) status = put_datasets(&list, target, err);
    datasets_release(&list);
    return status;
}
