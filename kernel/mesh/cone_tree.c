#include "kernel/mesh/cone_tree.h"

/* A product of a point and a unit vector is off by less than 4 steps, both where a slab is measured and where
 * it is tested. */
#define SLAB_MARGIN (8 * FLOAT_STEP)
/* A slab that measures no more than this is a plane, but for rounding. */
#define FLAT_HEIGHT (12 * FLOAT_STEP)

enum { DEEPEST_MIDDLE_SPLIT = 48 };

typedef struct builder {
    arena *memory;
    const cone_tree_input *input;
    cone_tree *tree;
} builder;

/* Neighbours in the tree's list, and the sum of their normals. */
typedef struct triangle_run {
    uint32_t first, count;
    float_lanes normals;
} triangle_run;

static triangle_run take_triangles(const builder *b, uint32_t first, uint32_t count)
{
    cone_tree *tree = b->tree;
    triangle_run all = {0};
    for (uint32_t i = first; i < first + count; i++) {
        const uint32_t *corners = b->input->triangles[i].corners;
        vec3 p = point_of_lanes(b->input->points[corners[0]]),
             q = point_of_lanes(b->input->points[corners[1]]),
             r = point_of_lanes(b->input->points[corners[2]]), normal = v3_cross(v3_sub(q, p), v3_sub(r, p));
        double sides2[] = {v3_distance2(p, q), v3_distance2(q, r), v3_distance2(r, p)},
               longest2 = greater(sides2[0], greater(sides2[1], sides2[2])), area2 = v3_dot(normal, normal);
        if (area2 <= square(FLOAT_STEP) * longest2) {
            grid_plane plane = plane_through(&p, &q, &r);
            normal = v3((double)plane.normal[0], (double)plane.normal[1], (double)plane.normal[2]);
            area2 = v3_dot(normal, normal);
        }
        if (area2 <= tree->least_height2 * longest2)
            tree->least_height2 = area2 > 0 ? area2 / longest2 : 0;
        if (!(area2 > 0)) {
            tree->flat_count += sides2[0] * sides2[1] * sides2[2] > 0;
            continue;
        }
        normal = v3_scale(normal, 1 / sqrt(area2));
        float_lanes unit = {(float)normal.x, (float)normal.y, (float)normal.z, 0};
        tree->triangles[all.count++] = (cone_triangle){unit, {corners[0], corners[1], corners[2]}, i};
        all.normals += unit;
    }
    return all;
}

/* cos(limit - spread), where the spread is within the limit. */
static float agreement(float cosine)
{
    float limit = SAME_WAY_COSINE, sines2 = (1 - limit * limit) * (1 - cosine * cosine);
    return cosine > limit ? limit * cosine + sqrtf(sines2 > 0 ? sines2 : 0) : INFINITY;
}

/* Also gives the box of the triangles' centres, doubled. */
static cone_node bound_run(const builder *b, triangle_run run, lanes_box *centres)
{
    const float_lanes *points = b->input->points, squares = run.normals * run.normals,
                      far = INFINITY + (float_lanes){0};
    float length = sqrtf(squares[0] + squares[1] + squares[2]);
    cone_node node = {
        {far, -far}, length > 0 ? run.normals / length : run.normals, .first = run.first, .count = run.count};
    lanes_box products = node.box, middles = node.box;
    for (const cone_triangle *at = b->tree->triangles + run.first, *end = at + run.count; at < end; at++) {
        const float_lanes parts[] = {points[at->corners[0]], points[at->corners[1]], points[at->corners[2]],
                                     at->normal},
                          product = dot_with_each(node.axis, parts);
        lanes_box box = lanes_box_round(parts[0], parts[1], parts[2]);
        node.box = lanes_box_union(node.box, box);
        middles = lanes_box_union(middles, (lanes_box){box.low + box.high, box.low + box.high});
        products = lanes_box_union(products, (lanes_box){product, product});
    }
    node.low = (float)lesser(products.low[0], lesser(products.low[1], products.low[2])) - SLAB_MARGIN;
    node.high = (float)greater(products.high[0], greater(products.high[1], products.high[2])) + SLAB_MARGIN;
    float cosine = length > 0 && !b->input->has_no_cones ? products.low[3] : -1;
    node.agreement = agreement(cosine);
    *centres = middles;
    return node;
}

/* At the middle of the longest side of their centres' box. Gives how many are below it. */
static uint32_t split_at_middle(const builder *b, triangle_run run, lanes_box centres)
{
    float_lanes size = centres.high - centres.low, middle = (centres.low + centres.high) / 2;
    int axis = size[0] >= size[1] && size[0] >= size[2] ? 0 : size[1] >= size[2] ? 1 : 2;
    cone_triangle *items = b->tree->triangles + run.first;
    uint32_t below = 0;
    for (uint32_t i = 0; i < run.count; i++) {
        cone_triangle held = items[i];
        lanes_box box = cone_triangle_box(b->input->points, &held);
        items[i] = items[below];
        items[below] = held;
        below += lane_bits(box.low + box.high < middle) >> axis & 1;
    }
    return below && below < run.count ? below : run.count / 2;
}

static void add_nodes(const builder *b, triangle_run run, int depth)
{
    lanes_box centres;
    uint32_t index = PUSH(b->memory, b->tree->nodes, bound_run(b, run, &centres));
    if (run.count > CONE_LEAF_TRIANGLES) {
        triangle_run left = {run.first, .count = depth < DEEPEST_MIDDLE_SPLIT
                                                     ? split_at_middle(b, run, centres)
                                                     : run.count / 2};
        for (uint32_t i = left.first; i < left.first + left.count; i++)
            left.normals += b->tree->triangles[i].normal;
        add_nodes(b, left, depth + 1);
        add_nodes(b,
                  (triangle_run){run.first + left.count, run.count - left.count, run.normals - left.normals},
                  depth + 1);
    }
    b->tree->nodes.items[index].skip = b->tree->nodes.count;
}

cone_tree cone_tree_make(arena *memory, const cone_tree_input *input, uint32_t first, uint32_t count,
                         cone_triangle *room)
{
    cone_tree tree = {room, .least_height2 = square(ldexp(1, GRID_BITS))};
    builder b = {memory, input, &tree};
    triangle_run all = take_triangles(&b, first, count);
    if (!all.count)
        return tree;
    tree.nodes.capacity = all.count / 2 + 1;
    tree.nodes.items = NEW_ARRAY(memory, cone_node, tree.nodes.capacity);
    add_nodes(&b, all, 0);
    const cone_node *root = tree.nodes.items;
    tree.is_flat = root->high - root->low <= FLAT_HEIGHT + 2 * SLAB_MARGIN && root->agreement < 1 &&
                   tree.least_height2 > square(PLAIN_HEIGHT);
    return tree;
}
