#include <string.h>

#include "igeskit/inspect.h"
#include "igeskit/step.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/stages.h"

static void check_step_usage(const char *output)
{
    (void)output;
    check_exact_usage("STEP");
    if (chosen_export()->form != IK_FORM_AS_READ && chosen_export()->form != IK_FORM_BREP)
        usage_error("STEP is always B-rep, so --as can only be brep");
}

static void take_header_field(const ik_field *field, void *user_data)
{
    ik_step_file_options *options = user_data;
    if (field->kind == IK_FIELD_TEXT && strcmp(field->name, "author") == 0)
        options->author = field->text;
    if (field->kind == IK_FIELD_TEXT && strcmp(field->name, "organization") == 0)
        options->organization = field->text;
}

static bool write_step_model(conversion *task, const ik_model *model)
{
    ik_context *context = task->run->context;
    ik_step_file_options options = {.size = sizeof options,
                                    .unit = task->unit,
                                    .nurbs = chosen_export()->nurbs,
                                    .flatten = chosen_export()->flatten,
                                    .name = strcmp(task->name, "-") ? task->name : NULL};
    ik_inspector *inspector = NULL;
    session_progress(task->run, "writing");
    bool succeeded =
        (!task->document || (ik_inspector_create(context, task->document, &inspector) == IK_OK &&
                             ik_inspect_header(inspector, take_header_field, &options) == IK_OK)) &&
        ik_model_write_step(context, model, task->output, &options) == IK_OK;
    ik_inspector_destroy(inspector);
    return succeeded;
}

static bool write_step(conversion *task)
{
    if (task->model)
        return write_step_model(task, task->model);
    if (!task->mesh)
        refuse_for_format("IGES to STEP", (option_group *[]){&sampling_options, &triangle_options,
                                                             &decimation_options, NULL});
    if (!task->mesh && no_healing_options.given)
        refuse_options(&closure_options, "has no effect on STEP output with --no-heal");
    ik_model *model = rebuilding_stage(task, true);
    bool succeeded = model && write_step_model(task, model);
    ik_model_destroy(model);
    return succeeded;
}

const output_format step_format = {(const char *const[]){"step", "stp", NULL}, check_step_usage, write_step};
