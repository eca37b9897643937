/* Collapses of short sides. One end goes and the other stays where it is, so no new point is needed. A point
 * on a chain goes only along it. */
#include "kernel/tessellate/even/remesher.h"

/* A collapse may make triangles worse, down to this sine of the least angle. */
#define COLLAPSED_SINE 0.35
/* One that mends may leave sides this much too long; a later split divides them better. */
#define MENDING_STRETCH 1.25
#define LEAST_MENDING_GAIN 1e-3
#define WEDGE_THINNESS 10

typedef struct collapse {
    uint32_t side, going, kept;
    star round;
    uint32_t onward; /* the side that continues the chain of `side` beyond the point that goes, or NONE */
    bool is_zip;
    change change;
} collapse;

static uint32_t spoke(const star *round, uint32_t i)
{
    return i < round->count ? round->sides[i] : round->incoming;
}

static bool is_same_side(const remesher *r, uint32_t a, uint32_t b)
{
    return a == b || r->sides.items[a].twin == b;
}

static bool may_zip(const remesher *r, uint32_t h)
{
    trial_facet f = facet_of(r, h);
    return is_across_tip(r, h) && side_length2(r, h) < square(ZIPPED_CHORDS * f.points[0]->chord) &&
           v3_length(facet_area(&f)) * r->limits.max_aspect * ASPECT_MARGIN <
               greater(side_length2(r, side_after(h)), side_length2(r, side_before(h)));
}

/* Whether the chains through the point that goes allow it. */
static bool follow_chains(const remesher *r, collapse *c, bool is_mending)
{
    const chain_segment *along = segment_of(r, c->side);
    const even_point *going = &r->points.items[c->going];
    uint32_t others = 0, hard_others = 0, same_chain = 0;
    c->onward = NONE;
    for (uint32_t i = 0; i < c->round.count + (c->round.incoming != NONE); i++) {
        uint32_t h = spoke(&c->round, i);
        const chain_segment *segment = segment_of(r, h);
        if (!segment || is_same_side(r, h, c->side))
            continue;
        others++;
        hard_others += segment->is_hard;
        if (along && segment->chain == along->chain && !same_chain++)
            c->onward = h;
    }
    if (same_chain != 1 || along->is_zipped != segment_of(r, c->onward)->is_zipped ||
        (along->is_hard && hard_others > 1))
        c->onward = NONE;
    if (!is_mending)
        return going->vertex == NONE && (along ? others == 1 && c->onward != NONE : others == 0);
    /* A speck may pinch its face shut, which leaves two tips to be zipped. */
    if (!along || !along->is_hard)
        return hard_others == 0 || may_zip(r, c->side) || is_speck(r, c->side / 3);
    return c->onward != NONE || side_length2(r, c->side) < square(going->chord);
}

/* Where the side `onward` will end on its chain, at the point that is kept. */
static double extended_end(const remesher *r, const collapse *c, uint32_t *end)
{
    uint32_t going_end = r->sides.items[c->side].point != c->going;
    *end = r->sides.items[c->onward].point != c->going;
    return *segment_end(r, c->onward, *end) + *segment_end(r, c->side, !going_end) -
           *segment_end(r, c->side, going_end);
}

static bool stays_on_chain(const remesher *r, const collapse *c)
{
    uint32_t end = 0;
    double near = extended_end(r, c, &end);
    return segment_excess(r, segment_of(r, c->side)->chain, &r->points.items[c->kept],
                          end ? side_start(r, c->onward) : side_end(r, c->onward),
                          (near + *segment_end(r, c->onward, !end)) / 2) < 1;
}

/* Fills in the change. False if a side would be too long or a triangle turn over. */
static bool plan_triangles(const remesher *r, collapse *c, bool is_mending)
{
    const even_point *kept = &r->points.items[c->kept];
    change *plan = &c->change;
    plan->old_count = plan->made_count = 0;
    plan->leaves_witness = is_mending;
    c->is_zip = is_mending && may_zip(r, c->side);
    plan->ignores_angle = c->is_zip || (is_mending && is_speck(r, c->side / 3));
    double stretch = plan->ignores_angle ? INFINITY : is_mending && !r->is_late ? MENDING_STRETCH : 1;
    plan->left = r->points.items[c->going].at;
    for (uint32_t i = 0; i < c->round.count; i++) {
        uint32_t h = c->round.sides[i];
        trial_facet old = facet_of(r, h), made = old;
        plan->old[plan->old_count++] = h / 3;
        plan->leaves_witness |= old.wedges[0]->leeway == 0 || old.points[0]->is_original;
        if (old.points[1] == kept || old.points[2] == kept)
            continue;
        for (int k = 1; k < 3; k++)
            if (v3_distance2(kept->at, old.points[k]->at) >
                square(
                    lesser(stretch * longest_allowed(r, kept, old.points[k]), r->scale * r->limits.max_edge)))
                return false;
        made.points[0] = kept;
        made.wedges[0] = &r->wedges.items[wedge_after_join(r, c->side, c->kept, r->sides.items[h].wedge)];
        if (v3_dot(facet_area(&old), facet_area(&made)) <= 0 && facet_shape(&old) > 0)
            return false;
        plan->made[plan->made_count++] = made;
    }
    return plan->made_count > 0;
}

/* How good the triangles would be; minus infinity if they would not do. */
static double rate_collapse(const remesher *r, const change *plan, bool is_mending)
{
    double before = is_mending ? 0 : square(COLLAPSED_SINE), after = is_mending ? 0 : 1;
    for (const trial_facet *f = plan->made; f < plan->made + plan->made_count; f++)
        after = is_mending ? after - facet_thinness(r, f) : lesser(after, facet_shape(f));
    for (uint32_t i = 0; i < plan->old_count && (is_mending || after < before); i++) {
        trial_facet f = facet_of(r, 3 * plan->old[i]);
        before = is_mending ? before - facet_thinness(r, &f) : lesser(before, facet_shape(&f));
    }
    return after >= before + (is_mending ? LEAST_MENDING_GAIN : 0) ? after : -INFINITY;
}

static bool has_folds(const change *plan)
{
    for (const trial_facet *f = plan->made; f < plan->made + plan->made_count; f++)
        if (facet_shape(f) <= 0)
            return true;
    return false;
}

/* Where only the aspect counts, triangles are long. Taking out a short edge at the corner of a thin plate or
 * a low step would then turn all of it into a wedge, whose tip no refinement mends. */
static bool makes_wedge(const remesher *r, const collapse *c)
{
    if (r->limits.is_even || c->change.ignores_angle || c->onward != NONE || !is_hard_side(r, c->side) ||
        side_length2(r, c->side) < square(r->limits.finest_shape))
        return false;
    for (const trial_facet *f = c->change.made; f < c->change.made + c->change.made_count; f++)
        if (facet_thinness(r, f) > WEDGE_THINNESS)
            return true;
    return false;
}

static double plan_collapse(const remesher *r, collapse *c, uint32_t h, bool keeps_start, bool is_mending)
{
    c->side = h;
    c->going = r->sides.items[keeps_start ? side_after(h) : h].point;
    c->kept = r->sides.items[keeps_start ? h : side_after(h)].point;
    if (r->points.items[c->kept].is_locked || !find_star(r, c->going, &c->round) ||
        !follow_chains(r, c, is_mending) || !plan_triangles(r, c, is_mending) || makes_wedge(r, c))
        return -INFINITY;
    /* A tip never gets better by itself, and what a zip leaves can be refined. */
    double rating = rate_collapse(r, &c->change, is_mending);
    return rating == -INFINITY && c->change.ignores_angle && !has_folds(&c->change) ? -FOLDED_THINNESS
                                                                                    : rating;
}

/* Or the sides that the collapse of a speck has left would be split again. */
static void forget_small_sizes(remesher *r, const collapse *c)
{
    even_point *kept = &r->points.items[c->kept];
    for (uint32_t i = 0; i < c->round.count; i++) {
        even_point *other = side_end(r, c->round.sides[i]);
        double length = v3_distance(kept->at, other->at);
        kept->size = (float)greater(kept->size, length);
        other->size = (float)greater(other->size, length);
    }
}

static void carry_out(remesher *r, const collapse *c)
{
    even_point *kept = &r->points.items[c->kept];
    const even_point *going = &r->points.items[c->going];
    double length = v3_distance(going->at, kept->at);
    if (c->onward != NONE) {
        uint32_t end = 0;
        double near = extended_end(r, c, &end);
        *segment_end(r, c->onward, end) = near;
    }
    for (uint32_t i = 0; i < c->round.count; i++) {
        uint32_t h = c->round.sides[i];
        for (uint32_t k = h, n = 0; c->is_zip && n < 3; k = side_after(k), n++)
            loosen_wedge(r, &r->wedges.items[r->sides.items[k].wedge]);
        if (segment_of(r, h) && !is_hard_side(r, h) && h != c->onward && length > going->chord)
            r->sides.items[h].segment = r->sides.items[r->sides.items[h].twin].segment = NONE;
    }
    kept->size = (float)lesser(kept->size, going->size + r->limits.slope * length);
    if (c->change.ignores_angle && !c->is_zip)
        forget_small_sizes(r, c);
    join_ends(r, c->side, &c->round, c->kept);
    uint32_t left[MOST_STAR_SIDES], count = 0;
    for (uint32_t i = 0; i < c->change.old_count; i++)
        if (r->sides.items[3 * (size_t)c->change.old[i]].point != NONE)
            left[count++] = c->change.old[i];
    move_witnesses(r, &c->change, left, count);
    /* A long tip goes in one round, before refinement can crowd it. */
    for (uint32_t i = 0; i < count && c->change.ignores_angle; i++)
        PUSH(r->work->scratch, r->warm, left[i]);
}

bool collapse_if_fit(remesher *r, uint32_t h, bool is_mending)
{
    collapse ways[2];
    double ratings[] = {plan_collapse(r, &ways[0], h, false, is_mending),
                        plan_collapse(r, &ways[1], h, true, is_mending)};
    /* A vertex of the body stays if it can. */
    bool starts_at_vertex = side_start(r, h)->vertex != NONE, ends_at_vertex = side_end(r, h)->vertex != NONE;
    for (int n = 0, k = starts_at_vertex != ends_at_vertex ? starts_at_vertex : ratings[1] > ratings[0];
         n < 2; n++, k = !k) {
        const collapse *c = &ways[k];
        if (ratings[k] > -INFINITY && may_join(r, h, &c->round, c->kept) &&
            (c->onward == NONE || stays_on_chain(r, c)) && is_change_accurate(r, &c->change)) {
            carry_out(r, c);
            return true;
        }
    }
    return false;
}

void collapse_short_sides(remesher *r)
{
    FOR_EACH_WARM_TRIANGLE (index, r) {
        for (uint32_t h = 3 * index; h < 3 * index + 3; h++) {
            double size = r->scale * ((double)side_start(r, h)->size + side_end(r, h)->size) / 2;
            if (side_length2(r, h) < square(SHORT_SIDE_RATIO * size) && is_taken_from_here(r, h) &&
                collapse_if_fit(r, h, false))
                break;
        }
    }
}
