#include "kernel/tessellate/face_choices.h"

#include <stdio.h>
#include <string.h>

#include "kernel/tessellate/options.h"
#include "kernel/tessellate/shape_part.h"

#define NOT_CHOSEN ((chosen){NONE, INFINITY})

enum { BY_ENTITY, BY_FACE_ID };
/* Of a face, its group, its part and its instance. */
enum { ORIGIN_COUNT = 4 };

/* An instance names the faces that have no name, and so may part two that would be alike without it. */
static const instance NAMED_INSTANCE = {.attributes = {.name = "\n", .label = "\n"}};

static chosen chosen_by_both(chosen a, chosen b)
{
    return (chosen){a.patch < b.patch ? a.patch : b.patch, lesser(a.edge_length, b.edge_length)};
}

static void add_key(job *work, face_choices *choices, uint64_t key, chosen given)
{
    uint32_t index = key_table_add(work->keep, &choices->keys, key);
    if (index == choices->items.count)
        PUSH(work->keep, choices->items, NOT_CHOSEN);
    choices->items.items[index] = chosen_by_both(choices->items.items[index], given);
}

/* From the nearest to the farthest; none is null. */
static void list_origins(const face_choices *choices, const part *owner, const face *member,
                         const instance *placed, const attributes *origins[ORIGIN_COUNT])
{
    static const attributes NOTHING = {0};
    const ik_model *model = choices->model;
    bool is_grouped = member && member->group && member->group <= model->groups.count;
    origins[0] = member && member->attributes ? member->attributes : &NOTHING;
    origins[1] = is_grouped ? &model->groups.items[member->group - 1] : &NOTHING;
    origins[2] = &owner->attributes;
    origins[3] = placed ? &placed->attributes : &NOTHING;
}

static chosen chosen_by_key(const face_choices *choices, uint32_t kind, uint32_t number)
{
    uint32_t index = number ? key_table_find(&choices->keys, pair_key(kind, number)) : NONE;
    return index == NONE ? NOT_CHOSEN : choices->items.items[index];
}

/* In the order in which the model multiplies its instances out. */
static void choose_instances(job *work, face_choices *choices, uint32_t index, chosen outer)
{
    const assembly *group = &choices->model->assemblies.items[index];
    for (uint32_t i = 0; i < group->parts.count; i++)
        PUSH(work->keep, choices->instances, outer);
    for (const assembly_use *use = group->uses.items; use < group->uses.items + group->uses.count; use++)
        choose_instances(work, choices, use->assembly,
                         chosen_by_both(outer, chosen_by_key(choices, BY_ENTITY,
                                                             (uint32_t)use->attributes.source.entity)));
}

/* All that a choice could know a face of the model by. */
static key_table list_keys(arena *scratch, const face_choices *choices)
{
    const ik_model *model = choices->model;
    key_table keys = {0};
    for (const part *owner = model->parts.items; owner < model->parts.items + model->parts.count; owner++) {
        key_table_add(scratch, &keys, pair_key(BY_ENTITY, (uint32_t)owner->attributes.source.entity));
        for (const face *f = owner->body.faces.items; f < owner->body.faces.items + owner->body.faces.count;
             f++) {
            const attributes *origins[ORIGIN_COUNT];
            list_origins(choices, owner, f, NULL, origins);
            for (int i = 0; i < 2; i++)
                key_table_add(scratch, &keys, pair_key(BY_ENTITY, (uint32_t)origins[i]->source.entity));
            key_table_add(scratch, &keys, pair_key(BY_FACE_ID, f->identity.id));
        }
    }
    for (const assembly *a = model->assemblies.items; a < model->assemblies.items + model->assemblies.count;
         a++)
        for (uint32_t i = 0; i < a->uses.count; i++)
            key_table_add(scratch, &keys,
                          pair_key(BY_ENTITY, (uint32_t)a->uses.items[i].attributes.source.entity));
    return keys;
}

face_choices index_choices(job *work, const ik_model *model, const ik_tessellate_options *options)
{
    face_choices choices = {.model = model, .options = options};
    key_table known = options->choice_count ? list_keys(work->scratch, &choices) : (key_table){0};
    for (size_t i = 0; i < options->choice_count; i++) {
        ik_face_choice choice = face_choice_at(options, i);
        chosen given = {choice.patch ? (uint32_t)i : NONE,
                        choice.edge_length > 0 ? choice.edge_length : INFINITY};
        bool has_face = false;
        for (size_t k = 0; k < choice.entity_count + choice.face_id_count; k++) {
            uint64_t key = k < choice.entity_count
                               ? pair_key(BY_ENTITY, (uint32_t)choice.entities[k])
                               : pair_key(BY_FACE_ID, choice.face_ids[k - choice.entity_count]);
            has_face |= (uint32_t)key && key_table_find(&known, key) != NONE;
            add_key(work, &choices, key, given);
        }
        if (!has_face && choice.patch)
            job_report(work, IK_SEVERITY_ERROR, "nothing-selected", NOWHERE,
                       "no face of the model is chosen for the patch %.80s", choice.patch);
        else if (!has_face)
            job_report(work, IK_SEVERITY_ERROR, "nothing-selected", NOWHERE,
                       "no face of the model is chosen for the size %g", choice.edge_length);
    }
    if (choices.items.count && model->assemblies.count)
        choose_instances(work, &choices, 0, NOT_CHOSEN);
    assert(!choices.instances.count || choices.instances.count == model->instances.count);
    return choices;
}

chosen find_chosen(const face_choices *choices, const part *owner, const face *member, const instance *placed)
{
    if (!choices->items.count)
        return NOT_CHOSEN;
    const attributes *origins[ORIGIN_COUNT];
    list_origins(choices, owner, member, placed, origins);
    chosen found = chosen_by_key(choices, BY_FACE_ID, member ? member->identity.id : 0);
    for (int i = 0; i < ORIGIN_COUNT; i++)
        found = chosen_by_both(found, chosen_by_key(choices, BY_ENTITY, (uint32_t)origins[i]->source.entity));
    if (!placed || placed == &NAMED_INSTANCE || !choices->instances.count)
        return found;
    return chosen_by_both(found, choices->instances.items[placed - choices->model->instances.items]);
}

static const char *first_text(const attributes *const origins[ORIGIN_COUNT], bool is_label)
{
    /* An instance's name is that of one copy, and so says more than its part's. */
    static const int NAME_ORDER[] = {0, 1, 3, 2};
    for (int i = 0; i < ORIGIN_COUNT; i++) {
        const char *text = is_label ? origins[i]->label : origins[NAME_ORDER[i]]->name;
        if (text)
            return text;
    }
    return NULL;
}

const char *patch_title(const face_choices *choices, const part *owner, const face *member,
                        const instance *placed, char room[PATCH_NAME_BYTES])
{
    uint32_t choice = find_chosen(choices, owner, member, placed).patch;
    if (choice != NONE)
        return face_choice_at(choices->options, choice).patch;
    const attributes *origins[ORIGIN_COUNT];
    list_origins(choices, owner, member, placed, origins);
    attributes all = *origins[0];
    for (int i = 1; i < ORIGIN_COUNT; i++)
        attributes_inherit(&all, origins[i]);
    const char *name = first_text(origins, false), *label = first_text(origins, true);
    switch (choices->options->patch_basis) {
    case IK_PATCHES_BY_NAME:
        return name ? name : label ? label : "unnamed";
    case IK_PATCHES_BY_LABEL:
        return label ? label : "unlabelled";
    case IK_PATCHES_BY_LEVEL:
        (void)snprintf(room, PATCH_NAME_BYTES, "level_%d", all.level);
        return room;
    case IK_PATCHES_BY_COLOR:
        (void)snprintf(room, PATCH_NAME_BYTES, "color_%06X", colour_of(&all) & 0xFFFFFFU);
        return all.colour.is_set ? room : "uncolored";
    case IK_PATCHES_BY_FACE:
        (void)snprintf(room, PATCH_NAME_BYTES, "face_%u", member ? member->identity.id : 0);
        return room;
    case IK_PATCHES_BY_BODY:
        return NULL;
    default:
        return "other";
    }
}

static bool is_same_text(const char *a, const char *b)
{
    return a == b || (a && b && strcmp(a, b) == 0);
}

bool may_share_triangles(const face_choices *choices, const part *owner, const face *a, const face *b)
{
    char rooms[2][PATCH_NAME_BYTES];
    if (colour_of(a->attributes) != colour_of(b->attributes))
        return false;
    for (int i = 0; i < 2 && has_patches(choices->options); i++)
        if (!is_same_text(patch_title(choices, owner, a, i ? &NAMED_INSTANCE : NULL, rooms[0]),
                          patch_title(choices, owner, b, i ? &NAMED_INSTANCE : NULL, rooms[1])))
            return false;
    return true;
}
