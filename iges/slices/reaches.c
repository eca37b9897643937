/* The reach of a face is a box round its edges, grown by the distance at which they look for neighbours
 * (topology/pieces.h). Healing works piece by piece, so faces whose reaches do not overlap never meet in it.
 */
#include "iges/slices/slicing.h"
#include "kernel/base/parallel.h"

/* Enough more than the true fraction that an estimate seldom falls short. */
#define ESTIMATED_REACH_FRACTION (2.5 * NEIGHBOUR_FRACTION)

enum { FACES_READ_AT_ONCE = 2048, ESTIMATING_STEPS = 8 };

static bool has_hull(const curve *path)
{
    return path->kind == CURVE_NURBS;
}

static box3 hull_of(const weighted_point *points, size_t count)
{
    box3 box = box3_empty();
    for (size_t i = 0; i < count; i++)
        box = box3_with(box, unweighted(points[i]));
    return box;
}

static box3 curve_hull(const curve *path)
{
    return hull_of(path->nurbs.points, path->nurbs.basis.count);
}

/* `support` is null for a curve in space. */
static box3 estimate_span(curve_span span, const surface *support)
{
    const curve *path = span.curve;
    if (!support && has_hull(path))
        return curve_hull(path);
    box3 box = box3_empty();
    if (path->kind == CURVE_COMPOSITE) {
        for (uint32_t i = 0; i < path->composite.count; i++)
            box = box3_union(box, estimate_span(curve_whole(path->composite.pieces[i]), support));
        return box;
    }
    int steps = path->kind == CURVE_LINE && !support ? 1 : ESTIMATING_STEPS;
    for (int i = 0; i <= steps; i++) {
        vec3 point = curve_point(path, lerp(span.from, span.to, (double)i / steps));
        box = box3_with(box, support ? surface_point(support, v2(point.x, point.y)) : point);
    }
    return box;
}

static box3 estimate_surface(const surface *support)
{
    const nurbs_surface *net = surface_spline(support);
    if (net)
        return hull_of(net->points, (size_t)net->basis[0].count * net->basis[1].count);
    box3 box = box3_empty();
    box2 range = support->range;
    for (int i = 0; i <= ESTIMATING_STEPS; i++)
        for (int k = 0; k <= ESTIMATING_STEPS; k++)
            box = box3_with(
                box,
                surface_point(support, v2(lerp(range.low.u, range.high.u, (double)i / ESTIMATING_STEPS),
                                          lerp(range.low.v, range.high.v, (double)k / ESTIMATING_STEPS))));
    return box;
}

static box3 estimate_face(const loose_face *input)
{
    box3 box = input->bounded_by_range ? estimate_surface(input->surface) : box3_empty();
    for (uint32_t i = 0; i < input->loops.count; i++) {
        const loose_loop *ring = &input->loops.items[i];
        for (uint32_t k = 0; k < ring->in_space.count; k++)
            box = box3_union(box, estimate_span(ring->in_space.items[k].span, NULL));
        for (uint32_t k = 0; !ring->in_space.count && k < ring->in_parameters.count; k++)
            box = box3_union(box, estimate_span(ring->in_parameters.items[k], input->surface));
    }
    return box;
}

static box3 reach_of(const slicing *whole, uint32_t face_number, box3 edges, double fraction)
{
    double scale = whole->scales[whole->plan.faces.items[face_number].part],
           tolerance =
               greater(whole->healing.tolerance, whole->healing.max_tolerance) / (scale > 0 ? scale : 1);
    return box3_grown(edges, greater(fraction * box3_diagonal(edges), tolerance));
}

typedef struct reach_estimate {
    slicing *whole;
    index_array faces;
    const loose_face *inputs;
} reach_estimate;

static void estimate_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const reach_estimate *task = data;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        uint32_t number = task->faces.items[i];
        box3 edges = task->inputs[i].surface ? estimate_face(&task->inputs[i]) : box3_empty();
        task->whole->reaches[number] = isfinite(box3_diagonal(edges)) && edges.low.x <= edges.high.x
                                           ? reach_of(task->whole, number, edges, ESTIMATED_REACH_FRACTION)
                                           : box3_empty();
    }
}

static void read_and_estimate(job *work, void *data)
{
    reach_estimate *task = data;
    const import_plan *all = &task->whole->plan;
    import_plan plan = {work, all->document, all->options, .is_slice = true};
    RESERVE(work->scratch, plan.faces, task->faces.count);
    for (uint32_t i = 0; i < task->faces.count; i++)
        PUSH(work->scratch, plan.faces, all->faces.items[task->faces.items[i]]);
    task->inputs = read_loose_faces(&plan);
    job_for_ranges(work, task->faces.count, estimate_range, task);
}

void estimate_reaches(job *work, slicing *whole, index_array faces)
{
    for (uint32_t first = 0; first < faces.count; first += FACES_READ_AT_ONCE) {
        uint32_t count = (uint32_t)lesser(FACES_READ_AT_ONCE, faces.count - first);
        reach_estimate task = {whole, {faces.items + first, count, count}, NULL};
        /* A job of its own, so that what it reads is given back. */
        ik_status status = job_run(&whole->quiet, NULL, read_and_estimate, &task);
        if (status != IK_OK)
            job_fail(work, status, "not-sliced", NOWHERE, "%s", ik_status_text(status));
    }
}

static box3 bound_trim(const trim *path)
{
    box3 samples = trim_box(path), box = box3_grown(samples, trim_slack(path));
    if (!has_hull(path->curve))
        return box;
    box3 hull = box3_union(curve_hull(path->curve), samples);
    for (int axis = 0; axis < 3; axis++) {
        box.low.at[axis] = greater(box.low.at[axis], hull.low.at[axis]);
        box.high.at[axis] = lesser(box.high.at[axis], hull.high.at[axis]);
    }
    return box;
}

static void widen_reach(slicing *whole, const slice *some, const body *solid, uint32_t face_index)
{
    uint32_t number = face_in_plan(some, solid->faces.items[face_index].attributes);
    box3 edges = face_rough_box(solid, face_index);
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        edges = box3_union(edges, bound_trim(&solid->coedges.items[use].trim));
    box3 reach = reach_of(whole, number, edges, NEIGHBOUR_FRACTION), *known = &whole->reaches[number];
    if (!box_holds(*known, reach)) {
        *known = box3_union(*known, reach);
        whole->has_wider_reach = true;
    }
}

void widen_reaches(slicing *whole, const slice *some)
{
    for (uint32_t i = 0; i < some->parts.count; i++) {
        const body *solid = &some->model.parts.items[i].body;
        for (uint32_t k = 0; some->is_fragment[i] && k < solid->faces.count; k++)
            widen_reach(whole, some, solid, k);
    }
}
