/* The surface that fills a corner: a plane, a sphere, or else the smoothest bicubic spline that has the
 * points and the normals of the border. The spline's (u,v) are a picture of the border, taken from the
 * direction, or from the corner's ball, that sees every part of it most squarely. */
#include "kernel/edit/blend/corner.h"
#include "kernel/math/linear.h"

/* The cosine below which a view is too slanted to use. */
#define LEAST_FACING 0.08
/* Of the border's extent in the picture: the room round it. */
#define PATCH_ROOM_FRACTION 0.08
/* The weights of a border's slope and of bending beside that of its points, for a cell of unit size. */
#define SLOPE_WEIGHT 2e-3
#define BENDING_WEIGHT 2e-7
/* Of the size: how far the border may lie from the patch; as far as is aimed for, and at most. */
#define AIMED_BORDER_FRACTION 5e-4
#define WIDEST_BORDER_FRACTION 0.02
#define AIMED_BORDER_ANGLE (1 * DEGREE)

enum { BICUBIC = 3, CELL_TERMS = 16, VIEW_STEPS = 200 };
static const uint32_t CELL_COUNTS[] = {3, 6, 12, 20};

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

typedef struct spline_patch {
    const patch_request *request;
    const view *eye;
    box2 bounds;
    knot_vector basis[2];
    banded_fit fit;
} spline_patch;

/* Uniform, and not clamped, so that differences of its control points measure its bending alike everywhere.
 */
static knot_vector even_basis(arena *memory, uint32_t cells, double low, double high)
{
    double *knots = NEW_ARRAY(memory, double, cells + 2 * BICUBIC + 1);
    for (uint32_t i = 0; i <= cells + 2 * BICUBIC; i++)
        knots[i] = lerp(low, high, ((double)i - BICUBIC) / cells);
    return (knot_vector){knots, BICUBIC, cells + BICUBIC};
}

/* Asks that the mean of the points a step to each side, or with a `sign` of -1 half their difference, be
 * this. */
static void ask_of_patch(spline_patch *patch, vec2 uv, vec2 step, double sign, vec3 target, double weight)
{
    uint32_t unknowns[2 * CELL_TERMS];
    double factors[2 * CELL_TERMS];
    int terms = 0;
    for (int side = 0; side < (sign < 0 ? 2 : 1); side++) {
        double values[2][NURBS_MOST_DEGREE + 1];
        vec2 at = side ? v2_sub(uv, step) : v2_add(uv, step);
        uint32_t first[] = {knots_basis(&patch->basis[0], at.u, values[0]),
                            knots_basis(&patch->basis[1], at.v, values[1])};
        for (uint32_t i = 0; i < CELL_TERMS; i++) {
            uint32_t unknown = (first[1] + i / 4) * patch->basis[0].count + first[0] + i % 4;
            int k = 0;
            while (k < terms && unknowns[k] != unknown)
                k++;
            factors[k] = (k < terms ? factors[k] : 0) + values[0][i % 4] * values[1][i / 4] *
                                                            (sign > 0 ? 1
                                                             : side   ? -0.5
                                                                      : 0.5);
            unknowns[k] = unknown;
            terms += k == terms;
        }
    }
    banded_fit_add(&patch->fit, unknowns, factors, terms, target, weight);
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

static void ask_for_border(spline_patch *patch, const double cell[2], vec3 origin)
{
    const patch_request *request = patch->request;
    for (const border_sample *at = request->border.items; at < request->border.items + request->border.count;
         at++) {
        vec2 uv = picture_of(patch->eye, at->point);
        ask_of_patch(patch, uv, v2(0, 0), 1, v3_sub(at->point, origin), 1);
        vec3 by[2];
        picture_axes(patch->eye, at, NEARLY_COINCIDENT_FRACTION * lesser(cell[0], cell[1]), by);
        for (int axis = 0; axis < 2 && at->is_tangent; axis++) {
            vec2 step = v2(0, 0);
            step.at[axis] = STALLED_FRACTION * cell[axis];
            ask_of_patch(patch, uv, step, -1, v3_scale(by[axis], step.at[axis]),
                         SLOPE_WEIGHT / square(STALLED_FRACTION));
        }
    }
}

static void ask_for_fairness(spline_patch *patch)
{
    uint32_t across = patch->basis[0].count, down = patch->basis[1].count;
    for (uint32_t i = 0; i < across * down; i++) {
        bool has_room[] = {i % across + 2 < across, i / across + 2 < down,
                           i % across + 1 < across && i / across + 1 < down};
        if (has_room[0])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + 1, i + 2}, (double[]){1, -2, 1}, 3, v3(0, 0, 0),
                           BENDING_WEIGHT);
        if (has_room[1])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + across, i + 2 * across}, (double[]){1, -2, 1}, 3,
                           v3(0, 0, 0), BENDING_WEIGHT);
        if (has_room[2])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + 1, i + across, i + across + 1},
                           (double[]){1, -1, -1, 1}, 4, v3(0, 0, 0), 2 * BENDING_WEIGHT);
    }
}

/* No points if the equations fail. */
static nurbs_surface fit_patch(arena *memory, spline_patch *patch, uint32_t cells)
{
    double cell[2];
    for (int axis = 0; axis < 2; axis++) {
        patch->basis[axis] =
            even_basis(memory, cells, patch->bounds.low.at[axis], patch->bounds.high.at[axis]);
        cell[axis] = box2_extent(patch->bounds, axis) / cells;
    }
    uint32_t side = cells + BICUBIC;
    vec3 origin = patch->request->border.items->point;
    patch->fit = banded_fit_make(memory, side * side, (BICUBIC + 1) * (side + 1));
    ask_for_border(patch, cell, origin);
    ask_for_fairness(patch);
    const vec3 *solved = banded_fit_solve(&patch->fit);
    weighted_point *points = solved ? NEW_ARRAY(memory, weighted_point, side * side) : NULL;
    for (uint32_t i = 0; solved && i < side * side; i++)
        points[i] = weighted(v3_add(solved[i], origin), 1);
    return (nurbs_surface){{patch->basis[0], patch->basis[1]}, points};
}

static void measure_patch(const spline_patch *patch, const nurbs_surface *net, double *error, double *angle)
{
    const patch_request *request = patch->request;
    *error = *angle = net->points ? 0 : INFINITY;
    for (const border_sample *at = request->border.items;
         net->points && at < request->border.items + request->border.count; at++) {
        vec3 by[2], point = nurbs_surface_evaluate(net, picture_of(patch->eye, at->point), by),
                    normal = v3_unit(v3_cross(by[0], by[1]));
        *error = greater(*error, fabs(v3_dot(v3_sub(point, at->point), normal)));
        *angle = at->is_tangent ? greater(*angle, asin(lesser(v3_length(v3_cross(normal, at->normal)), 1)))
                                : *angle;
    }
}

static corner_patch curved_patch(const blender *b, const patch_request *request, const view *eye)
{
    spline_patch patch = {request, eye, .bounds = box2_empty()};
    for (uint32_t i = 0; i < request->border.count; i++)
        patch.bounds = box2_with(patch.bounds, picture_of(eye, request->border.items[i].point));
    vec2 room = v2(PATCH_ROOM_FRACTION * box2_extent(patch.bounds, 0),
                   PATCH_ROOM_FRACTION * box2_extent(patch.bounds, 1));
    patch.bounds = (box2){v2_sub(patch.bounds.low, room), v2_add(patch.bounds.high, room)};
    corner_patch best = {
        NULL,     patch.bounds, v2_lerp(patch.bounds.low, patch.bounds.high, 0.5), request->outward,
        INFINITY, true};
    nurbs_surface net = {0};
    double angle = INFINITY, aim = greater(AIMED_BORDER_FRACTION * b->size, request->gap);
    for (size_t i = 0; i < COUNT_OF(CELL_COUNTS) && room.u > 0 && room.v > 0 &&
                       !(best.error <= aim && angle <= AIMED_BORDER_ANGLE);
         i++) {
        net = fit_patch(b->work->scratch, &patch, CELL_COUNTS[i]);
        measure_patch(&patch, &net, &best.error, &angle);
    }
    if (best.error <= WIDEST_BORDER_FRACTION * b->size + request->gap)
        best.surface = surface_nurbs(b->work->keep, nurbs_surface_copy(b->work->keep, net), patch.bounds);
    return best;
}

corner_patch find_corner_patch(blender *b, const patch_request *request)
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
    return eye->facing > LEAST_FACING ? curved_patch(b, request, eye) : patch;
}
