/* Runs the steps of healing over a working copy of a model, and undoes any that does harm. */
#pragma once

#include "kernel/base/topic.h"
#include "kernel/heal/repair.h"
#include "kernel/topology/model.h"
#include "kernel/topology/pieces.h"

typedef struct step_rule {
    ik_heal_step step;
    repair_step *run;
    bool moves_geometry;   /* then distances are checked, not only links */
    bool takes_whole_part; /* otherwise it runs on each piece, with that one's size */
} step_rule;

typedef struct area_removal {
    topic about;
    double area;
} area_removal;

/* For a model that is one slice of a larger one, with no step added. Its open parts are not sewn to each
 * other, and it records what the totals of the whole are made from. */
typedef struct slice_healing {
    const bool *is_fragment; /* by part: other slices have more of its pieces */
    bool *is_open;           /* by part: it is placed, and has free edges once it is sewn */
    uint32_t undone_steps;   /* bits */
    ARRAY(area_removal) removals;
    ARRAY(const attributes *) first_faces; /* of the pieces, before any step */
} slice_healing;

typedef struct pipeline {
    job *work;
    ik_model draft; /* its arrays are its own; bodies are replaced, never changed */
    ik_heal_options options;
    bool is_trial; /* nothing is told to the handler */
    ik_heal_result total;
    ARRAY(body_array) pieces; /* by part; empty until they are needed */
    slice_healing *slice;     /* or null */
} pipeline;

/* Null, or what is wrong with the options. `options` may be null. */
const char *read_heal_options(const ik_heal_options *options, ik_heal_options *result);
pipeline pipeline_begin(job *work, const ik_model *model, const ik_heal_options *options);
void pipeline_run(pipeline *p);
/* One step on every part. */
void pipeline_apply(pipeline *p, const step_rule *rule);
const step_rule *pipeline_rule(ik_heal_step step);
/* Whether open parts are sewn to each other, given their instances and the faces that those place. */
bool tries_sewing_across(uint64_t instances, uint64_t faces);

/* Of a part with faces; a part of one piece is that itself. */
body_array pipeline_pieces(pipeline *p, uint32_t part_index);

/* try_step.c */

/* One step on one piece, or on one whole part. */
typedef struct outcome {
    uint32_t part;
    body *body;
    repairer repair;
    bool has_changed;
    const char *harm; /* why it was undone */
} outcome;

/* Replaces `*result->body`, unless the step finds nothing to do or is undone. */
void try_step(const step_rule *rule, repairer fresh, outcome *result);
uint32_t count_closed_sheets(job *work, const body *solid);

/* account.c */
bool loses_a_face(arena *scratch, const body *before, const body *after, finding_array repairs);
/* Those that have no id yet. */
double area_of_new_faces(arena *scratch, const body *solid);

/* gather_parts.c: makes one part, in model space, of all instances of the marked parts. Gives its index. */
uint32_t gather_parts(job *work, ik_model *draft, const bool *is_marked);

/* examine.c */
bool edge_is_tiny(const body *solid, uint32_t edge_index, double size);
/* The defects that show in a body as it is, in work->keep: within one piece, and among all its faces, which
 * are meshed to `chord` for it, or to the default if that is 0. */
finding_array examine_piece(repairer *r, const body *solid);
finding_array examine_crossings(job *work, const body *solid, double chord);
