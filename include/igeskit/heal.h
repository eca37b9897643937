/* Healing: diagnoses a model and repairs it, step by step. docs/healing.md describes each defect and step.
 *
 * A step that leaves a part worse, or moves anything farther than allowed, is undone. A sound solid passes
 * unchanged, and healing twice equals healing once. */
#ifndef IGESKIT_HEAL_H
#define IGESKIT_HEAL_H

#include "igeskit/model.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Bits, in the order in which the steps run. */
typedef enum ik_heal_step {
    /* These three run as faces are built: see ik_import_options. */
    IK_STEP_SPLINES = 1 << 0,
    IK_STEP_LOOPS = 1 << 1,
    IK_STEP_CREASES = 1 << 2,
    /* These three and IK_STEP_SOLIDS run unless skipped. */
    IK_STEP_SEW = 1 << 3,
    IK_STEP_DUPLICATES = 1 << 4,
    IK_STEP_SLIVERS = 1 << 5,
    /* These run only when added. */
    IK_STEP_FILL_HOLES = 1 << 6,
    IK_STEP_NON_MANIFOLD = 1 << 7,
    IK_STEP_REGIONS = 1 << 8,
    IK_STEP_TIGHTEN = 1 << 9,
    IK_STEP_SIMPLIFY = 1 << 10,
    IK_STEP_SOLIDS = 1 << 11
} ik_heal_step;

/* As in "fill-holes"; null for anything but one step. */
IK_API const char *ik_heal_step_name(uint32_t step);

/* The quick part of a diagnosis. Counts take a part once, however often it is placed. */
typedef struct ik_census {
    size_t size;
    uint64_t faces, edges;
    uint64_t free_edges, non_manifold_edges, tiny_edges;
    double loosest_edge; /* how far an edge lies from one of its faces, at most */
} ik_census;

/* Valid only during the handler's call. */
typedef struct ik_step_result {
    size_t size;
    ik_heal_step step;
    uint64_t repairs, undone_parts;
    double farthest_move;
    const ik_census *before, *after;
} ik_step_result;

typedef void ik_step_handler(const ik_step_result *result, void *user_data);

typedef struct ik_heal_options {
    size_t size;
    double tolerance; /* gaps and slivers up to this are closed, and no wider; 0: measured from the model */
    /* Nothing moves farther. 0: the tolerance; or else a thousandth of each connected piece's size, and three
     * where gaps like those that were sewn keep it open. */
    double max_tolerance;
    uint32_t added_steps, skipped_steps;
    /* For IK_STEP_REGIONS: the cells that become one solid, numbered from 1 as the bodies of the non-manifold
     * model are. None means all. */
    const uint32_t *regions;
    size_t region_count;
    /* Leaves IK_STEP_SOLIDS to whatever needs it; ik_model_tessellate does it at no cost. */
    bool defer_solids;
    ik_step_handler *on_step; /* called after each step, on the calling thread; may be null */
    void *user_data;
} ik_heal_options;

/* Counts take a part once, however often it is placed. */
typedef struct ik_heal_result {
    size_t size;
    uint64_t free_edges_before, free_edges; /* edges with one face only */
    uint64_t sewn_edges, split_edges, collapsed_edges;
    uint64_t removed_faces; /* duplicates and slivers */
    double widest_gap;      /* that was sewn */
    uint64_t filled_holes, undone_steps;
    double farthest_move;
    double removed_area, added_area; /* of the faces that went, and of those that were made */
    uint64_t removed_wires;          /* repeated curves and points */
} ik_heal_result;

IK_API void ik_heal_options_init(ik_heal_options *options, size_t size);

/* `options` and `result` may be null; the caller sets result->size. On failure the model is unchanged. */
IK_API ik_status ik_model_heal(const ik_context *context, ik_model *model, const ik_heal_options *options,
                               ik_heal_result *result);

typedef struct ik_flip_options {
    size_t size;
    /* x, y and z of each, in model space. Each chooses the body nearest to it; none chooses all. */
    const double *points;
    size_t point_count;
} ik_flip_options;

/* Of the chosen bodies. Counts take a part once, however often it is placed. */
typedef struct ik_flip_result {
    size_t size;
    uint64_t flipped_sheets, kept_solids;
} ik_flip_result;

IK_API void ik_flip_options_init(ik_flip_options *options, size_t size);

/* Turns open sheets over, in every instance of their part. Solids always face outward, and stay. Heal first,
 * since healing may turn a sheet itself. `options` and `result` may be null; the caller sets result->size. On
 * failure the model is unchanged. */
IK_API ik_status ik_model_flip_sheets(const ik_context *context, ik_model *model,
                                      const ik_flip_options *options, ik_flip_result *result);

/* A defect that a model has, or had. The texts are constants. */
typedef struct ik_finding {
    size_t size;
    const char *defect;           /* as in "free-edge"; never changes */
    const char *description;      /* what is wrong */
    const char *remedy;           /* what `step` does about it; empty where no step does */
    uint32_t step;                /* an ik_heal_step, or 0 */
    bool is_error;                /* it keeps the model from being a sound solid */
    int32_t entity, other_entity; /* DE numbers, or 0 */
    double point[3]; /* in model space, on the part's first instance; NaN where there is no place */
    double extent;   /* a length: the gap's width, the edge's length, the face's diagonal */
    double moved;    /* by the repair */
    double area;     /* of the face that the repair removes, or 0 */
} ik_finding;

typedef struct ik_findings ik_findings;

/* What is wrong with the model as it stands, which is not changed. Until it has been healed, that includes
 * what was repaired to build its faces. `options` give the tolerances, and may be null. */
IK_API ik_status ik_model_diagnose(const ik_context *context, const ik_model *model,
                                   const ik_heal_options *options, ik_findings **findings);
/* Every repair since the model was made, in order. */
IK_API ik_status ik_model_get_repairs(const ik_context *context, const ik_model *model,
                                      ik_findings **repairs);

/* The faces of the input that could not be built. */
IK_API ik_status ik_model_get_lost_faces(const ik_context *context, const ik_model *model,
                                         ik_findings **lost);

IK_API size_t ik_findings_count(const ik_findings *findings);
/* The caller sets finding->size. */
IK_API ik_status ik_findings_get(const ik_findings *findings, size_t index, ik_finding *finding);
IK_API void ik_findings_destroy(ik_findings *findings);

/* A model of wires, one for each free edge, in model space. It may be empty. */
IK_API ik_status ik_model_copy_free_edges(const ik_context *context, const ik_model *model, ik_model **wires);

#ifdef __cplusplus
}
#endif
#endif
