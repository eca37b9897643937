/* Fillets and chamfers against volumes in closed form. */
#include <string.h>

#include "igeskit/assembly.h"
#include "igeskit/blend.h"
#include "igeskit/heal.h"
#include "igeskit/query.h"
#include "kernel/topology/model.h"
#include "tests/support/figures.h"
#include "tests/support/tool.h"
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

static ik_blend_options options = {.size = sizeof options};
static ik_blend_result facts = {.size = sizeof facts};

static void check_bodies(job *work, void *data)
{
    const ik_model *model = data;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const char *fault = body_fault(work->scratch, &model->parts.items[i].body);
        ck_assert_msg(!fault, "%s", fault);
    }
}

/* Null if it fails. */
static ik_model *try_blend(const ik_model *model, chosen_edges chosen, ik_fillet *fillet, ik_chamfer *chamfer)
{
    ik_id ids[MOST_CHOSEN];
    for (size_t i = 0; i < chosen.count; i++)
        ids[i] = nearest_to(topology_of(model), IK_TOPOLOGY_EDGE, chosen.points[i]).id;
    ik_model *result = NULL;
    diagnostics_clear();
    if (fillet) {
        fillet->size = sizeof *fillet;
        ik_model_fillet(test_context(), model, ids, chosen.count, fillet, &options, &result, &facts);
    } else {
        chamfer->size = sizeof *chamfer;
        ik_model_chamfer(test_context(), model, ids, chosen.count, chamfer, &options, &result, &facts);
    }
    if (result)
        ck_assert_int_eq(job_run(NULL, NULL, check_bodies, kept_model(result)), IK_OK);
    return result;
}

static ik_model *filleted(const ik_model *model, chosen_edges chosen, ik_fillet fillet)
{
    ik_model *result = try_blend(model, chosen, &fillet, NULL);
    ck_assert_msg(result, "%s", diagnostics_text());
    return result;
}

static ik_model *chamfered(const ik_model *model, chosen_edges chosen, ik_chamfer chamfer)
{
    ik_model *result = try_blend(model, chosen, NULL, &chamfer);
    ck_assert_msg(result, "%s", diagnostics_text());
    return result;
}

#define ASSERT_SOLID(model, wanted_volume, wanted_faces, fraction)                                           \
    do {                                                                                                     \
        model_summary got = summarise_model(model);                                                          \
        ASSERT_FRACTION(got.volume, wanted_volume, fraction);                                                \
        ck_assert_uint_eq(got.faces, wanted_faces);                                                          \
    } while (0)

static ik_model *block(void)
{
    return block_between(ORIGIN, v3(40, 30, 20));
}

static ik_model *ell(void)
{
    return CUT(block(), block_between(v3(15, 12, -1), v3(50, 50, 50)));
}

/* The area between a circle and its tangent, from the point of contact to x. */
static double under_arc(double radius, double x)
{
    return radius * x - (x * sqrt(square(radius) - square(x)) + square(radius) * asin(x / radius)) / 2;
}

/* What a fillet along y = 0 takes from over a disc at a distance y from the edge, down to a depth. */
static double over_disc(double fillet, double y, double radius, double depth)
{
    double sum = 0;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double angle = PI * (i + 0.5) / MIDPOINT_STEPS, inset = greater(fillet - y - radius * cos(angle), 0);
        sum += 2 * square(radius * sin(angle)) * lesser(fillet - sqrt(square(fillet) - square(inset)), depth);
    }
    return sum * PI / MIDPOINT_STEPS;
}

static unsigned count_faces_of_shape(const ik_model *model, ik_surface_type shape)
{
    const ik_topology *topology = topology_of(model);
    ik_part whole = part_at(topology, 0);
    unsigned count = 0;
    for (size_t i = 0; i < whole.face_count; i++)
        count += face_by_id(topology, whole.faces[i]).shape == shape;
    return count;
}

static double sharpest_edge(const ik_model *model)
{
    const ik_topology *topology = topology_of(model);
    ik_part whole = part_at(topology, 0);
    double angle = 0;
    for (size_t i = 0; i < whole.edge_count; i++)
        angle = greater(angle, fabs(edge_by_id(topology, whole.edges[i]).angle));
    return angle;
}

static ik_curvature curvature_near(const ik_figure *figure, vec3 point)
{
    ik_curvature found = {.size = sizeof found};
    ck_assert_int_eq(ik_figure_get_curvature(test_context(), figure, point.at, &found), IK_OK);
    return found;
}

START_TEST(ends_and_mitres_are_exact)
{
    ASSERT_SOLID(filleted(block(), AT(v3(20, 0, 20)), RADII(3)), 24000 - 40 * 9 * SPANDREL, 7, EXACT);
    /* Two spandrels share (5/3 - pi/2) r^3 where they cross. */
    ASSERT_SOLID(filleted(block(), AT(v3(20, 0, 20), v3(0, 15, 20)), RADII(3)),
                 24000 - 70 * 9 * SPANDREL + 27 * (5.0 / 3 - PI / 2), 8, FITTED);
    ASSERT_SOLID(filleted(ell(), AT(v3(25, 12, 20)), RADII(3)), 15000 - 25 * 9 * SPANDREL, 9, EXACT);
    ASSERT_SOLID(filleted(ell(), AT(v3(15, 12, 10)), RADII(3)), 15000 + 20 * 9 * SPANDREL, 9, EXACT);
}
END_TEST

START_TEST(a_chamfer_has_its_first_distance_on_the_chosen_face)
{
    ik_model *stock = block();
    ik_id top = FACE_NEAR(topology_of(stock), 20, 15, 20);
    ik_model *bevelled = chamfered(stock, AT(v3(20, 0, 20)), (ik_chamfer){.distances = {3, 2}, &top, 1});
    ASSERT_SOLID(bevelled, 24000 - 40 * 3, 7, EXACT);
    ASSERT_POINT(point_of(nearest_to(topology_of(bevelled), IK_TOPOLOGY_EDGE, v3(20, 4, 20)).point),
                 v3(20, 3, 20), EXACT);
    /* The left face has 3 of its chamfer, and the front 2 of its own. At a depth z under the top they overlap
     * by (2 - 2 z / 3) (3 - 3 z / 2), which comes to 14 / 3. */
    ik_id firsts[] = {FACE_NEAR(topology_of(stock), 0, 15, 10), top};
    bevelled =
        chamfered(stock, AT(v3(20, 0, 20), v3(0, 15, 20)), (ik_chamfer){.distances = {3, 2}, firsts, 2});
    ASSERT_SOLID(bevelled, 24000 - 70 * 3 + 14.0 / 3, 8, EXACT);
    /* Of the cube in each corner a sixth stays, where three whole prisms would have taken three halves. */
    ASSERT_SOLID(chamfered(stock, ALL, (ik_chamfer){.distances = {3}}),
                 24000 - 4.5 * 360 + 8 * 27 * (2.0 / 3), 26, EXACT);
}
END_TEST

START_TEST(rings_are_tori_and_cones)
{
    ik_model *rod = cylinder_along(ORIGIN, UP(25), 12), *rounded = filleted(rod, ALL, RADII(3));
    ASSERT_SOLID(rounded, PI * 144 * 25 - 2 * 9 * SPANDREL * FULL_TURN * (12 - 3 * SPANDREL_CENTROID), 5,
                 EXACT);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_TORUS), 2);
    ik_model *bevelled = chamfered(rod, ALL, (ik_chamfer){.distances = {3}});
    ASSERT_SOLID(bevelled, PI * 144 * 25 - 2 * 4.5 * FULL_TURN * 11, 5, EXACT);
    ck_assert_uint_eq(count_faces_of_shape(bevelled, IK_SURFACE_CONE), 2);
    ASSERT_SOLID(filleted(rod, AT(v3(0, 12, 25)), RADII(8)),
                 PI * 144 * 25 - 64 * SPANDREL * FULL_TURN * (12 - 8 * SPANDREL_CENTROID), 4, EXACT);
}
END_TEST

START_TEST(a_rail_may_shrink_to_a_point)
{
    ASSERT_SOLID(filleted(cylinder_along(ORIGIN, UP(25), 12), AT(v3(0, 12, 25)), RADII(12)),
                 PI * 144 * (13 + 8), 3, EXACT);
    ASSERT_SOLID(chamfered(cylinder_along(ORIGIN, UP(25), 3), ALL, (ik_chamfer){.distances = {3}}),
                 PI * 9 * (19 + 2), 3, EXACT);
    ASSERT_SOLID(filleted(block_between(ORIGIN, v3(10, 10, 10)), ALL, RADII(5)), 4 * PI / 3 * 125, 8, EXACT);
}
END_TEST

START_TEST(two_fillets_roll_round_a_third)
{
    ik_model *rounded = filleted(ell(), ALL, RADII(3));
    /* The inner body is an L with a concave corner of radius 6, grown by 3 all round. */
    double area = 34 * 6 + 9 * 18 + 36 * SPANDREL, perimeter = 2 * (34 + 24) - 12 + 3 * PI;
    double flat = area + 3 * perimeter + 9 * PI, ring = PI * 9 / 2 * perimeter + 4 * PI / 3 * 27;
    ASSERT_SOLID(rounded, 14 * flat + 6 * area + ring, 38, EXACT);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_TORUS), 2);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_SPHERE), 10);
}
END_TEST

START_TEST(a_law_gives_a_cone_and_may_fall_to_nothing)
{
    ik_model *tapered = filleted(block(), AT(v3(20, 0, 20)), RADII(0, 4));
    ck_assert_uint_eq(count_faces_of_shape(tapered, IK_SURFACE_CONE), 1);
    /* A plane across the edge cuts the cone in an ellipse that is within a half percent of the circle. */
    ASSERT_FRACTION(24000 - summarise_model(tapered).volume, 40 * 16 * SPANDREL / 3, 0.01);
    ik_model *bulging = filleted(block(), AT(v3(20, 0, 20)), RADII(0, 4, 0));
    ASSERT_NEAR(nearest_to(topology_of(bulging), IK_TOPOLOGY_FACE, v3(20, 0, 20)).distance, 4 * (M_SQRT2 - 1),
                1e-3);
    ASSERT_NEAR(nearest_to(topology_of(bulging), IK_TOPOLOGY_VERTEX, v3(40, 0, 20)).distance, 0, 1e-9);
}
END_TEST

START_TEST(a_width_holds_where_the_angle_changes)
{
    ik_model *slanted = NULL;
    ck_assert_int_eq(ik_model_slice(test_context(), cylinder_along(ORIGIN, UP(40), 10), UP(20).at,
                                    v3(1, 0, 2).at, false, NULL, &slanted),
                     IK_OK);
    const ik_topology *topology =
        topology_of(filleted(kept_model(slanted), AT(v3(0, 10, 20)), (ik_fillet){.width = 2}));
    for (int side = -1; side <= 1; side += 2) {
        vec3 corner = v3(10 * side, 0, 20 - 5 * side);
        vec3 on_wall = point_of(nearest_to(topology, IK_TOPOLOGY_EDGE, v3_add(corner, UP(-3))).point),
             on_top = point_of(
                 nearest_to(topology, IK_TOPOLOGY_EDGE, v3_add(corner, v3(-3 * side, 0, 1.5 * side))).point);
        ASSERT_NEAR(v3_distance(on_wall, on_top), 2, 1e-3);
    }
}
END_TEST

static double curvature_across(const surface *support, double v)
{
    series terms;
    surface_series(support, v2(surface_middle(support).u, v), 2, &terms);
    vec3 across = series_derivative(&terms, 0, 1),
         normal = v3_unit(v3_cross(series_derivative(&terms, 1, 0), across));
    return fabs(v3_dot(series_derivative(&terms, 0, 2), normal)) / v3_dot(across, across);
}

/* Beside a rail, the curvature across differs from the face's by a power of the distance. */
START_TEST(smoother_sections_take_the_curvature_of_their_faces)
{
    ik_model *ball = NULL;
    ck_assert_int_eq(
        ik_model_slice(test_context(), sphere_at(ORIGIN, 10), ORIGIN.at, UP(1).at, false, NULL, &ball),
        IK_OK);
    kept_model(ball);
    for (ik_blend_section section = IK_SECTION_G2; section <= IK_SECTION_G3; section++) {
        ik_fillet fillet = RADII(2);
        fillet.section = section;
        const surface *support = LAST(filleted(ball, ALL, fillet)->parts.items->body.faces).surface;
        for (int side = 0; side < 2; side++) {
            bool is_flat = fabs(surface_point(support, v2(0, side)).z) < FITTED;
            double on_face = is_flat ? 0 : 0.1, step = side ? -0.005 : 0.005;
            ASSERT_NEAR(curvature_across(support, side), on_face, 1e-4);
            ASSERT_FRACTION((curvature_across(support, side + 2 * step) - on_face) /
                                (curvature_across(support, side + step) - on_face),
                            section == IK_SECTION_G2 ? 2 : 4, 0.1);
        }
    }
}
END_TEST

START_TEST(patches_are_tangent_and_tame)
{
    ik_fillet fillet = RADII(3);
    fillet.section = IK_SECTION_G2;
    ik_model *rounded = filleted(block(), ALL, fillet);
    ck_assert_uint_eq(facts.patches, 8);
    ck_assert_double_lt(sharpest_edge(rounded), 0.6);
    ck_assert_ptr_null(strstr(diagnostics_text(), "blend-not-tangent"));
    double volume = summarise_model(rounded).volume;
    ck_assert(volume > summarise_model(filleted(block(), ALL, RADII(3))).volume && volume < 24000);
}
END_TEST

/* The rod touches the top of the block at one point, where four edges of both kinds meet in cusps. */
START_TEST(a_patch_that_is_not_tangent_is_told)
{
    ik_model *rounded =
        filleted(JOIN(block(), cylinder_along(v3(32, 15, 14), v3(16, 0, 0), 6)), ALL, RADII(0.3));
    ck_assert_double_gt(facts.worst_angle, 1);
    ck_assert_double_lt(sharpest_edge(rounded), facts.worst_angle + 0.5);
    ASSERT_DIAGNOSTIC("blend-not-tangent");
    ASSERT_DIAGNOSTIC("degrees, near (");
}
END_TEST

START_TEST(a_blend_vanishes_where_faces_become_tangent)
{
    ik_model *crossed = boolean_of(IK_BOOLEAN_INTERSECT, cylinder_along(v3(-20, 0, 0), v3(40, 0, 0), 5),
                                   cylinder_along(UP(-20), UP(40), 5));
    /* Steiner's formula on the same solid of radius 4: its volume 16 r^3 / 3, its area 16 r^2, the mean
     * curvature of that area, half the angle along each of its two ellipses, and the unit ball. */
    double turning = 0;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double t = FULL_TURN * (i + 0.5) / MIDPOINT_STEPS;
        turning += 4 * sqrt(1 + square(sin(t))) * acos(square(sin(t))) * FULL_TURN / MIDPOINT_STEPS;
    }
    ASSERT_FRACTION(summarise_model(filleted(crossed, ALL, RADII(1))).volume,
                    16 * 64 / 3.0 + 16 * 16 + 16 * 16 / 8.0 + turning + 4 * PI / 3, 2e-5);
}
END_TEST

START_TEST(a_blend_crosses_holes_and_bosses)
{
    double plain = 24000 - 40 * 16 * SPANDREL;
    for (int i = 0; i < 2; i++) {
        double y = i ? 2 : 3.5, radius = i ? 0.5 : 1.5, disc = PI * square(radius),
               taken = over_disc(4, y, radius, INFINITY);
        ASSERT_SOLID(
            filleted(CUT(block(), cylinder_along(v3(20, y, -1), UP(22), radius)), AT(v3(5, 0, 20)), RADII(4)),
            plain - 20 * disc + taken, 8, FITTED);
        ASSERT_SOLID(
            filleted(JOIN(block(), cylinder_along(v3(20, y, 20), UP(5), radius)), AT(v3(5, 0, 20)), RADII(4)),
            plain + 5 * disc + taken, 9, FITTED);
    }
}
END_TEST

static ik_model *ledge(void)
{
    return CUT(block(), block_between(v3(10, -1, 10), v3(50, 50, 50)));
}

START_TEST(a_blend_passes_the_floor_of_a_hole_and_the_top_of_a_boss)
{
    ik_model *pitted = CUT(block(), cylinder_along(v3(20, 3, 19), UP(2), 2));
    ASSERT_SOLID(filleted(pitted, AT(v3(3, 0, 20)), RADII(6)),
                 24000 - 40 * 36 * SPANDREL - 4 * PI + over_disc(6, 3, 2, 1), 9, FITTED);
    ik_model *bossed = JOIN(ledge(), cylinder_along(v3(13, 15, 10), UP(1.5), 1.5));
    ASSERT_SOLID(filleted(bossed, AT(v3(10, 3, 10)), RADII(6)),
                 15000 + 30 * 36 * SPANDREL + PI * 2.25 * 1.5 - over_disc(6, 3, 1.5, 1.5), 11, FITTED);
}
END_TEST

START_TEST(a_feature_wholly_within_a_blend_goes_with_a_warning)
{
    ik_model *pitted = CUT(block(), cylinder_along(v3(20, 1, 19.5), UP(2), 0.5));
    ASSERT_SOLID(filleted(pitted, AT(v3(3, 0, 20)), RADII(6)), 24000 - 40 * 36 * SPANDREL, 7, EXACT);
    ASSERT_DIAGNOSTIC("faces-consumed");
    ik_model *bossed = JOIN(ledge(), block_between(v3(11, 14, 10), v3(12, 16, 11)));
    ASSERT_SOLID(chamfered(bossed, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}}), 15000 + 30 * 18, 9,
                 EXACT);
    ASSERT_DIAGNOSTIC("faces-consumed");
}
END_TEST

/* The blends from both sides meet in the middle of the rim, which is 1 thick. */
START_TEST(blends_consume_a_rim_that_is_thinner_than_they_are)
{
    ik_model *disc = cylinder_along(ORIGIN, UP(1), 20);
    ASSERT_SOLID(chamfered(disc, ALL, (ik_chamfer){.distances = {3}}),
                 PI / 3 * (17 * 17 + 17 * 17.5 + 17.5 * 17.5), 4, EXACT);
    ik_model *blade = block_between(ORIGIN, v3(40, 30, 1));
    double nose = 2 * (sqrt(2.75) / 2 - under_arc(3, sqrt(2.75)));
    ASSERT_SOLID(filleted(blade, AT(v3(20, 0, 0), v3(20, 0, 1)), RADII(3)), 40 * (27 + nose), 7, EXACT);
}
END_TEST

/* The slot is narrower than the way that a ribbon goes on past its edge, and so is what lies beyond it. */
START_TEST(carving_spares_an_edge_that_is_in_line)
{
    ik_model *pitted = CUT(block(), cylinder_along(v3(20, 3, 19), UP(2), 2));
    ik_model *slotted = CUT(pitted, block_between(v3(35, -1, 5), v3(37, 20, 21)));
    ik_model *rounded = filleted(slotted, AT(v3(3, 0, 20)), RADII(6));
    ASSERT_SOLID(rounded, 24000 - 600 - 35 * 36 * SPANDREL - 4 * PI + over_disc(6, 3, 2, 1), 13, FITTED);
}
END_TEST

/* Each blend is wider than the fin or groove, and than what lies next to that. */
START_TEST(carving_spares_what_lies_beyond_a_gap_or_a_wall)
{
    ik_chamfer wide = {.distances = {10}};
    ik_model *finned = CUT(block(), block_between(v3(2, -1, 5), v3(6, 31, 21)));
    ASSERT_SOLID(chamfered(finned, AT(v3(0, 15, 20), v3(2, 15, 20)), wide), 22200 - 30 * 19, 11, EXACT);
    ik_model *grooved = CUT(finned, block_between(v3(7, -1, 5), v3(20, 31, 21)));
    ASSERT_SOLID(chamfered(grooved, AT(v3(2, 15, 5), v3(6, 15, 5)), wide), 16350 + 30 * 36, 15, EXACT);
}
END_TEST

/* The boss makes the blend one that is carved, and the bore lies in the material just under its edge. */
START_TEST(carving_plugs_no_bore)
{
    ik_model *bossed = JOIN(ledge(), block_between(v3(11, 14, 10), v3(12, 16, 11)));
    ik_model *bored = CUT(bossed, cylinder_along(v3(9.2, -5, 9.2), v3(0, 40, 0), 0.5));
    ASSERT_SOLID(chamfered(bored, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}}),
                 15000 + 30 * (18 - PI / 4), 10, EXACT);
}
END_TEST

START_TEST(a_blend_may_be_wider_than_its_face)
{
    ASSERT_SOLID(filleted(block(), AT(v3(20, 0, 20)), RADII(20)), 24000 - 40 * 400 * SPANDREL, 6, EXACT);
    double trimmed = under_arc(25, 25) - under_arc(25, 5);
    ASSERT_SOLID(filleted(block(), AT(v3(20, 0, 20)), RADII(25)), 24000 - 40 * trimmed, 6, EXACT);
    ik_model *step = JOIN(block(), block_between(UP(20), v3(10, 30, 22)));
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20)), RADII(5)), 24600 + 30 * under_arc(5, 4), 8, EXACT);
    options.overflow = IK_OVERFLOW_TRIM;
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20)), RADII(5)), 24600 + 30 * (under_arc(5, 4) + 2), 8, EXACT);
    options.overflow = IK_OVERFLOW_CLIFF;
    ASSERT_SOLID(filleted(block(), AT(v3(20, 0, 20)), RADII(25)),
                 24000 - 40 * (trimmed - 20 * (25 - sqrt(600))), 6, EXACT);
}
END_TEST

START_TEST(blends_meet)
{
    chosen_edges both = AT(v3(20, 0, 20), v3(20, 0, 0));
    ASSERT_SOLID(filleted(block(), both, RADII(10)), 24000 - 80 * 100 * SPANDREL, 7, EXACT);
    ASSERT_SOLID(filleted(block(), both, RADII(12)), 24000 - 80 * (under_arc(12, 12) - under_arc(12, 2)), 7,
                 EXACT);
    ASSERT_SOLID(
        filleted(CUT(cylinder_along(ORIGIN, UP(20), 10), cylinder_along(UP(-1), UP(22), 8)), ALL, RADII(1)),
        PI * 36 * 18 + 18 * PI * PI, 6, EXACT);
    /* The valley's arc is centred on (11.5, 21.5), and the ridge's is 3 from there and 1 lower. They make an
     * S that is symmetric about x = 11.5 - sqrt(2). */
    ik_model *step = JOIN(block(), block_between(UP(20), v3(10, 30, 22)));
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20), v3(10, 15, 22)), RADII(1.5)),
                 24000 + 30 * 2 * (11.5 - M_SQRT2), 9, EXACT);
}
END_TEST

START_TEST(a_corner_tighter_than_the_fillet_is_covered)
{
    ik_model *upright =
        filleted(block(), AT(v3(0, 0, 10), v3(40, 0, 10), v3(40, 30, 10), v3(0, 30, 10)), RADII(2));
    ck_assert_uint_eq(count_faces_of_shape(filleted(upright, ALL, RADII(2)), IK_SURFACE_SPHERE), 8);
    ik_model *rounded = filleted(upright, AT(v3(20, 0, 20)), RADII(3));
    ASSERT_DIAGNOSTIC("edges-covered");
    ck_assert_uint_eq(facts.covered_edges, 4);
    /* The straight parts are 2 * (34 + 24) long, and no corner takes more than its two spandrels would. */
    double taken = summarise_model(upright).volume - summarise_model(rounded).volume;
    ck_assert(taken > 116 * 9 * SPANDREL && taken < 140 * 9 * SPANDREL);
}
END_TEST

START_TEST(sheets_and_cells_are_blended)
{
    ik_model *angle = NULL;
    ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_UNION,
                                      sheet_from(ORIGIN, v3(10, 0, 0), v3(0, 8, 0)),
                                      sheet_from(ORIGIN, UP(6), v3(10, 0, 0)), NULL, &angle),
                     IK_OK);
    model_summary bent = summarise_model(filleted(kept_model(angle), ALL, RADII(2)));
    ASSERT_FRACTION(bent.area, 10 * (14 - 4 + PI), EXACT);
    ck_assert_uint_eq(bent.sheets, 1);
    /* The wall counts as a face of each cell. */
    ik_model *first = block_between(ORIGIN, v3(20, 10, 10));
    ik_model *cells = boolean_of(IK_BOOLEAN_MERGE, first, block_between(v3(20, 0, 0), v3(40, 10, 10)));
    ASSERT_SOLID(filleted(cells, AT(v3(10, 0, 10)), RADII(2)), 4000 - 40 * 4 * SPANDREL, 14, EXACT);
    cells = boolean_of(IK_BOOLEAN_MERGE, first, block_between(v3(20, -5, 0), v3(40, 15, 15)));
    ASSERT_SOLID(filleted(cells, AT(v3(10, 0, 10)), RADII(2)), 8000 - 20 * 4 * SPANDREL, 14, EXACT);
}
END_TEST

/* Two flanges on a base, one up and one down. Each bend is cut from 2 along the base's rail to the corner. */
START_TEST(blends_meet_at_the_edge_of_a_sheet)
{
    const ik_model *sheets[] = {sheet_from(ORIGIN, UP(6), v3(10, 0, 0)),
                                sheet_from(ORIGIN, v3(0, 8, 0), UP(-6))};
    ik_model *tray = sheet_from(ORIGIN, v3(10, 0, 0), v3(0, 8, 0));
    for (size_t i = 0; i < COUNT_OF(sheets); i++) {
        ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_UNION, tray, sheets[i], NULL, &tray),
                         IK_OK);
        kept_model(tray);
    }
    model_summary bent = summarise_model(filleted(tray, ALL, RADII(2)));
    ASSERT_FRACTION(bent.area, 8 * 6 + 18 * 4 + PI * (9 + 7), FITTED);
    ck_assert_uint_eq(bent.sheets, 1);
    bent = summarise_model(chamfered(tray, ALL, (ik_chamfer){.distances = {2}}));
    ASSERT_FRACTION(bent.area, 8 * 6 + 18 * 4 + 2 * M_SQRT2 * (9 + 7), EXACT);
}
END_TEST

START_TEST(a_failure_names_the_largest_size_and_loses_nothing)
{
    ik_fillet fillet = RADII(4);
    ik_model *pin = cylinder_along(v3(100, 0, 0), UP(25), 3);
    ck_assert_ptr_null(try_blend(pin, ALL, &fillet, NULL));
    ASSERT_DIAGNOSTIC("the largest radius that works");
    ck_assert(facts.largest_size > 2.9 && facts.largest_size <= 3);
    ik_model *pair = JOIN(block(), pin);
    ck_assert_ptr_null(try_blend(pair, ALL, &fillet, NULL));
    options.skips_failed = true;
    double inner = 32 * 22 * 12,
           grown = inner + 2 * (32 * 22 + 22 * 12 + 12 * 32) * 4 + PI * 66 * 16 + 4 * PI / 3 * 64;
    ASSERT_SOLID(filleted(pair, ALL, fillet), grown + PI * 9 * 25, 29, EXACT);
    ck_assert_uint_eq(facts.failed_edges, 2);
    ASSERT_DIAGNOSTIC("blend-skipped");
}
END_TEST

/* The five edges round the end of a fin cannot all be joined, but three of them can. */
START_TEST(skipped_runs_are_tried_again)
{
    ik_model *fin = JOIN(block_between(ORIGIN, v3(20, 20, 2)), block_between(v3(8, 0, 0), v3(9, 20, 12)));
    chosen_edges five = AT(v3(8, 10, 12), v3(8.5, 0, 12), v3(9, 10, 12), v3(8, 0, 8), v3(9, 0, 8));
    filleted(fin, AT(five.points[0], five.points[1], five.points[2]), RADII(4));
    options.skips_failed = true;
    filleted(fin, five, RADII(4));
    ck_assert_uint_ge(facts.blended_edges, 3);
    ck_assert_uint_eq(facts.blended_edges + facts.failed_edges, 5);
    ASSERT_DIAGNOSTIC("blend-skipped");
}
END_TEST

START_TEST(no_wall_is_broken_through)
{
    /* Nor does a body lose all its faces to blends that merely meet. */
    ck_assert_ptr_null(
        try_blend(block_between(ORIGIN, v3(10, 10, 10)), ALL, NULL, &(ik_chamfer){.distances = {6}}));
    /* The fillet comes r (sqrt(2) - 1) in from the corner, and the inner corner lies sqrt(2) in. */
    ik_model *cup = CUT(block(), block_between(v3(1, 1, 1), v3(39, 29, 21)));
    ik_fillet fillets[] = {RADII(3.43), RADII(3.5), RADII(50)};
    for (size_t i = 0; i < COUNT_OF(fillets); i++) {
        ck_assert_ptr_null(try_blend(i < 2 ? cup : block(), AT(v3(0, 0, 10)), &fillets[i], NULL));
        ck_assert_double_le(facts.largest_size, i < 2 ? 2 + M_SQRT2 : 40);
    }
    ik_model *ribbed =
        try_blend(JOIN(block(), block_between(v3(19, 10, 20), v3(21, 20, 25))), ALL, &RADII(2), NULL);
    ck_assert(!ribbed || summarise_model(ribbed).solids == 1);
}
END_TEST

/* The chamfer cannot lean on a rim where that runs straight away from the edge, so its ribbon stops there. */
START_TEST(no_patch_stands_in_for_a_ribbon)
{
    options.overflow = IK_OVERFLOW_CLIFF;
    ik_model *pitted = CUT(block(), cylinder_along(v3(20, 4, 18), UP(3), 2.5));
    ik_model *bevelled = try_blend(pitted, AT(v3(3, 0, 20)), NULL, &(ik_chamfer){.distances = {4}});
    ck_assert(!bevelled || facts.patches == 0);
}
END_TEST

/* Three chamfers of over two thirds of a side leave nothing of a triangle, though each alone fits. */
START_TEST(blends_made_apart_do_not_part_the_body)
{
    ik_model *neck = block_between(v3(-5, -1, -1), v3(5, 5, 5));
    for (int i = 0; i < 3; i++) {
        vec3 normal = v3(0, sin(FULL_TURN * i / 3), -cos(FULL_TURN * i / 3));
        ik_model *cut = NULL;
        ck_assert_int_eq(ik_model_slice(test_context(), neck, v3_add_scaled(v3(0, 2, 1), normal, 1).at,
                                        normal.at, false, NULL, &cut),
                         IK_OK);
        neck = kept_model(cut);
    }
    ik_model *dumbbell = JOIN(JOIN(neck, block_between(v3(-9, -9, -9), v3(-4, 9, 9))),
                              block_between(v3(4, -9, -9), v3(9, 9, 9)));
    chosen_edges three = AT(v3(0, 2, 3), v3(0, 2 - sqrt(3), 0), v3(0, 2 + sqrt(3), 0));
    double side = 2 * sqrt(3);
    /* At 0.6 of a side they leave a triangle whose side is 2 - 3 * 0.6 of the old one. */
    ASSERT_SOLID(chamfered(dumbbell, three, (ik_chamfer){.distances = {0.6 * side}}),
                 3240 + 8 * 3 * sqrt(3) * square(0.2), 15, EXACT);
    ck_assert_ptr_null(try_blend(dumbbell, three, NULL, &(ik_chamfer){.distances = {0.75 * side}}));
    ck_assert_double_le(facts.largest_size, side * 2 / 3);
}
END_TEST

/* A fillet of radius 4 stands 4 (1 - sqrt(1/2)) = 1.17 off each wall at its middle. */
START_TEST(a_blend_that_reaches_into_another_solid_is_told)
{
    const struct {
        double gap, low, high;
        bool is_told;
    } cases[] = {{1, -5, 25, true}, {1, 7, 7.2, true}, {1.3, -5, 25, false}, {0.2, 21, 25, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        ik_model *pair = JOIN(ell(), block_between(v3(15 + cases[i].gap, 12 + cases[i].gap, cases[i].low),
                                                   v3(30, 25, cases[i].high)));
        filleted(pair, AT(v3(14, 11, 10)), RADII(4));
        ck_assert_int_eq(strstr(diagnostics_text(), "blend-intrudes") != NULL, cases[i].is_told);
    }
}
END_TEST

/* The fillet's axis is at (19, 16), so a ball of radius 0.3 reaches it from 3.7 off that. */
START_TEST(a_ball_beside_a_blend_is_told_only_if_it_is_reached)
{
    for (int is_reached = 0; is_reached < 2; is_reached++) {
        double offset = (is_reached ? 3.8 : 3.6) / M_SQRT2;
        filleted(JOIN(ell(), sphere_at(v3(19 - offset, 16 - offset, 8.9), 0.3)), AT(v3(14, 11, 10)),
                 RADII(4));
        ck_assert_int_eq(strstr(diagnostics_text(), "blend-intrudes") != NULL, is_reached);
    }
}
END_TEST

START_TEST(bad_requests_are_refused)
{
    ik_model *result = NULL, *rod = cylinder_along(ORIGIN, UP(100), 12);
    ik_fillet fillet = {.size = sizeof fillet, .width = 1};
    ck_assert_int_eq(ik_model_fillet(test_context(), rod, &(ik_id){999}, 1, &fillet, NULL, &result, NULL),
                     IK_ERROR_ARGUMENT);
    ck_assert_ptr_null(try_blend(rod, AT(UP(50)), &fillet, NULL));
    ASSERT_DIAGNOSTIC("tangent already");
    ck_assert_ptr_null(try_blend(sphere_at(ORIGIN, 1), ALL, &fillet, NULL));
    ASSERT_DIAGNOSTIC("no sharp edge");
    ik_fillet bad[] = {{0}, RADII(0), RADII(-1), RADII(1, 0, 1), RADII(NAN), {.width = INFINITY}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        ck_assert_ptr_null(try_blend(rod, ALL, &bad[i], NULL));
        ASSERT_DIAGNOSTIC("bad-argument");
    }
}
END_TEST

/* Far away, tiny or huge. */
static double place_at_random(ik_model *model)
{
    double scale = pow(10, random_between(-2, 3));
    transform turn = transform_rotation(ORIGIN, v3(random_between(-1, 1), random_between(-1, 1), 1),
                                        random_between(0, FULL_TURN));
    double rows[12];
    for (int i = 0; i < 3; i++) {
        const double row[] = {turn.x.at[i], turn.y.at[i], turn.z.at[i], random_between(-1e3, 1e3)};
        for (int k = 0; k < 4; k++)
            rows[4 * i + k] = scale * row[k];
    }
    ck_assert_int_eq(ik_model_transform(test_context(), model, rows), IK_OK);
    return scale;
}

/* All its faces touch the unit ball, so the body within it at a depth is a smaller copy. */
static ik_model *random_polyhedron(bool is_prism)
{
    ik_model *solid = block_between(v3(-1, -1, -1), v3(1, 1, 1));
    for (uint32_t cuts = 1 + random_below(5); cuts-- > 0;) {
        vec3 normal =
            v3_unit(v3(random_between(-1, 1), random_between(-1, 1), is_prism ? 0 : random_between(-1, 1)));
        ik_model *cut = NULL;
        ck_assert_int_eq(ik_model_slice(test_context(), solid, normal.at, normal.at, false, NULL, &cut),
                         IK_OK);
        solid = kept_model(cut);
    }
    return solid;
}

START_TEST(rounded_polyhedra_follow_steiner)
{
    for (int round = 0; round < 16; round++) {
        ik_model *solid = random_polyhedron(round % 2);
        model_summary sharp = summarise_model(solid);
        const ik_topology *topology = topology_of(solid);
        ik_part whole = part_at(topology, 0);
        double turning = 0, least = INFINITY, radius = random_between(0.02, 0.8), inner = 1 - radius;
        for (size_t i = 0; i < whole.edge_count; i++) {
            ik_edge line = edge_by_id(topology, whole.edges[i]);
            turning += line.length * line.angle * DEGREE / 2;
            least = lesser(least, line.angle);
        }
        if (least < 2)
            continue;
        double scale = place_at_random(solid);
        double volume = pow(inner, 3) * sharp.volume + square(inner) * sharp.area * radius +
                        inner * turning * square(radius) + 4 * PI / 3 * pow(radius, 3);
        ASSERT_SOLID(filleted(solid, ALL, RADII(radius * scale)), volume * pow(scale, 3),
                     whole.face_count + whole.edge_count + whole.vertex_count, 1e-7);
    }
}
END_TEST

/* Under any point of a convex fillet, the ball's centre lies at its radius from the old faces. */
START_TEST(freeform_fillets_have_their_radius_and_are_tangent)
{
    for (int round = 0; round < 3; round++) {
        ik_model *egg = NULL;
        ck_assert_int_eq(ik_model_make_ellipsoid(test_context(), NULL, random_between(14, 20),
                                                 random_between(10, 14), random_between(8, 12), &egg),
                         IK_OK);
        vec3 axis = v3(random_between(-8, 8), random_between(-8, 8), 40);
        ik_model *drilled =
            CUT(kept_model(egg),
                cylinder_along(v3_add_scaled(v3(random_between(4, 6), 0, 0), axis, -0.5), axis, 2.5));
        double radius = random_between(0.5, 1.5);
        ik_model *rounded = filleted(drilled, ALL, RADII(radius));
        ck_assert_double_lt(sharpest_edge(rounded), 0.1);
        const ik_figure *before = figure_of(drilled), *after = figure_of(rounded);
        const ik_topology *topology = topology_of(drilled);
        for (int i = 0; i < 10; i++) {
            vec3 near = v3(random_between(0, 10), random_between(-5, 5), i % 2 ? 9 : -9);
            ik_nearest on_edge = nearest_to(topology, IK_TOPOLOGY_EDGE, near);
            if (edge_by_id(topology, on_edge.id).convexity != IK_CONVEXITY_CONVEX)
                continue;
            ik_curvature at = curvature_near(after, point_of(on_edge.point));
            vec3 centre =
                v3_add_scaled(point_of(at.point), point_of(at.normal), copysign(radius, at.curvatures[0]));
            ASSERT_FRACTION(fabs(1 / at.curvatures[0]), radius, 0.01);
            ASSERT_NEAR(v3_distance(point_of(curvature_near(before, centre).point), centre), radius,
                        1e-3 * radius);
        }
    }
}
END_TEST

START_TEST(the_tool_reports_and_keeps_colours)
{
    const char *output = temporary_path("rounded.igs");
    tool_run run = RUN_FOR(0, "igesedit", "fillet", SAMPLE("angle_bracket"), "--radius", "2", "--edges",
                           "concave", "-o", output, "--xml");
    ck_assert_str_eq(report_value(run.output, "//blends/blended_edges"), "1");
    run = RUN_FOR(3, "igesedit", "chamfer", SAMPLE("angle_bracket"), "--distance", "8", "--skip-failed", "-o",
                  output, "--xml");
    ck_assert_str_ne(report_value(run.output, "count(//failed_edges/edge)"), "0");
    RUN_FOR(2, "igesedit", "fillet", SAMPLE("angle_bracket"), "-o", output);
    RUN_FOR(2, "igesedit", "fillet", SAMPLE("angle_bracket"), "--radius", "1,0,1", "-o", output);

    ik_model *red = block();
    static const attributes RED = {.colour = {1, 0, 0, true}};
    for (uint32_t i = 0; i < red->parts.items->body.faces.count; i++)
        red->parts.items->body.faces.items[i].attributes = &RED;
    const ik_topology *topology = topology_of(filleted(red, ALL, RADII(2)));
    ik_face corner = face_by_id(topology, FACE_NEAR(topology, 0, 0, 0));
    ck_assert(corner.shape == IK_SURFACE_SPHERE && corner.has_color && corner.color[0] == 1);
    ck_assert_uint_eq(FACE_NEAR(topology, 20, 15, 20), FACE_NEAR(topology_of(red), 20, 15, 20));
}
END_TEST

TEST_MAIN(ends_and_mitres_are_exact, a_chamfer_has_its_first_distance_on_the_chosen_face,
          rings_are_tori_and_cones, a_rail_may_shrink_to_a_point, two_fillets_roll_round_a_third,
          a_law_gives_a_cone_and_may_fall_to_nothing, a_width_holds_where_the_angle_changes,
          smoother_sections_take_the_curvature_of_their_faces, patches_are_tangent_and_tame,
          a_patch_that_is_not_tangent_is_told, a_blend_vanishes_where_faces_become_tangent,
          a_blend_crosses_holes_and_bosses, a_blend_passes_the_floor_of_a_hole_and_the_top_of_a_boss,
          a_feature_wholly_within_a_blend_goes_with_a_warning,
          blends_consume_a_rim_that_is_thinner_than_they_are, carving_spares_an_edge_that_is_in_line,
          carving_spares_what_lies_beyond_a_gap_or_a_wall, carving_plugs_no_bore,
          a_blend_may_be_wider_than_its_face, blends_meet, a_corner_tighter_than_the_fillet_is_covered,
          sheets_and_cells_are_blended, blends_meet_at_the_edge_of_a_sheet,
          a_failure_names_the_largest_size_and_loses_nothing, skipped_runs_are_tried_again,
          no_wall_is_broken_through, no_patch_stands_in_for_a_ribbon, blends_made_apart_do_not_part_the_body,
          a_blend_that_reaches_into_another_solid_is_told,
          a_ball_beside_a_blend_is_told_only_if_it_is_reached, bad_requests_are_refused,
          rounded_polyhedra_follow_steiner, freeform_fillets_have_their_radius_and_are_tangent,
          the_tool_reports_and_keeps_colours)
