/* The outside of the guide, and where each of its triangles lies on the sheets. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/grid_mesh.h"

/* In steps of the grid that the guide is cut on. */
#define ON_SIDE_STEPS 64
/* A corner at a pole says nothing of the parameter that runs round it. */
static double mean_parameter(const sheet *support, const vec2 uv[3], const double weights[3], int axis)
{
    double paces[] = {1, 1, 1}, sum = 0, total = 0;
    for (int k = 0; k < 3 && support && support->base->period.at[axis] > 0; k++) {
        vec2 beside = uv[k];
        beside.at[axis] += REACH_FRACTION * support->base->period.at[axis];
        paces[k] = v3_distance(sheet_point(support, uv[k]).point, sheet_point(support, beside).point);
    }
    double least = REACH_FRACTION * greater(greater(paces[0], paces[1]), paces[2]);
    for (int k = 0; k < 3; k++) {
        double weight = paces[k] >= least ? weights[k] : ROUNDING_FRACTION * weights[k];
        sum += weight * uv[k].at[axis];
        total += weight;
    }
    return total > 0 ? sum / total : uv[0].at[axis];
}

vec2 parameters_in_facet(const offsetter *o, uint32_t index, vec3 point)
{
    const guide_facet *whole = &o->facets.items[index];
    double weights[3];
    for (uint32_t k = 0; k < 3; k++) {
        if (v3_distance2(point, corner_point(&o->guide, index, k)) == 0)
            return whole->uv[k];
        weights[k] = v3_length(v3_cross(v3_sub(corner_point(&o->guide, index, (k + 1) % 3), point),
                                        v3_sub(corner_point(&o->guide, index, (k + 2) % 3), point)));
    }
    const sheet *support = whole->sheet == NONE ? NULL : &o->sheets.items[whole->sheet];
    return v2(mean_parameter(support, whole->uv, weights, 0), mean_parameter(support, whole->uv, weights, 1));
}

/* Right-handed about `axis`. */
static double angle_round(const soup *mesh, uint32_t from, uint32_t to, vec3 axis)
{
    vec3 a = v3_cross(axis, v3_sub(side_point(mesh, from, 2), side_point(mesh, from, 0))),
         b = v3_cross(axis, v3_sub(side_point(mesh, to, 2), side_point(mesh, to, 0)));
    double angle = atan2(v3_dot(v3_cross(a, b), axis), v3_dot(a, b));
    return angle < 0 ? angle + FULL_TURN : angle;
}

/* Where more than two sides meet, those are mates that look at each other across what is not the layer. */
uint32_t *find_mates(const offsetter *o, const soup *mesh)
{
    edge_table edges = soup_edges(o->work->scratch, mesh, NULL);
    uint32_t *mates = NEW_ARRAY(o->work->scratch, uint32_t, 3 * (size_t)mesh->triangles.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++)
        mates[side] = NONE;
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i), *end = sides + edge_use_count(&edges, i);
        for (const uint32_t *side = sides; side < end; side++) {
            if (mates[*side] != NONE)
                continue;
            vec3 axis = v3_scale(v3_unit(v3_sub(side_point(mesh, *side, 1), side_point(mesh, *side, 0))),
                                 o->request->growth == GROW_INWARD ? -1 : 1);
            double least = INFINITY;
            for (const uint32_t *other = sides; other < end; other++) {
                if (mates[*other] != NONE || side_direction(mesh, *other) == side_direction(mesh, *side))
                    continue;
                double angle = end - sides > 2 ? angle_round(mesh, *side, *other, axis) : 0;
                if (!(angle >= least)) {
                    least = angle;
                    mates[*side] = *other;
                }
            }
            if (mates[*side] == NONE) {
                note_flaw(o, NONE, side_point(mesh, *side, 0), "the offset does not close");
                return mates;
            }
            mates[mates[*side]] = *side;
        }
    }
    return mates;
}

skin find_skin(offsetter *o)
{
    if (!spend_on_guide(o))
        return (skin){0};
    arena *scratch = o->work->scratch;
    soup turned = o->guide;
    KEEP_ARRAY(scratch, turned.triangles);
    for (uint32_t i = 0; i < turned.triangles.count && o->request->growth == GROW_INWARD; i++)
        turned.triangles.items[i] = triangle_turned(turned.triangles.items[i]);
    skin outside = {
        .mesh = resolve_soup(o->work, &turned, &(resolution){.operation = IK_UNION, .operand_count = 1}).mesh,
        .grid_step = 1 / grid_scale(&turned)};
    soup *mesh = &outside.mesh;
    soup_drop_collapsed(mesh);
    drop_false_cells(o, mesh);
    outside.mates = find_mates(o, mesh);
    outside.facets = NEW_ARRAY(scratch, guide_facet, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t origin = mesh->origins.items[i];
        outside.facets[i] = (guide_facet){.sheet = origin == NONE ? NONE : o->facets.items[origin].sheet};
        for (uint32_t k = 0; k < 3 && origin != NONE; k++)
            outside.facets[i].uv[k] = parameters_in_facet(o, origin, corner_point(mesh, i, k));
    }
    return outside;
}

static const track_mark *mark_under(const offsetter *o, const skin *outside, uint32_t origin, uint32_t side,
                                    double t[2])
{
    for (uint32_t k = 3 * origin; origin != NONE && k < 3 * origin + 3; k++) {
        uint32_t from = side_corner(&o->guide, k, 0), to = side_corner(&o->guide, k, 1);
        uint32_t index =
            key_table_find(&o->marked_sides, from < to ? pair_key(from, to) : pair_key(to, from));
        if (index == NONE)
            continue;
        const track_mark *mark = &o->marks.items[index];
        vec3 a = guide_point(o, mark->points[0]), b = guide_point(o, mark->points[1]);
        bool is_on = true;
        for (uint32_t end = 0; end < 2; end++) {
            vec3 point = side_point(&outside->mesh, side, end);
            is_on &= segment_distance2(a, b, point) <= square(ON_SIDE_STEPS * outside->grid_step);
            double fraction = segment_nearest_fraction(a, b, point);
            t[end] = fraction == 1 ? mark->t[1] : lerp(mark->t[0], mark->t[1], fraction);
        }
        if (is_on)
            return mark;
    }
    return NULL;
}

const track_mark *side_track(const offsetter *o, const skin *outside, uint32_t side, double t[2])
{
    const uint32_t *origins = outside->mesh.origins.items;
    const track_mark *mark = mark_under(o, outside, origins[side / 3], side, t);
    return mark && mark == mark_under(o, outside, origins[outside->mates[side] / 3], side, t) ? mark : NULL;
}
