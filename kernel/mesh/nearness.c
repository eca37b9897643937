#include "kernel/mesh/nearness.h"

double triangle_distance2(vec3 a, vec3 b, vec3 c, vec3 point)
{
    vec3 normal = v3_cross(v3_sub(b, a), v3_sub(c, a));
    if (v3_dot(v3_cross(v3_sub(b, a), v3_sub(point, a)), normal) > 0 &&
        v3_dot(v3_cross(v3_sub(c, b), v3_sub(point, b)), normal) > 0 &&
        v3_dot(v3_cross(v3_sub(a, c), v3_sub(point, c)), normal) > 0)
        return square(v3_dot(v3_sub(point, a), v3_unit(normal)));
    return lesser(segment_distance2(a, b, point),
                  lesser(segment_distance2(b, c, point), segment_distance2(c, a, point)));
}

static inline double node_distance2(const tree_node *node, vec3 point)
{
    box3 box = node_box(node);
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        sum += square(point.at[axis] - clamp(point.at[axis], box.low.at[axis], box.high.at[axis]));
    return sum;
}

/* `nearest` holds the square of the distance. */
static void search_node(const indexed_soup *indexed, const tree_node *node, vec3 point, double enough2,
                        nearest_triangle *nearest)
{
    if (!is_leaf(node)) {
        const tree_node *children[] = {node + 1, indexed->tree.nodes.items + node[1].skip};
        const double distances[] = {node_distance2(children[0], point), node_distance2(children[1], point)};
        for (int n = 0, k = distances[1] < distances[0];
             n < 2 && distances[k] < nearest->distance && nearest->distance > enough2; n++, k = !k)
            search_node(indexed, children[k], point, enough2, nearest);
        return;
    }
    for (uint32_t i = node->first; i < node->first + node->count; i++) {
        uint32_t index = indexed->tree.order[i];
        double distance2 =
            triangle_distance2(corner_point(indexed->mesh, index, 0), corner_point(indexed->mesh, index, 1),
                               corner_point(indexed->mesh, index, 2), point);
        if (distance2 < nearest->distance)
            *nearest = (nearest_triangle){distance2, index};
    }
}

nearest_triangle find_near_triangle(const indexed_soup *indexed, vec3 point, double reach, double enough)
{
    nearest_triangle nearest = {square(reach), NONE};
    if (indexed->tree.nodes.count)
        search_node(indexed, indexed->tree.nodes.items, point, square(enough), &nearest);
    nearest.distance = sqrt(nearest.distance);
    return nearest;
}

static inline bool ray_meets_node(const tree_node *node, vec3 start, vec3 inverse)
{
    double enters = 0, leaves = INFINITY;
    box3 box = node_box(node);
    for (int axis = 0; axis < 3; axis++) {
        double first = (box.low.at[axis] - start.at[axis]) * inverse.at[axis],
               second = (box.high.at[axis] - start.at[axis]) * inverse.at[axis];
        enters = greater(lesser(first, second), enters);
        leaves = lesser(greater(first, second), leaves);
    }
    return enters <= leaves;
}

/* Two triangles get opposite values for the edge that they share, so no ray slips between them. */
static bool ray_meets_triangle(const soup *mesh, uint32_t index, vec3 start, vec3 direction, double clearance)
{
    vec3 a = v3_sub(corner_point(mesh, index, 0), start), b = v3_sub(corner_point(mesh, index, 1), start),
         c = v3_sub(corner_point(mesh, index, 2), start);
    double u = v3_dot(v3_cross(b, c), direction), v = v3_dot(v3_cross(c, a), direction),
           w = v3_dot(v3_cross(a, b), direction);
    if (lesser(u, lesser(v, w)) < 0 && greater(u, greater(v, w)) > 0)
        return false;
    return (u * v3_dot(a, direction) + v * v3_dot(b, direction) + w * v3_dot(c, direction)) / (u + v + w) >
           clearance;
}

bool ray_escapes(const indexed_soup *indexed, vec3 start, vec3 direction, double clearance)
{
    vec3 inverse = v3(1 / direction.x, 1 / direction.y, 1 / direction.z);
    for (uint32_t at = 0; at < indexed->tree.nodes.count;) {
        const tree_node *node = &indexed->tree.nodes.items[at];
        bool is_met = ray_meets_node(node, start, inverse);
        for (uint32_t i = node->first; is_met && is_leaf(node) && i < node->first + node->count; i++)
            if (ray_meets_triangle(indexed->mesh, indexed->tree.order[i], start, direction, clearance))
                return false;
        at = is_met ? at + 1 : node->skip;
    }
    return true;
}
