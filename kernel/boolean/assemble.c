/* The faces round each edge are put in radial order. What one face has on the side where the next one lies
 * must be what that one has too: this is the check that the result is closed. */
#include "kernel/boolean/assemble.h"

#include "kernel/topology/editor.h"
#include "kernel/topology/model.h"

enum { VOID_SHELL, SOLID_SHELL };

typedef struct edge_use {
    uint32_t edge, coedge; /* the source's edge, and the result's coedge */
    double angle;
} edge_use;

typedef struct assembler {
    job *work;
    const body *source;
    const choice *chosen;
    body result;
    ARRAY(edge_use) uses;
    flaw *found;
} assembler;

static int compare_uses(const void *first, const void *second)
{
    const edge_use *a = first, *b = second;
    if (a->edge != b->edge)
        return COMPARE(a->edge, b->edge);
    return a->angle != b->angle ? COMPARE(a->angle, b->angle) : COMPARE(a->coedge, b->coedge);
}

static void copy_face(assembler *a, const chosen_face *chosen)
{
    arena *scratch = a->work->scratch;
    body *solid = &a->result;
    face this_face = a->source->faces.items[chosen->index];
    for (uint32_t i = 0; i < this_face.loop_count; i++) {
        uint32_t start = a->source->loops.items[this_face.first_loop + i].coedge, at = start,
                 first = solid->coedges.count;
        uint32_t number = PUSH(scratch, solid->loops, (loop){solid->faces.count, first, i == 0});
        do {
            const coedge *use = &a->source->coedges.items[at];
            uint32_t index = solid->coedges.count;
            at = use->next;
            PUSH(scratch, solid->coedges,
                 (coedge){use->trim, NONE, number, at == start ? first : index + 1, index - 1, index,
                          use->reversed});
            PUSH(scratch, a->uses, (edge_use){use->edge, index, 0});
        } while (at != start);
        solid->coedges.items[first].previous = solid->coedges.count - 1;
    }
    this_face.first_loop = solid->loops.count - this_face.loop_count;
    this_face.group = (this_face.group & GROUP_TOUCHED) | (chosen->is_touched ? GROUP_TOUCHED : 0);
    this_face.reversed =
        chosen->is_solid[0] != chosen->is_solid[1] ? chosen->is_solid[0] : this_face.reversed;
    PUSH(scratch, solid->faces, this_face);
}

static void sort_radially(assembler *a, edge_use *uses, uint32_t count)
{
    for (edge_use *use = uses; use < uses + count; use++)
        use->angle = coedge_radial_angle(&a->result, use->coedge, a->source->edges.items[uses->edge].span);
    sort_items(uses, count, sizeof *uses, compare_uses);
}

/* Whether there is solid after a use, turning right-handed about the source's edge, or before it. */
static bool is_solid_beside(const assembler *a, const edge_use *use, bool is_after)
{
    return a->chosen->faces.items[coedge_face(&a->result, use->coedge)]
        .is_solid[a->result.coedges.items[use->coedge].reversed == is_after];
}

/* The new edge follows its first use. */
static void add_edge(assembler *a, const edge_use *uses, uint32_t count)
{
    body *solid = &a->result;
    edge this_edge = a->source->edges.items[uses->edge];
    const coedge *first = &solid->coedges.items[uses->coedge];
    bool is_turned = first->reversed;
    this_edge = (edge){this_edge.span.curve ? trim_span(&first->trim) : this_edge.span,
                       {this_edge.vertices[is_turned], this_edge.vertices[!is_turned]},
                       uses->coedge,
                       this_edge.tolerance,
                       NULL};
    for (uint32_t i = 0; i < count; i++) {
        coedge *use = &solid->coedges.items[uses[i].coedge];
        use->edge = solid->edges.count;
        use->reversed ^= is_turned;
        use->radial = uses[(i + (is_turned ? count - 1 : 1)) % count].coedge;
        this_edge.tolerance = greater(this_edge.tolerance, use->trim.deviation);
    }
    PUSH(a->work->scratch, solid->edges, this_edge);
}

static bool is_closed_round(assembler *a, const edge_use *uses, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const edge_use *next = &uses[(i + 1) % count];
        if (is_solid_beside(a, &uses[i], true) == is_solid_beside(a, next, false))
            continue;
        const trim *path = &a->result.coedges.items[next->coedge].trim;
        if (!a->found->what)
            *a->found = (flaw){count == 1 ? "an edge is left open"
                                          : "the faces round an edge disagree on what is solid",
                               {face_source(&a->result, coedge_face(&a->result, uses[i].coedge)),
                                face_source(&a->result, coedge_face(&a->result, next->coedge))},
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

static void set_provisional_regions(arena *keep, body *solid, const choice *chosen)
{
    for (uint32_t i = VOID_SHELL; i <= SOLID_SHELL; i++) {
        PUSH(keep, solid->regions, (region){i == SOLID_SHELL});
        PUSH(keep, solid->shells, (shell){.region = i});
    }
    for (uint32_t i = 0; i < 2 * solid->faces.count; i++)
        solid->faces.items[i / 2].shells[i % 2] =
            chosen->faces.items[i / 2].is_solid[i % 2] ? SOLID_SHELL : VOID_SHELL;
}

body assemble(job *work, const body *source, const choice *chosen, flaw *found)
{
    assembler a = {.work = work, .source = source, .chosen = chosen, .found = found};
    for (uint32_t i = 0; i < source->vertices.count; i++)
        PUSH(work->scratch, a.result.vertices,
             (vertex){source->vertices.items[i].point, source->vertices.items[i].tolerance, NULL});
    for (uint32_t i = 0; i < chosen->points.count; i++)
        PUSH(work->scratch, a.result.vertices, chosen->points.items[i]);
    for (uint32_t i = 0; i < chosen->faces.count; i++)
        copy_face(&a, &chosen->faces.items[i]);
    SORT(a.uses, compare_uses);
    for (uint32_t first = 0, end = 0; first < a.uses.count; first = end) {
        while (end < a.uses.count && a.uses.items[end].edge == a.uses.items[first].edge)
            end++;
        join_uses(&a, a.uses.items + first, end - first);
    }
    for (uint32_t i = 0; i < chosen->wires.count; i++)
        PUSH(work->scratch, a.result.edges, chosen->wires.items[i]);
    editor edit = {work, a.result, sets_make(work->scratch, a.result.vertices.count)};
    body result = editor_finish(&edit);
    set_provisional_regions(work->keep, &result, chosen);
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
