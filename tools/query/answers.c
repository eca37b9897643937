/* The queries that give lists of answers. */
#include <stdlib.h>
#include <string.h>

#include "igeskit/export.h"
#include "igeskit/wireframe.h"
#include "tools/cli/stages.h"
#include "tools/query/inquiry.h"
#include "tools/query/results.h"

#define DXF_CHORD_FRACTION 2e-5
#define DXF_DEGREES 10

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
    [CONTACT] = {"distance", {[IK_RELATION_PLAIN] = "contact", [IK_RELATION_COINCIDENT] = "in contact"}, 2},
    [SECTION] = {NULL, {0}, 1},
    [SILHOUETTE] = {NULL, {[IK_RELATION_PLAIN] = "edge", [IK_RELATION_TANGENT] = "smooth"}, 1},
    [PROJECT] = {NULL, {[IK_RELATION_PLAIN] = "projected"}, 2},
    [INTERSECT] = {NULL, {0}, 2}};

static const result_style AT_DISTANCE_STYLE = {NULL, {0}, 1};
static const result_style PROJECTED_CROSSING_STYLE = {"distance", {0}, 2};

typedef struct findings {
    result_printer printer;
    ik_answers **lists;
    size_t list_count;
} findings;

static ik_status ask(const inquiry *task, const double plane[4], ik_answers **found)
{
    const query_request *asked = task->asked;
    const ik_context *context = task->run->context;
    const ik_figure *first = task->figures[0], *second = task->figures[1];
    const ik_query_options *options = &asked->options;
    ik_view view = chosen_view(asked, task->figures);
    ik_extremum kind = asked->farthest  ? IK_EXTREMUM_FARTHEST
                       : asked->normals ? IK_EXTREMUM_NORMAL
                                        : IK_EXTREMUM_NEAREST;
    double point[3];
    switch (asked->verb) {
    case DISTANCE:
        return asked->at > 0 ? ik_find_at_distance(context, first, second, asked->at, options, found)
               : asked->projected
                   ? ik_find_extrema_in_view(context, kind, first, second, &view, options, found)
                   : ik_find_extrema(context, kind, first, second, options, found);
    case CONTACT:
        return ik_find_first_contact(context, first, second, asked->direction, options, found);
    case RAY:
        return ik_cast_ray(context, first, asked->point, asked->direction, options, found);
    case INSIDE:
        return ik_classify(context, second, first, options, found);
    case CLASH:
        return ik_find_clashes(context, first, options, found);
    case SECTION:
        point_of_plane(plane, point);
        return ik_find_section(context, first, point, plane, options, found);
    case SILHOUETTE:
        return ik_find_silhouette_in_view(context, first, &view, options, found);
    case PROJECT:
        return ik_project(context, second, first, asked->has_direction ? asked->direction : NULL, options,
                          found);
    default:
        return asked->projected ? ik_find_crossings_in_view(context, first, second, &view, options, found)
                                : ik_find_intersections(context, first, second, options, found);
    }
}

static bool answer_query(const inquiry *task, findings *found)
{
    const query_request *asked = task->asked;
    plane_stack stack = asked->stack;
    if (asked->verb == SECTION && !plan_stack(task->run, task->figures[0], &stack))
        return false;
    size_t count = asked->verb == SECTION ? stack.count : 1;
    bool is_swapped = asked->verb == INSIDE || asked->verb == PROJECT,
         succeeded = (found->lists = calloc(count + 1, sizeof *found->lists));
    found->printer = (result_printer){
        .run = task->run,
        .style = asked->at > 0                                  ? &AT_DISTANCE_STYLE
                 : asked->projected && asked->verb == INTERSECT ? &PROJECTED_CROSSING_STYLE
                                                                : &STYLES[asked->verb],
        .figures = {task->figures[is_swapped], task->figures[asked->verb != CLASH && !is_swapped]}};
    session_progress(task->run, NULL);
    report_begin_list(task->run->result, "results");
    for (; succeeded && found->list_count < count; found->list_count++) {
        double plane[] = {stack.plane[0], stack.plane[1], stack.plane[2],
                          stack.plane[3] + stack.step * (double)found->list_count};
        succeeded = ask(task, plane, &found->lists[found->list_count]) == IK_OK;
        found->printer.plane = asked->verb == SECTION ? plane : NULL;
        print_answers(&found->printer, found->lists[found->list_count]);
        found->printer.plane = NULL;
    }
    report_end(task->run->result);
    return succeeded;
}

static bool write_in_perspective(const inquiry *task, const ik_model *wires)
{
    const ik_context *context = task->run->context;
    ik_view view = chosen_view(task->asked, task->figures);
    ik_figure *figure = NULL;
    ik_drawing *drawing = NULL;
    bool succeeded = ik_figure_of_model(context, wires, &figure) == IK_OK &&
                     ik_make_drawing(context, figure, &view, NULL, &drawing) == IK_OK &&
                     write_drawing(task, drawing);
    ik_drawing_destroy(drawing);
    ik_figure_destroy(figure);
    return succeeded;
}

static bool write_wireframe(const inquiry *task, const ik_model *wires)
{
    const query_request *asked = task->asked;
    ik_wireframe_options options = {.size = sizeof options, .unit = asked->unit};
    memcpy(options.view,
           asked->has_view          ? asked->view
           : asked->verb == SECTION ? asked->stack.plane
                                    : asked->direction,
           sizeof options.view);
    if (asked->format == AS_SVG)
        return ik_model_write_svg(task->run->context, wires, task->output, &options) == IK_OK;
    /* Parts are cut from DXF, so its polylines follow the curves closely. */
    options.relative = DXF_CHORD_FRACTION;
    options.angle = DXF_DEGREES;
    return ik_model_write_dxf(task->run->context, wires, task->output, &options) == IK_OK;
}

static bool write_curves(const inquiry *task, const findings *found)
{
    const query_request *asked = task->asked;
    const ik_context *context = task->run->context;
    ik_model *wires = NULL;
    ik_document *document = NULL;
    ik_export_options options = {.size = sizeof options, .unit = asked->unit};
    bool succeeded = ik_answers_make_model(context, (const ik_answers *const *)found->lists,
                                           found->list_count, &wires) == IK_OK;
    if (succeeded && (asked->format == AS_SVG || asked->format == AS_DXF))
        succeeded = asked->has_eye ? write_in_perspective(task, wires) : write_wireframe(task, wires);
    else if (succeeded)
        succeeded = ik_model_export(context, wires, &options, &document) == IK_OK &&
                    ik_document_write_file(context, document, task->output) == IK_OK;
    report_text(task->run->result, "output", task->output);
    ik_document_destroy(document);
    ik_model_destroy(wires);
    return succeeded;
}

static void summarise(const inquiry *task, const findings *found)
{
    int verb = task->asked->verb;
    static const char *const NOUNS[][2] = {{"point", "points"}, {"curve", "curves"}, {"area", "areas"}};
    static const char *const POINT_NOUNS[][2] = {[DISTANCE] = {"solution", "solutions"},
                                                 [RAY] = {"hit", "hits"},
                                                 [INSIDE] = {"point", "points"},
                                                 [CLASH] = {"pair", "pairs"},
                                                 [CONTACT] = {"contact", "contacts"}};
    const uint64_t *counts = found->printer.counts;
    conversion summary = {.run = task->run};
    open_summary(task);
    for (int i = 0; i < 3; i++) {
        const char *const *nouns = i == 0 && verb < SECTION ? POINT_NOUNS[verb] : NOUNS[i];
        if (counts[i])
            summarise_count(&summary, counts[i], nouns[0], nouns[1]);
        if (counts[i] && i == 1)
            session_summarise(task->run, " (%.9g mm)", found->printer.length);
    }
    if (!summary.has_summary)
        session_summarise(task->run, " nothing found");
}

bool give_answers(const inquiry *task)
{
    findings found = {0};
    bool succeeded = answer_query(task, &found) && (!task->output || write_curves(task, &found));
    summarise(task, &found);
    for (size_t i = 0; i < found.list_count; i++)
        ik_answers_destroy(found.lists[i]);
    free(found.lists);
    return succeeded;
}
