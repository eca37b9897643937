/* Splits of long sides, the longest first, each followed by the flips round its new point. In any other order
 * long, thin triangles would fall into a crowd of short, thin ones. */
#include <float.h>

#include "kernel/math/tolerances.h"
#include "kernel/tessellate/even/remesher.h"

/* Of a side: how far along the surface its new point may miss its place. */
#define SPLIT_SLACK_FRACTION 0.03

/* Of that, on a chain, where a miss does not move the point but gives it a wrong normal. */
#define CHAIN_SLACK_FRACTION 0.2

/* Of a side: the shortest part that is split off it. */
#define LEAST_SPLIT_FRACTION 0.01

/* Of the size: a corner this near the new point serves in its place. */
#define CROWDED_FRACTION 0.15
#define FLAT_CORNER_FRACTION 0.05
/* Of a triangle's least angle: a half with less is as good as folded. On an edge it may be far less, since
 * a narrow face may be far narrower than its edges bulge. */
#define LEAST_HALF_FRACTION 0.1
#define LEAST_EDGE_HALF_FRACTION 1e-3

enum { LENGTH_CLASSES = 96, MOST_FLIPS_PER_SPLIT = 256, SPLITS_PER_POLL = 4096 };

/* Folded triangles overlap others, so there would be no end of splitting them. */
static bool folds_halves(const remesher *r, uint32_t h, const even_point *point, const wedge *beside)
{
    trial_facet whole = facet_of(r, h);
    double fraction = is_hard_side(r, h) ? LEAST_EDGE_HALF_FRACTION : LEAST_HALF_FRACTION,
           least = greater(square(fraction) * facet_shape(&whole), square(ROUNDING_FRACTION));
    for (int k = 0; k < 2; k++) {
        trial_facet half = whole;
        half.points[k] = point;
        half.wedges[k] = beside;
        if (facet_shape(&half) <= least)
            return true;
    }
    return false;
}

/* False if the curve bulges over a corner beside it. */
static bool place_on_chain(const remesher *r, uint32_t h, double fraction, double slack, new_point *made)
{
    made->length = lerp(*segment_end(r, h, 0), *segment_end(r, h, 1), fraction);
    chain_spot spot = guide_chain_spot(r->guide, segment_of(r, h)->chain, made->length);
    made->point.at = spot.point;
    made->count = 0;
    uint32_t k = h;
    do {
        if (made->count == MOST_STAR_SIDES)
            return false;
        if (is_hard_side(r, h) || !made->count)
            made->wedges[made->count++] = wedge_beside(r, &spot, k, slack, &made->point);
        if (folds_halves(r, k, &made->point, &made->wedges[made->count - 1]))
            return false;
        k = r->sides.items[k].twin;
    } while (k != NONE && k != h);
    /* A thin face is as thin between two points as at them. */
    const even_point *a = side_start(r, h), *b = side_end(r, h);
    if (a->demand < FLT_MAX && b->demand < FLT_MAX)
        made->point.demand = (float)lerp(a->demand, b->demand, fraction);
    made->point.size = fminf(made->point.size, made->point.demand);
    return true;
}

static void place_on_surface(const remesher *r, uint32_t h, double fraction, double slack, new_point *made)
{
    trial_facet f = facet_of(r, h);
    vec3 target = v3_lerp(f.points[0]->at, f.points[1]->at, fraction);
    guide_foot found = guide_locate(r->guide, f.wedges[0]->home, f.points[0]->at, target, slack);
    for (int k = 1; k < 3 && found.is_blocked; k++) {
        guide_foot other = guide_locate(r->guide, f.wedges[k]->home, f.points[k]->at, target, slack);
        if (!other.is_blocked || v3_distance2(other.point, target) < v3_distance2(found.point, target))
            found = other;
    }
    made->point.at =
        spans_gap(r, greater(f.wedges[0]->gap, f.wedges[1]->gap), side_length2(r, h)) ? target : found.point;
    made->wedges[0] = make_wedge(r, &found, made->point.at);
    made->count = 1;
    made->length = 0;
    limit_point(r, &made->point, found.home, found.size);
}

bool place_on_side(const remesher *r, uint32_t h, double fraction, double slack, new_point *made)
{
    made->point = (even_point){.size = FLT_MAX, .chord = FLT_MAX, .demand = FLT_MAX, .vertex = NONE};
    if (r->sides.items[h].segment != NONE)
        return place_on_chain(r, h, fraction, CHAIN_SLACK_FRACTION * slack, made);
    place_on_surface(r, h, fraction, slack, made);
    return true;
}

static double height_over(const remesher *r, uint32_t h)
{
    trial_facet f = facet_of(r, h);
    return sqrt(segment_distance2(f.points[0]->at, f.points[1]->at, f.points[2]->at));
}

static void flip_round(remesher *r, uint32_t first_new_side, uint32_t point)
{
    r->pending.count = 0;
    for (uint32_t h = first_new_side; h < r->sides.count; h += 3) {
        PUSH(r->work->scratch, r->pending, h + 1);
        PUSH(r->work->scratch, r->pending, side_after(r->sides.items[h + 2].twin));
    }
    /* The list ends as the sides that face the point. */
    for (uint32_t i = 0, flips = 0; i < r->pending.count;) {
        uint32_t h = r->pending.items[i];
        if (flips == MOST_FLIPS_PER_SPLIT || r->sides.items[side_before(h)].point != point ||
            !flip_if_better(r, h, TO_IMPROVE)) {
            i++;
            continue;
        }
        flips++;
        r->pending.items[i] = side_before(h);
        PUSH(r->work->scratch, r->pending, side_after(r->sides.items[h].twin));
    }
}

/* Gives the point a size that suits its neighbours, and queues it if theirs do not suit it. */
static void fit_size(remesher *r, uint32_t index)
{
    even_point *point = &r->points.items[index];
    double reach = INFINITY;
    for (uint32_t i = 0; i < r->pending.count; i++) {
        even_point *other = side_start(r, r->pending.items[i]);
        if (other->size == point->size)
            continue;
        double growth = r->limits.slope * v3_distance(other->at, point->at);
        point->size = (float)lesser(point->size, other->size + growth);
        reach = lesser(reach, growth - other->size);
    }
    point->is_queued = point->size + reach < 0;
    if (point->is_queued)
        PUSH(r->work->scratch, r->lowered, index);
}

/* The distance from the new point to the nearest corner that faces the side. */
static double clearance(const remesher *r, uint32_t h, vec3 point)
{
    uint32_t twin = r->sides.items[h].twin;
    return sqrt(lesser(v3_distance2(point, side_start(r, side_before(h))->at),
                       twin == NONE ? INFINITY : v3_distance2(point, side_start(r, side_before(twin))->at)));
}

static bool divide_by_flip(remesher *r, uint32_t h)
{
    if (!flip_if_better(r, h, TO_DIVIDE))
        return false;
    r->pending.count = 0;
    PUSH(r->work->scratch, r->pending, h);
    PUSH(r->work->scratch, r->pending, r->sides.items[h].twin);
    return true;
}

/* Whether the corner that faces the side lies nearly on its line, and at neither end. Both halves of such a
 * triangle would be as flat, and splits would pile them up without end. */
static bool faces_flat_corner(const remesher *r, uint32_t h, double length)
{
    trial_facet f = facet_of(r, h);
    vec3 area = facet_area(&f);
    double size = lesser(length, r->scale * lesser(f.points[0]->size, f.points[1]->size));
    return v3_dot(area, area) < square(FLAT_CORNER_FRACTION * size * length) &&
           lesser(side_length2(r, side_after(h)), side_length2(r, side_before(h))) >
               square(CROWDED_FRACTION * length);
}

static bool flip_cuts_through(const remesher *r, uint32_t h)
{
    const wedge *left = facet_of(r, h).wedges[2], *right = facet_of(r, r->sides.items[h].twin).wedges[2];
    return normals_agreement(left, right) < LEAST_SPAN_COSINE;
}

bool split_and_flip(remesher *r, uint32_t h, double fraction)
{
    double length = sqrt(side_length2(r, h)), slack = SPLIT_SLACK_FRACTION * length;
    if (length * lesser(fraction, 1 - fraction) < r->limits.min_edge)
        return false;
    new_point made;
    uint32_t twin = r->sides.items[h].twin;
    trial_facet here = facet_of(r, h);
    bool is_flat = is_in_one_plane(&here) && guide_face_of(r->guide, here.wedges[0]->home)->is_fenced,
         may_flip = r->sides.items[h].segment == NONE && (is_flat || !flip_cuts_through(r, h));
    if (may_flip && (faces_flat_corner(r, h, length) || faces_flat_corner(r, twin, length)))
        return divide_by_flip(r, h);
    if (r->sides.items[h].segment == NONE && !is_flat)
        slack = lesser(slack, lesser(height_over(r, h), height_over(r, twin)) / 4);
    if (!place_on_side(r, h, fraction, slack, &made))
        return false;
    double room = clearance(r, h, made.point.at) / lesser(length, r->scale * made.point.size);
    if (room < CROWDED_FRACTION && may_flip)
        return divide_by_flip(r, h);
    /* In a plane the point lies on the side. */
    bool may_fold = r->sides.items[h].segment == NONE && !is_flat;
    if (room == 0 || (may_fold && (folds_halves(r, h, &made.point, made.wedges) ||
                                   folds_halves(r, twin, &made.point, made.wedges))))
        return false;
    /* Both halves must be shorter, or there would be no end. */
    double longest2 = square(length * (1 - lesser(fraction, 1 - fraction) / 4));
    if (!(v3_distance2(made.point.at, side_start(r, h)->at) < longest2 &&
          v3_distance2(made.point.at, side_end(r, h)->at) < longest2))
        return false;
    made.point.is_locked = twin != NONE && (r->sides.items[twin].twin != h ||
                                            r->sides.items[twin].point == r->sides.items[h].point);
    uint32_t wedges[MOST_STAR_SIDES], first_new_side = r->sides.count;
    for (uint32_t i = 0; i < made.count; i++)
        wedges[i] = PUSH(r->work->scratch, r->wedges, made.wedges[i]);
    if (made.count == 1)
        wedges[1] = wedges[0];
    uint32_t point = PUSH(r->work->scratch, r->points, made.point);
    split_side_at(r, h, point, wedges, made.length);
    flip_round(r, first_new_side, point);
    fit_size(r, point);
    return true;
}

static inline double square_if_too_long(const remesher *r, const even_point *a, const even_point *b)
{
    double length2 = v3_distance2(a->at, b->at);
    return length2 * (length2 > square(longest_allowed(r, a, b)));
}

/* The triangle's longest side that is too long, or NONE. */
static inline uint32_t longest_to_split(const remesher *r, uint32_t index, double *longest2)
{
    uint32_t h = 3 * index;
    const even_point *a = side_start(r, h), *b = side_start(r, h + 1), *c = side_start(r, h + 2);
    double first = square_if_too_long(r, a, b), second = square_if_too_long(r, b, c),
           third = square_if_too_long(r, c, a);
    *longest2 = greater(first, greater(second, third));
    return *longest2 == 0 ? NONE : first == *longest2 ? h : h + 1 + (second < third);
}

/* So that both parts hold a whole number of sizes. */
static double fraction_for(const remesher *r, uint32_t h, double length2)
{
    double first = sqrtf(side_start(r, h)->size), second = sqrtf(side_end(r, h)->size);
    double parts = greater(round(sqrt(length2) / (r->scale * first * second)), 2),
           fraction = floor(parts / 2) / parts;
    return clamp(fraction * first / (fraction * first + (1 - fraction) * second), 0.25, 0.75);
}

/* A curve that bulges over the corner that faces its side can still be split right beside that corner. */
static bool split_anywhere(remesher *r, uint32_t h, double length2)
{
    if (split_and_flip(r, h, fraction_for(r, h, length2)))
        return true;
    const uint32_t sides[] = {h, r->sides.items[h].twin};
    for (int i = 0; i < 2 && segment_of(r, h) && sides[i] != NONE; i++) {
        double fraction = segment_nearest_fraction(side_start(r, h)->at, side_end(r, h)->at,
                                                   side_start(r, side_before(sides[i]))->at);
        if (lesser(fraction, 1 - fraction) > LEAST_SPLIT_FRACTION && split_and_flip(r, h, fraction))
            return true;
    }
    return false;
}

/* A side on a chain beside it that is nearly as long goes first, so that a thin face gets no inner point. */
static bool split_it_or_chain(remesher *r, uint32_t h, double length2)
{
    uint32_t twin = r->sides.items[h].twin;
    for (int i = 0; i < 4 && r->sides.items[h].segment == NONE; i++) {
        uint32_t other = i % 2 ? side_after(i < 2 ? h : twin) : side_before(i < 2 ? h : twin);
        if (r->sides.items[other].segment == NONE)
            continue;
        double other2 = side_length2(r, other);
        if (other2 > length2 / 2 &&
            other2 > square(longest_allowed(r, side_start(r, other), side_end(r, other))) &&
            split_anywhere(r, other, other2))
            return true;
    }
    return split_anywhere(r, h, length2);
}

/* Triangles by the length of the side to split: each class is shorter than the last by a factor of root 2. */
typedef struct split_queue {
    index_array classes[LENGTH_CLASSES];
    int top_exponent, current;
    uint32_t heads[LENGTH_CLASSES];
} split_queue;

static int length_class(const split_queue *queue, double length2)
{
    int rank = queue->top_exponent - ilogb(length2);
    return rank < 0 ? 0 : rank < LENGTH_CLASSES ? rank : LENGTH_CLASSES - 1;
}

static void queue_triangle(remesher *r, split_queue *queue, uint32_t index)
{
    double length2 = 0;
    r->dues.items[index] &= (uint8_t)~SPLIT_DUE;
    if (longest_to_split(r, index, &length2) == NONE)
        return;
    int rank = length_class(queue, length2);
    PUSH(r->work->scratch, queue->classes[rank], index);
    queue->current = rank < queue->current ? rank : queue->current;
}

void check_triangle_count(const remesher *r, double count)
{
    job_poll(r->work);
    if (count > r->limits.most_triangles)
        job_fail(r->work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "these sizes would take more than the limit of %.3g triangles (max-triangles)",
                 r->limits.most_triangles);
}

void split_long_sides(remesher *r)
{
    split_queue queue = {.top_exponent = ilogb(square(r->limits.diagonal))};
    for (uint32_t i = 0; (i = take_due(r, i, SPLIT_DUE)) != NONE;)
        queue_triangle(r, &queue, i);
    while (queue.current < LENGTH_CLASSES) {
        int rank = queue.current;
        if (queue.heads[rank] == queue.classes[rank].count) {
            queue.heads[rank] = queue.classes[rank].count = 0;
            queue.current++;
            continue;
        }
        double length2 = 0;
        uint32_t index = queue.classes[rank].items[queue.heads[rank]++],
                 h = longest_to_split(r, index, &length2);
        if (h == NONE || length_class(&queue, length2) > rank || !split_it_or_chain(r, h, length2))
            continue;
        bool is_round_point = false;
        for (uint32_t i = 0; i < r->pending.count; i++) {
            queue_triangle(r, &queue, r->pending.items[i] / 3);
            is_round_point |= r->pending.items[i] / 3 == index;
        }
        if (!is_round_point)
            queue_triangle(r, &queue, index);
        if (r->points.count % SPLITS_PER_POLL == 0)
            check_triangle_count(r, r->sides.count / 3.0);
    }
    check_triangle_count(r, r->sides.count / 3.0);
}
