/* The faces round each edge are put in radial order. What one face has on the side where the next one lies
 * must be what that one has too: this is the check that the result is closed. */
#include "kernel/boolean/assemble.h"

#include "kernel/topology/editor.h"
#include "kernel/topology/model.h"
#include "kernel/topology/shells.h"

typedef struct edge_use {
    uint32_t edge, coedge; /* of the source */
    uint32_t number;       /* among the coedges of the chosen faces */
    const chosen_face *face;
    double angle;
} edge_use;

typedef struct assembler {
    job *work;
    const body *source;
    const choice *chosen;
    editor edit;
    ARRAY(edge_use) uses;
    uint32_t *edges; /* in the result, by the number of a use */
    flaw *found;
} assembler;

static int compare_uses(const void *first, const void *second)
{
    const edge_use *a = first, *b = second;
    if (a->edge != b->edge)
        return COMPARE(a->edge, b->edge);
    return a->angle != b->angle ? COMPARE(a->angle, b->angle) : COMPARE(a->number, b->number);
}

static void add_faces(assembler *a)
{
    const body *source = a->source;
    coedge_plan_array boundary = {0};
    uint32_t number = 0;
    for (uint32_t i = 0; i < a->chosen->faces.count; i++) {
        const chosen_face *chosen = &a->chosen->faces.items[i];
        boundary.count = 0;
        FOR_EACH_COEDGE_OF_FACE (at, source, chosen->index) {
            const coedge *use = &source->coedges.items[at];
            PUSH(a->work->scratch, boundary,
                 (coedge_plan){use->trim, a->edges[number++], use->reversed,
                               source->loops.items[use->loop].coedge == at});
        }
        face shape = source->faces.items[chosen->index];
        shape.group = (shape.group & GROUP_TOUCHED) | (chosen->is_touched ? GROUP_TOUCHED : 0);
        shape.reversed = chosen->is_solid[0] != chosen->is_solid[1] ? chosen->is_solid[0] : shape.reversed;
        editor_add_face(&a->edit, shape, boundary);
    }
}

static void sort_radially(assembler *a, edge_use *uses, uint32_t count)
{
    for (edge_use *use = uses; use < uses + count; use++)
        use->angle = coedge_radial_angle(a->source, use->coedge, a->source->edges.items[uses->edge].span);
    sort_items(uses, count, sizeof *uses, compare_uses);
}

/* Whether there is solid after a use, turning right-handed about the source's edge, or before it. */
static bool is_solid_beside(const assembler *a, const edge_use *use, bool is_after)
{
    return use->face->is_solid[a->source->coedges.items[use->coedge].reversed == is_after];
}

static void add_edge(assembler *a, const edge_use *uses, uint32_t count)
{
    uint32_t index = editor_add_edge(&a->edit, a->source->edges.items[uses->edge]);
    for (uint32_t i = 0; i < count; i++)
        a->edges[uses[i].number] = index;
}

static bool is_closed_round(assembler *a, const edge_use *uses, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const edge_use *next = &uses[(i + 1) % count];
        if (is_solid_beside(a, &uses[i], true) == is_solid_beside(a, next, false))
            continue;
        const trim *path = &a->source->coedges.items[next->coedge].trim;
        if (!a->found->what)
            *a->found = (flaw){count == 1 ? "an edge is left open"
                                          : "the faces round an edge disagree on what is solid",
                               {face_source(a->source, coedge_face(a->source, uses[i].coedge)),
                                face_source(a->source, coedge_face(a->source, next->coedge))},
                               path->samples[path->count / 2].point};
        return false;
    }
    return true;
}

static void join_uses(assembler *a, edge_use *uses, uint32_t count)
{
    bool has_length = a->source->edges.items[uses->edge].span.curve;
    if (count > 2)
        sort_radially(a, uses, count);
    bool is_cut = a->chosen->is_cut && a->chosen->is_cut[uses->edge], has_solid = false;
    for (uint32_t i = 0; i < count; i++)
        has_solid |= is_solid_beside(a, &uses[i], true);
    if (!has_length || !is_closed_round(a, uses, count) || (a->chosen->joins_all && (has_solid || !is_cut))) {
        add_edge(a, uses, count);
        return;
    }
    ARRAY(edge_use) sheets = {0};
    ARRAY(edge_use) pairs = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (is_solid_beside(a, &uses[i], true)) {
            PUSH(a->work->scratch, pairs, uses[i]);
            PUSH(a->work->scratch, pairs, uses[(i + 1) % count]);
        } else if (!is_solid_beside(a, &uses[i], false)) {
            PUSH(a->work->scratch, sheets, uses[i]);
        }
    }
    for (uint32_t i = 0; i < pairs.count; i += 2)
        add_edge(a, pairs.items + i, 2);
    for (uint32_t i = 0, step = is_cut ? 1 : sheets.count; i < sheets.count; i += step)
        add_edge(a, sheets.items + i, step);
}

static void add_edges(assembler *a)
{
    arena *scratch = a->work->scratch;
    for (uint32_t i = 0; i < a->chosen->faces.count; i++) {
        const chosen_face *chosen = &a->chosen->faces.items[i];
        FOR_EACH_COEDGE_OF_FACE (use, a->source, chosen->index)
            PUSH(scratch, a->uses,
                 (edge_use){a->source->coedges.items[use].edge, use, a->uses.count, chosen, 0});
    }
    a->edges = NEW_ARRAY(scratch, uint32_t, a->uses.count);
    SORT(a->uses, compare_uses);
    for (uint32_t first = 0, end = 0; first < a->uses.count; first = end) {
        while (end < a->uses.count && a->uses.items[end].edge == a->uses.items[first].edge)
            end++;
        join_uses(a, a->uses.items + first, end - first);
    }
    for (uint32_t i = 0; i < a->chosen->wires.count; i++)
        editor_add_edge(&a->edit, a->chosen->wires.items[i]);
}

body assemble(job *work, const body *source, const choice *chosen, flaw *found)
{
    assembler a = {
        .work = work, .source = source, .chosen = chosen, .edit = editor_begin(work, NULL), .found = found};
    for (uint32_t i = 0; i < source->vertices.count; i++) {
        vertex corner = source->vertices.items[i];
        corner.attributes = NULL;
        editor_add_vertex(&a.edit, corner);
    }
    for (uint32_t i = 0; i < chosen->points.count; i++)
        editor_add_vertex(&a.edit, chosen->points.items[i]);
    add_edges(&a);
    add_faces(&a);
    body result = editor_finish(&a.edit);
    bool *is_solid = NEW_ARRAY(work->scratch, bool, 2 * (size_t)result.faces.count);
    for (uint32_t use = 0; use < 2 * result.faces.count; use++)
        is_solid[use] = chosen->faces.items[use / 2].is_solid[use % 2];
    body_mark_solid_sides(work->keep, &result, is_solid);
    return result;
}

void choose_loose_parts(arena *memory, const body *solid, choice *chosen)
{
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (edge_is_wire(&solid->edges.items[i]))
            PUSH(memory, chosen->wires, solid->edges.items[i]);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        if (solid->vertices.items[i].attributes)
            PUSH(memory, chosen->points, solid->vertices.items[i]);
}
