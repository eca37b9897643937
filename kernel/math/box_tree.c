#include "kernel/math/box_tree.h"

/* Below this depth every split is by count, which bounds the recursion. */
enum { DEEPEST_SPATIAL_SPLIT = 48, FEWEST_SHARED_ITEMS = 256, BRANCHES_PER_THREAD = 4 };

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

/* Its 2 count - 1 nodes lie side by side from `root` on. */
typedef struct branch {
    entry *entries;
    uint32_t count, root;
    int depth;
} branch;

typedef struct tree_builder {
    box_node *nodes;
    const box3 *boxes;
    branch *branches; /* of the top of the tree: those of n are 2n and 2n + 1 */
    uint32_t level;   /* the first of the branches at hand, and their number */
    uint32_t widest_level;
} tree_builder;

static void fork_branch(branch whole, branch halves[2])
{
    uint32_t first = whole.count > 2 && whole.depth < DEEPEST_SPATIAL_SPLIT
                         ? partition(whole.entries, whole.count)
                         : whole.count / 2;
    halves[0] = (branch){whole.entries, first, whole.root + 1, whole.depth + 1};
    halves[1] = (branch){whole.entries + first, whole.count - first, whole.root + 2 * first, whole.depth + 1};
}

static void join_halves(box_node *nodes, branch whole)
{
    const box_node *first = &nodes[whole.root + 1];
    nodes[whole.root] =
        (box_node){box3_union(first->box, nodes[first->skip].box), NONE, whole.root + 2 * whole.count - 1};
}

static void build(const tree_builder *tree, branch whole)
{
    if (whole.count == 1)
        tree->nodes[whole.root] =
            (box_node){tree->boxes[whole.entries->item], whole.entries->item, whole.root + 1};
    if (whole.count < 2)
        return;
    branch halves[2];
    fork_branch(whole, halves);
    build(tree, halves[0]);
    build(tree, halves[1]);
    join_halves(tree->nodes, whole);
}

static branch make_trunk(arena *memory, const box3 *boxes, uint32_t count)
{
    entry *entries = NEW_ARRAY(memory, entry, count);
    for (uint32_t i = 0; i < count; i++)
        entries[i] = (entry){v3_lerp(boxes[i].low, boxes[i].high, 0.5), i};
    return (branch){entries, count, 0, 0};
}

box_tree box_tree_make(arena *memory, const box3 *boxes, uint32_t count)
{
    box_tree tree = {NEW_ARRAY(memory, box_node, 2 * (size_t)count), count ? 2 * count - 1 : 0};
    arena_mark mark = arena_save(memory);
    build(&(tree_builder){.nodes = tree.nodes, .boxes = boxes}, make_trunk(memory, boxes, count));
    arena_rewind(memory, mark);
    return tree;
}

static void fork_or_build(job *work, void *data, uint32_t index)
{
    const tree_builder *tree = data;
    size_t at = tree->level + index;
    (void)work;
    if (tree->branches[at].count > 1 && tree->level < tree->widest_level)
        fork_branch(tree->branches[at], &tree->branches[2 * at]);
    else
        build(tree, tree->branches[at]);
}

void box_tree_remake(job *work, box_tree *tree, const box3 *boxes, uint32_t count)
{
    if (2 * (size_t)count > tree->count + 1)
        tree->nodes = NEW_ARRAY(work->scratch, box_node, 2 * (size_t)count);
    tree->count = count ? 2 * count - 1 : 0;
    tree_builder top = {.nodes = tree->nodes, .boxes = boxes, .widest_level = 1};
    while (count >= FEWEST_SHARED_ITEMS &&
           top.widest_level <= BRANCHES_PER_THREAD * (job_thread_count(work) - 1))
        top.widest_level *= 2;
    arena_mark mark = arena_save(work->scratch);
    top.branches = NEW_ZEROED(work->scratch, branch, 2 * top.widest_level);
    top.branches[1] = make_trunk(work->scratch, boxes, count);
    for (top.level = 1; top.level <= top.widest_level; top.level *= 2)
        job_for_each(work, top.level, fork_or_build, &top);
    for (uint32_t i = top.widest_level; --i;)
        if (top.branches[i].count > 1)
            join_halves(top.nodes, top.branches[i]);
    arena_rewind(work->scratch, mark);
}
