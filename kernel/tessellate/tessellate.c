/* The public face of tessellation: meshes each part once, gathers its faces into bodies, and places them. */
#include "igeskit/tessellate.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/limits.h"
#include "kernel/base/parallel.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/tessellate/mesh_trees.h"
#include "kernel/tessellate/mesher.h"
#include "kernel/tessellate/uncross.h"
#include "kernel/topology/lumps.h"

#define LEAST_ASPECT 4
#define RIGHT_ANGLE 90

/* Each chunk numbers the points of the whole part in a table of its own. */
enum { MOST_LUMP_CHUNKS = 8 };

typedef struct tessellation {
    const ik_model *model;
    ik_tessellate_options options;
    body_mesh *meshes; /* these two for each part */
    part_mesh *parts;
    ik_mesh *result;
    size_t *first_bodies; /* in the result, of each range of instances */
    bool is_refined;
} tessellation;

void ik_tessellate_options_init(ik_tessellate_options *options, size_t size)
{
    if (options && size >= sizeof(size_t)) {
        memset(options, 0, size);
        options->size = size;
    }
}

static void mesh_parts(job *work, void *data)
{
    tessellation *t = data;
    static const body unplaced = {0};
    const ik_model *model = t->model;
    t->meshes = NEW_ARRAY(work->keep, body_mesh, model->parts.count);
    const double *scales = model_part_scales(work, model);
    bool has_faces = false;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        t->meshes[i] = (body_mesh){.body = scales[i] > 0 ? &model->parts.items[i].body : &unplaced,
                                   .scale = scales[i],
                                   .has_normals = t->options.normals};
        has_faces |= t->meshes[i].body->faces.count > 0;
    }
    if (!has_faces)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE, "the model has no surfaces to mesh");
    mesh_bodies(work, t->meshes, model->parts.count, &t->options);
}

static void refine_parts(job *work, void *data)
{
    tessellation *t = data;
    t->is_refined = mesh_crossing_faces(work, t->meshes, t->model->parts.count, &t->options);
}

/* A point that faces share, as the last shape to use it numbered it. */
typedef struct shared_point {
    uint32_t stamp, number;
} shared_point;

/* The vertices come first, then the points of each edge. */
typedef struct numbering {
    uint32_t *edge_starts;
    shared_point *shared;
    uint32_t stamp; /* of the shape at hand; never 0 */
} numbering;

static numbering make_numbering(arena *scratch, const body_mesh *mesh)
{
    numbering n = {NEW_ARRAY(scratch, uint32_t, mesh->body->edges.count), NULL, 0};
    size_t count = mesh->body->vertices.count;
    for (uint32_t i = 0; i < mesh->body->edges.count; i++) {
        n.edge_starts[i] = (uint32_t)count;
        count += mesh->edges[i].count;
    }
    n.shared = NEW_ZEROED(scratch, shared_point, count);
    return n;
}

static uint32_t colour_of(const attributes *origin)
{
    return origin && origin->colour.is_set
               ? packed_colour(origin->colour.red, origin->colour.green, origin->colour.blue)
               : 0;
}

static void add_normals(float_vector *normals, const face_mesh *facets, bool reversed)
{
    for (uint32_t i = 0; i < facets->triangle_count; i++)
        for (int k = 0; k < 3; k++)
            *normals++ = narrowed(
                v3_scale(widened(facets->normals[facets->triangles[i].corners[reversed ? (3 - k) % 3 : k]]),
                         reversed ? -1 : 1));
}

static void name_point(mesh_shape *shape, const body *solid, point_name name)
{
    bool is_on_edge = name.edge != NONE, is_vertex = !is_on_edge && name.index != NONE;
    shape->edge_ids[shape->point_count] = is_on_edge ? solid->edges.items[name.edge].identity.id : 0;
    shape->vertex_ids[shape->point_count] = is_vertex ? solid->vertices.items[name.index].identity.id : 0;
}

static void add_face(arena *scratch, mesh_shape *shape, numbering *n, const body_mesh *mesh,
                     uint32_t face_use)
{
    const face_mesh *facets = &mesh->faces[face_use / 2];
    const face *source = &mesh->body->faces.items[face_use / 2];
    const attributes *origin = source->attributes;
    bool reversed = face_use % 2;
    int32_t entity = origin ? origin->source.entity : 0;
    if (shape->normals)
        add_normals(shape->normals + 3 * (size_t)shape->triangle_count, facets, reversed);
    for (uint32_t i = 0, packed = colour_of(origin); shape->colours && i < facets->triangle_count; i++)
        shape->colours[shape->triangle_count + i] = packed;
    arena_mark mark = arena_save(scratch);
    uint32_t *numbers = NEW_ARRAY(scratch, uint32_t, facets->point_count);
    for (uint32_t i = 0; i < facets->point_count; i++) {
        point_name name = facets->names[i];
        numbers[i] = shape->point_count;
        if (name.index != NONE) {
            shared_point *shared =
                &n->shared[name.index + (name.edge == NONE ? 0 : n->edge_starts[name.edge])];
            if (shared->stamp != n->stamp)
                *shared = (shared_point){n->stamp, shape->point_count};
            numbers[i] = shared->number;
        }
        if (numbers[i] == shape->point_count && shape->edge_ids)
            name_point(shape, mesh->body, name);
        if (numbers[i] == shape->point_count)
            shape->points[shape->point_count++] = facets->points[i];
    }
    for (uint32_t i = 0; i < facets->triangle_count; i++) {
        const uint32_t *corners = facets->triangles[i].corners;
        shape->entities[shape->triangle_count] = entity;
        shape->face_ids[shape->triangle_count] = source->identity.id;
        shape->triangles[shape->triangle_count++] = (triangle){
            {numbers[corners[0]], numbers[corners[reversed ? 2 : 1]], numbers[corners[reversed ? 1 : 2]]}};
    }
    arena_rewind(scratch, mark);
}

static uint32_t open_segments(const body_mesh *mesh, const body *solid, uint32_t face_index)
{
    const uint32_t *shells = solid->faces.items[face_index].shells;
    uint32_t count = 0;
    if (shells[0] != shells[1])
        return 0;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *this_use = &solid->coedges.items[use];
        const uint32_t *beyond = solid->faces.items[coedge_face(solid, this_use->radial)].shells;
        if (!this_use->trim.is_degenerate && (this_use->radial == use || beyond[0] != beyond[1]))
            count += mesh->edges[this_use->edge].count - 1;
    }
    return count;
}

static void require_finite_points(job *work, const body_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->body->faces.count; i++)
        for (uint32_t k = 0; k < mesh->faces[i].point_count; k++)
            if (!v3_is_finite(mesh->faces[i].points[k]))
                job_fail(work, IK_ERROR_GEOMETRY, "bad-coordinates", face_source(mesh->body, i),
                         "the face's points are out of range");
}

static void report_flaws(job *work, const body_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->body->faces.count; i++) {
        const face_mesh *facets = &mesh->faces[i];
        place source = face_source(mesh->body, i);
        if (!facets->triangle_count && face_rough_area(mesh->body, i) > square(facets->limits.finest_feature))
            job_report(work, IK_SEVERITY_WARNING, "face-not-meshed", source,
                       "the face is too narrow to have triangles; the mesh lacks its %.3g mm^2",
                       face_rough_area(mesh->body, i) * square(mesh->scale));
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

typedef struct part_shaping {
    const body_mesh *mesh;
    body solid; /* with regions */
    lump_array lumps;
    mesh_body *bodies; /* for each lump; no shape where it has no triangles */
    atomic_uint next_lump;
    bool has_point_ids;
} part_shaping;

/* Tells each face how many of its triangles cross. */
static void check_lump(job *work, const body_mesh *mesh, index_array uses, mesh_shape *shape)
{
    arena_mark mark = arena_save(work->scratch);
    crossings found = shape->open_edges ? (crossings){0} : check_shape(work, shape);
    for (uint32_t i = 0, next = 0, end = 0; i < uses.count; i++) {
        face_mesh *facets = &mesh->faces[uses.items[i] / 2];
        for (end += facets->triangle_count; next < found.triangles.count && found.triangles.items[next] < end;
             next++) {
            facets->crossings++;
            if (found.is_hinged[found.triangles.items[next]])
                facets->has_hinged_crossing = true;
        }
        double chord = facets->tightened.tries ? facets->tightened.asked_chord : facets->limits.chord;
        shape->chord = isfinite(chord) ? greater(chord, shape->chord) : shape->chord;
        if (facets->tightened.tries)
            shape->finest_detail = lesser(facets->limits.chord, shape->finest_detail);
    }
    job_rewind_scratch(work, mark);
}

static mesh_body shape_lump(job *work, const part_shaping *shaping, numbering *n, const lump *piece)
{
    const body_mesh *mesh = shaping->mesh;
    const face *faces = shaping->solid.faces.items;
    index_array uses = lump_uses(work->scratch, piece);
    size_t points = 0, triangles = 0;
    uint32_t first_colour = colour_of(faces[uses.items[0] / 2].attributes);
    bool is_mottled = false;
    for (uint32_t i = 0; i < uses.count; i++) {
        is_mottled |= colour_of(faces[uses.items[i] / 2].attributes) != first_colour;
        points += mesh->faces[uses.items[i] / 2].point_count;
        triangles += mesh->faces[uses.items[i] / 2].triangle_count;
    }
    if (!triangles)
        return (mesh_body){0};
    mesh_shape shape = {
        .points = NEW_ARRAY(work->keep, vec3, points),
        .triangles = NEW_ARRAY(work->keep, triangle, triangles),
        .entities = NEW_ARRAY(work->keep, int32_t, triangles),
        .colours = is_mottled ? NEW_ARRAY(work->keep, uint32_t, triangles) : NULL,
        .normals = mesh->has_normals ? NEW_ARRAY(work->keep, float_vector, 3 * triangles) : NULL,
        .first_face = uses.items[0] / 2,
        .face_ids = NEW_ARRAY(work->keep, uint32_t, triangles),
        .edge_ids = shaping->has_point_ids ? NEW_ARRAY(work->keep, uint32_t, points) : NULL,
        .vertex_ids = shaping->has_point_ids ? NEW_ARRAY(work->keep, uint32_t, points) : NULL};
    n->stamp++;
    for (uint32_t i = 0; i < uses.count; i++) {
        uint32_t use = uses.items[i];
        add_face(work->scratch, &shape, n, mesh, use);
        shape.open_edges += open_segments(mesh, &shaping->solid, use / 2);
    }
    check_lump(work, mesh, uses, &shape);
    return (mesh_body){COPY_ARRAY(work->keep, mesh_shape, &shape, 1), transform_identity(), "",
                       is_mottled ? 0 : first_colour};
}

static void shape_chunk_of_lumps(job *work, void *data, uint32_t chunk)
{
    part_shaping *shaping = data;
    (void)chunk;
    numbering n = make_numbering(work->scratch, shaping->mesh);
    for (uint32_t i; (i = shaping->next_lump++) < shaping->lumps.count; job_poll(work))
        shaping->bodies[i] = shape_lump(work, shaping, &n, &shaping->lumps.items[i]);
}

static void shape_part(job *work, void *data, uint32_t index)
{
    const tessellation *t = data;
    part_shaping shaping = {.mesh = &t->meshes[index],
                            .has_point_ids = t->options.extras & IK_MESH_POINT_IDS};
    if (t->meshes[index].is_shaped)
        return;
    t->meshes[index].is_shaped = true;
    t->parts[index].faces.bodies.count = 0;
    require_finite_points(work, shaping.mesh);
    shaping.solid = meshed_body_with_regions(work, shaping.mesh);
    shaping.lumps = body_lumps(work->scratch, &shaping.solid);
    shaping.bodies = NEW_ARRAY(work->scratch, mesh_body, shaping.lumps.count);
    double chunks = lesser(lesser(shaping.lumps.count, job_thread_count(work)), MOST_LUMP_CHUNKS);
    job_for_each(work, (uint32_t)chunks, shape_chunk_of_lumps, &shaping);
    for (uint32_t i = 0; i < shaping.lumps.count; i++)
        if (shaping.bodies[i].shape)
            PUSH(work->keep, t->parts[index].faces.bodies, shaping.bodies[i]);
}

static bool is_large_part(const void *data, uint32_t index)
{
    return ((const tessellation *)data)->meshes[index].body->faces.count >= LARGE_BODY_FACES;
}

static void shape_parts(job *work, void *data)
{
    tessellation *t = data;
    t->parts = t->parts ? t->parts : NEW_ZEROED(work->keep, part_mesh, t->model->parts.count);
    job_for_each_uneven(work, t->model->parts.count, shape_part, is_large_part, t);
}

static void finish_parts(job *work, void *data)
{
    const tessellation *t = data;
    for (uint32_t i = 0; i < t->model->parts.count; i++) {
        report_flaws(work, &t->meshes[i]);
        resolve_flawed_bodies(work, t->result, t->meshes[i].body, &t->parts[i].faces);
    }
}

/* The faces' own meshes last only until the parts have their shapes. */
static ik_status make_shapes(const ik_context *context, tessellation *t)
{
    arena faces = {0};
    ik_status status = job_run(context, &faces, mesh_parts, t);
    for (t->is_refined = true; status == IK_OK && t->is_refined;) {
        status = job_run(context, &t->result->memory, shape_parts, t);
        if (status == IK_OK)
            status = job_run(context, &faces, refine_parts, t);
    }
    if (status == IK_OK)
        status = job_run(context, &t->result->memory, finish_parts, t);
    arena_release(&faces);
    return status;
}

static const ik_mesh *mesh_of_part(const tessellation *t, uint32_t index)
{
    return t->parts[index].tree ? t->parts[index].tree : &t->parts[index].faces;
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
        const ik_mesh *this_mesh = mesh_of_part(t, placed->part);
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
        const ik_mesh *this_mesh = mesh_of_part(t, model->instances.items[n].part);
        if (n % RANGE_ITEMS == 0)
            t->first_bodies[n / RANGE_ITEMS] = bodies;
        bodies += this_mesh->bodies.count;
        for (uint32_t i = 0; i < this_mesh->bodies.count; i++)
            triangles += this_mesh->bodies.items[i].shape->triangle_count;
        if (triangles > most)
            job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                     "the placed parts have more than the limit of %.3g triangles (max-triangles)", most);
    }
    if (triangles == 0)
        job_fail(work, IK_ERROR_EMPTY, "no-surfaces", NOWHERE,
                 "the model's faces have no area, or its booleans leave nothing");
    ADD_ITEMS(work->keep, t->result->bodies, bodies);
    job_for_ranges(work, model->instances.count, place_instances, t);
}

static const char *options_fault(const ik_tessellate_options *options)
{
    const double values[] = {options->chord,    options->relative, options->angle,
                             options->max_edge, options->min_edge, options->max_aspect};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (!(values[i] >= 0 && isfinite(values[i])))
            return "a mesh limit is negative or not finite";
    if (options->angle >= RIGHT_ANGLE)
        return "the angle must be below 90 degrees";
    if (options->max_aspect > 0 && options->max_aspect < LEAST_ASPECT)
        return "the aspect limit must be 4 or more";
    if (options->max_edge > 0 && options->min_edge > options->max_edge)
        return "the shortest edge is longer than the longest";
    return NULL;
}

ik_status ik_model_tessellate(const ik_context *context, const ik_model *model,
                              const ik_tessellate_options *options, ik_mesh **mesh)
{
    tessellation t = {.model = model, .options = {.size = sizeof t.options}};
    if (options)
        copy_sized_struct(&t.options, options);
    const char *fault =
        model && mesh ? options_fault(&t.options) : "there is no model, or no place for the mesh";
    if (fault)
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument", "%s", fault);
    t.result = calloc(1, sizeof *t.result);
    if (!t.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = make_shapes(context, &t);
    if (status == IK_OK)
        status = mesh_trees(context, model, t.parts);
    if (status == IK_OK)
        status = job_run(context, &t.result->memory, place_parts, &t);
    for (uint32_t i = 0; t.parts && i < model->parts.count; i++) {
        if (t.parts[i].tree)
            arena_adopt(&t.result->memory, &t.parts[i].tree->memory);
        ik_mesh_destroy(t.parts[i].tree);
    }
    if (status == IK_OK)
        *mesh = t.result;
    else
        ik_mesh_destroy(t.result);
    return status;
}
