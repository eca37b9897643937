/* Each face that touches a wound is built again on its carrier, from the edges that it keeps and the new
 * ones. build_faces adds the seams and poles that it then needs. */
#include "kernel/edit/remove/surgery.h"
#include "kernel/faces/build_faces.h"

static bool stays(const surgery *s, uint32_t face_index)
{
    return s->subject.wound_of[face_index] == NONE;
}

static void add_to_graft(surgery *s, disjoint_sets *merged, uint32_t face_index, uint32_t wound_index)
{
    arena *scratch = s->work->scratch;
    uint32_t root = sets_find(merged, face_index);
    if (s->graft_of[root] == NONE) {
        s->graft_of[root] = PUSH(scratch, s->grafts, (graft){0});
        PUSH(scratch, LAST(s->grafts).faces, root);
    }
    graft *home = &s->grafts.items[s->graft_of[root]];
    if (s->graft_of[face_index] == NONE) {
        s->graft_of[face_index] = s->graft_of[root];
        PUSH(scratch, home->faces, face_index);
        if (s->subject.carriers[face_index].size > s->subject.carriers[home->faces.items[0]].size) {
            LAST(home->faces) = home->faces.items[0];
            home->faces.items[0] = face_index;
        }
    }
    if (!home->wounds.count || LAST(home->wounds) != wound_index)
        PUSH(scratch, home->wounds, wound_index);
}

static void list_grafts(surgery *s)
{
    const body *solid = s->subject.solid;
    disjoint_sets merged = sets_make(s->work->scratch, solid->faces.count);
    s->graft_of = NEW_ARRAY(s->work->scratch, uint32_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        s->graft_of[i] = NONE;
    for (uint32_t w = 0; w < s->wound_count; w++)
        for (uint32_t i = 0; i < s->wounds[w]->merges.count; i++)
            sets_unite(&merged, s->wounds[w]->merges.items[i].faces[0],
                       s->wounds[w]->merges.items[i].faces[1], false);
    for (uint32_t w = 0; w < s->wound_count; w++) {
        const wound *cut = s->wounds[w];
        for (uint32_t i = 0; i < cut->rim.count; i++)
            add_to_graft(s, &merged, coedge_face(solid, cut->rim.items[i]), w);
        for (uint32_t i = 0; i < 2 * cut->rays.count; i++)
            add_to_graft(s, &merged, cut->rays.items[i / 2].faces[i % 2], w);
        for (uint32_t i = 0; i < 2 * cut->merges.count; i++)
            add_to_graft(s, &merged, cut->merges.items[i / 2].faces[i % 2], w);
    }
}

static void add_new_borders(surgery *s)
{
    for (uint32_t i = 0; i < 2 * s->edges.count; i++) {
        const new_edge *line = &s->edges.items[i / 2];
        uint32_t side = i % 2;
        PUSH(s->work->scratch, s->grafts.items[s->graft_of[line->faces[side]]].borders,
             (border){side ? span_reversed(line->span) : line->span,
                      {line->nodes[side], line->nodes[!side]},
                      s->subject.solid->edges.count + i / 2,
                      side,
                      line->identity});
    }
}

static bool only_loses_holes(const surgery *s, const graft *patch)
{
    const body *solid = s->subject.solid;
    if (patch->faces.count > 1 || patch->borders.count)
        return false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, patch->faces.items[0]) {
        const coedge *side = &solid->coedges.items[use];
        if (!stays(s, face_beyond(solid, use)) &&
            (solid->loops.items[side->loop].is_outer || stays(s, face_beyond(solid, side->next))))
            return false;
    }
    return true;
}

static void add_old_borders(surgery *s, graft *patch, uint32_t face_index)
{
    const body *solid = s->subject.solid;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *side = &solid->coedges.items[use];
        const edge *line = &solid->edges.items[side->edge];
        uint32_t beyond = face_beyond(solid, use);
        bool is_inner = s->graft_of[beyond] == s->graft_of[face_index] && side->radial != use;
        if (!side->trim.is_degenerate && !is_inner && stays(s, beyond) && !s->is_spoke[side->edge])
            PUSH(s->work->scratch, patch->borders,
                 (border){outward_span(solid, use),
                          {outward_vertex(solid, use, 0), outward_vertex(solid, use, 1)},
                          side->edge,
                          line->coedge != use,
                          line->identity});
    }
}

/* The first that is left, searching on from the last: in an old loop, that is the one which came next. */
static uint32_t next_border(surgery *s, border_array borders, const bool *is_traced, uint32_t last,
                            bool is_back)
{
    uint32_t node = sets_find(&s->nodes, borders.items[last].nodes[!is_back]);
    for (uint32_t step = 1; step < borders.count; step++) {
        uint32_t i = (last + step) % borders.count;
        if (!is_traced[i] && sets_find(&s->nodes, borders.items[i].nodes[is_back]) == node)
            return i;
    }
    return NONE;
}

/* Loops go counter-clockwise about the surface's normal, which may point into the solid. */
static bool trace_loops(surgery *s, const graft *patch, loose_face *shape, uint64_t *last_key)
{
    arena *scratch = s->work->scratch;
    const border *borders = patch->borders.items;
    bool *is_traced = NEW_ZEROED(scratch, bool, patch->borders.count), is_back = shape->reversed;
    double slack = 0;
    for (uint32_t i = 0; i < patch->wounds.count; i++)
        slack = greater(slack, s->wounds[patch->wounds.items[i]]->tolerance);
    for (uint32_t first = 0; first < patch->borders.count; first++) {
        loose_loop ring = {.is_chained = true, .slack = slack};
        uint32_t start = sets_find(&s->nodes, borders[first].nodes[is_back]);
        for (uint32_t at = first; !is_traced[at];) {
            is_traced[at] = true;
            PUSH(scratch, ring.in_space,
                 (loose_edge){is_back ? span_reversed(borders[at].span) : borders[at].span, ++*last_key});
            if (sets_find(&s->nodes, borders[at].nodes[!is_back]) == start)
                break;
            if ((at = next_border(s, patch->borders, is_traced, at, is_back)) == NONE)
                return false;
        }
        if (ring.in_space.count)
            PUSH(scratch, shape->loops, ring);
    }
    return true;
}

static void blame_graft(surgery *s, const graft *patch, const char *what)
{
    for (uint32_t i = 0; i < patch->wounds.count; i++) {
        const wound *cut = s->wounds[patch->wounds.items[i]];
        blame_wound(s, patch->wounds.items[i],
                    (setback){what, heading_along(s->subject.solid, cut->rim.items[0], 0.5).point});
    }
}

static loose_face describe_graft(surgery *s, graft *patch, uint64_t *last_key)
{
    const face *faces = s->subject.solid->faces.items, *model = &faces[patch->faces.items[0]];
    const carrier *base = &s->subject.carriers[patch->faces.items[0]];
    loose_face shape = {.surface = base->surface,
                        .loops_are_directed = true,
                        .reversed = base->outward < 0,
                        .group = model->group,
                        .attributes = model->attributes};
    for (uint32_t i = 0; i < patch->faces.count; i++) {
        add_old_borders(s, patch, patch->faces.items[i]);
        shape.identity =
            identity_merged(s->work->keep, shape.identity, faces[patch->faces.items[i]].identity, OF_FACE);
    }
    if (!trace_loops(s, patch, &shape, last_key))
        blame_graft(s, patch, "the boundary of a face beside it would not close");
    return shape;
}

/* Whatever build_faces has to repair in a loop was wrong in the plan. */
static void judge_graft(surgery *s, const graft *patch, finding_array repairs)
{
    if (!patch->built.faces.count)
        blame_graft(s, patch, "a face beside it would have no bounds");
    for (const finding *found = repairs.items; found < repairs.items + repairs.count; found++)
        if (found->defect == DEFECT_CROSSING_LOOP || found->defect == DEFECT_SPIKE ||
            found->defect == DEFECT_LOOP_GAP)
            blame_nearest(s, patch, (setback){"the boundary of a face would cross itself", found->point});
}

void build_grafts(surgery *s)
{
    arena *scratch = s->work->scratch;
    list_grafts(s);
    add_new_borders(s);
    loose_body *bodies = NEW_ZEROED(scratch, loose_body, s->grafts.count);
    finding_array *repairs = NEW_ZEROED(scratch, finding_array, s->grafts.count);
    uint64_t last_key = 0;
    for (uint32_t i = 0; i < s->grafts.count; i++) {
        graft *patch = &s->grafts.items[i];
        bodies[i] = (loose_body){
            .result = &patch->built,
            .repairs = &repairs[i],
            .is_quiet = true,
            .is_declared_solid = s->subject.solid->faces.items[patch->faces.items[0]].is_of_declared_solid};
        patch->only_loses_holes = only_loses_holes(s, patch);
        if (!patch->only_loses_holes)
            PUSH(scratch, bodies[i].faces, describe_graft(s, patch, &last_key));
    }
    if (s->has_setback)
        return;
    build_faces(s->work, bodies, s->grafts.count);
    for (uint32_t i = 0; i < s->grafts.count; i++)
        if (!s->grafts.items[i].only_loses_holes)
            judge_graft(s, &s->grafts.items[i], repairs[i]);
}
