#include "tools/edit/outline_options.h"

#define DEGREES_IN_TURN 360

static double axis[3], axis_point[3], degrees = DEGREES_IN_TURN;

static const char *parse_turn(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target > DEGREES_IN_TURN
               ? "degrees above 0 and up to 360"
               : NULL;
}

static option_group revolution_options = {
    .title = "Revolving",
    .options = (const command_option[]){
        {"axis", 0, "X,Y,Z", parse_direction, axis, "the direction of the axis"},
        {"through", 0, "X,Y,Z", parse_position, axis_point, "a point of the axis (default: the origin)"},
        {"turn", 0, "DEGREES", parse_turn, &degrees, "right-handed about the axis (default: 360)"},
        {0}}};

static void check_usage(void)
{
    if (axis[0] == 0 && axis[1] == 0 && axis[2] == 0)
        usage_error("revolve needs --axis X,Y,Z");
}

static ik_model *revolve(conversion *task)
{
    ik_model *result = NULL;
    ik_sweep_options options = chosen_sweep();
    ik_model_revolve_outlines(task->run->context, task->model, axis_point, axis, degrees, &options, &result);
    return result;
}

const edit_verb revolve_verb = {
    .name = "revolve",
    .summary = "sweep curves or faces round an axis",
    .synopsis = "IN --axis X,Y,Z [OPTION...] -o OUT",
    .examples = "  igesedit revolve profile.igs --axis 0,1,0 --turn 90 -o elbow.igs\n",
    .groups = (option_group *const[]){&revolution_options, &chaining_options, &end_options, NULL},
    .check_usage = check_usage,
    .run = revolve};
