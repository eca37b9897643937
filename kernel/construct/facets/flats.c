/* Flats grow from the largest triangles, whose planes are the surest. */
#include "kernel/construct/facets/flats.h"

#include <float.h>
#include <string.h>

#include "kernel/mesh/bodies.h"
#include "kernel/mesh/triangulate/triangulation.h"

/* A plane may miss its points by no more than this fraction of a body's mean thickness, unless that is fewer
 * steps of a float than the second. */
#define FLATNESS_FRACTION 5e-3
#define LEAST_FLOAT_STEPS 1.5

typedef struct seed {
    double size;
    uint32_t triangle;
} seed;

uint32_t *unset_indices(arena *memory, size_t count)
{
    return memset(NEW_ARRAY(memory, uint32_t, count), UINT8_MAX, count * sizeof(uint32_t));
}

attributes colour_attributes(uint32_t packed)
{
    vec3 rgb = unpacked_colour(packed);
    return (attributes){.colour = {(float)rgb.x, (float)rgb.y, (float)rgb.z, packed != 0}};
}

uint32_t next_on_rim(const flat_map *map, const uint32_t *labels, uint32_t side)
{
    uint32_t next = next_edge(side);
    while (map->twins[next] != NONE && labels[map->twins[next] / 3] == labels[side / 3])
        next = next_edge(map->twins[next]);
    return next;
}

static void find_twins(flat_map *map)
{
    edge_table edges = soup_edges(map->work->scratch, &map->mesh, NULL);
    for (uint32_t i = 0; i < edges.count; i++) {
        const uint32_t *sides = edge_sides(&edges, i);
        if (edge_use_count(&edges, i) == 2 && !edge_balance(&map->mesh, &edges, i)) {
            map->twins[sides[0]] = sides[1];
            map->twins[sides[1]] = sides[0];
        }
    }
}

static uint32_t colour_of(const flat_map *map, uint32_t index)
{
    return map->colours && map->colours[index] ? map->colours[index] : map->body_colour;
}

static bool fits_flat(const flat_map *map, const flat *piece, uint32_t index)
{
    vec3 normal = v3_unit(piece->area), centre = flat_centre(piece);
    for (uint32_t k = 0; k < 3; k++)
        if (fabs(v3_dot(v3_sub(corner_point(&map->mesh, index, k), centre), normal)) > map->tolerance)
            return false;
    return v3_dot(area_vector(&map->mesh, index), normal) >= 0 && colour_of(map, index) == piece->colour;
}

static void take_triangle(flat_map *map, flat *piece, uint32_t index)
{
    vec3 area = area_vector(&map->mesh, index);
    map->flat_of[index] = map->flats.count;
    piece->area = v3_add(piece->area, area);
    for (uint32_t k = 0; k < 3; k++) {
        piece->moment = v3_add_scaled(piece->moment, corner_point(&map->mesh, index, k), v3_length(area));
        piece->weight += v3_length(area);
    }
    piece->triangles.items[piece->triangles.count++] = index;
}

static int compare_seeds(const void *first, const void *second)
{
    const seed *a = first, *b = second;
    return a->size != b->size ? COMPARE(b->size, a->size) : COMPARE(a->triangle, b->triangle);
}

static void grow_flats(flat_map *map)
{
    arena *scratch = map->work->scratch;
    uint32_t count = map->mesh.triangles.count, *room = NEW_ARRAY(scratch, uint32_t, count);
    seed *seeds = NEW_ARRAY(scratch, seed, count);
    for (uint32_t i = 0; i < count; i++)
        seeds[i] = (seed){v3_length(area_vector(&map->mesh, i)), i};
    sort_items(seeds, count, sizeof *seeds, compare_seeds);
    for (uint32_t n = 0; n < count && seeds[n].size > 0; n++) {
        if (map->flat_of[seeds[n].triangle] != NONE)
            continue;
        flat piece = {.triangles.items = room, .colour = colour_of(map, seeds[n].triangle)};
        take_triangle(map, &piece, seeds[n].triangle);
        for (uint32_t i = 0; i < 3 * piece.triangles.count; i++) {
            uint32_t twin = map->twins[3 * room[i / 3] + i % 3];
            if (twin != NONE && map->flat_of[twin / 3] == NONE && fits_flat(map, &piece, twin / 3))
                take_triangle(map, &piece, twin / 3);
        }
        for (uint32_t i = 0; i < 3 * piece.triangles.count; i++)
            if (flat_beyond(map, 3 * room[i / 3] + i % 3) != map->flats.count)
                PUSH(scratch, piece.rim, 3 * room[i / 3] + i % 3);
        room += piece.triangles.capacity = piece.triangles.count;
        PUSH(scratch, map->flats, piece);
    }
}

static double default_tolerance(const soup *mesh)
{
    double reach = box_reach(soup_box(mesh)), volume = 0, area = soup_area(mesh);
    if (!(area > 0) || !soup_is_closed(mesh))
        return COINCIDENT_FRACTION * reach;
    for (uint32_t i = 0; i < mesh->triangles.count; i++)
        volume += v3_dot(v3_sub(corner_point(mesh, i, 0), mesh->points.items[0]), area_vector(mesh, i)) / 6;
    return clamp(FLATNESS_FRACTION * 2 * fabs(volume) / area, LEAST_FLOAT_STEPS * FLT_EPSILON * reach,
                 COINCIDENT_FRACTION * reach);
}

flat_map find_flats(job *work, const mesh_body *source, double tolerance)
{
    mesh_sources sources;
    const ik_mesh alone = {.bodies = {(mesh_body *)source, 1, 1}};
    soup mesh = gather_bodies(work, (const ik_mesh *[]){&alone}, 1, &sources);
    flat_map map = {work,
                    mesh,
                    source->shape->colours,
                    source->colour,
                    tolerance > 0 ? tolerance : default_tolerance(&mesh),
                    unset_indices(work->scratch, 3 * (size_t)mesh.triangles.count),
                    .flat_of = unset_indices(work->scratch, mesh.triangles.count)};
    find_twins(&map);
    grow_flats(&map);
    return map;
}
