#include <stdlib.h>

#include "tools/edit/offset_options.h"
#include "tools/edit/result_checks.h"

static ik_model *shell(conversion *task)
{
    id_list open = {0};
    ik_offset_options options;
    ik_face_distance *faces = NULL;
    ik_model *result = NULL;
    if (choose_faces(task, &open) && choose_offset_options(task, (id_list){0}, 0, &options, &faces))
        ik_model_shell(task->run->context, task->model, chosen_thickness, open.items, open.count, &options,
                       &result);
    free(open.items);
    free(faces);
    return if_it_reads_back(task, result);
}

const edit_verb shell_verb = {
    .name = "shell",
    .summary = "hollow solids, and leave the chosen faces open",
    .synopsis = "IN --thickness T [OPTION...] -o OUT",
    .examples = "  igesedit shell part.igs --thickness 2 --face-at 0,0,40 -o cup.igs\n",
    .groups = (option_group *const[]){&thickness_options, &corner_options, &face_choice_options, NULL},
    .check_usage = require_thickness,
    .run = shell};
