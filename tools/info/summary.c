#include <string.h>

#include "tools/info/views.h"

enum { HEADER_FIELDS = 27, EXTERNAL_REFERENCE = 416, MOST_START_LINES = 3 };
/* Fields of the Global section. */
enum {
    PRODUCT = 3,
    SYSTEM = 5,
    PREPROCESSOR,
    MODEL_SCALE = 13,
    UNIT_NAME = 15,
    WRITTEN = 18,
    RESOLUTION,
    AUTHOR = 21,
    ORGANIZATION
};

static void keep_field(const ik_field *field, void *data)
{
    if (field->index < HEADER_FIELDS)
        ((ik_field *)data)[field->index] = *field;
}

static const char *text_of(const ik_field *field)
{
    return field->text ? field->text + strspn(field->text, " ") : "";
}

static void say_texts(const viewer *view, const char *title, const char *first, const char *second)
{
    second = strcmp(first, second) == 0 ? "" : second;
    if (!*first && !*second)
        return;
    say(view, "  %-10s", title);
    say_text(view, first);
    say(view, "%s", *first && *second ? ", " : "");
    say_text(view, second);
    say(view, "\n");
}

static void say_date(const viewer *view, const char *stamp)
{
    enum { SHORT_DATE = 6, LONG_DATE = 8, CLOCK = 6 };
    int date = (int)strspn(stamp, "0123456789");
    const char *clock = stamp + date + 1;
    if ((date != SHORT_DATE && date != LONG_DATE) || stamp[date] != '.' ||
        strspn(clock, "0123456789") != CLOCK)
        say_texts(view, "Written", stamp, "");
    else
        say(view, "  %-10s%.*s-%.2s-%.2s %.2s:%.2s:%.2s\n", "Written", date - 4, stamp, stamp + date - 4,
            stamp + date - 2, clock, clock + 2, clock + 4);
}

static void say_start(const viewer *view)
{
    unsigned shown = 0;
    for (const char *at = view->facts.start; *(at += strspn(at, " \n")); at += strcspn(at, "\n")) {
        if (shown == MOST_START_LINES && !view->run->is_verbose) {
            say(view, "  %-10s...\n", "");
            return;
        }
        char line[BUFSIZ];
        snprintf(line, sizeof line, "%.*s", (int)strcspn(at, "\n"), at);
        say_texts(view, shown++ ? "" : "Start", line, "");
    }
}

static void say_header(const viewer *view, const ik_field *fields)
{
    const ik_document_facts *facts = &view->facts;
    say_text(view, view->path);
    say(view, ": IGES%s%s%s, ", *facts->version ? " " : "", facts->version,
        facts->is_compressed ? " (compressed)" : "");
    say_count(view, facts->entities, "entity", "entities");
    say(view, ", ");
    say_count(view, facts->roots, "root", "roots");
    if (facts->broken)
        say(view, ", %zu broken", facts->broken);
    say(view, "\n");
    say_texts(view, "Product", text_of(&fields[PRODUCT]), "");
    say_texts(view, "System", text_of(&fields[SYSTEM]), text_of(&fields[PREPROCESSOR]));
    say_texts(view, "Author", text_of(&fields[AUTHOR]), text_of(&fields[ORGANIZATION]));
    say_date(view, text_of(&fields[WRITTEN]));
    say_start(view);
    say(view, "  %-10s", "Unit");
    say_text(view, facts->unit ? ik_unit_symbol(facts->unit) : text_of(&fields[UNIT_NAME]));
    if (fields[MODEL_SCALE].real_count && fields[MODEL_SCALE].reals[0] != 1)
        say(view, ", model scale %g", fields[MODEL_SCALE].reals[0]);
    if (fields[RESOLUTION].real_count)
        say(view, ", resolution %g", fields[RESOLUTION].reals[0]);
    say(view, "\n");
}

static void report_header(const viewer *view, const ik_field *fields)
{
    const ik_document_facts *facts = &view->facts;
    report_text(view->result, "version", facts->version);
    report_flag(view->result, "compressed", facts->is_compressed);
    report_text(view->result, "unit", ik_unit_symbol(facts->unit));
    report_real(view->result, "millimetres", facts->millimetres);
    report_integer(view->result, "entities", (int64_t)facts->entities);
    report_integer(view->result, "roots", (int64_t)facts->roots);
    report_integer(view->result, "broken", (int64_t)facts->broken);
    report_text(view->result, "start", facts->start);
    report_begin_object(view->result, "header");
    for (const ik_field *field = fields; field < fields + HEADER_FIELDS; field++) {
        if (field->kind == IK_FIELD_TEXT)
            report_text(view->result, field->name, field->text);
        else if (field->kind == IK_FIELD_REALS)
            report_real(view->result, field->name, field->reals[0]);
        else if (field->kind == IK_FIELD_INTEGER)
            report_integer(view->result, field->name, field->integer);
    }
    report_end(view->result);
}

/* The forms of a type that share a name share a line. Says whether there are external references. */
static bool show_types(const viewer *view)
{
    const ik_type_count *types = view->facts.types, *end = types + view->facts.type_count;
    bool has_references = false;
    report_begin_list(view->result, "types");
    for (const ik_type_count *type = types; type < end; type++) {
        report_begin_object(view->result, "tally");
        report_integer(view->result, "type", type->type);
        report_integer(view->result, "form", type->form);
        report_text(view->result, "type_name", type->name);
        report_integer(view->result, "count", (int64_t)type->count);
        report_end(view->result);
        has_references |= type->type == EXTERNAL_REFERENCE;
    }
    report_end(view->result);

    say(view, "%s", types < end ? "\n     Count  Type\n" : "");
    for (const ik_type_count *first = types, *next = types; first < end; first = next) {
        size_t count = 0;
        for (; next < end && next->type == first->type && strcmp(next->name, first->name) == 0; next++)
            count += next->count;
        say(view, "  %8zu  %3d %s", count, first->type, first->name);
        for (const ik_type_count *type = first; type < next && (first->form || next - first > 1); type++)
            say(view, "%s%d%s",
                type > first       ? ", "
                : next - first > 1 ? " (forms "
                                   : " (form ",
                type->form, type + 1 == next ? ")" : "");
        say(view, "\n");
    }
    return has_references;
}

static void show_reference_field(const ik_field *field, void *data)
{
    const viewer *view = data;
    if (field->kind != IK_FIELD_TEXT || field->index == 0 || strcmp(field->name, "extra") == 0)
        return;
    say(view, " %s ", field->name);
    say_field_value(view, field);
    report_text(view->result, field->name, field->text);
}

static void show_external_references(viewer *view)
{
    say(view, "\n  External references\n");
    for (int32_t number = 1; number <= view->facts.last_entity; number += 2) {
        if (facts_of(view, number).type != EXTERNAL_REFERENCE)
            continue;
        say(view, "    DE %d:", number);
        report_begin_object(view->result, "external_reference");
        report_integer(view->result, "de", number);
        ik_inspect_parameters(view->inspector, number, show_reference_field, view);
        report_end(view->result);
        say(view, "\n");
    }
}

bool show_summary(viewer *view)
{
    ik_field fields[HEADER_FIELDS] = {0};
    if (ik_inspect_header(view->inspector, keep_field, fields) != IK_OK)
        return false;
    report_begin_object(view->result, "summary");
    say_header(view, fields);
    report_header(view, fields);
    show_outline(view);
    bool has_references = show_types(view);
    report_begin_list(view->result, "external_references");
    if (has_references)
        show_external_references(view);
    report_end(view->result);
    report_end(view->result);
    return true;
}
