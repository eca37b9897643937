/* The surface that fills a corner: a plane, a sphere, or else the smoothest bicubic spline that has the
 * points and the normals of the border. The spline's (u,v) are a picture of the border, taken from the
 * direction or the ball that sees every part of it most squarely. Where none does, the border is unrolled. */
#include <string.h>

#include "kernel/edit/blend/corner.h"
#include "kernel/math/linear.h"

/* The cosine below which a view is too slanted to use. */
#define LEAST_FACING 0.08
/* The cosine from which a view is surely better than unrolling. */
#define GOOD_FACING 0.4
/* Radians. Two steps that are this near to opposite form a cusp. */
#define HAIRPIN_ANGLE 0.3

enum { VIEW_STEPS = 200 };

/* Parallel along z; or with a radius, stereographic of the directions from the origin. */
typedef struct view {
    transform frame;
    double radius, facing;
} view;

static vec2 picture_of(const view *eye, vec3 point)
{
    vec3 out = v3_sub(point, eye->frame.origin);
    double scale = eye->radius > 0 ? 2 * eye->radius / (v3_length(out) + v3_dot(out, eye->frame.z)) : 1;
    return v2(scale * v3_dot(out, eye->frame.x), scale * v3_dot(out, eye->frame.y));
}

/* The long way of the border lies along x. */
static transform frame_along_border(const patch_request *request, vec3 origin, vec3 axis)
{
    transform spread = {0};
    vec3 mean = v3(0, 0, 0);
    axis = v3_unit(axis);
    for (uint32_t i = 0; i < request->border.count; i++)
        mean = v3_add_scaled(mean, request->border.items[i].point, 1.0 / request->border.count);
    double whole = 0;
    for (uint32_t i = 0; i < request->border.count; i++) {
        vec3 out = v3_sub(request->border.items[i].point, mean);
        out = v3_add_scaled(out, axis, -v3_dot(out, axis));
        add_outer_product(&spread, out, out, 1);
        whole += v3_dot(out, out);
    }
    add_outer_product(&spread, axis, axis, 2 * whole);
    return transform_frame(origin, axis, v3_cross(least_eigenvector(spread), axis));
}

static double least_facing(const patch_request *request, vec3 axis, vec3 *worst)
{
    double least = v3_dot(*worst = v3_unit(request->outward), axis);
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++) {
        if (at->is_tangent && v3_dot(at->normal, axis) < least) {
            least = v3_dot(at->normal, axis);
            *worst = at->normal;
        }
    }
    return least;
}

/* Leans towards the worst normal by less and less (Badoiu and Clarkson). */
static view parallel_view(const patch_request *request)
{
    vec3 axis = v3_unit(request->outward), worst;
    for (int step = 2; step < VIEW_STEPS; step++) {
        least_facing(request, axis, &worst);
        axis = v3_unit(v3_lerp(axis, worst, 1.0 / step));
    }
    return (view){frame_along_border(request, request->border.items->point, axis), 0,
                  least_facing(request, axis, &worst)};
}

static view central_view(const patch_request *request)
{
    vec3 sum = v3(0, 0, 0);
    double facing = request->radius > 0;
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++) {
        vec3 ray = v3_unit(v3_sub(at->point, request->centre));
        facing = lesser(facing, fabs(v3_dot(ray, at->normal)));
        sum = v3_add(sum, ray);
    }
    return (view){frame_along_border(request, request->centre,
                                     v3_scale(request->outward, v3_dot(sum, request->outward))),
                  request->radius, facing};
}

static corner_patch flat_patch(const blender *b, const patch_request *request, double tolerance)
{
    view eye = {frame_along_border(request, request->border.items->point, request->outward), 0, 1};
    corner_patch patch = {.bounds = box2_empty(), .outward = request->outward};
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++) {
        patch.error = greater(patch.error, fabs(v3_dot(v3_sub(at->point, eye.frame.origin), eye.frame.z)));
        patch.bounds = box2_with(patch.bounds, picture_of(&eye, at->point));
        if (!(patch.error <= tolerance) || (at->is_tangent && v3_angle(at->normal, eye.frame.z) > RAIL_ANGLE))
            return patch;
    }
    patch.surface = surface_plane(b->work->keep, &eye.frame);
    return patch;
}

/* Its seam is behind the patch, and its poles lie off the patch's narrow way. */
static corner_patch round_patch(const blender *b, const patch_request *request, const view *eye,
                                double tolerance)
{
    corner_patch patch = {
        .bounds = {v2(0, -PI / 2), v2(FULL_TURN, PI / 2)}, .middle = v2(PI, 0), .outward = request->outward};
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++)
        patch.error = greater(patch.error, fabs(v3_distance(at->point, request->centre) - request->radius));
    transform frame = transform_frame(request->centre, eye->frame.y, v3_scale(eye->frame.z, -1));
    if (patch.error <= tolerance && eye->facing > cos(RAIL_ANGLE))
        patch.surface = surface_sphere(b->work->keep, &frame, request->radius);
    return patch;
}

/* The ways in the tangent plane along which u and v grow by 1. */
static void picture_axes(const view *eye, const border_sample *at, double step, vec3 by[2])
{
    vec3 first = v3_perpendicular(at->normal), second = v3_cross(at->normal, first);
    vec2 here = picture_of(eye, at->point),
         a = v2_sub(picture_of(eye, v3_add_scaled(at->point, first, step)), here),
         c = v2_sub(picture_of(eye, v3_add_scaled(at->point, second, step)), here);
    double scale = step / v2_cross(a, c);
    by[0] = v3_add_scaled(v3_scale(first, c.v * scale), second, -a.v * scale);
    by[1] = v3_add_scaled(v3_scale(first, -c.u * scale), second, a.u * scale);
}

static flat_sample *pictured_border(arena *memory, const blender *b, const patch_request *request,
                                    const view *eye)
{
    flat_sample *flat = NEW_ARRAY(memory, flat_sample, request->border.count);
    for (uint32_t i = 0; i < request->border.count; i++) {
        flat[i].uv = picture_of(eye, request->border.items[i].point);
        picture_axes(eye, &request->border.items[i], COINCIDENT_FRACTION * b->size, flat[i].by);
    }
    return flat;
}

/* Each step keeps its length and its turn about the normal. What the border then lacks of closing, in angle
 * and in place, is spread along it. */
static flat_sample *unrolled_border(arena *memory, const blender *b, const patch_request *request)
{
    uint32_t count = request->border.count;
    const border_sample *all = request->border.items;
    flat_sample *flat = NEW_ZEROED(memory, flat_sample, count);
    double *headings = NEW_ZEROED(memory, double, (size_t)count + 1),
           *ways = NEW_ZEROED(memory, double, (size_t)count + 1);
    vec3 *steps = NEW_ARRAY(memory, vec3, count), last = v3(0, 0, 0);
    for (uint32_t i = 0; i < 2 * count; i++) {
        uint32_t at = i % count;
        vec3 step = v3_sub(all[(at + 1) % count].point, all[at].point), normal = all[at].normal;
        ways[at + 1] = ways[at] + v3_length(step);
        steps[at] = v3_length(step) > b->near + request->gap ? v3_unit(step) : last;
        double turn = atan2(v3_dot(v3_cross(last, steps[at]), normal),
                            v3_dot(last, steps[at]) - v3_dot(last, normal) * v3_dot(steps[at], normal));
        /* A cusp may seem to turn either way, and a patch has none that points inward. */
        headings[at + 1] = headings[at] + (turn < -PI + HAIRPIN_ANGLE ? turn + FULL_TURN : turn);
        last = steps[at];
    }
    vec2 end = v2(0, 0);
    for (uint32_t i = 0; i < count; i++) {
        double heading = headings[i + 1] + (FULL_TURN - headings[count]) * ways[i] / ways[count];
        vec3 across = v3_unit(v3_cross(all[i].normal, steps[i])), along = v3_cross(across, all[i].normal);
        flat[i] = (flat_sample){end,
                                {v3_add_scaled(v3_scale(along, cos(heading)), across, -sin(heading)),
                                 v3_add_scaled(v3_scale(along, sin(heading)), across, cos(heading))}};
        end = v2_add(end, v2((ways[i + 1] - ways[i]) * cos(heading), (ways[i + 1] - ways[i]) * sin(heading)));
    }
    for (uint32_t i = 0; i < count; i++)
        flat[i].uv = v2_sub(flat[i].uv, v2_lerp(v2(0, 0), end, ways[i] / ways[count]));
    return flat;
}

static corner_patch make_corner_patch(blender *b, const patch_request *request)
{
    if (!(v3_length(request->outward) > 0))
        return (corner_patch){0};
    double tolerance = b->near + request->gap;
    view central = central_view(request);
    corner_patch patch = request->radius > 0 && b->shape->section == IK_SECTION_CIRCLE
                             ? round_patch(b, request, &central, tolerance)
                             : (corner_patch){0};
    if (!patch.surface)
        patch = flat_patch(b, request, tolerance);
    if (patch.surface)
        return patch;
    view parallel = parallel_view(request);
    const view *eye = central.facing > parallel.facing ? &central : &parallel;
    arena *scratch = b->work->scratch;
    if (eye->facing > LEAST_FACING)
        patch = fit_corner_patch(b, request, pictured_border(scratch, b, request, eye));
    if (b->shape->rule == BY_DISTANCE || (patch.surface && eye->facing > GOOD_FACING))
        return patch;
    corner_patch unrolled = fit_corner_patch(b, request, unrolled_border(scratch, b, request));
    patch.wants_more_cells |= unrolled.wants_more_cells && !patch.surface;
    return unrolled.surface && (!patch.surface || unrolled.angle < patch.angle) ? unrolled : patch;
}

static uint64_t hash_vector(uint64_t state, vec3 value)
{
    uint64_t words[3];
    memcpy(words, value.at, sizeof words);
    return hash_mix(hash_mix(hash_mix(state, words[0]), words[1]), words[2]);
}

/* Most corners come again unchanged in each try, and fitting them is most of its work. */
corner_patch find_corner_patch(blender *b, const patch_request *request)
{
    blend_effort *effort = b->shape->effort;
    uint64_t key = hash_vector(0, v3(request->radius, request->gap, b->tolerance));
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++)
        key = hash_mix(hash_vector(hash_vector(key, at->point), at->normal), at->is_tangent);
    uint32_t number = key_table_add(b->work->keep, &effort->borders, key);
    if (number == effort->patches.count) {
        corner_patch made = make_corner_patch(b, request);
        PUSH(b->work->keep, effort->patches, made);
    }
    return effort->patches.items[number];
}
