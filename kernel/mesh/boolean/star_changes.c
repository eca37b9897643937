/* The ways to change the triangles round a point that move the surface by no more than the tolerance. */
#include "kernel/mesh/boolean/untangler.h"
#include "kernel/mesh/nearness.h"

enum { RANDOM_NUDGES = 8 };

static void begin_change(untangler *u, bool changes_all)
{
    for (uint32_t i = 0; i < u->star.count; i++) {
        u->next.triangles[i] = u->mesh.triangles.items[u->star.items[i]];
        u->next.is_changed[i] = changes_all;
    }
    u->next.cancelled[0] = u->next.cancelled[1] = NONE;
    u->next.position = u->mesh.points.items[u->point];
}

/* A gain is twice the flaws that go, and one more if a point goes. */
static void offer_change(untangler *u, int64_t before, bool drops_point)
{
    int64_t most = before - (u->best_gain + 2 - drops_point) / 2;
    if (most < 0)
        return;
    int64_t after = count_star_flaws(u, true, most);
    if (after > most)
        return;
    change spare = u->best;
    u->best = u->next;
    u->best_flaws = after;
    u->next = spare;
    u->best_gain = 2 * (before - after) + drops_point;
}

/* The least width of a tetrahedron: its volume over the largest shadow that two of its edges span. */
static double thickness(vec3 a, vec3 b, vec3 c, vec3 d)
{
    const vec3 ab = v3_sub(b, a), ac = v3_sub(c, a), ad = v3_sub(d, a), bc = v3_sub(c, b), bd = v3_sub(d, b),
               spans[] = {v3_cross(ab, ac),           v3_cross(ab, ad), v3_cross(ac, ad), v3_cross(bc, bd),
                          v3_cross(ab, v3_sub(d, c)), v3_cross(ac, bd), v3_cross(ad, bc)};
    double largest = 0;
    for (size_t i = 0; i < COUNT_OF(spans); i++)
        largest = greater(largest, v3_dot(spans[i], spans[i]));
    return largest > 0 ? fabs(v3_dot(spans[0], ad)) / sqrt(largest) : 0;
}

/* A change that folds the surface adds area, and one that eats into a thin fin takes some away. */
static bool keeps_area(const untangler *u)
{
    const vec3 *points = u->mesh.points.items;
    double growth = 0, rim = 0;
    for (uint32_t i = 0; i < u->star.count; i++) {
        const uint32_t *at = u->next.triangles[i].corners;
        if (!u->next.is_changed[i])
            continue;
        growth +=
            v3_length(v3_cross(v3_sub(points[at[1]], points[at[0]]), v3_sub(points[at[2]], points[at[0]]))) -
            v3_length(area_vector(&u->mesh, u->star.items[i]));
        rim += v3_distance(points[rim_point(u, i, 1)], points[rim_point(u, i, 2)]);
    }
    return fabs(growth) <= 2 * u->tolerance * rim;
}

static uint32_t count_uses(untangler *u, uint32_t from, uint32_t to)
{
    index_array star = star_of(u, u->stars[from].count < u->stars[to].count ? from : to);
    uint32_t count = 0;
    for (uint32_t i = 0; i < star.count; i++)
        count += corner_of(u->mesh.triangles.items[star.items[i]], from) >= 0 &&
                 corner_of(u->mesh.triangles.items[star.items[i]], to) >= 0;
    u->effort -= star.count / 8.0;
    return count;
}

static bool may_vanish(const untangler *u, uint32_t index)
{
    return !u->how.keeps_membranes ||
           triangle_area(&u->mesh, index) < u->tolerance * box3_diagonal(triangle_box(&u->mesh, index));
}

/* A changed triangle that would lie back to back with one of the target's goes, and so does that one. */
static void cancel_at_target(untangler *u, uint32_t target)
{
    index_array others = star_of(u, target);
    uint32_t count = 0;
    for (uint32_t n = 0; n < others.count; n++) {
        triangle other = u->mesh.triangles.items[others.items[n]];
        int k = corner_of(other, target);
        for (uint32_t i = 0; i < u->star.count && count < 2 && corner_of(other, u->point) < 0; i++) {
            if (rim_point(u, i, 1) == other.corners[(k + 2) % 3] &&
                rim_point(u, i, 2) == other.corners[(k + 1) % 3] && may_vanish(u, others.items[n])) {
                u->next.triangles[i].corners[1] = u->next.triangles[i].corners[0];
                u->next.cancelled[count++] = others.items[n];
            }
        }
    }
}

/* Whether no edge from the target would have more than two triangles. */
static bool stays_manifold(untangler *u, uint32_t target)
{
    for (uint32_t i = 0; i < u->star.count; i++) {
        uint32_t other = rim_point(u, i, 1);
        if (other == target)
            continue;
        uint32_t uses = count_uses(u, target, other);
        for (uint32_t k = 0; k < u->star.count; k++) {
            triangle old = u->mesh.triangles.items[u->star.items[k]];
            if (corner_of(old, other) >= 0)
                uses += is_collapsed(u->next.triangles[k]) ? UINT32_MAX : 1;
        }
        if (uses > 2)
            return false;
    }
    return true;
}

static void try_collapse(untangler *u, uint32_t target, int64_t before)
{
    const vec3 *points = u->mesh.points.items, centre = points[u->point];
    double nearest = v3_distance2(centre, points[target]);
    begin_change(u, true);
    for (uint32_t i = 0; i < u->star.count; i++) {
        triangle *moved = &u->next.triangles[i];
        vec3 a = points[rim_point(u, i, 1)], b = points[rim_point(u, i, 2)];
        if (thickness(centre, points[target], a, b) > u->tolerance)
            return;
        moved->corners[corner_of(*moved, u->point)] = target;
        nearest = lesser(nearest, triangle_distance2(points[target], a, b, centre));
    }
    if (nearest > square(2 * u->tolerance) || !keeps_area(u))
        return;
    cancel_at_target(u, target);
    if (stays_manifold(u, target))
        offer_change(u, before, true);
}

/* The edge is the first of one triangle and the last of the other. */
static void try_flip(untangler *u, uint32_t first, uint32_t second)
{
    const vec3 *points = u->mesh.points.items;
    uint32_t end = rim_point(u, first, 1), left = rim_point(u, first, 2), right = rim_point(u, second, 1);
    if (!(u->flaws[first] + u->flaws[second]) || left == right ||
        thickness(points[u->point], points[end], points[left], points[right]) > u->tolerance ||
        count_uses(u, left, right) || count_uses(u, u->point, end) != 2)
        return;
    begin_change(u, false);
    u->next.triangles[first] = (triangle){{u->point, right, left}};
    u->next.triangles[second] = (triangle){{end, left, right}};
    u->next.is_changed[first] = u->next.is_changed[second] = true;
    if (keeps_area(u))
        offer_change(u, count_star_flaws(u, false, INT64_MAX), false);
}

static double random_signed(untangler *u)
{
    u->random = hash_mix(u->random, 1);
    return ldexp(hash_finish(u->random), -31) - 1;
}

static void try_nudge(untangler *u, vec3 shift, int64_t before)
{
    begin_change(u, true);
    vec3 old = u->next.position, place = v3_add(old, shift);
    place = u->how.in_floats ? widened(narrowed(place)) : place;
    u->next.position = v3(rint(place.x), rint(place.y), rint(place.z));
    if (v3_distance2(u->next.position, old) > 0 &&
        v3_distance(u->next.position, u->homes[u->point]) <= 4 * u->tolerance)
        offer_change(u, before, false);
}

/* Whether as many triangles reach each neighbour as leave it, so that the point is on no border. */
static bool is_surrounded(const untangler *u)
{
    uint64_t sum = 0;
    for (uint32_t i = 0; i < u->star.count; i++)
        sum += scramble(rim_point(u, i, 1)) - scramble(rim_point(u, i, 2));
    return sum == 0;
}

static change change_with_room(arena *memory, uint32_t count)
{
    return (change){.triangles = NEW_ARRAY(memory, triangle, count),
                    .is_changed = NEW_ARRAY(memory, bool, count)};
}

void choose_change(untangler *u)
{
    u->next = change_with_room(u->work->scratch, u->star.count);
    u->best = change_with_room(u->work->scratch, u->star.count);
    begin_change(u, true);
    int64_t before = count_star_flaws(u, false, INT64_MAX);
    u->best_gain = 0;
    for (uint32_t i = 0, count = is_surrounded(u) ? u->star.count : 0; i < count; i++)
        try_collapse(u, rim_point(u, i, 1), before);
    for (uint32_t i = 0; i < u->star.count; i++)
        for (uint32_t k = 0; k < u->star.count; k++)
            if (rim_point(u, i, 1) == rim_point(u, k, 2))
                try_flip(u, i, k);
    for (uint32_t i = 0; i < 2 * u->guide_count; i++)
        try_nudge(u, v3_scale(u->guides[i / 2], i % 2 ? u->tolerance : -u->tolerance), before);
    for (int i = 0; i < RANDOM_NUDGES && u->best_gain < 2; i++) {
        vec3 shift;
        for (int axis = 0; axis < 3; axis++)
            shift.at[axis] = u->tolerance * random_signed(u);
        try_nudge(u, shift, before);
    }
}
