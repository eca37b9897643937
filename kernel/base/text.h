/* Text from files, turned into UTF-8. */
#pragma once

#include <stdbool.h>

#include "kernel/base/arena.h"

typedef struct text_span {
    const char *bytes;
    size_t length;
} text_span;

bool text_is_utf8(text_span text);
/* Counts what would be characters in UTF-8. */
size_t text_character_count(text_span text);

bool encoding_is_known(const char *encoding);
/* A zero-terminated copy in UTF-8. Text that is UTF-8 already stays; other text is taken to be in `encoding`,
 * or in Windows-1252 where that is null or does not fit. */
char *text_to_utf8(arena *memory, text_span text, const char *encoding);

/* A whole file in one byte for each ASCII character: UTF-16 and UTF-32 become UTF-8, and a byte-order mark
 * is dropped. Any other file is given back as it is. */
text_span narrow_file_text(arena *memory, text_span file);
