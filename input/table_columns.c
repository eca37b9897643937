/* Where a table's points are. A header that names x, y and z settles the separator and the columns. Without
 * one, the first row of three or more numbers does, and what could be read in two ways is refused. */
#include <string.h>
#include <strings.h>

#include "input/point_table.h"
#include "kernel/base/units.h"

enum { MOST_OPENING_ROWS = 200, LONGEST_HEADING = 80, SURVEYED_ROWS = 200 };

/* A comma comes last, since it may be a decimal mark between any of the others. */
static const char SEPARATORS[] = ";\t| ,";

typedef struct heading {
    int axis;           /* -1 if it names none */
    int rank;           /* the highest for an axis wins */
    double millimetres; /* 0 if it names no unit */
} heading;

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words;
}

bool names_statistic(text_span label)
{
    static const char *const WORDS[] = {
        "total",   "totals", "sum",     "summe", "mean",   "average", "avg",   "mittelwert", "median", "min",
        "minimum", "max",    "maximum", "range", "stddev", "std dev", "sigma", "rms",        NULL};
    char word[LONGEST_HEADING] = "";
    label.length -= label.length && label.bytes[label.length - 1] == ':';
    if (label.length < sizeof word)
        memcpy(word, label.bytes, label.length);
    return is_among(word, WORDS);
}

static bool is_letter(char byte)
{
    return (uint8_t)((byte | ' ') - 'a') <= 'z' - 'a' || (uint8_t)byte >= 0x80;
}

/* Takes a word off. A capital after a small letter begins one, as in "PosX". */
static bool take_word(text_span *rest, char word[LONGEST_HEADING])
{
    size_t at = 0, length = 0;
    while (at < rest->length && !is_letter(rest->bytes[at]))
        at++;
    while (at < rest->length && is_letter(rest->bytes[at]) && length + 1 < LONGEST_HEADING &&
           !(length && word[length - 1] >= 'a' && rest->bytes[at] >= 'A' && rest->bytes[at] <= 'Z'))
        word[length++] = rest->bytes[at++];
    word[length] = '\0';
    *rest = (text_span){rest->bytes + at, rest->length - at};
    return length > 0;
}

static heading read_heading(text_span field)
{
    static const char *const MEASURED[] = {"actual", "act", "measured", "meas", "ist", "istwert", NULL};
    static const char *const OTHERS[] = {"nominal", "nom", "soll",      "sollwert", "theo", "normal",
                                         "n",       "dev", "deviation", "nearest",  "tol",  NULL};
    enum { OTHER_RANK = 1, QUALIFIED_RANK, BARE_RANK, MEASURED_RANK };
    heading found = {.axis = -1, .rank = BARE_RANK};
    char word[LONGEST_HEADING];
    /* "X1.5" is a value, with its axis before it. */
    for (size_t i = 0; i + 1 < field.length; i++)
        if (strchr(".,", field.bytes[i]) && (uint8_t)(field.bytes[i + 1] - '0') <= 9)
            return found;
    for (int axes = 0; field.length < LONGEST_HEADING && take_word(&field, word);) {
        if (!word[1] && strchr("xyz", word[0] | ' '))
            found.axis = axes++ ? -1 : (word[0] | ' ') - 'x';
        else if (unit_name_millimetres(word) > 0)
            found.millimetres = unit_name_millimetres(word);
        else if (is_among(word, OTHERS) || found.rank == OTHER_RANK)
            found.rank = OTHER_RANK;
        else
            found.rank =
                is_among(word, MEASURED) || found.rank == MEASURED_RANK ? MEASURED_RANK : QUALIFIED_RANK;
    }
    return found;
}

/* Between blanks, a unit in brackets belongs to the heading before it. */
static void join_units(table_row *row)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < row->count; i++) {
        text_span field = row->fields[i];
        if (kept && field.length && (*field.bytes == '[' || *field.bytes == '('))
            row->fields[kept - 1].length = (size_t)(field.bytes + field.length - row->fields[kept - 1].bytes);
        else
            row->fields[kept++] = field;
    }
    row->count = kept;
}

static uint32_t count_numbers(const table_row *row, char mark)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < row->count; i++)
        count += read_table_number(row->fields[i], mark, &(table_number){0});
    return count;
}

/* Sets the columns. *is_doubtful: two headings name one axis equally well. */
static bool names_axes(table_layout *layout, bool *is_doubtful)
{
    int ranks[3] = {0};
    bool ties[3] = {false};
    for (uint32_t i = 0; i < layout->header.count; i++) {
        heading found = read_heading(layout->header.fields[i]);
        if (found.axis < 0 || found.rank < ranks[found.axis])
            continue;
        ties[found.axis] = found.rank == ranks[found.axis];
        ranks[found.axis] = found.rank;
        layout->columns[found.axis] = i;
    }
    *is_doubtful = ties[0] || ties[1] || ties[2];
    return ranks[0] && ranks[1] && ranks[2] && count_numbers(&layout->header, 0) < 3;
}

static bool take_filled_row(table_cursor *cursor, char separator, table_row *row)
{
    while (take_row(cursor, separator, row))
        if (row->count && !row->is_comment)
            return true;
    return false;
}

/* A row of units may follow the header. */
static void read_units(table_layout *layout)
{
    table_cursor next = layout->start;
    table_row row;
    bool has_row = take_filled_row(&next, layout->separator, &row);
    for (int axis = 0; axis < 3; axis++) {
        uint32_t column = layout->columns[axis];
        has_row = has_row && column < row.count && read_heading(row.fields[column]).millimetres > 0 &&
                  !count_numbers(&row, 0);
    }
    for (int axis = 0; axis < 3; axis++) {
        const table_row *named = has_row ? &row : &layout->header;
        if (layout->columns[axis] < named->count)
            layout->millimetres[axis] = read_heading(named->fields[layout->columns[axis]]).millimetres;
    }
    layout->start = has_row ? next : layout->start;
}

/* A comment or a title may mention the axes too, so the next row must fit. */
static bool fits_next_row(const table_layout *layout)
{
    for (uint32_t i = 0; i < layout->header.count && layout->separator == ' '; i++)
        if (memchr(layout->header.fields[i].bytes, ',', layout->header.fields[i].length))
            return false;
    table_cursor next = layout->start;
    table_row row;
    for (int i = 0; i < 2 && take_filled_row(&next, layout->separator, &row); i++)
        if (count_numbers(&row, 0))
            return layout->separator == ' ' ? row.count == layout->header.count : row.count >= 3;
    return false;
}

static bool find_header(job *work, text_span text, bool has_columns, table_layout *layout)
{
    table_cursor cursor = {.rest = text};
    table_row row;
    for (int i = 0; i < MOST_OPENING_ROWS && cursor.rest.length; i++, take_row(&cursor, '\n', &row)) {
        for (const char *separator = SEPARATORS; *separator; separator++) {
            bool is_doubtful = false;
            *layout = (table_layout){.start = cursor, .separator = *separator};
            take_row(&layout->start, *separator, &layout->header);
            if (*separator == ' ')
                join_units(&layout->header);
            if (!names_axes(layout, &is_doubtful) || !fits_next_row(layout))
                continue;
            if (is_doubtful && !has_columns)
                job_fail(
                    work, IK_ERROR_FORMAT, "unclear-columns", (place){.line = layout->start.line},
                    "two columns of the header name the same axis; name those of x, y and z with --columns");
            return true;
        }
    }
    return false;
}

static bool find_first_numbers(text_span text, char mark, table_layout *layout, table_row *first)
{
    table_cursor cursor = {.rest = text};
    for (int i = 0; i < MOST_OPENING_ROWS && cursor.rest.length; i++, take_row(&cursor, '\n', first)) {
        for (const char *separator = SEPARATORS; *separator; separator++) {
            table_cursor next = cursor;
            *layout = (table_layout){.start = cursor, .separator = *separator};
            if (take_row(&next, *separator, first) && !first->is_comment && count_numbers(first, mark) >= 3)
                return true;
        }
    }
    return false;
}

typedef struct column_survey {
    bool is_whole, rises;
} column_survey;

static column_survey survey_column(const table_layout *layout, uint32_t column, char mark)
{
    column_survey found = {true, true};
    table_cursor cursor = layout->start;
    table_row row;
    table_number number;
    double last = -INFINITY;
    int rows = 0;
    while (rows < SURVEYED_ROWS && take_filled_row(&cursor, layout->separator, &row) && column < row.count &&
           read_table_number(row.fields[column], mark, &number)) {
        found.is_whole &= number.is_whole;
        found.rises &= !rows++ || number.value == last + 1;
        last = number.value;
    }
    found.rises &= rows > 1;
    return found;
}

/* Of more than three numbers the first three are the point, unless the first counts the rows. */
static void choose_columns(job *work, const table_row *first, char mark, table_layout *layout)
{
    uint32_t numeric[MOST_TABLE_FIELDS] = {0}, count = 0, skipped = 0;
    for (uint32_t i = 0; i < first->count; i++)
        if (read_table_number(first->fields[i], mark, &(table_number){0}))
            numeric[count++] = i;
    place where = {.line = layout->start.line + 1};
    if (count > 3) {
        column_survey lead = survey_column(layout, numeric[0], mark);
        skipped = lead.is_whole && lead.rises && count % 3;
        if (lead.is_whole && !skipped)
            job_fail(work, IK_ERROR_FORMAT, "unclear-columns", where,
                     "a row has %u numbers, of which the first is whole, and no header names x, y and z; "
                     "name their columns with --columns",
                     count);
        job_report(
            work, skipped ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE, "columns-assumed", where,
            "a row has %u numbers, and no header names them; columns %u, %u and %u are taken as x, y and z",
            count, numeric[skipped] + 1, numeric[skipped + 1] + 1, numeric[skipped + 2] + 1);
    }
    memcpy(layout->columns, numeric + skipped, sizeof layout->columns);
}

/* The first column, if it is no coordinate and comes before them; or else the first with words. */
static uint32_t find_label_column(const table_layout *layout)
{
    table_cursor cursor = layout->start;
    table_row row;
    if (!take_filled_row(&cursor, layout->separator, &row))
        return NONE;
    for (uint32_t i = 0; i < row.count; i++)
        if (i != layout->columns[0] && i != layout->columns[1] && i != layout->columns[2] &&
            (i == 0 || (row.fields[i].length && !read_table_number(row.fields[i], 0, &(table_number){0}))))
            return i;
    return NONE;
}

/* Of the unit in a title such as "Units: inch" or "# unit in mm", or 0. */
static double read_title_unit(text_span line)
{
    static const char *const KEYS[] = {"unit", "units", "einheit", "einheiten", "unité", "unités", NULL};
    char word[LONGEST_HEADING];
    double millimetres = 0;
    for (bool is_keyed = false; take_word(&line, word);) {
        bool names_unit = is_keyed && unit_name_millimetres(word) > 0;
        /* "in" is the inch only at the end of the line. */
        if (names_unit)
            millimetres = unit_name_millimetres(word);
        else if (millimetres > 0)
            return 0;
        if (names_unit && strcasecmp(word, "in") != 0)
            break;
        is_keyed = names_unit || is_among(word, KEYS);
    }
    return millimetres;
}

static double find_title_unit(job *work, text_span text, const table_layout *layout)
{
    table_row row;
    for (table_cursor cursor = {.rest = text}; cursor.rest.bytes < layout->start.rest.bytes;) {
        const char *start = cursor.rest.bytes;
        if (!take_row(&cursor, '\n', &row))
            break;
        double millimetres = read_title_unit((text_span){start, (size_t)(cursor.rest.bytes - start)});
        if (millimetres > 0) {
            job_report(work, IK_SEVERITY_NOTE, "unit-assumed", (place){.line = cursor.line},
                       "this line names the points' unit, which is %g mm", millimetres);
            return millimetres;
        }
    }
    return 0;
}

table_layout find_table_layout(job *work, text_span text, const ik_point_list_options *options)
{
    table_layout layout;
    table_row first;
    bool has_header = find_header(work, text, options->columns[0], &layout);
    if (!has_header && !find_first_numbers(text, options->decimal_mark, &layout, &first))
        job_fail(work, IK_ERROR_FORMAT, "not-points", NOWHERE,
                 "this is not IGES or STL, and none of its first %d lines has three numbers",
                 MOST_OPENING_ROWS);
    if (!has_header && !options->columns[0])
        choose_columns(work, &first, options->decimal_mark, &layout);
    for (int axis = 0; axis < 3 && options->columns[0]; axis++)
        layout.columns[axis] = options->columns[axis] - 1;
    if (has_header)
        read_units(&layout);
    /* A unit that only one heading names holds for all. */
    double named = greater(layout.millimetres[0], greater(layout.millimetres[1], layout.millimetres[2]));
    if (named == 0 && options->unit == IK_UNIT_NONE)
        named = find_title_unit(work, text, &layout);
    for (int axis = 0; axis < 3; axis++)
        if (options->unit != IK_UNIT_NONE || layout.millimetres[axis] == 0)
            layout.millimetres[axis] = options->unit != IK_UNIT_NONE ? ik_unit_millimetres(options->unit)
                                       : named > 0                   ? named
                                                                     : 1;
    layout.label_column = find_label_column(&layout);
    return layout;
}
