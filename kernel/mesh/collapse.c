/* Each point sums the squared distances to the planes that it stands for, unweighted, so that the root of the
 * sum bounds each of them. A feature is a border, a sharp edge or a line between colours. A point on one only
 * moves onto its neighbour along it, and a point where features meet or turn stays. */
#include "kernel/mesh/collapse.h"

/* The cosine of the most that a triangle may turn in one collapse. */
#define LEAST_AGREEMENT 0.3
/* A triangle may not get thinner than this, as twice its area over the squares of two sides, unless it was.
 */
#define LEAST_FATNESS 1e-3
/* What the square of an edge's length adds to its cost, so that flat regions thin evenly. */
#define LENGTH_WEIGHT 1e-9
/* The pull toward the middle of an edge, beside the planes' own, where they do not fix a point. */
#define DAMPING 1e-3

/* Of the offset x from its own point: x.Ax + 2 b.x + c. Kept local so that small errors are not lost in
 * rounding. */
typedef struct quadric {
    vec3 rows[3], b;
    double c;
} quadric;

typedef struct node {
    quadric errors;
    uint32_t first_corner; /* of a list of 3 * triangle + k, which may hold triangles that have gone */
    uint32_t features, along[2];
    uint32_t changed_at, seen_at;
    bool is_fixed;
} node;

typedef struct candidate {
    float cost;
    uint32_t from, to, made_at;
} candidate;

typedef struct collapser {
    arena *memory;
    collapse_task *task;
    soup *mesh;
    node *nodes;
    uint32_t *next_corners;
    ARRAY(candidate) heap;
    uint32_t collapses, visits;
} collapser;

#define FOR_EACH_LINK(corner, c, point)                                                                      \
    for (uint32_t corner = (c)->nodes[point].first_corner; (corner) != NONE;                                 \
         (corner) = (c)->next_corners[corner])

static inline vec3 times_rows(const quadric *q, vec3 x)
{
    return v3(v3_dot(q->rows[0], x), v3_dot(q->rows[1], x), v3_dot(q->rows[2], x));
}

static inline double quadric_at(const quadric *q, vec3 x)
{
    return greater(v3_dot(x, v3_add_scaled(times_rows(q, x), q->b, 2)) + q->c, 0);
}

static void add_plane(quadric *q, vec3 normal)
{
    for (int i = 0; i < 3; i++)
        q->rows[i] = v3_add_scaled(q->rows[i], normal, normal.at[i]);
}

/* Adds `more`, whose own point lies at minus `shift`. */
static void add_quadric(quadric *sum, const quadric *more, vec3 shift)
{
    for (int i = 0; i < 3; i++)
        sum->rows[i] = v3_add(sum->rows[i], more->rows[i]);
    sum->b = v3_add(sum->b, v3_add(more->b, times_rows(more, shift)));
    sum->c += quadric_at(more, shift);
}

static vec3 least_point(const quadric *q, vec3 middle)
{
    double pull = DAMPING * (q->rows[0].x + q->rows[1].y + q->rows[2].z);
    vec3 rows[3] = {q->rows[0], q->rows[1], q->rows[2]}, slope = v3_add(times_rows(q, middle), q->b);
    for (int i = 0; i < 3; i++)
        rows[i].at[i] += pull;
    vec3 first = v3_cross(rows[1], rows[2]);
    vec3 step = v3(v3_dot(first, slope), v3_dot(v3_cross(rows[2], rows[0]), slope),
                   v3_dot(v3_cross(rows[0], rows[1]), slope));
    double determinant = v3_dot(rows[0], first);
    return determinant > 0 ? v3_add_scaled(middle, step, -1 / determinant) : middle;
}

static bool may_go(const node *own, uint32_t to)
{
    return !own->is_fixed && (!own->features || own->along[0] == to || own->along[1] == to);
}

/* Gives the sum of the quadrics about `to`, and the offset from there of the point that replaces both. */
static vec3 plan_collapse(const collapser *c, uint32_t from, uint32_t to, quadric *sum)
{
    vec3 span = v3_sub(c->mesh->points.items[to], c->mesh->points.items[from]);
    *sum = c->nodes[to].errors;
    add_quadric(sum, &c->nodes[from].errors, span);
    return c->nodes[to].features || c->nodes[to].is_fixed ? v3(0, 0, 0)
                                                          : least_point(sum, v3_scale(span, -0.5));
}

static void push_candidate(collapser *c, uint32_t from, uint32_t to)
{
    if (!may_go(&c->nodes[from], to))
        return;
    quadric sum;
    vec3 offset = plan_collapse(c, from, to, &sum);
    double error2 = quadric_at(&sum, offset);
    if (error2 > square(c->task->max_error)) {
        c->task->is_stopped_by_error = true;
        return;
    }
    double cost =
        error2 + LENGTH_WEIGHT * v3_distance2(c->mesh->points.items[from], c->mesh->points.items[to]);
    candidate own = {(float)sqrt(cost), from, to, c->collapses};
    uint32_t at = PUSH(c->memory, c->heap, own);
    for (candidate *heap = c->heap.items; at && heap[(at - 1) / 2].cost > own.cost; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    c->heap.items[at] = own;
}

static candidate pop_candidate(collapser *c)
{
    candidate *heap = c->heap.items, best = heap[0], moved = heap[--c->heap.count];
    size_t at = 0;
    for (size_t child = 1; child < c->heap.count; at = child, child = 2 * at + 1) {
        child += child + 1 < c->heap.count && heap[child + 1].cost < heap[child].cost;
        if (heap[child].cost >= moved.cost)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    return best;
}

/* Between two free points the way makes no difference. */
static void offer_edge(collapser *c, uint32_t a, uint32_t b)
{
    push_candidate(c, a, b);
    if (c->nodes[a].features || c->nodes[a].is_fixed)
        push_candidate(c, b, a);
}

static void drop_gone_corners(collapser *c, uint32_t point)
{
    for (uint32_t *link = &c->nodes[point].first_corner; *link != NONE;) {
        if (is_collapsed(c->mesh->triangles.items[*link / 3]))
            *link = c->next_corners[*link];
        else
            link = &c->next_corners[*link];
    }
}

/* The two may have no neighbours in common but across their own edge, and must leave a surface behind. */
static bool keeps_topology(collapser *c, uint32_t from, uint32_t to)
{
    uint32_t own_visit = ++c->visits, common_visit = ++c->visits, shared = 0, common = 0, others = 0;
    FOR_EACH_LINK (corner, c, from) {
        uint32_t next = side_corner(c->mesh, corner, 1), last = side_corner(c->mesh, corner, 2);
        c->nodes[next].seen_at = c->nodes[last].seen_at = own_visit;
        shared += next == to || last == to;
        others++;
    }
    FOR_EACH_LINK (corner, c, to) {
        for (uint32_t step = 1; step < 3; step++) {
            node *neighbour = &c->nodes[side_corner(c->mesh, corner, step)];
            common += neighbour->seen_at == own_visit;
            neighbour->seen_at = common_visit;
        }
        others++;
    }
    return shared && common == shared && others - 2 * shared > 2 * (shared - 1);
}

static double fatness(vec3 first, vec3 second)
{
    return v3_length(v3_cross(first, second)) / (v3_dot(first, first) + v3_dot(second, second));
}

static bool keeps_facing(const collapser *c, uint32_t point, uint32_t other, vec3 target)
{
    const vec3 *points = c->mesh->points.items;
    FOR_EACH_LINK (corner, c, point) {
        uint32_t next = side_corner(c->mesh, corner, 1), last = side_corner(c->mesh, corner, 2);
        if (next == other || last == other)
            continue;
        vec3 first = v3_sub(points[next], points[point]), second = v3_sub(points[last], points[point]);
        vec3 new_first = v3_sub(points[next], target), new_second = v3_sub(points[last], target);
        vec3 was = v3_cross(first, second), will_be = v3_cross(new_first, new_second);
        if (v3_dot(was, will_be) < LEAST_AGREEMENT * sqrt(v3_dot(was, was) * v3_dot(will_be, will_be)) ||
            (fatness(new_first, new_second) < LEAST_FATNESS &&
             fatness(new_first, new_second) < fatness(first, second) / 2))
            return false;
    }
    return true;
}

static void replace_along(node *own, uint32_t old, uint32_t replacement)
{
    for (int k = 0; k < 2; k++)
        own->along[k] = own->along[k] == old ? replacement : own->along[k];
}

static void move_corners(collapser *c, uint32_t from, uint32_t to)
{
    uint32_t last = NONE;
    FOR_EACH_LINK (corner, c, from) {
        triangle *own = &c->mesh->triangles.items[corner / 3];
        own->corners[corner % 3] = to;
        c->task->count -= is_collapsed(*own) ? c->task->copies[corner / 3] : 0;
        last = corner;
    }
    c->next_corners[last] = c->nodes[to].first_corner;
    c->nodes[to].first_corner = c->nodes[from].first_corner;
    c->nodes[from].first_corner = NONE;
    drop_gone_corners(c, to);
}

static void try_collapse(collapser *c, uint32_t from, uint32_t to)
{
    node *gone = &c->nodes[from], *kept = &c->nodes[to];
    quadric sum, moved = {0};
    vec3 offset = plan_collapse(c, from, to, &sum), target = v3_add(c->mesh->points.items[to], offset);
    drop_gone_corners(c, from);
    drop_gone_corners(c, to);
    if (!may_go(gone, to) || !keeps_topology(c, from, to) || !keeps_facing(c, from, to, target) ||
        !keeps_facing(c, to, from, target))
        return;
    if (gone->features) {
        uint32_t beyond = gone->along[gone->along[0] == to];
        replace_along(kept, from, beyond);
        replace_along(&c->nodes[beyond], from, to);
    }
    add_quadric(&moved, &sum, offset);
    kept->errors = moved;
    c->task->error = greater(c->task->error, sqrt(moved.c));
    c->mesh->points.items[to] = target;
    gone->changed_at = kept->changed_at = ++c->collapses;
    move_corners(c, from, to);
    FOR_EACH_LINK (corner, c, to)
        offer_edge(c, to, side_corner(c->mesh, corner, 1));
}

static bool is_feature(const collapser *c, const edge_table *edges, uint32_t index)
{
    const uint32_t *sides = edge_sides(edges, index);
    if (edge_use_count(edges, index) != 2 || edge_balance(c->mesh, edges, index) ||
        c->task->colours[sides[0] / 3] != c->task->colours[sides[1] / 3])
        return true;
    vec3 first = area_vector(c->mesh, sides[0] / 3), second = area_vector(c->mesh, sides[1] / 3);
    return v3_dot(first, second) < c->task->sharp_cosine * v3_length(first) * v3_length(second);
}

/* A plane upright on each triangle at a feature measures how far the feature moves sideways. */
static void find_features(collapser *c)
{
    const vec3 *points = c->mesh->points.items;
    arena_mark mark = arena_save(c->memory);
    edge_table edges = soup_edges(c->memory, c->mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t side = *edge_sides(&edges, i);
        for (uint32_t end = 0; end < 2 && is_feature(c, &edges, i); end++) {
            uint32_t point = side_corner(c->mesh, side, end), other = side_corner(c->mesh, side, !end);
            node *own = &c->nodes[point];
            own->along[own->features++ % 2] = other;
            own->is_fixed |= edge_use_count(&edges, i) > 2;
            vec3 across =
                v3_unit(v3_cross(area_vector(c->mesh, side / 3), v3_sub(points[other], points[point])));
            add_plane(&own->errors, v3_scale(across, c->task->scales[side / 3]));
        }
    }
    arena_rewind(c->memory, mark);
    for (uint32_t i = 0; i < c->mesh->points.count; i++) {
        node *own = &c->nodes[i];
        own->is_fixed |= own->features &&
                         (own->features != 2 ||
                          v3_dot(v3_unit(v3_sub(points[i], points[own->along[0]])),
                                 v3_unit(v3_sub(points[own->along[1]], points[i]))) < c->task->sharp_cosine);
    }
}

void collapse_edges(job *work, collapse_task *task)
{
    soup *mesh = &task->mesh;
    uint32_t corners = 3 * mesh->triangles.count;
    collapser c = {work->scratch, task, mesh, NEW_ZEROED(work->scratch, node, mesh->points.count),
                   .next_corners = NEW_ARRAY(work->scratch, uint32_t, corners)};
    for (uint32_t i = 0; i < mesh->points.count; i++)
        c.nodes[i].first_corner = NONE;
    for (uint32_t corner = 0; corner < corners; corner++) {
        node *own = &c.nodes[side_corner(mesh, corner, 0)];
        c.next_corners[corner] = own->first_corner;
        own->first_corner = corner;
        add_plane(&own->errors, v3_scale(v3_unit(area_vector(mesh, corner / 3)), task->scales[corner / 3]));
    }
    find_features(&c);
    RESERVE(work->scratch, c.heap, corners);
    /* A collapse that was refused may be possible once its neighbours have changed. */
    for (uint32_t before = NONE; task->count > task->target && c.collapses != before;) {
        before = c.collapses;
        for (uint32_t side = 0; side < corners; side++)
            if (!is_collapsed(mesh->triangles.items[side / 3]) &&
                (side_direction(mesh, side) > 0 || c.nodes[side_corner(mesh, side, 0)].features))
                offer_edge(&c, side_corner(mesh, side, 0), side_corner(mesh, side, 1));
        while (c.heap.count && task->count > task->target) {
            candidate best = pop_candidate(&c);
            if (c.nodes[best.from].changed_at <= best.made_at && c.nodes[best.to].changed_at <= best.made_at)
                try_collapse(&c, best.from, best.to);
        }
    }
}
