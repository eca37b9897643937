/* Each piece of a contour becomes a vertex, an edge and a coedge, in places that are counted out beforehand.
 */
#include "kernel/faces/gather_faces.h"

#include "kernel/base/parallel.h"
#include "kernel/topology/editor.h"

typedef struct keyed_edge {
    uint64_t key;
    double low, high;
    uint32_t edge;
} keyed_edge;

typedef ARRAY(keyed_edge) keyed_edge_array;

typedef struct face_gathering {
    editor edit;
    body before; /* for its counts */
    const built_face *faces;
} face_gathering;

static void place_loop(const face_gathering *all, const contour *boundary, uint32_t first_piece,
                       uint32_t number)
{
    const body *solid = &all->edit.body;
    uint32_t count = boundary->pieces.count, first_use = all->before.coedges.count + first_piece,
             first_vertex = all->before.vertices.count + first_piece,
             first_edge = all->before.edges.count + first_piece;
    for (uint32_t i = 0; i < count; i++) {
        const trim *path = &boundary->pieces.items[i].trim;
        uint32_t next = (i + 1) % count, previous = (i + count - 1) % count;
        solid->vertices.items[first_vertex + i] = (vertex){path->samples[0].point, 0, NULL};
        all->edit.vertices.items[first_vertex + i] = (set_member){first_vertex + i, false, 0};
        solid->edges.items[first_edge + i] =
            (edge){path->is_degenerate ? (curve_span){NULL, 0, 0} : trim_span(path),
                   {first_vertex + i, first_vertex + next},
                   first_use + i,
                   path->deviation,
                   NULL};
        solid->coedges.items[first_use + i] = (coedge){
            *path, first_edge + i, number, first_use + next, first_use + previous, first_use + i, false};
    }
}

/* All that it joins is the face's own, so faces do not disturb each other. */
static void close_face(face_gathering *all, const built_face *built)
{
    uint32_t first_edge = all->before.edges.count + built->first_piece;
    for (const edge *this_edge = all->edit.body.edges.items + first_edge,
                    *end = this_edge + built->piece_count;
         this_edge < end; this_edge++)
        if (!this_edge->span.curve)
            sets_unite(&all->edit.vertices, this_edge->vertices[0], this_edge->vertices[1], false);
    for (uint32_t i = 0; i < built->seams.count; i++) {
        const seam *joint = &built->seams.items[i];
        editor_join_edges(&all->edit, first_edge + joint->pieces[0], first_edge + joint->pieces[1], true,
                          joint->gap);
    }
}

static void place_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    face_gathering *all = data;
    const body *solid = &all->edit.body;
    (void)work;
    for (const built_face *built = all->faces + first; built < all->faces + end; built++) {
        const loose_face *input = built->input;
        uint32_t piece_number = built->first_piece,
                 loop_number = all->before.loops.count + built->first_contour;
        for (uint32_t i = 0; i < built->outlines.count; i++) {
            const outline *shape = &built->outlines.items[i];
            uint32_t number = all->before.faces.count + built->first_outline + i;
            solid->faces.items[number] =
                (face){input->surface, shape->bounds, loop_number,     shape->contours.count,
                       input->group,   {NONE, NONE},  input->reversed, input->attributes};
            for (uint32_t k = 0; k < shape->contours.count; k++, loop_number++) {
                solid->loops.items[loop_number] =
                    (loop){number, all->before.coedges.count + piece_number, k == 0};
                place_loop(all, &shape->contours.items[k], piece_number, loop_number);
                piece_number += shape->contours.items[k].pieces.count;
            }
        }
        if (built->piece_count)
            close_face(all, built);
    }
}

static void find_keyed_edges(const void *data, uint32_t index, gathering *found)
{
    const face_gathering *all = data;
    const built_face *built = &all->faces[index];
    uint32_t number = all->before.edges.count + built->first_piece;
    for (uint32_t i = 0; i < built->outlines.count; i++) {
        contour_array contours = built->outlines.items[i].contours;
        for (const contour *boundary = contours.items; boundary < contours.items + contours.count;
             boundary++) {
            for (uint32_t k = 0; k < boundary->pieces.count; k++, number++) {
                uint64_t key = boundary->pieces.items[k].key;
                const curve_span *span = &all->edit.body.edges.items[number].span;
                if (key && span->curve)
                    gather_item(found, &(keyed_edge){key, lesser(span->from, span->to),
                                                     greater(span->from, span->to), number});
            }
        }
    }
}

static int compare_keys(const void *first, const void *second)
{
    const keyed_edge *a = first, *b = second;
    if (a->key != b->key)
        return COMPARE(a->key, b->key);
    return a->low != b->low ? COMPARE(a->low, b->low) : COMPARE(a->edge, b->edge);
}

/* Where more than two faces share a key, or one side was split, sewing decides. */
static void join_keyed_edges(editor *edit, keyed_edge_array keyed)
{
    JOB_SORT(edit->work, keyed, compare_keys);
    for (uint32_t i = 0, run = 1; i < keyed.count; i += run) {
        const keyed_edge *a = &keyed.items[i], *b = a + 1;
        for (run = 1; i + run < keyed.count && a[run].key == a->key && a[run].low == a->low;)
            run++;
        if (run != 2 || a->high != b->high || !edge_is_free(&edit->body, a->edge) ||
            !edge_is_free(&edit->body, b->edge))
            continue;
        bool opposite =
            edit->body.edges.items[a->edge].span.from != edit->body.edges.items[b->edge].span.from;
        editor_join_edges(edit, a->edge, b->edge, opposite, 0);
    }
}

void gather_faces(job *work, const loose_body *input, built_face *faces)
{
    face_gathering all = {editor_begin(work, input->result), *input->result, faces};
    size_t pieces = 0, contours = 0, outlines = 0;
    for (built_face *built = faces; built < faces + input->faces.count; built++) {
        built->first_piece = (uint32_t)pieces;
        built->first_contour = (uint32_t)contours;
        built->first_outline = (uint32_t)outlines;
        pieces += built->piece_count;
        contours += built->contour_count;
        outlines += built->outlines.count;
        for (uint32_t k = 0; input->repairs && k < built->repairs.count; k++)
            PUSH(work->keep, *input->repairs, built->repairs.items[k]);
    }
    ADD_ITEMS(work->scratch, all.edit.vertices, pieces);
    ADD_ITEMS(work->scratch, all.edit.body.vertices, pieces);
    ADD_ITEMS(work->scratch, all.edit.body.edges, pieces);
    ADD_ITEMS(work->scratch, all.edit.body.coedges, pieces);
    ADD_ITEMS(work->scratch, all.edit.body.loops, contours);
    ADD_ITEMS(work->scratch, all.edit.body.faces, outlines);
    job_for_ranges(work, input->faces.count, place_faces, &all);
    gathering keyed = job_gather(work, input->faces.count, sizeof(keyed_edge), find_keyed_edges, &all);
    join_keyed_edges(&all.edit, (keyed_edge_array){keyed.items, keyed.count, keyed.capacity});
    *input->result = editor_finish(&all.edit);
}
