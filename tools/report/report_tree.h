/* The inside of a report: its nodes in the order of printing. */
#pragma once

#include "tools/report/report.h"

/* As XML Schema spells it. */
#define NOT_A_NUMBER "NaN"

/* Those from NODE_TEXT on have text. */
typedef enum node_kind { NODE_OBJECT, NODE_LIST, NODE_END, NODE_TEXT, NODE_LITERAL, NODE_REALS } node_kind;

typedef struct report_node {
    size_t name, text; /* where they begin in the report's text; each is safe UTF-8, and ends in a zero */
    node_kind kind;
} report_node;

/* The root is the first node. Whatever is still open at the end is closed there. */
struct report {
    report_node *nodes;
    size_t node_count, node_capacity, depth;
    char *text;
    size_t text_length, text_capacity;
    bool is_out_of_memory;
};

/* Gives null, or what went wrong. */
const char *print_xml(const report *result, FILE *stream);
