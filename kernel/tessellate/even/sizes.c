/* The size at each point: the least of what is asked for there, what the curvature allows, what bad triangles
 * have demanded, and each neighbour's size grown by the slope. */
#include "kernel/tessellate/even/remesher.h"

/* A size is not lowered by less than this, which ends the spreading soon. */
#define LEAST_LOWERING 0.97

static double least_size(const remesher *r)
{
    return r->limits.min_edge / SHORT_SIDE_RATIO;
}

void limit_point(const remesher *r, even_point *point, uint32_t home, double size)
{
    const guide_face *over = guide_face_of(r->guide, home);
    local_limits asked = r->limits.at(r->limits.data, point->at, over->index);
    size = lesser(r->limits.is_even ? greater(size, over->finest_bend) : INFINITY, asked.size);
    point->size = (float)lesser(point->size, greater(size, least_size(r)));
    point->chord = (float)lesser(point->chord, asked.chord);
}

static bool lower_size(remesher *r, uint32_t index, double size)
{
    even_point *point = &r->points.items[index];
    if (!(size < LEAST_LOWERING * point->size))
        return false;
    point->size = (float)size;
    if (!point->is_queued)
        PUSH(r->work->scratch, r->lowered, index);
    point->is_queued = true;
    return true;
}

bool demand_size(remesher *r, uint32_t point, double size)
{
    size = greater(size, least_size(r));
    if (!lower_size(r, point, size))
        return false;
    r->points.items[point].demand = (float)size;
    return true;
}

static void spread_size(remesher *r, const even_point *from, uint32_t to)
{
    const even_point *other = &r->points.items[to];
    if (other->size > from->size)
        lower_size(r, to, from->size + r->limits.slope * v3_distance(from->at, other->at));
}

/* For points whose triangles cannot be walked round. */
static void tell_triangles_of_marked_points(remesher *r)
{
    for (uint32_t h = 0; h < r->sides.count; h++)
        if (r->sides.items[h].point != NONE && side_start(r, h)->is_marked)
            r->dues.items[h / 3] |= SPLIT_DUE;
    for (uint32_t i = 0; i < r->lowered.count; i++)
        r->points.items[r->lowered.items[i]].is_marked = false;
}

void grade_sizes(remesher *r)
{
    bool has_marked = false;
    for (uint32_t next = 0; next < r->lowered.count; next++) {
        even_point *point = &r->points.items[r->lowered.items[next]];
        point->is_queued = false;
        if (point->side == NONE)
            continue;
        star round;
        has_marked |= point->is_marked = !find_star(r, r->lowered.items[next], &round);
        if (!round.count)
            round = (star){{point->side}, 1, side_before(point->side)};
        for (uint32_t i = 0; i < round.count; i++) {
            r->dues.items[round.sides[i] / 3] |= SPLIT_DUE;
            spread_size(r, point, r->sides.items[side_after(round.sides[i])].point);
        }
        if (round.incoming != NONE)
            spread_size(r, point, r->sides.items[round.incoming].point);
    }
    if (has_marked)
        tell_triangles_of_marked_points(r);
    r->lowered.count = 0;
}
