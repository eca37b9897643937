/* What is done about triangles that are thin, over a limit or across others. A thin one is first meshed away,
 * across soft edges if need be; only where that fails are the sizes round it lowered. */
#include "kernel/mesh/crossings.h"
#include "kernel/tessellate/even/remesher.h"

/* A thinness that an even mesh puts up with: a least angle of 21 degrees. */
#define BEARABLE_THINNESS 0.18
/* A triangle of the fine mesh is left as it is if its least angle is above 27 degrees, and no side is below
 * this fraction of the length at which sides are collapsed. */
#define SETTLED_SINE 0.45
#define SPARED_SHORTNESS 0.7
/* Those of a coarse triangle whose quarters are not looked at: 33 degrees, and its errors over their limits.
 */
#define QUARTERED_SINE 0.55
#define QUARTERED_EXCESS 0.65
/* Detail that is lower than this many gaps between the faces is noise. */
#define LEAST_HEIGHT_GAPS 2
/* A tip that is not isosceles needs an angle this much wider than the least that could hold the aspect. */
#define TIP_MARGIN 1.3
/* A face is sure to be refined for its shape if this many widths are less than the size. */
#define NARROW_WIDTHS 3
#define STUCK_SIDE_RATIO 2
/* The size that makes sure that a side is split, in its lengths. */
#define SPLITTING_SIZE (0.92 / LONG_SIDE_RATIO)

/* Its sides from the longest to the shortest. */
static void sort_sides(const remesher *r, uint32_t index, uint32_t sides[3])
{
    uint32_t h = 3 * index;
    const double lengths2[] = {side_length2(r, h), side_length2(r, h + 1), side_length2(r, h + 2)};
    uint32_t longest = lengths2[1] > lengths2[0];
    longest = lengths2[2] > lengths2[longest] ? 2 : longest;
    bool next_is_longer = lengths2[(longest + 1) % 3] > lengths2[(longest + 2) % 3];
    sides[0] = h + longest;
    sides[1] = next_is_longer ? side_after(sides[0]) : side_before(sides[0]);
    sides[2] = next_is_longer ? side_before(sides[0]) : side_after(sides[0]);
}

static double finest_bend_of(const remesher *r, uint32_t index)
{
    return face_at_corner(r, 3 * index)->finest_bend;
}

static double thinness_of(const remesher *r, uint32_t index)
{
    trial_facet f = facet_of(r, 3 * index);
    return facet_thinness(r, &f);
}

void mend_thin_triangles(remesher *r)
{
    FOR_EACH_WARM_TRIANGLE (index, r) {
        if (thinness_of(r, index) == 0)
            continue;
        uint32_t sides[3];
        sort_sides(r, index, sides);
        bool is_mended = false;
        for (int k = 0; k < 3 && !is_mended; k++)
            is_mended = move_if_better(r, r->sides.items[sides[k]].point, true) && thinness_of(r, index) == 0;
        if (!is_mended && !collapse_if_fit(r, sides[2], true) && !flip_if_better(r, sides[0], TO_MEND) &&
            !flip_if_better(r, sides[1], TO_MEND) && !flip_if_better(r, sides[2], TO_MEND))
            collapse_if_fit(r, sides[1], true);
    }
}

static double height_of(const remesher *r, uint32_t longest)
{
    trial_facet f = facet_of(r, longest);
    return v3_length(facet_area(&f)) / sqrt(side_length2(r, longest));
}

static double aspect_of(const remesher *r, uint32_t longest)
{
    return sqrt(side_length2(r, longest)) / height_of(r, longest);
}

/* A sharp corner between hard edges leaves its triangle as thin however small that gets. */
static bool is_in_sharp_corner(const remesher *r, const uint32_t sides[3])
{
    if (!is_hard_side(r, sides[0]) || !is_hard_side(r, sides[1]))
        return false;
    double sine = height_of(r, sides[0]) / sqrt(side_length2(r, sides[1]));
    return isinf(r->limits.max_aspect) || aspect_of(r, sides[0]) <= r->limits.max_aspect ||
           sine * r->limits.max_aspect < TIP_MARGIN;
}

/* Until it is narrow enough to be zipped. */
static void shorten_tip(remesher *r, const uint32_t sides[3])
{
    uint32_t tip = r->sides.items[side_before(sides[2])].point;
    double fraction = ZIPPED_CHORDS * r->points.items[tip].chord / sqrt(side_length2(r, sides[2]));
    if (fraction < 1) {
        demand_size(r, tip, greater(fraction * sqrt(side_length2(r, sides[1])) / 4, r->limits.finest_shape));
        return;
    }
    /* It is narrow already. At a knife edge its two corners share a third neighbour, which a split parts. */
    uint32_t beyond = side_after(r->sides.items[side_after(sides[2])].twin);
    if (side_start(r, side_after(beyond)) ==
        side_start(r, side_before(r->sides.items[side_before(sides[2])].twin)))
        split_and_flip(r, beyond, 0.5);
}

static void refine_thin_triangle(remesher *r, uint32_t index)
{
    uint32_t sides[3];
    sort_sides(r, index, sides);
    double height = height_of(r, sides[0]), longest = sqrt(side_length2(r, sides[0]));
    bool misses_aspect = height < least_height_for_aspect(r, side_start(r, 3 * index)->at, longest);
    if (misses_aspect && is_in_sharp_corner(r, sides) && is_across_tip(r, sides[2])) {
        shorten_tip(r, sides);
        return;
    }
    trial_facet f = facet_of(r, sides[0]);
    double gap = greater(f.wedges[0]->gap, greater(f.wedges[1]->gap, f.wedges[2]->gap));
    if (height < greater(r->limits.finest_shape, LEAST_HEIGHT_GAPS * gap) || is_in_sharp_corner(r, sides) ||
        is_speck(r, index) || (!misses_aspect && thinness_of(r, index) < BEARABLE_THINNESS))
        return;
    double size = height * lesser(r->limits.is_even ? SIZE_PER_HEIGHT : INFINITY,
                                  r->limits.max_aspect * SPLITTING_SIZE * SPLITTING_SIZE);
    bool is_lowered = demand_size(r, r->sides.items[side_before(sides[0])].point, size);
    if (side_length2(r, sides[2]) < square(2 * height))
        for (uint32_t h = sides[2], n = 0; n < 2; h = side_after(h), n++)
            is_lowered |= demand_size(r, r->sides.items[h].point, size);
    if (!is_lowered && misses_aspect)
        for (uint32_t h = sides[0], n = 0; n < 2; h = side_after(h), n++)
            demand_size(r, r->sides.items[h].point, SPLITTING_SIZE * longest);
}

static inline facet_excess triangle_excess(const remesher *r, uint32_t index)
{
    trial_facet f = facet_of(r, 3 * index);
    facet_excess found = find_excess(r, &f, true);
    if (r->first_witnesses.items[index] != NONE)
        found.chord = greater(found.chord, witness_excess(r, index));
    for (uint32_t h = 3 * index; h < 3 * index + 3 && has_chain_side(r, index); h++) {
        const chain_segment *segment = segment_of(r, h);
        if (segment && segment->is_hard && r->sides.items[h].twin > h)
            found.chord =
                greater(found.chord, segment_excess(r, segment->chain, side_start(r, h), side_end(r, h),
                                                    (segment->ends[0] + segment->ends[1]) / 2));
    }
    return found;
}

/* Only the ends of the longest side are lowered where that is enough to split it. */
static void shrink_triangle(remesher *r, uint32_t index, double least_size)
{
    uint32_t sides[3];
    sort_sides(r, index, sides);
    double size = SPLITTING_SIZE * sqrt(side_length2(r, sides[0])) / r->scale;
    for (uint32_t h = sides[0], n = 0; n < 2 && size >= least_size; h = side_after(h), n++)
        demand_size(r, r->sides.items[h].point, size);
    if (size >= least_size)
        warm_triangle(r, index);
}

/* Then it is about to be split, or cannot be, and lower sizes would only flood its neighbours. */
static bool has_long_side(const remesher *r, uint32_t index)
{
    for (uint32_t h = 3 * index; h < 3 * index + 3; h++)
        if (side_length2(r, h) >
            square(STUCK_SIDE_RATIO * longest_allowed(r, side_start(r, h), side_end(r, h))))
            return true;
    return false;
}

void refine_bad_triangles(remesher *r, bool may_refine)
{
    FOR_EACH_WARM_TRIANGLE (index, r) {
        double thinness = thinness_of(r, index);
        bool is_refined =
            may_refine && thinness < FOLDED_THINNESS && !(thinness > 0 && has_long_side(r, index));
        uint32_t lowered = r->lowered.count;
        if (is_refined && thinness > 0 && !face_at_corner(r, 3 * index)->is_hair)
            refine_thin_triangle(r, index);
        if (r->lowered.count > lowered ||
            (thinness > 0 && isfinite(r->limits.max_aspect) && !r->limits.is_even))
            warm_triangle(r, index);
        facet_excess found = triangle_excess(r, index);
        if (found.chord > 1 || found.angle > 1)
            PUSH(r->work->scratch, r->faulty, index);
        if (is_refined && found.chord > 1)
            shrink_triangle(r, index, side_start(r, 3 * index)->chord / 2);
        else if (is_refined && found.angle > 1 && !face_at_corner(r, 3 * index)->is_hair)
            shrink_triangle(r, index, finest_bend_of(r, index) * SHORT_SIDE_RATIO);
    }
}

/* Whether a hard chain passes through the corner. */
static bool is_on_hard_chain(const remesher *r, uint32_t h)
{
    star round;
    bool is_on = !find_star(r, r->sides.items[h].point, &round);
    for (uint32_t i = 0; i < round.count; i++)
        is_on |= is_hard_side(r, round.sides[i]);
    return is_on;
}

/* For a triangle that spans a narrow face from one hard chain to another, as its fine ones will have to. */
static void refine_across_narrow_face(remesher *r, uint32_t index)
{
    uint32_t sides[3];
    sort_sides(r, index, sides);
    uint32_t base = is_hard_side(r, sides[0]) ? sides[0] : sides[1], apex = side_before(base);
    double width = height_of(r, base);
    if (is_hard_side(r, base) && !is_hard_side(r, sides[0] + sides[1] - base) &&
        width > greater(r->limits.finest_shape, side_start(r, apex)->chord) &&
        NARROW_WIDTHS * width < lesser(side_start(r, apex)->size, sqrt(side_length2(r, base))) &&
        face_at_corner(r, base)->is_fenced && is_on_hard_chain(r, apex))
        demand_size(r, r->sides.items[apex].point, SIZE_PER_HEIGHT * width);
}

/* Other thin triangles and blurred bends wait for the fine mesh, which may find a way across them. */
void refine_coarse_triangles(remesher *r, bool refines_narrow_faces)
{
    FOR_EACH_WARM_TRIANGLE (index, r) {
        trial_facet f = facet_of(r, 3 * index);
        if (refines_narrow_faces && has_chain_side(r, index) && facet_thinness(r, &f) > 0)
            refine_across_narrow_face(r, index);
        if (f.wedges[0]->leeway == 0 || f.wedges[1]->leeway == 0 || f.wedges[2]->leeway == 0)
            continue;
        facet_excess found = find_excess(r, &f, false);
        if ((found.chord > 1 || found.angle > 1) && facet_thinness(r, &f) == 0)
            shrink_triangle(r, index, finest_bend_of(r, index) * SHORT_SIDE_RATIO);
    }
}

bool is_well_within_limits(const remesher *r, const trial_facet *f)
{
    for (int k = 0; k < 3; k++) {
        const even_point *a = f->points[k], *b = f->points[k == 2 ? 0 : k + 1];
        if (v3_distance2(a->at, b->at) > square(COARSE_SCALE * longest_allowed(r, a, b)))
            return false;
    }
    if (facet_shape(f) < square(QUARTERED_SINE))
        return false;
    facet_excess found = find_excess(r, f, false);
    return greater(found.angle, found.chord) < QUARTERED_EXCESS * square(COARSE_SCALE);
}

bool needs_work(remesher *r, uint32_t index)
{
    trial_facet f = facet_of(r, 3 * index);
    const even_point *a = f.points[0], *b = f.points[1], *c = f.points[2];
    const double lengths2[] = {v3_distance2(a->at, b->at), v3_distance2(b->at, c->at),
                               v3_distance2(c->at, a->at)},
                 sizes2[] = {square((double)a->size + b->size), square((double)b->size + c->size),
                             square((double)c->size + a->size)};
    double longest2 = greater(lengths2[0], greater(lengths2[1], lengths2[2])),
           shortest2 = lesser(lengths2[0], lesser(lengths2[1], lengths2[2]));
    bool has_long = longest2 > square(r->limits.max_edge), has_short = false;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        has_long |= lengths2[k] > square(LONG_SIDE_RATIO / 2) * sizes2[k];
        has_short |= lengths2[k] < square(SHORT_SIDE_RATIO / 2 * SPARED_SHORTNESS) * sizes2[k];
    }
    r->dues.items[index] |= has_long ? SPLIT_DUE : 0;
    /* Twice its area, as seen along the normal, is the product of its longer sides and their sine. */
    double area = v3_dot(facet_area(&f), f.wedges[0]->normal);
    bool is_settled =
        !has_short && area > 0 &&
        square(area) * shortest2 >= square(SETTLED_SINE) * lengths2[0] * lengths2[1] * lengths2[2];
    if ((r->limits.is_even && !is_settled) || (isfinite(r->limits.max_aspect) && facet_thinness(r, &f) > 0))
        return true;
    if (is_in_one_plane(&f) && !has_chain_side(r, index) && r->first_witnesses.items[index] == NONE)
        return false;
    facet_excess found = triangle_excess(r, index);
    return found.chord > 1 || found.angle > 1;
}

static facet_verdict judge_triangle(const remesher *r, uint32_t index)
{
    uint32_t sides[3];
    sort_sides(r, index, sides);
    double longest = sqrt(side_length2(r, sides[0]));
    facet_excess found =
        r->dues.items[index] & LOOK_DUE ? triangle_excess(r, index) : (facet_excess){0, 0, 0};
    bool misses_length = found.chord * EVEN_CHORD_FRACTION > 1 || longest > r->limits.max_edge;
    if (!misses_length && found.angle <= 1 / square(EVEN_ANGLE_FRACTION))
        return FACET_GOOD;
    return longest * SPLITTING_SIZE * SHORT_SIDE_RATIO < r->limits.min_edge ||
                   (!misses_length && height_of(r, sides[0]) < 2 * finest_bend_of(r, index))
               ? FACET_EXCUSED
               : FACET_MISSED;
}

void judge_triangles(remesher *r)
{
    for (uint32_t i = 0; i < r->faulty.count; i++)
        warm_triangle(r, r->faulty.items[i]);
    ADD_ITEMS(r->work->scratch, r->verdicts, r->dues.count);
    for (uint32_t i = 0; i < r->dues.count; i++) {
        bool is_in_doubt = r->dues.items[i] & LOOK_DUE || isfinite(r->limits.max_edge);
        r->verdicts.items[i] =
            (uint8_t)(is_in_doubt && r->sides.items[3 * (size_t)i].point != NONE ? judge_triangle(r, i)
                                                                                 : FACET_GOOD);
    }
}

static bool is_on_crossed_face(const remesher *r, uint32_t index)
{
    trial_facet f = facet_of(r, 3 * index);
    for (int k = 0; k < 3; k++)
        if (guide_face_of(r->guide, f.wedges[k]->home)->is_crossed)
            return true;
    return false;
}

uint32_t refine_crossing_triangles(remesher *r, uint32_t most)
{
    arena *scratch = r->work->scratch;
    arena_mark mark = arena_save(scratch);
    uint32_t count = r->order.count;
    mesh_shape shape = {.triangles = NEW_ARRAY(scratch, triangle, count),
                        .entities = (int32_t *)r->faces,
                        .point_count = r->points.count,
                        .triangle_count = count};
    float_vector *points = NEW_ARRAY(scratch, float_vector, r->points.count);
    for (uint32_t i = 0; i < r->points.count; i++)
        points[i] = narrowed(v3_sub(r->points.items[i].at, r->points.items[0].at));
    for (uint32_t i = 0; i < count; i++) {
        const even_side *sides = &r->sides.items[3 * (size_t)r->order.items[i]];
        shape.triangles[i] = (triangle){{sides[0].point, sides[1].point, sides[2].point}};
    }
    crossings found = find_crossings(r->work, &shape, points);
    index_array crossing = found.triangles;
    if (!crossing.count)
        job_rewind_scratch(r->work, mark);
    uint32_t curable = 0;
    for (uint32_t i = 0; i < crossing.count; i++)
        if (!is_on_crossed_face(r, r->order.items[crossing.items[i]]))
            crossing.items[curable++] = r->order.items[crossing.items[i]];
    for (uint32_t i = 0; i < curable && curable < most; i++)
        shrink_triangle(r, crossing.items[i], r->limits.finest_shape / 2);
    return curable;
}
