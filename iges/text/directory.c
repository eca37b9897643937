/* Directory entries, and the way from each to its parameter cards. */
#include <stdlib.h>

#include "iges/fields.h"
#include "iges/text/entities.h"
#include "kernel/base/parallel.h"

/* Columns on the first card, then on the second. */
enum { TYPE_AT = 0, POINTER_AT = 8, STRUCTURE_AT = 16, STATUS_AT = 64 };
enum { WEIGHT_AT = 8, COLOR_AT = 16, LINES_AT = 24, FORM_AT = 32, LABEL_AT = 56 };

typedef struct locator {
    job *work;
    const card_section *cards;
    uint32_t entity_count;
    uint32_t *first_by_owner; /* made when a pointer first fails */
    uint64_t claimed;         /* cards given out on a pointer's word */
    char record_delimiter;
} locator;

static bool is_owned(const locator *self, uint32_t card, int32_t number)
{
    return card < self->cards->count && card_owner(self->cards, card) == number;
}

static uint32_t find_by_owner(locator *self, uint32_t index)
{
    if (!self->first_by_owner) {
        self->first_by_owner = NEW_ARRAY(self->work->scratch, uint32_t, self->entity_count);
        memset(self->first_by_owner, 0xFF, self->entity_count * sizeof(uint32_t));
        for (uint32_t card = self->cards->count; card-- > 0;) {
            uint32_t owner = (uint32_t)card_owner(self->cards, card);
            if (owner % 2 && owner / 2 < self->entity_count)
                self->first_by_owner[owner / 2] = card;
        }
    }
    return self->first_by_owner[index];
}

static bool opens_with_type(const locator *self, uint32_t card, int32_t type)
{
    if (card >= self->cards->count)
        return false;
    char opening[2 * FIELD_COLUMNS] = {0}, *end;
    text_span text = card_text(self->cards, card);
    memcpy(opening, text.bytes, text.length < sizeof opening ? text.length : sizeof opening - 1);
    return strtol(opening, &end, 10) == type && end > opening && *end != '.';
}

static bool ends_record(const locator *self, uint32_t card)
{
    text_span text = card_text(self->cards, card);
    return memchr(text.bytes, self->record_delimiter, text.length) != NULL;
}

static card_run owned_run(const locator *self, uint32_t first, int32_t number)
{
    uint32_t count = 1;
    while (is_owned(self, first + count, number))
        count++;
    return (card_run){first, count, 0};
}

/* The bound keeps entries that all name one huge record from taking quadratic time. */
static bool may_claim(const locator *self)
{
    return self->claimed <= 2 * (uint64_t)self->cards->count;
}

static bool opens_run_of(const locator *self, uint32_t first, int32_t number)
{
    return is_owned(self, first, number) && !is_owned(self, first - 1, number);
}

/* What a directory entry says. */
typedef struct stated_run {
    int32_t type, form, pointer, lines;
    bool is_confirmed; /* by the cards, at both its ends */
} stated_run;

typedef struct directory_survey {
    const locator *cards;
    const card_section *directory;
    stated_run *entries;
} directory_survey;

static void survey_entries(job *work, void *data, uint32_t from, uint32_t end)
{
    const directory_survey *survey = data;
    (void)work;
    for (uint32_t i = from; i < end; i++) {
        const char *top = card_text(survey->directory, 2 * i).bytes,
                   *second = card_text(survey->directory, 2 * i + 1).bytes;
        stated_run run = {field_value(top + TYPE_AT), field_value(second + FORM_AT),
                          field_value(top + POINTER_AT), field_value(second + LINES_AT), false};
        uint32_t first = (uint32_t)run.pointer - 1, after = first + (run.lines > 0 ? (uint32_t)run.lines : 1);
        int32_t number = 2 * (int32_t)i + 1;
        run.is_confirmed = opens_run_of(survey->cards, first, number) &&
                           is_owned(survey->cards, after - 1, number) &&
                           !is_owned(survey->cards, after, number);
        survey->entries[i] = run;
    }
}

/* The directory points at the cards and they point back; either may be wrong. The directory is believed,
 * unless lines have come or gone since the cards were numbered. */
static card_run locate(locator *self, uint32_t index, place where, const stated_run *stated)
{
    int32_t pointer = stated->pointer, lines = stated->lines;
    const card_section *cards = self->cards;
    uint32_t first = (uint32_t)pointer - 1, count = lines > 0 ? (uint32_t)lines : 1;
    if (stated->is_confirmed && may_claim(self)) {
        self->claimed += count;
        return (card_run){first, count, 0};
    }
    if (where.entity_type == 0)
        return (card_run){0};

    bool is_pointer_sound = opens_with_type(self, first, where.entity_type) && may_claim(self);
    bool is_in_place = is_pointer_sound && (!cards->listed || cards->listed[first].sequence == pointer);
    uint32_t found = opens_run_of(self, first, where.entity) ? first
                     : is_in_place                           ? NONE
                                                             : find_by_owner(self, index);
    if (opens_with_type(self, found, where.entity_type)) {
        card_run run = owned_run(self, found, where.entity);
        job_report(self->work, IK_SEVERITY_WARNING, "wrong-parameter-pointer", where,
                   "the directory gives its parameters as %d lines from P %d; the %u from P %u point back at "
                   "it, and are used",
                   lines, pointer, run.count, found + 1);
        return run;
    }
    if (!is_pointer_sound)
        return (card_run){0};
    count = count < cards->count - first ? count : cards->count - first;
    while (first + count < cards->count && !ends_record(self, first + count - 1))
        count++;
    self->claimed += count;
    job_report(self->work, IK_SEVERITY_WARNING, "wrong-back-pointer", where,
               "its parameter lines point back at DE %d; the directory is believed",
               card_owner(cards, first));
    return (card_run){first, count, 0};
}

card_run *locate_parameters(job *work, const card_deck *deck, ik_document *document)
{
    enum { CACHED_ROWS = 127 };
    struct {
        int32_t type, form;
        uint16_t row; /* never UNKNOWN_ROW when it is found here */
    } cache[CACHED_ROWS] = {0};
    const card_section *directory = &deck->sections[DIRECTORY];
    locator self = {work, &deck->sections[PARAMETERS],      directory->count / 2, NULL,
                    0,    document->header.record_delimiter};
    card_run *runs = NEW_ARRAY(work->scratch, card_run, self.entity_count);
    directory_survey survey = {&self, directory, NEW_ARRAY(work->scratch, stated_run, self.entity_count)};
    job_for_ranges(work, self.entity_count, survey_entries, &survey);
    for (uint32_t i = 0; i < self.entity_count; i++) {
        int32_t type = survey.entries[i].type, form = survey.entries[i].form;
        runs[i] = locate(&self, i, (place){2 * (int32_t)i + 1, type, card_line(directory, 2 * i)},
                         &survey.entries[i]);
        __typeof__(*cache) *known = &cache[((uint32_t)type + 31 * (uint32_t)form) % CACHED_ROWS];
        if (known->row == UNKNOWN_ROW || known->type != type || known->form != form)
            *known = (__typeof__(*cache)){type, form, document_use_row(work, document, type, form)};
        runs[i].schema_row = known->row;
    }
    return runs;
}

typedef struct entry_reader {
    job *work;
    iges_entity *entity;
    uint32_t line;
} entry_reader;

static void report_field(const entry_reader *self, const char *columns, const char *name, bool is_vital)
{
    self->entity->is_broken |= is_vital;
    job_report(self->work, is_vital ? IK_SEVERITY_ERROR : IK_SEVERITY_WARNING, "bad-directory-field",
               (place){self->entity->number, self->entity->type, self->line},
               "its %s is \"%.8s\", not a number; %s", name, columns,
               is_vital ? "the entity cannot be used" : "0 is used");
}

static inline int32_t take(const entry_reader *self, const char *columns, const char *name, bool is_vital)
{
    int32_t value;
    if (!parse_field(columns, &value))
        report_field(self, columns, name, is_vital);
    return value;
}

/* Spaces may stand for any of its zeros. */
static void take_status(const entry_reader *self, const char *columns)
{
    char digits[FIELD_COLUMNS];
    for (int i = 0; i < FIELD_COLUMNS; i++)
        digits[i] = (char)(columns[i] == ' ' ? '0' : columns[i]);
    int32_t status = abs(take(self, digits, "status", false));
    self->entity->blanked = (uint8_t)(status / 1000000);
    self->entity->subordinate = (uint8_t)(status / 10000 % 100);
    self->entity->use = (uint8_t)(status / 100 % 100);
    self->entity->hierarchy = (uint8_t)(status % 100);
}

void read_directory_entry(job *work, const card_section *directory, uint32_t index, iges_entity *entity)
{
    *entity = (iges_entity){.number = 2 * (int32_t)index + 1};
    entry_reader self = {work, entity, card_line(directory, 2 * index)};
    const char *first = card_text(directory, 2 * index).bytes, *at = first + STRUCTURE_AT;
    entity->type = take(&self, first + TYPE_AT, "type", true);
    entity->structure = take(&self, at, "structure", false);
    entity->line_font = take(&self, at += FIELD_COLUMNS, "line font", false);
    entity->level = take(&self, at += FIELD_COLUMNS, "level", false);
    /* These three can only be pointers, so a minus sign is harmless. */
    entity->view = abs(take(&self, at += FIELD_COLUMNS, "view", false));
    entity->matrix = abs(take(&self, at += FIELD_COLUMNS, "matrix", true));
    entity->label_display = abs(take(&self, at + FIELD_COLUMNS, "label display", false));
    take_status(&self, first + STATUS_AT);

    text_span second = card_text(directory, 2 * index + 1);
    self.line = card_line(directory, 2 * index + 1);
    entity->line_weight = take(&self, second.bytes + WEIGHT_AT, "line weight", false);
    entity->color = take(&self, second.bytes + COLOR_AT, "color", false);
    entity->form = take(&self, second.bytes + FORM_AT, "form", true);
    size_t subscript_at = second.length - FIELD_COLUMNS;
    if (memcmp(second.bytes + LABEL_AT, "        ", FIELD_COLUMNS) != 0)
        entity_set_label(entity, second.bytes + LABEL_AT, subscript_at - LABEL_AT);
    entity->subscript = take(&self, second.bytes + subscript_at, "subscript", false);

    int32_t second_type = field_value(second.bytes + TYPE_AT);
    if (second_type != entity->type && entity->type != 0)
        job_report(work, IK_SEVERITY_WARNING, "type-mismatch",
                   (place){entity->number, entity->type, self.line},
                   "its second directory line has type %d; the first is believed", second_type);
}
