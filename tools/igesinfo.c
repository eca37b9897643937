#include <stdlib.h>
#include <string.h>

#include "igeskit/file.h"
#include "tools/cli/input.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/workers.h"
#include "tools/info/views.h"

static struct {
    bool tree, list, check, measure, topology, include_blanked, include_construction;
    unsigned entity, depth;
    ik_unit unit;
    const char *output;
} asked = {.unit = IK_UNIT_MILLIMETRE};

static option_group view_options = {
    .title = "Views (the default is a summary)",
    .options = (const command_option[]){
        {"tree", 0, NULL, parse_flag, &asked.tree, "the references, from the roots down"},
        {"depth", 0, "N", parse_positive_unsigned, &asked.depth, "the tree, to N levels"},
        {"entity", 0, "DE", parse_positive_unsigned, &asked.entity,
         "one entity: parameters, children and parents"},
        {"list", 0, NULL, parse_flag, &asked.list, "a line for each entity"},
        {"check", 0, NULL, parse_flag, &asked.check, "departures from the standard"},
        {"measure", 0, NULL, parse_flag, &asked.measure,
         "box, length, area, volume, centroid and inertia of each body"},
        {"topology", 0, NULL, parse_flag, &asked.topology,
         "regions, shells, faces, edges and vertices after healing, with their ids"},
        {"units", 0, "U", parse_unit, &asked.unit, "of the box, the measures and the topology (default: mm)"},
        {"include-blanked", 0, NULL, parse_flag, &asked.include_blanked,
         "measure and draw blanked entities too"},
        {"include-construction", 0, NULL, parse_flag, &asked.include_construction,
         "measure and draw construction geometry too"},
        {"output", 'o', "FILE", parse_text, &asked.output,
         "write to a file: JSON or XML by its extension, otherwise text"},
        {0}}};

static const command IGESINFO = {
    .name = "igesinfo",
    .usage = "usage: igesinfo [OPTION...] FILE...\n\nShows what an IGES or STL file holds.\n",
    .examples = "  igesinfo part.igs\n"
                "  igesinfo assembly.igs --tree --depth 3\n"
                "  igesinfo part.igs --entity 127\n"
                "  igesinfo part.igs --list --select 'kind=trimmed and level=3'\n"
                "  igesinfo part.igs --picture part.png --view four\n"
                "  igesinfo *.igs --check\n"
                "  igesinfo part.igs --topology\n"
                "  igesinfo part.igs --measure --json\n",
    .groups = (option_group *const[]){&view_options, &picture_options, &reading_options, &selection_options,
                                      &batch_options, &common_options, NULL}};

static bool wants_summary(void)
{
    return !asked.tree && !asked.list && !asked.check && !asked.measure && !asked.topology && !asked.entity;
}

static ik_document *read_and_check(viewer *view, const char *path, ik_mesh **mesh, ik_stl_facts *facts)
{
    diagnostic_log findings = {0};
    ik_document *document = NULL;
    session_divert_diagnostics(view->run, collect_finding, &findings);
    if (read_any_input(view->run, path, &document, mesh, facts) && document)
        ik_document_check(view->run->context, document);
    session_resume_diagnostics(view->run);
    view->document = document;
    show_findings(view, &findings);
    return document;
}

static bool show_stl(viewer *view, const ik_mesh *mesh, const ik_stl_facts *facts)
{
    if (!asked.tree && !asked.list && !asked.entity && !asked.topology && !chosen_selection())
        return show_mesh(view, mesh, facts, asked.check, asked.measure) &&
               (!picture_path() || show_picture(view, mesh));
    session_report(view->run, IK_SEVERITY_ERROR, "no-entities",
                   "STL has no entities or topology to list or select");
    return false;
}

static bool open_inspector(viewer *view)
{
    ik_inspector_destroy(view->inspector);
    view->inspector = NULL;
    view->facts.size = sizeof view->facts;
    return ik_inspector_create(view->run->context, view->document, &view->inspector) == IK_OK &&
           ik_inspect_document(view->inspector, &view->facts) == IK_OK;
}

/* A list shows just what matches a selection; the views after it show all that the selection keeps. */
static bool show_views(viewer *view, ik_document *document)
{
    if (!open_inspector(view) || (asked.list && !show_list(view)) ||
        (asked.entity && !show_entity(view, (int32_t)asked.entity)))
        return false;
    if (chosen_selection() &&
        (wants_summary() || asked.tree || asked.measure || asked.topology || picture_path()) &&
        !(apply_selection(view->run, document) && open_inspector(view)))
        return false;
    return (!wants_summary() || show_summary(view)) && (!asked.tree || show_tree(view, asked.depth)) &&
           (!asked.measure || show_measures(view)) && (!asked.topology || show_topology(view)) &&
           (!picture_path() || show_picture(view, NULL));
}

static void show_file(session *run, FILE *text, const batch *list, size_t index, const void *unused)
{
    (void)unused;
    const char *path = list->files[index].path;
    bool has_heading = list->paths.count > 1 && !wants_summary() && !asked.check;
    if (text && index > 0 && !asked.check)
        fputc('\n', text);
    viewer view = {run,
                   text,
                   run->result,
                   strcmp(path, "-") ? path : "standard input",
                   .unit = asked.unit,
                   .include_blanked = asked.include_blanked,
                   .include_construction = asked.include_construction};
    session_begin_file(run, path);
    ik_mesh *mesh = NULL;
    ik_stl_facts stl = {.size = sizeof stl};
    ik_document *document = asked.check ? read_and_check(&view, path, &mesh, &stl) : NULL;
    if (!asked.check)
        read_any_input(run, path, &document, &mesh, &stl);
    session_progress(run, NULL);
    view.document = document;
    if (document && has_heading) {
        say_text(&view, view.path);
        say(&view, ":\n");
    }
    bool is_shown = mesh ? show_stl(&view, mesh, &stl) : document && show_views(&view, document);
    ik_mesh_destroy(mesh);
    ik_inspector_destroy(view.inspector);
    ik_document_destroy(document);
    if (text)
        fflush(text);
    session_end_file(run, is_shown);
}

int main(int argc, char **argv)
{
    word_list inputs = parse_command_line(&IGESINFO, argc, argv);
    batch list = batch_collect(inputs, (batch_rules){.takes_stl = true});
    if (asked.entity > INT32_MAX)
        usage_error("--entity takes a DE number");
    asked.tree |= asked.depth > 0;
    bool has_output = asked.output && !ik_path_is_standard_output(asked.output);
    bool writes_text = has_output && !session_report_to(asked.output);
    session run = session_open(list.paths, false);
    check_picture_usage(&run, list.paths.count > 1, asked.output);
    if (writes_text && (session_is_input(&run, asked.output) || session_is_report(asked.output)))
        usage_error("the output %s is an input or the report, and would be overwritten", asked.output);

    char *bytes = NULL;
    size_t length = 0;
    FILE *text = writes_text ? open_memstream(&bytes, &length) : has_output ? NULL : run.summary;
    run_batch(&run, text, &list, show_file, NULL);
    bool is_written = !writes_text || (text && fclose(text) == 0 && session_has_results(&run) &&
                                       ik_write_file(run.context, asked.output, bytes, length) == IK_OK);
    free(bytes);
    int status = session_close(&run);
    batch_release(&list);
    return is_written ? status : EXIT_FAILED;
}
