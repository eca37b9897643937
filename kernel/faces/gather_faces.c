/* The faces go side by side into places that are counted out beforehand. */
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
    face_slot first;
    const built_face *faces;
} face_gathering;

static void list_boundary(arena *scratch, const outline *shape, coedge_plan_array *boundary)
{
    boundary->count = 0;
    for (uint32_t i = 0; i < shape->contours.count; i++) {
        piece_array pieces = shape->contours.items[i].pieces;
        for (uint32_t k = 0; k < pieces.count; k++)
            PUSH(scratch, *boundary, (coedge_plan){pieces.items[k].trim, .begins_loop = k == 0});
    }
}

/* A seam joins only the face's own edges, so faces do not disturb each other. */
static void place_faces(job *work, void *data, uint32_t first, uint32_t end)
{
    face_gathering *all = data;
    coedge_plan_array boundary = {0};
    for (const built_face *built = all->faces + first; built < all->faces + end; built++) {
        const loose_face *input = built->input;
        uint32_t first_edge = all->first.edge + built->first_piece;
        face_slot slot = {all->first.face + built->first_outline, all->first.loop + built->first_contour,
                          all->first.coedge + built->first_piece, first_edge,
                          all->first.vertex + built->first_piece};
        for (uint32_t i = 0; i < built->outlines.count; i++) {
            list_boundary(work->scratch, &built->outlines.items[i], &boundary);
            editor_add_loose_face(&all->edit, &slot,
                                  (face){input->surface, built->outlines.items[i].bounds,
                                         .group = input->group, .reversed = input->reversed,
                                         .is_of_declared_solid = built->owner->is_declared_solid,
                                         .attributes = input->attributes, .identity = input->identity},
                                  boundary);
        }
        for (const seam *joint = built->seams.items; joint < built->seams.items + built->seams.count; joint++)
            editor_join_edges(&all->edit, first_edge + joint->pieces[0], first_edge + joint->pieces[1], true,
                              joint->gap);
    }
}

static void find_keyed_edges(const void *data, uint32_t index, gathering *found)
{
    const face_gathering *all = data;
    const built_face *built = &all->faces[index];
    uint32_t number = all->first.edge + built->first_piece;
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

/* A side that follows its curve in (u,v) has parameters of its own, which say nothing of the edge's
 * direction. */
static bool run_opposite_ways(curve_span a, curve_span b)
{
    if (a.curve == b.curve || (a.curve->kind != CURVE_ON_SURFACE && b.curve->kind != CURVE_ON_SURFACE))
        return a.from != b.from;
    vec3 early = curve_point(a.curve, lerp(a.from, a.to, 0.25));
    return v3_distance2(early, curve_point(b.curve, lerp(b.from, b.to, 0.75))) <
           v3_distance2(early, curve_point(b.curve, lerp(b.from, b.to, 0.25)));
}

/* Where one side was split, sewing decides; and where more than two faces share a key, unless `joins_fans`.
 */
static void join_keyed_edges(editor *edit, keyed_edge_array keyed, bool joins_fans)
{
    JOB_SORT(edit->work, keyed, compare_keys);
    for (uint32_t i = 0, run = 1; i < keyed.count; i += run) {
        const keyed_edge *a = &keyed.items[i];
        for (run = 1; i + run < keyed.count && a[run].key == a->key && a[run].low == a->low;)
            run++;
        if ((run > 2 && !joins_fans) || !edge_is_free(&edit->body, a->edge))
            continue;
        for (const keyed_edge *b = a + 1; b < a + run; b++)
            if (a->high == b->high && edge_is_free(&edit->body, b->edge))
                editor_join_edges(edit, a->edge, b->edge,
                                  run_opposite_ways(edit->body.edges.items[a->edge].span,
                                                    edit->body.edges.items[b->edge].span),
                                  0);
    }
}

void gather_faces(job *work, const loose_body *input, built_face *faces)
{
    face_gathering all = {editor_begin(work, input->result), .faces = faces};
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
    all.first = editor_reserve_faces(&all.edit, outlines, contours, pieces);
    job_for_ranges(work, input->faces.count, place_faces, &all);
    gathering keyed = job_gather(work, input->faces.count, sizeof(keyed_edge), find_keyed_edges, &all);
    join_keyed_edges(&all.edit, (keyed_edge_array){keyed.items, keyed.count, keyed.capacity},
                     input->joins_fans);
    *input->result = editor_finish(&all.edit);
}
