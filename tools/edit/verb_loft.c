#include "igeskit/construct.h"
#include "tools/edit/outline_options.h"
#include "tools/edit/result_checks.h"

typedef struct tip {
    double point[3];
    bool is_given;
} tip;

static ik_loft_options lofting = {.size = sizeof lofting};
static tip tips[2];

static const char *parse_tip(const char *text, void *target)
{
    tip *end = target;
    end->is_given = true;
    return parse_position(text, end->point);
}

static option_group loft_options = {
    .title = "Lofting",
    .options = (const command_option[]){
        {"ruled", 0, NULL, parse_flag, &lofting.ruled, "go straight from each section to the next"},
        {"periodic", 0, NULL, parse_flag, &lofting.periodic, "go on from the last section to the first"},
        {"sort", 0, NULL, parse_flag, &lofting.sort,
         "take the nearest section next (default: the file's order)"},
        {"from-point", 0, "X,Y,Z", parse_tip, &tips[0], "begin in a point"},
        {"to-point", 0, "X,Y,Z", parse_tip, &tips[1], "end in a point"},
        {0}}};

static void check_usage(void)
{
    if (lofting.periodic && (tips[0].is_given || tips[1].is_given))
        usage_error("a periodic loft has no ends for --from-point or --to-point");
}

static ik_model *loft(conversion *task)
{
    ik_model *result = NULL, *points[2] = {NULL, NULL};
    bool has_points = true;
    for (int end = 0; end < 2; end++)
        has_points &= !tips[end].is_given ||
                      ik_model_make_polyline(task->run->context, tips[end].point, 1, &points[end]) == IK_OK;
    const ik_model *sections[] = {points[0], task->model, points[1]};
    lofting.tolerance = chosen_sweep().tolerance;
    lofting.open_ends = chosen_sweep().open_ends;
    if (has_points)
        ik_model_loft(task->run->context, sections + !points[0], 1U + tips[0].is_given + tips[1].is_given,
                      &lofting, &result);
    ik_model_destroy(points[0]);
    ik_model_destroy(points[1]);
    return if_it_reads_back(task, result);
}

const edit_verb loft_verb = {
    .name = "loft",
    .summary = "make a surface or solid through sections",
    .synopsis = "IN [OPTION...] -o OUT",
    .examples = "  igesedit loft sections.igs -o hull.igs\n",
    .groups = (option_group *const[]){&loft_options, &chaining_options, &end_options, NULL},
    .check_usage = check_usage,
    .run = loft};
