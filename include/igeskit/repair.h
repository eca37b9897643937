/* Finding and repairing the defects of a mesh, as a slicer sees it: points are one where they are equal. */
#ifndef IGESKIT_REPAIR_H
#define IGESKIT_REPAIR_H

#include "igeskit/mesh.h"
#include "igeskit/units.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_mesh_defects {
    size_t size;
    uint64_t open_edges;          /* with one triangle */
    uint64_t misoriented_edges;   /* with two that run the same way */
    uint64_t non_manifold_edges;  /* with three or more */
    uint64_t flat_triangles;      /* with no area */
    uint64_t duplicate_triangles; /* with the corners of an earlier one */
    uint64_t intersections;       /* pairs of triangles that meet other than at shared corners and edges */
    uint64_t inverted_shells;     /* closed, and facing into the material */
} ik_mesh_defects;

/* The caller sets defects->size. */
IK_API ik_status ik_mesh_find_defects(const ik_context *context, const ik_mesh *mesh,
                                      ik_mesh_defects *defects);

/* In the order in which they run. */
typedef enum ik_repair_step {
    IK_REPAIR_DUPLICATES = 1 << 0,
    IK_REPAIR_WELD = 1 << 1, /* points on the two sides of a crack */
    IK_REPAIR_T_JUNCTIONS = 1 << 2,
    IK_REPAIR_ORIENT = 1 << 3,        /* triangles, shells and cavities */
    IK_REPAIR_INTERSECTIONS = 1 << 4, /* unites shells that cross; drops inner walls and fins */
    IK_REPAIR_NON_MANIFOLD = 1 << 5   /* parts solids that touch along an edge, by a few float steps */
} ik_repair_step;

typedef struct ik_repair_options {
    size_t size;
    double tolerance;     /* every crack up to this is closed, and no wider one; 0: measured from the mesh */
    double max_tolerance; /* no crack wider than this is closed; 0: a fraction of the mesh's size */
    uint32_t skipped_steps; /* a sum of ik_repair_step */
    bool fill_holes;
    bool single_precision; /* the result stays sound when it is rounded to 32-bit floats */
    ik_unit unit;          /* that those floats are in; IK_UNIT_NONE means millimetres */
    /* If defects remain, the result is a closed skin round the mesh, within this distance of it; 0: never. */
    double wrap;
} ik_repair_options;

typedef struct ik_repair_result {
    size_t size;
    uint64_t open_edges_before, open_edges;
    uint64_t welded_points, split_edges;
    uint64_t removed_triangles; /* duplicate, collapsed, flat, or of inner walls, fins and debris */
    uint64_t turned_triangles, filled_holes;
    uint64_t resolved_intersections, parted_edges;
    double widest_gap;     /* that was closed */
    double farthest_move;  /* of the surface that can be seen, measured at samples; debris and caps apart */
    double debris_area;    /* of the fins and specks that were dropped */
    double filled_area;    /* of the caps on holes */
    double thickened_area; /* of the sheets that were given a thickness, so as to be closed */
    uint64_t remaining_defects; /* the sum of the result's ik_mesh_defects */
    bool is_wrapped;
} ik_repair_result;

IK_API void ik_repair_options_init(ik_repair_options *options, size_t size);

/* No count of defects rises, and surface that can be seen is kept, but for fins and specks. Warnings name
 * what stays open or unsound. Sound regions keep their triangles. `options` and `result` may be null; the
 * caller sets result->size. The repaired mesh does not refer to the given one. */
IK_API ik_status ik_mesh_repair(const ik_context *context, const ik_mesh *mesh,
                                const ik_repair_options *options, ik_mesh **repaired,
                                ik_repair_result *result);

#ifdef __cplusplus
}
#endif
#endif
