/* A radius that varies. The values stand evenly from one end of the blend to the other, but where those ends
 * are depends on the radius there, so the two are found by turns. */
#include "kernel/edit/law.h"
#include "kernel/edit/between/between.h"

enum { MOST_LAW_ROUNDS = 30 };

double radius_by_law(const course *path, double place, double *slope)
{
    const double *ends = path->law_range.ends;
    uint32_t steps = path->law.count - 1;
    double length = ends[1] - ends[0], from_middle = place - (ends[0] + ends[1]) / 2;
    double x =
        steps * (0.5 + (path->is_closed ? remainder(from_middle, path->length) : from_middle) / length);
    law_point at = law_at(path->law, path->law_range.is_whole, x);
    /* Beyond the ends it levels off, within half of its last value. */
    double beyond = tanh(2 * at.rate * at.beyond / at.value);
    *slope = at.rate * (1 - square(beyond)) * steps / length;
    return at.value * (1 + beyond / 2);
}

static bool runs_downward(const loose_blender *b, const course *path, place_range range)
{
    cross_section ends[2];
    for (int end = 0; end < 2; end++)
        course_section(b, path, range.ends[end], &ends[end]);
    vec3 way = v3_sub(section_middle(&ends[1]), section_middle(&ends[0]));
    int axis = 0;
    for (int k = 1; k < 3; k++)
        axis = fabs(way.at[k]) > fabs(way.at[axis]) + b->tolerance ? k : axis;
    return !range.is_whole && way.at[axis] < 0;
}

static place_range blend_range(const loose_blender *b, const course *path)
{
    return joined_ranges(path, rail_range(b, path, 0), rail_range(b, path, 1));
}

/* Each rail's range becomes the one that overlaps it most. */
static bool follow_ranges(const loose_blender *b, course *path)
{
    for (int side = 0; side < 2; side++) {
        place_range_array found = ranges_on_face(b, path, side);
        place_range before = path->on_face[side];
        double most = 0;
        for (uint32_t i = 0; i < found.count; i++) {
            place_range pair[] = {before, found.items[i]};
            double overlap = align_ranges(path, pair);
            path->on_face[side] = overlap > most ? pair[1] : path->on_face[side];
            most = greater(most, overlap);
        }
        if (!(most > 0))
            return false;
    }
    return align_ranges(path, path->on_face) > b->tolerance;
}

bool apply_radius_law(loose_blender *b, course *path)
{
    size_t count = b->asked->radius_count;
    place_range range = blend_range(b, path);
    bool is_reversed = runs_downward(b, path, range);
    for (size_t i = 0; i < count; i++)
        PUSH(b->work->scratch, path->law, b->asked->radii[is_reversed ? count - 1 - i : i]);
    if (range.is_whole && LAST(path->law) != b->asked->radii[0])
        PUSH(b->work->scratch, path->law, b->asked->radii[0]);
    vec3 where = v3(b->facts.centre[0], b->facts.centre[1], b->facts.centre[2]);
    for (int round = 0; round < MOST_LAW_ROUNDS; round++) {
        job_poll(b->work);
        path->law_range = range;
        if (!follow_ranges(b, path))
            break;
        range = blend_range(b, path);
        if (range.is_whole != path->law_range.is_whole)
            break;
        if (range.is_whole ||
            fabs(range.ends[0] - path->law_range.ends[0]) + fabs(range.ends[1] - path->law_range.ends[1]) <=
                b->tolerance)
            return true;
    }
    return between_fails(b, where, "a rail leaves its face as the radius varies");
}
