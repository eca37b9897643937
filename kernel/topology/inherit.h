/* Identities for a body that was built anew from the curves of another. */
#pragma once

#include "kernel/topology/body.h"

/* Each edge of `made` that lies along one of the listed edges of `source` takes its identity, and so does
 * each vertex at one of their ends: within `tolerance`, besides the source's own. */
void body_inherit_identities(arena *scratch, body *made, const body *source, index_array edges,
                             double tolerance);
