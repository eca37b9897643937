#include "tools/cli/rounding_stage.h"

#include <inttypes.h>
#include <string.h>

#include "tools/cli/formats.h"
#include "tools/cli/meshing_options.h"
#include "tools/cli/stages.h"

static ik_rounding_options rounding = {.size = sizeof rounding};

static const char *parse_origin(const char *text, void *target)
{
    ik_rounding_options *options = target;
    options->finds_origin = strcmp(text, "auto") == 0;
    return options->finds_origin || scan_numbers(text, options->origin, 3) ? NULL
                                                                           : "auto, or a point as in 10,0,-5";
}

option_group origin_options = {
    .options = (const command_option[]){
        {"origin", 0, "auto|X,Y,Z", parse_origin, &rounding, "shift a mesh so that this point becomes 0,0,0"},
        {0}}};

bool rounding_stage(conversion *task, ik_rounding_result *done)
{
    rounding.unit = task->unit;
    rounding.keeps_instances = task->format == &three_mf_format || task->format == &glb_format;
    rounding.mends = task->is_meshed || task->is_mesh_sound;
    rounding.max_aspect = task->is_meshed ? chosen_tessellation()->max_aspect : 0;
    if (ik_mesh_round(task->run->context, task->mesh, &rounding, done) != IK_OK)
        return false;
    report *result = task->run->result;
    report_begin_object(result, "rounding");
    report_reals(result, "origin", done->origin, 3);
    report_real(result, "max_error", done->max_error);
    report_count(result, "collapsed_triangles", done->collapsed_triangles);
    report_count(result, "crossing_triangles", done->crossing_triangles);
    report_count(result, "damaged_bodies", done->damaged_bodies);
    report_end(result);
    return true;
}

void describe_rounding(conversion *task, const ik_rounding_result *done)
{
    if (origin_options.given)
        session_summarise(task->run, ", shifted by %.15g, %.15g, %.15g mm", 0 - done->origin[0],
                          0 - done->origin[1], 0 - done->origin[2]);
    if (done->damaged_bodies && closure_options.given)
        session_report(task->run, IK_SEVERITY_ERROR, "not-closed",
                       "the result is not sound: %" PRIu64
                       " of its bodies cross themselves or are damaged by rounding; it is written as it is",
                       done->damaged_bodies);
}
