#include "tools/edit/outline_options.h"

static option_group spline_options = {
    .title = "Splines",
    .options =
        (const command_option[]){{"smooth", 0, "MM", parse_positive_double, &chosen_outlines.fit_tolerance,
                                  "fit a smooth cubic within this distance (default: exact, with corners)"},
                                 {0}}};

static ik_model *join(conversion *task)
{
    ik_model *result = NULL;
    ik_model_spline_chains(task->run->context, task->model, &chosen_outlines, &result);
    return result;
}

const edit_verb spline_verb = {.name = "spline",
                               .summary = "make one spline of each chain of curves",
                               .synopsis = "IN [OPTION...] -o OUT",
                               .examples = "  igesedit spline polyline.igs --smooth 0.1 -o curve.igs\n",
                               .groups = (option_group *const[]){&spline_options, &chaining_options, NULL},
                               .run = join};
