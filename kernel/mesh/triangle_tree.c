#include "kernel/mesh/triangle_tree.h"

#include <string.h>

/* Three passes of a radix sort order a code of ten bits for each axis. */
enum { DIGIT_BITS = 10, CODE_DIGITS = 3, BUCKETS = 1 << DIGIT_BITS, CHUNK = 1 << 14, DEEPEST_RECODING = 8 };

/* A needle is so many times as long as it is wide. Fewer needles than this cost little wherever they are. */
enum { NEEDLE_ASPECT = 40, FEWEST_NEEDLES = 256, DEEPEST_HALVING = 48 };

typedef struct needle {
    float ends[6]; /* its tip, and the middle of the side opposite */
    uint32_t index, tip;
} needle;

typedef struct coded_triangle {
    uint32_t code, index;
} coded_triangle;

typedef struct tree_builder {
    job *work;
    const soup *mesh;
    triangle_tree tree;
    coded_triangle *coded, *spare;
    uint32_t first, count; /* being coded */
    box3 box;              /* that holds their centres */
} tree_builder;

static inline uint32_t spread_bits(uint32_t bits)
{
    bits = (bits | bits << 16) & 0x030000FFU;
    bits = (bits | bits << 8) & 0x0300F00FU;
    bits = (bits | bits << 4) & 0x030C30C3U;
    return (bits | bits << 2) & 0x09249249U;
}

static inline vec3 centre_of(const soup *mesh, uint32_t index)
{
    box3 box = triangle_box(mesh, index);
    return v3_scale(v3_add(box.low, box.high), 0.5);
}

static uint32_t chunk_count(uint32_t count)
{
    return (count + CHUNK - 1) / CHUNK;
}

static void code_chunk(job *work, void *data, uint32_t chunk)
{
    (void)work;
    const tree_builder *b = data;
    vec3 size = v3_sub(b->box.high, b->box.low);
    double scale = (BUCKETS - 1) / greater(greater(size.x, size.y), size.z);
    scale = isfinite(scale) ? scale : 0;
    for (uint32_t i = chunk * CHUNK; i < b->count && i < (chunk + 1) * CHUNK; i++) {
        coded_triangle *this_triangle = &b->spare[b->first + i];
        this_triangle->index = b->coded[b->first + i].index;
        vec3 cell = v3_scale(v3_sub(centre_of(b->mesh, this_triangle->index), b->box.low), scale);
        this_triangle->code = spread_bits((uint32_t)cell.x) | spread_bits((uint32_t)cell.y) << 1 |
                              spread_bits((uint32_t)cell.z) << 2;
    }
}

static void sort_by_code(tree_builder *b, uint32_t first, uint32_t count, box3 box)
{
    b->first = first;
    b->count = count;
    b->box = box;
    job_for_each(b->work, chunk_count(count), code_chunk, b);
    coded_triangle *from = b->spare + first, *to = b->coded + first;
    uint32_t places[CODE_DIGITS][BUCKETS + 1] = {{0}};
    for (uint32_t i = 0; i < count; i++)
        for (int digit = 0; digit < CODE_DIGITS; digit++)
            places[digit][1 + (from[i].code >> digit * DIGIT_BITS) % BUCKETS]++;
    for (int digit = 0; digit < CODE_DIGITS; digit++) {
        for (int i = 0; i < BUCKETS; i++)
            places[digit][i + 1] += places[digit][i];
        for (uint32_t i = 0; i < count; i++)
            to[places[digit][(from[i].code >> digit * DIGIT_BITS) % BUCKETS]++] = from[i];
        coded_triangle *filled = to;
        to = from;
        from = filled;
    }
}

/* Splits where the highest bit of the codes changes. A crowd in one cell is coded again, in its own box. */
static void add_nodes(tree_builder *b, uint32_t first, uint32_t count, int recodings)
{
    uint32_t index = PUSH(b->work->scratch, b->tree.nodes, (tree_node){.first = first, .count = count});
    const coded_triangle *this_triangle = b->coded + first;
    if (count > 4 * LEAF_TRIANGLES && this_triangle[0].code == this_triangle[count - 1].code &&
        recodings++ < DEEPEST_RECODING) {
        box3 box = box3_empty();
        for (uint32_t i = 0; i < count; i++)
            box = box3_with(box, centre_of(b->mesh, this_triangle[i].index));
        sort_by_code(b, first, count, box);
    }
    if (count > LEAF_TRIANGLES) {
        uint32_t differing = this_triangle[0].code ^ this_triangle[count - 1].code,
                 below = differing ? 0 : count / 2;
        for (uint32_t above = count - 1; differing && below < above;) {
            uint32_t middle = (below + above) / 2;
            if (this_triangle[middle].code & 1U << (31 - __builtin_clz(differing)))
                above = middle;
            else
                below = middle + 1;
        }
        add_nodes(b, first, below, recodings);
        add_nodes(b, first + below, count - below, recodings);
    }
    b->tree.nodes.items[index].skip = b->tree.nodes.count;
}

/* Marks them with a code of 1. */
static void find_needles(job *work, void *data, uint32_t chunk)
{
    (void)work;
    const tree_builder *b = data;
    for (uint32_t i = chunk * CHUNK; i < b->count && i < (chunk + 1) * CHUNK; i++) {
        uint32_t index = b->coded[i].index;
        vec3 first = v3_sub(corner_point(b->mesh, index, 1), corner_point(b->mesh, index, 0)),
             second = v3_sub(corner_point(b->mesh, index, 2), corner_point(b->mesh, index, 0));
        b->coded[i].code = greater(v3_dot(first, first), v3_dot(second, second)) >
                           NEEDLE_ASPECT * v3_length(v3_cross(first, second));
    }
}

static needle needle_of(const soup *mesh, uint32_t index)
{
    uint32_t side = needle_tip(mesh, index);
    vec3 tip = side_point(mesh, side, 0),
         base = v3_lerp(side_point(mesh, side, 1), side_point(mesh, side, 2), 0.5);
    return (needle){{(float)tip.x, (float)tip.y, (float)tip.z, (float)base.x, (float)base.y, (float)base.z},
                    index,
                    side_corner(mesh, side, 0)};
}

/* Puts a fan first, if it is much of them, and otherwise the lower half of the widest coordinate. Gives how
 * many. */
static uint32_t halve_needles(needle *needles, uint32_t count)
{
    uint32_t hub = needles[count / 2].tip, in_fan = 0, below = 0;
    double widest = 0, middle = 0;
    int axis = 0;
    for (uint32_t i = 0; i < count; i++)
        in_fan += needles[i].tip == hub;
    bool takes_fan = in_fan < count && in_fan > count / 8 + LEAF_TRIANGLES;
    for (int k = 0; k < 6 && !takes_fan; k++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t i = 0; i < count; i++) {
            low = lesser(low, needles[i].ends[k]);
            high = greater(high, needles[i].ends[k]);
        }
        if (high - low > widest) {
            widest = high - low;
            middle = (low + high) / 2;
            axis = k;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        if (takes_fan ? needles[i].tip == hub : needles[i].ends[axis] < middle) {
            needle held = needles[below];
            needles[below++] = needles[i];
            needles[i] = held;
        }
    }
    return below;
}

static void add_needle_nodes(tree_builder *b, needle *needles, uint32_t first, uint32_t count, int depth)
{
    uint32_t index = PUSH(b->work->scratch, b->tree.nodes, (tree_node){.first = first, .count = count});
    if (count > LEAF_TRIANGLES) {
        uint32_t below = depth < DEEPEST_HALVING ? halve_needles(needles, count) : 0;
        below = below && below < count ? below : count / 2;
        add_needle_nodes(b, needles, first, below, depth + 1);
        add_needle_nodes(b, needles + below, first + below, count - below, depth + 1);
    }
    for (uint32_t i = 0; count <= LEAF_TRIANGLES && i < count; i++)
        b->coded[first + i].index = needles[i].index;
    b->tree.nodes.items[index].skip = b->tree.nodes.count;
}

static void add_all_nodes(tree_builder *b, uint32_t count)
{
    arena *scratch = b->work->scratch;
    uint32_t needle_count = 0, plain = 0;
    b->count = count;
    job_for_each(b->work, chunk_count(count), find_needles, b);
    for (uint32_t i = 0; i < count; i++)
        needle_count += b->coded[i].code;
    needle_count = needle_count < FEWEST_NEEDLES ? 0 : needle_count;
    needle *needles = NEW_ARRAY(scratch, needle, needle_count);
    for (uint32_t i = 0; needle_count && i < count; i++) {
        if (b->coded[i].code)
            needles[i - plain] = needle_of(b->mesh, b->coded[i].index);
        else
            b->coded[plain++] = b->coded[i];
    }
    plain = count - needle_count;
    RESERVE(scratch, b->tree.nodes, count / 2);
    if (plain && needle_count)
        PUSH(scratch, b->tree.nodes, (tree_node){.count = count});
    if (plain) {
        sort_by_code(b, 0, plain, soup_box(b->mesh));
        add_nodes(b, 0, plain, 0);
    }
    b->tree.first_needle_node = b->tree.nodes.count;
    if (needle_count)
        add_needle_nodes(b, needles, plain, needle_count, 0);
    b->tree.nodes.items[0].skip = b->tree.nodes.count;
}

static void box_leaves(job *work, void *data, uint32_t chunk)
{
    (void)work;
    const tree_builder *b = data;
    for (uint32_t n = chunk * CHUNK; n < b->tree.nodes.count && n < (chunk + 1) * CHUNK; n++) {
        tree_node *node = &b->tree.nodes.items[n];
        box3 box = box3_empty();
        for (uint32_t i = node->first; is_leaf(node) && i < node->first + node->count; i++) {
            b->tree.order[i] = b->coded[i].index;
            box = box3_union(box, triangle_box(b->mesh, b->coded[i].index));
        }
        node->box = rounded_box(box);
    }
}

triangle_tree triangle_tree_make(job *work, const soup *mesh)
{
    uint32_t most = mesh->triangles.count, count = 0;
    tree_builder b = {.work = work,
                      .mesh = mesh,
                      .coded = NEW_ARRAY(work->scratch, coded_triangle, most),
                      .spare = NEW_ARRAY(work->scratch, coded_triangle, most)};
    for (uint32_t i = 0; i < most; i++)
        if (!is_collapsed(mesh->triangles.items[i]))
            b.coded[count++].index = i;
    if (!count)
        return b.tree;
    add_all_nodes(&b, count);
    b.tree.order = (uint32_t *)b.spare;
    job_for_each(work, chunk_count(b.tree.nodes.count), box_leaves, &b);
    for (tree_node *nodes = b.tree.nodes.items, *node = nodes + b.tree.nodes.count; node-- > nodes;)
        if (!is_leaf(node))
            node->box = float_box_union(node[1].box, nodes[node[1].skip].box);
    return b.tree;
}
