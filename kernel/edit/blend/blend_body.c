/* One blend of a body, from its chosen edges to the checked result. A try that finds an edge too short or too
 * tight for a ribbon leaves that to a corner, and the next try begins. */
#include "kernel/edit/blend/blender.h"
#include "kernel/edit/check.h"

/* Of the blend's size: the default tolerance, where that is finer than the body's. */
#define SPLINE_FRACTION 1e-4
/* And the finest that the solvers can hold. */
#define FINEST_SPLINE_FRACTION 1e-7

enum { MOST_COVERING_TRIES = 10, NEAR_TOLERANCES = 4 };
/* About how many sections can be solved in the time that checking a face takes. */
enum { CHECKED_FACE_SECTIONS = 20 };

static bool make_blends(blender *b, body *draft)
{
    begin_graph(b);
    find_ribbons(b);
    for (ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
        uint32_t covers = b->covers.count;
        job_poll(b->work);
        if (!(roll_ribbon(b, band) && surface_ribbon(b, band)) && covers == b->covers.count)
            cover_ribbon(b, band);
    }
    if (b->failures.count)
        return false;
    for (uint32_t i = 0; i < b->ribbons.count; i++)
        lay_ribbon(b, &b->ribbons.items[i]);
    uint32_t count = b->ribbons.count;
    if (!settle_corners(b))
        return false;
    for (uint32_t i = 0; i < count; i++)
        if (trim_overruns(b, &b->ribbons.items[i]))
            meet_slanting_walls(b, &b->ribbons.items[i]);
    strand_array strands = {0};
    return !b->failures.count && find_strands(b, &strands) && rebuild_faces(b, strands, draft);
}

static uint32_t count_pieces(job *work, const body *solid)
{
    disjoint_sets sheets = body_sheets(work, solid);
    return sets_number(work->scratch, &sheets, &(uint32_t *){NULL});
}

void check_blended_body(job *work, const body *before, const blend_shape *shape, body *result, flaw *found)
{
    bool is_closed = !body_free_edge_count(before);
    *result =
        checked_body(work, result, (expectation){largest_blend_size(shape), is_closed, is_closed}, found);
    check_piercings(work, result, blend_tolerance(shape, before), found);
    if (!found->what && count_pieces(work, result) != count_pieces(work, before))
        *found = (flaw){"the body would fall apart, or lose a piece", .point = v3(NAN, NAN, NAN)};
}

static bool check_blends(blender *b, const body *solid, body *result)
{
    flaw found = {0};
    check_blended_body(b->work, solid, b->shape, result, &found);
    check_dropped_edges(b, result, &found);
    b->shape->effort->overhead += (uint64_t)CHECKED_FACE_SECTIONS * result->faces.count;
    if (!v3_is_finite(found.point))
        found.point = b->ribbons.count ? guide_at(&b->ribbons.items->guide, 0).point : v3(0, 0, 0);
    if (!found.what)
        return true;
    blend_fails(b, NONE, found.point, found.what);
    LAST(b->failures).flaw = found;
    return false;
}

bool apply_covers(const blender *b)
{
    bool *is_changed = NEW_ZEROED(b->work->scratch, bool, b->old->edges.count), has_any = false;
    uint32_t *edges = NEW_ARRAY(b->work->scratch, uint32_t, b->covers.count);
    for (uint32_t i = 0; i < b->covers.count; i++)
        edges[i] = half_edge(b->old, b->covers.items[i].half);
    for (uint32_t i = 0; i < b->covers.count; i++) {
        const cover *part = &b->covers.items[i];
        if (v3_distance(part->points[0], part->points[1]) > LONGEST_COVER_SIZES * b->size)
            return false;
        if (!is_changed[edges[i]])
            cover_part_of_edge(b->choice, part->half, part->points, b->size / 16);
        has_any = is_changed[edges[i]] = true;
    }
    return has_any;
}

/* In work->keep, with the ids of their edges. */
static blend_failure_array kept_failures(const blender *b)
{
    blend_failure_array failures = b->failures;
    KEEP_ARRAY(b->work->keep, failures);
    for (blend_failure *failure = failures.items; failure < failures.items + failures.count; failure++) {
        index_array halves =
            failure->owner == NONE ? (index_array){0} : b->ribbons.items[failure->owner].halves;
        for (uint32_t i = 0; i < halves.count; i++) {
            ik_id id = b->old->edges.items[half_edge(b->old, halves.items[i])].identity.id;
            if (!has_index(&failure->edges, id))
                PUSH(b->work->keep, failure->edges, id);
        }
    }
    return failures;
}

static void note_overflow(const blender *b, blend_outcome *outcome)
{
    for (const ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
        for (const stretch *part = band->stretches.items;
             part < band->stretches.items + band->stretches.count; part++)
            outcome->has_cliffs |= part->cliffs[0] != NONE || part->cliffs[1] != NONE;
        for (int side = 0; side < 2 && band->stretches.count; side++)
            outcome->has_overruns |= outcome->has_cliffs || band->start_exits[side] != NONE;
    }
}

static blend_outcome success_of(const blender *b, body result)
{
    blend_outcome outcome = {result, .rough_corners = b->rough_corners, .blemishes = b->blemishes,
                             .facts = b->facts};
    KEEP_ARRAY(b->work->keep, outcome.blemishes);
    KEEP_ARRAY(b->work->keep, outcome.rough_corners);
    note_overflow(b, &outcome);
    outcome.is_oversized = outcome.has_overruns;
    for (uint32_t i = 0; i < b->choice->roles.count; i++) {
        if (b->choice->roles.items[i] != EDGE_COVERED)
            continue;
        outcome.facts.covered_edges++;
        outcome.is_oversized |=
            trim_length(&b->old->coedges.items[b->old->edges.items[i].coedge].trim) > b->size / 2;
    }
    return outcome;
}

double largest_blend_size(const blend_shape *shape)
{
    double size = 0;
    for (uint32_t i = 0; i < shape->size_count; i++)
        size = greater(size, shape->scale * shape->sizes[i]);
    return size;
}

double blend_tolerance(const blend_shape *shape, const body *solid)
{
    double size = largest_blend_size(shape);
    return shape->tolerance > 0
               ? greater(shape->tolerance, FINEST_SPLINE_FRACTION * size)
               : lesser(SPLINE_FRACTION * size, COINCIDENT_FRACTION * box3_diagonal(faces_rough_box(solid)));
}

blender begin_blender(job *work, edge_choice *choice, const blend_shape *shape)
{
    double tolerance = blend_tolerance(shape, choice->source);
    return (blender){work,
                     choice,
                     &choice->edit.body,
                     shape,
                     largest_blend_size(shape),
                     tolerance,
                     .near = NEAR_TOLERANCES * tolerance};
}

/* False if there is none. */
static bool set_cramped_corners_back(const blender *b)
{
    for (uint32_t i = 0; i < b->cramped_corners.count; i++)
        PUSH(b->work->scratch, b->choice->set_back_corners, b->cramped_corners.items[i]);
    return b->cramped_corners.count;
}

/* Tries once more after a success with patches that are not quite tangent, and keeps the better. */
static void try_wider_patches(const blender *first, blend_outcome *outcome)
{
    if (!set_cramped_corners_back(first))
        return;
    blender b = begin_blender(first->work, first->choice, first->shape);
    body result;
    if (make_blends(&b, &result) && b.facts.worst_angle < first->facts.worst_angle &&
        check_blends(&b, first->choice->source, &result))
        *outcome = success_of(&b, result);
}

blend_outcome blend_body(job *work, const body *solid, index_array edges, const blend_shape *shape)
{
    arena_mark mark = arena_save(work->scratch);
    edge_choice choice = choose_blended_edges(work, solid, edges, largest_blend_size(shape));
    blend_outcome outcome = {0};
    for (int tries = 0; tries < MOST_COVERING_TRIES; tries++) {
        blender b = begin_blender(work, &choice, shape);
        body result;
        if (make_blends(&b, &result) && check_blends(&b, solid, &result)) {
            outcome = success_of(&b, result);
            try_wider_patches(&b, &outcome);
            break;
        }
        assert(b.failures.count);
        if (!outcome.failures.count) {
            outcome.failures = kept_failures(&b);
            outcome.rough_corners = b.rough_corners;
            KEEP_ARRAY(work->keep, outcome.rough_corners);
        }
        note_overflow(&b, &outcome);
        if (!apply_covers(&b) && !set_cramped_corners_back(&b))
            break;
    }
    job_rewind_scratch(work, mark);
    return outcome;
}
