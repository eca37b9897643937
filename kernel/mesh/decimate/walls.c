/* A limit on distance does not protect what is thinner than the limit: a plate can become a wedge, and a bore
 * a slit. So a line is drawn across a triangle through both meshes, and the layers on either side of it are
 * compared. Both faces of a wall may move, if they move together. Small triangles are detail, and may go. */
#include "kernel/mesh/decimate/walls.h"

#include "kernel/base/parallel.h"

/* A layer keeps this fraction of its thickness. */
#define LEAST_THICKNESS_FRACTION 0.5
/* In limits on the move: the longest side of a detail, and the thickest layer that is thin. */
#define DETAIL_LIMITS 1
#define THIN_LIMITS 1
/* Of the largest coordinate. Rounding rules a layer that is thinner. */
#define HAIR_FRACTION 1e-5
/* A triangle is the face of a layer if the line meets it at least this squarely. */
#define FACE_COSINE 0.3

typedef struct wall_check {
    const collapse_task *task;
    const indexed_soup *original, *now;
    index_array triangles;
    bool *is_spoilt; /* for each of them */
} wall_check;

/* From a face to the next one behind it and in front, if that faces the other way; otherwise 0. */
typedef struct layers {
    double widths[2];
} layers;

static uint32_t shape_of_triangle(const collapse_task *task, const soup *mesh, uint32_t index)
{
    return task->shape_of[mesh->triangles.items[index].corners[0]];
}

/* At the face of the shape that is nearest to the line's middle, and faces along it. */
static layers measure_layers(job *work, const collapse_task *task, const indexed_soup *indexed,
                             uint32_t shape, line_stretch line)
{
    arena_mark mark = arena_save(work->scratch);
    line_hit_array hits = find_line_hits(work->scratch, indexed, line);
    double face = INFINITY, nearest[2] = {INFINITY, INFINITY};
    for (const line_hit *hit = hits.items; hit < hits.items + hits.count; hit++)
        if (hit->cosine > FACE_COSINE && fabs(hit->along) < fabs(face) &&
            shape_of_triangle(task, indexed->mesh, hit->index) == shape)
            face = hit->along;
    layers found = {{0, 0}};
    for (const line_hit *hit = hits.items; hit < hits.items + hits.count; hit++) {
        int side = hit->along > face;
        double width = fabs(hit->along - face);
        if (hit->cosine < 0 && width < nearest[side] &&
            shape_of_triangle(task, indexed->mesh, hit->index) == shape) {
            nearest[side] = width;
            found.widths[side] = hit->cosine < -FACE_COSINE ? width : 0;
        }
    }
    arena_rewind(work->scratch, mark);
    return found;
}

static bool is_spoilt_at(job *work, const wall_check *c, uint32_t shape, line_stretch line)
{
    layers now = measure_layers(work, c->task, c->now, shape, line);
    if (now.widths[0] + now.widths[1] == 0)
        return false;
    line.reach *= 3;
    layers before = measure_layers(work, c->task, c->original, shape, line);
    double hair = HAIR_FRACTION * box_reach((box3){line.middle, line.middle});
    for (int side = 0; side < 2; side++)
        if (now.widths[side] > 0 && before.widths[side] > hair &&
            now.widths[side] < LEAST_THICKNESS_FRACTION * before.widths[side])
            return true;
    return false;
}

/* Halfway from the centre to each corner, where a wedge shows. One line alone may just have met the edge of
 * something that has shifted. */
static void check_range(job *work, void *data, uint32_t first, uint32_t end)
{
    const wall_check *c = data;
    const soup *mesh = c->now->mesh;
    for (uint32_t n = first; n < end; n++) {
        uint32_t index = c->triangles.items[n], shape = shape_of_triangle(c->task, mesh, index);
        double limit = c->task->shapes[shape].move_limit;
        vec3 normal = v3_unit(area_vector(mesh, index));
        if (triangle_length(mesh, index) < DETAIL_LIMITS * limit || v3_dot(normal, normal) == 0)
            continue;
        int votes[2] = {0, 0};
        for (uint32_t side = 3 * index; votes[false] < 2 && votes[true] < 2; side++) {
            vec3 across = v3_lerp(side_point(mesh, side, 1), side_point(mesh, side, 2), 0.5),
                 middle = v3_lerp(side_point(mesh, side, 0), across, 1.0 / 3);
            votes[is_spoilt_at(work, c, shape, (line_stretch){middle, normal, THIN_LIMITS * limit})]++;
        }
        c->is_spoilt[n] = votes[true] == 2;
    }
}

index_array find_spoilt_walls(job *work, const collapse_task *task, const indexed_soup *original,
                              const indexed_soup *now, index_array triangles)
{
    wall_check c = {task, original, now, triangles, NEW_ZEROED(work->scratch, bool, triangles.count)};
    job_for_ranges(work, triangles.count, check_range, &c);
    index_array spoilt = {0};
    for (uint32_t n = 0; n < triangles.count; n++)
        if (c.is_spoilt[n])
            PUSH(work->scratch, spoilt, triangles.items[n]);
    return spoilt;
}
