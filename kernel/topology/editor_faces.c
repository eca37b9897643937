/* The operators that remove, split and merge faces, and move them to other surfaces. */
#include <stdlib.h>

#include "kernel/geometry/point_inversion.h"
#include "kernel/math/tolerances.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/rim.h"

/* The room that a moved face's bounds leave for the bulge of its curves, as a fraction of its extent. */
#define BOUNDS_ROOM_FRACTION 0.25

static void leave_ring(editor *edit, uint32_t use_index)
{
    body *solid = &edit->body;
    const coedge *use = &solid->coedges.items[use_index];
    uint32_t before = use_index;
    while (solid->coedges.items[before].radial != use_index)
        before = solid->coedges.items[before].radial;
    solid->coedges.items[before].radial = use->radial;
    if (before == use_index)
        solid->edges.items[use->edge].coedge = NONE;
    else if (solid->edges.items[use->edge].coedge == use_index)
        editor_follow_coedge(edit, before);
}

void editor_remove_face(editor *edit, uint32_t face_index)
{
    assert(editor_has_face(edit, face_index));
    FOR_EACH_COEDGE_OF_FACE (use, &edit->body, face_index)
        leave_ring(edit, use);
    edit->body.faces.items[face_index].surface = NULL;
}

static void link_coedges(body *solid, uint32_t first, uint32_t second)
{
    solid->coedges.items[first].next = second;
    solid->coedges.items[second].previous = first;
}

static void retire_loops(body *solid, uint32_t face_index)
{
    const face *shape = &solid->faces.items[face_index];
    for (uint32_t i = 0; i < shape->loop_count; i++)
        solid->loops.items[shape->first_loop + i].face = NONE;
}

/* A face's loops lie side by side, so one whose loops change gets new ones at the end. */
static void set_loops(editor *edit, uint32_t face_index, index_array starts)
{
    body *solid = &edit->body;
    solid->faces.items[face_index].first_loop = solid->loops.count;
    solid->faces.items[face_index].loop_count = starts.count;
    for (uint32_t i = 0; i < starts.count; i++) {
        uint32_t number =
            PUSH(edit->work->scratch, solid->loops, (loop){face_index, starts.items[i], i == 0});
        FOR_EACH_COEDGE_OF_CYCLE (use, solid, starts.items[i])
            solid->coedges.items[use].loop = number;
    }
}

static rim_array cycle_rims(arena *scratch, const body *solid, const surface *support, uint32_t start)
{
    rim_array rims = {0};
    FOR_EACH_COEDGE_OF_CYCLE (at, solid, start) {
        const coedge *use = &solid->coedges.items[at];
        PUSH(scratch, rims, rim_make(scratch, support, &use->trim, &solid->coedges.items[use->next].trim));
    }
    return rims;
}

/* Gives the first of the two coedges of a new edge; the second runs back. Each is a cycle by itself. */
static uint32_t add_inner_edge(editor *edit, const uint32_t ends[2], trim path)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    uint32_t forward = solid->coedges.count, back = forward + 1,
             line = PUSH(scratch, solid->edges,
                         (edge){.span = trim_span(&path),
                                .vertices = {ends[0], ends[1]},
                                .coedge = forward,
                                .tolerance = path.deviation});
    PUSH(scratch, solid->coedges, (coedge){path, line, NONE, forward, forward, back, false});
    path.samples = COPY_ARRAY(edit->work->keep, trim_sample, path.samples, path.count);
    trim_reverse(&path);
    PUSH(scratch, solid->coedges, (coedge){path, line, NONE, back, back, forward, true});
    return forward;
}

/* `enclosing` bounds the new face, which takes the holes that lie in it. */
static uint32_t split_off_face(editor *edit, uint32_t face_index, index_array starts, uint32_t enclosing,
                               uint32_t other_side)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    face copy = solid->faces.items[face_index];
    rim_array rims = cycle_rims(scratch, solid, copy.surface, enclosing);
    index_array kept = {0}, taken = {0};
    PUSH(scratch, taken, enclosing);
    for (uint32_t i = 0; i < starts.count; i++) {
        const trim *path = &solid->coedges.items[starts.items[i]].trim;
        vec2 uv = trim_at(path, copy.surface, trim_parameter_at_fraction(path, SKEW_DIRECTION.x)).uv;
        bool is_taken = i > 0 && starts.items[i] != other_side && rims_contain(copy.surface, &rims, uv);
        PUSH(scratch, *(is_taken ? &taken : &kept), starts.items[i]);
    }
    uint32_t added = PUSH(scratch, solid->faces, copy);
    set_loops(edit, face_index, kept);
    set_loops(edit, added, taken);
    return added;
}

uint32_t editor_split_face(editor *edit, uint32_t face_index, uint32_t from, uint32_t to, trim path)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    bool is_closed = from == NONE;
    assert(is_closed ? to == NONE
                     : from != to && coedge_face(solid, from) == face_index &&
                           coedge_face(solid, to) == face_index);
    uint32_t ends[2], met[2] = {NONE, NONE};
    if (is_closed)
        ends[0] = ends[1] = editor_add_vertex(edit, (vertex){.point = path.samples->point});
    for (int k = 0; k < 2 && !is_closed; k++) {
        ends[k] = coedge_vertex(solid, k ? to : from, 0);
        met[k] = solid->coedges.items[k ? to : from].loop;
    }
    uint32_t forward = add_inner_edge(edit, ends, path), back = forward + 1;
    if (!is_closed) {
        uint32_t before_from = solid->coedges.items[from].previous,
                 before_to = solid->coedges.items[to].previous;
        link_coedges(solid, before_from, forward);
        link_coedges(solid, forward, to);
        link_coedges(solid, before_to, back);
        link_coedges(solid, back, from);
    }
    /* Of the two sides of a split hole, the one of greater area runs counter-clockwise. */
    bool divides = met[0] == met[1],
         is_back_new = divides && cycle_parameter_area(solid, back) > cycle_parameter_area(solid, forward);
    uint32_t first_loop = solid->faces.items[face_index].first_loop, stays = is_back_new ? forward : back;
    index_array starts = {0};
    for (uint32_t i = first_loop; i < first_loop + solid->faces.items[face_index].loop_count; i++)
        if (i != met[0] && i != met[1])
            PUSH(scratch, starts, solid->loops.items[i].coedge);
        else if (!has_index(&starts, stays))
            PUSH(scratch, starts, stays);
    if (is_closed)
        PUSH(scratch, starts, stays);
    retire_loops(solid, face_index);
    if (divides)
        return split_off_face(edit, face_index, starts, is_back_new ? back : forward, stays);
    set_loops(edit, face_index, starts);
    return NONE;
}

typedef struct relink {
    uint32_t use, next, old_next;
} relink;

typedef struct face_merger {
    const body *solid;
    index_array faces; /* sorted */
} face_merger;

static int compare_indices(const void *first, const void *second)
{
    return COMPARE(*(const uint32_t *)first, *(const uint32_t *)second);
}

/* With merged faces on both sides, and no seam. */
static bool is_between(const face_merger *m, uint32_t index)
{
    const body *solid = m->solid;
    const coedge *use = &solid->coedges.items[index], *mate = &solid->coedges.items[use->radial];
    uint32_t beyond = coedge_face(solid, use->radial);
    if (mate == use || mate->radial != index || mate->reversed == use->reversed ||
        !bsearch(&beyond, m->faces.items, m->faces.count, sizeof beyond, compare_indices))
        return false;
    vec2 start = trim_end(&use->trim, 0)->uv, end = trim_end(&mate->trim, 1)->uv,
         unwrapped = surface_unwrap(solid->faces.items[beyond].surface, end, start);
    return unwrapped.u == end.u && unwrapped.v == end.v;
}

/* Gives the start of each cycle, the outer one first; none unless there is exactly one such. */
static index_array trace_merged_loops(arena *scratch, body *solid, const relink *links, uint32_t count)
{
    index_array starts = {0};
    uint32_t outer_count = 0;
    for (uint32_t i = 0; i < count; i++)
        solid->coedges.items[links[i].use].previous = NONE;
    for (uint32_t i = 0; i < count; i++) {
        if (solid->coedges.items[links[i].use].previous != NONE)
            continue;
        FOR_EACH_COEDGE_OF_CYCLE (use, solid, links[i].use)
            link_coedges(solid, use, solid->coedges.items[use].next);
        PUSH(scratch, starts, links[i].use);
        if (cycle_parameter_area(solid, links[i].use) > 0) {
            LAST(starts) = starts.items[0];
            starts.items[0] = links[i].use;
            outer_count++;
        }
    }
    return outer_count == 1 ? starts : (index_array){0};
}

static void absorb_faces(editor *edit, index_array faces)
{
    body *solid = &edit->body;
    face *kept = &solid->faces.items[faces.items[0]];
    retire_loops(solid, faces.items[0]);
    for (uint32_t i = 1; i < faces.count; i++) {
        face *gone = &solid->faces.items[faces.items[i]];
        assert(gone->surface == kept->surface);
        kept->bounds = box2_with(box2_with(kept->bounds, gone->bounds.low), gone->bounds.high);
        kept->identity = identity_merged(edit->work->keep, kept->identity, gone->identity, OF_FACE);
        retire_loops(solid, faces.items[i]);
        gone->surface = NULL;
    }
}

bool editor_merge_faces(editor *edit, index_array faces)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    face_merger m = {solid, faces};
    KEEP_ARRAY(scratch, m.faces);
    SORT(m.faces, compare_indices);
    ARRAY(relink) links = {0};
    index_array inner = {0};
    for (uint32_t i = 0; i < faces.count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, solid, faces.items[i]) {
            uint32_t old_next = solid->coedges.items[use].next, next = old_next;
            if (is_between(&m, use)) {
                PUSH(scratch, inner, use);
                continue;
            }
            while (is_between(&m, next))
                next = solid->coedges.items[solid->coedges.items[next].radial].next;
            PUSH(scratch, links, (relink){use, next, old_next});
        }
    }
    for (uint32_t i = 0; i < links.count; i++)
        solid->coedges.items[links.items[i].use].next = links.items[i].next;
    index_array starts = trace_merged_loops(scratch, solid, links.items, links.count);
    if (!starts.count) {
        for (uint32_t i = 0; i < links.count; i++)
            link_coedges(solid, links.items[i].use, links.items[i].old_next);
        for (uint32_t i = 0; i < inner.count; i++)
            link_coedges(solid, inner.items[i], solid->coedges.items[inner.items[i]].next);
        return false;
    }
    for (uint32_t i = 0; i < inner.count; i++)
        solid->edges.items[solid->coedges.items[inner.items[i]].edge].coedge = NONE;
    absorb_faces(edit, faces);
    set_loops(edit, faces.items[0], starts);
    return true;
}

/* The samples stay where they are in space. `*seed` follows them. */
static trim trim_on_surface(arena *keep, const trim *old, const surface *support, vec2 *seed)
{
    curve_span span = span_in_space(keep, trim_span(old));
    trim path = {span.curve, COPY_ARRAY(keep, trim_sample, old->samples, old->count), old->count, false, 0};
    for (trim_sample *at = path.samples; at < path.samples + path.count; at++) {
        foot nearest = surface_nearest_from(support, at->point, *seed);
        at->t += span.from - old->samples->t;
        at->uv = *seed = nearest.uv;
        path.deviation = greater(path.deviation, nearest.distance);
    }
    return path;
}

/* Gives the box of the new parameters, which is empty if a loop goes round the surface. */
static box2 project_loops(editor *edit, uint32_t face_index, const surface *support)
{
    body *solid = &edit->body;
    const face *shape = &solid->faces.items[face_index];
    surface_finder finder = {.support = support, .scratch = edit->work->scratch};
    box2 box = box2_empty();
    for (uint32_t i = 0; i < shape->loop_count; i++) {
        uint32_t start = solid->loops.items[shape->first_loop + i].coedge;
        vec2 first = surface_nearest(&finder, solid->coedges.items[start].trim.samples->point).uv;
        first = i ? surface_unwrap(support, first, v2_lerp(box.low, box.high, 0.5)) : first;
        vec2 seed = first;
        FOR_EACH_COEDGE_OF_CYCLE (use, solid, start) {
            trim *path = &solid->coedges.items[use].trim;
            *path = trim_on_surface(edit->work->keep, path, support, &seed);
            for (uint32_t k = 0; k < path->count; k++)
                box = box2_with(box, path->samples[k].uv);
        }
        vec2 unwrapped = surface_unwrap(support, seed, first);
        if (unwrapped.u != seed.u || unwrapped.v != seed.v)
            return box2_empty();
    }
    return box;
}

/* Gives the box room, as far as the surface goes on smoothly. False if it is empty or has a crease. */
static bool settle_bounds(arena *scratch, const surface *support, box2 *box)
{
    for (int axis = 0; axis < 2; axis++) {
        double low = box->low.at[axis], high = box->high.at[axis], room = BOUNDS_ROOM_FRACTION * (high - low),
               band = NEARLY_COINCIDENT_FRACTION * (high - low);
        if (!(high > low))
            return false;
        bool is_periodic = support->period.at[axis] > 0;
        double *from = &box->low.at[axis], *to = &box->high.at[axis];
        *from = is_periodic ? low - room : greater(low - room, support->domain.low.at[axis]);
        *to = is_periodic ? high + room : lesser(high + room, support->domain.high.at[axis]);
        real_array creases = {0};
        surface_creases(scratch, support, axis, *from, *to, &creases);
        for (const double *at = creases.items; at < creases.items + creases.count; at++) {
            if (*at > low + band && *at < high - band)
                return false;
            *from = *at <= low + band ? *at : *from;
            *to = *at >= high - band ? lesser(*at, *to) : *to;
        }
    }
    return true;
}

static void reverse_coedge(coedge *use)
{
    uint32_t next = use->next;
    use->next = use->previous;
    use->previous = next;
    use->reversed = !use->reversed;
    trim_reverse(&use->trim);
}

bool editor_replace_surface(editor *edit, uint32_t face_index, const surface *support)
{
    body *solid = &edit->body;
    arena *scratch = edit->work->scratch;
    if (face_has_seam_or_pole(solid, face_index))
        return false;
    index_array uses = {0};
    ARRAY(trim) old_trims = {0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {

        PUSH(scratch, uses, use);
        PUSH(scratch, old_trims, solid->coedges.items[use].trim);
    }
    box2 bounds = project_loops(edit, face_index, support);
    if (!settle_bounds(scratch, support, &bounds)) {
        for (uint32_t i = 0; i < uses.count; i++)
            solid->coedges.items[uses.items[i]].trim = old_trims.items[i];
        return false;
    }
    face *shape = &solid->faces.items[face_index];
    bool turns = cycle_parameter_area(solid, uses.items[0]) < 0;
    shape->surface = support;
    shape->bounds = bounds;
    shape->reversed ^= turns;
    for (uint32_t i = 0; i < uses.count; i++) {
        coedge *use = &solid->coedges.items[uses.items[i]];
        edge *line = &solid->edges.items[use->edge];
        if (turns)
            reverse_coedge(use);
        if (line->coedge == uses.items[i])
            editor_follow_coedge(edit, uses.items[i]);
        line->tolerance += greater(use->trim.deviation - old_trims.items[i].deviation, 0);
    }
    return true;
}

/* The bounds grow with the domain, and nowhere else: there they may mark a crease. */
void editor_extend_surface(editor *edit, uint32_t face_index, const surface *extended)
{
    face *shape = &edit->body.faces.items[face_index];
    for (int axis = 0; axis < 2; axis++) {
        shape->bounds.low.at[axis] +=
            lesser(extended->domain.low.at[axis] - shape->surface->domain.low.at[axis], 0);
        shape->bounds.high.at[axis] +=
            greater(extended->domain.high.at[axis] - shape->surface->domain.high.at[axis], 0);
    }
    shape->surface = extended;
}
