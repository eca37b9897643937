/* Departures from the standard in the header, the directory and the kinds of parameters. */
#include "iges/inspect/check.h"

#include <string.h>

#include "iges/header.h"
#include "igeskit/inspect.h"

static bool is_time_stamp(const iges_text *text)
{
    enum { CLOCK_DIGITS = 6, SHORT_DATE = 6, LONG_DATE = 8 };
    size_t date = strspn(text->bytes, "0123456789");
    return (date == SHORT_DATE || date == LONG_DATE) && text->length == date + 1 + CLOCK_DIGITS &&
           text->bytes[date] == '.' && strspn(text->bytes + date + 1, "0123456789") == CLOCK_DIGITS;
}

static bool is_ascii(const iges_text *text)
{
    for (uint32_t i = 0; text && i < text->length; i++)
        if ((uint8_t)text->bytes[i] < ' ' || (uint8_t)text->bytes[i] > '~')
            return false;
    return true;
}

static void check_header(job *work, const iges_header *header)
{
    static const header_field REQUIRED[] = {
        HEADER_PRODUCT,          HEADER_SYSTEM,        HEADER_PREPROCESSOR, HEADER_INTEGER_BITS,
        HEADER_SINGLE_MAGNITUDE, HEADER_SINGLE_DIGITS, HEADER_WRITTEN,      HEADER_RESOLUTION};
    place where = {.line = header->line};
    for (size_t i = 0; header->line && i < COUNT_OF(REQUIRED); i++)
        if (kind_of_value(header->fields[REQUIRED[i]]) == VALUE_EMPTY)
            job_report(work, IK_SEVERITY_WARNING, "missing-header-field", where,
                       "Global field %d (%s) is empty, and has no default", REQUIRED[i],
                       HEADER_FIELDS[REQUIRED[i]].name);
    for (int i = HEADER_PRODUCT; i < HEADER_FIELD_END; i++) {
        const iges_text *text = value_text(header->fields[i]);
        const char *fault = NULL;
        if (HEADER_FIELDS[i].kind == FIELD_TEXT && value_is_number(header->fields[i]))
            fault = "is a number, not a string";
        else if ((i == HEADER_WRITTEN || i == HEADER_MODIFIED) && text && text->length &&
                 !is_time_stamp(text))
            fault = "is not a date of the form YYYYMMDD.HHNNSS";
        else if (i == HEADER_RESOLUTION && value_real(header->fields[i], 1) <= 0)
            fault = "is not positive";
        else if (i == HEADER_VERSION && !*header_version_name(header))
            fault = "names no version";
        else if (!is_ascii(text))
            fault = "holds more than printable ASCII";
        if (fault)
            job_report(work, IK_SEVERITY_WARNING, "bad-header-field", where, "Global field %d (%s) %s", i,
                       HEADER_FIELDS[i].name, fault);
    }
}

static void check_directory(const checker *self)
{
    const iges_entity *entity = self->entity;
    const struct {
        const char *name;
        int32_t value, most;
    } RANGES[] = {{"blank status", entity->blanked, 1}, {"subordinate switch", entity->subordinate, 3},
                  {"use flag", entity->use, 6},         {"hierarchy flag", entity->hierarchy, 2},
                  {"line font", entity->line_font, 5},  {"color", entity->color, 8}};
    place where = {entity->number, entity->type, entity_directory_line(self->document, entity)};
    for (size_t i = 0; i < COUNT_OF(RANGES); i++)
        if (RANGES[i].value > RANGES[i].most)
            job_report(self->work, IK_SEVERITY_WARNING, "bad-directory-field", where,
                       "its %s is %d, not in 0..%d", RANGES[i].name, RANGES[i].value, RANGES[i].most);
    if (entity->schema_row == UNKNOWN_ROW)
        job_report(self->work, IK_SEVERITY_WARNING, "unknown-type", where,
                   "IGES 5.3 does not define this type");
    else if (!schema_defines_form(entity->type, entity->form))
        job_report(self->work, IK_SEVERITY_WARNING, "unknown-form", where,
                   "IGES 5.3 does not define its form, %d", entity->form);
    if (entity->subordinate & PHYSICALLY_DEPENDENT && !entity->roles)
        job_report(self->work, IK_SEVERITY_WARNING, "orphan", where,
                   "it is marked as physically dependent, but nothing points at it");
}

static void check_kind(void *data, const field *found)
{
    const checker *self = data;
    iges_value value = entity_value(self->entity, found->index);
    bool wants_integer = found->kind == FIELD_INTEGER || field_role(found->kind);
    if (wants_integer && value_real(value, 0) != value_integer(value, 0))
        FINDING(self, ERROR, "wrong-kind", "parameter %u (%s) is %g, not an integer", found->index,
                found->name, value_real(value, 0));
    else if (wants_integer && kind_of_value(value) == VALUE_REAL)
        FINDING(self, NOTE, "wrong-kind", "parameter %u (%s) is written as a real", found->index,
                found->name);
    else if (found->kind == FIELD_TEXT && kind_of_value(value) != VALUE_TEXT &&
             kind_of_value(value) != VALUE_EMPTY)
        FINDING(self, WARNING, "wrong-kind", "parameter %u (%s) is not a string", found->index, found->name);
    else if (found->kind == FIELD_TEXT && !is_ascii(value_text(value)))
        FINDING(self, NOTE, "not-ascii", "parameter %u (%s) holds more than printable ASCII", found->index,
                found->name);
}

static void check_document(job *work, void *data)
{
    checker *self = data;
    const ik_document *document = self->document;
    self->work = work;
    check_header(work, &document->header);
    for (uint32_t i = 0; i < document->entities.count; i++) {
        self->entity = &document->entities.items[i];
        if (self->entity->type == 0 || self->entity->is_broken)
            continue;
        check_directory(self);
        walk_fields(document, self->entity, WALK_EVERYTHING, check_kind, self);

        check_pointers(self);
        check_numbers(self);
    }
    check_cycles(work, document);
}

ik_status ik_document_check(const ik_context *context, const ik_document *document)
{
    if (!document)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the document is null");
    return job_run(context, NULL, check_document, &(checker){.document = document});
}
