#include "kernel/mesh/triangle_pair.h"

#include "kernel/mesh/exact.h"

typedef struct sided_triangle {
    const vec3 *corners[3];
    grid_plane plane;
    int sides[3]; /* of the other's plane, for each corner */
} sided_triangle;

static int turn_of(const vec3 *a, const vec3 *b, const vec3 *c, int axis)
{
    return sign_of(projected_area(a, b, c, axis));
}

/* For a segment in the triangle's plane: they are apart only if the line of a side or of the segment parts
 * them. */
static bool meets_in_plane(const sided_triangle *target, const vec3 *from, const vec3 *to)
{
    int axis = plane_axis(&target->plane), facing = sign_of(target->plane.normal[axis]), turns = 0;
    for (int k = 0; k < 3; k++) {
        const vec3 *a = target->corners[k], *b = target->corners[(k + 1) % 3];
        if (turn_of(a, b, from, axis) == -facing && turn_of(a, b, to, axis) == -facing)
            return false;
        turns += turn_of(from, to, a, axis);
    }
    return turns != 3 && turns != -3;
}

/* The side from corner k to the next. */
static bool side_meets(const sided_triangle *source, int k, const sided_triangle *target)
{
    const vec3 *from = source->corners[k], *to = source->corners[(k + 1) % 3];
    if (source->sides[k] == source->sides[(k + 1) % 3])
        return !source->sides[k] && meets_in_plane(target, from, to);
    bool passes_left = false, passes_right = false;
    for (int i = 0; i < 3 && !(passes_left && passes_right); i++) {
        grid_plane fin = plane_through(from, to, target->corners[i]);
        wide_integer height = plane_height(&fin, target->corners[(i + 1) % 3]);
        passes_left |= height > 0;
        passes_right |= height < 0;
    }
    return !(passes_left && passes_right);
}

static void swap_corners(sided_triangle *this_triangle, int i, int k)
{
    const vec3 *held = this_triangle->corners[i];
    this_triangle->corners[i] = this_triangle->corners[k];
    this_triangle->corners[k] = held;
}

/* Gives their number. */
static int put_shared_corners_first(sided_triangle *a, sided_triangle *b)
{
    int shared = 0;
    for (int i = 0; i < 3; i++) {
        for (int k = shared; k < 3; k++) {
            const vec3 *p = a->corners[i], *q = b->corners[k];
            if (p->x == q->x && p->y == q->y && p->z == q->z) {
                swap_corners(a, i, shared);
                swap_corners(b, k, shared++);
                break;
            }
        }
    }
    return shared;
}

/* False if the corners that are not shared lie strictly on one side of the other's plane. */
static bool reaches_other(sided_triangle *this_triangle, sided_triangle *other, int shared)
{
    int sum = 0;
    other->plane = plane_through(other->corners[0], other->corners[1], other->corners[2]);
    for (int k = shared; k < 3; k++)
        sum += this_triangle->sides[k] = sign_of(plane_height(&other->plane, this_triangle->corners[k]));
    return sum != 3 - shared && sum != shared - 3;
}

bool triangles_cross(const vec3 *const first[3], const vec3 *const second[3])
{
    sided_triangle a = {.corners = {first[0], first[1], first[2]}},
                   b = {.corners = {second[0], second[1], second[2]}};
    int shared = put_shared_corners_first(&a, &b);
    if (shared == 3)
        return true;
    if (!reaches_other(&a, &b, shared) || !reaches_other(&b, &a, shared))
        return false;
    if (shared == 2) {
        int axis = plane_axis(&a.plane);
        return sign_of(a.plane.normal[axis]) == sign_of(b.plane.normal[axis]);
    }
    /* With one corner in common, what else they share reaches the far side of one of them. */
    for (int k = shared; k < 3 - shared; k++)
        if (side_meets(&a, k, &b) || side_meets(&b, k, &a))
            return true;
    return false;
}
