/* Finds the centre plane of a hull, in any pose, from the rim of its opening. */
#include "kernel/heal/fill/caps.h"

/* An opening is a hull's if it is this many times as long as it is wide across its mirror. */
#define HULL_LENGTH_TO_BEAM 1.5
/* In tolerances: how far the two sides of a hull may differ, and how wide a run must be to fix a plane. */
#define MIRROR_TOLERANCES 4
#define BASE_WIDTH_TOLERANCES 20
/* The mean sine at which faces must leave a base plane, or else its cap would only continue or cover them. */
#define LEAST_RISE_SINE 0.05

enum { MIRROR_SAMPLES = 64, MOST_BASE_PLANES = 6 };

/* A mirror takes the point at a length after its crossing to the one at that length before it. */
static bool is_mirror_at(const opening *hole, double position, centre_plane *mirror)
{
    double start = position + hole->length, beam = 0, length = 0;
    vec3 port = opening_point(hole, start + hole->length / 4),
         starboard = opening_point(hole, start - hole->length / 4), end = opening_point(hole, start);
    *mirror = (centre_plane){v3_lerp(port, starboard, 0.5), v3_unit(v3_sub(port, starboard)), position, 0};
    for (int i = 0; i <= MIRROR_SAMPLES; i++) {
        double along = hole->length / 2 * i / MIRROR_SAMPLES;
        vec3 point = opening_point(hole, start + along);
        double height = v3_dot(v3_sub(point, mirror->origin), mirror->normal);
        vec3 image = v3_add_scaled(point, mirror->normal, -2 * height);
        if (height < -hole->tolerance ||
            !(v3_distance(image, opening_point(hole, start - along)) <= MIRROR_TOLERANCES * hole->tolerance))
            return false;
        beam = greater(beam, 2 * height);
        length = greater(length, v3_distance(v3_lerp(point, image, 0.5), end));
    }
    return beam > 0 && length > HULL_LENGTH_TO_BEAM * beam;
}

bool find_mirror(const opening *hole, centre_plane *mirror)
{
    for (uint32_t side = 0; side < hole->sides.count; side++) {
        double start = opening_position(hole, opening_first_sample(hole, side)),
               end = opening_position(hole, opening_first_sample(hole, side + 1));
        if (is_mirror_at(hole, start, mirror) || is_mirror_at(hole, (start + end) / 2, mirror))
            return true;
    }
    return false;
}

/* Through the first sample, the farthest from it, and the farthest from the line of those two; zero if they
 * are in line. */
static vec3 normal_of_run(const opening *hole, uint32_t first, uint32_t last)
{
    vec3 origin = opening_sample_at(hole, first)->point, along = v3(0, 0, 0), widest = along;
    for (uint32_t i = first; i <= last; i++) {
        vec3 offset = v3_sub(opening_sample_at(hole, i)->point, origin);
        along = v3_dot(offset, offset) > v3_dot(along, along) ? offset : along;
    }
    along = v3_unit(along);
    for (uint32_t i = first; i <= last; i++) {
        vec3 across = v3_cross(along, v3_sub(opening_sample_at(hole, i)->point, origin));
        widest = v3_dot(across, across) > v3_dot(widest, widest) ? across : widest;
    }
    return v3_length(widest) > BASE_WIDTH_TOLERANCES * hole->tolerance ? v3_unit(widest) : v3(0, 0, 0);
}

/* Gives the number of sides, from `side` on, that one plane holds. */
static uint32_t grow_run(const opening *hole, uint32_t side, centre_plane *plane)
{
    uint32_t first = opening_first_sample(hole, side), count = 0;
    *plane = (centre_plane){.origin = opening_sample_at(hole, first)->point};
    for (; count + 1 < hole->sides.count; count++) {
        uint32_t from = opening_first_sample(hole, side + count),
                 to = opening_first_sample(hole, side + count + 1);
        if (v3_length(plane->normal) > 0 &&
            opening_height(hole, from, to, plane->origin, plane->normal) <= hole->tolerance)
            continue;
        vec3 normal = normal_of_run(hole, first, to);
        if (opening_height(hole, first, to, plane->origin, normal) > hole->tolerance)
            break;
        plane->normal = normal;
    }
    return count;
}

/* Turns the plane to face the rim. */
static bool is_base(const opening *hole, uint32_t first, uint32_t last, centre_plane *plane)
{
    if (v3_dot(v3_sub(hole->centre, plane->origin), plane->normal) < 0)
        plane->normal = v3_scale(plane->normal, -1);
    for (uint32_t i = 0; i < hole->samples.count; i++)
        if (v3_dot(v3_sub(hole->samples.items[i].point, plane->origin), plane->normal) < -hole->tolerance)
            return false;
    double rise = 0;
    for (uint32_t i = first; i < last; i++)
        rise += v3_dot(opening_sample_at(hole, i)->inward, plane->normal);
    return rise > LEAST_RISE_SINE * (last - first);
}

static double length_in_plane(const opening *hole, centre_plane plane)
{
    double length = 0;
    for (uint32_t i = 0; i < hole->samples.count; i++)
        if (opening_height(hole, i, i + 1, plane.origin, plane.normal) <= hole->tolerance)
            length += opening_position(hole, i + 1) - opening_position(hole, i);
    return length;
}

static void insert_by_length(arena *scratch, const opening *hole, centre_plane_array *planes,
                             centre_plane plane)
{
    for (const centre_plane *known = planes->items; known < planes->items + planes->count; known++)
        if (v3_distance(known->normal, plane.normal) * hole->sheet_size <=
            BASE_WIDTH_TOLERANCES * hole->tolerance)
            return;
    plane.held_length = length_in_plane(hole, plane);
    uint32_t place = PUSH(scratch, *planes, plane);
    for (; place && planes->items[place - 1].held_length < plane.held_length; place--)
        planes->items[place] = planes->items[place - 1];
    planes->items[place] = plane;
    planes->count -= planes->count > MOST_BASE_PLANES;
}

centre_plane_array find_base_planes(arena *scratch, const opening *hole)
{
    centre_plane_array planes = {0};
    for (uint32_t side = 0; side < hole->sides.count;) {
        centre_plane plane;
        uint32_t count = grow_run(hole, side, &plane);
        if (is_base(hole, opening_first_sample(hole, side), opening_first_sample(hole, side + count), &plane))
            insert_by_length(scratch, hole, &planes, plane);
        /* Two planes can share a straight side. */
        side += count > 1 ? count - 1 : 1;
    }
    return planes;
}
