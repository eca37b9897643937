#include <string.h>

#include "iges/graph.h"
#include "iges/inspect/check.h"

enum { ANY_TYPE = 0, MOST_TARGETS = 3 };

/* What a field may point at: one of the types, or else something of one of the kinds. */
typedef struct target_rule {
    int32_t owner;
    const char *field;
    bool is_required;
    unsigned kinds;
    int32_t types[MOST_TARGETS];
} target_rule;

#define CURVE (1U << KIND_CURVE)
#define POINT (1U << KIND_POINT)
#define SURFACE (1U << KIND_SURFACE)
#define SOLID (1U << KIND_SOLID)
#define REQUIRED true
#define OPTIONAL false

/* The first rule that fits is used. */
static const target_rule RULES[] = {
    {102, "curve", REQUIRED, CURVE | POINT, {0}},
    {108, "boundary", OPTIONAL, CURVE, {0}},
    {118, "first_rail", REQUIRED, CURVE | POINT, {0}},
    {118, "second_rail", REQUIRED, CURVE | POINT, {0}},
    {120, "axis", REQUIRED, 0, {110}},
    {120, "generatrix", REQUIRED, CURVE, {0}},
    {122, "directrix", REQUIRED, CURVE, {0}},
    {130, "base", REQUIRED, CURVE, {0}},
    {140, "base", REQUIRED, SURFACE, {0}},
    {141, "model_curve", REQUIRED, CURVE, {0}},
    {142, "model_curve", OPTIONAL, CURVE, {0}},
    {143, "boundary", REQUIRED, 0, {141}},
    {144, "outer", OPTIONAL, 0, {142}},
    {144, "inner", REQUIRED, 0, {142}},
    {180, "term", OPTIONAL, SOLID, {0}},
    {182, "tree", REQUIRED, 0, {180}},
    {184, "item", REQUIRED, SOLID, {0}},
    {184, "item_matrix", OPTIONAL, 0, {124}},
    {186, "shell", REQUIRED, 0, {514}},
    {186, "void", REQUIRED, 0, {514}},
    {408, "definition", REQUIRED, 0, {308, 416}},
    {420, "definition", REQUIRED, 0, {320, 416}},
    {430, "solid", REQUIRED, SOLID, {0}},
    {504, "curve", REQUIRED, CURVE, {0}},
    {504, "start_list", REQUIRED, 0, {502}},
    {504, "end_list", REQUIRED, 0, {502}},
    {508, "list", REQUIRED, 0, {502, 504}},
    {510, "loop", REQUIRED, 0, {508}},
    {514, "face", REQUIRED, 0, {510}},
    {ANY_TYPE, "surface", REQUIRED, SURFACE, {0}},
    {ANY_TYPE, "parameter_curve", OPTIONAL, CURVE | POINT, {0}},
    {ANY_TYPE, "profile", REQUIRED, CURVE, {0}},
    {ANY_TYPE, "origin", REQUIRED, 0, {116}},
    {ANY_TYPE, "center", REQUIRED, 0, {116}},
    {ANY_TYPE, "axis", REQUIRED, 0, {123}},
    {ANY_TYPE, "normal", REQUIRED, 0, {123}},
    {ANY_TYPE, "reference", REQUIRED, 0, {123}},
    {ANY_TYPE, "node", REQUIRED, 0, {134}},
    {ANY_TYPE, "note", OPTIONAL, 0, {212, 213}},
    {ANY_TYPE, "leader", OPTIONAL, 0, {214}},
    {ANY_TYPE, "first_leader", OPTIONAL, 0, {214}},
    {ANY_TYPE, "second_leader", OPTIONAL, 0, {214}},
    {ANY_TYPE, "first_witness", OPTIONAL, 0, {106}},
    {ANY_TYPE, "second_witness", OPTIONAL, 0, {106}},
    {ANY_TYPE, "font", OPTIONAL, 0, {310}},
    {ANY_TYPE, "matrix", REQUIRED, 0, {124}},
    {ANY_TYPE, "color", OPTIONAL, 0, {314}},
    {ANY_TYPE, "line_font", OPTIONAL, 0, {304}},
    {ANY_TYPE, "level", OPTIONAL, 0, {406}},
    {ANY_TYPE, "view", OPTIONAL, 0, {410, 402}},
    {ANY_TYPE, "label_display", OPTIONAL, 0, {402}},
    {ANY_TYPE, "associativity", OPTIONAL, 0, {402, 212, 312}},
    {ANY_TYPE, "property", OPTIONAL, 1U << KIND_ATTRIBUTE, {406, 312}},
};

static const target_rule *find_rule(int32_t owner, const char *name)
{
    for (const target_rule *rule = RULES; rule < RULES + COUNT_OF(RULES); rule++)
        if ((rule->owner == owner || rule->owner == ANY_TYPE) && strcmp(rule->field, name) == 0)
            return rule;
    return NULL;
}

static bool allows(const target_rule *rule, const iges_entity *target)
{
    for (int i = 0; i < MOST_TARGETS && rule->types[i]; i++)
        if (rule->types[i] == target->type)
            return true;
    return rule->kinds & 1U << entity_row(target)->kind || entity_is_opaque(target);
}

static void check_present(void *data, const field *found)
{
    const checker *self = data;
    const target_rule *rule =
        entity_integer(self->entity, found->index) ? NULL : find_rule(self->entity->type, found->name);
    if (rule && rule->is_required)
        FINDING(self, ERROR, "missing-pointer", "parameter %u (%s) points at nothing", found->index,
                found->name);
}

static bool points_back(const iges_entity *member, const iges_entity *group)
{
    trailing_lists lists = entity_trailing_lists(member);
    for (uint32_t i = 0; i < lists.count[ASSOCIATIVITY_LIST]; i++)
        if (entity_integer(member, lists.first[ASSOCIATIVITY_LIST] + i) == group->number)
            return true;
    return false;
}

static void check_target(void *data, const iges_reference *reference)
{
    const checker *self = data;
    const iges_entity *entity = self->entity, *target = document_entity(self->document, reference->target);
    if (!target)
        return;
    const target_rule *rule = find_rule(entity->type, reference->field);
    if (rule && !allows(rule, target)) {
        job_report(self->work,
                   rule->is_required || reference->role & ROLES_OF_PLACED ? IK_SEVERITY_ERROR
                                                                          : IK_SEVERITY_WARNING,
                   "wrong-target", entity_place(entity), "its %s is DE %d (%s), which cannot serve as one",
                   reference->field, target->number, entity_row(target)->name);
    } else if (reference->role & (ROLE_PART | ROLE_PARAMETER_CURVE) && !target->subordinate &&
               !entity_is_container(target)) {
        FINDING(self, WARNING, "independent-part",
                "its %s, DE %d, is marked as independent, so other readers may show it twice",
                reference->field, target->number);
    } else if (reference->role == ROLE_PARAMETER_CURVE && target->use != USE_PARAMETRIC) {
        FINDING(self, NOTE, "wrong-use", "its parameter curve, DE %d, has the use flag %d, not 5",
                target->number, target->use);
    } else if (reference->role == ROLE_MEMBER && entity->type == 402 &&
               (entity->form == 1 || entity->form == 14) && !target->is_broken &&
               !points_back(target, entity)) {
        FINDING(self, WARNING, "no-back-pointer", "its member DE %d does not point back at it",
                target->number);
    } else if (reference->role == ROLE_CONTENT &&
               subfigure_depth(self->document, &target->number, 1) > entity_integer(entity, 1)) {
        FINDING(self, WARNING, "wrong-depth", "its depth of %d is too small for its content DE %d",
                entity_integer(entity, 1), target->number);
    }
}

void check_pointers(checker *self)
{
    walk_fields(self->document, self->entity, WALK_POINTERS, check_present, self);
    entity_for_each_reference(self->document, self->entity, check_target, self);
}

/* A depth-first walk with a stack of its own, since a chain may be as long as the file. */
void check_cycles(job *work, const ik_document *document)
{
    enum { UNSEEN, OPEN, CLOSED };
    uint32_t count = document->entities.count;
    link_table children = find_children(work->scratch, document);
    uint8_t *states = NEW_ZEROED(work->scratch, uint8_t, count);
    uint32_t *next = COPY_ARRAY(work->scratch, uint32_t, children.first, count);
    uint32_t *path = NEW_ARRAY(work->scratch, uint32_t, count);
    for (uint32_t root = 0; root < count; root++) {
        uint32_t depth = states[root] == UNSEEN;
        for (path[0] = root; depth > 0;) {
            uint32_t index = path[depth - 1];
            states[index] = next[index] == children.first[index + 1] ? CLOSED : OPEN;
            if (states[index] == CLOSED) {
                depth--;
                continue;
            }
            graph_link link = children.links[next[index]++];
            const iges_entity *target = &document->entities.items[link.entity];
            if (!(link.role & ROLES_OF_PLACED) && !(link.role == ROLE_ATTRIBUTE && target->type == 124))
                continue;
            if (states[link.entity] == OPEN)
                job_report(work, IK_SEVERITY_ERROR, "cycle", entity_place(&document->entities.items[index]),
                           "it needs DE %d, which in turn needs it", target->number);
            else if (states[link.entity] == UNSEEN)
                path[depth++] = link.entity;
        }
    }
}
