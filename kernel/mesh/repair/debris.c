/* The only visible surface that repair may drop. */
#include <float.h>

#include "kernel/mesh/repair/repairer.h"
#include "kernel/mesh/repair/sight.h"

/* A speck or a bubble is a shell with less than this fraction of the area of a patch that it was cut from. */
#define SPECK_FRACTION 1e-3
#define BUBBLE_FRACTION 1e-2
/* Of the whole area: the most that one scrap may have, and all specks together. */
#define SCRAP_FRACTION 1e-4
#define ALL_SPECKS_FRACTION 1e-3
/* Sheets may go while they are together below this fraction of what can be seen. */
#define FAINT_FRACTION 2e-3
/* What lies within this fraction of the solid's size from it does not show. */
#define FLUSH_FRACTION 5e-4
/* Stray facets may go while they are together below this fraction of the solid's area. */
#define STRAY_AREA_FRACTION 0.2

/* A scrap is an open shell of so few facets, which caps have closed. */
enum { SCRAP_FACETS = 8 };

typedef struct candidate {
    double cost;
    uint32_t label;
} candidate;

typedef ARRAY(candidate) candidate_array;

typedef struct shell_makeup {
    double patch_area;
    uint32_t facets, caps;
} shell_makeup;

static int compare_costs(const void *first, const void *second)
{
    const candidate *a = first, *b = second;
    return a->cost != b->cost ? COMPARE(a->cost, b->cost) : COMPARE(a->label, b->label);
}

static void choose_cheapest(candidate_array candidates, double budget, bool *is_chosen)
{
    SORT(candidates, compare_costs);
    for (uint32_t i = 0; i < candidates.count && candidates.items[i].cost <= budget; i++) {
        budget -= candidates.items[i].cost;
        is_chosen[candidates.items[i].label] = true;
    }
}

static void drop_chosen(repairer *r, soup *mesh, const uint32_t *labels, const bool *is_chosen,
                        const bool *is_hidden)
{
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (!is_chosen[labels[i]])
            continue;
        if (!is_cap(r, mesh->origins.items[i]) && !(is_hidden && is_hidden[labels[i]])) {
            soup_add_loose(job_interim(r->work), &r->debris, mesh, i);
            r->result.debris_area += triangle_area(mesh, i);
        }
        soup_remove(mesh, i);
    }
}

static bool is_speck(const soup_shell *this_shell, const shell_makeup *makeup, double total_area)
{
    bool is_thin = fabs(this_shell->volume) < this_shell->area * FLT_EPSILON * box_reach(this_shell->box),
         is_scrap =
             makeup->caps && makeup->facets <= SCRAP_FACETS && this_shell->area < SCRAP_FRACTION * total_area;
    return is_thin || is_scrap ||
           this_shell->area <
               (this_shell->volume < 0 ? BUBBLE_FRACTION : SPECK_FRACTION) * makeup->patch_area;
}

void drop_specks(repairer *r, soup *solid)
{
    arena *scratch = r->work->scratch;
    soup_drop_collapsed(solid);
    arena_mark mark = arena_save(scratch);
    shell_set set = find_shells(r->work, solid);
    shell_makeup *makeups = NEW_ZEROED(scratch, shell_makeup, set.count);
    for (uint32_t i = 0; i < solid->triangles.count; i++) {
        shell_makeup *makeup = &makeups[set.labels[i]];
        makeup->patch_area = greater(makeup->patch_area, facts_of(r, solid->origins.items[i])->patch_area);
        *(is_cap(r, solid->origins.items[i]) ? &makeup->caps : &makeup->facets) += 1;
    }
    bool *is_chosen = NEW_ZEROED(scratch, bool, set.count), *is_bubble = NEW_ZEROED(scratch, bool, set.count);
    double total = soup_area(solid);
    find_containers(r->work, solid, set.labels, set.shells, set.count, false);
    candidate_array specks = {0};
    for (uint32_t i = 0; i < set.count; i++) {
        if (!is_speck(&set.shells[i], &makeups[i], total) || set.shells[i].open_edges)
            continue;
        is_chosen[i] = is_bubble[i] = set.shells[i].container != NONE;
        if (!is_bubble[i])
            PUSH(scratch, specks, (candidate){set.shells[i].area, i});
    }
    choose_cheapest(specks, ALL_SPECKS_FRACTION * total, is_chosen);
    drop_chosen(r, solid, set.labels, is_chosen, is_bubble);
    arena_rewind(scratch, mark);
}

static candidate_array find_strays(const repairer *r, const soup *sheets, const shell_set *set,
                                   const exposure *seen)
{
    bool *is_more = NEW_ZEROED(r->work->scratch, bool, set->count);
    for (uint32_t i = 0; i < sheets->triangles.count; i++)
        is_more[set->labels[i]] |= !facts_of(r, sheets->origins.items[i])->is_stray;
    candidate_array strays = {0};
    for (uint32_t i = 0; i < set->count; i++)
        if (!is_more[i])
            PUSH(r->work->scratch, strays, (candidate){seen[i].area, i});
    return strays;
}

void drop_fins(repairer *r, soup *sheets, const soup *solid, bool is_whole)
{
    if (!sheets->triangles.count || !solid->triangles.count)
        return;
    arena *scratch = r->work->scratch;
    shell_set set = find_shells(r->work, sheets);
    indexed_soup blockers = index_soup(r->work, solid);
    const exposure *whole = measure_exposure(r->work, solid, (exposure_query){&blockers, .label_count = 1}),
                   *seen =
                       measure_exposure(r->work, sheets,
                                        (exposure_query){&blockers, set.labels, set.count,
                                                         FLUSH_FRACTION * box3_diagonal(soup_box(solid))});
    candidate_array faint = {0};
    for (uint32_t i = 0; i < set.count; i++)
        PUSH(scratch, faint, (candidate){seen[i].front + seen[i].back, i});
    bool *is_chosen = NEW_ZEROED(scratch, bool, set.count);
    choose_cheapest(faint, FAINT_FRACTION * whole->front, is_chosen);
    if (is_whole)
        choose_cheapest(find_strays(r, sheets, &set, seen), STRAY_AREA_FRACTION * whole->area, is_chosen);
    drop_chosen(r, sheets, set.labels, is_chosen, NULL);
    r->result.removed_triangles += soup_compact(scratch, sheets);
}
