/* A layout compiled to steps. */
#pragma once

#include "iges/fields.h"

enum { MOST_STEPS = 48, MOST_TERMS = 4, FORM_STEP = MOST_STEPS };

typedef enum count_rule { COUNT_SUM, COUNT_IF_EQUAL, COUNT_IF_GREATER, COUNT_REST } count_rule;

typedef struct layout_step {
    const char *name; /* of a repeat: the first field that its count uses */
    field_kind kind;
    uint32_t width; /* of a repeat: of one round, or 0 if that varies */

    /* For a repeat, whose fields are the steps up to `end`; for a typed field, terms[0] is its type. */
    count_rule rule;
    int32_t constant;
    struct {
        uint8_t step;
        int8_t sign;
    } terms[MOST_TERMS];
    uint8_t term_count, end;
    bool may_end_early, has_pointers;
} layout_step;

typedef struct layout {
    uint32_t count;
    layout_step steps[];
} layout;
