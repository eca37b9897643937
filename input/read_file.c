/* Reads a file of any format, which is told from its content. */
#include "iges/document.h"
#include "stl/read.h"

static ik_status clear_results(const ik_context *context, ik_document **document, ik_mesh **mesh)
{
    if (!document || !mesh)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "both results are needed");
    *document = NULL;
    *mesh = NULL;
    return IK_OK;
}

static ik_status read_and_close(const ik_context *context, input_file *file, const ik_read_options *options,
                                ik_document **document, ik_mesh **mesh, ik_stl_facts *facts)
{
    ik_read_options chosen = {.size = sizeof chosen};
    if (options)
        copy_sized_struct(&chosen, options);
    bool is_stl = false;
    ik_status status = stl_read_input(context, file, chosen.unit, mesh, facts, &is_stl);
    if (status == IK_OK && !is_stl)
        status = document_read_input(context, file, options, document);
    input_file_close(file);
    return status;
}

ik_status ik_read_file(const ik_context *context, const char *path, const ik_read_options *options,
                       ik_document **document, ik_mesh **mesh, ik_stl_facts *facts)
{
    if (clear_results(context, document, mesh) != IK_OK)
        return IK_ERROR_ARGUMENT;
    if (!path)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path is needed");
    input_file file;
    ik_status status = input_file_open(context, path, &file);
    return status == IK_OK ? read_and_close(context, &file, options, document, mesh, facts) : status;
}

ik_status ik_read_memory(const ik_context *context, const void *bytes, size_t length,
                         const ik_read_options *options, ik_document **document, ik_mesh **mesh,
                         ik_stl_facts *facts)
{
    if (clear_results(context, document, mesh) != IK_OK)
        return IK_ERROR_ARGUMENT;
    if (!bytes && length)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "the bytes are null");
    input_file file;
    ik_status status = input_file_open_memory(context, bytes, length, &file);
    return status == IK_OK ? read_and_close(context, &file, options, document, mesh, facts) : status;
}
