/* Curved faces that reach into each other by less than the chord do not cross in a mesh. So the separate
 * pieces of a result are measured against each other exactly: they may touch at a tangent, and no more. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/extrema.h"

/* Between normals. Balls that cross at less overlap by under a millionth of their radius. */
#define PIECE_TOUCH_SINE 2e-3

static bool is_touch(const extremum *met)
{
    return met->places[0].dimension == 2 && met->places[1].dimension == 2 &&
           v3_length(v3_cross(spot_normal(&met->places[0].at), spot_normal(&met->places[1].at))) <=
               PIECE_TOUCH_SINE;
}

/* The faces of each piece. */
static index_array *find_pieces(arena *scratch, const body *result, uint32_t *count)
{
    disjoint_sets sets = sets_make(scratch, result->faces.count);
    for (uint32_t i = 0; i < result->coedges.count; i++)
        sets_unite(&sets, coedge_face(result, i), coedge_face(result, result->coedges.items[i].radial),
                   false);
    uint32_t *labels;
    *count = sets_number(scratch, &sets, &labels);
    index_array *pieces = NEW_ZEROED(scratch, index_array, *count);
    for (uint32_t i = 0; i < result->faces.count; i++)
        PUSH(scratch, pieces[labels[i]], i);
    return pieces;
}

void check_pieces_apart(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    job passing = {o->work->scratch, o->work->scratch, o->work->state};
    uint32_t count;
    const index_array *pieces = find_pieces(passing.scratch, result, &count);
    if (count < 2)
        return;
    figure whole = figure_unprepared(passing.scratch, result),
           *shapes = NEW_ARRAY(passing.scratch, figure, count);
    box3 *boxes = NEW_ARRAY(passing.scratch, box3, count);
    for (uint32_t i = 0; i < count; i++) {
        shapes[i] = figure_of_faces(&passing, &whole, pieces[i]);
        boxes[i] = shapes[i].box;
    }
    box_tree tree = box_tree_make(passing.scratch, boxes, count);
    for (uint32_t i = 0; i < count && !o->found->what; i++) {
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            if (k <= i)
                continue;
            extremum met =
                figure_nearest(passing.scratch, (const figure *[]){&shapes[i], &shapes[k]}, o->accuracy / 4);
            if (isfinite(met.distance) && !is_touch(&met))
                note_flaw(
                    o, face_sheets[met.places[0].dimension == 2 ? met.places[0].index : pieces[i].items[0]],
                    met.places[0].at.point, "two offset faces would graze each other");
            job_poll(o->work);
        }
    }
}
