#include "kernel/edit/remove/carrier.h"

#include "kernel/edit/remove/outward.h"
#include "kernel/geometry/copy.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/point_inversion.h"

/* A face may move to a simpler surface by this fraction of the body's size, and by the second of its own. */
#define CARRIER_BODY_FRACTION 2e-6
#define CARRIER_FACE_FRACTION 2e-4
/* The normals of one surface agree to within this cosine. */
#define AGREEING_COSINE 0.999

enum { CARRIER_LINES = 6, MOST_CHECKED_LINES = 200, MOST_JOINT_STEPS = 24 };

/* The middles of `count` equal stretches of the box. */
static vec2 grid_place(box2 box, const uint32_t counts[2], uint32_t index)
{
    uint32_t column = index % counts[0], row = index / counts[0];
    return v2(lerp(box.low.u, box.high.u, (column + 0.5) / counts[0]),
              lerp(box.low.v, box.high.v, (row + 0.5) / counts[1]));
}

static void sample_face(arena *keep, const face *shape, box2 box, carrier *result)
{
    const uint32_t counts[] = {CARRIER_LINES, CARRIER_LINES}, count = counts[0] * counts[1];
    vec3 *points = NEW_ARRAY(keep, vec3, count), *normals = NEW_ARRAY(keep, vec3, count);
    vec2 *places = NEW_ARRAY(keep, vec2, count);
    for (uint32_t i = 0; i < count; i++) {
        places[i] = grid_place(box, counts, i);
        points[i] = surface_point_and_normal(shape->surface, places[i], &normals[i]);
        normals[i] = v3_scale(normals[i], result->outward);
    }
    result->samples = (surface_samples){points, normals, count};
    result->places = places;
}

/* A few samples suggest a surface, but a bump may lie between them. */
static bool lies_on(arena *scratch, const surface *own, box2 box, const surface *simple, double tolerance)
{
    real_array lines[2] = {{0}, {0}};
    uint32_t steps[2];
    for (int axis = 0; axis < 2; axis++) {
        PUSH(scratch, lines[axis], box.low.at[axis]);
        surface_sample_parameters(scratch, own, axis, box.low.at[axis], box.high.at[axis], &lines[axis]);
        PUSH(scratch, lines[axis], box.high.at[axis]);
        steps[axis] = lines[axis].count / MOST_CHECKED_LINES + 1;
    }
    for (uint32_t i = 0; i < lines[0].count; i += steps[0]) {
        for (uint32_t k = 0; k < lines[1].count; k += steps[1]) {
            vec3 point = surface_point(own, v2(lines[0].items[i], lines[1].items[k]));
            if (!(surface_nearest_from(simple, point, surface_middle(simple)).distance <= tolerance))
                return false;
        }
    }
    return true;
}

static bool move_to_simple_surface(job *work, box2 box, double tolerance, carrier *result)
{
    const surface *simple = recognise_surface(work->scratch, result->samples, tolerance);
    if (!simple || !lies_on(work->scratch, result->surface, box, simple, 2 * tolerance))
        return false;
    analytic form = surface_analytic(simple, tolerance);
    if (form.kind == ANALYTIC_NONE)
        return false;
    bool is_opposed = false;
    samples_distance(work->scratch, result->samples, simple, &is_opposed);
    result->surface = surface_copy(work->keep, simple);
    result->form = form;
    result->outward = is_opposed ? -1 : 1;
    return true;
}

carrier carrier_of_face(job *work, const body *solid, uint32_t face_index, double body_size, double extension)
{
    const face *shape = &solid->faces.items[face_index];
    box2 box = face_parameter_box(solid, face_index);
    box = (box2){box2_clamp(shape->bounds, box.low), box2_clamp(shape->bounds, box.high)};
    carrier result = {.surface = shape->surface,
                      .outward = shape->reversed ? -1 : 1,
                      .size = box3_diagonal(face_rough_box(solid, face_index))};
    double tight = lesser(CARRIER_BODY_FRACTION * body_size, CARRIER_FACE_FRACTION * result.size), slack = 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        slack = greater(slack, solid->edges.items[solid->coedges.items[use].edge].tolerance);
    result.tolerance = 2 * greater(tight, lesser(slack, REACH_FRACTION * result.size));
    sample_face(work->keep, shape, box, &result);
    if (surface_is_elementary(shape->surface))
        result.form = surface_analytic(shape->surface, tight);
    else if (!move_to_simple_surface(work, box, tight, &result) && extension > 0)
        result.surface =
            surface_extended(work->keep, shape->surface, box, lesser(extension, 2 * result.size));
    return result;
}

analytic carrier_rough_form(arena *scratch, const carrier *face_carrier, double fraction)
{
    if (face_carrier->form.kind != ANALYTIC_NONE)
        return face_carrier->form;
    const surface *simple = recognise_surface(scratch, face_carrier->samples, fraction * face_carrier->size);
    if (!simple)
        return (analytic){0};
    analytic form = surface_analytic(simple, 0);
    /* A cone that is too slender to have an apex. */
    return form.kind != ANALYTIC_NONE
               ? form
               : (analytic){.kind = ANALYTIC_CYLINDER, simple->frame.origin, simple->frame.z};
}

vec2 carrier_seed(const carrier *face_carrier, vec3 point)
{
    if (surface_is_elementary(face_carrier->surface))
        return surface_middle(face_carrier->surface);
    const vec3 *points = face_carrier->samples.points;
    uint32_t best = 0;
    for (uint32_t i = 1; i < face_carrier->samples.count; i++)
        best = v3_distance2(points[i], point) < v3_distance2(points[best], point) ? i : best;
    return face_carrier->places[best];
}

probe carrier_probe(const carrier *face_carrier, vec3 point, vec2 seed)
{
    probe found = {.uv = surface_nearest_from(face_carrier->surface, point, seed).uv};
    vec3 offset = v3_sub(point, surface_point_and_normal(face_carrier->surface, found.uv, &found.normal));
    found.normal = v3_scale(found.normal, face_carrier->outward);
    found.height = v3_dot(offset, found.normal);
    found.miss = v3_length(v3_add_scaled(offset, found.normal, -found.height));
    return found;
}

static bool holds_samples(const carrier *holder, const carrier *other, double tolerance)
{
    for (uint32_t i = 0; i < other->samples.count; i++) {
        vec3 point = other->samples.points[i];
        probe found = carrier_probe(holder, point, carrier_seed(holder, point));
        if (!(hypot(found.height, found.miss) <= tolerance &&
              v3_dot(found.normal, other->samples.normals[i]) >= AGREEING_COSINE))
            return false;
    }
    return true;
}

bool carriers_agree(const carrier *a, const carrier *b)
{
    if (a == b)
        return true;
    if (a->form.kind != b->form.kind)
        return false;
    double tolerance = greater(a->tolerance, b->tolerance);
    if (a->form.kind == ANALYTIC_NONE)
        return holds_samples(a, b, tolerance) && holds_samples(b, a, tolerance);
    return a->size >= b->size ? holds_samples(a, b, tolerance) : holds_samples(b, a, tolerance);
}

joint_point joint_point_near(const carrier *const sides[2], vec3 point)
{
    return (joint_point){.point = point,
                         .uv = {carrier_seed(sides[0], point), carrier_seed(sides[1], point)}};
}

/* Newton's method. With normals a and b, the shortest step that cancels both heights splits into one along
 * a + b and one along a - b; the second is what tangent surfaces cannot give. */
bool settle_on_both(const carrier *const sides[2], joint_point *at, double tolerance)
{
    for (int i = 0; i < MOST_JOINT_STEPS; i++) {
        probe a = carrier_probe(sides[0], at->point, at->uv[0]),
              b = carrier_probe(sides[1], at->point, at->uv[1]);
        at->uv[0] = a.uv;
        at->uv[1] = b.uv;
        at->across = v3_cross(a.normal, b.normal);
        at->gap = greater(fabs(a.height), fabs(b.height));
        vec3 sum = v3_add(a.normal, b.normal), difference = v3_sub(a.normal, b.normal), step = v3(0, 0, 0);
        if (v3_length(sum) > SMOOTH_JOINT_SINE / 2)
            step = v3_scale(sum, -(a.height + b.height) / v3_dot(sum, sum));
        if (v3_length(difference) > SMOOTH_JOINT_SINE / 2)
            step = v3_add_scaled(step, difference, (b.height - a.height) / v3_dot(difference, difference));
        if (!v3_is_finite(step))
            return false;
        at->point = v3_add(at->point, step);
        if (v3_length(step) <= NEARLY_COINCIDENT_FRACTION * tolerance)
            return greater(a.miss, b.miss) <= tolerance && at->gap <= tolerance;
    }
    return false;
}
