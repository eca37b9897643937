/* Mends each triangle whose measured error is too large: by a flip where that helps, and otherwise by a new
 * point on the side that is to blame. */
#include "kernel/tessellate/face_mesher.h"

#define SMALLEST_CELL_FRACTION 0.3

enum { TRIANGLES_PER_POLL = 4096, MENDINGS_PER_POINT = 2, MENDINGS_PER_TILE_TRIANGLE = 4 };

/* Flips a side that mends the triangle, or else the one that most lowers the worse error of the two on it. */
static bool improve_by_flip(face_mesher *m, uint32_t first, facet_error error)
{
    flip_trial best = {.h = NONE, .excess = error.excess};
    for (int i = 0; i < 3 && best.excess > 1; i++) {
        uint32_t h = first + (uint32_t)(error.side + i) % 3;
        if (!triangulation_can_flip(&m->plane, h))
            continue;
        uint32_t twin = m->plane.edges.items[h].twin, left = site_of(m, previous_edge(h)),
                 right = site_of(m, previous_edge(twin));
        if (is_same_point(m->nodes.items[left].name, m->nodes.items[right].name))
            continue;
        flip_trial trial = try_flip(m, h, best.excess);
        if (trial.excess < best.excess)
            best = trial;
    }
    if (best.h != NONE)
        make_flip(m, &best);
    return best.h != NONE;
}

static double side_length(const face_mesher *m, uint32_t h)
{
    return v3_distance(m->nodes.items[site_of(m, h)].point, m->nodes.items[site_of(m, next_edge(h))].point);
}

static bool split_side(face_mesher *m, uint32_t h, double fraction)
{
    if (is_fixed(&m->plane, h))
        return false;
    site a = m->plane.sites.items[site_of(m, h)], b = m->plane.sites.items[site_of(m, next_edge(h))];
    site between = {(int32_t)lerp(a.x, b.x, fraction), (int32_t)lerp(a.y, b.y, fraction)};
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
    return square(a.x - b.x) + square(a.y - b.y) >= square(SMALLEST_CELL_FRACTION * m->scale) &&
           length >= 2 * m->limits->finest_feature &&
           height2 >= square(m->limits->has_fine_ridge ? m->limits->finest_feature : m->limits->min_edge);
}

static bool is_at_fence(const face_mesher *m, uint32_t this_triangle)
{
    const half_edge *sides = &m->plane.edges.items[3 * (size_t)this_triangle];
    return is_fence(sides[0].constraint) || is_fence(sides[1].constraint) || is_fence(sides[2].constraint);
}

/* The shortest edge outranks the other limits, and the angle is not followed on the finest features. */
static bool is_too_small_to_split(const face_mesher *m, uint32_t h, facet_error error)
{
    if (!m->limits->has_min_edge && (error.cause != BY_ANGLE || error.misses_length))
        return false;
    vec3 from = m->nodes.items[site_of(m, h)].point, to = m->nodes.items[site_of(m, next_edge(h))].point;
    double shortest = m->limits->has_min_edge ? 2 * m->limits->min_edge : m->limits->finest_feature;
    return lesser(v3_distance(from, to) * lesser(error.fraction, 1 - error.fraction),
                  sqrt(segment_distance2(from, to, m->nodes.items[site_of(m, previous_edge(h))].point))) <
           shortest;
}

/* Gives the verdict. What lies at a fence is left to the whole face, since points would crowd against a side
 * that can neither flip nor split. */
static uint8_t mend(face_mesher *m, uint32_t first, facet_error error)
{
    if (improve_by_flip(m, first, error))
        return SETTLED;
    if (is_at_fence(m, first / 3))
        return UNMEASURED;
    uint32_t h = first + (uint32_t)error.side;
    if (error.cause == BY_ANGLE && !is_worth_splitting_for_angle(m, h))
        return error.misses_length ? MISSED : EXCUSED;
    if (is_at_fence(m, m->plane.edges.items[h].twin / 3))
        return UNMEASURED;
    if (m->plane.edges.items[h].constraint != NONE ? !m->may_request || !split_boundary(m, h, error.fraction)
                                                   : !split_side(m, h, error.fraction))
        return is_too_small_to_split(m, h, error) ? EXCUSED : MISSED;
    PUSH(m->work->scratch, m->plane.touched, first / 3);
    return SETTLED;
}

static void enqueue(face_mesher *m, index_array *queue, uint32_t this_triangle)
{
    if (m->verdicts.items[this_triangle] != WAITING && m->plane.windings.items[this_triangle] == 1) {
        PUSH(m->work->scratch, *queue, this_triangle);
        m->verdicts.items[this_triangle] = WAITING;
    }
}

/* All triangles that are new, have changed or were left for later. */
static index_array first_queue(face_mesher *m)
{
    index_array queue = {0};
    RESERVE(m->work->scratch, queue, m->plane.windings.count - m->first_triangle);
    while (m->verdicts.count < m->plane.windings.count)
        PUSH(m->work->scratch, m->verdicts, UNMEASURED);
    m->plane.touched.count = 0;
    for (uint32_t i = m->first_triangle; i < m->verdicts.count; i++)
        if (m->verdicts.items[i] == UNMEASURED)
            enqueue(m, &queue, i);
    return queue;
}

void refine(face_mesher *m)
{
    if (m->chart->is_flat && !isfinite(m->limits->max_edge))
        return;
    triangulation *plane = &m->plane;
    index_array queue = first_queue(m);
    prepare_facet_errors(m, queue.count);
    size_t mendings_left =
        m->is_piece ? MENDINGS_PER_TILE_TRIANGLE * (size_t)queue.count : MENDINGS_PER_POINT * m->most_points;
    for (uint32_t next = 0, screened = 0; next < queue.count; next++) {
        if (next % TRIANGLES_PER_POLL == TRIANGLES_PER_POLL - 1)
            job_poll(m->work);
        uint32_t this_triangle = queue.items[next];
        if (next >= screened) {
            screened = queue.count - next < SCREENED_TRIANGLES ? queue.count : next + SCREENED_TRIANGLES;
            screen_facets(m, queue.items + next, screened - next);
        }
        if (m->verdicts.items[this_triangle] != WAITING)
            continue;
        facet_error error = measure_facet(m, 3 * this_triangle);
        m->verdicts.items[this_triangle] = SETTLED;
        if (error.excess > 1) {
            bool may_mend = mendings_left && m->nodes.count <= m->most_points;
            mendings_left -= may_mend;
            m->verdicts.items[this_triangle] = may_mend      ? mend(m, 3 * this_triangle, error)
                                               : m->is_piece ? UNMEASURED
                                                             : MISSED;
        }
        while (m->verdicts.count < plane->windings.count)
            PUSH(m->work->scratch, m->verdicts, SETTLED);
        while (plane->touched.count)
            enqueue(m, &queue, plane->touched.items[--plane->touched.count]);
    }
}
