/* The last resort, for blends that swallow more than a walk along edges can follow: each ribbon becomes a
 * cutter, which is taken from the body or added to it. That is the blend only where nothing of the cutter
 * shows but the ribbon, so the result is held to that, and to being near the edges. */
#include "kernel/boolean/boolean.h"
#include "kernel/edit/blend/cutter.h"
#include "kernel/query/convexity.h"

/* The cosine between outward normals below which a blend meets a face from behind. */
#define BEHIND_COSINE (-0.1)

enum { MOST_ROLLING_TRIES = 4 };
/* About how many sections can be solved in the time of a cut with an analytic blend, and with a spline. */
enum { ANALYTIC_CUT_SECTIONS = 500, SPLINE_CUT_SECTIONS = 20000 };

static double edge_length(const body *solid, uint32_t half)
{
    return trim_length(&solid->coedges.items[half].trim);
}

/* Leaves the short edges of a ribbon that failed to the cutters of its long ones. */
static bool drop_short_edges(blender *b, const ribbon *band)
{
    bool has_any = false;
    for (const uint32_t *half = band->halves.items; half < band->halves.items + band->halves.count; half++) {
        if (edge_length(b->old, *half) < b->size) {
            b->choice->roles.items[half_edge(b->old, *half)] = EDGE_COVERED;
            has_any = true;
        }
    }
    return has_any;
}

/* Beside an edge that is left out, a ribbon runs straight on and does not roll onto the small faces there. */
static void sharpen_round_covered(blender *b)
{
    const body *old = b->old;
    bool *is_covered = NEW_ZEROED(b->work->scratch, bool, old->vertices.count);
    for (uint32_t i = 0; i < 2 * old->edges.count; i++)
        is_covered[old->edges.items[i / 2].vertices[i % 2]] |= b->choice->roles.items[i / 2] == EDGE_COVERED;
    for (uint32_t i = 0; i < 2 * old->edges.count; i++)
        if (is_covered[old->edges.items[i / 2].vertices[i % 2]] && b->choice->roles.items[i / 2] < EDGE_SHARP)
            b->choice->roles.items[i / 2] = EDGE_SHARP;
}

static bool roll_ribbons(job *work, edge_choice *choice, const blend_shape *shape, blender *b)
{
    for (int tries = 0; tries < MOST_ROLLING_TRIES; tries++) {
        *b = begin_blender(work, choice, shape);
        sharpen_round_covered(b);
        begin_graph(b);
        find_ribbons(b);
        bool has_dropped = false;
        for (ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++) {
            job_poll(work);
            has_dropped |= !roll_ribbon(b, band) && drop_short_edges(b, band);
        }
        if (!b->failures.count || !(has_dropped || apply_covers(b)))
            break;
    }
    return !b->failures.count;
}

static bool is_near_ribbon(const blender *b, const ribbon *band, box3 box)
{
    for (uint32_t i = 0; i < band->halves.count; i++)
        if (box3_overlap(box3_grown(b->half_boxes[band->halves.items[i]], band->breadth + b->size), box))
            return true;
    return false;
}

/* Whether a wall shows which none of the ribbons that are yet to be carved could take away. */
static bool shows_walls(const blender *b, const body *solid, const bool *is_carved)
{
    for (uint32_t i = 0; i < solid->faces.count; i++) {
        bool stays = solid->faces.items[i].attributes == &CUTTER_WALL;
        for (uint32_t k = 0; k < b->ribbons.count && stays; k++)
            stays = is_carved[k] || !is_near_ribbon(b, &b->ribbons.items[k], face_rough_box(solid, i));
        if (stays)
            return true;
    }
    return false;
}

static uint64_t cost_of_cut(const ribbon *band)
{
    for (uint32_t i = 0; i < band->stretches.count; i++)
        if (!surface_is_elementary(band->stretches.items[i].surface))
            return SPLINE_CUT_SECTIONS;
    return ANALYTIC_CUT_SECTIONS;
}

static bool apply_cutter(blender *b, ribbon *band, body *solid)
{
    cutter tool = make_cutter(b, band);
    flaw found = {0};
    for (uint32_t i = 0; i < tool.pieces.count && !found.what; i++) {
        b->shape->effort->cuts++;
        b->shape->effort->overhead += cost_of_cut(band);
        if (!spare_strays(b, band, &tool.pieces.items[i]))
            return false;
        *solid = combine_bodies(b->work, band->sense < 0 ? IK_BOOLEAN_SUBTRACT : IK_BOOLEAN_UNION, solid,
                                &tool.pieces.items[i], b->near, &found);
    }
    return tool.pieces.count && !found.what;
}

static const stretch *stretch_of_face(const blender *b, const ribbon *band, const face *shape)
{
    for (const stretch *part = band->stretches.items; part < band->stretches.items + band->stretches.count;
         part++)
        if (b->faces.items[part->face].shape.attributes == shape->attributes)
            return part;
    return NULL;
}

/* The ids of the faces that a ribbon's rails run on, and of their neighbours. */
typedef struct surroundings {
    index_array supports, neighbours;
} surroundings;

static surroundings surroundings_of(const blender *b, const ribbon *band)
{
    const body *old = b->old;
    surroundings near = {0};
    for (uint32_t i = 0; i < 2 * band->stretches.count; i++) {
        uint32_t support = band->stretches.items[i / 2].supports[i % 2];
        PUSH(b->work->scratch, near.supports, old->faces.items[support].identity.id);
        FOR_EACH_COEDGE_OF_FACE (half, old, support)
            PUSH(b->work->scratch, near.neighbours,
                 old->faces.items[coedge_face(old, half_mate(old, half))].identity.id);
    }
    return near;
}

static vec3 middle_of_half(const body *solid, uint32_t half)
{
    return span_point(trim_span(&solid->coedges.items[half].trim), TESTED_FRACTION);
}

static bool lies_beside_edges(blender *b, const ribbon *band, const stretch *part, vec3 point)
{
    double place = 0;
    stretch_foot(b, part, point, &place);
    return band->guide.is_closed || (place > 0 && place < band->guide.length);
}

/* A ribbon that is longer than the size keeps some of a rail; none breaks through a wall from behind; and
 * none leaves a face that lies wholly beyond its edges, on something else that was in line with them. */
static bool is_true_to_edges(blender *b, const ribbon *band, const body *solid)
{
    surroundings near = surroundings_of(b, band);
    disjoint_sets pieces = sets_make(b->work->scratch, solid->faces.count + 1);
    uint32_t anchor = solid->faces.count;
    bool has_rail = band->guide.length < b->size;
    for (uint32_t half = 0; half < solid->coedges.count; half++) {
        uint32_t home = coedge_face(solid, half), beyond = coedge_face(solid, half_mate(solid, half));
        const stretch *part = stretch_of_face(b, band, &solid->faces.items[home]);
        if (!part || solid->coedges.items[half].trim.is_degenerate)
            continue;
        vec3 point = middle_of_half(solid, half);
        ik_id id = solid->faces.items[beyond].identity.id;
        has_rail |= has_index(&near.supports, id);
        if (stretch_of_face(b, band, &solid->faces.items[beyond]))
            sets_unite(&pieces, home, beyond, false);
        if (lies_beside_edges(b, band, part, point))
            sets_unite(&pieces, home, anchor, false);
        if (id && !has_index(&near.neighbours, id) && !has_index(&near.supports, id) &&
            cos(dihedral_angle(solid, half, point)) < BEHIND_COSINE)
            return false;
    }
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (stretch_of_face(b, band, &solid->faces.items[i]) &&
            sets_find(&pieces, i) != sets_find(&pieces, anchor))
            return false;
    return has_rail;
}

static bool leaves_sharp_edge(job *work, const body *before, index_array edges, const body *after)
{
    index_array heirs = edges_with_ids_of(work, before, edges, after);
    for (uint32_t i = 0; i < heirs.count; i++)
        if (edge_convexity(after, heirs.items[i]).kind > IK_CONVEXITY_SMOOTH)
            return true;
    return false;
}

static bool carve_ribbons(blender *b, body *solid)
{
    bool *is_carved = NEW_ZEROED(b->work->scratch, bool, b->ribbons.count);
    /* Valleys first, as when blends are made in turn. */
    for (uint32_t i = 0; i < 2 * b->ribbons.count; i++) {
        uint32_t index = i % b->ribbons.count;
        if ((b->ribbons.items[index].sense > 0) != (i == index))
            continue;
        is_carved[index] = true;
        if (!apply_cutter(b, &b->ribbons.items[index], solid) || shows_walls(b, solid, is_carved))
            return false;
    }
    for (const ribbon *band = b->ribbons.items; band < b->ribbons.items + b->ribbons.count; band++)
        if (!is_true_to_edges(b, band, solid))
            return false;
    return true;
}

bool carve_blends(job *work, const body *solid, index_array edges, const blend_shape *shape,
                  blend_outcome *result)
{
    blend_shape trimming = *shape;
    trimming.overflow = IK_OVERFLOW_TRIM;
    edge_choice choice = choose_blended_edges(work, solid, edges, largest_blend_size(shape));
    blender b;
    body carved = without_marks(work, &result->body);
    if (!roll_ribbons(work, &choice, &trimming, &b) || shape->effort->cuts + b.ribbons.count > MOST_CUTS ||
        !carve_ribbons(&b, &carved))
        return false;
    flaw found = {0};
    carved = finish_body(work, &carved, true, &found);
    check_blended_body(work, solid, shape, &carved, &found);
    if (found.what || leaves_sharp_edge(work, solid, edges, &carved))
        return false;
    result->body = carved;
    result->facts.new_faces = count_new_faces(&carved);
    result->facts.deviation = greater(result->facts.deviation, b.facts.deviation);
    return true;
}
