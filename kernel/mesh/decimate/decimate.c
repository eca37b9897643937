/* The public face of decimation. All shapes go into one soup, each once, so that they share the error evenly.
 */
#include "igeskit/decimate.h"

#include <inttypes.h>
#include <string.h>

#include "kernel/math/tolerances.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/decimate/collapse.h"
#include "kernel/mesh/patch_names.h"

#define DEFAULT_SHARP_ANGLE 40
#define STRAIGHT_ANGLE 180
/* A body that moves by more than this fraction of its diagonal is losing its shape. */
#define SHAPE_LOSS_FRACTION 0.02
/* So is one whose volume changes by more than this fraction. */
#define VOLUME_LOSS_FRACTION 0.05

typedef struct decimation {
    const ik_mesh *mesh;
    ik_decimate_options options;
    collapse_task task;
} decimation;

void ik_decimate_options_init(ik_decimate_options *options, size_t size)
{
    init_sized_struct(options, size);
}

/* The volume of an open shape depends on the point that it is seen from, so that much doubt is allowed too.
 */
static double volume_limit(const mesh_shape *shape)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < shape->point_count; i++)
        box = box3_with(box, shape->points[i]);
    vec3 centre = v3_lerp(box.low, box.high, 0.5), opening = v3(0, 0, 0);
    double volume = 0, surface = 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *at = shape->triangles[i].corners;
        vec3 first = shape->points[at[0]],
             area = v3_cross(v3_sub(shape->points[at[1]], first), v3_sub(shape->points[at[2]], first));
        volume += v3_dot(v3_sub(first, centre), area) / 6;
        opening = v3_add(opening, area);
        surface += v3_length(area) / 2;
    }
    double size = box3_diagonal(box);
    return VOLUME_LOSS_FRACTION * fabs(volume) + v3_length(opening) * size / 6 +
           ROUNDING_FRACTION * size * surface;
}

/* By body; only the first of each shape is filled in. */
static placed_shape *place_shapes(job *work, const ik_mesh *mesh, const uint32_t *firsts, double max_error)
{
    placed_shape *shapes = NEW_ZEROED(work->scratch, placed_shape, mesh->bodies.count);
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        const mesh_body *member = &mesh->bodies.items[i];
        placed_shape *placed = &shapes[firsts[i]];
        double scale = transform_largest_scale(&member->placement);
        if (placed->copies++ && scale <= placed->scale)
            continue;
        box3 box = box3_empty();
        for (uint32_t k = 0; k < member->shape->point_count; k++)
            box = box3_with(box, transform_point(&member->placement, member->shape->points[k]));
        *placed = (placed_shape){&member->placement, scale, placed->copies,
                                 max_error > 0 ? max_error : SHAPE_LOSS_FRACTION * box3_diagonal(box),
                                 max_error > 0 ? INFINITY : volume_limit(member->shape)};
    }
    return shapes;
}

static void gather_shapes(job *work, const ik_mesh *mesh, const uint32_t *firsts, collapse_task *task)
{
    arena *scratch = work->scratch;
    ik_mesh distinct = {0};
    index_array shape_of = {0};
    ARRAY(uint64_t) labels = {0};
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        const mesh_shape *shape = mesh->bodies.items[i].shape;
        task->count += shape->triangle_count;
        if (firsts[i] < i)
            continue;
        PUSH(scratch, distinct.bodies, (mesh_body){shape, transform_identity(), "", 0});
        for (uint32_t k = 0; k < shape->point_count; k++)
            PUSH(scratch, shape_of, i);
        for (uint32_t k = 0; k < shape->triangle_count; k++)
            PUSH(scratch, labels,
                 pair_key(shape->colours ? shape->colours[k] : 0, shape->patches ? shape->patches[k] : 0));
    }
    mesh_sources sources;
    task->mesh = gather_bodies(work, (const ik_mesh *[]){&distinct}, 1, &sources);
    task->shape_of = shape_of.items;
    task->labels = labels.items;
}

/* `rest` holds the shape's points and triangles first, and is moved past them. */
static mesh_shape *keep_shape(job *work, arena *memory, const mesh_shape *old, soup *rest,
                              uint32_t first_point)
{
    soup this_soup = *rest;
    this_soup.points.count = old->point_count;
    this_soup.triangles.count = old->triangle_count;
    for (uint32_t i = 0; i < old->triangle_count; i++) {
        this_soup.origins.items[i] = i;
        for (int k = 0; k < 3; k++)
            this_soup.triangles.items[i].corners[k] -= first_point;
    }
    soup_compact(work->scratch, &this_soup);
    uint32_t count = this_soup.triangles.count;
    mesh_shape shape = {.points = COPY_ARRAY(memory, vec3, this_soup.points.items, this_soup.points.count),
                        .triangles = COPY_ARRAY(memory, triangle, this_soup.triangles.items, count),
                        .entities = NEW_ARRAY(memory, int32_t, count),
                        .face_ids = old->face_ids ? NEW_ARRAY(memory, uint32_t, count) : NULL,
                        .point_count = this_soup.points.count,
                        .triangle_count = count,
                        .open_edges = soup_open_edge_count(work->scratch, &this_soup),
                        .colours = old->colours ? NEW_ARRAY(memory, uint32_t, count) : NULL,
                        .patches = old->patches ? NEW_ARRAY(memory, uint32_t, count) : NULL,
                        .patch_count = old->patch_count};
    for (uint32_t i = 0; i < count; i++) {
        if (shape.face_ids)
            shape.face_ids[i] = old->face_ids[this_soup.origins.items[i]];
        shape.entities[i] = old->entities[this_soup.origins.items[i]];
        if (old->patches)
            shape.patches[i] = old->patches[this_soup.origins.items[i]];
        if (old->colours)
            shape.colours[i] = old->colours[this_soup.origins.items[i]];
    }
    rest->points.items += old->point_count;
    rest->triangles.items += old->triangle_count;
    return COPY_ARRAY(memory, mesh_shape, &shape, 1);
}

static void decimate(job *work, ik_mesh *result, void *data)
{
    decimation *d = data;
    collapse_task *task = &d->task;
    const ik_decimate_options *options = &d->options;
    const uint32_t *firsts = mesh_first_uses(work->scratch, d->mesh);
    gather_shapes(work, d->mesh, firsts, task);
    uint64_t by_fraction = (uint64_t)(options->share * (double)task->count);
    task->target = by_fraction > options->triangles ? by_fraction : options->triangles;
    task->max_error = options->max_error > 0 ? options->max_error : INFINITY;
    task->sharp_cosine =
        cos((options->sharp_angle > 0 ? options->sharp_angle : DEFAULT_SHARP_ANGLE) * DEGREE);
    task->holds_sharp_edges = options->sharp_angle > 0;
    task->shapes = place_shapes(work, d->mesh, firsts, options->max_error);
    task->shape_count = d->mesh->bodies.count;
    collapse_edges(work, task);
    if (task->count > task->target && options->max_error == 0)
        job_report(work, IK_SEVERITY_WARNING, "decimation-stopped", NOWHERE,
                   "%" PRIu64 " triangles were asked for, but with fewer than %" PRIu64
                   " the shape would be lost; stopped there",
                   task->target, task->count);
    for (uint32_t i = 0, first_point = 0; i < d->mesh->bodies.count; i++) {
        mesh_body member = d->mesh->bodies.items[i];
        member.name = arena_copy_text(&result->memory, member.name, strlen(member.name));
        const mesh_shape *old = member.shape;
        if (firsts[i] < i) {
            member.shape = result->bodies.items[firsts[i]].shape;
        } else {
            mesh_shape *kept = keep_shape(work, &result->memory, old, &task->mesh, first_point);
            if (i && old->patch_names == d->mesh->bodies.items[i - 1].shape->patch_names)
                kept->patch_names = LAST(result->bodies).shape->patch_names;
            else if (old->patches)
                kept->patch_names = copy_names(&result->memory, old->patch_names, old->patch_count);
            member.shape = kept;
            first_point += old->point_count;
        }
        PUSH(&result->memory, result->bodies, member);
    }
}

ik_status ik_mesh_decimate(const ik_context *context, const ik_mesh *mesh, const ik_decimate_options *options,
                           ik_mesh **result, double *error)
{
    decimation d = {mesh, .options.size = sizeof *options};
    ik_decimate_options *chosen = &d.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (!mesh || !(chosen->share >= 0 && chosen->share <= 1 && chosen->max_error >= 0 &&
                   chosen->sharp_angle >= 0 && chosen->sharp_angle <= STRAIGHT_ANGLE &&
                   (chosen->triangles || chosen->share + chosen->max_error > 0)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "a mesh and a limit within its range are needed");
    ik_status status = mesh_build(context, decimate, &d, result);
    if (status == IK_OK && error)
        *error = d.task.distance;
    return status;
}
