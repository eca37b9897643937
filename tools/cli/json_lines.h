/* A report that grows by a line as each file ends, so that a run that is stopped keeps what it has done. */
#pragma once

#include "tools/report/report.h"

/* All zero takes no lines. */
typedef struct json_lines {
    bool is_open;
    int descriptor;
    int error; /* the first errno */
} json_lines;

/* False, with errno set, on failure. */
bool json_lines_open(json_lines *lines, const char *path, bool keeps_old_lines);
/* The values from `mark` on. */
void json_lines_write(json_lines *lines, const report *result, size_t mark);
/* Gives 0, or the errno of the first line that was lost. */
int json_lines_close(json_lines *lines);
