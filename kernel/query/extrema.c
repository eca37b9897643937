/* Branch and bound over pairs of box trees: first those of the figures' vertices, edges and faces, then those
 * of two elements' cells. An extremum of two faces that lies outside one is found again on that face's edges.
 */
#include "kernel/query/extrema.h"

#include "kernel/math/tolerances.h"

/* Radians, beyond what the cells' own spreads allow. */
#define NORMAL_MARGIN 0.02
/* Two solutions are one within this many tolerances. */
#define SAME_EXTREMUM 100

enum { MOST_PAIR_HALVINGS = 4 };

typedef struct member {
    int dimension;
    uint32_t index;
} member;

typedef struct member_set {
    ARRAY(member) members;
    box_tree tree;
} member_set;

typedef struct extrema_search {
    arena *memory;
    const figure *const *figures;
    double sense; /* 1 for the nearest, -1 for the farthest, 0 for all */
    double tolerance;
    double best; /* times `sense` */
    member_set sets[2];
    member pair[2]; /* at hand */
    const element *shapes[2];
    extremum_array found;
} extrema_search;

typedef void leaf_visitor(extrema_search *s, uint32_t first, uint32_t second);

static member_set list_members(arena *memory, const figure *shape, bool takes_boundaries)
{
    const body *solid = shape->body;
    member_set set = {0};
    ARRAY(box3) boxes = {0};
    for (uint32_t i = shape->first.at[0]; i < shape->end.at[0]; i++) {
        if (solid->vertices.items[i].attributes) {
            PUSH(memory, set.members, (member){0, i});
            PUSH(memory, boxes, (box3){solid->vertices.items[i].point, solid->vertices.items[i].point});
        }
    }
    for (uint32_t node = 0; node < shape->edge_tree.count; node++) {
        uint32_t i = shape->edge_tree.nodes[node].item;
        if (i != NONE && shape->edges[i].curve &&
            (takes_boundaries || solid->edges.items[i].coedge == NONE)) {
            PUSH(memory, set.members, (member){1, i});
            PUSH(memory, boxes, shape->edges[i].box);
        }
    }
    for (uint32_t node = 0; node < shape->face_tree.count; node++) {
        uint32_t i = shape->face_tree.nodes[node].item;
        if (i != NONE) {
            PUSH(memory, set.members, (member){2, i});
            PUSH(memory, boxes, shape->faces[i].box);
        }
    }
    set.tree = box_tree_make(memory, boxes.items, boxes.count);
    return set;
}

/* No pair of points of the boxes has a lower distance times sense. */
static double box_bound(const extrema_search *s, const box3 *a, const box3 *b)
{
    double sum = 0;
    for (int k = 0; k < 3; k++)
        sum += square(s->sense > 0
                          ? greater(greater(a->low.at[k] - b->high.at[k], b->low.at[k] - a->high.at[k]), 0)
                          : greater(a->high.at[k] - b->low.at[k], b->high.at[k] - a->low.at[k]));
    return s->sense * sqrt(sum);
}

static void search_trees(extrema_search *s, const box_tree *const trees[2], uint32_t first, uint32_t second,
                         leaf_visitor *visit)
{
    const box_node *nodes[2] = {&trees[0]->nodes[first], &trees[1]->nodes[second]};
    if (box_bound(s, &nodes[0]->box, &nodes[1]->box) > s->best + s->tolerance)
        return;
    if (nodes[0]->item != NONE && nodes[1]->item != NONE) {
        visit(s, nodes[0]->item, nodes[1]->item);
        return;
    }
    int side = nodes[0]->item != NONE ||
               (nodes[1]->item == NONE && box3_diagonal(nodes[1]->box) > box3_diagonal(nodes[0]->box));
    uint32_t children[2] = {(side ? second : first) + 1, nodes[side][1].skip};
    int better = box_bound(s, &trees[side]->nodes[children[1]].box, &nodes[!side]->box) <
                 box_bound(s, &trees[side]->nodes[children[0]].box, &nodes[!side]->box);
    for (int i = 0; i < 2; i++)
        search_trees(s, trees, side ? first : children[i ^ better], side ? children[i ^ better] : second,
                     visit);
}

static bool is_same(const extrema_search *s, const extremum *a, const extremum *b)
{
    if (fabs(a->distance - b->distance) > s->tolerance)
        return false;
    /* One solution stands for a whole stretch of them, its ends included. */
    return !a->is_isolated || !b->is_isolated ||
           v3_distance(a->places[0].at.point, b->places[0].at.point) +
                   v3_distance(a->places[1].at.point, b->places[1].at.point) <=
               SAME_EXTREMUM * s->tolerance;
}

static void add_extremum(extrema_search *s, extremum this_extremum)
{
    if (s->sense * this_extremum.distance > s->best + s->tolerance)
        return;
    for (int side = 0; side < 2; side++) {
        if (this_extremum.places[side].dimension < 2)
            continue;
        const face_region *region_of_face = &s->figures[side]->faces[this_extremum.places[side].index];
        this_extremum.places[side].at.uv = region_unwrap(region_of_face, this_extremum.places[side].at.uv);
        if (s->sense != 0
                ? !region_contains(region_of_face, this_extremum.places[side].at.uv)
                : region_classify(region_of_face, &this_extremum.places[side].at, s->tolerance) == OUTSIDE)
            return;
    }
    s->best = lesser(s->sense * this_extremum.distance, s->best);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < s->found.count; i++) {
        extremum known = s->found.items[i];
        if (is_same(s, &known, &this_extremum)) {
            bool is_isolated = known.is_isolated && this_extremum.is_isolated;
            this_extremum =
                s->sense * (this_extremum.distance - known.distance) < -COINCIDENT_FRACTION * s->tolerance
                    ? this_extremum
                    : known;
            this_extremum.is_isolated = is_isolated;
        } else if (s->sense * known.distance <= s->best + s->tolerance) {
            s->found.items[kept++] = known;
        }
    }
    s->found.count = kept;
    PUSH(s->memory, s->found, this_extremum);
}

static double cells_bound(const extrema_search *s, const cell *const cells[2])
{
    vec3 offset = v3_sub(cells[1]->centre, cells[0]->centre), direction = v3_unit(offset);
    double along = cell_reach(cells[0], direction) + cell_reach(cells[1], direction);
    if (s->sense > 0)
        return greater(cell_gap(cells[0], cells[1]), v3_length(offset) - along);
    return s->sense * hypot(v3_length(offset) + along, v3_length(cells[0]->half) + v3_length(cells[1]->half));
}

/* Whether some line between the cells could be normal to both. */
static bool may_face(const extrema_search *s, const cell *const cells[2])
{
    vec3 offset = v3_sub(cells[1]->centre, cells[0]->centre);
    double ratio = (v3_length(cells[0]->half) + v3_length(cells[1]->half)) / v3_length(offset);
    for (int side = 0; side < 2 && ratio < 1; side++) {
        int dimension = s->shapes[side]->dimension;
        double cosine = fabs(v3_dot(v3_unit(offset), cells[side]->axes[dimension == 1 ? 0 : 2]));
        double angle = dimension == 1 ? asin(lesser(cosine, 1)) : acos(lesser(cosine, 1));
        if (dimension > 0 && angle > asin(ratio) + cells[side]->spread + NORMAL_MARGIN)
            return false;
    }
    return true;
}

static void search_cell_pair(extrema_search *s, const cell *const cells[2], int depth)
{
    if (s->sense != 0 ? cells_bound(s, cells) > s->best + s->tolerance : !may_face(s, cells))
        return;
    /* Saddles lie closer together than minima, and Newton's method finds them only from nearby. */
    int side = cells[1]->spread > cells[0]->spread;
    if (s->sense == 0 && depth < MOST_PAIR_HALVINGS && cells[side]->spread > NORMAL_MARGIN) {
        cell halves[2];
        cell_halve(s->shapes[side], cells[side], cells[side]->bent_axis, halves);
        for (int i = 0; i < 2; i++)
            search_cell_pair(s, (const cell *[]){side ? cells[0] : &halves[i], side ? &halves[i] : cells[1]},
                             depth + 1);
        return;
    }
    spot spots[2] = {element_at(s->shapes[0], cell_middle(cells[0])),
                     element_at(s->shapes[1], cell_middle(cells[1]))};
    bool is_isolated = true;
    if (settle_extremum(s->shapes, s->sense, spots, &is_isolated))
        add_extremum(s, (extremum){{{s->pair[0].dimension, s->pair[0].index, spots[0]},
                                    {s->pair[1].dimension, s->pair[1].index, spots[1]}},
                                   v3_distance(spots[0].point, spots[1].point),
                                   is_isolated});
}

static void visit_cells(extrema_search *s, uint32_t first, uint32_t second)
{
    search_cell_pair(
        s, (const cell *[]){&s->shapes[0]->cells.items[first], &s->shapes[1]->cells.items[second]}, 0);
}

/* The farthest point of a curve from anything may be either end, whatever lies between. */
static void add_ends(extrema_search *s, int side)
{
    const element *path = s->shapes[side];
    for (int end = 0; end < 2 && path->dimension == 1; end++) {
        cell tip = cell_make(path, end ? (box2){path->bounds.high, path->bounds.high}
                                       : (box2){path->bounds.low, path->bounds.low});
        const element *other = s->shapes[!side];
        for (const cell *this_cell = other->cells.items; this_cell < other->cells.items + other->cells.count;
             this_cell++)
            search_cell_pair(s, (const cell *[]){side ? this_cell : &tip, side ? &tip : this_cell}, 0);
    }
}

static void visit_members(extrema_search *s, uint32_t first, uint32_t second)
{
    element points[2];
    for (int side = 0; side < 2; side++) {
        const figure *shape = s->figures[side];
        member part = s->pair[side] = s->sets[side].members.items[side ? second : first];
        if (part.dimension == 0)
            points[side] = element_of_point(s->memory, shape->body->vertices.items[part.index].point);
        s->shapes[side] = part.dimension == 0   ? &points[side]
                          : part.dimension == 1 ? &shape->edges[part.index]
                                                : &shape->faces[part.index].patch;
    }
    search_trees(s, (const box_tree *[]){&s->shapes[0]->tree, &s->shapes[1]->tree}, 0, 0, visit_cells);
    for (int side = 0; side < 2 && s->sense < 0; side++)
        add_ends(s, side);
    s->shapes[0] = s->shapes[1] = NULL;
}

static int compare_extrema(const void *first, const void *second)
{
    const extremum *a = first, *b = second;
    if (a->distance != b->distance)
        return COMPARE(a->distance, b->distance);
    for (int side = 0; side < 2; side++) {
        double order = v3_dot(v3_sub(a->places[side].at.point, b->places[side].at.point), SKEW_DIRECTION);
        if (order != 0)
            return COMPARE(order, 0);
    }
    return 0;
}

static extremum_array search_figures(extrema_search s)
{
    for (int side = 0; side < 2; side++)
        s.sets[side] = list_members(s.memory, s.figures[side], s.sense != 0);
    if (s.sets[0].tree.count && s.sets[1].tree.count)
        search_trees(&s, (const box_tree *[]){&s.sets[0].tree, &s.sets[1].tree}, 0, 0, visit_members);
    SORT(s.found, compare_extrema);
    return s.found;
}

extremum_array find_extrema(arena *memory, const figure *const figures[2], extremum_kind kind,
                            double tolerance)
{
    double sense = kind == EXTREMA_NEAREST ? 1 : kind == EXTREMA_FARTHEST ? -1 : 0;
    return search_figures((extrema_search){
        .memory = memory, .figures = figures, .sense = sense, .tolerance = tolerance, .best = INFINITY});
}

extremum figure_nearest(arena *memory, const figure *const figures[2], double limit)
{
    /* A tolerance below zero passes over all that is no better than the best. */
    double gain = ROUNDING_FRACTION * box3_diagonal(box3_union(figures[0]->box, figures[1]->box));
    extremum_array found = search_figures((extrema_search){
        .memory = memory, .figures = figures, .sense = 1, .tolerance = -gain, .best = limit});
    return found.count ? found.items[0] : (extremum){.distance = INFINITY};
}

extremum nearest_to_point(arena *memory, const figure *target, vec3 point, double limit)
{
    static const attributes ALONE = {0};
    body marker = {.vertices = {&(vertex){.point = point, .attributes = &ALONE}, 1, 1}};
    figure shape = {.body = &marker, .end = counts_of(&marker), .box = {point, point}};
    return figure_nearest(memory, (const figure *[]){target, &shape}, limit);
}
