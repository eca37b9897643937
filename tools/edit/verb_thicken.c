#include <stdlib.h>

#include "tools/edit/offset_options.h"
#include "tools/edit/result_checks.h"

static const char *parse_side(const char *text, void *target)
{
    int found = find_word(text, (const char *const[]){"front", "back", "both", NULL});
    if (found < 0)
        return "front, back or both";
    *(ik_wall_side *)target = (ik_wall_side)found;
    return NULL;
}

static option_group side_options = {
    .options = (const command_option[]){{"side", 0, "SIDE", parse_side, &chosen_offsets.side,
                                         "where a sheet grows: front (default), back, or both, half on each"},
                                        {0}}};

static ik_model *thicken(conversion *task)
{
    ik_offset_options options;
    ik_face_distance *faces = NULL;
    ik_model *result = NULL;
    if (choose_offset_options(task, (id_list){0}, 0, &options, &faces))
        ik_model_thicken(task->run->context, task->model, chosen_thickness, &options, &result);
    free(faces);
    return if_it_reads_back(task, result);
}

const edit_verb thicken_verb = {
    .name = "thicken",
    .summary = "make solid walls of open surfaces",
    .synopsis = "IN --thickness T [OPTION...] -o OUT",
    .examples = "  igesedit thicken hull.igs --thickness 4 --side back -o hull-solid.igs\n",
    .groups = (option_group *const[]){&thickness_options, &corner_options, &side_options, NULL},
    .check_usage = require_thickness,
    .run = thicken};
