#include "kernel/edit/blend/face_sides.h"

#include "kernel/edit/extended_face.h"
#include "kernel/faces/contour.h"

/* Of the size: how far a new edge may lie from its face, besides the gaps that were there. */
#define ASTRAY_LINK_FRACTION 0.05

enum { TANGENCY_PLACES = 7, OLD_GAPS = 3 };

typedef struct side_finder {
    blender *b;
    strand_array *strands;
    face_side_array *sides;
} side_finder;

static void add_side(side_finder *all, uint32_t face_index, face_side side)
{
    const strand *part = &all->strands->items[side.strand];
    side.ends[0] = part->ends[side.reversed];
    side.ends[1] = part->ends[!side.reversed];
    PUSH(all->b->work->scratch, all->sides[face_index], side);
}

static void list_sides(side_finder *all)
{
    const blender *b = all->b;
    for (uint32_t i = 0; i < all->strands->count; i++) {
        uint32_t index = all->strands->items[i].link;
        const blend_link *link = &b->links.items[index];
        for (const link_use *use = link->uses.items; use < link->uses.items + link->uses.count; use++)
            add_side(all, use->face,
                     (face_side){i, use->is_left == b->faces.items[use->face].shape.reversed, .coedge = NONE,
                                 .use = use});
        if (index < b->old->edges.count)
            FOR_EACH_COEDGE_OF_EDGE (use, b->old, index)
                add_side(all, coedge_face(b->old, use),
                         (face_side){i, b->old->coedges.items[use].reversed, .coedge = use});
    }
}

static double widest_old_gap(const blender *b, uint32_t face_index)
{
    double gap = 0;
    if (face_index < b->old->faces.count)
        FOR_EACH_COEDGE_OF_FACE (use, b->old, face_index)
            gap = greater(gap, b->old->edges.items[half_edge(b->old, use)].tolerance);
    return gap;
}

static bool lies_on_face(blender *b, uint32_t face_index, curve_span span, double gap)
{
    surface_finder finder = {.support = footing_on(b, face_index).patch->surface,
                             .scratch = b->work->scratch};
    for (int i = 1; i < 4; i++)
        if (surface_nearest(&finder, span_point(span, i / 4.0)).distance > 2 * (b->near + gap))
            return false;
    return true;
}

/* Where a face's boundary stops at a junction, adds the new strand from there that lies on it. */
static void continue_wall(side_finder *all, uint32_t face_index, uint32_t at)
{
    face_side_array sides = all->sides[face_index];
    for (uint32_t i = 0; i < sides.count; i++)
        if (sides.items[i].ends[0] == at)
            return;
    for (uint32_t i = 0; i < all->strands->count; i++) {
        const strand *part = &all->strands->items[i];
        bool is_free = part->link >= all->b->old->edges.count && (part->ends[0] == at || part->ends[1] == at);
        for (uint32_t k = 0; k < sides.count && is_free; k++)
            is_free = sides.items[k].strand != i;
        if (is_free && lies_on_face(all->b, face_index, part->span, widest_old_gap(all->b, face_index))) {
            add_side(all, face_index,
                     (face_side){
                         i, part->ends[0] != at, .coedge = NONE,
                         .use = COPY_ARRAY(all->b->work->scratch, link_use, &(link_use){.face = NONE}, 1)});
            return;
        }
    }
}

/* An inner wall is cut where the outside is, but no ribbon knows of it. It is closed by the links that lie on
 * it. */
static void close_walls(side_finder *all)
{
    const body *old = all->b->old;
    for (uint32_t i = 0; i < old->coedges.count; i++) {
        uint32_t wall = coedge_face(old, i);
        if (!edge_is_non_manifold(old, half_edge(old, i)) ||
            !all->b->links.items[half_edge(old, i)].cuts.count)
            continue;
        for (uint32_t k = 0; k < all->sides[wall].count; k++)
            continue_wall(all, wall, all->sides[wall].items[k].ends[1]);
    }
}

static curve_span side_span(const side_finder *all, const face_side *side)
{
    curve_span span = all->strands->items[side->strand].span;
    return side->reversed ? span_reversed(span) : span;
}

static bool lie_on_each_other(const side_finder *all, const face_side *first, const face_side *second)
{
    curve_span one = side_span(all, first), other = side_span(all, second);
    for (int i = 1; i < 4; i++)
        if (!one.curve || !other.curve ||
            distance_to_span(all->b->work->scratch, other, span_point(one, i / 4.0)) >
                strand_reach(all->b, all->strands->items[first->strand].link) +
                    strand_reach(all->b, all->strands->items[second->strand].link))
            return false;
    return true;
}

static void drop_coincident_sides(side_finder *all, face_side_array *sides, disjoint_sets *same_strands)
{
    for (face_side *a = sides->items, *end = a + sides->count; a < end; a++) {
        for (face_side *other = sides->items; other < end && a->use && !a->is_taken; other++) {
            if (other->strand != a->strand && !other->is_taken && a->ends[0] == other->ends[1] &&
                a->ends[1] == other->ends[0] && lie_on_each_other(all, a, other)) {
                sets_unite(same_strands, a->strand, other->strand, a->reversed == other->reversed);
                a->is_taken = other->is_taken = true;
            }
        }
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < sides->count; i++)
        if (!sides->items[i].is_taken)
            sides->items[kept++] = sides->items[i];
    sides->count = kept;
}

static vec2 seed_at(const link_use *use, double t)
{
    const trim_sample *at = use->seeds;
    if (use->seed_count == 1)
        return at->uv;
    while (at + 2 < use->seeds + use->seed_count && at[1].t <= t)
        at++;
    return v2_lerp(at->uv, at[1].uv, (t - at->t) / (at[1].t - at->t));
}

/* What is left of the face's own account of an old edge; false if the edge has grown. */
static bool cut_old_trim(job *work, const side_finder *all, face_side *side)
{
    const body *old = all->b->old;
    const strand *part = &all->strands->items[side->strand];
    const surface *support = old->faces.items[coedge_face(old, side->coedge)].surface;
    curve_span span = side_span(all, side), whole = old->edges.items[part->link].span;
    side->trim = old->coedges.items[side->coedge].trim;
    for (int end = 0; end < 2; end++) {
        double t = end ? span.to : span.from;
        if (!part->is_cut[end ^ side->reversed])
            continue;
        if ((t - whole.from) * (whole.to - t) < 0)
            return false;
        t = side->trim.curve == whole.curve && side->coedge == old->edges.items[part->link].coedge
                ? t
                : trim_nearest(&side->trim, curve_point(span.curve, t)).t;
        if (!((t - trim_end(&side->trim, 0)->t) * (trim_end(&side->trim, 1)->t - t) > 0))
            return false;
        trim rest = trim_split(work->keep, &side->trim, support, t);
        side->trim = end ? side->trim : rest;
    }
    return true;
}

static void trim_sides(job *work, void *data, uint32_t index)
{
    const side_finder *all = data;
    const blender *b = all->b;
    const blend_face *owner = &b->faces.items[index];
    face_builder builder = {.work = work, .size = b->size};
    for (face_side *side = all->sides[index].items; side < all->sides[index].items + all->sides[index].count;
         side++) {
        if (!side->use && cut_old_trim(work, all, side))
            continue;
        if (!builder.support) {
            builder.support = owner->patch->surface;
            builder.poles = surface_poles(work->scratch, builder.support);
            builder.finder = (surface_finder){.support = builder.support, .scratch = work->scratch};
        }
        curve_span span = side_span(all, side);
        bool has_seed = !side->use || side->use->seed_count;
        vec2 seed = !has_seed   ? v2(0, 0)
                    : side->use ? seed_at(side->use, (span.from + span.to) / 2)
                                : half_parameters(b->old, side->coedge, span_point(span, 0.5));
        side->trim = project_curve(&builder, span, has_seed ? &seed : NULL, has_seed);
        side->trim.samples = COPY_ARRAY(work->keep, trim_sample, side->trim.samples, side->trim.count);
    }
}

/* Compares the face's normals along a new side with those of the face that came to the strand first. */
static bool check_side(side_finder *all, uint32_t face_index, const face_side *side, vec3 *normals)
{
    blender *b = all->b;
    const blend_link *link = &b->links.items[all->strands->items[side->strand].link];
    vec3 point = side->trim.samples[side->trim.count / 2].point;
    if (!(side->trim.deviation <= ASTRAY_LINK_FRACTION * b->size + OLD_GAPS * widest_old_gap(b, face_index)))
        return blend_fails(b, link->owner, point, "a face cannot be extended as far as the blend needs");
    footing ground = footing_on(b, face_index);
    for (int i = 0; i < TANGENCY_PLACES && link->widest_angle > 0 && side->use->face == face_index; i++) {
        double fraction = (i + 0.5) / TANGENCY_PLACES;
        trim_sample at = trim_at(&side->trim, ground.patch->surface,
                                 lerp(trim_end(&side->trim, side->reversed)->t,
                                      trim_end(&side->trim, !side->reversed)->t, fraction));
        spot below = element_at(ground.patch, at.uv);
        vec3 normal = v3_scale(extended_normal(ground.patch, &below), ground.sign);
        double angle = v3_length(normals[i]) > 0 ? v3_angle(normals[i], normal) : 0;
        normals[i] = normal;
        if (!(angle <= link->widest_angle))
            return blend_fails(b, link->owner, at.point, "the blend would not be tangent to its neighbour");
        b->facts.worst_angle = greater(b->facts.worst_angle, angle / DEGREE);
        if (angle > BLEMISH_ANGLE)
            PUSH(b->work->scratch, b->blemishes, (blemish){at.point, angle, 0});
    }
    return true;
}

face_side_array *find_face_sides(blender *b, strand_array *strands, disjoint_sets *same_strands)
{
    arena *scratch = b->work->scratch;
    side_finder all = {b, strands, NEW_ZEROED(scratch, face_side_array, b->faces.count)};
    list_sides(&all);
    close_walls(&all);
    *same_strands = sets_make(scratch, strands->count);
    for (uint32_t i = 0; i < b->faces.count; i++) {
        drop_coincident_sides(&all, &all.sides[i], same_strands);
        for (const face_side *side = all.sides[i].items; side < all.sides[i].items + all.sides[i].count;
             side++)
            if (side->use || strands->items[side->strand].is_cut[0] || strands->items[side->strand].is_cut[1])
                footing_on(b, i);
    }
    job_for_each(b->work, b->faces.count, trim_sides, &all);
    vec3 *normals = NEW_ZEROED(scratch, vec3, (size_t)strands->count * TANGENCY_PLACES);
    for (uint32_t i = 0; i < b->faces.count; i++)
        for (const face_side *side = all.sides[i].items; side < all.sides[i].items + all.sides[i].count;
             side++)
            if (side->use && !check_side(&all, i, side, normals + (size_t)side->strand * TANGENCY_PLACES))
                return NULL;
    return all.sides;
}
