/* Which component lies in which. Boxes propose, and rays against the exact faces decide. */
#include "kernel/math/tolerances.h"
#include "kernel/query/extrema.h"
#include "kernel/query/measure/components.h"

enum { NESTING_PROBES = 12, MOST_NESTING_RAYS = 12, CONTACT_SCALES = 6, CONTACT_DIRECTIONS = 6 };

typedef struct nesting {
    region_finder *finder;
    box3 *bounds;            /* these three by component */
    index_array *candidates; /* components that may enclose it, and then the shells that do */
    bool *is_needed;
    box_tree tree;
} nesting;

static bool may_be_enclosed(const region_finder *finder, const component *piece)
{
    return finder->is_imprinted || component_is_closed(piece);
}

static void bound_component(job *work, void *data, uint32_t index)
{
    const nesting *n = data;
    component *piece = &n->finder->components.items[index];
    box3 *bound = &n->bounds[index];
    *bound = box3_empty();
    if (!component_is_closed(piece))
        return;
    if (!n->finder->estimates) {
        prepare_component(work, n->finder, piece);
        *bound = piece->shape.box;
    }
    for (uint32_t i = 0; n->finder->estimates && i < piece->faces.count; i++)
        *bound = box3_union(*bound, n->finder->estimates[piece->faces.items[i]].bound);
    *bound = box3_grown(*bound, NEARLY_COINCIDENT_FRACTION * box3_diagonal(*bound));
}

static uint32_t group_of(const region_finder *finder, uint32_t index)
{
    return finder->solid->faces.items[finder->components.items[index].faces.items[0]].group;
}

static void list_candidates(arena *scratch, nesting *n, uint32_t index)
{
    const region_finder *finder = n->finder;
    box3 rough = finder->components.items[index].rough, low = {rough.low, rough.low},
         high = {rough.high, rough.high};
    FOR_EACH_OVERLAP (other, &n->tree, &low) {
        if (other != index && component_is_closed(&finder->components.items[other]) &&
            box3_overlap(n->bounds[other], high) &&
            (finder->is_imprinted || group_of(finder, other) == group_of(finder, index))) {
            PUSH(scratch, n->candidates[index], other);
            n->is_needed[index] = n->is_needed[other] = true;
        }
    }
}

static void prepare_if_needed(job *work, void *data, uint32_t index)
{
    const nesting *n = data;
    if (n->is_needed[index])
        prepare_component(work, n->finder, &n->finder->components.items[index]);
}

/* Of a point that is on no face: the first that two clear rays name. NONE if they never agree. */
static uint32_t shell_round_point(arena *scratch, const component *around, vec3 point)
{
    index_array named = {0};
    for (int i = 0; i < MOST_NESTING_RAYS; i++) {
        vec3 direction = skew_direction(i);
        ray_hit_array hits = figure_cast_ray(scratch, &around->shape, point, direction,
                                             classifying_tolerance(around->shape.box));
        if (hits.count && (hits.items->is_on_edge || hits.items->kind != CONTACT_CROSSING))
            continue;
        uint32_t seen =
            hits.count ? shell_at_hit(around->shape.body, hits.items, direction, false) : around->outside;
        if (has_index(&named, seen))
            return seen;
        PUSH(scratch, named, seen);
    }
    return NONE;
}

/* Whether a point is clear of `around`, and in another shell than the piece is thought to be. */
static bool has_strayed(arena *scratch, const component *around, uint32_t home, vec3 point, double tolerance)
{
    if (figure_face_at(&around->shape, point, tolerance, &(spot){0}) != NONE)
        return false;
    uint32_t seen = shell_round_point(scratch, around, point);
    return seen != NONE && seen != home;
}

/* A cavity may touch the wall round it. Where it breaks through instead, some point of it near the contact is
 * beyond the wall; how near depends on how far it breaks through. */
static bool breaks_through(arena *scratch, const component *piece, const component *around, uint32_t home,
                           double tolerance)
{
    figure near = figure_near_box(scratch, &around->shape, box3_grown(piece->shape.box, tolerance));
    if (!near.face_tree.count)
        return false;
    extremum met = figure_nearest(scratch, (const figure *[]){&piece->shape, &near}, tolerance);
    if (!(met.distance <= tolerance))
        return false;
    const body *solid = piece->shape.body;
    box3 contact = box3_grown((box3){met.places[0].at.point, met.places[0].at.point}, tolerance);
    FOR_EACH_OVERLAP (i, &piece->shape.face_tree, &contact) {
        const face_region *region = &piece->shape.faces[i];
        double gaps = tolerance + 2 * region->tolerance;
        FOR_EACH_COEDGE_OF_FACE (use, solid, i)
            if (has_strayed(scratch, around, home, solid->coedges.items[use].trim.samples->point, gaps))
                return true;
        spot centre;
        if (!element_locate(&region->patch, met.places[0].at.point, gaps + tolerance, &centre))
            continue;
        for (int k = 0; k < CONTACT_SCALES * CONTACT_DIRECTIONS; k++) {
            int scale = k / CONTACT_DIRECTIONS;
            double step = pow(4, -1 - scale), angle = (k + SKEW_DIRECTION.x) * FULL_TURN / CONTACT_DIRECTIONS;
            vec2 uv = v2_add(centre.uv, v2(step * cos(angle) * box2_extent(region->patch.bounds, 0),
                                           step * sin(angle) * box2_extent(region->patch.bounds, 1)));
            if (region_contains(region, uv) &&
                has_strayed(scratch, around, home, element_at(&region->patch, uv).point, gaps))
                return true;
        }
    }
    return false;
}

/* The shell of `around` that encloses the piece, or NONE. Parts of an assembly overlap and lie on each other,
 * so every probe must be clear inside; of imprinted faces one tells all. */
static uint32_t enclosing_shell(arena *scratch, const region_finder *finder, const component *piece,
                                const component *around)
{
    double tolerance =
        greater(classifying_tolerance(piece->shape.box),
                finder->is_imprinted ? 0 : COINCIDENT_FRACTION * box3_diagonal(piece->shape.box));
    uint32_t found = NONE;
    for (int probe = 0; probe < NESTING_PROBES && !(finder->is_imprinted && found != NONE); probe++) {
        spot at;
        if (!region_inner_spot(
                &piece->shape.faces[piece->faces.items[(size_t)probe * piece->faces.count / NESTING_PROBES]],
                probe, &at))
            continue;
        bool touches = figure_face_at(&around->shape, at.point, tolerance, &(spot){0}) != NONE;
        uint32_t seen = touches ? NONE : shell_round_point(scratch, around, at.point);
        if (seen == around->outside || (touches && !finder->is_imprinted) ||
            (seen != NONE && found != NONE && seen != found))
            return NONE;
        found = seen == NONE ? found : seen;
    }
    bool is_trusted =
        finder->is_imprinted || finder->solid->faces.items[piece->faces.items[0]].is_of_declared_solid;
    return found == NONE || is_trusted || !breaks_through(scratch, piece, around, found, tolerance) ? found
                                                                                                    : NONE;
}

static void test_candidates(job *work, void *data, uint32_t index)
{
    const nesting *n = data;
    component *pieces = n->finder->components.items;
    index_array *list = &n->candidates[index];
    for (uint32_t i = 0; i < list->count; i++) {
        arena_mark mark = arena_save(work->scratch);
        uint32_t found = enclosing_shell(work->scratch, n->finder, &pieces[index], &pieces[list->items[i]]);
        job_rewind_scratch(work, mark);
        job_poll(work);
        if (found != NONE)
            list->items[pieces[index].depth++] = found;
    }
    list->count = pieces[index].depth;
}

static uint32_t innermost_shell(const region_finder *finder, index_array shells)
{
    uint32_t best = NONE, best_depth = 0;
    for (uint32_t i = 0; i < shells.count; i++) {
        uint32_t depth = finder->components.items[finder->shell_components[shells.items[i]]].depth;
        /* One that lies as deep as the piece itself cannot be round it, whatever rays said. */
        if (depth < shells.count &&
            (best == NONE || depth > best_depth || (depth == best_depth && shells.items[i] < best))) {
            best = shells.items[i];
            best_depth = depth;
        }
    }
    return best;
}

void find_containers_of_components(job *work, region_finder *finder)
{
    arena *scratch = work->scratch;
    uint32_t count = finder->components.count, closed = 0, enclosable = 0;
    for (uint32_t i = 0; i < count; i++) {
        closed += component_is_closed(&finder->components.items[i]);
        enclosable += may_be_enclosed(finder, &finder->components.items[i]);
    }
    if (!closed || enclosable < 2)
        return;
    nesting n = {finder,
                 NEW_ARRAY(scratch, box3, count),
                 NEW_ZEROED(scratch, index_array, count),
                 NEW_ZEROED(scratch, bool, count),
                 {0}};
    job_for_each(work, count, bound_component, &n);
    for (uint32_t i = 0; i < count; i++)
        n.bounds[i] = box3_union(n.bounds[i], finder->components.items[i].rough);
    box_tree_remake(work, &n.tree, n.bounds, count);
    for (uint32_t i = 0; i < count; i++)
        if (may_be_enclosed(finder, &finder->components.items[i]))
            list_candidates(scratch, &n, i);
    job_for_each(work, count, prepare_if_needed, &n);
    job_for_each(work, count, test_candidates, &n);
    for (uint32_t i = 0; i < count; i++)
        finder->components.items[i].container = innermost_shell(finder, n.candidates[i]);
}
