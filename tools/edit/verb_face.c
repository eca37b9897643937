#include "tools/edit/outline_options.h"

static ik_model *fill(conversion *task)
{
    ik_model *result = NULL;
    ik_model_fill_outlines(task->run->context, task->model, &chosen_outlines, &result);
    return result;
}

const edit_verb face_verb = {.name = "face",
                             .summary = "make flat faces of closed outlines",
                             .synopsis = "IN [OPTION...] -o OUT",
                             .examples = "  igesedit face outline.igs -o plate.igs\n",
                             .groups = (option_group *const[]){&chaining_options, NULL},
                             .run = fill};
