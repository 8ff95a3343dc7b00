/* Saved solutions. The checksums stop nearly every change to a real file, so any input that does
 * not begin like one is taken for the datasets behind them. Each is a line with its name; a byte
 * for its type, for its axes and for the length of each; and its data, with an integer in one byte.
 */
#include "fuzz.h"
#include "io/datasets.h"

static void take_dataset(input *in, dataset_list *list)
{
    char name[64] = "";
    for (size_t i = 0, c; i + 1 < sizeof name && (c = take_byte(in)) != '\n'; i++)
        name[i] = (char)c;
    dataset_view p = {name, .type = take_byte(in) % DATASET_TYPES};
    p.axes = take_byte(in) % (HJ_MAX_DIM + 1);
    for (int k = 0; k < p.axes; k++) p.shape[k] = take_byte(in);
    if (dataset_count(&p) > in->size || (p.type == DATASET_TEXT && p.axes != 1)) return;

    void *data = hj_pool_take(&list->pool, dataset_bytes(&p) + (p.type == DATASET_TEXT), 1);
    for (size_t i = 0; i < dataset_count(&p); i++) {
        if (p.type == DATASET_REAL) ((double *)data)[i] = take_number(in);
        const uint8_t byte = p.type == DATASET_REAL ? 0 : take_byte(in);
        if (p.type == DATASET_INTEGER)
            ((int64_t *)data)[i] = byte < 192 ? byte : (int64_t)((uint64_t)1 << (byte - 192));
        if (p.type == DATASET_ID) ((hj_id *)data)[i] = byte == 255 ? HJ_NONE : byte;
        if (p.type >= DATASET_FLAG) ((uint8_t *)data)[i] = byte;
    }
    hj_error err;
    if (strcmp(name, COEFFICIENTS) != 0) p.data = data;
    else if (p.type == DATASET_REAL && !list->coefficients)
        hj_array_create(data, dataset_count(&p), &list->coefficients, &err);
    datasets_add(list, p);
}

hj_status fuzz_one(input in, hj_error *err)
{
    hj_record *figures;
    HJ_TRY(hj_record_create(&figures, err));
    dataset_list list = {0};
    const bool is_file = in.size && *in.bytes == 0x89;
    while (!is_file && in.size) take_dataset(&in, &list);
    hj_field *u;
    const hj_status status = is_file ? hj_read(write_input(in, "hjf"), &u, figures, err)
                                     : datasets_unpack(&list, &u, figures, err);
    if (u) exercise_field(u);
    hj_field_release(u);
    datasets_release(&list);
    hj_record_release(figures);
    return status;
}
