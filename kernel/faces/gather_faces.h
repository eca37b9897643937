/* From faces that were built alone to one B-rep. */
#pragma once

#include "kernel/faces/contour.h"

/* Two pieces of one input face that are one edge, numbered in the order of their outlines and contours. */
typedef struct seam {
    uint32_t pieces[2];
    double gap;
} seam;

typedef struct built_face {
    const loose_face *input;
    const loose_body *owner;
    finding_array repairs;
    outline_array outlines;
    ARRAY(seam) seams;
    uint32_t piece_count, contour_count;
    uint32_t first_piece, first_contour, first_outline; /* among those of its body */
    bool is_lost;
} built_face;

/* Adds them to the body's result, and joins seams and edges that share a key. */
void gather_faces(job *work, const loose_body *input, built_face *faces);
