/* Where a boolean has cut a mesh, the new points lie on its facets, and so off the surfaces by their sag.
 * Such a point of a border moves to the nearest place that is on all its faces, if there is one close by. */
#include "kernel/construct/facets/body_plan.h"
#include "kernel/math/linear.h"

enum { MOST_MEETING_FACES = 3, SETTLE_STEPS = 6 };

/* Holds a point still along what its faces leave free. */
#define SETTLE_DAMPING 1e-4
/* Of the faces' sags together. Farther than this they nearly touch, and the point would slide along them. */
#define MOST_SHIFT_RATIO 1.5

typedef struct meeting {
    uint32_t faces[MOST_MEETING_FACES];
    uint32_t count; /* one more than there is room for, if there are more */
} meeting;

static void add_face_at(meeting *at, uint32_t number)
{
    for (uint32_t i = 0; i < at->count && i < MOST_MEETING_FACES; i++)
        if (at->faces[i] == number)
            return;
    if (at->count < MOST_MEETING_FACES)
        at->faces[at->count] = number;
    at->count += at->count <= MOST_MEETING_FACES;
}

/* One step of Gauss and Newton's method. False if the point is on its faces already. */
static bool step_toward_faces(const body_plan *p, const meeting *at, vec3 point, vec3 *step)
{
    transform sums = transform_scaling(SETTLE_DAMPING);
    vec3 right = v3(0, 0, 0);
    bool is_off = false;
    for (uint32_t i = 0; i < at->count; i++) {
        const face_plan *plan = &p->faces[at->faces[i]];
        vec3 normal;
        double distance = shape_distance(&plan->shape, point, &normal);
        is_off |= !(fabs(distance) <= plan->tolerance);
        add_outer_product(&sums, normal, normal, 1);
        right = v3_add_scaled(right, normal, -distance);
    }
    *step = solve_damped(sums, 0, right);
    return is_off;
}

static vec3 settled(const body_plan *p, const meeting *at, vec3 start)
{
    double sag = 0;
    for (uint32_t i = 0; i < at->count; i++)
        sag += p->faces[at->faces[i]].sag;
    vec3 point = start, step;
    if (sag == 0 || !step_toward_faces(p, at, point, &step))
        return start;
    bool is_off = true;
    for (int n = 0; n < SETTLE_STEPS; n++)
        is_off = step_toward_faces(p, at, point = v3_add(point, step), &step);
    return !is_off && v3_distance(point, start) <= lesser(MOST_SHIFT_RATIO * sag, p->all->most_sag) ? point
                                                                                                    : start;
}

void settle_points(body_plan *p)
{
    arena *scratch = p->map->work->scratch;
    const soup *mesh = &p->map->mesh;
    p->points = COPY_ARRAY(scratch, vec3, mesh->points.items, mesh->points.count);
    meeting *meetings = NEW_ZEROED(scratch, meeting, mesh->points.count);
    for (uint32_t side = 0; side < 3 * mesh->triangles.count; side++)
        if (is_on_rim(p, side))
            add_face_at(&meetings[side_corner(mesh, side, 0)], p->face_of[side / 3]);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        if (meetings[i].count <= MOST_MEETING_FACES)
            p->points[i] = settled(p, &meetings[i], p->points[i]);
}
