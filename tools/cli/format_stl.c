#include <ctype.h>
#include <limits.h>
#include <string.h>

#include "igeskit/stl.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/stages.h"

enum { BODY_NAME_BYTES = 48 };

static bool splits;

option_group stl_options = {
    .options = (const command_option[]){
        {"split", 0, NULL, parse_flag, &splits, "write an STL for each body: OUT-1-NAME.stl and so on"},
        {0}}};

static void check_usage(const char *output)
{
    check_mesh_usage("STL", output, false);
    if (splits && strcmp(output, "-") == 0)
        usage_error("--split cannot write to standard output");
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
        if (!session_may_write(task->run, path) ||
            ik_mesh_write_stl(task->run->context, mesh, path, &options) != IK_OK)
            break;
        report_text(task->run->result, "output", path);
    }
    report_end(task->run->result);
    summarise_count(task, written, "numbered file", "numbered files");
    return written > 0;
}

static bool has_patches(const ik_mesh *mesh)
{
    ik_mesh_body first = {.size = sizeof first};
    return ik_mesh_get_body(mesh, 0, &first) == IK_OK && first.patch_count > 1;
}

static void report_losses(conversion *task, bool is_text)
{
    if (is_text && task->colours)
        session_report(task->run, IK_SEVERITY_WARNING, "colours-dropped",
                       "text STL has no colours; leave out --ascii to keep them");
    if (!is_text && has_patches(task->mesh))
        session_report(task->run, IK_SEVERITY_WARNING, "names-dropped",
                       "binary STL has no named solids; give --ascii to keep them");
}

static bool write_stl(conversion *task)
{
    if (!obtain_mesh(task, false) || !finish_mesh(task))
        return false;
    ik_stl_options options = {.size = sizeof options,
                              .ascii = text_options.given,
                              .unit = task->unit,
                              .name = task->name,
                              .colors = task->colours,
                              .named_solids =
                                  !task->is_meshed && (!task->is_mesh_sound || has_patches(task->mesh))};
    report_losses(task, options.ascii);
    return splits ? write_each_body(task, task->mesh, options)
                  : ik_mesh_write_stl(task->run->context, task->mesh, task->output, &options) == IK_OK;
}

const output_format stl_format = {(const char *const[]){"stl", NULL}, check_usage, write_stl};
