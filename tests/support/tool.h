/* Running the built tools. */
#pragma once

#include "tests/support/handwritten.h"

typedef struct tool_run {
    int status; /* -1 if it was killed */
    const char *output, *errors;
} tool_run;

/* The first word names a tool; `input` is the file for its standard input, or null. */
tool_run run_tool_on(const char *input, const char *const *words);
#define RUN_TOOL(...) run_tool_on(NULL, (const char *const[]){__VA_ARGS__, NULL})

/* Asserts that the report is valid by docs/igeskit-report.xsd, and gives the XPath's value as text, which
 * lasts until the next call. */
const char *report_value(const char *xml, const char *path);

/* Runs a tool, and fails unless it exits as wanted. */
tool_run run_tool_for(int status, const char *const *words);
#define RUN_FOR(status, ...) run_tool_for(status, (const char *const[]){__VA_ARGS__, NULL})

#define SAMPLE(name) (BUILD_DIRECTORY "/samples/" name ".igs")
