#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "igeskit/stl.h"
#include "tools/cli/formats.h"
#include "tools/cli/stages.h"

enum { BODY_NAME_BYTES = 48 };

static bool is_ascii, splits;

option_group stl_options = {
    .title = "STL",
    .options = (const command_option[]){
        {"ascii", 0, NULL, parse_flag, &is_ascii, "write text, not binary"},
        {"split", 0, NULL, parse_flag, &splits, "write a file for each body: OUT-1-NAME.stl and so on"},
        {0}}};

static void check_usage(const char *output)
{
    refuse_for_format("STL", (option_group *[]){&iges_options, &svg_options, NULL});
    check_stage_usage();
    if (strcmp(output, "-") != 0)
        return;
    if (splits)
        usage_error("--split cannot write to standard output");
    if (!is_ascii && isatty(STDOUT_FILENO))
        usage_error("binary STL is not written to a terminal; redirect it, or give --ascii");
}

/* The name comes from the input, so only its letters and digits reach the path. */
static bool name_body_file(const char *output, size_t number, int digits, const char *name,
                           char path[PATH_MAX])
{
    char safe[BODY_NAME_BYTES] = "";
    for (size_t i = 0; i + 1 < sizeof safe && name[i]; i++)
        safe[i] = isalnum((unsigned char)name[i]) ? name[i] : '_';
    const char *extension = find_extension(output);
    return snprintf(path, PATH_MAX, "%.*s-%0*zu%s%s%s", (int)(extension - output), output, digits, number,
                    *safe ? "-" : "", safe, extension) < PATH_MAX;
}

/* Succeeds if any file is written; the error for one that is not makes the run incomplete. */
static bool write_each_body(conversion *task, const ik_mesh *mesh, ik_stl_options options)
{
    size_t count = ik_mesh_body_count(mesh), written = 0;
    int digits = snprintf(NULL, 0, "%zu", count);
    report_begin_list(task->run->result, "outputs");
    for (; written < count; written++) {
        ik_mesh_body solid = {.size = sizeof solid};
        char path[PATH_MAX];
        if (ik_mesh_get_body(mesh, written, &solid) != IK_OK ||
            !name_body_file(task->output, written + 1, digits, solid.name, path)) {
            session_report(task->run, IK_SEVERITY_ERROR, "cannot-write", "the output's name is too long");
            break;
        }
        options.first_body = written;
        options.body_count = 1;
        options.name = *solid.name ? solid.name : task->name;
        if (!may_write(task->run, path) ||
            ik_mesh_write_stl(task->run->context, mesh, path, &options) != IK_OK)
            break;
        report_text(task->run->result, "output", path);
    }
    report_end(task->run->result);
    summarise_count(task, written, "numbered file", "numbered files");
    return written > 0;
}

static bool write_stl(conversion *task)
{
    ik_model *model = import_stage(task, false);
    /* Its pages serve again for the mesh. */
    ik_document_destroy(task->document);
    task->document = NULL;
    ik_mesh *mesh = model && healing_stage(task, model, NULL) ? meshing_stage(task, model) : NULL;
    ik_model_destroy(model);
    if (!mesh)
        return false;
    session_progress(task->run, "writing");
    ik_stl_options options = {
        .size = sizeof options, .ascii = is_ascii, .unit = task->unit, .name = task->name};
    bool succeeded = splits ? write_each_body(task, mesh, options)
                            : ik_mesh_write_stl(task->run->context, mesh, task->output, &options) == IK_OK;
    ik_mesh_destroy(mesh);
    return succeeded;
}

const output_format stl_format = {(const char *const[]){"stl", NULL}, check_usage, write_stl};
