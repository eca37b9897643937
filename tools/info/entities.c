/* --list and --entity. */
#include <inttypes.h>
#include <string.h>

#include "tools/cli/input.h"
#include "tools/info/views.h"

enum { VALUES_PER_LINE = 6, DIRECTORY_FIELDS = 12 };

typedef struct directory_field {
    const char *name;
    int32_t value;
    bool is_pointer;
} directory_field;

static void list_directory(const ik_entity_facts *entity, directory_field fields[DIRECTORY_FIELDS])
{
    const directory_field all[DIRECTORY_FIELDS] = {
        {"structure", entity->structure, entity->structure < 0},
        {"line_font", entity->line_font, entity->line_font < 0},
        {"level", entity->level, entity->level < 0},
        {"view", entity->view, true},
        {"matrix", entity->matrix, true},
        {"label_display", entity->label_display, true},
        {"line_weight", entity->line_weight, false},
        {"color", entity->color, entity->color < 0},
        {"subscript", entity->subscript, false},
        {"subordinate", entity->subordinate, false},
        {"use", entity->use, false},
        {"hierarchy", entity->hierarchy, false},
    };
    memcpy(fields, all, sizeof all);
}

static void report_directory(const viewer *view, const ik_entity_facts *entity)
{
    directory_field fields[DIRECTORY_FIELDS];
    list_directory(entity, fields);
    report_entity(view, entity);
    for (size_t i = 0; i < DIRECTORY_FIELDS; i++)
        report_integer(view->result, fields[i].name, fields[i].value);
    report_flag(view->result, "root", entity->is_root);
    report_integer(view->result, "directory_line", entity->directory_line);
    report_integer(view->result, "parameter_line", entity->parameter_line);
}

static void list_entity(int32_t number, void *data)
{
    const viewer *view = data;
    ik_entity_facts entity = facts_of(view, number);
    report_begin_object(view->result, "entity");
    report_directory(view, &entity);
    report_end(view->result);
    say(view, "%7d %5d %4d %6d %6d %02d%02d%02d%02d  %s", number, entity.type, entity.form, entity.level,
        entity.color, entity.blanked, entity.subordinate, entity.use, entity.hierarchy, entity.type_name);
    say_names(view, &entity);
    say(view, "\n");
}

bool show_list(viewer *view)
{
    ik_status status = IK_OK;
    say(view, "     DE  Type Form  Level  Color Status    Entity\n");
    report_begin_list(view->result, "entities");
    if (chosen_selection())
        status = ik_document_find(view->run->context, view->document, chosen_selection(), list_entity, view);
    for (int32_t number = 1; !chosen_selection() && number <= view->facts.last_entity; number += 2)
        if (ik_inspector_has_entity(view->inspector, number))
            list_entity(number, view);
    report_end(view->result);
    return status == IK_OK;
}

typedef struct parameter_lines {
    const viewer *view;
    const char *name; /* of the open line */
    unsigned count;
} parameter_lines;

/* A run of single values of one name, such as knots, shares its lines. */
static void show_parameter(const ik_field *field, void *data)
{
    parameter_lines *lines = data;
    if (strcmp(lines->name, field->name) == 0 && lines->count < VALUES_PER_LINE && field->real_count <= 1) {
        say(lines->view, ", ");
        lines->count++;
    } else {
        say(lines->view, "\n  %6u  %-20s ", field->index, field->name);
        *lines = (parameter_lines){lines->view, field->name, 1};
    }
    say_field_value(lines->view, field);
    report_field(lines->view, field);
}

typedef struct relatives {
    const viewer *view;
    const char *title;
    bool are_parents;
    int32_t previous;
    const char *previous_field;
} relatives;

static void show_relative(const ik_reference *reference, void *data)
{
    relatives *self = data;
    const viewer *view = self->view;
    ik_entity_facts entity = facts_of(view, self->are_parents ? reference->from : reference->to);
    if (entity.entity == self->previous && strcmp(reference->field, self->previous_field) == 0)
        return;
    if (!self->previous)
        say(view, "%s\n", self->title);
    self->previous = entity.entity;
    self->previous_field = reference->field;
    say(view, "  %-16s ", reference->field);
    say_entity(view, &entity);
    say(view, "\n");
    report_begin_object(view->result, "reference");
    report_entity(view, &entity);
    report_text(view->result, "field", reference->field);
    report_text(view->result, "role", reference->role);
    report_end(view->result);
}

static void say_directory(const viewer *view, const ik_entity_facts *entity)
{
    directory_field fields[DIRECTORY_FIELDS];
    list_directory(entity, fields);
    say_entity(view, entity);
    say(view, "\nDirectory, line %" PRId64 "\n", entity->directory_line);
    for (const directory_field *field = fields; field < fields + DIRECTORY_FIELDS; field++)
        if (field->value || view->run->is_verbose)
            say(view, "  %-16s %s%d\n", field->name, field->is_pointer && field->value ? "DE " : "",
                field->is_pointer && field->value < 0 ? -field->value : field->value);
}

bool show_entity(viewer *view, int32_t number)
{
    ik_entity_facts entity = {.size = sizeof entity};
    if (ik_inspect_entity(view->inspector, number, &entity) != IK_OK)
        return false;
    report_begin_object(view->result, "entity");
    report_directory(view, &entity);
    say_directory(view, &entity);

    say(view, "Parameters, line %" PRId64, entity.parameter_line);
    report_begin_list(view->result, "parameters");
    bool is_shown = ik_inspect_parameters(view->inspector, number, show_parameter,
                                          &(parameter_lines){view, "", 0}) == IK_OK;
    report_end(view->result);
    say(view, "\n");

    report_begin_list(view->result, "children");
    is_shown &= ik_inspect_children(view->inspector, number, show_relative,
                                    &(relatives){view, "Children", false, 0, ""}) == IK_OK;
    report_end(view->result);
    report_begin_list(view->result, "parents");
    is_shown &= ik_inspect_parents(view->inspector, number, show_relative,
                                   &(relatives){view, "Parents", true, 0, ""}) == IK_OK;
    report_end(view->result);
    report_end(view->result);
    return is_shown;
}
