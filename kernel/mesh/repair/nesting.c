/* Which shell lies in which, where some have holes. */
#include "kernel/mesh/repair/nesting.h"

/* Holes are small if their caps have no more than this fraction of the shell's area. */
#define SMALL_HOLES_FRACTION 0.25
/* Of a shell's size: how far inside it a layer may lie in the mean; and the second, with less evidence. */
#define LAYER_FRACTION 1e-2
#define CLOSE_LAYER_FRACTION 1e-3
/* Two opposed shells with more of their area missing than this are the faces of a cup. */
#define LAYER_HOLES_FRACTION 0.05

/* Closes each connected border with a cone from its mean point. A cone's origin is its triangle's shell. */
static void add_cones(arena *scratch, soup *mesh, const shell_set *set)
{
    edge_table edges = soup_edges(scratch, mesh, NULL);
    disjoint_sets borders = sets_make(scratch, mesh->points.count);
    index_array sides = {0};
    for (uint32_t i = 0; i < edges.count; i++) {
        if (edge_use_count(&edges, i) != 1)
            continue;
        uint32_t side = *edge_sides(&edges, i);
        PUSH(scratch, sides, side);
        sets_unite(&borders, side_corner(mesh, side, 0), side_corner(mesh, side, 1), false);
    }
    uint32_t *apexes = NEW_ARRAY(scratch, uint32_t, mesh->points.count),
             *counts = NEW_ZEROED(scratch, uint32_t, mesh->points.count);
    for (uint32_t i = 0; i < sides.count; i++) {
        uint32_t side = sides.items[i], root = sets_find(&borders, side_corner(mesh, side, 0));
        vec3 point = side_point(mesh, side, 0);
        if (!counts[root]++)
            apexes[root] = PUSH(scratch, mesh->points, point);
        mesh->points.items[apexes[root]] =
            v3_lerp(mesh->points.items[apexes[root]], point, 1.0 / counts[root]);
        soup_add(scratch, mesh,
                 (triangle){{side_corner(mesh, side, 1), side_corner(mesh, side, 0), apexes[root]}},
                 set->labels[side / 3]);
    }
}

/* Gives the shells as they are with their caps. */
static const soup_shell *nest_capped_shells(job *work, const soup *mesh, const shell_set *set)
{
    soup capped = {0};
    soup_append(work->scratch, &capped, mesh);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        capped.origins.items[i] = set->labels[i];
    add_cones(work->scratch, &capped, set);
    soup_shell *shells = measure_shells(work, &capped, capped.origins.items, set->count);
    for (uint32_t i = 0; i < set->count; i++) {
        shells[i].largest_triangle = set->shells[i].largest_triangle;
        if (shells[i].area > (1 + SMALL_HOLES_FRACTION) * set->shells[i].area)
            shells[i].open_edges = set->shells[i].open_edges;
    }
    find_containers(work, &capped, capped.origins.items, shells, set->count, false);
    for (uint32_t i = 0; i < set->count; i++) {
        set->shells[i].container = shells[i].container;
        set->shells[i].volume = shells[i].volume;
    }
    return shells;
}

void nest_shells(job *work, const soup *mesh, const shell_set *set)
{
    bool has_border = false, has_inward = false;
    for (uint32_t i = 0; i < set->count; i++) {
        has_border |= set->has_border[i];
        has_inward |= set->shells[i].volume < 0;
    }
    arena_mark mark = arena_save(work->scratch);
    if (has_border && has_inward && set->count > 1)
        nest_capped_shells(work, mesh, set);
    else
        find_containers(work, mesh, set->labels, set->shells, set->count, false);
    arena_rewind(work->scratch, mark);
}

typedef enum layering { APART, THIN_WALL, LAYER } layering;

static layering judge_layer(const repairer *r, const shell_set *set, const soup_shell *capped, uint32_t inner)
{
    uint32_t outer = capped[inner].container;
    if (outer == NONE)
        return APART;
    double gap = (fabs(capped[outer].volume) - fabs(capped[inner].volume)) / capped[inner].area,
           size = box3_diagonal(capped[outer].box);
    int holed = set->has_border[inner] + set->has_border[outer];
    if (gap > (holed ? LAYER_FRACTION : CLOSE_LAYER_FRACTION) * size || (holed && !r->options.fill_holes))
        return APART;
    if ((capped[inner].volume < 0) == (capped[outer].volume < 0))
        return LAYER;
    if (holed == 2 && gap < CLOSE_LAYER_FRACTION * size && capped[inner].area < (1 + LAYER_HOLES_FRACTION) * set->shells[inner].area)
        return LAYER;
    return holed ? THIN_WALL : APART;
}

bool align_layers(repairer *r)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    shell_set set = find_shells(r->work, mesh);
    const soup_shell *capped = set.count > 1 ? nest_capped_shells(r->work, mesh, &set) : NULL;
    uint32_t *outermost = NEW_ARRAY(r->work->scratch, uint32_t, set.count);
    for (uint32_t i = 0; capped && i < set.count; i++) {
        for (outermost[i] = i; judge_layer(r, &set, capped, outermost[i]) == LAYER;)
            outermost[i] = capped[outermost[i]].container;
        r->doubts.layers += outermost[i] != i;
        r->doubts.hollow_layers += judge_layer(r, &set, capped, i) == THIN_WALL;
    }
    for (uint32_t i = 0; capped && i < mesh->triangles.count; i++) {
        uint32_t shell = set.labels[i];
        origin_facts *facts = facts_of(r, mesh->origins.items[i]);
        facts->is_layer = outermost[shell] != shell;
        if ((capped[shell].volume < 0) == (capped[outermost[shell]].volume < 0))
            continue;
        mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
        facts->is_turned = !facts->is_turned;
    }
    arena_rewind(r->work->scratch, mark);
    return r->doubts.layers;
}

void drop_layers(repairer *r)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    shell_set set = find_shells(r->work, mesh);
    nest_shells(r->work, mesh, &set);
    bool *stays = find_touched_shells(r->work, mesh, &set);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        stays[set.labels[i]] |= !facts_of(r, mesh->origins.items[i])->is_layer || set.shells[set.labels[i]].container == NONE;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (stays[set.labels[i]])
            continue;
        r->result.removed_triangles += !is_cap(r, mesh->origins.items[i]);
        soup_remove(mesh, i);
    }
    arena_rewind(r->work->scratch, mark);
    soup_compact(r->work->scratch, mesh);
}
