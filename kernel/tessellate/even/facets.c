/* The shape of a triangle, and its errors. The normals at its corners give each side's sag as a cubic, which
 * is enough to choose between changes; what is near a limit is measured on the surface. */
#include <float.h>

#include "kernel/tessellate/even/remesher.h"

/* The sine of the least angle that an even mesh aims at, 25 degrees. */
#define GOOD_SINE 0.4226

/* In the least heights that are refined. */
#define SPECK_HEIGHTS 3
/* Of a height: the most that is added for rounding to floats. */
#define MOST_ROUNDING_FRACTION 0.25

/* An estimate below this fraction of the chord is not checked on the surface; below the second, where the
 * normals have been seen to tell the truth. */
#define TRUSTED_SAG_FRACTION 0.55
#define FORESEEN_SAG_FRACTION 0.8

/* A gap of this fraction of the finest bend tilts triangles by too much for the angle to be held. */
#define TILTING_GAP_FRACTION 0.04

double least_height_for_aspect(const remesher *r, vec3 point, double longest)
{
    if (isinf(r->limits.max_aspect))
        return 0;
    double rounding = FLT_EPSILON * (r->limits.placed_reach +
                                     greater(fabs(point.x), greater(fabs(point.y), fabs(point.z)))),
           height = longest / (ASPECT_MARGIN * r->limits.max_aspect);
    return height + lesser(rounding, MOST_ROUNDING_FRACTION * height);
}

double facet_thinness(const remesher *r, const trial_facet *f)
{
    vec3 area = facet_area(f);
    if (!(v3_dot(area, facet_up(f)) > 0))
        return FOLDED_THINNESS;
    vec2 sides2 = longer_sides2(f);
    double needed2 = r->limits.is_even ? square(GOOD_SINE) * sides2.u * sides2.v : 0,
           area2 = v3_dot(area, area);
    if (isfinite(r->limits.max_aspect))
        needed2 =
            greater(needed2, sides2.u * square(least_height_for_aspect(r, f->points[0]->at, sqrt(sides2.u))));
    return needed2 <= area2 ? 0 : lesser(sqrt(needed2 / area2) - 1, FOLDED_THINNESS);
}

bool is_speck(const remesher *r, uint32_t index)
{
    if (isinf(r->limits.max_aspect) || !r->is_late)
        return false;
    trial_facet f = facet_of(r, 3 * index);
    double longest = sqrt(longer_sides2(&f).u), height = v3_length(facet_area(&f)) / longest;
    return longest < ZIPPED_CHORDS * f.points[0]->chord && height < SPECK_HEIGHTS * r->limits.finest_shape &&
           height < least_height_for_aspect(r, f.points[0]->at, longest);
}

/* The cubic at t = 0.5, 0.35 and 0.21, where its odd part peaks; with the sign of its middle. */
static inline double peak_sag(double middle, double skew)
{
    double sag = fabs(middle);
    return copysign(greater(sag, greater(0.91 * sag + 0.0342 * skew, 0.664 * sag + 0.0482 * skew)), middle);
}

/* The peak of the quadratic with these sags at the middles of the sides. */
static inline double deepest_sag(const double sags[3])
{
    double a = fabs(sags[0]), b = fabs(sags[1]), c = fabs(sags[2]), most = greater(a, greater(b, c));
    if (sags[0] * sags[1] <= 0 || sags[1] * sags[2] <= 0 || 2 * most >= a + b + c)
        return most;
    return 4 * a * b * c / (2 * (a * b + b * c + c * a) - a * a - b * b - c * c);
}

/* Or a bound on it, if that is below `negligible`. */
static inline double estimate_sag(const trial_facet *f, double negligible)
{
    double rises[3], falls[3], sags[3], steepest = 0;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        int next = k == 2 ? 0 : k + 1;
        vec3 step = v3_sub(f->points[next]->at, f->points[k]->at);
        rises[k] = v3_dot(f->wedges[k]->normal, step);
        falls[k] = v3_dot(f->wedges[next]->normal, step);
        steepest = greater(steepest, greater(fabs(rises[k]), fabs(falls[k])));
    }
    /* A side sags by at most a quarter of that, and the triangle by 4/3 of its sides. */
    if (steepest < 3 * negligible)
        return steepest / 3;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++)
        sags[k] = peak_sag((falls[k] - rises[k]) / 8, fabs(rises[k] + falls[k]));
    return deepest_sag(sags);
}

/* Signed. The walk starts at corner `k`, and at the next if that is blocked. */
static double sag_at(const remesher *r, const trial_facet *f, int k, vec3 point, double gap)
{
    double slack = f->points[k]->chord;
    guide_foot found = guide_locate(r->guide, f->wedges[k]->home, f->points[k]->at, point, slack / 4);
    if (found.is_blocked) {
        int next = (k + 1) % 3;
        guide_foot other =
            guide_locate(r->guide, f->wedges[next]->home, f->points[next]->at, point, slack / 4);
        found = v3_distance2(other.point, point) < v3_distance2(found.point, point) ? other : found;
    }
    double height = v3_dot(v3_sub(found.point, point), found.normal);
    double distance = found.is_blocked ? fabs(height) : v3_distance(found.point, point);
    return copysign(greater(distance - gap, 0), height);
}

static double measure_sag(const remesher *r, const trial_facet *f, bool is_blurred)
{
    double sags[3], most = 0, gap = 0;
    vec3 centre = v3(0, 0, 0);
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3;
        vec3 from = f->points[k]->at, to = f->points[next]->at;
        const wedge *a = f->wedges[k], *b = f->wedges[next];
        double side_gap = ((double)a->gap + b->gap) / 2;
        sags[k] = sag_at(r, f, k, v3_lerp(from, to, 0.5), side_gap);
        if (a->leeway > 0 && b->leeway > 0)
            sags[k] = peak_sag(sags[k], fabs(v3_dot(v3_add(a->normal, b->normal), v3_sub(to, from))));
        else /* A narrow bend lies at one end, and the side is farthest from the surface near there. */
            most = greater(most,
                           fabs(sag_at(r, f, k, v3_lerp(from, to, a->leeway > 0 ? 0.85 : 0.15), side_gap)));
        centre = v3_add_scaled(centre, from, 1.0 / 3);
        gap += a->gap / 3;
    }
    if (is_blurred)
        most = greater(most, fabs(sag_at(r, f, 0, centre, gap)));
    return greater(most, deepest_sag(sags));
}

/* A corner that lies off the surface by a gap tilts its triangle, and a smaller one more. An excess of 1
 * stands for an angle of root (2 leeway). */
static double angle_beyond_gaps(const trial_facet *f, double excess, double inverse_area)
{
    const wedge *const *w = f->wedges;
    double gap = greater(w[0]->gap, greater(w[1]->gap, w[2]->gap)), leeway = INFINITY;
    for (int k = 0; k < 3; k++)
        leeway = w[k]->leeway > 0 ? lesser(leeway, w[k]->leeway) : leeway;
    return excess / square(1 + gap * inverse_area * sqrt(longer_sides2(f).u / (2 * leeway)));
}

facet_excess find_excess(const remesher *r, const trial_facet *f, bool is_measured)
{
    const wedge *const *w = f->wedges;
    facet_excess found = {0, 0, 0};
    if (is_in_one_plane(f))
        return found;
    vec3 area = facet_area(f);
    double area2 = v3_dot(area, area), inverse = area2 > 0 ? 1 / sqrt(area2) : 0;
    /* One so small lies at a fold of the surface, if it tilts at all. */
    bool is_tiny = area2 < square(square(lesser(2 * r->limits.finest_bend, f->points[0]->chord)));
    bool is_blurred = false;
    double chord = INFINITY, coarsening = square(r->scale);
    int foreseen = 0;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        is_blurred |= w[k]->leeway == 0;
        chord = lesser(chord, f->points[k]->chord);
        foreseen += f->points[k]->is_foreseen;
        if (w[k]->leeway == 0 || (is_tiny && w[k]->leeway >= r->wide_leeway))
            continue;
        double tilt = 1 - inverse * v3_dot(area, w[k]->normal);
        found.angle = greater(found.angle, tilt / (coarsening * w[k]->leeway));
        found.tilt = greater(found.tilt, tilt);
    }
    if (found.angle > 1)
        found.angle = angle_beyond_gaps(f, found.angle, inverse);
    found.tilt = r->scale > 1 ? found.tilt / r->wide_leeway : 0;
    chord *= coarsening;
    double trusted = chord * (foreseen > 1 || !is_measured ? FORESEEN_SAG_FRACTION : TRUSTED_SAG_FRACTION),
           sag = is_blurred ? 0 : estimate_sag(f, trusted);
    found.chord =
        (is_blurred || (is_measured && sag > trusted) ? measure_sag(r, f, is_blurred) : sag) / chord;
    return found;
}

double segment_excess(const remesher *r, uint32_t chain, const even_point *a, const even_point *b,
                      double middle)
{
    const guide_chain *links = &r->guide->chains.items[chain];
    if (links->count == 1 && !r->guide->links.items[links->first].curve)
        return 0;
    return sqrt(segment_distance2(a->at, b->at, guide_chain_spot(r->guide, chain, middle).point)) /
           (square(r->scale) * lesser(a->chord, b->chord));
}

wedge make_wedge(const remesher *r, const guide_foot *found, vec3 point)
{
    const guide_face *over = guide_face_of(r->guide, found->home);
    double gap = v3_distance(found->point, point), finest = over->finest_bend;
    bool is_loose = found->size < finest || gap > TILTING_GAP_FRACTION * finest;
    return (wedge){found->normal,
                   over->is_slight ? 0
                   : is_loose      ? r->wide_leeway
                                   : r->leeway,
                   (float)gap, found->home,
                   over->is_flat ? r->guide->triangle_faces.items[found->home] : NONE};
}

/* The side in the link's ring that lies on the same sheet as `h`. */
static uint32_t matching_side(const remesher *r, const chain_link *link, uint32_t h)
{
    const guide *g = r->guide;
    bool is_against = r->sides.items[h].segment & 1;
    if (is_guide_side_paired(g, link->side))
        return is_against ? g->sides.items[link->side].twin : link->side;
    uint32_t region = guide_face_of(g, r->wedges.items[r->sides.items[h].wedge].home)->region;
    for (uint32_t k = g->sides.items[link->side].twin; k != NONE && k != link->side;
         k = g->sides.items[k].twin)
        if (guide_face_of(g, k / 3)->region == region &&
            is_against == (g->sides.items[k].point != g->sides.items[link->side].point))
            return k;
    return link->side;
}

static wedge wedge_on_side(const remesher *r, const chain_spot *spot, uint32_t side, double slack,
                           even_point *point)
{
    guide_foot found = guide_beside(r->guide, spot, side, slack);
    /* What is left of the slack is no gap. */
    found.point =
        v3_add_scaled(spot->point, found.normal, v3_dot(v3_sub(found.point, spot->point), found.normal));
    limit_point(r, point, found.home, lesser(found.size, spot->size));
    return make_wedge(r, &found, spot->point);
}

wedge merge_wedges(const remesher *r, wedge a, wedge b)
{
    double kink = 1 - v3_dot(a.normal, b.normal);
    wedge both = {v3_unit(v3_add(a.normal, b.normal)), 0, fmaxf(a.gap, b.gap), a.home,
                  a.plane == b.plane ? a.plane : NONE};
    /* A leeway goes as the square of its angle, to which half the kink is added. */
    if (a.leeway > 0 && b.leeway > 0 && kink < r->wide_leeway / 4)
        both.leeway = (float)square(sqrt(greater(a.leeway, b.leeway)) + sqrt(greater(kink, 0)) / 2);
    return both;
}

wedge wedge_beside(const remesher *r, const chain_spot *spot, uint32_t h, double slack, even_point *point)
{
    if (segment_of(r, h)->is_zipped) {
        guide_foot found = guide_locate(r->guide, r->wedges.items[r->sides.items[h].wedge].home,
                                        side_start(r, h)->at, spot->point, slack);
        limit_point(r, point, found.home, found.size);
        wedge nearest = make_wedge(r, &found, found.point);
        loosen_wedge(r, &nearest);
        return nearest;
    }
    uint32_t side = matching_side(r, spot->link, h);
    wedge near = wedge_on_side(r, spot, side, slack, point);
    if (is_hard_side(r, h))
        return near;
    return merge_wedges(r, near, wedge_on_side(r, spot, r->guide->sides.items[side].twin, slack, point));
}
