/* A tool's result as a tree of named values, built once and printed as JSON or as XML.
 *
 * Names are lower_case words. In JSON the items of a list lose their names; in
 * XML every value is an element of its name, and docs/igeskit-report.xsd describes them. Text may hold any
 * bytes. Every function takes a null report and then does nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct report report;

typedef enum report_format { REPORT_JSON, REPORT_XML } report_format;

/* `tool` names the XML root element. Null when out of memory. */
report *report_create(const char *tool);
void report_destroy(report *result);

void report_begin_object(report *result, const char *name);
void report_begin_list(report *result, const char *name);
/* Closes the innermost object or list. */
void report_end(report *result);

void report_text(report *result, const char *name, const char *text);
void report_integer(report *result, const char *name, int64_t value);
/* What is not finite is null in JSON. */
void report_real(report *result, const char *name, double value);
/* A list in JSON; one element of numbers and spaces in XML. */
void report_reals(report *result, const char *name, const double *values, size_t count);
void report_flag(report *result, const char *name, bool value);

/* Gives null, or why the report could not be printed. */
const char *report_print(const report *result, report_format format, FILE *stream);

/* A place between two values. Those that were added after it can be printed as JSON, a line each; packed, for
 * report_unpack to add to another report; or dropped. */
size_t report_mark(const report *result);
void report_print_lines(const report *result, size_t mark, FILE *stream);
void report_pack(const report *result, size_t mark, FILE *stream);
void report_unpack(report *result, const char *bytes, size_t length);
void report_rewind(report *result, size_t mark);

/* Prints text from a file for a person: control characters and broken UTF-8 appear as \xNN. */
void print_plain_text(FILE *stream, const char *text);

enum { REAL_TEXT_BYTES = 32 };
/* Digits enough to read back as the same number. */
const char *exact_real_text(char text[REAL_TEXT_BYTES], double value);
