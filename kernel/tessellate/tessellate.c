/* The public face of tessellation: meshes each part once, gathers its faces into bodies, and places them. */
#include "kernel/tessellate/tessellate.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/base/limits.h"
#include "kernel/base/parallel.h"
#include "kernel/base/topic.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/tessellate/even_faces.h"
#include "kernel/tessellate/hand_over.h"
#include "kernel/tessellate/mesh_trees.h"
#include "kernel/tessellate/name_patches.h"
#include "kernel/tessellate/options.h"
#include "kernel/tessellate/report_aspects.h"
#include "kernel/tessellate/shape_part.h"
#include "kernel/tessellate/uncross.h"

/* Parts go to a triangle handler in batches of about this many faces, so that small ones share the threads.
 */
enum { BATCH_FACES = 32 };

typedef struct tessellation {
    const ik_model *model;
    ik_tessellate_options options;
    ik_tessellate_options first_options; /* of the first mesh, which may be only a guide */
    face_choices choices;
    body_mesh *meshes; /* these two for each part */
    part_mesh *parts;
    ik_mesh *result;
    size_t *first_bodies; /* in the result, of each range of instances */
    uint32_t first, end;  /* the parts at hand */
    double eye_reach;
    bool is_refined;
    bool is_slice;
    double estimate; /* as in slice_mesh */
    int even_try;
} tessellation;

static void list_meshes(job *work, void *data)
{
    tessellation *t = data;
    static const body unplaced = {0};
    const ik_model *model = t->model;
    t->meshes = NEW_ARRAY(work->keep, body_mesh, model->parts.count);
    const double *scales = model_part_scales(work, model);
    bool has_faces = false, knows_surface = is_remeshed(&t->options) || t->options.triangle_handler;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        t->meshes[i] = (body_mesh){.body = scales[i] > 0 ? &model->parts.items[i].body : &unplaced,
                                   .scale = scales[i],
                                   .has_normals = t->options.normals || knows_surface,
                                   .has_parameters = knows_surface,
                                   .omits_pole_triangles = true};
        has_faces |= t->meshes[i].body->faces.count > 0;
    }
    if (!has_faces && !t->is_slice)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "the model has no surfaces to mesh");
}

static void mesh_parts(job *work, void *data)
{
    const tessellation *t = data;
    mesh_bodies(work, t->meshes + t->first, t->end - t->first, &t->first_options);
}

static void refine_parts(job *work, void *data)
{
    tessellation *t = data;
    t->is_refined = mesh_crossing_faces(work, t->meshes + t->first, t->end - t->first, &t->first_options);
}

static void report_flaws(job *work, const body_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->body->faces.count; i++) {
        const face_mesh *facets = &mesh->faces[i];
        place source = face_source(mesh->body, i);
        job_set_topic(work, TOPIC_MESHING, mesh->body->faces.items[i].attributes);
        if (!facets->triangle_count && !facets->is_even &&
            face_rough_area(mesh->body, i) > square(facets->limits.finest_feature))
            job_report(work, IK_SEVERITY_WARNING, "face-not-meshed", source,
                       "the face is too narrow to have triangles; the mesh lacks its %.3g mm^2",
                       face_rough_area(mesh->body, i) * square(mesh->scale));
        report_aspects(work, facets, source);
        if (facets->is_tangled)
            job_report(work, IK_SEVERITY_WARNING, "crossing-boundary", source,
                       "the face's boundary crosses itself; its triangles overlap there");
        if (facets->misses && facets->chart.is_rationed)
            job_report(work, IK_SEVERITY_WARNING, "folded-surface", source,
                       "the surface folds over itself; %u of its %u triangles are over a limit",
                       facets->misses, facets->triangle_count);
        else if (facets->misses > facets->excused)
            job_report(work, IK_SEVERITY_WARNING, "limit-missed", source,
                       "%u of the face's %u triangles are over a limit; they cannot be refined further",
                       facets->misses - facets->excused, facets->triangle_count);
        else if (facets->misses)
            job_report(
                work, IK_SEVERITY_NOTE, "limit-missed", source,
                "%u of the face's %u triangles lie at a cusp or a detail too fine for the limits to apply",
                facets->misses, facets->triangle_count);
    }
}

static void shape_one_part(job *work, void *data, uint32_t index)
{
    const tessellation *t = data;
    index += t->first;
    if (!t->meshes[index].is_shaped)
        shape_part(work, &t->meshes[index], &t->options, &t->parts[index].faces);
}

static bool is_large_part(const void *data, uint32_t index)
{
    const tessellation *t = data;
    return t->meshes[t->first + index].body->faces.count >= LARGE_BODY_FACES;
}

static void shape_parts(job *work, void *data)
{
    tessellation *t = data;
    job_for_each_uneven(work, t->end - t->first, shape_one_part, is_large_part, t);
}

static void prepare_parts(job *work, void *data)
{
    tessellation *t = data;
    t->parts = NEW_ZEROED(work->keep, part_mesh, t->model->parts.count);
    t->choices = index_choices(work, t->model, &t->options);
}

static void even_parts(job *work, void *data)
{
    const tessellation *t = data;
    even_faces(work, &(part_range){t->model, t->meshes, t->first, t->end}, &t->choices, t->eye_reach,
               t->even_try);
}

static double estimate_triangles(const body_mesh *mesh)
{
    double cells = 0;
    for (uint32_t i = 0; i < mesh->body->faces.count; i++)
        cells += mesh->faces[i].chart.axes[0].cells * mesh->faces[i].chart.axes[1].cells;
    for (uint32_t i = 0; i < mesh->body->edges.count; i++)
        cells += mesh->edges[i].count;
    return 2 * cells;
}

static void finish_parts(job *work, void *data)
{
    tessellation *t = data;
    for (uint32_t i = t->first; i < t->end; i++) {
        t->estimate += t->is_slice ? estimate_triangles(&t->meshes[i]) : 0;
        report_flaws(work, &t->meshes[i]);
        if (t->options.triangle_handler)
            hand_over_triangles(work, &t->meshes[i], i, &t->options);
        const mesh_body *uncut = t->parts[i].faces.bodies.items;
        resolve_flawed_bodies(work, t->result, t->meshes[i].body, t->meshes[i].crossings_of,
                              &t->parts[i].faces);
        if (t->options.max_aspect > 0 && t->parts[i].faces.bodies.items != uncut)
            report_cut_aspects(work, &t->meshes[i], &t->parts[i].faces, t->options.max_aspect);
    }
}

/* The faces' own meshes, and the shapes of a guide, last only until the parts have their shapes. */
static ik_status make_first_meshes(const ik_context *context, tessellation *t, arena *faces)
{
    ik_status status = job_run(context, faces, mesh_parts, t);
    for (t->is_refined = true; status == IK_OK && t->is_refined;) {
        status = job_run(context, is_remeshed(&t->options) ? faces : &t->result->memory, shape_parts, t);
        if (status == IK_OK)
            status = job_run(context, faces, refine_parts, t);
    }
    return status;
}

static ik_status make_even_meshes(const ik_context *context, tessellation *t, arena *faces)
{
    ik_status status = IK_OK;
    for (t->even_try = 0; status == IK_OK && t->even_try < EVEN_TRIES; t->even_try++) {
        status = job_run(context, faces, even_parts, t);
        if (status == IK_OK)
            status = job_run(context, &t->result->memory, shape_parts, t);
    }
    return status;
}

static uint32_t end_of_batch(const tessellation *t)
{
    uint32_t end = t->first;
    for (size_t faces = 0;
         end < t->model->parts.count && (faces < BATCH_FACES || !t->options.triangle_handler); end++)
        faces += t->meshes[end].body->faces.count;
    return end;
}

static ik_status make_shapes(const ik_context *context, tessellation *t, arena *faces)
{
    ik_status status = job_run(context, &t->result->memory, prepare_parts, t);
    if (status == IK_OK)
        status = job_run(context, faces, list_meshes, t);
    /* The sizes of each part then depend on where the whole model is nearest to the eye. */
    if (status == IK_OK && t->options.eye) {
        t->end = t->model->parts.count;
        status = make_first_meshes(context, t, faces);
        t->eye_reach = status == IK_OK ? find_eye_reach(t->model, t->meshes, &t->options) : 0;
    }
    for (; status == IK_OK && t->first < t->model->parts.count; t->first = t->end) {
        t->end = end_of_batch(t);
        if (!t->options.eye)
            status = make_first_meshes(context, t, faces);
        if (status == IK_OK && is_remeshed(&t->options))
            status = make_even_meshes(context, t, faces);
        if (status == IK_OK)
            status = job_run(context, &t->result->memory, finish_parts, t);
    }
    return status;
}

static void place_instances(job *work, void *data, uint32_t first, uint32_t end)
{
    const tessellation *t = data;
    const ik_model *model = t->model;
    mesh_body *copy = t->result->bodies.items + t->first_bodies[first / RANGE_ITEMS];
    for (const instance *placed = model->instances.items + first; placed < model->instances.items + end;
         placed++) {
        const part *source = &model->parts.items[placed->part];
        bool is_tree = t->parts[placed->part].tree;
        const ik_mesh *this_mesh = mesh_of_part(&t->parts[placed->part]);
        for (uint32_t i = 0; i < this_mesh->bodies.count; i++, copy++) {
            *copy = this_mesh->bodies.items[i];
            const char *name = model_body_name(
                model, placed, is_tree ? NULL : &source->body.faces.items[copy->shape->first_face]);
            copy->name = arena_copy_text(work->keep, name, strlen(name));
            copy->placement = transform_compose(&placed->placement, &copy->placement);
            if (is_tree && source->attributes.colour.is_set)
                copy->colour = colour_of(&source->attributes);
            copy->colour = copy->colour ? copy->colour : colour_of(&placed->attributes);
        }
    }
}

static void place_parts(job *work, void *data)
{
    tessellation *t = data;
    const ik_model *model = t->model;
    double triangles = 0, most = (double)job_limits(work).max_triangles;
    size_t bodies = 0;
    t->first_bodies = NEW_ARRAY(work->scratch, size_t, range_count(model->instances.count));
    for (uint32_t n = 0; n < model->instances.count; n++) {
        const ik_mesh *this_mesh = mesh_of_part(&t->parts[model->instances.items[n].part]);
        if (n % RANGE_ITEMS == 0)
            t->first_bodies[n / RANGE_ITEMS] = bodies;
        bodies += this_mesh->bodies.count;
        for (uint32_t i = 0; i < this_mesh->bodies.count; i++)
            triangles += this_mesh->bodies.items[i].shape->triangle_count;
        if (triangles > most)
            job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                     "the placed parts have more than the limit of %.3g triangles (max-triangles)", most);
    }
    t->estimate = greater(t->estimate, triangles);
    if (triangles == 0 && !t->is_slice)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE,
                 "the model's faces have no area, or its booleans leave nothing");
    ADD_ITEMS(work->keep, t->result->bodies, bodies);
    job_for_ranges(work, model->instances.count, place_instances, t);
    if (has_patches(&t->options))
        name_patches(work, &t->choices, t->parts, t->result);
}

static ik_status tessellate(const ik_context *context, tessellation *t, ik_mesh **mesh)
{
    t->result = calloc(1, sizeof *t->result);
    if (!t->result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    arena faces = {0};
    t->first_options = first_mesh_options(&t->options);
    ik_status status = make_shapes(context, t, &faces);
    arena_release(&faces);
    if (status == IK_OK)
        status = mesh_trees(context, t->model, t->parts);
    if (status == IK_OK)
        status = job_run(context, &t->result->memory, place_parts, t);
    for (uint32_t i = 0; t->parts && i < t->model->parts.count; i++) {
        if (t->parts[i].tree)
            arena_adopt(&t->result->memory, &t->parts[i].tree->memory);
        ik_mesh_destroy(t->parts[i].tree);
    }
    if (status == IK_OK)
        *mesh = t->result;
    else
        ik_mesh_destroy(t->result);
    return status;
}

ik_status tessellate_slice(const ik_context *context, const ik_model *model,
                           const ik_tessellate_options *options, slice_mesh *result)
{
    tessellation t = {.model = model, .options = *options, .is_slice = true};
    ik_status status = tessellate(context, &t, &result->placed);
    result->parts = t.parts;
    result->estimate = t.estimate;
    return status;
}

ik_status ik_model_tessellate(const ik_context *context, const ik_model *model,
                              const ik_tessellate_options *options, ik_mesh **mesh)
{
    tessellation t = {.model = model, .options = {.size = sizeof t.options}};
    if (options)
        copy_sized_struct(&t.options, options);
    const char *fault =
        model && mesh ? tessellate_options_fault(&t.options) : "there is no model, or no place for the mesh";
    return fault ? context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", fault)
                 : tessellate(context, &t, mesh);
}
