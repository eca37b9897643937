/* The formats that the tools write, and the options that belong to each. */
#pragma once

#include "igeskit/export.h"
#include "tools/cli/conversion.h"

extern const output_format stl_format, three_mf_format, glb_format, obj_format, ply_format, svg_format,
    dxf_format;
/* The first keeps the entities unless an option asks to rebuild; the second always heals. */
extern const output_format iges_format, healed_iges_format;
extern const output_format step_format;

/* Whether it is written from a model's exact faces. */
static inline bool format_is_exact(const output_format *format)
{
    return format == &iges_format || format == &step_format;
}

/* --ascii; --split; --wireframe; --as, --nurbs and --flatten; --view. */
extern option_group text_options, stl_options, obj_options, iges_options, svg_options;

/* What IGES and STEP share: their usage, their options, and the stages that make a model of the input. */
void check_exact_usage(const char *format);
const ik_export_options *chosen_export(void);
ik_model *rebuilding_stage(conversion *task, bool heals);

/* What the mesh formats share: their usage, and the stages between having task->mesh and writing it. */
void check_mesh_usage(const char *format, const char *output, bool is_text);
bool finish_mesh(conversion *task);
/* Destroys the model, which may be null after a failure. */
bool write_obj_wireframe(conversion *task, ik_model *model);
