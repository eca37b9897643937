/* Reading an input as the command line asks. */
#pragma once

#include "igeskit/select.h"
#include "igeskit/stl.h"
#include "tools/cli/session.h"

/* --input-units, --encoding, --follow-references and --legacy-instances. */
extern option_group reading_options;
/* --select. */
extern option_group selection_options;

/* Both have reported the cause when they fail. The first sets one of `*document` and `*mesh`; `facts` may be
 * null. */
bool read_any_input(session *run, const char *path, ik_document **document, ik_mesh **mesh,
                    ik_stl_facts *facts);
bool apply_selection(session *run, ik_document *document);
/* Null without --encoding. */
const char *chosen_encoding(void);
/* Null without --select. */
const ik_selection *chosen_selection(void);
