/* Beginning to edit, and the operators that add vertices, edges and faces. */
#include "kernel/base/parallel.h"
#include "kernel/topology/editor.h"

#define COPY_WITH_ROOM(work, to, from)                                                                       \
    (RESERVE((work)->scratch, to, (from).count + (from).count / 8 + 1), (to).count = (from).count,           \
     job_copy(work, (to).items, (from).items, (from).count * sizeof *(from).items))

editor editor_begin(job *work, const body *original)
{
    static const body nothing = {0};
    original = original ? original : &nothing;
    editor edit = {.work = work,
                   .vertices = sets_make(work->scratch, original->vertices.count),
                   .first_added_edge = NONE};
    COPY_WITH_ROOM(work, edit.body.vertices, original->vertices);
    COPY_WITH_ROOM(work, edit.body.edges, original->edges);
    COPY_WITH_ROOM(work, edit.body.coedges, original->coedges);
    COPY_WITH_ROOM(work, edit.body.loops, original->loops);
    COPY_WITH_ROOM(work, edit.body.faces, original->faces);
    return edit;
}

uint32_t editor_add_vertex(editor *edit, vertex point)
{
    sets_add(edit->work->scratch, &edit->vertices);
    return PUSH(edit->work->scratch, edit->body.vertices, point);
}

uint32_t editor_add_edge(editor *edit, edge line)
{
    assert(line.vertices[0] < edit->body.vertices.count && line.vertices[1] < edit->body.vertices.count);
    line.coedge = NONE;
    if (edit->first_added_edge == NONE)
        edit->first_added_edge = edit->body.edges.count;
    return PUSH(edit->work->scratch, edit->body.edges, line);
}

/* Fills in the face, its loops and its coedges, each of which is alone in its ring. Moves the slot on. */
static void link_face(body *solid, face_slot *slot, face shape, coedge_plan_array boundary)
{
    assert(boundary.count && boundary.items->begins_loop);
    shape.first_loop = slot->loop;
    shape.shells[0] = shape.shells[1] = NONE;
    for (uint32_t i = 0, start = 0; i < boundary.count; i++) {
        const coedge_plan *plan = &boundary.items[i];
        uint32_t use = slot->coedge + i;
        if (plan->begins_loop)
            solid->loops.items[slot->loop++] = (loop){slot->face, start = use, i == 0};
        bool ends_loop = i + 1 == boundary.count || plan[1].begins_loop;
        solid->coedges.items[use] =
            (coedge){plan->trim, plan->edge, slot->loop - 1, ends_loop ? start : use + 1,
                     use - 1,    use,        plan->reversed};
        if (ends_loop)
            solid->coedges.items[start].previous = use;
    }
    shape.loop_count = slot->loop - shape.first_loop;
    solid->faces.items[slot->face++] = shape;
    slot->coedge += boundary.count;
}

static face_slot reserve_loops(editor *edit, size_t faces, size_t loops, size_t coedges)
{
    body *solid = &edit->body;
    face_slot slot = {solid->faces.count, solid->loops.count, solid->coedges.count, solid->edges.count,
                      solid->vertices.count};
    ADD_ITEMS(edit->work->scratch, solid->faces, faces);
    ADD_ITEMS(edit->work->scratch, solid->loops, loops);
    ADD_ITEMS(edit->work->scratch, solid->coedges, coedges);
    return slot;
}

static void enter_ring(body *solid, uint32_t index)
{
    coedge *use = &solid->coedges.items[index];
    edge *line = &solid->edges.items[use->edge];
    assert(use->trim.is_degenerate == !line->span.curve);
    line->tolerance = greater(line->tolerance, use->trim.deviation);
    line->attributes = NULL;
    if (line->coedge == NONE) {
        line->coedge = index;
    } else {
        use->radial = solid->coedges.items[line->coedge].radial;
        solid->coedges.items[line->coedge].radial = index;
    }
}

uint32_t editor_add_face(editor *edit, face shape, coedge_plan_array boundary)
{
    size_t loops = 0;
    for (uint32_t i = 0; i < boundary.count; i++)
        loops += boundary.items[i].begins_loop;
    face_slot slot = reserve_loops(edit, 1, loops, boundary.count);
    link_face(&edit->body, &slot, shape, boundary);
    for (uint32_t use = slot.coedge - boundary.count; use < slot.coedge; use++)
        enter_ring(&edit->body, use);
    return slot.face - 1;
}

face_slot editor_reserve_faces(editor *edit, size_t faces, size_t loops, size_t coedges)
{
    face_slot slot = reserve_loops(edit, faces, loops, coedges);
    ADD_ITEMS(edit->work->scratch, edit->body.edges, coedges);
    ADD_ITEMS(edit->work->scratch, edit->body.vertices, coedges);
    ADD_ITEMS(edit->work->scratch, edit->vertices, coedges);
    return slot;
}

void editor_add_loose_face(editor *edit, face_slot *slot, face shape, coedge_plan_array boundary)
{
    body *solid = &edit->body;
    uint32_t first = slot->coedge;
    link_face(solid, slot, shape, boundary);
    for (uint32_t i = 0; i < boundary.count; i++) {
        coedge *use = &solid->coedges.items[first + i];
        const trim *path = &use->trim;
        use->edge = slot->edge + i;
        use->reversed = false;
        solid->vertices.items[slot->vertex + i] = (vertex){.point = path->samples[0].point};
        edit->vertices.items[slot->vertex + i] = (set_member){slot->vertex + i, false, 0};
        solid->edges.items[use->edge] =
            (edge){.span = path->is_degenerate ? (curve_span){NULL, 0, 0} : trim_span(path),
                   .vertices = {slot->vertex + i, slot->vertex + use->next - first},
                   .coedge = first + i,
                   .tolerance = path->deviation};
    }
    for (const edge *line = solid->edges.items + slot->edge, *end = line + boundary.count; line < end; line++)
        if (!line->span.curve)
            sets_unite(&edit->vertices, line->vertices[0], line->vertices[1], false);
    slot->edge += boundary.count;
    slot->vertex += boundary.count;
}
