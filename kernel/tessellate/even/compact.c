/* Numbers the triangles in small patches that grow over the mesh, and the points and wedges as these come to
 * them, so that a pass over a large mesh stays in the cache. */
#include <string.h>

#include "kernel/tessellate/even/remesher.h"

enum { PATCH_TRIANGLES = 256 };

static uint32_t *unnumbered(arena *scratch, size_t count)
{
    return memset(NEW_ARRAY(scratch, uint32_t, count), 0xFF, count * sizeof(uint32_t));
}

/* Gives the triangles in their new order, and fills in their numbers. */
static index_array order_triangles(const remesher *r, uint32_t *numbers)
{
    arena *scratch = r->work->scratch;
    index_array order = {0}, seeds = {0};
    RESERVE(scratch, order, r->sides.count / 3);
    for (uint32_t first = 0; first < r->sides.count / 3;) {
        uint32_t seed = seeds.count ? seeds.items[--seeds.count] : first++, start = order.count;
        if (numbers[seed] != NONE || r->sides.items[3 * (size_t)seed].point == NONE)
            continue;
        numbers[seed] = PUSH(scratch, order, seed);
        for (uint32_t next = start; next < order.count; next++) {
            for (uint32_t k = 0; k < 3; k++) {
                uint32_t twin = r->sides.items[3 * order.items[next] + k].twin;
                if (twin == NONE || numbers[twin / 3] != NONE)
                    continue;
                if (order.count - start < PATCH_TRIANGLES)
                    numbers[twin / 3] = PUSH(scratch, order, twin / 3);
                else
                    PUSH(scratch, seeds, twin / 3);
            }
        }
    }
    return order;
}

static void renumber(remesher *r, index_array order, const uint32_t *numbers)
{
    assert(!r->lowered.count);
    arena *scratch = r->work->scratch;
    uint32_t *points = unnumbered(scratch, r->points.count), *wedges = unnumbered(scratch, r->wedges.count);
    const even_side *old_sides = COPY_ARRAY(scratch, even_side, r->sides.items, r->sides.count);
    const even_point *old_points = COPY_ARRAY(scratch, even_point, r->points.items, r->points.count);
    const wedge *old_wedges = COPY_ARRAY(scratch, wedge, r->wedges.items, r->wedges.count);
    const uint32_t *old_witnesses =
        COPY_ARRAY(scratch, uint32_t, r->first_witnesses.items, r->first_witnesses.count);
    r->points.count = r->wedges.count = 0;
    r->first_witnesses.count = r->dues.count = order.count;
    memset(r->dues.items, ALL_DUE, order.count);
    r->sides.count = 3 * order.count;
    for (uint32_t h = 0; h < r->sides.count; h++) {
        even_side side = old_sides[3 * order.items[h / 3] + h % 3];
        if (points[side.point] == NONE) {
            r->points.items[points[side.point] = r->points.count++] = old_points[side.point];
            LAST(r->points).side = h;
        }
        if (wedges[side.wedge] == NONE)
            r->wedges.items[wedges[side.wedge] = r->wedges.count++] = old_wedges[side.wedge];
        r->sides.items[h] =
            (even_side){points[side.point], wedges[side.wedge],
                        side.twin == NONE ? NONE : 3 * numbers[side.twin / 3] + side.twin % 3, side.segment};
        r->first_witnesses.items[h / 3] = old_witnesses[order.items[h / 3]];
    }
}

void compact_by_place(remesher *r)
{
    arena_mark mark = arena_save(r->work->scratch);
    uint32_t *numbers = unnumbered(r->work->scratch, r->sides.count / 3);
    renumber(r, order_triangles(r, numbers), numbers);
    job_rewind_scratch(r->work, mark);
}

static uint32_t face_under(const remesher *r, uint32_t index)
{
    const uint32_t *faces = r->guide->triangle_faces.items;
    uint32_t home = r->wedges.items[r->sides.items[3 * (size_t)index].wedge].home;
    if (guide_face_of(r->guide, home)->is_fenced)
        return faces[home];
    trial_facet f = facet_of(r, 3 * index);
    if (is_in_one_plane(&f))
        return f.wedges[0]->plane;
    /* A point on a soft chain has its home on either side of it. */
    bool is_within = faces[home] == faces[f.wedges[1]->home] && faces[home] == faces[f.wedges[2]->home] &&
                     !has_chain_side(r, index);
    if (!is_within)
        home = guide_home(r->guide, home, f.points[0]->at, facet_middle(&f));
    return faces[home];
}

void order_by_face(remesher *r)
{
    arena *scratch = r->work->scratch;
    uint32_t count = r->sides.count / 3;
    r->faces = NEW_ARRAY(scratch, uint32_t, count);
    r->order = (index_array){NEW_ARRAY(scratch, uint32_t, count), 0, count};
    arena_mark mark = arena_save(scratch);
    uint32_t *faces = NEW_ARRAY(scratch, uint32_t, count),
             *starts = NEW_ZEROED(scratch, uint32_t, (size_t)r->guide->faces.count + 1);
    for (uint32_t i = 0; i < count; i++) {
        faces[i] = r->sides.items[3 * (size_t)i].point == NONE ? NONE : face_under(r, i);
        if (faces[i] != NONE)
            starts[faces[i] + 1]++;
    }
    for (uint32_t i = 0; i < r->guide->faces.count; i++)
        r->order.count = starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < count; i++) {
        if (faces[i] == NONE)
            continue;
        r->order.items[starts[faces[i]]] = i;
        r->faces[starts[faces[i]]++] = faces[i];
    }
    job_rewind_scratch(r->work, mark);
}
