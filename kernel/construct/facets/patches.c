#include "kernel/construct/facets/patches.h"

/* Normals are compared this far from a corner toward the centre, since a cone has none at its apex. */
#define CORNER_INSET 0.1

uint32_t smooth_neighbour(const patch_map *all, uint32_t side)
{
    const flat_map *map = all->map;
    uint32_t other = flat_beyond(map, side);
    if (other == NONE)
        return NONE;
    const flat *a = &map->flats.items[map->flat_of[side / 3]], *b = &map->flats.items[other];
    double agreement = v3_dot(a->area, b->area) / sqrt(v3_dot(a->area, a->area) * v3_dot(b->area, b->area));
    return a->colour == b->colour && agreement >= cos(all->facet_angle) ? other : NONE;
}

static void find_corners(patch_map *all)
{
    const flat_map *map = all->map;
    uint32_t *counts = all->valences = NEW_ZEROED(map->work->scratch, uint32_t, map->mesh.points.count);
    for (const flat *piece = map->flats.items; piece < map->flats.items + map->flats.count; piece++) {
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t point = side_corner(&map->mesh, piece->rim.items[i], 0);
            all->is_corner[point] |= ++counts[point] > 2 || map->twins[piece->rim.items[i]] == NONE;
        }
    }
}

/* A flat between two smooth neighbours is held by the ends of those ridges. Its other corners may be where a
 * boolean cut it. */
static void find_witnesses(patch_map *all, const flat *piece)
{
    const soup *mesh = &all->map->mesh;
    uint32_t visit = ++all->visit, first = NONE;
    bool is_held = false;
    for (uint32_t i = 0; i < piece->rim.count; i++) {
        uint32_t side = piece->rim.items[i], other = smooth_neighbour(all, side);
        if (other == NONE)
            continue;
        is_held |= first != NONE && other != first;
        first = other;
        all->point_visits[side_corner(mesh, side, 0)] = all->point_visits[side_corner(mesh, side, 1)] = visit;
    }
    for (uint32_t i = 0; i < 3 * piece->triangles.count; i++) {
        uint32_t corner = 3 * piece->triangles.items[i / 3] + i % 3, point = side_corner(mesh, corner, 0);
        all->is_witness[corner] = all->is_corner[point] && (!is_held || all->point_visits[point] == visit);
    }
}

patch_map patch_map_make(const flat_map *map, double tolerance, double most_sag, double facet_angle)
{
    arena *scratch = map->work->scratch;
    patch_map all = {map,
                     tolerance,
                     most_sag,
                     .facet_angle = facet_angle,
                     .patch_of = unset_indices(scratch, map->flats.count),
                     .is_corner = NEW_ZEROED(scratch, bool, map->mesh.points.count),
                     .is_witness = NEW_ZEROED(scratch, bool, 3 * (size_t)map->mesh.triangles.count),
                     .places = NEW_ZEROED(scratch, uint32_t, map->flats.count),
                     .flat_visits = NEW_ZEROED(scratch, uint32_t, map->flats.count),
                     .point_visits = NEW_ZEROED(scratch, uint32_t, map->mesh.points.count)};
    find_corners(&all);
    all.usual_sag = usual_sag_of(&all);
    for (uint32_t i = 0; i < map->flats.count; i++)
        find_witnesses(&all, &map->flats.items[i]);
    return all;
}

/* The distance is nearly quadratic over a triangle, and nothing at its corners. So it is 4 (a xy + b yz + c
 * zx) in barycentric coordinates, where a, b and c are its values at the middles of the sides. */
static double triangle_sag(const patch_map *all, const patch *candidate, uint32_t index, vec3 facing,
                           double least_agreement)
{
    const soup *mesh = &all->map->mesh;
    const vec3 corners[] = {corner_point(mesh, index, 0), corner_point(mesh, index, 1),
                            corner_point(mesh, index, 2)};
    vec3 centre = v3_scale(v3_add(v3_add(corners[0], corners[1]), corners[2]), 1.0 / 3), normal;
    double middles[3], sag = 0, off = 0;
    for (uint32_t k = 0; k < 3; k++) {
        double distance = fabs(shape_distance(&candidate->shape, corners[k], &normal));
        if (!(distance <= (all->is_witness[3 * index + k] ? all->tolerance : all->most_sag)))
            return INFINITY;
        off = greater(off, distance);
    }
    for (int k = 0; k < 3; k++) {
        shape_distance(&candidate->shape, v3_lerp(corners[k], centre, CORNER_INSET), &normal);
        if (!(v3_dot(normal, facing) >= least_agreement))
            return INFINITY;
        middles[k] =
            shape_distance(&candidate->shape, v3_lerp(corners[k], corners[(k + 1) % 3], 0.5), &normal);
        sag = greater(sag, fabs(middles[k]));
    }
    double a = middles[0], b = middles[1], c = middles[2];
    vec3 peak = v3(b * (a + c - b), c * (a + b - c), a * (b + c - a));
    if (off <= all->tolerance && peak.x > 0 && peak.y > 0 && peak.z > 0)
        sag = greater(sag, fabs(4 * a * b * c / (peak.x + peak.y + peak.z)));
    sag = greater(sag, fabs(shape_distance(&candidate->shape, centre, &normal)));
    return v3_dot(normal, facing) >= least_agreement ? greater(sag, off) : INFINITY;
}

static double sag_within(const patch_map *all, const patch *candidate, const flat *piece,
                         double least_agreement)
{
    vec3 facing = v3_scale(v3_unit(piece->area), candidate->is_reversed ? -1 : 1);
    double sag = 0;
    for (uint32_t i = 0; i < piece->triangles.count && sag <= all->most_sag; i++)
        sag = greater(sag, triangle_sag(all, candidate, piece->triangles.items[i], facing, least_agreement));
    return sag <= all->most_sag ? sag : INFINITY;
}

double flat_sag(const patch_map *all, const patch *candidate, uint32_t index)
{
    return sag_within(all, candidate, &all->map->flats.items[index], cos(all->facet_angle));
}

void collect_points(patch_map *all, index_array flats, uint32_t most, point_array *points)
{
    const flat_map *map = all->map;
    uint32_t visit = ++all->visit, count = flats.count < most ? flats.count : most;
    points->count = 0;
    for (uint64_t n = 0; n < count; n++) {
        index_array triangles = map->flats.items[flats.items[n * flats.count / count]].triangles;
        for (uint32_t i = 0; i < 3 * triangles.count; i++) {
            uint32_t point = map->mesh.triangles.items[triangles.items[i / 3]].corners[i % 3];
            if (all->point_visits[point] == visit || !all->is_witness[3 * triangles.items[i / 3] + i % 3])
                continue;
            PUSH(map->work->scratch, *points, map->mesh.points.items[point]);
            all->point_visits[point] = visit;
        }
    }
}

void give_up_patch(patch_map *all, uint32_t index)
{
    index_array *flats = &all->patches.items[index].flats;
    for (uint32_t i = 0; i < flats->count; i++)
        all->patch_of[flats->items[i]] = NONE;
    flats->count = 0;
}

void add_patch(patch_map *all, patch found)
{
    arena *scratch = all->map->work->scratch;
    KEEP_ARRAY(scratch, found.flats);
    found.tolerance = all->tolerance;
    found.found_sag = found.sag;
    for (uint32_t i = 0; i < found.flats.count; i++) {
        if (all->patch_of[found.flats.items[i]] != NONE)
            give_up_patch(all, all->patch_of[found.flats.items[i]]);
        all->patch_of[found.flats.items[i]] = all->patches.count;
    }
    PUSH(scratch, all->patches, found);
}

/* The patch that holds more than half of a flat's rim, or NONE. Also gives the flat's width. */
static uint32_t surrounding_patch(const patch_map *all, const flat *piece, double *width)
{
    uint32_t leader = NONE;
    double lead = 0, length = 0, held = 0;
    for (uint32_t n = 0, count = piece->rim.count; n < 2 * count; n++) {
        uint32_t side = piece->rim.items[n < count ? n : n - count], other = flat_beyond(all->map, side),
                 owner = other == NONE ? NONE : all->patch_of[other];
        double step = v3_distance(side_point(&all->map->mesh, side, 0), side_point(&all->map->mesh, side, 1));
        if (n >= piece->rim.count) {
            length += step;
            held += owner == leader ? step : 0;
        } else if ((lead += owner == leader ? step : -step) < 0) { /* Boyer and Moore's majority vote */
            leader = owner;
            lead = -lead;
        }
    }
    *width = 4 * flat_area(piece) / length;
    return 2 * held > length ? leader : NONE;
}

static double farthest_corner(const patch_map *all, const patch *host, const flat *piece)
{
    double farthest = 0;
    for (uint32_t i = 0; i < 3 * piece->triangles.count; i++) {
        vec3 corner = corner_point(&all->map->mesh, piece->triangles.items[i / 3], i % 3), normal;
        farthest = greater(farthest, fabs(shape_distance(&host->shape, corner, &normal)));
    }
    return farthest;
}

/* A narrow flat may face any way if its corners are on the surface, or if it is no wider than the noise.
 * Otherwise it is the wall of a step, however low. */
static bool is_sliver_of(const patch_map *all, const patch *host, const flat *piece, double width)
{
    double noise = patch_noise(all, host);
    return width <= noise || (width <= 4 * host->sag && farthest_corner(all, host, piece) <= noise);
}

void absorb_slivers(patch_map *all)
{
    const flat_map *map = all->map;
    for (uint32_t n = 0; n < 2 * map->flats.count; n++) {
        uint32_t index = n < map->flats.count ? n : n - map->flats.count;
        const flat *piece = &map->flats.items[index];
        double width = 0;
        uint32_t owner = all->patch_of[index] == NONE ? surrounding_patch(all, piece, &width) : NONE;
        if (owner == NONE)
            continue;
        patch *host = &all->patches.items[owner];
        double sag = sag_within(all, host, piece,
                                is_sliver_of(all, host, piece, width) ? -1 : cos(2 * all->facet_angle));
        if (sag > EVEN_SAG_RATIO * host->found_sag + patch_noise(all, host) ||
            piece->colour != map->flats.items[host->flats.items[0]].colour)
            continue;
        PUSH(map->work->scratch, host->flats, index);
        all->patch_of[index] = owner;
        host->area += flat_area(piece);
        host->sag = greater(host->sag, sag);
    }
}

void flatten_level_cones(patch_map *all)
{
    for (patch *found = all->patches.items; found < all->patches.items + all->patches.count; found++) {
        if (found->shape.kind != ANALYTIC_CONE || !found->flats.count)
            continue;
        const flat *flats = all->map->flats.items;
        patch level = {.shape = {ANALYTIC_PLANE, flat_centre(&flats[found->flats.items[0]]),
                                 .axis = v3_scale(found->shape.axis, sin(found->shape.tube) > 0 ? -1 : 1)}};
        double farthest = 0, noise = lesser(patch_noise(all, found), found->tolerance);
        for (uint32_t i = 0; i < found->flats.count && farthest <= noise; i++)
            farthest = greater(farthest, farthest_corner(all, &level, &flats[found->flats.items[i]]));
        if (farthest <= noise)
            found->shape = level.shape;
    }
}
