/* Reading an input as the command line asks. */
#pragma once

#include "igeskit/select.h"
#include "tools/cli/session.h"

/* --input-units, --encoding and --follow-references. */
extern option_group reading_options;
/* --select. */
extern option_group selection_options;

/* Both have reported the cause when they fail, with null and with false. */
ik_document *read_input(session *run, const char *path);
bool apply_selection(session *run, ik_document *document);
/* Null without --select. */
const ik_selection *chosen_selection(void);
