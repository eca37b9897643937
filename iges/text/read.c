#include "iges/placement.h"
#include "iges/text/entities.h"
#include "iges/text/header.h"

typedef struct read_request {
    const input_file *file;
    ik_read_options options;
} read_request;

void ik_read_options_init(ik_read_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void check_options(job *work, const ik_read_options *options)
{
    if (options->unit != IK_UNIT_NONE && ik_unit_millimetres(options->unit) == 0)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE, "%d is not a unit", (int)options->unit);
    if (options->encoding && !encoding_is_known(options->encoding))
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                 "the encoding \"%s\" is not known; `iconv --list` names those that are", options->encoding);
}

static void report_missing_end(job *work, const card_deck *deck, const ik_document *document)
{
    const card_section *parameters = &deck->sections[PARAMETERS];
    if (deck->sections[TERMINATE].count)
        return;
    place where = {.line = parameters->count ? card_line(parameters, parameters->count - 1) : 0};
    if (document->entities.count && LAST(document->entities).is_cut_off)
        job_report(work, IK_SEVERITY_ERROR, "cut-off", where,
                   "the file is cut off in its Parameter section; the entities before the cut are read");
    else
        job_report(work, IK_SEVERITY_WARNING, "missing-section", where, "the file has no Terminate section");
}

static void read_document(job *work, void *data)
{
    const document_builder *build = data;
    const read_request *request = build->data;
    const ik_read_options *options = &request->options;
    ik_document *document = build->document;
    check_options(work, options);
    if (options->encoding)
        document->encoding = arena_copy_text(work->keep, options->encoding, strlen(options->encoding));

    card_deck deck = split_cards(work, (text_span){request->file->bytes, request->file->size});
    bool is_utf8 = read_header(work, &deck, &document->header);
    if (options->unit != IK_UNIT_NONE)
        header_set_unit(work->keep, &document->header, options->unit);
    document->is_compressed = deck.is_compressed;
    expand_compressed_cards(work, &deck, document->header.record_delimiter);
    fill_directory_gaps(work, &deck);
    is_utf8 &= read_entities(work, &deck, request->file, document);

    report_missing_end(work, &deck, document);
    settle_legacy_instances(work, document, options->legacy_instances);
    if (!is_utf8 && !options->encoding)
        job_report(
            work, IK_SEVERITY_NOTE, "unknown-encoding", NOWHERE,
            "some text is neither ASCII nor UTF-8; with no encoding given, it is shown as Windows-1252");
}

ik_status document_read_input(const ik_context *context, const input_file *file,
                              const ik_read_options *options, ik_document **document)
{
    read_request request = {file, {.size = sizeof request.options}};
    if (options)
        copy_sized_struct(&request.options, options);
    return document_build(context, &(document_builder){.fill = read_document, .data = &request}, document);
}

ik_status ik_document_read_file(const ik_context *context, const char *path, const ik_read_options *options,
                                ik_document **document)
{
    if (!path || !document)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the path or the result is null");
    input_file file;
    ik_status status = input_file_open(context, path, &file);
    if (status != IK_OK)
        return status;
    status = document_read_input(context, &file, options, document);
    input_file_close(&file);
    return status;
}

ik_status ik_document_read_memory(const ik_context *context, const void *bytes, size_t length,
                                  const ik_read_options *options, ik_document **document)
{
    if ((!bytes && length) || !document)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the bytes or the result are null");
    input_file file;
    ik_status status = input_file_open_memory(context, bytes, length, &file);
    if (status != IK_OK)
        return status;
    status = document_read_input(context, &file, options, document);
    input_file_close(&file);
    return status;
}
