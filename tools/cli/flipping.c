#include "tools/cli/flipping.h"

#include "tools/cli/stages.h"

enum { MOST_FLIP_POINTS = 1024 };

static double points[MOST_FLIP_POINTS][3];
static size_t point_count;
static bool flips_all;

const char *parse_flip(const char *text, void *target)
{
    (void)target;
    return parse_flag(text, &flips_all);
}

const char *parse_flip_point(const char *text, void *target)
{
    (void)target;
    if (point_count == MOST_FLIP_POINTS)
        return "one of at most 1024 points";
    return scan_numbers(text, points[point_count++], 3) ? NULL : "a point, as in 0,20,5";
}

void check_flipping_usage(void)
{
    if (flips_all && point_count)
        usage_error("--flip turns every sheet and --flip-at chosen ones; give one of them");
}

bool flips_sheets(void)
{
    return flips_all || point_count;
}

bool flipping_stage(conversion *task, ik_model *model)
{
    if (!flips_sheets())
        return true;
    ik_flip_options options = {.size = sizeof options, .points = *points, .point_count = point_count};
    ik_flip_result done = {.size = sizeof done};
    if (ik_model_flip_sheets(task->run->context, model, &options, &done) != IK_OK)
        return false;
    report_count(task->run->result, "flipped_sheets", done.flipped_sheets);
    summarise_count(task, done.flipped_sheets, "sheet flipped", "sheets flipped");
    if (done.kept_solids)
        summarise_count(task, done.kept_solids, "solid left facing outward", "solids left facing outward");
    return true;
}
