/* Rolling the ball along one spine, and finding where its rails are on their faces. Stations are close enough
 * to seed any section between them, and to see each face. Places on a closed spine may be in any turn. */
#include "kernel/edit/between/between.h"
#include "kernel/edit/extended_face.h"
#include "kernel/geometry/point_inversion.h"

/* Radians between the normals, below which the blend has no width. */
#define VANISHING_ANGLE 4e-3
/* Of the radius: the step by which the ball is seen to fit a hollow. */
#define HOLLOW_STEP_FRACTION 1e-3
/* Of the faces' size: how exactly a rail's end is found. */
#define EXIT_FRACTION 1e-12

enum { STATIONS_ON_FACE = 48, FEWEST_STATIONS = 96, MOST_STATIONS = 6000, EXIT_HALVINGS = 48 };

static guide_spot spine_at(const course *path, double place)
{
    double fraction = place / path->length;
    guide_spot at = {0};
    fraction -= path->is_closed ? floor(fraction) : 0;
    at.point = curve_evaluate(path->spine, lerp(path->spine->start, path->spine->end, fraction), &at.tangent);
    at.tangent = v3_unit(at.tangent);
    return at;
}

/* In a hollow that is tighter than the ball, the centre goes back as the contact goes on. */
static bool ball_fits(const course *path, const cross_section *at, int side)
{
    const footing *base = &path->sides[side];
    vec3 across = way_under_blend(at, side), ways[] = {across, v3_cross(across, at->normals[side])};
    for (int i = 0; i < 2 && !surface_is_plane(base->patch->surface); i++) {
        vec3 step = v3_scale(ways[i], HOLLOW_STEP_FRACTION * at->radius);
        spot near = extended_foot(base->patch, v3_add(at->points[side], step), at->uv[side]);
        vec3 turn = v3_sub(v3_scale(extended_normal(base->patch, &near), base->sign), at->normals[side]);
        if (!(v3_dot(v3_add_scaled(step, turn, at->radius), step) > 0))
            return false;
    }
    return true;
}

static bool solve_at(const loose_blender *b, const course *path, double place, cross_section *found)
{
    section_request request = {
        spine_at(path, place), {path->sides[0], path->sides[1]}, 1, BY_RADIUS, {b->radius}, 0};
    if (path->law.count)
        request.sizes[0] = radius_by_law(path, place, &request.slope);
    found->place = place;
    if (!solve_cross_section(&request, found))
        return false;
    for (int side = 0; side < 2; side++) {
        const element *patch = path->sides[side].patch;
        found->uv[side] = surface_unwrap(patch->surface, found->uv[side],
                                         v2_lerp(patch->bounds.low, patch->bounds.high, 0.5));
    }
    return v3_dot(v3_cross(found->normals[1], found->normals[0]), found->ahead) > VANISHING_ANGLE &&
           ball_fits(path, found, 0) && ball_fits(path, found, 1);
}

static bool locate_contacts(const loose_blender *b, const element offsets[2], vec3 centre, vec2 uv[2])
{
    for (int side = 0; side < 2; side++) {
        spot found;
        if (!element_locate(&offsets[side], centre, REACH_FRACTION * b->radius + b->tolerance, &found))
            return false;
        uv[side] = found.uv;
    }
    return true;
}

bool lay_stations(const loose_blender *b, course *path, const element offsets[2])
{
    double spacing = lesser(b->grounds[0].size, b->grounds[1].size) / STATIONS_ON_FACE;
    uint32_t steps = (uint32_t)clamp(path->length / spacing, FEWEST_STATIONS, MOST_STATIONS);
    bool has_any = false;
    path->stations.count = 0;
    for (uint32_t i = 0; i <= steps; i++) {
        double place = path->length * i / steps;
        station next = {0};
        next.is_solved = locate_contacts(b, offsets, spine_at(path, place).point, next.at.uv) &&
                         solve_at(b, path, place, &next.at);
        has_any |= next.is_solved;
        PUSH(b->work->scratch, path->stations, next);
    }
    return has_any;
}

bool course_section(const loose_blender *b, const course *path, double place, cross_section *found)
{
    double fraction = place / path->length;
    fraction -= path->is_closed ? floor(fraction) : 0;
    *found = (cross_section){.points = {spine_at(path, place).point, spine_at(path, place).point}};
    if (!(fraction >= 0 && fraction <= 1))
        return false;
    uint32_t steps = path->stations.count - 1;
    const station *seed = &path->stations.items[(uint32_t)lesser(fraction * steps, steps - 1)];
    seed += !seed->is_solved;
    if (!seed->is_solved)
        return false;
    *found = seed->at;
    return solve_at(b, path, place, found);
}

/* The extension of a surface that nearly closes may lie on its own face, with other parameters. */
static containment locate_rail(const loose_blender *b, const course *path, const cross_section *at, int side,
                               double tolerance)
{
    const face_region *outline = path->outlines[side];
    spot contact = {.uv = at->uv[side], .point = at->points[side]};
    if (!box3_overlap(outline->box, box3_grown((box3){contact.point, contact.point}, tolerance)))
        return OUTSIDE;
    containment found = region_classify(outline, &contact, tolerance);
    return found == OUTSIDE && !surface_is_elementary(outline->patch.surface) &&
                   element_locate(&outline->patch, at->points[side], b->tolerance, &contact)
               ? region_classify(outline, &contact, tolerance)
               : found;
}

static bool is_on_face_at(const loose_blender *b, const course *path, int side, double place,
                          double tolerance)
{
    cross_section at;
    return course_section(b, path, place, &at) && locate_rail(b, path, &at, side, tolerance) != OUTSIDE;
}

/* A rail that runs along the face's edge keeps the tolerance by which it is on the face. */
static void find_exit(const loose_blender *b, const course *path, int side, double step, int end,
                      place_range *range)
{
    double inside = range->ends[end], outside = inside + (end ? step : -step), fine = EXIT_FRACTION * b->size;
    double tolerance = is_on_face_at(b, path, side, inside, fine) ? fine : b->tolerance;
    for (int i = 0; i < EXIT_HALVINGS && fabs(outside - inside) > fine; i++) {
        double middle = (inside + outside) / 2;
        *(is_on_face_at(b, path, side, middle, tolerance) ? &inside : &outside) = middle;
    }
    range->ends[end] = inside;
    cross_section at;
    range->is_halted[end] =
        !course_section(b, path, inside, &at) ||
        locate_rail(b, path, &at, side,
                    SAME_SOLUTION_TOLERANCES * b->tolerance + path->outlines[side]->tolerance) != ON_BOUNDARY;
}

place_range_array ranges_on_face(const loose_blender *b, const course *path, int side)
{
    uint32_t count = path->stations.count - path->is_closed, first_off = NONE;
    double step = path->length / (path->stations.count - 1);
    bool *is_on = NEW_ARRAY(b->work->scratch, bool, count);
    for (uint32_t i = count; i-- > 0;) {
        const station *at = &path->stations.items[i];
        is_on[i] =
            at->is_solved && (path->law.count ? is_on_face_at(b, path, side, at->at.place, b->tolerance)
                                              : locate_rail(b, path, &at->at, side, b->tolerance) != OUTSIDE);
        first_off = is_on[i] ? first_off : i;
    }
    place_range_array ranges = {0};
    if (path->is_closed && first_off == NONE) {
        PUSH(b->work->scratch, ranges, (place_range){{0, path->length}, .is_whole = true});
        return ranges;
    }
    for (uint32_t i = path->is_closed ? first_off : 0, stop = i + count; i < stop; i++) {
        if (!is_on[i % count])
            continue;
        place_range range = {.ends = {i * step}};
        while (i + 1 < stop && is_on[(i + 1) % count])
            i++;
        range.ends[1] = i * step;
        for (int end = 0; end < 2; end++)
            find_exit(b, path, side, step, end, &range);
        PUSH(b->work->scratch, ranges, range);
    }
    return ranges;
}

static double range_middle(place_range range)
{
    return (range.ends[0] + range.ends[1]) / 2;
}

double align_ranges(const course *path, place_range ranges[2])
{
    if (path->is_closed && !(ranges[0].is_whole && ranges[1].is_whole)) {
        int moved = !ranges[0].is_whole;
        double shift = range_middle(ranges[!moved]) - range_middle(ranges[moved]);
        shift = ranges[moved].is_whole ? shift : path->length * round(shift / path->length);
        for (int end = 0; end < 2; end++)
            ranges[moved].ends[end] += shift;
    }
    return lesser(ranges[0].ends[1], ranges[1].ends[1]) - greater(ranges[0].ends[0], ranges[1].ends[0]);
}

static place_range closed_if_round(const course *path, place_range range)
{
    return path->is_closed && range.ends[1] - range.ends[0] >= path->length * (1 - COINCIDENT_FRACTION)
               ? (place_range){{range.ends[0], range.ends[0] + path->length}, .is_whole = true}
               : range;
}

/* At each end, that of the two which lies farther out, or else farther in. */
static place_range mixed_ranges(place_range first, place_range second, bool is_outer)
{
    if (first.is_whole || second.is_whole)
        return first.is_whole == is_outer ? first : second;
    for (int end = 0; end < 2; end++) {
        if (((second.ends[end] > first.ends[end]) == end) == is_outer) {
            first.ends[end] = second.ends[end];
            first.is_halted[end] = second.is_halted[end];
        }
    }
    return first;
}

place_range joined_ranges(const course *path, place_range first, place_range second)
{
    return closed_if_round(path, mixed_ranges(first, second, true));
}

place_range widened_range(const loose_blender *b, const course *path, place_range range, double margin)
{
    if (range.is_whole)
        return range;
    for (int end = 0; end < 2; end++) {
        double place = range.ends[end] + (end ? margin : -margin);
        range.ends[end] = course_section(b, path, place, &(cross_section){0}) ? place : range.ends[end];
    }
    return closed_if_round(path, range);
}

place_range rail_range(const loose_blender *b, const course *path, int side)
{
    const place_range *on = path->on_face;
    ik_blend_ends ends = b->asked->ends;
    if (ends == IK_ENDS_BEVELLED && !on[0].is_whole && !on[1].is_whole)
        return on[side];
    if (ends == IK_ENDS_NEARER || ends == IK_ENDS_BEVELLED)
        return mixed_ranges(on[0], on[1], false);
    return widened_range(b, path, joined_ranges(path, on[0], on[1]),
                         ends == IK_ENDS_UNTRIMMED ? b->radius : 0);
}
