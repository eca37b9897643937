/* Keeps a change within the limits both ways: the new triangles near the surface, and the witnesses, which
 * stand for detail that the corners no longer show, near the new triangles. */
#include "kernel/mesh/nearness.h"
#include "kernel/tessellate/even/remesher.h"

/* Changes stay this far below a limit, since their errors are estimates. */
#define CHANGE_MARGIN 0.96

static double facet_distance2(const trial_facet *f, vec3 point)
{
    return triangle_distance2(f->points[0]->at, f->points[1]->at, f->points[2]->at, point);
}

static bool stays_near(const remesher *r, const change *c, vec3 point)
{
    for (const trial_facet *f = c->made; f < c->made + c->made_count; f++)
        if (facet_distance2(f, point) <= square(CHANGE_MARGIN * square(r->scale) * f->points[0]->chord))
            return true;
    return false;
}

static facet_excess worst_before(const remesher *r, const change *c)
{
    facet_excess worst = {CHANGE_MARGIN, CHANGE_MARGIN, CHANGE_MARGIN};
    for (uint32_t i = 0; i < c->old_count; i++) {
        trial_facet f = facet_of(r, 3 * c->old[i]);
        facet_excess found = find_excess(r, &f, false);
        worst = (facet_excess){greater(worst.chord, found.chord), greater(worst.angle, found.angle),
                               greater(worst.tilt, found.tilt)};
    }
    return worst;
}

static bool is_worse(facet_excess a, facet_excess b)
{
    return a.chord > b.chord || a.angle > b.angle || a.tilt > b.tilt;
}

/* The cosine of the widest angle between the normals at its corners. */
static double least_agreement(const trial_facet *f)
{
    double least = 1;
    for (int k = 0; k < 3; k++)
        least = lesser(least, normals_agreement(f->wedges[k], f->wedges[k == 2 ? 0 : k + 1]));
    return least;
}

/* In a pin or a hole that is thinner than the chord, a side through the axis is within all limits. But a
 * split of it could land on either side, and would crumple the mesh. */
static bool cuts_through(const remesher *r, const change *c)
{
    double after = 1, before = LEAST_SPAN_COSINE;
    for (const trial_facet *f = c->made; f < c->made + c->made_count; f++)
        after = lesser(after, least_agreement(f));
    for (uint32_t i = 0; i < c->old_count && after < before; i++) {
        trial_facet f = facet_of(r, 3 * c->old[i]);
        before = lesser(before, least_agreement(&f));
    }
    return after < before;
}

bool is_change_accurate(const remesher *r, const change *c)
{
    if (!c->ignores_angle && cuts_through(r, c))
        return false;
    if (c->leaves_witness && !stays_near(r, c, c->left))
        return false;
    for (uint32_t i = 0; i < c->old_count; i++)
        for (uint32_t k = r->first_witnesses.items[c->old[i]]; k != NONE; k = r->witnesses.items[k].next)
            if (!stays_near(r, c, r->witnesses.items[k].at))
                return false;
    facet_excess allowed = {CHANGE_MARGIN, CHANGE_MARGIN, CHANGE_MARGIN};
    bool knows_past = false;
    for (const trial_facet *f = c->made; f < c->made + c->made_count; f++) {
        facet_excess found = find_excess(r, f, false);
        found.angle = c->ignores_angle ? 0 : found.angle;
        if (!knows_past && is_worse(found, allowed)) {
            allowed = worst_before(r, c);
            knows_past = true;
        }
        if (is_worse(found, allowed))
            return false;
    }
    return true;
}

static void attach_witness(remesher *r, uint32_t index, const uint32_t *triangles, uint32_t count)
{
    uint32_t nearest = triangles[0];
    double least = INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        trial_facet f = facet_of(r, 3 * triangles[i]);
        double distance2 = facet_distance2(&f, r->witnesses.items[index].at);
        nearest = distance2 < least ? triangles[i] : nearest;
        least = lesser(distance2, least);
    }
    r->witnesses.items[index].next = r->first_witnesses.items[nearest];
    r->first_witnesses.items[nearest] = index;
}

void attach_witnesses(remesher *r, uint32_t first, const uint32_t *triangles, uint32_t count)
{
    for (uint32_t k = first, next = 0; k != NONE; k = next) {
        next = r->witnesses.items[k].next;
        attach_witness(r, k, triangles, count);
    }
}

void move_witnesses(remesher *r, const change *c, const uint32_t *triangles, uint32_t count)
{
    uint32_t firsts[MOST_STAR_SIDES];
    for (uint32_t i = 0; i < c->old_count; i++) {
        firsts[i] = r->first_witnesses.items[c->old[i]];
        r->first_witnesses.items[c->old[i]] = NONE;
    }
    for (uint32_t i = 0; i < c->old_count; i++)
        attach_witnesses(r, firsts[i], triangles, count);
    if (c->leaves_witness)
        attach_witness(r, PUSH(r->work->scratch, r->witnesses, (witness){c->left, NONE}), triangles, count);
}

/* A witness may have come to lie over a neighbour. */
double witness_excess(const remesher *r, uint32_t index)
{
    double most = 0;
    for (uint32_t k = r->first_witnesses.items[index]; k != NONE; k = r->witnesses.items[k].next) {
        trial_facet f = facet_of(r, 3 * index);
        double least = facet_distance2(&f, r->witnesses.items[k].at), chord2 = square(f.points[0]->chord);
        for (uint32_t h = 3 * index; h < 3 * index + 3 && least > chord2; h++) {
            star round;
            find_star(r, r->sides.items[h].point, &round);
            for (uint32_t i = 0; i < round.count; i++) {
                f = facet_of(r, round.sides[i]);
                least = lesser(least, facet_distance2(&f, r->witnesses.items[k].at));
            }
        }
        most = greater(most, sqrt(least / chord2));
    }
    return most;
}
