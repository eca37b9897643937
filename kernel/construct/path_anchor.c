/* A flat profile belongs where the path passes through its plane, if that is near it; any other, to the
 * nearest point of the path. */
#include "kernel/construct/path_sweep.h"

#include "kernel/construct/plane_chains.h"
#include "kernel/query/measure/mass_properties.h"

enum { PIERCING_BISECTIONS = 52 };

typedef struct anchor_search {
    const chain *path;
    vec3 centre, normal; /* zero unless the profiles are flat */
    double size, least;
    path_anchor best;
} anchor_search;

static double height_over_profile(const anchor_search *s, vec3 point)
{
    return v3_dot(v3_sub(point, s->centre), s->normal);
}

static void consider(anchor_search *s, uint32_t index, double t)
{
    curve_span piece = s->path->pieces.items[index];
    double fraction = clamp((t - piece.from) / (piece.to - piece.from), 0, 1);
    vec3 point = span_point(piece, fraction);
    double distance = v3_distance(point, s->centre);
    bool is_in_plane = fabs(height_over_profile(s, point)) <= COINCIDENT_FRACTION * s->size;
    /* At a corner, the piece that is more nearly square to the profile wins. */
    double cost = (is_in_plane ? distance : 2 * distance + s->size) +
                  REACH_FRACTION * s->size * (1 - fabs(v3_dot(span_tangent(piece, fraction), s->normal)));
    if (cost < s->least) {
        s->least = cost;
        s->best.piece = index;
        s->best.fraction = fraction;
    }
}

static void search_path(arena *scratch, anchor_search *s)
{
    chain_samples samples = sample_chain(scratch, s->path);
    for (const chain_sample *at = samples.items; at < samples.items + samples.count; at++) {
        curve_span piece = s->path->pieces.items[at->piece];
        consider(s, at->piece, at->t);
        if (at == samples.items || at[-1].piece != at->piece) {
            consider(s, at->piece, curve_nearest(scratch, piece, s->centre));
            continue;
        }
        double ends[] = {at[-1].t, at->t}, height = height_over_profile(s, at->point);
        if (height * height_over_profile(s, at[-1].point) >= 0)
            continue;
        for (int i = 0; i < PIERCING_BISECTIONS; i++) {
            double middle = (ends[0] + ends[1]) / 2;
            ends[height * height_over_profile(s, curve_point(piece.curve, middle)) > 0] = middle;
        }
        consider(s, at->piece, ends[0]);
    }
}

/* The middle of the box round the profiles, in the frame of their plane. */
static vec3 middle_in_plane(job *work, profile_array profiles, const transform *frame)
{
    transform undo = transform_inverse(frame);
    box3 box = box3_empty();
    for (const profile *shape = profiles.items; shape < profiles.items + profiles.count; shape++)
        for (const chain *links = shape->chains.items; links < shape->chains.items + shape->chains.count;
             links++)
            for (uint32_t i = 0; i < links->pieces.count; i++)
                box = box_with_curve(work->scratch, box, links->pieces.items[i], &undo);
    return transform_point(frame, v3_lerp(box.low, box.high, 0.5));
}

path_anchor anchor_profiles(job *work, profile_array profiles, const chain *path, bool aligns)
{
    chain_samples all = {0};
    for (const profile *shape = profiles.items; shape < profiles.items + profiles.count; shape++)
        for (uint32_t i = 0; i < shape->samples.count; i++)
            PUSH(work->scratch, all, shape->samples.items[i]);
    transform frame;
    flatness kind = fit_plane(all, &frame);
    if (kind == IS_FLAT)
        frame =
            transform_frame(frame.origin, frame.z, fabs(frame.z.x) > M_SQRT1_2 ? v3(0, 1, 0) : v3(1, 0, 0));
    anchor_search s = {path,
                       middle_in_plane(work, profiles, &frame),
                       kind == IS_FLAT ? frame.z : v3(0, 0, 0),
                       box3_diagonal(samples_box(all)),
                       INFINITY,
                       {.placement = transform_identity()}};
    if (!aligns)
        search_path(work->scratch, &s);
    curve_span piece = path->pieces.items[s.best.piece];
    vec3 point = span_point(piece, s.best.fraction), tangent = span_tangent(piece, s.best.fraction);
    if (aligns && kind == IS_WARPED)
        FAIL_AT(work, "not-flat", frame.origin,
                "only a flat profile can be aligned, and this leaves its plane");
    if (aligns) {
        vec3 normal = kind == IS_FLAT ? frame.z : v3_add_scaled(tangent, frame.x, -v3_dot(tangent, frame.x));
        normal = v3_length(normal) > 0 ? v3_unit(normal) : frame.z;
        double lean = fabs(v3_dot(normal, tangent)) > COINCIDENT_FRACTION ? v3_dot(normal, tangent)
                                                                          : v3_dot(normal, SKEW_DIRECTION);
        s.best.placement = turn_between(s.centre, v3_scale(normal, copysign(1, lean)), tangent);
        s.best.placement.origin = v3_add(s.best.placement.origin, v3_sub(point, s.centre));
    }
    for (uint32_t i = 0; i < all.count; i++) {
        vec3 arm = v3_sub(transform_point(&s.best.placement, all.items[i].point), point);
        s.best.reach.across = greater(v3_length(v3_cross(arm, tangent)), s.best.reach.across);
        s.best.reach.along = greater(fabs(v3_dot(arm, tangent)), s.best.reach.along);
    }
    /* The profile may bulge between its samples. */
    s.best.reach.across *= 1.1;
    return s.best;
}
