#include <math.h>
#include <stdlib.h>

#include "tools/edit/offset_options.h"
#include "tools/edit/outline_options.h"
#include "tools/edit/result_checks.h"

static double distance = NAN;

static const char *parse_distance(const char *text, void *target)
{
    return scan_numbers(text, target, 1) ? NULL : "a number";
}

static option_group offset_options = {
    .title = "Offsetting",
    .options = (const command_option[]){{"distance", 0, "D", parse_distance, &distance,
                                         "outward if positive; with faces chosen, only those move"},
                                        {"distance-at", 0, "X,Y,Z,D", parse_distance_at, NULL,
                                         "another for the nearest face; may be repeated"},
                                        {"distance-of", 0, "ID,D", parse_distance_of, NULL,
                                         "another for the face with this id; may be repeated"},
                                        {0}}};

static option_group curve_options = {
    .options = (const command_option[]){{"normal", 0, "X,Y,Z", parse_direction, chosen_outlines.normal,
                                         "the side that plane curves are seen from (default: z)"},
                                        {"both-sides", 0, NULL, parse_flag, &chosen_outlines.both_sides,
                                         "make a closed outline round each open chain"},
                                        {0}}};

static void check_usage(void)
{
    if (isnan(distance))
        usage_error("give the distance, as in --distance 2");
}

static ik_model *offset_curves(conversion *task)
{
    ik_model *result = NULL;
    ik_outline_options options = chosen_outlines;
    options.sharp_corners = chosen_offsets.sharp_corners;
    ik_model_offset_outlines(task->run->context, task->model, distance, &options, &result);
    return result;
}

static ik_model *offset(conversion *task)
{
    ik_model_facts facts = {.size = sizeof facts};
    ik_model_get_facts(task->model, &facts);
    id_list chosen = {0};
    ik_offset_options options;
    ik_face_distance *faces = NULL;
    ik_model *result = NULL;
    if (choose_faces(task, &chosen) && choose_offset_options(task, chosen, distance, &options, &faces)) {
        if (!facts.faces && !options.face_count)
            result = offset_curves(task);
        else
            ik_model_offset(task->run->context, task->model, chosen.count ? 0 : distance, &options, &result);
    }
    result = if_it_reads_back(task, result);
    if (result && facts.faces && distance > 0)
        warn_of_overlaps(task, result);
    free(chosen.items);
    free(faces);
    return result;
}

const edit_verb offset_verb = {.name = "offset",
                               .summary = "grow or shrink solids, or move sheets or plane curves sideways",
                               .synopsis = "IN --distance D [OPTION...] -o OUT",
                               .examples = "  igesedit offset part.igs --distance 0.2 -o clearance.igs\n",
                               .groups = (option_group *const[]){&offset_options, &corner_options,
                                                                 &face_choice_options, &chaining_options,
                                                                 &curve_options, NULL},
                               .check_usage = check_usage,
                               .run = offset};
