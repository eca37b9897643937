/* Features that touch are one wound, and all wounds are first tried in one operation. One that spoils it is
 * tried alone, in each of its ways. What is then left goes feature by feature, small before large, since a
 * small fillet usually runs over a large one. */
#include "kernel/edit/remove/features.h"
#include "kernel/edit/remove/surgery.h"
#include "kernel/query/convexity.h"

/* A freeform neighbour is extended by this many widths of the wound. */
#define EXTENSION_WIDTHS 8
/* New edges stay this near a hole or a fillet. The latter allows for a wedge of 10 degrees. */
#define FARTHEST_DIAMETERS 2
#define FARTHEST_RADII 12

enum { MOST_SWEEPS = 4, LONG_RIM_EDGES = 12 };

/* Features that go together or not at all. */
typedef struct bundle {
    index_array features;
    uint32_t ways_tried;
    bool is_deferred; /* to be tried alone */
    setback setback;  /* the first */
    wound wound;
} bundle;

typedef ARRAY(bundle *) bundle_list;

typedef struct removal {
    job *work;
    body solid;
    double size;
    feature_array features;
    uint32_t *owners; /* by face of `solid`: its feature, or NONE */
    uint32_t *heirs;  /* by feature: the one whose faces took in some of its own, or NONE */
    bool *has_failed; /* by feature: alone, and nothing beside it has changed since */
    uint32_t removed_count;
} removal;

/* One operation. */
typedef struct attempt {
    removal *all;
    bundle_list bundles;
    patient subject;
    uint32_t *wound_of;
    carrier *carriers;
    double *extensions; /* by face; 0 where no carrier is needed */
} attempt;

static uint32_t *filled_with_none(arena *memory, uint32_t count)
{
    uint32_t *indices = NEW_ARRAY(memory, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        indices[i] = NONE;
    return indices;
}

static void note_setback(bundle *group)
{
    if (!group->setback.what)
        group->setback = group->wound.setback;
}

static wound empty_wound(const removal *all, const bundle *group)
{
    wound cut = {.needs_edges = true};
    for (uint32_t i = 0; i < group->features.count; i++) {
        const feature *part = &all->features.items[group->features.items[i]];
        cut.needs_edges &= part->kind == IK_FEATURE_FILLET;
        cut.allows_islands |= part->kind != IK_FEATURE_HOLE;
        cut.farthest = greater(cut.farthest, part->kind == IK_FEATURE_FILLET ? FARTHEST_RADII * part->size
                                             : part->kind == IK_FEATURE_HOLE ? FARTHEST_DIAMETERS * part->size
                                                                             : INFINITY);
    }
    return cut;
}

static void open_wounds(attempt *a)
{
    const removal *all = a->all;
    arena *scratch = all->work->scratch;
    uint32_t *bundle_of = filled_with_none(scratch, all->features.count);
    for (uint32_t b = 0; b < a->bundles.count; b++) {
        a->bundles.items[b]->wound = empty_wound(all, a->bundles.items[b]);
        for (uint32_t i = 0; i < a->bundles.items[b]->features.count; i++)
            bundle_of[a->bundles.items[b]->features.items[i]] = b;
    }
    for (uint32_t i = 0; i < all->solid.faces.count; i++) {
        a->wound_of[i] = all->owners[i] == NONE ? NONE : bundle_of[all->owners[i]];
        if (a->wound_of[i] != NONE)
            PUSH(scratch, a->bundles.items[a->wound_of[i]]->wound.faces, i);
    }
    double *reaches = NEW_ZEROED(scratch, double, all->solid.vertices.count);
    for (uint32_t b = 0; b < a->bundles.count; b++) {
        wound *cut = &a->bundles.items[b]->wound;
        survey_wound(scratch, &a->subject, cut);
        for (uint32_t i = 0; i < cut->rim.count; i++)
            reaches[outward_vertex(&all->solid, cut->rim.items[i], 1)] =
                greater(EXTENSION_WIDTHS * cut->width, cut->tolerance);
    }
    for (uint32_t use = 0; use < all->solid.coedges.count; use++) {
        double *extension = &a->extensions[coedge_face(&all->solid, use)];
        *extension = greater(*extension, reaches[coedge_vertex(&all->solid, use, 0)]);
    }
}

static void make_carrier(job *work, void *data, uint32_t index)
{
    const attempt *a = data;
    if (a->extensions[index] > 0 && a->wound_of[index] == NONE)
        a->carriers[index] =
            carrier_of_face(work, a->subject.solid, index, a->subject.size, a->extensions[index]);
}

/* Holes are covered, and blends give way to edges. */
static bool starts_with_cuts(const attempt *a, const bundle *group)
{
    const body *solid = a->subject.solid;
    const index_array *rim = &group->wound.rim;
    ik_feature_kind kind = a->all->features.items[LAST(group->features)].kind;
    if (kind != IK_FEATURE_CHOSEN)
        return kind == IK_FEATURE_FILLET;
    for (uint32_t i = 0; i < rim->count; i++)
        if (fabs(dihedral_angle(solid, rim->items[i], heading_along(solid, rim->items[i], 0.5).point)) <
            SMOOTH_JOINT_SINE)
            return true;
    return rim->count > LONG_RIM_EDGES;
}

static void plan_bundle(job *work, void *data, uint32_t index)
{
    const attempt *a = data;
    bundle *group = a->bundles.items[index];
    wound *cut = &group->wound;
    note_setback(group);
    group->ways_tried = cut->setback.what ? HEALING_WAYS : group->ways_tried;
    bool swaps = !cut->setback.what && starts_with_cuts(a, group);
    for (; group->ways_tried < HEALING_WAYS; group->ways_tried++) {
        cut->way = swaps && group->ways_tried <= WAY_CUT ? WAY_CUT - group->ways_tried : group->ways_tried;
        if (plan_wound(work, &a->subject, cut))
            return;
        note_setback(group);
    }
}

static void commit(attempt *a, const surgery *s)
{
    removal *all = a->all;
    for (uint32_t i = 0; i < all->solid.faces.count; i++) {
        uint32_t owner = all->owners[i];
        if (owner != NONE && s->graft_of[i] != NONE) {
            uint32_t *heir = &all->owners[s->grafts.items[s->graft_of[i]].faces.items[0]];
            *heir = *heir == NONE ? owner : *heir;
            all->heirs[owner] = *heir == owner ? all->heirs[owner] : *heir;
        }
    }
    for (uint32_t use = 0; use < all->solid.coedges.count; use++) {
        uint32_t owner = all->owners[coedge_face(&all->solid, use)];
        if (owner != NONE && (s->graft_of[face_beyond(&all->solid, use)] != NONE ||
                              s->graft_of[coedge_face(&all->solid, use)] != NONE))
            all->has_failed[owner] = false;
    }
    uint32_t *owners = NEW_ARRAY(all->work->keep, uint32_t, s->origins.count);
    for (uint32_t i = 0; i < s->origins.count; i++)
        owners[i] = all->owners[s->origins.items[i]];
    for (uint32_t b = 0; b < a->bundles.count; b++)
        for (uint32_t i = 0; i < a->bundles.items[b]->features.count; i++, all->removed_count++)
            all->features.items[a->bundles.items[b]->features.items[i]].is_removed = true;
    all->owners = owners;
    all->solid = s->result;
}

/* Leaves out the bundles that have no plan, or that the last operation blamed. */
static void drop_failures(attempt *a)
{
    uint32_t kept = 0, count = a->bundles.count;
    for (uint32_t b = 0; b < count; b++) {
        bundle *group = a->bundles.items[b];
        if (group->ways_tried < HEALING_WAYS && !group->wound.setback.what) {
            a->bundles.items[kept++] = group;
            continue;
        }
        for (uint32_t i = 0; i < group->wound.faces.count; i++)
            a->wound_of[group->wound.faces.items[i]] = NONE;
        if (group->ways_tried < HEALING_WAYS && count == 1) {
            note_setback(group);
            group->ways_tried++;
        }
        group->is_deferred = group->ways_tried < HEALING_WAYS;
        if (!group->is_deferred && group->features.count == 1)
            a->all->has_failed[group->features.items[0]] = true;
    }
    a->bundles.count = kept;
}

/* The bundles do not touch each other. */
static void try_together(removal *all, bundle_list bundles)
{
    job *work = all->work;
    arena_mark mark = arena_save(work->scratch);
    const body before = all->solid;
    attempt a = {all, bundles, .wound_of = NEW_ARRAY(work->scratch, uint32_t, before.faces.count),
                 NEW_ZEROED(work->scratch, carrier, before.faces.count),
                 NEW_ZEROED(work->scratch, double, before.faces.count)};
    a.subject = (patient){&before, all->size, a.wound_of, a.carriers};
    KEEP_ARRAY(work->scratch, a.bundles);
    open_wounds(&a);
    job_for_each(work, before.faces.count, make_carrier, &a);
    job_for_each(work, a.bundles.count, plan_bundle, &a);
    for (drop_failures(&a); a.bundles.count; drop_failures(&a)) {
        wound **wounds = NEW_ARRAY(work->scratch, wound *, a.bundles.count);
        for (uint32_t b = 0; b < a.bundles.count; b++)
            wounds[b] = &a.bundles.items[b]->wound;
        surgery s = {.work = work, a.subject, wounds, a.bundles.count};
        if (operate(&s)) {
            commit(&a, &s);
            break;
        }
    }
    job_rewind_scratch(work, mark);
}

static void try_bundles(removal *all, bundle_list bundles)
{
    try_together(all, bundles);
    for (uint32_t b = 0; b < bundles.count; b++) {
        bundle *group = bundles.items[b];
        while (group->is_deferred) {
            group->is_deferred = false;
            try_together(all, (bundle_list){&group, 1, 1});
        }
        for (uint32_t i = 0; i < group->features.count; i++)
            all->features.items[group->features.items[i]].setback = group->setback;
    }
}

/* By feature: those that share a vertex with it. One that has faces is among its own. */
static index_array *find_touching(const removal *all)
{
    arena *scratch = all->work->scratch;
    const body *solid = &all->solid;
    index_array *at_vertex = NEW_ZEROED(scratch, index_array, solid->vertices.count),
                *touching = NEW_ZEROED(scratch, index_array, all->features.count);
    for (uint32_t use = 0; use < solid->coedges.count; use++) {
        uint32_t owner = all->owners[coedge_face(solid, use)];
        index_array *here = &at_vertex[coedge_vertex(solid, use, 0)];
        if (owner != NONE && !has_index(here, owner))
            PUSH(scratch, *here, owner);
    }
    for (const index_array *here = at_vertex; here < at_vertex + solid->vertices.count; here++)
        for (uint32_t i = 0; i < here->count; i++)
            for (uint32_t k = 0; k < here->count; k++)
                if (!has_index(&touching[here->items[i]], here->items[k]))
                    PUSH(scratch, touching[here->items[i]], here->items[k]);
    return touching;
}

static bundle *add_bundle(arena *scratch, bundle_list *bundles)
{
    PUSH(scratch, *bundles, NEW(scratch, bundle));
    return LAST(*bundles);
}

/* Gives whether any bundle had several features. */
static bool try_all_that_touch(removal *all)
{
    arena *scratch = all->work->scratch;
    const index_array *touching = find_touching(all);
    disjoint_sets sets = sets_make(scratch, all->features.count);
    for (uint32_t i = 0; i < all->features.count; i++)
        for (uint32_t k = 0; k < touching[i].count; k++)
            sets_unite(&sets, i, touching[i].items[k], false);
    bundle **homes = NEW_ZEROED(scratch, bundle *, all->features.count);
    bundle_list bundles = {0};
    bool has_several = false;
    for (uint32_t i = 0; i < all->features.count; i++) {
        bundle **home = &homes[sets_find(&sets, i)];
        if (!touching[i].count || (touching[i].count == 1 && all->has_failed[i]))
            continue;
        *home = *home ? *home : add_bundle(scratch, &bundles);
        has_several |= PUSH(scratch, (*home)->features, i) > 0;
    }
    if (bundles.count)
        try_bundles(all, bundles);
    return has_several;
}

/* Features are in the order in which they are best removed, so each waits for the earlier ones that it
 * touches.
 */
static void try_one_by_one(removal *all)
{
    arena *scratch = all->work->scratch;
    bool *is_tried = NEW_ZEROED(scratch, bool, all->features.count);
    for (;;) {
        const index_array *touching = find_touching(all);
        bundle_list bundles = {0};
        for (uint32_t i = 0; i < all->features.count; i++) {
            is_tried[i] |= all->has_failed[i];
            bool is_ready = !is_tried[i] && touching[i].count;
            for (uint32_t k = 0; k < touching[i].count; k++)
                is_ready &= touching[i].items[k] >= i || is_tried[touching[i].items[k]];
            bundle *group = is_ready ? add_bundle(scratch, &bundles) : NULL;
            if (group)
                PUSH(scratch, group->features, i);
        }
        if (!bundles.count)
            return;
        for (uint32_t b = 0; b < bundles.count; b++)
            is_tried[bundles.items[b]->features.items[0]] = true;
        try_bundles(all, bundles);
    }
}

body remove_features(job *work, const body *solid, feature_array features)
{
    removal all = {work,
                   *solid,
                   box3_diagonal(faces_rough_box(solid)),
                   features,
                   filled_with_none(work->keep, solid->faces.count),
                   filled_with_none(work->scratch, features.count),
                   NEW_ZEROED(work->scratch, bool, features.count),
                   0};
    for (uint32_t i = 0; i < features.count; i++)
        for (uint32_t k = 0; k < features.items[i].faces.count && !features.items[i].setback.what; k++)
            all.owners[features.items[i].faces.items[k]] = i;
    for (int sweep = 0; sweep < MOST_SWEEPS && all.removed_count < features.count; sweep++) {
        uint32_t before = all.removed_count;
        if (try_all_that_touch(&all))
            try_one_by_one(&all);
        if (all.removed_count == before)
            break;
    }
    const index_array *touching = find_touching(&all);
    for (uint32_t i = 0; i < features.count; i++) {
        uint32_t heir = i;
        while (!features.items[heir].is_removed && !touching[heir].count && all.heirs[heir] != NONE)
            heir = all.heirs[heir];
        features.items[i].is_removed = features.items[heir].is_removed;
        features.items[i].setback = features.items[heir].setback;
    }
    return all.solid;
}
