/* The outside of the guide.
 *
 * Where an offset has turned inside out, as in a hole that has closed, the guide may not wind round a place
 * that is in the layer. Such a place is a shell of its own, and its distance from the body gives it away. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/grid_mesh.h"

/* In accuracies: a shell that is thinner on average is noise, and one whose points lie deeper is false. */
#define THINNEST_SHELL 5
#define DEEPEST_SHELL 10
/* In steps of the grid that the guide is cut on. */
#define ON_SIDE_STEPS 64

enum { VOTES = 9 };

static vec2 parameters_in_facet(const offsetter *o, uint32_t index, vec3 point)
{
    const vec2 *uv = o->facets.items[index].uv;
    double weights[3], sum = 0;
    for (uint32_t k = 0; k < 3; k++) {
        if (v3_distance2(point, corner_point(&o->guide, index, k)) == 0)
            return uv[k];
        sum += weights[k] = v3_length(v3_cross(v3_sub(corner_point(&o->guide, index, (k + 1) % 3), point),
                                               v3_sub(corner_point(&o->guide, index, (k + 2) % 3), point)));
    }
    if (!(sum > 0))
        return uv[0];
    return v2((weights[0] * uv[0].u + weights[1] * uv[1].u + weights[2] * uv[2].u) / sum,
              (weights[0] * uv[0].v + weights[1] * uv[1].v + weights[2] * uv[2].v) / sum);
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
static uint32_t *find_mates(const offsetter *o, const soup *mesh)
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

typedef struct shell_survey {
    double area, volume, passed;
    vec3 apex;
    uint32_t votes, deep_votes;
} shell_survey;

static bool is_deep(const offsetter *o, const soup *mesh, uint32_t index)
{
    vec3 point = v3_lerp(v3_lerp(corner_point(mesh, index, 0), corner_point(mesh, index, 1), 0.5),
                         corner_point(mesh, index, 2), 1.0 / 3);
    uint32_t origin = mesh->origins.items[index], sheet_index = o->facets.items[origin].sheet;
    if (sheet_index == NONE)
        return true;
    point = sheet_point(&o->sheets.items[sheet_index], parameters_in_facet(o, origin, point)).point;
    return depth_in_layer(o->work->scratch, o->ruler, point) > DEEPEST_SHELL * o->accuracy + o->gap;
}

static void drop_false_shells(const offsetter *o, soup *mesh)
{
    arena *scratch = o->work->scratch;
    const uint32_t *mates = find_mates(o, mesh);
    disjoint_sets sets = sets_make(scratch, mesh->triangles.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count && !o->found->what; side++)
        sets_unite(&sets, side / 3, mates[side] / 3, false);
    uint32_t *labels, count = sets_number(scratch, &sets, &labels);
    shell_survey *shells = NEW_ZEROED(scratch, shell_survey, count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        shell_survey *whole = &shells[labels[i]];
        whole->apex = whole->area > 0 ? whole->apex : corner_point(mesh, i, 0);
        whole->area += triangle_area(mesh, i);
        whole->volume += v3_dot(v3_sub(corner_point(mesh, i, 0), whole->apex), area_vector(mesh, i)) / 6;
    }
    for (uint32_t i = 0; i < mesh->triangles.count && !o->found->what; i++) {
        shell_survey *whole = &shells[labels[i]];
        bool is_thin = !(fabs(whole->volume) > THINNEST_SHELL * o->accuracy * whole->area / 2);
        bool may_be_false = (whole->volume > 0) == (o->request->growth == GROW_INWARD);
        whole->deep_votes += is_thin ? VOTES : 0;
        whole->passed += triangle_area(mesh, i);
        for (; !is_thin && may_be_false && whole->passed > (whole->votes + 0.5) / VOTES * whole->area;
             whole->votes++)
            whole->deep_votes += is_deep(o, mesh, i);
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        if (2 * shells[labels[i]].deep_votes > VOTES)
            soup_remove(mesh, i);
    soup_drop_collapsed(mesh);
}

skin find_skin(offsetter *o)
{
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
    drop_false_shells(o, mesh);
    outside.mates = find_mates(o, mesh);
    outside.facets = NEW_ARRAY(scratch, guide_facet, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        outside.facets[i].sheet = o->facets.items[mesh->origins.items[i]].sheet;
        for (uint32_t k = 0; k < 3; k++)
            outside.facets[i].uv[k] =
                parameters_in_facet(o, mesh->origins.items[i], corner_point(mesh, i, k));
    }
    return outside;
}

static const track_mark *mark_under(const offsetter *o, const skin *outside, uint32_t origin, uint32_t side,
                                    double t[2])
{
    for (uint32_t k = 3 * origin; k < 3 * origin + 3; k++) {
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
            t[end] = lerp(mark->t[0], mark->t[1], segment_nearest_fraction(a, b, point));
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
