/* Each smooth piece of a profile sweeps one face; sewing joins them. */
#include "kernel/construct/construct.h"

#include "kernel/construct/chain.h"
#include "kernel/heal/repair.h"
#include "kernel/math/tolerances.h"

/* Of a side's radius and half its profile: the face is some four times as large, and this leaves a margin. */
#define SEAM_LIKE_FRACTION (8 * NEARLY_COINCIDENT_FRACTION)

enum { PLANE_SAMPLES = 8 };

/* The surface of a side. Its profile runs straight in (u,v), and the sweep adds `travel`. */
typedef struct side {
    const surface *surface; /* null if the piece sweeps no area */
    vec2 ends[2], travel;
} side;

static transform end_of_sweep(const sweep *motion)
{
    if (motion->angle >= FULL_TURN)
        return transform_identity();
    return motion->angle > 0 ? transform_rotation(motion->axis_point, motion->direction, motion->angle)
                             : transform_translation(motion->direction);
}

static vec3 from_axis(const sweep *motion, vec3 point)
{
    vec3 offset = v3_sub(point, motion->axis_point);
    return v3_add_scaled(offset, motion->direction, -v3_dot(offset, motion->direction));
}

const curve *sweep_point(arena *memory, const sweep *motion, vec3 point)
{
    if (motion->angle == 0)
        return curve_line(memory, point, v3_add(point, motion->direction));
    vec3 radial = from_axis(motion, point);
    if (v3_length(radial) <= ROUNDING_FRACTION * (v3_length(point) + v3_length(motion->axis_point)))
        return NULL;
    return curve_conic(memory, CURVE_ELLIPSE, v3_sub(point, radial), radial,
                       v3_cross(motion->direction, radial), 0, motion->angle);
}

static bool is_parallel(vec3 a, vec3 b)
{
    return v3_length(v3_cross(v3_unit(a), v3_unit(b))) <= ROUNDING_FRACTION;
}

static side shifted_side(arena *keep, vec3 shift, curve_span piece)
{
    const curve *path = piece.curve;
    side result = {NULL, {v2(piece.from, 0), v2(piece.to, 0)}, v2(0, 1)};
    if (path->kind == CURVE_LINE) {
        if (is_parallel(path->conic.x, shift))
            return result;
        transform frame = transform_frame(path->conic.origin, v3_cross(path->conic.x, shift), path->conic.x);
        result.surface = surface_plane(keep, &frame);
    } else if (curve_is_circle(path) && is_parallel(v3_cross(path->conic.x, path->conic.y), shift)) {
        transform frame =
            transform_frame(path->conic.origin, v3_cross(path->conic.x, path->conic.y), path->conic.x);
        result.surface = surface_cylinder(keep, &frame, v3_length(path->conic.x));
        result.travel.v = v3_dot(shift, frame.z);
    } else {
        result.surface = surface_extrusion(keep, path, shift);
    }
    return result;
}

/* `ends` are the radius and the height in `frame`. */
static side turned_line(arena *keep, transform frame, const vec2 ends[2], double angle, double slack)
{
    vec2 step = v2_sub(ends[1], ends[0]), wide = ends[step.u > 0];
    side result = {NULL, {v2(0, ends[0].v - wide.v), v2(0, ends[1].v - wide.v)}, v2(angle, 0)};
    frame.origin = v3_add_scaled(frame.origin, frame.z, wide.v);
    if (wide.u <= slack)
        return result;
    result.surface = fabs(step.v) <= slack   ? surface_plane(keep, &frame)
                     : fabs(step.u) <= slack ? surface_cylinder(keep, &frame, wide.u)
                                             : surface_cone(keep, &frame, wide.u, atan(step.u / step.v));
    return result;
}

/* Gives no surface where the circle crosses the axis off its centre. */
static side turned_arc(arena *keep, transform frame, curve_span arc, double angle, double slack)
{
    const curve *path = arc.curve;
    vec3 centre = v3_sub(path->conic.origin, frame.origin),
         middle = v3_sub(span_point(arc, 0.5), path->conic.origin);
    double major = v3_dot(centre, frame.x), minor = v3_length(path->conic.x);
    double latitude = atan2(v3_dot(middle, frame.z), v3_dot(middle, frame.x)), half = (arc.to - arc.from) / 2;
    half = v3_dot(v3_cross(path->conic.x, path->conic.y), frame.y) > 0 ? -half : half;
    side result = {NULL, {v2(0, latitude - half), v2(0, latitude + half)}, v2(angle, 0)};
    frame.origin = v3_add_scaled(frame.origin, frame.z, v3_dot(centre, frame.z));
    if (fabs(major) <= slack)
        result.surface = surface_sphere(keep, &frame, minor);
    else if (major > minor + slack)
        result.surface = surface_torus(keep, &frame, major, minor);
    return result;
}

static side turned_side(arena *keep, const sweep *motion, curve_span piece)
{
    transform frame =
        transform_frame(motion->axis_point, motion->direction, from_axis(motion, span_point(piece, 0.5)));
    double slack = ROUNDING_FRACTION * (v3_length(span_point(piece, 0.5)) + v3_length(motion->axis_point) +
                                        v3_distance(span_point(piece, 0), span_point(piece, 0.5)));
    bool is_meridian = true;
    vec2 ends[2];
    for (int i = 0; i < 3; i++) {
        vec3 offset = v3_sub(span_point(piece, i == 2 ? 0.25 : i), frame.origin);
        is_meridian &= fabs(v3_dot(offset, frame.y)) <= slack;
        if (i < 2)
            ends[i] = v2(v3_dot(offset, frame.x), v3_dot(offset, frame.z));
    }
    if (is_meridian && piece.curve->kind == CURVE_LINE)
        return turned_line(keep, frame, ends, motion->angle, slack);
    side result = {0};
    if (is_meridian && curve_is_circle(piece.curve))
        result = turned_arc(keep, frame, piece, motion->angle, slack);
    if (result.surface)
        return result;
    const curve *path =
        curve_with_range(keep, piece.curve, lesser(piece.from, piece.to), greater(piece.from, piece.to));
    return (side){surface_revolution(keep, path, motion->axis_point, motion->direction, 0, motion->angle),
                  {v2(piece.from, 0), v2(piece.to, 0)},
                  v2(0, motion->angle)};
}

static double piece_reach(curve_span piece)
{
    return v3_distance(span_point(piece, 0), span_point(piece, 0.5));
}

static void add_one_side(job *work, const sweep *motion, curve_span piece, loose_body *faces)
{
    arena *keep = work->keep;
    side this_side =
        motion->angle > 0 ? turned_side(keep, motion, piece) : shifted_side(keep, motion->direction, piece);
    if (!this_side.surface)
        return;
    transform to_end = end_of_sweep(motion);
    curve_span spans[4] = {piece, {0}, span_reversed(span_moved(keep, piece, &to_end)), {0}};
    double reach = COINCIDENT_FRACTION * piece_reach(piece);
    for (int end = 0; end < 2; end++) {
        const curve *rail = sweep_point(keep, motion, span_point(piece, end));
        if (rail && (motion->angle == 0 || v3_length(rail->conic.x) > reach))
            spans[end ? 1 : 3] = end ? curve_whole(rail) : span_reversed(curve_whole(rail));
    }
    const vec2 corners[] = {this_side.ends[0], this_side.ends[1], v2_add(this_side.ends[1], this_side.travel),
                            v2_add(this_side.ends[0], this_side.travel)};
    bool is_flat = surface_is_plane(this_side.surface), is_ring = is_flat && motion->angle >= FULL_TURN;
    loose_face result = {.surface = this_side.surface};
    for (int i = 0; i < 4; i++) {
        if (!spans[i].curve || (is_ring && i % 2 == 0))
            continue;
        if (is_ring || !result.loops.count)
            PUSH(work->scratch, result.loops, (loose_loop){.is_outer = !is_ring});
        PUSH(work->scratch, LAST(result.loops).in_space, (loose_edge){spans[i], 0});
        vec2 from = corners[i], to = corners[(i + 1) % 4];
        if (!is_flat)
            PUSH(work->scratch, LAST(result.loops).in_parameters,
                 curve_whole(curve_line(keep, v3(from.u, from.v, 0), v3(to.u, to.v, 0))));
    }
    PUSH(work->scratch, faces->faces, result);
}

double sweep_slit_width(const sweep *motion, curve_span piece)
{
    double radius = 0;
    for (int i = 0; i <= PLANE_SAMPLES; i++)
        radius = greater(radius, v3_length(from_axis(motion, span_point(piece, (double)i / PLANE_SAMPLES))));
    bool has_slit =
        motion->angle > PI && motion->angle < FULL_TURN && radius > COINCIDENT_FRACTION * piece_reach(piece);
    return has_slit ? 2 * radius * sin((FULL_TURN - motion->angle) / 2) : INFINITY;
}

/* The two ends of one face would be taken for a seam across a narrow slit, so it is made in halves. */
void add_swept_side(job *work, const sweep *motion, curve_span piece, loose_body *faces)
{
    double slit = sweep_slit_width(motion, piece), shortfall = FULL_TURN - motion->angle;
    if (!isfinite(slit) || slit > SEAM_LIKE_FRACTION * (piece_reach(piece) + slit / shortfall)) {
        add_one_side(work, motion, piece, faces);
        return;
    }
    sweep half = {motion->direction, motion->axis_point, motion->angle / 2};
    transform to_middle = end_of_sweep(&half);
    add_one_side(work, &half, piece, faces);
    add_one_side(work, &half, span_moved(work->keep, piece, &to_middle), faces);
}

void move_loose_face(job *work, loose_face *loose, const transform *map)
{
    loose->surface = surface_transformed(work->keep, loose->surface, map);
    loose->loops.items = COPY_ARRAY(work->scratch, loose_loop, loose->loops.items, loose->loops.count);
    for (loose_loop *ring = loose->loops.items; ring < loose->loops.items + loose->loops.count; ring++) {
        ring->in_space.items =
            COPY_ARRAY(work->scratch, loose_edge, ring->in_space.items, ring->in_space.count);
        for (uint32_t i = 0; i < ring->in_space.count; i++)
            ring->in_space.items[i].span = span_moved(work->keep, ring->in_space.items[i].span, map);
    }
}

const char *construct_body_within(const construction *site, loose_body faces, double tolerance)
{
    body loose = {0}, *result = faces.result;
    for (uint32_t i = 0; i < faces.faces.count; i++) {
        move_loose_face(site->work, &faces.faces.items[i], &site->placement);
        faces.faces.items[i].attributes = site->attributes;
    }
    faces.result = &loose;
    if (build_faces(site->work, &faces, 1) || !loose.faces.count)
        return "its faces cannot be built";
    ik_heal_result sewn;
    *result = sew_body(site->work, &loose,
                       &(ik_heal_options){.size = sizeof(ik_heal_options), .tolerance = tolerance}, &sewn);
    return NULL;
}

const char *construct_body(const construction *site, loose_body faces)
{
    return construct_body_within(site, faces, 0);
}

const char *sweep_wire(const construction *site, const sweep *motion, curve_span wire, body *result)
{
    curve_span_array pieces = {0};
    loose_body faces = {.result = result};
    add_smooth_pieces(site->work, wire, CREASE_ANGLE, &pieces);
    for (uint32_t i = 0; i < pieces.count; i++)
        add_swept_side(site->work, motion, pieces.items[i], &faces);
    return faces.faces.count ? construct_body(site, faces) : "the curve sweeps no area";
}

/* A solid would pass through itself if some of its profile moved forward through the face and some back. */
static const char *crossing_fault(const sweep *motion, const surface *support, curve_span_array pieces)
{
    if (!surface_is_plane(support))
        return NULL;
    vec3 normal = v3_unit(v3_cross(support->frame.x, support->frame.y));
    double least = 0, most = 0, fastest = 0;
    for (uint32_t i = 0; i < pieces.count; i++) {
        for (int k = 0; k <= PLANE_SAMPLES; k++) {
            vec3 point = span_point(pieces.items[i], (double)k / PLANE_SAMPLES);
            vec3 velocity =
                motion->angle > 0 ? v3_cross(motion->direction, from_axis(motion, point)) : motion->direction;
            least = lesser(least, v3_dot(velocity, normal));
            most = greater(most, v3_dot(velocity, normal));
            fastest = greater(fastest, v3_length(velocity));
        }
    }
    if (most - least <= COINCIDENT_FRACTION * fastest)
        return "the profile moves within its own plane";
    return lesser(most, -least) > NEARLY_COINCIDENT_FRACTION * fastest ? "the profile crosses the axis"
                                                                       : NULL;
}

const char *sweep_face(const construction *site, const sweep *motion, const loose_face *profile, body *result)
{
    job *work = site->work;
    curve_span_array pieces = {0};
    for (uint32_t i = 0; i < profile->loops.count; i++)
        for (uint32_t k = 0; k < profile->loops.items[i].in_space.count; k++)
            add_smooth_pieces(work, profile->loops.items[i].in_space.items[k].span, CREASE_ANGLE, &pieces);
    const char *fault = crossing_fault(motion, profile->surface, pieces);
    if (fault)
        return fault;
    loose_body faces = {.result = result};
    for (uint32_t i = 0; i < pieces.count; i++)
        add_swept_side(work, motion, pieces.items[i], &faces);
    if (motion->angle < FULL_TURN) {
        transform to_end = end_of_sweep(motion);
        PUSH(work->scratch, faces.faces, *profile);
        PUSH(work->scratch, faces.faces, *profile);
        move_loose_face(work, &LAST(faces.faces), &to_end);
    }
    fault = construct_body(site, faces);
    return fault || !body_free_edge_count(result) ? fault : "its profile is not closed";
}

static vec3 farthest_from_line(const vec3 *points, uint32_t count, vec3 start, vec3 along)
{
    vec3 best = v3(0, 0, 0);
    for (uint32_t i = 0; i < count; i++) {
        vec3 offset = v3_sub(points[i], start);
        offset = v3_add_scaled(offset, along, -v3_dot(offset, along));
        best = v3_dot(offset, offset) > v3_dot(best, best) ? offset : best;
    }
    return best;
}

const char *flat_face(job *work, const curve_span *outline, uint32_t count, loose_face *result)
{
    ARRAY(vec3) points = {0};
    curve_span_array pieces = {0};
    loose_loop ring = {0};
    for (uint32_t i = 0; i < count; i++)
        add_smooth_pieces(work, outline[i], CREASE_ANGLE, &pieces);
    for (uint32_t i = 0; i < pieces.count; i++) {
        PUSH(work->scratch, ring.in_space, (loose_edge){pieces.items[i], 0});
        for (int k = 0; k <= PLANE_SAMPLES; k++)
            PUSH(work->scratch, points, span_point(pieces.items[i], (double)k / PLANE_SAMPLES));
    }
    *result = (loose_face){0};
    PUSH(work->scratch, result->loops, ring);
    vec3 start = points.count ? points.items[0] : v3(0, 0, 0);
    vec3 along = farthest_from_line(points.items, points.count, start, v3(0, 0, 0));
    vec3 across = farthest_from_line(points.items, points.count, start, v3_unit(along));
    if (!(v3_length(across) > ROUNDING_FRACTION * v3_length(along)) || !v3_is_finite(v3_cross(along, across)))
        return "its profile encloses no area";
    transform frame = transform_frame(start, v3_cross(along, across), along);
    for (uint32_t i = 0; i < points.count; i++)
        if (fabs(v3_dot(v3_sub(points.items[i], start), frame.z)) >
            NEARLY_COINCIDENT_FRACTION * v3_length(along))
            return "its profile does not lie in one plane";
    result->surface = surface_plane(work->keep, &frame);
    return NULL;
}
