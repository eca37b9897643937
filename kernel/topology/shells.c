/* Face uses that look at each other round an edge form a shell. */
#include "kernel/topology/shells.h"

#include "kernel/base/parallel.h"

void body_forget_regions(arena *memory, body *solid)
{
    KEEP_ARRAY(memory, solid->faces);
    solid->shells.count = solid->shells.capacity = solid->regions.count = solid->regions.capacity = 0;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        solid->faces.items[i].shells[0] = solid->faces.items[i].shells[1] = NONE;
}

typedef struct facing_uses {
    const body *solid;
    uint32_t *pairs; /* for each coedge, the two face uses that look at each other beyond it */
} facing_uses;

static void list_facing_uses(job *work, void *data, uint32_t first, uint32_t end)
{
    const facing_uses *list = data;
    const body *solid = list->solid;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        const coedge *use = &solid->coedges.items[i];
        uint32_t *pair = &list->pairs[2 * (size_t)i];
        pair[0] = pair[1] = 2 * coedge_face(solid, i) + use->reversed;
        if (!use->trim.is_degenerate)
            pair[1] = 2 * coedge_face(solid, use->radial) + !solid->coedges.items[use->radial].reversed;
    }
}

void body_find_shells(job *work, body *solid)
{
    arena *scratch = work->scratch;
    body_forget_regions(work->keep, solid);
    uint32_t use_count = 2 * solid->faces.count;
    disjoint_sets sets = sets_make(scratch, use_count);
    facing_uses list = {solid, NEW_ARRAY(scratch, uint32_t, 2 * (size_t)solid->coedges.count)};
    job_for_rows(work, solid->coedges.count, 0, list_facing_uses, &list);
    for (size_t i = 0; i < solid->coedges.count; i++)
        sets_unite(&sets, list.pairs[2 * i], list.pairs[2 * i + 1], false);
    uint32_t *numbers = NEW_ZEROED(scratch, uint32_t, use_count);
    for (uint32_t use = 0; use < use_count; use++) {
        uint32_t *number = &numbers[sets_find(&sets, use)], *sides = solid->faces.items[use / 2].shells;
        if (!*number)
            *number = 1 + PUSH(work->keep, solid->shells, (shell){0, true, false});
        sides[use % 2] = *number - 1;
        solid->shells.items[*number - 1].is_closed &= sides[0] != sides[1];
    }
    PUSH(work->keep, solid->regions, (region){false});
}

void body_leave_as_sheets(arena *memory, body *solid)
{
    if (solid->regions.count || !solid->faces.count)
        return;
    disjoint_sets joined = sets_make(memory, solid->faces.count);
    for (uint32_t i = 0; i < solid->coedges.count; i++)
        sets_unite(&joined, coedge_face(solid, i), coedge_face(solid, solid->coedges.items[i].radial), false);
    body_forget_regions(memory, solid);
    face *faces = solid->faces.items;
    PUSH(memory, solid->regions, (region){false});
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        face *root = &faces[sets_find(&joined, i)];
        if (root->shells[0] == NONE)
            root->shells[0] = PUSH(memory, solid->shells, (shell){0, false, false});
        faces[i].shells[0] = faces[i].shells[1] = root->shells[0];
    }
}

void body_mark_solid_sides(arena *memory, body *solid, const bool *is_solid)
{
    body_forget_regions(memory, solid);
    for (uint32_t i = 0; i < 2; i++) {
        PUSH(memory, solid->regions, (region){i == 1});
        PUSH(memory, solid->shells, (shell){.region = i});
    }
    for (uint32_t use = 0; use < 2 * solid->faces.count; use++)
        solid->faces.items[use / 2].shells[use % 2] = is_solid[use];
}

void body_take_regions(body *edited, const body *original)
{
    assert(edited->faces.count == original->faces.count);
    edited->shells = original->shells;
    edited->regions = original->regions;
    for (uint32_t use = 0; use < 2 * edited->faces.count; use++)
        edited->faces.items[use / 2].shells[use % 2] = original->faces.items[use / 2].shells[use % 2];
}
