#include "iges/text/preview.h"

#include "iges/fields.h"
#include "iges/text/decimal_commas.h"

#define NONE_FOUND UINT32_MAX

enum {
    /* Every file pays for the quick look. Only one that fails it gets the close one. */
    QUICK_LOOK_RECORDS = 8,
    QUICK_LOOK_CARDS = 64,
    CLOSE_LOOK_RECORDS = 1024,
    /* Fewer than this are named one by one. */
    FEWEST_MISFITS = 5,
    /* So many whole numbers too many are no faulty list of pointers. */
    LEAST_SURPLUS = 3,
    FORM_FIELD = 4
};

typedef struct preview {
    job *work;
    const card_deck *deck;
    const card_run *runs;
    const ik_document *document;
} preview;

typedef struct record_fit {
    const iges_entity *entity;
    uint32_t joined;     /* reals that had a decimal comma */
    bool is_unusable;    /* its type or a count is wrong, or text stands for a number */
    bool has_surplus;    /* of values that are not zero */
    bool has_stray_real; /* where an integer, a pointer or a string belongs */
} record_fit;

static bool has_coordinates(card_run run)
{
    const schema_row *row = &SCHEMA_ROWS[run.schema_row];
    if (!run.count || row->type == 102 || row->type == 132 || row->type == 141 || row->type == 142)
        return false;
    return row->kind == KIND_POINT || row->kind == KIND_CURVE || row->kind == KIND_SURFACE ||
           row->type == 123 || row->type == 124 || row->type == 408 || row->type == 502 ||
           (row->kind == KIND_SOLID && row->type < 180);
}

static void judge_field(void *data, const field *found)
{
    record_fit *fit = data;
    if (found->kind == FIELD_ANY || found->kind == FIELD_HINT)
        return;
    for (uint32_t i = found->index; i < found->index + found->width; i++) {
        iges_value value = entity_value(fit->entity, i);
        fit->is_unusable |= found->kind != FIELD_TEXT && value_text(value);
        fit->has_stray_real |= !field_is_real(found->kind) && kind_of_value(value) == VALUE_REAL;
    }
}

static record_fit judge_values(const ik_document *document, iges_entity entity)
{
    record_fit fit = {.entity = &entity};
    walk_result walk = walk_fields(document, &entity, WALK_EVERYTHING, judge_field, &fit);
    fit.is_unusable |= walk.bad_count != NULL;
    entity.own_count = walk.own_count;
    uint32_t end = entity_trailing_lists(&entity).end;
    for (uint32_t i = entity.own_count; i < entity.count; i++) {
        bool is_real = kind_of_value(entity.values[i]) == VALUE_REAL;
        fit.has_stray_real |= is_real;
        fit.has_surplus |= is_real && entity.values[i].real != floor(entity.values[i].real);
        fit.has_surplus |= i >= end && value_real(entity.values[i], 0) != 0 &&
                           (is_real || entity.count - end >= LEAST_SURPLUS);
    }
    fit.entity = NULL;
    return fit;
}

static record_fit try_record(const preview *self, card_run run, iges_entity entity, bool with_commas)
{
    job passing = {self->work->scratch, self->work->scratch, self->work->state};
    const iges_header *header = &self->document->header;
    arena_mark mark = arena_save(passing.scratch);
    text_span text = join_cards(&passing, &self->deck->sections[PARAMETERS], run.first, run.count);
    record found =
        parse_record(&passing, text, (delimiters){header->parameter_delimiter, header->record_delimiter});
    entity.values = found.values + 1;
    entity.count = found.count ? found.count - 1 : 0;
    uint32_t joined = with_commas ? join_entity_decimals(self->document, &entity, text) : 0;
    record_fit fit = judge_values(self->document, entity);
    fit.joined = joined;
    fit.is_unusable |= value_integer(found.values[0], 0) != entity.type;
    job_rewind_scratch(self->work, mark);
    return fit;
}

static record_fit try_entity(const preview *self, uint32_t index, bool with_commas)
{
    card_run run = self->runs[index];
    text_span second = card_text(&self->deck->sections[DIRECTORY], 2 * index + 1);
    iges_entity entity = {.type = SCHEMA_ROWS[run.schema_row].type,
                          .form = field_value(second.bytes + FORM_FIELD * FIELD_COLUMNS),
                          .schema_row = run.schema_row};
    return try_record(self, run, entity, with_commas);
}

static bool is_exact(record_fit fit)
{
    return !fit.is_unusable && !fit.has_surplus && !fit.has_stray_real;
}

static bool has_decimal_point(const card_section *cards, card_run run)
{
    for (uint32_t i = run.first; i < run.first + run.count; i++) {
        text_span text = card_text(cards, i);
        for (size_t k = 1; k < text.length; k++)
            if (text.bytes[k - 1] == '.' && text.bytes[k] >= '0' && text.bytes[k] <= '9')
                return true;
    }
    return false;
}

bool needs_decimal_commas(job *work, const card_deck *deck, card_run run, const ik_document *document,
                          const iges_entity *entity)
{
    preview self = {work, deck, NULL, document};
    if (document->header.parameter_delimiter != ',' || !has_coordinates(run) ||
        has_decimal_point(&deck->sections[PARAMETERS], run) || is_exact(judge_values(document, *entity)))
        return false;
    record_fit fit = try_record(&self, run, *entity, true);
    return fit.joined && is_exact(fit);
}

/* The first record with coordinates in one of `parts` equal parts of the file, or NONE_FOUND. */
static uint32_t sample_record(const preview *self, uint32_t part, uint32_t parts, uint32_t most_cards)
{
    uint64_t count = self->document->entities.count;
    for (uint64_t i = part * count / parts; i < (part + 1) * count / parts; i++)
        if (self->runs[i].count <= most_cards && has_coordinates(self->runs[i]))
            return (uint32_t)i;
    return NONE_FOUND;
}

/* One digit after a point speaks against them, and an ordinary file has one in its first records. Otherwise
 * the records that could be read either way vote, by the way that fits. */
static bool has_decimal_commas(const preview *self)
{
    int votes = self->document->header.has_decimal_commas;
    if (self->document->header.parameter_delimiter != ',')
        return false;
    for (uint32_t part = 0; part < CLOSE_LOOK_RECORDS; part++) {
        uint32_t index = sample_record(self, part, CLOSE_LOOK_RECORDS, UINT32_MAX);
        if (index != NONE_FOUND && has_decimal_point(&self->deck->sections[PARAMETERS], self->runs[index]))
            return false;
    }
    for (uint32_t part = 0; part < CLOSE_LOOK_RECORDS; part++) {
        uint32_t index = sample_record(self, part, CLOSE_LOOK_RECORDS, UINT32_MAX);
        record_fit fit = index == NONE_FOUND ? (record_fit){0} : try_entity(self, index, true);
        if (fit.joined)
            votes += is_exact(try_entity(self, index, false)) ? -1 : is_exact(fit);
    }
    return votes > 0;
}

typedef struct misfit_count {
    uint32_t tried, misfits, first;
} misfit_count;

static misfit_count count_misfits(const preview *self, uint32_t parts, uint32_t most_cards, bool with_commas)
{
    misfit_count found = {0};
    for (uint32_t part = 0; part < parts; part++) {
        uint32_t index = sample_record(self, part, parts, most_cards);
        if (index == NONE_FOUND)
            continue;
        record_fit fit = try_entity(self, index, with_commas);
        found.tried++;
        if ((fit.is_unusable || fit.has_surplus) && !found.misfits++)
            found.first = index;
    }
    return found;
}

bool preview_records(job *work, const card_deck *deck, const card_run *runs, const ik_document *document)
{
    preview self = {work, deck, runs, document};
    bool with_commas = has_decimal_commas(&self);
    if (!count_misfits(&self, QUICK_LOOK_RECORDS, QUICK_LOOK_CARDS, with_commas).misfits)
        return with_commas;
    misfit_count found = count_misfits(&self, CLOSE_LOOK_RECORDS, UINT32_MAX, with_commas);
    if (found.misfits < FEWEST_MISFITS || 2 * found.misfits <= found.tried)
        return with_commas;
    card_run run = runs[found.first];
    job_fail(
        work, IK_ERROR_FORMAT, "records-do-not-fit",
        (place){2 * (int32_t)found.first + 1, SCHEMA_ROWS[run.schema_row].type,
                card_line(&deck->sections[PARAMETERS], run.first)},
        "like %u of the %u geometry records examined, its values do not fit its type, so the file is not "
        "read; it may have been written with commas in its numbers, or with other delimiters than its "
        "header names",
        found.misfits, found.tried);
}
