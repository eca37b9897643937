/* The model before and after healing, for --picture and for a report that is a web page. Without those, these
 * do nothing. One that fails has said why. */
#pragma once

#include "igeskit/model.h"
#include "tools/cli/conversion.h"

/* Each takes the model, or task->mesh where that is null. */
bool depict_input(conversion *task, const ik_model *model);
bool depict_result(conversion *task, const ik_model *model);

/* Writes what was depicted if `succeeded`, and forgets it. Gives whether all went well. */
bool finish_pictures(conversion *task, bool succeeded);
