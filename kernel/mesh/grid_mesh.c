#include "kernel/mesh/grid_mesh.h"

#include <string.h>

enum { CHUNK = 1 << 14 };

typedef struct snapping {
    const soup *original;
    grid_mesh grid;
    index_array *flat; /* by chunk */
} snapping;

static void snap_points(job *work, void *data, uint32_t chunk)
{
    (void)work;
    const snapping *s = data;
    /* A double this large has no fraction, so adding it rounds. */
    const double rounder = 0x1.8p52;
    for (uint32_t i = chunk * CHUNK; i < s->original->points.count && i < (chunk + 1) * CHUNK; i++)
        for (int axis = 0; axis < 3; axis++)
            s->grid.mesh.points.items[i].at[axis] =
                s->original->points.items[i].at[axis] * s->grid.scale + rounder - rounder;
}

static void find_flat_triangles(job *work, void *data, uint32_t chunk)
{
    const snapping *s = data;
    for (uint32_t i = chunk * CHUNK; i < s->original->triangles.count && i < (chunk + 1) * CHUNK; i++) {
        const vec3 *a = grid_corner(&s->grid, i, 0), *b = grid_corner(&s->grid, i, 1),
                   *c = grid_corner(&s->grid, i, 2);
        if (!projected_area(a, b, c, 0) && !projected_area(a, b, c, 1) && !projected_area(a, b, c, 2))
            PUSH(work->keep, s->flat[chunk], i);
    }
}

double grid_scale(const soup *original)
{
    int exponent = 0;
    (void)frexp(box_reach(soup_box(original)), &exponent);
    return ldexp(1, GRID_BITS - exponent);
}

grid_mesh grid_mesh_make(job *work, const soup *original)
{
    uint32_t chunks = original->triangles.count / CHUNK + 1;
    snapping s = {original,
                  {.mesh = *original, .scale = grid_scale(original)},
                  NEW_ZEROED(work->scratch, index_array, chunks)};
    soup *mesh = &s.grid.mesh;
    if (!isnormal(s.grid.scale))
        job_fail(work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "the mesh's coordinates are too small");
    mesh->points.items = NEW_ARRAY(work->scratch, vec3, mesh->points.capacity = mesh->points.count);
    job_for_each(work, mesh->points.count / CHUNK + 1, snap_points, &s);
    job_for_each(work, chunks, find_flat_triangles, &s);
    for (uint32_t chunk = 0; chunk < chunks; chunk++)
        for (uint32_t i = 0; i < s.flat[chunk].count; i++)
            PUSH(work->scratch, s.grid.flat_triangles, s.flat[chunk].items[i]);
    if (s.grid.flat_triangles.count)
        mesh->triangles.items =
            COPY_ARRAY(work->scratch, triangle, mesh->triangles.items, mesh->triangles.count);
    for (uint32_t i = 0; i < s.grid.flat_triangles.count; i++)
        soup_remove(mesh, s.grid.flat_triangles.items[i]);
    s.grid.tree = triangle_tree_make(work, mesh);
    s.grid.bundles = find_bundles(work->scratch, &s.grid.tree, mesh);
    return s.grid;
}

/* A linear function has the same sign at the probe as at the first corner where it is not 0. */
bool covers_probe(const exact_point rim[3], int facing, const exact_point corners[3], int axis)
{
    for (int k = 0; k < 3; k++) {
        int turn = 0;
        for (int i = 0; i < 3 && !turn; i++)
            turn = exact_turn(&rim[k], &rim[(k + 1) % 3], &corners[i], axis);
        if (turn != facing)
            return false;
    }
    return true;
}

static int compare_hits(const void *a, const void *b)
{
    return COMPARE(((const ray_hit *)a)->label, ((const ray_hit *)b)->label);
}

ray_hit_array cast_ray(arena *memory, const grid_mesh *grid, const uint32_t *labels, uint32_t index,
                       exact_point corners[3])
{
    if (v3_distance2(corners[1].near, corners[2].near) <
        lesser(v3_distance2(corners[0].near, corners[1].near),
               v3_distance2(corners[0].near, corners[2].near)))
        memcpy(corners, (exact_point[]){corners[1], corners[2], corners[0]}, 3 * sizeof *corners);
    grid_plane this_plane = triangle_plane(grid, index);
    int axis = plane_axis(&this_plane), way = sign_of(this_plane.normal[axis]);
    box3 path = box3_grown((box3){corners[0].near, corners[0].near}, 1);
    (way > 0 ? &path.high : &path.low)->at[axis] = way * ldexp(2, GRID_BITS);
    bundle query = bundle_of_box(path);
    index_array near = {0};
    ray_hit_array hits = {0};
    search_bundles(memory, &grid->tree, grid->bundles, &grid->mesh, path, &query, &near);
    for (uint32_t n = 0; n < near.count; n++) {
        grid_plane plane = triangle_plane(grid, near.items[n]);
        int facing = sign_of(plane.normal[axis]), side = 0, leaves = facing * way;
        exact_point rim[3];
        for (int k = 0; k < 3; k++)
            rim[k] = (exact_point){*grid_corner(grid, near.items[n], k), NULL};
        if (!facing || !covers_probe(rim, facing, corners, axis))
            continue;
        for (int i = 0; i < 3 && !side; i++)
            side = exact_side(&plane, &corners[i]);
        if (side != leaves)
            PUSH(memory, hits, (ray_hit){labels ? labels[near.items[n]] : 0, side ? leaves : 0, leaves});
    }
    SORT(hits, compare_hits);
    uint32_t count = 0;
    for (uint32_t i = 0; i < hits.count; i++) {
        if (count && hits.items[count - 1].label == hits.items[i].label) {
            hits.items[count - 1].before += hits.items[i].before;
            hits.items[count - 1].behind += hits.items[i].behind;
        } else {
            hits.items[count++] = hits.items[i];
        }
    }
    hits.count = count;
    return hits;
}
