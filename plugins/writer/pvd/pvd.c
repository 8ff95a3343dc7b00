/* ParaView's list of the files of a time series. */
#include <hjlab.h>

#include <string.h>

typedef struct {
    const hj_value *files, *times;
} config;

static const hj_option options[] = {{.name = "files",
                                     .type = HJ_OPTION_STRING,
                                     .offset = offsetof(config, files),
                                     .doc = "their names, from the folder of the .pvd",
                                     .depth = 1},
                                    {.name = "times",
                                     .type = HJ_OPTION_REAL,
                                     .offset = offsetof(config, times),
                                     .doc = "one per file",
                                     .depth = 1},
                                    {0}};

static hj_status write_pvd(const void *options_given, const hj_subject *subject,
                           const hj_target *target, hj_error *err)
{
    (void)subject;
    const config *self = options_given;
    if (!self->files || !self->times || self->files->count != self->times->count)
        return hj_fail(err, HJ_ERR_ARG,
                       "a .pvd lists other files; make it with snapshot = hj.series \"NAME.pvd\"");
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n",
          target->stream);
    for (size_t i = 0; i < self->files->count; i++) {
        fprintf(target->stream, "<DataSet timestep=\"%.17g\" file=\"",
                self->times->items[i].number);
        for (const char *c = self->files->items[i].string; *c; c++)
            fprintf(target->stream, strchr("<>&\"\t\r\n", *c) ? "&#%d;" : "%c", *c);
        fputs("\"/>\n", target->stream);
    }
    fputs("</Collection>\n</VTKFile>\n", target->stream);
    return HJ_OK;
}

static const hj_writer_ops ops = {.size = sizeof ops, .extensions = "pvd", .write = write_pvd};

const hj_plugin hj_plugin_entry = {
    HJ_PLUGIN("writer", "pvd"),
    .doc = ".pvd, ParaView's list of a time series; hj.series writes it", .options = options,
    .config_size = sizeof(config), .ops = &ops};
