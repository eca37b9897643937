/* Reads points from IGES, STL or a table, which is told from the content. */
#include <string.h>

#include "iges/document.h"
#include "igeskit/import.h"
#include "input/point_table.h"
#include "kernel/topology/model.h"
#include "stl/read.h"

enum { OPENING_BYTES_OF_POINTS = 1 << 16, SHORTEST_CARD = 60 };

typedef struct point_source {
    const input_file *file;
    ik_point_list_options options;
    bool is_iges;
} point_source;

/* Whether the first card of the Global section ends here: a G, and the number 1. */
static bool opens_global_section(text_span text, size_t at)
{
    enum { NUMBER_COLUMNS = 7 };
    size_t end = at + 1;
    while (end < text.length && end - at < NUMBER_COLUMNS &&
           (text.bytes[end] == ' ' || text.bytes[end] == '0'))
        end++;
    return text.bytes[at] == 'G' && end - at == NUMBER_COLUMNS && end < text.length && text.bytes[end] == '1';
}

static void look_for_cards(job *work, void *data)
{
    point_source *source = data;
    size_t size = source->file->size < OPENING_BYTES_OF_POINTS ? source->file->size : OPENING_BYTES_OF_POINTS;
    text_span text = narrow_file_text(work->scratch, (text_span){source->file->bytes, size});
    for (size_t at = SHORTEST_CARD; at < text.length && !source->is_iges; at++)
        source->is_iges = opens_global_section(text, at);
}

static void fill_from_table(job *work, ik_point_list *list, const void *data)
{
    const point_source *source = data;
    read_point_table(work, (text_span){source->file->bytes, source->file->size}, &source->options, list);
}

static void fill_from_model(job *work, ik_point_list *list, const void *data)
{
    const ik_model *model = data;
    bool has_labels = false, has_more = false;
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        const body *solid = &model->parts.items[placed->part].body;
        has_more |= solid->edges.count > 0;
        for (uint32_t k = 0; k < solid->vertices.count; k++) {
            const vertex *at = &solid->vertices.items[k];
            if (!at->attributes)
                continue;
            const char *label = attributes_title(at->attributes);
            PUSH(work->keep, list->points, transform_point(&placed->placement, at->point));
            PUSH(work->keep, list->labels, arena_copy_text(work->keep, label, strlen(label)));
            has_labels |= *label != '\0';
        }
    }
    list->labels.count *= has_labels;
    if (!list->points.count)
        job_fail(work, IK_ERROR_EMPTY, "no-points", NOWHERE,
                 "the file has no points (116, or 106 of form 1 to 3); to measure its faces, mesh it first");
    if (has_more)
        job_report(work, IK_SEVERITY_WARNING, "only-points", NOWHERE,
                   "the file has curves or faces too; only its points are read");
}

static ik_status read_iges_points(const ik_context *context, const point_source *source, ik_point_list **list)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ik_status status = document_read_input(context, source->file,
                                           &(ik_read_options){.size = sizeof(ik_read_options),
                                                              .unit = source->options.unit,
                                                              .encoding = source->options.encoding},
                                           &document);
    if (status == IK_OK)
        status = ik_model_import(
            context, document, &(ik_import_options){.size = sizeof(ik_import_options), .include_wires = true},
            &model);
    if (status == IK_OK)
        status = point_list_build(context, fill_from_model, model, list);
    ik_model_destroy(model);
    ik_document_destroy(document);
    return status;
}

static ik_status read_points(const ik_context *context, point_source *source, ik_point_list **list)
{
    const ik_point_list_options *options = &source->options;
    const uint32_t *columns = options->columns;
    bool are_distinct = columns[0] && columns[1] && columns[2] && columns[0] != columns[1] &&
                        columns[1] != columns[2] && columns[0] != columns[2];
    if ((options->unit != IK_UNIT_NONE && ik_unit_millimetres(options->unit) == 0) ||
        !strchr(".,", options->decimal_mark) || ((columns[0] | columns[1] | columns[2]) && !are_distinct))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "the unit, the columns or the decimal mark is out of range");
    if (options->encoding && !encoding_is_known(options->encoding))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option", "the encoding \"%s\" is not known",
                            options->encoding);
    ik_mesh *mesh = NULL;
    bool is_stl = false;
    ik_status status = stl_read_input(context, source->file, options->unit, &mesh, NULL, &is_stl);
    if (status == IK_OK)
        status = is_stl ? ik_point_list_of_mesh(context, mesh, list)
                        : job_run(context, NULL, look_for_cards, source);
    ik_mesh_destroy(mesh);
    if (status != IK_OK || is_stl)
        return status;
    return source->is_iges ? read_iges_points(context, source, list)
                           : point_list_build(context, fill_from_table, source, list);
}

static ik_status read_and_close(const ik_context *context, input_file *file,
                                const ik_point_list_options *options, ik_point_list **list)
{
    point_source source = {file, .options = {.size = sizeof source.options}};
    if (options)
        copy_sized_struct(&source.options, options);
    ik_status status = read_points(context, &source, list);
    input_file_close(file);
    return status;
}

ik_status ik_point_list_read_file(const ik_context *context, const char *path,
                                  const ik_point_list_options *options, ik_point_list **list)
{
    if (!path || !list)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a path and a place for the list are needed");
    input_file file;
    ik_status status = input_file_open(context, path, &file);
    return status == IK_OK ? read_and_close(context, &file, options, list) : status;
}

ik_status ik_point_list_read_memory(const ik_context *context, const void *bytes, size_t length,
                                    const ik_point_list_options *options, ik_point_list **list)
{
    if ((!bytes && length) || !list)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "the bytes or the place for the list are null");
    input_file file;
    ik_status status = input_file_open_memory(context, bytes, length, &file);
    return status == IK_OK ? read_and_close(context, &file, options, list) : status;
}
