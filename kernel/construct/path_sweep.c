/* Each piece of the profile sweeps one face along each leg. A point of the profile runs on a rail, and at a
 * corner its two rails are extended until they meet: on the plane of the mitre if both legs are straight.
 * Where they pass each other, as they can if the path leaves its plane there, each takes half the gap. */
#include "kernel/construct/path_sweep.h"

#include "kernel/construct/path_frames.h"
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/geometry/to_nurbs.h"

/* Of the profile's size: the widest gap between two rails that is closed by bending them. */
#define WIDEST_MITRE_GAP 0.1
/* The sine of the least angle between a face and its way. */
#define GRAZING_SINE 1e-3

enum { MITRE_STEPS = 24, PROBED_SECTIONS = 5 };

typedef struct sweeper {
    job *work;
    path_frames path;
    double size, tolerance;
    double widest_gap;
    vec3 widest_gap_point;
    loose_body faces;
} sweeper;

/* A point of the profile, the parameters between which it travels on a leg, and how its ends are bent. */
typedef struct rail {
    vec3 point;
    double range[2];
    vec3 bends[2];
} rail;

static const leg *neighbour(const sweeper *s, const leg *part, int end)
{
    uint32_t count = s->path.legs.count;
    return &s->path.legs.items[((uint32_t)(part - s->path.legs.items) + (end ? 1 : count - 1)) % count];
}

static vec3 carried(const sweeper *s, const leg *part, vec3 point, double t)
{
    transform motion = leg_motion(&s->path, part, t);
    return transform_point(&motion, point);
}

/* Sets the parameters at which the rails of two legs come nearest, and gives the step from the first. */
static vec3 meet_rails(const sweeper *s, const leg *const legs[2], vec3 point, double t[2])
{
    vec3 at[2], slopes[2];
    t[0] = legs[0]->to;
    t[1] = legs[1]->from;
    for (int step = 0; step < MITRE_STEPS; step++) {
        for (int i = 0; i < 2; i++) {
            double h = NEARLY_COINCIDENT_FRACTION * (legs[i]->to - legs[i]->from);
            at[i] = carried(s, legs[i], point, t[i]);
            slopes[i] = v3_scale(
                v3_sub(carried(s, legs[i], point, t[i] + h), carried(s, legs[i], point, t[i] - h)), 0.5 / h);
        }
        vec3 apart = v3_sub(at[1], at[0]), normal = v3_cross(slopes[0], slopes[1]);
        double moved = 0;
        for (int i = 0; i < 2; i++) {
            double change = v3_dot(v3_cross(apart, slopes[!i]), normal) / v3_dot(normal, normal);
            moved += fabs(change) * v3_length(slopes[i]);
            t[i] = clamp(t[i] + change, legs[i]->path->start, legs[i]->path->end);
        }
        if (moved <= s->tolerance / MITRE_STEPS)
            return apart;
    }
    return v3(INFINITY, 0, 0);
}

static rail find_rail(sweeper *s, const leg *part, vec3 point)
{
    rail way = {.point = point, .range = {part->from, part->to}};
    for (int end = 0; end < 2; end++) {
        if (part->turns[end] == 0)
            continue;
        const leg *legs[] = {end ? part : neighbour(s, part, 0), end ? neighbour(s, part, 1) : part};
        double t[2];
        vec3 apart = meet_rails(s, legs, point, t), corner = span_point(leg_span(part), end);
        if (!(v3_length(apart) <= WIDEST_MITRE_GAP * s->size))
            FAIL_AT(s->work, "self-intersection", corner, "the profile is too large for the path's corner");
        s->widest_gap_point = v3_length(apart) > s->widest_gap ? corner : s->widest_gap_point;
        s->widest_gap = greater(v3_length(apart), s->widest_gap);
        way.range[end] = t[!end];
        way.bends[end] = v3_scale(apart, end ? 0.5 : -0.5);
    }
    vec3 middle = span_point(leg_span(part), 0.5);
    if (!(way.range[1] - way.range[0] > COINCIDENT_FRACTION * (part->to - part->from)))
        FAIL_AT(s->work, "self-intersection", middle,
                "the profile is too large for the corners of the piece of path");
    return way;
}

static vec3 rail_point(const sweeper *s, const leg *part, const rail *way, double v)
{
    vec3 point = carried(s, part, way->point, lerp(way->range[0], way->range[1], v));
    return v3_add_scaled(v3_add_scaled(point, way->bends[0], pow(1 - v, 3)), way->bends[1], pow(v, 3));
}

/* One face in the making. */
typedef struct swept_side {
    sweeper *sweep;
    const leg *part;
    const curve *piece;
    ARRAY(rail) rails;
} swept_side;

static void points_across(const void *data, double u, vec3 *row)
{
    const swept_side *side = data;
    rail way = find_rail(side->sweep, side->part, curve_point(side->piece, u));
    for (int i = 0; i < PROBED_SECTIONS; i++)
        row[i] = rail_point(side->sweep, side->part, &way, i / (PROBED_SECTIONS - 1.0));
}

static void points_along(const void *data, double v, vec3 *row)
{
    const swept_side *side = data;
    const leg *part = side->part;
    bool is_rigid = part->turns[0] + part->turns[1] == 0;
    transform motion = leg_motion(&side->sweep->path, part, lerp(part->from, part->to, v));
    for (uint32_t i = 0; i < side->rails.count; i++)
        row[i] = is_rigid ? transform_point(&motion, side->rails.items[i].point)
                          : rail_point(side->sweep, part, &side->rails.items[i], v);
}

static spline_strip fit_rails(swept_side *side)
{
    const leg *part = side->part;
    job *work = side->sweep->work;
    real_array sites = curve_sites(work->scratch, part->path, part->from, part->to);
    for (uint32_t i = 0; i < sites.count; i++)
        sites.items[i] = (sites.items[i] - part->from) / (part->to - part->from);
    return fit_rows(work, &(row_fit){points_along, side, side->rails.count, side->sweep->tolerance}, &sites);
}

static nurbs_curve piece_spline(const sweeper *s, const curve *piece)
{
    return curve_to_nurbs(s->work->scratch, piece, piece->start, piece->end, s->tolerance, &(double){0});
}

/* A rigid motion takes control points to control points, so the surface is exact across. */
static nurbs_surface rigid_skin(swept_side side)
{
    job *work = side.sweep->work;
    nurbs_curve across = piece_spline(side.sweep, side.piece);
    for (uint32_t i = 0; i < across.basis.count; i++)
        PUSH(work->scratch, side.rails, (rail){.point = unweighted(across.points[i])});
    return skin_of_rows(work->keep, fit_rails(&side), across);
}

static nurbs_surface mitred_skin(swept_side side)
{
    job *work = side.sweep->work;
    real_array sites = curve_sites(work->scratch, side.piece, side.piece->start, side.piece->end);
    fit_rows(work, &(row_fit){points_across, &side, PROBED_SECTIONS, side.sweep->tolerance}, &sites);
    for (uint32_t i = 0; i < sites.count; i++)
        PUSH(work->scratch, side.rails,
             find_rail(side.sweep, side.part, curve_point(side.piece, sites.items[i])));
    spline_strip along = fit_rails(&side);
    nurbs_surface half_done = {{{.count = sites.count}, along.basis}, along.points};
    spline_strip across = strip_at_sites(
        work->scratch, sites, surface_strip(work->scratch, &half_done, 0).points, along.basis.count);
    return nurbs_surface_copy(work->keep, strip_surface(work->scratch, across, 0, along.basis));
}

/* From the profile to the section at one end of a straight leg. */
static transform straight_section(const sweeper *s, const leg *part, int end)
{
    transform motion = leg_motion(&s->path, part, end ? part->to : part->from);
    if (part->turns[end] == 0)
        return motion;
    vec3 along = span_tangent(leg_span(part), 0), corner = span_point(leg_span(part), end);
    vec3 normal = v3_add(along, span_tangent(leg_span(neighbour(s, part, end)), 0));
    normal = v3_scale(normal, -1 / v3_dot(normal, along));
    motion.x = v3_add_scaled(motion.x, along, v3_dot(motion.x, normal));
    motion.y = v3_add_scaled(motion.y, along, v3_dot(motion.y, normal));
    motion.z = v3_add_scaled(motion.z, along, v3_dot(motion.z, normal));
    motion.origin = v3_add_scaled(motion.origin, along, v3_dot(v3_sub(motion.origin, corner), normal));
    return motion;
}

static void add_mitred_cylinder(sweeper *s, const curve *arc, const curve_span rims[2])
{
    arena *keep = s->work->keep;
    transform frame = transform_frame(arc->conic.origin, v3_cross(arc->conic.x, arc->conic.y),
                                      v3_sub(curve_point(arc, arc->start), arc->conic.origin));
    const curve_span sides[] = {
        rims[0], curve_whole(curve_line(keep, span_point(rims[0], 1), span_point(rims[1], 1))),
        span_reversed(rims[1]),
        curve_whole(curve_line(keep, span_point(rims[1], 0), span_point(rims[0], 0)))};
    loose_face result = {.surface = surface_cylinder(keep, &frame, v3_length(arc->conic.x))};
    PUSH(s->work->scratch, result.loops, (loose_loop){.is_outer = true});
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        PUSH(s->work->scratch, result.loops.items->in_space, (loose_edge){sides[i], 0});
    PUSH(s->work->scratch, s->faces.faces, result);
}

static void add_straight_side(sweeper *s, const leg *part, const curve *piece)
{
    job *work = s->work;
    const transform ends[] = {straight_section(s, part, 0), straight_section(s, part, 1)};
    transform motion = leg_motion(&s->path, part, part->from);
    const curve *placed = curve_transformed(work->keep, piece, &motion);
    if (curve_is_circle(placed) && v3_length(v3_cross(v3_unit(v3_cross(placed->conic.x, placed->conic.y)),
                                                      span_tangent(leg_span(part), 0))) <= SKIN_FRACTION) {
        add_mitred_cylinder(s, placed,
                            (curve_span[]){span_moved(work->keep, curve_whole(piece), &ends[0]),
                                           span_moved(work->keep, curve_whole(piece), &ends[1])});
        return;
    }
    nurbs_curve across = piece_spline(s, piece);
    uint32_t count = across.basis.count;
    weighted_point *points = NEW_ARRAY(work->scratch, weighted_point, 2 * (size_t)count);
    for (uint32_t i = 0; i < 2 * count; i++)
        points[i] = weighted(transform_point(&ends[i / count], unweighted(across.points[i % count])), 1);
    add_skin_face(
        work,
        skin_of_rows(work->keep, (spline_strip){bezier_basis(work->scratch, 1, 0, 1), points, count}, across),
        s->tolerance, &s->faces);
}

static void add_leg_side(sweeper *s, const leg *part, curve_span given)
{
    job *work = s->work;
    const curve *path = part->path, *piece = curve_of_span(work->keep, given);
    bool has_corners = part->turns[0] + part->turns[1] > 0, is_straight = path->kind == CURVE_LINE;
    for (int end = 0; end < 2; end++)
        is_straight &= part->turns[end] == 0 || neighbour(s, part, end)->path->kind == CURVE_LINE;
    if (!has_corners && !leg_twists(part) && (is_straight || curve_is_circle(path))) {
        transform start = leg_motion(&s->path, part, part->from);
        sweep motion = {v3_sub(curve_point(path, part->to), curve_point(path, part->from)),
                        path->conic.origin, 0};
        if (!is_straight)
            motion =
                (sweep){v3_unit(v3_cross(path->conic.x, path->conic.y)), path->conic.origin,
                        s->path.is_closed && s->path.legs.count == 1 ? FULL_TURN : part->to - part->from};
        add_swept_side(work, &motion, span_moved(work->keep, curve_whole(piece), &start), &s->faces);
    } else if (is_straight && !leg_twists(part)) {
        add_straight_side(s, part, piece);
    } else {
        swept_side side = {.sweep = s, .part = part, .piece = piece};
        add_skin_face(work, has_corners ? mitred_skin(side) : rigid_skin(side), s->tolerance, &s->faces);
    }
}

/* Every point must move forward: along the path, and for a flat face through the face. */
static void require_room(sweeper *s, const leg *part, const profile *shape)
{
    bool is_flat_face = shape->cap.surface && surface_is_plane(shape->cap.surface);
    for (uint32_t i = 0; part->turns[0] + part->turns[1] > 0 && i < shape->samples.count; i++)
        find_rail(s, part, shape->samples.items[i].point);
    for (uint32_t n = 0; n < part->nodes.count; n++) {
        double t = clamp(part->nodes.items[n], part->from, part->to);
        transform motion = leg_motion(&s->path, part, t);
        vec3 centre = curve_point(part->path, t), curvature = curve_curvature(leg_span(part), t);
        vec3 tangent = span_tangent(leg_span(part), (t - part->from) / (part->to - part->from));
        vec3 normal = is_flat_face ? v3_unit(v3_cross(transform_vector(&motion, shape->cap.surface->frame.x),
                                                      transform_vector(&motion, shape->cap.surface->frame.y)))
                                   : tangent;
        if (fabs(v3_dot(normal, tangent)) < GRAZING_SINE)
            FAIL_AT(s->work, "bad-shape", centre, "the path runs within the plane of the profile");
        for (uint32_t i = 0; i < shape->samples.count; i++) {
            vec3 arm = v3_sub(transform_point(&motion, shape->samples.items[i].point), centre);
            vec3 velocity = v3_add(tangent, v3_cross(v3_cross(tangent, curvature), arm));
            if (v3_dot(velocity, normal) / v3_dot(tangent, normal) < -COINCIDENT_FRACTION)
                FAIL_AT(s->work, "self-intersection", centre,
                        "the profile is too large for the path, which bends to a radius of %.4g mm",
                        1 / v3_length(curvature));
        }
    }
}

static void move_profile(job *work, profile *shape, const transform *map)
{
    for (uint32_t i = 0; i < shape->chains.count; i++)
        shape->chains.items[i] = chain_moved(work, &shape->chains.items[i], map);
    for (uint32_t i = 0; i < shape->samples.count; i++)
        shape->samples.items[i].point = transform_point(map, shape->samples.items[i].point);
    if (shape->cap.surface)
        move_loose_face(work, &shape->cap, map);
}

static void sweep_profile(sweeper *s, const profile *shape, ik_model *result)
{
    job *work = s->work;
    s->size = box3_diagonal(samples_box(shape->samples));
    s->tolerance = SKIN_FRACTION * s->size;
    s->faces = (loose_body){0};
    for (const leg *part = s->path.legs.items; part < s->path.legs.items + s->path.legs.count; part++) {
        job_poll(work);
        require_room(s, part, shape);
        for (const chain *links = shape->chains.items; links < shape->chains.items + shape->chains.count;
             links++)
            for (uint32_t i = 0; i < links->pieces.count; i++)
                add_leg_side(s, part, links->pieces.items[i]);
    }
    if (shape->cap.surface && !s->path.is_closed) {
        transform to_end = leg_motion(&s->path, &LAST(s->path.legs), LAST(s->path.legs).to);
        PUSH(work->scratch, s->faces.faces, shape->cap);
        PUSH(work->scratch, s->faces.faces, shape->cap);
        move_loose_face(work, &LAST(s->faces.faces), &to_end);
    }
    add_sound_faces(work, result, s->faces, shape->chains.items->attributes, shape->cap.surface, s->size,
                    "sweep");
}

void sweep_along_path(job *work, profile_array profiles, chain path, bool aligns, ik_model *result)
{
    chain_cut_kinks(work, &path, SLIGHT_KINK);
    chain_merge_pieces(work, &path,
                       COINCIDENT_FRACTION * box3_diagonal(samples_box(sample_chain(work->scratch, &path))));
    path_anchor anchor = anchor_profiles(work, profiles, &path, aligns);
    sweeper s = {.work = work, .path = path_frames_make(work, &path, anchor.reach)};
    const leg *part = &s.path.legs.items[anchor.piece];
    transform there = leg_motion(&s.path, part, lerp(part->from, part->to, anchor.fraction));
    transform back = transform_inverse(&there), to_start = transform_compose(&back, &anchor.placement);
    for (profile *shape = profiles.items; shape < profiles.items + profiles.count; shape++) {
        move_profile(work, shape, &to_start);
        sweep_profile(&s, shape, result);
    }
    if (s.widest_gap > NEARLY_COINCIDENT_FRACTION * s.size)
        job_report(work, IK_SEVERITY_WARNING, "mitre-bent", NOWHERE,
                   "the path curves out of the plane of its corner at (%.6g, %.6g, %.6g); bent the sides by "
                   "%.3g mm to make them meet",
                   s.widest_gap_point.x, s.widest_gap_point.y, s.widest_gap_point.z, s.widest_gap / 2);
}
