#include "kernel/tessellate/hand_over.h"

#include "kernel/geometry/point_inversion.h"
#include "kernel/tessellate/shape_part.h"

/* A flat face was meshed in a plane of its own. */
static const vec2 *own_parameters(job *work, const body *solid, uint32_t face_index, const face_mesh *facets)
{
    if (!facets->chart.is_flat)
        return facets->parameters;
    const surface *support = solid->faces.items[face_index].surface;
    box2 box = face_parameter_box(solid, face_index);
    surface_finder finder = {.support = support, .scratch = work->scratch, .bounds = &box};
    vec2 *parameters = NEW_ARRAY(work->scratch, vec2, facets->point_count);
    for (uint32_t i = 0; i < facets->point_count; i++) {
        vec2 seed = surface_is_plane(support) ? box.low : surface_nearest(&finder, facets->points[i]).uv;
        parameters[i] = surface_nearest_from(support, facets->points[i], seed).uv;
    }
    return parameters;
}

static ik_face_triangles describe_face(job *work, const body_mesh *mesh, uint32_t index, bool is_reversed)
{
    const face_mesh *facets = &mesh->faces[index];
    float_vector *normals = COPY_ARRAY(work->scratch, float_vector, facets->normals, facets->point_count);
    triangle *triangles = COPY_ARRAY(work->scratch, triangle, facets->triangles, facets->triangle_count);
    for (uint32_t i = 0; is_reversed && i < facets->point_count; i++)
        normals[i] = narrowed(v3_scale(widened(normals[i]), -1));
    for (uint32_t i = 0; is_reversed && i < facets->triangle_count; i++) {
        const uint32_t *corners = facets->triangles[i].corners;
        triangles[i] = (triangle){{corners[0], corners[2], corners[1]}};
    }
    return (ik_face_triangles){.size = sizeof(ik_face_triangles),
                               .face_id = mesh->body->faces.items[index].identity.id,
                               .entity = face_source(mesh->body, index).entity,
                               .points = facets->points->at,
                               .normals = normals->at,
                               .parameters = own_parameters(work, mesh->body, index, facets)->at,
                               .triangles = triangles->corners,
                               .point_count = facets->point_count,
                               .triangle_count = facets->triangle_count};
}

void hand_over_triangles(job *work, const body_mesh *mesh, uint32_t part_index,
                         const ik_tessellate_options *options)
{
    body solid = meshed_body_with_regions(work, mesh);
    const bool *is_reversed = find_reversed_faces(work->scratch, &solid, body_lumps(work->scratch, &solid));
    for (uint32_t i = 0; i < solid.faces.count; i++, job_poll(work)) {
        if (!mesh->faces[i].triangle_count)
            continue;
        arena_mark mark = arena_save(work->scratch);
        ik_face_triangles given = describe_face(work, mesh, i, is_reversed[i]);
        given.part = part_index;
        if (!options->triangle_handler(&given, options->user_data))
            job_fail(work, IK_ERROR_CANCELLED, "cancelled", NOWHERE,
                     "the triangle handler cancelled the call");
        job_rewind_scratch(work, mark);
    }
}
