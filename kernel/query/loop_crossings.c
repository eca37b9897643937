/* Loops that cross in (u,v), though their edges may stay within a tolerance of each other in space. Two
 * stretches of a face's boundary may cross only within the tolerance of a vertex that both end at. */
#include "kernel/query/body_crossings.h"

/* How far from a vertex its edges may cross: in its tolerances, and in the search's beyond those. */
#define CROSSING_TOLERANCES 10
#define CROSSING_REACHES 2

/* A piece of a coedge between two samples. */
typedef struct stretch {
    uint32_t use;
    trim_sample ends[2];
} stretch;

enum { MOST_STRETCH_HALVINGS = 7 };

static bool chords_cross(const stretch *a, const stretch *b)
{
    for (int k = 0; k < 2; k++) {
        const stretch *line = k ? a : b, *other = k ? b : a;
        vec2 along = v2_sub(line->ends[1].uv, line->ends[0].uv);
        if (!(v2_cross(along, v2_sub(other->ends[0].uv, line->ends[0].uv)) *
                  v2_cross(along, v2_sub(other->ends[1].uv, line->ends[0].uv)) <
              0))
            return false;
    }
    return true;
}

static bool is_at_common_vertex(const crossing_search *search, const stretch *a, const stretch *b, vec3 point)
{
    for (int k = 0; k < 4; k++) {
        uint32_t index = coedge_vertex(search->shape->body, a->use, k / 2);
        const vertex *corner_of_both = &search->shape->body->vertices.items[index];
        if (index == coedge_vertex(search->shape->body, b->use, k % 2) &&
            v3_distance(point, corner_of_both->point) <=
                CROSSING_REACHES * corner_of_both->tolerance + CROSSING_TOLERANCES * search->tolerance)
            return true;
    }
    return false;
}

/* Chords of curves that run close may cross where the curves do not, so they are halved first. */
static bool stretches_cross(const crossing_search *search, stretch a, stretch b, int halvings, vec3 *point)
{
    if (!chords_cross(&a, &b))
        return false;
    if (v3_distance(a.ends[0].point, a.ends[1].point) < v3_distance(b.ends[0].point, b.ends[1].point))
        return stretches_cross(search, b, a, halvings, point);
    const body *solid = search->shape->body;
    trim_sample middle =
        trim_at(&solid->coedges.items[a.use].trim, solid->faces.items[coedge_face(solid, a.use)].surface,
                (a.ends[0].t + a.ends[1].t) / 2);
    if (halvings == 0) {
        vec2 along = v2_sub(b.ends[1].uv, b.ends[0].uv);
        *point = v3_lerp(a.ends[0].point, a.ends[1].point,
                         v2_cross(along, v2_sub(b.ends[0].uv, a.ends[0].uv)) /
                             v2_cross(along, v2_sub(a.ends[1].uv, a.ends[0].uv)));
        return !is_at_common_vertex(search, &a, &b, *point) && is_in_zone(search, (box3){*point, *point});
    }
    return stretches_cross(search, (stretch){a.use, {a.ends[0], middle}}, b, halvings - 1, point) ||
           stretches_cross(search, (stretch){a.use, {middle, a.ends[1]}}, b, halvings - 1, point);
}

body_crossing crossing_of_loops(arena *scratch, const crossing_search *search, uint32_t face_index)
{
    ARRAY(stretch) stretches = {0};
    ARRAY(box3) boxes = {0};
    FOR_EACH_COEDGE_OF_FACE (use, search->shape->body, face_index) {
        const trim *path = &search->shape->body->coedges.items[use].trim;
        for (const trim_sample *at = path->samples; at < trim_end(path, 1) && !path->is_degenerate; at++) {
            PUSH(scratch, stretches, (stretch){use, {at[0], at[1]}});
            PUSH(scratch, boxes,
                 box3_with(box3_with(box3_empty(), v3(at[0].uv.u, at[0].uv.v, 0)),
                           v3(at[1].uv.u, at[1].uv.v, 0)));
        }
    }
    box_tree tree = box_tree_make(scratch, boxes.items, boxes.count);
    vec3 point;
    for (uint32_t i = 0; i < stretches.count; i++)
        FOR_EACH_OVERLAP (k, &tree, &boxes.items[i])
            if (k > i && stretches_cross(search, stretches.items[i], stretches.items[k],
                                         2 * MOST_STRETCH_HALVINGS, &point))
                return (body_crossing){
                    "the boundary of a face would cross itself", {face_index, face_index}, point};
    return (body_crossing){0};
}
