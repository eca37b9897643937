/* Caps that are ruled along the normal of a centre plane. The rim's shadow on that plane is the profile of
 * the deck and the transom. Each stretch of it makes one face: a plane where it is straight, and otherwise an
 * extrusion. */
#include "kernel/geometry/interpolate.h"
#include "kernel/heal/fill/caps.h"

/* An extrusion reaches this fraction beyond the rim, on both sides. */
#define EXTRUSION_MARGIN 0.05
/* Stem and keel are about half of the rim. A plane that holds less than this of a curved one is no centre
 * plane. */
#define LEAST_BASE_FRACTION 0.3
/* Three planes whose normals span less volume than this make no clear corner. */
#define LEAST_RULING_RISE 0.5

enum { PROFILE_POINTS = 96, PROFILE_DEGREE = 3 };

typedef struct sweeper {
    job *work;
    const opening *hole;
    centre_plane plane;
    vec3 ruling; /* rises by 1 above the plane */
} sweeper;

/* The rim between two positions. */
typedef struct stretch {
    double from, to;
    bool is_straight; /* its shadow */
    bool is_in_plane;
} stretch;

typedef ARRAY(stretch) stretch_array;

static double height_of(const sweeper *s, vec3 point)
{
    return v3_dot(v3_sub(point, s->plane.origin), s->plane.normal);
}

static vec3 shadow_of(const sweeper *s, vec3 point)
{
    return v3_add_scaled(point, s->ruling, -height_of(s, point));
}

static vec3 shadow_at(const sweeper *s, double position)
{
    return shadow_of(s, opening_point(s->hole, position));
}

/* How far a stretch rises above the plane, and how far its shadow strays from the line through its ends. */
typedef struct stretch_extent {
    double height, bulge, chord;
} stretch_extent;

static stretch_extent measure_stretch(const sweeper *s, double from, double to)
{
    vec3 first = opening_point(s->hole, from), last = opening_point(s->hole, to), start = shadow_of(s, first),
         chord = v3_sub(shadow_of(s, last), start);
    stretch_extent extent = {greater(height_of(s, first), height_of(s, last)), 0, v3_length(chord)};
    vec3 along = extent.chord > s->hole->tolerance ? v3_unit(chord) : v3(0, 0, 0);
    for (uint32_t i = opening_sample_before(s->hole, from) + 1; opening_position(s->hole, i) < to; i++) {
        vec3 point = opening_sample_at(s->hole, i)->point, offset = v3_sub(shadow_of(s, point), start);
        extent.height = greater(extent.height, height_of(s, point));
        extent.bulge = greater(extent.bulge, v3_length(v3_add_scaled(offset, along, -v3_dot(offset, along))));
    }
    return extent;
}

/* The vertices between two positions, and those two. An edge along the rulings has no face of its own: it
 * goes with the stretch at its upper end. */
static real_array find_breaks(const sweeper *s, double from, double to)
{
    const opening *hole = s->hole;
    real_array vertices = {0}, breaks = {0};
    PUSH(s->work->scratch, vertices, from);
    for (uint32_t side = 0; LAST(vertices) < to; side++) {
        double position = opening_position(hole, opening_first_sample(hole, side));
        if (position > from + hole->tolerance)
            PUSH(s->work->scratch, vertices, position < to - hole->tolerance ? position : to);
    }
    PUSH(s->work->scratch, breaks, from);
    for (uint32_t i = 1; i < vertices.count; i++) {
        double start = vertices.items[i - 1], end = vertices.items[i];
        stretch_extent extent = measure_stretch(s, start, end);
        if (greater(extent.chord, extent.bulge) > 2 * hole->tolerance)
            PUSH(s->work->scratch, breaks, end);
        else if (breaks.count > 1 &&
                 height_of(s, opening_point(hole, end)) < height_of(s, opening_point(hole, start)))
            LAST(breaks) = end;
    }
    LAST(breaks) = to;
    return breaks;
}

/* Neighbours whose shadows lie in one line are one stretch. */
static stretch_array find_stretches(const sweeper *s, double from, double to)
{
    real_array breaks = find_breaks(s, from, to);
    double tolerance = s->hole->tolerance;
    stretch_array stretches = {0};
    for (uint32_t i = 1; i < breaks.count; i++) {
        stretch_extent extent = measure_stretch(s, breaks.items[i - 1], breaks.items[i]);
        stretch next = {breaks.items[i - 1], breaks.items[i], extent.bulge <= tolerance,
                        extent.height <= tolerance};
        stretch *last = stretches.count ? &LAST(stretches) : NULL;
        if (last && last->is_straight && next.is_straight && !last->is_in_plane && !next.is_in_plane &&
            measure_stretch(s, last->from, next.to).bulge <= tolerance)
            last->to = next.to;
        else
            PUSH(s->work->scratch, stretches, next);
    }
    return stretches;
}

/* The parameter is the shadow's own length, since the rim's stands still where that runs along the rulings.
 */
static const curve *profile_of(const sweeper *s, const stretch *part)
{
    arena *scratch = s->work->scratch;
    vec3 last = shadow_at(s, part->from), end = shadow_at(s, part->to);
    if (part->is_straight)
        return curve_line(s->work->keep, last, end);
    ARRAY(weighted_point) values = {0};
    interpolation given = {.rows = 1};
    PUSH(scratch, values, weighted(last, 1));
    PUSH(scratch, given.sites, 0);
    for (int i = 1; i <= PROFILE_POINTS; i++) {
        vec3 next = shadow_at(s, lerp(part->from, part->to, (double)i / PROFILE_POINTS));
        if (i < PROFILE_POINTS &&
            lesser(v3_distance(next, last), v3_distance(next, end)) <= s->hole->tolerance)
            continue;
        double site = LAST(given.sites) + v3_distance(next, last);
        PUSH(scratch, given.sites, site);
        PUSH(scratch, values, weighted(last = next, 1));
    }
    given.values = values.items;
    given.degree = values.count > PROFILE_DEGREE ? PROFILE_DEGREE : values.count - 1;
    spline_strip strip = strip_through(s->work->keep, &given);
    return curve_nurbs(s->work->keep, strip_curve(strip), 0, 0);
}

static void add_ruled_cap(const sweeper *s, const stretch *part, const curve *profile, loose_loop boundary,
                          cap_array *caps)
{
    vec3 start = shadow_at(s, part->from), beam = s->ruling;
    if (part->is_straight) {
        add_flat_cap(s->work, caps, start, v3_unit(v3_cross(v3_sub(shadow_at(s, part->to), start), beam)),
                     boundary);
        return;
    }
    double height = (1 + EXTRUSION_MARGIN) * measure_stretch(s, part->from, part->to).height;
    transform shift = transform_translation(v3_scale(beam, -height));
    arena *keep = s->work->keep;
    add_cap(s->work, caps,
            surface_extrusion(keep, curve_transformed(keep, profile, &shift), v3_scale(beam, 2 * height)),
            boundary);
}

/* A shadow that comes back to its start bounds no face. */
static bool has_closed_shadow(const sweeper *s, stretch_array stretches)
{
    for (const stretch *part = stretches.items; part < stretches.items + stretches.count; part++)
        if (!part->is_in_plane && !(measure_stretch(s, part->from, part->to).chord > s->hole->tolerance))
            return true;
    return false;
}

void sweep_across_mirror(job *work, const opening *hole, sweep_array *found)
{
    sweeper s = {.work = work, .hole = hole};
    if (!find_mirror(hole, &s.plane))
        return;
    s.ruling = s.plane.normal;
    double start = s.plane.position, turn = 2 * start + hole->length;
    stretch_array stretches = find_stretches(&s, start, start + hole->length / 2);
    if (!stretches.count || has_closed_shadow(&s, stretches))
        return;
    sweep result = {.beam = s.plane.normal};
    for (const stretch *part = stretches.items; part < stretches.items + stretches.count; part++) {
        loose_loop boundary = {0};
        for (int is_image = 0; is_image < 2; is_image++) {
            double from = is_image ? turn - part->to : part->from,
                   to = is_image ? turn - part->from : part->to;
            add_rim_to_loop(work->scratch, hole, from, to, &boundary);
            add_line_to_loop(work, hole, opening_point(hole, to), opening_point(hole, turn - to), &boundary);
        }
        add_ruled_cap(&s, part, profile_of(&s, part), boundary, &result.caps);
    }
    PUSH(work->scratch, *found, result);
}

/* Where the rim leaves the plane, so that no stretch is cut in two; or -1. */
static double find_departure(const sweeper *s)
{
    const opening *hole = s->hole;
    bool was_in_plane = false;
    for (uint32_t side = 0; side <= hole->sides.count; side++) {
        uint32_t first = opening_first_sample(hole, side);
        bool is_in_plane = opening_height(hole, first, opening_first_sample(hole, side + 1), s->plane.origin,
                                          s->plane.normal) <= hole->tolerance;
        if (was_in_plane && !is_in_plane)
            return opening_position(hole, first);
        was_in_plane = is_in_plane;
    }
    return -1;
}

static cap_array sweep_onto(const sweeper *s)
{
    job *work = s->work;
    const opening *hole = s->hole;
    cap_array caps = {0};
    double start = find_departure(s);
    stretch_array stretches = start < 0 ? (stretch_array){0} : find_stretches(s, start, start + hole->length);
    if (!stretches.count || has_closed_shadow(s, stretches))
        return caps;
    loose_loop base = {0};
    for (const stretch *part = stretches.items; part < stretches.items + stretches.count; part++) {
        loose_loop boundary = {0};
        add_rim_to_loop(work->scratch, hole, part->from, part->to, part->is_in_plane ? &base : &boundary);
        if (part->is_in_plane)
            continue;
        const curve *profile = profile_of(s, part);
        add_line_to_loop(work, hole, opening_point(hole, part->to), shadow_at(s, part->to), &boundary);
        PUSH(work->scratch, boundary.in_space, (loose_edge){span_reversed(curve_whole(profile)), 0});
        add_line_to_loop(work, hole, shadow_at(s, part->from), opening_point(hole, part->from), &boundary);
        add_ruled_cap(s, part, profile, boundary, &caps);
        PUSH(work->scratch, base.in_space, (loose_edge){curve_whole(profile), 0});
    }
    add_flat_cap(work, &caps, s->plane.origin, s->plane.normal, base);
    return caps;
}

static bool is_all_flat(cap_array caps)
{
    for (uint32_t i = 0; i < caps.count; i++)
        if (!surface_is_plane(caps.items[i].surface))
            return false;
    return true;
}

/* Where the other planes of the rim share a direction, as a level deck and two sections do over the leaning
 * side of a skeg, sweeping that way keeps all of them. Any two planes share one, which shows nothing. */
static cap_array sweep_along_planes(job *work, const opening *hole, centre_plane_array planes, uint32_t base)
{
    sweeper s = {work, hole, planes.items[base], planes.items[base].normal};
    for (uint32_t i = 0; i < planes.count; i++) {
        for (uint32_t k = 0; k < i; k++) {
            vec3 shared = v3_cross(planes.items[i].normal, planes.items[k].normal);
            double rise = v3_dot(shared, s.plane.normal);
            if (fabs(rise) < LEAST_RULING_RISE)
                continue;
            sweeper oblique = {work, hole, s.plane, v3_scale(shared, 1 / rise)};
            cap_array caps = sweep_onto(&oblique);
            if (caps.count > 3 && is_all_flat(caps))
                return caps;
        }
    }
    return sweep_onto(&s);
}

void sweep_onto_planes(job *work, const opening *hole, sweep_array *found)
{
    bool is_polygon = true;
    for (uint32_t i = 0; i < hole->sides.count; i++)
        is_polygon &= hole->sides.items[i].is_straight;
    centre_plane_array planes = find_base_planes(work->scratch, hole);
    for (uint32_t i = 0, first = found->count; i < planes.count; i++) {
        if (!is_polygon && planes.items[i].held_length < LEAST_BASE_FRACTION * hole->length)
            break;
        cap_array caps = is_polygon
                             ? sweep_onto(&(sweeper){work, hole, planes.items[i], planes.items[i].normal})
                             : sweep_along_planes(work, hole, planes, i);
        sweep result = {caps, planes.items[i].normal};
        if (!result.caps.count)
            continue;
        /* Any two sides of a polygon lie in a plane, so there the fewest faces decide. */
        uint32_t place = PUSH(work->scratch, *found, result);
        for (; is_polygon && place > first && found->items[place - 1].caps.count > result.caps.count; place--)
            found->items[place] = found->items[place - 1];
        /* The first two may be the centre plane and a level deck, in either order. */
        if (i == 1 && place > first && is_all_flat(result.caps) && !is_all_flat(found->items[first].caps) &&
            fabs(v3_dot(result.beam, found->items[first].beam)) < LEANING_SINE)
            found->items[place--] = found->items[first];
        found->items[place] = result;
    }
}
