#include "kernel/mesh/nearness.h"

/* Unless the point is over the triangle, what is nearest lies on a side that it is outside of. */
double triangle_distance2(vec3 a, vec3 b, vec3 c, vec3 point)
{
    vec3 normal = v3_cross(v3_sub(b, a), v3_sub(c, a));
    bool is_within[] = {v3_dot(v3_cross(v3_sub(b, a), v3_sub(point, a)), normal) > 0,
                        v3_dot(v3_cross(v3_sub(c, b), v3_sub(point, b)), normal) > 0,
                        v3_dot(v3_cross(v3_sub(a, c), v3_sub(point, c)), normal) > 0};
    if (is_within[0] && is_within[1] && is_within[2])
        return square(v3_dot(v3_sub(point, a), v3_unit(normal)));
    return lesser(is_within[0] ? INFINITY : segment_distance2(a, b, point),
                  lesser(is_within[1] ? INFINITY : segment_distance2(b, c, point),
                         is_within[2] ? INFINITY : segment_distance2(c, a, point)));
}

static inline double distance2_to_box(box3 box, vec3 point)
{
    return square(point.x - lesser(greater(point.x, box.low.x), box.high.x)) +
           square(point.y - lesser(greater(point.y, box.low.y), box.high.y)) +
           square(point.z - lesser(greater(point.z, box.low.z), box.high.z));
}

static inline double node_distance2(const tree_node *node, vec3 point)
{
    return distance2_to_box(node_box(node), point);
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
        if (distance2_to_box(triangle_box(indexed->mesh, index), point) >= nearest->distance)
            continue;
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

/* How far along a line the triangle is met, or NaN. Two triangles get opposite values for the edge that they
 * share, so no ray slips between them. */
static inline double meeting_distance(const soup *mesh, uint32_t index, vec3 start, vec3 direction)
{
    vec3 a = v3_sub(corner_point(mesh, index, 0), start), b = v3_sub(corner_point(mesh, index, 1), start),
         c = v3_sub(corner_point(mesh, index, 2), start);
    double u = v3_dot(v3_cross(b, c), direction), v = v3_dot(v3_cross(c, a), direction),
           w = v3_dot(v3_cross(a, b), direction);
    if (lesser(u, lesser(v, w)) < 0 && greater(u, greater(v, w)) > 0)
        return NAN;
    return (u * v3_dot(a, direction) + v * v3_dot(b, direction) + w * v3_dot(c, direction)) / (u + v + w);
}

bool ray_escapes(const indexed_soup *indexed, vec3 start, vec3 direction, double clearance)
{
    vec3 inverse = v3(1 / direction.x, 1 / direction.y, 1 / direction.z);
    for (uint32_t at = 0; at < indexed->tree.nodes.count;) {
        const tree_node *node = &indexed->tree.nodes.items[at];
        bool is_met = ray_meets_node(node, start, inverse);
        for (uint32_t i = node->first; is_met && is_leaf(node) && i < node->first + node->count; i++)
            if (meeting_distance(indexed->mesh, indexed->tree.order[i], start, direction) > clearance)
                return false;
        at = is_met ? at + 1 : node->skip;
    }
    return true;
}

/* A stretch in floats, which test several times as fast. Its box has a margin for their rounding. */
typedef struct float_stretch {
    float_box box;
    float from_low[3], from_high[3], inverse[3];
} float_stretch;

static float_stretch narrowed_stretch(line_stretch line)
{
    vec3 start = v3_add_scaled(line.middle, line.direction, -line.reach);
    box3 box = box3_with((box3){start, start}, v3_add_scaled(line.middle, line.direction, line.reach));
    double margin = 4 * FLT_EPSILON * box_reach(box);
    float_stretch made = {.box = rounded_box(box3_grown(box, margin))};
    for (int axis = 0; axis < 3; axis++) {
        made.from_low[axis] = (float)(line.middle.at[axis] + margin);
        made.from_high[axis] = (float)(line.middle.at[axis] - margin);
        made.inverse[axis] = (float)clamp(1 / line.direction.at[axis], -FLT_MAX, FLT_MAX);
    }
    return made;
}

static inline bool stretch_meets_box(const float_stretch *line, const float_box *box)
{
    if (!float_boxes_overlap(&line->box, box))
        return false;
    float enters = -INFINITY, leaves = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        float first = (box->low[axis] - line->from_low[axis]) * line->inverse[axis],
              second = (box->high[axis] - line->from_high[axis]) * line->inverse[axis],
              near = first < second ? first : second, far = first > second ? first : second;
        enters = near > enters ? near : enters;
        leaves = far < leaves ? far : leaves;
    }
    return enters <= leaves;
}

line_hit_array find_line_hits(arena *memory, const indexed_soup *indexed, line_stretch line)
{
    line_hit_array hits = {0};
    float_stretch quick = narrowed_stretch(line);
    for (uint32_t at = 0; at < indexed->tree.nodes.count;) {
        const tree_node *node = &indexed->tree.nodes.items[at];
        bool is_met = stretch_meets_box(&quick, &node->box);
        for (uint32_t i = node->first; is_met && is_leaf(node) && i < node->first + node->count; i++) {
            uint32_t index = indexed->tree.order[i];
            double along = meeting_distance(indexed->mesh, index, line.middle, line.direction);
            if (fabs(along) <= line.reach)
                PUSH(memory, hits,
                     (line_hit){along, v3_dot(v3_unit(area_vector(indexed->mesh, index)), line.direction),
                                index});
        }
        at = is_met ? at + 1 : node->skip;
    }
    return hits;
}
