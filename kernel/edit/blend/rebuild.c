/* The blended body, from the sides that each face has left. They chain into loops at their junctions; (u,v)
 * tells the two sides of a seam apart. A face with no sides is consumed, and one with several outer loops has
 * fallen apart. */
#include <stdlib.h>

#include "kernel/edit/blend/face_sides.h"
#include "kernel/geometry/poles.h"
#include "kernel/topology/model.h"
#include "kernel/topology/rim.h"

/* Of a face's extent in (u,v): a jump at a pole that needs a side of its own; and room round a new face. */
#define POLE_SIDE_FRACTION 1e-4
#define FACE_ROOM_FRACTION 0.1

typedef struct cycle {
    face_side_array sides;
    double area;
    uint32_t outer; /* of a hole: the cycle round it */
} cycle;

typedef ARRAY(cycle) cycle_array;

typedef struct rebuilder {
    blender *b;
    strand_array strands;
    disjoint_sets same_strands;
    editor edit;
    uint32_t *edges; /* by strand: 1 + its edge, or 0 */
} rebuilder;

static double jump_between(box2 bounds, const face_side *before, const face_side *after)
{
    vec2 jump = v2_sub(trim_end(&after->trim, 0)->uv, trim_end(&before->trim, 1)->uv);
    return fabs(jump.u) / box2_extent(bounds, 0) + fabs(jump.v) / box2_extent(bounds, 1);
}

static void close_pole(rebuilder *r, const face *shape, cycle *boundary, const face_side *next)
{
    face_side last = LAST(boundary->sides);
    vec2 from = trim_end(&last.trim, 1)->uv, to = trim_end(&next->trim, 0)->uv;
    if (jump_between(shape->bounds, &last, next) < POLE_SIDE_FRACTION ||
        !is_at_pole(shape->surface, shape->bounds, v2_lerp(from, to, 0.5)))
        return;
    trim line = trim_line(r->b->work->keep, r->b->work->keep, shape->surface, from, to);
    line.is_degenerate = true;
    PUSH(r->b->work->scratch, boundary->sides,
         (face_side){NONE, .ends = {last.ends[1], last.ends[1]}, .trim = line});
}

/* The sides are in the order of their first junctions. */
static face_side *next_side(face_side_array sides, box2 bounds, const face_side *last, face_side *first)
{
    uint32_t low = 0;
    for (uint32_t high = sides.count; low < high;) {
        uint32_t middle = (low + high) / 2;
        low = sides.items[middle].ends[0] < last->ends[1] ? middle + 1 : low;
        high = sides.items[middle].ends[0] < last->ends[1] ? high : middle;
    }
    face_side *best = NULL;
    for (face_side *side = sides.items + low;
         side < sides.items + sides.count && side->ends[0] == last->ends[1]; side++)
        if ((!side->is_taken || side == first) &&
            (!best ||
             (side->trim.is_degenerate && !side->is_taken
                  ? jump_between(bounds, last, side) <= jump_between(bounds, last, best) + POLE_SIDE_FRACTION
                  : jump_between(bounds, last, side) <
                        jump_between(bounds, last, best) - POLE_SIDE_FRACTION)))
            best = side;
    return best;
}

static int compare_starts(const void *first, const void *second)
{
    const face_side *a = first, *b = second;
    return a->ends[0] != b->ends[0] ? COMPARE(a->ends[0], b->ends[0])
           : a->strand != b->strand ? COMPARE(a->strand, b->strand)
                                    : COMPARE(a->reversed, b->reversed);
}

/* A thin lens between two curves needs more than their ends to show which way it runs. */
static double cycle_area(arena *scratch, const surface *support, const cycle *boundary)
{
    double area = 0;
    vec2 origin = boundary->sides.items->trim.samples->uv, last = v2(0, 0);
    for (const face_side *side = boundary->sides.items; side < boundary->sides.items + boundary->sides.count;
         side++) {
        trim path = side->trim;
        for (int i = 0; i < 2 && boundary->sides.count < 4 && !path.is_degenerate; i++)
            trim_refine(scratch, &path, support);
        for (uint32_t i = 0; i < path.count; i++) {
            vec2 at = v2_sub(path.samples[i].uv, origin);
            area += v2_cross(last, at) / 2;
            last = at;
        }
    }
    return area;
}

static bool trace_loops(rebuilder *r, uint32_t index, const face *shape, face_side_array sides,
                        cycle_array *cycles)
{
    blender *b = r->b;
    SORT(sides, compare_starts);
    for (face_side *first = sides.items; first < sides.items + sides.count; first++) {
        if (first->is_taken)
            continue;
        cycle boundary = {.outer = NONE};
        for (face_side *side = first; !side->is_taken;) {
            side->is_taken = true;
            PUSH(b->work->scratch, boundary.sides, *side);
            if (!(side = next_side(sides, shape->bounds, side, first)))
                return blend_fails(b, b->faces.items[index].owner,
                                   trim_end(&LAST(boundary.sides).trim, 1)->point,
                                   "the boundary of a face would not close");
            close_pole(r, shape, &boundary, side);
        }
        boundary.area = cycle_area(b->work->scratch, shape->surface, &boundary);
        PUSH(b->work->scratch, *cycles, boundary);
    }
    return true;
}

static rim_array cycle_rims(arena *scratch, const surface *support, const cycle *boundary)
{
    rim_array rims = {0};
    const face_side *sides = boundary->sides.items;
    for (uint32_t i = 0; i < boundary->sides.count; i++)
        PUSH(scratch, rims,
             rim_make(scratch, support, &sides[i].trim, &sides[(i + 1) % boundary->sides.count].trim));
    return rims;
}

static bool nest_holes(rebuilder *r, const face *shape, cycle_array cycles)
{
    for (uint32_t i = 0; i < cycles.count && cycles.count > 1; i++) {
        if (!(cycles.items[i].area > 0))
            continue;
        rim_array rims = cycle_rims(r->b->work->scratch, shape->surface, &cycles.items[i]);
        for (cycle *hole = cycles.items; hole < cycles.items + cycles.count; hole++) {
            const trim *path = &hole->sides.items->trim;
            if (hole->area < 0 &&
                (hole->outer == NONE || cycles.items[i].area < cycles.items[hole->outer].area) &&
                rims_contain(shape->surface, &rims,
                             trim_at(path, shape->surface,
                                     lerp(trim_end(path, 0)->t, trim_end(path, 1)->t, TESTED_FRACTION))
                                 .uv))
                hole->outer = i;
        }
    }
    for (const cycle *hole = cycles.items; hole < cycles.items + cycles.count; hole++) {
        if (!(hole->area > 0) && hole->outer == NONE)
            return blend_overlaps(r->b, NONE, hole->sides.items->trim.samples->point);
    }
    return true;
}

static uint32_t edge_of_side(rebuilder *r, const face_side *side)
{
    const blender *b = r->b;
    if (side->strand == NONE)
        return editor_add_edge(&r->edit, (edge){.vertices = {side->ends[0], side->ends[0]}});
    uint32_t root = sets_find(&r->same_strands, side->strand);
    const strand *part = &r->strands.items[root];
    if (!r->edges[root]) {
        edge line = part->link < b->old->edges.count ? b->old->edges.items[part->link] : (edge){0};
        line.span = part->span;
        line.vertices[0] = part->ends[0];
        line.vertices[1] = part->ends[1];
        r->edges[root] = 1 + editor_add_edge(&r->edit, line);
    }
    return r->edges[root] - 1;
}

static void plan_cycle(rebuilder *r, const cycle *boundary, coedge_plan_array *plans)
{
    for (const face_side *side = boundary->sides.items; side < boundary->sides.items + boundary->sides.count;
         side++)
        PUSH(r->b->work->scratch, *plans,
             (coedge_plan){side->trim, edge_of_side(r, side),
                           side->strand != NONE &&
                               side->reversed != sets_is_flipped(&r->same_strands, side->strand),
                           side == boundary->sides.items});
}

/* An old face keeps its surface and bounds unless it has grown past them. */
static face fit_bounds(const blender *b, uint32_t index, face_side_array sides)
{
    const blend_face *owner = &b->faces.items[index];
    face shape = owner->shape;
    box2 box = box2_empty();
    for (const face_side *side = sides.items; side < sides.items + sides.count; side++)
        for (uint32_t i = 0; i < side->trim.count; i++)
            box = box2_with(box, side->trim.samples[i].uv);
    for (int axis = 0; axis < 2 && owner->patch; axis++) {
        double extent = box2_extent(box, axis), period = shape.surface->period.at[axis],
               slack = COINCIDENT_FRACTION * extent;
        double *low = &shape.bounds.low.at[axis], *high = &shape.bounds.high.at[axis];
        if (index < b->old->faces.count && box.low.at[axis] >= *low - slack &&
            box.high.at[axis] <= *high + slack)
            continue;
        if (period == 0 && (box.low.at[axis] < shape.surface->domain.low.at[axis] - slack ||
                            box.high.at[axis] > shape.surface->domain.high.at[axis] + slack))
            shape.surface = owner->patch->surface;
        double room = period > 0 ? clamp((period - extent) / 2, 0, FACE_ROOM_FRACTION * extent)
                                 : FACE_ROOM_FRACTION * extent;
        *low = lesser(greater(box.low.at[axis] - room,
                              greater(owner->patch->smooth.low.at[axis],
                                      period > 0 ? -INFINITY : shape.surface->domain.low.at[axis])),
                      box.low.at[axis]);
        *high = greater(lesser(box.high.at[axis] + room,
                               lesser(owner->patch->smooth.high.at[axis],
                                      period > 0 ? INFINITY : shape.surface->domain.high.at[axis])),
                        box.high.at[axis]);
    }
    return shape;
}

static bool is_untouched(const rebuilder *r, uint32_t index, face_side_array sides)
{
    if (index >= r->b->old->faces.count)
        return false;
    uint32_t count = 0;
    FOR_EACH_COEDGE_OF_FACE (use, r->b->old, index)
        count++;
    for (const face_side *side = sides.items; side < sides.items + sides.count; side++)
        if (side->use || r->strands.items[side->strand].is_cut[0] || r->strands.items[side->strand].is_cut[1])
            return false;
    return count == sides.count;
}

static int compare_coedges(const void *first, const void *second)
{
    return COMPARE(((const face_side *)first)->coedge, ((const face_side *)second)->coedge);
}

static void copy_face(rebuilder *r, uint32_t index, face_side_array sides)
{
    const body *old = r->b->old;
    coedge_plan_array plans = {0};
    SORT(sides, compare_coedges);
    FOR_EACH_COEDGE_OF_FACE (use, old, index) {
        face_side *side =
            bsearch(&(face_side){.coedge = use}, sides.items, sides.count, sizeof *side, compare_coedges);
        plan_cycle(r, &(cycle){.sides = {side, 1, 1}}, &plans);
        LAST(plans).begins_loop = old->loops.items[old->coedges.items[use].loop].coedge == use;
    }
    editor_add_face(&r->edit, old->faces.items[index], plans);
}

static bool rebuild_face(rebuilder *r, uint32_t index, face_side_array sides)
{
    if (is_untouched(r, index, sides)) {
        copy_face(r, index, sides);
        return true;
    }
    face shape = fit_bounds(r->b, index, sides);
    cycle_array cycles = {0};
    if (!trace_loops(r, index, &shape, sides, &cycles) || !nest_holes(r, &shape, cycles))
        return false;
    for (uint32_t i = 0; i < cycles.count; i++) {
        if (!(cycles.items[i].area > 0))
            continue;
        coedge_plan_array plans = {0};
        plan_cycle(r, &cycles.items[i], &plans);
        for (const cycle *hole = cycles.items; hole < cycles.items + cycles.count; hole++)
            if (hole->outer == i)
                plan_cycle(r, hole, &plans);
        editor_add_face(&r->edit, shape, plans);
        r->b->facts.new_faces += index >= r->b->old->faces.count;
    }
    return true;
}

static bool has_length(face_side_array sides)
{
    for (uint32_t i = 0; i < sides.count; i++)
        if (!sides.items[i].trim.is_degenerate)
            return true;
    return false;
}

/* Corners that meet may leave nothing of a ribbon, but then they lie side by side. */
static bool ribbon_remains(const blender *b, const ribbon *band, const face_side_array *sides)
{
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++)
        if (has_length(sides[part->face]))
            return true;
    return fabs(band->limits[1][0] - band->limits[0][0]) <= 2 * b->near &&
           fabs(band->limits[1][1] - band->limits[0][1]) <= 2 * b->near;
}

bool rebuild_faces(blender *b, strand_array strands, body *result)
{
    const body *old = b->old;
    rebuilder r = {b, strands, .edit = editor_begin(b->work, NULL)};
    const face_side_array *sides = find_face_sides(b, &r.strands, &r.same_strands);
    if (!sides)
        return false;
    r.edges = NEW_ZEROED(b->work->scratch, uint32_t, r.strands.count);
    for (uint32_t i = 0; i < b->junctions.count; i++)
        editor_add_vertex(&r.edit, i < old->vertices.count ? old->vertices.items[i]
                                                           : (vertex){.point = b->junctions.items[i].point});
    for (uint32_t i = 0; i < b->faces.count; i++)
        if (has_length(sides[i]) && !rebuild_face(&r, i, sides[i]))
            return false;
    for (const ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++)
        if (!ribbon_remains(b, band, sides))
            return blend_overlaps(b, ribbon_number(b, band),
                                  guide_at(&band->guide, band->guide.length / 2).point);
    for (const strand *part = r.strands.items; part < r.strands.items + r.strands.count; part++)
        if (part->link < old->edges.count && edge_is_wire(&old->edges.items[part->link]))
            editor_add_edge(&r.edit, old->edges.items[part->link]);
    *result = editor_finish(&r.edit);
    return true;
}
