/* Flips that raise the least angle, which in a plane gives Delaunay's triangulation. */
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/even/remesher.h"

/* So that no flip undoes another. */
#define LEAST_FLIP_GAIN 1e-4
/* Of the angle between a new triangle and the mean of the two old ones. */
#define LEAST_FLIP_COSINE 0.3

/* A flip in place of a split must shorten the side, to this fraction of its square. */
#define DIVIDED_SQUARE_FRACTION 0.9

/* A flip is plain only if the normals at the ends of the new side are within 50 degrees, and the new
 * triangles are higher than this fraction of it. */
#define PLAIN_FLIP_COSINE 0.64
#define PLAIN_FLIP_HEIGHT 0.02

enum { FLIPS_PER_SIDE = 16 };

/* Delaunay's test on the two angles that face the side: whether they add up to over a half turn. */
static bool may_gain(const remesher *r, uint32_t h, uint32_t twin)
{
    vec3 a = side_start(r, h)->at, b = side_start(r, twin)->at, c = side_start(r, side_before(h))->at,
         d = side_start(r, side_before(twin))->at;
    double left = v3_dot(v3_sub(a, c), v3_sub(b, c)), right = v3_dot(v3_sub(a, d), v3_sub(b, d));
    if (left >= 0 && right >= 0)
        return false;
    /* The sum of their cosines has the sign of the sum of their signed squares. */
    double first = left * fabs(left) * v3_distance2(a, d) * v3_distance2(b, d),
           second = right * fabs(right) * v3_distance2(a, c) * v3_distance2(b, c);
    return first + second < -LEAST_FLIP_GAIN * fabs(first);
}

static bool is_unfolded(const trial_facet old[2], const trial_facet made[2])
{
    vec3 mean = v3_add(facet_area(&old[0]), facet_area(&old[1]));
    for (int i = 0; i < 2; i++) {
        vec3 area = facet_area(&made[i]);
        double along = v3_dot(area, mean);
        if (along <= 0 || v3_dot(area, area) < square(COINCIDENT_FRACTION) * v3_dot(mean, mean) ||
            square(along) < square(LEAST_FLIP_COSINE) * v3_dot(area, area) * v3_dot(mean, mean))
            return false;
    }
    return true;
}

/* A sliver that stands on a bend faces any way, so there only the surface tells what is folded. */
static bool has_flat_triangle(const trial_facet made[2])
{
    return lesser(facet_shape(&made[0]), facet_shape(&made[1])) < square(COINCIDENT_FRACTION);
}

static bool is_flip_better(const remesher *r, const trial_facet old[2], const trial_facet made[2],
                           flip_reason reason)
{
    if (reason == TO_MEND)
        return facet_thinness(r, &made[0]) + facet_thinness(r, &made[1]) + LEAST_FLIP_GAIN <
               facet_thinness(r, &old[0]) + facet_thinness(r, &old[1]);
    double before = lesser(facet_shape(&old[0]), facet_shape(&old[1]));
    before = reason == TO_DIVIDE ? lesser(before, 0) : before + LEAST_FLIP_GAIN * fabs(before);
    return facet_shape(&made[0]) > before && facet_shape(&made[1]) > before;
}

/* The point of the surface over the place where the two diagonals pass each other. */
static vec3 point_left_by_flip(const remesher *r, const trial_facet old[2])
{
    vec3 a = old[0].points[0]->at, b = old[0].points[1]->at, c = old[0].points[2]->at,
         d = old[1].points[2]->at;
    double left = sqrt(segment_distance2(a, b, c)), right = sqrt(segment_distance2(a, b, d));
    vec3 passing = v3_lerp(c, d, left > 0 ? left / (left + right) : 0);
    return guide_locate(r->guide, old[0].wedges[0]->home, a,
                        v3_lerp(a, b, segment_nearest_fraction(a, b, passing)), old[0].points[0]->chord)
        .point;
}

/* No flip makes a side that is too long longer, so none undoes a split. */
static __attribute__((noinline)) bool try_flip(remesher *r, uint32_t h, flip_reason reason)
{
    const even_side *sides = r->sides.items;
    uint32_t twin = sides[h].twin;

    const trial_facet old[] = {facet_of(r, h), facet_of(r, twin)};
    change c;
    c.old_count = c.made_count = 2;
    c.leaves_witness = c.ignores_angle = false;
    for (int i = 0; i < 2; i++) {
        c.old[i] = (i ? twin : h) / 3;
        c.made[i] = old[i];
        c.made[i].points[1] = old[!i].points[2];
        c.made[i].wedges[1] = old[!i].wedges[2];
        c.leaves_witness |= old[i].wedges[0]->leeway == 0;
    }
    const even_point *left = old[0].points[2], *right = old[1].points[2];
    if (left == right || !is_flip_better(r, old, c.made, reason) ||
        (reason == TO_DIVIDE ? has_flat_triangle(c.made) : !is_unfolded(old, c.made)) ||
        v3_distance2(left->at, right->at) >
            (reason == TO_DIVIDE ? DIVIDED_SQUARE_FRACTION * side_length2(r, h)
                                 : greater(side_length2(r, h), square(longest_allowed(r, left, right)))) ||
        are_neighbours(r, sides[side_before(h)].point, sides[side_before(twin)].point))
        return false;
    c.leaves_witness |= sides[h].segment != NONE;
    if (c.leaves_witness)
        c.left = point_left_by_flip(r, old);
    if (reason != TO_DIVIDE && !is_change_accurate(r, &c))
        return false;
    flip_side(r, h);
    move_witnesses(r, &c, c.old, 2);
    return true;
}

/* In a plane Delaunay's test says all. On a plain surface it does too, once the sides have the size that the
 * curvature allows; errors are then left to the refinement that follows. */
static bool is_plain_flip(const remesher *r, uint32_t h, uint32_t twin)
{
    const even_side *sides = r->sides.items;
    const wedge *wedges = r->wedges.items, *a = &wedges[sides[h].wedge], *b = &wedges[sides[twin].wedge],
                *c = &wedges[sides[side_before(h)].wedge], *d = &wedges[sides[side_before(twin)].wedge];
    if ((r->first_witnesses.items[h / 3] & r->first_witnesses.items[twin / 3]) != NONE)
        return false;
    const even_point *left = side_start(r, side_before(h)), *right = side_start(r, side_before(twin));
    vec3 across = v3_sub(right->at, left->at);
    double length2 = v3_dot(across, across), allowed2 = square(longest_allowed(r, left, right));
    bool is_flat = a->plane != NONE && a->plane == b->plane && a->plane == c->plane && a->plane == d->plane;
    if (is_flat ? length2 > greater(allowed2, side_length2(r, h))
                : r->scale == 1 || length2 > allowed2 || a->leeway != r->leeway || b->leeway != r->leeway ||
                      c->leeway != r->leeway || d->leeway != r->leeway ||
                      normals_agreement(c, d) < PLAIN_FLIP_COSINE)
        return false;
    vec3 turn = v3_cross(c->normal, across);
    double margin = PLAIN_FLIP_HEIGHT * length2;
    return v3_dot(turn, v3_sub(side_start(r, h)->at, left->at)) < -margin &&
           v3_dot(turn, v3_sub(side_start(r, twin)->at, left->at)) > margin &&
           !are_neighbours(r, sides[side_before(h)].point, sides[side_before(twin)].point);
}

bool flip_if_better(remesher *r, uint32_t h, flip_reason reason)
{
    if (reason == TO_MEND ? is_hard_side(r, h) : r->sides.items[h].segment != NONE)
        return false;
    uint32_t twin = r->sides.items[h].twin;
    if (reason == TO_IMPROVE && !may_gain(r, h, twin))
        return false;
    if (reason != TO_IMPROVE || !is_plain_flip(r, h, twin))
        return try_flip(r, h, reason);
    flip_side(r, h);
    return true;
}

void flip_warm_sides(remesher *r)
{
    FOR_EACH_WARM_TRIANGLE (index, r) {
        for (uint32_t h = 3 * index; h < 3 * index + 3; h++) {
            if (!is_taken_from_here(r, h) || !flip_if_better(r, h, TO_IMPROVE))
                continue;
            r->pending.count = 0;
            for (uint32_t flipped = h, left = FLIPS_PER_SIDE; flipped != NONE && left; left--) {
                for (int i = 0; i < 2; i++, flipped = r->sides.items[flipped].twin) {
                    PUSH(r->work->scratch, r->pending, side_after(flipped));
                    PUSH(r->work->scratch, r->pending, side_before(flipped));
                }
                for (flipped = NONE; flipped == NONE && r->pending.count; r->pending.count--)
                    flipped = flip_if_better(r, LAST(r->pending), TO_IMPROVE) ? LAST(r->pending) : NONE;
            }
        }
    }
}
