/* Lays values out as a free-format record, in lines of a fixed width that are padded with spaces. */
#pragma once

#include "iges/value.h"
#include "kernel/base/array.h"

typedef struct card_writer {
    arena *memory;
    ARRAY(char) text; /* the lines, one after the other */
    uint32_t width, column;
} card_writer;

/* A value moves to the next line rather than be split, if it fits one. */
void write_value(card_writer *writer, iges_value value, char delimiter);
/* Runs on from line to line; line ends and zeros in it become spaces. */
void write_running_text(card_writer *writer, const char *bytes, size_t length);
void finish_line(card_writer *writer);

static inline uint32_t finished_lines(const card_writer *writer)
{
    return writer->text.count / writer->width;
}

/* IGES allows no control character (2.2.2.3), so each is written as a space. */
static inline char without_control(char byte)
{
    return (char)((unsigned char)byte < ' ' || byte == 0x7F ? ' ' : byte);
}
