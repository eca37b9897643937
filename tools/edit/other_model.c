#include "tools/cli/stages.h"
#include "tools/edit/verb.h"

ik_model *read_other_model(conversion *task, const char *path)
{
    session unreported = *task->run;
    unreported.result = NULL;
    unreported.summary = NULL;
    conversion other = {.run = &unreported};
    session_name_file(task->run, path);
    ik_model *model = read_into(&other, path) ? operand_stage(&other) : NULL;
    if (model && !evaluation_stage(&other, model)) {
        ik_model_destroy(model);
        model = NULL;
    }
    ik_mesh_destroy(other.mesh);
    ik_document_destroy(other.document);
    return model;
}
