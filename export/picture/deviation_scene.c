/* Deviations in colour. A dot stands at its point's nearest place, so that one inside the model shows too. */
#include <stdlib.h>

#include "export/picture/scene.h"
#include "kernel/base/number.h"
#include "kernel/query/solvers/deviation.h"

#define UNMEASURED_COLOUR 0xFFD8D8D8U

/* Up to this many points are notes, whose dots are large and never hidden. */
enum { MOST_NOTED_POINTS = 100 };

typedef struct colouring {
    const ik_deviations *all;
    ik_scene *scene;
} colouring;

uint32_t scale_colour(double fraction)
{
    const vec3 stops[] = {v3(0.1, 0.15, 0.95), v3(0, 0.75, 0.95), v3(0.15, 0.8, 0.2), v3(1, 0.85, 0),
                          v3(0.95, 0.1, 0.1)};
    double place = 2 * (clamp(fraction, -1, 1) + 1);
    int stop = (int)lesser(place, 3);
    vec3 mixed = v3_lerp(stops[stop], stops[stop + 1], place - stop);
    return packed_colour(mixed.x, mixed.y, mixed.z);
}

/* Each triangle is cut into four, of which three take the colours of its corners. */
static scene_figure coloured_mesh(arena *memory, const ik_deviations *all, double range)
{
    size_t count = all->corners.count / 3, first = all->facts.count;
    mesh_shape shape = {.points = NEW_ARRAY(memory, vec3, first + 3 * count),
                        .triangles = NEW_ARRAY(memory, triangle, 4 * count),
                        .colours = NEW_ARRAY(memory, uint32_t, 4 * count),
                        .point_count = (uint32_t)(first + 3 * count),
                        .triangle_count = (uint32_t)(4 * count)};
    for (size_t i = 0; i < first; i++)
        shape.points[i] = all->items[i].point;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *corners = all->corners.items + 3 * i, middles = (uint32_t)(first + 3 * i);
        double mean = 0;
        for (uint32_t k = 0; k < 3; k++) {
            const deviation *corner = &all->items[corners[k]];
            shape.points[middles + k] = v3_lerp(corner->point, all->items[corners[(k + 1) % 3]].point, 0.5);
            shape.triangles[4 * i + k] = (triangle){{corners[k], middles + k, middles + (k + 2) % 3}};
            shape.colours[4 * i + k] = scale_colour(corner->distance / range);
            mean += corner->distance / 3;
        }
        shape.triangles[4 * i + 3] = (triangle){{middles, middles + 1, middles + 2}};
        shape.colours[4 * i + 3] = scale_colour(mean / range);
    }
    return (scene_figure){.facets = shape};
}

static void add_note(arena *memory, ik_scene *scene, const deviation *item, uint32_t colour)
{
    char *text = NEW_ARRAY(memory, char, NUMBER_TEXT_BYTES);
    format_float(text, (float)item->distance);
    PUSH(memory, scene->notes,
         (ik_scene_note){sizeof(ik_scene_note),
                         "Deviations in mm",
                         text,
                         {item->nearest.x, item->nearest.y, item->nearest.z},
                         0,
                         colour});
}

static void add_colours(job *work, void *data)
{
    const ik_deviations *all = ((colouring *)data)->all;
    ik_scene *scene = ((colouring *)data)->scene;
    for (uint32_t i = 0; i < scene->placed.count; i++) {
        scene_figure *figure = &scene->figures.items[scene->placed.items[i].figure];
        figure->facets.colours = NULL;
        scene->placed.items[i].colour = figure->facets.triangle_count ? UNMEASURED_COLOUR : EDGE_COLOUR;
    }
    scene_figure shown =
        all->corners.count ? coloured_mesh(work->keep, all, scene->scale_range) : (scene_figure){0};
    for (uint32_t i = 0; i < all->facts.count && !all->corners.count; i++) {
        const deviation *item = &all->items[i];
        uint32_t colour = scale_colour(item->distance / scene->scale_range);
        PUSH(work->keep, shown.strokes, (stroke){item->nearest, item->nearest, colour, true});
        if (all->facts.count <= MOST_NOTED_POINTS)
            add_note(work->keep, scene, item, colour);
    }
    uint32_t number = PUSH(work->keep, scene->figures, shown);
    PUSH(work->keep, scene->placed, (placed_figure){number, transform_identity(), UNMEASURED_COLOUR});
}

ik_status ik_scene_from_deviations(const ik_context *context, const ik_deviations *deviations,
                                   const ik_model *model, double range, ik_scene **scene)
{
    if (!deviations || !scene || !(range >= 0 && isfinite(range)))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-argument",
                            "deviations, a place for the scene and a finite range of 0 or more are needed");
    colouring task = {deviations, NULL};
    ik_status status = IK_OK;
    if (model && !deviations->corners.count)
        status = ik_scene_from_model(context, model, NULL, &task.scene);
    else if (!(task.scene = calloc(1, sizeof *task.scene)))
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    if (status != IK_OK)
        return status;
    /* A nanometre: rounding alone is not worth colours. */
    const double least_range = 1e-6;
    task.scene->title = "";
    task.scene->scale_range = greater(range > 0 ? range : fabs(deviations->facts.largest), least_range);
    status = job_run(context, &task.scene->memory, add_colours, &task);
    if (status == IK_OK)
        *scene = task.scene;
    else
        ik_scene_destroy(task.scene);
    return status;
}
