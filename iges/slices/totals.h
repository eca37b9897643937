/* What the slices add up to: the mesh, the facts of the model and the result of healing. */
#pragma once

#include "iges/slices/slicing.h"

typedef struct ranked_area {
    rank order;
    double area;
} ranked_area;

typedef struct body_order {
    uint32_t instance, face, body;
} body_order;

/* Its arrays are in the slicing's memory, which is the `keep` of the jobs that call these functions. */
typedef struct slice_totals {
    ik_mesh *mesh;
    ARRAY(body_order) orders; /* by body */
    uint32_t face_ids;        /* given so far */
    uint32_t *built_faces;    /* by part */
    uint32_t lost_faces;
    ik_heal_result healed;
    uint32_t undone_steps;
    ARRAY(ranked_area) removals;
} slice_totals;

rank rank_in_slice(const slice *some, topic about, size_t arrival);

/* After the slice is imported; after it is healed; and after it is meshed. */
void add_imported_slice(slice_totals *totals, const slice *some);
void add_healed_slice(job *work, slice_totals *totals, const slice *some, const slice_healing *record,
                      const ik_heal_result *healed);
void add_meshed_slice(job *work, slice_totals *totals, slicing *whole, const slice *some,
                      const slice_mesh *meshed);

/* Puts the bodies in order, and completes `healed`. */
void finish_totals(job *work, slice_totals *totals);
ik_model_facts total_facts(const slice_totals *totals, const slicing *whole);
