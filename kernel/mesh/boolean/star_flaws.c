/* Tests the triangles round a point, exactly, against each other and all that is near. */
#include "kernel/mesh/boolean/untangler.h"

/* A triangle with no area is not tested against others, so it counts for more. */
enum { FLAT_FLAWS = 2 };
/* Where the hull of a star takes in more triangles, as it does beside a fan, each of its own is looked up
 * alone. */
enum { CROWD = 256 };

index_array star_of(untangler *u, uint32_t point)
{
    index_array *star = &u->stars[point];
    uint32_t kept = 0;
    for (uint32_t i = 0; i < star->count; i++) {
        triangle this_triangle = u->mesh.triangles.items[star->items[i]];
        if (!is_collapsed(this_triangle) && corner_of(this_triangle, point) >= 0)
            star->items[kept++] = star->items[i];
    }
    star->count = kept;
    return *star;
}

static neighbour neighbour_of(const untangler *u, const triangle *corners, uint32_t index)
{
    neighbour made = {.shape = facet_of(u->mesh.points.items, corners, index)};
    const vec3 *const *at = made.shape.corners;
    made.box = rounded_box(box3_with(box3_with((box3){*at[0], *at[0]}, *at[1]), *at[2]));
    made.is_flat = !made.shape.plane.normal[0] && !made.shape.plane.normal[1] && !made.shape.plane.normal[2];
    return made;
}

static vec3 normal_of(const neighbour *this_neighbour)
{
    const wide_integer *normal = this_neighbour->shape.plane.normal;
    return v3_unit(v3((double)normal[0], (double)normal[1], (double)normal[2]));
}

/* Every change stays within the hull of the star's points, grown by twice the tolerance. */
static bool is_clear_of_star(const untangler *u, const neighbour *other)
{
    vec3 normal = normal_of(other), origin = *other->shape.corners[0];
    double margin = 3 * u->tolerance, height = v3_dot(v3_sub(u->mesh.points.items[u->point], origin), normal);
    normal = v3_scale(normal, height < 0 ? -1 : 1);
    bool is_clear = fabs(height) > margin;
    for (uint32_t i = 0; is_clear && i < 2 * u->star.count; i++)
        is_clear = v3_dot(v3_sub(u->mesh.points.items[rim_point(u, i / 2, 1 + (int)(i % 2))], origin),
                          normal) > margin;
    return is_clear;
}

/* Its hub is the point of the rim that has most triangles. */
static bundle bundle_of_star(const untangler *u)
{
    uint32_t hub = rim_point(u, 0, 1);
    vec3 normal = v3(0, 0, 0);
    for (uint32_t i = 0; i < u->star.count; i++) {
        hub = u->stars[rim_point(u, i, 1)].count > u->stars[hub].count ? rim_point(u, i, 1) : hub;
        normal = v3_add(normal, area_vector(&u->mesh, u->star.items[i]));
    }
    point_array points = {0};
    PUSH(u->work->scratch, points, u->mesh.points.items[hub]);
    for (uint32_t i = 0; i < 3 * u->star.count; i++)
        if (rim_point(u, i / 3, (int)(i % 3)) != hub)
            PUSH(u->work->scratch, points, u->mesh.points.items[rim_point(u, i / 3, (int)(i % 3))]);
    return bundle_of_points(points.items, points.count, normal, 3 * u->tolerance, hub);
}

/* Less those of the star, and those that cannot reach it. */
static neighbour_array load_neighbours(untangler *u, index_array found)
{
    neighbour_array near = {0};
    for (uint32_t i = 0; i < found.count; i++) {
        const triangle *corners = &u->mesh.triangles.items[found.items[i]];
        if (is_collapsed(*corners) || corner_of(*corners, u->point) >= 0)
            continue;
        neighbour other = neighbour_of(u, corners, found.items[i]);
        if (!other.is_flat && (u->is_crowded || !is_clear_of_star(u, &other)))
            PUSH(u->work->scratch, near, other);
    }
    u->effort -= 2.0 * found.count;
    return near;
}

static void gather_neighbours(untangler *u, box3 box)
{
    index_array found = {0};
    bundle query = bundle_of_star(u);
    search_bundles(u->work->scratch, &u->tree, u->bundles, &u->mesh, box3_grown(box, 3 * u->tolerance),
                   &query, &found);
    u->is_crowded = false;
    u->near = load_neighbours(u, found);
    u->is_crowded = u->near.count > CROWD;
}

/* Those that may meet one triangle of the star. */
static neighbour_array neighbours_near(untangler *u, const neighbour *member)
{
    if (!u->is_crowded || member->is_flat)
        return u->near;
    const facet *shape = &member->shape;
    int hub = 0;
    for (int k = 1; k < 3; k++)
        hub = u->stars[shape->numbers[k]].count > u->stars[shape->numbers[hub]].count ? k : hub;
    const vec3 points[] = {*shape->corners[hub], *shape->corners[(hub + 1) % 3],
                           *shape->corners[(hub + 2) % 3]};
    bundle query = bundle_of_points(points, 3, normal_of(member), 1, shape->numbers[hub]);
    index_array found = {0};
    search_bundles(u->work->scratch, &u->tree, u->bundles, &u->mesh,
                   box3_with(box3_with((box3){points[0], points[0]}, points[1]), points[2]), &query, &found);
    u->effort -= CROWD / 4.0;
    /* Where this sifts out little, the list at hand is quicker. */
    u->is_crowded = found.count < u->near.count / 4;
    return u->is_crowded ? load_neighbours(u, found) : u->near;
}

static bool are_meeting(untangler *u, neighbour *a, neighbour *b)
{
    if (a->is_flat || b->is_flat || !float_boxes_overlap(&a->box, &b->box))
        return false;
    u->effort--;
    return facets_meet(&a->shape, &b->shape);
}

static void add_guide(untangler *u, const neighbour *other)
{
    vec3 normal = normal_of(other);
    bool is_new = u->guide_count < MOST_GUIDES;
    for (uint32_t i = 0; is_new && i < u->guide_count; i++)
        is_new = fabs(v3_dot(u->guides[i], normal)) < cos(10 * DEGREE);
    if (is_new)
        u->guides[u->guide_count++] = normal;
}

bool survey_star(untangler *u, box3 box)
{
    u->trial = NEW_ARRAY(u->work->scratch, neighbour, u->star.count);
    u->flaws = NEW_ARRAY(u->work->scratch, uint32_t, u->star.count);
    gather_neighbours(u, box);
    bool has_flaws = false;
    vec3 sum = v3(0, 0, 0), centre = u->mesh.points.items[u->point];
    u->guide_count = 1;
    for (uint32_t i = 0; i < u->star.count; i++) {
        u->trial[i] = neighbour_of(u, &u->mesh.triangles.items[u->star.items[i]], u->star.items[i]);
        sum = v3_add_scaled(sum, normal_of(&u->trial[i]),
                            v3_angle(v3_sub(u->mesh.points.items[rim_point(u, i, 1)], centre),
                                     v3_sub(u->mesh.points.items[rim_point(u, i, 2)], centre)));
    }
    u->guides[0] = v3_unit(sum);
    for (uint32_t i = 0; i < u->star.count; i++) {
        u->flaws[i] = u->trial[i].is_flat ? FLAT_FLAWS : 0;
        arena_mark mark = arena_save(u->work->scratch);
        neighbour_array near = neighbours_near(u, &u->trial[i]);
        for (uint32_t k = 0; k < near.count + u->star.count; k++) {
            neighbour *other = k < near.count ? &near.items[k] : &u->trial[k - near.count];
            if (other != &u->trial[i] && are_meeting(u, &u->trial[i], other)) {
                u->flaws[i]++;
                add_guide(u, other);
                add_guide(u, &u->trial[i]);
            }
        }
        arena_rewind(u->work->scratch, mark);
        has_flaws |= u->flaws[i] > 0;
    }
    return has_flaws;
}

int64_t count_star_flaws(untangler *u, bool is_after, int64_t most)
{
    const change *next = &u->next;
    vec3 before = u->mesh.points.items[u->point];
    u->mesh.points.items[u->point] = is_after ? next->position : before;
    int64_t count = 0;
    for (uint32_t i = 0; i < u->star.count; i++) {
        const triangle *corners = is_after ? &next->triangles[i] : &u->mesh.triangles.items[u->star.items[i]];
        u->trial[i] = neighbour_of(u, corners, u->star.items[i]);
        count += next->is_changed[i] && u->trial[i].is_flat && !is_collapsed(*corners) ? FLAT_FLAWS : 0;
    }
    for (uint32_t i = 0; i < u->star.count && count <= most; i++) {
        if (!next->is_changed[i] || (!is_after && !u->flaws[i]))
            continue;
        for (uint32_t k = 0; k < u->star.count; k++)
            count += (k > i || !next->is_changed[k]) && are_meeting(u, &u->trial[i], &u->trial[k]);
        arena_mark mark = arena_save(u->work->scratch);
        neighbour_array near = neighbours_near(u, &u->trial[i]);
        for (neighbour *other = near.items; other < near.items + near.count && count <= most; other++)
            count += are_meeting(u, &u->trial[i], other) &&
                     !(is_after && (other->shape.index == next->cancelled[0] ||
                                    other->shape.index == next->cancelled[1]));
        arena_rewind(u->work->scratch, mark);
        u->effort -= (near.count + u->star.count) / 16.0;
    }
    u->effort -= u->star.count;
    u->mesh.points.items[u->point] = before;
    return count;
}
