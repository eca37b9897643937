#include "json/writer.h"

#include <stdio.h>
#include <string.h>

enum { ESCAPE_BYTES = 8 };

static void put(const json_writer *json, const char *text)
{
    json->write(json->data, text, strlen(text));
}

static bool needs_escape(const json_writer *json, unsigned char byte)
{
    return byte < ' ' || byte == '"' || byte == '\\' || (byte == '<' && json->is_in_html);
}

static void put_escape(const json_writer *json, unsigned char byte)
{
    char escape[ESCAPE_BYTES];
    if (strchr("\"\\\n\t", byte))
        (void)snprintf(escape, sizeof escape, "\\%c", byte == '\n' ? 'n' : byte == '\t' ? 't' : byte);
    else
        (void)snprintf(escape, sizeof escape, "\\u%04x", byte);
    put(json, escape);
}

static void put_quoted(const json_writer *json, const char *text)
{
    put(json, "\"");
    while (*text) {
        size_t plain = 0;
        while (!needs_escape(json, (unsigned char)text[plain]))
            plain++;
        json->write(json->data, text, plain);
        text += plain;
        if (*text)
            put_escape(json, (unsigned char)*text++);
    }
    put(json, "\"");
}

static void start_line(const json_writer *json)
{
    put(json, "\n");
    for (unsigned i = 0; i < json->depth; i++)
        put(json, "  ");
}

static void begin_value(json_writer *json, const char *key)
{
    if (json->needs_comma)
        put(json, json->layout == JSON_ON_ONE_LINE ? ", " : ",");
    if (json->layout == JSON_INDENTED && json->depth)
        start_line(json);
    if (key) {
        put_quoted(json, key);
        put(json, json->layout == JSON_COMPACT ? ":" : ": ");
    }
    json->needs_comma = true;
}

static void begin_nest(json_writer *json, const char *key, const char *bracket)
{
    begin_value(json, key);
    put(json, bracket);
    json->depth++;
    json->needs_comma = false;
}

static void end_nest(json_writer *json, const char *bracket)
{
    json->depth--;
    if (json->layout == JSON_INDENTED && json->needs_comma)
        start_line(json);
    put(json, bracket);
    json->needs_comma = true;
}

void json_begin_object(json_writer *json, const char *key)
{
    begin_nest(json, key, "{");
}

void json_end_object(json_writer *json)
{
    end_nest(json, "}");
}

void json_begin_list(json_writer *json, const char *key)
{
    begin_nest(json, key, "[");
}

void json_end_list(json_writer *json)
{
    end_nest(json, "]");
}

void json_string(json_writer *json, const char *key, const char *text)
{
    begin_value(json, key);
    put_quoted(json, text);
}

void json_literal(json_writer *json, const char *key, const char *text, size_t length)
{
    begin_value(json, key);
    json->write(json->data, text, length);
}
