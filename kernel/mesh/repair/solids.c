/* From oriented shells to solids: which shells take part, and what becomes of the sheets that enclose
 * nothing. */
#include <float.h>

#include "kernel/math/tolerances.h"
#include "kernel/mesh/boolean/flush.h"
#include "kernel/mesh/boolean/part_edges.h"
#include "kernel/mesh/boolean/settle.h"
#include "kernel/mesh/grid_mesh.h"
#include "kernel/mesh/repair/cells.h"
#include "kernel/mesh/repair/holes.h"
#include "kernel/mesh/repair/repairer.h"
#include "kernel/mesh/repair/thicken.h"

/* Shells are flush within this many steps of a float at the largest coordinate. */
#define SHELL_FLUSH_STEPS 2
/* Sheets are details of a body while they have less than this fraction of its area. */
#define DETAIL_FRACTION 0.2

static void orient_shells(repairer *r, const shell_set *set)
{
    soup *mesh = &r->mesh;
    const bool *is_inverted = find_inverted_shells(r->work, mesh, set);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (!is_inverted[set->labels[i]])
            continue;
        mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
        facts_of(r, mesh->origins.items[i])->is_turned ^= !is_cap(r, mesh->origins.items[i]);
    }
}

/* Moves the triangles of the chosen shells to a soup of their own. */
static soup take_shells(arena *scratch, soup *mesh, const uint32_t *labels, const bool *is_chosen)
{
    bool *is_taken = NEW_ARRAY(scratch, bool, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        is_taken[i] = is_chosen[labels[i]];
    return soup_take(scratch, mesh, is_taken);
}

/* The spare patches and then the mesh, with flush shells pushed just into each other. */
static soup gather_enclosers(repairer *r, const soup *mesh, const soup *spare, double *overshoot)
{
    arena *scratch = r->work->scratch;
    soup all = {0};
    soup_append(scratch, &all, spare);
    soup_append(scratch, &all, mesh);
    soup_weld(scratch, &all);
    soup facing = all;
    if (!mesh->triangles.count)
        return all;
    facing.triangles.items += spare->triangles.count;
    facing.triangles.count = mesh->triangles.count;
    arena_mark mark = arena_save(scratch);
    shell_set set = find_shells(r->work, &facing);
    double flush = SHELL_FLUSH_STEPS * FLT_EPSILON * box_reach(soup_box(&all));
    *overshoot = set.count > 1 ? overshoot_flush_faces(r->work, &facing, set.labels, flush, 1, NULL) : 0;
    arena_rewind(scratch, mark);
    return all;
}

/* Closing the steps that flush shells leave also flattens any wall that is as thin. So if that takes area
 * away, the steps stay. */
static soup without_steps(repairer *r, const enclosure *found, double overshoot)
{
    if (overshoot == 0)
        return found->solid;
    resolved closed = {.is_disturbed = found->is_disturbed};
    soup_append(r->work->scratch, &closed.mesh, &found->solid);
    close_steps(r->work, &closed, overshoot);
    cancel_opposites(r->work->scratch, &closed.mesh, found->is_disturbed);
    return soup_area(&closed.mesh) < (1 - NEARLY_COINCIDENT_FRACTION) * soup_area(&found->solid)
               ? found->solid
               : closed.mesh;
}

static soup settle_solid(repairer *r, const enclosure *found, double overshoot)
{
    arena *scratch = r->work->scratch;
    soup solid = without_steps(r, found, overshoot);
    mark_array marks = {found->is_disturbed, solid.points.count, solid.points.count};
    settling how = {r->options.single_precision, r->options.unit, !takes_step(r, IK_REPAIR_NON_MANIFOLD),
                    .keeps_membranes = true};
    if (!how.keeps_shared_edges && cancel_opposites(scratch, &solid, NULL))
        r->result.parted_edges += part_edges(scratch, &solid, &marks);
    drop_specks(r, &solid);
    settle_soup(r->work, &solid, marks.items, how);
    drop_specks(r, &solid);
    soup_compact(scratch, &solid);
    r->result.resolved_intersections += found->meeting_pairs;
    r->result.removed_triangles += found->flat_triangles;
    return solid;
}

/* The sheets that are worth keeping. */
static soup keep_sheets(repairer *r, const enclosure *found)
{
    soup sheets = {0};
    soup_append(r->work->scratch, &sheets, &found->sheets);
    soup_compact(r->work->scratch, &sheets);
    drop_fins(r, &sheets, &found->solid, !found->meeting_pairs && !r->result.filled_holes);
    return sheets;
}

/* A sheet that had two sides was closed, and must stay so. Others get a thickness only as a detail of a body
 * whose holes are to be filled. */
static bool wants_thickness(const repairer *r, const soup *sheets, const soup *solid)
{
    double one_sided = 0;
    for (uint32_t i = 0; i < sheets->triangles.count; i++)
        one_sided += facts_of(r, sheets->origins.items[i])->is_two_sided ? 0 : triangle_area(sheets, i);
    if (r->options.fill_holes && r->care.thickens_sheets)
        return true;
    return one_sided <=
           (r->options.fill_holes || r->care.thickens_sheets ? DETAIL_FRACTION * soup_area(solid) : 0);
}

/* By triangle of a soup: whether its origin is that of a sheet. */
static bool *find_triangles_of(const repairer *r, const soup *mesh, const soup *sheets, const soup *except)
{
    bool *is_sheet = NEW_ZEROED(r->work->scratch, bool, 2 * (size_t)r->origin_count),
         *is_found = NEW_ARRAY(r->work->scratch, bool, mesh->triangles.count);
    for (uint32_t i = 0; i < sheets->triangles.count; i++)
        is_sheet[sheets->origins.items[i]] = true;
    for (uint32_t i = 0; i < except->triangles.count; i++)
        is_sheet[except->origins.items[i]] = false;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        is_found[i] = is_sheet[mesh->origins.items[i]];
    return is_found;
}

/* Takes the triangles that show as sheets, unless they are in `except` too. */
static soup take_sheets(repairer *r, soup *mesh, soup *spare, const soup *sheets, const soup *except)
{
    arena *scratch = r->work->scratch;
    soup taken = soup_take(scratch, mesh, find_triangles_of(r, mesh, sheets, except)),
         more = soup_take(scratch, spare, find_triangles_of(r, spare, sheets, except));
    soup_append(scratch, &taken, &more);
    return taken;
}

/* Gives the solids, and sets the sheets that are worth keeping. */
static soup find_solids(repairer *r, const soup *mesh, const soup *spare, soup *sheets)
{
    double overshoot = 0;
    soup all = gather_enclosers(r, mesh, spare, &overshoot);
    bool *is_trusted = NEW_ARRAY(r->work->scratch, bool, all.triangles.count);
    for (uint32_t i = 0; i < all.triangles.count; i++)
        is_trusted[i] = i >= spare->triangles.count && !is_cap(r, all.origins.items[i]) &&
                        !facts_of(r, all.origins.items[i])->is_turned;
    enclosure found =
        enclose_soup(r->work, &all, (cell_evidence){spare->triangles.count, r->origin_count, is_trusted});
    if (found.lids.triangles.count)
        soup_append(r->work->scratch, &r->debris, &found.lids);
    *sheets = keep_sheets(r, &found);
    return settle_solid(r, &found, overshoot);
}

/* Gives the solids that `mesh` and `spare` enclose, and adds what is left to `left`. Sheets that stay must
 * not be cut, nor leave cuts in the solids, so those are then found again without them. */
static soup enclose(repairer *r, soup mesh, soup spare, soup *left)
{
    arena *scratch = r->work->scratch;
    const repairer before = *r;
    soup sheets, solid = find_solids(r, &mesh, &spare, &sheets);
    if (sheets.triangles.count && !wants_thickness(r, &sheets, &solid)) {
        *r = before;
        r->has_left_sheets = true;
        soup taken = take_sheets(r, &mesh, &spare, &sheets, &solid);
        soup_append(scratch, left, &taken);
        solid = find_solids(r, &mesh, &spare, &sheets);
    }
    if (sheets.triangles.count && wants_thickness(r, &sheets, &solid)) {
        r->result.thickened_area += soup_area(&sheets);
        soup taken = take_sheets(r, &mesh, &spare, &sheets, &(soup){0}),
             slabs = thicken_sheets(r->work, &taken);
        soup_append(scratch, &solid, &slabs);
        solid = find_solids(r, &solid, &(soup){0}, &sheets);
    }
    soup_append(scratch, left, &sheets);
    return solid;
}

/* By shell of a capped soup: whether it crosses another, and no cap of either is in the way. */
static bool *find_joinable_shells(const repairer *r, const soup *capped, const shell_set *set)
{
    arena *scratch = r->work->scratch;
    bool *is_barred = NEW_ARRAY(scratch, bool, set->count),
         *is_joinable = NEW_ZEROED(scratch, bool, set->count);
    for (uint32_t i = 0; i < set->count; i++)
        is_barred[i] = set->shells[i].open_edges;
    /* A whole shell that faces inward is here as a cavity of an open one. */
    bool *has_cap = NEW_ZEROED(scratch, bool, set->count);
    for (uint32_t i = 0; i < capped->triangles.count; i++)
        has_cap[set->labels[i]] |= is_cap(r, capped->origins.items[i]);
    for (uint32_t i = 0; i < set->count; i++)
        is_barred[i] |= !has_cap[i] && set->shells[i].volume < 0;
    arena_mark mark = arena_save(scratch);
    grid_mesh grid = grid_mesh_make(r->work, capped);
    cut_array cuts = find_triangle_contacts(r->work, &grid, (contact_query){0}).cuts;
    for (const cut *at = cuts.items; at < cuts.items + cuts.count; at++)
        is_barred[set->labels[at->triangle]] |= is_cap(r, capped->origins.items[at->triangle]);
    for (const cut *at = cuts.items; at < cuts.items + cuts.count; at++)
        is_joinable[set->labels[at->triangle]] |=
            !is_barred[set->labels[at->triangle]] && !is_barred[set->labels[at->other]];
    arena_rewind(scratch, mark);
    return is_joinable;
}

static void remove_caps(const repairer *r, soup *mesh)
{
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (is_cap(r, mesh->origins.items[i]))
            soup_remove(mesh, i);
    soup_compact(r->work->scratch, mesh);
}

/* Open shells that cross are united as if their ends were capped, and the caps taken off again. */
static void join_open_shells(repairer *r, soup *sheets)
{
    arena *scratch = r->work->scratch;
    fill_holes(r->work, sheets, r->origin_count, &(repair_doubts){0});
    shell_set set = find_shells(r->work, sheets);
    const bool *is_joinable = find_joinable_shells(r, sheets, &set);
    for (uint32_t i = 0; i < set.count; i++)
        r->joined_shells += is_joinable[i];
    soup joined = take_shells(scratch, sheets, set.labels, is_joinable);
    if (joined.triangles.count)
        joined = enclose(r, joined, (soup){0}, sheets);
    soup_append(scratch, sheets, &joined);
    remove_caps(r, sheets);
}

static bool stays_open(const repairer *r, const shell_set *set, uint32_t shell)
{
    return set->shells[shell].open_edges && !r->options.fill_holes &&
           (set->has_border[shell] || !takes_step(r, IK_REPAIR_ORIENT));
}

/* Whether it is, or lies in, a cavity of a shell that stays open or an island in one. Without that shell it
 * would be taken for something else. */
static bool needs_open_shell(const repairer *r, const shell_set *set, uint32_t shell)
{
    for (const soup_shell *at = &set->shells[shell]; at->container != NONE; at = &set->shells[at->container])
        if (stays_open(r, set, at->container) && (at->volume < 0) != (set->shells[at->container].volume < 0))
            return true;
    return false;
}

/* By triangle of the spare patches and then the mesh: whether it hangs by edges from a shell that stays open,
 * or from one that needs such a shell. */
static bool *find_open_parts(repairer *r, const shell_set *set)
{
    arena *scratch = r->work->scratch;
    soup all = {0};
    soup_append(scratch, &all, &r->spare);
    soup_append(scratch, &all, &r->mesh);
    soup_weld(scratch, &all);
    edge_table edges = soup_edges(scratch, &all, NULL);
    disjoint_sets parts = sets_make(scratch, all.triangles.count);
    for (uint32_t i = 0; i < edges.count; i++)
        for (uint32_t k = 1; k < edge_use_count(&edges, i); k++)
            sets_unite(&parts, edge_sides(&edges, i)[0] / 3, edge_sides(&edges, i)[k] / 3, false);
    bool *is_open = NEW_ZEROED(scratch, bool, all.triangles.count);
    for (uint32_t i = 0; i < r->mesh.triangles.count; i++)
        is_open[sets_find(&parts, r->spare.triangles.count + i)] |=
            stays_open(r, set, set->labels[i]) || needs_open_shell(r, set, set->labels[i]);
    for (uint32_t i = 0; i < all.triangles.count; i++)
        is_open[i] = is_open[sets_find(&parts, i)];
    return is_open;
}

/* They stay whole, with their fins and inner walls. */
static soup take_open_parts(repairer *r, const shell_set *set)
{
    arena *scratch = r->work->scratch;
    bool has_any = false;
    for (uint32_t i = 0; i < set->count; i++)
        has_any |= stays_open(r, set, i);
    if (!has_any)
        return (soup){0};
    const bool *is_open = find_open_parts(r, set);
    soup parts = soup_take(scratch, &r->mesh, is_open + r->spare.triangles.count),
         more = soup_take(scratch, &r->spare, is_open);
    soup_append(scratch, &parts, &more);
    soup_weld(scratch, &parts);
    return parts;
}

void enclose_shells(repairer *r)
{
    arena *scratch = r->work->scratch;
    shell_set set = find_shells(r->work, &r->mesh);
    if (takes_step(r, IK_REPAIR_ORIENT))
        orient_shells(r, &set);
    soup left = take_open_parts(r, &set);
    if (takes_step(r, IK_REPAIR_INTERSECTIONS)) {
        if (left.triangles.count && r->care.joins_open_shells)
            join_open_shells(r, &left);
        r->mesh = enclose(r, r->mesh, r->spare, &left);
    } else {
        soup_append(scratch, &left, &r->spare);
    }
    soup_append(scratch, &r->mesh, &left);
    if (left.triangles.count && takes_step(r, IK_REPAIR_DUPLICATES))
        settle_duplicates(r);
}
