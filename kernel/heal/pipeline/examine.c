/* The defects that show in a sewn body as it is. */
#include "kernel/heal/collisions.h"
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/heal/sew/sewer.h"

/* Fractions of the body's size: an edge this short is tiny; one this far from a face is worth a finding, and
 * from the last on it is an error. */
#define TINY_EDGE_FRACTION 1e-4
#define LOOSE_EDGE_FRACTION 1e-5
#define ASTRAY_EDGE_FRACTION 1e-3

bool edge_is_tiny(const body *solid, uint32_t edge_index, double size)
{
    return trim_length(&solid->coedges.items[solid->edges.items[edge_index].coedge].trim) <
           TINY_EDGE_FRACTION * size;
}

static void note_edge(repairer *r, const body *solid, defect kind, uint32_t edge_index, double extent,
                      bool is_harmless)
{
    const trim *path = &solid->coedges.items[solid->edges.items[edge_index].coedge].trim;
    note_repair(r, solid, kind, EDGE_FACES(solid, edge_index),
                curve_point(path->curve, trim_parameter_at_fraction(path, 0.5)),
                extent > 0 ? extent : trim_length(path), 0);
    LAST(r->repairs).is_harmless = is_harmless;
}

static void examine_edges(repairer *r, const body *solid)
{
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *this_edge = &solid->edges.items[i];
        if (!this_edge->span.curve || this_edge->coedge == NONE)
            continue;
        if (edge_is_free(solid, i))
            note_edge(r, solid, DEFECT_FREE_EDGE, i, 0, false);
        if (edge_is_non_manifold(solid, i))
            note_edge(r, solid, DEFECT_NON_MANIFOLD_EDGE, i, 0, true);
        if (edge_is_tiny(solid, i, r->size))
            note_edge(r, solid, DEFECT_TINY_EDGE, i, 0, true);
        double deviation = 0;
        FOR_EACH_COEDGE_OF_EDGE (use, solid, i)
            deviation = greater(deviation, solid->coedges.items[use].trim.deviation);
        if (deviation > LOOSE_EDGE_FRACTION * r->size)
            note_edge(r, solid, DEFECT_LOOSE_EDGE, i, deviation, deviation <= ASTRAY_EDGE_FRACTION * r->size);
    }
}

/* Edges that lie on each other but are not one. Between closed shells that is only touching. */
static void examine_contacts(repairer *r, const body *solid)
{
    repairer trial = {.work = r->work, .size = r->size, .reach = LOOSE_EDGE_FRACTION * r->size};
    sewer s = sewer_begin(&trial, solid);
    s.joins_cells = true;
    sewer_list_free_edges(&s);
    sew_rounds(&s, s.widest_gap);
    bool is_closed = body_free_edge_count(solid) == 0;
    for (uint32_t i = 0; i < trial.repairs.count; i++) {
        finding found = trial.repairs.items[i];
        found.moved = 0;
        found.is_harmless = is_closed;
        if (found.defect == DEFECT_NON_MANIFOLD_EDGE)
            PUSH(r->work->keep, r->repairs, found);
    }
}

/* The extent of an open shell is the length of its free edges. */
static void examine_shells(repairer *r, const body *solid)
{
    disjoint_sets sheets = body_sheets(r->work, solid);
    uint32_t *entries = NEW_ZEROED(r->work->scratch, uint32_t, solid->faces.count);
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (!edge_is_free(solid, i))
            continue;
        uint32_t use = solid->edges.items[i].coedge,
                 *entry = &entries[sets_find(&sheets, coedge_face(solid, use))];
        if (*entry) {
            r->repairs.items[*entry - 1].extent += trim_length(&solid->coedges.items[use].trim);
        } else {
            note_edge(r, solid, DEFECT_OPEN_SHELL, i, 0, false);
            *entry = r->repairs.count;
        }
    }
}

/* Those that healing would remove are gone by now. */
static void examine_faces(repairer *r, const body *solid)
{
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        box3 box = face_rough_box(solid, i);
        double width = face_width(solid, i);
        if (width < TINY_EDGE_FRACTION * r->size && width < SLIVER_FRACTION * box3_diagonal(box)) {
            note_repair(r, solid, DEFECT_SLIVER_FACE, FACES(i, NONE), v3_lerp(box.low, box.high, 0.5), width,
                        0);
            LAST(r->repairs).is_harmless = true;
        }
    }
}

finding_array examine_piece(repairer *r, const body *solid)
{
    examine_shells(r, solid);
    examine_edges(r, solid);
    examine_contacts(r, solid);
    examine_faces(r, solid);
    return r->repairs;
}

finding_array examine_crossings(job *work, const body *solid, double chord)
{
    body_mesh mesh = {.body = solid, .scale = 1};
    repairer r = {.work = work};
    mesh_bodies(work, &mesh, 1,
                &(ik_tessellate_options){.size = sizeof(ik_tessellate_options), .chord = chord});
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        box3 box = mesh.faces[i].is_tangled ? face_rough_box(solid, i) : box3_empty();
        if (mesh.faces[i].is_tangled)
            note_repair(&r, solid, DEFECT_CROSSING_BOUNDARY, FACES(i, NONE), v3_lerp(box.low, box.high, 0.5),
                        box3_diagonal(box), 0);
    }
    find_collisions(&r, &mesh);
    return r.repairs;
}
