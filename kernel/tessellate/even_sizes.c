/* The limits of an even mesh, from the options. A part is meshed once, so of its instances the one that asks
 * for most has its way. */
#include "kernel/base/limits.h"
#include "kernel/mesh/nearness.h"
#include "kernel/tessellate/even_faces.h"
#include "kernel/tessellate/options.h"

/* In chords. Bends are followed for the default angle down to sides of the first length, and for one that was
 * asked for down to the second. Faces narrower than the third get thin triangles, rather than very many. */
#define DEFAULT_BEND_CHORDS 4
#define ASKED_BEND_CHORDS 0.5
#define FINEST_SHAPE_CHORDS 0.7
/* The size grows this fast away from a thin face where only the aspect counts, for each unit of the limit. */
#define SLOPE_PER_ASPECT 0.2
/* Each try at a pierced wall divides the chord by this. */
#define WALL_NARROWING 3
/* An eye that is nearer than this many sizes counts as that far. */
#define LEAST_EYE_SIZES 4

static vec3 eye_of(const ik_tessellate_options *options)
{
    return v3(options->eye[0], options->eye[1], options->eye[2]);
}

double find_eye_reach(const ik_model *model, const body_mesh *meshes, const ik_tessellate_options *options)
{
    double least2 = INFINITY;
    for (const instance *placed = model->instances.items;
         options->eye && placed < model->instances.items + model->instances.count; placed++) {
        const body_mesh *mesh = &meshes[placed->part];
        for (const face_mesh *facets = mesh->faces; facets < mesh->faces + mesh->body->faces.count;
             facets++) {
            for (const triangle *at = facets->triangles; at < facets->triangles + facets->triangle_count;
                 at++) {
                vec3 corners[3];
                for (int k = 0; k < 3; k++)
                    corners[k] = transform_point(&placed->placement, facets->points[at->corners[k]]);
                least2 =
                    lesser(least2, triangle_distance2(corners[0], corners[1], corners[2], eye_of(options)));
            }
        }
    }
    return isfinite(least2) ? sqrt(least2) : 0;
}

double eye_coarsening(const even_part *owner, vec3 point)
{
    double least = owner->eye_reach > 0 && owner->instances.count ? INFINITY : 0;
    for (uint32_t i = 0; least > 0 && i < owner->instances.count; i++)
        least = lesser(least, v3_distance(transform_point(&owner->instances.items[i]->placement, point),
                                          eye_of(owner->choices->options)) /
                                  owner->eye_reach);
    return greater(least, 1);
}

static double size_from_function(const even_part *owner, vec3 point, uint32_t face_index, double size)
{
    const ik_tessellate_options *options = owner->choices->options;
    double least = INFINITY, proposed = size * owner->mesh->scale;
    for (uint32_t i = 0; i < owner->instances.count; i++) {
        double given = options->size_function(
            transform_point(&owner->instances.items[i]->placement, point).at,
            owner->mesh->body->faces.items[face_index].identity.id, proposed, options->user_data);
        least = lesser(least, given > 0 ? given : proposed);
    }
    return owner->instances.count ? least / owner->mesh->scale : size;
}

static local_limits limits_at(const void *data, vec3 point, uint32_t face_index)
{
    const even_piece *piece = data;
    const even_part *owner = piece->owner;
    double coarsening = eye_coarsening(owner, point), size = owner->sizes[face_index] * coarsening;
    if (owner->choices->options->size_function)
        size = size_from_function(owner, point, face_index, size);
    const tightening *past = &owner->mesh->faces[face_index].tightened;
    double chord = lesser(piece->chord, past->asked_chord);
    for (uint32_t i = 0; i < past->narrowings; i++)
        chord /= WALL_NARROWING;
    return (local_limits){
        lesser(size, lesser(piece->limits.max_edge / LONG_SIDE_RATIO, piece->limits.diagonal)),
        EVEN_CHORD_FRACTION * chord * coarsening};
}

static double size_of_face(const even_part *owner, uint32_t face_index, double usual)
{
    const face *member = &owner->mesh->body->faces.items[face_index];
    double least = INFINITY;
    for (uint32_t i = 0; i == 0 || (i < owner->instances.count && owner->choices->items.count); i++) {
        double chosen = find_chosen(owner->choices, owner->source, member,
                                    owner->instances.count ? owner->instances.items[i] : NULL)
                            .edge_length;
        least = lesser(least, isfinite(chosen) ? chosen / owner->mesh->scale : usual);
    }
    return least;
}

static double usual_size(const ik_tessellate_options *options, double diagonal, double scale)
{
    if (options->edge_length == 0 && options->relative_edge_length == 0)
        return DEFAULT_RELATIVE_LENGTH * diagonal;
    return lesser(options->edge_length > 0 ? options->edge_length / scale : INFINITY,
                  options->relative_edge_length > 0 ? options->relative_edge_length * diagonal : INFINITY);
}

/* Those of its largest body. A small one that hangs on it keeps its own size and chord. */
static mesh_limits main_limits(const even_piece *piece)
{
    const face_mesh *faces = piece->owner->mesh->faces, *largest = &faces[piece->faces.items[0]];
    for (uint32_t i = 0; i < piece->faces.count; i++)
        if (faces[piece->faces.items[i]].limits.diagonal > largest->limits.diagonal)
            largest = &faces[piece->faces.items[i]];
    mesh_limits limits = largest->limits;
    limits.chord = largest->tightened.asked_chord;
    limits.angle = largest->tightened.asked_angle;
    return limits;
}

static double placed_reach(const even_part *owner)
{
    double reach = 0;
    for (uint32_t i = 0; i < owner->instances.count; i++)
        reach = greater(reach, v3_length(owner->instances.items[i]->placement.origin));
    return reach / owner->mesh->scale;
}

void set_even_limits(job *work, even_piece *piece)
{
    const even_part *owner = piece->owner;
    const ik_tessellate_options *options = owner->choices->options;
    mesh_limits asked = main_limits(piece);
    bool is_uniform = is_even(options);
    double size = usual_size(options, asked.diagonal, owner->mesh->scale), least_size = size;
    for (uint32_t i = 0; i < piece->faces.count; i++) {
        uint32_t index = piece->faces.items[i];
        double diagonal = owner->mesh->faces[index].limits.diagonal;
        owner->sizes[index] =
            is_uniform ? size_of_face(owner, index, usual_size(options, diagonal, owner->mesh->scale))
                       : INFINITY;
        least_size = diagonal < asked.diagonal ? least_size : lesser(least_size, owner->sizes[index]);
    }
    piece->chord =
        lesser(asked.chord, (is_uniform ? lesser(size, asked.diagonal) : asked.diagonal) * asked.angle / 2);
    double detail = lesser(lesser(piece->chord, DEFAULT_RELATIVE * asked.diagonal), least_size / 16);
    piece->limits = (even_limits){
        .at = limits_at,
        .data = piece,
        .diagonal = asked.diagonal,
        .angle = asked.angle,
        .slope = is_uniform ? (options->growth > 0 ? options->growth : DEFAULT_GROWTH) - 1
                            : lesser(SLOPE_PER_ASPECT * options->max_aspect, 1),
        .max_edge =
            options->max_edge > 0 ? PLANNED_EDGE_FRACTION * options->max_edge / owner->mesh->scale : INFINITY,
        .min_edge = asked.has_min_edge ? asked.min_edge : lesser(asked.min_edge / 2, detail / 16),
        .max_aspect = options->max_aspect > 0 ? options->max_aspect : INFINITY,
        .finest_bend = detail * (is_uniform && options->angle == 0 ? DEFAULT_BEND_CHORDS : ASKED_BEND_CHORDS),
        .finest_shape = options->max_aspect > 0 ? asked.min_edge : FINEST_SHAPE_CHORDS * detail,
        .most_triangles = lesser((double)job_limits(work).max_triangles, INT32_MAX / 4.0),
        .placed_reach = placed_reach(owner),
        .is_even = is_uniform,
        .is_uncrossed = piece->is_uncrossed};
}

double least_eye_reach(const even_part *owner)
{
    const body_mesh *mesh = owner->mesh;
    return LEAST_EYE_SIZES * mesh->scale *
           usual_size(owner->choices->options, mesh->faces[0].limits.diagonal, mesh->scale);
}
