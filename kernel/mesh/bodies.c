#include "kernel/mesh/bodies.h"

#include <string.h>

#include "kernel/mesh/patch_names.h"

static void gather_body(job *work, const mesh_body *member, soup *mesh)
{
    const mesh_shape *shape = member->shape;
    uint32_t first = mesh->points.count;
    bool is_moved = !transform_is_identity(&member->placement),
         is_mirrored = transform_determinant(&member->placement) < 0;
    for (uint32_t i = 0; i < shape->point_count; i++) {
        vec3 point = is_moved ? transform_point(&member->placement, shape->points[i]) : shape->points[i];
        if (!(v3_dot(point, point) < square(LARGEST_COORDINATE)))
            job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "a coordinate is too large");
        mesh->points.items[mesh->points.count++] = point;
    }
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *at = shape->triangles[i].corners;
        mesh->origins.items[mesh->origins.count++] = mesh->triangles.count;
        mesh->triangles.items[mesh->triangles.count++] =
            (triangle){{first + at[0], first + at[1 + is_mirrored], first + at[2 - is_mirrored]}};
    }
}

soup gather_bodies(job *work, const ik_mesh *const *meshes, size_t count, mesh_sources *sources)
{
    size_t points = 0, triangles = 0;
    *sources = (mesh_sources){0};
    for (size_t n = 0; n < count; n++) {
        for (uint32_t i = 0; i < meshes[n]->bodies.count; i++) {
            const mesh_body *member = &meshes[n]->bodies.items[i];
            PUSH(work->scratch, sources->bodies, (source_body){member, (uint32_t)triangles});
            points += member->shape->point_count;
            triangles += member->shape->triangle_count;
        }
    }
    if ((double)triangles > MOST_SOUP_TRIANGLES)
        job_fail(work, IK_ERROR_LIMIT, "too-many-triangles", NOWHERE,
                 "%zu triangles are too many; the limit is %.0f", triangles, MOST_SOUP_TRIANGLES);
    soup mesh = soup_with_room(work->scratch, points, triangles);
    for (uint32_t i = 0; i < sources->bodies.count; i++)
        gather_body(work, sources->bodies.items[i].body, &mesh);
    return mesh;
}

uint32_t source_of(const mesh_sources *sources, uint32_t origin)
{
    uint32_t low = 0;
    for (uint32_t length = sources->bodies.count; length > 1; length -= length / 2)
        low += sources->bodies.items[low + length / 2].first <= origin ? length / 2 : 0;
    return low;
}

/* Blends the origin's normals. One that has none gives the triangle's own. */
static void carry_normals(const soup *mesh, uint32_t index, const mesh_body *from, uint32_t origin,
                          float_vector *normals)
{
    vec3 facing = v3_unit(area_vector(mesh, index)), corners[3];
    transform of_normals = map_of_areas(&from->placement);
    for (int k = 0; k < 3; k++)
        corners[k] =
            transform_point(&from->placement, from->shape->points[from->shape->triangles[origin].corners[k]]);
    vec3 area = v3_cross(v3_sub(corners[1], corners[0]), v3_sub(corners[2], corners[0]));
    for (uint32_t n = 0; n < 3; n++) {
        vec3 point = corner_point(mesh, index, n), sum = v3(0, 0, 0);
        for (int k = 0; k < 3 && from->shape->normals; k++) {
            vec3 opposite =
                v3_cross(v3_sub(corners[(k + 1) % 3], point), v3_sub(corners[(k + 2) % 3], point));
            sum = v3_add_scaled(sum, widened(from->shape->normals[3 * (size_t)origin + (size_t)k]),
                                v3_dot(opposite, area));
        }
        sum = v3_unit(transform_vector(&of_normals, sum));
        double agreement = v3_dot(sum, facing);
        normals[n] = narrowed(agreement > 0 ? sum : agreement < 0 ? v3_scale(sum, -1) : facing);
    }
}

/* Gives each piece its body, and counts each body's open edges. */
static uint32_t *assign_bodies(job *work, const soup *mesh, const soup_pieces *pieces, mesh_shape *shapes)
{
    uint32_t *owners = NEW_ZEROED(work->scratch, uint32_t, pieces->count);
    if (pieces->count == 1) {
        shapes->open_edges = soup_open_edge_count(work->scratch, mesh);
        return owners;
    }
    const uint32_t *labels = label_by_piece(work->scratch, mesh, pieces);
    soup_shell *shells = measure_shells(work, mesh, labels, pieces->count);
    find_containers(work, mesh, labels, shells, pieces->count, true);
    for (uint32_t i = 0; i < pieces->count; i++) {
        owners[i] = shells[i].container == NONE ? i : shells[i].container;
        shapes[i].open_edges = shells[i].open_edges;
    }
    return owners;
}

static void allocate_shapes(arena *memory, mesh_shape *shapes, uint32_t count, const mesh_sources *sources)
{
    bool has_colours = false, has_normals = false, has_ids = false;
    for (uint32_t i = 0; i < sources->bodies.count; i++) {
        const mesh_body *member = sources->bodies.items[i].body;
        has_colours |= member->shape->colours || member->colour != sources->bodies.items[0].body->colour;
        has_ids |= member->shape->face_ids != NULL;
        has_normals |= member->shape->normals && sources->keeps_normals;
    }
    for (mesh_shape *shape = shapes; shape < shapes + count; shape++) {
        shape->points = NEW_ARRAY(memory, vec3, shape->point_count);
        shape->triangles = NEW_ARRAY(memory, triangle, shape->triangle_count);
        shape->entities = NEW_ARRAY(memory, int32_t, shape->triangle_count);
        shape->face_ids = has_ids ? NEW_ARRAY(memory, uint32_t, shape->triangle_count) : NULL;
        shape->colours = has_colours ? NEW_ARRAY(memory, uint32_t, shape->triangle_count) : NULL;
        shape->normals =
            has_normals ? NEW_ARRAY(memory, float_vector, 3 * (size_t)shape->triangle_count) : NULL;
        shape->point_count = shape->triangle_count = 0;
    }
}

/* The table has no names if there are no patches to carry. */
static patch_table allocate_patches(job *work, arena *memory, mesh_shape *shapes, uint32_t count,
                                    const mesh_sources *sources)
{
    bool has_patches = sources->are_patches;
    mesh_body *bodies = NEW_ARRAY(work->scratch, mesh_body, sources->bodies.count);
    for (uint32_t i = 0; i < sources->bodies.count; i++) {
        bodies[i] = *sources->bodies.items[i].body;
        has_patches |= bodies[i].shape->patches != NULL;
    }
    if (!has_patches)
        return (patch_table){0};
    patch_table table = number_patches(work->scratch, bodies, sources->bodies.count);
    const char *const *names = copy_names(memory, table.names.items, table.names.count);
    for (mesh_shape *shape = shapes; shape < shapes + count; shape++) {
        shape->patches = NEW_ARRAY(memory, uint32_t, shape->triangle_count);
        shape->patch_names = names;
        shape->patch_count = table.names.count;
    }
    return table;
}

void add_bodies(job *work, ik_mesh *result, const soup *mesh, const mesh_sources *sources)
{
    arena *memory = &result->memory;
    soup_pieces pieces = soup_find_pieces(work->scratch, mesh, NULL);
    mesh_shape *shapes = NEW_ZEROED(memory, mesh_shape, pieces.count);
    const uint32_t *owners = assign_bodies(work, mesh, &pieces, shapes);
    uint32_t *numbers = NEW_ARRAY(work->scratch, uint32_t, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        shapes[pieces.of_point[i] = owners[pieces.of_point[i]]].point_count++;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        shapes[piece_of_triangle(mesh, &pieces, i)].triangle_count++;
    patch_table patches = allocate_patches(work, memory, shapes, pieces.count, sources);
    allocate_shapes(memory, shapes, pieces.count, sources);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        mesh_shape *shape = &shapes[pieces.of_point[i]];
        shape->points[numbers[i] = shape->point_count++] = mesh->points.items[i];
    }
    for (uint32_t i = 0; i < mesh->triangles.count; i++) {
        mesh_shape *shape = &shapes[piece_of_triangle(mesh, &pieces, i)];
        const source_body *source = &sources->bodies.items[source_of(sources, mesh->origins.items[i])];
        const mesh_body *from = source->body;
        const uint32_t *at = mesh->triangles.items[i].corners;
        uint32_t origin = mesh->origins.items[i] - source->first, index = shape->triangle_count++;
        if (!index)
            PUSH(memory, result->bodies,
                 (mesh_body){shape, transform_identity(),
                             arena_copy_text(memory, from->name, strlen(from->name)), from->colour});
        shape->triangles[index] = (triangle){{numbers[at[0]], numbers[at[1]], numbers[at[2]]}};
        shape->entities[index] = from->shape->entities ? from->shape->entities[origin] : 0;
        if (shape->face_ids)
            shape->face_ids[index] = from->shape->face_ids ? from->shape->face_ids[origin] : 0;
        if (shape->colours)
            shape->colours[index] = triangle_colour(from, origin);
        if (patches.numbers)
            shape->patches[index] =
                patch_number(&patches, (size_t)(source - sources->bodies.items), from->shape, origin);
        if (shape->normals)
            carry_normals(mesh, i, from, origin, shape->normals + 3 * (size_t)index);
    }
}

typedef struct given_arrays {
    const double *points;
    const uint32_t *triangles;
    size_t point_count, triangle_count;
} given_arrays;

static void fill_from_arrays(job *work, ik_mesh *result, void *data)
{
    const given_arrays *given = data;
    if ((given->point_count && !given->points) || (given->triangle_count && !given->triangles) ||
        (double)given->point_count > MOST_SOUP_TRIANGLES ||
        (double)given->triangle_count > MOST_SOUP_TRIANGLES)
        job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE, "an array is missing or too long");
    for (size_t i = 0; i < 3 * given->triangle_count; i++)
        if (given->triangles[i] >= given->point_count)
            job_fail(work, IK_ERROR_ARGUMENT, "bad-argument", NOWHERE,
                     "triangle %zu names a point that is not there", i / 3);
    mesh_shape shape = {.points = (vec3 *)given->points,
                        .triangles = (triangle *)given->triangles,
                        .point_count = (uint32_t)given->point_count,
                        .triangle_count = (uint32_t)given->triangle_count};
    const ik_mesh whole = {.bodies = {&(mesh_body){&shape, transform_identity(), "", 0}, 1, 1}},
                  *meshes = &whole;
    mesh_sources sources;
    soup mesh = gather_bodies(work, &meshes, 1, &sources);
    soup_weld(work->scratch, &mesh);
    soup_compact(work->scratch, &mesh);
    add_bodies(work, result, &mesh, &sources);
}

ik_status ik_mesh_create(const ik_context *context, const double *points, size_t point_count,
                         const uint32_t *triangles, size_t triangle_count, ik_mesh **mesh)
{
    return mesh_build(context, fill_from_arrays,
                      &(given_arrays){points, triangles, point_count, triangle_count}, mesh);
}
