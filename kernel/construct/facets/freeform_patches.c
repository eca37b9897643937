/* What is smooth and is no exact patch or true plane forms regions. Each is tried whole as a height field,
 * and then in the parts that look along each direction of the axes. */
#include "kernel/construct/facets/patches.h"

enum { LEAST_FREEFORM_FLATS = 8, LEAST_FREEFORM_FACES = 4 };

/* A flat this many times as large as its smooth neighbours is a plane of the design. */
#define PLANE_AREA_RATIO 12
/* The cosine of the steepest that a height field may get. */
#define STEEPEST_COSINE 0.2
/* Facets are alike if their areas are within this ratio, and their turns within this fraction. */
#define LIKE_FACET_RATIO 3.5
#define FULL_STEP_FRACTION 0.75

static bool is_true_plane(const patch_map *all, uint32_t index)
{
    const flat *flats = all->map->flats.items, *piece = &flats[index];
    double largest = 0;
    for (uint32_t i = 0; i < piece->rim.count; i++) {
        uint32_t other = smooth_neighbour(all, piece->rim.items[i]);
        largest = other == NONE ? largest : greater(largest, flats[other].weight);
    }
    return piece->weight > PLANE_AREA_RATIO * largest;
}

static bool is_settled(const patch_map *all, uint32_t index)
{
    const patch *owner = all->patch_of[index] == NONE ? NULL : &all->patches.items[all->patch_of[index]];
    return owner ? owner->is_exact : is_true_plane(all, index);
}

/* 0 to 5, for the direction of an axis that its normal is nearest to. */
static uint32_t outlook_of(const flat *piece)
{
    vec3 normal = piece->area;
    uint32_t axis = fabs(normal.x) >= greater(fabs(normal.y), fabs(normal.z)) ? 0
                    : fabs(normal.y) >= fabs(normal.z)                        ? 1
                                                                              : 2;
    return 2 * axis + (normal.at[axis] < 0);
}

static void gather_region(const patch_map *all, uint32_t seed, bool has_one_outlook, bool *is_taken,
                          index_array *region)
{
    arena *scratch = all->map->work->scratch;
    const flat *flats = all->map->flats.items;
    region->count = 0;
    is_taken[seed] = true;
    PUSH(scratch, *region, seed);
    for (uint32_t n = 0; n < region->count; n++) {
        const flat *piece = &flats[region->items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t other = smooth_neighbour(all, piece->rim.items[i]);
            if (other != NONE && !is_taken[other] &&
                (!has_one_outlook || outlook_of(&flats[other]) == outlook_of(piece))) {
                is_taken[other] = true;
                PUSH(scratch, *region, other);
            }
        }
    }
}

/* What is left of a patch that the region cuts would be facets again. */
static bool cuts_large_patch(patch_map *all, index_array region)
{
    uint32_t visit = ++all->visit, outside = 0;
    for (uint32_t i = 0; i < region.count; i++)
        all->flat_visits[region.items[i]] = visit;
    for (uint32_t i = 0; i < region.count; i++) {
        uint32_t owner = all->patch_of[region.items[i]];
        if (owner == NONE || all->flat_visits[region.items[i]] != visit)
            continue;
        index_array flats = all->patches.items[owner].flats;
        for (uint32_t k = 0; k < flats.count; k++) {
            outside += all->flat_visits[flats.items[k]] != visit;
            all->flat_visits[flats.items[k]] = 0;
        }
    }
    return 2 * outside > region.count;
}

static void try_region(patch_map *all, index_array region, point_array *points)
{
    const flat *flats = all->map->flats.items;
    patch found = {.flats = region, .is_exact = true};
    vec3 normal = v3(0, 0, 0);
    uint32_t faces = 0;
    for (uint32_t i = 0; i < region.count; i++) {
        uint32_t index = region.items[i], owner = all->patch_of[index];
        faces += owner == NONE || all->patches.items[owner].flats.items[0] == index;
        normal = v3_add(normal, flats[index].area);
        found.area += flat_area(&flats[index]);
    }
    normal = v3_unit(normal);
    for (uint32_t i = 0; i < region.count; i++)
        if (v3_dot(v3_unit(flats[region.items[i]].area), normal) < STEEPEST_COSINE)
            return;
    if (region.count < LEAST_FREEFORM_FLATS || faces < LEAST_FREEFORM_FACES ||
        cuts_large_patch(all, region) || is_polygonal(all, &found))
        return;
    collect_points(all, region, region.count, points);
    if (!points->count)
        return;
    found.shape = fit_height_field(all->map->work, *points, normal, all->tolerance);
    for (uint32_t i = 0; found.shape.field && i < region.count && isfinite(found.sag); i++)
        found.sag = greater(found.sag, flat_sag(all, &found, region.items[i]));
    found.residual = all->tolerance;
    if (found.shape.field && has_likely_sag(all, &found, false))
        add_patch(all, found);
}

/* A few facets of a freeform surface can lie on a quadric exactly, by symmetry or by chance. Such a patch is
 * small, and most of its rim leads smoothly to facets that nothing explains. */
static bool is_accident(const patch_map *all, uint32_t index, const bool *is_settled_flat)
{
    const patch *found = &all->patches.items[index];
    uint32_t loose = 0, sides = 0;
    for (uint32_t n = 0; n < found->flats.count && found->flats.count < LEAST_SURE_FLATS; n++) {
        const flat *piece = &all->map->flats.items[found->flats.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t other = smooth_neighbour(all, piece->rim.items[i]);
            sides += other == NONE || all->patch_of[other] != index;
            loose += other != NONE && !is_settled_flat[other];
        }
    }
    return 2 * loose > sides;
}

static bool is_slight(const patch *found)
{
    return !found->is_exact && found->flats.count < LEAST_SURE_FLATS;
}

/* A patch that is not exact, and that ends in the midst of a smooth surface, is one of many that would do. A
 * small one is no surer for its sharp edges, or for a neighbour like itself. */
static bool is_arbitrary(const patch_map *all, uint32_t index)
{
    const patch *found = &all->patches.items[index];
    double loose = 0, length = 0;
    for (uint32_t n = 0; n < found->flats.count; n++) {
        const flat *piece = &all->map->flats.items[found->flats.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t side = piece->rim.items[i], other = smooth_neighbour(all, side),
                     owner = other == NONE ? NONE : all->patch_of[other];
            if (owner == index || (other == NONE && is_slight(found)))
                continue;
            double step =
                v3_distance(side_point(&all->map->mesh, side, 0), side_point(&all->map->mesh, side, 1));
            length += step;
            if (owner == NONE ? other != NONE && !is_true_plane(all, other)
                              : is_slight(found) && is_slight(&all->patches.items[owner]))
                loose += step;
        }
    }
    return 2 * loose > length;
}

static bool is_short_strip(const patch *found)
{
    return (found->shape.kind == ANALYTIC_CYLINDER || found->shape.kind == ANALYTIC_CONE) &&
           (found->flats.count < LEAST_FREEFORM_FLATS || is_slight(found));
}

/* Any smooth curve is an arc for a few steps. A true one ends at a corner, at another surface, or at a
 * tangent plane, to which it turns by half a step. One that is not goes on in facets like its own. */
static bool is_chance_arc(const patch_map *all, uint32_t index)
{
    const patch *found = &all->patches.items[index];
    const flat *flats = all->map->flats.items;
    for (uint32_t n = 0; n < found->flats.count && is_short_strip(found); n++) {
        const flat *piece = &flats[found->flats.items[n]];
        double inner = 0, outer = 0;
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t other = smooth_neighbour(all, piece->rim.items[i]);
            if (other == NONE)
                continue;
            double turn = v3_angle(piece->area, flats[other].area),
                   ratio = flats[other].weight / piece->weight;
            vec3 along = v3_sub(side_point(&all->map->mesh, piece->rim.items[i], 1),
                                side_point(&all->map->mesh, piece->rim.items[i], 0));
            if (all->patch_of[other] == index)
                inner = greater(inner, turn);
            else if (all->patch_of[other] == NONE && greater(ratio, 1 / ratio) < LIKE_FACET_RATIO &&
                     fabs(v3_dot(v3_unit(along), found->shape.axis)) >
                         fabs(cos(found->shape.tube)) - NEARLY_COINCIDENT_FRACTION)
                outer = greater(outer, turn);
        }
        if (outer > FULL_STEP_FRACTION * inner && outer < inner / FULL_STEP_FRACTION)
            return true;
    }
    return false;
}

void find_freeform_patches(patch_map *all)
{
    arena *scratch = all->map->work->scratch;
    uint32_t count = all->map->flats.count, round_count = all->patches.count;
    bool *is_taken = NEW_ARRAY(scratch, bool, count);
    for (uint32_t i = 0; i < count; i++)
        is_taken[i] = is_settled(all, i);
    for (uint32_t i = 0; i < round_count; i++)
        all->patches.items[i].is_exact &= all->patches.items[i].shape.field || !is_accident(all, i, is_taken);
    index_array region = {0};
    point_array points = {0};
    for (int has_one_outlook = 0; has_one_outlook < 2; has_one_outlook++) {
        for (uint32_t i = 0; i < count; i++)
            is_taken[i] = is_settled(all, i);
        for (uint32_t i = 0; i < count; i++) {
            if (is_taken[i])
                continue;
            gather_region(all, i, has_one_outlook, is_taken, &region);
            try_region(all, region, &points);
        }
    }
    /* Giving one up can leave its neighbour loose. */
    for (uint32_t n = 0; n < 3 * round_count; n++)
        if ((!all->patches.items[n % round_count].is_exact && is_arbitrary(all, n % round_count)) ||
            is_chance_arc(all, n % round_count))
            give_up_patch(all, n % round_count);
}
