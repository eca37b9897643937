#include "tools/edit/outline_options.h"

static ik_model *chain(conversion *task)
{
    ik_model *result = NULL;
    ik_model_chain_curves(task->run->context, task->model, &chosen_outlines, &result);
    return result;
}

const edit_verb chain_verb = {.name = "chain",
                              .summary = "put loose curves end to end",
                              .synopsis = "IN [OPTION...] -o OUT",
                              .examples = "  igesedit chain drawing.igs --gap 0.05 -o outlines.igs\n",
                              .groups = (option_group *const[]){&chaining_options, NULL},
                              .run = chain};
