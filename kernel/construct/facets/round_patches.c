/* From each flat, largest first, a few small neighbourhoods are fitted with each kind of shape. A fit that
 * holds is grown and fitted again until it stops, and the one that covers most becomes a patch. */
#include "kernel/construct/facets/patches.h"

enum {
    MOST_NEIGHBOURS = 64,
    MOST_FITTED_FLATS = 200,
    MOST_GROWTH_ROUNDS = 24,
    SURE_LEVELS = 5,
    LEVEL_ROOM = 8
};

/* The flats of a neighbourhood are at most this many times as large as its seed. */
#define NEIGHBOUR_AREA_RATIO 5
/* A flat that sags this many times as much as is usual in its patch is meant to be flat, as on a D shaft. */
#define ODD_SAG_RATIO 6
/* A mesher divides an arc evenly, to within this ratio. */
#define EVEN_STEP_RATIO 1.6
/* Of the tolerance, the root mean square distance of an exact patch's points. */
#define EXACT_PATCH_FRACTION 0.1
/* Where it is this much of the greatest, the points lie to either side by design, as on a fine knurl. */
#define RIPPLE_FRACTION 0.7

/* A strip goes across the longest sides, and so round a cylinder; a row across the shortest, and so round a
 * narrow band. A blot spreads evenly. */
typedef enum spread_rule { BLOT, STRIP, ROW } spread_rule;

static const struct neighbourhood {
    uint32_t flats;
    spread_rule rule;
} NEIGHBOURHOODS[] = {{MOST_NEIGHBOURS, BLOT}, {24, BLOT}, {12, BLOT}, {8, STRIP}, {7, ROW}, {3, STRIP}};

/* By kind: more points than this many can lie on it by chance. */
static const uint32_t CHANCE_POINTS[] = {
    [ANALYTIC_CYLINDER] = 6, [ANALYTIC_CONE] = 7, [ANALYTIC_SPHERE] = 8, [ANALYTIC_TORUS] = 11};
static const analytic_kind KINDS[] = {ANALYTIC_CYLINDER, ANALYTIC_CONE, ANALYTIC_SPHERE, ANALYTIC_TORUS};

typedef struct weighed_sag {
    double sag, area;
} weighed_sag;

typedef struct patch_search {
    patch_map *all;
    const flat *flats;
    uint32_t seed;
    bool *is_tried; /* by flat: it was near a seed that gave nothing */
    index_array near;
    point_array points;
    real_array sags; /* of the flats of `trial` */
    ARRAY(weighed_sag) ranked;
    patch trial, best;
} patch_search;

/* A looser search takes nothing from what a tighter one found exact. */
static bool is_final(const patch_map *all, uint32_t index)
{
    return all->patches.items[index].is_exact && all->patches.items[index].tolerance < all->tolerance;
}

static bool is_open_to(const patch_search *s, uint32_t index, uint32_t visit)
{
    const patch_map *all = s->all;
    if (index == NONE || all->flat_visits[index] == visit)
        return false;
    uint32_t owner = all->patch_of[index];
    return owner == NONE || all->patch_of[s->seed] != NONE || !all->patches.items[owner].is_exact;
}

static uint32_t next_in_strip(const patch_search *s, spread_rule rule, uint32_t visit)
{
    const soup *mesh = &s->all->map->mesh;
    uint32_t found = NONE;
    double longest = 0;
    for (uint32_t n = 0; n < s->near.count; n++) {
        const flat *piece = &s->flats[s->near.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t side = piece->rim.items[i], other = smooth_neighbour(s->all, side);
            if (!is_open_to(s, other, visit))
                continue;
            double ratio = s->flats[other].weight / s->flats[s->seed].weight,
                   length2 = v3_distance2(side_point(mesh, side, 0), side_point(mesh, side, 1)),
                   merit = (rule == ROW ? 1 / length2 : length2) * lesser(ratio, 1 / ratio);
            if (merit > longest && ratio <= NEIGHBOUR_AREA_RATIO) {
                longest = merit;
                found = other;
            }
        }
    }
    return found;
}

static void gather_neighbours(patch_search *s, struct neighbourhood wanted)
{
    uint32_t visit = s->all->flat_visits[s->seed] = ++s->all->visit;
    s->near.items[0] = s->seed;
    s->near.count = 1;
    for (uint32_t next = 0; wanted.rule != BLOT && s->near.count < wanted.flats;) {
        if ((next = next_in_strip(s, wanted.rule, visit)) == NONE)
            return;
        s->all->flat_visits[s->near.items[s->near.count++] = next] = visit;
    }
    for (uint32_t n = 0; n < s->near.count; n++) {
        const flat *piece = &s->flats[s->near.items[n]];
        for (uint32_t i = 0; i < piece->rim.count && s->near.count < wanted.flats; i++) {
            uint32_t other = smooth_neighbour(s->all, piece->rim.items[i]);
            if (is_open_to(s, other, visit) &&
                s->flats[other].weight <= NEIGHBOUR_AREA_RATIO * s->flats[s->seed].weight)
                s->all->flat_visits[s->near.items[s->near.count++] = other] = visit;
        }
    }
}

static void take_if_on(patch_search *s, uint32_t index, vec3 odd_sag)
{
    arena *scratch = s->all->map->work->scratch;
    double sag = flat_sag(s->all, &s->trial, index);
    s->all->flat_visits[index] = s->all->visit;
    uint32_t triangles = s->flats[index].triangles.count, owner = s->all->patch_of[index];
    if (!isfinite(sag) || sag > odd_sag.at[(triangles > 1) + (triangles > 2)] ||
        (owner != NONE && is_final(s->all, owner)))
        return;
    PUSH(scratch, s->trial.flats, index);
    PUSH(scratch, s->sags, sag);
    s->trial.area += flat_area(&s->flats[index]);
    s->trial.sag = greater(s->trial.sag, sag);
}

/* Makes the trial all that hangs together with the seed on its shape. `odd_sag` is for flats of one
 * triangle, of two, and of more. `is_barred`, by flat, may be null. */
static void spread(patch_search *s, vec3 odd_sag, const bool *is_barred)
{
    patch_map *all = s->all;
    vec3 normal;
    shape_distance(&s->trial.shape, flat_centre(&s->flats[s->seed]), &normal);
    s->trial.is_reversed = v3_dot(normal, s->flats[s->seed].area) < 0;
    s->trial.flats.count = s->sags.count = 0;
    s->trial.area = s->trial.sag = 0;
    all->visit++;
    take_if_on(s, s->seed, odd_sag);
    for (uint32_t n = 0; n < s->trial.flats.count; n++) {
        const flat *piece = &s->flats[s->trial.flats.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t other = smooth_neighbour(all, piece->rim.items[i]);
            if (other != NONE && all->flat_visits[other] != all->visit && !(is_barred && is_barred[other]))
                take_if_on(s, other, odd_sag);
        }
    }
}

static int compare_sags(const void *first, const void *second)
{
    const weighed_sag *a = first, *b = second;
    return a->sag != b->sag ? COMPARE(a->sag, b->sag) : COMPARE(a->area, b->area);
}

/* From the median by area. A sphere or torus has no large flats, so there the smaller ones decide too, or a
 * disc could outweigh the ring round it. */
static vec3 odd_sag_of(patch_search *s)
{
    double most = sag_of_facets(s->all, &s->trial, s->sags.items);
    s->ranked.count = 0;
    for (uint32_t i = 0; i < s->sags.count; i++)
        PUSH(s->all->map->work->scratch, s->ranked,
             (weighed_sag){s->sags.items[i], flat_area(&s->flats[s->trial.flats.items[i]])});
    SORT(s->ranked, compare_sags);
    const weighed_sag *ranked = s->ranked.items;
    uint32_t i = 0;
    for (double left = s->trial.area / 2; i + 1 < s->ranked.count && (left -= ranked[i].area) > 0;)
        i++;
    uint32_t by_count = s->trial.shape.kind < ANALYTIC_SPHERE ? i : 3 * s->ranked.count / 4;
    return v3(most, lesser(most, ODD_SAG_RATIO * ranked[i].sag + s->all->tolerance),
              lesser(most, ODD_SAG_RATIO * ranked[by_count < i ? by_count : i].sag + s->all->tolerance));
}

/* A circle passes through any three points, and through any four that are symmetric. So an arc needs five
 * angles, or four at even steps. */
static bool shows_arc(const patch_search *s, bool is_tube)
{
    const fitted_shape *shape = &s->trial.shape;
    transform frame = transform_frame(shape->origin, shape->axis, v3_sub(s->points.items[0], shape->origin));
    double levels[LEVEL_ROOM];
    real_array found = {levels, 0, LEVEL_ROOM};
    vec2 first = v2(0, 0);
    for (uint32_t n = 0; n < s->points.count && found.count < SURE_LEVELS; n++) {
        vec3 offset = v3_sub(s->points.items[n], shape->origin);
        vec2 at = v2(v3_dot(offset, frame.x), v3_dot(offset, frame.y));
        if (is_tube)
            at = v2(sqrt(v2_dot(at, at)) - shape->radius, v3_dot(offset, frame.z));
        double slack = SAME_SOLUTION_TOLERANCES * s->all->tolerance / sqrt(v2_dot(at, at));
        first = found.count ? first : at;
        double angle = atan2(v2_cross(first, at), v2_dot(first, at));
        bool is_new = slack < 1;
        for (uint32_t i = 0; i < found.count; i++)
            is_new &= fabs(remainder(angle - levels[i], FULL_TURN)) > slack;
        if (is_new)
            levels[found.count++] = angle;
    }
    if (found.count != SURE_LEVELS - 1)
        return found.count == SURE_LEVELS;
    sort_reals(&found);
    double steps[] = {levels[1] - levels[0], levels[2] - levels[1], levels[3] - levels[2]};
    return greater(steps[0], greater(steps[1], steps[2])) <=
           EVEN_STEP_RATIO * lesser(steps[0], lesser(steps[1], steps[2]));
}

/* Gives their root mean square. */
static double measure_residuals(patch_search *s)
{
    collect_points(s->all, s->trial.flats, MOST_FITTED_FLATS, &s->points);
    double sum = s->trial.residual = 0;
    for (uint32_t i = 0; i < s->points.count; i++) {
        double distance = fabs(shape_distance(&s->trial.shape, s->points.items[i], &(vec3){{0, 0, 0}}));
        sum += square(distance) / s->points.count;
        s->trial.residual = greater(s->trial.residual, distance);
    }
    return sqrt(sum);
}

static bool is_credible(patch_search *s)
{
    analytic_kind kind = s->trial.shape.kind;
    double error = measure_residuals(s);
    bool is_exact = s->trial.is_exact = error <= EXACT_PATCH_FRACTION * s->all->tolerance;
    /* By symmetry, a few flats can lie exactly on a sphere or torus that has nothing to do with them. */
    bool is_sure = is_exact && (kind < ANALYTIC_SPHERE || s->trial.flats.count >= LEAST_SURE_FLATS);
    return s->trial.flats.count >= 3 && s->points.count > CHANCE_POINTS[kind] * (is_exact ? 1 : 2) &&
           (is_exact || error <= RIPPLE_FRACTION * s->trial.residual) &&
           (kind == ANALYTIC_SPHERE || shows_arc(s, false)) &&
           (kind != ANALYTIC_TORUS || shows_arc(s, true)) && has_likely_sag(s->all, &s->trial, is_sure) &&
           !is_polygonal(s->all, &s->trial);
}

static bool is_better(const patch *candidate, const patch *other)
{
    double gain = candidate->area - other->area, margin = NEARLY_COINCIDENT_FRACTION * other->area;
    /* Two circles on one axis lie on a sphere as well as on a cone, and then the cone sags less. */
    return gain > margin || (gain >= -margin && 2 * candidate->sag < other->sag) ||
           (gain >= -margin && candidate->shape.kind < other->shape.kind && candidate->sag < 2 * other->sag);
}

static void grow(patch_search *s, fitted_shape shape)
{
    s->trial.shape = shape;
    for (uint32_t round = 0, reached = 0; round < MOST_GROWTH_ROUNDS; round++) {
        spread(s, v3(INFINITY, INFINITY, INFINITY), NULL);
        if (s->trial.flats.count <= reached)
            break;
        reached = s->trial.flats.count;
        shape = s->trial.shape;
        collect_points(s->all, s->trial.flats, MOST_FITTED_FLATS, &s->points);
        if (round + 1 == MOST_GROWTH_ROUNDS || s->points.count < CHANCE_POINTS[shape.kind] ||
            isnan(refine_shape(&shape, s->points, s->all->tolerance)))
            break;
        s->trial.shape = shape;
    }
    if (!s->trial.flats.count)
        return;
    measure_residuals(s);
    vec3 odd_sag = odd_sag_of(s);
    if (s->trial.sag > odd_sag.z)
        spread(s, odd_sag, NULL);
    if (is_better(&s->trial, &s->best) && is_credible(s)) {
        patch spare = s->best;
        s->best = s->trial;
        s->trial = spare;
    }
}

/* That of a patch or a large flat beside the neighbourhood: a fillet shares it. */
static bool find_neighbouring_axis(const patch_search *s, vec3 *axis)
{
    double largest = NEIGHBOUR_AREA_RATIO * flat_area(&s->flats[s->seed]);
    bool is_found = false;
    for (uint32_t n = 0; n < s->near.count; n++) {
        const flat *piece = &s->flats[s->near.items[n]];
        for (uint32_t i = 0; i < piece->rim.count; i++) {
            uint32_t other = flat_beyond(s->all->map, piece->rim.items[i]);
            if (other == NONE)
                continue;
            const patch *owner =
                s->all->patch_of[other] == NONE ? NULL : &s->all->patches.items[s->all->patch_of[other]];
            double area = owner ? owner->area : flat_area(&s->flats[other]);
            if (area > largest && (!owner || owner->shape.kind != ANALYTIC_SPHERE)) {
                largest = area;
                *axis = owner ? owner->shape.axis : v3_unit(s->flats[other].area);
                is_found = true;
            }
        }
    }
    return is_found;
}

static bool try_kind(patch_search *s, analytic_kind kind, const vec3 *axis)
{
    vec3 centres[MOST_NEIGHBOURS], normals[MOST_NEIGHBOURS];
    for (uint32_t i = 0; i < s->near.count; i++) {
        centres[i] = flat_centre(&s->flats[s->near.items[i]]);
        normals[i] = v3_unit(s->flats[s->near.items[i]].area);
    }
    collect_points(s->all, s->near, MOST_NEIGHBOURS, &s->points);
    if (s->points.count < CHANCE_POINTS[kind])
        return false;
    fitted_shape shape =
        guess_shape(kind, (surface_samples){centres, normals, s->near.count}, s->points, axis);
    if (!(refine_shape(&shape, s->points, s->all->tolerance) <= s->all->tolerance))
        return false;
    grow(s, shape);
    return s->best.is_exact && s->best.flats.count >= s->near.count;
}

static void try_neighbourhood(patch_search *s, bool is_strip)
{
    vec3 axis;
    for (size_t i = 0; i < (is_strip ? 2 : COUNT_OF(KINDS)); i++)
        if (try_kind(s, KINDS[i], NULL))
            return;
    if (!is_strip && find_neighbouring_axis(s, &axis))
        try_kind(s, ANALYTIC_TORUS, &axis);
}

/* On a fine mesh a small neighbourhood fits almost anything, so the next is spread over what that reached. */
static void try_wider(patch_search *s)
{
    for (double reached = 0;
         !s->best.is_exact && s->best.flats.count > MOST_NEIGHBOURS && s->best.area > 2 * reached;) {
        reached = s->best.area;
        s->near.count = MOST_NEIGHBOURS;
        for (uint64_t i = 0; i < MOST_NEIGHBOURS; i++)
            s->near.items[i] = s->best.flats.items[i * s->best.flats.count / MOST_NEIGHBOURS];
        try_neighbourhood(s, false);
    }
}

/* The best takes over a patch that it mostly covers, or a smaller one that is not exact; it keeps out of any
 * other. */
static void claim_best(patch_search *s, bool *is_barred)
{
    patch_map *all = s->all;
    uint32_t visit = ++all->visit;
    for (uint32_t i = 0; i < s->best.flats.count; i++)
        all->flat_visits[s->best.flats.items[i]] = visit;
    for (uint32_t i = 0; i < s->best.flats.count; i++) {
        uint32_t index = s->best.flats.items[i];
        if (all->patch_of[index] == NONE || all->flat_visits[index] != visit)
            continue;
        const patch *owner = &all->patches.items[all->patch_of[index]];
        double covered = 0;
        for (uint32_t k = 0; k < owner->flats.count; k++)
            covered += all->flat_visits[owner->flats.items[k]] == visit
                           ? flat_area(&s->flats[owner->flats.items[k]])
                           : 0;
        bool yields = owner->area < s->best.area &&
                      (2 * covered > owner->area ||
                       (!owner->is_exact && (s->best.is_exact || 2 * owner->area < s->best.area)));
        for (uint32_t k = 0; k < owner->flats.count; k++) {
            is_barred[owner->flats.items[k]] = !yields && all->flat_visits[owner->flats.items[k]] == visit;
            all->flat_visits[owner->flats.items[k]] = 0;
        }
    }
    s->trial.shape = s->best.shape;
    bool may_start = !is_barred[s->seed];
    if (may_start)
        spread(s, v3(s->best.sag, s->best.sag, s->best.sag), is_barred);
    for (uint32_t i = 0; i < s->best.flats.count; i++)
        is_barred[s->best.flats.items[i]] = false;
    if (may_start && is_credible(s))
        add_patch(all, s->trial);
}

static void try_seed(patch_search *s, uint32_t seed, bool *is_barred)
{
    uint32_t owner = s->all->patch_of[seed], last_count = 0;
    s->seed = seed;
    s->best = (patch){.flats = {s->best.flats.items, 0, s->best.flats.capacity}};
    for (size_t i = 0; i < COUNT_OF(NEIGHBOURHOODS); i++) {
        struct neighbourhood wanted = NEIGHBOURHOODS[i];
        bool is_strip = wanted.rule != BLOT;
        if ((is_strip ? owner != NONE : s->is_tried[seed] && owner == NONE) ||
            (wanted.rule == ROW && s->flats[seed].triangles.count == 1) ||
            s->best.flats.count >= 2 * wanted.flats)
            continue;
        gather_neighbours(s, wanted);
        if (s->near.count >= 3 && s->near.count != last_count)
            try_neighbourhood(s, is_strip);
        last_count = s->near.count;
        for (uint32_t k = 1; !is_strip && k < 4 && k < s->near.count; k++)
            s->is_tried[s->near.items[k]] = true;
    }
    try_wider(s);
    if (s->best.flats.count && (owner == NONE || is_better(&s->best, &s->all->patches.items[owner])))
        claim_best(s, is_barred);
    if (s->all->patch_of[seed] == NONE)
        for (uint32_t i = 0; i < s->best.flats.count; i++)
            s->is_tried[s->best.flats.items[i]] = true;
}

void find_round_patches(patch_map *all)
{
    job *work = all->map->work;
    uint32_t count = all->map->flats.count, near[MOST_NEIGHBOURS];
    bool *is_barred = NEW_ZEROED(work->scratch, bool, count);
    patch_search s = {all, all->map->flats.items, .is_tried = NEW_ZEROED(work->scratch, bool, count),
                      .near = {near, 0, MOST_NEIGHBOURS}};
    for (uint32_t i = 0; i < count; i++) {
        job_poll(work);
        if (all->patch_of[i] == NONE)
            try_seed(&s, i, is_barred);
    }
    /* One row of a torus or a sphere is a cone, and one column of a torus is nearly a cylinder. */
    for (uint32_t i = 0, found = all->patches.count; i < found; i++) {
        index_array flats = all->patches.items[i].flats;
        job_poll(work);
        if (flats.count && !is_final(all, i))
            try_seed(&s, flats.items[flats.count / 2], is_barred);
    }
}
