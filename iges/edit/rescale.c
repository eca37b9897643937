/* The schema says which parameters are lengths. Curves in a surface's (u, v) have none, except where the
 * surface's own parameters are lengths; and one that also serves in model space, or on two such surfaces, has
 * to be copied. */
#include "iges/edit/rescale.h"

#include "iges/fields.h"
#include "iges/graph.h"

enum { DEEPEST_CURVE = 32, PARABOLA = 3, CYLINDRICAL = 11, SPHERICAL = 12, BY_ARC_LENGTH = 1 };

/* Which of u and v are lengths. */
typedef enum length_axes { NO_AXES, U_AXIS, V_AXIS, BOTH_AXES } length_axes;

typedef struct rescaler {
    job *work;
    ik_document *document;
    ratio scale;
    uint32_t count; /* before any copy */
    bool *in_model;
    int32_t (*versions)[BOTH_AXES + 1]; /* by entity: what stands for it on each kind of surface */
    uint8_t *needed;                    /* by entity: a bit for each kind of surface that it lies on */
    bool is_planning;
    iges_entity *entity;
    length_axes axes;
} rescaler;

iges_value scale_value(job *work, iges_value value, ratio scale)
{
    if (!value_is_number(value))
        return value;
    double scaled = value_real(value, 0) * scale.numerator / scale.denominator;
    if (!isfinite(scaled))
        job_fail(work, IK_ERROR_LIMIT, "overflow", NOWHERE, "the length %g is too large to scale",
                 value_real(value, 0));
    return real_value(scaled);
}

static void scale_parameter(const rescaler *self, iges_entity *entity, uint32_t index)
{
    if (index <= entity->count)
        entity->values[index - 1] = scale_value(self->work, entity->values[index - 1], self->scale);
}

static void scale_field(void *data, const field *found)
{
    const rescaler *self = data;
    bool is_point = found->kind == FIELD_POINT || found->kind == FIELD_PLANE_POINT;
    if (!is_point && found->kind != FIELD_LENGTH && found->kind != FIELD_AREA)
        return;
    for (uint32_t i = 0; i < found->width; i++)
        if (self->axes == BOTH_AXES || (is_point && self->axes & 1U << i))
            scale_parameter(self, self->entity, found->index + i);
    if (found->kind == FIELD_AREA)
        scale_parameter(self, self->entity, found->index);
}

static void scale_fields(rescaler *self, iges_entity *entity, length_axes axes)
{
    self->entity = entity;
    self->axes = axes;
    walk_fields(self->document, entity, WALK_EVERYTHING, scale_field, self);
}

static bool is_parabola(const iges_entity *curve)
{
    return curve && curve->type == 104 && curve->form == PARABOLA;
}

/* Those few whose fields change their meaning with another field or entity. */
static void scale_entity(rescaler *self, iges_entity *entity)
{
    const iges_entity *system = document_entity(self->document, entity->matrix);
    if (entity->type == 134 && system && (system->form == CYLINDRICAL || system->form == SPHERICAL)) {
        scale_parameter(self, entity, 1);
        if (system->form == CYLINDRICAL)
            scale_parameter(self, entity, 3);
        return;
    }
    scale_fields(self, entity, BOTH_AXES);
    if (entity->type != 130)
        return;
    bool is_by_length = entity_integer(entity, 5) == BY_ARC_LENGTH;
    bool is_on_parabola = is_parabola(entity_pointer(self->document, entity, 1));
    for (uint32_t i = 0; i < 2; i++) {
        if (is_by_length || is_on_parabola)
            scale_parameter(self, entity, 7 + 2 * i);
        if (is_on_parabola)
            scale_parameter(self, entity, 13 + i);
    }
    if (is_by_length && entity_integer(entity, 3))
        job_report(self->work, IK_SEVERITY_ERROR, "not-scaled", entity_place(entity),
                   "its distance is a function of arc length, whose parameter is not scaled");
}

static length_axes axes_of_surface(const ik_document *document, const iges_entity *surface)
{
    for (int depth = 0; surface && surface->type == 140 && depth < DEEPEST_CURVE; depth++)
        surface = entity_pointer(document, surface, 5);
    switch (surface ? surface->type : 0) {
    case 108:
    case 190:
        return BOTH_AXES;
    case 192:
    case 194:
        return V_AXIS;
    case 120:
        return is_parabola(entity_pointer(document, surface, 2)) ? U_AXIS : NO_AXES;
    default:
        return NO_AXES;
    }
}

/* A circle stretched along one axis is none, so it keeps its numbers and gets a matrix that stretches. */
static void stretch_by_matrix(rescaler *self, int32_t number, length_axes axes)
{
    double factor = self->scale.numerator / self->scale.denominator;
    transform placement, stretch = transform_identity();
    stretch.x.x = axes & U_AXIS ? factor : 1;
    stretch.y.y = axes & V_AXIS ? factor : 1;
    if (!entity_transform(self->document, document_entity(self->document, number), &placement))
        return;
    transform whole = transform_compose(&stretch, &placement);
    int32_t matrix = document_append_matrix(self->work, self->document, &whole);
    document_edit(self->document, number)->matrix = matrix;
}

static int32_t adapt(rescaler *self, int32_t number, length_axes axes, int depth);

typedef struct adaptation {
    rescaler *self;
    int32_t number;
    length_axes axes;
    int depth;
    unsigned roles;
} adaptation;

static void adapt_reference(void *data, const iges_reference *reference)
{
    const adaptation *task = data;
    if (!(reference->role & task->roles))
        return;
    int32_t version = adapt(task->self, reference->target, task->axes, task->depth);
    if (version != reference->target)
        document_edit(task->self->document, task->number)->values[reference->parameter - 1] =
            integer_value(version);
}

static void adapt_references(adaptation task)
{
    /* A copy, since entities move when others are added. */
    iges_entity entity = *document_entity(task.self->document, task.number);
    entity_for_each_reference(task.self->document, &entity, adapt_reference, &task);
}

/* Gives the entity that stands for a parameter curve, or for a piece or matrix of one, on a surface with
 * these axes. The planning pass makes the copies, while all numbers are still as they were. */
static int32_t adapt(rescaler *self, int32_t number, length_axes axes, int depth)
{
    const iges_entity *entity = document_entity(self->document, number);
    uint32_t index = (uint32_t)number / 2;
    if (!entity || index >= self->count || depth > DEEPEST_CURVE)
        return number;
    int32_t *version = &self->versions[index][axes];
    if (self->is_planning ? *version != 0 : !(self->needed[index] & 1U << axes))
        return self->is_planning || !*version ? number : *version;
    bool is_uneven = axes == U_AXIS || axes == V_AXIS;
    bool needs_matrix = is_uneven && (entity->matrix || (entity->type != 102 && entity->type != 106 &&
                                                         entity->type != 110 && entity->type != 126));
    if (self->is_planning)
        *version = self->in_model[index] || self->needed[index]
                       ? document_append_copy(self->work, self->document, number)
                       : number;
    self->needed[index] ^= (uint8_t)(1U << axes);

    length_axes inner = needs_matrix ? NO_AXES : axes;
    adapt_references((adaptation){self, *version, inner, depth + 1, ROLE_PART});
    int32_t matrix = adapt(self, document_entity(self->document, *version)->matrix, inner, depth + 1);
    if (self->is_planning)
        return number;
    document_edit(self->document, *version)->matrix = matrix;
    if (needs_matrix)
        stretch_by_matrix(self, *version, axes);
    else if (axes != NO_AXES)
        scale_fields(self, document_edit(self->document, *version), axes);
    return *version;
}

static void adapt_parameter_curves(rescaler *self, uint32_t first)
{
    const ik_document *document = self->document;
    for (uint32_t i = first; i < self->count; i++) {
        iges_entity entity = document->entities.items[i];
        if (entity.type != 141 && entity.type != 142 && entity.type != 510)
            continue;
        size_t surface_at = entity.type == 141 ? 3 : entity.type == 142 ? 2 : 1;
        length_axes axes = axes_of_surface(document, entity_pointer(document, &entity, surface_at));
        adapt_references((adaptation){self, entity.number, axes, 0, ROLE_PARAMETER_CURVE});
        for (size_t at = 4; entity.type == 510 && at <= entity.own_count; at++)
            if (entity_pointer(document, &entity, at))
                adapt_references(
                    (adaptation){self, entity_integer(&entity, at), axes, 0, ROLE_PARAMETER_CURVE});
    }
}

/* All that is not reached only through parameter curves. */
static bool *find_model_space(job *work, const ik_document *document)
{
    uint32_t count = document->entities.count;
    link_table children = find_children(work->scratch, document);
    bool *marks = NEW_ZEROED(work->scratch, bool, count);
    for (uint32_t i = 0; i < children.first[count]; i++)
        marks[children.links[i].entity] |= children.links[i].role == ROLE_PARAMETER_CURVE;
    mark_reached(work->scratch, &children, count, ROLE_PART | ROLE_ATTRIBUTE, marks);
    for (uint32_t i = 0; i < count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        marks[i] = !marks[i] || (entity->roles & ROLE_ATTRIBUTE && entity->type != 124);
    }
    mark_reached(work->scratch, &children, count, ROLES_OF_NEEDED & ~(unsigned)ROLE_PARAMETER_CURVE, marks);
    return marks;
}

void rescale_entities(job *work, ik_document *document, uint32_t first, ratio scale)
{
    if (scale.numerator == scale.denominator)
        return;
    /* Copies may be added at any point from here on, and must not change pointers under a walk. */
    document_make_room(work, document, 0);
    rescaler self = {work,
                     document,
                     scale,
                     document->entities.count,
                     find_model_space(work, document),
                     .is_planning = true};
    self.versions = arena_allocate_zeroed(work->scratch, self.count, sizeof *self.versions);
    self.needed = NEW_ZEROED(work->scratch, uint8_t, self.count);
    adapt_parameter_curves(&self, first);
    self.is_planning = false;
    adapt_parameter_curves(&self, first);

    for (uint32_t i = first; i < self.count; i++) {
        iges_entity *entity = &document->entities.items[i];
        if (entity_is_opaque(entity) || entity->type == 306)
            job_report(work, IK_SEVERITY_WARNING, "not-scaled", entity_place(entity),
                       "it is not known which of its parameters are lengths; they stay as they are");
        else if (self.in_model[i])
            scale_entity(&self, entity);
    }
    document_update_roles(document);
}
