/* Faces that lie on each other, as where solids touch, are told apart by giving each a layer. The one at the
 * back serves what lies behind them, on all its edges alike. Choosing edge by edge would weave the solids
 * together. */
#include "kernel/heal/sew/sewer.h"

/* Faces that go on from each other within this many radians have no side that the other lies on. */
#define FLAT_WEDGE_SINE 0.05

static vec3 inward_at(const sewer *s, uint32_t side, vec3 point)
{
    return coedge_inward(&s->edit.body, s->edit.body.edges.items[s->free.items[side].edge].coedge, point);
}

static vec3 outward_normal(const sewer *s, uint32_t side, vec3 point)
{
    const free_edge *line = &s->free.items[side];
    const face *shape = &s->edit.body.faces.items[line->face];
    const trim *path = sewer_trim(s, line->edge);
    vec3 normal;
    surface_point_and_normal(shape->surface, trim_at(path, shape->surface, trim_nearest(path, point).t).uv,
                             &normal);
    return v3_scale(normal, shape->reversed ? -1 : 1);
}

/* How many of its copies lie between a side's face and the wedge that `towards` points into; NONE if it is
 * flat. A face lies on the side of its own material, as the input had it, and otherwise the earlier face lies
 * behind. */
static uint32_t depth_in_stack(const sewer *s, index_array stack, uint32_t side, vec3 point, vec3 towards)
{
    if (stack.count < 2)
        return 0;
    uint32_t first = side, behind = 0;
    for (uint32_t i = 0; i < stack.count; i++)
        first = s->free.items[stack.items[i]].face < s->free.items[first].face ? stack.items[i] : first;
    vec3 front = outward_normal(s, first, point);
    if (fabs(v3_dot(front, towards)) < FLAT_WEDGE_SINE)
        return NONE;
    bool opposes = v3_dot(outward_normal(s, side, point), front) < 0;
    for (uint32_t i = 0; i < stack.count; i++) {
        bool other_opposes = v3_dot(outward_normal(s, stack.items[i], point), front) < 0;
        behind += other_opposes != opposes ? opposes
                                           : s->free.items[stack.items[i]].face < s->free.items[side].face;
    }
    return v3_dot(front, towards) < 0 ? behind : stack.count - 1 - behind;
}

double layered_rank(const sewer *s, const uint32_t sides[2], const index_array stacks[2])
{
    vec3 point = s->free.items[sides[0]].middle,
         inward[] = {inward_at(s, sides[0], point), inward_at(s, sides[1], point)};
    uint32_t depth = depth_in_stack(s, stacks[0], sides[0], point, inward[1]);
    return depth != NONE && depth == depth_in_stack(s, stacks[1], sides[1], point, inward[0])
               ? depth * FULL_TURN + v3_angle(inward[0], inward[1])
               : INFINITY;
}
