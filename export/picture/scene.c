/* Makes scenes of models and meshes. */
#include "export/picture/scene.h"

#include <stdlib.h>
#include <string.h>

#include "export/polylines.h"
#include "igeskit/heal.h"
#include "igeskit/tessellate.h"
#include "kernel/base/text.h"

/* About a pixel, where the model fills the picture. */
#define PICTURE_CHORD_FRACTION 0.0007
#define FACET_DEGREES 20
#define SHARP_ANGLE (35 * DEGREE)
/* A curve whose components all reach this would vanish on white, and is drawn dark. */
#define PALEST_SHOWN 0.9F
/* A face that is darker in every component would show neither shading nor edges, and is lightened. */
#define DARKEST_SHOWN 0.42

typedef struct scene_sources {
    ik_scene *scene;
    ik_scene_options options;
    const ik_mesh *mesh;
    const ik_model *model, *free_edges;
} scene_sources;

/* A side of a triangle, by its two points with the lower first. */
typedef struct facet_side {
    uint32_t low, high, facet;
} facet_side;

void ik_scene_options_init(ik_scene_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static int compare_sides(const void *first, const void *second)
{
    const facet_side *a = first, *b = second;
    return a->low != b->low     ? COMPARE(a->low, b->low)
           : a->high != b->high ? COMPARE(a->high, b->high)
                                : COMPARE(a->facet, b->facet);
}

static vec3 area_vector(const mesh_shape *shape, uint32_t facet)
{
    const uint32_t *corners = shape->triangles[facet].corners;
    vec3 first = shape->points[corners[0]];
    return v3_cross(v3_sub(shape->points[corners[1]], first), v3_sub(shape->points[corners[2]], first));
}

static void outline_facets(job *work, scene_figure *figure, bool marks_open)
{
    const mesh_shape *shape = &figure->facets;
    arena_mark mark = arena_save(work->scratch);
    size_t count = 3 * (size_t)shape->triangle_count;
    facet_side *sides = NEW_ARRAY(work->scratch, facet_side, count);
    for (size_t i = 0; i < count; i++) {
        uint32_t a = shape->triangles[i / 3].corners[i % 3], b = shape->triangles[i / 3].corners[(i + 1) % 3];
        sides[i] = (facet_side){a < b ? a : b, a < b ? b : a, (uint32_t)(i / 3)};
    }
    sort_items(sides, count, sizeof *sides, compare_sides);
    for (size_t i = 0, end = 0; i < count; i = end) {
        while (end < count && sides[end].low == sides[i].low && sides[end].high == sides[i].high)
            end++;
        bool is_marked = marks_open && end == i + 1;
        if (end != i + 2 || v3_angle(area_vector(shape, sides[i].facet),
                                     area_vector(shape, sides[i + 1].facet)) > SHARP_ANGLE)
            PUSH(work->keep, figure->strokes,
                 (stroke){shape->points[sides[i].low], shape->points[sides[i].high],
                          is_marked ? FREE_EDGE_COLOUR : EDGE_COLOUR, is_marked});
    }
    arena_rewind(work->scratch, mark);
}

static uint32_t face_colour(uint32_t packed)
{
    vec3 parts = unpacked_colour(packed);
    double lift = greater(DARKEST_SHOWN - greater(parts.x, greater(parts.y, parts.z)), 0);
    return packed ? packed_colour(parts.x + lift, parts.y + lift, parts.z + lift) : 0;
}

static mesh_shape copy_facets(arena *memory, const mesh_shape *shape, bool is_plain)
{
    size_t count = shape->triangle_count;
    uint32_t *colours = shape->colours && !is_plain ? NEW_ARRAY(memory, uint32_t, count) : NULL;
    for (size_t i = 0; colours && i < count; i++)
        colours[i] = face_colour(shape->colours[i]);
    return (mesh_shape){
        .points = COPY_ARRAY(memory, vec3, shape->points, shape->point_count),
        .triangles = COPY_ARRAY(memory, triangle, shape->triangles, count),
        .point_count = shape->point_count,
        .triangle_count = shape->triangle_count,
        .colours = colours,
        .normals = shape->normals ? COPY_ARRAY(memory, float_vector, shape->normals, 3 * count) : NULL};
}

static void add_bodies(job *work, const scene_sources *from)
{
    ik_scene *scene = from->scene;
    bool is_plain = from->options.marks_free_edges;
    uint32_t *figures = mesh_first_uses(work->scratch, from->mesh);
    for (uint32_t i = 0; i < from->mesh->bodies.count; i++) {
        const mesh_body *member = &from->mesh->bodies.items[i];
        if (figures[i] == i) {
            scene_figure figure = {.facets = copy_facets(work->keep, member->shape, is_plain)};
            if (!from->model)
                outline_facets(work, &figure, from->options.marks_free_edges);
            figures[i] = PUSH(work->keep, scene->figures, figure);
        } else {
            figures[i] = figures[figures[i]];
        }
        PUSH(work->keep, scene->placed,
             (placed_figure){figures[i], member->placement,
                             member->colour && !is_plain ? face_colour(member->colour) : PLAIN_FACE_COLOUR});
    }
}

static uint32_t wire_colour(const attributes *origin, uint32_t otherwise)
{
    if (!origin || !origin->colour.is_set)
        return otherwise;
    colour this_colour = origin->colour;
    return lesser(this_colour.red, lesser(this_colour.green, this_colour.blue)) >= PALEST_SHOWN
               ? EDGE_COLOUR
               : packed_colour(this_colour.red, this_colour.green, this_colour.blue);
}

/* The operands of a CSG tree are not placed, so their edges are not drawn. */
static void add_curves(job *work, ik_scene *scene, const ik_model *model, bool are_free_edges)
{
    wireframe frame = {.model = model,
                       .options = {.relative = PICTURE_CHORD_FRACTION / 2, .angle = FACET_DEGREES}};
    sample_wireframe(work, &frame);
    uint32_t first = scene->figures.count;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        scene_figure figure = {0};
        for (uint32_t k = 0; k < frame.parts[i].count; k++) {
            const polyline *line = &frame.parts[i].items[k];
            uint32_t ink = are_free_edges  ? FREE_EDGE_COLOUR
                           : line->is_wire ? wire_colour(line->attributes, 0)
                                           : EDGE_COLOUR;
            for (uint32_t n = line->count > 1; n < line->count; n++)
                PUSH(work->keep, figure.strokes,
                     (stroke){line->points[n - (n > 0)], line->points[n], ink,
                              are_free_edges || line->count == 1});
        }
        PUSH(work->keep, scene->figures, figure);
    }
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        PUSH(work->keep, scene->placed,
             (placed_figure){first + placed->part, placed->placement,
                             wire_colour(&placed->attributes, EDGE_COLOUR)});
    }
}

static const char *keep_text(job *work, const char *text)
{
    return text ? text_to_utf8(work->keep, (text_span){text, strlen(text)}, NULL) : "";
}

static void fill_scene(job *work, void *data)
{
    const scene_sources *from = data;
    from->scene->title = keep_text(work, from->options.title);
    if (from->mesh)
        add_bodies(work, from);
    if (from->model)
        add_curves(work, from->scene, from->model, false);
    if (from->free_edges)
        add_curves(work, from->scene, from->free_edges, true);
}

static ik_status build_scene(const ik_context *context, scene_sources *from, ik_scene **scene)
{
    from->scene = calloc(1, sizeof *from->scene);
    if (!from->scene)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &from->scene->memory, fill_scene, from);
    if (status == IK_OK)
        *scene = from->scene;
    else
        ik_scene_destroy(from->scene);
    return status;
}

static bool has_faces(const ik_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (model->parts.items[i].body.faces.count)
            return true;
    return false;
}

ik_status ik_scene_from_model(const ik_context *context, const ik_model *model,
                              const ik_scene_options *options, ik_scene **scene)
{
    if (!model || !scene)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a model and a place for the scene are needed");
    scene_sources from = {.options.size = sizeof from.options, .model = model};
    if (options)
        copy_sized_struct(&from.options, options);
    ik_tessellate_options meshing = {
        .size = sizeof meshing, .relative = PICTURE_CHORD_FRACTION, .angle = FACET_DEGREES, .normals = true};
    ik_mesh *mesh = NULL;
    ik_model *free_edges = NULL;
    ik_status status = has_faces(model) ? ik_model_tessellate(context, model, &meshing, &mesh) : IK_OK;
    if (status == IK_OK && from.options.marks_free_edges)
        status = ik_model_copy_free_edges(context, model, &free_edges);
    from.mesh = mesh;
    from.free_edges = free_edges;
    if (status == IK_OK)
        status = build_scene(context, &from, scene);
    ik_mesh_destroy(mesh);
    ik_model_destroy(free_edges);
    return status;
}

ik_status ik_scene_from_mesh(const ik_context *context, const ik_mesh *mesh, const ik_scene_options *options,
                             ik_scene **scene)
{
    if (!mesh || !scene)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a mesh and a place for the scene are needed");
    scene_sources from = {.options.size = sizeof from.options, .mesh = mesh};
    if (options)
        copy_sized_struct(&from.options, options);
    return build_scene(context, &from, scene);
}

void ik_scene_destroy(ik_scene *scene)
{
    if (scene)
        arena_release(&scene->memory);
    free(scene);
}

typedef struct noting {
    ik_scene *scene;
    ik_scene_note note;
} noting;

static void keep_note(job *work, void *data)
{
    noting *task = data;
    task->note.heading = keep_text(work, task->note.heading);
    task->note.text = keep_text(work, task->note.text);
    PUSH(work->keep, task->scene->notes, task->note);
}

ik_status ik_scene_add_note(const ik_context *context, ik_scene *scene, const ik_scene_note *note)
{
    if (!scene || !note)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a scene and a note are needed");
    noting task = {scene, {.size = sizeof task.note}};
    copy_sized_struct(&task.note, note);
    return job_run(context, &scene->memory, keep_note, &task);
}
