/* igesquery deviation. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "tools/cli/picture_options.h"
#include "tools/query/inquiry.h"

enum { SHOWN_DECIMALS = 6, LONGEST_FIXED = 40, POINT_LINE_BYTES = 12 * LONGEST_FIXED };

/* To a nanometre, with no trailing zeros. printf would take longer than the measuring. */
static char *put_fixed(char *text, double value, bool shows_plus)
{
    const double steps_per_unit = 1e6, largest = 1e12;
    if (!(fabs(value) < largest))
        return text + snprintf(text, LONGEST_FIXED, shows_plus ? "%+g" : "%g", value);
    char digits[LONGEST_FIXED];
    int count = 0, first = 0;
    uint64_t steps = (uint64_t)llround(fabs(value) * steps_per_unit);
    if (steps && (value < 0 || shows_plus))
        *text++ = value < 0 ? '-' : '+';
    for (; steps || count <= SHOWN_DECIMALS; steps /= 10)
        digits[count++] = (char)('0' + steps % 10);
    while (first < SHOWN_DECIMALS && digits[first] == '0')
        first++;
    while (count-- > first) {
        if (count == SHOWN_DECIMALS - 1)
            *text++ = '.';
        *text++ = digits[count];
    }
    return text;
}

static void print_deviation(FILE *stream, size_t index, const ik_deviation *found, bool has_bodies)
{
    char line[POINT_LINE_BYTES], *text = put_fixed(stpcpy(line, "point "), (double)index + 1, false);
    text = put_fixed(stpcpy(text, ": "), found->distance, true);
    for (int k = 0; k < 3; k++)
        text = put_fixed(stpcpy(text, k ? ", " : ", at ("), found->point[k], false);
    *text++ = ')';
    if (found->entity)
        text = put_fixed(stpcpy(text, " DE "), found->entity, false);
    if (has_bodies)
        text = put_fixed(stpcpy(text, " body "), (double)found->body + 1, false);
    text = stpcpy(text, *found->label ? " '" : "\n");
    fwrite(line, 1, (size_t)(text - line), stream);
    if (*found->label) {
        print_plain_text(stream, found->label);
        fputs("'\n", stream);
    }
}

static void report_deviation(report *result, const ik_deviation *found)
{
    report_begin_object(result, "point");
    report_real(result, "distance", found->distance);
    report_integer(result, "de", found->entity);
    report_integer(result, "body", (int64_t)found->body + 1);
    report_reals(result, "point", found->point, 3);
    report_reals(result, "nearest", found->nearest, 3);
    if (*found->label)
        report_text(result, "label", found->label);
    report_end(result);
}

/* Where a table is written, that has the points. Gives the number beyond the limit. */
static uint64_t list_points(const inquiry *task, const ik_deviations *all, double limit)
{
    session *run = task->run;
    ik_figure_facts figure = {.size = sizeof figure};
    ik_figure_get_facts(task->figures[0], &figure);
    ik_deviation found = {.size = sizeof found};
    uint64_t beyond = 0;
    report_begin_list(run->result, "points");
    for (size_t i = 0; ik_deviations_get(all, i, &found) == IK_OK; i++) {
        beyond += limit > 0 && fabs(found.distance) > limit;
        if (run->result && !task->output)
            report_deviation(run->result, &found);
        if (run->summary && !task->output)
            print_deviation(run->summary, i, &found, figure.bodies > 1);
    }
    report_end(run->result);
    return beyond;
}

static void summarise_length(session *run, const char *name, double value, bool shows_plus)
{
    char text[LONGEST_FIXED];
    *put_fixed(text, value, shows_plus) = '\0';
    session_summarise(run, ", %s %s mm", name, text);
}

static void describe_deviations(const inquiry *task, const ik_deviations *all)
{
    session *run = task->run;
    double limit = task->asked->options.tolerance;
    ik_deviation_facts facts = {.size = sizeof facts};
    ik_deviations_get_facts(all, &facts);
    report_begin_object(run->result, "deviation");
    report_integer(run->result, "count", (int64_t)facts.count);
    report_real(run->result, "largest", facts.largest);
    report_integer(run->result, "largest_point", (int64_t)facts.largest_index + 1);
    report_real(run->result, "lowest", facts.lowest);
    report_real(run->result, "highest", facts.highest);
    report_real(run->result, "mean", facts.mean);
    report_real(run->result, "mean_absolute", facts.mean_absolute);
    report_real(run->result, "rms", facts.rms);
    uint64_t beyond = list_points(task, all, limit);
    if (limit > 0)
        report_integer(run->result, "beyond", (int64_t)beyond);
    report_end(run->result);
    open_summary(task);
    session_summarise(run, " %" PRIu64 " point%s", facts.count, facts.count == 1 ? "" : "s");
    summarise_length(run, "largest", facts.largest, true);
    session_summarise(run, " (point %" PRIu64 ")", facts.largest_index + 1);
    summarise_length(run, "mean", facts.mean, true);
    summarise_length(run, "mean size", facts.mean_absolute, false);
    summarise_length(run, "RMS", facts.rms, false);
    if (beyond)
        session_report(run, IK_SEVERITY_ERROR, "beyond-limit",
                       "more than %g mm from the model: %" PRIu64 " of %" PRIu64 " points", limit, beyond,
                       facts.count);
}

static bool draw_deviations(const inquiry *task, const ik_deviations *all)
{
    const ik_context *context = task->run->context;
    const query_request *asked = task->asked;
    ik_picture_options options = *chosen_picture();
    memcpy(options.view, asked->view, sizeof options.view);
    options.four_views = asked->four_views;
    ik_scene *scene = NULL;
    bool succeeded =
        ik_scene_from_deviations(context, all, task->model, asked->options.tolerance, &scene) == IK_OK &&
        ik_scenes_write_png(context, &scene, 1, picture_path(), &options) == IK_OK;
    ik_scene_destroy(scene);
    return succeeded;
}

bool give_deviations(const inquiry *task)
{
    session *run = task->run;
    const query_request *asked = task->asked;
    ik_point_list *points = NULL;
    ik_deviations *all = NULL;
    if (!asked->has_point)
        session_name_file(run, asked->second.items[0]);
    session_progress(run, "measuring");
    bool succeeded = (asked->has_point ? ik_point_list_create(run->context, asked->point, 1, &points)
                                       : ik_point_list_read_file(run->context, asked->second.items[0],
                                                                 &asked->points, &points)) == IK_OK &&
                     ik_measure_deviations(run->context, task->figures[0], points, &all) == IK_OK;
    ik_point_list_destroy(points);
    session_progress(run, NULL);
    if (succeeded)
        describe_deviations(task, all);
    succeeded = succeeded && (!picture_path() || draw_deviations(task, all));
    if (succeeded && task->output) {
        succeeded = ik_deviations_write_csv(run->context, all, task->output) == IK_OK;
        report_text(run->result, "output", task->output);
    }
    ik_deviations_destroy(all);
    return succeeded;
}
