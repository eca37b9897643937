#include "kernel/topology/defect.h"

#include <stdio.h>

const defect_traits DEFECTS[DEFECT_COUNT] = {
    [DEFECT_BAD_KNOTS] = {"bad-knots", IK_STEP_SPLINES, true, WARNED, "a spline's knots fall back slightly",
                          "levelled them"},
    [DEFECT_DEGENERATE_SPAN] = {"degenerate-span", IK_STEP_SPLINES, false, NOTED,
                                "a spline has a span of next to no width", "closed it"},
    [DEFECT_UNORDERED_LOOP] = {"unordered-loop", IK_STEP_LOOPS, true, NOTED,
                               "a loop's curves are out of order, reversed or repeated",
                               "chained them by their ends"},
    [DEFECT_EMPTY_PIECE] = {"empty-piece", IK_STEP_LOOPS, false, NOTED, "a loop has a curve of no length",
                            "left it out"},
    [DEFECT_LOOP_GAP] = {"loop-gap", IK_STEP_LOOPS, true, WARNED, "a loop has a gap",
                         "closed it along the surface"},
    [DEFECT_SPIKE] = {"spike", IK_STEP_LOOPS, true, WARNED, "a loop runs out and straight back",
                      "cut the spike off"},
    [DEFECT_CROSSING_LOOP] = {"crossing-loop", IK_STEP_LOOPS, true, WARNED, "a loop crosses itself",
                              "cut it at the crossing"},
    [DEFECT_WRONG_PARAMETER_CURVE] = {"wrong-parameter-curve", IK_STEP_LOOPS, true, WARNED,
                                      "a loop's 2D curves disagree with its 3D curves", "used the 3D curves"},
    [DEFECT_WRONG_SPACE_CURVE] = {"wrong-space-curve", IK_STEP_LOOPS, true, WARNED,
                                  "a loop's 3D curves lie far off the surface", "used its 2D curves"},
    [DEFECT_MISSING_SEAM] = {"missing-seam", IK_STEP_LOOPS, false, SILENT,
                             "a face goes round its surface with no seam", "added one"},
    [DEFECT_SWAPPED_LOOPS] = {"swapped-loops", IK_STEP_LOOPS, true, WARNED,
                              "the loop that is given as outer is a hole", "took the loop round it as outer"},
    [DEFECT_SEVERAL_OUTER_LOOPS] = {"several-outer-loops", IK_STEP_LOOPS, true, WARNED,
                                    "a face has several outer loops", "made a face of each"},
    [DEFECT_CREASE] = {"crease", IK_STEP_CREASES, false, NOTED, "the surface has a crease inside the face",
                       "split the face there"},
    [DEFECT_GAP] = {"gap", IK_STEP_SEW, true, SILENT, "two faces' edges lie apart", "sewed them"},
    [DEFECT_T_JUNCTION] = {"t-junction", IK_STEP_SEW, false, SILENT, "an edge faces several shorter ones",
                           "split it"},
    [DEFECT_TINY_EDGE] = {"tiny-edge", IK_STEP_SEW, false, SILENT, "an edge is tiny",
                          "collapsed it, where it lay in a gap"},
    [DEFECT_SCATTERED_PARTS] = {"scattered-parts", IK_STEP_SEW, false, NOTED,
                                "the faces of a body lie in several subfigures or solids",
                                "gathered them into one part"},
    [DEFECT_DUPLICATE_FACE] = {"duplicate-face", IK_STEP_DUPLICATES, true, WARNED, "the face repeats another",
                               "removed it"},
    [DEFECT_DUPLICATE_CURVE] = {"duplicate-curve", IK_STEP_DUPLICATES, false, WARNED,
                                "the curve repeats another", "removed it"},
    [DEFECT_DUPLICATE_POINT] = {"duplicate-point", IK_STEP_DUPLICATES, false, WARNED,
                                "the point repeats another", "removed it"},
    [DEFECT_SINGLE_WALL] = {"single-wall", IK_STEP_DUPLICATES, true, NOTED,
                            "two bodies share the face, and it is there once", "gave each its own"},
    [DEFECT_SLIVER_FACE] = {"sliver-face", IK_STEP_SLIVERS, true, WARNED, "the face is a sliver",
                            "removed it"},
    [DEFECT_HOLE] = {"hole", IK_STEP_FILL_HOLES, true, WARNED, "a face is missing beside this one",
                     "made one"},
    [DEFECT_NON_MANIFOLD_EDGE] = {"non-manifold-edge", IK_STEP_NON_MANIFOLD, true, SILENT,
                                  "more than two faces meet at an edge", "joined them all"},
    [DEFECT_SHARED_WALL] = {"shared-wall", IK_STEP_NON_MANIFOLD, false, NOTED,
                            "two cells each have a face between them", "kept one"},
    [DEFECT_UNCHOSEN_FACE] = {"unchosen-face", IK_STEP_REGIONS, false, NOTED,
                              "the face does not bound the chosen regions", "removed it"},
    [DEFECT_LOOSE_EDGE] = {"curve-off-surface", IK_STEP_TIGHTEN, true, SILENT,
                           "an edge's curve lies off a face's surface",
                           "moved it to where the surfaces meet"},
    [DEFECT_NEEDLESS_SPLINE] = {"needless-spline", IK_STEP_SIMPLIFY, false, SILENT,
                                "a curve or surface is a line, arc, plane, cylinder, cone, sphere or torus",
                                "made it one"},
    [DEFECT_NEEDLESS_EDGE] = {"needless-edge", IK_STEP_SIMPLIFY, false, SILENT,
                              "two faces lie on one surface", "merged them"},
    [DEFECT_NEEDLESS_VERTEX] = {"needless-vertex", IK_STEP_SIMPLIFY, false, SILENT,
                                "two edges lie on one curve", "merged them"},
    [DEFECT_WRONG_ORIENTATION] = {"wrong-orientation", IK_STEP_SOLIDS, false, SILENT,
                                  "the face looks into its solid, or against its neighbours", "turned it"},
    [DEFECT_CAVITY] = {"cavity", IK_STEP_SOLIDS, false, NOTED, "a shell lies inside a solid",
                       "made it a cavity"},
    [DEFECT_FREE_EDGE] = {"free-edge", 0, true, SILENT, "an edge has one face, and no other near it", ""},
    [DEFECT_OPEN_SHELL] = {"open-shell", 0, true, SILENT, "a shell is not closed", ""},
    [DEFECT_CROSSING_BOUNDARY] = {"crossing-boundary", 0, true, SILENT, "a face's loops cross", ""},
    [DEFECT_OVERLAPPING_FACES] = {"overlapping-faces", 0, true, SILENT, "two faces lie partly on each other",
                                  ""},
    [DEFECT_SELF_INTERSECTION] = {"self-intersection", 0, true, SILENT, "a shell passes through itself", ""},
    [DEFECT_LOST_FACE] = {"face-lost", 0, true, SILENT, "the face could not be built", ""},
};

const char *ik_heal_step_name(uint32_t step)
{
    static const char *const names[] = {"splines",    "loops",   "creases",    "sew",
                                        "duplicates", "slivers", "fill-holes", "non-manifold",
                                        "regions",    "tighten", "simplify",   "solids"};
    for (uint32_t i = 0; i < COUNT_OF(names); i++)
        if (step == 1U << i)
            return names[i];
    return NULL;
}

void report_repair(job *work, const finding *repair)
{
    const defect_traits *kind = &DEFECTS[repair->defect];
    if (kind->volume == SILENT)
        return;
    char detail[32] = "";
    if (repair->other_entity)
        (void)snprintf(detail, sizeof detail, " (DE %d)", repair->other_entity);
    else if (repair->extent > 0)
        (void)snprintf(detail, sizeof detail, " (%.3g mm)", repair->extent);
    job_report(work, kind->volume == WARNED ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE, kind->name,
               repair->source, "%s%s; %s", kind->description, detail, kind->remedy);
}
