/* --picture, and how it is drawn. */
#pragma once

#include "igeskit/picture.h"
#include "tools/cli/session.h"

/* --picture, --view and --pixels. */
extern option_group picture_options;

/* Null without --picture. */
const char *picture_path(void);
const ik_picture_options *chosen_picture(void);
/* Refuses a picture or page of several inputs, or over a file that has another use. `output` may be null. */
void check_picture_usage(const session *run, bool has_several_inputs, const char *output);
