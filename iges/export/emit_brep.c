/* Solids (186) and shells (514). Each shell has a vertex list and an edge list of its own, so that solids
 * that touch stay manifold. */
#include "iges/export/emitter.h"

enum { EDGE_USE = 0, VERTEX_USE = 1, CLOSED_SHELL = 1, OPEN_SHELL = 2 };

/* The place, from 1, of each vertex or edge in the list of the shell being written. */
typedef struct numbering {
    uint32_t *numbers;
    index_array listed;
    int32_t entity;
} numbering;

typedef struct shell_writer {
    const emitter *out;
    const prepared_part *source;
    numbering vertices, edges;
    plane_sharing planes;
} shell_writer;

static void enlist(arena *scratch, numbering *list, uint32_t index)
{
    if (!list->numbers[index])
        list->numbers[index] = 1 + PUSH(scratch, list->listed, index);
}

static void forget(numbering *list)
{
    for (uint32_t i = 0; i < list->listed.count; i++)
        list->numbers[list->listed.items[i]] = 0;
    list->listed = (index_array){0};
}

static int32_t emit_edge(const shell_writer *w, const curve *plain)
{
    if (w->planes.brevity == 0)
        return emit_curve(w->out, plain);
    vec3 from = curve_point(plain, plain->start), to = curve_point(plain, plain->end),
         brief[] = {brief_point(&w->planes, from), brief_point(&w->planes, to)};
    return v3_distance2(brief[0], brief[1]) > 0 ? emit_line(w->out, brief[0], brief[1])
                                                : emit_line(w->out, from, to);
}

static void emit_lists(shell_writer *w, index_array face_uses)
{
    const emitter *out = w->out;
    const body *solid = &w->source->body;
    for (uint32_t i = 0; i < face_uses.count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, solid, face_uses.items[i] / 2) {
            enlist(out->work->scratch, &w->vertices, coedge_vertex(solid, use, 0));
            if (w->source->edges[solid->coedges.items[use].edge])
                enlist(out->work->scratch, &w->edges, solid->coedges.items[use].edge);
        }
    }
    record points = {0}, lines = {0};
    add_integer(out, &points, w->vertices.listed.count);
    for (uint32_t i = 0; i < w->vertices.listed.count; i++)
        add_vector(out, &points,
                   brief_point(&w->planes,
                               transform_point(&w->source->map,
                                               solid->vertices.items[w->vertices.listed.items[i]].point)));
    w->vertices.entity = emit(out, 502, 1, points);
    add_integer(out, &lines, w->edges.listed.count);
    for (uint32_t i = 0; i < w->edges.listed.count; i++) {
        uint32_t index = w->edges.listed.items[i];
        add_integer(out, &lines, emit_edge(w, w->source->edges[index]));
        for (int end = 0; end < 2; end++) {
            add_integer(out, &lines, w->vertices.entity);
            add_integer(out, &lines, w->vertices.numbers[solid->edges.items[index].vertices[end]]);
        }
    }
    w->edges.entity = emit(out, 504, 1, lines);
}

/* A use's parameter curve runs the way that the loop does. */
static int32_t emit_loop(const shell_writer *w, uint32_t first, bool is_flipped)
{
    const emitter *out = w->out;
    const body *solid = &w->source->body;
    record values = {0};
    add_integer(out, &values, 0);
    int32_t count = 0;
    bool is_bare = w->source->surfaces[coedge_face(solid, first)].is_bare;
    for (uint32_t use = first; !count || use != first; use = next_written(w->source, use), count++) {
        const coedge *c = &solid->coedges.items[use];
        bool is_pole = !w->source->edges[c->edge];
        int64_t fields[] = {is_pole ? VERTEX_USE : EDGE_USE, is_pole ? w->vertices.entity : w->edges.entity,
                            is_pole ? w->vertices.numbers[coedge_vertex(solid, use, 0)]
                                    : w->edges.numbers[c->edge],
                            is_pole || c->reversed == is_flipped, !is_bare};
        for (size_t i = 0; i < COUNT_OF(fields); i++)
            add_integer(out, &values, fields[i]);
        if (is_bare)
            continue;
        add_integer(out, &values, 0);
        add_integer(out, &values,
                    emit_pcurve(out, w->source->pcurves[use], (!is_pole && c->reversed) != is_flipped));
    }
    values.items[0] = integer_value(count);
    return emit(out, 508, 1, values);
}

static int32_t emit_face(shell_writer *w, uint32_t index)
{
    const emitter *out = w->out;
    const body *solid = &w->source->body;
    const face *f = &solid->faces.items[index];
    const prepared_surface *support = &w->source->surfaces[index];
    record values = {0};
    add_integer(out, &values,
                support->is_bare ? emit_bare_plane(out, w->source, &w->planes, index)
                                 : emit_surface(out, support));
    add_integer(out, &values, f->loop_count);
    add_integer(out, &values, solid->loops.items[f->first_loop].is_outer);
    for (uint32_t i = 0; i < f->loop_count; i++)
        add_integer(out, &values,
                    emit_loop(w, solid->loops.items[f->first_loop + i].coedge, support->is_flipped));
    int32_t entity = emit(out, 510, 1, values);
    attributes origin = placed_attributes(w->source, f->attributes);
    describe(out, entity, &origin);
    return entity;
}

static int32_t emit_shell(shell_writer *w, index_array face_uses, bool is_closed)
{
    const emitter *out = w->out;
    arena_mark mark = arena_save(out->work->scratch);
    emit_lists(w, face_uses);
    record values = {0};
    add_integer(out, &values, face_uses.count);
    for (uint32_t i = 0; i < face_uses.count; i++) {
        uint32_t index = face_uses.items[i] / 2;
        bool is_reversed =
            (face_uses.items[i] & 1) ^ w->source->is_mirrored ^ w->source->surfaces[index].is_flipped;
        add_integer(out, &values, emit_face(w, index));
        add_integer(out, &values, !is_reversed);
    }
    int32_t entity = emit(out, 514, is_closed ? CLOSED_SHELL : OPEN_SHELL, values);
    forget(&w->vertices);
    forget(&w->edges);
    arena_rewind(out->work->scratch, mark);
    return entity;
}

/* The faces of a void look into it already, so no shell needs reversing. */
static int32_t emit_solid(shell_writer *w, const lump *piece)
{
    record values = {0};
    for (uint32_t i = 0; i < piece->shells.count; i++) {
        add_integer(w->out, &values, emit_shell(w, piece->shells.items[i], true));
        add_integer(w->out, &values, 1);
        if (i == 0)
            add_integer(w->out, &values, piece->shells.count - 1);
    }
    return emit(w->out, 186, 0, values);
}

void emit_brep(const emitter *out, const prepared_part *source, entity_list *roots)
{
    arena *scratch = out->work->scratch;
    const body *solid = &source->body;
    shell_writer w = {out,
                      source,
                      {.numbers = NEW_ZEROED(scratch, uint32_t, solid->vertices.count)},
                      {.numbers = NEW_ZEROED(scratch, uint32_t, solid->edges.count)},
                      plan_plane_sharing(scratch, source)};
    lump_array lumps = body_lumps(scratch, solid);
    for (uint32_t i = 0; i < lumps.count; i++) {
        const lump *piece = &lumps.items[i];
        int32_t entity =
            piece->is_solid ? emit_solid(&w, piece) : emit_shell(&w, piece->shells.items[0], false);
        attributes origin = whole_attributes(out, source, lump_first_face(solid, piece));
        describe(out, entity, &origin);
        PUSH(scratch, *roots, entity);
    }
}
