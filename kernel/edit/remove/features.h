/* Finding features, and removing as many of them as can be. */
#pragma once

#include "igeskit/defeature.h"
#include "kernel/edit/remove/wound.h"

typedef struct feature {
    ik_feature_kind kind;
    index_array faces; /* of the body in which it was found */
    double size;       /* a hole's diameter or a fillet's radius */
    vec3 point;
    bool is_removed;
    setback setback; /* why not; one that is found with a setback is not tried */
} feature;

typedef ARRAY(feature) feature_array;

/* A face belongs to one feature at most. */
typedef struct feature_search {
    job *work;
    const body *solid;
    const carrier *carriers;   /* by face, not extended */
    bool *is_taken;            /* by face */
    feature_array found;       /* in work->scratch */
    feature_array full_rounds; /* of the radius, which are no fillets */
} feature_search;

/* A size that is asked for includes one that exceeds it by this fraction, as fitting may. */
#define SIZE_ALLOWANCE 1e-3
/* A spline that is this near a cylinder, cone or torus, as a fraction of its face's size, stands for one. */
#define ROUGH_FORM_FRACTION 2e-3

void find_holes(feature_search *search, double diameter);
void find_fillets(feature_search *search, double radius);

/* remove_features.c: `solid` has regions, and so has the result, which lives in work->keep. */
body remove_features(job *work, const body *solid, feature_array features);
