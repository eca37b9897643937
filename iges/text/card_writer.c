#include "iges/text/card_writer.h"

#include <string.h>

#include "kernel/base/number.h"

void finish_line(card_writer *writer)
{
    if (writer->column == 0)
        return;
    uint32_t rest = writer->width - writer->column;
    RESERVE(writer->memory, writer->text, rest);
    memset(writer->text.items + writer->text.count, ' ', rest);
    writer->text.count += rest;
    writer->column = 0;
}

void write_running_text(card_writer *writer, const char *bytes, size_t length)
{
    RESERVE(writer->memory, writer->text, length);
    for (size_t i = 0; i < length; i++) {
        writer->column = writer->column + 1 == writer->width ? 0 : writer->column + 1;
        writer->text.items[writer->text.count++] = without_control(bytes[i]);
    }
}

/* A real of IGES always has its point. */
static size_t format_real(char *text, double real)
{
    size_t length = format_double(text, real), mantissa = strcspn(text, "e");
    if (mantissa < length)
        text[mantissa] = 'E';
    if (memchr(text, '.', mantissa))
        return length;
    memmove(text + mantissa + 1, text + mantissa, length - mantissa);
    text[mantissa] = '.';
    return length + 1;
}

void write_value(card_writer *writer, iges_value value, char delimiter)
{
    char head[NUMBER_TEXT_BYTES + 2];
    size_t length = 0;
    const iges_text *text = value_text(value);
    if (kind_of_value(value) == VALUE_REAL) {
        length = format_real(head, value.real);
    } else if (kind_of_value(value) == VALUE_INTEGER) {
        length = format_integer(head, value_integer(value, 0));
    } else if (kind_of_value(value) == VALUE_TEXT && text->length > 0) {
        length = format_integer(head, text->length);
        head[length++] = 'H';
    }
    size_t whole = length + (text ? text->length : 0) + 1;
    if (writer->column + (whole <= writer->width ? whole : length + 1) > writer->width)
        finish_line(writer);
    if (text) {
        write_running_text(writer, head, length);
        write_running_text(writer, text->bytes, text->length);
        length = 0;
    }
    head[length++] = delimiter;
    write_running_text(writer, head, length);
}
