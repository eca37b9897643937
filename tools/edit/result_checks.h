/* Checks on an edited model that the library's own cannot make, since those see one part and no file. */
#pragma once

#include "tools/cli/conversion.h"

/* Writes the model as IGES in memory and reads it again. If that loses a face or opens an
 * edge, it reports the place, destroys the model and gives null. The model may be null. */
ik_model *if_it_reads_back(conversion *task, ik_model *model);

/* Warns if solids of different parts overlap. */
void warn_of_overlaps(conversion *task, const ik_model *model);
