/* Writes the fixed ASCII form. The directory comes first in the file but counts the parameter lines, so those
 * are laid out beforehand, in parallel. */
#include <stdlib.h>
#include <time.h>

#include "iges/fields.h"
#include "iges/renumber.h"
#include "iges/text/card_writer.h"
#include "iges/text/header.h"
#include "kernel/base/file.h"
#include "kernel/base/number.h"
#include "kernel/exchange/writing_time.h"

enum { ENTITIES_PER_BATCH = 128, LAST_SEQUENCE_NUMBER = 9999999 };

typedef struct file_writer {
    const ik_document *document;
    const char *path;
    output_file *file;
    int32_t *numbers;      /* in the file, by entity; 0 for one that was removed */
    uint32_t *line_counts; /* by entity */
    const char **batches;  /* parameter lines */
    uint32_t totals[SECTION_COUNT];
} file_writer;

static int32_t number_in_file(void *data, int32_t target)
{
    const file_writer *self = data;
    return document_entity(self->document, target) ? self->numbers[target / 2] : 0;
}

static void number_entities(job *work, file_writer *self)
{
    const ik_document *document = self->document;
    self->numbers = NEW_ZEROED(work->scratch, int32_t, document->entities.count);
    int32_t next = 1;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        self->numbers[i] = document->entities.items[i].is_removed ? 0 : next;
        next += self->numbers[i] ? 2 : 0;
    }
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        if (entity->is_cut_off && !entity->is_removed)
            job_report(work, IK_SEVERITY_ERROR, "written-as-null", entity_place(entity),
                       "its parameters are not whole; it is written as a null entity");
        else if (entity_is_opaque(entity) && (uint32_t)next / 2 < document->entities.count)
            job_report(work, IK_SEVERITY_WARNING, "unknown-pointers", entity_place(entity),
                       "entities are renumbered, and it is not known which of its parameters are pointers; "
                       "they stay as they are");
    }
}

/* Writers put integers for reals and the reverse; the schema says which is meant. */
static void correct_kinds(void *data, const field *found)
{
    iges_entity *entity = data;
    bool is_real = field_is_real(found->kind);
    if (!is_real && found->kind != FIELD_INTEGER && !field_role(found->kind))
        return;
    for (uint32_t i = found->index; i < found->index + found->width && i <= entity->count; i++) {
        iges_value *value = &entity->values[i - 1];
        if (is_real && kind_of_value(*value) == VALUE_INTEGER)
            *value = real_value(value_real(*value, 0));
        else if (!is_real && value->real == value_integer(*value, 0))
            *value = integer_value(value_integer(*value, 0));
    }
}

static int32_t written_type(const iges_entity *entity)
{
    return entity->is_cut_off ? 0 : entity->type;
}

static void lay_out_entity(job *work, file_writer *self, card_writer *lines, const iges_entity *original)
{
    const iges_header *header = &self->document->header;
    if (written_type(original) == 306 && value_text(entity_value(original, 1))) {
        const iges_text *statements = value_text(original->values[0]);
        write_running_text(lines, statements->length ? statements->bytes : " ",
                           statements->length ? statements->length : 1);
        return;
    }
    iges_entity entity = *original;
    entity.values = COPY_ARRAY(work->scratch, iges_value, original->values, original->count);
    walk_fields(self->document, &entity, WALK_EVERYTHING, correct_kinds, &entity);
    entity_map_pointers(self->document, &entity, number_in_file, self);
    for (uint32_t i = 0; i <= entity.count; i++)
        write_value(lines, i ? entity.values[i - 1] : integer_value(written_type(&entity)),
                    (char)(i < entity.count ? header->parameter_delimiter : header->record_delimiter));
    if (entity.has_comment) {
        const iges_text *comment = value_text(original->values[entity.count]);
        write_running_text(lines, comment->bytes, comment->length);
    }
}

static void lay_out_batch(job *work, void *data, uint32_t batch)
{
    file_writer *self = data;
    card_writer lines = {.memory = work->scratch, .width = PARAMETER_COLUMNS};
    uint32_t count = self->document->entities.count;
    for (uint32_t i = batch * ENTITIES_PER_BATCH; i < (batch + 1) * ENTITIES_PER_BATCH && i < count; i++) {
        uint32_t before = finished_lines(&lines);
        if (self->numbers[i])
            lay_out_entity(work, self, &lines, &self->document->entities.items[i]);
        finish_line(&lines);
        self->line_counts[i] = finished_lines(&lines) - before;
    }
    self->batches[batch] = COPY_ARRAY(work->keep, char, lines.text.items, lines.text.count);
}

/* Into columns that hold spaces. */
static void put_field(char *columns, int64_t value)
{
    char text[NUMBER_TEXT_BYTES];
    size_t length = format_integer(text, value);
    if (length <= FIELD_COLUMNS)
        memcpy(columns + FIELD_COLUMNS - length, text, length);
}

/* A blank card with its tag, to be filled before the next. */
static char *next_card(file_writer *self, section_name section)
{
    char *card = output_reserve(self->file, CARD_COLUMNS + 1);
    memset(card, ' ', CARD_COLUMNS);
    put_field(card + DATA_COLUMNS, ++self->totals[section]);
    card[DATA_COLUMNS] = SECTION_LETTERS[section];
    card[CARD_COLUMNS] = '\n';
    output_advance(self->file, card + CARD_COLUMNS + 1);
    return card;
}

static void write_lines(file_writer *self, section_name section, const card_writer *lines)
{
    for (size_t i = 0; i < finished_lines(lines); i++)
        memcpy(next_card(self, section), lines->text.items + i * DATA_COLUMNS, DATA_COLUMNS);
}

static void write_start(job *work, file_writer *self)
{
    const iges_text *start = value_text(self->document->header.start);
    const char *at = start ? start->bytes : "", *end = at + (start ? start->length : 0);
    card_writer lines = {.memory = work->scratch, .width = DATA_COLUMNS};
    do {
        const char *stop = memchr(at, '\n', (size_t)(end - at));
        stop = stop ? stop : end;
        write_running_text(&lines, stop > at ? at : " ", stop > at ? (size_t)(stop - at) : 1);
        finish_line(&lines);
        at = stop + 1;
    } while (at < end);
    write_lines(self, START, &lines);
}

static iges_value time_stamp(job *work)
{
    time_t now = writing_time(work);
    struct tm parts;
    char text[NUMBER_TEXT_BYTES];
    size_t length = gmtime_r(&now, &parts) ? strftime(text, sizeof text, "%Y%m%d.%H%M%S", &parts) : 0;
    return text_value(work->scratch, text, length);
}

static void write_global(job *work, file_writer *self)
{
    iges_header header = self->document->header;
    iges_value *fields = header.fields;
    fields[HEADER_PARAMETER_DELIMITER] = text_value(work->scratch, &header.parameter_delimiter, 1);
    fields[HEADER_RECORD_DELIMITER] = text_value(work->scratch, &header.record_delimiter, 1);
    fields[HEADER_WRITTEN] = time_stamp(work);
    fields[HEADER_VERSION] = integer_value(VERSION_5_3);
    if (header.line == 0 && kind_of_value(fields[HEADER_FILE_NAME]) == VALUE_EMPTY) {
        const char *slash = strrchr(self->path, '/'), *name = slash ? slash + 1 : self->path;
        fields[HEADER_FILE_NAME] = text_value(work->scratch, name, strlen(name));
    }
    int last = HEADER_FIELD_END - 1;
    while (kind_of_value(fields[last]) == VALUE_EMPTY ||
           (value_text(fields[last]) && !value_text(fields[last])->length))
        last--;
    card_writer lines = {.memory = work->scratch, .width = DATA_COLUMNS};
    for (int i = HEADER_PARAMETER_DELIMITER; i <= last; i++) {
        if (field_is_real((field_kind)HEADER_FIELDS[i].kind) && value_is_number(fields[i]))
            fields[i] = real_value(value_real(fields[i], 0));
        write_value(&lines, fields[i],
                    (char)(i < last ? header.parameter_delimiter : header.record_delimiter));
    }
    finish_line(&lines);
    write_lines(self, GLOBAL, &lines);
}

static void put_fields(char *card, const int64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        put_field(card + i * FIELD_COLUMNS, values[i]);
}

static void write_directory_entry(file_writer *self, iges_entity entity, uint32_t first_line, uint32_t lines)
{
    /* Only the directory's pointers are wanted here. */
    entity.count = entity.own_count = 0;
    entity_map_pointers(self->document, &entity, number_in_file, self);
    const int64_t first[] = {written_type(&entity), first_line,  entity.structure, entity.line_font,
                             entity.level,          entity.view, entity.matrix,    entity.label_display};
    char *card = next_card(self, DIRECTORY);
    put_fields(card, first, COUNT_OF(first));
    const uint8_t status[] = {entity.blanked, entity.subordinate, entity.use, entity.hierarchy};
    for (size_t i = 0; i < COUNT_OF(status); i++) {
        card[PARAMETER_COLUMNS + 2 * i] = (char)('0' + status[i] / 10 % 10);
        card[PARAMETER_COLUMNS + 2 * i + 1] = (char)('0' + status[i] % 10);
    }

    const int64_t second[] = {written_type(&entity), entity.line_weight, entity.color, lines, entity.form};
    card = next_card(self, DIRECTORY);
    put_fields(card, second, COUNT_OF(second));
    char *label_end = card + DATA_COLUMNS - FIELD_COLUMNS;
    for (size_t length = strlen(entity.label), i = 0; i < length; i++)
        (label_end - length)[i] = without_control(entity.label[i]);
    put_field(label_end, entity.subscript);
}

static void write_entities(job *work, file_writer *self)
{
    uint32_t count = self->document->entities.count;
    uint64_t first_line = 1;
    for (uint32_t i = 0; i < count; first_line += self->line_counts[i++]) {
        if (first_line + self->line_counts[i] - 1 > LAST_SEQUENCE_NUMBER)
            job_fail(work, IK_ERROR_LIMIT, "too-many-lines", NOWHERE,
                     "an IGES file cannot number more than %d parameter lines", LAST_SEQUENCE_NUMBER);
        if (self->numbers[i])
            write_directory_entry(self, self->document->entities.items[i], (uint32_t)first_line,
                                  self->line_counts[i]);
    }
    const char *text = "";
    for (uint32_t i = 0; i < count; i++) {
        text = i % ENTITIES_PER_BATCH ? text : self->batches[i / ENTITIES_PER_BATCH];
        for (uint32_t line = 0; line < self->line_counts[i]; line++, text += PARAMETER_COLUMNS)
            put_field(mempcpy(next_card(self, PARAMETERS), text, PARAMETER_COLUMNS), self->numbers[i]);
    }
}

static void write_document(job *work, output_file *file, void *data)
{
    file_writer *self = data;
    self->file = file;
    uint32_t count = self->document->entities.count,
             batches = (count + ENTITIES_PER_BATCH - 1) / ENTITIES_PER_BATCH;
    number_entities(work, self);
    self->line_counts = NEW_ARRAY(work->scratch, uint32_t, count);
    self->batches = NEW_ARRAY(work->scratch, const char *, batches);
    job_for_each(work, batches, lay_out_batch, self);

    write_start(work, self);
    write_global(work, self);
    write_entities(work, self);
    char *card = next_card(self, TERMINATE);
    for (size_t section = 0; section < TERMINATE; section++) {
        put_field(card + section * FIELD_COLUMNS, self->totals[section]);
        card[section * FIELD_COLUMNS] = SECTION_LETTERS[section];
    }
}

ik_status ik_document_write_to(const ik_context *context, const ik_document *document, ik_sink *sink)
{
    if (!document || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the document or the path or sink is null");
    return output_file_run(context, sink, write_document,
                           &(file_writer){.document = document, .path = sink->name});
}

ik_status ik_document_write_file(const ik_context *context, const ik_document *document, const char *path)
{
    return ik_document_write_to(context, document, FILE_SINK(path));
}
