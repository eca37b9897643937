#include "iges/text/record.h"

#include "iges/text/cards.h"
#include "kernel/base/number.h"

enum { STRETCH_BYTES = 1 << 14 };

typedef struct scanner {
    arena *memory;
    const char *end;
    delimiters marks;
    record result;
} scanner;

static size_t count_delimiters(text_span text, char delimiter)
{
    size_t count = 0;
    for (size_t block = 0; block < text.length; block += JOIN_PADDING) {
        /* A fixed length and a narrow sum let the compiler use vectors. */
        uint8_t in_block = 0;
        for (size_t i = 0; i < JOIN_PADDING; i++)
            in_block = (uint8_t)(in_block + (text.bytes[block + i] == delimiter));
        count += in_block;
    }
    return count;
}

/* The padding after the text stops this. */
static inline const char *skip_spaces(const char *at)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    while (*at == ' ') {
        uint64_t eight;
        memcpy(&eight, at, sizeof eight);
        eight ^= 0x2020202020202020;
        at += eight ? (size_t)__builtin_ctzll(eight) / 8 : sizeof eight;
    }
#else
    while (*at == ' ')
        at++;
#endif
    return at;
}

static bool is_delimiter(const scanner *self, const char *at)
{
    return *at == self->marks.parameter || *at == self->marks.record;
}

static bool ends_field(const scanner *self, const char *at)
{
    at = skip_spaces(at);
    return at == self->end || is_delimiter(self, at);
}

static bool is_space(char c)
{
    return (uint8_t)c <= ' ';
}

/* The first byte of the string that begins at `at`, or null. */
static const char *string_start(const char *at, size_t *length)
{
    const char *first = at;
    for (*length = 0; *at >= '0' && *at <= '9'; at++)
        *length = *length < UINT32_MAX / 10 ? *length * 10 + (size_t)(*at - '0') : *length;
    return at > first && (*at == 'H' || *at == 'h') ? at + 1 : NULL;
}

/* Whether a delimiter is followed by something that a delimiter should be followed by. */
static bool leads_on(const scanner *self, const char *delimiter)
{
    const char *at = skip_spaces(delimiter + 1);
    if (*delimiter == self->marks.record)
        return at == self->end;
    size_t length;
    parsed_number number;
    const char *after = parse_number(at, self->end, &number);
    return string_start(at, &length) || ends_field(self, after ? after : at);
}

static const char *skip_characters(const char *at, const char *end, size_t count)
{
    for (; at < end && (count > 0 || (*at & 0xC0) == 0x80); at++)
        count -= (*at & 0xC0) != 0x80;
    return at;
}

/* Where a string ends whose count is wrong. It may count characters; otherwise the text was edited, and it
 * ends at the first delimiter that the record can go on from. */
static const char *resynchronise(scanner *self, const char *start, size_t length)
{
    enum { LONGEST_UTF8_TRIED = 4096 };
    const char *at = skip_characters(start, self->end, length < LONGEST_UTF8_TRIED ? length : 0);
    if (at > start && at < self->end && ends_field(self, at) &&
        text_is_utf8((text_span){start, (size_t)(at - start)}))
        return at;
    if (!self->result.miscounted)
        self->result.miscounted = start;
    for (at = start; at < self->end && !(is_delimiter(self, at) && leads_on(self, at));)
        at++;
    return at;
}

static iges_value keep_text(scanner *self, value_kind kind, const char *start, const char *end)
{
    text_span text = {start, (size_t)(end - start)};
    self->result.has_text = true;
    self->result.has_foreign_text |= !text_is_utf8(text);
    return (kind == VALUE_TEXT ? text_value : verbatim_value)(self->memory, start, text.length);
}

static inline iges_value number_value(parsed_number number)
{
    bool is_integer = number.is_integer && fabs(number.value) <= INT32_MAX;
    return is_integer ? integer_value((int32_t)number.value) : (iges_value){.real = number.value};
}

/* FORTRAN pads an exponent with a space ("1.0E 05"), and drops the E before one of three digits. */
static bool parse_fortran_number(const char *start, const char *end, parsed_number *number)
{
    enum { LONGEST = 64 };
    char text[LONGEST + 1];
    size_t length = 0;
    const char *rest = parse_number(start, end, number);
    if (!rest || number->is_integer || end - start > LONGEST)
        return false;
    for (const char *at = start; at < end; at++) {
        if (at == rest && (*at == '-' || *at == '+') && end - at == strlen("+100"))
            text[length++] = 'E';
        if (*at != ' ' || at == rest)
            text[length++] = *at;
    }
    return parse_number(text, text + length, number) == text + length;
}

/* Anything but a plain number; gives the delimiter after it, or the end. */
static const char *take_other(scanner *self, const char *at, iges_value *value)
{
    while (at < self->end && is_space(*at))
        at++;
    size_t length;
    const char *start = string_start(at, &length);
    if (start) {
        bool fits = length <= (size_t)(self->end - start) && ends_field(self, start + length);
        const char *end = fits ? start + length : resynchronise(self, start, length);
        *value = keep_text(self, VALUE_TEXT, start, end);
        return skip_spaces(end);
    }
    const char *next = at, *end;
    while (next < self->end && !is_delimiter(self, next))
        next++;
    for (end = next; end > at && is_space(end[-1]);)
        end--;
    parsed_number number;
    if (end == at)
        *value = empty_value();
    else if ((parse_number(at, end, &number) == end || parse_fortran_number(at, end, &number)) &&
             isfinite(number.value))
        *value = number_value(number);
    else
        *value = keep_text(self, VALUE_VERBATIM, at, end);
    return next;
}

static text_span trim(const char *start, const char *end)
{
    start = skip_spaces(start);
    while (end > start && is_space(end[-1]))
        end--;
    return (text_span){start, (size_t)(end - start)};
}

/* Gives the delimiter after a plain number, or null. */
static inline const char *take_number(const scanner *self, const char *at, iges_value *value)
{
    parsed_number number;
    const char *after = parse_number(at, self->end + JOIN_PADDING, &number);
    if (!after || !is_delimiter(self, after = skip_spaces(after)) || !isfinite(number.value))
        return NULL;
    *value = number_value(number);
    return after;
}

/* A long record is nearly always plain numbers, in which every delimiter ends a value. So stretches of it are
 * read side by side on that guess, and what follows the first that proves it wrong is read again in order. */
typedef struct stretch {
    size_t first_value; /* the delimiters before it */
    const char *end;    /* of the values that begin after its delimiters; null if one is not plain */
} stretch;

typedef struct long_record {
    const scanner *self;
    const char *start;
    stretch *stretches;
    iges_value *values;
} long_record;

static void count_stretch(job *work, void *data, uint32_t index)
{
    const long_record *task = data;
    (void)work;
    task->stretches[index + 1].first_value = count_delimiters(
        (text_span){task->start + (size_t)index * STRETCH_BYTES, STRETCH_BYTES}, task->self->marks.parameter);
}

static void read_stretch(job *work, void *data, uint32_t index)
{
    const long_record *task = data;
    stretch *this_stretch = &task->stretches[index];
    char delimiter = task->self->marks.parameter;
    (void)work;
    const char *at = memchr(task->start + (size_t)index * STRETCH_BYTES, delimiter, STRETCH_BYTES);
    for (size_t i = this_stretch->first_value; at && i < this_stretch[1].first_value; i++) {
        at = take_number(task->self, skip_spaces(at + 1), &task->values[i + 1]);
        at = at && *at == delimiter ? at : NULL;
    }
    this_stretch->end = at;
}

/* Allocates the values, and moves `*value` and `*at` past those that it has read. */
static iges_value *begin_values(job *work, const scanner *self, const char **at, iges_value **value)
{
    size_t length = (size_t)(self->end - *at), room = 0;
    uint32_t count = length < LONG_RECORD_BYTES ? 0 : (uint32_t)(length / STRETCH_BYTES);
    long_record task = {self, *at, NULL, NULL};
    if (count) {
        task.stretches = NEW_ZEROED(work->scratch, stretch, (size_t)count + 1);
        job_for_each(work, count, count_stretch, &task);
        for (uint32_t i = 1; i <= count; i++)
            room = task.stretches[i].first_value += room;
    }
    size_t counted = (size_t)count * STRETCH_BYTES;
    room += count_delimiters((text_span){*at + counted, length - counted}, self->marks.parameter) + 2;
    *value = task.values = NEW_ARRAY(self->memory, iges_value, room < UINT32_MAX ? room : SIZE_MAX);
    const char *after_first = count ? take_number(self, skip_spaces(*at), *value) : NULL;
    if (!after_first || *after_first != self->marks.parameter)
        return task.values;
    job_for_each(work, count, read_stretch, &task);
    for (uint32_t i = 0; i < count && task.stretches[i].end; i++) {
        *at = task.stretches[i].end + 1;
        *value = task.values + task.stretches[i + 1].first_value + 1;
    }
    return task.values;
}

static bool could_be_in_number(char delimiter)
{
    return delimiter == 'd' || delimiter == 'e' || delimiter == 'h';
}

/* The standard bars only the capitals D, E and H as delimiters, and the small letters are otherwise taken for
 * those. So a copy is read in which the delimiters are bytes that mean nothing else. */
static text_span disguise_delimiters(arena *scratch, text_span text, delimiters *marks)
{
    const delimiters given = *marks;
    *marks = (delimiters){'\x7F', '\xFF'};
    char *copy = COPY_ARRAY(scratch, char, text.bytes, text.length + JOIN_PADDING), *end = copy + text.length;
    for (char *at = copy; at < end; at++) {
        size_t length;
        const char *start = string_start(skip_spaces(at), &length);
        if (start && start[-1] == 'H' && length <= (size_t)(end - start))
            at += start + length - at;
        while (at < end && *at != given.parameter && *at != given.record)
            at++;
        if (at < end && *at == given.record) {
            *at = marks->record;
            break;
        }
        if (at < end)
            *at = marks->parameter;
    }
    return (text_span){copy, text.length};
}

record parse_record(job *work, text_span text, delimiters marks)
{
    const char *original = text.bytes;
    if (could_be_in_number(marks.parameter) || could_be_in_number(marks.record))
        text = disguise_delimiters(work->scratch, text, &marks);
    scanner self = {work->keep, text.bytes + text.length, marks, {0}};
    const char *at = text.bytes;
    iges_value *value = NULL, *values = begin_values(work, &self, &at, &value);
    for (;; at++) {
        at = skip_spaces(at);
        const char *after = take_number(&self, at, value);
        at = after ? after : take_other(&self, at, value);
        value++;
        if (*at != marks.parameter)
            break;
    }
    self.result.values = values;
    self.result.count = (uint32_t)(value - values);
    self.result.is_terminated = at < self.end;
    if (self.result.is_terminated)
        self.result.comment = trim(at + 1, self.end);
    else if (kind_of_value(value[-1]) == VALUE_EMPTY)
        self.result.count--;
    if (self.result.miscounted)
        self.result.miscounted = original + (self.result.miscounted - text.bytes);
    return self.result;
}
