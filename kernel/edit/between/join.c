/* The blend's face, and sewing it to the other two once they are trimmed. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/between/rail_cut.h"
#include "kernel/edit/check.h"
#include "kernel/edit/parts.h"
#include "kernel/faces/build_faces.h"
#include "kernel/heal/repair.h"
#include "kernel/topology/append.h"
#include "kernel/topology/editor.h"

enum { JOINING_TOLERANCES = 8, OVERSHOOT_TOLERANCES = 64 };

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
                        .identity = {.id = b->facts.face}};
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
