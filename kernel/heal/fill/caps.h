/* Ways to close an opening. Each is only a proposal, which may yet cross the faces that are there. Geometry
 * goes to work->keep, and the rest to scratch. */
#pragma once

#include "kernel/heal/fill/opening.h"

/* The sine by which a deck leans to one side, from which on it is not level. */
#define LEANING_SINE 0.002

/* Faces with one loop each, and nothing else set. None means that this way does not apply. */
typedef ARRAY(loose_face) cap_array;
typedef ARRAY(cap_array) proposal_array;

/* caps.c: the ways that apply, the likeliest first. There are none for the outline of a sheet. */
proposal_array propose_caps(job *work, const opening *hole);
bool opening_is_flat(const opening *hole);
bool opening_is_outline(const opening *hole);
/* How many times as long it is as a rectangle of its area is wide. */
double slenderness(double length, double area);

/* loose_caps.c */
void add_cap(job *work, cap_array *caps, const surface *support, loose_loop boundary);
void add_flat_cap(job *work, cap_array *caps, vec3 origin, vec3 normal, loose_loop boundary);
/* Adds nothing if the ends lie within the tolerance. */
void add_line_to_loop(job *work, const opening *hole, vec3 from, vec3 to, loose_loop *boundary);

/* planar_caps.c: a plane for each planar run, and a smooth patch for what is left. */
typedef struct planar_caps {
    cap_array caps;
    bool has_guess; /* a patch, or a plane that more chords bound than edges */
    bool has_curve; /* on the rim of a plane */
    /* A plane with a curved rim has the faces on one side and the opening on the other, so that it would cut
     * a slot where a band round the body is missing. */
    bool has_slot;
    /* Planes that go on from the face beside them, and those of them whose rim is curved. */
    uint32_t extensions, curved_extensions;
    ARRAY(vec3) deck_normals; /* of slender planes with a curved rim */
} planar_caps;

planar_caps cap_planar_runs(job *work, const opening *hole);
/* One smooth patch. */
cap_array cap_with_patch(job *work, const opening *hole);

/* swept_caps.c: faces that are ruled in one direction, as a deck and a transom are across the beam. */
typedef struct sweep {
    cap_array caps;
    vec3 beam;
} sweep;

typedef ARRAY(sweep) sweep_array;

/* From one half of the rim to its mirror image, as on a whole hull. */
void sweep_across_mirror(job *work, const opening *hole, sweep_array *found);
/* From the rim onto a plane that holds a part of it, as on a half hull. The likeliest plane comes first. */
void sweep_onto_planes(job *work, const opening *hole, sweep_array *found);

/* centre_planes.c */
typedef struct centre_plane {
    vec3 origin, normal;
    double position;    /* where a mirror crosses the rim; it does so again half way round */
    double held_length; /* of the rim that lies in it */
} centre_plane;

typedef ARRAY(centre_plane) centre_plane_array;

/* The mirror along the length of a slender opening, if it has one. */
bool find_mirror(const opening *hole, centre_plane *mirror);
/* Planes that hold a run of the rim. The faces there, and the rest of the rim, lie before them. Those that
 * hold most of the rim come first, as stem and keel are longer than the edge of the deck. */
centre_plane_array find_base_planes(arena *scratch, const opening *hole);
