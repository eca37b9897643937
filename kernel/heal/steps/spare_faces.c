/* Faces that sewing had no use for: copies of other faces, and slivers narrower than the gaps round them. */
#include "kernel/heal/sew/sewer.h"
#include "kernel/math/tolerances.h"

/* Unless the caller says, a face is a sliver below this fraction of the size at hand, or the gaps round it.
 */
#define SLIVER_WIDTH_FRACTION 2e-6
/* Two faces that leave a narrow one within this many radians of each other are the sides of a thin wall. */
#define WALL_ANGLE 0.5
/* A sliver that comes to a point is wider at its base than on average. */
#define GAP_OVER_MEAN_WIDTH 4
/* A piece whose edges all fit to this fraction of its size has no gaps, so a face beside another is meant. */
#define EXACT_PIECE_FRACTION 1e-8
/* Two accounts of one length differ by up to this fraction, by where they were sampled. */
#define LENGTH_NOISE_FRACTION 0.01

typedef struct sheet {
    uint32_t faces, copies;
    bool is_open;
} sheet;

typedef struct sheet_list {
    disjoint_sets sets;
    sheet *items; /* by root */
} sheet_list;

static sheet *sheet_of(sheet_list *sheets, uint32_t face_index)
{
    return &sheets->items[sets_find(&sheets->sets, face_index)];
}

static sheet_list list_sheets(job *work, const body *solid)
{
    sheet_list sheets = {body_sheets(work, solid), NEW_ZEROED(work->scratch, sheet, solid->faces.count)};
    for (uint32_t i = 0; i < solid->faces.count; i++)
        sheet_of(&sheets, i)->faces++;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (edge_is_free(solid, i))
            sheet_of(&sheets, coedge_face(solid, solid->edges.items[i].coedge))->is_open = true;
    return sheets;
}

static double loosest_edge_of(const body *solid, uint32_t face_index)
{
    double loosest = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        loosest = greater(loosest, solid->edges.items[solid->coedges.items[use].edge].tolerance);
    return loosest;
}

static bool are_alike(box3 a, box3 b, double gap)
{
    double allowed = 2 * gap + box3_diagonal(a) / 4;
    return v3_distance(a.low, b.low) <= allowed && v3_distance(a.high, b.high) <= allowed;
}

typedef struct copy_search {
    const repairer *r;
    const body *solid;
    const double *ranks;
    bool are_loose;
    const box3 *boxes;
    box_tree tree;
    uint32_t *originals;
    double usual_gap;
} copy_search;

static uint32_t find_original(const copy_search *search, uint32_t i)
{
    const repairer *r = search->r;
    const double *ranks = search->ranks;
    box3 around = ranks[i] > 0 ? box3_grown(search->boxes[i], r->reach) : box3_empty();
    FOR_EACH_OVERLAP (k, &search->tree, &around) {
        bool is_lower = search->are_loose && ranks[k] == ranks[i] ? k < i : ranks[k] < ranks[i];
        if (!is_lower || !are_alike(search->boxes[i], search->boxes[k], r->reach))
            continue;
        /* A face that found no neighbours may be off by as much as sewing would have closed, unless the piece
         * has no gaps. */
        double size = local_size(r, box3_diagonal(search->boxes[i])),
               loosest = 2 * loosest_edge_of(search->solid, k),
               gap =
                   lesser(lesser(search->are_loose
                                     ? greater(lesser(r->reach * size / r->size, search->usual_gap), loosest)
                                     : loosest,
                                 r->reach),
                          face_width(search->solid, i) / 4);
        if (faces_coincide(search->solid, i, k, gap + COINCIDENT_FRACTION * size))
            return k;
    }
    return NONE;
}

static void find_originals_in_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const copy_search *search = data;
    (void)work;
    for (uint32_t i = first; i < end; i++)
        search->originals[i] = find_original(search, i);
}

/* Of two faces that coincide, the one of the higher rank is the copy. A face of rank 0 is none. */
static uint32_t *find_originals(const repairer *r, const body *solid, const double *ranks, bool are_loose)
{
    box3 whole;
    copy_search search = {r, solid, ranks, are_loose, .boxes = face_rough_boxes(r->work, solid, &whole)};
    search.usual_gap = r->is_reach_given ? r->reach : TIE_GAP_FRACTION * r->size;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        if (solid->edges.items[i].tolerance > EXACT_PIECE_FRACTION * r->size)
            search.usual_gap = r->reach;
    search.originals = NEW_ARRAY(r->work->scratch, uint32_t, solid->faces.count);
    box_tree_remake(r->work, &search.tree, search.boxes, solid->faces.count);
    job_for_ranges(r->work, solid->faces.count, find_originals_in_range, &search);
    return search.originals;
}

static void remove_face(repairer *r, editor *edit, const body *solid, defect kind, const uint32_t faces[2],
                        double width)
{
    if (!edit->work)
        *edit = editor_begin(r->work, solid);
    note_removal(r, solid, kind, faces, width);
    editor_remove_face(edit, faces[0]);
    r->counts.removed_faces++;
}

/* Touching solids each have their own face between them, so only a sheet that is all copies is spare. */
static bool remove_copied_sheets(repairer *r, body *solid, defect kind)
{
    sheet_list sheets = list_sheets(r->work, solid);
    if (!solid->faces.count || sheet_of(&sheets, 0)->faces == solid->faces.count)
        return false;
    /* Closed before open, large before small, early before late. */
    double *ranks = NEW_ARRAY(r->work->scratch, double, solid->faces.count), count = solid->faces.count;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        ranks[i] = (sheet_of(&sheets, i)->is_open * count + count - sheet_of(&sheets, i)->faces) * count +
                   sets_find(&sheets.sets, i);
    const uint32_t *originals = find_originals(r, solid, ranks, false);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        sheet_of(&sheets, i)->copies += originals[i] != NONE;
    editor edit = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        const sheet *this_sheet = sheet_of(&sheets, i);
        /* A solid that fills another's cavity is all copies too, but of another group. */
        bool is_spare =
            this_sheet->copies == this_sheet->faces &&
            (this_sheet->is_open || solid->faces.items[i].group == solid->faces.items[originals[i]].group);
        if (originals[i] != NONE && (is_spare || kind == DEFECT_SHARED_WALL))
            remove_face(r, &edit, solid, kind, FACES(i, originals[i]), 0);
    }
    if (edit.work)
        *solid = editor_finish(&edit);
    return edit.work;
}

/* A face and its copy each take some of their neighbours, and leave the rest of their edges free. The looser
 * one goes, and the other is sewn in its place, if that closes the body further. */
static bool remove_rivals(repairer *r, body *solid)
{
    double before = body_free_length(solid);
    if (before == 0)
        return false;
    double *lengths = NEW_ZEROED(r->work->scratch, double, solid->faces.count);
    for (uint32_t i = 0; i < solid->coedges.count; i++)
        if (edge_is_free(solid, solid->coedges.items[i].edge))
            lengths[coedge_face(solid, i)] += trim_length(&solid->coedges.items[i].trim);
    const uint32_t *originals = find_originals(r, solid, lengths, true);
    repairer trial = *r;
    editor edit = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (originals[i] != NONE)
            remove_face(&trial, &edit, solid, DEFECT_DUPLICATE_FACE, FACES(i, originals[i]), 0);
    if (!edit.work)
        return false;
    body rest = editor_finish(&edit);
    if (!r->skips_sewing)
        sew_edges(&trial, &rest);
    if (body_free_length(&rest) > before * (1 + LENGTH_NOISE_FRACTION))
        return false;
    *r = trial;
    *solid = rest;
    return true;
}

bool remove_duplicate_faces(repairer *r, body *solid)
{
    bool has_changed = remove_copied_sheets(r, solid, DEFECT_DUPLICATE_FACE);
    if (has_changed && !r->skips_sewing)
        sew_edges(r, solid);
    while (remove_rivals(r, solid))
        has_changed = true;
    return has_changed;
}

bool remove_shared_walls(repairer *r, body *solid)
{
    return remove_copied_sheets(r, solid, DEFECT_SHARED_WALL);
}

/* Whether the face is the rim of a thin wall, which sewing its neighbours together would crush. */
static bool is_rim(const body *solid, uint32_t face_index)
{
    uint32_t longest = NONE;
    double length = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        if (solid->coedges.items[use].radial != use &&
            trim_length(&solid->coedges.items[use].trim) > length) {
            longest = use;
            length = trim_length(&solid->coedges.items[use].trim);
        }
    }
    if (longest == NONE)
        return false;
    const trim *side = &solid->coedges.items[longest].trim;
    vec3 middle = curve_point(side->curve, trim_parameter_at_fraction(side, 0.5));
    vec3 leaving = coedge_inward(solid, solid->coedges.items[longest].radial, middle);
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *this_use = &solid->coedges.items[use];
        if (use != longest && this_use->radial != use && coedge_face(solid, this_use->radial) != face_index &&
            trim_nearest(&this_use->trim, middle).distance < SLIVER_FRACTION * length &&
            v3_distance(coedge_inward(solid, this_use->radial, middle), leaving) < WALL_ANGLE)
            return true;
    }
    return false;
}

typedef struct narrow_search {
    const body *solid;
    double widest;
} narrow_search;

static void find_narrow_face(const void *data, uint32_t face_index, gathering *found)
{
    const narrow_search *search = data;
    if (face_width(search->solid, face_index) <= search->widest)
        gather_item(found, &face_index);
}

/* A loose sliver just goes. The neighbours of a sewn one are then sewn to each other. */
bool remove_slivers(repairer *r, body *solid)
{
    editor edit = {0};
    double widest = 0, loosest = 0;
    for (uint32_t i = 0; i < solid->edges.count; i++)
        loosest = greater(loosest, solid->edges.items[i].tolerance);
    double sewn_limit = lesser(greater(r->tolerance, SLIVER_WIDTH_FRACTION * r->size), r->reach);
    narrow_search search = {solid, greater(sewn_limit, lesser(2 * loosest, r->reach))};
    gathering narrow = job_gather(r->work, solid->faces.count, sizeof(uint32_t), find_narrow_face, &search);
    if (!narrow.count)
        return false;
    sheet_list sheets = list_sheets(r->work, solid);
    for (uint32_t n = 0, left = solid->faces.count; n < narrow.count && left > 1; n++) {
        uint32_t i = ((const uint32_t *)narrow.items)[n];
        bool is_loose = sheet_of(&sheets, i)->faces == 1;
        /* Those of a sound solid are as its maker meant them. */
        if (!is_loose && r->is_declared_solid && r->tolerance == 0)
            continue;
        double width = face_width(solid, i), size = box3_diagonal(face_rough_box(solid, i)),
               limit = is_loose
                           ? search.widest
                           : lesser(sewn_limit, greater(greater(r->tolerance, 2 * loosest_edge_of(solid, i)),
                                                        SLIVER_WIDTH_FRACTION * local_size(r, size)));
        /* One whose own sides were sewn to each other is a sliver however short. */
        bool is_pinched = is_loose && !sheet_of(&sheets, i)->is_open && width <= loosest_edge_of(solid, i);
        if (!(width <= limit) || (!is_pinched && width > SLIVER_FRACTION * size) ||
            (!is_loose && is_rim(solid, i)))
            continue;
        remove_face(r, &edit, solid, DEFECT_SLIVER_FACE, FACES(i, NONE), width);
        widest = greater(widest, is_loose ? 0
                                          : GAP_OVER_MEAN_WIDTH * width + 2 * loosest_edge_of(solid, i) +
                                                COINCIDENT_FRACTION * r->size);
        left--;
    }
    if (!edit.work)
        return false;
    *solid = editor_finish(&edit);
    if (widest > 0)
        sew_quietly(r, solid, lesser(widest, r->reach));
    return true;
}
