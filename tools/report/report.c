/* Builds a report, and prints it as JSON. */
#include "tools/report/report_tree.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "json/writer.h"

enum { NUMBER_BYTES = 32, FIRST_NODE_CAPACITY = 256 };

static void *grow(report *result, void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return items;
    size_t wanted = 2 * needed > FIRST_NODE_CAPACITY ? 2 * needed : FIRST_NODE_CAPACITY;
    void *grown = reallocarray(items, wanted, item_size);
    result->is_out_of_memory |= !grown;
    *capacity = grown ? wanted : *capacity;
    return grown ? grown : items;
}

static void append(report *result, const char *bytes, size_t length)
{
    result->text = grow(result, result->text, &result->text_capacity, result->text_length + length + 1, 1);
    if (result->is_out_of_memory)
        return;
    memcpy(result->text + result->text_length, bytes, length);
    result->text_length += length;
    result->text[result->text_length] = '\0';
}

/* False if the report is null or has run out of memory. */
static bool add_node(report *result, node_kind kind, const char *name)
{
    if (!result)
        return false;
    result->nodes =
        grow(result, result->nodes, &result->node_capacity, result->node_count + 1, sizeof(report_node));
    /* Steps over the zero that ends the text before. */
    append(result, "", 1);
    size_t name_at = result->text_length;
    append(result, name, strlen(name) + 1);
    if (!result->is_out_of_memory)
        result->nodes[result->node_count++] = (report_node){name_at, result->text_length, kind};
    return !result->is_out_of_memory;
}

report *report_create(const char *tool)
{
    report *result = calloc(1, sizeof *result);
    report_begin_object(result, tool);
    return result;
}

void report_destroy(report *result)
{
    if (!result)
        return;
    free(result->nodes);
    free(result->text);
    free(result);
}

static void begin(report *result, node_kind kind, const char *name)
{
    if (add_node(result, kind, name))
        result->depth++;
}

void report_begin_object(report *result, const char *name)
{
    begin(result, NODE_OBJECT, name);
}

void report_begin_list(report *result, const char *name)
{
    begin(result, NODE_LIST, name);
}

void report_end(report *result)
{
    if (result && result->depth > 1 && add_node(result, NODE_END, ""))
        result->depth--;
}

/* How many bytes the character has; 0 if it is broken, or could steer a terminal, or has no place in XML. */
static size_t printable_length(const char *text)
{
    static const uint32_t LEAST[] = {0x20, 0xA0, 0x800, 0x10000};
    uint32_t lead = (uint8_t)*text;
    size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : lead >= 0xC0;
    if (lead >= 0xF8 || (lead >= 0x7F && more == 0))
        return 0;
    uint32_t code = more ? lead & (0x3FU >> more) : lead;
    for (size_t i = 1; i <= more; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    bool turns_text_round = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    bool is_character =
        code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) && code != 0xFFFE && code != 0xFFFF;
    return code >= LEAST[more] && is_character && !turns_text_round ? more + 1 : 0;
}

/* Gives the next piece of the text as it is to be shown, and moves on. */
static size_t next_piece(const char **text, char piece[NUMBER_BYTES], const char *also_kept)
{
    size_t length = strchr(also_kept, **text) ? 1 : printable_length(*text);
    if (length == 0)
        return (size_t)snprintf(piece, NUMBER_BYTES, "\\x%02X", (uint8_t) * (*text)++);
    memcpy(piece, *text, length);
    *text += length;
    return length;
}

void print_plain_text(FILE *stream, const char *text)
{
    for (char piece[NUMBER_BYTES]; *text;)
        fwrite(piece, 1, next_piece(&text, piece, ""), stream);
}

void report_text(report *result, const char *name, const char *text)
{
    if (!add_node(result, NODE_TEXT, name))
        return;
    for (char piece[NUMBER_BYTES]; text && *text;)
        append(result, piece, next_piece(&text, piece, "\n\t"));
}

void report_integer(report *result, const char *name, int64_t value)
{
    char text[NUMBER_BYTES];
    if (add_node(result, NODE_LITERAL, name))
        append(result, text, (size_t)snprintf(text, sizeof text, "%" PRId64, value));
}

void report_flag(report *result, const char *name, bool value)
{
    const char *word = value ? "true" : "false";
    if (add_node(result, NODE_LITERAL, name))
        append(result, word, strlen(word));
}

const char *exact_real_text(char text[REAL_TEXT_BYTES], double value)
{
    enum { ALWAYS_KEPT_DIGITS = 15, ALWAYS_ENOUGH_DIGITS = 17 };
    if (!isfinite(value))
        return NOT_A_NUMBER;
    for (int digits = ALWAYS_KEPT_DIGITS; digits <= ALWAYS_ENOUGH_DIGITS; digits++) {
        snprintf(text, REAL_TEXT_BYTES, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}

static void add_reals(report *result, node_kind kind, const char *name, const double *values, size_t count)
{
    if (!add_node(result, kind, name))
        return;
    for (size_t i = 0; i < count; i++) {
        char room[REAL_TEXT_BYTES];
        const char *text = exact_real_text(room, values[i]);
        append(result, " ", i > 0);
        append(result, text, strlen(text));
    }
}

void report_real(report *result, const char *name, double value)
{
    add_reals(result, NODE_LITERAL, name, &value, 1);
}

void report_reals(report *result, const char *name, const double *values, size_t count)
{
    add_reals(result, NODE_REALS, name, values, count);
}

static void write_to_stream(void *stream, const char *bytes, size_t length)
{
    fwrite_unlocked(bytes, 1, length, stream);
}

/* Prints the literal that the text begins with, and gives the next. */
static const char *print_literal(json_writer *json, const char *key, const char *text)
{
    size_t length = strcspn(text, " ");
    if (strncmp(text, NOT_A_NUMBER, length) == 0)
        json_literal(json, key, "null", strlen("null"));
    else
        json_literal(json, key, text, length);
    return text + length + (text[length] != '\0');
}

static void print_reals(json_writer *json, const char *key, const char *text)
{
    json_layout layout = json->layout;
    json_begin_list(json, key);
    json->layout = JSON_ON_ONE_LINE;
    while (*text)
        text = print_literal(json, NULL, text);
    json_end_list(json);
    json->layout = layout;
}

/* Prints one value with all that it holds, and gives the node after it. */
static size_t print_value(json_writer *json, const report *result, size_t index, bool has_key)
{
    const report_node *node = &result->nodes[index++];
    const char *key = has_key ? result->text + node->name : NULL, *text = result->text + node->text;
    if (node->kind == NODE_TEXT) {
        json_string(json, key, text);
    } else if (node->kind == NODE_LITERAL) {
        print_literal(json, key, text);
    } else if (node->kind == NODE_REALS) {
        print_reals(json, key, text);
    } else {
        bool is_object = node->kind == NODE_OBJECT;
        (is_object ? json_begin_object : json_begin_list)(json, key);
        while (index < result->node_count && result->nodes[index].kind != NODE_END)
            index = print_value(json, result, index, is_object);
        (is_object ? json_end_object : json_end_list)(json);
        index++;
    }
    return index;
}

/* The same, as a JSON text of its own, with a line end. */
static size_t print_json(const report *result, size_t index, json_layout layout, FILE *stream)
{
    index = print_value(&(json_writer){write_to_stream, stream, .layout = layout}, result, index, false);
    fputc('\n', stream);
    return index;
}

const char *report_print(const report *result, report_format format, FILE *stream)
{
    if (!result || result->is_out_of_memory)
        return "out of memory";
    const char *fault = NULL;
    if (format == REPORT_XML)
        fault = print_xml(result, stream);
    else
        print_json(result, 0, JSON_INDENTED, stream);
    return fflush(stream) != 0 || ferror(stream) ? "the report could not be written" : fault;
}

size_t report_mark(const report *result)
{
    return result ? result->node_count : 0;
}

void report_print_lines(const report *result, size_t mark, FILE *stream)
{
    while (mark < report_mark(result))
        mark = print_json(result, mark, JSON_ON_ONE_LINE, stream);
}

/* Each node is a byte for its kind, then its name and its text, each with its zero. */
void report_pack(const report *result, size_t mark, FILE *stream)
{
    for (; mark < report_mark(result); mark++) {
        const report_node *node = &result->nodes[mark];
        fprintf(stream, "%c%s%c%s%c", (int)node->kind, result->text + node->name, 0,
                result->text + node->text, 0);
    }
}

void report_unpack(report *result, const char *bytes, size_t length)
{
    for (const char *end = bytes + length; bytes < end;) {
        const char *name = bytes + 1, *text = strchr(name, '\0') + 1;
        if (add_node(result, (node_kind)*bytes, name))
            append(result, text, strlen(text));
        bytes = strchr(text, '\0') + 1;
    }
}

void report_rewind(report *result, size_t mark)
{
    if (mark < report_mark(result)) {
        result->text_length = result->nodes[mark].name - 1;
        result->node_count = mark;
    }
}
