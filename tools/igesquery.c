
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/export.h"
#include "igeskit/file.h"
#include "igeskit/wireframe.h"
#include "tools/cli/input.h"
#include "tools/cli/stages.h"
#include "tools/cli/workers.h"
#include "tools/query/plane_stack.h"
#include "tools/query/results.h"

enum { DISTANCE, RAY, INSIDE, CLASH, SECTION, SILHOUETTE, PROJECT, INTERSECT };

static const char *const VERBS[] = {"distance",   "ray",     "inside",    "clash", "section",
                                    "silhouette", "project", "intersect", NULL};
static const char *const FORMATS[] = {"igs", "iges", "svg", NULL};
enum { SVG = 2 };

static const result_style STYLES[] = {
    [DISTANCE] = {"distance",
                  {[IK_RELATION_PLAIN] = "isolated", [IK_RELATION_COINCIDENT] = "one of many"},
                  2},
    [RAY] = {"distance", {0}, 1},
    [INSIDE] = {NULL, {0}, 2},
    [CLASH] =
        {"volume",
         {[IK_RELATION_PLAIN] = "meet", [IK_RELATION_TANGENT] = "touch", [IK_RELATION_INSIDE] = "overlap"},
         2},
    [SECTION] = {NULL, {0}, 1},
    [SILHOUETTE] = {NULL, {[IK_RELATION_PLAIN] = "edge", [IK_RELATION_TANGENT] = "smooth"}, 1},
    [PROJECT] = {NULL, {[IK_RELATION_PLAIN] = "projected"}, 2},
    [INTERSECT] = {NULL, {0}, 2}};

static struct {
    int verb;
    double point[3], direction[3], view[3];
    plane_stack stack;
    bool farthest, normals;
    const char *output, *format, *folder;
    word_list second; /* the file that each input is set against, if any */
    ik_unit unit;
    ik_query_options options;
} asked = {.options.size = sizeof asked.options};

static const char *parse_point(const char *text, void *target)
{
    return scan_numbers(text, target, 3) ? NULL : "three numbers, as in 1,-2,0.5";
}

static const char *parse_direction(const char *text, void *target)
{
    const double *xyz = target;
    return scan_numbers(text, target, 3) && isnormal(xyz[0] * xyz[0] + xyz[1] * xyz[1] + xyz[2] * xyz[2])
               ? NULL
               : "a direction, as in 0,0,-1";
}

#define OPTIONS(...)                                                                                         \
    .options = (const command_option[])                                                                      \
    {                                                                                                        \
        __VA_ARGS__,                                                                                         \
        {                                                                                                    \
            0                                                                                                \
        }                                                                                                    \
    }

static option_group point_options = {.title = "Queries",
                                     OPTIONS({"point", 0, "X,Y,Z", parse_point, asked.point,
                                              "where a ray starts; or in place of B, POINTS or CURVES"})};
static option_group direction_options = {OPTIONS({"direction", 0, "X,Y,Z", parse_direction, asked.direction,
                                                  "of a ray; or to project along, and not drop"})};
static option_group extremum_options = {
    OPTIONS({"farthest", 0, NULL, parse_flag, &asked.farthest, "the greatest distance, not the least"},
            {"normals", 0, NULL, parse_flag, &asked.normals, "every line that is normal to both"})};
static option_group plane_options = {
    OPTIONS({"plane", 0, "PLANE", parse_plane, asked.stack.plane, "x=10, or A,B,C,D for Ax + By + Cz = D"})};
static option_group stack_options = {OPTIONS({"step", 0, "MM", parse_positive_double, &asked.stack.step,
                                              "a stack of planes this far apart, through the whole model"},
                                             {"count", 0, "N", parse_positive_unsigned, &asked.stack.count,
                                              "N planes: from the first by --step, or else spread evenly"})};
static option_group view_options = {OPTIONS(
    {"view", 0, "FROM", parse_view, asked.view, "of a silhouette or SVG: top, front, right, iso or X,Y,Z"})};
static option_group nearness_options = {
    OPTIONS({"within", 0, "MM", parse_positive_double, &asked.options.tolerance,
             "what is this near meets (default: size / 1000000)"})};
static option_group file_options = {
    .title = "Output",
    OPTIONS({"output", 'o', "FILE", parse_text, &asked.output,
             "write the curves as .igs or .svg, or the report as .json or .xml"},
            {"out-dir", 0, "DIR", parse_text, &asked.folder,
             "write each input's curves to a file of its name in DIR"})};
static option_group drawing_options = {
    OPTIONS({"to", 0, "FORMAT", parse_text, &asked.format, "igs or svg, whatever the extension"},
            {"units", 0, "U", parse_unit, &asked.unit, "of that file (default: mm)"})};

static const command IGESQUERY = {
    .name = "igesquery",
    .usage =
        "usage: igesquery distance A (B | --point P)\n"
        "       igesquery ray FILE --point P --direction D\n"
        "       igesquery inside FILE (POINTS | --point P)\n"
        "       igesquery clash ASSEMBLY\n"
        "       igesquery section FILE --plane PLANE [--step MM] [--count N] [-o OUT]\n"
        "       igesquery silhouette FILE --view FROM [-o OUT]\n"
        "       igesquery project FILE (CURVES | --point P) [--direction D] [-o OUT]\n"
        "       igesquery intersect A B [-o OUT]\n\n"
        "Answers questions about the exact shapes of IGES files, or about STL. Lengths are millimetres.\n"
        "The first file may be a folder, and where it is the only one, several.\n",
    .examples = "  igesquery distance shaft.igs housing.igs\n"
                "  igesquery ray part.igs --point 0,0,100 --direction 0,0,-1 --json\n"
                "  igesquery inside part.igs --point 12,5,3\n"
                "  igesquery clash gearbox.igs\n"
                "  igesquery silhouette parts --view top --out-dir outlines --to svg\n"
                "  igesquery section hull.igs --plane x=0 --count 21 -o stations.svg\n"
                "  igesquery project shell.igs logo.igs --direction 0,1,0 -o marks.igs\n",
    .groups = (option_group *const[]){&point_options, &direction_options, &extremum_options, &plane_options,
                                      &stack_options, &view_options, &nearness_options, &file_options,
                                      &drawing_options, &reading_options, &selection_options, &import_options,
                                      &healing_options, &no_healing_options, &batch_options,
                                      &batch_output_options, &common_options, NULL}};

static int chosen_format(void)
{
    const char *name = asked.format ? asked.format : asked.output ? find_extension(asked.output) : FORMATS[0];
    return find_word(name + (*name == '.'), FORMATS);
}

static void allow(const option_group *group, bool is_allowed, bool is_needed)
{
    if (group->given && !is_allowed)
        usage_error("--%s has no effect on this %s", group->given, VERBS[asked.verb]);
    if (!group->given && is_needed)
        usage_error("%s needs --%s", VERBS[asked.verb], group->options[0].name);
}

/* Whether it takes a second file, or --point in its place. */
static bool takes_subject(int verb)
{
    return verb == DISTANCE || verb == INSIDE || verb == PROJECT;
}

static void check_usage(void)
{
    int verb = asked.verb;
    if (asked.output && !asked.format && session_report_to(asked.output))
        asked.output = NULL;
    bool writes = asked.output || asked.folder;
    if (asked.output && asked.folder)
        usage_error("give either -o FILE or --out-dir DIR");
    if (writes && (verb < SECTION || chosen_format() < 0))
        usage_error("%s writes %s", VERBS[verb],
                    verb < SECTION ? "only a report: .json or .xml" : ".igs, .svg, .json or .xml");
    allow(&point_options, takes_subject(verb) || verb == RAY, verb == RAY);
    allow(&direction_options, verb == RAY || verb == PROJECT, verb == RAY);
    allow(&extremum_options, verb == DISTANCE, false);
    allow(&plane_options, verb == SECTION, verb == SECTION);
    allow(&stack_options, verb == SECTION, false);
    allow(&view_options, verb == SILHOUETTE || (writes && chosen_format() == SVG), verb == SILHOUETTE);
    allow(&drawing_options, writes, false);
    if (asked.farthest && asked.normals)
        usage_error("give --farthest or --normals, not both");
    if (asked.stack.count > MOST_PLANES)
        usage_error("--count is at most %d", MOST_PLANES);
    check_stage_usage();
}

static batch collect_inputs(word_list words)
{
    int verb = asked.verb;
    if (verb == INTERSECT || (takes_subject(verb) && !point_options.given)) {
        if (words.count + batch_has_list() != 2)
            usage_error("%s takes two files%s", VERBS[verb], verb == INTERSECT ? "" : ", or one and --point");
        asked.second = (word_list){words.items + --words.count, 1};
    }
    batch list = batch_collect(words, (batch_rules){true, asked.folder, asked.second});
    if (asked.output && (list.paths.count != 1 || list.count != 1 || list.is_open_ended))
        usage_error("several inputs need --out-dir DIR");
    return list;
}

typedef struct inquiry {
    session *run;
    const char *output;    /* may be null */
    ik_figure *figures[2]; /* of the inputs, or of the one and --point */
    result_printer printer;
    ik_answers **lists;
    size_t list_count;
} inquiry;

static ik_figure *read_figure(session *run, const char *path)
{
    conversion source = {.run = run};
    ik_figure *figure = NULL;
    session_name_file(run, path);
    if (read_into(&source, path) && source.mesh && asked.verb == RAY) {
        ik_figure_of_mesh(run->context, source.mesh, &figure);
    } else if (source.mesh || source.document) {
        ik_model *model = operand_stage(&source);
        if (model)
            ik_figure_of_model(run->context, model, &figure);
        ik_model_destroy(model);
    }
    ik_mesh_destroy(source.mesh);
    ik_document_destroy(source.document);
    return figure;
}

static ik_status ask(const inquiry *task, const double plane[4], ik_answers **found)
{
    const ik_context *context = task->run->context;
    const ik_figure *first = task->figures[0], *second = task->figures[1];
    const ik_query_options *options = &asked.options;
    double point[3];
    switch (asked.verb) {
    case DISTANCE:
        return ik_find_extrema(context,
                               asked.farthest  ? IK_EXTREMUM_FARTHEST
                               : asked.normals ? IK_EXTREMUM_NORMAL
                                               : IK_EXTREMUM_NEAREST,
                               first, second, options, found);
    case RAY:
        return ik_cast_ray(context, first, asked.point, asked.direction, options, found);
    case INSIDE:
        return ik_classify(context, second, first, options, found);
    case CLASH:
        return ik_find_clashes(context, first, options, found);
    case SECTION:
        point_of_plane(plane, point);
        return ik_find_section(context, first, point, plane, options, found);
    case SILHOUETTE:
        return ik_find_silhouette(context, first, asked.view, options, found);
    case PROJECT:
        return ik_project(context, second, first, direction_options.given ? asked.direction : NULL, options,
                          found);
    default:
        return ik_find_intersections(context, first, second, options, found);
    }
}

static bool answer_query(inquiry *task)
{
    plane_stack stack = asked.stack;
    if (asked.verb == SECTION && !plan_stack(task->run, task->figures[0], &stack))
        return false;
    size_t count = asked.verb == SECTION ? stack.count : 1;
    bool is_swapped = asked.verb == INSIDE || asked.verb == PROJECT,
         succeeded = (task->lists = calloc(count + 1, sizeof *task->lists));
    task->printer = (result_printer){
        .run = task->run,
        .style = &STYLES[asked.verb],
        .figures = {task->figures[is_swapped], task->figures[asked.verb != CLASH && !is_swapped]}};
    session_progress(task->run, NULL);
    report_begin_list(task->run->result, "results");
    for (; succeeded && task->list_count < count; task->list_count++) {
        double plane[] = {stack.plane[0], stack.plane[1], stack.plane[2],
                          stack.plane[3] + stack.step * (double)task->list_count};
        succeeded = ask(task, plane, &task->lists[task->list_count]) == IK_OK;
        task->printer.plane = asked.verb == SECTION ? plane : NULL;
        print_answers(&task->printer, task->lists[task->list_count]);
        task->printer.plane = NULL;
    }
    report_end(task->run->result);
    return succeeded;
}

static bool write_curves(const inquiry *task)
{
    const ik_context *context = task->run->context;
    ik_model *wires = NULL;
    ik_document *document = NULL;
    ik_wireframe_options drawing = {.size = sizeof drawing, .unit = asked.unit};
    memcpy(drawing.view,
           view_options.given      ? asked.view
           : asked.verb == SECTION ? asked.stack.plane
                                   : asked.direction,
           sizeof drawing.view);
    bool succeeded = ik_answers_make_model(context, (const ik_answers *const *)task->lists, task->list_count,
                                           &wires) == IK_OK;
    if (succeeded && chosen_format() == SVG)
        succeeded = ik_model_write_svg(context, wires, task->output, &drawing) == IK_OK;
    else if (succeeded)
        succeeded =
            ik_model_export(context, wires,
                            &(ik_export_options){.size = sizeof(ik_export_options), .unit = asked.unit},
                            &document) == IK_OK &&
            ik_document_write_file(context, document, task->output) == IK_OK;
    report_text(task->run->result, "output", task->output);
    ik_document_destroy(document);
    ik_model_destroy(wires);
    return succeeded;
}

static void summarise(const inquiry *task)
{
    static const char *const NOUNS[][2] = {{"point", "points"}, {"curve", "curves"}, {"area", "areas"}};
    static const char *const POINT_NOUNS[][2] = {[DISTANCE] = {"solution", "solutions"},
                                                 [RAY] = {"hit", "hits"},
                                                 [INSIDE] = {"point", "points"},
                                                 [CLASH] = {"pair", "pairs"}};
    const uint64_t *counts = task->printer.counts;
    conversion summary = {.run = task->run};
    session_summarise(
        task->run, "%s:", task->output && strcmp(task->output, "-") != 0 ? task->output : VERBS[asked.verb]);
    for (int i = 0; i < 3; i++) {
        const char *const *nouns = i == 0 && asked.verb < SECTION ? POINT_NOUNS[asked.verb] : NOUNS[i];
        if (counts[i])
            summarise_count(&summary, counts[i], nouns[0], nouns[1]);
        if (counts[i] && i == 1)
            session_summarise(task->run, " (%.9g mm)", task->printer.length);
    }
    if (!summary.has_summary)
        session_summarise(task->run, " nothing found");
}

static bool inquire(inquiry *task, const char *path)
{
    session *run = task->run;
    bool succeeded = (task->figures[0] = read_figure(run, path));
    if (succeeded && asked.second.count)
        succeeded = (task->figures[1] = read_figure(run, asked.second.items[0]));
    if (succeeded && point_options.given)
        succeeded = ik_figure_of_point(run->context, asked.point, &task->figures[1]) == IK_OK;
    succeeded = succeeded && answer_query(task) && (!task->output || write_curves(task));
    summarise(task);
    for (size_t i = 0; i < task->list_count; i++)
        ik_answers_destroy(task->lists[i]);
    free(task->lists);
    ik_figure_destroy(task->figures[0]);
    ik_figure_destroy(task->figures[1]);
    return succeeded;
}

static void query_file(session *run, FILE *text, const batch *list, size_t index, const void *unused)
{
    (void)unused;
    const batch_file *file = &list->files[index];
    char path[PATH_MAX];
    session_begin_file(run, file->path);
    if (asked.folder && !batch_name_output(run, list, index, FORMATS[chosen_format()], path)) {
        session_end_file(run, false);
        return;
    }
    if (asked.folder && batch_has_finished(list, index, path)) {
        report_text(run->result, "output", path);
        session_skip_file(run);
        return;
    }
    if (text && (list->paths.count > 1 || list->is_open_ended)) {
        print_plain_text(text, file->path);
        fputs(":\n", text);
    }
    session_end_file(run, inquire(&(inquiry){run, .output = asked.folder ? path : asked.output}, file->path));
}

int main(int argc, char **argv)
{
    word_list words = parse_command_line(&IGESQUERY, argc, argv);
    if (!words.count || (asked.verb = find_word(words.items[0], VERBS)) < 0)
        usage_error(
            "begin with the query: distance, ray, inside, clash, section, silhouette, project or intersect");
    check_usage();
    batch list = collect_inputs((word_list){words.items + 1, words.count - 1});
    session run = session_open(batch_all_inputs(&list), ik_path_is_standard_output(asked.output));
    if (asked.output && (session_is_input(&run, asked.output) || session_is_report(asked.output)))
        usage_error("the output %s is an input or the report, and would be overwritten", asked.output);
    run_batch(&run, run.summary, &list, query_file, NULL);
    int status = session_close(&run);
    batch_release(&list);
    return status;
}
