/* The tolerances that decide whether two things are the same. Each is a fraction of the size of the thing at
 * hand, so that none depends on the model's unit or scale. */
#pragma once

/* What arithmetic on doubles loses in a long calculation. */
#define ROUNDING_FRACTION 1e-10
/* Two points that their writer meant to be one, given the digits that files carry. */
#define COINCIDENT_FRACTION 1e-6
/* Two points that a careless writer meant to be one: the sides of a closed surface, the points of a pole. */
#define NEARLY_COINCIDENT_FRACTION 1e-4
/* Two edges that may be one across a gap. Unless the caller says otherwise, healing moves nothing farther. */
#define REACH_FRACTION 1e-3
/* The end of a curve that moves at less than this fraction of its usual pace stands still there. */
#define STALLED_FRACTION 1e-3
/* Two solutions of a query are one within this many of its tolerances. */
#define SAME_SOLUTION_TOLERANCES 4

/* Radians. A surface whose normal jumps by more has a crease there. */
#define CREASE_ANGLE 0.03
/* The step, as a fraction of a parameter's range, that leads clear of a joint or a pole. */
#define PARAMETER_STEP_FRACTION 1e-6
/* The least step, as a fraction of a parameter or its range, that rounding cannot undo. */
#define JOINT_SIDE_FRACTION 1e-14
