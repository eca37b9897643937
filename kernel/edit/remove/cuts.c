/* A fillet or a chamfer is a strip between two rails. Straight across it lies a point of the edge that it
 * replaced, so a cut there parts the two ends of the strip, which can then be closed one at a time. */
#include "kernel/edit/remove/wound.h"
#include "kernel/query/convexity.h"

/* Rails run against each other, and a cut leaves them squarely, to within these cosines. */
#define RAIL_COSINE 0.7
#define SQUARE_COSINE 0.5
/* The edge lies within this many widths of the strip. */
#define FARTHEST_EDGE_WIDTHS 12
/* Where a second attempt leaves a rail, as a fraction of its length. */
#define ASIDE_FRACTION 0.23

enum { MOST_STRIPS = 6, MOST_ANCHORS = 4 };

static bool is_border(const body *solid, uint32_t use)
{
    return !coedge_is_pole(solid, use) && face_beyond(solid, use) != coedge_face(solid, use);
}

/* The coedge of the same face that lies across it from `*at`, which moves there; or NONE. */
static uint32_t opposite_coedge(const body *solid, uint32_t from, heading *at)
{
    uint32_t best = NONE;
    double least = INFINITY;
    heading start = *at;
    vec3 inward = coedge_inward(solid, from, start.point);
    FOR_EACH_COEDGE_OF_FACE (use, solid, coedge_face(solid, from)) {
        const trim *path = &solid->coedges.items[use].trim;
        if (use == from || !is_border(solid, use) || !trim_may_pass(path, start.point, least))
            continue;
        trim_foot foot = trim_nearest(path, start.point);
        heading there = outward_heading(solid, use, foot.t);
        vec3 across = v3_unit(v3_sub(there.point, start.point));
        if (foot.distance < least && v3_dot(there.direction, start.direction) < -RAIL_COSINE &&
            fabs(v3_dot(across, start.direction)) < SQUARE_COSINE && v3_dot(across, inward) > 0) {
            least = foot.distance;
            best = use;
            *at = there;
        }
    }
    return best;
}

static bool find_middle(const patient *subject, const wound *cut, heading start, vec3 end, crosscut *found)
{
    const carrier *sides[] = {&subject->carriers[coedge_face(subject->solid, found->uses[0])],
                              &subject->carriers[coedge_face(subject->solid, found->uses[1])]};
    found->is_on_one_carrier = carriers_agree(sides[0], sides[1]);
    if (found->is_on_one_carrier)
        return true;
    vec3 middle = v3_lerp(start.point, end, 0.5);
    joint_point at = {.point = middle,
                      .uv = {carrier_seed(sides[0], start.point), carrier_seed(sides[1], end)}};
    if (!settle_on_both(sides, &at, cut->tolerance) || v3_length(at.across) <= SMOOTH_JOINT_SINE)
        return false;
    double cosine = -v3_dot(v3_unit(at.across), start.direction);
    found->middle = (heading){at.point, v3_scale(v3_unit(at.across), cosine < 0 ? -1 : 1)};
    return fabs(cosine) > RAIL_COSINE && v3_distance(at.point, middle) <= FARTHEST_EDGE_WIDTHS * found->width;
}

typedef struct candidate_cut {
    crosscut cut;
    uint32_t faces[MOST_STRIPS], face_count;
    bool is_smooth;
} candidate_cut;

/* Goes straight across the wound from a coedge of its rim. */
static bool try_crosscut(const patient *subject, const wound *cut, uint32_t rim, candidate_cut *found)
{
    const body *solid = subject->solid;
    uint32_t use = solid->coedges.items[rim].radial;
    heading start = heading_along(solid, use, cut->way == WAY_CUT ? 0.5 : ASIDE_FRACTION), at = start;
    *found = (candidate_cut){.is_smooth = fabs(dihedral_angle(solid, use, start.point)) < SMOOTH_JOINT_SINE};
    while (found->face_count < MOST_STRIPS) {
        vec3 last = at.point;
        found->faces[found->face_count++] = coedge_face(solid, use);
        use = opposite_coedge(solid, use, &at);
        if (use == NONE)
            return false;
        found->cut.width += v3_distance(last, at.point);
        use = solid->coedges.items[use].radial;
        at.direction = v3_scale(at.direction, -1);
        if (subject->wound_of[coedge_face(solid, use)] == NONE) {
            found->cut.uses[0] = rim;
            found->cut.uses[1] = use;
            return use != rim && find_middle(subject, cut, start, at.point, &found->cut);
        }
    }
    return false;
}

/* Tangent rails first, then the narrow before the wide. */
static int compare_candidates(const void *first, const void *second)
{
    const candidate_cut *a = first, *b = second;
    if (a->is_smooth != b->is_smooth)
        return COMPARE(b->is_smooth, a->is_smooth);
    return a->cut.width != b->cut.width ? COMPARE(a->cut.width, b->cut.width)
                                        : COMPARE(a->cut.uses[0], b->cut.uses[0]);
}

crosscut_array find_crosscuts(arena *scratch, const patient *subject, const wound *cut)
{
    ARRAY(candidate_cut) candidates = {0};
    for (uint32_t i = 0; i < cut->rim.count && cut->way != WAY_UNCUT; i++) {
        candidate_cut found;
        if (try_crosscut(subject, cut, cut->rim.items[i], &found))
            PUSH(scratch, candidates, found);
    }
    SORT(candidates, compare_candidates);
    crosscut_array cuts = {0};
    index_array crossed = {0};
    for (const candidate_cut *at = candidates.items; at < candidates.items + candidates.count; at++) {
        bool is_free = true;
        for (uint32_t i = 0; i < at->face_count; i++)
            is_free &= !has_index(&crossed, at->faces[i]);
        for (uint32_t i = 0; i < at->face_count && is_free; i++)
            PUSH(scratch, crossed, at->faces[i]);
        if (is_free)
            PUSH(scratch, cuts, at->cut);
    }
    return cuts;
}

static int compare_anchors(const void *first, const void *second)
{
    const anchor *a = first, *b = second;
    return a->distance != b->distance ? COMPARE(a->distance, b->distance) : COMPARE(a->face, b->face);
}

anchor_array find_anchors(arena *scratch, const patient *subject, const wound *cut, uint32_t rim,
                          index_array faces)
{
    anchor_array found = {0};
    heading start = heading_along(subject->solid, rim, 0.5);
    for (const uint32_t *cover = faces.items; cover < faces.items + faces.count; cover++) {
        const carrier *sides[] = {&subject->carriers[coedge_face(subject->solid, rim)],
                                  &subject->carriers[*cover]};
        joint_point at = joint_point_near(sides, start.point);
        if (!settle_on_both(sides, &at, cut->tolerance) || v3_length(at.across) <= SMOOTH_JOINT_SINE)
            continue;
        double cosine = v3_dot(v3_unit(at.across), start.direction);
        if (fabs(cosine) > SQUARE_COSINE)
            PUSH(scratch, found,
                 (anchor){*cover,
                          {at.point, v3_scale(v3_unit(at.across), cosine < 0 ? -1 : 1)},
                          v3_distance(at.point, start.point)});
    }
    SORT(found, compare_anchors);
    found.count = found.count < MOST_ANCHORS ? found.count : MOST_ANCHORS;
    return found;
}
