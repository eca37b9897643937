/* A verb of igesedit. The file verb_NAME.c defines NAME_verb, and the build lists them all. */
#pragma once

#include "igeskit/body.h"
#include "tools/cli/conversion.h"

typedef struct edit_verb {
    const char *name;
    const char *summary;         /* a few words for the list of verbs */
    const char *synopsis;        /* its words after the name, as in "IN --radius R [OPTION...] -o OUT" */
    const char *examples;        /* whole lines */
    option_group *const *groups; /* its own options; ends with null */
    /* Exits on wrong usage, before anything is read. May be null. */
    void (*check_usage)(void);
    /* task->model is the healed input, with its wires and with its trees evaluated. One that fails has said
     * why, and gives null. */
    ik_model *(*run)(conversion *task);
} edit_verb;

/* Another file, read and healed as the input is; null if that fails. The caller destroys it. */
ik_model *read_other_model(conversion *task, const char *path);
