/* Reads the rows of a table. No row that holds part of a point is passed over in silence. */
#include "input/point_table.h"

#include <string.h>

enum { QUOTED_FIELD_BYTES = 40 };

typedef struct table_reader {
    job *work;
    const ik_point_list_options *options;
    table_layout layout;
    ik_point_list *list;
    uint32_t width; /* of the header, or else of the first row */
    char mark;      /* the decimal mark so far */
    int64_t mark_line;
    uint32_t skipped;
    int64_t skipped_line;
} table_reader;

static int shown_length(text_span field)
{
    return (int)(field.length < QUOTED_FIELD_BYTES ? field.length : QUOTED_FIELD_BYTES);
}

static bool repeats_header(const table_reader *in, const table_row *row)
{
    uint32_t column = in->layout.columns[0];
    const text_span *known = &in->layout.header.fields[column];
    return column < in->layout.header.count && column < row->count &&
           known->length == row->fields[column].length &&
           memcmp(known->bytes, row->fields[column].bytes, known->length) == 0;
}

/* Gives how many of the coordinates are numbers. */
static int read_coordinates(const table_reader *in, const table_row *row, table_number numbers[3],
                            int *faulty)
{
    int count = 0;
    for (int axis = 3; axis--;) {
        uint32_t column = in->layout.columns[axis];
        if (column < row->count &&
            read_table_number(row->fields[column], in->options->decimal_mark, &numbers[axis]) &&
            isfinite(numbers[axis].value))
            count++;
        else
            *faulty = axis;
    }
    return count;
}

static _Noreturn void refuse_row(const table_reader *in, const table_row *row, place where, int axis)
{
    uint32_t column = in->layout.columns[axis];
    if (column >= row->count || !row->fields[column].length)
        job_fail(in->work, IK_ERROR_FORMAT, "bad-point", where, "%c is missing from column %u", 'x' + axis,
                 column + 1);
    job_fail(in->work, IK_ERROR_FORMAT, "bad-point", where, "%c in column %u is \"%.*s\", which is no number",
             'x' + axis, column + 1, shown_length(row->fields[column]), row->fields[column].bytes);
}

static void check_mark(table_reader *in, const table_number *number, text_span field, place where)
{
    if (!number->mark || number->mark == in->mark)
        return;
    if (in->mark)
        job_fail(in->work, IK_ERROR_FORMAT, "unclear-number", where,
                 "\"%.*s\" has '%c' where line %lld has '%c' as its decimal mark; if one groups thousands, "
                 "name the other with --decimal",
                 shown_length(field), field.bytes, number->mark, (long long)in->mark_line, in->mark);
    in->mark = number->mark;
    in->mark_line = where.line;
}

/* With more fields, or between blanks with fewer, the columns may have slipped. */
static void check_width(table_reader *in, const table_row *row, place where)
{
    in->width = in->width ? in->width : row->count;
    bool may_split_numbers = in->layout.separator == ',' || in->layout.separator == ' ';
    uint32_t extra = 0;
    for (uint32_t i = in->width; i < row->count && may_split_numbers; i++)
        extra += read_table_number(row->fields[i], 0, &(table_number){0});
    if (extra || (row->count < in->width && in->layout.separator == ' ' && in->layout.columns[0]))
        job_fail(in->work, IK_ERROR_FORMAT, "bad-point", where,
                 "the row has %u fields and the %s has %u, so its columns are unclear; a number may have "
                 "been split",
                 row->count, in->layout.header.count ? "header" : "first", in->width);
}

static const char *keep_label(job *work, text_span field)
{
    char *label = arena_copy_text(work->keep, field.bytes, field.length), *out = label;
    for (const char *at = label; *at; at++) {
        *out++ = *at;
        at += at[0] == '"' && at[1] == '"';
    }
    *out = '\0';
    return label;
}

static void read_row(table_reader *in, const table_row *row, place where)
{
    table_number numbers[3];
    int faulty = 0, count = read_coordinates(in, row, numbers, &faulty);
    uint32_t label = in->layout.label_column;
    /* A label may begin as a comment does, and so does a spreadsheet's #N/A. */
    if (row->is_comment &&
        !(row->count == in->width && in->layout.separator != ' ' && count == (label == 0 ? 3 : 2)))
        return;
    if (count == 0 || (in->list->points.count && label < row->count && names_statistic(row->fields[label]))) {
        if (!repeats_header(in, row) && !in->skipped++)
            in->skipped_line = where.line;
        return;
    }
    if (count < 3)
        refuse_row(in, row, where, faulty);
    check_width(in, row, where);
    vec3 point;
    for (int axis = 0; axis < 3; axis++) {
        check_mark(in, &numbers[axis], row->fields[in->layout.columns[axis]], where);
        point.at[axis] = numbers[axis].value * in->layout.millimetres[axis];
    }
    PUSH(in->work->keep, in->list->points, point);
    if (in->layout.label_column != NONE)
        PUSH(in->work->keep, in->list->labels,
             in->layout.label_column < row->count ? keep_label(in->work, row->fields[in->layout.label_column])
                                                  : "");
}

/* What comes before the first whole row is a title, unless it is most of a point. */
static void check_opening(const table_reader *in, text_span text)
{
    table_row row;
    for (table_cursor cursor = {.rest = text};
         cursor.rest.bytes < in->layout.start.rest.bytes && take_row(&cursor, in->layout.separator, &row);) {
        int faulty = 0;
        if ((!row.is_comment || in->layout.separator != ' ') &&
            read_coordinates(in, &row, (table_number[3]){{0}}, &faulty) == 2)
            refuse_row(in, &row, (place){.line = cursor.line}, faulty);
    }
}

static void refuse_other_formats(job *work, text_span text)
{
    enum { OPENING = 4096 };
    static const char *const MARKS[][2] = {{"PK\3\4", "a ZIP archive or a workbook"},
                                           {"\xD0\xCF\x11\xE0", "a workbook"},
                                           {"ply\n", "PLY"},
                                           {"ply\r", "PLY"},
                                           {"OFF\n", "OFF"},
                                           {"OFF\r", "OFF"},
                                           {"ISO-10303", "STEP"},
                                           {"LASF", "LAS"},
                                           {"%PDF", "PDF"}};
    const char *format = NULL;
    for (size_t i = 0; i < COUNT_OF(MARKS); i++)
        if (text.length >= strlen(MARKS[i][0]) && memcmp(text.bytes, MARKS[i][0], strlen(MARKS[i][0])) == 0)
            format = MARKS[i][1];
    if (text.length && memmem(text.bytes, text.length < OPENING ? text.length : OPENING, "\nv ", 3) &&
        memmem(text.bytes, text.length, "\nf ", 3))
        format = "OBJ";
    if (format)
        job_fail(work, IK_ERROR_FORMAT, "not-points", NOWHERE,
                 "this is %s; save the points as CSV, XYZ, STL or IGES", format);
}

/* As UTF-8. */
static text_span decode_table(job *work, text_span file, const char *encoding)
{
    text_span text = narrow_file_text(work->scratch, file);
    refuse_other_formats(work, text);
    while (text.length && (uint8_t)text.bytes[text.length - 1] <= ' ')
        text.length--;
    if (!text.length || memchr(text.bytes, '\0', text.length))
        job_fail(work, IK_ERROR_FORMAT, "not-points", NOWHERE,
                 text.length ? "this is not text, nor binary STL" : "the file is empty");
    if (text_is_utf8(text))
        return text;
    if (!encoding)
        job_report(
            work, IK_SEVERITY_WARNING, "unknown-encoding", NOWHERE,
            "some text is neither ASCII nor UTF-8; with no encoding given, it is shown as Windows-1252");
    const char *decoded = text_to_utf8(work->scratch, text, encoding);
    return (text_span){decoded, strlen(decoded)};
}

void read_point_table(job *work, text_span file, const ik_point_list_options *options, ik_point_list *list)
{
    enum { ROWS_BETWEEN_POLLS = 1 << 14 };
    text_span text = decode_table(work, file, options->encoding);
    table_reader in = {work, options, find_table_layout(work, text, options), .list = list};
    in.width = in.layout.header.count;
    if (!in.width)
        check_opening(&in, text);
    table_row row;
    for (table_cursor cursor = in.layout.start; take_row(&cursor, in.layout.separator, &row);) {
        if (row.count)
            read_row(&in, &row, (place){.line = cursor.line});
        if (cursor.line % ROWS_BETWEEN_POLLS == 0)
            job_poll(work);
    }
    if (in.skipped)
        job_report(work, IK_SEVERITY_WARNING, "rows-skipped", (place){.line = in.skipped_line},
                   "%u %s no point, or only sums of the others, and %s passed over", in.skipped,
                   in.skipped == 1 ? "row has" : "rows have", in.skipped == 1 ? "is" : "are");
}
