/* Moves each point towards the middle of its triangles, weighted by their areas in units of the size. A point
 * on a chain slides along it. */
#include "kernel/tessellate/even/remesher.h"

/* Fractions of the distance to the neighbours: a move that is not worth making, one after which they are
 * looked at again, and how far along the surface a point may miss its place. */
#define IDLE_MOVE_FRACTION 0.12
#define STIRRING_MOVE_FRACTION 0.3
#define MOVE_SLACK_FRACTION 0.02
#define RELAXING_SLACK_FRACTION 0.05
/* A move may make triangles worse, down to this sine of the least angle. */
#define MOVED_SINE 0.6

typedef struct move {
    uint32_t index;
    star round;
    uint32_t curves[2], curve_count; /* the sides on chains; only the second may come in */
    double reach;                    /* of the triangles */
    even_point point;
    wedge wedges[2]; /* the second is for the sides from curves[1] on, if the chain is hard */
    double shift;    /* along the chain */
} move;

/* False if it must stay. */
static bool find_curves(const remesher *r, move *m)
{
    m->curve_count = 0;
    for (uint32_t i = 0; i < m->round.count + (m->round.incoming != NONE); i++) {
        uint32_t h = i < m->round.count ? m->round.sides[i] : m->round.incoming;
        if (r->sides.items[h].segment == NONE)
            continue;
        if (m->curve_count == 2)
            return false;
        m->curves[m->curve_count++] = h;
    }
    return m->curve_count == 0 ||
           (m->curve_count == 2 && segment_of(r, m->curves[0])->chain == segment_of(r, m->curves[1])->chain);
}

/* From the point to where it should be. */
static vec3 find_pull(const remesher *r, move *m)
{
    const even_point *point = &r->points.items[m->index];
    vec3 sum = v3(0, 0, 0);
    double weights = 0, areas = 0;
    for (uint32_t i = 0; i < m->round.count; i++) {
        const even_point *b = side_end(r, m->round.sides[i]),
                         *c = side_start(r, side_before(m->round.sides[i]));
        vec3 first = v3_sub(b->at, point->at), second = v3_sub(c->at, point->at);
        double area = v3_length(v3_cross(first, second)),
               weight = r->limits.is_even ? area / square((double)b->size + c->size + point->size) : 1;
        sum = v3_add_scaled(sum, v3_add(first, second), weight / 2);
        weights += weight;
        areas += area;
    }
    m->reach = sqrt(areas / m->round.count);
    return weights > 0 ? v3_scale(sum, 1 / weights) : sum;
}

static bool aim_on_surface(const remesher *r, move *m, vec3 pull)
{
    const wedge *old = &r->wedges.items[r->sides.items[m->round.sides[0]].wedge];
    pull = v3_add_scaled(pull, old->normal, -v3_dot(pull, old->normal));
    if (v3_dot(pull, pull) < square(IDLE_MOVE_FRACTION * m->reach))
        return false;
    guide_foot found = guide_locate(r->guide, old->home, m->point.at, v3_add(m->point.at, pull),
                                    MOVE_SLACK_FRACTION * m->reach);
    m->point.at = spans_gap(r, old->gap, square(m->reach)) ? v3_add(m->point.at, pull) : found.point;
    m->wedges[0] = m->wedges[1] = make_wedge(r, &found, m->point.at);
    return !found.is_blocked;
}

/* The end of a side on the chain that lies at the point. */
static uint32_t own_end(const remesher *r, const move *m, int k)
{
    return r->sides.items[m->curves[k]].point != m->index;
}

static const even_point *chain_neighbour(const remesher *r, const move *m, int k)
{
    return own_end(r, m, k) ? side_start(r, m->curves[k]) : side_end(r, m->curves[k]);
}

static bool is_evenly_spaced(const remesher *r, const move *m)
{
    double parts[2];
    for (int k = 0; k < 2; k++)
        parts[k] = fabs(*segment_end(r, m->curves[k], 0) - *segment_end(r, m->curves[k], 1)) /
                   ((double)m->point.size + chain_neighbour(r, m, k)->size);
    return fabs(parts[0] - parts[1]) < 2 * IDLE_MOVE_FRACTION * (parts[0] + parts[1]);
}

/* Between the place that evens out the two sides on the chain, and the one that suits the triangles. */
static bool aim_on_chain(const remesher *r, move *m, vec3 pull, bool is_mending)
{
    double spans[2], sizes[2];
    for (int k = 0; k < 2; k++) {
        uint32_t end = own_end(r, m, k);
        spans[k] = *segment_end(r, m->curves[k], !end) - *segment_end(r, m->curves[k], end);
        sizes[k] = (double)m->point.size + chain_neighbour(r, m, k)->size;
    }
    vec3 along = v3_unit(v3_sub(chain_neighbour(r, m, 0)->at, chain_neighbour(r, m, 1)->at));
    m->shift = lerp(lerp(spans[0], spans[1], sizes[0] / (sizes[0] + sizes[1])),
                    v3_dot(pull, along) * (spans[0] > 0 ? 1 : -1), is_mending ? 1 : 0.5);
    if (spans[0] * spans[1] >= 0 || fabs(m->shift) < IDLE_MOVE_FRACTION * fabs(spans[0] - spans[1]))
        return false;
    m->shift = clamp(m->shift, lesser(spans[0], spans[1]) / 2, greater(spans[0], spans[1]) / 2);
    uint32_t chain = segment_of(r, m->curves[0])->chain;
    chain_spot spot = guide_chain_spot(r->guide, chain, *segment_end(r, m->curves[0], 0) + m->shift);
    m->point.at = spot.point;
    even_point unused = m->point;
    for (int k = 0; k < 2; k++) {
        if (segment_excess(r, chain, &m->point, chain_neighbour(r, m, k),
                           *segment_end(r, m->curves[k], own_end(r, m, k)) + (m->shift + spans[k]) / 2) > 1)
            return false;
        m->wedges[k] = k == 0 || (is_hard_side(r, m->curves[1]) && m->round.incoming == NONE)
                           ? wedge_beside(r, &spot, m->curves[k], MOVE_SLACK_FRACTION * m->reach, &unused)
                           : m->wedges[0];
    }
    return true;
}

static const wedge *new_wedge(const remesher *r, const move *m, uint32_t h)
{
    return &m->wedges[m->curve_count && r->sides.items[h].wedge != r->sides.items[m->curves[0]].wedge];
}

static bool plan_move(const remesher *r, const move *m, change *c, bool is_mending)
{
    double before = square(MOVED_SINE), after = 1, gain = 0;
    c->old_count = c->made_count = m->round.count;
    c->leaves_witness = c->ignores_angle = false;
    c->left = r->points.items[m->index].at;
    for (uint32_t i = 0; i < m->round.count; i++) {
        uint32_t h = m->round.sides[i];
        trial_facet *f = &c->made[i];
        *f = facet_of(r, h);
        c->old[i] = h / 3;
        c->leaves_witness |=
            f->wedges[0]->leeway == 0 || (m->point.is_original && f->wedges[0]->plane == NONE);
        gain += is_mending ? facet_thinness(r, f) : 0;
        f->points[0] = &m->point;
        f->wedges[0] = new_wedge(r, m, h);
        gain -= is_mending ? facet_thinness(r, f) : 0;
        after = lesser(after, facet_shape(f));
        for (int k = 1; k < 3 && isfinite(r->limits.max_edge); k++)
            if (v3_distance2(m->point.at, f->points[k]->at) > square(r->scale * r->limits.max_edge))
                return false;
    }
    c->leaves_witness |= m->point.is_original && m->curve_count;
    for (uint32_t i = 0; i < m->round.count && after < before && !is_mending; i++) {
        trial_facet f = facet_of(r, m->round.sides[i]);
        before = lesser(before, facet_shape(&f));
    }
    return is_mending ? gain > 0 && after > 0 : after >= before;
}

static void carry_out(remesher *r, const move *m, const change *c)
{
    even_point *point = &r->points.items[m->index];
    bool stirs =
        r->scale == 1 || v3_distance2(point->at, m->point.at) > square(STIRRING_MOVE_FRACTION * m->reach);
    point->at = m->point.at;
    point->is_original = point->is_foreseen = false;
    for (uint32_t i = 0; i < m->round.count; i++) {
        uint32_t h = m->round.sides[i];
        r->wedges.items[r->sides.items[h].wedge] = *c->made[i].wedges[0];
        if (stirs)
            warm_triangle(r, h / 3);
    }
    for (int k = 0; k < (int)m->curve_count; k++)
        *segment_end(r, m->curves[k], own_end(r, m, k)) += m->shift;
    move_witnesses(r, c, c->old, c->old_count);
}

/* The ring round a point inside a face, from the point. */
typedef struct plain_ring {
    vec3 spokes[MOST_STAR_SIDES + 1];
    float sizes[MOST_STAR_SIDES + 1];
    uint32_t triangles[MOST_STAR_SIDES], count;
} plain_ring;

/* False if the point is on a chain, or has detail to keep. */
static bool find_plain_ring(const remesher *r, const even_point *point, plain_ring *ring)
{
    const even_side *sides = r->sides.items;
    uint32_t h = point->side, count = 0;
    do {
        uint32_t before = side_before(h);
        if ((sides[before].segment & r->first_witnesses.items[h / 3]) != NONE || count == MOST_STAR_SIDES)
            return false;
        const even_point *other = &r->points.items[sides[before].point];
        ring->spokes[count] = v3_sub(other->at, point->at);
        ring->sizes[count] = other->size;
        ring->triangles[count++] = h / 3;
        h = sides[before].twin;
    } while (h != point->side);
    ring->spokes[count] = ring->spokes[0];
    ring->sizes[count] = ring->sizes[0];
    ring->count = count;
    return true;
}

/* The least squared sine of an angle in the ring, with its middle moved; negative if a triangle is folded. */
static double ring_shape(const plain_ring *ring, vec3 middle, vec3 normal)
{
    vec3 first = v3_sub(ring->spokes[0], middle);
    double least = 1, a = v3_dot(first, first);
    for (uint32_t i = 1; i <= ring->count; i++) {
        vec3 second = v3_sub(ring->spokes[i], middle);
        double b = v3_dot(second, second), c = a + b - 2 * v3_dot(first, second),
               area = v3_dot(v3_cross(first, second), normal);
        least = lesser(area * fabs(area) / greater(a * b, c * greater(a, b)), least);
        first = second;
        a = b;
    }
    return least;
}

/* The common move, cut down to what it needs. Errors are left to the refinement that follows. */
static bool relax_plain_point(remesher *r, even_point *point)
{
    wedge *corner = &r->wedges.items[r->sides.items[point->side].wedge];
    plain_ring ring;
    if (point->vertex != NONE || point->is_locked ||
        (corner->plane == NONE && (point->is_original || r->scale == 1)) || corner->leeway != r->leeway ||
        !find_plain_ring(r, point, &ring))
        return false;
    vec3 pull = v3(0, 0, 0), normal = corner->normal;
    double weights = 0, areas = 0;
    for (uint32_t i = 0; i < ring.count; i++) {
        double area = fabs(v3_dot(v3_cross(ring.spokes[i], ring.spokes[i + 1]), normal)),
               weight = area / square((double)ring.sizes[i] + ring.sizes[i + 1] + point->size);
        pull = v3_add_scaled(pull, v3_add(ring.spokes[i], ring.spokes[i + 1]), weight);
        weights += 2 * weight;
        areas += area;
    }
    pull = v3_scale(v3_add_scaled(pull, normal, -v3_dot(pull, normal)), weights > 0 ? 1 / weights : 0);
    double reach2 = areas / ring.count, pull2 = v3_dot(pull, pull);
    if (pull2 <= square(IDLE_MOVE_FRACTION) * reach2)
        return true;
    double after = ring_shape(&ring, pull, normal);
    if (after < square(MOVED_SINE) && after < ring_shape(&ring, v3(0, 0, 0), normal))
        return true;
    guide_foot found = guide_locate(r->guide, corner->home, point->at, v3_add(point->at, pull),
                                    RELAXING_SLACK_FRACTION * sqrt(reach2));
    if (found.is_blocked ||
        (corner->plane != NONE && r->guide->triangle_faces.items[found.home] != corner->plane))
        return false;
    point->at = found.point;
    point->is_original = false;
    *corner = make_wedge(r, &found, found.point);
    for (uint32_t i = 0; i < ring.count && (r->scale == 1 || pull2 > square(STIRRING_MOVE_FRACTION) * reach2);
         i++)
        warm_triangle(r, ring.triangles[i]);
    return true;
}

bool move_if_better(remesher *r, uint32_t point, bool is_mending)
{
    move m;
    m.index = point;
    m.point = r->points.items[point];
    if (m.point.vertex != NONE || !find_star(r, point, &m.round) || !find_curves(r, &m))
        return false;
    if (m.curve_count && !is_mending && r->scale > 1 && is_evenly_spaced(r, &m))
        return false;
    vec3 pull = find_pull(r, &m);
    change c;
    if (!(m.curve_count ? aim_on_chain(r, &m, pull, is_mending) : aim_on_surface(r, &m, pull)) ||
        !plan_move(r, &m, &c, is_mending) || !is_change_accurate(r, &c))
        return false;
    carry_out(r, &m, &c);
    return true;
}

void move_warm_points(remesher *r)
{
    r->pending.count = 0;
    FOR_EACH_WARM_TRIANGLE (index, r) {
        for (uint32_t h = 3 * index; h < 3 * index + 3; h++) {
            if (!side_start(r, h)->is_marked)
                PUSH(r->work->scratch, r->pending, r->sides.items[h].point);
            side_start(r, h)->is_marked = true;
        }
    }
    for (uint32_t i = 0; i < r->pending.count; i++) {
        even_point *point = &r->points.items[r->pending.items[i]];
        point->is_marked = false;
        if (!r->limits.is_even || isfinite(r->limits.max_edge) || !relax_plain_point(r, point))
            move_if_better(r, r->pending.items[i], false);
    }
}
