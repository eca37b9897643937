/* Mends each triangle whose measured error is too large: by a flip where that helps, and otherwise by a new
 * point on the side that is to blame. */
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/face_mesher.h"

#define SMALLEST_CELL_SHARE 0.3

/* Refinement may add this many points, and this many for each that the face began with. */
enum { SPARE_POINTS = 2000, POINTS_PER_POINT = 30, LONGEST_PATH = 64, TRIANGLES_PER_POLL = 4096 };

/* Their sides nearly fill one call of surface_sample. */
enum { FORESEEN_TRIANGLES = 21 };

/* Flips the side that most lowers the worse error of the two triangles on it. */
static bool improve_by_flip(face_mesher *m, uint32_t first, double excess)
{
    uint32_t best = NONE;
    double best_excess = excess;
    for (uint32_t h = first; h < first + 3; h++) {
        if (!triangulation_can_flip(&m->plane, h))
            continue;
        uint32_t twin = m->plane.edges.items[h].twin, left = site_of(m, previous_edge(h)),
                 right = site_of(m, previous_edge(twin));
        if (is_same_point(m->nodes.items[left].name, m->nodes.items[right].name))
            continue;
        double after = excess_after_flip(m, h, best_excess);
        if (after < best_excess) {
            best = h;
            best_excess = after;
        }
    }
    if (best != NONE)
        triangulation_flip(&m->plane, best);
    return best != NONE;
}

static double side_length(const face_mesher *m, uint32_t h)
{
    return v3_distance(m->nodes.items[site_of(m, h)].point, m->nodes.items[site_of(m, next_edge(h))].point);
}

/* Rivara's path: on to the longest side of each neighbour, until one is the longest of both its triangles. */
static uint32_t end_of_longest_sides(const face_mesher *m, uint32_t h)
{
    for (int step = 0; step < LONGEST_PATH && !is_fixed(&m->plane, h); step++) {
        uint32_t twin = m->plane.edges.items[h].twin, next = next_edge(twin), previous = previous_edge(twin);
        uint32_t longer = side_length(m, next) > side_length(m, previous) ? next : previous;
        if (side_length(m, longer) <= side_length(m, h))
            break;
        h = longer;
    }
    return h;
}

static bool split_side(face_mesher *m, uint32_t h, double share)
{
    if (is_fixed(&m->plane, h))
        return false;
    site a = m->plane.sites.items[site_of(m, h)], b = m->plane.sites.items[site_of(m, next_edge(h))];
    site between = {(int32_t)lerp(a.x, b.x, share), (int32_t)lerp(a.y, b.y, share)};
    mesh_node node = mesher_node(m, chart_parameters(m->chart, mesher_place(m, between)));
    uint32_t twin = m->plane.edges.items[h].twin,
             corners[] = {h, twin, previous_edge(h), previous_edge(twin)};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        if (!(v3_distance2(node.point, m->nodes.items[site_of(m, corners[i])].point) >=
              square(m->limits->min_edge)))
            return false;
    PUSH(m->work->scratch, m->nodes, node);
    bool is_split = triangulation_split(&m->plane, h, between) != NONE;
    m->nodes.count -= !is_split;
    return is_split;
}

/* The grid follows every bend that it could see, so an angle that is still wrong on a far smaller side comes
 * from a fold or a cusp of the surface, which no refinement cures. */
static bool is_worth_splitting_for_angle(const face_mesher *m, uint32_t h)
{
    site a = m->plane.sites.items[site_of(m, h)], b = m->plane.sites.items[site_of(m, next_edge(h))];
    double length = side_length(m, h);
    vec3 apex = m->nodes.items[site_of(m, previous_edge(h))].point;
    double height2 = segment_distance2(m->nodes.items[site_of(m, h)].point,
                                       m->nodes.items[site_of(m, next_edge(h))].point, apex);
    return square(a.x - b.x) + square(a.y - b.y) >= square(SMALLEST_CELL_SHARE * m->scale) &&
           length >= 2 * m->limits->finest_feature && height2 >= square(m->limits->min_edge);
}

/* A sharp corner of the face, or a pole, leaves its triangles as thin however small they get. */
static bool is_worth_splitting_for_shape(const face_mesher *m, uint32_t longest)
{
    bool next_is_shorter = side_length(m, next_edge(longest)) < side_length(m, previous_edge(longest));
    uint32_t shortest = next_is_shorter ? next_edge(longest) : previous_edge(longest);
    return side_length(m, shortest) >= m->limits->finest_feature &&
           m->nodes.items[site_of(m, previous_edge(shortest))].free_axis < 0 &&
           !(is_fixed(&m->plane, next_edge(shortest)) && is_fixed(&m->plane, previous_edge(shortest)));
}

/* Delaunay's test in space, where shapes count: the two angles that face the side add up to over a half turn.
 */
static bool prefers_flip_in_space(void *data, uint32_t h)
{
    const face_mesher *m = data;
    uint32_t twin = m->plane.edges.items[h].twin;
    if (m->plane.windings.items[h / 3] != 1)
        return false;
    const mesh_node *nodes = m->nodes.items;
    vec3 a = nodes[site_of(m, h)].output, b = nodes[site_of(m, twin)].output;
    vec3 c = nodes[site_of(m, previous_edge(h))].output, d = nodes[site_of(m, previous_edge(twin))].output;
    return v3_distance2(c, d) > 0 &&
           v3_angle(v3_sub(a, c), v3_sub(b, c)) + v3_angle(v3_sub(a, d), v3_sub(b, d)) >
               PI + NEARLY_COINCIDENT_SHARE;
}

/* False if the triangle has to stay as it is. */
static bool mend(face_mesher *m, uint32_t first, facet_error error, bool may_request)
{
    if (improve_by_flip(m, first, error.excess))
        return true;
    uint32_t h = first + (uint32_t)error.side;
    if (error.cause == BY_SHAPE) {
        if (!is_worth_splitting_for_shape(m, h))
            return false;
        h = end_of_longest_sides(m, h);
    }
    if (error.cause == BY_ANGLE && !is_worth_splitting_for_angle(m, h))
        return false;
    if (split_side(m, h, error.share)) {
        PUSH(m->work->scratch, m->plane.touched, first / 3);
        return true;
    }
    uint32_t segment = m->plane.edges.items[h].constraint;
    if (segment != NONE && may_request)
        request_split(m, segment, error.share);
    return false;
}

static bool is_at_rim(const face_mesher *m, uint32_t own)
{
    const mesh_node *nodes = m->nodes.items;
    return nodes[site_of(m, 3 * own)].is_rim || nodes[site_of(m, 3 * own + 1)].is_rim ||
           nodes[site_of(m, 3 * own + 2)].is_rim;
}

static void enqueue(face_mesher *m, index_array *queue, uint32_t own)
{
    if (m->verdicts.items[own] != WAITING && m->plane.windings.items[own] == 1) {
        PUSH(m->work->scratch, *queue, own);
        m->verdicts.items[own] = WAITING;
    }
}

/* All triangles that are new, have changed or were left for later. */
static index_array first_queue(face_mesher *m)
{
    index_array queue = {0};
    RESERVE(m->work->scratch, queue, m->plane.windings.count);
    while (m->verdicts.count < m->plane.windings.count)
        PUSH(m->work->scratch, m->verdicts, UNMEASURED);
    m->plane.touched.count = 0;
    for (uint32_t i = 0; i < m->verdicts.count; i++)
        if (m->verdicts.items[i] == UNMEASURED)
            enqueue(m, &queue, i);
    return queue;
}

void refine(face_mesher *m, bool may_request)
{
    if (m->chart->is_flat && !isfinite(m->limits->max_edge) && !isfinite(m->limits->max_aspect))
        return;
    triangulation *plane = &m->plane;
    prepare_facet_errors(m);
    if (isfinite(m->limits->max_aspect)) {
        plane->prefers_flip = prefers_flip_in_space;
        plane->data = m;
        triangulation_relax(plane);
    }
    size_t most_points =
               SPARE_POINTS + (size_t)(m->chart->is_rationed ? 2 : POINTS_PER_POINT) * m->nodes.count,
           mendings = 0;
    index_array queue = first_queue(m);
    for (uint32_t next = 0, foreseen = 0; next < queue.count; next++) {
        if (next % TRIANGLES_PER_POLL == TRIANGLES_PER_POLL - 1)
            job_poll(m->work);
        uint32_t own = queue.items[next];
        if (is_at_rim(m, own)) {
            m->verdicts.items[own] = UNMEASURED;
            continue;
        }
        if (next >= foreseen) {
            foreseen = queue.count - next < FORESEEN_TRIANGLES ? queue.count : next + FORESEEN_TRIANGLES;
            foresee_facets(m, queue.items + next, foreseen - next);
        }
        facet_error error = measure_facet(m, 3 * own);
        m->verdicts.items[own] = SETTLED;
        if (error.excess > 1 && (mendings++ > 2 * most_points || m->nodes.count > most_points ||
                                 !mend(m, 3 * own, error, may_request)))
            m->verdicts.items[own] = MISSED;
        while (m->verdicts.count < plane->windings.count)
            PUSH(m->work->scratch, m->verdicts, SETTLED);
        while (plane->touched.count)
            enqueue(m, &queue, plane->touched.items[--plane->touched.count]);
    }
    m->result->misses = 0;
    for (uint32_t i = 0; i < m->verdicts.count; i++)
        m->result->misses += m->verdicts.items[i] == MISSED;
}
