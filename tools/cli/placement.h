/* Moving the model as the command line asks. */
#pragma once

#include "igeskit/document.h"
#include "tools/cli/session.h"

/* --scale, --translate, --rotate and --mirror, which apply in the order given. */
extern option_group placement_options;

bool apply_placement(session *run, ik_document *document);
