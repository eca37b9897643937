/* Writes JSON as it goes, and sees to the commas, the layout and the escapes.
 *
 * It needs only the C library, and is compiled both into the library, which does not export it, and into the
 * tools. A `key` is null for an item of a list, and for the outermost value. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum json_layout { JSON_COMPACT, JSON_ON_ONE_LINE, JSON_INDENTED } json_layout;

/* Set `write` and `data`; the rest may be zero. */
typedef struct json_writer {
    void (*write)(void *data, const char *bytes, size_t length);
    void *data;
    json_layout layout; /* may change between two calls */
    bool is_in_html;    /* "<" is escaped, so that no text can end the element that holds it */
    unsigned depth;
    bool needs_comma;
} json_writer;

void json_begin_object(json_writer *json, const char *key);
void json_end_object(json_writer *json);
void json_begin_list(json_writer *json, const char *key);
void json_end_list(json_writer *json);

/* `text` is UTF-8. */
void json_string(json_writer *json, const char *key, const char *text);
/* A value that is JSON already, as a number or "true" is. */
void json_literal(json_writer *json, const char *key, const char *text, size_t length);
