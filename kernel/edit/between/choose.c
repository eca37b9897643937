/* Finds every course that the asked sides allow, and takes the best. A ball on one side of a face leaves the
 * part of the other face that lies on that side, which tells what a course would keep without trimming. */
#include "kernel/edit/between/between.h"
#include "kernel/edit/extended_face.h"
#include "kernel/geometry/curvature.h"
#include "kernel/query/surface_intersection.h"

/* Merits. Keeping all of both faces has 1. Shares that differ by less than the last are equal. */
#define KEPT_POINT_MERIT 2.0
#define GROWTH_DEMERIT 0.01
#define FRONT_MERIT 0.002
#define TIE_MERIT 0.001

enum { SHARE_LATTICE = 16, SHORTEST_BLEND_TOLERANCES = 100 };

typedef struct course_search {
    loose_blender *b;
    element offsets[2];
    footing sides[2];
    double side_merit, best_merit;
    course *best;
    bool has_spine, is_parallel;
    vec3 spine_point;
} course_search;

static element offset_patch(arena *memory, const ground *base, double distance)
{
    const surface *offset = surface_offset(memory, base->patch.surface, distance);
    box2 bounds = base->reach, smooth = base->patch.smooth, domain = whole_surface(offset).smooth;
    smooth = (box2){box2_clamp(domain, smooth.low), box2_clamp(domain, smooth.high)};
    bounds = (box2){box2_clamp(smooth, bounds.low), box2_clamp(smooth, bounds.high)};
    return box2_extent(bounds, 0) > 0 && box2_extent(bounds, 1) > 0
               ? element_of_surface(memory, offset, bounds, smooth)
               : (element){0};
}

/* Over a face's surface, along its normal. */
static double height_over(const ground *base, vec3 point)
{
    spot below = {.uv = v2_lerp(base->patch.bounds.low, base->patch.bounds.high, 0.5)};
    element_locate(&base->outline.patch, point, INFINITY, &below);
    below = extended_foot(&base->patch, point, below.uv);
    return v3_dot(v3_sub(point, below.point), extended_normal(&base->patch, &below));
}

/* The share of a face's area that lies where the other surface's normal points. */
static double share_above(const loose_blender *b, int side)
{
    const ground *base = &b->grounds[side];
    face_region region = face_region_make(b->work->scratch, base->body, base->face);
    box2 box = base->patch.bounds;
    double areas[2] = {0, 0};
    for (int row = 0; row < SHARE_LATTICE; row++) {
        for (int column = 0; column < SHARE_LATTICE; column++) {
            vec2 uv = v2(lerp(box.low.u, box.high.u, (column + 0.5) / SHARE_LATTICE),
                         lerp(box.low.v, box.high.v, (row + 0.5) / SHARE_LATTICE));
            spot at = element_at(&base->patch, uv);
            if (region_contains(&region, uv))
                areas[height_over(&b->grounds[!side], at.point) > 0] +=
                    v3_length(v3_cross(at.by[0], at.by[1]));
        }
    }
    return areas[0] + areas[1] > 0 ? areas[1] / (areas[0] + areas[1]) : 0.5;
}

static vec3 point_of(const double xyz[3])
{
    return v3(xyz[0], xyz[1], xyz[2]);
}

static ik_ball_side side_of_sign(const ground *base, double sign)
{
    return (sign > 0) != base->body->faces.items[base->face].reversed ? IK_BALL_IN_FRONT : IK_BALL_BEHIND;
}

static double merit_of_sides(const loose_blender *b, const footing sides[2], const double shares[2])
{
    double merit = 0;
    for (int side = 0; side < 2; side++) {
        const double *kept = b->asked->kept_points[side];
        double sign = sides[!side].sign;
        merit += (sign > 0 ? shares[side] : 1 - shares[side]) / 2;
        if (kept && sign * height_over(&b->grounds[!side], point_of(kept)) > b->tolerance)
            merit += KEPT_POINT_MERIT;
        if (side_of_sign(&b->grounds[side], sides[side].sign) == IK_BALL_IN_FRONT)
            merit += FRONT_MERIT;
    }
    return merit;
}

/* From the part of the spine over which both rails are on their faces. */
static double distance_to_course(const loose_blender *b, const course *path, vec3 point)
{
    const place_range *on = path->on_face;
    double from = greater(on[0].ends[0], on[1].ends[0]), to = lesser(on[0].ends[1], on[1].ends[1]),
           least = INFINITY;
    vec3 last = v3(NAN, NAN, NAN);
    for (int i = 0; i <= 4 * SHARE_LATTICE; i++) {
        cross_section at;
        if (!course_section(b, path, lerp(from, to, i / (4.0 * SHARE_LATTICE)), &at))
            continue;
        vec3 centre = section_centre(&at, 1);
        least = lesser(segment_distance2(v3_is_finite(last) ? last : centre, centre, point), least);
        last = centre;
    }
    return sqrt(least);
}

/* A blend may bridge a hole, but not lie all in one. A hole round a closed rail shrinks to it. */
static bool stands_on_face(const loose_blender *b, const course *path, int side)
{
    const ground *base = &b->grounds[side];
    const place_range *on = path->on_face;
    if (base->body->faces.items[base->face].loop_count == 1 || path->grown_sides[side] != NONE ||
        (on[0].is_whole && on[1].is_whole))
        return true;
    face_region region = face_region_make(b->work->scratch, base->body, base->face);
    double from = greater(on[0].ends[0], on[1].ends[0]), to = lesser(on[0].ends[1], on[1].ends[1]);
    for (int i = 0; i < 4 * SHARE_LATTICE; i++) {
        cross_section at;
        if (course_section(b, path, lerp(from, to, (i + 0.5) / (4 * SHARE_LATTICE)), &at) &&
            region_classify(&region, &(spot){.uv = at.uv[side], at.points[side]}, b->tolerance) != OUTSIDE)
            return true;
    }
    return false;
}

static void weigh_course(course_search *s, const course *path, double overlap)
{
    const loose_blender *b = s->b;
    const ik_between_options *asked = b->asked;
    double merit =
        s->side_merit - GROWTH_DEMERIT * ((path->grown_sides[0] != NONE) + (path->grown_sides[1] != NONE));
    double remoteness = asked->kept_points[0] || asked->kept_points[1] ? 0 : b->size / overlap;
    for (int side = 0; side < 2; side++)
        if (asked->kept_points[side])
            remoteness += distance_to_course(b, path, point_of(asked->kept_points[side])) / b->size;
    merit += TIE_MERIT / (1 + remoteness);
    if (asked->near_point)
        merit =
            COINCIDENT_FRACTION * merit - distance_to_course(b, path, point_of(asked->near_point)) / b->size;
    if (merit > s->best_merit) {
        s->best_merit = merit;
        *s->best = *path;
    }
}

static place_range_array ranges_with_growth(const loose_blender *b, course *path, int side)
{
    const ground *base = &b->grounds[side];
    place_range_array ranges = ranges_on_face(b, path, side);
    path->grown_sides[side] = ranges.count ? NONE : side_facing_rail(base, path, side);
    if (path->grown_sides[side] == NONE)
        return ranges;
    body grown = grown_to_rail(b->work, base->body, path->grown_sides[side], base, path, side);
    face_region outline = outer_region(b->work->keep, &grown, grown.faces.count - 1);
    path->outlines[side] = COPY_ARRAY(b->work->keep, face_region, &outline, 1);
    return ranges_on_face(b, path, side);
}

/* Sections are solved in one direction only, which may change where the faces are tangent. */
static void try_spine(course_search *s, const curve *spine)
{
    loose_blender *b = s->b;
    course path = {
        {s->sides[0], s->sides[1]},
        spine->kind == CURVE_LINE || curve_is_circle(spine) ? spine : curve_by_length(b->work->keep, spine),
        span_length(b->work->scratch, curve_whole(spine)),
        curve_is_closed(spine),
        .outlines = {&b->grounds[0].outline, &b->grounds[1].outline}};
    job_poll(b->work);
    if (!(path.length > b->tolerance) || !lay_stations(b, &path, s->offsets))
        return;
    place_range_array firsts = ranges_with_growth(b, &path, 0), seconds = ranges_with_growth(b, &path, 1);
    if (!s->has_spine || firsts.count || seconds.count) {
        const station *at = path.stations.items;
        for (uint32_t i = 0; !at->is_solved; i++)
            at = &path.stations.items[(path.stations.count / 2 + i) % path.stations.count];
        s->spine_point = section_centre(&at->at, 1);
    }
    s->has_spine = true;
    for (uint32_t i = 0; i < firsts.count * seconds.count; i++) {
        path.on_face[0] = firsts.items[i % firsts.count];
        path.on_face[1] = seconds.items[i / firsts.count];
        double overlap = align_ranges(&path, path.on_face);
        if (overlap > SHORTEST_BLEND_TOLERANCES * b->tolerance && stands_on_face(b, &path, 0) &&
            stands_on_face(b, &path, 1))
            weigh_course(s, &path, overlap);
    }
}

static void try_sides(course_search *s)
{
    loose_blender *b = s->b;
    arena *keep = b->work->keep;
    for (int side = 0; side < 2; side++)
        s->offsets[side] = offset_patch(keep, &b->grounds[side], s->sides[side].sign * b->radius);
    if (!s->offsets[0].surface || !s->offsets[1].surface)
        return;
    surface_meeting met = intersect_surfaces(
        keep,
        &(meeting_request){.patches = {&s->offsets[0], &s->offsets[1]}, b->tolerance, b->tolerance / 4});
    s->is_parallel |= met.is_coincident;
    for (uint32_t i = 0; i < met.curves.count; i++) {
        try_spine(s, met.curves.items[i].curve);
        try_spine(s, curve_reversed(keep, met.curves.items[i].curve));
    }
}

static void note_choice(loose_blender *b, const course *path)
{
    const place_range *on = path->on_face;
    cross_section at;
    course_section(b, path,
                   (greater(on[0].ends[0], on[1].ends[0]) + lesser(on[0].ends[1], on[1].ends[1])) / 2, &at);
    for (int k = 0; k < 3; k++)
        b->facts.centre[k] = section_centre(&at, 1).at[k];
    for (int side = 0; side < 2; side++) {
        b->facts.sides[side] = side_of_sign(&b->grounds[side], path->sides[side].sign);
        b->facts.is_extended[side] = path->grown_sides[side] != NONE && !b->asked->keeps_faces;
    }
}

static void take_corner(course_search *s, int corner)
{
    for (int side = 0; side < 2; side++)
        s->sides[side] = (footing){.patch = &s->b->grounds[side].patch, corner >> side & 1 ? -1 : 1};
}

/* The best corners come first, which spares the search of the rest. Gives the merit of the first. */
static double try_corners(course_search *s)
{
    const loose_blender *b = s->b;
    double shares[] = {share_above(b, 0), share_above(b, 1)}, merits[4], highest = -INFINITY;
    for (int i = 0; i < 4; i++) {
        take_corner(s, i);
        merits[i] = merit_of_sides(b, s->sides, shares);
        for (int side = 0; side < 2; side++)
            if (b->asked->sides[side] != IK_BALL_AUTOMATIC &&
                b->asked->sides[side] != side_of_sign(&b->grounds[side], s->sides[side].sign))
                merits[i] = -INFINITY;
        highest = greater(merits[i], highest);
    }
    for (;;) {
        int next = 0;
        for (int i = 1; i < 4; i++)
            next = merits[i] > merits[next] ? i : next;
        if (!(merits[next] + TIE_MERIT > (b->asked->near_point ? -INFINITY : s->best_merit)))
            return highest;
        take_corner(s, next);
        s->side_merit = merits[next];
        merits[next] = -INFINITY;
        try_sides(s);
    }
}

bool choose_course(loose_blender *b, course *chosen)
{
    course_search s = {b, .best_merit = -INFINITY, .best = chosen};
    double best_sides = try_corners(&s);
    if (s.best_merit > -INFINITY) {
        note_choice(b, chosen);
        /* A blend in another corner than the points mean would be a wrong shape. */
        return b->asked->near_point || s.best_merit > best_sides - KEPT_POINT_MERIT / 2 ||
               between_fails(
                   b, point_of(b->facts.centre),
                   "the ball does not fit where the chosen points would be kept, but only on another side");
    }
    box3 box = b->grounds[b->grounds[1].size < b->grounds[0].size].outline.box;
    return between_fails(b, s.has_spine ? s.spine_point : v3_lerp(box.low, box.high, 0.5),
                         s.has_spine ? "a ball of that radius touches the surfaces only beyond their faces"
                         : s.is_parallel ? "the surfaces are parallel, so the ball has no one path"
                                         : "no ball of that radius touches both surfaces");
}
