/* A free-format record, split into values. */
#pragma once

#include "iges/value.h"
#include "kernel/base/job.h"
#include "kernel/base/text.h"

/* A record this long is shared with any thread that is free. */
enum { LONG_RECORD_BYTES = 1 << 16 };

typedef struct delimiters {
    char parameter, record;
} delimiters;

typedef struct record {
    iges_value *values; /* with room for one more */
    uint32_t count;
    bool is_terminated;
    bool has_text;          /* some value is text or verbatim */
    bool has_foreign_text;  /* some text is not UTF-8 */
    const char *miscounted; /* the first string whose count did not end at a delimiter, or null */
    text_span comment;      /* what follows the record delimiter, without the spaces round it */
} record;

/* `text` must come from join_cards. Never fails: what is no number and no string becomes verbatim. The values
 * are in work->keep. */
record parse_record(job *work, text_span text, delimiters marks);
