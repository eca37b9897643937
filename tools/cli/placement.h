/* Moving the model as the command line asks. */
#pragma once

#include "igeskit/document.h"
#include "igeskit/mesh.h"
#include "tools/cli/session.h"

/* --scale, --translate, --rotate and --mirror, which apply in the order given. */
extern option_group placement_options;

/* Moves whichever of the two is not null. */
bool apply_placement(session *run, ik_document *document, ik_mesh *mesh);
