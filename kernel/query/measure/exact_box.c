/* Tight boxes: each coordinate's peaks are found between samples, and then climbed. */
#include "kernel/geometry/spline_fit.h"
#include "kernel/query/measure/mass_properties.h"

enum { BISECTIONS = 40, CLIMBING_STEPS = 200, STEP_HALVINGS = 24, TRIM_REFINEMENTS = 3, NEIGHBOURS = 9 };

box3 box_with_curve(arena *scratch, box3 box, curve_span span, const transform *map)
{
    const curve *path = curve_transformed(scratch, span.curve, map);
    real_array sites = curve_sites(scratch, path, lesser(span.from, span.to), greater(span.from, span.to));
    vec3 before, after, slope;
    box = box3_with(box, curve_evaluate(path, sites.items[0], &before));
    for (uint32_t i = 1; i < sites.count; i++, before = after) {
        box = box3_with(box, curve_evaluate(path, sites.items[i], &after));
        for (int axis = 0; axis < 3; axis++) {
            double low = sites.items[i - 1], high = sites.items[i];
            for (int k = 0; before.at[axis] * after.at[axis] < 0 && k < BISECTIONS; k++) {
                double middle = (low + high) / 2;
                box = box3_with(box, curve_evaluate(path, middle, &slope));
                *(slope.at[axis] * before.at[axis] > 0 ? &low : &high) = middle;
            }
        }
    }
    return box;
}

typedef struct peak_search {
    arena *scratch;
    const body *solid;
    uint32_t face;
    const surface *placed;
    real_array sites[2];
    vec3 *grid;
    ARRAY(trim) fine_trims; /* made on first use */
} peak_search;

static bool crosses_ray(vec2 a, vec2 b, vec2 uv)
{
    return (a.v > uv.v) != (b.v > uv.v) && lerp(a.u, b.u, (uv.v - a.v) / (b.v - a.v)) > uv.u;
}

static bool is_inside(peak_search *s, vec2 uv)
{
    bool is_first_use = !s->fine_trims.count, inside = false;
    uint32_t index = 0;
    FOR_EACH_COEDGE_OF_FACE (use, s->solid, s->face) {
        const coedge *c = &s->solid->coedges.items[use];
        if (is_first_use)
            PUSH(s->scratch, s->fine_trims, c->trim);
        trim *path = &s->fine_trims.items[index++];
        for (int i = 0; is_first_use && i < TRIM_REFINEMENTS; i++)
            trim_refine(s->scratch, path, s->solid->faces.items[s->face].surface);
        for (uint32_t i = 0; i + 1 < path->count; i++)
            inside ^= crosses_ray(path->samples[i].uv, path->samples[i + 1].uv, uv);
        inside ^=
            crosses_ray(trim_end(path, 1)->uv, trim_end(&s->solid->coedges.items[c->next].trim, 0)->uv, uv);
    }
    return inside;
}

/* A pattern search, which needs no second derivatives and does not mind poles. */
static vec2 climb(const peak_search *s, vec2 uv, vec2 step, vec3 up)
{
    box2 bounds = s->solid->faces.items[s->face].bounds;
    double height = v3_dot(surface_point(s->placed, uv), up);
    for (int steps = 0, halvings = 0; steps < CLIMBING_STEPS && halvings < STEP_HALVINGS; steps++) {
        vec2 from = uv;
        for (int i = 0; i < NEIGHBOURS; i++) {
            int across = i % 3 - 1, along = i / 3 - 1;
            vec2 next = box2_clamp(bounds, v2(from.u + across * step.u, from.v + along * step.v));
            double reached = v3_dot(surface_point(s->placed, next), up);
            if (reached > height) {
                height = reached;
                uv = next;
            }
        }
        if (uv.u == from.u && uv.v == from.v) {
            step = v2(step.u / 2, step.v / 2);
            halvings++;
        }
    }
    return uv;
}

static box3 box_with_peak(peak_search *s, box3 box, uint32_t i, uint32_t j, vec3 up)
{
    uint32_t width = s->sites[0].count;
    uint32_t first[] = {i - (i > 0), j - (j > 0)},
             last[] = {i + (i + 1 < width), j + (j + 1 < s->sites[1].count)};
    double height = v3_dot(s->grid[(size_t)j * width + i], up), drop = 0;
    for (uint32_t row = first[1]; row <= last[1]; row++) {
        for (uint32_t column = first[0]; column <= last[0]; column++) {
            double below = height - v3_dot(s->grid[(size_t)row * width + column], up);
            if (below < 0)
                return box;
            drop = greater(drop, below);
        }
    }
    /* A smooth peak rises less above its best grid point than the neighbours fall below it. */
    if (height + drop <= greater(v3_dot(box.low, up), v3_dot(box.high, up)))
        return box;
    vec2 step = v2((s->sites[0].items[last[0]] - s->sites[0].items[first[0]]) / 4,
                   (s->sites[1].items[last[1]] - s->sites[1].items[first[1]]) / 4);
    vec2 peak = climb(s, v2(s->sites[0].items[i], s->sites[1].items[j]), step, up);
    return is_inside(s, peak) ? box3_with(box, surface_point(s->placed, peak)) : box;
}

box3 box_with_face(arena *scratch, box3 box, const body *solid, uint32_t index, const transform *map)
{
    const face *f = &solid->faces.items[index];
    /* A straight line through each point leads to an edge that reaches as far. */
    if (surface_is_straight(f->surface, 0) || surface_is_straight(f->surface, 1))
        return box;
    peak_search s = {.scratch = scratch,
                     .solid = solid,
                     .face = index,
                     .placed = surface_transformed(scratch, f->surface, map)};
    for (int axis = 0; axis < 2; axis++)
        s.sites[axis] = halve_intervals(
            scratch,
            surface_sites(scratch, f->surface, axis, f->bounds.low.at[axis], f->bounds.high.at[axis]), NULL);
    uint32_t width = s.sites[0].count;
    size_t count = (size_t)width * s.sites[1].count;
    s.grid = NEW_ARRAY(scratch, vec3, count);
    for (size_t i = 0; i < count; i++)
        s.grid[i] = surface_point(s.placed, v2(s.sites[0].items[i % width], s.sites[1].items[i / width]));
    for (int side = 0; side < 6; side++) {
        vec3 up = v3(0, 0, 0);
        up.at[side / 2] = side % 2 ? 1 : -1;
        for (size_t i = 0; i < count; i++)
            box = box_with_peak(&s, box, (uint32_t)(i % width), (uint32_t)(i / width), up);
    }
    return box;
}
