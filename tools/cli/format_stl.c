#include <ctype.h>
#include <limits.h>
#include <string.h>

#include "igeskit/patches.h"
#include "igeskit/stl.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/stages.h"

enum { BODY_NAME_BYTES = 48 };

static bool splits, wants_colours, wants_materialise;

option_group stl_options = {
    .options = (const command_option[]){{"split", 0, NULL, parse_flag, &splits,
                                         "an STL for each body, OUT-1-NAME.stl, or patch, OUT-NAME.stl"},
                                        {"colours", 0, NULL, parse_flag, &wants_colours,
                                         "give binary STL the faces' colours, as VisCAM reads them"},
                                        {"materialise", 0, NULL, parse_flag, &wants_materialise,
                                         "the same, as Materialise Magics reads them"},
                                        {0}}};

/* Only text has names, and only binary has colours. */
static bool is_text(void)
{
    return text_options.given || (names_patches() && !wants_colours && !wants_materialise);
}

static ik_stl_colors colour_form(const conversion *task)
{
    if (wants_materialise)
        return IK_STL_COLORS_MATERIALISE;
    return wants_colours || (chosen_purpose() == IK_MESH_FOR_VIEW && !task->colours) ? IK_STL_COLORS_VISCAM
                                                                                     : task->colours;
}

static void check_usage(const char *output)
{
    check_meshing_usage();
    check_mesh_usage("STL", output, is_text());
    if (text_options.given && (wants_colours || wants_materialise))
        usage_error("text STL has no colours; leave out --ascii");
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

static const char *body_name(const ik_mesh *mesh, size_t index)
{
    ik_mesh_body member = {.size = sizeof member};
    return ik_mesh_get_body(mesh, index, &member) == IK_OK ? member.name : "";
}

static bool write_patch(conversion *task, const ik_mesh *pieces, const ik_stl_options *options)
{
    char path[PATH_MAX];
    const char *extension = find_extension(task->output);
    if (snprintf(path, sizeof path, "%.*s-%s%s", (int)(extension - task->output), task->output, options->name,
                 extension) >= PATH_MAX) {
        session_report(task->run, IK_SEVERITY_ERROR, "cannot-write", "the output's name is too long");
        return false;
    }
    if (!session_may_write(task->run, path) ||
        ik_mesh_write_stl(task->run->context, pieces, path, options) != IK_OK)
        return false;
    report_text(task->run->result, "output", path);
    return true;
}

/* As write_each_body. The patches were named here, so their names are safe in a path. */
static bool write_each_patch(conversion *task, ik_stl_options options)
{
    ik_mesh *pieces = NULL;
    if (ik_mesh_separate_patches(task->run->context, task->mesh, &pieces) != IK_OK)
        return false;
    size_t count = ik_mesh_body_count(pieces), written = 0;
    report_begin_list(task->run->result, "outputs");
    for (; options.first_body < count; options.first_body += options.body_count, written++) {
        options.name = body_name(pieces, options.first_body);
        options.body_count = 1;
        while (options.first_body + options.body_count < count &&
               strcmp(body_name(pieces, options.first_body + options.body_count), options.name) == 0)
            options.body_count++;
        if (!write_patch(task, pieces, &options))
            break;
    }
    report_end(task->run->result);
    summarise_count(task, written, "file", "files");
    ik_mesh_destroy(pieces);
    return written > 0;
}

static bool has_patches(const ik_mesh *mesh)
{
    ik_mesh_body first = {.size = sizeof first};
    return ik_mesh_get_body(mesh, 0, &first) == IK_OK && first.patch_count > 1;
}

static void report_losses(conversion *task)
{
    if (is_text() && task->colours)
        session_report(task->run, IK_SEVERITY_WARNING, "colours-dropped",
                       "text STL has no colours; leave out --ascii to keep them");
    if (!is_text() && has_patches(task->mesh) && !(splits && names_patches()))
        session_report(task->run, IK_SEVERITY_WARNING, "names-dropped",
                       "binary STL has no named solids; give --ascii to keep them");
}

static bool write_stl(conversion *task)
{
    if (!obtain_mesh(task, false) || !finish_mesh(task))
        return false;
    ik_stl_options options = {.size = sizeof options,
                              .ascii = is_text(),
                              .unit = task->unit,
                              .name = task->name,
                              .colors = colour_form(task),
                              .named_solids =
                                  names_patches() ||
                                  (!task->is_meshed && (!task->is_mesh_sound || has_patches(task->mesh)))};
    report_losses(task);
    if (splits && names_patches())
        return write_each_patch(task, options);
    return splits ? write_each_body(task, task->mesh, options)
                  : ik_mesh_write_stl(task->run->context, task->mesh, task->output, &options) == IK_OK;
}

const output_format stl_format = {(const char *const[]){"stl", NULL}, check_usage, write_stl};
