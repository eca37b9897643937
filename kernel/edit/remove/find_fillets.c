/* A fillet is a strip that bends with a small radius between two rails, along which it is tangent to faces
 * that bend otherwise. It is told by curvature alone, so the kind of its surface does not matter. A chain is
 * fillets of one radius that continue each other, with the corner faces between them. */
#include "kernel/edit/remove/features.h"
#include "kernel/geometry/curvature.h"
#include "kernel/heal/repair.h"
#include "kernel/query/convexity.h"

/* Curvatures that differ by less than this fraction are the same. */
#define LIKE_CURVATURE_FRACTION 0.25
/* A spline only approximates its arcs, so its radius may seem this much larger than it is meant. */
#define SPLINE_RADIUS_ALLOWANCE 0.03
/* Radians. The neighbours of a strip that turns more meet over 14 radii away, which is too far. */
#define WIDE_ROUND_ANGLE 3.0
/* A strip that turns more is a full round, between faces that never meet. */
#define FULL_ROUND_ANGLE (179.5 * DEGREE)
/* Faces are tangent along an edge within this angle. */
#define SMOOTH_EDGE_ANGLE 0.06
/* Rails run against each other to within this cosine. */
#define OPPOSED_RAIL_COSINE 0.7
/* A corner face is at most this many radii wide. */
#define CORNER_RADII 3

/* Across a rail, a fillet has at least this fraction of its greatest curvature: the cosine of 18 degrees,
 * squared. */
#define SQUARE_RAIL_FRACTION 0.9

enum { END_SAMPLES = 5 };

typedef enum side_kind { SIDE_SHARP, SIDE_END, SIDE_RAIL, SIDE_INNER } side_kind;

typedef struct fillet_search {
    feature_search *search;
    const body *solid;
    double radius;
    double *curvatures; /* by face: across it, positive where it is hollow; 0 if it is too flat */
    side_kind *sides;   /* by coedge, of the faces that have a curvature */
    bool *is_fillet;
} fillet_search;

static bending bending_at(const face *shape, vec2 uv, vec3 across, transform *frame)
{
    vec3 normal, point = surface_point_and_normal(shape->surface, box2_clamp(shape->bounds, uv), &normal);
    *frame = transform_frame(point, v3_scale(normal, shape->reversed ? -1 : 1), across);
    return surface_bending(shape->surface, shape->bounds, uv, frame);
}

static int compare_sizes(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return fabs(a) != fabs(b) ? COMPARE(fabs(a), fabs(b)) : COMPARE(a, b);
}

/* The median of the greater principal curvature; but a torus is a fillet round its tube. */
static void measure_face_curvature(job *work, void *data, uint32_t index)
{
    const fillet_search *f = data;
    const carrier *base = &f->search->carriers[index];
    if (f->search->is_taken[index] || base->form.kind == ANALYTIC_PLANE)
        return;
    analytic form = carrier_rough_form(work->scratch, base, ROUGH_FORM_FRACTION);
    double exact = form.kind == ANALYTIC_TORUS ? form.tube : form.kind == ANALYTIC_CONE ? 0 : form.radius;
    real_array found = {0};
    for (uint32_t i = 0; i < base->samples.count; i++) {
        transform frame;
        bending shape = bending_at(&f->solid->faces.items[index], base->places[i], v3(0, 0, 0), &frame);
        const double *k = bending_principal(shape, &frame).curvatures;
        double curvature = k[exact > 0 && fabs(fabs(k[1]) * exact - 1) < fabs(fabs(k[0]) * exact - 1)];
        PUSH(work->scratch, found, isfinite(curvature) ? curvature : 0);
    }
    SORT(found, compare_sizes);
    double median = found.items[found.count / 2],
           curvature = exact > 0 ? copysign(1 / exact, median) : median;
    double allowance = base->form.kind == ANALYTIC_NONE ? SPLINE_RADIUS_ALLOWANCE : SIZE_ALLOWANCE;
    f->curvatures[index] = fabs(curvature) * f->radius * (1 + allowance) >= 1 ? curvature : 0;
}

static double curvature_across(const body *solid, uint32_t use, vec3 point)
{
    const face *shape = &solid->faces.items[coedge_face(solid, use)];
    const trim *path = &solid->coedges.items[use].trim;
    transform frame;
    return bending_at(shape, trim_at(path, shape->surface, trim_nearest(path, point).t).uv,
                      coedge_inward(solid, use, point), &frame)
        .xx;
}

static bool are_alike(double curvature, double model)
{
    return fabs(curvature - model) <= LIKE_CURVATURE_FRACTION * fabs(model);
}

static void classify_sides(job *work, void *data, uint32_t index)
{
    const fillet_search *f = data;
    const body *solid = f->solid;
    double curvature = f->curvatures[index];
    (void)work;
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        if (curvature == 0 || face_beyond(solid, use) == index)
            continue;
        vec3 point = heading_along(solid, use, 0.5).point;
        if (!(fabs(dihedral_angle(solid, use, point)) < SMOOTH_EDGE_ANGLE))
            continue;
        double here = curvature_across(solid, use, point),
               beyond = curvature_across(solid, solid->coedges.items[use].radial, point);
        f->sides[use] = here / curvature < 0.5                                                   ? SIDE_END
                        : are_alike(beyond, here) && f->curvatures[face_beyond(solid, use)] != 0 ? SIDE_INNER
                                                                                                 : SIDE_RAIL;
    }
}

/* The angle that a strip turns through from a rail to the one across it; negative if there is none. */
static double turn_from_rail(const fillet_search *f, index_array rails, uint32_t from)
{
    const body *solid = f->solid;
    heading start = heading_along(solid, from, 0.5);
    vec3 inward = coedge_inward(solid, from, start.point);
    double least = INFINITY, turn = -1;
    for (const uint32_t *use = rails.items; use < rails.items + rails.count; use++) {
        trim_foot foot = trim_nearest(&solid->coedges.items[*use].trim, start.point);
        if (*use != from && foot.distance < least &&
            v3_dot(outward_heading(solid, *use, foot.t).direction, start.direction) < -OPPOSED_RAIL_COSINE) {
            least = foot.distance;
            turn = 2 * v3_angle(inward, v3_sub(foot.point, start.point));
        }
    }
    return turn;
}

/* A strip may be split lengthwise into several faces. Gives its turn if it is a wide round, or else 0. */
static double examine_strip(fillet_search *f, uint32_t first, bool *is_seen, index_array *strip)
{
    arena *scratch = f->search->work->scratch;
    index_array rails = {0};
    is_seen[first] = true;
    PUSH(scratch, *strip, first);
    for (uint32_t i = 0; i < strip->count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, f->solid, strip->items[i]) {
            uint32_t beyond = face_beyond(f->solid, use);
            if (f->sides[use] == SIDE_RAIL)
                PUSH(scratch, rails, use);
            if (f->sides[use] == SIDE_INNER && !is_seen[beyond]) {
                is_seen[beyond] = true;
                PUSH(scratch, *strip, beyond);
            }
        }
    }
    bool is_fillet = false;
    double widest = 0;
    for (uint32_t i = 0; i < rails.count && !is_fillet; i++) {
        double turn = turn_from_rail(f, rails, rails.items[i]);
        is_fillet = turn > SMOOTH_EDGE_ANGLE && turn < WIDE_ROUND_ANGLE;
        widest = greater(widest, turn);
    }
    for (uint32_t i = 0; i < strip->count; i++)
        f->is_fillet[strip->items[i]] = is_fillet;
    return widest >= WIDE_ROUND_ANGLE && !is_fillet ? widest : 0;
}

/* A face that goes on from the end of a fillet with its radius, a narrow one in which it runs out, or a small
 * one at the ends of several. */
static bool continues_fillets(const fillet_search *f, uint32_t face_index)
{
    const body *solid = f->solid;
    bool is_freeform = f->search->carriers[face_index].form.kind == ANALYTIC_NONE;
    uint32_t ends = 0;
    double flattest = INFINITY;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        uint32_t beyond = face_beyond(solid, use);
        if (!f->is_fillet[beyond] || f->sides[solid->coedges.items[use].radial] != SIDE_END ||
            f->curvatures[beyond] == 0)
            continue;
        if (are_alike(f->curvatures[face_index], f->curvatures[beyond]) ||
            (is_freeform && face_width(solid, face_index) * fabs(f->curvatures[beyond]) < 1))
            return true;
        ends++;
        flattest = lesser(flattest, fabs(f->curvatures[beyond]));
    }
    return ends >= 2 && is_freeform && face_width(solid, face_index) * flattest <= CORNER_RADII;
}

/* An end that is cut at a slant bends nearly as much across as a rail does, but not all along it. */
static bool is_end_of_fillet(const fillet_search *f, uint32_t use)
{
    const face *shape = &f->solid->faces.items[coedge_face(f->solid, use)];
    const trim *path = &f->solid->coedges.items[use].trim;
    for (int i = 0; i < END_SAMPLES && f->sides[use] == SIDE_RAIL; i++) {
        trim_sample at =
            trim_at(path, shape->surface, trim_parameter_at_fraction(path, (i + 0.5) / END_SAMPLES));
        transform frame;
        bending here = bending_at(shape, at.uv, coedge_inward(f->solid, use, at.point), &frame);
        if (here.xx / bending_principal(here, &frame).curvatures[0] < SQUARE_RAIL_FRACTION)
            return true;
    }
    return f->sides[use] == SIDE_END || f->sides[use] == SIDE_SHARP;
}

/* A patch that fills a corner may meet the fillets at a slant, or with a crease. It is small and freeform,
 * and has a sharp edge with nothing else. */
static bool fills_corner(const fillet_search *f, uint32_t face_index)
{
    const body *solid = f->solid;
    uint32_t ends = 0;
    double flattest = INFINITY;
    if (f->search->carriers[face_index].form.kind != ANALYTIC_NONE)
        return false;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        uint32_t beyond = face_beyond(solid, use);
        if (beyond != face_index && !f->is_fillet[beyond] &&
            !(fabs(dihedral_angle(solid, use, heading_along(solid, use, 0.5).point)) < SMOOTH_EDGE_ANGLE))
            return false;
        if (f->is_fillet[beyond] && f->curvatures[beyond] != 0 &&
            is_end_of_fillet(f, solid->coedges.items[use].radial)) {
            ends++;
            flattest = lesser(flattest, fabs(f->curvatures[beyond]));
        }
    }
    return ends >= 2 && face_width(solid, face_index) * flattest <= CORNER_RADII;
}

static void take_corner(fillet_search *f, uint32_t face_index)
{
    f->is_fillet[face_index] = true;
    f->curvatures[face_index] = 0;
    FOR_EACH_COEDGE_OF_FACE (use, f->solid, face_index)
        f->sides[use] = SIDE_END;
}

/* It is listed but not tried, since it would spoil the removal of the fillets that touch it. */
static void note_round(const fillet_search *f, index_array strip, double turn)
{
    feature_search *search = f->search;
    uint32_t use = f->solid->loops.items[f->solid->faces.items[strip.items[0]].first_loop].coedge;
    vec3 point = heading_along(f->solid, use, 0.5).point;
    feature_array *list = turn < FULL_ROUND_ANGLE ? &search->found : &search->full_rounds;
    PUSH(search->work->scratch, *list,
         (feature){IK_FEATURE_FILLET,
                   strip,
                   1 / fabs(f->curvatures[strip.items[0]]),
                   point,
                   false,
                   {"the faces round it meet only far away", point}});
}

static void find_strips_and_corners(fillet_search *f)
{
    arena *scratch = f->search->work->scratch;
    uint32_t count = f->solid->faces.count;
    bool *is_seen = NEW_ZEROED(scratch, bool, count), *is_round = NEW_ZEROED(scratch, bool, count);
    for (uint32_t i = 0; i < count; i++) {
        index_array strip = {0};
        double turn = f->curvatures[i] != 0 && !is_seen[i] ? examine_strip(f, i, is_seen, &strip) : 0;
        for (uint32_t k = 0; k < strip.count; k++)
            is_round[strip.items[k]] = turn > 0;
        if (turn > 0)
            note_round(f, strip, turn);
    }
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (uint32_t i = 0; i < count; i++)
            if (!f->is_fillet[i] && !is_round[i] && !f->search->is_taken[i] && continues_fillets(f, i))
                has_grown = f->is_fillet[i] = true;
    }
    for (uint32_t i = 0; i < count; i++)
        if (!f->is_fillet[i] && !is_round[i] && !f->search->is_taken[i] && fills_corner(f, i))
            take_corner(f, i);
}

static bool are_in_one_chain(const fillet_search *f, uint32_t use)
{
    uint32_t here = coedge_face(f->solid, use), beyond = face_beyond(f->solid, use);
    side_kind near = f->sides[use], far = f->sides[f->solid->coedges.items[use].radial];
    if (near == SIDE_INNER || far == SIDE_INNER || (near == SIDE_END && far == SIDE_END))
        return true;
    return (near == SIDE_END || far == SIDE_END) && (f->curvatures[here] == 0 || f->curvatures[beyond] == 0 ||
                                                     are_alike(f->curvatures[here], f->curvatures[beyond]));
}

static void follow_fillets(const fillet_search *f, uint32_t first)
{
    feature_search *search = f->search;
    uint32_t rail = NONE;
    FOR_EACH_COEDGE_OF_FACE (use, f->solid, first)
        rail = rail == NONE || f->sides[use] == SIDE_RAIL ? use : rail;
    feature chain = {.kind = IK_FEATURE_FILLET, .point = heading_along(f->solid, rail, 0.5).point};
    search->is_taken[first] = true;
    PUSH(search->work->scratch, chain.faces, first);
    for (uint32_t i = 0; i < chain.faces.count; i++) {
        double curvature = fabs(f->curvatures[chain.faces.items[i]]);
        chain.size = curvature > 0 ? greater(chain.size, 1 / curvature) : chain.size;
        FOR_EACH_COEDGE_OF_FACE (use, f->solid, chain.faces.items[i]) {
            uint32_t beyond = face_beyond(f->solid, use);
            if (f->is_fillet[beyond] && !search->is_taken[beyond] && are_in_one_chain(f, use)) {
                search->is_taken[beyond] = true;
                PUSH(search->work->scratch, chain.faces, beyond);
            }
        }
    }
    PUSH(search->work->scratch, search->found, chain);
}

void find_fillets(feature_search *search, double radius)
{
    arena *scratch = search->work->scratch;
    const body *solid = search->solid;
    fillet_search f = {search,
                       solid,
                       radius,
                       NEW_ZEROED(scratch, double, solid->faces.count),
                       NEW_ZEROED(scratch, side_kind, solid->coedges.count),
                       NEW_ZEROED(scratch, bool, solid->faces.count)};
    job_for_each(search->work, solid->faces.count, measure_face_curvature, &f);
    job_for_each(search->work, solid->faces.count, classify_sides, &f);
    find_strips_and_corners(&f);
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (f.is_fillet[i] && !search->is_taken[i])
            follow_fillets(&f, i);
}
