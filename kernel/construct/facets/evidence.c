/* Points that lie on a surface do not prove it: the corners of a pyramid lie on a cone, and those of a D
 * shaft on a cylinder. What tells them apart is how a mesher works. It turns by small angles, and lets all
 * facets sag about alike. */
#include "kernel/construct/facets/patches.h"

/* The share of the mesh's ridges that suggest no more than its usual sag. */
#define USUAL_SHARE 0.95
/* A flat that sags this many times as much as all its neighbours, and as most of its patch, is meant flat. */
#define LONE_SAG_RATIO 2
/* Sags this near each other, as a fraction, are those of one even division. */
#define SAME_SAG_FRACTION 0.03
/* A line that turns by more has come to the corner of a face. */
#define CORNER_TURN (80 * DEGREE)

static double height_over(const flat_map *map, const flat *piece, uint32_t side)
{
    return (piece->triangles.count > 1 ? 1 : 2) * flat_area(piece) /
           v3_distance(side_point(&map->mesh, side, 0), side_point(&map->mesh, side, 1));
}

/* An arc sags by an eighth of its length times its turn. */
static double suggested_sag(const patch_map *all, const flat *piece, uint32_t side)
{
    uint32_t other = smooth_neighbour(all, side);
    return other == NONE ? 0
                         : height_over(all->map, piece, side) *
                               v3_angle(piece->area, all->map->flats.items[other].area) / 8;
}

/* The narrower flat at a ridge decides, since the other may be a plane. */
double usual_sag_of(const patch_map *all)
{
    const flat_map *map = all->map;
    arena_mark mark = arena_save(map->work->scratch);
    real_array sags = {0};
    for (const flat *piece = map->flats.items; piece < map->flats.items + map->flats.count; piece++) {
        for (const uint32_t *side = piece->rim.items; side < piece->rim.items + piece->rim.count; side++) {
            uint32_t other = *side < map->twins[*side] ? smooth_neighbour(all, *side) : NONE;
            if (other != NONE)
                PUSH(map->work->scratch, sags,
                     lesser(suggested_sag(all, piece, *side),
                            suggested_sag(all, &map->flats.items[other], map->twins[*side])));
        }
    }
    sort_reals(&sags);
    double usual = sags.count ? sags.items[(uint32_t)(USUAL_SHARE * sags.count)] : 0;
    arena_rewind(map->work->scratch, mark);
    return usual;
}

static void mark_members(patch_map *all, const patch *found)
{
    all->visit++;
    for (uint32_t n = 0; n < found->flats.count; n++) {
        all->flat_visits[found->flats.items[n]] = all->visit;
        all->places[found->flats.items[n]] = n;
    }
}

static bool leads_to_member(const patch_map *all, uint32_t side)
{
    uint32_t other = flat_beyond(all->map, side);
    return other != NONE && all->flat_visits[other] == all->visit;
}

bool has_likely_sag(patch_map *all, const patch *found, bool is_sure)
{
    mark_members(all, found);
    double most = 0;
    for (uint32_t n = 0; n < found->flats.count; n++) {
        const flat *piece = &all->map->flats.items[found->flats.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++)
            if (is_sure || leads_to_member(all, piece->rim.items[i]))
                most = greater(most, suggested_sag(all, piece, piece->rim.items[i]));
    }
    return found->sag <= SWING_RATIO * (is_sure ? most : lesser(most, all->usual_sag)) + all->tolerance;
}

/* The side before this one on its flat's rim. */
static uint32_t previous_on_rim(const flat_map *map, uint32_t side)
{
    uint32_t before = next_side(next_side(side));
    while (flat_beyond(map, before) == map->flat_of[side / 3])
        before = next_side(next_side(map->twins[before]));
    return before;
}

/* The turn of the line that crosses a ridge at its end: the patch's border, or a row of quadrilaterals. NaN
 * if there is no such line. */
static double turn_across(const patch_map *all, uint32_t ridge)
{
    const flat_map *map = all->map;
    uint32_t twin = map->twins[ridge], out = next_on_rim(map, map->flat_of, ridge),
             in = previous_on_rim(map, twin);
    bool is_border = !leads_to_member(all, out) && !leads_to_member(all, in),
         is_row = all->valences[side_corner(&map->mesh, ridge, 1)] == 4 &&
                  map->flats.items[map->flat_of[ridge / 3]].triangles.count > 1 &&
                  map->flats.items[map->flat_of[twin / 3]].triangles.count > 1;
    vec3 middle = side_point(&map->mesh, ridge, 1);
    return is_border || is_row ? v3_angle(v3_sub(middle, side_point(&map->mesh, in, 0)),
                                          v3_sub(side_point(&map->mesh, out, 1), middle))
                               : NAN;
}

/* Whether all that crosses the ridge turns sharply there, and something does. */
static bool is_hip(const patch_map *all, uint32_t ridge)
{
    bool is_crossed = false;
    for (int end = 0; end < 2; end++) {
        double turn = turn_across(all, end ? all->map->twins[ridge] : ridge);
        if (turn <= all->facet_angle || turn > CORNER_TURN)
            return false;
        is_crossed |= !isnan(turn);
    }
    return is_crossed;
}

bool is_polygonal(patch_map *all, const patch *found)
{
    mark_members(all, found);
    double hipped = 0;
    for (uint32_t n = 0; n < found->flats.count; n++) {
        const flat *piece = &all->map->flats.items[found->flats.items[n]];
        bool has_hip = false;
        for (uint32_t i = 0; i < piece->rim.count && !has_hip; i++)
            has_hip = leads_to_member(all, piece->rim.items[i]) && is_hip(all, piece->rim.items[i]);
        hipped += has_hip ? flat_area(piece) : 0;
    }
    return 2 * hipped > found->area;
}

static double median_of(arena *scratch, const double *values, uint32_t count)
{
    arena_mark mark = arena_save(scratch);
    real_array sorted = {COPY_ARRAY(scratch, double, values, count), count, count};
    sort_reals(&sorted);
    double median = sorted.items[(count - 1) / 2];
    arena_rewind(scratch, mark);
    return median;
}

/* Whether two thirds of the flats, and half the area, have the median's sag. */
static bool is_evenly_divided(const patch_map *all, const patch *found, const double *sags, double median)
{
    uint32_t alike = 0;
    double area = 0;
    for (uint32_t n = 0; n < found->flats.count; n++) {
        if (fabs(sags[n] - median) <= SAME_SAG_FRACTION * median + patch_noise(all, found)) {
            alike++;
            area += flat_area(&all->map->flats.items[found->flats.items[n]]);
        }
    }
    return 3 * alike >= 2 * found->flats.count && 2 * area >= found->area;
}

/* In an uneven mesh, a flat must stand out from its neighbours too, and be more than a triangle. */
static double most_likely_sag(const patch_map *all, const flat *piece, const double *sags, double median)
{
    double beside = median;
    for (uint32_t i = 0; i < piece->rim.count; i++)
        if (leads_to_member(all, piece->rim.items[i]))
            beside = greater(beside, sags[all->places[flat_beyond(all->map, piece->rim.items[i])]]);
    return piece->triangles.count > 1 ? LONE_SAG_RATIO * beside : INFINITY;
}

double sag_of_facets(patch_map *all, const patch *found, const double *sags)
{
    double median = median_of(all->map->work->scratch, sags, found->flats.count), most = 0;
    /* The sag of a torus may be even but for a few rows. */
    bool is_even = found->shape.kind != ANALYTIC_TORUS && is_evenly_divided(all, found, sags, median);
    mark_members(all, found);
    for (uint32_t n = 0; n < found->flats.count; n++) {
        const flat *piece = &all->map->flats.items[found->flats.items[n]];
        double limit = is_even ? EVEN_SAG_RATIO * median : most_likely_sag(all, piece, sags, median);
        most = sags[n] <= limit + patch_noise(all, found) ? greater(most, sags[n]) : most;
    }
    return most;
}
