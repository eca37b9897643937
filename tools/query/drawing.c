/* igesquery drawing. */
#include <inttypes.h>

#include "tools/query/inquiry.h"

/* Facets that bend less stand for one smooth surface. */
#define FACETED_CREASE_DEGREES 30

static void report_line(report *result, const ik_drawing_line *line)
{
    static const char *const KINDS[] = {[IK_LINE_EDGE] = "edge",
                                        [IK_LINE_SILHOUETTE] = "silhouette",
                                        [IK_LINE_WIRE] = "wire",
                                        [IK_LINE_SMOOTH_EDGE] = "smooth edge"};
    report_begin_object(result, "line");
    report_text(result, "kind", KINDS[line->kind]);
    report_flag(result, "hidden", line->hidden);
    report_integer(result, "view", (int64_t)line->view + 1);
    report_integer(result, "body", (int64_t)line->body + 1);
    report_integer(result, "de", line->entity);
    report_real(result, "length", line->length);
    report_reals(result, "start", line->points, 2);
    report_reals(result, "end", line->points + 2 * (line->point_count - 1), 2);
    report_end(result);
}

static void describe_drawing(const inquiry *task, const ik_drawing *drawing)
{
    report *result = task->run->result;
    ik_drawing_facts facts = {.size = sizeof facts};
    ik_drawing_get_facts(drawing, &facts);
    report_begin_object(result, "drawing");
    report_integer(result, "views", (int64_t)facts.views);
    report_real(result, "visible_length", facts.visible_length);
    report_real(result, "hidden_length", facts.hidden_length);
    report_reals(result, "low", facts.low, 2);
    report_reals(result, "high", facts.high, 2);
    report_begin_list(result, "lines");
    ik_drawing_line line = {.size = sizeof line};
    for (size_t i = 0; result && ik_drawing_get_line(drawing, i, &line) == IK_OK; i++)
        report_line(result, &line);
    report_end(result);
    report_end(result);
    uint64_t visible = facts.lines - facts.hidden_lines;
    open_summary(task);
    if (facts.views > 1)
        session_summarise(task->run, " %" PRIu64 " views,", facts.views);
    session_summarise(task->run, " %" PRIu64 " visible line%s (%.9g mm)", visible, visible == 1 ? "" : "s",
                      facts.visible_length);
    if (!task->asked->drawing.omit_hidden)
        session_summarise(task->run, ", %" PRIu64 " hidden (%.9g mm)", facts.hidden_lines,
                          facts.hidden_length);
}

bool write_drawing(const inquiry *task, const ik_drawing *drawing)
{
    const ik_context *context = task->run->context;
    const query_request *asked = task->asked;
    if (asked->format == AS_SVG || asked->format == AS_DXF)
        return (asked->format == AS_SVG ? ik_drawing_write_svg : ik_drawing_write_dxf)(
                   context, drawing, task->output, asked->unit) == IK_OK;
    ik_document *document = NULL;
    bool succeeded = ik_drawing_export(context, drawing, asked->unit, &document) == IK_OK &&
                     ik_document_write_file(context, document, task->output) == IK_OK;
    ik_document_destroy(document);
    return succeeded;
}

bool give_drawing(const inquiry *task)
{
    ik_view view = chosen_view(task->asked, task->figures);
    ik_drawing_options options = task->asked->drawing;
    if (task->is_faceted && options.crease_angle == 0)
        options.crease_angle = FACETED_CREASE_DEGREES;
    ik_drawing *drawing = NULL;
    session_progress(task->run, "drawing");
    bool succeeded =
        ik_make_drawing(task->run->context, task->figures[0], &view, &options, &drawing) == IK_OK;
    session_progress(task->run, NULL);
    if (succeeded)
        describe_drawing(task, drawing);
    succeeded = succeeded && (!task->output || write_drawing(task, drawing));
    if (succeeded && task->output)
        report_text(task->run->result, "output", task->output);
    ik_drawing_destroy(drawing);
    return succeeded;
}
