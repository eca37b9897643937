/* The walk from the roots that finds what stands in the model. Each definition, and each other entity that an
 * instance or array places, becomes an assembly and is walked once. */
#include <string.h>

#include "iges/fields.h"
#include "iges/graph.h"
#include "iges/import/plan.h"
#include "iges/placement.h"
#include "kernel/base/limits.h"
#include "kernel/base/parallel.h"

enum { HOLE_FORM = -1 };
enum { RAY_FORM = 1, ENDLESS_FORM = 2 };
enum { ROLES_OF_USED = ROLE_PART | ROLE_PARAMETER_CURVE };

typedef struct entity_state {
    uint32_t assembly;   /* that it is the base of; 0 for none */
    uint32_t visited_in; /* 1 + the last assembly that took it */
    bool is_anchored;    /* a group that no cycle of groups cuts off from the model */
    bool is_claimed;     /* by an entity too damaged to give it a role */
} entity_state;

typedef struct walk {
    import_plan *plan;
    reader in;
    csg_walk trees;
    entity_state *states;
    known_instances instances;
    ARRAY(const iges_entity *) bases; /* by assembly */
    uint32_t assembly, loose_part;    /* being walked */
    transform_array placements;       /* of the instance at hand */
    size_t use_count;
    bool is_damaged;
} walk;

/* What the entities above hand down. */
typedef struct setting {
    const transform *outer;
    attributes attributes;
    uint32_t part; /* NONE: the assembly's loose part */
    uint32_t group, depth;
    bool reversed;
} setting;

static void visit(walk *w, const iges_entity *entity, const setting *above);

static bool is_group(const ik_document *document, const iges_entity *entity)
{
    return entity_is_group(entity) || entity_is_loose_family(document, entity);
}

typedef struct member_list {
    size_t first, end; /* parameters */
} member_list;

/* Of a group or a definition that is not broken. */
static member_list members_of(const iges_entity *entity)
{
    if (entity_is_single_parent(entity))
        return (member_list){3, 4 + (size_t)entity_integer(entity, 2)};
    size_t count_at = entity->type == 402 ? 1 : 3;
    return (member_list){count_at + 1, count_at + 1 + (size_t)entity_integer(entity, count_at)};
}

static bool is_placer(int32_t type)
{
    return is_instance_type(type) || type == 430 || type == 184;
}

static bool is_csg(int32_t type)
{
    return is_primitive_type(type) || type == 180 || type == 182;
}

static bool is_face(const walk *w, const iges_entity *entity)
{
    if (entity_is_single_parent(entity))
        return !entity_is_loose_family(w->plan->document, entity);
    /* An endless plane is a datum, and a hole without its face is nothing. */
    if (entity->type == 108)
        return entity->is_broken || (entity->form != HOLE_FORM && entity_integer(entity, 5));
    return entity->type == 143 || entity->type == 144 || entity->type == 510 ||
           (is_surface_type(entity->type) && entity->type != 190);
}

/* A composite curve of just two connect points says that they are joined, and not by what (4.4). */
static bool is_logical_connector(const ik_document *document, const iges_entity *entity)
{
    if (entity->type != 102 || entity->is_broken || entity_integer(entity, 1) != 2)
        return false;
    const iges_entity *from = entity_pointer(document, entity, 2), *to = entity_pointer(document, entity, 3);
    return from && to && from->type == 132 && to->type == 132;
}

/* The higher forms of 106 are a drawing's centre lines and hatching. */
static bool is_wire(const walk *w, const iges_entity *entity)
{
    if (entity->type == 106)
        return entity->form <= 13 || entity->form == 63;
    return entity->type == 116 || entity->type == 132 ||
           (is_curve_type(entity->type) && !is_logical_connector(w->plan->document, entity));
}

static bool has_shape(const walk *w, const iges_entity *entity)
{
    int32_t type = entity->type;
    return is_face(w, entity) || type == 186 || type == 514 || is_group(w->plan->document, entity) ||
           is_placer(type) || is_csg(type) || (type == 416 && entity->form != LOGICAL_REFERENCE_FORM) ||
           (w->plan->options.include_wires && is_wire(w, entity));
}

/* Whether a receiver would show it, as against definitions, matrices and properties. */
static bool is_shown(const iges_entity *entity)
{
    int32_t type = entity->type;
    return !(entity->roles & (ROLE_ATTRIBUTE | ROLE_PROPERTY)) &&
           ((type >= 100 && type < 300 && type != 123 && type != 124) || type == 404);
}

attributes read_attributes(arena *memory, const ik_document *document, const iges_entity *entity)
{
    attributes found = {.source = entity_place(entity), .level = entity->level};
    const char *name = entity_name(memory, document, entity), *label = entity_label(memory, document, entity);
    found.name = *name ? arena_copy_text(memory, name, strlen(name)) : NULL;
    found.label = *label ? arena_copy_text(memory, label, strlen(label)) : NULL;
    double rgb[3];
    if (entity_color(document, entity, rgb))
        found.colour = (colour){(float)rgb[0], (float)rgb[1], (float)rgb[2], true};
    if (entity->level < 0) {
        const iges_entity *levels =
            entity->level > INT32_MIN ? document_entity(document, -entity->level) : NULL;
        found.level = levels && levels->type == 406 ? entity_integer(levels, 2) : 0;
    }
    return found;
}

static uint32_t add_part(walk *w, attributes origin, bool is_solid)
{
    ik_model *model = w->plan->model;
    arena *keep = w->plan->work->keep;
    uint32_t index = PUSH(keep, model->parts, (part){.attributes = origin, .is_declared_solid = is_solid});
    PUSH(keep, model->assemblies.items[w->assembly].parts, index);
    return index;
}

static void add_shape(walk *w, const iges_entity *entity, const setting *above, attributes origin)
{
    import_plan *plan = w->plan;
    if (plan->options.accept && !plan->options.accept(entity->number, entity->type, plan->options.user_data))
        return;
    if (above->part == NONE && w->loose_part == NONE)
        w->loose_part = add_part(w, plan->model->assemblies.items[w->assembly].attributes, false);
    planned_shape shape = {entity,       above->outer,
                           origin,       above->part == NONE ? w->loose_part : above->part,
                           above->group, above->reversed};
    if (is_face(w, entity))
        PUSH(plan->work->scratch, plan->faces, shape);
    else
        PUSH(plan->work->scratch, plan->wires, shape);
}

/* Its two points only give its direction, and a model holds nothing without an end. */
static void leave_out_endless_line(const walk *w, const iges_entity *entity)
{
    w->plan->model->other_entities++;
    job_report(w->plan->work, IK_SEVERITY_WARNING, "endless-line", entity_place(entity),
               "the line has no end; it is left out");
}

/* In a damaged file, a dependent surface with no parent is what is left of a trimmed face. */
static bool is_remnant(const walk *w, const iges_entity *entity)
{
    return (is_surface_type(entity->type) || is_curve_type(entity->type)) &&
           (w->states[entity_index(entity)].is_claimed ||
            (w->is_damaged && !entity->roles && entity->subordinate & PHYSICALLY_DEPENDENT));
}

/* A root, a group's member or a definition's content, unless it is shown through something else. */
static void visit_listed(walk *w, const iges_entity *entity, const setting *above)
{
    entity_state *state = &w->states[entity_index(entity)];
    if (entity->roles & ROLES_OF_USED || (w->assembly == 0 && entity->roles & ROLE_CONTENT) ||
        state->visited_in == w->assembly + 1 || is_remnant(w, entity))
        return;
    state->visited_in = w->assembly + 1;
    ik_model *model = w->plan->model;
    bool is_shapeless = !has_shape(w, entity);
    if (is_shapeless && is_wire(w, entity))
        model->skipped_wires++;
    else if (is_shapeless)
        model->other_entities += is_shown(entity);
    else if (entity->blanked && !w->plan->options.include_blanked)
        model->blanked_entities++;
    else if (entity->use == USE_CONSTRUCTION && !w->plan->options.include_construction)
        model->construction_entities++;
    else
        visit(w, entity, above);
}

/* Groups go first, so that a face listed both in a group and beside it belongs to the group. */
static void visit_list(walk *w, const iges_entity *entity, const setting *inside)
{
    member_list members = members_of(entity);
    for (int groups = 1; groups >= 0; groups--) {
        for (size_t at = members.first; at < members.end; at++) {
            const iges_entity *member = entity_pointer(w->plan->document, entity, at);
            if (member && is_group(w->plan->document, member) == groups)
                visit_listed(w, member, inside);
        }
    }
}

static uint32_t add_group(walk *w, const setting *inside)
{
    return 1 + PUSH(w->plan->work->keep, w->plan->model->groups, inside->attributes);
}

static void visit_group(walk *w, const iges_entity *entity, setting inside)
{
    int faces = 0;
    member_list members = members_of(entity);
    for (size_t at = members.first; at < members.end && faces < 2; at++) {
        const iges_entity *member = entity_pointer(w->plan->document, entity, at);
        faces += member && is_face(w, member) && !(member->roles & ROLES_OF_USED);
    }
    if (faces > 1)
        inside.group = add_group(w, &inside);
    visit_list(w, entity, &inside);
}

static void visit_shell(walk *w, const iges_entity *entity, const setting *inside)
{
    for (int32_t i = 0; i < entity_integer(entity, 1); i++) {
        const iges_entity *member = reader_follow_to(&w->in, entity, 2 + 2 * (size_t)i, 510, "face");
        setting turned = *inside;
        turned.reversed ^= !entity_integer(entity, 3 + 2 * (size_t)i);
        if (member) {
            visit(w, member, &turned);
        } else {
            reader_report(&w->in, IK_SEVERITY_ERROR, entity, "the face is lost");
            w->plan->model->lost_faces++;
        }
    }
}

static void visit_solid(walk *w, const iges_entity *entity, setting inside)
{
    inside.group = 0;
    for (int32_t i = 0; i <= entity_integer(entity, 3); i++) {
        size_t at = i ? 2 + 2 * (size_t)i : 1;
        const iges_entity *member = reader_follow_to(&w->in, entity, at, 514, "shell");
        inside.reversed = !entity_integer(entity, at + 1);
        if (member)
            visit(w, member, &inside);
        else
            reader_report(&w->in, IK_SEVERITY_ERROR, entity, "the shell is lost");
    }
}

/* `placement` is in the file's unit, and an assembly's contents are in millimetres already. */
static void add_use(walk *w, const iges_entity *base, const transform *placement, const setting *inside)
{
    job *work = w->plan->work;
    ik_model *model = w->plan->model;
    entity_state *state = &w->states[entity_index(base)];
    if (!state->assembly) {
        state->assembly = PUSH(work->scratch, w->bases, base);
        attributes origin = read_attributes(work->keep, w->plan->document, base);
        PUSH(work->keep, model->assemblies, (assembly){.attributes = origin});
    }
    uint32_t most = (uint32_t)job_limits(work).max_instances;
    if (++w->use_count > most)
        job_fail(work, IK_ERROR_LIMIT, "too-many-instances", inside->attributes.source,
                 "the file places more than the limit of %u instances (max-instances)", most);
    transform to_file = transform_scaling(1 / w->plan->document->header.millimetres);
    transform local = transform_compose(placement, &to_file), map = transform_compose(inside->outer, &local);
    if (isnormal(transform_determinant(&map)) && v3_is_finite(map.origin))
        PUSH(work->keep, model->assemblies.items[w->assembly].uses,
             (assembly_use){state->assembly, map, inside->attributes});
    else
        job_report(work, IK_SEVERITY_ERROR, "bad-matrix", inside->attributes.source,
                   "its placement is singular or out of range; the instance is left out");
}

static bool visit_instance(walk *w, const iges_entity *entity, const setting *inside)
{
    w->placements.count = 0;
    const iges_entity *base = reader_follow(&w->in, entity, 1, "definition");
    if (!base || !read_placements(&w->in, entity, &w->placements))
        return false;
    for (uint32_t i = 0; i < w->placements.count; i++)
        add_use(w, base, &w->placements.items[i], inside);
    return true;
}

static bool visit_solid_assembly(walk *w, const iges_entity *entity, const setting *inside)
{
    size_t count = (size_t)entity_integer(entity, 1);
    for (size_t i = 0; i < count; i++) {
        const iges_entity *item = reader_follow(&w->in, entity, 2 + i, "item");
        iges_entity placed = *entity;
        placed.matrix = entity_integer(entity, 2 + count + i);
        transform identity = transform_identity(), placement;
        if (!item)
            return false;
        if (!reader_locate(&w->in, &placed, &identity, &placement)) {
            w->in.fault.culprit = entity;
            return false;
        }
        add_use(w, item, &placement, inside);
    }
    return true;
}

static void plan_brep_operand(void *data, const iges_entity *entity, const transform *map, uint32_t part)
{
    walk *w = data;
    visit_solid(w, entity, (setting){map, w->plan->model->parts.items[part].attributes, .part = part});
}

static bool visit_csg(walk *w, const iges_entity *entity, const setting *inside, const transform *map)
{
    const ik_import_options *options = &w->plan->options;
    if (options->accept && !options->accept(entity->number, entity->type, options->user_data))
        return true;
    part this_part = {.attributes = inside->attributes, .is_declared_solid = true};
    if (is_primitive_type(entity->type)
            ? !read_primitive(&w->in, entity, map, &inside->attributes, &this_part.body)
            : !read_csg_tree(&w->trees, entity, inside->outer, &this_part.tree))
        return false;
    uint32_t index = add_part(w, inside->attributes, true);
    w->plan->model->parts.items[index] = this_part;
    return true;
}

static bool visit_container(walk *w, const iges_entity *entity, setting inside)
{
    transform map;
    uint32_t deepest = (uint32_t)job_limits(w->plan->work).max_nesting;
    if (++inside.depth > deepest)
        return reader_fail(&w->in, entity, "nesting-too-deep",
                           "groups nest deeper than the limit of %u (max-nesting)", deepest);
    if (!reader_locate(&w->in, entity, inside.outer, &map))
        return false;
    if (is_csg(entity->type))
        return visit_csg(w, entity, &inside, &map);
    if (entity->matrix || is_instance_type(entity->type))
        inside.outer = COPY_ARRAY(w->plan->work->scratch, transform, &map, 1);
    if (entity->type == 416)
        return reader_fail(&w->in, entity, "external-reference", "it refers to another file");
    if (is_placer(entity->type))
        return entity->type == 184 ? visit_solid_assembly(w, entity, &inside)
                                   : visit_instance(w, entity, &inside);
    if (entity->type == 514 && inside.part == NONE)
        inside.group = add_group(w, &inside);
    if (entity->type == 186)
        inside.part = add_part(w, inside.attributes, true);
    if (entity->type == 514)
        visit_shell(w, entity, &inside);
    else if (entity->type == 186)
        visit_solid(w, entity, inside);
    else if (is_group(w->plan->document, entity))
        visit_group(w, entity, inside);
    else
        visit_list(w, entity, &inside);
    return true;
}

static void visit(walk *w, const iges_entity *entity, const setting *above)
{
    setting inside = *above;
    uint32_t number = w->instances.numbers ? w->instances.numbers[entity_index(entity)] : 0;
    const known_instance *known = number ? &w->instances.items[number - 1] : NULL;
    inside.attributes =
        known ? known->attributes : read_attributes(w->plan->work->keep, w->plan->document, entity);
    attributes_inherit(&inside.attributes, &above->attributes);
    if (known && inside.depth < job_limits(w->plan->work).max_nesting)
        add_use(w, known->base, &known->placement, &inside);
    else if (entity->type == 110 && (entity->form == RAY_FORM || entity->form == ENDLESS_FORM))
        leave_out_endless_line(w, entity);
    else if (is_face(w, entity) || is_wire(w, entity))
        add_shape(w, entity, above, inside.attributes);
    else if (!visit_container(w, entity, inside))
        reader_report(&w->in, IK_SEVERITY_ERROR, entity, "it is left out");
}

static void anchor_groups(walk *w, const iges_entity *first)
{
    ARRAY(const iges_entity *) pending = {0};
    PUSH(w->plan->work->scratch, pending, first);
    while (pending.count) {
        const iges_entity *group = pending.items[--pending.count];
        w->states[entity_index(group)].is_anchored = true;
        member_list members = members_of(group);
        for (size_t at = members.first; !group->is_broken && at < members.end; at++) {
            const iges_entity *member = entity_pointer(w->plan->document, group, at);
            if (member && is_group(w->plan->document, member) && !w->states[entity_index(member)].is_anchored)
                PUSH(w->plan->work->scratch, pending, member);
        }
    }
}

static void find_group_or_damage(const void *data, uint32_t index, gathering *found)
{
    const iges_entity *entity = &((const ik_document *)data)->entities.items[index];
    if (is_group(data, entity) || entity->is_broken)
        gather_item(found, &index);
}

static void survey(walk *w)
{
    const ik_document *document = w->plan->document;
    w->is_damaged = document->has_dangling_pointers;
    gathering found =
        job_gather(w->plan->work, document->entities.count, sizeof(uint32_t), find_group_or_damage, document);
    for (uint32_t i = 0; i < found.count; i++) {
        const iges_entity *entity = &document->entities.items[((const uint32_t *)found.items)[i]];
        if (is_group(w->plan->document, entity) && (entity->roles & ROLES_OF_PLACED) != ROLE_MEMBER)
            anchor_groups(w, entity);
        w->is_damaged |= entity->is_broken;
        if (entity->is_broken && (entity->type == 143 || entity->type == 144 || entity->type == 510)) {
            const iges_entity *carrier = entity_pointer(document, entity, entity->type == 143 ? 2 : 1);
            if (carrier)
                w->states[entity_index(carrier)].is_claimed = true;
        }
    }
}

static void visit_roots(walk *w, const setting *top)
{
    const ik_document *document = w->plan->document;
    for (uint32_t i = 0; i < document->entities.count; i++) {
        const iges_entity *entity = &document->entities.items[i];
        bool is_cut_off = is_group(w->plan->document, entity) && !w->states[i].is_anchored;
        if (is_cut_off) {
            job_report(w->plan->work, IK_SEVERITY_WARNING, "cyclic-pointer", entity_place(entity),
                       "the group is listed only by a cycle of groups; it is taken once");
            anchor_groups(w, entity);
        }
        if (is_cut_off || !(entity->roles & ROLES_OF_PLACED))
            visit_listed(w, entity, top);
    }
}

void plan_structure(import_plan *plan)
{
    job *work = plan->work;
    walk w = {.plan = plan,
              .in = {.work = work, .document = plan->document},
              .states = NEW_ZEROED(work->scratch, entity_state, plan->document->entities.count)};
    transform to_millimetres = transform_scaling(plan->document->header.millimetres);
    setting top = {.outer = COPY_ARRAY(work->scratch, transform, &to_millimetres, 1), .part = NONE};
    w.trees = (csg_walk){plan, &w.in, plan_brep_operand, &w, NULL};
    survey(&w);
    w.instances = read_instances(plan);
    PUSH(work->scratch, w.bases, NULL);
    PUSH(work->keep, plan->model->assemblies, (assembly){0});
    RESERVE(work->keep, plan->model->assemblies.items->uses, w.instances.count);
    for (; w.assembly < w.bases.count; w.assembly++) {
        const iges_entity *base = w.bases.items[w.assembly];
        w.loose_part = NONE;
        if (!base)
            visit_roots(&w, &top);
        else if (entity_is_definition(base) || has_shape(&w, base))
            visit(&w, base, &top);
    }
}
