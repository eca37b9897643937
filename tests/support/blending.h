/* What the tests of fillets and chamfers share. Each result is checked to be valid, and kept until the test
 * ends. */
#pragma once

#include <string.h>

#include "igeskit/assembly.h"
#include "igeskit/blend.h"
#include "kernel/topology/model.h"
#include "tests/support/figures.h"
#include "tests/support/walking.h"

#define ORIGIN v3(0, 0, 0)
#define UP(height) v3(0, 0, height)
#define EXACT 1e-8
#define FITTED 5e-6
#define CUT(first, second) boolean_of(IK_BOOLEAN_SUBTRACT, first, second)
#define JOIN(first, second) boolean_of(IK_BOOLEAN_UNION, first, second)
/* What a unit fillet takes from a right angle, and how far its centroid is from either face. */
#define SPANDREL (1 - PI / 4)
#define SPANDREL_CENTROID ((10 - 3 * PI) / (12 - 3 * PI))

enum { MOST_CHOSEN = 8, MIDPOINT_STEPS = 2000 };

typedef struct chosen_edges {
    vec3 points[MOST_CHOSEN];
    size_t count;
} chosen_edges;

#define AT(...) ((chosen_edges){{__VA_ARGS__}, sizeof((vec3[]){__VA_ARGS__}) / sizeof(vec3)})
#define ALL ((chosen_edges){.count = 0})
#define RADII(...)                                                                                           \
    ((ik_fillet){.radii = (double[]){__VA_ARGS__},                                                           \
                 .radius_count = sizeof((double[]){__VA_ARGS__}) / sizeof(double)})

#define ASSERT_SOLID(model, wanted_volume, wanted_faces, fraction)                                           \
    do {                                                                                                     \
        model_summary got = summarise_model(model);                                                          \
        ASSERT_FRACTION(got.volume, wanted_volume, fraction);                                                \
        ck_assert_uint_eq(got.faces, wanted_faces);                                                          \
    } while (0)

/* The options of the next blend, and the facts of the last. */
extern ik_blend_options blend_options;
extern ik_blend_result blend_facts;

/* Null if it fails. */
ik_model *try_blend(const ik_model *model, chosen_edges chosen, ik_fillet *fillet, ik_chamfer *chamfer);
ik_model *filleted(const ik_model *model, chosen_edges chosen, ik_fillet fillet);
ik_model *chamfered(const ik_model *model, chosen_edges chosen, ik_chamfer chamfer);
/* 40 by 30 by 20; the same less a corner, seen from above; and less the upper part beyond x = 10. */
ik_model *stock_block(void);
ik_model *ell_block(void);
ik_model *ledge_block(void);
/* The area between a circle and its tangent, from the point of contact to x. */
double under_arc(double radius, double x);
unsigned count_faces_of_shape(const ik_model *model, ik_surface_type shape);
/* In degrees. */
double sharpest_edge(const ik_model *model);
/* What lies behind a plane. */
ik_model *sliced(const ik_model *model, vec3 point, vec3 normal);
