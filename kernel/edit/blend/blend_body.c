/* One blend of a body, from its chosen edges to the checked result. A try that finds an edge too short or too
 * tight for a ribbon leaves that to a corner, and the next try begins. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/check.h"
#include "kernel/topology/shells.h"
#include <stdio.h>
#include <stdlib.h>

/* Of the blend's size: the default tolerance, where that is finer than the body's. */
#define SPLINE_FRACTION 1e-4

enum { MOST_COVERING_TRIES = 10, NEAR_TOLERANCES = 4 };

static bool make_blends(blender *b, body *draft)
{
    begin_graph(b);
    find_ribbons(b);
    for (ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
        uint32_t covers = b->covers.count;
        job_poll(b->work);
        if (!(roll_ribbon(b, band) && surface_ribbon(b, band)) && covers == b->covers.count)
            cover_ribbon(b, band);
    }
    if (b->failure.flaw.what)
        return false;
    for (uint32_t i = 0; i < b->ribbons.count; i++)
        lay_ribbon(b, &b->ribbons.items[i]);
    uint32_t count = b->ribbons.count;
    if (!settle_corners(b))
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (!trim_overruns(b, &b->ribbons.items[i]))
            return false;
    strand_array strands = {0};
    return find_strands(b, &strands) && rebuild_faces(b, strands, draft);
}

static bool check_blends(blender *b, const body *solid, body *result)
{
    flaw found = {0};
    bool is_closed = !body_free_edge_count(solid);
    *result = checked_body(b->work, result, (expectation){b->size, is_closed, is_closed}, &found);
    if (!found.what)
        return true;
    blend_fails(b, NONE, found.point, found.what);
    b->failure.flaw = found;
    b->failure.is_overlap = true;
    return false;
}

/* False if there is nothing to cover, or too much. */
static bool apply_covers(const blender *b)
{
    bool *is_changed = NEW_ZEROED(b->work->scratch, bool, b->old->edges.count), has_any = false;
    uint32_t *edges = NEW_ARRAY(b->work->scratch, uint32_t, b->covers.count);
    for (uint32_t i = 0; i < b->covers.count; i++)
        edges[i] = half_edge(b->old, b->covers.items[i].half);
    for (uint32_t i = 0; i < b->covers.count; i++) {
        const cover *part = &b->covers.items[i];
        if (v3_distance(part->points[0], part->points[1]) > LONGEST_COVER_SIZES * b->size)
            return false;
        if (!is_changed[edges[i]])
            cover_part_of_edge(b->choice, part->half, part->points, b->size / 16);
        has_any = is_changed[edges[i]] = true;
    }
    return has_any;
}

static void add_id_once(arena *memory, index_array *ids, ik_id id)
{
    if (!has_index(ids, id))
        PUSH(memory, *ids, id);
}

static blend_failure with_blame(const blender *b)
{
    blend_failure failure = b->failure;
    if (failure.owner == NONE)
        return failure;
    index_array halves = b->ribbons.items[failure.owner].halves;
    for (uint32_t i = 0; i < halves.count; i++)
        add_id_once(b->work->scratch, &failure.edges,
                    b->old->edges.items[half_edge(b->old, halves.items[i])].identity.id);
    return failure;
}

static void note_overflow(const blender *b, blend_outcome *outcome)
{
    for (const ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
        for (const stretch *part = band->stretches.items;
             part < band->stretches.items + band->stretches.count; part++)
            outcome->has_cliffs |= part->cliffs[0] != NONE || part->cliffs[1] != NONE;
        for (int side = 0; side < 2 && band->stretches.count; side++)
            outcome->has_overruns |= outcome->has_cliffs || band->start_exits[side] != NONE;
        for (const overrun *over = band->overruns.items; over < band->overruns.items + band->overruns.count;
             over++)
            outcome->has_overruns |=
                b->choice->roles.items[half_edge(b->old, over->half)] == EDGE_SHARP &&
                (band->guide.is_closed ||
                 (over->place > band->breadth && over->place < band->guide.length - band->breadth));
    }
}

double largest_blend_size(const blend_shape *shape)
{
    double size = 0;
    for (uint32_t i = 0; i < shape->size_count; i++)
        size = greater(size, shape->scale * shape->sizes[i]);
    return size;
}

blend_outcome blend_body(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    double size = largest_blend_size(shape);
    double tolerance =
        shape->tolerance > 0
            ? shape->tolerance
            : lesser(SPLINE_FRACTION * size, COINCIDENT_FRACTION * box3_diagonal(faces_rough_box(solid)));
    edge_choice choice = choose_blended_edges(work, solid, edges, size);
    blend_outcome outcome = {0};
    for (int tries = 0; tries < MOST_COVERING_TRIES; tries++) {
        blender b = {
            work, &choice, &choice.edit.body, shape, size, tolerance, .near = NEAR_TOLERANCES * tolerance};
        if (make_blends(&b, &outcome.body) && check_blends(&b, solid, &outcome.body))
            return (blend_outcome){outcome.body, .facts = b.facts};
        if (getenv("BLEND_DEBUG"))
            fprintf(stderr, "try %d: %s at %g %g %g; %u covers, %u ribbons\n", tries, b.failure.flaw.what,
                    b.failure.flaw.point.x, b.failure.flaw.point.y, b.failure.flaw.point.z, b.covers.count,
                    b.ribbons.count);
        if (!outcome.failure.flaw.what)
            outcome.failure = with_blame(&b);
        note_overflow(&b, &outcome);
        if (!apply_covers(&b))
            break;
    }
    return outcome;
}
