#include "kernel/mesh/triangle_tree.h"

#include <string.h>

/* Three passes of a radix sort order a code of ten bits for each axis. */
enum { DIGIT_BITS = 10, DIGITS = 3, BUCKETS = 1 << DIGIT_BITS, CHUNK = 1 << 14, DEEPEST_RECODING = 8 };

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
    uint32_t places[DIGITS][BUCKETS + 1] = {{0}};
    for (uint32_t i = 0; i < count; i++)
        for (int digit = 0; digit < DIGITS; digit++)
            places[digit][1 + (from[i].code >> digit * DIGIT_BITS) % BUCKETS]++;
    for (int digit = 0; digit < DIGITS; digit++) {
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
    sort_by_code(&b, 0, count, soup_box(mesh));
    RESERVE(work->scratch, b.tree.nodes, count / 2);
    add_nodes(&b, 0, count, 0);
    b.tree.order = (uint32_t *)b.spare;
    job_for_each(work, chunk_count(b.tree.nodes.count), box_leaves, &b);
    for (tree_node *nodes = b.tree.nodes.items, *node = nodes + b.tree.nodes.count; node-- > nodes;) {
        for (int axis = 0; axis < 3 && !is_leaf(node); axis++) {
            const float_box *left = &node[1].box, *right = &nodes[node[1].skip].box;
            node->box.low[axis] = (float)lesser(left->low[axis], right->low[axis]);
            node->box.high[axis] = (float)greater(left->high[axis], right->high[axis]);
        }
    }
    return b.tree;
}

void triangle_tree_search(arena *memory, const triangle_tree *tree, const soup *mesh, box3 box,
                          index_array *found)
{
    float_box wanted = rounded_box(box);
    for (uint32_t at = 0; at < tree->nodes.count;) {
        const tree_node *node = &tree->nodes.items[at];
        bool overlaps = float_boxes_overlap(&node->box, &wanted);
        for (uint32_t i = node->first; overlaps && is_leaf(node) && i < node->first + node->count; i++)
            if (box3_overlap(triangle_box(mesh, tree->order[i]), box))
                PUSH(memory, *found, tree->order[i]);
        at = overlaps ? at + 1 : node->skip;
    }
}
