/* The stages that take a mesh, as stages.h has those that take a model. One that fails has said why. */
#pragma once

#include "igeskit/model.h"
#include "igeskit/repair.h"
#include "igeskit/rounding.h"
#include "tools/cli/conversion.h"

/* --decimate, --decimate-error and --sharp-angle. */
extern option_group decimation_options;

void check_decimation_usage(void);

/* Both replace task->mesh. `for_floats`: it is to be written in 32-bit floats. */
bool repair_stage(conversion *task, bool for_floats);
bool decimation_stage(conversion *task);
/* Replaces a closed mesh that passes through itself by the outside of it. Bodies within others stay solid. */
bool uniting_stage(conversion *task);
/* --max-edge, for a mesh that came as one. */
bool dividing_stage(conversion *task);

/* Meshes task->document into task->mesh; a mesh that was read is repaired if the tool or an option asks. */
bool obtain_mesh(conversion *task, bool with_normals);
/* The same for a model that is already imported, which it destroys unless the task keeps it. */
bool mesh_model(conversion *task, ik_model *model, bool with_normals);
/* The same for a document that can go through in slices. Any other is left as it is, with no mesh. */
bool try_meshing_in_slices(conversion *task, bool include_wires, bool with_normals);
/* Adds the facts of task->mesh to the summary and the report. */
void describe_mesh(conversion *task, const ik_rounding_result *rounded);
void report_mesh_facts(report *result, const ik_mesh_facts *facts);

typedef struct named_count {
    uint64_t count;
    const char *name, *one, *many;
} named_count;

enum { MESH_DEFECT_KINDS = 7 };
bool count_mesh_defects(session *run, const ik_mesh *mesh, named_count result[MESH_DEFECT_KINDS]);
/* Adds the defects to the report, and to `text`, which may be null. With `is_check`, any is an error. */
bool show_mesh_defects(session *run, FILE *text, const ik_mesh *mesh, bool is_check);
