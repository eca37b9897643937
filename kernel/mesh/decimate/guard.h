/* Holds a mesh that is being decimated against the one that it was: nothing may newly cross, nothing may
 * move too far, and walls keep their thickness. All is judged in model space, and crossings as 32-bit floats.
 */
#pragma once

#include "kernel/mesh/decimate/comparison.h"

typedef struct shape_guard {
    job *work;
    const collapse_task *task;
    soup original;
    indexed_soup indexed;
    uint32_t *heirs;  /* by point: the one that stands for it in the accepted mesh */
    bool *was_flawed; /* by point: it stands for a corner of a triangle that crossed another from the start,
                         or had no area */
    uint64_t first_flaws;
    bool knows_first_flaws;
    /* Only what differs from the mesh that was last judged, or failed there, is measured again. */
    soup judged;                                /* numbered as the task's, in model space */
    bool *has_changed, *is_clear, *has_strayed; /* by triangle of the task */
    cover *covers;                              /* by triangle of the original */
} shape_guard;

/* A state of the task's mesh, with the points that stand for those of the accepted one. */
typedef struct guarded_step {
    const soup *accepted, *proposed;
    const uint32_t *heirs;
} guarded_step;

shape_guard *guard_make(job *work, const collapse_task *task);
/* Marks the points of the proposed mesh whose collapses did harm, and says whether there are any. */
bool guard_objects(shape_guard *guard, guarded_step step, bool *is_blamed);
void guard_accept(shape_guard *guard, const uint32_t *heirs);
/* The farthest that samples of either mesh lie from the other. */
double guard_distance(const shape_guard *guard, const soup *mesh);
