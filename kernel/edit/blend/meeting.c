#include "kernel/edit/blend/meeting.h"

#include "kernel/edit/extended_face.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/recognise.h"
#include "kernel/geometry/spline_fit.h"

/* Of the size: the spacing at which a curve is tried against a face. */
#define PIERCING_STEP_FRACTION 0.1
/* The square of the sine at which surfaces count as tangent, so that a step towards both is held back. */
#define TANGENT_SINE2 1e-8

enum {
    MOST_PIERCING_STEPS = 4000,
    FEWEST_PIERCING_STEPS = 8,
    MOST_ROOT_STEPS = 60,
    MOST_MEETING_STEPS = 25,
    FEWEST_TRACE_POINTS = 9,
    MOST_TRACE_POINTS = 600,
    MOST_JOINTS_CROSSED = 64
};

/* A face to pierce; an old one has a seed. */
typedef struct target {
    uint32_t face;
    const stretch *part;
    vec2 seed;
} target;

static double height_over(blender *b, const target *aim, curve_span span, double t, piercing *at)
{
    *at = (piercing){t, curve_point(span.curve, t), aim->face, aim->seed, 0};
    const element *patch = footing_on(b, aim->face).patch;
    spot below = aim->part ? stretch_foot(b, aim->part, at->point, &at->place)
                           : extended_foot(patch, at->point, aim->seed);
    at->uv = below.uv;
    return v3_dot(v3_sub(at->point, below.point), extended_normal(patch, &below));
}

static bool is_on_target(blender *b, const target *aim, const piercing *at)
{
    vec2 held = aim->part ? box2_clamp(aim->part->inside, at->uv) : at->uv;
    return v3_distance(element_at(footing_on(b, aim->face).patch, held).point, at->point) <= b->near;
}

static void find_root(blender *b, const target *aim, curve_span span, double heights[2], piercing *at)
{
    double ts[] = {span.from, span.to};
    for (int step = 0, last = -1; step < MOST_ROOT_STEPS; step++) {
        double height =
            height_over(b, aim, span, lerp(ts[0], ts[1], heights[0] / (heights[0] - heights[1])), at);
        if (!(fabs(height) > ROUNDING_FRACTION * b->size))
            return;
        int moved = (height < 0) == (heights[1] < 0);
        ts[moved] = at->t;
        heights[moved] = height;
        heights[!moved] /= moved == last ? 2 : 1;
        last = moved;
    }
}

static bool pierce_target(blender *b, const target *aim, curve_span span, piercing *found)
{
    double length = fabs(curve_length(span.curve, span.from, span.to)), height = NAN;
    int steps =
        (int)clamp(length / (PIERCING_STEP_FRACTION * b->size), FEWEST_PIERCING_STEPS, MOST_PIERCING_STEPS);
    box3 near = aim->part ? box3_grown(aim->part->box, 2 * length / steps) : box3_empty();
    for (int i = 0; i <= steps; i++) {
        double t = lerp(span.from, span.to, (double)i / steps);
        vec3 point = curve_point(span.curve, t);
        double heights[] = {height, NAN};
        if (!aim->part || box3_overlap(near, (box3){point, point}))
            heights[1] = height_over(b, aim, span, t, found);
        height = heights[1];
        if (heights[0] * heights[1] < 0)
            find_root(b, aim, (curve_span){span.curve, lerp(span.from, span.to, (i - 1.0) / steps), t},
                      heights, found);
        else if (!(fabs(height) <= b->tolerance && (i == 0 || i == steps || height == 0)))
            continue;
        if (is_on_target(b, aim, found))
            return true;
    }
    return false;
}

bool pierce_ribbon(blender *b, const ribbon *band, curve_span span, piercing *found)
{
    bool is_found = false;
    for (const stretch *part = band->stretches.items;
         span.curve && part < band->stretches.items + band->stretches.count; part++) {
        piercing at;
        if (pierce_target(b, &(target){part->face, part, v2(0, 0)}, span, &at)) {
            *found = at;
            span.to = at.t;
            is_found = true;
        }
    }
    return is_found;
}

bool pierce_surface(blender *b, uint32_t face_index, vec2 seed, curve_span span, piercing *found)
{
    return pierce_target(b, &(target){face_index, NULL, seed}, span, found);
}

void set_on_rail(blender *b, waypoint *at, int side, const ribbon *band, const rail_spot *rail)
{
    at->faces[side] = band->stretches.items[rail->stretch].face;
    at->uv[side] = rail_parameters(b, band, rail, false);
    at->places[side] = rail->place;
}

void set_on_piercing(waypoint *at, int side, const piercing *found)
{
    at->faces[side] = found->face;
    at->uv[side] = found->uv;
    at->places[side] = found->place;
}

void set_on_half_edge(const blender *b, waypoint *at, int side, uint32_t half)
{
    at->faces[side] = coedge_face(b->old, half);
    at->uv[side] = half_parameters(b->old, half, at->point);
}

/* Moves a point onto both faces, in the plane through it that is normal to `along`. Gives how far from them
 * it was. */
static double settle_on_both(blender *b, waypoint *at, vec3 along)
{
    double first_miss = 0;
    for (int step = 0; step < MOST_MEETING_STEPS; step++) {
        vec3 normals[2];
        double depths[2];
        b->shape->effort->overhead++;
        for (int side = 0; side < 2; side++) {
            const element *patch = footing_on(b, at->faces[side]).patch;
            spot below = extended_foot(patch, at->point, at->uv[side]);
            at->uv[side] = below.uv;
            normals[side] = extended_normal(patch, &below);
            depths[side] = v3_dot(v3_sub(below.point, at->point), normals[side]);
            normals[side] = v3_add_scaled(normals[side], along, -v3_dot(normals[side], along));
        }
        double miss = greater(fabs(depths[0]), fabs(depths[1]));
        first_miss = step ? first_miss : miss;
        if (miss <= b->tolerance * STALLED_FRACTION)
            return first_miss;
        double across = v3_dot(normals[0], normals[1]),
               first = v3_dot(normals[0], normals[0]) + TANGENT_SINE2,
               second = v3_dot(normals[1], normals[1]) + TANGENT_SINE2,
               determinant = first * second - square(across);
        vec3 move =
            v3_add_scaled(v3_scale(normals[0], (second * depths[0] - across * depths[1]) / determinant),
                          normals[1], (first * depths[1] - across * depths[0]) / determinant);
        if (step + 1 == MOST_MEETING_STEPS && miss <= b->near)
            return first_miss;
        at->point = v3_add_scaled(at->point, move, lesser(1, greater(b->size, miss) / v3_length(move)));
    }
    return INFINITY;
}

bool settle_on_ribbon(blender *b, const ribbon *band, waypoint *at, vec3 along)
{
    waypoint best = *at;
    double least = INFINITY;
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++) {
        waypoint tried = *at;
        tried.faces[0] = part->face;
        tried.uv[0] = stretch_foot(b, part, at->point, &tried.places[0]).uv;
        if (!box3_overlap(part->box, box3_grown((box3){at->point, at->point}, b->size)) ||
            !isfinite(settle_on_both(b, &tried, along)))
            continue;
        tried.uv[0] = stretch_foot(b, part, tried.point, &tried.places[0]).uv;
        if (v3_distance(tried.point, at->point) < least &&
            is_on_target(b, &(target){part->face, part, tried.uv[0]},
                         &(piercing){.point = tried.point, .uv = tried.uv[0]})) {
            least = v3_distance(tried.point, at->point);
            best = tried;
        }
    }
    *at = best;
    return least < INFINITY;
}

typedef ARRAY(waypoint) waypoint_array;

static nurbs_curve spline_through(arena *memory, waypoint_array points, real_array *sites)
{
    weighted_point *values = NEW_ARRAY(memory, weighted_point, points.count);
    *sites = (real_array){0};
    for (uint32_t i = 0; i < points.count; i++) {
        double site = i ? LAST(*sites) + v3_distance(points.items[i - 1].point, points.items[i].point) : 0;
        values[i] = weighted(points.items[i].point, 1);
        PUSH(memory, *sites, site);
    }
    return strip_curve(strip_through(
        memory, &(interpolation){*sites, values, 1, points.count < 4 ? points.count - 1 : 3, {0}}));
}

/* Puts points between those where the spline through them leaves the faces. False if one cannot be placed. */
static bool refine_trace(blender *b, waypoint_array *points, const vec3 *via, nurbs_curve *spline,
                         real_array *sites)
{
    for (uint32_t before = 0; points->count > before;) {
        before = points->count;
        *spline = spline_through(b->work->keep, *points, sites);
        waypoint_array finer = {0};
        for (uint32_t i = 0; i + 1 < before; i++) {
            waypoint at = points->items[i];
            PUSH(b->work->scratch, finer, at);
            vec3 along;
            at.point = nurbs_curve_evaluate(spline, (sites->items[i] + sites->items[i + 1]) / 2, &along);
            along = v3_unit(along);
            if (via && before == 2)
                at.point = v3_add_scaled(*via, along, v3_dot(v3_sub(at.point, *via), along));
            for (int side = 0; side < 2; side++)
                at.uv[side] = v2_lerp(at.uv[side], points->items[i + 1].uv[side], 0.5);
            double miss = settle_on_both(b, &at, along);
            if (!isfinite(miss))
                return false;
            if (before < FEWEST_TRACE_POINTS ||
                (miss > b->tolerance / 2 && before < MOST_TRACE_POINTS &&
                 sites->items[i + 1] - sites->items[i] > 16 * greater(miss, b->near)))
                PUSH(b->work->scratch, finer, at);
        }
        PUSH(b->work->scratch, finer, LAST(*points));
        *points = finer;
    }
    return true;
}

static bool trace_meeting(blender *b, uint32_t owner, const waypoint *from, const waypoint *to,
                          const vec3 *via)
{
    arena *scratch = b->work->scratch;
    if (v3_distance(from->point, to->point) <= b->near) {
        sets_unite(&b->same_junctions, from->junction, to->junction, false);
        return true;
    }
    waypoint_array points = {0};
    PUSH(scratch, points, *from);
    PUSH(scratch, points, *to);
    nurbs_curve spline = {0};
    real_array sites = {0};
    if (!refine_trace(b, &points, via, &spline, &sites))
        return blend_fails(b, owner, from->point, "the blend does not meet the face at which it must end");
    vec3 *plain = NEW_ARRAY(scratch, vec3, points.count);
    for (uint32_t i = 0; i < points.count; i++)
        plain[i] = points.items[i].point;
    curve_span span = recognise_curve(b->work->keep, plain, points.count, b->tolerance / 2, &(double){0});
    span = span.curve ? span : curve_whole(curve_nurbs(b->work->keep, spline, 0, LAST(sites)));
    uint32_t link = add_link(b, span, from->junction, to->junction, KEPT, owner);
    const waypoint *middle = &points.items[find_interval(sites.items, sites.count, LAST(sites) / 2)];
    for (int side = 0; side < 2; side++)
        add_link_use(b, link, from->faces[side], side == 0, &middle->uv[side]);
    return true;
}

/* Which way a curve must go along a ribbon to come to the stretch of another point: 1, -1, or 0 if it is
 * there. Round a ring it takes the shorter way. */
static int way_along(const blender *b, const waypoint *from, const waypoint *to, int side)
{
    const blend_face *start = &b->faces.items[from->faces[side]], *end = &b->faces.items[to->faces[side]];
    if (start->ribbon == NONE)
        return 0;
    const guide *path = &b->ribbons.items[start->ribbon].guide;
    double ahead = to->places[side] - from->places[side];
    if (path->is_closed && fabs(ahead) > path->length / 2)
        return ahead > 0 ? -1 : 1;
    return COMPARE(end->stretch, start->stretch);
}

/* Cuts the joint over which a curve leaves a stretch, with the ribbon on its left or right. Gives the
 * junction and the joint's fraction there. */
static uint32_t cut_joint(blender *b, uint32_t joint, double t, bool keeps_later)
{
    uint32_t made = add_junction(b, curve_point(b->links.items[joint].span.curve, t), KEPT);
    PUSH(b->work->scratch, b->links.items[joint].cuts, (link_cut){t, made, keeps_later});
    return made;
}

static void set_on_joint(blender *b, waypoint *at, int side, const stretch *part, int end)
{
    uint32_t index = end ? part->sections.count - 1 : 0;
    at->faces[side] = part->face;
    at->places[side] = part->sections.items[index].place;
    at->uv[side] = extended_foot(footing_on(b, part->face).patch, at->point,
                                 v2_lerp(part->marks[0][index].uv, part->marks[1][index].uv, 0.5))
                       .uv;
}

/* Finds where the curve leaves its stretch on one side: as it arrives there, and as it goes on. */
static bool cross_joint(blender *b, const waypoint *from, int side, int way, waypoint at[2])
{
    const blend_face *here = &b->faces.items[from->faces[side]], *other = &b->faces.items[from->faces[!side]];
    const ribbon *band = &b->ribbons.items[here->ribbon];
    uint32_t count = band->stretches.count;
    const stretch *part = &band->stretches.items[here->stretch],
                  *next = &band->stretches.items[(here->stretch + (way > 0 ? 1 : count - 1)) % count];
    uint32_t joint = way > 0 ? next->joint : part->joint;
    curve_span span = b->links.items[joint].span;
    /* Of two piercings, the one nearer to the curve's own rail is met first. */
    if (span.curve &&
        v3_distance2(span_point(span, 1), from->point) < v3_distance2(span_point(span, 0), from->point))
        span = span_reversed(span);
    piercing found;
    if (!span.curve ||
        !(other->ribbon != NONE ? pierce_ribbon(b, &b->ribbons.items[other->ribbon], span, &found)
                                : pierce_surface(b, from->faces[!side], from->uv[!side], span, &found)))
        return false;
    at[0] =
        (waypoint){.junction = cut_joint(b, joint, found.t, (way > 0) == (side == 1)), .point = found.point};
    set_on_piercing(&at[0], !side, &found);
    at[1] = at[0];
    set_on_joint(b, &at[0], side, part, way > 0);
    set_on_joint(b, &at[1], side, next, way < 0);
    return true;
}

bool join_waypoints(blender *b, uint32_t owner, const waypoint *from, const waypoint *to, const vec3 *via)
{
    waypoint start = *from;
    for (int count = 0; count < MOST_JOINTS_CROSSED; count++) {
        int side = way_along(b, &start, to, 0) == 0, way = way_along(b, &start, to, side);
        if (way == 0)
            return trace_meeting(b, owner, &start, to, count ? NULL : via);
        waypoint at[2];
        if (!cross_joint(b, &start, side, way, at))
            break;
        if (!(side == 0 && way_along(b, &start, &at[0], 1) ? join_waypoints : trace_meeting)(b, owner, &start,
                                                                                             &at[0], NULL))
            return false;
        start = at[1];
    }
    return blend_fails(b, owner, start.point, "the blend does not meet the face at which it must end");
}

void join_rails(blender *b, const ribbon *band, const rail_spot ends[2], const uint32_t junctions[2])
{
    waypoint start = {.junction = junctions[0]};
    set_on_rail(b, &start, 0, band, &ends[0]);
    int way = COMPARE(ends[1].stretch, ends[0].stretch);
    for (const stretch *part = &band->stretches.items[ends[0].stretch];; part += way) {
        bool is_last = part == &band->stretches.items[ends[1].stretch];
        waypoint end = {.junction = junctions[1]};
        set_on_rail(b, &end, 0, band, &ends[1]);
        if (!is_last) {
            const stretch *later = part + (way > 0);
            curve_span across = b->links.items[later->joint].span;
            double fraction =
                clamp((later->sections.items->place - ends[0].place) / (ends[1].place - ends[0].place), 0, 1);
            end.junction =
                cut_joint(b, later->joint,
                          lerp(across.from, across.to, ends[0].side ? 1 - fraction : fraction), way < 0);
            end.point = b->junctions.items[end.junction].point;
            set_on_joint(b, &end, 0, part, way > 0);
        }
        vec2 middle = v2_lerp(start.uv[0], end.uv[0], 0.5);
        add_link_use(b,
                     add_link(b, span_across_face(b, part->face, start.uv[0], end.uv[0]), start.junction,
                              end.junction, KEPT, ribbon_number(b, band)),
                     part->face, true, &middle);
        if (is_last)
            return;
        start = end;
        set_on_joint(b, &start, 0, part + way, way < 0);
    }
}
