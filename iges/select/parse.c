/* expression = all { "or" all }      all = single { "and" single }
 * single = "not" single | "(" expression ")" | flag | key comparison value { "," value } */
#include <stdlib.h>
#include <string.h>

#include "iges/fields.h"
#include "iges/select/selection.h"

enum { DEEPEST_NESTING = 64 };

typedef struct parser {
    job *work;
    ik_selection *selection;
    const char *text, *at;
    int depth;
} parser;

typedef enum comparison {
    LESS_OR_EQUAL,
    GREATER_OR_EQUAL,
    NOT_EQUAL,
    DOUBLED_EQUAL,
    EQUAL,
    LESS,
    GREATER
} comparison;

static const char *const COMPARISONS[] = {"<=", ">=", "!=", "==", "=", "<", ">"};

static const struct {
    const char *word;
    term_kind kind;
} KEYS[] = {{"type", TERM_TYPE},    {"form", TERM_FORM},       {"de", TERM_DE},
            {"use", TERM_USE},      {"kind", TERM_KIND},       {"label", TERM_LABEL},
            {"name", TERM_NAME},    {"level", TERM_LEVEL},     {"color", TERM_COLOR},
            {"colour", TERM_COLOR}, {"blanked", TERM_BLANKED}, {"dependent", TERM_DEPENDENT}};

static const char *const COLOR_NAMES[] = {"none",   "black",   "red",  "green", "blue",
                                          "yellow", "magenta", "cyan", "white"};
static const char *const USE_NAMES[] = {"geometry", "annotation", "definition",  "other",
                                        "logical",  "parametric", "construction"};

static _Noreturn void expected(const parser *self, const char *what)
{
    if (*self->at == '\0')
        job_fail(self->work, IK_ERROR_ARGUMENT, "bad-selection", NOWHERE, "expected %s at the end", what);
    job_fail(self->work, IK_ERROR_ARGUMENT, "bad-selection", NOWHERE, "expected %s at column %td, \"%.24s\"",
             what, self->at - self->text + 1, self->at);
}

static void skip_spaces(parser *self)
{
    self->at += strspn(self->at, " \t\r\n");
}

static bool take_symbol(parser *self, const char *symbol)
{
    skip_spaces(self);
    bool is_there = strncmp(self->at, symbol, strlen(symbol)) == 0;
    self->at += is_there ? strlen(symbol) : 0;
    return is_there;
}

/* In any case; the words are lower-case letters. */
static bool take_word(parser *self, const char *word)
{
    skip_spaces(self);
    size_t length = 0;
    while (word[length] && (self->at[length] | ' ') == word[length])
        length++;
    bool is_there = !word[length] && strchr(" \t\r\n()=!<>,", self->at[length]);
    self->at += is_there ? length : 0;
    return is_there;
}

static term *new_term(const parser *self, term_kind kind, const term *first)
{
    term *made = NEW(self->work->keep, term);
    *made = (term){.kind = kind, .first = first};
    return made;
}

static int64_t take_integer(parser *self, int base, const char *what)
{
    skip_spaces(self);
    char *end;
    long long value = strtoll(self->at, &end, base);
    if (end == self->at || value > INT32_MAX || value < INT32_MIN)
        expected(self, what);
    self->at = end;
    return value;
}

static const char *take_pattern(parser *self)
{
    skip_spaces(self);
    bool is_quoted = *self->at == '"' || *self->at == '\'';
    const char *start = self->at + is_quoted;
    const char *end = is_quoted ? strchr(start, *self->at) : start + strcspn(start, " \t\r\n(),");
    if (!end || (end == start && !is_quoted))
        expected(self, is_quoted ? "a closing quote for the text" : "a text");
    self->at = end + is_quoted;
    return arena_copy_text(self->work->keep, start, (size_t)(end - start));
}

static int64_t take_number(parser *self, term_kind kind)
{
    for (int i = 0; kind == TERM_KIND && i < KIND_COUNT; i++)
        if (take_word(self, entity_kind_name((entity_kind)i)))
            return i;
    for (size_t i = 0; kind == TERM_COLOR && i < COUNT_OF(COLOR_NAMES); i++)
        if (take_word(self, COLOR_NAMES[i]))
            return (int64_t)i;
    for (size_t i = 0; kind == TERM_USE && i < COUNT_OF(USE_NAMES); i++)
        if (take_word(self, USE_NAMES[i]))
            return (int64_t)i;
    if (kind == TERM_KIND)
        expected(self, "point, curve, surface, trimmed, solid, topology, annotation, structure, attribute, "
                       "analysis or other");
    return take_integer(self, 10,
                        kind == TERM_COLOR ? "a color's name, number or #RRGGBB" : "a whole number");
}

static term *take_value(parser *self, term_kind kind, comparison how)
{
    enum { RGB_DIGITS = 6 };
    term *test = new_term(self, kind, NULL);
    if (kind == TERM_LABEL || kind == TERM_NAME) {
        test->pattern = take_pattern(self);
    } else if (kind == TERM_COLOR && take_symbol(self, "#")) {
        if (strspn(self->at, "0123456789abcdefABCDEF") != RGB_DIGITS)
            expected(self, "six hexadecimal digits");
        test->kind = TERM_RGB;
        test->low = test->high = take_integer(self, 16, "six hexadecimal digits");
    } else {
        int64_t value = take_number(self, kind);
        test->low = how == LESS || how == LESS_OR_EQUAL ? INT64_MIN : value + (how == GREATER);
        test->high = how == GREATER || how == GREATER_OR_EQUAL ? INT64_MAX : value - (how == LESS);
        if (test->low == test->high && (take_symbol(self, "..") || take_symbol(self, "-")))
            test->high = take_number(self, kind);
        if (test->high < test->low)
            expected(self, "a range that rises");
    }
    return test;
}

static term *take_comparison(parser *self, term_kind kind)
{
    skip_spaces(self);
    const char *start = self->at;
    size_t how = 0;
    while (how < COUNT_OF(COMPARISONS) && !take_symbol(self, COMPARISONS[how]))
        how++;
    bool is_ordered = kind != TERM_LABEL && kind != TERM_NAME && kind != TERM_KIND && kind != TERM_COLOR;
    if (how == COUNT_OF(COMPARISONS) || (!is_ordered && (how < NOT_EQUAL || how > EQUAL))) {
        self->at = start;
        expected(self, is_ordered ? "=, !=, <, <=, > or >=" : "= or !=");
    }
    term *last = take_value(self, kind, (comparison)how), *any = new_term(self, TERM_OR, last);
    while (take_symbol(self, ",")) {
        term *next = take_value(self, kind, (comparison)how);
        last->next = next;
        last = next;
    }
    return how == NOT_EQUAL ? new_term(self, TERM_NOT, any) : any;
}

static term *take_test(parser *self)
{
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        if (take_word(self, KEYS[i].word)) {
            bool is_flag = KEYS[i].kind == TERM_BLANKED || KEYS[i].kind == TERM_DEPENDENT;
            return is_flag ? new_term(self, KEYS[i].kind, NULL) : take_comparison(self, KEYS[i].kind);
        }
    }
    expected(self, "type, form, level, color, label, name, de, use, kind, blanked or dependent");
}

static term *take_list(parser *self, term_kind kind);

static term *take_single(parser *self)
{
    if (++self->depth > DEEPEST_NESTING)
        expected(self, "less nesting");
    term *single;
    if (take_word(self, "not")) {
        single = new_term(self, TERM_NOT, take_single(self));
    } else if (take_symbol(self, "(")) {
        single = take_list(self, TERM_OR);
        if (!take_symbol(self, ")"))
            expected(self, "\"and\", \"or\" or \")\"");
    } else {
        single = take_test(self);
    }
    self->depth--;
    return single;
}

static term *take_list(parser *self, term_kind kind)
{
    term *list = new_term(self, kind, NULL);
    const term **link = &list->first;
    do {
        term *operand = kind == TERM_OR ? take_list(self, TERM_AND) : take_single(self);
        *link = operand;
        link = &operand->next;
    } while (take_word(self, kind == TERM_OR ? "or" : "and"));
    return list;
}

static void parse(job *work, void *data)
{
    parser *self = data;
    self->work = work;
    self->selection->root = take_list(self, TERM_OR);
    if (*self->at)
        expected(self, "\"and\" or \"or\"");
}

ik_status ik_selection_create(const ik_context *context, const char *expression, ik_selection **selection)
{
    if (!expression || !selection)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the expression or the result is null");
    parser self = {.selection = calloc(1, sizeof *self.selection), .text = expression, .at = expression};
    if (!self.selection)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &self.selection->memory, parse, &self);
    if (status == IK_OK)
        *selection = self.selection;
    else
        ik_selection_destroy(self.selection);
    return status;
}

void ik_selection_destroy(ik_selection *selection)
{
    if (!selection)
        return;
    arena_release(&selection->memory);
    free(selection);
}
