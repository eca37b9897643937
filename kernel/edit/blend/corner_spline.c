/* The bicubic spline with the least bending that has the points and normals of a border, by least squares. It
 * is made finer until it fits. */
#include "kernel/edit/blend/corner.h"
#include "kernel/math/linear.h"

/* Of the border's extent in (u,v): the room round it. */
#define PATCH_ROOM_FRACTION 0.08
/* The weights of a border's slope and of bending beside that of its points, for a cell of unit size. */
#define SLOPE_WEIGHT 2e-3
#define BENDING_WEIGHT 2e-7
/* Of the size: how far the border may lie from the patch; as far as is aimed for, and at most. */
#define AIMED_BORDER_FRACTION 5e-4
#define WIDEST_BORDER_FRACTION 0.02
#define AIMED_BORDER_ANGLE (0.5 * DEGREE)
/* A fit that misses by this is not mended by finer ones. */
#define HOPELESS_ANGLE (45 * DEGREE)
/* The most by which a weight grows from one fit to the next. */
#define MOST_STRESS 8
/* And by which a fine patch is stiffened after a fit that folds. */
#define STIFFENING 16
/* How much farther from the border a point may lie in space than in (u,v). */
#define WILDEST_STRETCH 1.8

enum { BICUBIC = 3, CELL_TERMS = 16, TAMENESS_STEPS = 12, UNSTRESSED_FITS = 2 };
/* A fit of this many cells takes about as long as solving a section. */
enum { CELLS_PER_SECTION = 2 };
static const uint32_t CELL_COUNTS[] = {3, 6, 12, 20, 20, 28, 28, 28, 28, 44, 44, 44, 44};

typedef struct spline_patch {
    const patch_request *request;
    flat_sample *flat;
    box2 bounds;
    knot_vector basis[2];
    banded_fit fit;
    double stiffness; /* the weight of bending */
    vec2 *stresses;   /* by sample: what multiplies the weights of its point and of its slopes */
    vec2 aims;        /* the error and the angle */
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

static void ask_for_border(spline_patch *patch, const double cell[2], vec3 origin)
{
    for (uint32_t i = 0; i < patch->request->border.count; i++) {
        const border_sample *at = &patch->request->border.items[i];
        const flat_sample *flat = &patch->flat[i];
        ask_of_patch(patch, flat->uv, v2(0, 0), 1, v3_sub(at->point, origin), patch->stresses[i].u);
        for (int axis = 0; axis < 2 && at->is_tangent; axis++) {
            vec2 step = v2(0, 0);
            step.at[axis] = STALLED_FRACTION * cell[axis];
            ask_of_patch(patch, flat->uv, step, -1, v3_scale(flat->by[axis], step.at[axis]),
                         patch->stresses[i].v * SLOPE_WEIGHT / square(STALLED_FRACTION));
        }
    }
}

static void ask_for_fairness(spline_patch *patch)
{
    uint32_t across = patch->basis[0].count, down = patch->basis[1].count;
    assert(across > BICUBIC);
    for (uint32_t i = 0; i < across * down; i++) {
        bool has_room[] = {i % across + 2 < across, i / across + 2 < down,
                           i % across + 1 < across && i / across + 1 < down};
        if (has_room[0])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + 1, i + 2}, (double[]){1, -2, 1}, 3, v3(0, 0, 0),
                           patch->stiffness);
        if (has_room[1])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + across, i + 2 * across}, (double[]){1, -2, 1}, 3,
                           v3(0, 0, 0), patch->stiffness);
        if (has_room[2])
            banded_fit_add(&patch->fit, (uint32_t[]){i, i + 1, i + across, i + across + 1},
                           (double[]){1, -1, -1, 1}, 4, v3(0, 0, 0), 2 * patch->stiffness);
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

static double stress_for(double miss)
{
    return clamp(square(2 * miss), 1, MOST_STRESS);
}

/* Only the normal matters, so the next fit is asked for the slopes that this one has, laid into the tangent
 * plane. With `stresses`, it also heeds more the samples that this one misses (Lawson's reweighting). */
static void measure_patch(spline_patch *patch, const nurbs_surface *net, bool stresses, corner_patch *result)
{
    result->error = result->angle = net->points ? 0 : INFINITY;
    for (uint32_t i = 0; net->points && i < patch->request->border.count; i++) {
        const border_sample *at = &patch->request->border.items[i];
        flat_sample *flat = &patch->flat[i];
        vec3 by[2], point = nurbs_surface_evaluate(net, flat->uv, by),
                    normal = v3_unit(v3_cross(by[0], by[1]));
        double error = fabs(v3_dot(v3_sub(point, at->point), normal));
        result->farthest = error > result->error ? at->point : result->farthest;
        result->error = greater(result->error, error);
        patch->stresses[i].u *= stresses ? stress_for(error / patch->aims.u) : 1;
        if (i == 0 || at->is_tangent) {
            result->middle = flat->uv;
            result->outward = at->is_tangent ? at->normal : patch->request->outward;
        }
        if (!at->is_tangent)
            continue;
        vec3 asked = v3_cross(flat->by[0], flat->by[1]);
        double angle = v3_angle(normal, asked);
        result->steepest = angle > result->angle ? at->point : result->steepest;
        result->angle = greater(result->angle, angle);
        patch->stresses[i].v *= stresses ? stress_for(angle / patch->aims.v) : 1;
        for (int axis = 0; axis < 2 && v3_dot(normal, asked) > 0; axis++) {
            vec3 laid = v3_add_scaled(by[axis], at->normal, -v3_dot(by[axis], at->normal));
            if (v3_distance(laid, flat->by[axis]) < v3_length(flat->by[axis]) / 2)
                flat->by[axis] = laid;
        }
    }
}

static bool is_inside_border(const spline_patch *patch, vec2 uv)
{
    bool is_inside = false;
    for (uint32_t i = 0, count = patch->request->border.count; i < count; i++) {
        vec2 a = patch->flat[i].uv, c = patch->flat[(i + 1) % count].uv;
        is_inside ^= (a.v > uv.v) != (c.v > uv.v) && lerp(a.u, c.u, (uv.v - a.v) / (c.v - a.v)) > uv.u;
    }
    return is_inside;
}

/* A border whose normals quarrel can fold the patch, or drive a spike out of it. The (u,v) keep lengths
 * roughly, so no point may lie much farther from the border in space than it does there. */
static bool is_tame(const spline_patch *patch, const nurbs_surface *net, double slack)
{
    vec3 normals[TAMENESS_STEPS * TAMENESS_STEPS] = {{{0}}};
    for (int i = 0; i < TAMENESS_STEPS * TAMENESS_STEPS; i++) {
        int row = i / TAMENESS_STEPS;
        vec2 uv =
            v2(lerp(patch->bounds.low.u, patch->bounds.high.u, (i % TAMENESS_STEPS + 0.5) / TAMENESS_STEPS),
               lerp(patch->bounds.low.v, patch->bounds.high.v, (row + 0.5) / TAMENESS_STEPS));
        if (!is_inside_border(patch, uv))
            continue;
        vec3 by[2], point = nurbs_surface_evaluate(net, uv, by);
        normals[i] = v3_cross(by[0], by[1]);
        if ((i % TAMENESS_STEPS && v3_dot(normals[i], normals[i - 1]) < 0) ||
            (row && v3_dot(normals[i], normals[i - TAMENESS_STEPS]) < 0))
            return false;
        double in_plane = INFINITY, in_space = INFINITY;
        for (uint32_t k = 0; k < patch->request->border.count; k++) {
            vec2 apart = v2_sub(uv, patch->flat[k].uv);
            in_plane = lesser(in_plane, v2_dot(apart, apart));
            in_space = lesser(in_space, v3_distance2(point, patch->request->border.items[k].point));
        }
        if (!(sqrt(in_space) <= WILDEST_STRETCH * sqrt(in_plane) + slack))
            return false;
    }
    return true;
}

static double miss_of(const spline_patch *patch, const corner_patch *fitted)
{
    return greater(fitted->error / patch->aims.u, fitted->angle / patch->aims.v);
}

double patch_aim(const blender *b, const patch_request *request)
{
    double aim = AIMED_BORDER_FRACTION * b->size;
    return greater(b->shape->tolerance > 0 ? lesser(aim, b->tolerance) : aim, request->gap);
}

corner_patch fit_corner_patch(const blender *b, const patch_request *request, flat_sample *flat)
{
    spline_patch patch = {request, flat, .bounds = box2_empty(), .stiffness = BENDING_WEIGHT};
    for (uint32_t i = 0; i < request->border.count; i++)
        patch.bounds = box2_with(patch.bounds, flat[i].uv);
    vec2 room = v2(PATCH_ROOM_FRACTION * box2_extent(patch.bounds, 0),
                   PATCH_ROOM_FRACTION * box2_extent(patch.bounds, 1));
    patch.bounds = (box2){v2_sub(patch.bounds.low, room), v2_add(patch.bounds.high, room)};
    corner_patch best = {.bounds = patch.bounds, .error = INFINITY, .is_spline = true};
    nurbs_surface net = {0};
    patch.aims = v2(patch_aim(b, request), AIMED_BORDER_ANGLE);
    patch.stresses = NEW_ARRAY(b->work->scratch, vec2, request->border.count);
    for (uint32_t i = 0; i < request->border.count; i++)
        patch.stresses[i] = v2(1, 1);
    for (size_t i = 0; i < COUNT_OF(CELL_COUNTS) && room.u > 0 && room.v > 0 && miss_of(&patch, &best) > 1;
         i++) {
        /* With fewer than two samples a cell, it would ripple between them. */
        best.wants_more_cells = 2 * CELL_COUNTS[i] > request->side_samples;
        if (best.wants_more_cells)
            break;
        nurbs_surface finer = fit_patch(b->work->scratch, &patch, CELL_COUNTS[i]);
        b->shape->effort->overhead += CELL_COUNTS[i] * CELL_COUNTS[i] / CELLS_PER_SECTION;
        corner_patch tried = best;
        measure_patch(&patch, &finer, i >= UNSTRESSED_FITS, &tried);
        bool is_sound = finer.points && is_tame(&patch, &finer, WIDEST_BORDER_FRACTION * b->size);
        patch.stiffness *= is_sound || i < UNSTRESSED_FITS ? 1 : STIFFENING;
        if (is_sound && miss_of(&patch, &tried) < miss_of(&patch, &best)) {
            net = finer;
            best = tried;
        }
        if (i >= UNSTRESSED_FITS && !(tried.angle < HOPELESS_ANGLE))
            break;
    }
    if (best.error <= WIDEST_BORDER_FRACTION * b->size + request->gap && best.angle < PI / 2)
        best.surface = surface_nurbs(b->work->keep, nurbs_surface_copy(b->work->keep, net), patch.bounds);
    return best;
}
