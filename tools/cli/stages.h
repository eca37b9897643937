/* The stages between a document and an output, each with its options and its part of the summary and the
 * report. One that fails has said why. */
#pragma once

#include "igeskit/mesh.h"
#include "igeskit/model.h"

#include "tools/cli/healing.h"
#include "tools/cli/meshing_options.h"

/* --include-blanked and --include-construction; --require-closed. */
extern option_group import_options, closure_options;

void check_stage_usage(void);

ik_model *import_stage(conversion *task, bool include_wires);
/* A model of task->mesh. */
ik_model *faceting_stage(conversion *task);
/* The same with curved faces. */
ik_model *recognition_stage(conversion *task, double facet_angle);
/* From --facet-angle, or 0. */
double chosen_facet_angle(void);
/* Turns CSG trees into exact faces. */
bool evaluation_stage(conversion *task, ik_model *model);
/* A healed model, with its curves, of a file that is read already; its stages are not reported. */
ik_model *operand_stage(const conversion *operand);
/* Adds what the model holds to the summary and the report. */
void describe_model(conversion *task, const ik_model *model);
ik_mesh *meshing_stage(conversion *task, const ik_model *model, bool with_normals);
/* Importing, healing and meshing in one, for a large document. It sets task->mesh; or else it has done
 * nothing, and the document needs those stages. */
bool slicing_stage(conversion *task, bool include_wires, bool with_normals);
/* Reports an error if there are open edges and --require-closed was given. */
void check_closure(conversion *task, uint64_t open_edges);

/* Adds ", 3 faces" or ", 1 face" to the summary; the first has no comma. */
void summarise_count(conversion *task, uint64_t count, const char *one, const char *many);
void report_count(report *result, const char *name, uint64_t count);
