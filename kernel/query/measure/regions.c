/* Each shell but the outside of its component encloses a region, and that outside lies in the region of the
 * innermost shell round it. */
#include "kernel/query/measure/regions.h"

#include "kernel/base/parallel.h"
#include "kernel/query/measure/components.h"
#include "kernel/topology/shells.h"

/* Turns the faces of each sheet to agree, the way that most of them were given. */
static void agree_within_sheets(job *work, body *solid)
{
    disjoint_sets sheets = body_sheets(work, solid);
    int64_t *votes = NEW_ZEROED(work->scratch, int64_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        votes[sets_find(&sheets, i)] +=
            solid->faces.items[i].reversed != sets_is_flipped(&sheets, i) ? 1 : -1;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        solid->faces.items[i].reversed = sets_is_flipped(&sheets, i) != (votes[sets_find(&sheets, i)] > 0);
}

static void list_components(job *work, region_finder *finder)
{
    arena *scratch = work->scratch;
    const body *solid = finder->solid;
    disjoint_sets joined = sets_make(scratch, solid->shells.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        sets_unite(&joined, solid->faces.items[i].shells[0], solid->faces.items[i].shells[1], false);
    uint32_t *numbers = NEW_ZEROED(scratch, uint32_t, solid->shells.count);
    finder->shell_components = NEW_ARRAY(scratch, uint32_t, solid->shells.count);
    finder->shell_volumes = NEW_ARRAY(scratch, cone_volume, solid->shells.count);
    for (uint32_t i = 0; i < solid->shells.count; i++) {
        uint32_t *number = &numbers[sets_find(&joined, i)];
        if (!*number)
            *number =
                1 + PUSH(scratch, finder->components, (component){.rough = box3_empty(), .container = NONE});
        finder->shell_components[i] = *number - 1;
        PUSH(scratch, finder->components.items[*number - 1].shells, i);
    }
    box3 whole, *boxes = face_rough_boxes(work, solid, &whole);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        component *piece =
            &finder->components.items[finder->shell_components[solid->faces.items[i].shells[0]]];
        PUSH(scratch, piece->faces, i);
        piece->rough = box3_union(piece->rough, boxes[i]);
    }
}

static void orient_component(job *work, void *data, uint32_t index)
{
    const region_finder *finder = data;
    find_outside(work, finder, &finder->components.items[index]);
}

static bool is_large_component(const void *data, uint32_t index)
{
    return ((const region_finder *)data)->components.items[index].faces.count >= LARGE_BODY_FACES;
}

static bool lies_in_solid(const region_finder *finder, const component *piece)
{
    bool is_in_solid = false;
    for (; piece->container != NONE; is_in_solid = !is_in_solid)
        piece = &finder->components.items[finder->shell_components[piece->container]];
    return is_in_solid;
}

/* For each shell, the one behind all its faces; NONE where there are several. */
static uint32_t *find_sole_neighbours(arena *scratch, const body *solid)
{
    uint32_t *behind = NEW_ARRAY(scratch, uint32_t, solid->shells.count);
    for (uint32_t i = 0; i < solid->shells.count; i++)
        behind[i] = i;
    for (uint32_t use = 0; use < 2 * solid->faces.count; use++) {
        const uint32_t *sides = solid->faces.items[use / 2].shells, here = sides[use % 2],
                       there = sides[!(use % 2)];
        if (here != there)
            behind[here] = behind[here] == here || behind[here] == there ? there : NONE;
    }
    return behind;
}

static void add_regions(job *work, const region_finder *finder)
{
    const uint32_t *behind = find_sole_neighbours(work->scratch, finder->solid);
    body *solid = finder->solid;
    const component *pieces = finder->components.items;
    for (uint32_t i = 0; i < solid->shells.count; i++) {
        const component *piece = &pieces[finder->shell_components[i]];
        solid->shells.items[i].is_outer = i != piece->outside;
        /* A cell with one other all round it is a cavity that touches that one's wall along an edge. */
        bool is_island = behind[i] != NONE && behind[i] != piece->outside;
        if (i != piece->outside)
            solid->shells.items[i].region =
                PUSH(work->keep, solid->regions,
                     (region){!finder->is_imprinted && lies_in_solid(finder, piece) == is_island});
    }
    for (const component *piece = pieces; piece < pieces + finder->components.count; piece++) {
        assert(piece->container == NONE || solid->shells.items[piece->container].is_outer);
        if (piece->container != NONE)
            solid->shells.items[piece->outside].region = solid->shells.items[piece->container].region;
    }
}

static void find_regions(job *work, region_finder finder)
{
    arena_mark mark = arena_save(work->scratch);
    /* The figures need not last. */
    job passing = {work->scratch, work->scratch, work->state};
    list_components(work, &finder);
    finder.whole = figure_unprepared(work->scratch, finder.solid);
    job_for_each_uneven(&passing, finder.components.count, orient_component, is_large_component, &finder);
    find_containers_of_components(&passing, &finder);
    add_regions(work, &finder);
    job_rewind_scratch(work, mark);
}

body body_with_regions(job *work, const body *solid, const face_estimate *estimates)
{
    body result = *solid;
    if (result.regions.count)
        return result;
    body_find_shells(work, &result);
    agree_within_sheets(work, &result);
    find_regions(work, (region_finder){.solid = &result, .estimates = estimates});
    for (face *shape = result.faces.items; shape < result.faces.items + result.faces.count; shape++)
        if (is_solid_side(&result, shape, 0) != is_solid_side(&result, shape, 1))
            shape->reversed = is_solid_side(&result, shape, 0);
    return result;
}

body body_with_imprinted_regions(job *work, const body *solid)
{
    body result = *solid;
    body_find_shells(work, &result);
    find_regions(work, (region_finder){.solid = &result, .is_imprinted = true});
    return result;
}
