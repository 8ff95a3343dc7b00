/* Reading a saved solution, which may be damaged or edited, without opening any other file. */
#include "hjf.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    hid_t file;
    double file_bytes;
    double links; /* followed so far */
    dataset_list list;
    hj_status status;
    hj_error *err;
    /* Of the coefficients: */
    hj_array *slab;
    uint32_t slab_sum, stored_sum;
} reader;

#define damaged(err, ...) hj_fail(err, HJ_ERR_IO, "it is damaged: " __VA_ARGS__)

/* HDF5 trusts what it reads, so it gets only files whose structures have checksums. */
static hj_status check_start(const char *path, double *bytes, hj_error *err)
{
    static const unsigned char magic[8] = "\211HDF\r\n\032\n";
    enum { END_ADDRESS = 28 }; /* where the superblock gives the length of the file */
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
        return hj_fail(err, HJ_ERR_IO, "it is no regular file");
    FILE *file = fopen(path, "rbe");
    if (!file) return hj_fail(err, HJ_ERR_IO, "%s", strerror(errno));
    unsigned char start[END_ADDRESS + sizeof(uint64_t)] = {0};
    const size_t length = fread(start, 1, sizeof start, file);
    fclose(file);
    uint64_t end;
    memcpy(&end, start + END_ADDRESS, sizeof end);
    *bytes = (double)about.st_size;
    if (length == 0) return hj_fail(err, HJ_ERR_IO, "it is empty");
    if (memcmp(start, magic, sizeof magic) != 0)
        return hj_fail(err, HJ_ERR_IO,
                       "it is no saved solution, or is damaged: it does not begin as an HDF5 file");
    if (length == sizeof start && start[sizeof magic] < 2)
        return hj_fail(err, HJ_ERR_IO,
                       "it is an HDF5 file, but no saved solution: it has no checksums");
    if (length < sizeof start || (double)end > *bytes)
        return damaged(err, "it is cut short, at %.0f bytes", *bytes);
    return HJ_OK;
}

static bool get_attribute(hid_t owner, const char *name, uint32_t *value)
{
    const hid_t attribute = H5Aopen(owner, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const hid_t type = H5Aget_type(attribute);
    const bool read = H5Sget_simple_extent_npoints(space) == 1 &&
                      H5Tget_class(type) == H5T_INTEGER &&
                      H5Aread(attribute, H5T_NATIVE_UINT32, value) >= 0;
    hjf_close(type);
    hjf_close(space);
    hjf_close(attribute);
    return read;
}

/* Whether the data is one block of this file. Ask this first: HDF5 opens the source files of a
 * virtual dataset even to tell its shape. Only chunked data can have filters. */
static bool is_contiguous(hid_t dataset)
{
    const hid_t layout = H5Dget_create_plist(dataset);
    const bool contiguous =
        H5Pget_layout(layout) == H5D_CONTIGUOUS && H5Pget_external_count(layout) == 0;
    hjf_close(layout);
    return contiguous;
}

static bool describe(const reader *r, hid_t dataset, hid_t type, dataset_view *p)
{
    if (!is_contiguous(dataset)) return false;
    const hid_t space = H5Dget_space(dataset);
    hsize_t shape[H5S_MAX_RANK] = {0};
    p->axes = H5Sget_simple_extent_dims(space, shape, NULL);
    const bool has_values = H5Sget_simple_extent_type(space) != H5S_NULL;
    hjf_close(space);
    if (!has_values || p->axes < 0 || p->axes > HJ_MAX_DIM) return false;
    p->type = 0;
    while (p->type < DATASET_TEXT && H5Tequal(type, hjf_type(p->type)) <= 0) p->type++;
    if (p->type == DATASET_TEXT) {
        if (p->axes > 0 || H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0)
            return false;
        shape[p->axes++] = H5Tget_size(type);
    }
    double count = 1;
    for (int k = 0; k < p->axes; k++) {
        p->shape[k] = shape[k];
        count *= shape[k] ? (double)shape[k] : 1;
    }
    return count <= r->file_bytes && (double)dataset_bytes(p) <= r->file_bytes;
}

static hj_status get_dataset(reader *r, hid_t dataset, hid_t type, const char *name, hj_error *err)
{
    dataset_view p = {.name = name};
    uint32_t sum;
    if (!describe(r, dataset, type, &p) || !get_attribute(dataset, "crc32", &sum))
        return damaged(err, "%s is not as the format has it", name);
    if (strcmp(name, COEFFICIENTS) == 0) {
        if (p.type != DATASET_REAL || p.axes == 0 || dataset_count(&p) == 0)
            return damaged(err, "%s is not as the format has it", name);
        r->stored_sum = sum;
    } else {
        HJ_TRY(hj_memory_require((double)dataset_bytes(&p), "it", err));
        void *data =
            hj_pool_take(&r->list.pool, dataset_bytes(&p) + 1, 1); /* so a text always ends */
        if (!data) return hj_no_memory(err);
        if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0 ||
            crc32_z(0, data, dataset_bytes(&p)) != sum)
            return damaged(err, "the checksum of %s is wrong", name);
        p.data = data;
    }
    datasets_add(&r->list, p);
    return r->list.pool.failed ? hj_no_memory(err) : hj_poll(NULL, 0, err);
}

/* A group whose links are being followed. H5Lvisit will not do: it enters a group once, under
 * whichever of its names comes first, and that may be a name of the user's. */
typedef struct {
    reader *r;
    const char *path; /* "" for the root, else with a final slash */
    int depth;
} folder;

/* Of the format's groups: mesh/groups/K and transforms/K/options. It also ends cycles of links. */
enum { DEEPEST_GROUP = 3 };

/* A link takes more bytes than this, so a file yields more links only by naming groups again. */
enum { LEAST_LINK_BYTES = 8 };

static bool is_ours(const char *name)
{
    static const char *const groups[] = {"mesh", "field", "transforms", "figures"};
    for (size_t k = 0; k < sizeof groups / sizeof *groups; k++)
        if (strcmp(name, groups[k]) == 0) return true;
    return false;
}

static herr_t follow_link(hid_t group, const char *name, const H5L_info_t *link, void *context);

static hj_status get_group(hid_t group, folder *within, hj_error *err)
{
    /* To sort the links, HDF5 1.10 crashes on a damaged group that has more than eight. */
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, follow_link, within) < 0)
        return damaged(err, "its index cannot be read");
    return within->r->status;
}

static hj_status get_object(hid_t object, const folder *parent, hj_error *path, hj_error *err)
{
    reader *r = parent->r;
    if (object < 0) return damaged(err, "%s cannot be opened", path->message);
    if (++r->links > r->file_bytes / LEAST_LINK_BYTES)
        return damaged(err, "its groups hold each other again and again");
    if (H5Iget_type(object) == H5I_GROUP && parent->depth < DEEPEST_GROUP) {
        hj_error_append(path, "/");
        return get_group(object, &(folder){r, path->message, parent->depth + 1}, err);
    }
    if (H5Iget_type(object) != H5I_DATASET) return HJ_OK;
    const hid_t type = H5Dget_type(object);
    const hj_status status = get_dataset(r, object, type, path->message, err);
    hjf_close(type);
    return status;
}

/* What other programs add beside our groups is passed over. Only a hard link is sure to stay in
 * the file. */
static herr_t follow_link(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    const folder *parent = context;
    if (parent->depth == 0 && !is_ours(name)) return 0;
    hj_error path;
    hj_error_set(&path, "%s%s", parent->path, name);
    const bool is_plain = link->type == H5L_TYPE_HARD && !strchr(name, '/');
    const hid_t object = is_plain ? H5Oopen(group, name, H5P_DEFAULT) : -1;
    parent->r->status = get_object(object, parent, &path, parent->r->err);
    hjf_close(object);
    return parent->r->status != HJ_OK;
}

static bool basis_splits(const dataset_list *list)
{
    const dataset_view *name = datasets_find(list, "field/basis");
    const hj_plugin *plugin;
    hj_error ignored;
    return hj_team_ranks() > 1 && name && name->type == DATASET_TEXT &&
           hj_plugin_find("basis", name->data, &plugin, &ignored) == HJ_OK &&
           ((const hj_basis_ops *)plugin->ops)->splits;
}

/* Each rank reads its own rows of the coefficients, or all of them if the basis is not split. */
static hj_status get_slab(reader *r, const dataset_view *p, hj_error *err)
{
    const bool split = basis_splits(&r->list);
    const size_t rank = split ? (size_t)hj_team_rank() : 0;
    const size_t ranks = split ? (size_t)hj_team_ranks() : 1;
    const size_t width = dataset_count(p) / p->shape[0];
    const size_t most = hjf_rows_at_once(p);
    const size_t begin = p->shape[0] * rank / ranks;
    const size_t end = p->shape[0] * (rank + 1) / ranks;
    HJ_TRY(hj_memory_require(8.0 * (double)((end - begin) * width), "it", err));
    HJ_TRY(hj_array_create(NULL, (end - begin) * width, &r->slab, err));
    const hid_t dataset = H5Dopen2(r->file, p->name, H5P_DEFAULT);
    hj_status status = HJ_OK;
    for (size_t first = begin; first < end && status == HJ_OK; first += most) {
        const size_t count = end - first < most ? end - first : most;
        double *values = hj_array_values(r->slab) + (first - begin) * width;
        status = hjf_move_rows(dataset, p, first, count, values, false)
                     ? hj_poll(NULL, 0, err)
                     : damaged(err, "%s cannot be read", p->name);
        r->slab_sum =
            (uint32_t)crc32_z(r->slab_sum, (const Bytef *)values, count * width * sizeof *values);
    }
    hjf_close(dataset);
    return status;
}

static hj_status get_datasets(reader *r, const char *path, hj_error *err)
{
    HJ_TRY(check_start(path, &r->file_bytes, err));
    const hid_t access = hjf_access();
    r->file = H5Fopen(path, H5F_ACC_RDONLY, access);
    hjf_close(access);
    uint32_t version;
    const htri_t marked = H5Aexists(r->file, HJF_VERSION_NAME);
    if (marked == 0) return hj_fail(err, HJ_ERR_IO, "it is an HDF5 file, but no saved solution");
    if (!get_attribute(r->file, HJF_VERSION_NAME, &version) || version == 0)
        return damaged(err, "its header cannot be read");
    if (version > HJF_VERSION)
        return hj_fail(
            err, HJ_ERR_UNSUPPORTED,
            "it has format version %u, from a newer hjlab; this one, %s, reads up to version %d",
            version, hj_version(), HJF_VERSION);
    HJ_TRY(get_group(r->file, &(folder){.r = r, .path = ""}, err));
    const dataset_view *coefficients = datasets_find(&r->list, COEFFICIENTS);
    return coefficients ? get_slab(r, coefficients, err) : HJ_OK;
}

/* The checksum of the whole follows from that of each rank's rows. */
static hj_status join_slabs(reader *r, hj_error *err)
{
    uLong sum = r->slab_sum;
    if (basis_splits(&r->list)) {
        const size_t ranks = (size_t)hj_team_ranks();
        const size_t rank = (size_t)hj_team_rank();
        double(*sums)[2] = hj_pool_take(&r->list.pool, ranks, sizeof *sums);
        if (sums) { /* the checksum of each slab, and its bytes */
            sums[rank][0] = r->slab_sum;
            sums[rank][1] = 8.0 * (double)hj_array_count(r->slab);
        }
        HJ_TRY(hj_team_reduce(sums ? HJ_OK : hj_no_memory(err), HJ_REDUCE_SUM, (double *)sums,
                              2 * ranks, err));
        sum = 0;
        for (size_t k = 0; sums && k < ranks; k++)
            sum = crc32_combine(sum, (uLong)sums[k][0], (z_off_t)sums[k][1]);
        HJ_TRY(hj_array_join(r->slab, &r->list.coefficients, err));
    } else {
        r->list.coefficients = hj_array_retain(r->slab);
    }
    return sum == r->stored_sum ? HJ_OK : damaged(err, "the checksum of " COEFFICIENTS " is wrong");
}

hj_status hjf_read(const char *path, hj_field **out, hj_record *statistics, hj_error *err)
{
    reader r = {.file = -1, .err = err};
    hj_status status = hj_team_agree(get_datasets(&r, path, err), err);
    if (r.file >= 0) hjf_close(r.file);
    if (status == HJ_OK && r.slab) status = join_slabs(&r, err);
    if (status == HJ_OK) status = datasets_unpack(&r.list, out, statistics, err);
    hj_array_release(r.slab);
    datasets_release(&r.list);
    return status;
}
