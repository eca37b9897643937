/* Each free edge of a graft is a piece of one of its borders, which a seam or a crease may have divided. The
 * two sides of a line are split at each other's vertices and then joined piece by piece, so nothing is left
 * to a search by distance, as sewing would be. */
#include "kernel/edit/remove/surgery.h"
#include "kernel/query/element.h"

typedef struct edge_piece {
    uint32_t line, side; /* as in a border */
    uint32_t edge;       /* in the editor */
} edge_piece;

typedef struct attachment {
    surgery *s;
    editor edit;
    ARRAY(edge_piece) pieces;
    index_array origins; /* by face of the result */
} attachment;

static void keep_other_loops(attachment *a, uint32_t face_index)
{
    const body *solid = a->s->subject.solid;
    coedge_plan_array boundary = {0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *side = &solid->coedges.items[use];
        if (a->s->subject.wound_of[face_beyond(solid, use)] == NONE)
            PUSH(a->s->work->scratch, boundary,
                 (coedge_plan){side->trim, side->edge, a->edit.body.coedges.items[use].reversed,
                               solid->loops.items[side->loop].coedge == use});
    }
    editor_add_face(&a->edit, solid->faces.items[face_index], boundary);
    PUSH(a->s->work->scratch, a->origins, face_index);
}

/* Null if it runs along none of them. Composite curves were taken apart, so those are found by distance. */
static const border *border_along(const surgery *s, const graft *patch, const body *built, uint32_t use)
{
    const trim *path = &built->coedges.items[use].trim;
    curve_span span = outward_span(built, use);
    double t = lerp(span.from, span.to, TESTED_FRACTION), least = COINCIDENT_FRACTION * s->subject.size;
    const border *first = patch->borders.items, *end = first + patch->borders.count, *best = NULL;
    for (const border *side = first; side < end; side++)
        if (side->span.curve == path->curve && (t - side->span.from) * (side->span.to - t) > 0 &&
            (side->span.from < side->span.to) == (span.from < span.to))
            return side;
    heading at = outward_heading(built, use, t);
    for (const border *side = first; side < end; side++) {
        double there = curve_nearest(s->work->scratch, side->span, at.point),
               distance = v3_distance(curve_point(side->span.curve, there), at.point);
        if (distance < least && v3_dot(span_direction(side->span, there), at.direction) > 0) {
            least = distance;
            best = side;
        }
    }
    return best;
}

static void inherit_identities(const surgery *s, const border *side, body *built, uint32_t use)
{
    const body *solid = s->subject.solid;
    uint32_t line = built->coedges.items[use].edge;
    built->edges.items[line].identity = side->identity;
    for (int end = 0; end < 2; end++) {
        vertex *corner = &built->vertices.items[outward_vertex(built, use, end)];
        vec3 tip = curve_point(side->span.curve, end ? side->span.to : side->span.from);
        if (side->nodes[end] < solid->vertices.count &&
            v3_distance(corner->point, tip) <= corner->tolerance + COINCIDENT_FRACTION * s->subject.size)
            corner->identity = solid->vertices.items[side->nodes[end]].identity;
    }
}

/* A loop that ends up outside its face has been turned round, and then runs along no border. */
static void list_pieces(attachment *a, graft *patch)
{
    body *built = &patch->built;
    for (uint32_t i = 0; i < built->edges.count; i++) {
        if (!edge_is_free(built, i))
            continue;
        uint32_t use = built->edges.items[i].coedge;
        const border *side = border_along(a->s, patch, built, use);
        if (!side) {
            blame_nearest(
                a->s, patch,
                (setback){"a face would be turned inside out", heading_along(built, use, 0.5).point});
            return;
        }
        inherit_identities(a->s, side, built, use);
        PUSH(a->s->work->scratch, a->pieces,
             (edge_piece){side->line, side->side, a->edit.body.edges.count + i});
    }
}

static void add_built_faces(attachment *a, const graft *patch)
{
    const body *built = &patch->built;
    uint32_t first_vertex = a->edit.body.vertices.count, first_edge = a->edit.body.edges.count;
    for (uint32_t i = 0; i < built->vertices.count; i++)
        editor_add_vertex(&a->edit, built->vertices.items[i]);
    for (uint32_t i = 0; i < built->edges.count; i++) {
        edge line = built->edges.items[i];
        line.vertices[0] += first_vertex;
        line.vertices[1] += first_vertex;
        editor_add_edge(&a->edit, line);
    }
    for (uint32_t i = 0; i < built->faces.count; i++) {
        coedge_plan_array boundary = {0};
        FOR_EACH_COEDGE_OF_FACE (use, built, i) {
            const coedge *side = &built->coedges.items[use];
            PUSH(a->s->work->scratch, boundary,
                 (coedge_plan){side->trim, first_edge + side->edge, side->reversed,
                               built->loops.items[side->loop].coedge == use});
        }
        editor_add_face(&a->edit, built->faces.items[i], boundary);
        PUSH(a->s->work->scratch, a->origins, patch->faces.items[0]);
    }
}

/* An old edge that has kept its other face is the other side of its line. */
static void list_old_pieces(attachment *a, const graft *patch)
{
    const body *solid = a->s->subject.solid;
    for (const border *side = patch->borders.items; side < patch->borders.items + patch->borders.count;
         side++) {
        if (side->line < solid->edges.count && edge_is_non_manifold(solid, side->line))
            blame_nearest(a->s, patch,
                          (setback){"a face beside it has an edge with more than two faces",
                                    span_point(side->span, 0.5)});
        else if (side->line < solid->edges.count && a->edit.body.edges.items[side->line].coedge != NONE)
            PUSH(a->s->work->scratch, a->pieces, (edge_piece){side->line, !side->side, side->line});
    }
}

static const trim *trim_of(const attachment *a, uint32_t edge_index)
{
    return &a->edit.body.coedges.items[a->edit.body.edges.items[edge_index].coedge].trim;
}

static uint32_t nearest_piece(const attachment *a, index_array edges, vec3 point, trim_foot *foot)
{
    uint32_t best = 0;
    *foot = trim_nearest(trim_of(a, edges.items[0]), point);
    for (uint32_t i = 1; i < edges.count; i++) {
        trim_foot found = trim_nearest(trim_of(a, edges.items[i]), point);
        if (found.distance < foot->distance) {
            *foot = found;
            best = i;
        }
    }
    return edges.items[best];
}

static void split_at_vertices(attachment *a, index_array given, index_array *split, double slack)
{
    for (uint32_t i = 0; i < 2 * given.count; i++) {
        trim_foot foot;
        uint32_t line =
            nearest_piece(a, *split, trim_end(trim_of(a, given.items[i / 2]), (int)(i % 2))->point, &foot);
        const trim *path = trim_of(a, line);
        if (lesser(v3_distance(foot.point, trim_end(path, 0)->point),
                   v3_distance(foot.point, trim_end(path, 1)->point)) > slack)
            PUSH(a->s->work->scratch, *split, editor_split_edge(&a->edit, line, foot.t));
    }
}

static bool runs_against_edge(const body *solid, uint32_t edge_index)
{
    uint32_t use = solid->edges.items[edge_index].coedge;
    return solid->coedges.items[use].reversed != coedge_is_turned(solid, use);
}

static void join_pieces(attachment *a, uint32_t first, uint32_t second)
{
    uint32_t kept = first < second ? first : second, other = first < second ? second : first;
    const trim *path = trim_of(a, other), *target = trim_of(a, kept);
    double gap = 0;
    for (uint32_t i = 0; i < path->count && path->curve != target->curve; i++)
        gap = greater(gap, trim_nearest(target, path->samples[i].point).distance);
    editor_join_edges(&a->edit, kept, other,
                      runs_against_edge(&a->edit.body, kept) == runs_against_edge(&a->edit.body, other), gap);
}

static bool join_sides(attachment *a, index_array sides[2], uint32_t line)
{
    const body *solid = a->s->subject.solid;
    bool is_old = line < solid->edges.count;
    if (!sides[0].count || !sides[1].count)
        return is_old && edge_is_free(solid, line);
    double slack = COINCIDENT_FRACTION * a->s->subject.size +
                   (is_old ? 2 * coedge_slack(solid, solid->edges.items[line].coedge) : 0);
    for (int k = 0; k < 2 && sides[0].count + sides[1].count > 2; k++)
        split_at_vertices(a, sides[k], &sides[!k], slack);
    index_array mates = {0};
    for (uint32_t i = 0; i < sides[0].count; i++) {
        const trim *path = trim_of(a, sides[0].items[i]);
        trim_foot foot;
        uint32_t mate = nearest_piece(a, sides[1],
                                      curve_point(path->curve, trim_parameter_at_fraction(path, 0.5)), &foot);
        if (has_index(&mates, mate))
            return false;
        PUSH(a->s->work->scratch, mates, mate);
    }
    for (uint32_t i = 0; i < mates.count; i++)
        join_pieces(a, sides[0].items[i], mates.items[i]);
    return mates.count == sides[1].count;
}

static int compare_pieces(const void *first, const void *second)
{
    const edge_piece *a = first, *b = second;
    return a->line != b->line ? COMPARE(a->line, b->line) : COMPARE(a->edge, b->edge);
}

static void join_lines(attachment *a)
{
    SORT(a->pieces, compare_pieces);
    for (const edge_piece *at = a->pieces.items, *end = at + a->pieces.count; at < end;) {
        index_array sides[2] = {{0}, {0}};
        uint32_t line = at->line;
        vec3 place = trim_of(a, at->edge)->samples->point;
        for (; at < end && at->line == line; at++)
            PUSH(a->s->work->scratch, sides[at->side], at->edge);
        if (!join_sides(a, sides, line))
            blame_nearest(a->s, NULL, (setback){"an edge would be left open", place});
    }
}

void attach_grafts(surgery *s)
{
    const body *solid = s->subject.solid;
    attachment a = {.s = s, editor_begin(s->work, solid)};
    graft *first = s->grafts.items, *end = first + s->grafts.count;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (s->subject.wound_of[i] == NONE && s->graft_of[i] == NONE)
            PUSH(s->work->scratch, a.origins, i);
    s->first_changed = a.origins.count;
    for (const graft *patch = first; patch < end; patch++)
        if (patch->only_loses_holes)
            keep_other_loops(&a, patch->faces.items[0]);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (s->subject.wound_of[i] != NONE || s->graft_of[i] != NONE)
            editor_remove_face(&a.edit, i);
    for (graft *patch = first; patch < end; patch++) {
        list_old_pieces(&a, patch);
        list_pieces(&a, patch);
        add_built_faces(&a, patch);
    }
    if (!s->has_setback)
        join_lines(&a);
    if (s->has_setback)
        return;
    s->result = editor_finish(&a.edit);
    s->origins = a.origins;
    assert(s->origins.count == s->result.faces.count);
}
