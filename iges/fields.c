/* Runs a layout over an entity's values. Every round of a repeat uses up a value, so the work is bounded by
 * the record whatever its counts claim. */
#include "iges/layout.h"

typedef struct walker {
    const ik_document *document;
    const iges_entity *entity;
    const layout_step *steps;
    walk_extent extent;
    field_visitor *visit;
    void *data;
    uint64_t used;                    /* values before the next field; may pass the record's end */
    int32_t integers[MOST_STEPS + 1]; /* the latest value of each integer field, and the form */
    walk_result result;
} walker;

static void take_field(walker *self, const char *name, field_kind kind, uint32_t width, bool is_repeated)
{
    if (self->used < self->entity->count && (self->extent == WALK_EVERYTHING || field_role(kind)))
        self->visit(self->data, &(field){name, kind, (uint32_t)self->used + 1, width, is_repeated});
    self->used += width;
}

static field_kind kind_of_data_type(int32_t data_type)
{
    static const field_kind KINDS[] = {FIELD_ANY,     FIELD_INTEGER, FIELD_REAL,   FIELD_TEXT,
                                       FIELD_MENTION, FIELD_ANY,     FIELD_INTEGER};
    return (uint32_t)data_type < COUNT_OF(KINDS) ? KINDS[data_type] : FIELD_ANY;
}

/* The definition (322 form 0) lists an attribute type, a data type and a count for each column. */
static void take_table_row(walker *self, const char *name)
{
    const iges_entity *entity = self->entity,
                      *definition = document_entity(self->document, -entity->structure);
    if (definition && definition->type == 322 && definition->form == 0 && !definition->is_broken) {
        size_t columns = (size_t)entity_integer(definition, 3);
        for (size_t at = 4; at < 4 + 3 * columns && self->used < entity->count; at += 3) {
            field_kind kind = kind_of_data_type(entity_integer(definition, at + 1));
            int32_t count = value_integer(entity_value(definition, at + 2), 1);
            for (; count > 0 && self->used < entity->count; count--)
                take_field(self, name, kind, 1, true);
        }
        return;
    }
    while (self->used < entity->count)
        take_field(self, name, FIELD_ANY, 1, true);
}

static bool blame_count(walker *self, const layout_step *repeat)
{
    if (repeat->name) {
        self->result.bad_count = repeat->name;
        self->result.bad_count_value = self->integers[repeat->terms[0].step];
    }
    return false;
}

/* Negative if a count is. */
static int64_t count_rounds(walker *self, const layout_step *repeat)
{
    int64_t sum = 0;
    for (unsigned i = 0; i < repeat->term_count; i++) {
        int32_t term = self->integers[repeat->terms[i].step];
        if (term < 0 && repeat->rule == COUNT_SUM) {
            self->result = (walk_result){0, self->steps[repeat->terms[i].step].name, term};
            return -1;
        }
        sum += (int64_t)repeat->terms[i].sign * term;
    }
    if (repeat->rule == COUNT_REST)
        return UINT32_MAX;
    if (repeat->rule != COUNT_SUM)
        return repeat->rule == COUNT_IF_EQUAL ? sum == repeat->constant : sum > repeat->constant;
    return sum + repeat->constant < 0 ? blame_count(self, repeat) - 1 : sum + repeat->constant;
}

static bool walk_steps(walker *self, uint32_t first, uint32_t end, bool is_repeated, bool needs_reals);

/* A record may leave its last values to their defaults, but not a whole round, nor a real in one: a missing
 * coordinate is far more likely a wrong count than a zero. */
static bool walk_repeat(walker *self, uint32_t index, bool is_repeated, bool needs_reals)
{
    const layout_step *repeat = &self->steps[index];
    int64_t rounds = count_rounds(self, repeat);
    if (rounds < 0)
        return false;
    if (repeat->rule == COUNT_IF_EQUAL || repeat->rule == COUNT_IF_GREATER)
        return !rounds || walk_steps(self, index + 1, repeat->end, is_repeated, needs_reals);

    uint64_t after = self->used + (uint64_t)rounds * repeat->width;
    if (self->extent == WALK_POINTERS && !repeat->has_pointers && repeat->width &&
        after <= self->entity->count) {
        self->used = after;
        return true;
    }
    for (; rounds > 0; rounds--) {
        uint64_t before = self->used;
        if (before >= self->entity->count)
            return repeat->may_end_early || blame_count(self, repeat);
        if (!walk_steps(self, index + 1, repeat->end, true, !repeat->may_end_early))
            return !self->result.bad_count && blame_count(self, repeat);
        if (self->used == before)
            break;
    }
    return true;
}

static bool walk_steps(walker *self, uint32_t first, uint32_t end, bool is_repeated, bool needs_reals)
{
    for (uint32_t i = first; i < end; i++) {
        const layout_step *step = &self->steps[i];
        field_kind kind = step->kind;
        if (kind == FIELD_REPEAT) {
            if (!walk_repeat(self, i, is_repeated, needs_reals))
                return false;
            i = step->end - 1U;
        } else if (kind == FIELD_TABLE) {
            take_table_row(self, step->name);
        } else if (self->extent == WALK_POINTERS && !step->has_pointers && !needs_reals) {
            self->integers[i] = entity_integer(self->entity, self->used + 1);
            self->used += step->width;
        } else {
            if (needs_reals && self->used + step->width > self->entity->count && field_is_real(kind))
                return false;
            self->integers[i] = entity_integer(self->entity, self->used + 1);
            kind = kind == FIELD_TYPED ? kind_of_data_type(self->integers[step->terms[0].step]) : kind;
            take_field(self, step->name, kind, step->width, is_repeated);
        }
    }
    return true;
}

walk_result walk_fields(const ik_document *document, const iges_entity *entity, walk_extent extent,
                        field_visitor *visit, void *data)
{
    const layout *fields = document->layouts[entity->schema_row];
    walker self = {document, entity, fields->steps, extent, visit, data, 0, {[FORM_STEP] = entity->form},
                   {0}};
    bool is_whole = walk_steps(&self, 0, fields->count, false, false);
    self.result.own_count = is_whole && self.used < entity->count ? (uint32_t)self.used : entity->count;
    return self.result;
}

trailing_lists entity_trailing_lists(const iges_entity *entity)
{
    trailing_lists lists = {.end = entity->own_count};
    for (int list = 0; list < 2 && lists.end < entity->count; list++) {
        iges_value count = entity->values[lists.end];
        if (value_text(count) || (uint32_t)value_integer(count, 0) >= entity->count - lists.end)
            break;
        lists.first[list] = lists.end + 2;
        lists.count[list] = (uint32_t)value_integer(count, 0);
        lists.end += 1 + lists.count[list];
    }
    return lists;
}

bool entity_is_loose_family(const ik_document *document, const iges_entity *entity)
{
    const iges_entity *parent = entity_is_single_parent(entity) ? entity_pointer(document, entity, 3) : NULL;
    return parent && parent->type != 108;
}

typedef struct reference_walk {
    const iges_entity *entity;
    reference_visitor *visit;
    void *data;
    bool lists_members; /* where its layout says parts */
} reference_walk;

static void offer(const reference_walk *walk, int32_t target, pointer_role role, uint32_t parameter,
                  const char *name)
{
    if (target)
        walk->visit(walk->data, &(iges_reference){target, role, parameter, name});
}

static int32_t negated_pointer(int32_t value)
{
    return value < 0 ? -value : 0;
}

static void offer_field(void *data, const field *found)
{
    const reference_walk *walk = data;
    int32_t value = entity_integer(walk->entity, found->index);
    bool is_negated = found->kind == FIELD_CODE || found->kind == FIELD_OPERAND;
    offer(walk, is_negated ? negated_pointer(value) : value,
          walk->lists_members ? ROLE_MEMBER : field_role(found->kind), found->index, found->name);
}

static void offer_lists_and_directory(const reference_walk *walk)
{
    const iges_entity *entity = walk->entity;
    trailing_lists lists = entity_trailing_lists(entity);
    for (int list = 0; list < 2; list++)
        for (uint32_t i = lists.first[list]; i < lists.first[list] + lists.count[list]; i++)
            offer(walk, entity_integer(entity, i), list == PROPERTY_LIST ? ROLE_PROPERTY : ROLE_ASSOCIATIVITY,
                  i, list == PROPERTY_LIST ? "property" : "associativity");
    offer(walk, negated_pointer(entity->structure), ROLE_ATTRIBUTE, 0, "structure");
    offer(walk, negated_pointer(entity->line_font), ROLE_ATTRIBUTE, 0, "line_font");
    offer(walk, negated_pointer(entity->level), ROLE_ATTRIBUTE, 0, "level");
    offer(walk, entity->view, ROLE_ATTRIBUTE, 0, "view");
    offer(walk, entity->matrix, ROLE_ATTRIBUTE, 0, "matrix");
    offer(walk, entity->label_display, ROLE_ATTRIBUTE, 0, "label_display");
    offer(walk, negated_pointer(entity->color), ROLE_ATTRIBUTE, 0, "color");
}

void entity_for_each_reference(const ik_document *document, const iges_entity *entity,
                               reference_visitor *visit, void *data)
{
    if (entity->type == 0)
        return;
    reference_walk walk = {entity, visit, data, entity_is_loose_family(document, entity)};
    walk_fields(document, entity, WALK_POINTERS, offer_field, &walk);
    offer_lists_and_directory(&walk);
}

walk_result entity_survey(const ik_document *document, iges_entity *entity, reference_visitor *visit,
                          void *data)
{
    reference_walk walk = {entity, visit, data, entity_is_loose_family(document, entity)};
    walk_result result = walk_fields(document, entity, WALK_POINTERS, offer_field, &walk);
    entity->own_count = result.own_count;
    if (entity->type != 0)
        offer_lists_and_directory(&walk);
    return result;
}
