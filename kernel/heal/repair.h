/* The steps of healing. Each takes a body to another, and never writes to the arrays that it was given, so
 * undoing one is keeping the old body. */
#pragma once

#include "kernel/topology/body.h"
#include "kernel/topology/defect.h"

/* A sliver is this narrow beside its own length; a face that is merely small is none. */
#define SLIVER_FRACTION 0.02

/* At small faces of a large piece, as on a wing that stands on a wide wall, sizes go by this multiple of
 * theirs. */
#define LOCAL_SIZE_RATIO 3

/* One step's work on one piece of a body (topology/pieces.h). */
typedef struct repairer {
    job *work;
    double size;
    double tolerance; /* the caller's, or 0 */
    double reach;     /* nothing may move farther */
    bool is_reach_given;
    bool splits_last; /* sewing pairs whole edges across all gaps before it splits any */
    bool is_declared_solid, skips_sewing, keeps_cells;
    const bool *chosen_regions; /* by the body's lumps; null for all */
    finding_array repairs;      /* in work->keep */
    ik_heal_result counts;
} repairer;

/* `scale` is that at which the body is placed. */
repairer repairer_for(job *work, const body *solid, const ik_heal_options *options, double scale);
/* The size that sets default tolerances at a face with this diagonal. */
static inline double local_size(const repairer *r, double face_size)
{
    return r->is_reach_given ? r->size : lesser(r->size, LOCAL_SIZE_RATIO * face_size);
}

/* Records a repair at a face, and perhaps another; either may be NONE. */
void note_repair(repairer *r, const body *solid, defect kind, const uint32_t faces[2], vec3 point,
                 double extent, double moved);
/* Records that the first face goes, for the second where that is its twin. `width` is that of a sliver. */
void note_removal(repairer *r, const body *solid, defect kind, const uint32_t faces[2], double width);
finding finding_at(const body *solid, defect kind, const uint32_t faces[2], vec3 point, double extent);
#define FACES(first, second) ((const uint32_t[2]){first, second})
/* The faces of an edge's first two uses. */
#define EDGE_FACES(solid, edge_index)                                                                        \
    FACES(coedge_face(solid, (solid)->edges.items[edge_index].coedge),                                       \
          coedge_face(solid, (solid)->coedges.items[(solid)->edges.items[edge_index].coedge].radial))

/* Each gives false if it found nothing to do. */
typedef bool repair_step(repairer *r, body *solid);

repair_step sew_edges;              /* sew.c */
repair_step remove_duplicate_faces; /* spare_faces.c */
repair_step remove_slivers;
repair_step remove_duplicate_wires; /* spare_wires.c; it reads no size or tolerance of the repairer */
repair_step replace_missing_faces;  /* fill_holes.c */
repair_step join_cells;             /* cells.c */
repair_step keep_regions;
repair_step copy_shared_walls;
repair_step tighten_edges; /* tighten.c */
repair_step simplify_body; /* simplify.c */
repair_step make_solids;   /* solids.c */

/* Sews what a step has opened, up to `gap`, and records nothing. */
void sew_quietly(const repairer *r, body *solid, double gap);
/* Removes each face of a closed sheet that repeats one of another. */
bool remove_shared_walls(repairer *r, body *solid);
/* Whether each lies on the other, to within `gap`. */
bool faces_coincide(const body *solid, uint32_t first, uint32_t second, double gap);
/* Twice a face's area over its perimeter, roughly. */
double face_width(const body *solid, uint32_t face_index);

/* Sews a body, and removes duplicates and slivers. */
body sew_body(job *work, const body *loose, const ik_heal_options *options, ik_heal_result *result);
