/* The blend's face, and joining it to the other two. Each rail is imprinted on its face from edge to edge,
 * the pieces that lie under the blend go, and what is left is sewn to it. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/between/between.h"
#include "kernel/edit/check.h"
#include "kernel/edit/parts.h"
#include "kernel/faces/build_faces.h"
#include "kernel/geometry/curvature.h"
#include "kernel/heal/repair.h"
#include "kernel/topology/append.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/shells.h"

enum { JOINING_TOLERANCES = 8, OVERSHOOT_TOLERANCES = 64, RAIL_PROBES = 61 };

/* One rail on its face. */
typedef struct rail_cut {
    loose_blender *b;
    const course *path;
    int side;
    ik_id face_id; /* of all its pieces */
    place_range range;
    curve_span span;
    double near;
} rail_cut;

static curve_span line_on_surface(arena *keep, const surface *support, vec2 from, vec2 to)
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

static bool points_to_ball(const course *path, int side, const face *shape)
{
    return (path->sides[side].sign > 0) != shape->reversed;
}

/* So that its outside goes on from that of the first face. */
static bool is_blend_reversed(const loose_blender *b, const course *path, const sleeve *tube, double place)
{
    cross_section at;
    vec3 by[2];
    course_section(b, path, place, &at);
    surface_evaluate(tube->surface, sleeve_uv(tube, place, 0), by);
    vec3 along = v3_scale(by[tube->axis], tube->pace),
         across = v3_scale(by[!tube->axis], tube->rails[1] - tube->rails[0]);
    bool agrees = v3_dot(v3_cross(by[0], by[1]), v3_cross(along, across)) *
                      v3_dot(at.normals[0], v3_cross(at.ahead, way_under_blend(&at, 0))) >
                  0;
    return agrees != points_to_ball(path, 0, &b->grounds[0].body->faces.items[b->grounds[0].face]);
}

bool make_blend_face(loose_blender *b, const course *path, const sleeve *tube, body *made)
{
    job *work = b->work;
    place_range rails[] = {rail_range(b, path, 0), rail_range(b, path, 1)};
    vec2 corners[] = {sleeve_uv(tube, rails[0].ends[0], 0), sleeve_uv(tube, rails[0].ends[1], 0),
                      sleeve_uv(tube, rails[1].ends[1], 1), sleeve_uv(tube, rails[1].ends[0], 1)};
    loose_face blend = {tube->surface,
                        .reversed =
                            is_blend_reversed(b, path, tube, (rails[0].ends[0] + rails[0].ends[1]) / 2),
                        .attributes = b->grounds[0].body->faces.items[b->grounds[0].face].attributes,
                        .identity = {b->facts.face}};
    loose_loop outline = {.is_outer = true};
    box2 box = box2_empty();
    bool is_clockwise = v2_cross(v2_sub(corners[1], corners[0]), v2_sub(corners[3], corners[0])) < 0;
    for (int i = 0; i < 4; i++) {
        vec2 from = corners[is_clockwise ? 3 - i : i], to = corners[(is_clockwise ? 2 + 4 - i : i + 1) % 4];
        box = box2_with(box, from);
        PUSH(work->scratch, outline.in_space,
             (loose_edge){line_on_surface(work->keep, tube->surface, from, to), 0});
        PUSH(work->scratch, outline.in_parameters,
             curve_whole(curve_line(work->keep, v3(from.u, from.v, 0), v3(to.u, to.v, 0))));
    }
    b->facts.is_closed = blend.bounded_by_range = rails[0].is_whole;
    blend.loops_are_directed = true;
    if (blend.bounded_by_range)
        blend.surface = surface_with_range(work->keep, tube->surface, box);
    else
        PUSH(work->scratch, blend.loops, outline);
    loose_body faces = {.result = made, .is_quiet = true};
    PUSH(work->scratch, faces.faces, blend);
    if (build_faces(work, &faces, 1) || made->faces.count != 1)
        return between_fails(b, surface_point(tube->surface, corners[0]), "the blend's face cannot be built");
    return true;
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
            region_classify(&holed, &(spot){at.uv[rail->side], at.points[rail->side]}, rail->near) != OUTSIDE)
            return false;
    return true;
}

static void fill_hole_round_rail(const rail_cut *rail, body *solid)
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

/* Gives the middle of a coedge, and its place if it runs along the rail; or else NaN. */
static double place_on_rail(const rail_cut *rail, const body *solid, uint32_t use, vec3 *middle)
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
                    region_classify(&region, &(spot){at.uv[rail->side], at.points[rail->side]},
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
    if (!own->is_halted[end] || other->is_whole || !(beyond > OVERSHOOT_TOLERANCES * rail->near) ||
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

static body wire_of_rail(job *work, const rail_cut *rail)
{
    editor edit = editor_begin(work, NULL);
    edge line = {rail->span, .attributes = NEW(work->keep, attributes)};
    for (int end = 0; end <= !rail->range.is_whole; end++)
        line.vertices[end] = editor_add_vertex(&edit, (vertex){.point = span_point(rail->span, end)});
    editor_add_edge(&edit, line);
    for (int end = 0; end < 2; end++)
        add_tail(&edit, rail, end, line.vertices[end]);
    body wire = editor_finish(&edit);
    body_leave_as_sheets(work->keep, &wire);
    return wire;
}

static bool trim_to_rail(const rail_cut *rail, body *solid)
{
    loose_blender *b = rail->b;
    job *work = b->work;
    body knife = wire_of_rail(work, rail);
    body_leave_as_sheets(work->keep, solid);
    *solid = combine_bodies(work, IK_BOOLEAN_IMPRINT, solid, &knife, b->tolerance + 2 * b->facts.deviation,
                            &b->flaw);
    if (b->flaw.what)
        return false;
    editor edit = editor_begin(work, solid);
    bool has_kept = false;
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        if (solid->faces.items[i].identity.id != rail->face_id)
            continue;
        bool is_beside = false, is_under = lies_under_blend(rail, solid, i, &is_beside);
        if (!require_divided(rail, solid, i, is_under && is_beside))
            return false;
        if (is_under)
            editor_remove_face(&edit, i);
        has_kept |= is_beside;
    }
    *solid = editor_finish(&edit);
    return has_kept || between_fails(b, span_point(rail->span, 0.5), "nothing would be left of a face");
}

/* The blend must share every edge of the face that lies along it. */
static bool require_sewn(const rail_cut *rail, const body *solid)
{
    loose_blender *b = rail->b;
    face_region blend = face_region_make(b->work->scratch, solid, index_of_id(solid, OF_FACE, b->facts.face));
    bool is_joined = false;
    vec3 middle = span_point(rail->span, 0.5);
    for (uint32_t use = 0; use < solid->coedges.count; use++) {
        if (solid->faces.items[coedge_face(solid, use)].identity.id != rail->face_id ||
            !isfinite(place_on_rail(rail, solid, use, &middle)))
            continue;
        bool is_shared =
            solid->faces.items[coedge_face(solid, solid->coedges.items[use].radial)].identity.id ==
            b->facts.face;
        if (!is_shared && region_locate(&blend, middle, rail->near, &(spot){0}) != OUTSIDE)
            return between_fails(b, middle, "the blend cannot be sewn to a face");
        is_joined |= is_shared;
    }
    return is_joined || between_fails(b, middle, "the blend would not meet a face");
}

/* Other faces of the parts are as they were, and may cross each other as loose faces do. */
static bool check_three_faces(loose_blender *b, const rail_cut rails[2], const body *solid)
{
    editor edit = editor_begin(b->work, solid);
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        ik_id id = solid->faces.items[i].identity.id;
        if (id != b->facts.face && id != rails[0].face_id && id != rails[1].face_id)
            editor_remove_face(&edit, i);
    }
    body three = editor_finish(&edit);
    check_validity(b->work->scratch, solid, &b->flaw);
    checked_body(b->work, &three, (expectation){.detail = b->radius}, &b->flaw);
    return !b->flaw.what;
}

static rail_cut begin_cut(loose_blender *b, const course *path, const sleeve *tube, int side)
{
    const ground *base = &b->grounds[side];
    place_range range = widened_range(b, path, path->on_face[side], OVERSHOOT_TOLERANCES * b->tolerance);
    if (range.is_whole)
        range = sleeve_range(b, path);
    return (rail_cut){b,
                      path,
                      side,
                      base->body->faces.items[base->face].identity.id,
                      range,
                      line_on_surface(b->work->keep, tube->surface, sleeve_uv(tube, range.ends[0], side),
                                      sleeve_uv(tube, range.ends[1], side)),
                      JOINING_TOLERANCES * b->tolerance};
}

place_range sleeve_range(const loose_blender *b, const course *path)
{
    place_range range = joined_ranges(path, rail_range(b, path, 0), rail_range(b, path, 1));
    for (int side = 0; side < 2 && !b->asked->keeps_faces; side++)
        range = joined_ranges(
            path, range, widened_range(b, path, path->on_face[side], OVERSHOOT_TOLERANCES * b->tolerance));
    return range;
}

bool join_blend(loose_blender *b, const course *path, const sleeve *tube, const body *blend, body *both)
{
    job *work = b->work;
    rail_cut rails[] = {begin_cut(b, path, tube, 0), begin_cut(b, path, tube, 1)};
    body solid = *both;
    for (int side = 0; side < 2; side++) {
        ground base = b->grounds[side];
        base.body = &solid;
        base.face = index_of_id(&solid, OF_FACE, rails[side].face_id);
        uint32_t use = path->grown_sides[side] == NONE ? NONE : side_facing_rail(&base, path, side);
        if (use != NONE)
            solid = grown_to_rail(work, &solid, use, &base, path, side);
        fill_hole_round_rail(&rails[side], &solid);
        if (!trim_to_rail(&rails[side], &solid))
            return false;
    }
    transform unmoved = transform_identity();
    body all = {0};
    body_append(work, &all, &solid, &unmoved);
    body_append(work, &all, blend, &unmoved);
    for (uint32_t i = 0; i < all.faces.count; i++)
        all.faces.items[i].group = 0;
    ik_heal_options sewing = {.size = sizeof sewing, .tolerance = rails[0].near};
    repairer repair = repairer_for(work, &all, &sewing, 1);
    sew_edges(&repair, &all);
    if (!require_sewn(&rails[0], &all) || !require_sewn(&rails[1], &all) ||
        !check_three_faces(b, rails, &all))
        return false;
    *both = all;
    return true;
}
