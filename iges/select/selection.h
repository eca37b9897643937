/* A selection is a tree of tests. */
#pragma once

#include "iges/document.h"
#include "igeskit/select.h"

typedef enum term_kind {
    TERM_AND,
    TERM_OR,
    TERM_NOT,
    TERM_TYPE,
    TERM_FORM,
    TERM_DE,
    TERM_USE,
    TERM_KIND,
    TERM_DEPENDENT,
    TERM_LABEL,
    TERM_NAME,
    TERM_LEVEL,
    TERM_COLOR,
    TERM_RGB, /* a range of one number, 0xRRGGBB */
    TERM_BLANKED
} term_kind;

typedef struct term {
    term_kind kind;
    const struct term *first, *next; /* its operands are a list */
    int64_t low, high;
    const char *pattern;
} term;

struct ik_selection {
    arena memory;
    const term *root;
};

/* How an entity answers a selection. Those from VERDICT_NOT_EXCLUDED on are matches; how much of a file goes
 * with a match depends on why it matched. */
typedef enum verdict {
    VERDICT_EXCLUDED,     /* it is what a `not` names */
    VERDICT_NO,           /* it does not match, but what is in it may */
    VERDICT_NOT_EXCLUDED, /* it matches only in not being something */
    VERDICT_ATTRIBUTE,    /* it has the level, colour or blanking */
    VERDICT_IDENTITY      /* it is the type, kind, number or name */
} verdict;

verdict judge_entity(arena *scratch, const ik_document *document, const term *test,
                     const iges_entity *entity);
