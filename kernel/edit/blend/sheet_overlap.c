/* Two blended copies of one sheet become one, in which blends that run into each other meet in an edge. A
 * sheet has no inside for a boolean to go by, so the copies are merged, and the pieces are chosen by where
 * they lie. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/blend/blender.h"
#include "kernel/query/figure.h"

enum { INNER_SPOT_ATTEMPTS = 8 };

typedef struct overlap {
    figure before, copies[2], merged;
    double near;
} overlap;

static bool lies_on(const overlap *all, const figure *shape, vec3 point)
{
    return figure_face_at(shape, point, all->near, &(spot){0}) != NONE;
}

/* A piece of an old face that one copy has given up to a blend. A blend leaves its face so slowly that one
 * point of it may seem to lie there, so several must. */
static bool is_given_up(const overlap *all, uint32_t index)
{
    bool is_missed = false;
    for (int attempt = 0; attempt < INNER_SPOT_ATTEMPTS; attempt++) {
        spot inner;
        if (!region_inner_spot(&all->merged.faces[index], attempt, &inner))
            continue;
        if (!lies_on(all, &all->before, inner.point))
            return false;
        is_missed |=
            !lies_on(all, &all->copies[0], inner.point) || !lies_on(all, &all->copies[1], inner.point);
    }
    return is_missed;
}

/* A piece of a blend with an edge at which all the other faces are given up. */
static bool is_left_hanging(const body *merged, const bool *is_gone, uint32_t index)
{
    FOR_EACH_COEDGE_OF_FACE (use, merged, index) {
        uint32_t gone = 0, staying = 0;
        FOR_EACH_COEDGE_OF_EDGE (other, merged, half_edge(merged, use))
            if (other != use)
                ++*(is_gone[coedge_face(merged, other)] ? &gone : &staying);
        if (gone && !staying)
            return true;
    }
    return false;
}

static uint32_t count_non_manifold_edges(const body *solid)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        count += edge_is_non_manifold(solid, i);
    return count;
}

body overlap_blended_sheets(job *work, const body *before, const body copies[2], double near, flaw *found)
{
    body merged = combine_bodies(work, IK_BOOLEAN_MERGE, &copies[0], &copies[1], 0, found);
    if (found->what)
        return merged;
    overlap all = {figure_make(work, before),
                   {figure_make(work, &copies[0]), figure_make(work, &copies[1])},
                   figure_make(work, &merged),
                   near};
    bool *is_gone = NEW_ARRAY(work->scratch, bool, merged.faces.count);
    for (uint32_t i = 0; i < merged.faces.count; i++)
        is_gone[i] = is_given_up(&all, i);
    choice kept = {0};
    for (uint32_t i = 0; i < merged.faces.count; i++)
        if (!is_gone[i] && !is_left_hanging(&merged, is_gone, i))
            PUSH(work->scratch, kept.faces, (chosen_face){i, {false, false}, true});
    choose_loose_parts(work->scratch, &merged, &kept);
    body result = assemble(work, &merged, &kept, found);
    if (!found->what && count_non_manifold_edges(&result) > count_non_manifold_edges(before))
        *found = (flaw){"two blends would cross", .point = v3(NAN, NAN, NAN)};
    return result;
}
