/* The defects that a model can have, and the record of one that was found or repaired. */
#pragma once

#include "igeskit/heal.h"
#include "kernel/base/job.h"
#include "kernel/math/vector.h"

typedef enum defect {
    DEFECT_BAD_KNOTS,
    DEFECT_DEGENERATE_SPAN,
    DEFECT_UNORDERED_LOOP,
    DEFECT_EMPTY_PIECE,
    DEFECT_LOOP_GAP,
    DEFECT_SPIKE,
    DEFECT_CROSSING_LOOP,
    DEFECT_WRONG_PARAMETER_CURVE,
    DEFECT_WRONG_SPACE_CURVE,
    DEFECT_MISSING_SEAM,
    DEFECT_SWAPPED_LOOPS,
    DEFECT_SEVERAL_OUTER_LOOPS,
    DEFECT_CREASE,
    DEFECT_GAP,
    DEFECT_T_JUNCTION,
    DEFECT_TINY_EDGE,
    DEFECT_SCATTERED_PARTS,
    DEFECT_DUPLICATE_FACE,
    DEFECT_DUPLICATE_CURVE,
    DEFECT_DUPLICATE_POINT,
    DEFECT_SINGLE_WALL,
    DEFECT_SLIVER_FACE,
    DEFECT_HOLE,
    DEFECT_NON_MANIFOLD_EDGE,
    DEFECT_SHARED_WALL,
    DEFECT_UNCHOSEN_FACE,
    DEFECT_LOOSE_EDGE,
    DEFECT_NEEDLESS_SPLINE,
    DEFECT_NEEDLESS_EDGE,
    DEFECT_NEEDLESS_VERTEX,
    DEFECT_WRONG_ORIENTATION,
    DEFECT_CAVITY,
    DEFECT_FREE_EDGE,
    DEFECT_OPEN_SHELL,
    DEFECT_CROSSING_BOUNDARY,
    DEFECT_OVERLAPPING_FACES,
    DEFECT_SELF_INTERSECTION,
    DEFECT_LOST_FACE,
    DEFECT_COUNT
} defect;

typedef struct defect_traits {
    const char *name;
    uint32_t step;
    bool is_error;
    enum { SILENT, NOTED, WARNED } volume; /* of the diagnostic for its repair */
    const char *description, *remedy;
} defect_traits;

extern const defect_traits DEFECTS[DEFECT_COUNT];

#define NO_POINT v3(NAN, NAN, NAN)

typedef struct finding {
    defect defect;
    place source;
    int32_t other_entity;
    vec3 point; /* in its part's space, until the model takes it */
    double extent, moved;
    double size; /* of the piece that it is in; 0 where that is not known */
    double area; /* these two of a face that was removed */
    uint32_t removed_face;
    bool is_harmless; /* though its kind is an error */
} finding;

typedef ARRAY(finding) finding_array;

/* Tells the handler of a repair, unless its kind is silent. */
void report_repair(job *work, const finding *repair);
