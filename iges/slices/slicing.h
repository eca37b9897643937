/* Meshing a document in slices. The planned faces are tied into clusters, so that faces which might sew, nest
 * or share a surface are in one, and the clusters are packed into slices. Each slice becomes a small model of
 * its own. Since nothing far away changes a result, its bodies are those that the whole model would give.
 *
 * The clusters come from estimated boxes. What the slices really held is checked afterwards, and any doubt
 * declines the whole attempt, so a poor estimate costs only time. */
#pragma once

#include "iges/import/plan.h"
#include "iges/slices/held_diagnostics.h"
#include "igeskit/slices.h"
#include "kernel/base/context.h"
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/tessellate/tessellate.h"

/* Numbers, sorted into lists. */
typedef struct index_lists {
    uint32_t *items, *starts;
} index_lists;

static inline index_array index_list(index_lists lists, uint32_t number)
{
    uint32_t count = lists.starts[number + 1] - lists.starts[number];
    return (index_array){lists.items + lists.starts[number], count, count};
}

/* Lists 0..count-1 by their labels, which are below `label_count`. */
index_lists list_by_label(arena *memory, const uint32_t *labels, uint32_t count, uint32_t label_count);

static inline bool box_holds(box3 outer, box3 inner)
{
    return box3_overlap(outer, (box3){inner.low, inner.low}) &&
           box3_overlap(outer, (box3){inner.high, inner.high});
}

/* Round a closed body, in the space of its part. */
typedef struct body_bound {
    box3 box;
    uint32_t part, face;
} body_bound;

typedef ARRAY(body_bound) body_bound_array;

/* Faces are numbered as in the plan, and parts and instances as in the outline. */
typedef struct slicing {
    arena memory;
    ik_context quiet; /* tells nothing to any handler */
    ik_heal_options healing;
    ik_tessellate_options meshing;
    bool skips_healing;
    size_t faces_per_slice;

    ik_model outline; /* the parts, still empty, and their instances */
    import_plan plan;
    const double *scales; /* by part */
    index_lists part_faces, part_instances;

    box3 *reaches;           /* by face, where its part may be divided: nothing outside can meet the face */
    bool has_wider_reach;    /* than was estimated */
    body_bound_array bodies; /* of the parts that are divided */
    uint32_t *face_slices, slice_count;
    index_lists slice_faces;
} slicing;

/* Some of the faces, as a model. */
typedef struct slice {
    const slicing *whole;
    index_array faces;
    index_array parts, instances; /* the numbers that those of `model` have in the outline */
    bool *is_fragment;            /* by part of `model` */
    ik_model model;
    import_plan plan;
} slice;

/* Ends the job, and with it the attempt. */
_Noreturn void decline(job *work);

/* outline.c: fills in the outline and the plan, in work->keep. */
void plan_outline(job *work, slicing *whole);
/* Fills in all but `whole` and `faces`, in work->keep, and builds the faces. */
void import_slice(job *work, slice *some);
/* The number of the face that has these attributes in the slice. */
uint32_t face_in_plan(const slice *some, const attributes *origin);

/* reaches.c: sets the reaches of one part's faces, from what the file says of them. */
void estimate_reaches(job *work, slicing *whole, index_array faces);
/* Widens them to hold the faces as they were built. */
void widen_reaches(slicing *whole, const slice *some);

/* clusters.c: sets the slices, or declines. */
void pack_slices(job *work, slicing *whole);
/* Declines if faces or bodies of two slices lie so close that they might have changed each other. */
void check_slices_apart(job *work, slicing *whole);
