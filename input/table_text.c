/* The rows, fields and numbers of a table. */
#include <string.h>

#include "input/point_table.h"
#include "kernel/base/number.h"

enum { END_OF_TEXT_BYTE = 0x1A, LONGEST_TABLE_NUMBER = 96, GROUPED_DIGITS = 3, LONGEST_QUOTE = 1024 };

static size_t prefix_length(const char *at, const char *end, const char *prefix)
{
    size_t length = strlen(prefix);
    return (size_t)(end - at) >= length && memcmp(at, prefix, length) == 0 ? length : 0;
}

/* The bytes of a blank: also the spaces that do not break or have no width. */
static size_t blank_length(const char *at, const char *end)
{
    static const char *const WIDE[] = {"\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x8B",
                                       "\xEF\xBB\xBF"};
    if (at == end)
        return 0;
    for (size_t i = 0; (uint8_t)*at >= 0x80 && i < COUNT_OF(WIDE); i++)
        if (prefix_length(at, end, WIDE[i]))
            return strlen(WIDE[i]);
    return *at == ' ' || *at == '\t' || *at == '\f' || *at == END_OF_TEXT_BYTE;
}

static bool is_break(char byte)
{
    return byte == '\n' || byte == '\r';
}

static const char *skip_blanks(const char *at, const char *end, char separator)
{
    for (size_t length; (length = blank_length(at, end)) && (*at != separator || separator == ' ');)
        at += length;
    return at;
}

/* The quote that closes a field which opens with one; or null. Two in a row stand for one. */
static const char *closing_quote(const char *at, const char *end)
{
    end = end - at > LONGEST_QUOTE ? at + LONGEST_QUOTE : end;
    for (at++; at < end; at++) {
        if (*at == '"' && (at + 1 == end || at[1] != '"'))
            return at + 1 == end || (uint8_t)at[1] <= ' ' || strchr(",;|", at[1]) ? at : NULL;
        at += *at == '"';
    }
    return NULL;
}

/* Gives the separator or break that ends it. */
static const char *take_field(table_cursor *cursor, const char *at, char separator, text_span *field)
{
    const char *end = cursor->rest.bytes + cursor->rest.length;
    const char *close = at < end && *at == '"' ? closing_quote(at, end) : NULL, *limit = close ? close : at;
    while (limit < end && !is_break(*limit) && *limit != separator && !(separator == ' ' && *limit == '\t'))
        limit++;
    const char *first = close ? skip_blanks(at + 1, close, ' ') : at, *last = first;
    for (const char *inner = first, *stop = close ? close : limit; inner < stop;) {
        size_t blank = (uint8_t)(*inner - '!') <= '~' - '!' ? 0 : blank_length(inner, stop);
        cursor->breaks += *inner == '\n';
        inner += blank ? blank : 1;
        last = blank ? last : inner;
    }
    *field = (text_span){first, (size_t)(last - first)};
    return limit;
}

bool take_row(table_cursor *cursor, char separator, table_row *row)
{
    if (!cursor->rest.length)
        return false;
    const char *end = cursor->rest.bytes + cursor->rest.length,
               *at = skip_blanks(cursor->rest.bytes, end, separator);
    size_t mark = at < end && (*at == '#' || *at == '%' || *at == '!') ? 1 : prefix_length(at, end, "//");
    /* A heading of the points' numbers is no comment. */
    row->is_comment = mark && (at + mark == end || at[mark] != separator || separator == ' ');
    row->count = 0;
    at += row->is_comment ? mark : 0;
    cursor->line += 1 + cursor->breaks;
    cursor->breaks = 0;
    for (uint32_t i = 0;; i++, at++) {
        text_span field;
        at = take_field(cursor, skip_blanks(at, end, separator), separator, &field);
        if (i < MOST_TABLE_FIELDS) {
            row->fields[i] = field;
            row->count = field.length ? i + 1 : row->count;
        }
        if (at == end || is_break(*at))
            break;
    }
    at += at == end ? 0 : 1 + (*at == '\r' && at + 1 < end && at[1] == '\n');
    cursor->rest = (text_span){at, (size_t)(end - at)};
    return true;
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

/* The last of a point and a comma, unless it comes twice and so groups thousands. */
static char find_mark(text_span field)
{
    char mark = 0;
    size_t count = 0;
    for (size_t i = 0; i < field.length; i++) {
        if (field.bytes[i] == '.' || field.bytes[i] == ',') {
            count = field.bytes[i] == mark ? count + 1 : 1;
            mark = field.bytes[i];
        }
    }
    return (char)(count < 2 ? mark : mark == '.' ? ',' : '.');
}

/* The bytes of a sign that groups thousands, if exactly three digits follow it. */
static size_t group_length(const char *at, const char *end)
{
    size_t length = *at == '.' || *at == ',' || *at == '\''
                        ? 1
                        : prefix_length(at, end, "\xE2\x80\x99") + blank_length(at, end),
           digits = 0;
    while (at + length + digits < end && is_digit(at[length + digits]))
        digits++;
    return digits == GROUPED_DIGITS ? length : 0;
}

bool read_table_number(text_span field, char mark, table_number *number)
{
    const char *at = field.bytes, *end = at + field.length;
    char plain[LONGEST_TABLE_NUMBER];
    size_t length = 0, digits = 0, minus = prefix_length(at, end, "\xE2\x88\x92");
    if (!field.length || field.length >= sizeof plain)
        return false;
    if (minus || *at == '-' || *at == '+')
        plain[length++] = (char)(minus ? '-' : *at);
    at += minus ? minus : length;
    *number = (table_number){.mark = (char)(mark ? mark : find_mark(field))};
    bool is_past_mark = false;
    while (at < end) {
        size_t group = is_digit(*at) || *at == number->mark || is_past_mark ? 0 : group_length(at, end);
        if (group && (digits - 1 >= GROUPED_DIGITS || plain[!is_digit(plain[0])] == '0'))
            return false;
        if (group) {
            at += group;
            digits = 0;
            continue;
        }
        if ((*at == '.' || *at == ',') && *at != number->mark)
            return false;
        is_past_mark |= !is_digit(*at);
        digits++;
        plain[length++] = (char)(*at == ',' ? '.' : *at);
        at++;
    }
    parsed_number parsed;
    if (parse_number(plain, plain + length, &parsed) != plain + length)
        return false;
    number->value = parsed.value;
    number->is_whole = parsed.is_integer;
    return true;
}
