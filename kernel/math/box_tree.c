#include "kernel/math/box_tree.h"

/* Below this depth every split is by count, which bounds the recursion. */
enum { DEEPEST_SPATIAL_SPLIT = 48 };

typedef struct entry {
    vec3 centre;
    uint32_t item;
} entry;

/* Splits at the middle of the centres' longest side; gives the size of the first part. */
static uint32_t partition(entry *entries, uint32_t count)
{
    box3 centres = box3_empty();
    for (uint32_t i = 0; i < count; i++)
        centres = box3_with(centres, entries[i].centre);
    vec3 size = v3_sub(centres.high, centres.low);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    double middle = (centres.low.at[axis] + centres.high.at[axis]) / 2;
    uint32_t below = 0;
    for (uint32_t i = 0; i < count; i++) {
        entry held = entries[i];
        entries[i] = entries[below];
        entries[below] = held;
        below += held.centre.at[axis] < middle;
    }
    return below == 0 || below == count ? count / 2 : below;
}

static void build(box_tree *tree, const box3 *boxes, entry *entries, uint32_t count, int depth)
{
    box_node *node = &tree->nodes[tree->count++];
    if (count == 1) {
        *node = (box_node){boxes[entries->item], entries->item, tree->count};
        return;
    }
    uint32_t first = count > 2 && depth < DEEPEST_SPATIAL_SPLIT ? partition(entries, count) : count / 2;
    build(tree, boxes, entries, first, depth + 1);
    const box_node *second = &tree->nodes[tree->count];
    build(tree, boxes, entries + first, count - first, depth + 1);
    *node = (box_node){box3_union(node[1].box, second->box), NONE, tree->count};
}

box_tree box_tree_make(arena *memory, const box3 *boxes, uint32_t count)
{
    box_tree tree = {NEW_ARRAY(memory, box_node, 2 * (size_t)count), 0};
    arena_mark mark = arena_save(memory);
    entry *entries = NEW_ARRAY(memory, entry, count);
    for (uint32_t i = 0; i < count; i++)
        entries[i] = (entry){v3_lerp(boxes[i].low, boxes[i].high, 0.5), i};
    if (count)
        build(&tree, boxes, entries, count, 0);
    arena_rewind(memory, mark);
    return tree;
}
