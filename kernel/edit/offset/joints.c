/* Pairs the halves at each edge, samples them, and tells where their offsets part, meet or cross. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"

/* Radians. A pipe tapers down to the first. Above the second the normals are nearly opposite, and do not
 * tell a knife edge from a slit. */
#define LEAST_PIPE_ANGLE 0.004
#define CUSP_ANGLE (174 * DEGREE)
/* Between a sample that opens and one that closes, one is merged if it is flatter than this. */
#define WIDEST_MERGED_ANGLE (25 * DEGREE)
/* Faces of different distances that meet at less get a step between them, not a mitre. */
#define STEP_ANGLE (10 * DEGREE)
/* Of an edge's range: the step that gives a tangent, even where the curve stands still. */
#define TANGENT_STEP_FRACTION 1e-5
/* At a cusp, the faces are compared this fraction of the edge's length inside. */
#define CUSP_PROBE_FRACTION 0.02
/* Between the normals at neighbouring samples, which the mesh keeps far closer on any bend that it can see.
 */
#define CURL_COSINE 0.7

static vec2 seed_on_coedge(const offsetter *o, uint32_t use_index, uint32_t sample)
{
    const coedge *use = &o->body->coedges.items[use_index];
    const edge_points *points = &o->mesh.edges[use->edge];
    const edge_point *at = &points->items[sample];
    if (sample == 0 || sample + 1 == points->count)
        return trim_end(&use->trim, (sample > 0) != use->reversed)->uv;
    double t = at->t;
    if (o->body->edges.items[use->edge].coedge != use_index)
        t = curve_nearest_from(
            trim_span(&use->trim), at->point,
            trim_parameter_at_fraction(&use->trim, use->reversed ? 1 - at->fraction : at->fraction));
    return trim_at(&use->trim, o->body->faces.items[coedge_face(o->body, use_index)].surface, t).uv;
}

static vec2 foot_on_face(const offsetter *o, uint32_t face_index, vec3 point, vec2 seed)
{
    const face_support *support = &o->supports[face_index];
    if (!support->is_flat && is_at_pole(support->surface, support->box, seed))
        return seed;
    return sheet_foot(o, &(sheet){.base = support->unextended}, point, seed);
}

static void sample_half(offsetter *o, uint32_t index)
{
    const edge *line = &o->body->edges.items[o->body->coedges.items[index / 2].edge];
    const edge_points *points = &o->mesh.edges[o->body->coedges.items[index / 2].edge];
    uint32_t use = half_use(o, index);
    half *this_half = &o->halves[index];
    *this_half =
        (half){o->joints.count, NEW_ARRAY(o->work->scratch, rail_point, points->count), points->count, NONE};
    for (uint32_t i = 0; i < points->count; i++) {
        vec2 uv = foot_on_face(o, use / 2, curve_point(line->span.curve, points->items[i].t),
                               support_parameters(o, use / 2, seed_on_coedge(o, index / 2, i)));
        oriented_point at = use_point(o, use, uv);
        this_half->points[i] = (rail_point){at.point, at.normal, {NONE, uv}, {NONE, uv}};
    }
}

static vec3 edge_tangent(curve_span span, double t)
{
    double step = TANGENT_STEP_FRACTION * (span.to - span.from), low = lesser(span.from, span.to),
           high = greater(span.from, span.to);
    return v3_unit(v3_sub(curve_point(span.curve, clamp(t + step, low, high)),
                          curve_point(span.curve, clamp(t - step, low, high))));
}

static double signed_angle(const section *cut)
{
    return copysign(v3_angle(cut->sides[0].normal, cut->sides[1].normal),
                    v3_dot(v3_cross(cut->sides[0].normal, cut->sides[1].normal), cut->tangent));
}

/* Whether the first face lies behind the second, a little way in from the edge. */
static bool is_knife_edge(const offsetter *o, const joint *along, uint32_t sample)
{
    section cut = sample_section(o, along, sample);
    double length = trim_length(&o->body->coedges.items[along->halves[0] / 2].trim);
    oriented_point at = {
        v3_add_scaled(cut.sides[0].point, section_outward(&cut, 0), -CUSP_PROBE_FRACTION * length),
        v3(0, 0, 0)};
    vec3 before = at.point;
    for (int side = 0; side < 2; side++) {
        uint32_t use = half_use(o, along->halves[side]);
        before = at.point;
        at = use_point(
            o, use,
            foot_on_face(o, use / 2, at.point, o->halves[along->halves[side]].points[sample].rail.uv));
    }
    return v3_dot(v3_sub(before, at.point), at.normal) <=
           v3_dot(v3_sub(cut.sides[0].point, cut.sides[1].point), cut.sides[1].normal);
}

static void measure_joint(const offsetter *o, joint *along, uint32_t count)
{
    curve_span span = o->body->edges.items[along->edge].span;
    for (uint32_t i = 0; i < count; i++) {
        along->tangents[i] = edge_tangent(span, o->mesh.edges[along->edge].items[i].t);
        along->angles[i] = 0;
        section cut = sample_section(o, along, i);
        along->angles[i] = along->kind == JOINT_RIM ? PI : signed_angle(&cut);
        if (along->kind != JOINT_RIM && fabs(along->angles[i]) > CUSP_ANGLE)
            along->angles[i] = copysign(along->angles[i], is_knife_edge(o, along, i) ? 1 : -1);
    }
}

static void classify_joint(const offsetter *o, joint *along, uint32_t count)
{
    double distances[] = {half_distance(o, along->halves[0]), half_distance(o, along->halves[1])};
    double most = 0, flattest = INFINITY, shallow = o->limits.shallow;
    for (uint32_t i = 0; i < count; i++) {
        most = greater(most, along->angles[i]);
        flattest = lesser(flattest, fabs(along->angles[i]));
    }
    bool is_even = distances[0] == distances[1];
    if (along->kind != JOINT_RIM)
        along->kind = is_even ? (o->request->is_sharp ? JOINT_SHARP : JOINT_ROUND)
                              : (flattest < STEP_ANGLE ? JOINT_STEP : JOINT_SHARP);
    double least_opening = along->kind == JOINT_ROUND && most > shallow ? LEAST_PIPE_ANGLE : shallow;
    for (uint32_t i = 0; i < count; i++) {
        double angle = along->angles[i];
        along->openings[i] = angle > least_opening ? OPENS : angle < -shallow ? CLOSES : MERGED;
        if (along->kind == JOINT_STEP || along->kind == JOINT_RIM)
            along->openings[i] = CLOSES;
        else if (is_even && distances[0] == 0)
            along->openings[i] = MERGED;
    }
    for (uint32_t i = 1; i < count && is_even; i++)
        if (along->openings[i] != MERGED && along->openings[i - 1] != MERGED &&
            along->openings[i] != along->openings[i - 1] &&
            lesser(fabs(along->angles[i]), fabs(along->angles[i - 1])) < WIDEST_MERGED_ANGLE)
            along->openings[fabs(along->angles[i]) < fabs(along->angles[i - 1]) ? i : i - 1] = MERGED;
}

/* Turning right-handed about an edge leaves a half that runs with it, and meets one that runs against it. */
static void add_joint(offsetter *o, uint32_t first)
{
    arena *scratch = o->work->scratch;
    const coedge *use = &o->body->coedges.items[first / 2];
    uint32_t second = 2 * use->radial + !o->body->coedges.items[use->radial].reversed;
    uint32_t count = o->mesh.edges[use->edge].count;
    if (half_distance(o, second) < 0) {
        note_flaw(o, half_sheet(o, first), use->trim.samples[0].point,
                  "the faces round an edge disagree on what is solid");
        return;
    }
    sample_half(o, first);
    sample_half(o, second);
    joint along = {.edge = use->edge,
                   .halves = {first, second},
                   .kind = second / 2 == first / 2 ? JOINT_RIM : JOINT_ROUND,
                   .angles = NEW_ARRAY(scratch, double, count),
                   .openings = NEW_ARRAY(scratch, opening, count),
                   .tangents = NEW_ARRAY(scratch, vec3, count)};
    measure_joint(o, &along, count);
    classify_joint(o, &along, count);
    PUSH(scratch, o->joints, along);
}

void make_joints(offsetter *o)
{
    uint32_t count = 2 * o->body->coedges.count;
    o->halves = NEW_ARRAY(o->work->scratch, half, count);
    for (uint32_t i = 0; i < count; i++)
        o->halves[i] = (half){.joint = NONE, .wall = NONE};
    for (uint32_t i = 0; i < count; i++)
        if (half_distance(o, i) >= 0 && !half_is_reversed(o, i) &&
            !o->body->coedges.items[i / 2].trim.is_degenerate)
            add_joint(o, i);
}

section sample_section(const offsetter *o, const joint *along, uint32_t sample)
{
    section cut = {.tangent = along->tangents[sample], .angle = along->angles[sample]};
    for (int side = 0; side < 2; side++) {
        const rail_point *at = &o->halves[along->halves[side]].points[sample];
        cut.sides[side] = (oriented_point){at->foot, at->normal};
    }
    return cut;
}

/* A face may curl up within the gaps of the body. The foot of the edge would jump over the curl, so there the
 * face's own parameters lead from one sample to the next. */
static oriented_point point_between_samples(const offsetter *o, uint32_t use, const rail_point samples[2],
                                            double fraction, vec3 on_edge)
{
    vec2 uv = v2_lerp(samples[0].rail.uv, samples[1].rail.uv, fraction);
    if (v3_dot(samples[0].normal, samples[1].normal) < CURL_COSINE) {
        oriented_point at = use_point(o, use, uv);
        if (v3_distance(at.point, on_edge) <= 2 * o->gap)
            return at;
    }
    return use_point(o, use, foot_on_face(o, use / 2, on_edge, uv));
}

section joint_section(const offsetter *o, const joint *along, double t)
{
    const edge_points *points = &o->mesh.edges[along->edge];
    curve_span span = o->body->edges.items[along->edge].span;
    uint32_t low = 0;
    for (uint32_t length = points->count - 1; length > 1; length -= length / 2)
        low += (t - points->items[low + length / 2].t) * (span.to - span.from) >= 0 ? length / 2 : 0;
    double fraction = (t - points->items[low].t) / (points->items[low + 1].t - points->items[low].t);
    if (!(fraction > 0 && fraction < 1))
        return sample_section(o, along, low + (fraction > 0));
    section cut = {.tangent = edge_tangent(span, t)};
    vec3 point = curve_point(span.curve, t);
    for (int side = 0; side < 2; side++) {
        const rail_point *at = o->halves[along->halves[side]].points + low;
        uint32_t use = half_use(o, along->halves[side]);
        cut.sides[side] = point_between_samples(o, use, at, fraction, point);
    }
    cut.angle = signed_angle(&cut);
    if (fabs(cut.angle) > CUSP_ANGLE)
        cut.angle = copysign(cut.angle, along->angles[low]);
    return cut;
}

vec3 section_outward(const section *cut, int side)
{
    return v3_scale(v3_unit(v3_cross(cut->tangent, cut->sides[side].normal)), side ? -1 : 1);
}

vec3 section_direction(const section *cut, double fraction)
{
    vec3 first = cut->sides[0].normal, second = cut->sides[1].normal;
    vec3 towards = v3_unit(v3_add_scaled(second, first, -v3_dot(first, second)));
    double angle = fabs(cut->angle) * fraction;
    if (fabs(cut->angle) > CUSP_ANGLE)
        towards = v3_scale(section_outward(cut, 0), cut->angle < 0 ? -1 : 1);
    return v3_add_scaled(v3_scale(first, cos(angle)), towards, sin(angle));
}

double mitre_reach(const offsetter *o, const joint *along, uint32_t sample, int side)
{
    double angle = along->angles[sample];
    return (half_distance(o, along->halves[!side]) - half_distance(o, along->halves[side]) * cos(angle)) /
           sin(angle);
}

static const joint *track_joint(const offsetter *o, uint32_t track)
{
    uint32_t rails = 2 * o->body->coedges.count;
    return &o->joints.items[track < rails ? o->halves[track].joint : track - rails];
}

double track_range(const offsetter *o, uint32_t track)
{
    curve_span span = o->body->edges.items[track_joint(o, track)->edge].span;
    return fabs(span.to - span.from);
}

static vec3 point_on_track(const offsetter *o, uint32_t track, double t)
{
    const joint *along = track_joint(o, track);
    section cut = joint_section(o, along, t);
    if (track != merged_track(o, along)) {
        oriented_point at = cut.sides[along->halves[1] == track];
        return v3_add_scaled(at.point, at.normal, half_distance(o, track));
    }
    vec3 middle = v3_lerp(cut.sides[0].point, cut.sides[1].point, 0.5);
    double distance = half_distance(o, along->halves[0]);
    return distance == 0 ? middle
                         : v3_add_scaled(middle, section_direction(&cut, 0.5), distance / cos(cut.angle / 2));
}

vec3 track_point(const offsetter *o, uint32_t track, double t)
{
    curve_span span = o->body->edges.items[track_joint(o, track)->edge].span;
    double held = clamp(t, lesser(span.from, span.to), greater(span.from, span.to));
    vec3 point = point_on_track(o, track, held);
    if (held == t)
        return point;
    double back = copysign(REACH_FRACTION * (span.to - span.from), t - held);
    return v3_lerp(point, point_on_track(o, track, held - back), (held - t) / back);
}
