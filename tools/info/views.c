#include "tools/info/views.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

void say(const viewer *view, const char *format, ...)
{
    if (!view->text)
        return;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(view->text, format, arguments);
    va_end(arguments);
}

void say_text(const viewer *view, const char *text)
{
    if (view->text)
        print_plain_text(view->text, text);
}

void say_count(const viewer *view, uint64_t count, const char *one, const char *many)
{
    say(view, "%" PRIu64 " %s", count, count == 1 ? one : many);
}

static void say_quoted(const viewer *view, const char *before, const char *text, const char *after)
{
    say(view, "%s", before);
    say_text(view, text);
    say(view, "%s", after);
}

void say_field_value(const viewer *view, const ik_field *field)
{
    if (field->kind == IK_FIELD_EMPTY)
        say(view, "default");
    else if (field->kind == IK_FIELD_TEXT)
        say_quoted(view, "\"", field->text, "\"");
    else if (field->kind == IK_FIELD_POINTER && field->integer == 0)
        say(view, "none");
    else if (field->kind != IK_FIELD_REALS)
        say(view, "%s%d", field->kind == IK_FIELD_POINTER ? "DE " : "", field->integer);
    for (uint32_t i = 0; view->text && i < field->real_count; i++) {
        char text[REAL_TEXT_BYTES];
        say(view, "%s%s%s",
            i                       ? ", "
            : field->real_count > 1 ? "("
                                    : "",
            exact_real_text(text, field->reals[i]), i && i + 1 == field->real_count ? ")" : "");
    }
}

ik_entity_facts facts_of(const viewer *view, int32_t entity)
{
    ik_entity_facts facts = {
        .size = sizeof facts, .entity = entity, .type_name = "", .kind = "", .label = "", .name = ""};
    if (ik_inspector_has_entity(view->inspector, entity))
        ik_inspect_entity(view->inspector, entity, &facts);
    return facts;
}

void say_entity(const viewer *view, const ik_entity_facts *entity)
{
    if (!*entity->type_name) {
        say(view, "DE %d: missing", entity->entity);
        return;
    }
    say(view, "DE %d: %d", entity->entity, entity->type);
    if (entity->form)
        say(view, "/%d", entity->form);
    say(view, " %s", entity->type_name);
    say_names(view, entity);
}

void say_names(const viewer *view, const ik_entity_facts *entity)
{
    if (*entity->name)
        say_quoted(view, " \"", entity->name, "\"");
    if (*entity->label && strncmp(entity->name, entity->label, strlen(entity->label)) != 0)
        say_quoted(view, " [", entity->label, "]");
    say(view, "%s%s", entity->blanked ? ", blanked" : "", entity->is_broken ? ", broken" : "");
}

void report_entity(const viewer *view, const ik_entity_facts *entity)
{
    report_integer(view->result, "de", entity->entity);
    if (!*entity->type_name)
        return;
    report_integer(view->result, "type", entity->type);
    report_integer(view->result, "form", entity->form);
    report_text(view->result, "type_name", entity->type_name);
    report_text(view->result, "kind", entity->kind);
    report_text(view->result, "label", entity->label);
    report_text(view->result, "name", entity->name);
    report_flag(view->result, "blanked", entity->blanked);
    report_flag(view->result, "broken", entity->is_broken);
}

void report_field(const viewer *view, const ik_field *field)
{
    report_begin_object(view->result, "parameter");
    report_integer(view->result, "index", field->index);
    report_text(view->result, "name", field->name);
    if (field->kind == IK_FIELD_TEXT)
        report_text(view->result, "text", field->text);
    else if (field->real_count == 1)
        report_real(view->result, "real", field->reals[0]);
    else if (field->real_count > 1)
        report_reals(view->result, "reals", field->reals, field->real_count);
    else if (field->kind != IK_FIELD_EMPTY)
        report_integer(view->result, field->kind == IK_FIELD_POINTER ? "pointer" : "integer", field->integer);
    report_end(view->result);
}

void say_numbers(const viewer *view, const double *values, size_t count, double scale, int digits)
{
    for (size_t i = 0; i < count; i++)
        say(view, "%s%.*g", i ? ", " : "(", digits,
            fabs(values[i]) < scale * pow(10, -digits) ? 0 : values[i]);
    say(view, ")");
}
