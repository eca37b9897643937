/* A point is inside if a ray from it in (u,v) crosses the outline an odd number of times. The outline is a
 * polygon, whose sides are divided along the exact trims only where they pass near the point. */
#include "kernel/topology/rim.h"

/* Halving a side quarters its bulge; this is cautious. */
#define BULGE_DECAY 0.4

enum { MOST_RIM_HALVINGS = 24 };

rim rim_make(arena *memory, const surface *support, const trim *path, const trim *next)
{
    rim this_rim = {.trim = *path,
                    .bounds = box2_empty(),
                    .next_start = trim_end(next, 0)->uv,
                    .is_inner = path->is_degenerate};
    if (!path->is_degenerate) {
        trim_refine(memory, &this_rim.trim, support);
        for (const trim_sample *at = this_rim.trim.samples + 1; at < trim_end(&this_rim.trim, 1); at += 2) {
            vec2 miss = v2_sub(at->uv, v2_lerp(at[-1].uv, at[1].uv, 0.5));
            this_rim.bulge =
                v2(greater(fabs(miss.u), this_rim.bulge.u), greater(fabs(miss.v), this_rim.bulge.v));
        }
    }
    for (uint32_t i = 0; i < this_rim.trim.count; i++)
        this_rim.bounds = box2_with(this_rim.bounds, this_rim.trim.samples[i].uv);
    this_rim.bounds =
        (box2){v2_sub(this_rim.bounds.low, this_rim.bulge), v2_add(this_rim.bounds.high, this_rim.bulge)};
    this_rim.box = box3_grown(trim_box(&this_rim.trim), trim_slack(&this_rim.trim));
    return this_rim;
}

static bool crosses_ray(vec2 a, vec2 b, vec2 uv)
{
    return (a.v > uv.v) != (b.v > uv.v) && lerp(a.u, b.u, (uv.v - a.v) / (b.v - a.v)) > uv.u;
}

typedef struct ray_test {
    const surface *support;
    const trim *path;
    vec2 uv;
} ray_test;

static bool side_crosses(const ray_test *ray, const trim_sample *a, const trim_sample *b, vec2 bulge,
                         int depth)
{
    bool is_near = depth < MOST_RIM_HALVINGS && !ray->path->is_degenerate;
    for (int axis = 0; axis < 2 && is_near; axis++)
        is_near = ray->uv.at[axis] >= lesser(a->uv.at[axis], b->uv.at[axis]) - bulge.at[axis] &&
                  ray->uv.at[axis] <= greater(a->uv.at[axis], b->uv.at[axis]) + bulge.at[axis];
    if (!is_near)
        return crosses_ray(a->uv, b->uv, ray->uv);
    trim_sample middle = trim_at(ray->path, ray->support, (a->t + b->t) / 2);
    bulge = v2(BULGE_DECAY * bulge.u, BULGE_DECAY * bulge.v);
    return side_crosses(ray, a, &middle, bulge, depth + 1) != side_crosses(ray, &middle, b, bulge, depth + 1);
}

bool rims_contain(const surface *support, const rim_array *rims, vec2 uv)
{
    bool is_inside = false;
    for (const rim *side = rims->items; side < rims->items + rims->count; side++) {
        ray_test ray = {support, &side->trim, uv};
        is_inside ^= crosses_ray(trim_end(&side->trim, 1)->uv, side->next_start, uv);
        if (uv.v < side->bounds.low.v || uv.v > side->bounds.high.v || uv.u > side->bounds.high.u)
            continue;
        for (const trim_sample *at = side->trim.samples; at < trim_end(&side->trim, 1); at++)
            is_inside ^= side_crosses(&ray, at, at + 1, side->bulge, 0);
    }
    return is_inside;
}
