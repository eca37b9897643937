#pragma once

#include "igeskit/stl.h"
#include "kernel/base/file.h"

/* A file that is no STL is an error, unless there is `is_stl` to say so. */
ik_status stl_read_input(const ik_context *context, const input_file *file, ik_unit unit, ik_mesh **mesh,
                         ik_stl_facts *facts, bool *is_stl);
