/* What 32-bit floats do to each placed body. Most are passed at a glance: their finest detail is many steps
 * of a float. The rest are rounded and looked at. */
#include "igeskit/rounding.h"

#include <float.h>
#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/mesh/bodies.h"
#include "kernel/tessellate/limits.h"
#include "kernel/tessellate/report_aspects.h"
#include "kernel/tessellate/uncross.h"

/* Detail of this many times the rounding error is safe from it. */
#define SAFE_DETAIL_RATIO 16
#define HARMFUL_VOLUME_FRACTION 0.01

typedef struct body_rounding {
    transform map; /* to the file's coordinates */
    double error;  /* in millimetres */
    uint32_t collapsed, flaws;
    bool is_coarse; /* floats are too coarse for it */
} body_rounding;

typedef struct rounding {
    ik_mesh *mesh;
    ik_rounding_options options;
    ik_rounding_result result;
    double unit;
    uint32_t *firsts; /* by body: the first with its shape, which has the next two */
    box3 *boxes;      /* of the shape */
    bool *is_repeated;
    body_rounding *bodies;
} rounding;

void ik_rounding_options_init(ik_rounding_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static vec3 round_point_near_centre(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(mesh, &facts);
    box3 box = {v3(facts.low[0], facts.low[1], facts.low[2]),
                v3(facts.high[0], facts.high[1], facts.high[2])};
    double step = pow(10, ceil(log10(box3_diagonal(box))));
    vec3 point = v3(0, 0, 0);
    for (int axis = 0; axis < 3 && isnormal(step); axis++)
        point.at[axis] = trunc(lerp(box.low.at[axis], box.high.at[axis], 0.5) / step) * step + 0.0;
    return point;
}

static void move_origin(rounding *r)
{
    const double *given = r->options.origin;
    vec3 origin =
        r->options.finds_origin ? round_point_near_centre(r->mesh) : v3(given[0], given[1], given[2]);
    memcpy(r->result.origin, origin.at, sizeof r->result.origin);
    for (uint32_t i = 0; i < r->mesh->bodies.count; i++)
        r->mesh->bodies.items[i].placement.origin = v3_sub(r->mesh->bodies.items[i].placement.origin, origin);
}

static bool has_equal_corners(const float_vector *points, triangle this_triangle)
{
    bool is_equal = false;
    for (int k = 0; k < 3; k++) {
        const float *a = points[this_triangle.corners[k]].at,
                    *b = points[this_triangle.corners[(k + 1) % 3]].at;
        is_equal |= (a[0] == b[0]) & (a[1] == b[1]) & (a[2] == b[2]);
    }
    return is_equal;
}

static bool changes_volume(const mesh_shape *shape, const transform *map, const float_vector *points)
{
    double before = 0, after = 0;
    for (const triangle *at = shape->triangles; at < shape->triangles + shape->triangle_count; at++) {
        vec3 given[3], rounded[3];
        for (int k = 0; k < 3; k++) {
            given[k] = v3_sub(shape->points[at->corners[k]], shape->points[0]);
            rounded[k] = v3_sub(widened(points[at->corners[k]]), widened(points[0]));
        }
        before += v3_dot(given[0], v3_cross(given[1], given[2]));
        after += v3_dot(rounded[0], v3_cross(rounded[1], rounded[2]));
    }
    before *= transform_determinant(map);
    return fabs(after - before) > HARMFUL_VOLUME_FRACTION * fabs(before);
}

/* `allowed` is the error that the body can bear. */
static void look_closely(job *work, const rounding *r, const mesh_shape *shape, double allowed,
                         body_rounding *found)
{
    const float_vector *points = rounded_points(work->scratch, shape, &found->map);
    double farthest2 = 0;
    for (uint32_t i = 0; i < shape->point_count; i++)
        farthest2 = greater(v3_distance2(transform_point(&found->map, shape->points[i]), widened(points[i])),
                            farthest2);
    double error = sqrt(farthest2) * r->unit;
    /* Its points are floats already. If a boolean made them so, that may have cost the whole bound. */
    if (error <= COINCIDENT_FRACTION * found->error) {
        found->error = r->options.mends && shape->chord == 0 ? found->error : 0;
        found->is_coarse = found->error > allowed;
        return;
    }
    found->error = error;
    for (uint32_t i = 0; i < shape->triangle_count; i++)
        found->collapsed += has_equal_corners(points, shape->triangles[i]);
    found->is_coarse = error > allowed || (!shape->open_edges && changes_volume(shape, &found->map, points));
    if (!shape->open_edges && r->options.mends) {
        crossings flaws = find_crossings(work, shape, points);
        found->flaws = flaws.triangles.count + flaws.flat_count;
    }
}

static bool is_stored_once(const rounding *r, uint32_t index)
{
    const transform *placement = &r->mesh->bodies.items[index].placement;
    return r->options.keeps_instances && r->is_repeated[r->firsts[index]] &&
           transform_is_similarity(placement) && transform_determinant(placement) > 0;
}

static void judge_body(job *work, const rounding *r, uint32_t index)
{
    const mesh_body *member = &r->mesh->bodies.items[index];
    const mesh_shape *shape = member->shape;
    body_rounding *found = &r->bodies[index];
    box3 box = r->boxes[r->firsts[index]];
    transform to_unit = transform_scaling(1 / r->unit);
    *found =
        (body_rounding){is_stored_once(r, index) ? to_unit : transform_compose(&to_unit, &member->placement),
                        .flaws = shape->flaws};
    double reach = box_reach(transform_box(&found->map, box)),
           scale = transform_largest_scale(&found->map) * r->unit;
    /* The writers refuse it. */
    if (!(reach < LARGEST_COORDINATE))
        return;
    /* Half a step along each of three axes. */
    found->error = sqrt(3) * reach * r->unit * FLT_EPSILON / 2;
    double allowed = scale * (shape->chord > 0 ? shape->chord : DEFAULT_RELATIVE * box3_diagonal(box));
    bool is_safe =
        SAFE_DETAIL_RATIO * found->error < scale * shape->finest_detail ||
        (shape->is_checked_in_place && shape->finest_detail > 0 && transform_is_identity(&found->map));
    if (!is_safe || found->error > allowed)
        look_closely(work, r, shape, allowed, found);
}

static void judge_bodies(job *work, void *data, uint32_t first, uint32_t end)
{
    for (uint32_t i = first; i < end; i++) {
        arena_mark mark = arena_save(work->scratch);
        judge_body(work, data, i);
        job_rewind_scratch(work, mark);
    }
}

/* The body as the file will have it. It may have no triangles left. */
static void add_rounded_body(job *work, const rounding *r, const mesh_body *member, const transform *map,
                             const transform *placement)
{
    const mesh_shape *given = member->shape;
    const float_vector *points = rounded_points(work->scratch, given, map);
    mesh_body placed = *member;
    transform from_unit = transform_scaling(r->unit);
    placed.placement = transform_compose(&from_unit, map);
    const ik_mesh alone = {.bodies = {&placed, 1, 1}}, *meshes = &alone;
    mesh_sources sources;
    soup rounded = gather_bodies(work, &meshes, 1, &sources);
    for (uint32_t i = 0; i < given->point_count; i++)
        rounded.points.items[i] = v3_scale(widened(points[i]), r->unit);
    soup_weld(work->scratch, &rounded);
    soup_compact(work->scratch, &rounded);
    uint32_t first = r->mesh->bodies.count;
    sources.keeps_normals = true;
    if (rounded.triangles.count)
        add_bodies(work, r->mesh, &rounded, &sources);
    for (uint32_t i = first; i < r->mesh->bodies.count; i++)
        r->mesh->bodies.items[i].placement = *placement;
}

static bool add_mended_body(job *work, const rounding *r, const mesh_body *member, const transform *placement,
                            body_rounding *found)
{
    mesh_body placed = *member;
    transform from_unit = transform_scaling(r->unit);
    placed.placement = transform_compose(&from_unit, &found->map);
    uint32_t first = r->mesh->bodies.count;
    if (!add_resolved_body(work, r->mesh, &placed, r->options.unit, NULL))
        return false;
    found->flaws = 0;
    for (uint32_t i = first; i < r->mesh->bodies.count; i++) {
        r->mesh->bodies.items[i].placement = *placement;
        found->flaws += r->mesh->bodies.items[i].shape->flaws;
    }
    return true;
}

static void add_body(job *work, rounding *r, const mesh_body *member, bool is_instance, body_rounding *found)
{
    transform placement = is_instance ? member->placement : transform_identity();
    uint32_t first = r->mesh->bodies.count;
    bool is_mendable = found->flaws && !found->is_coarse && !member->shape->flaws;
    if (!is_mendable || !add_mended_body(work, r, member, &placement, found)) {
        if (found->collapsed || (found->is_coarse && !is_instance))
            add_rounded_body(work, r, member, &found->map, &placement);
        else
            PUSH(work->keep, r->mesh->bodies, *member);
    }
    r->result.max_error = greater(found->error, r->result.max_error);
    r->result.collapsed_triangles += found->collapsed;
    r->result.crossing_triangles += found->flaws;
    for (uint32_t i = first; (found->flaws || found->is_coarse) && i < r->mesh->bodies.count; i++) {
        r->result.damaged_bodies++;
        r->result.damaged_closed_bodies += !r->mesh->bodies.items[i].shape->open_edges;
    }
}

static void judge_all(job *work, rounding *r)
{
    uint32_t count = r->mesh->bodies.count;
    r->firsts = mesh_first_uses(work->scratch, r->mesh);
    r->boxes = NEW_ARRAY(work->scratch, box3, count);
    r->is_repeated = NEW_ZEROED(work->scratch, bool, count);
    r->bodies = NEW_ARRAY(work->scratch, body_rounding, count);
    for (uint32_t i = 0; i < count; i++) {
        if (r->firsts[i] == i)
            r->boxes[i] = shape_box(r->mesh->bodies.items[i].shape);
        else
            r->is_repeated[r->firsts[i]] = true;
    }
    job_for_ranges(work, count, judge_bodies, r);
}

static void check_aspects(job *work, const rounding *r)
{
    flawed_triangles thin = {0};
    for (uint32_t i = 0; i < r->mesh->bodies.count; i++, job_poll(work)) {
        const mesh_body *member = &r->mesh->bodies.items[i];
        vec3 first = v3(0, 0, 0);
        uint32_t count = count_aspects_lost(member->shape, &r->bodies[i].map, r->options.max_aspect, &first);
        if (!thin.count)
            thin.place = transform_point(&member->placement, first);
        thin.count += count;
    }
    const double *origin = r->result.origin;
    if (thin.count)
        job_report(
            work, IK_SEVERITY_WARNING, "limit-missed", NOWHERE,
            "%u triangles miss the aspect limit once they are placed and rounded to 32-bit floats, the "
            "first at (%g, %g, %g) mm; an origin near the model (--origin auto) keeps more digits",
            thin.count, thin.place.x + origin[0], thin.place.y + origin[1], thin.place.z + origin[2]);
}

static void round_bodies(job *work, void *data)
{
    rounding *r = data;
    move_origin(r);
    judge_all(work, r);
    if (r->options.max_aspect > 0)
        check_aspects(work, r);
    const ik_mesh given = *r->mesh;
    bool *is_instance = NEW_ARRAY(work->scratch, bool, given.bodies.count);
    for (uint32_t i = 0; i < given.bodies.count; i++)
        is_instance[i] = is_stored_once(r, i);
    memset(&r->mesh->bodies, 0, sizeof r->mesh->bodies);
    RESERVE(work->keep, r->mesh->bodies, given.bodies.count);
    uint32_t harmed = 0;
    for (uint32_t i = 0; i < given.bodies.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        add_body(work, r, &given.bodies.items[i], is_instance[i], &r->bodies[i]);
        harmed += r->bodies[i].is_coarse || (r->bodies[i].flaws && !given.bodies.items[i].shape->flaws);
        job_rewind_scratch(work, mark);
    }
    if (harmed)
        job_report(
            work, IK_SEVERITY_WARNING, "coarse-floats", NOWHERE,
            "32-bit floats are too coarse for %u of the %u bodies: points move by up to %.2g mm, %llu "
            "triangles collapse and %llu cross; an origin near the model (--origin auto) keeps more digits",
            harmed, given.bodies.count, r->result.max_error,
            (unsigned long long)r->result.collapsed_triangles,
            (unsigned long long)r->result.crossing_triangles);
    if (given.bodies.count && !r->mesh->bodies.count)
        job_fail(work, IK_ERROR_EMPTY, "no-triangles", NOWHERE, "every triangle collapses in 32-bit floats");
}

ik_status ik_mesh_round(const ik_context *context, ik_mesh *mesh, const ik_rounding_options *options,
                        ik_rounding_result *result)
{
    rounding r = {mesh, .options.size = sizeof r.options, .result.size = sizeof r.result};
    if (options)
        copy_sized_struct(&r.options, options);
    if (r.options.unit == IK_UNIT_NONE)
        r.options.unit = IK_UNIT_MILLIMETRE;
    r.unit = ik_unit_millimetres(r.options.unit);
    if (!mesh || r.unit == 0 ||
        !v3_is_finite(v3(r.options.origin[0], r.options.origin[1], r.options.origin[2])))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a mesh, a known unit and a finite origin are needed");
    const ik_mesh given = *mesh;
    ik_status status = job_run(context, &mesh->memory, round_bodies, &r);
    if (status != IK_OK)
        mesh->bodies = given.bodies;
    else if (result)
        copy_sized_struct(result, &r.result);
    return status;
}
