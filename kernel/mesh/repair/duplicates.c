/* Triangles with the same corners. */
#include "kernel/mesh/repair/repairer.h"

typedef struct apex {
    uint32_t point, triangle;
} apex;

static int compare_apexes(const void *first, const void *second)
{
    const apex *a = first, *b = second;
    return a->point != b->point ? COMPARE(a->point, b->point) : COMPARE(a->triangle, b->triangle);
}

uint32_t *find_duplicates(arena *memory, const soup *mesh, const edge_table *edges)
{
    uint32_t *firsts = NEW_ARRAY(memory, uint32_t, mesh->triangles.count);
    ARRAY(apex) apexes = {0};
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        firsts[i] = i;
    for (uint32_t i = 0; i < edges->count; i++) {
        const uint32_t *sides = edge_sides(edges, i);
        if (edge_use_count(edges, i) == 2 && side_corner(mesh, sides[0], 2) != side_corner(mesh, sides[1], 2))
            continue;
        apexes.count = 0;
        for (uint32_t k = 0; k < edge_use_count(edges, i); k++)
            PUSH(memory, apexes, (apex){side_corner(mesh, sides[k], 2), sides[k] / 3});
        SORT(apexes, compare_apexes);
        for (uint32_t k = 1; k < apexes.count; k++)
            if (apexes.items[k].point == apexes.items[k - 1].point)
                firsts[apexes.items[k].triangle] = firsts[apexes.items[k - 1].triangle];
    }
    return firsts;
}

static bool runs_alike(triangle a, triangle b)
{
    int start = b.corners[0] == a.corners[0] ? 0 : b.corners[1] == a.corners[0] ? 1 : 2;
    return b.corners[(start + 1) % 3] == a.corners[1];
}

void remove_duplicates(repairer *r)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    edge_table edges = soup_edges(r->work->scratch, mesh, NULL);
    const uint32_t *firsts = find_duplicates(r->work->scratch, mesh, &edges), *origins = mesh->origins.items;
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (firsts[i] == i)
            continue;
        origin_facts *first = facts_of(r, origins[firsts[i]]);
        bool is_alike = runs_alike(mesh->triangles.items[i], mesh->triangles.items[firsts[i]]);
        first->votes += is_alike ? 1 : -1;
        first->is_duplicated = true;
        first->is_two_sided |= !is_alike;
        soup_remove(mesh, i);
    }
    arena_rewind(r->work->scratch, mark);
    r->result.removed_triangles += soup_compact(r->work->scratch, mesh);
}

void settle_duplicates(repairer *r)
{
    arena *scratch = r->work->scratch;
    soup *mesh = &r->mesh;
    soup_weld(scratch, mesh);
    edge_table edges = soup_edges(scratch, mesh, NULL);
    const uint32_t *firsts = find_duplicates(scratch, mesh, &edges);
    bool *is_doubled = NEW_ZEROED(scratch, bool, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (firsts[i] != i)
            soup_remove(mesh, i);
    edges = soup_edges(scratch, mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t index = *edge_sides(&edges, i) / 3;
        const origin_facts *facts = facts_of(r, mesh->origins.items[index]);
        if (!r->care.keeps_doubled_borders || edge_use_count(&edges, i) != 1 || !facts->is_duplicated ||
            is_doubled[index])
            continue;
        is_doubled[index] = true;
        triangle twin = mesh->triangles.items[index];
        soup_add(scratch, mesh, facts->is_two_sided ? triangle_turned(twin) : twin,
                 mesh->origins.items[index]);
        r->result.removed_triangles -= r->result.removed_triangles > 0;
    }
    soup_compact(scratch, mesh);
}
