/* The public face of decimation. All shapes go into one soup, each once, so that they share the error evenly.
 */
#include "igeskit/decimate.h"

#include <inttypes.h>
#include <string.h>

#include "kernel/mesh/bodies.h"
#include "kernel/mesh/decimate/collapse.h"

#define DEFAULT_SHARP_ANGLE 40
#define STRAIGHT_ANGLE 180

typedef struct decimation {
    const ik_mesh *mesh;
    ik_decimate_options options;
    collapse_task task;
} decimation;

void ik_decimate_options_init(ik_decimate_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void gather_shapes(job *work, const ik_mesh *mesh, const uint32_t *firsts, collapse_task *task)
{
    arena *scratch = work->scratch;
    ik_mesh distinct = {0};
    uint32_t *copies = NEW_ZEROED(scratch, uint32_t, mesh->bodies.count);
    double *scales = NEW_ZEROED(scratch, double, mesh->bodies.count);
    for (uint32_t i = 0; i < mesh->bodies.count; i++) {
        const mesh_body *member = &mesh->bodies.items[i];
        if (!copies[firsts[i]]++)
            PUSH(scratch, distinct.bodies, (mesh_body){member->shape, transform_identity(), "", 0});
        scales[firsts[i]] = greater(scales[firsts[i]], transform_largest_scale(&member->placement));
        task->count += member->shape->triangle_count;
    }
    mesh_sources sources;
    task->mesh = gather_bodies(work, (const ik_mesh *[]){&distinct}, 1, &sources);
    uint32_t count = task->mesh.triangles.count, *colours = NEW_ARRAY(scratch, uint32_t, count),
             *placed = NEW_ARRAY(scratch, uint32_t, count);
    double *scaled = NEW_ARRAY(scratch, double, count);
    for (uint32_t i = 0, at = 0; i < mesh->bodies.count; i++) {
        const mesh_shape *shape = mesh->bodies.items[i].shape;
        for (uint32_t k = 0; copies[i] && k < shape->triangle_count; k++, at++) {
            colours[at] = shape->colours ? shape->colours[k] : 0;
            placed[at] = copies[i];
            scaled[at] = scales[i];
        }
    }
    task->colours = colours;
    task->copies = placed;
    task->scales = scaled;
}

/* `rest` holds the shape's points and triangles first, and is moved past them. */
static const mesh_shape *keep_shape(job *work, arena *memory, const mesh_shape *old, soup *rest,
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
                        .colours = old->colours ? NEW_ARRAY(memory, uint32_t, count) : NULL};
    for (uint32_t i = 0; i < count; i++) {
        if (shape.face_ids)
            shape.face_ids[i] = old->face_ids[this_soup.origins.items[i]];
        shape.entities[i] = old->entities[this_soup.origins.items[i]];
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
    collapse_edges(work, task);
    if (task->count > task->target && options->max_error == 0)
        job_report(work, IK_SEVERITY_WARNING, "decimation-stopped", NOWHERE,
                   "%" PRIu64 " triangles were asked for; keeping the bodies, their borders and their sharp "
                   "edges takes %" PRIu64,
                   task->target, task->count);
    for (uint32_t i = 0, first_point = 0; i < d->mesh->bodies.count; i++) {
        mesh_body member = d->mesh->bodies.items[i];
        member.name = arena_copy_text(&result->memory, member.name, strlen(member.name));
        member.shape = firsts[i] < i
                           ? result->bodies.items[firsts[i]].shape
                           : keep_shape(work, &result->memory, member.shape, &task->mesh, first_point);
        first_point += firsts[i] < i ? 0 : d->mesh->bodies.items[i].shape->point_count;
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
        *error = d.task.error;
    return status;
}
