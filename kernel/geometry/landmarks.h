/* The walk that finds joints, corners and samples, for the kinds of surface to take part in. */
#pragma once

#include "kernel/geometry/surface.h"

typedef enum landmark_kind {
    LANDMARK_JOINTS,
    LANDMARK_CORNERS, /* joints that may be kinks */
    LANDMARK_SAMPLES
} landmark_kind;

typedef struct landmark_search {
    arena *memory;
    landmark_kind kind;
    double angle; /* of a corner */
    real_array *found;
} landmark_search;

/* Each appends parameters strictly between `from` and `to`. */
void landmarks_of_curve(const landmark_search *s, const curve *path, double from, double to);
void landmarks_of_surface(const landmark_search *s, const surface *support, int axis, double from, double to);
void landmarks_of_spline(const landmark_search *s, control_rows rows, double from, double to);
/* Maps what was found since `first` to scale * t + shift. */
void landmarks_map(const landmark_search *s, uint32_t first, double scale, double shift);
