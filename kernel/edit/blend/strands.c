/* Which parts of the links stay. A cut settles the strands on both its sides; strands that meet at a junction
 * where nothing is cut share their fate. The ribbons come first, since they say which smooth edges are cut. A
 * strand that must both stay and go shows that blends overlap. */
#include "kernel/edit/blend/blender.h"

/* Of the size: the most that an edge's gap adds to what is near. */
#define NEAR_GAP_FRACTION 0.05

static int compare_cuts(const void *first, const void *second)
{
    const link_cut *a = first, *b = second;
    return a->t != b->t ? COMPARE(a->t, b->t) : COMPARE(a->junction, b->junction);
}

static bool is_old(const blender *b, uint32_t link)
{
    return link < b->old->edges.count;
}

double strand_reach(const blender *b, uint32_t link)
{
    return b->near + (is_old(b, link)
                          ? lesser(2 * b->old->edges.items[link].tolerance, NEAR_GAP_FRACTION * b->size)
                          : 0);
}

static bool is_tiny(const blender *b, uint32_t link, curve_span span)
{
    if (!span.curve)
        return true;
    vec3 middle = span_point(span, 0.5);
    return v3_distance(span_point(span, 0), middle) + v3_distance(middle, span_point(span, 1)) <=
           strand_reach(b, link);
}

/* Cuts at one place are one cut, or none if they keep opposite sides. They come out in the link's direction.
 */
static void order_cuts(blender *b, uint32_t index, const curve *path)
{
    blend_link *link = &b->links.items[index];
    double sign = link->span.from <= link->span.to ? 1 : -1;
    link_cut *cuts = link->cuts.items;
    for (uint32_t i = 0; i < link->cuts.count; i++)
        cuts[i].t *= sign;
    SORT(link->cuts, compare_cuts);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < link->cuts.count; i++) {
        cuts[i].t *= sign;
        if (!kept || !is_tiny(b, index, (curve_span){path, cuts[kept - 1].t, cuts[i].t})) {
            cuts[kept++] = cuts[i];
            continue;
        }
        sets_unite(&b->same_junctions, cuts[kept - 1].junction, cuts[i].junction, false);
        kept -= cuts[kept - 1].keeps_later != cuts[i].keeps_later;
    }
    link->cuts.count = kept;
}

static bool add_strands(blender *b, uint32_t index, strand_array *strands)
{
    blend_link *link = &b->links.items[index];
    const curve *path = link->longer.curve ? link->longer.curve : link->span.curve;
    order_cuts(b, index, path);
    for (uint32_t i = 0; i <= link->cuts.count; i++) {
        const link_cut *before = i ? &link->cuts.items[i - 1] : NULL,
                       *after = i < link->cuts.count ? &link->cuts.items[i] : NULL;
        strand part = {index,
                       {path, before ? before->t : link->span.from, after ? after->t : link->span.to},
                       {before ? before->junction : link->ends[0], after ? after->junction : link->ends[1]},
                       {before != NULL, after != NULL},
                       before  ? (before->keeps_later ? KEPT : DROPPED)
                       : after ? (after->keeps_later ? DROPPED : KEPT)
                               : link->fate};
        bool is_backward = (part.span.to - part.span.from) * (link->span.to - link->span.from) < 0;
        if ((before && after && before->keeps_later == after->keeps_later) ||
            (part.fate == KEPT && (link->fate == DROPPED || (is_backward && !is_tiny(b, index, part.span)))))
            return blend_overlaps(b, link->owner, b->junctions.items[part.ends[!before]].point);
        PUSH(b->work->scratch, *strands, part);
    }
    return true;
}

static bool share_fate(blender *b, fate *fates, uint32_t root, const strand *part, fate state, vec3 point)
{
    if (state != UNDECIDED && fates[root] != UNDECIDED && fates[root] != state)
        return blend_overlaps(b, b->links.items[part->link].owner, point);
    fates[root] = state == UNDECIDED ? fates[root] : state;
    return true;
}

/* A blended edge takes its vertices with it, unless a ribbon is pinched there. What nothing settles, stays.
 */
static bool spread_fates(blender *b, strand *strands, uint32_t count)
{
    arena *scratch = b->work->scratch;
    disjoint_sets groups = sets_make(scratch, b->junctions.count);
    fate *fates = NEW_ZEROED(scratch, fate, b->junctions.count);
    for (const strand *part = strands; part < strands + count; part++)
        if (part->fate == UNDECIDED)
            sets_unite(&groups, part->ends[0], part->ends[1], false);
    for (const strand *part = strands; part < strands + count; part++) {
        for (int end = 0; end < 2; end++) {
            const junction *at = &b->junctions.items[part->ends[end]];
            uint32_t root = sets_find(&groups, part->ends[end]);
            bool is_pinch = b->links.items[part->link].fate == DROPPED && at->fate == KEPT;
            if (!part->is_cut[end] && !is_pinch &&
                !(share_fate(b, fates, root, part, at->fate, at->point) &&
                  share_fate(b, fates, root, part, part->fate, at->point)))
                return false;
        }
    }
    for (strand *part = strands; part < strands + count; part++)
        if (part->fate == UNDECIDED)
            part->fate = fates[sets_find(&groups, part->ends[0])] == DROPPED ? DROPPED : KEPT;
    return true;
}

/* Adds the strands of a range of links that stay. One of no length makes its ends one. */
static bool settle_links(blender *b, uint32_t first, uint32_t end, strand_array *kept)
{
    strand_array strands = {0};
    for (uint32_t i = first; i < end; i++)
        if (!add_strands(b, i, &strands))
            return false;
    if (!spread_fates(b, strands.items, strands.count))
        return false;
    for (const strand *part = strands.items; part < strands.items + strands.count; part++) {
        bool is_whole_edge = is_old(b, part->link) && !part->is_cut[0] && !part->is_cut[1];
        if (!is_whole_edge && is_tiny(b, part->link, part->span)) {
            if (part->fate == KEPT || (!is_old(b, part->link) && (part->is_cut[0] || part->is_cut[1])))
                sets_unite(&b->same_junctions, part->ends[0], part->ends[1], false);
        } else if (part->fate == KEPT) {
            PUSH(b->work->scratch, *kept, *part);
        } else if (is_whole_edge && part->span.curve && b->choice->roles.items[part->link] < EDGE_BLENDED) {
            PUSH(b->work->scratch, b->dropped_edges, part->link);
        }
    }
    return true;
}

bool find_strands(blender *b, strand_array *kept)
{
    if (!settle_links(b, b->old->edges.count, b->links.count, kept))
        return false;
    bool *stays = NEW_ZEROED(b->work->scratch, bool, b->junctions.count);
    for (uint32_t i = 0; i < 2 * kept->count; i++)
        stays[sets_find(&b->same_junctions, kept->items[i / 2].ends[i % 2])] = true;
    for (const pending_cut *cut = b->pending.items; cut < b->pending.items + b->pending.count; cut++)
        if (stays[sets_find(&b->same_junctions, cut->junction)])
            cut_half_edge(b, cut->half, cut->junction, cut->keeps_following);
    if (!settle_links(b, 0, b->old->edges.count, kept))
        return false;
    split_coincident_strands(b, kept);
    for (uint32_t i = 0; i < 2 * kept->count; i++)
        kept->items[i / 2].ends[i % 2] = sets_find(&b->same_junctions, kept->items[i / 2].ends[i % 2]);
    return true;
}
