/* From a model to triangles. Faces that share an edge share its vertices, so a closed shell gives a closed
 * mesh, facing outward. */
#ifndef IGESKIT_TESSELLATE_H
#define IGESKIT_TESSELLATE_H

#include "igeskit/mesh.h"
#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ik_mesh_extra {
    IK_MESH_POINT_IDS = 1 /* `edge_ids` and `vertex_ids` of ik_mesh_body */
} ik_mesh_extra;

/* What names the patch of a face. A face that lacks it takes that of its group, part or instance. */
typedef enum ik_patch_basis {
    IK_PATCHES_NONE = 0,
    IK_PATCHES_BY_NAME = 1,  /* or else the label, or else "unnamed" */
    IK_PATCHES_BY_LABEL = 2, /* or else "unlabelled" */
    IK_PATCHES_BY_LEVEL = 3, /* "level_3" */
    IK_PATCHES_BY_COLOR = 4, /* "color_FF0000", or "uncolored" */
    IK_PATCHES_BY_FACE = 5,  /* "face_12", by its id */
    IK_PATCHES_BY_BODY = 6   /* its name, or "body_2"; no two bodies get the same */
} ik_patch_basis;

/* Some faces, and what they get. A face is chosen by its id, or by the DE number of itself, its group, its
 * part or its instance; ik_document_find_within (select.h) gives those for an expression. */
typedef struct ik_face_choice {
    size_t size;
    const int32_t *entities;
    size_t entity_count;
    const uint32_t *face_ids;
    size_t face_id_count;
    const char *patch;  /* or null. Of several choices, the first that has a face names it */
    double edge_length; /* in place of that of the options; or 0. Of several, the least holds */
} ik_face_choice;

/* The length of side wanted at a point in model space, on the face with that id. `proposed` is what the
 * options and choices ask there; it also stands if the answer is not above 0. It is called from several
 * threads at once, and must give the same answer each time. */
typedef double ik_size_function(const double point[3], uint32_t face_id, double proposed, void *user_data);

/* The triangles of one face, in the space of its part. Points at a seam are repeated, so that (u, v) is
 * continuous over each triangle. Valid only during the handler's call. */
typedef struct ik_face_triangles {
    size_t size;
    size_t part; /* as in assembly.h */
    uint32_t face_id;
    int32_t entity;            /* its DE number, or 0 */
    const double *points;      /* x, y, z of each */
    const float *normals;      /* x, y, z of the true normal at each, outward */
    const double *parameters;  /* u, v of each, or of its foot where a triangle reaches into the next face */
    const uint32_t *triangles; /* three points each, counter-clockwise from outside */
    size_t point_count, triangle_count;
} ik_face_triangles;

/* Runs on the calling thread, once for each face that has triangles, in the order of the parts and faces.
 * A part is handed over as soon as its triangles are final, before later parts are meshed; parts of few faces
 * are meshed some at a time. All the bodies of one part come together, so a model of one part gets every call
 * at the end. That is before crossings are cut, trees are evaluated and parts are placed. False cancels the
 * call, and the work that is left is not done. */
typedef bool ik_triangle_handler(const ik_face_triangles *face, void *user_data);

/* 0 leaves a limit out, and the strictest one wins. With none of the first three: relative 0.0005, angle 15.
 */
typedef struct ik_tessellate_options {
    size_t size;
    double chord;      /* distance between mesh and surface */
    double relative;   /* the same, as a fraction of the body's diagonal */
    double angle;      /* between a facet's normal and the surface's, below 90 */
    double max_edge;   /* longest side of a triangle */
    double min_edge;   /* nothing is divided into sides shorter than this, whatever the other limits ask */
    double max_aspect; /* a triangle's longest side over the height on it; 4 or more */
    bool normals;      /* keep the true normal at each corner */
    uint64_t extras;   /* a sum of ik_mesh_extra */

    /* An even mesh has near-equilateral triangles, smaller where the limits above ask. Any of these five
     * fields, or a choice with a length, asks for one; with neither of the first two, the second is 1/60. */
    double edge_length;
    double relative_edge_length; /* the same, as a fraction of the body's diagonal; the lesser holds */
    double growth;               /* from a side to the next; 1.01 to 3, and 1.3 if it is 0 */
    const double *eye; /* x, y, z. Length and chord hold nearest to it, and grow with the distance from it */
    ik_size_function *size_function;

    /* Either gives the bodies `patches`, whose borders are sides of triangles. Names are letters, digits and
     * underscores, and begin with no digit. With only choices, the faces left over are "other". */
    ik_patch_basis patch_basis;
    const ik_face_choice *const *choices;
    size_t choice_count;

    ik_triangle_handler *triangle_handler;
    void *user_data; /* for it and `size_function` */
} ik_tessellate_options;

IK_API void ik_tessellate_options_init(ik_tessellate_options *options, size_t size);

typedef enum ik_mesh_purpose {
    IK_MESH_FOR_PRINT = 1, /* chord 0.01, angle 5 */
    IK_MESH_FOR_CFD = 2,   /* relative length 1/60, growth 1.2, patches by name */
    IK_MESH_FOR_FEA = 3,   /* relative length 1/40, growth 1.4, relative 0.001, angle 20 */
    IK_MESH_FOR_VIEW = 4   /* relative 0.001, angle 20, normals */
} ik_mesh_purpose;

/* Fills in what suits the purpose, where the options leave it open. A chord or length that is set, in
 * millimetres or as a fraction, stands in place of the purpose's. */
IK_API ik_status ik_tessellate_options_suit(ik_tessellate_options *options, ik_mesh_purpose purpose);

/* CSG trees are evaluated on the meshes of their operands, so for an even mesh or an aspect limit call
 * ik_model_evaluate_trees (boolean.h) first. `options` may be null. The mesh does not refer to
 * the model. A model with no face is IK_ERROR_EMPTY. */
IK_API ik_status ik_model_tessellate(const ik_context *context, const ik_model *model,
                                     const ik_tessellate_options *options, ik_mesh **mesh);

#ifdef __cplusplus
}
#endif
#endif
