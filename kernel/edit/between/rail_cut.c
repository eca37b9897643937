/* The rail is imprinted on its face from edge to edge, and the pieces that lie under the blend go. No piece
 * may lie on both sides of it. */
#include "kernel/edit/between/rail_cut.h"

#include "kernel/boolean/boolean.h"
#include "kernel/edit/extended_face.h"
#include "kernel/edit/parts.h"
#include "kernel/geometry/curvature.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/shells.h"

enum { RAIL_PROBES = 61, STEPS_ROUND_PIPE = 360, CLEAR_OF_BLEND_REACHES = 64 };

curve_span line_on_surface(arena *keep, const surface *support, vec2 from, vec2 to)
{
    curve_span span = {0};
    for (int axis = 0; axis < 2; axis++)
        if (from.at[!axis] == to.at[!axis])
            span = surface_isocurve(keep, support, axis, from, to.at[axis]);
    if (span.curve)
        return span;
    return curve_whole(
        curve_on_surface(keep, curve_line(keep, v3(from.u, from.v, 0), v3(to.u, to.v, 0)), support));
}

static bool rail_point(const rail_cut *rail, int probe, cross_section *at)
{
    const double *ends = rail->path->on_face[rail->side].ends;
    return course_section(rail->b, rail->path, lerp(ends[0], ends[1], (probe + 0.5) / RAIL_PROBES), at);
}

/* Whether a hole with free edges holds all of a closed rail, as a clearance round a pipe may. */
static bool hole_holds_rail(const rail_cut *rail, const body *solid, uint32_t loop_index)
{
    arena *scratch = rail->b->work->scratch;
    const loop *hole = &solid->loops.items[loop_index];
    face_region whole = face_region_make(scratch, solid, hole->face), holed = whole;
    holed.rims = (rim_array){0};
    uint32_t number = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, hole->face) {
        const coedge *c = &solid->coedges.items[use];
        if (c->loop == loop_index && !edge_is_free(solid, c->edge))
            return false;
        if (c->loop == loop_index || solid->loops.items[c->loop].is_outer)
            PUSH(scratch, holed.rims, whole.rims.items[number]);
        number++;
    }
    cross_section at;
    for (int i = 0; i < RAIL_PROBES; i++)
        if (!rail_point(rail, i, &at) ||
            region_classify(&holed, &(spot){.uv = at.uv[rail->side], at.points[rail->side]}, rail->near) !=
                OUTSIDE)
            return false;
    return true;
}

void fill_hole_round_rail(const rail_cut *rail, body *solid)
{
    job *work = rail->b->work;
    uint32_t index = index_of_id(solid, OF_FACE, rail->face_id), filled = NONE;
    face shape = solid->faces.items[index];
    for (uint32_t i = 1; i < shape.loop_count; i++)
        filled = hole_holds_rail(rail, solid, shape.first_loop + i) ? shape.first_loop + i : filled;
    if (filled == NONE)
        return;
    coedge_plan_array boundary = {0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const coedge *c = &solid->coedges.items[use];
        if (c->loop != filled)
            PUSH(work->scratch, boundary,
                 (coedge_plan){c->trim, c->edge, c->reversed, solid->loops.items[c->loop].coedge == use});
    }
    editor edit = editor_begin(work, solid);
    editor_add_face(&edit, shape, boundary);
    editor_remove_face(&edit, index);
    *solid = editor_finish(&edit);
    rail->b->facts.is_extended[rail->side] = true;
}

double place_on_rail(const rail_cut *rail, const body *solid, uint32_t use, vec3 *middle)
{
    const trim *border = &solid->coedges.items[use].trim;
    arena *scratch = rail->b->work->scratch;
    *middle = span_point(trim_span(border), TESTED_FRACTION);
    double t = curve_nearest(scratch, rail->span, *middle),
           reach = rail->near + solid->edges.items[solid->coedges.items[use].edge].tolerance;
    if (border->is_degenerate || v3_distance(curve_point(rail->span.curve, t), *middle) > reach ||
        distance_to_span(scratch, rail->span, span_point(trim_span(border), TESTED_FRACTION / 2)) > reach)
        return NAN;
    return lerp(rail->range.ends[0], rail->range.ends[1],
                (t - rail->span.from) / (rail->span.to - rail->span.from));
}

static bool lies_under_blend(const rail_cut *rail, const body *solid, uint32_t piece, bool *is_beside)
{
    bool is_under = false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, piece) {
        vec3 middle;
        cross_section at;
        double place = place_on_rail(rail, solid, use, &middle);
        if (isfinite(place) && course_section(rail->b, rail->path, place, &at))
            *(v3_dot(coedge_inward(solid, use, middle), way_under_blend(&at, rail->side)) > 0 ? &is_under
                                                                                              : is_beside) =
                true;
    }
    return is_under;
}

static bool require_divided(const rail_cut *rail, const body *solid, uint32_t piece, bool is_on_both_sides)
{
    face_region region = face_region_make(rail->b->work->scratch, solid, piece);
    cross_section at = {0};
    bool is_inside = false;
    for (int i = 0; i < RAIL_PROBES && !is_inside; i++)
        is_inside = rail_point(rail, i, &at) &&
                    region_classify(&region, &(spot){.uv = at.uv[rail->side], at.points[rail->side]},
                                    rail->near + region.tolerance) == INSIDE;
    if (!is_inside && !is_on_both_sides)
        return true;
    const place_range *on = &rail->path->on_face[rail->side];
    if (on->is_halted[0] || on->is_halted[1])
        course_section(rail->b, rail->path, on->ends[on->is_halted[1]], &at);
    return between_fails(rail->b, at.points[rail->side],
                         "a rail does not divide its face, which can therefore only be kept whole");
}

/* The ball may halt on the other surface's extension, beyond the blend. The cut then goes straight on in
 * (u,v).
 */
static void add_tail(editor *edit, const rail_cut *rail, int end, uint32_t from)
{
    const course *path = rail->path;
    const place_range *own = &path->on_face[rail->side], *other = &path->on_face[!rail->side];
    const element *patch = path->sides[rail->side].patch;
    cross_section at, before;
    double tip = rail->range.ends[end], beyond = (tip - other->ends[end]) * (end ? 1 : -1);
    if (!own->is_halted[end] || other->is_whole || !(beyond > CLEAR_OF_BLEND_REACHES * rail->near) ||
        !course_section(rail->b, path, tip, &at) || !course_section(rail->b, path, other->ends[end], &before))
        return;
    vec2 start = region_unwrap(path->outlines[rail->side], at.uv[rail->side]);
    vec2 heading = parameter_change(element_at(patch, start).by,
                                    v3_sub(at.points[rail->side], before.points[rail->side]));
    box2 box = path->outlines[rail->side]->patch.bounds;
    double reach = INFINITY;
    for (int axis = 0; axis < 2; axis++)
        reach = lesser(
            fabs(((heading.at[axis] > 0 ? box.high : box.low).at[axis] - start.at[axis]) / heading.at[axis]),
            reach);
    if (!(reach > 0 && isfinite(reach)))
        return;
    arena *keep = edit->work->keep;
    curve_span tail = span_in_space(
        keep, line_on_surface(keep, patch->surface, start, v2_lerp(start, v2_add(start, heading), reach)));
    uint32_t to = editor_add_vertex(edit, (vertex){.point = span_point(tail, 1)});
    editor_add_edge(edit, (edge){tail, {from, to}, .attributes = NEW(keep, attributes)});
}

/* A rail along a pipe does not divide it, so a second cut is made where the pipe comes lowest over the other
 * surface. Its steps start from the seam, so as to leave no sliver. */
static void add_second_cut(editor *edit, const rail_cut *rail)
{
    const element *whole = &rail->path->outlines[rail->side]->patch;
    const footing *own = &rail->path->sides[rail->side], *other = &rail->path->sides[!rail->side];
    int axis = whole->wraps[1];
    cross_section first, last, at;
    if (rail->range.is_whole || whole->wraps[0] == whole->wraps[1] || !rail_point(rail, 0, &first) ||
        !rail_point(rail, RAIL_PROBES - 1, &last) || !rail_point(rail, RAIL_PROBES / 2, &at) ||
        fabs(last.uv[rail->side].at[!axis] - first.uv[rail->side].at[!axis]) <
            box2_extent(whole->bounds, !axis) / 2)
        return;
    vec2 uv = at.uv[rail->side], seed = at.uv[!rail->side];
    double seam = own->patch->bounds.low.at[axis], lowest = INFINITY,
           step = copysign(whole->surface->period.at[axis] / STEPS_ROUND_PIPE,
                           v3_dot(element_at(whole, uv).by[axis], way_under_blend(&at, rail->side)));
    uv.at[axis] = seam + step * ceil((uv.at[axis] - seam) / step);
    for (int i = 0; i < STEPS_ROUND_PIPE; i++) {
        vec2 next = uv;
        next.at[axis] += step;
        vec3 point = element_at(own->patch, next).point;
        spot below = extended_foot(other->patch, point, seed);
        double height =
            other->sign * v3_dot(v3_sub(point, below.point), extended_normal(other->patch, &below));
        if (!(height < lowest))
            break;
        lowest = height;
        seed = below.uv;
        uv = next;
    }
    vec2 from = uv, to = uv;
    from.at[!axis] = whole->bounds.low.at[!axis];
    to.at[!axis] = whole->bounds.high.at[!axis];
    arena *keep = edit->work->keep;
    edge line = {span_in_space(keep, line_on_surface(keep, own->patch->surface, from, to)),
                 .attributes = NEW(keep, attributes)};
    for (int end = 0; end < 2; end++)
        line.vertices[end] = editor_add_vertex(edit, (vertex){.point = span_point(line.span, end)});
    editor_add_edge(edit, line);
}

static body knife_for_rail(job *work, const rail_cut *rail)
{
    editor edit = editor_begin(work, NULL);
    edge line = {rail->span, .attributes = NEW(work->keep, attributes)};
    for (int end = 0; end <= !rail->range.is_whole; end++)
        line.vertices[end] = editor_add_vertex(&edit, (vertex){.point = span_point(rail->span, end)});
    editor_add_edge(&edit, line);
    for (int end = 0; end < 2; end++)
        add_tail(&edit, rail, end, line.vertices[end]);
    add_second_cut(&edit, rail);
    body wire = editor_finish(&edit);
    body_leave_as_sheets(work->keep, &wire);
    return wire;
}

static bool is_on_knife(const rail_cut *rail, const body *knife, const edge *line)
{
    for (uint32_t i = 0; i < knife->edges.count; i++)
        if (distance_to_span(rail->b->work->scratch, knife->edges.items[i].span,
                             span_point(line->span, TESTED_FRACTION)) <= rail->near + line->tolerance)
            return true;
    return false;
}

/* A seam divides nothing, so what goes on one side of it goes on the other. */
static void spread_over_seams(const rail_cut *rail, const body *solid, const body *knife, uint32_t piece,
                              bool *is_under)
{
    is_under[piece] = true;
    FOR_EACH_COEDGE_OF_FACE (use, solid, piece) {
        const coedge *c = &solid->coedges.items[use];
        uint32_t next = coedge_face(solid, c->radial);
        if (!is_under[next] && solid->faces.items[next].identity.id == rail->face_id &&
            !c->trim.is_degenerate && !is_on_knife(rail, knife, &solid->edges.items[c->edge]))
            spread_over_seams(rail, solid, knife, next, is_under);
    }
}

bool trim_to_rail(const rail_cut *rail, body *solid)
{
    loose_blender *b = rail->b;
    job *work = b->work;
    body knife = knife_for_rail(work, rail);
    body_leave_as_sheets(work->keep, solid);
    *solid = combine_bodies(work, IK_BOOLEAN_IMPRINT, solid, &knife, b->tolerance + 2 * b->facts.deviation,
                            &b->flaw);
    if (b->flaw.what)
        return false;
    bool *is_under = NEW_ZEROED(work->scratch, bool, solid->faces.count),
         *is_beside = NEW_ZEROED(work->scratch, bool, solid->faces.count), has_kept = false;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (solid->faces.items[i].identity.id == rail->face_id &&
            lies_under_blend(rail, solid, i, &is_beside[i]))
            spread_over_seams(rail, solid, &knife, i, is_under);
    editor edit = editor_begin(work, solid);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        if (solid->faces.items[i].identity.id == rail->face_id &&
            !require_divided(rail, solid, i, is_under[i] && is_beside[i]))
            return false;
        if (is_under[i])
            editor_remove_face(&edit, i);
        has_kept |= is_beside[i];
    }
    *solid = editor_finish(&edit);
    return has_kept || between_fails(b, span_point(rail->span, 0.5), "nothing would be left of a face");
}
