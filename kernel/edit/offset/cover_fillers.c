/* Whole balls at flawed vertices. Slivers, and surfaces that curl up at a corner, give normals that no pipe
 * or ball joins, so fillers show. All of a ball round the vertex is in a round layer, whatever the faces do.
 * Its facets are sunk, so that they show only where nothing else covers the place. */
#include "kernel/edit/offset/offsetter.h"

/* In radii: how far from the vertex a filler may show. */
#define COVERED_RADII 1.5

/* One pole lies in the middle of what will show, well clear of its borders. */
static void add_whole_ball(offsetter *o, uint32_t half_index, uint32_t vertex_index, vec3 shown)
{
    vec3 centre = guide_point(o, vertex_index);
    transform frame = transform_frame(centre, shown, v3(0, 0, 0));
    const surface *support = surface_sphere(o->work->keep, &frame, o->reach);
    uint32_t ball = add_sheet(o, SHEET_BALL, support, half_index),
             rows = (uint32_t)ceil(PI / o->limits.angle);
    double scale = cos(o->limits.angle);
    peg_array below = {0};
    for (uint32_t j = 0; j <= rows; j++) {
        peg_array row = {0};
        for (uint32_t i = 0; i <= 2 * rows; i++) {
            vec2 uv = v2(PI * i / rows, PI * j / rows - PI / 2);
            bool is_first_again = i == 2 * rows || (i > 0 && j % rows == 0);
            uint32_t point =
                is_first_again
                    ? row.items[0].point
                    : add_guide_point(o, v3_lerp(centre, surface_point(support, uv), scale), vertex_index);
            PUSH(o->work->scratch, row, (peg){point, uv});
        }
        if (j > 0)
            bridge_rows(o, ball, below, row);
        below = row;
    }
}

/* A half that arrives at the nearest vertex that a filler grew from, or NONE. */
static uint32_t half_near(const offsetter *o, vec3 point)
{
    uint32_t best = NONE;
    double least = COVERED_RADII * o->reach;
    for (const joint *along = o->joints.items; along < o->joints.items + o->joints.count; along++) {
        for (int end = 0; end < 2; end++) {
            double distance =
                v3_distance(guide_point(o, o->body->edges.items[along->edge].vertices[end]), point);
            if (distance < least) {
                least = distance;
                best = along->halves[!end];
            }
        }
    }
    return best;
}

bool cover_fillers(offsetter *o, const skin *outside)
{
    uint32_t before = o->covered.count, count = o->body->vertices.count;
    vec3 *shown = NEW_ZEROED(o->work->scratch, vec3, count);
    uint32_t *halves = NEW_ARRAY(o->work->scratch, uint32_t, count);
    for (uint32_t i = 0; i < outside->mesh.triangles.count && o->is_round_everywhere; i++) {
        uint32_t arriving =
            outside->facets[i].sheet == NONE ? half_near(o, corner_point(&outside->mesh, i, 0)) : NONE;
        if (arriving == NONE)
            continue;
        uint32_t vertex_index = coedge_vertex(o->body, arriving / 2, !(arriving % 2));
        halves[vertex_index] = arriving;
        shown[vertex_index] = v3_add(shown[vertex_index], area_vector(&outside->mesh, i));
    }
    for (uint32_t i = 0; i < count; i++) {
        if (v3_dot(shown[i], shown[i]) > 0 && !has_index(&o->covered, i)) {
            PUSH(o->work->scratch, o->covered, i);
            add_whole_ball(o, halves[i], i, shown[i]);
        }
    }
    return o->covered.count > before;
}
