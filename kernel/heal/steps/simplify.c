/* Simplifying: edges first, since faces are rebuilt from them. */
#include "kernel/heal/steps/simplify.h"

#include "kernel/geometry/recognise.h"
#include "kernel/topology/editor.h"

/* Unless the caller says, shapes may change by this fraction of the body's size. */
#define SIMPLIFYING_FRACTION 4e-6
/* And an edge by no more than this fraction of its own length. */
#define EDGE_FRACTION 1e-3

enum { RECOGNISED_POINTS_PER_STRETCH = 6, MOST_PASSES = 4 };

typedef ARRAY(vec3) point_array;

/* All but the end. */
static void add_points(arena *scratch, const trim *path, point_array *points)
{
    for (uint32_t i = 0; i + 1 < path->count; i++)
        for (int k = 0; k < RECOGNISED_POINTS_PER_STRETCH; k++)
            PUSH(scratch, *points,
                 curve_point(path->curve, lerp(path->samples[i].t, path->samples[i + 1].t,
                                               (double)k / RECOGNISED_POINTS_PER_STRETCH)));
}

/* `second` may be null. */
static curve_span recognise_trims(job *work, const trim *first, const trim *second, double tolerance,
                                  double *error)
{
    arena_mark mark = arena_save(work->scratch);
    point_array points = {0};
    add_points(work->scratch, first, &points);
    if (second)
        add_points(work->scratch, second, &points);
    PUSH(work->scratch, points, trim_end(second ? second : first, 1)->point);
    double length = trim_length(first) + (second ? trim_length(second) : 0);
    curve_span span = recognise_curve(work->keep, points.items, points.count,
                                      lesser(tolerance, EDGE_FRACTION * length), error);
    arena_rewind(work->scratch, mark);
    return span;
}

static bool recognise_edges(repairer *r, body *solid, double tolerance)
{
    editor edit = editor_begin(r->work, solid);
    bool has_changed = false;
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *this_edge = &solid->edges.items[i];
        if (!this_edge->span.curve || this_edge->coedge == NONE ||
            this_edge->span.curve->kind == CURVE_LINE || this_edge->span.curve->kind == CURVE_ELLIPSE)
            continue;
        const trim *path = &solid->coedges.items[this_edge->coedge].trim;
        double error = 0;
        curve_span span = recognise_trims(r->work, path, NULL, tolerance, &error);
        if (!span.curve || error + this_edge->tolerance > r->reach)
            continue;
        editor_move_edge(&edit, i, span);
        has_changed = true;
        /* A seam was made for its face, and is no spline of the input's. */
        if (edge_is_free(solid, i) || EDGE_FACES(solid, i)[0] != EDGE_FACES(solid, i)[1])
            note_repair(r, solid, DEFECT_NEEDLESS_SPLINE, EDGE_FACES(solid, i),
                        path->samples[path->count / 2].point, trim_length(path), error);
    }
    if (has_changed)
        *solid = editor_finish(&edit);
    return has_changed;
}

/* Whether every face on the coedge's edge goes on along the edge of the next one. */
static bool continues_everywhere(const body *solid, uint32_t use_index)
{
    const coedge *use = &solid->coedges.items[use_index], *next = &solid->coedges.items[use->next];
    if (use->edge == next->edge || use->trim.is_degenerate || next->trim.is_degenerate)
        return false;
    int balance = 0;
    FOR_EACH_COEDGE_OF_EDGE (at, solid, next->edge)
        balance--;
    FOR_EACH_COEDGE_OF_EDGE (at, solid, use->edge) {
        const coedge *this_use = &solid->coedges.items[at];
        if (solid->coedges.items[this_use->reversed == use->reversed ? this_use->next : this_use->previous]
                .edge != next->edge)
            return false;
        balance++;
    }
    return balance == 0;
}

bool merge_edges(repairer *r, body *solid, double tolerance)
{
    editor edit = editor_begin(r->work, solid);
    const body *draft = &edit.body;
    uint32_t given = r->repairs.count,
             *degrees = NEW_ZEROED(r->work->scratch, uint32_t, solid->vertices.count);
    for (uint32_t i = 0; i < 2 * solid->edges.count; i++)
        degrees[solid->edges.items[i / 2].vertices[i % 2]]++;
    for (uint32_t i = 0; i < draft->coedges.count; i++) {
        const coedge *use = &draft->coedges.items[i];
        while (draft->edges.items[use->edge].coedge != NONE && degrees[coedge_vertex(draft, i, 1)] == 2 &&
               continues_everywhere(draft, i)) {
            const trim *next = &draft->coedges.items[use->next].trim;
            double error = 0;
            curve_span span = {next->curve, trim_end(&use->trim, 0)->t, trim_end(next, 1)->t};
            if (use->trim.curve != next->curve || trim_end(&use->trim, 1)->t != trim_end(next, 0)->t)
                span = recognise_trims(r->work, &use->trim, next, tolerance, &error);
            if (!span.curve)
                break;
            note_repair(r, draft, DEFECT_NEEDLESS_VERTEX, EDGE_FACES(draft, use->edge), next->samples->point,
                        0, error);
            editor_merge_edges(&edit, i, span);
        }
    }
    if (r->repairs.count > given)
        *solid = editor_finish(&edit);
    return r->repairs.count > given;
}

bool simplify_body(repairer *r, body *solid)
{
    /* Each pass can open the way for the next, and an edge may change twice in each. */
    double tolerance = lesser(r->tolerance > 0 ? r->tolerance : SIMPLIFYING_FRACTION * r->size, r->reach / 2);
    int passes = 0;
    for (bool has_changed = true; has_changed && passes < MOST_PASSES; passes += has_changed) {
        has_changed = recognise_edges(r, solid, tolerance);
        has_changed |= merge_faces(r, solid, tolerance, NULL);
        has_changed |= merge_edges(r, solid, tolerance);
    }
    return passes > 0;
}
