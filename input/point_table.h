/* Tables of points, as measuring machines, scanners and spreadsheets save them. */
#pragma once

#include "kernel/base/text.h"
#include "kernel/query/solvers/deviation.h"

void read_point_table(job *work, text_span file, const ik_point_list_options *options, ik_point_list *list);

/* table_text.c */

enum { MOST_TABLE_FIELDS = 128 };

typedef struct table_row {
    text_span fields[MOST_TABLE_FIELDS]; /* trimmed, and without their quotes */
    uint32_t count;                      /* up to the last that is not empty */
    bool is_comment;
} table_row;

typedef struct table_cursor {
    text_span rest;
    int64_t line;   /* of the row that was taken last */
    int64_t breaks; /* inside its quotes */
} table_cursor;

/* False at the end. The separator ' ' stands for any run of blanks. A comment's mark is dropped. */
bool take_row(table_cursor *cursor, char separator, table_row *row);

typedef struct table_number {
    double value;
    char mark;     /* the decimal mark that it was read with, or 0 */
    bool is_whole; /* written with digits alone */
} table_number;

/* With a `mark` of 0, a lone point or comma is a decimal mark. Thousands may be grouped in threes. */
bool read_table_number(text_span field, char mark, table_number *number);

/* table_columns.c */

typedef struct table_layout {
    table_cursor start; /* of the rows of points */
    char separator;
    uint32_t columns[3], label_column; /* from 0; the last may be NONE */
    double millimetres[3];             /* of one unit in each */
    table_row header;                  /* empty if there is none */
} table_layout;

/* Whether the label is that of a row which sums the others up. */
bool names_statistic(text_span label);
table_layout find_table_layout(job *work, text_span text, const ik_point_list_options *options);
