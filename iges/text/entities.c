/* Reads the entities in parallel, in batches of about equal text. Each is checked against the schema as it
 * is read, so that whoever uses one that is not broken can trust its counts. */
#include "iges/text/entities.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "iges/fields.h"
#include "iges/text/decimal_commas.h"
#include "iges/text/preview.h"

enum {
    CARDS_PER_BATCH = 512,
    CARDS_WORTH_A_THREAD = 2048,
    /* In a file this large, pages that have been read are given back, a stretch at a time. */
    RELEASED_FILE_BYTES = 32 << 20,
    CARDS_PER_RELEASED_BATCH = 8192
};

typedef struct entity_reader {
    const card_deck *deck;
    const input_file *file;
    ik_document *document;
    const card_run *runs;
    index_array batches; /* the first entity of each, and the count */
    atomic_uchar *roles;
    atomic_bool has_dangling_pointers, has_foreign_text, has_late_checks;
    bool releases_pages, has_decimal_commas;
} entity_reader;

typedef struct entity_check {
    job *work;
    entity_reader *reader;
    iges_entity *entity;
    iges_reference first_dangling;
    uint32_t dangling_count;
} entity_check;

static void note_reference(void *data, const iges_reference *reference)
{
    entity_check *check = data;
    uint32_t index = (uint32_t)reference->target / 2;
    if (reference->target < 0 || reference->target % 2 == 0 ||
        index >= check->reader->document->entities.count) {
        if (check->dangling_count++ == 0)
            check->first_dangling = *reference;
        return;
    }
    atomic_uchar *roles = &check->reader->roles[index];
    if (!(atomic_load_explicit(roles, memory_order_relaxed) & reference->role))
        atomic_fetch_or_explicit(roles, (unsigned char)reference->role, memory_order_relaxed);
}

static void check_kind(void *data, const field *found)
{
    entity_check *check = data;
    if (found->kind == FIELD_TEXT || found->kind == FIELD_ANY || found->kind == FIELD_HINT)
        return;
    for (uint32_t i = found->index; i < found->index + found->width && !check->entity->is_broken; i++) {
        const iges_text *text = value_text(entity_value(check->entity, i));
        if (!text)
            continue;
        check->entity->is_broken = true;
        job_report(check->work, IK_SEVERITY_ERROR, "not-a-number", entity_place(check->entity),
                   "parameter %u (%s) is \"%.40s\", not a finite number; the entity cannot be used", i,
                   found->name, text->bytes);
    }
}

static void report_dangling(const entity_check *check)
{
    const iges_reference *first = &check->first_dangling;
    place where = entity_place(check->entity);
    if (first->parameter == 0)
        where.line = card_line(&check->reader->deck->sections[DIRECTORY], 2 * entity_index(check->entity));
    check->reader->has_dangling_pointers = true;
    job_report(check->work, first->role & ROLES_OF_PLACED ? IK_SEVERITY_ERROR : IK_SEVERITY_WARNING,
               "dangling-pointer", where, "its %s points at DE %d, which does not exist%s", first->field,
               first->target, check->dangling_count > 1 ? ", and more of its pointers dangle" : "");
}

/* A writer that follows its locale splits every real in two: the record is far too long, and has no point. */
static bool has_decimal_commas(const entity_reader *reader, const iges_entity *entity)
{
    enum { LEAST_EXCESS = 3 };
    uint32_t excess = entity->count - entity->own_count;
    entity_kind kind = entity_row(entity)->kind;
    bool has_coordinates =
        kind == KIND_POINT || kind == KIND_CURVE || kind == KIND_SURFACE || entity->type == 124;
    if (!has_coordinates || excess < LEAST_EXCESS || excess < entity->own_count / 2 || entity->type == 102)
        return false;
    card_run run = reader->runs[entity_index(entity)];
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        text_span text = card_text(&reader->deck->sections[PARAMETERS], i);
        if (memchr(text.bytes, '.', text.length))
            return false;
    }
    return true;
}

/* Values that no parameter accounts for hint that the others are out of step. */
static void check_record_end(job *work, const entity_reader *reader, iges_entity *entity)
{
    uint32_t end = entity_trailing_lists(entity).end;
    if ((end < entity->count && has_decimal_commas(reader, entity)) ||
        needs_decimal_commas(work, reader->deck, reader->runs[entity_index(entity)], reader->document,
                             entity)) {
        entity->is_broken = true;
        job_report(work, IK_SEVERITY_ERROR, "decimal-commas", entity_place(entity),
                   "it has %u values for %u parameters, and no decimal point, as if written with decimal "
                   "commas; the entity cannot be used",
                   entity->count, entity->own_count);
        return;
    }
    for (uint32_t i = end; i < entity->count; i++) {
        if (value_text(entity->values[i]) || value_real(entity->values[i], 0) != 0) {
            job_report(work, IK_SEVERITY_WARNING, "extra-values", entity_place(entity),
                       "its record goes on for %u values after its parameters and lists; they are not used",
                       entity->count - end);
            return;
        }
    }
}

static void check_entity(job *work, entity_reader *reader, iges_entity *entity, bool has_text)
{
    entity_check check = {.work = work, .reader = reader, .entity = entity};
    if (has_text && !entity->is_broken)
        walk_fields(reader->document, entity, WALK_EVERYTHING, check_kind, &check);
    walk_result walk = entity_survey(reader->document, entity, note_reference, &check);
    if (walk.bad_count && !entity->is_broken) {
        entity->is_broken = true;
        job_report(work, IK_SEVERITY_ERROR, "bad-count", entity_place(entity),
                   "its %s is %d, which %s its record of %u values; the entity cannot be used",
                   walk.bad_count, walk.bad_count_value,
                   walk.bad_count_value < 0 ? "is negative, in" : "asks for more than", entity->count);
    }
    if (entity->count > entity->own_count && !entity->is_broken)
        check_record_end(work, reader, entity);
    if (check.dangling_count && entity->is_broken)
        reader->has_dangling_pointers = true;
    else if (check.dangling_count)
        report_dangling(&check);
}

/* A macro's statements have a syntax of their own, so they stay one piece of text. */
static void keep_macro(job *work, iges_entity *entity, text_span text)
{
    while (text.length && text.bytes[text.length - 1] == ' ')
        text.length--;
    entity->values = NEW_ARRAY(work->keep, iges_value, 1);
    entity->values[0] = verbatim_value(work->keep, text.bytes, text.length);
    entity->count = 1;
}

static bool is_last_card(const entity_reader *reader, card_run run)
{
    return run.first + run.count == reader->deck->sections[PARAMETERS].count;
}

/* Says whether any value is text. */
static bool read_parameters(job *work, entity_reader *reader, iges_entity *entity, card_run run)
{
    const card_section *cards = &reader->deck->sections[PARAMETERS];
    const iges_header *header = &reader->document->header;
    entity->parameter_line = card_line(cards, run.first);
    text_span text = join_cards(work, cards, run.first, run.count);
    if (entity->type == 306) {
        keep_macro(work, entity, text);
        return false;
    }
    record found =
        parse_record(work, text, (delimiters){header->parameter_delimiter, header->record_delimiter});
    entity->values = found.values + 1;
    entity->count = found.count ? found.count - 1 : 0;
    if (reader->has_decimal_commas && entity->type != 422)
        join_entity_decimals(reader->document, entity, text);
    entity->has_comment = found.comment.length > 0;
    if (entity->has_comment)
        entity->values[entity->count] = verbatim_value(work->keep, found.comment.bytes, found.comment.length);
    if (found.has_foreign_text)
        reader->has_foreign_text = true;
    if (entity->type == 0)
        return false;

    if (value_integer(found.values[0], 0) != entity->type) {
        entity->is_broken = true;
        job_report(work, IK_SEVERITY_ERROR, "type-mismatch", entity_place(entity),
                   "its parameters begin with \"%.12s\", not with its type; the entity cannot be used",
                   text.bytes);
    } else if (!found.is_terminated) {
        /* With fewer lines than its directory counts, the record has lost its end. */
        text_span second = card_text(&reader->deck->sections[DIRECTORY], 2 * entity_index(entity) + 1);
        entity->is_cut_off = field_value(second.bytes + 3 * FIELD_COLUMNS) > (int32_t)run.count ||
                             (is_last_card(reader, run) && !reader->deck->sections[TERMINATE].count);
        entity->is_broken |= entity->is_cut_off;
        job_report(work, entity->is_cut_off ? IK_SEVERITY_ERROR : IK_SEVERITY_WARNING, "unterminated-record",
                   entity_place(entity), "its parameters do not end in \"%c\"; %s", header->record_delimiter,
                   entity->is_cut_off ? "they are cut off, and the entity cannot be used"
                                      : "they end with their lines");
    }
    if (found.miscounted)
        job_report(work, IK_SEVERITY_WARNING, "wrong-string-count", entity_place(entity),
                   "the string at \"%.12s\" has the wrong count; it is ended at the next delimiter",
                   found.miscounted);
    return found.has_text;
}

/* What its parameters mean depends on another entity, which may not have been read yet. */
static bool is_checked_late(const iges_entity *entity)
{
    return entity->type == 422 || entity_is_single_parent(entity);
}

static void read_entity(job *work, entity_reader *reader, uint32_t index)
{
    const card_section *directory = &reader->deck->sections[DIRECTORY];
    iges_entity *entity = &reader->document->entities.items[index];
    card_run run = reader->runs[index];
    read_directory_entry(work, directory, index, entity);
    entity->schema_row = run.schema_row;
    if (entity->label[0] && !text_is_utf8((text_span){entity->label, strlen(entity->label)}))
        reader->has_foreign_text = true;
    bool has_text = run.count > 0 && read_parameters(work, reader, entity, run);
    if (run.count == 0 && entity->type != 0) {
        entity->is_broken = entity->is_cut_off = true;
        job_report(work, IK_SEVERITY_ERROR, "missing-parameters",
                   (place){entity->number, entity->type, card_line(directory, 2 * index)},
                   "its parameters are not in the file; the entity cannot be used");
    }
    if (is_checked_late(entity))
        reader->has_late_checks = true;
    else
        check_entity(work, reader, entity, has_text);
}

static void release_cards(const entity_reader *reader, section_name name, uint32_t first, uint32_t end)
{
    const card_section *section = &reader->deck->sections[name];
    size_t start = (size_t)(section->first - reader->file->bytes);
    if (first < end)
        input_file_release(reader->file, start + (size_t)first * section->stride,
                           start + (size_t)end * section->stride);
}

static void read_batch(job *work, void *data, uint32_t batch)
{
    entity_reader *reader = data;
    uint32_t first = reader->batches.items[batch], end = reader->batches.items[batch + 1];
    for (uint32_t i = first; i < end; i++) {
        arena_mark mark = arena_save(work->scratch);
        read_entity(work, reader, i);
        arena_rewind(work->scratch, mark);
    }
    if (reader->releases_pages) {
        const card_run *last = &reader->runs[end - 1];
        release_cards(reader, DIRECTORY, 2 * first, 2 * end);
        release_cards(reader, PARAMETERS, reader->runs[first].first, last->first + last->count);
    }
}

static void plan_batches(job *work, entity_reader *reader)
{
    const card_section *sections = reader->deck->sections;
    uint32_t count = reader->document->entities.count;
    uint64_t size = reader->releases_pages ? CARDS_PER_RELEASED_BATCH : CARDS_PER_BATCH;
    if (sections[DIRECTORY].count + sections[PARAMETERS].count < CARDS_WORTH_A_THREAD)
        size = CARDS_WORTH_A_THREAD;
    uint64_t cards = size;
    for (uint32_t i = 0; i < count; i++) {
        if (cards >= size) {
            PUSH(work->scratch, reader->batches, i);
            cards = 0;
        }
        cards += 2 + (uint64_t)reader->runs[i].count;
    }
    PUSH(work->scratch, reader->batches, count);
}

static void note_directory_lines(job *work, const card_section *directory, ik_document *document)
{
    document->entities_read = document->entities.count;
    document->first_directory_line = directory->first_line;
    if (!directory->listed)
        return;
    document->directory_lines = NEW_ARRAY(work->keep, uint32_t, document->entities.count);
    for (uint32_t i = 0; i < document->entities.count; i++)
        document->directory_lines[i] = card_line(directory, 2 * i);
}

bool read_entities(job *work, const card_deck *deck, const input_file *file, ik_document *document)
{
    const card_section *directory = &deck->sections[DIRECTORY];
    uint32_t count = directory->count / 2;
    if (directory->count % 2)
        job_report(work, IK_SEVERITY_ERROR, "half-directory-entry",
                   (place){.line = card_line(directory, 2 * count)},
                   "the Directory section has an odd number of lines; the last is ignored");
    document_make_room(work, document, count);
    document->entities.count = count;
    note_directory_lines(work, directory, document);

    entity_reader reader = {.deck = deck,
                            .file = file,
                            .document = document,
                            .runs = locate_parameters(work, deck, document),
                            .roles = NEW_ZEROED(work->scratch, atomic_uchar, count),
                            .releases_pages =
                                file->size >= RELEASED_FILE_BYTES && count && !directory->listed};
    reader.has_decimal_commas = preview_records(work, deck, reader.runs, document);
    if (reader.has_decimal_commas)
        job_report(work, IK_SEVERITY_NOTE, "decimal-commas", NOWHERE,
                   "its reals are written with decimal commas, as in 9,5. for 9.5; they are read so");
    plan_batches(work, &reader);
    job_for_each(work, reader.batches.count - 1, read_batch, &reader);

    iges_entity *entities = document->entities.items;
    for (uint32_t i = 0; reader.has_late_checks && i < count; i++)
        if (is_checked_late(&entities[i]))
            check_entity(work, &reader, &entities[i], true);
    for (uint32_t i = 0; i < count; i++)
        entities[i].roles = atomic_load_explicit(&reader.roles[i], memory_order_relaxed);
    document->has_dangling_pointers = reader.has_dangling_pointers;
    return !reader.has_foreign_text;
}
