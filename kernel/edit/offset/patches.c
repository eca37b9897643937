/* Patches: the triangles of the skin that lie side by side on one sheet.
 *
 * Where sheets are nearly tangent their facets weave through each other, and a gap lets a filler show. Such
 * slivers lie on a neighbour's sheet as well as the guide can tell, and are given to it. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/curvature.h"

/* Fractions of the detail. Parameters that differ by less than the first on the sheet are one place. The
 * second is how far a sliver may lie from a neighbour's sheet, beyond what the chord explains. */
#define SAME_PLACE_FRACTION 0.1
#define ABSORBED_FRACTION 0.03

enum { MOST_ABSORBING_ROUNDS = 4, FOLD_PATH_STEPS = 8 };

static vec2 side_parameters(const skin *outside, uint32_t side, uint32_t step)
{
    return outside->facets[side / 3].uv[(side % 3 + step) % 3];
}

bool spans_seam(const surface *support, vec2 a, vec2 b)
{
    for (int axis = 0; axis < 2; axis++)
        if (support->period.at[axis] > 0 && fabs(a.at[axis] - b.at[axis]) > support->period.at[axis] / 2)
            return true;
    return false;
}

bool is_same_place(const offsetter *o, const sheet *support, vec2 a, vec2 b)
{
    const surface *base = support->base;
    if (a.u == b.u && a.v == b.v)
        return true;
    if (spans_seam(support->base, a, b))
        return false;
    vec3 by[2];
    surface_evaluate(base, v2_lerp(a, b, 0.5), by);
    double distance = fabs(a.u - b.u) * v3_length(by[0]) + fabs(a.v - b.v) * v3_length(by[1]);
    if (distance <= SAME_PLACE_FRACTION * o->detail + 2 * o->limits.chord + o->gap)
        return true;
    /* An offset can have a pole where its base has none. */
    vec3 middle = sheet_point(support, v2_lerp(a, b, 0.5)).point;
    return v3_distance(sheet_point(support, a).point, middle) +
               v3_distance(sheet_point(support, b).point, middle) <=
           o->accuracy;
}

/* Near a centre of curvature, facets cross although their sheet does not. Where the sheet does cross itself,
 * the way from one place to the other passes a fold twice. */
bool is_false_crossing(const offsetter *o, const sheet *support, vec2 a, vec2 b)
{
    if (spans_seam(support->base, a, b))
        return false;
    vec3 first = sheet_point(support, a).point, last = first;
    double length = 0;
    for (int i = 1; i <= FOLD_PATH_STEPS; i++) {
        vec3 next = sheet_point(support, v2_lerp(a, b, (double)i / FOLD_PATH_STEPS)).point;
        length += v3_distance(last, next);
        last = next;
    }
    return length <= v3_distance(first, last) + 2 * widest_fold(o);
}

static bool is_inner_side(const offsetter *o, const skin *outside, uint32_t side)
{
    uint32_t mate = outside->mates[side], sheet_index = outside->facets[side / 3].sheet;
    if (outside->facets[mate / 3].sheet != sheet_index)
        return false;
    for (uint32_t end = 0; end < 2 && sheet_index != NONE; end++) {
        const sheet *support = &o->sheets.items[sheet_index];
        vec2 a = side_parameters(outside, side, end), b = side_parameters(outside, mate, !end);
        if (!surface_is_plane(support->base) && !is_same_place(o, support, a, b) &&
            !is_false_crossing(o, support, a, b))
            return false;
    }
    return true;
}

static void number_patches(const offsetter *o, skin *outside)
{
    disjoint_sets sets = sets_make(o->work->scratch, outside->mesh.triangles.count);
    for (uint32_t side = 0; side < 3 * outside->mesh.triangles.count; side++) {
        if (side < outside->mates[side]) {
            bool is_inner = is_inner_side(o, outside, side);
            outside->is_border[side] = outside->is_border[outside->mates[side]] = !is_inner;
            if (is_inner)
                sets_unite(&sets, side / 3, outside->mates[side] / 3, false);
        }
    }
    outside->patch_count = sets_number(o->work->scratch, &sets, &outside->patches);
}

static bool are_one_plane(const offsetter *o, uint32_t first, uint32_t second, vec3 point)
{
    if (first == second || first == NONE || second == NONE)
        return false;
    const surface *a = o->sheets.items[first].base, *b = o->sheets.items[second].base;
    if (!surface_is_plane(a) || !surface_is_plane(b))
        return false;
    vec3 normals[] = {v3_unit(v3_cross(a->frame.x, a->frame.y)), v3_unit(v3_cross(b->frame.x, b->frame.y))};
    return v3_length(v3_cross(normals[0], normals[1])) * o->size <= o->accuracy &&
           fabs(v3_dot(v3_sub(point, a->frame.origin), normals[0]) -
                v3_dot(v3_sub(point, b->frame.origin), normals[1]) * v3_dot(normals[0], normals[1])) <=
               o->accuracy;
}

/* Planes that overlap have no line between them. */
static void join_planes(const offsetter *o, skin *outside)
{
    disjoint_sets same = sets_make(o->work->scratch, o->sheets.count);
    guide_facet *facets = outside->facets;
    double t[2];
    for (uint32_t side = 0; side < 3 * outside->mesh.triangles.count; side++) {
        uint32_t first = facets[side / 3].sheet, second = facets[outside->mates[side] / 3].sheet;
        if (first < second && are_one_plane(o, first, second, side_point(&outside->mesh, side, 0)) &&
            !side_track(o, outside, side, t))
            sets_unite(&same, first, second, false);
    }
    for (uint32_t i = 0; i < outside->mesh.triangles.count; i++) {
        if (facets[i].sheet == NONE || sets_find(&same, facets[i].sheet) == facets[i].sheet)
            continue;
        facets[i].sheet = sets_find(&same, facets[i].sheet);
        for (uint32_t k = 0; k < 3; k++)
            facets[i].uv[k] = sheet_foot(o, &o->sheets.items[facets[i].sheet],
                                         corner_point(&outside->mesh, i, k), v2(0, 0));
    }
}

typedef struct patch_survey {
    double area, perimeter;
    index_array borders; /* sides */
    bool is_noise;
} patch_survey;

static patch_survey *survey_patches(const offsetter *o, const skin *outside, const bool *is_noise)
{
    patch_survey *patches = NEW_ZEROED(o->work->scratch, patch_survey, outside->patch_count);
    for (uint32_t side = 0; side < 3 * outside->mesh.triangles.count; side++) {
        patch_survey *whole = &patches[outside->patches[side / 3]];
        whole->area += side % 3 ? 0 : triangle_area(&outside->mesh, side / 3);
        whole->is_noise = outside->facets[side / 3].sheet == NONE;
        if (outside->is_border[side]) {
            whole->perimeter +=
                v3_distance(side_point(&outside->mesh, side, 0), side_point(&outside->mesh, side, 1));
            PUSH(o->work->scratch, whole->borders, side);
        }
    }
    for (uint32_t i = 0; i < outside->patch_count; i++)
        patches[i].is_noise |=
            (is_noise && is_noise[i]) || 2 * patches[i].area <= o->limits.narrowest * patches[i].perimeter;
    return patches;
}

/* Gives the triangle of a side to its mate's sheet, if it lies there. */
static bool take_triangle(const offsetter *o, skin *outside, uint32_t side)
{
    uint32_t mate = outside->mates[side];
    guide_facet taken = {.sheet = outside->facets[mate / 3].sheet};
    const sheet *support = &o->sheets.items[taken.sheet];
    vec2 ends[] = {side_parameters(outside, mate, 1), side_parameters(outside, mate, 0)};
    vec3 point = side_point(&outside->mesh, side, 2);
    vec2 uv = sheet_foot(o, support, point,
                         v2_lerp(ends[0], ends[1],
                                 segment_nearest_fraction(side_point(&outside->mesh, side, 0),
                                                          side_point(&outside->mesh, side, 1), point)));
    double slack = surface_is_plane(support->base) ? 0 : o->limits.chord;
    double allowed = ABSORBED_FRACTION * o->detail + o->limits.chord + slack + 2 * o->gap;
    if (!(v3_distance(sheet_point(support, uv).point, point) <= allowed))
        return false;
    /* A lid on a tube has all its corners on the tube. */
    vec3 centre = triangle_centre(&outside->mesh, side / 3);
    if (slack > 0 && v3_distance(centre, point) > guide_reach(o) &&
        v3_distance(sheet_point(support, sheet_foot(o, support, centre, uv)).point, centre) > guide_reach(o))
        return false;
    for (uint32_t step = 0; step < 3; step++)
        taken.uv[(side % 3 + step) % 3] = step < 2 ? ends[step] : uv;
    outside->facets[side / 3] = taken;
    outside->patches[side / 3] = outside->patches[mate / 3];
    return true;
}

/* Of the patches that are no noise, and have not been tried. */
static uint32_t longest_neighbour(const offsetter *o, const skin *outside, const patch_survey *patches,
                                  uint32_t index, const index_array *tried)
{
    key_table neighbours = {0};
    real_array lengths = {0};
    uint32_t best = NONE;
    const index_array *borders = &patches[index].borders;
    for (const uint32_t *side = borders->items; side < borders->items + borders->count; side++) {
        uint32_t other = outside->patches[outside->mates[*side] / 3];
        if (outside->patches[*side / 3] != index || patches[other].is_noise || has_index(tried, other))
            continue;
        uint32_t number = key_table_add(o->work->scratch, &neighbours, other);
        if (number == lengths.count)
            PUSH(o->work->scratch, lengths, 0);
        lengths.items[number] +=
            v3_distance(side_point(&outside->mesh, *side, 0), side_point(&outside->mesh, *side, 1));
        best = best == NONE || lengths.items[number] > lengths.items[best] ? number : best;
    }
    return best == NONE ? NONE : (uint32_t)neighbours.keys.items[best];
}

static bool absorb_patch(const offsetter *o, skin *outside, const patch_survey *patches, uint32_t index)
{
    index_array tried = {0}, front = {0};
    const index_array *borders = &patches[index].borders;
    bool has_changed = false;
    for (uint32_t other; (other = longest_neighbour(o, outside, patches, index, &tried)) != NONE;) {
        PUSH(o->work->scratch, tried, other);
        front.count = 0;
        for (uint32_t i = 0; i < borders->count; i++)
            if (outside->patches[outside->mates[borders->items[i]] / 3] == other)
                PUSH(o->work->scratch, front, borders->items[i]);
        for (uint32_t i = 0; i < front.count; i++) {
            uint32_t side = front.items[i];
            if (outside->patches[side / 3] != index || !take_triangle(o, outside, side))
                continue;
            has_changed = true;
            PUSH(o->work->scratch, front, outside->mates[next_side(side)]);
            PUSH(o->work->scratch, front, outside->mates[next_side(next_side(side))]);
        }
    }
    return has_changed;
}

void find_patches(offsetter *o, skin *outside, const bool *is_noise)
{
    if (!outside->patches) {
        outside->is_border = NEW_ARRAY(o->work->scratch, bool, 3 * (size_t)outside->mesh.triangles.count);
        join_planes(o, outside);
        number_patches(o, outside);
    }
    for (int round = 0; round < MOST_ABSORBING_ROUNDS; round++, is_noise = NULL) {
        const patch_survey *patches = survey_patches(o, outside, is_noise);
        bool has_changed = false;
        for (int pass = 0; pass < MOST_ABSORBING_ROUNDS; pass++)
            for (uint32_t i = 0; i < outside->patch_count; i++)
                has_changed |= patches[i].is_noise && absorb_patch(o, outside, patches, i);
        if (!has_changed)
            break;
        join_planes(o, outside);
        number_patches(o, outside);
        job_poll(o->work);
    }
}
