#include "export/step/records.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "kernel/base/number.h"
#include "kernel/base/text.h"

/* A line ends at the first comma after this column. */
enum { WRAP_COLUMN = 100 };
/* Readers have buffers of a fixed size. At up to 16 bytes each, this many characters fit in 32,767 bytes. */
enum { MOST_STRING_CHARACTERS = 2000 };

static void put_bytes(step_file *file, const char *bytes, size_t length)
{
    output_write(file->output, bytes, length);
    file->column += length;
}

static void put_word(step_file *file, const char *word)
{
    put_bytes(file, word, strlen(word));
}

static void put_mark(step_file *file, char mark)
{
    put_bytes(file, &mark, 1);
    if (mark == ',' && file->column > WRAP_COLUMN)
        put_mark(file, '\n');
    else if (mark == '\n')
        file->column = 0;
}

static void put_integer(step_file *file, const char *prefix, uint32_t value)
{
    char text[NUMBER_TEXT_BYTES];
    put_word(file, prefix);
    put_bytes(file, text, format_integer(text, value));
}

/* A real always has a point, and its exponent a capital E. */
static void put_real(step_file *file, double value)
{
    if (!isfinite(value))
        job_fail(file->work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "a coordinate is too large to write");
    char text[NUMBER_TEXT_BYTES];
    format_double(text, value == 0 ? 0 : round_off_noise(value));
    size_t mantissa = strcspn(text, "e");
    put_bytes(file, text, mantissa);
    if (!strchr(text, '.'))
        put_word(file, ".");
    if (text[mantissa]) {
        text[mantissa] = 'E';
        put_word(file, text + mantissa);
    }
}

/* The text is sound UTF-8. */
static uint32_t take_character(const char **text)
{
    uint32_t code = (uint8_t)(*text)[0];
    unsigned more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : code >= 0x80;
    code &= more ? 0x3FU >> more : 0x7F;
    for (unsigned i = 1; i <= more; i++)
        code = code << 6 | ((*text)[i] & 0x3F);
    *text += 1 + more;
    return code;
}

/* Apostrophes and backslashes are doubled. What is not printable ASCII stands in runs of two or four bytes a
 * character, in hexadecimal, between \X2\ or \X4\ and \X0\. */
static void put_string(step_file *file, const char *given)
{
    const char *text =
        given && *given ? text_to_utf8(file->work->scratch, (text_span){given, strlen(given)}, NULL) : "";
    int run = 0;
    put_word(file, "'");
    for (unsigned count = 0; *text && count < MOST_STRING_CHARACTERS; count++) {
        uint32_t code = take_character(&text);
        int width = code >= ' ' && code <= '~' ? 0 : code <= UINT16_MAX ? 2 : 4;
        if (run && width != run)
            put_word(file, "\\X0\\");
        if (width && width != run)
            put_word(file, width == 2 ? "\\X2\\" : "\\X4\\");
        run = width;
        char digits[NUMBER_TEXT_BYTES] = {(char)code, (char)(code == '\'' || code == '\\' ? code : 0)};
        if (width)
            (void)snprintf(digits, sizeof digits, width == 2 ? "%04X" : "%08X", code);
        put_word(file, digits);
    }
    put_word(file, run ? "\\X0\\'" : "'");
}

static void put_list(step_file *file, index_array list)
{
    for (uint32_t i = 0; i < list.count; i++) {
        put_mark(file, i ? ',' : '(');
        put_integer(file, "#", list.items[i]);
    }
    put_word(file, list.count ? ")" : "()");
}

static void put_vector(step_file *file, vec3 vector)
{
    for (int axis = 0; axis < 3; axis++) {
        put_word(file, axis ? "," : "(");
        put_real(file, vector.at[axis]);
    }
    put_word(file, ")");
}

static void put_argument(step_file *file, char letter, va_list *arguments)
{
    if (letter == 'e' || letter == 'i')
        put_integer(file, letter == 'e' ? "#" : "", va_arg(*arguments, uint32_t));
    else if (letter == 'l')
        put_list(file, va_arg(*arguments, index_array));
    else if (letter == 'r')
        put_real(file, va_arg(*arguments, double));
    else if (letter == 'v')
        put_vector(file, va_arg(*arguments, vec3));
    else if (letter == 'b')
        put_word(file, va_arg(*arguments, int) ? ".T." : ".F.");
    else
        (letter == 's' ? put_string : put_word)(file, va_arg(*arguments, const char *));
}

static void put_pattern(step_file *file, const char *pattern, va_list *arguments)
{
    while (*pattern) {
        size_t plain = strcspn(pattern, "%,\n");
        put_bytes(file, pattern, plain);
        pattern += plain;
        if (*pattern == '%') {
            put_argument(file, pattern[1], arguments);
            pattern += 2;
        } else if (*pattern) {
            put_mark(file, *pattern++);
        }
    }
}

void step_begin(step_file *file)
{
    if (file->last == INT32_MAX)
        job_fail(file->work, IK_ERROR_LIMIT, "too-many-entities", NOWHERE,
                 "the STEP file would have more than %d entities", INT32_MAX);
    put_integer(file, "#", ++file->last);
    put_word(file, "=");
}

void step_put(step_file *file, const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    put_pattern(file, pattern, &arguments);
    va_end(arguments);
}

step_id step_end(step_file *file)
{
    put_word(file, ";");
    put_mark(file, '\n');
    return file->last;
}

step_id step_entity(step_file *file, const char *pattern, ...)
{
    va_list arguments;
    step_begin(file);
    va_start(arguments, pattern);
    put_pattern(file, pattern, &arguments);
    va_end(arguments);
    return step_end(file);
}
