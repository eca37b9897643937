/* Indexed triangles, and the placed bodies that make up a mesh. */
#pragma once

#include "igeskit/mesh.h"
#include "kernel/base/job.h"
#include "kernel/math/transform.h"

typedef struct triangle {
    uint32_t corners[3];
} triangle;

typedef struct float_vector {
    float at[3];
} float_vector;

/* Adding zero turns -0 into 0, which readers that compare bytes would take for another point. */
static inline float_vector narrowed(vec3 v)
{
    return (float_vector){{(float)v.x + 0.0F, (float)v.y + 0.0F, (float)v.z + 0.0F}};
}

static inline vec3 widened(float_vector v)
{
    return v3(v.at[0], v.at[1], v.at[2]);
}

/* From components of 0..1 to the form of ik_mesh_body. */
static inline uint32_t packed_colour(double red, double green, double blue)
{
    return 0xFF000000U | (uint32_t)(clamp(red, 0, 1) * UINT8_MAX + 0.5) << 16 |
           (uint32_t)(clamp(green, 0, 1) * UINT8_MAX + 0.5) << 8 |
           (uint32_t)(clamp(blue, 0, 1) * UINT8_MAX + 0.5);
}

static inline vec3 unpacked_colour(uint32_t packed)
{
    return v3_scale(v3(packed >> 16 & UINT8_MAX, packed >> 8 & UINT8_MAX, packed & UINT8_MAX),
                    1.0 / UINT8_MAX);
}

typedef struct mesh_shape {
    vec3 *points;
    triangle *triangles;
    int32_t *entities; /* for each triangle, the DE number of its face */
    uint32_t point_count, triangle_count;
    uint32_t open_edges;
    uint32_t *colours;                          /* for each triangle; may be null */
    float_vector *normals;                      /* for each corner; may be null */
    uint32_t first_face;                        /* in the part that it was made from */
    uint32_t lowest_face;                       /* the same, with cavities; it sets the order of the bodies */
    uint32_t *face_ids, *edge_ids, *vertex_ids; /* as in ik_mesh_body */
    uint32_t *patches;                          /* for each triangle, into `patch_names`; both may be null */
    const char *const *patch_names;
    uint32_t patch_count;
    /* What meshing knows of it; all zero for any other shape. */
    double chord;
    double finest_detail;     /* of a closed shape: its narrowest triangle, or a wall that was refined for */
    uint32_t flaws;           /* triangles that cross another or have no area */
    bool is_checked_in_place; /* `flaws` is for the floats of these very points */
} mesh_shape;

typedef struct mesh_body {
    const mesh_shape *shape;
    transform placement;
    const char *name; /* never null */
    uint32_t colour;  /* of the triangles that have none */
} mesh_body;

struct ik_mesh {
    arena memory;
    ARRAY(mesh_body) bodies;
};

/* Runs `fill` as a job on a new mesh, which is given out if the job succeeds. The job's `keep` lasts only as
 * long as the job: what the mesh holds goes in its own memory, from the job's own thread. */
typedef void mesh_filler(job *work, ik_mesh *mesh, void *data);
ik_status mesh_build(const ik_context *context, mesh_filler *fill, void *data, ik_mesh **mesh);

static inline uint32_t triangle_colour(const mesh_body *member, uint32_t index)
{
    return member->shape->colours && member->shape->colours[index] ? member->shape->colours[index]
                                                                   : member->colour;
}

/* Maps normals, and area vectors too: the cofactors of a map. */
static inline transform map_of_areas(const transform *map)
{
    return (transform){v3_cross(map->y, map->z), v3_cross(map->z, map->x), v3_cross(map->x, map->y),
                       v3(0, 0, 0)};
}

/* With arrays of its own that have no room to spare; only the names of its patches are shared. */
mesh_shape *copy_shape(arena *memory, const mesh_shape *source);

/* For each body, the first that has the same shape. */
uint32_t *mesh_first_uses(arena *memory, const ik_mesh *mesh);
