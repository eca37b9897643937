#include "kernel/tessellate/report_aspects.h"

void report_aspects(job *work, const face_mesh *facets, place source)
{
    vec3 corner = facets->cornered.place, spot = facets->thin.place;
    if (facets->cornered.count)
        job_report(
            work, IK_SEVERITY_WARNING, "limit-missed", source,
            "the corner at (%g, %g, %g) mm is sharper than the aspect limit allows, so %u of the face's "
            "%u triangles miss it",
            corner.x, corner.y, corner.z, facets->cornered.count, facets->triangle_count);
    if (facets->thin.count)
        job_report(work, IK_SEVERITY_WARNING, "limit-missed", source,
                   "%u of the face's %u triangles miss the aspect limit, the first at (%g, %g, %g) mm",
                   facets->thin.count, facets->triangle_count, spot.x, spot.y, spot.z);
}

static bool is_too_thin(vec3 a, vec3 b, vec3 c, double max_aspect)
{
    return greater(v3_distance2(a, b), greater(v3_distance2(b, c), v3_distance2(c, a))) >
           max_aspect * v3_length(v3_cross(v3_sub(b, a), v3_sub(c, a)));
}

static bool misses_aspect(const mesh_shape *shape, uint32_t index, double max_aspect)
{
    const uint32_t *at = shape->triangles[index].corners;
    return is_too_thin(shape->points[at[0]], shape->points[at[1]], shape->points[at[2]], max_aspect);
}

uint32_t count_aspects_lost(const mesh_shape *shape, const transform *map, double max_aspect, vec3 *first)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *at = shape->triangles[i].corners;
        vec3 rounded[3];
        for (int k = 0; k < 3; k++)
            rounded[k] = widened(narrowed(transform_point(map, shape->points[at[k]])));
        if (is_too_thin(rounded[0], rounded[1], rounded[2], max_aspect) &&
            !misses_aspect(shape, i, max_aspect) && !count++)
            *first = shape->points[at[0]];
    }
    return count;
}

void report_cut_aspects(job *work, const body_mesh *mesh, const ik_mesh *bodies, double max_aspect)
{
    uint32_t reported = 0, count = 0, face_id = 0;
    for (const mesh_body *member = bodies->bodies.items; member < bodies->bodies.items + bodies->bodies.count;
         member++)
        for (uint32_t i = 0; i < member->shape->triangle_count; i++)
            if (misses_aspect(member->shape, i, max_aspect) && !count++ && member->shape->face_ids)
                face_id = member->shape->face_ids[i];
    place source = NOWHERE;
    for (uint32_t i = 0; i < mesh->body->faces.count; i++) {
        reported += mesh->faces[i].cornered.count + mesh->faces[i].thin.count;
        source = mesh->body->faces.items[i].identity.id == face_id ? face_source(mesh->body, i) : source;
    }
    if (count > reported)
        job_report(work, IK_SEVERITY_WARNING, "limit-missed", source,
                   "%u triangles miss the aspect limit along a cut, where the body passes through itself",
                   count - reported);
}
