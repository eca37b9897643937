/* A crease where a sheet crosses itself is an edge with one face on both sides. Other systems take such an
 * edge for a seam, and mix its sides up. So the face is cut in two from each tip of the crease. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/topology/editor.h"

/* Of a coedge's length: a cut that would end nearer to a vertex goes to the vertex. */
#define VERTEX_SNAP_FRACTION 0.05

typedef struct cut_end {
    uint32_t use;
    double t, distance;
} cut_end;

/* Whether a coedge runs out to the tip of a crease, and the next one comes back. The other end of the
 * crease may lie on a seam. */
static bool ends_in_tip(const body *solid, uint32_t use)
{
    const coedge *out = &solid->coedges.items[use], *back = &solid->coedges.items[out->next];
    return out != back && out->edge == back->edge && !out->trim.is_degenerate &&
           !spans_seam(solid->faces.items[coedge_face(solid, use)].surface, trim_end(&out->trim, 1)->uv,
                       back->trim.samples[0].uv);
}

/* Along one parameter, straight on from the crease. */
static vec2 way_beyond_tip(const body *solid, uint32_t use)
{
    const trim *out = &solid->coedges.items[use].trim,
               *back = &solid->coedges.items[solid->coedges.items[use].next].trim;
    vec2 sides[] = {trim_end(out, 1)[-1].uv, back->samples[1].uv}, way = v2(0, 0);
    box2 box = solid->faces.items[coedge_face(solid, use)].bounds;
    vec2 across = v2_sub(sides[1], sides[0]);
    int axis = fabs(across.u) * box2_extent(box, 1) > fabs(across.v) * box2_extent(box, 0);
    /* The face lies on the left of the loop as that passes the tip. */
    way.at[axis] = copysign(1, axis ? across.u : -across.v);
    return way;
}

static cut_end first_hit(const body *solid, uint32_t tip_use, vec2 from, vec2 way)
{
    cut_end best = {NONE, 0, INFINITY};
    FOR_EACH_COEDGE_OF_FACE (use, solid, coedge_face(solid, tip_use)) {
        const trim *path = &solid->coedges.items[use].trim;
        if (solid->coedges.items[use].edge == solid->coedges.items[tip_use].edge)
            continue;
        for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++) {
            double before = v2_cross(way, v2_sub(at[0].uv, from)),
                   after = v2_cross(way, v2_sub(at[1].uv, from));
            if (!(before <= 0 && after >= 0 && before < after))
                continue;
            double fraction = before / (before - after),
                   distance = v2_dot(way, v2_sub(v2_lerp(at[0].uv, at[1].uv, fraction), from));
            if (distance > 0 && distance < best.distance)
                best = (cut_end){use, lerp(at[0].t, at[1].t, fraction), distance};
        }
    }
    return best;
}

/* Gives the coedge that starts where the cut ends. */
static uint32_t make_cut_end(editor *edit, cut_end hit)
{
    const coedge *use = &edit->body.coedges.items[hit.use];
    curve_span span = trim_span(&use->trim);
    double fraction = (hit.t - span.from) / (span.to - span.from);
    if (use->trim.is_degenerate || fraction < VERTEX_SNAP_FRACTION || fraction > 1 - VERTEX_SNAP_FRACTION)
        return fraction < 0.5 ? hit.use : use->next;
    bool is_reversed = use->reversed;
    editor_split_edge(edit, use->edge, hit.t);
    return is_reversed ? hit.use : edit->body.coedges.items[hit.use].next;
}

static void cut_from_tip(editor *edit, uint32_t use, index_array *face_sheets)
{
    job *work = edit->work;
    uint32_t face_index = coedge_face(&edit->body, use), back = edit->body.coedges.items[use].next;
    vec2 tip = edit->body.coedges.items[back].trim.samples[0].uv;
    cut_end hit = first_hit(&edit->body, use, tip, way_beyond_tip(&edit->body, use));
    if (hit.use == NONE)
        return;
    uint32_t end = make_cut_end(edit, hit), sheet_index = face_sheets->items[face_index];
    trim path = trim_line(work->keep, work->keep, edit->body.faces.items[face_index].surface, tip,
                          edit->body.coedges.items[end].trim.samples[0].uv);
    if (editor_split_face(edit, face_index, edit->body.coedges.items[use].next, end, path) != NONE)
        PUSH(work->scratch, *face_sheets, sheet_index);
}

body split_at_tips(job *work, const body *solid, index_array *face_sheets)
{
    uint32_t use = 0;
    while (use < solid->coedges.count && !ends_in_tip(solid, use))
        use++;
    if (use == solid->coedges.count)
        return *solid;
    editor edit = editor_begin(work, solid);
    for (; use < edit.body.coedges.count; use++)
        if (ends_in_tip(&edit.body, use))
            cut_from_tip(&edit, use, face_sheets);
    return editor_finish(&edit);
}
