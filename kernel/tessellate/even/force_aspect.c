/* Chooses the patches that make the aspect limit hold. Each must lower the excess over the limit, and those
 * that change the shape least are tried first. Where none does, a side is split, which brings the triangles
 * down to the scale at which the chord leaves them room. Splits that lead nowhere are undone. */
#include "kernel/tessellate/even/patches.h"

/* In chords. The tolerance grows fourfold from pass to pass. */
#define FIRST_TOLERANCE (1.0 / 16)
#define LAST_TOLERANCE 0.9
#define SHORTEST_SPLIT_CHORDS 0.02

/* What a triangle counts for missing the limit at all, and what a patch must gain. */
#define MISSING_EXCESS 0.05
#define LEAST_PATCH_GAIN 0.01
#define FLAT_EXCESS 40
/* No shift of a point mends a triangle that is worse than this. */
#define MOST_SHIFTED_EXCESS 1.5
/* Of a side: a corner whose foot is nearer than this to an end makes a needle, not a cap. */
#define CAP_END_FRACTION 0.05
/* Of the volume of a body. */
#define MOST_PATCHED_VOLUME 0.02

enum { FIRST_SPLITTING_PASS = 2, MOST_PATCHING_PASSES = 28, PASSES_PER_SPLIT = 4 };
enum {
    SHIFT_STEPS = 5,
    LONGEST_SIDE_PATH = 16,
    PATCHES_PER_THIN_TRIANGLE = 40,
    SPARE_PATCHES = 2000,
    MOST_PATCHES = 100000
};

/* By the logarithm, so that the worst triangles do not outweigh all else. */
static double aspect_excess(const remesher *r, const trial_facet *f)
{
    double longest = sqrt(longer_sides2(f).u), area = v3_length(facet_area(f)),
           needed = longest * least_height_for_aspect(r, f->points[0]->at, longest);
    return area > needed ? 0
           : area > 0    ? MISSING_EXCESS + lesser(log(needed / area), FLAT_EXCESS)
                         : FLAT_EXCESS;
}

static double excess_of(const remesher *r, uint32_t index)
{
    if (r->sides.items[3 * (size_t)index].point == NONE)
        return 0;
    trial_facet f = facet_of(r, 3 * index);
    return aspect_excess(r, &f);
}

static double made_excess(const remesher *r, const mesh_patch *patch)
{
    double sum = 0;
    for (uint32_t i = 0; i < patch->made_count; i++) {
        trial_facet f = patch_facet(r, &patch->made[i]);
        sum += aspect_excess(r, &f);
    }
    return sum;
}

static double patch_gain(const remesher *r, const mesh_patch *patch)
{
    double sum = -made_excess(r, patch);
    for (uint32_t i = 0; i < patch->old_count; i++)
        sum += excess_of(r, patch->old[i]);
    return sum;
}

/* Whether it is a vertex of the body whose triangles have too little angle between them: a sheet needs one
 * there and a solid three, and the sharpest that keeps the limit has an apex of 2 atan(1 / 2R). */
static bool is_sharp_corner(const patcher *p, uint32_t point, bool is_on_rim)
{
    const remesher *r = p->r;
    if (r->points.items[point].vertex == NONE || is_on_rim != is_on_rim_or_branch(p, point))
        return false;
    double angle = 0;
    FOR_EACH_CORNER (h, p, point)
        angle += v3_angle(v3_sub(side_end(r, h)->at, side_start(r, h)->at),
                          v3_sub(side_start(r, side_before(h))->at, side_start(r, h)->at));
    return angle < (is_on_rim ? 1 : 3) * asin(1 / (ASPECT_MARGIN * r->limits.max_aspect));
}

static uint32_t find_sharp_corner(const patcher *p, uint32_t index, bool is_on_rim)
{
    for (uint32_t h = 3 * index; h < 3 * index + 3; h++)
        if (is_sharp_corner(p, p->r->sides.items[h].point, is_on_rim))
            return h;
    return NONE;
}

/* The best of those that join two corners of the triangle, or flip a side of it. */
static bool join_or_flip(patcher *p, uint32_t index)
{
    enum { JOINS_AND_FLIPS = 9 };
    mesh_patch ways[JOINS_AND_FLIPS];
    double gains[JOINS_AND_FLIPS];
    for (uint32_t i = 0; i < JOINS_AND_FLIPS; i++) {
        uint32_t h = 3 * index + i % 3,
                 ends[] = {p->r->sides.items[h].point, p->r->sides.items[side_after(h)].point};
        bool is_planned =
            i < 6 ? plan_join(p, ends[i / 3], ends[1 - i / 3], &ways[i]) : plan_flip(p, h, &ways[i]);
        gains[i] = is_planned ? patch_gain(p->r, &ways[i]) : 0;
    }
    for (;;) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < JOINS_AND_FLIPS; i++)
            best = gains[i] > gains[best] ? i : best;
        if (gains[best] < LEAST_PATCH_GAIN)
            return false;
        if (is_patch_near(p, &ways[best]) && is_patch_sound(p, &ways[best])) {
            apply_patch(p, &ways[best]);
            return true;
        }
        gains[best] = 0;
    }
}

/* Along each side that leaves the spare point, so that it can follow a sharp edge, and then across them. */
static vec3 shift_direction(const remesher *r, const mesh_patch *patch, uint32_t i)
{
    trial_facet f = patch_facet(r, &patch->made[i % patch->made_count]);
    return v3_unit(i < patch->made_count ? v3_sub(f.points[1]->at, f.points[0]->at) : facet_up(&f));
}

/* A pattern search for the place of the spare point, with steps that halve. */
static bool settle_spare(patcher *p, const mesh_patch *patch, double step)
{
    even_point *spare = &p->r->points.items[p->spare];
    double least = made_excess(p->r, patch);
    for (int n = 0; n < SHIFT_STEPS && least > 0; n++, step /= 2) {
        for (uint32_t i = 0; i < 2 * (patch->made_count + 1) && least > 0; i++) {
            vec3 before = spare->at;
            spare->at = v3_add_scaled(before, shift_direction(p->r, patch, i / 2), i % 2 ? step : -step);
            double excess = made_excess(p->r, patch);
            if (excess < least && is_patch_near(p, patch))
                least = excess;
            else
                spare->at = before;
        }
    }
    if (patch_gain(p->r, patch) < LEAST_PATCH_GAIN || !is_patch_sound(p, patch))
        return false;
    apply_patch(p, patch);
    return true;
}

static uint32_t longest_side(const remesher *r, uint32_t index)
{
    uint32_t h = 3 * index, longest = side_length2(r, h + 1) > side_length2(r, h) ? h + 1 : h;
    return side_length2(r, h + 2) > side_length2(r, longest) ? h + 2 : longest;
}

static bool shift_corner(patcher *p, uint32_t index)
{
    uint32_t h = side_before(longest_side(p->r, index));
    double step = sqrt(side_length2(p->r, side_after(h))) / p->r->limits.max_aspect / 2;
    mesh_patch patch;
    for (int k = 0; k < 3; k++, h = side_after(h))
        if (plan_shift(p, p->r->sides.items[h].point, &patch) && settle_spare(p, &patch, step))
            return true;
    return false;
}

/* Rivara's path from a longest side to a longer one. A split at its end makes no thinner triangle. */
static uint32_t terminal_side(const patcher *p, uint32_t h)
{
    const remesher *r = p->r;
    for (uint32_t steps = 0, last = NONE; steps < LONGEST_SIDE_PATH && h != last; steps++) {
        uint32_t sides[MOST_STAR_SIDES];
        last = h;
        for (uint32_t i =
                 find_sides_between(p, r->sides.items[h].point, r->sides.items[side_after(h)].point, sides);
             i-- > 0;)
            if (side_length2(r, longest_side(r, sides[i] / 3)) > side_length2(r, h))
                h = longest_side(r, sides[i] / 3);
    }
    return h;
}

/* A flat cap is split under its apex, which leaves two needles that a join takes away. */
static void split_for(patcher *p, uint32_t index)
{
    const remesher *r = p->r;
    uint32_t h = longest_side(r, index);
    trial_facet f = facet_of(r, h);
    double chord = f.points[0]->chord, length = sqrt(side_length2(r, h)),
           fraction = segment_nearest_fraction(f.points[0]->at, f.points[1]->at, f.points[2]->at);
    if (lesser(fraction, 1 - fraction) < CAP_END_FRACTION ||
        v3_length(facet_area(&f)) > p->tolerance * chord * length) {
        h = terminal_side(p, h);
        fraction = 0.5;
    }
    mesh_patch patch;
    if (length > greater(SHORTEST_SPLIT_CHORDS * chord, 2 * r->limits.min_edge) &&
        plan_split(p, h, fraction, &patch))
        apply_patch(p, &patch);
}

static bool mend_by_patch(patcher *p, uint32_t index)
{
    return join_or_flip(p, index) || (excess_of(p->r, index) < MOST_SHIFTED_EXCESS && shift_corner(p, index));
}

static void list_thin(const remesher *r, uint32_t first, index_array *thin)
{
    for (uint32_t i = first; i < r->sides.count / 3; i++)
        if (excess_of(r, i) > 0)
            PUSH(r->work->scratch, *thin, i);
}

/* A hair would only crumple. */
static bool is_to_be_mended(const patcher *p, uint32_t index)
{
    return excess_of(p->r, index) > 0 && !face_at_corner(p->r, 3 * index)->is_hair &&
           find_sharp_corner(p, index, true) == NONE;
}

/* Leaves those in the list that are still to be mended. Gives how many tries it made. */
static uint32_t mend_all(patcher *p, index_array *thin, uint32_t most_tries)
{
    uint32_t kept = 0, tries = 0;
    for (uint32_t i = 0; i < thin->count; i++, job_poll(p->r->work)) {
        uint32_t index = thin->items[i], first_new = p->r->sides.count / 3;
        if (!is_to_be_mended(p, index))
            continue;
        if (tries < most_tries && mend_by_patch(p, index))
            tries++;
        else
            thin->items[kept++] = index;
        list_thin(p->r, first_new, thin);
    }
    thin->count = kept;
    return tries;
}

static void split_all(patcher *p, index_array *thin)
{
    uint32_t first_new = p->r->sides.count / 3;
    for (uint32_t i = 0; i < thin->count; i++)
        if (is_to_be_mended(p, thin->items[i]))
            split_for(p, thin->items[i]);
    list_thin(p->r, first_new, thin);
}

/* As its file will have it. */
static bool misses_aspect(const remesher *r, uint32_t index)
{
    trial_facet f = facet_of(r, 3 * index);
    even_point rounded[3];
    for (int k = 0; k < 3; k++) {
        rounded[k].at = widened(narrowed(f.points[k]->at));
        f.points[k] = &rounded[k];
    }
    return longer_sides2(&f).u > r->limits.max_aspect * v3_length(facet_area(&f));
}

static void judge_aspects(const patcher *p)
{
    remesher *r = p->r;
    for (uint32_t i = 0; i < r->sides.count / 3; i++)
        if (excess_of(r, i) > 0 && misses_aspect(r, i))
            r->verdicts.items[i] =
                find_sharp_corner(p, i, true) != NONE || find_sharp_corner(p, i, false) != NONE
                    ? FACET_CORNERED
                    : FACET_THIN;
}

/* Six times as much; 0 for a sheet with a rim. */
static double enclosed_volume(const remesher *r)
{
    double sum = 0;
    for (uint32_t h = 0; h < r->sides.count; h += 3) {
        const even_side *sides = &r->sides.items[h];
        if (sides[0].point == NONE)
            continue;
        if (sides[0].twin == NONE || sides[1].twin == NONE || sides[2].twin == NONE)
            return 0;
        trial_facet f = facet_of(r, h);
        sum += v3_dot(v3_sub(f.points[0]->at, r->points.items[0].at), facet_area(&f));
    }
    return sum;
}

static void patch_in_passes(patcher *p, index_array thin)
{
    remesher *r = p->r;
    uint32_t most_thin = 2 * thin.count + SPARE_PATCHES,
             tries = (uint32_t)lesser(SPARE_PATCHES + (double)PATCHES_PER_THIN_TRIANGLE * thin.count,
                                      MOST_PATCHES);
    patch_mark best = mark_patches(p);
    for (uint32_t pass = 0, fewest = thin.count; pass < MOST_PATCHING_PASSES && thin.count && tries; pass++) {
        p->tolerance = lesser(ldexp(FIRST_TOLERANCE, 2 * (int)pass), LAST_TOLERANCE);
        tries -= mend_all(p, &thin, tries);
        if (thin.count < fewest) {
            fewest = thin.count;
            best = mark_patches(p);
        }
        /* A join may undo one split, so they come more at a time. */
        for (uint32_t n = FIRST_SPLITTING_PASS; n <= pass && thin.count < most_thin; n += PASSES_PER_SPLIT)
            split_all(p, &thin);
        check_triangle_count(r, r->sides.count / 3.0);
    }
    undo_patches(p, best);
}

bool force_aspect(remesher *r)
{
    index_array thin = {0};
    list_thin(r, 0, &thin);
    if (!thin.count)
        return false;
    patcher p = make_patcher(r);
    patch_mark start = mark_patches(&p);
    double volume = enclosed_volume(r);
    if (thin.count < MOST_PATCHES)
        patch_in_passes(&p, thin);
    /* The chord would let a body that is thinner than it shrink to nothing. */
    if (volume != 0 && fabs(enclosed_volume(r) - volume) > MOST_PATCHED_VOLUME * fabs(volume))
        undo_patches(&p, start);
    judge_aspects(&p);
    return true;
}
