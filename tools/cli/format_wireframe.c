#include <string.h>

#include "igeskit/wireframe.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/rounding_stage.h"
#include "tools/cli/stages.h"

typedef ik_status wireframe_writer(const ik_context *, const ik_model *, const char *,
                                   const ik_wireframe_options *);

static ik_wireframe_options drawing = {.size = sizeof drawing};

option_group svg_options = {.title = "SVG and DXF",
                            .options = (const command_option[]){
                                {"view", 0, "FROM", parse_view, drawing.view,
                                 "top, front, right, iso or X,Y,Z (default: iso, unless flat; DXF: 3D)"},
                                {0}}};

static void check_svg_usage(const char *output)
{
    (void)output;
    refuse_for_format("a wireframe",
                      (option_group *[]){&text_options, &stl_options, &origin_options, &decimation_options,
                                         &iges_options, &triangle_options, &closure_options, NULL});
    check_stage_usage();
}

/* Sewing leaves one line where two faces meet. */
static bool write_with(conversion *task, ik_model *model, wireframe_writer *write)
{
    const ik_tessellate_options *limits = chosen_tessellation();
    drawing.chord = limits->chord;
    drawing.relative = limits->relative;
    drawing.angle = limits->angle;
    drawing.max_edge = limits->max_edge;
    drawing.unit = task->unit;
    bool succeeded = model && healing_stage(task, model, NULL) && evaluation_stage(task, model) &&
                     write(task->run->context, model, task->output, &drawing) == IK_OK;
    session_summarise(task->run, ", as a wireframe");
    ik_model_destroy(model);
    return succeeded;
}

bool write_obj_wireframe(conversion *task, ik_model *model)
{
    return write_with(task, model, ik_model_write_obj_wireframe);
}

static bool write_svg(conversion *task)
{
    return write_with(task, import_stage(task, true), ik_model_write_svg);
}

const output_format svg_format = {(const char *const[]){"svg", NULL}, check_svg_usage, write_svg};

static bool write_dxf(conversion *task)
{
    return write_with(task, import_stage(task, true), ik_model_write_dxf);
}

const output_format dxf_format = {(const char *const[]){"dxf", NULL}, check_svg_usage, write_dxf};
