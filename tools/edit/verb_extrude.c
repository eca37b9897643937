#include "tools/edit/outline_options.h"

static double shift[3];

static option_group extrusion_options = {
    .title = "Extruding",
    .options =
        (const command_option[]){{"by", 0, "X,Y,Z", parse_direction, shift, "how far, and which way"}, {0}}};

static void check_usage(void)
{
    if (!extrusion_options.given)
        usage_error("extrude needs --by X,Y,Z");
}

static ik_model *extrude(conversion *task)
{
    ik_model *result = NULL;
    ik_sweep_options options = chosen_sweep();
    ik_model_extrude_outlines(task->run->context, task->model, shift, &options, &result);
    return result;
}

const edit_verb extrude_verb = {
    .name = "extrude",
    .summary = "sweep curves or faces along a line",
    .synopsis = "IN --by X,Y,Z [OPTION...] -o OUT",
    .examples = "  igesedit extrude outline.igs --by 0,0,500 -o beam.igs\n",
    .groups = (option_group *const[]){&extrusion_options, &chaining_options, &end_options, NULL},
    .check_usage = check_usage,
    .run = extrude};
