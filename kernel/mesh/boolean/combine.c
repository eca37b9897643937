/* The public face of mesh booleans. */
#include <inttypes.h>

#include "kernel/mesh/bodies.h"
#include "kernel/mesh/boolean/flush.h"
#include "kernel/mesh/boolean/settle.h"
#include "kernel/mesh/boolean/slivers.h"
#include "kernel/mesh/grid_mesh.h"

/* The cutter of a slice reaches this many radii of the mesh's box. */
#define CUTTER_REACH 4
/* A piece that spans fewer steps of the grid than this is visibly coarsened by it. */
#define LEAST_GRID_STEPS 1e4

enum { FAN_TRIANGLES = 64 };

typedef struct combination {
    ik_operation operation;
    const ik_mesh *const *operands;
    size_t count;
    ik_combine_options options;
} combination;

void ik_combine_options_init(ik_combine_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* A body that is inside out would enclose nothing. */
static void face_outward(job *work, soup *mesh, uint32_t first, uint32_t count, size_t operand)
{
    double volume = 0;
    for (uint32_t i = first; i < first + count; i++)
        volume +=
            v3_dot(v3_sub(corner_point(mesh, i, 0), corner_point(mesh, first, 0)), area_vector(mesh, i));
    if (volume >= 0)
        return;
    job_report(work, IK_SEVERITY_WARNING, "inside-out", NOWHERE,
               "a body of operand %zu is inside out; it is turned", operand + 1);
    for (uint32_t i = first; i < first + count; i++)
        mesh->triangles.items[i] = triangle_turned(mesh->triangles.items[i]);
}

static resolution group_bodies(job *work, const combination *asked, soup *mesh, uint32_t body_count)
{
    uint32_t *groups = NEW_ARRAY(work->scratch, uint32_t, mesh->triangles.count),
             *operands = NEW_ARRAY(work->scratch, uint32_t, body_count), group = 0, first = 0;
    for (size_t n = 0; n < asked->count; n++) {
        for (uint32_t i = 0; i < asked->operands[n]->bodies.count; i++, group++) {
            const mesh_shape *shape = asked->operands[n]->bodies.items[i].shape;
            if (shape->open_edges)
                job_fail(work, IK_ERROR_FORMAT, "open-operand", NOWHERE,
                         "operand %zu is not closed: its body %u has %u open edges", n + 1, i + 1,
                         shape->open_edges);
            face_outward(work, mesh, first, shape->triangle_count, n);
            operands[group] = (uint32_t)n;
            for (uint32_t k = 0; k < shape->triangle_count; k++)
                groups[first++] = group;
        }
    }
    return (resolution){asked->operation,
                        groups,
                        operands,
                        (uint32_t)asked->count,
                        NEW_ZEROED(work->scratch, bool, mesh->points.count),
                        NULL};
}

/* A body whose points move may come to cross itself, so they are suspects. */
static const double *overshoot_operands(job *work, soup *mesh, resolution *how, const piece_sizes *pieces,
                                        const ik_combine_options *options)
{
    if (options->tolerance == 0 || how->operation == IK_XOR)
        return NULL;
    uint32_t *operands = NEW_ARRAY(work->scratch, uint32_t, mesh->triangles.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        operands[i] = how->operands[how->groups[i]];
    bool *is_moved = NEW_ZEROED(work->scratch, bool, mesh->points.count);
    how->suspect_points = is_moved;
    return overshoot_pieces(work, mesh,
                            (flushing){operands, pieces, options->tolerance, options->relative_tolerance,
                                       how->operation == IK_INTERSECT ? -1 : 1, true},
                            is_moved);
}

static void warn_of_coarse_grid(job *work, const soup *mesh, const piece_sizes *pieces)
{
    double smallest = INFINITY, step = 1 / grid_scale(mesh);
    for (uint32_t i = 0; i < pieces->count; i++)
        if (pieces->sizes[i] > 0)
            smallest = lesser(smallest, pieces->sizes[i]);
    if (smallest < LEAST_GRID_STEPS * step)
        job_report(work, IK_SEVERITY_WARNING, "coarse-grid", NOWHERE,
                   "coordinates reach %g mm, so cuts are placed only to %.2g mm; a piece of size %.2g mm may "
                   "be deformed or lost",
                   box_reach(soup_box(mesh)), step, smallest);
}

/* Two fans with their hubs in one place would meet there in every pair of triangles, unless it is one point.
 * Gives the points that are now shared, or null. */
static const bool *join_hubs(job *work, soup *mesh)
{
    uint32_t *uses = NEW_ZEROED(work->scratch, uint32_t, mesh->points.count);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        for (int k = 0; k < 3; k++)
            uses[mesh->triangles.items[i].corners[k]]++;
    welder places = {0};
    index_array firsts = {0};
    disjoint_sets equals = {0};
    bool *is_shared = NULL;
    double scale = grid_scale(mesh);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        if (uses[i] < FAN_TRIANGLES)
            continue;
        vec3 at = v3_scale(mesh->points.items[i], scale);
        uint32_t place = welder_add(work->scratch, &places, v3(rint(at.x), rint(at.y), rint(at.z)));
        if (place == firsts.count) {
            PUSH(work->scratch, firsts, i);
            continue;
        }
        if (!is_shared) {
            is_shared = NEW_ZEROED(work->scratch, bool, mesh->points.count);
            equals = sets_make(work->scratch, mesh->points.count);
        }
        sets_unite(&equals, firsts.items[place], i, false);
        is_shared[firsts.items[place]] = true;
    }
    if (is_shared)
        soup_merge_points(work->scratch, mesh, &equals);
    return is_shared;
}

/* By point: the size of the smallest piece of the operands that it lies on. */
static const double *sizes_at_points(arena *scratch, const soup *mesh, const piece_sizes *pieces)
{
    double *sizes = NEW_ARRAY(scratch, double, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        sizes[i] = INFINITY;
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++) {
        double *size = &sizes[side_corner(mesh, side, 0)];
        *size = lesser(*size, size_at_triangle(pieces, mesh->origins.items[side / 3]));
    }
    return sizes;
}

/* The corners of a large cutter would otherwise set the grid on which the result is rounded. */
static void drop_unused_points(arena *scratch, resolved *result)
{
    soup *mesh = &result->mesh;
    bool *is_used = NEW_ZEROED(scratch, bool, mesh->points.count);
    soup_drop_collapsed(mesh);
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        mark_corners(is_used, mesh->triangles.items[i]);
    for (uint32_t i = 0, kept = 0; i < mesh->points.count; i++)
        if (is_used[i])
            result->is_disturbed[kept++] = result->is_disturbed[i];
    soup_compact(scratch, mesh);
}

/* Crossings that crowd within a step of a float would all meet after rounding, so they become one first. */
static void round_result(job *work, resolved *result, const piece_sizes *pieces, ik_unit unit)
{
    collapse_short_edges(work->scratch, &result->mesh, result->is_disturbed,
                         sizes_at_points(work->scratch, &result->mesh, pieces));
    drop_unused_points(work->scratch, result);
    uint64_t flaws =
        settle_soup(work, &result->mesh, result->is_disturbed, (settling){.in_floats = true, .unit = unit})
            .flaws;
    if (flaws)
        job_report(work, IK_SEVERITY_WARNING, "crossing-slivers", NOWHERE,
                   "%" PRIu64
                   " slivers are too fine for 32-bit floats, and cross or have no area after rounding",
                   flaws);
}

static void combine(job *work, ik_mesh *result, void *data)
{
    const combination *asked = data;
    mesh_sources sources;
    soup mesh = gather_bodies(work, asked->operands, asked->count, &sources);
    resolution how = group_bodies(work, asked, &mesh, sources.bodies.count);
    piece_sizes pieces = measure_piece_sizes(work->scratch, &mesh);
    warn_of_coarse_grid(work, &mesh, &pieces);
    const double *overshoots = overshoot_operands(work, &mesh, &how, &pieces, &asked->options);
    how.shared_points = join_hubs(work, &mesh);
    resolved selected = resolve_soup(work, &mesh, &how);
    if (overshoots)
        close_steps_of_pieces(work, &selected, &pieces, overshoots);
    if (asked->options.single_precision)
        round_result(work, &selected, &pieces, asked->options.unit);
    else
        soup_compact(work->scratch, &selected.mesh);
    sources.keeps_normals = true;
    add_bodies(work, result, &selected.mesh, &sources);
}

ik_status(ik_mesh_combine)(const ik_context *context, ik_operation operation, const ik_mesh *const *operands,
                           size_t count, const ik_combine_options *options, ik_mesh **result)
{
    combination asked = {operation, operands, count, {.size = sizeof asked.options}};
    if (options)
        copy_sized_struct(&asked.options, options);
    bool is_sound = operands && count && count < NONE && (unsigned)operation <= IK_XOR &&
                    asked.options.tolerance >= 0 && asked.options.relative_tolerance >= 0;
    for (size_t i = 0; is_sound && i < count; i++)
        is_sound = operands[i];
    if (!is_sound)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "an operand is missing, or the operation or tolerance is out of range");
    return mesh_build(context, combine, &asked, result);
}

/* A tetrahedron, so that the cut is one triangle, and exactly flat. */
static ik_status make_cutter(const ik_context *context, const ik_mesh_facts *facts, vec3 point, vec3 normal,
                             ik_mesh **cutter)
{
    static const uint32_t faces[] = {0, 1, 2, 1, 0, 3, 2, 1, 3, 0, 2, 3};
    box3 box = {v3(facts->low[0], facts->low[1], facts->low[2]),
                v3(facts->high[0], facts->high[1], facts->high[2])};
    vec3 centre = v3_lerp(box.low, box.high, 0.5), across = v3_perpendicular(normal), corners[4];
    double radius = facts->triangles ? box3_diagonal(box) / 2 : 1,
           height = v3_dot(v3_sub(point, centre), normal);
    if (fabs(height) > 2 * radius)
        point = v3_add_scaled(centre, normal, height = copysign(2 * radius, height));
    double reach = CUTTER_REACH * (radius + fabs(height));
    vec3 up = v3_cross(normal, across), offset = v3_sub(centre, point);
    for (int k = 0; k < 3; k++)
        corners[k] = v3_add_scaled(
            v3_add_scaled(point, across, v3_dot(offset, across) + reach * cos(k * FULL_TURN / 3)), up,
            v3_dot(offset, up) + reach * sin(k * FULL_TURN / 3));
    corners[3] = v3_add_scaled(centre, normal, -reach);
    return ik_mesh_create(context, (const double *)corners, COUNT_OF(corners), faces, COUNT_OF(faces) / 3,
                          cutter);
}

ik_status ik_mesh_slice(const ik_context *context, const ik_mesh *mesh, const double point[3],
                        const double normal[3], const ik_combine_options *options, ik_mesh **result)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    if (!point || !normal || ik_mesh_get_facts(mesh, &facts) != IK_OK)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a mesh and a plane are needed");
    vec3 on_plane = v3(point[0], point[1], point[2]), outward = v3(normal[0], normal[1], normal[2]);
    if (!v3_is_finite(on_plane) || !isnormal(v3_dot(outward, outward)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "the plane has no normal, or is out of range");
    ik_mesh *cutter = NULL;
    ik_status status = make_cutter(context, &facts, on_plane, v3_unit(outward), &cutter);
    if (status == IK_OK)
        status =
            ik_mesh_combine(context, IK_INTERSECT, (const ik_mesh *[]){mesh, cutter}, 2, options, result);
    ik_mesh_destroy(cutter);
    return status;
}
