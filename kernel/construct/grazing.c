/* Crossings that are too shallow for a mesh to show.
 *
 * The sides of a sweep or loft run side by side along v, and may come back to themselves or their neighbours,
 * as the coils of a spring do. So each is cut across into strips, and strips that are apart in v must keep
 * clear. */
#include "kernel/construct/skin.h"
#include "kernel/query/body_crossings.h"

/* A strip is a few knot spans, which turn too little to come back to the next strip. */
enum { MOST_STRIP_SPANS = 4, FEWEST_STRIPS = 8 };

typedef struct strip {
    uint32_t face, number, count; /* of the face's strips */
    box2 bounds;
    element patch;
    body_crossing found;
} strip;

typedef struct coil_search {
    const crossing_search *search;
    ARRAY(strip) strips;
    box_tree tree;
} coil_search;

static void add_strips(arena *scratch, coil_search *coils, uint32_t face_index)
{
    const face *side = &coils->search->shape->body->faces.items[face_index];
    if (!surface_spline(side->surface))
        return;
    real_array sites = {0};
    PUSH(scratch, sites, side->bounds.low.v);
    surface_joints(scratch, side->surface, 1, side->bounds.low.v, side->bounds.high.v, &sites);
    PUSH(scratch, sites, side->bounds.high.v);
    uint32_t spans = sites.count - 1, count = spans < FEWEST_STRIPS * MOST_STRIP_SPANS
                                                  ? (uint32_t)lesser(spans, FEWEST_STRIPS)
                                                  : spans / MOST_STRIP_SPANS;
    for (uint32_t i = 0; i < count && count > 2; i++) {
        strip next = {face_index, i, count, .bounds = side->bounds};
        next.bounds.low.v = sites.items[(size_t)i * spans / count];
        next.bounds.high.v = sites.items[(i + (size_t)1) * spans / count];
        PUSH(scratch, coils->strips, next);
    }
}

static void cover_strip(job *work, void *data, uint32_t index)
{
    const coil_search *coils = data;
    strip *band = &coils->strips.items[index];
    const face *side = &coils->search->shape->body->faces.items[band->face];
    band->patch = element_of_surface(work->keep, side->surface, band->bounds, side->bounds);
}

/* Faces that share no vertex have been searched whole. */
static bool must_keep_clear(const body *solid, const strip *earlier, const strip *later)
{
    bool is_ring = solid->faces.items[later->face].surface->period.v > 0;
    return earlier->count == later->count && earlier->number + 1 < later->number &&
           !(is_ring && later->number - earlier->number + 1 == later->count) &&
           faces_share_vertex(solid, earlier->face, later->face);
}

static void search_from_strip(job *work, void *data, uint32_t index)
{
    const coil_search *coils = data;
    strip *band = &coils->strips.items[index];
    FOR_EACH_OVERLAP (k, &coils->tree, &band->patch.box) {
        const strip *other = &coils->strips.items[k];
        if (!band->found.what && must_keep_clear(coils->search->shape->body, other, band))
            band->found =
                crossing_of_patches(work->scratch, coils->search, (uint32_t[]){band->face, other->face},
                                    (const element *[]){&band->patch, &other->patch});
    }
}

static body_crossing find_coil_crossing(job *work, const crossing_search *search)
{
    job passing = {work->scratch, work->scratch, work->state};
    coil_search coils = {.search = search};
    for (uint32_t i = 0; i < search->shape->body->faces.count; i++)
        add_strips(work->scratch, &coils, i);
    job_for_each(&passing, coils.strips.count, cover_strip, &coils);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, coils.strips.count);
    for (uint32_t i = 0; i < coils.strips.count; i++)
        boxes[i] = coils.strips.items[i].patch.box;
    coils.tree = box_tree_make(work->scratch, boxes, coils.strips.count);
    job_for_each(&passing, coils.strips.count, search_from_strip, &coils);
    for (uint32_t i = 0; i < coils.strips.count; i++)
        if (coils.strips.items[i].found.what)
            return coils.strips.items[i].found;
    return (body_crossing){0};
}

void require_no_grazing(job *work, const body *made, double detail, const char *name)
{
    arena_mark mark = arena_save(work->scratch);
    job passing = {work->scratch, work->scratch, work->state};
    figure whole = figure_make(&passing, made);
    crossing_search search = {.shape = &whole, .tolerance = COINCIDENT_FRACTION * detail};
    body_crossing met = find_body_crossing(&passing, &search);
    if (!met.what)
        met = find_coil_crossing(&passing, &search);
    if (met.what)
        FAIL_AT(work, "self-intersection", met.point, "the %s would pass through itself", name);
    job_rewind_scratch(work, mark);
}
