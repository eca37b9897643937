/* Reads a file of any format, which is told from its content. */
#include "iges/document.h"
#include "stl/read.h"

ik_status ik_read_file(const ik_context *context, const char *path, const ik_read_options *options,
                       ik_document **document, ik_mesh **mesh, ik_stl_facts *facts)
{
    if (!document || !mesh)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "both results are needed");
    *document = NULL;
    *mesh = NULL;
    if (!path)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a path is needed");
    ik_read_options chosen = {.size = sizeof chosen};
    if (options)
        copy_sized_struct(&chosen, options);
    input_file file;
    ik_status status = input_file_open(context, path, &file);
    if (status != IK_OK)
        return status;
    bool is_stl = false;
    status = stl_read_input(context, &file, chosen.unit, mesh, facts, &is_stl);
    if (status == IK_OK && !is_stl)
        status = document_read_input(context, &file, options, document);
    input_file_close(&file);
    return status;
}
