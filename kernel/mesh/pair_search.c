#include "kernel/mesh/pair_search.h"

/* A pair of nodes with no more triangles than this is one task. */
enum { TASK_TRIANGLES = 1 << 10 };
/* The group of a suspect, and of a node that holds one or several groups. */
#define MIXED NONE

typedef struct pair_walk {
    arena *memory;
    const pair_search *search;
    bool stops_at_tasks;
    index_pair_array found, flush_nodes;
} pair_walk;

/* Those of a leaf's triangles that reach into a box. */
typedef struct leaf_view {
    float_box boxes[LEAF_TRIANGLES];
    uint32_t indices[LEAF_TRIANGLES], groups[LEAF_TRIANGLES], count;
} leaf_view;

static inline uint32_t group_of(const pair_search *s, uint32_t index)
{
    return !s->suspects || s->suspects[index] ? MIXED : s->groups ? s->groups[index] : 0;
}

static inline bool are_near(const pair_search *s, float_box a, const float_box *b)
{
    for (int axis = 0; axis < 3 && s->margin > 0; axis++) {
        a.low[axis] -= s->margin;
        a.high[axis] += s->margin;
    }
    return float_boxes_overlap(&a, b);
}

static void view_leaf(const pair_search *s, const tree_node *leaf, const float_box *box, leaf_view *view)
{
    view->count = 0;
    for (uint32_t i = leaf->first; i < leaf->first + leaf->count; i++) {
        uint32_t index = view->indices[view->count] = s->grid->tree.order[i];
        view->boxes[view->count] = rounded_box(triangle_box(&s->grid->mesh, index));
        view->groups[view->count] = group_of(s, index);
        view->count += are_near(s, view->boxes[view->count], box);
    }
}

static void pair_leaves(pair_walk *w, const tree_node *a, const tree_node *b)
{
    leaf_view first, other, *second = a == b ? &first : &other;
    view_leaf(w->search, a, &b->box, &first);
    if (!first.count)
        return;
    if (a != b)
        view_leaf(w->search, b, &a->box, &other);
    for (uint32_t i = 0; i < first.count; i++)
        for (uint32_t k = a == b ? i + 1 : 0; k < second->count; k++)
            if ((first.groups[i] != second->groups[k] || first.groups[i] == MIXED) &&
                are_near(w->search, first.boxes[i], &second->boxes[k]))
                PUSH(w->memory, w->found, (index_pair){first.indices[i], second->indices[k]});
}

static bool only_hubs_are_near(const pair_search *s, const bundle *a, const bundle *b)
{
    const vec3 *points = s->grid->mesh.points.items;
    return a->hub != NONE && b->hub != NONE && v3_distance(points[a->hub], points[b->hub]) < s->margin &&
           !box3_overlap(a->directions, b->directions);
}

/* For two nodes whose boxes are near. */
static bool is_ruled_out(pair_walk *w, uint32_t first, uint32_t second)
{
    const pair_search *s = w->search;
    uint32_t needles = s->grid->tree.first_needle_node, later = first > second ? first : second,
             earlier = first + second - later;
    if (later < needles || first == second)
        return false;
    const bundle *a = &s->grid->bundles[later - needles];
    if (earlier < needles) {
        bundle box = bundle_of_box(node_box(&s->grid->tree.nodes.items[earlier]));
        return bundles_are_apart(a, &box, s->margin);
    }
    const bundle *b = &s->grid->bundles[earlier - needles];
    if (bundles_are_apart(a, b, s->margin) || only_hubs_are_near(s, a, b) ||
        fans_are_apart(&s->grid->mesh, a, b, s->margin))
        return true;
    if (!s->skips_overlaps || s->node_groups[first] == MIXED || s->node_groups[second] == MIXED ||
        !(bundles_share_plane(&s->grid->mesh, a, b) || gap_between_bundles(a, b) < s->margin / 2))
        return false;
    index_pair_array *list = w->stops_at_tasks ? &w->found : &w->flush_nodes;
    PUSH(w->memory, *list, (index_pair){first, second});
    return true;
}

static void visit_pair(pair_walk *w, uint32_t first, uint32_t second)
{
    const uint32_t *groups = w->search->node_groups;
    const tree_node *nodes = w->search->grid->tree.nodes.items, *a = &nodes[first], *b = &nodes[second];
    if ((groups[first] == groups[second] && groups[first] != MIXED) ||
        !are_near(w->search, a->box, &b->box) || is_ruled_out(w, first, second))
        return;
    if (w->stops_at_tasks && a->count + b->count <= TASK_TRIANGLES) {
        PUSH(w->memory, w->found, (index_pair){first, second});
    } else if (is_leaf(a) && is_leaf(b)) {
        pair_leaves(w, a, b);
    } else if (first == second) {
        visit_pair(w, first + 1, first + 1);
        visit_pair(w, first + 1, a[1].skip);
        visit_pair(w, a[1].skip, a[1].skip);
    } else {
        uint32_t larger = a->count > b->count ? first : second, smaller = first + second - larger;
        visit_pair(w, larger + 1, smaller);
        visit_pair(w, nodes[larger + 1].skip, smaller);
    }
}

void pair_search_plan(arena *memory, pair_search *search)
{
    const triangle_tree *tree = &search->grid->tree;
    uint32_t *groups = search->node_groups = NEW_ARRAY(memory, uint32_t, tree->nodes.count);
    for (uint32_t n = tree->nodes.count; n--;) {
        const tree_node *node = &tree->nodes.items[n];
        uint32_t group = is_leaf(node) ? group_of(search, tree->order[node->first]) : groups[n + 1];
        for (uint32_t i = 1; is_leaf(node) && i < node->count; i++)
            group = group == group_of(search, tree->order[node->first + i]) ? group : MIXED;
        groups[n] = is_leaf(node) || group == groups[node[1].skip] ? group : MIXED;
    }
    pair_walk walk = {memory, search, true, {0}, {0}};
    if (tree->nodes.count)
        visit_pair(&walk, 0, 0);
    search->tasks = walk.found;
}

near_pairs pair_search_run(arena *memory, const pair_search *search, uint32_t task)
{
    pair_walk walk = {memory, search, false, {0}, {0}};
    visit_pair(&walk, search->tasks.items[task].first, search->tasks.items[task].second);
    return (near_pairs){walk.found, walk.flush_nodes};
}
