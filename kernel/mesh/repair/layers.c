/* Layers are matched by their boxes and then by samples. Which lies in which cannot be asked yet: a cap that
 * is guessed for one hole dips through the layer beneath. */
#include "kernel/mesh/repair/layers.h"

#include "kernel/math/box_tree.h"
#include "kernel/mesh/nearness.h"
#include "kernel/mesh/repair/nesting.h"

/* Of a shell's size: how far from it a layer may lie; and the second, with less evidence. */
#define LAYER_FRACTION 1e-2
#define CLOSE_LAYER_FRACTION 1e-3
/* A layer is also near beside the shell's mean thickness, by this fraction. */
#define THICKNESS_FRACTION 0.25
/* Opposed shells that are farther apart than this fraction of it are a wall, however long the body is. */
#define OPPOSED_THICKNESS_FRACTION 0.01
/* Of the samples, those that must find the other layer. The rest may lie over its holes. */
#define MATCHED_FRACTION 0.75
/* Of a shell's area, what may be missing. Two opposed shells that lack more than the second are a cup. */
#define HOLES_FRACTION 0.5
#define OPPOSED_HOLES_FRACTION 0.1

enum { LAYER_SAMPLES = 32, MOST_PARTNERS = 4, FEWEST_TRIANGLES = 4 };

typedef enum layering { APART, THIN_WALL, ALIKE, OPPOSED } layering;

typedef struct layer {
    index_array triangles;
    double area;   /* without caps */
    uint32_t skin; /* its first layer */
    bool is_repeated, must_turn;
} layer;

typedef struct layer_search {
    repairer *r;
    const soup_shell *capped; /* by patch, as are the layers */
    layer *layers;
} layer_search;

/* The distance within which most samples of `inner` find a triangle of `outer` that faces as `way` says. */
static double measure_gap(const layer_search *s, const layer *inner, const layer *outer, int way)
{
    job *work = s->r->work;
    const soup *mesh = &s->r->mesh;
    arena_mark mark = arena_save(work->scratch);
    soup target = {0};
    for (uint32_t i = 0; i < outer->triangles.count; i++)
        soup_add_loose(work->scratch, &target, mesh, outer->triangles.items[i]);
    indexed_soup indexed = index_soup(work, &target);
    real_array gaps = {0};
    double passed = 0;
    for (uint32_t i = 0; i < inner->triangles.count; i++) {
        uint32_t index = inner->triangles.items[i];
        passed += triangle_area(mesh, index);
        while (passed > (gaps.count + 0.5) * inner->area / LAYER_SAMPLES) {
            nearest_triangle found = find_nearest_triangle(&indexed, triangle_centre(mesh, index), INFINITY);
            PUSH(work->scratch, gaps,
                 way * v3_dot(area_vector(mesh, index), area_vector(&target, found.index)) > 0
                     ? found.distance
                     : INFINITY);
        }
    }
    sort_reals(&gaps);
    double gap = gaps.count ? gaps.items[(uint32_t)(MATCHED_FRACTION * gaps.count)] : INFINITY;
    arena_rewind(work->scratch, mark);
    return gap;
}

static double missing_fraction(const layer_search *s, uint32_t patch)
{
    return s->capped[patch].area / s->layers[patch].area - 1;
}

static layering judge_pair(const layer_search *s, uint32_t inner, uint32_t outer)
{
    const soup_shell *first = &s->capped[outer];
    int holed = (missing_fraction(s, inner) > 0) + (missing_fraction(s, outer) > 0),
        way = (s->capped[inner].volume < 0) == (first->volume < 0) ? 1 : -1;
    if (holed ? !s->r->options.fill_holes : way < 0)
        return APART;
    double gap = measure_gap(s, &s->layers[inner], &s->layers[outer], way), size = box3_diagonal(first->box);
    double thickness = 2 * fabs(first->volume) / first->area;
    if (gap > (holed ? LAYER_FRACTION : CLOSE_LAYER_FRACTION) * size || gap > THICKNESS_FRACTION * thickness)
        return APART;
    if (way > 0)
        return ALIKE;
    return holed == 2 && gap < lesser(CLOSE_LAYER_FRACTION * size, OPPOSED_THICKNESS_FRACTION * thickness) &&
                   missing_fraction(s, inner) < OPPOSED_HOLES_FRACTION
               ? OPPOSED
               : THIN_WALL;
}

static bool is_shell(const layer_search *s, uint32_t patch)
{
    return s->layers[patch].triangles.count >= FEWEST_TRIANGLES &&
           missing_fraction(s, patch) < HOLES_FRACTION;
}

static void find_skin(const layer_search *s, const box_tree *low_corners, uint32_t patch)
{
    box3 box = s->capped[patch].box;
    double margin = 2 * LAYER_FRACTION * box3_diagonal(box);
    box3 near = box3_grown((box3){box.low, box.low}, margin);
    int tries = 0;
    FOR_EACH_OVERLAP (other, low_corners, &near) {
        if (other >= patch || s->layers[other].skin != other || !is_shell(s, other) ||
            v3_distance(box.high, s->capped[other].box.high) > 2 * margin)
            continue;
        layering found = judge_pair(s, patch, other);
        s->r->doubts.hollow_layers += found == THIN_WALL;
        if (found == ALIKE || found == OPPOSED) {
            s->layers[patch].skin = other;
            s->layers[patch].must_turn = found == OPPOSED;
            s->layers[patch].is_repeated = s->layers[other].is_repeated = true;
            s->r->doubts.layers++;
        }
        if (s->layers[patch].is_repeated || ++tries == MOST_PARTNERS)
            return;
    }
}

static void find_skins(layer_search *s, const shell_set *patches)
{
    job *work = s->r->work;
    const soup *mesh = &s->r->mesh;
    soup capped = cap_shells(work, mesh, patches);
    s->capped = measure_shells(work, &capped, capped.origins.items, patches->count);
    s->layers = NEW_ZEROED(work->scratch, layer, patches->count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        PUSH(work->scratch, s->layers[patches->labels[i]].triangles, i);
        s->layers[patches->labels[i]].area += triangle_area(mesh, i);
    }
    box3 *corners = NEW_ARRAY(work->scratch, box3, patches->count);
    for (uint32_t i = 0; i < patches->count; i++) {
        corners[i] = (box3){s->capped[i].box.low, s->capped[i].box.low};
        s->layers[i].skin = i;
    }
    box_tree tree = box_tree_make(work->scratch, corners, patches->count);
    for (uint32_t i = 0; i < patches->count; i++)
        if (is_shell(s, i))
            find_skin(s, &tree, i);
}

static bool has_two_shells(arena *scratch, const soup *mesh, const shell_set *patches)
{
    uint32_t *sizes = NEW_ZEROED(scratch, uint32_t, patches->count), count = 0;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        count += ++sizes[patches->labels[i]] == FEWEST_TRIANGLES;
    return count > 1;
}

static void find_layers(repairer *r, bool turns)
{
    r->doubts.layers = r->doubts.hollow_layers = 0;
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    edge_table edges = soup_edges(r->work->scratch, mesh, NULL);
    shell_set patches = {0};
    patches.count = soup_find_patches(r->work->scratch, mesh, &edges, &patches.labels);
    layer_search s = {.r = r};
    if (has_two_shells(r->work->scratch, mesh, &patches))
        find_skins(&s, &patches);
    for (uint32_t i = 0; s.layers && i < mesh->triangles.count; i++) {
        const layer *at = &s.layers[patches.labels[i]];
        origin_facts *facts = facts_of(r, mesh->origins.items[i]);
        facts->skin = at->is_repeated ? at->skin + 1 : 0;
        facts->is_turned ^= turns && at->must_turn;
        if (turns && at->must_turn)
            mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
    }
    arena_rewind(r->work->scratch, mark);
}

void mark_layers(repairer *r)
{
    find_layers(r, false);
}

bool align_layers(repairer *r)
{
    find_layers(r, true);
    return r->doubts.layers;
}

void drop_layers(repairer *r)
{
    soup *mesh = &r->mesh;
    arena_mark mark = arena_save(r->work->scratch);
    shell_set set = find_shells(r->work, mesh);
    nest_shells(r->work, mesh, &set);
    bool *stays = find_touched_shells(r->work, mesh, &set);
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        uint32_t skin = facts_of(r, mesh->origins.items[i])->skin,
                 container = set.shells[set.labels[i]].container;
        stays[set.labels[i]] |=
            !skin || container == NONE ||
            facts_of(r, mesh->origins.items[set.shells[container].largest_triangle])->skin != skin;
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        if (stays[set.labels[i]])
            continue;
        r->result.removed_triangles += !is_cap(r, mesh->origins.items[i]);
        soup_remove(mesh, i);
    }
    arena_rewind(r->work->scratch, mark);
    soup_compact(r->work->scratch, mesh);
}
