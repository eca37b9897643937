/* Loops that cross by less than a mesh can show. Two stretches of a face's boundary may cross only
 * within the tolerance of a vertex that both end at. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/math/box_tree.h"

/* How far from a vertex its edges may cross: in its tolerances, and in accuracies beyond those. */
#define CROSSING_ACCURACIES 10
#define CROSSING_REACHES 2

typedef struct loop_check {
    const offsetter *o;
    const body *result;
    vec3 *crossings; /* by face; not finite where there is none */
} loop_check;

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

static bool is_at_common_vertex(const loop_check *check, const stretch *a, const stretch *b, vec3 point)
{
    for (int k = 0; k < 4; k++) {
        uint32_t index = coedge_vertex(check->result, a->use, k / 2);
        const vertex *corner_of_both = &check->result->vertices.items[index];
        if (index == coedge_vertex(check->result, b->use, k % 2) &&
            v3_distance(point, corner_of_both->point) <=
                CROSSING_REACHES * corner_of_both->tolerance + CROSSING_ACCURACIES * check->o->accuracy)
            return true;
    }
    return false;
}

/* Chords of curves that run close may cross where the curves do not, so they are halved first. */
static bool stretches_cross(const loop_check *check, stretch a, stretch b, int halvings, vec3 *point)
{
    if (!chords_cross(&a, &b))
        return false;
    if (v3_distance(a.ends[0].point, a.ends[1].point) < v3_distance(b.ends[0].point, b.ends[1].point))
        return stretches_cross(check, b, a, halvings, point);
    const body *result = check->result;
    trim_sample middle =
        trim_at(&result->coedges.items[a.use].trim, result->faces.items[coedge_face(result, a.use)].surface,
                (a.ends[0].t + a.ends[1].t) / 2);
    if (halvings == 0) {
        vec2 along = v2_sub(b.ends[1].uv, b.ends[0].uv);
        *point = v3_lerp(a.ends[0].point, a.ends[1].point,
                         v2_cross(along, v2_sub(b.ends[0].uv, a.ends[0].uv)) /
                             v2_cross(along, v2_sub(a.ends[1].uv, a.ends[0].uv)));
        return !is_at_common_vertex(check, &a, &b, *point);
    }
    return stretches_cross(check, (stretch){a.use, {a.ends[0], middle}}, b, halvings - 1, point) ||
           stretches_cross(check, (stretch){a.use, {middle, a.ends[1]}}, b, halvings - 1, point);
}

static void check_face_loops(job *work, void *data, uint32_t index)
{
    const loop_check *check = data;
    ARRAY(stretch) stretches = {0};
    ARRAY(box3) boxes = {0};
    FOR_EACH_COEDGE_OF_FACE (use, check->result, index) {
        const trim *path = &check->result->coedges.items[use].trim;
        for (const trim_sample *at = path->samples; at < trim_end(path, 1) && !path->is_degenerate; at++) {
            PUSH(work->scratch, stretches, (stretch){use, {at[0], at[1]}});
            PUSH(work->scratch, boxes,
                 box3_with(box3_with(box3_empty(), v3(at[0].uv.u, at[0].uv.v, 0)),
                           v3(at[1].uv.u, at[1].uv.v, 0)));
        }
    }
    box_tree tree = box_tree_make(work->scratch, boxes.items, boxes.count);
    vec3 point;
    check->crossings[index] = v3(NAN, NAN, NAN);
    for (uint32_t i = 0; i < stretches.count; i++)
        FOR_EACH_OVERLAP (k, &tree, &boxes.items[i])
            if (k > i && stretches_cross(check, stretches.items[i], stretches.items[k],
                                         2 * MOST_STRETCH_HALVINGS, &point))
                check->crossings[index] = point;
}

void check_edge_crossings(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    loop_check check = {o, result, NEW_ARRAY(o->work->scratch, vec3, result->faces.count)};
    job_for_each(o->work, result->faces.count, check_face_loops, &check);
    for (uint32_t i = 0; i < result->faces.count; i++)
        if (v3_is_finite(check.crossings[i]))
            note_flaw(o, face_sheets[i], check.crossings[i], "two edges of a face would cross");
}
