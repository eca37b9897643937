/* Each point sums the squared distances to the planes that it stands for, and under a limit on the error they
 * are unweighted, so that the root of the sum bounds each. Otherwise the cost is their mean by area, so that
 * the steep planes of a tiny detail do not outweigh the surface round it. A feature is a border or a line
 * between labels. A point on one only moves onto its neighbour along it, and a point where features meet
 * stays. A sharp edge only adds planes, so it is weighed against the rest, unless the task holds it as a
 * feature.
 *
 * In place of a heap, each pass prices all edges, sorts them coarsely, and tries the cheapest. */
#include "kernel/mesh/decimate/collapser.h"

#include <string.h>

/* The cosine of the most that a triangle may turn in one collapse. */
#define LEAST_AGREEMENT 0.3
/* A triangle may not get thinner than this, as twice its area over the squares of two sides, unless it was.
 */
#define LEAST_FATNESS 1e-3
/* What the square of an edge's length adds to its cost, so that flat regions thin evenly. */
#define LENGTH_WEIGHT 1e-9
/* The pull toward the middle of an edge, beside the planes' own, where they do not fix a point. */
#define MIDPOINT_WEIGHT 1e-3

/* The triangles of a wall span a square of this many limits on the move, and face opposite ways. An edge that
 * crosses it, however slantwise, leaves their planes. */
#define WALL_LIMITS 1
#define PINCHED_COSINE (-0.9)
#define ACROSS_COSINE 1e-3

/* A pass tries edges for this fraction of the triangles, or for this many times those that are still to go.
 */
#define PASS_FRACTION 0.2
#define PASS_SURPLUS 1.5

/* A point that is held back in this many stages stays for good; each time raises the price of its edges,
 * and that of the edge which was refused much more, so that the next stage tries another. */
enum { MOST_HOLDS = 4, HOLD_PRICE = 4, REFUSAL_PRICE = 64, COLLAPSE_CHUNK = 1 << 12 };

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
    double pull = MIDPOINT_WEIGHT * (q->rows[0].x + q->rows[1].y + q->rows[2].z);
    vec3 rows[3] = {q->rows[0], q->rows[1], q->rows[2]}, slope = v3_add(times_rows(q, middle), q->b);
    for (int i = 0; i < 3; i++)
        rows[i].at[i] += pull;
    vec3 first = v3_cross(rows[1], rows[2]);
    vec3 step = v3(v3_dot(first, slope), v3_dot(v3_cross(rows[2], rows[0]), slope),
                   v3_dot(v3_cross(rows[0], rows[1]), slope));
    double determinant = v3_dot(rows[0], first);
    return determinant > 0 ? v3_add_scaled(middle, step, -1 / determinant) : middle;
}

static const placed_shape *shape_at(const collapser *c, uint32_t point)
{
    return &c->task->shapes[c->task->shape_of[point]];
}

static bool weighs_areas(const collapser *c)
{
    return isinf(c->task->max_error);
}

static void add_weighted_plane(collapser *c, uint32_t point, vec3 normal, double area)
{
    add_plane(&c->nodes[point].errors,
              v3_scale(normal, shape_at(c, point)->scale * (weighs_areas(c) ? sqrt(area) : 1)));
}

static bool may_go(const node *this_node, uint32_t to)
{
    return !this_node->is_fixed && this_node->holds < MOST_HOLDS &&
           (!this_node->features || this_node->along[0] == to || this_node->along[1] == to);
}

/* Gives the sum of the quadrics about `to`, and the offset from there of the point that replaces both. */
static vec3 plan_collapse(const collapser *c, uint32_t from, uint32_t to, quadric *sum)
{
    vec3 span = v3_sub(c->mesh->points.items[to], c->mesh->points.items[from]);
    *sum = c->nodes[to].errors;
    add_quadric(sum, &c->nodes[from].errors, span);
    vec3 best = v3(0, 0, 0);
    if (c->nodes[to].features || c->nodes[to].is_fixed)
        return best;
    /* The pull toward the middle would draw a corner off its place. */
    best = least_point(sum, v3_scale(span, -0.5));
    for (int end = 0; end < 2 && weighs_areas(c); end++)
        best = quadric_at(sum, v3_scale(span, -end)) < quadric_at(sum, best) ? v3_scale(span, -end) : best;
    return best;
}

static bool was_refused(const node *this_node, uint32_t to)
{
    return (this_node->holds > 0 && this_node->refused[0] == to) ||
           (this_node->holds > 1 && this_node->refused[1] == to);
}

static uint32_t price_of(const collapser *c, uint32_t from, uint32_t to, const quadric *sum, vec3 offset)
{
    double error2 = quadric_at(sum, offset);
    double weight = sum->rows[0].x + sum->rows[1].y + sum->rows[2].z;
    if (weighs_areas(c) && weight > 0)
        error2 *= square(shape_at(c, to)->scale) / weight;
    float cost = (float)sqrt(
        error2 + LENGTH_WEIGHT * v3_distance2(c->mesh->points.items[from], c->mesh->points.items[to]));
    uint32_t bits = 0;
    memcpy(&bits, &cost, sizeof bits);
    uint32_t price = (bits >> PRICE_SHIFT) % PRICES + (uint32_t)c->nodes[from].holds * HOLD_PRICE;
    if (was_refused(&c->nodes[from], to) || was_refused(&c->nodes[to], from))
        price += REFUSAL_PRICE;
    return error2 <= square(weighs_areas(c) ? shape_at(c, to)->move_limit : c->task->max_error)
               ? (price < PRICES ? price : PRICES - 1)
               : NO_PRICE;
}

/* The cheaper way along the side. An edge between two triangles is priced by one of its sides. */
static candidate price_side(const collapser *c, uint32_t side)
{
    uint32_t ends[] = {side_corner(c->mesh, side, 0), side_corner(c->mesh, side, 1)};
    candidate best = {.price = NO_PRICE};
    bool is_free = !c->nodes[ends[0]].features;
    for (int k = 0; k < 2 && (ends[0] < ends[1] || !is_free); k++) {
        if (!may_go(&c->nodes[ends[k]], ends[!k]))
            continue;
        quadric sum;
        vec3 offset = plan_collapse(c, ends[k], ends[!k], &sum);
        uint32_t price = price_of(c, ends[k], ends[!k], &sum, offset);
        best = price < best.price ? (candidate){ends[k], ends[!k], price} : best;
        if (is_free && !c->nodes[ends[k]].holds)
            break;
    }
    return best;
}

static void price_chunk(job *work, void *data, uint32_t chunk)
{
    (void)work;
    const collapser *c = data;
    for (uint32_t i = chunk * COLLAPSE_CHUNK; i < 3 * c->living.count && i < (chunk + 1) * COLLAPSE_CHUNK;
         i++)
        c->candidates[i] = price_side(c, 3 * c->living.items[i / 3] + i % 3);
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

static void replace_along(node *this_node, uint32_t old, uint32_t replacement)
{
    for (int k = 0; k < 2; k++)
        this_node->along[k] = this_node->along[k] == old ? replacement : this_node->along[k];
}

static void move_corners(collapser *c, uint32_t from, uint32_t to)
{
    uint32_t last = NONE;
    FOR_EACH_LINK (corner, c, from) {
        triangle *this_triangle = &c->mesh->triangles.items[corner / 3];
        this_triangle->corners[corner % 3] = to;
        c->task->count -= is_collapsed(*this_triangle) ? shape_at(c, to)->copies : 0;
        last = corner;
    }
    c->next_corners[last] = c->nodes[to].first_corner;
    c->nodes[to].first_corner = c->nodes[from].first_corner;
    c->nodes[from].first_corner = NONE;
    drop_gone_corners(c, to);
}

/* Its unit normal if it outlasts the collapse and is more than a detail; otherwise zero. */
static vec3 wall_normal(const collapser *c, uint32_t corner, uint32_t other)
{
    if (side_corner(c->mesh, corner, 1) == other || side_corner(c->mesh, corner, 2) == other)
        return v3(0, 0, 0);
    vec3 area = area_vector(c->mesh, corner / 3);
    double least = WALL_LIMITS * shape_at(c, other)->move_limit / shape_at(c, other)->scale;
    return v3_dot(area, area) > square(square(least)) ? v3_unit(area) : v3(0, 0, 0);
}

/* Whether the edge runs across a wall or a slot, whose two faces would then meet. The guard would object too,
 * but only once the stage has spent itself on such edges, which are cheap. */
static bool pinches_wall(const collapser *c, uint32_t from, uint32_t to)
{
    vec3 across = v3_unit(v3_sub(c->mesh->points.items[to], c->mesh->points.items[from]));
    FOR_EACH_LINK (corner, c, from) {
        vec3 normal = wall_normal(c, corner, to);
        if (fabs(v3_dot(normal, across)) < ACROSS_COSINE)
            continue;
        FOR_EACH_LINK (other, c, to)
            if (v3_dot(normal, wall_normal(c, other, from)) < PINCHED_COSINE)
                return true;
    }
    return false;
}

/* The new triangles enclose nothing with their common corner, so the old ones give the change. */
static double volume_gained(const collapser *c, uint32_t from, uint32_t to, vec3 target)
{
    const uint32_t ends[] = {from, to};
    double sum = 0;
    for (int k = 0; k < 2; k++) {
        vec3 step = v3_sub(target, c->mesh->points.items[ends[k]]);
        FOR_EACH_LINK (corner, c, ends[k])
            if (!k || (side_corner(c->mesh, corner, 1) != from && side_corner(c->mesh, corner, 2) != from))
                sum += v3_dot(step, area_vector(c->mesh, corner / 3));
    }
    return sum / 6;
}

/* Books the change, unless the shape's volume would then be too far off. */
static bool book_volume(collapser *c, uint32_t from, uint32_t to, vec3 target)
{
    if (!c->volume_changes)
        return true;
    double *change = &c->volume_changes[c->task->shape_of[to]],
           total = *change + volume_gained(c, from, to, target);
    if (fabs(total) > shape_at(c, to)->volume_limit)
        return false;
    *change = total;
    return true;
}

outcome try_collapse(collapser *c, candidate this_candidate)
{
    uint32_t from = this_candidate.from, to = this_candidate.to;
    node *gone = &c->nodes[from], *kept = &c->nodes[to];
    if (gone->first_corner == NONE || kept->first_corner == NONE)
        return OUTDATED;
    quadric sum, moved = {0};
    vec3 offset = plan_collapse(c, from, to, &sum), target = v3_add(c->mesh->points.items[to], offset);
    if (price_of(c, from, to, &sum, offset) > this_candidate.price)
        return OUTDATED;
    drop_gone_corners(c, from);
    drop_gone_corners(c, to);
    if (!may_go(gone, to) || !keeps_facing(c, from, to, target) ||
        (v3_dot(offset, offset) > 0 && !keeps_facing(c, to, from, target)) || !keeps_topology(c, from, to) ||
        (!c->task->is_unguarded && pinches_wall(c, from, to)) || !book_volume(c, from, to, target))
        return REFUSED;
    if (gone->features) {
        uint32_t beyond = gone->along[gone->along[0] == to];
        replace_along(kept, from, beyond);
        replace_along(&c->nodes[beyond], from, to);
    }
    add_quadric(&moved, &sum, offset);
    kept->errors = moved;
    c->mesh->points.items[to] = target;
    move_corners(c, from, to);
    return COLLAPSED;
}

/* False if nothing could be collapsed. */
static bool run_pass(job *work, collapser *c)
{
    uint32_t count = 0, places[PRICES + 2] = {0};
    for (uint32_t i = 0; i < c->living.count; i++)
        if (!is_collapsed(c->mesh->triangles.items[c->living.items[i]]))
            c->living.items[count++] = c->living.items[i];
    c->living.count = count;
    job_for_each(work, 3 * count / COLLAPSE_CHUNK + 1, price_chunk, c);
    for (uint32_t i = 0; i < 3 * count; i++)
        places[c->candidates[i].price + 1]++;
    for (uint32_t price = 0; price < PRICES; price++)
        places[price + 1] += places[price];
    arena_mark mark = arena_save(c->memory);
    uint32_t priced = places[NO_PRICE], collapses = 0;
    candidate *sorted = NEW_ARRAY(c->memory, candidate, priced);
    for (uint32_t i = 0; i < 3 * count; i++)
        if (c->candidates[i].price != NO_PRICE)
            sorted[places[c->candidates[i].price]++] = c->candidates[i];
    double tries = lesser(PASS_FRACTION * count, PASS_SURPLUS * (double)(c->task->count - c->stage_target));
    for (uint32_t i = 0; i < priced && tries > 0 && c->task->count > c->stage_target; i++) {
        outcome result = try_collapse(c, sorted[i]);
        tries -= result != REFUSED;
        collapses += result == COLLAPSED;
        if (result == COLLAPSED)
            c->log.items[c->log.count++] = sorted[i];
    }
    arena_rewind(c->memory, mark);
    return collapses;
}

void run_passes(job *work, collapser *c)
{
    c->living.count = c->log.count = 0;
    for (uint32_t i = 0; i < c->mesh->triangles.count; i++)
        c->living.items[c->living.count++] = i;
    for (bool makes_progress = true; makes_progress && c->task->count > c->stage_target;)
        makes_progress = run_pass(work, c);
}

static bool is_border(const collapser *c, const edge_table *edges, uint32_t index)
{
    const uint32_t *sides = edge_sides(edges, index);
    return edge_use_count(edges, index) != 2 || edge_balance(c->mesh, edges, index) ||
           c->task->labels[sides[0] / 3] != c->task->labels[sides[1] / 3];
}

static bool is_sharp(const collapser *c, const uint32_t sides[2])
{
    vec3 first = area_vector(c->mesh, sides[0] / 3), second = area_vector(c->mesh, sides[1] / 3);
    return v3_dot(first, second) < c->task->sharp_cosine * v3_length(first) * v3_length(second);
}

/* A plane upright on each triangle at a border or a sharp edge measures how far that moves sideways. */
static void find_features(collapser *c)
{
    const vec3 *points = c->mesh->points.items;
    arena_mark mark = arena_save(c->memory);
    edge_table edges = soup_edges(c->memory, c->mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        uint32_t side = *edge_sides(&edges, i);
        bool is_feature = is_border(c, &edges, i);
        if (!is_feature && !is_sharp(c, edge_sides(&edges, i)))
            continue;
        for (uint32_t end = 0; end < 2; end++) {
            uint32_t point = side_corner(c->mesh, side, end), other = side_corner(c->mesh, side, !end);
            node *this_node = &c->nodes[point];
            if (is_feature || c->task->holds_sharp_edges)
                this_node->along[this_node->features++ % 2] = other;
            this_node->is_fixed |= edge_use_count(&edges, i) > 2;
            vec3 across =
                v3_unit(v3_cross(area_vector(c->mesh, side / 3), v3_sub(points[other], points[point])));
            add_weighted_plane(c, point, across,
                               triangle_area(c->mesh, side / 3) +
                                   (is_feature ? v3_distance2(points[other], points[point]) : 0));
        }
    }
    arena_rewind(c->memory, mark);
    for (uint32_t i = 0; i < c->mesh->points.count; i++) {
        node *this_node = &c->nodes[i];
        this_node->is_fixed |=
            this_node->features &&
            (this_node->features != 2 ||
             (c->task->holds_sharp_edges &&
              v3_dot(v3_unit(v3_sub(points[i], points[this_node->along[0]])),
                     v3_unit(v3_sub(points[this_node->along[1]], points[i]))) < c->task->sharp_cosine));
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
        node *this_node = &c.nodes[side_corner(mesh, corner, 0)];
        c.next_corners[corner] = this_node->first_corner;
        this_node->first_corner = corner;
        add_weighted_plane(&c, side_corner(mesh, corner, 0), v3_unit(area_vector(mesh, corner / 3)),
                           triangle_area(mesh, corner / 3));
    }
    find_features(&c);
    c.candidates = NEW_ARRAY(work->scratch, candidate, corners);
    RESERVE(work->scratch, c.living, mesh->triangles.count);
    /* Each collapse takes a point away. */
    RESERVE(work->scratch, c.log, mesh->points.count);
    c.stage_target = task->target;
    if (task->is_unguarded)
        run_passes(work, &c);
    else if (task->count > task->target)
        run_stages(work, &c);
}
