/* What the options of tessellation ask for. */
#pragma once

#include "igeskit/tessellate.h"

#define DEFAULT_RELATIVE_LENGTH (1.0 / 60)
#define DEFAULT_GROWTH 1.3

/* Why they cannot be used, or null. */
const char *tessellate_options_fault(const ik_tessellate_options *options);
/* With the fields that its release lacks as zeros. */
ik_face_choice face_choice_at(const ik_tessellate_options *options, size_t index);

bool is_even(const ik_tessellate_options *options);
bool has_patches(const ik_tessellate_options *options);

/* Whether the first mesh is only the guide of another. */
static inline bool is_remeshed(const ik_tessellate_options *options)
{
    return options->max_aspect > 0 || is_even(options);
}

/* How many times as wide the limits of the first mesh are. */
typedef struct guide_coarsening {
    double chord, angle;
} guide_coarsening;

guide_coarsening find_guide_coarsening(const ik_tessellate_options *options);
ik_tessellate_options first_mesh_options(const ik_tessellate_options *options);
