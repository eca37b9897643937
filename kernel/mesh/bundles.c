#include "kernel/mesh/bundles.h"

#include <float.h>

#include "kernel/mesh/exact.h"

/* Above what rounding does to a length in grid units, and to a unit vector. */
#define LENGTH_SLACK 1
#define DIRECTION_SLACK 1e-12

static vec3 add_aligned(vec3 sum, vec3 more)
{
    return v3_add_scaled(sum, more, v3_dot(sum, more) < 0 ? -1 : 1);
}

static void choose_axes(bundle *made, vec3 along, vec3 normal)
{
    transform frame = transform_frame(v3(0, 0, 0), v3_dot(normal, normal) > 0 ? normal : v3(0, 0, 1), along);
    made->axes[2] = frame.z;
    made->axes[1] = v3_unit(v3_cross(frame.z, frame.x));
    made->axes[0] = v3_cross(made->axes[1], made->axes[2]);
}

static box3 with_point(const bundle *frame, box3 box, vec3 point)
{
    return box3_with(
        box, v3(v3_dot(point, frame->axes[0]), v3_dot(point, frame->axes[1]), v3_dot(point, frame->axes[2])));
}

/* `box` is along the bundle's axes. */
static void set_box(bundle *made, box3 box)
{
    made->radii = v3_scale(v3_sub(box.high, box.low), 0.5);
    made->centre = v3(0, 0, 0);
    for (int k = 0; k < 3; k++)
        made->centre = v3_add_scaled(made->centre, made->axes[k], box.low.at[k] + made->radii.at[k]);
}

static void fit_box(bundle *made, const soup *mesh, const uint32_t *triangles, uint32_t count)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < 3 * count; i++)
        box = with_point(made, box, corner_point(mesh, triangles[i / 3], i % 3));
    set_box(made, box);
}

static bool are_coplanar(const soup *mesh, uint32_t a, uint32_t b)
{
    const vec3 *points = mesh->points.items;
    const uint32_t *first = mesh->triangles.items[a].corners, *second = mesh->triangles.items[b].corners;
    grid_plane plane = plane_through(&points[first[0]], &points[first[1]], &points[first[2]]);
    return !plane_height(&plane, &points[second[0]]) && !plane_height(&plane, &points[second[1]]) &&
           !plane_height(&plane, &points[second[2]]);
}

/* The directions in a corner form an arc, which strays from its chord by less than a quarter of its square.
 */
static box3 directions_from(const soup *mesh, uint32_t side)
{
    vec3 a = v3_unit(v3_sub(side_point(mesh, side, 1), side_point(mesh, side, 0))),
         b = v3_unit(v3_sub(side_point(mesh, side, 2), side_point(mesh, side, 0)));
    return box3_grown(box3_with((box3){a, a}, b), v3_distance2(a, b) / 4 + DIRECTION_SLACK);
}

static bundle bundle_of_leaf(const soup *mesh, const uint32_t *triangles, uint32_t count)
{
    bundle made = {.hub = side_corner(mesh, needle_tip(mesh, triangles[0]), 0),
                   .directions = box3_empty(),
                   .plane = triangles[0]};
    vec3 along = v3(0, 0, 0);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t tip = needle_tip(mesh, triangles[i]);
        along = add_aligned(along, v3_unit(v3_sub(side_point(mesh, tip, 1), side_point(mesh, tip, 0))));
        made.area = add_aligned(made.area, area_vector(mesh, triangles[i]));
        made.hub = side_corner(mesh, tip, 0) == made.hub ? made.hub : NONE;
        made.directions = box3_union(made.directions, directions_from(mesh, tip));
        made.plane = made.plane != NONE && are_coplanar(mesh, made.plane, triangles[i]) ? made.plane : NONE;
    }
    choose_axes(&made, along, made.area);
    return made;
}

static bundle join_bundles(const soup *mesh, const bundle *a, const bundle *b)
{
    bundle made = {.hub = a->hub == b->hub ? a->hub : NONE,
                   .directions = box3_union(a->directions, b->directions),
                   .area = add_aligned(a->area, b->area),
                   .plane = bundles_share_plane(mesh, a, b) ? a->plane : NONE};
    choose_axes(&made, add_aligned(a->axes[0], b->axes[0]), made.area);
    return made;
}

bundle *find_bundles(arena *memory, const triangle_tree *tree, const soup *mesh)
{
    uint32_t first = tree->first_needle_node;
    bundle *bundles = NEW_ARRAY(memory, bundle, tree->nodes.count - first);
    for (uint32_t n = tree->nodes.count; n-- > first;) {
        const tree_node *node = &tree->nodes.items[n];
        bundles[n - first] =
            is_leaf(node) ? bundle_of_leaf(mesh, tree->order + node->first, node->count)
                          : join_bundles(mesh, &bundles[n + 1 - first], &bundles[node[1].skip - first]);
        fit_box(&bundles[n - first], mesh, tree->order + node->first, node->count);
    }
    return bundles;
}

bundle bundle_of_box(box3 box)
{
    bundle made = {{v3(1, 0, 0), v3(0, 1, 0), v3(0, 0, 1)}, .hub = NONE, .plane = NONE};
    set_box(&made, box);
    return made;
}

/* The hull of unit vectors within s of the first has lengths above 1 - s^2 / 2. */
bundle bundle_of_points(const vec3 *points, uint32_t count, vec3 normal, double margin, uint32_t hub)
{
    bundle made = {.hub = hub, .directions = box3_empty(), .plane = NONE};
    vec3 along = v3(0, 0, 0);
    for (uint32_t i = 1; i < count; i++) {
        vec3 offset = v3_sub(points[i], points[0]), direction = v3_unit(offset);
        along = v3_dot(offset, offset) > v3_dot(along, along) ? offset : along;
        made.directions = box3_union(made.directions, box3_grown((box3){direction, direction},
                                                                 2 * margin / (v3_length(offset) + DBL_MIN)));
    }
    made.directions = box3_grown(made.directions, square(box3_diagonal(made.directions)) + DIRECTION_SLACK);
    choose_axes(&made, along, normal);
    box3 box = box3_empty();
    for (uint32_t i = 0; i < count; i++)
        box = with_point(&made, box, points[i]);
    set_box(&made, box3_grown(box, margin));
    return made;
}

void grow_bundle(bundle *this_bundle, const soup *mesh, uint32_t index)
{
    vec3 middle = with_point(this_bundle, box3_empty(), this_bundle->centre).low;
    box3 box = {v3_sub(middle, this_bundle->radii), v3_add(middle, this_bundle->radii)};
    uint32_t tip = NONE;
    for (uint32_t side = 3 * index; side < 3 * index + 3; side++) {
        box = with_point(this_bundle, box, side_point(mesh, side, 0));
        tip = side_corner(mesh, side, 0) == this_bundle->hub ? side : tip;
    }
    set_box(this_bundle, box);
    this_bundle->plane = NONE;
    if (tip == NONE)
        this_bundle->hub = NONE;
    else
        this_bundle->directions = box3_union(this_bundle->directions, directions_from(mesh, tip));
}

static double radius_along(const bundle *a, vec3 axis)
{
    return a->radii.x * fabs(v3_dot(a->axes[0], axis)) + a->radii.y * fabs(v3_dot(a->axes[1], axis)) +
           a->radii.z * fabs(v3_dot(a->axes[2], axis));
}

/* Two triangles with a corner in common meet elsewhere only if they leave it in a common direction. */
bool bundles_are_apart(const bundle *a, const bundle *b, double margin)
{
    if (a->hub != NONE && a->hub == b->hub && margin == 0)
        return !box3_overlap(a->directions, b->directions);
    const vec3 axes[] = {a->axes[1],
                         b->axes[1],
                         a->axes[2],
                         b->axes[2],
                         a->axes[0],
                         b->axes[0],
                         v3_cross(a->axes[0], b->axes[0])};
    for (size_t k = 0; k < COUNT_OF(axes); k++)
        if (fabs(v3_dot(v3_sub(a->centre, b->centre), axes[k])) >
            radius_along(a, axes[k]) + radius_along(b, axes[k]) + margin + LENGTH_SLACK)
            return true;
    return false;
}

static double least_product(box3 box, vec3 direction)
{
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += lesser(box.low.at[axis] * direction.at[axis], box.high.at[axis] * direction.at[axis]);
    return sum;
}

/* A plane between the hubs parts them if each fan leads away from it. The one tried is as steep to the middle
 * of each fan as to the line between the hubs. */
bool fans_are_apart(const soup *mesh, const bundle *a, const bundle *b, double margin)
{
    if (a->hub == NONE || b->hub == NONE || a->hub == b->hub)
        return false;
    vec3 offset = v3_sub(mesh->points.items[a->hub], mesh->points.items[b->hub]), across = v3_unit(offset),
         first = v3_lerp(a->directions.low, a->directions.high, 0.5),
         second = v3_scale(v3_lerp(b->directions.low, b->directions.high, 0.5), -1),
         normal = v3_unit(v3_cross(v3_sub(first, across), v3_sub(second, across)));
    normal = v3_scale(normal, v3_dot(normal, across) < 0 ? -1 : 1);
    return v3_dot(normal, offset) > margin + LENGTH_SLACK && least_product(a->directions, normal) > 0 &&
           least_product(b->directions, v3_scale(normal, -1)) > 0;
}

bool bundles_share_plane(const soup *mesh, const bundle *a, const bundle *b)
{
    return a->plane != NONE && b->plane != NONE && are_coplanar(mesh, a->plane, b->plane);
}

double gap_between_bundles(const bundle *a, const bundle *b)
{
    vec3 offset = v3_sub(a->centre, b->centre);
    return lesser(fabs(v3_dot(offset, a->axes[2])) + radius_along(b, a->axes[2]) + a->radii.z,
                  fabs(v3_dot(offset, b->axes[2])) + radius_along(a, b->axes[2]) + b->radii.z);
}

void search_bundles(arena *memory, const triangle_tree *tree, const bundle *bundles, const soup *mesh,
                    box3 box, const bundle *query, index_array *found)
{
    float_box wanted = rounded_box(box);
    for (uint32_t at = 0; at < tree->nodes.count;) {
        const tree_node *node = &tree->nodes.items[at];
        bool overlaps = float_boxes_overlap(&node->box, &wanted);
        if (overlaps && at >= tree->first_needle_node) {
            overlaps = !bundles_are_apart(&bundles[at - tree->first_needle_node], query, 0);
        } else if (overlaps && query->hub != NONE) {
            bundle plain = bundle_of_box(node_box(node));
            overlaps = !bundles_are_apart(&plain, query, 0);
        }
        for (uint32_t i = node->first; overlaps && is_leaf(node) && i < node->first + node->count; i++)
            if (box3_overlap(triangle_box(mesh, tree->order[i]), box))
                PUSH(memory, *found, tree->order[i]);
        at = overlaps ? at + 1 : node->skip;
    }
}
