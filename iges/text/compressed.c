/* The compressed ASCII form. Each entity is `D<number>@<field>_<value>...;`, which lists only the directory
 * fields that differ from the entity before, and then its parameters on lines of any length. */
#include <stdio.h>

#include "iges/text/cards.h"

enum { FIELDS_PER_CARD = 10, TYPE_FIELD = 1, POINTER_FIELD = 2, SECOND_TYPE_FIELD = 11, LINES_FIELD = 14 };

typedef struct expander {
    job *work;
    line_reader reader;
    char record_delimiter;
    char entry[2 * CARD_COLUMNS]; /* the two directory cards so far */
    ARRAY(listed_card) directory, parameters;
} expander;

static int32_t take_integer(text_span *text)
{
    enum { TOO_LARGE = 10000000 };
    int32_t value = 0;
    for (; text->length && *text->bytes >= '0' && *text->bytes <= '9'; text->bytes++, text->length--)
        value = value < TOO_LARGE ? value * 10 + (*text->bytes - '0') : value;
    return value;
}

/* The entity's DE number if the line opens one, and then `line` moves past it; otherwise 0. */
static int32_t opening_number(const expander *self, text_span *line)
{
    text_span rest = {line->bytes + 1, line->length - 1};
    int32_t number = *line->bytes == 'D' ? take_integer(&rest) : 0;
    if (!number || !rest.length || (*rest.bytes != '@' && *rest.bytes != self->record_delimiter))
        return 0;
    *line = rest;
    return number;
}

static void set_field(expander *self, int32_t field, text_span value)
{
    char *columns = self->entry + (field - 1) * FIELD_COLUMNS;
    char aligned[FIELD_COLUMNS];
    memset(aligned, ' ', FIELD_COLUMNS);
    memcpy(aligned + FIELD_COLUMNS - value.length, value.bytes, value.length);
    memcpy(columns, aligned, FIELD_COLUMNS);
}

static void set_number(expander *self, int32_t field, uint32_t number)
{
    char text[2 * FIELD_COLUMNS];
    int length = snprintf(text, sizeof text, "%u", number);
    set_field(self, field, (text_span){text, length <= FIELD_COLUMNS ? (size_t)length : 0});
}

/* Takes the fields of one line, and says whether the directory record ended on it. */
static bool take_fields(expander *self, text_span line, int32_t number)
{
    while (line.length && *line.bytes == '@') {
        line = (text_span){line.bytes + 1, line.length - 1};
        int32_t field = take_integer(&line);
        size_t end = 0;
        while (end < line.length && line.bytes[end] != '@' && line.bytes[end] != self->record_delimiter)
            end++;
        text_span value = {line.bytes + 1, end ? end - 1 : 0};
        while (value.length && value.bytes[value.length - 1] == ' ')
            value.length--;
        if (field < 1 || field > 2 * FIELDS_PER_CARD || !end || *line.bytes != '_' ||
            value.length > FIELD_COLUMNS)
            job_report(self->work, IK_SEVERITY_ERROR, "bad-directory-field",
                       (place){number, 0, self->reader.line},
                       "a compressed directory field is not @<1 to 20>_<up to 8 characters>; it is ignored");
        else
            set_field(self, field, value);
        line = (text_span){line.bytes + end, line.length - end};
    }
    return line.length > 0;
}

static void add_directory_entry(expander *self, int32_t number, uint32_t line, uint32_t first_card)
{
    set_field(self, SECOND_TYPE_FIELD,
              (text_span){self->entry + (TYPE_FIELD - 1) * FIELD_COLUMNS, FIELD_COLUMNS});
    set_number(self, POINTER_FIELD, first_card + 1);
    set_number(self, LINES_FIELD, self->parameters.count - first_card);
    const char *cards = COPY_ARRAY(self->work->scratch, char, self->entry, sizeof self->entry);
    for (int32_t i = 0; i < 2; i++)
        PUSH(self->work->scratch, self->directory,
             (listed_card){cards + i * CARD_COLUMNS, DATA_COLUMNS, line, number + i, 0});
}

/* A line stands for a card, so a string that runs on to the next takes in the spaces up to column 64. */
static void add_parameter_line(expander *self, text_span line, int32_t owner)
{
    if (line.length < PARAMETER_COLUMNS) {
        char *card = memset(NEW_ARRAY(self->work->scratch, char, PARAMETER_COLUMNS), ' ', PARAMETER_COLUMNS);
        line = (text_span){memcpy(card, line.bytes, line.length), PARAMETER_COLUMNS};
    }
    PUSH(self->work->scratch, self->parameters,
         (listed_card){line.bytes, (uint32_t)line.length, self->reader.line, 0, owner});
}

void expand_compressed_cards(job *work, card_deck *deck, char record_delimiter)
{
    const text_span *body = &deck->compressed;
    if (!body->length)
        return;
    expander self = {.work = work,
                     .reader = {body->bytes, body->bytes + body->length, deck->compressed_line},
                     .record_delimiter = record_delimiter};
    memset(self.entry, ' ', sizeof self.entry);
    int32_t number = 0;
    uint32_t first_card = 0, first_line = 0;
    bool is_in_directory = false;
    for (text_span line; read_line(&self.reader, &line);) {
        int32_t opened = opening_number(&self, &line);
        if (opened) {
            if (number)
                add_directory_entry(&self, number, first_line, first_card);
            number = opened;
            first_card = self.parameters.count;
            first_line = self.reader.line;
        }
        if (opened || is_in_directory)
            is_in_directory = !take_fields(&self, line, number);
        else if (line.length < UINT32_MAX)
            add_parameter_line(&self, line, number);
    }
    if (number)
        add_directory_entry(&self, number, first_line, first_card);
    deck->sections[DIRECTORY] = (card_section){.count = self.directory.count, .listed = self.directory.items};
    deck->sections[PARAMETERS] =
        (card_section){.count = self.parameters.count, .listed = self.parameters.items};
}
