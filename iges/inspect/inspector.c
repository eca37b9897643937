#include "igeskit/inspect.h"

#include <stdlib.h>

#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/header.h"
#include "kernel/base/context.h"
#include "kernel/base/hash.h"

struct ik_inspector {
    ik_context context;
    error_record last_error;
    const ik_document *document;
    arena memory;
};

/* One call's arguments. */
typedef struct inquiry {
    ik_inspector *inspector;
    int32_t number;
    void *data; /* the facts to fill, or the visitor's */
    ik_field_visitor *visit_field;
    ik_reference_visitor *visit_reference;
    const iges_entity *entity;
    uint32_t visited; /* parameters so far */
} inquiry;

ik_status ik_inspector_create(const ik_context *context, const ik_document *document,
                              ik_inspector **inspector)
{
    if (!document || !inspector)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "the document or the result is null");
    ik_inspector *made = calloc(1, sizeof *made);
    if (!made)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    made->context = context_on_one_thread(context, &made->last_error);
    made->document = document;
    *inspector = made;
    return IK_OK;
}

void ik_inspector_destroy(ik_inspector *inspector)
{
    if (!inspector)
        return;
    arena_release(&inspector->memory);
    free(inspector);
}

const char *ik_inspector_last_error(const ik_inspector *inspector)
{
    return inspector ? inspector->last_error.text : "";
}

bool ik_inspector_has_entity(const ik_inspector *inspector, int32_t entity)
{
    return inspector && document_entity(inspector->document, entity);
}

static ik_status inquire(inquiry *self, job_function *function, bool has_target)
{
    if (!self->inspector)
        return IK_ERROR_ARGUMENT;
    if (!has_target)
        return context_fail(&self->inspector->context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the facts or the visitor are null");
    return job_run(&self->inspector->context, &self->inspector->memory, function, self);
}

static ik_status inquire_of_entity(inquiry *self, job_function *function, bool has_target)
{
    self->entity = self->inspector ? document_entity(self->inspector->document, self->number) : NULL;
    if (self->inspector && !self->entity)
        return context_fail(&self->inspector->context, IK_ERROR_ARGUMENT, "no-such-entity",
                            "there is no DE %d; entities have the odd numbers up to %u", self->number,
                            2 * self->inspector->document->entities.count);
    return inquire(self, function, has_target);
}

static bool is_root(const iges_entity *entity)
{
    return !(entity->roles & ROLES_OF_NEEDED);
}

static int compare_types(const void *a, const void *b)
{
    const ik_type_count *first = a, *second = b;
    return first->type != second->type ? COMPARE(first->type, second->type)
                                       : COMPARE(first->form, second->form);
}

static void count_types(job *work, const ik_document *document, ik_document_facts *facts)
{
    key_table kinds = {0};
    ARRAY(ik_type_count) tallies = {0};
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        if (entity->is_removed)
            continue;
        uint32_t kind =
            key_table_add(work->scratch, &kinds, pair_key((uint32_t)entity->type, (uint32_t)entity->form));
        if (kind == tallies.count)
            PUSH(work->keep, tallies,
                 (ik_type_count){entity->type, entity->form, entity_row(entity)->name, 0});
        tallies.items[kind].count++;
        facts->entities++;
        facts->parameters += entity->count;
        facts->roots += is_root(entity);
        facts->broken += entity->is_broken;
        facts->last_entity = entity->number;
    }
    SORT(tallies, compare_types);
    facts->type_count = tallies.count;
    facts->types = tallies.items;
}

static void describe_document(job *work, void *data)
{
    const inquiry *self = data;
    const ik_document *document = self->inspector->document;
    ik_document_facts facts = {.size = sizeof facts,
                               .unit = document->header.unit,
                               .millimetres = document->header.millimetres,
                               .version = header_version_name(&document->header),
                               .start = document_text(work->keep, document, document->header.start),
                               .is_compressed = document->is_compressed};
    count_types(work, document, &facts);
    copy_sized_struct(self->data, &facts);
}

ik_status ik_inspect_document(ik_inspector *inspector, ik_document_facts *facts)
{
    return inquire(&(inquiry){inspector, .data = facts}, describe_document, facts);
}

static void describe_entity(job *work, void *data)
{
    const inquiry *self = data;
    const ik_document *document = self->inspector->document;
    const iges_entity *entity = self->entity;
    ik_entity_facts facts = {.size = sizeof facts,
                             .entity = entity->number,
                             .type = entity->type,
                             .form = entity->form,
                             .type_name = entity_row(entity)->name,
                             .kind = entity_kind_name(entity_row(entity)->kind),
                             .label = entity_label(work->keep, document, entity),
                             .name = entity_name(work->keep, document, entity),
                             .structure = entity->structure,
                             .line_font = entity->line_font,
                             .level = entity->level,
                             .view = entity->view,
                             .matrix = entity->matrix,
                             .label_display = entity->label_display,
                             .line_weight = entity->line_weight,
                             .color = entity->color,
                             .subscript = entity->subscript,
                             .blanked = entity->blanked,
                             .subordinate = entity->subordinate,
                             .use = entity->use,
                             .hierarchy = entity->hierarchy,
                             .directory_line = entity_directory_line(document, entity),
                             .parameter_line = entity->parameter_line,
                             .parameter_count = entity->count,
                             .is_root = is_root(entity),
                             .is_broken = entity->is_broken};
    copy_sized_struct(self->data, &facts);
}

ik_status ik_inspect_entity(ik_inspector *inspector, int32_t entity, ik_entity_facts *facts)
{
    return inquire_of_entity(&(inquiry){inspector, entity, .data = facts}, describe_entity, facts);
}

/* A value of another kind than its field's is shown as what it is. */
static void show_value(const inquiry *self, const char *name, uint32_t index, field_kind kind,
                       iges_value value)
{
    ik_field shown = {.size = sizeof shown, .name = name, .index = index, .text = ""};
    int32_t integer = value_integer(value, 0);
    bool is_negated = kind == FIELD_CODE || kind == FIELD_OPERAND;
    bool wants_integer = kind == FIELD_INTEGER || field_role(kind) ||
                         (!field_is_real(kind) && kind_of_value(value) == VALUE_INTEGER);
    if (value_text(value)) {
        shown.kind = IK_FIELD_TEXT;
        shown.text = document_text(&self->inspector->memory, self->inspector->document, value);
    } else if (value_is_number(value) && wants_integer && value_real(value, 0) == integer) {
        shown.kind = field_role(kind) && (!is_negated || integer < 0) ? IK_FIELD_POINTER : IK_FIELD_INTEGER;
        shown.integer = is_negated ? abs(integer) : integer;
    } else if (value_is_number(value)) {
        shown.kind = IK_FIELD_REALS;
        shown.reals[shown.real_count++] = value_real(value, 0);
    }
    self->visit_field(&shown, self->data);
}

static void show_header(job *work, void *data)
{
    (void)work;
    const inquiry *self = data;
    for (uint32_t i = HEADER_PRODUCT; i < HEADER_FIELD_END; i++)
        show_value(self, HEADER_FIELDS[i].name, i, (field_kind)HEADER_FIELDS[i].kind,
                   self->inspector->document->header.fields[i]);
}

ik_status ik_inspect_header(ik_inspector *inspector, ik_field_visitor *visit, void *user_data)
{
    return inquire(&(inquiry){inspector, .data = user_data, .visit_field = visit}, show_header, visit);
}

static void show_until(inquiry *self, uint32_t last, const char *name, field_kind kind)
{
    for (; self->visited < last && self->visited < self->entity->count; self->visited++)
        show_value(self, name, self->visited + 1, kind, self->entity->values[self->visited]);
}

static void show_field(void *data, const field *found)
{
    inquiry *self = data;
    ik_field shown = {sizeof shown, found->name, found->index, IK_FIELD_REALS, .text = ""};
    while (shown.real_count < found->width &&
           value_is_number(entity_value(self->entity, found->index + shown.real_count))) {
        shown.reals[shown.real_count] = entity_real(self->entity, found->index + shown.real_count);
        shown.real_count++;
    }
    if (found->width > 1 && shown.real_count == found->width) {
        self->visit_field(&shown, self->data);
        self->visited += found->width;
    } else {
        show_until(self, self->visited + found->width, found->name, found->kind);
    }
}

static void show_parameters(job *work, void *data)
{
    static const char *const NAMES[][2] = {{"associativity_count", "associativity"},
                                           {"property_count", "property"}};
    (void)work;
    inquiry *self = data;
    const iges_entity *entity = self->entity;
    walk_fields(self->inspector->document, entity, WALK_EVERYTHING, show_field, self);
    show_until(self, entity->own_count, "extra", FIELD_ANY);
    trailing_lists lists = entity_trailing_lists(entity);
    for (int list = 0; list < 2 && lists.first[list]; list++) {
        show_until(self, lists.first[list] - 1, NAMES[list][0], FIELD_INTEGER);
        show_until(self, lists.first[list] - 1 + lists.count[list], NAMES[list][1], FIELD_MENTION);
    }
    show_until(self, entity->count, "extra", FIELD_ANY);
    if (entity->has_comment)
        show_value(self, "comment", 0, FIELD_TEXT, entity->values[entity->count]);
}

ik_status ik_inspect_parameters(ik_inspector *inspector, int32_t entity, ik_field_visitor *visit,
                                void *user_data)
{
    return inquire_of_entity(&(inquiry){inspector, entity, user_data, .visit_field = visit}, show_parameters,
                             visit);
}

static void show_reference(void *data, const iges_reference *reference)
{
    static const char *const ROLE_NAMES[] = {"part",      "parameter_curve", "content",       "member",
                                             "attribute", "property",        "associativity", "mention"};
    const inquiry *self = data;
    ik_reference shown = {sizeof shown,
                          self->entity->number,
                          reference->target,
                          reference->field,
                          ROLE_NAMES[__builtin_ctz(reference->role)],
                          reference->role & ROLES_OF_NEEDED};
    self->visit_reference(&shown, self->data);
}

static void show_children(job *work, void *data)
{
    (void)work;
    inquiry *self = data;
    entity_for_each_reference(self->inspector->document, self->entity, show_reference, self);
}

ik_status ik_inspect_children(ik_inspector *inspector, int32_t entity, ik_reference_visitor *visit,
                              void *user_data)
{
    return inquire_of_entity(&(inquiry){inspector, entity, user_data, .visit_reference = visit},
                             show_children, visit);
}

static void show_if_parent(void *data, const iges_reference *reference)
{
    const inquiry *self = data;
    if (reference->target == self->number)
        show_reference(data, reference);
}

static void show_parents(job *work, void *data)
{
    (void)work;
    inquiry *self = data;
    const ik_document *document = self->inspector->document;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        self->entity = &document->entities.items[i];
        entity_for_each_reference(document, self->entity, show_if_parent, self);
    }
}

ik_status ik_inspect_parents(ik_inspector *inspector, int32_t entity, ik_reference_visitor *visit,
                             void *user_data)
{
    return inquire_of_entity(&(inquiry){inspector, entity, user_data, .visit_reference = visit}, show_parents,
                             visit);
}
