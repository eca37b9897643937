/* Blends between loose faces, against areas in closed form, and sampled on freeform faces. */
#include <stdio.h>
#include <stdlib.h>

#include "igeskit/assembly.h"
#include "igeskit/blend_between.h"
#include "igeskit/builder.h"
#include "igeskit/export.h"
#include "kernel/geometry/curvature.h"
#include "kernel/topology/model.h"
#include "tests/support/handles.h"
#include "tests/support/tool.h"
#include "tests/support/walking.h"

#define EXACT 1e-8
#define FITTED 2e-5
#define QUARTER (PI / 2)
#define RADII(...)                                                                                           \
    .radii = (double[]){__VA_ARGS__}, .radius_count = sizeof((double[]){__VA_ARGS__}) / sizeof(double)
#define NEAR(x, y, z)                                                                                        \
    .near_point = (double[])                                                                                 \
    {                                                                                                        \
        x, y, z                                                                                              \
    }

static ik_between_result facts;

static const char *written(const ik_model *model, const char *name)
{
    ik_document *document = NULL;
    const char *path = temporary_path(name);
    ck_assert_int_eq(
        ik_model_export(test_context(), model,
                        &(ik_export_options){.size = sizeof(ik_export_options), .form = IK_FORM_BREP},
                        &document),
        IK_OK);
    ck_assert_int_eq(ik_document_write_file(test_context(), document, path), IK_OK);
    ik_document_destroy(document);
    return path;
}

static void check_bodies(job *work, void *data)
{
    const ik_model *model = data;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const char *fault = body_fault(work->scratch, &model->parts.items[i].body);
        ck_assert_msg(!fault, "%s", fault);
    }
}

/* Each in a part of its own, so that their first faces have the ids 1 and 2. */
static ik_model *pair_of(const ik_model *first, const ik_model *second)
{
    ik_model *both = NULL;
    ck_assert_int_eq(ik_model_copy(test_context(), first, &both), IK_OK);
    ck_assert_int_eq(ik_model_add(test_context(), both, second, NULL, 0, NULL), IK_OK);
    return kept_model(both);
}

/* Null if it fails. */
static ik_model *blended(const ik_model *model, ik_between_options options)
{
    ik_model *result = NULL;
    options.size = sizeof options;
    facts = (ik_between_result){.size = sizeof facts};
    diagnostics_clear();
    if (ik_model_blend_between(test_context(), model, 1, 2, &options, &result, &facts) != IK_OK)
        return NULL;
    ck_assert_int_eq(job_run(NULL, NULL, check_bodies, kept_model(result)), IK_OK);
    return result;
}

#define BLEND(model, ...) blended(model, (ik_between_options){__VA_ARGS__})
#define ASSERT_SHEETS(model, count, area, fraction) assert_sheets(model, count, area, fraction, __LINE__)

static void assert_sheets(const ik_model *model, unsigned sheets, double area, double fraction, int line)
{
    model_summary got = summarise_model(model);
    ck_assert_msg(got.sheets == sheets && got.faces == 3 && fabs(got.area - area) <= fraction * area,
                  "line %d: %u sheets of %u faces and area %.12g, not %u and %.12g: %s", line, got.sheets,
                  got.faces, got.area, sheets, area, diagnostics_text());
}

static ik_face blend_face_of(const ik_model *model)
{
    return face_by_id(topology_of(model), facts.face);
}

/* A floor that reaches to x = 30 over y = 0..20, and a wall that reaches to z = 25 over y = 5..32. */
static ik_model *floor_and_wall(double floor_from, double wall_from)
{
    return pair_of(sheet_from(v3(floor_from, 0, 0), v3(30 - floor_from, 0, 0), v3(0, 20, 0)),
                   sheet_from(v3(0, 5, wall_from), v3(0, 27, 0), v3(0, 0, 25 - wall_from)));
}

static ik_model *pipe_along(vec3 base, vec3 axis, double radius)
{
    ik_model *ring = NULL, *pipe = NULL;
    ik_frame frame = {{base.x, base.y, base.z}, {axis.x, axis.y, axis.z}, {0}};
    ck_assert_int_eq(ik_model_make_arc(test_context(), &frame, radius, 360, &ring), IK_OK);
    ck_assert_int_eq(ik_model_extrude(test_context(), kept_model(ring), axis.at, &pipe), IK_OK);
    return kept_model(pipe);
}

static ik_model *plate(void)
{
    return sheet_from(v3(-20, -20, 0), v3(40, 0, 0), v3(0, 40, 0));
}

START_TEST(ends_are_cut_as_asked)
{
    const double lengths[] = {15, 32, (20 + 27) / 2.0, 32 + 2 * 4};
    ik_model *model = floor_and_wall(-10, -6);
    for (ik_blend_ends ends = IK_ENDS_NEARER; ends <= IK_ENDS_UNTRIMMED; ends++) {
        double blend = 4 * QUARTER * lengths[ends];
        ik_model *result = BLEND(model, RADII(4), .ends = ends);
        ASSERT_SHEETS(result, 1, 26 * 20 + 21 * 27 + blend, EXACT);
        ck_assert_int_eq(blend_face_of(result).shape, IK_SURFACE_CYLINDER);
        ASSERT_SHEETS(BLEND(model, RADII(4), .ends = ends, .keeps_faces = true), 3, 40 * 20 + 31 * 27 + blend,
                      EXACT);
    }
}
END_TEST

START_TEST(sides_and_points_choose_the_corner)
{
    ik_model *model = floor_and_wall(-10, -6);
    double blend = 4 * QUARTER * 15;
    ASSERT_SHEETS(BLEND(model, RADII(4), NEAR(-3, 9, 2)), 1, 6 * 20 + 21 * 27 + blend, EXACT);
    ASSERT_POINT(point_of(facts.centre), v3(-4, 12.5, 4), 1e-6);
    ASSERT_SHEETS(BLEND(model, RADII(4), .kept_points = {(double[]){20, 9, 0}, (double[]){0, 9, -5}}), 1,
                  26 * 20 + 2 * 27 + blend, EXACT);
    for (int i = 0; i < 4; i++) {
        ik_ball_side sides[] = {i % 2 ? IK_BALL_BEHIND : IK_BALL_IN_FRONT,
                                i / 2 ? IK_BALL_BEHIND : IK_BALL_IN_FRONT};
        ik_model *result = BLEND(model, RADII(4), .sides = {sides[0], sides[1]}, .keeps_faces = true);
        ck_assert_msg(result, "%s", diagnostics_text());
        for (ik_id id = 1; id <= 2; id++)
            ASSERT_NEAR(v3_dot(point_of(facts.centre), point_of(face_by_id(topology_of(model), id).normal)),
                        sides[id - 1] == IK_BALL_IN_FRONT ? 4 : -4, 1e-9);
        /* The blend's front goes on from the first face's. */
        ik_face made = blend_face_of(result);
        ASSERT_NEAR(v3_dot(v3_sub(point_of(facts.centre), point_of(made.point)), point_of(made.normal)),
                    i % 2 ? -4 : 4, 1e-9);
    }
}
END_TEST

START_TEST(faces_that_stop_short_are_trimmed_or_extended)
{
    const double starts[][2] = {{0, 0}, {1, 2}, {4, 4}, {9, 2}, {7, 11}};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        ASSERT_SHEETS(BLEND(floor_and_wall(starts[i][0], starts[i][1]), RADII(4)), 1,
                      26 * 20 + 21 * 27 + 4 * QUARTER * 15, EXACT);
        ck_assert(facts.is_extended[0] == (starts[i][0] > 4) && facts.is_extended[1] == (starts[i][1] > 4));
    }
}
END_TEST

START_TEST(arcs_are_mirrored_or_completed)
{
    ik_model *model = floor_and_wall(-10, -6), *bead = BLEND(model, RADII(4), .arc = IK_ARC_MIRRORED);
    ASSERT_SHEETS(bead, 1, 26 * 20 + 21 * 27 + 4 * QUARTER * 15, EXACT);
    ASSERT_NEAR(hypot(blend_face_of(bead).point[0], blend_face_of(bead).point[2]), 4, 1e-9);
    ik_model *rest = BLEND(model, RADII(4), .arc = IK_ARC_COMPLEMENTARY);
    ASSERT_SHEETS(rest, 1, 26 * 20 + 21 * 27 + 3 * 4 * QUARTER * 15, EXACT);
    ASSERT_NEAR(nearest_to(topology_of(rest), IK_TOPOLOGY_FACE, v3(11, 10, 8)).distance, hypot(7, 4) - 4,
                1e-6);
}
END_TEST

/* By Pappus: a quarter circle whose centre is `ring` from the axis, and which bulges out (1) or in (-1). */
static double turned_quarter(double ring, double radius, double bulge)
{
    return FULL_TURN * (ring + bulge * radius / QUARTER) * radius * QUARTER;
}

START_TEST(a_pipe_through_a_plate_gets_a_torus)
{
    double faces = 1600 - PI * 81 + FULL_TURN * 6 * 17, torus = turned_quarter(9, 3, -1);
    ik_model *model = pair_of(plate(), pipe_along(v3(0, 0, -8), v3(0, 0, 28), 6)),
             *result = BLEND(model, RADII(3));
    ASSERT_SHEETS(result, 1, faces + torus, EXACT);
    ck_assert(facts.is_closed && blend_face_of(result).shape == IK_SURFACE_TORUS);
    ASSERT_SHEETS(BLEND(model, RADII(3), .arc = IK_ARC_MIRRORED), 1, faces + turned_quarter(6, 3, 1), EXACT);
    ASSERT_SHEETS(BLEND(model, RADII(3), .arc = IK_ARC_COMPLEMENTARY), 1,
                  faces + FULL_TURN * 9 * FULL_TURN * 3 - torus, EXACT);
    ASSERT_SHEETS(BLEND(model, RADII(4), NEAR(1, 0, -4)), 1,
                  PI * 4 + FULL_TURN * 6 * 4 + turned_quarter(2, 4, 1), EXACT);

    ik_model *holed = boolean_of(IK_BOOLEAN_SUBTRACT, plate(), cylinder_along(v3(0, 0, -1), v3(0, 0, 2), 11));
    ASSERT_SHEETS(BLEND(pair_of(holed, pipe_along(v3(0, 0, 7), v3(0, 0, 13), 6)), RADII(3)), 1, faces + torus,
                  EXACT);
    ck_assert(facts.is_extended[0] && facts.is_extended[1]);
}
END_TEST

START_TEST(a_closed_spine_may_leave_its_face)
{
    ik_model *model = pair_of(sheet_from(v3(0, -20, 0), v3(20, 0, 0), v3(0, 40, 0)),
                              pipe_along(v3(0, 0, -8), v3(0, 0, 28), 6));
    double faces = 800 - PI * 81 / 2 + FULL_TURN * 6 * 17, torus = turned_quarter(9, 3, -1);
    ASSERT_SHEETS(BLEND(model, RADII(3)), 1, faces + torus / 2, EXACT);
    ASSERT_SHEETS(BLEND(model, RADII(3), .ends = IK_ENDS_FARTHER), 1, faces + torus, EXACT);
}
END_TEST

/* The face's angles then run across the start of its surface's period, for some of the turns. */
START_TEST(part_of_a_pipe_is_blended_all_along)
{
    for (int i = 0; i < 4; i++) {
        ik_model *pipe = NULL, *line = wire_between(v3(6 * cos(i * 1.7), 6 * sin(i * 1.7), -8),
                                                    v3(6 * cos(i * 1.7), 6 * sin(i * 1.7), 20));
        ck_assert_int_eq(ik_model_revolve(test_context(), line, (double[]){0, 0, 0}, (double[]){0, 0, 1},
                                          45 + 90 * i, &pipe),
                         IK_OK);
        double share = (45 + 90 * i) / 360.0;
        ASSERT_SHEETS(BLEND(pair_of(plate(), kept_model(pipe)), RADII(3)), 1,
                      1600 - PI * 81 + share * (FULL_TURN * 6 * 17 + turned_quarter(9, 3, -1)), EXACT);
    }
}
END_TEST

/* It loses what lies between the rail and its lowest line, wherever its seam is. */
START_TEST(a_pipe_that_lies_over_a_plate_is_cut_twice)
{
    const double seams[][3] = {{0, 0, -1}, {0, 0, 1}, {0, 1, -1}, {0, -1, 0}}, rise = acos(4 / 9.0);
    for (size_t i = 0; i < COUNT_OF(seams); i++) {
        ik_model *ring = NULL, *pipe = NULL;
        ik_frame frame = {{-20, 0, 7}, {1, 0, 0}, {seams[i][0], seams[i][1], seams[i][2]}};
        ck_assert_int_eq(ik_model_make_arc(test_context(), &frame, 6, 360, &ring), IK_OK);
        ck_assert_int_eq(ik_model_extrude(test_context(), kept_model(ring), (double[]){40, 0, 0}, &pipe),
                         IK_OK);
        model_summary got =
            summarise_model(BLEND(pair_of(plate(), kept_model(pipe)), RADII(3), NEAR(0, 8, 3)));
        ck_assert_msg(got.sheets == 1, "%zu: %s", i, diagnostics_text());
        ASSERT_FRACTION(got.area, 40 * (20 - sqrt(65) + 3 * (PI - rise) + 6 * (FULL_TURN - rise)), EXACT);
    }
}
END_TEST

/* The wall stands on the edge of a window, beyond which most of the plate lies. */
START_TEST(a_blend_does_not_lie_in_a_hole)
{
    ik_model *holed = boolean_of(IK_BOOLEAN_SUBTRACT, plate(), block_between(v3(-10, -5, -1), v3(0, 5, 1)));
    ck_assert_ptr_nonnull(BLEND(pair_of(holed, sheet_from(v3(-10, -5, 0), v3(0, 10, 0), v3(0, 0, 9))),
                                RADII(2), .keeps_faces = true));
    ASSERT_POINT(point_of(facts.centre), v3(-12, 0, 2), 1e-6);
}
END_TEST

static const ik_surface *surface_of_face(const ik_model *model, ik_id id)
{
    return MADE_SURFACE(ik_topology_copy_surface, topology_of(model), id);
}

typedef struct surface_spot {
    vec3 point, normal, terms[6];
} surface_spot;

static surface_spot spot_on(const ik_surface *shape, double u, double v)
{
    surface_spot at;
    ck_assert_int_eq(ik_surface_evaluate(test_context(), shape, u, v, 2, at.terms->at), IK_OK);
    at.point = at.terms[0];
    at.normal = v3_unit(v3_cross(at.terms[1], at.terms[2]));
    return at;
}

static surface_spot spot_nearest(const ik_surface *shape, vec3 point)
{
    ik_nearest_point found = {.size = sizeof found};
    ck_assert_int_eq(ik_surface_find_nearest(test_context(), shape, point.at, &found), IK_OK);
    return spot_on(shape, found.parameters[0], found.parameters[1]);
}

/* The normal curvature in a direction, as a vector. */
static vec3 bend_along(const surface_spot *at, vec3 direction)
{
    vec2 step = parameter_change(at->terms + 1, v3_unit(direction));
    vec3 second = v3_add_scaled(
        v3_add_scaled(v3_scale(at->terms[3], square(step.u)), at->terms[4], 2 * step.u * step.v),
        at->terms[5], square(step.v));
    return v3_scale(at->normal, v3_dot(second, at->normal));
}

/* The rails of a spline blend lie on the faces and are tangent to them. With a radius, a ball of that size
 * that rests in the blend touches both; with none, the curvature goes on. */
static void assert_rolled(const ik_model *model, const ik_model *result, double radius)
{
    ck_assert_msg(result && summarise_model(result).sheets == 1, "%s", diagnostics_text());
    const ik_surface *blend = surface_of_face(result, facts.face),
                     *bases[] = {surface_of_face(model, 1), surface_of_face(model, 2)};
    ik_face made = blend_face_of(result);
    for (int i = 0; i < 12; i++) {
        double u = random_between(made.low[0], made.high[0]);
        surface_spot inner = spot_on(blend, u, random_between(0, 1));
        vec3 centre =
            v3_add_scaled(inner.point, inner.normal, copysign(radius, v3_dot(inner.terms[5], inner.normal)));
        for (int side = 0; side < 2; side++) {
            surface_spot rail = spot_on(blend, u, side), below = spot_nearest(bases[side], rail.point);
            ASSERT_POINT(rail.point, below.point, 1e-4);
            ASSERT_NEAR(v3_length(v3_cross(rail.normal, below.normal)), 0, 2e-4);
            if (radius > 0)
                ASSERT_NEAR(v3_distance(spot_nearest(bases[side], centre).point, centre), radius, 1e-3);
            else
                ASSERT_POINT(bend_along(&rail, rail.terms[2]), bend_along(&below, rail.terms[2]), 2e-3);
        }
    }
}

static ik_model *wavy_sheet(vec3 corner, vec3 first, vec3 second)
{
    enum { SIDE = 5 };
    vec3 points[SIDE * SIDE], up = v3_unit(v3_cross(first, second));
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            points[row * SIDE + column] =
                v3_add_scaled(v3_add_scaled(v3_add_scaled(corner, first, column / (SIDE - 1.0)), second,
                                            row / (SIDE - 1.0)),
                              up, random_between(-0.6, 0.6));
    ik_model *sheet = NULL;
    const ik_surface *shape = MADE_SURFACE(ik_surface_interpolate, points->at, SIDE, SIDE, NULL, NULL);
    ck_assert_int_eq(
        ik_model_make_trimmed_face(test_context(), shape, IK_LOOPS_IN_SPACE, NULL, NULL, 0, &sheet), IK_OK);
    return kept_model(sheet);
}

START_TEST(freeform_blends_are_tangent_and_keep_their_radius)
{
    for (int trial = 0; trial < 2; trial++) {
        double lean = random_between(-12, 12), radius = random_between(2, 5);
        ik_model *model =
            pair_of(wavy_sheet(v3(-15, 0, 0), v3(50, 0, 0), v3(0, 40, 0)),
                    wavy_sheet(v3(-lean / 3, random_between(-6, 6), -10), v3(3, 40, 0), v3(lean, 0, 40)));
        assert_rolled(model, BLEND(model, RADII(radius)), radius);
        assert_rolled(model,
                      BLEND(model, RADII(radius), .section = trial % 2 ? IK_SECTION_G3 : IK_SECTION_G2), 0);
        ck_assert_msg(
            summarise_model(BLEND(model, RADII(radius, 3, 4), .ends = (ik_blend_ends)(1 + trial % 3)))
                    .sheets == 1,
            "%d %s", trial, diagnostics_text());
    }
}
END_TEST

START_TEST(closed_blends_may_be_splines)
{
    ik_model *slanted = pair_of(plate(), pipe_along(v3(-4, 0, -10), v3(12, 3, 30), 5)),
             *branch = pair_of(pipe_along(v3(-25, 0, 0), v3(50, 0, 0), 10),
                               pipe_along(v3(0, 1, 0), v3(0, 0, 30), 5));
    assert_rolled(slanted, BLEND(slanted, RADII(3)), 3);
    ck_assert(facts.is_closed);
    assert_rolled(branch, BLEND(branch, RADII(2)), 2);
    ck_assert(facts.is_closed);
    ASSERT_NEAR(hypot(facts.centre[1], facts.centre[2]), 12, 1e-6);
    assert_rolled(branch, BLEND(branch, RADII(2), .section = IK_SECTION_G2), 0);
    ck_assert_msg(summarise_model(BLEND(branch, RADII(1, 3))).sheets == 1 && facts.is_closed, "%s",
                  diagnostics_text());
}
END_TEST

START_TEST(a_radius_follows_its_law)
{
    ik_model *model = pair_of(sheet_from(v3(-10, 0, 0), v3(40, 0, 0), v3(0, 20, 0)),
                              sheet_from(v3(0, 0, -6), v3(0, 20, 0), v3(0, 0, 31)));
    ik_model *result = BLEND(model, RADII(2, 5));
    ck_assert_msg(result, "%s", diagnostics_text());
    const ik_topology *topology = topology_of(result);
    for (int y = 2; y < 19; y += 4) {
        double radius = 2 + 3 * y / 20.0;
        ASSERT_NEAR(nearest_to(topology, IK_TOPOLOGY_EDGE, v3(radius, y, 0)).distance, 0, 1e-4);
        ASSERT_NEAR(nearest_to(topology, IK_TOPOLOGY_FACE, v3(radius, y, radius)).distance, radius, 1e-4);
    }
}
END_TEST

START_TEST(random_wedges_in_random_poses_have_their_area)
{
    for (int trial = 0; trial < 12; trial++) {
        double angle = random_between(0.5, 2.8), radius = random_between(0.5, 4),
               reach = radius / tan(angle / 2), starts[] = {random_between(-8, 8), random_between(-8, 8)},
               scale = pow(10, random_between(-2, 2)), rows[12];
        vec3 way = v3(cos(angle), 0, sin(angle));
        ik_model *model =
            pair_of(sheet_from(v3(starts[0], 0, 0), v3(30 - starts[0], 0, 0), v3(0, 20, 0)),
                    sheet_from(v3_scale(way, starts[1]), v3_scale(way, 30 - starts[1]), v3(0, 20, 0)));
        transform pose =
            transform_rotation(v3(50, -20, 9), v3_unit(v3(random_between(-1, 1), 1, random_between(-1, 1))),
                               random_between(0, 6));
        for (int k = 0; k < 12; k++)
            rows[k] = (k < 4 && trial % 2 ? -scale : scale) *
                      (vec3[]){pose.x, pose.y, pose.z, pose.origin}[k % 4].at[k / 4];
        ck_assert_int_eq(ik_model_transform(test_context(), model, rows), IK_OK);
        ASSERT_SHEETS(BLEND(model, RADII(radius * scale)), 1,
                      square(scale) * 20 * (2 * (30 - reach) + radius * (PI - angle)), EXACT);
    }
}
END_TEST

static void assert_refused_with(const ik_model *result, const char *text)
{
    ck_assert_ptr_null(result);
    ASSERT_DIAGNOSTIC(text);
}

START_TEST(what_cannot_be_blended_is_refused)
{
    ik_model *model = floor_and_wall(0, 0),
             *pipe = pair_of(plate(), pipe_along(v3(0, 0, -8), v3(0, 0, 28), 6));
    assert_refused_with(BLEND(model, RADII(40)), "only beyond their faces, near (");
    assert_refused_with(BLEND(pair_of(plate(), sheet_from(v3(0, 0, 5), v3(9, 0, 0), v3(0, 9, 0))), RADII(1)),
                        "no ball of that radius");
    assert_refused_with(BLEND(pipe, RADII(7), .kept_points = {(double[]){1, 0, 0}, (double[]){6, 0, 15}}),
                        "only on another side");
    assert_refused_with(BLEND(pipe, RADII(4), NEAR(1, 0, 4), .arc = IK_ARC_COMPLEMENTARY), "would fold");
    assert_refused_with(BLEND(pair_of(plate(), sphere_at(v3(0, 0, 2), 6)), RADII(1)), "would open its solid");
    assert_refused_with(BLEND(model, RADII(2, 0)), "above 0");
    assert_refused_with(BLEND(model, RADII(2), .section = IK_SECTION_G2, .arc = IK_ARC_MIRRORED),
                        "only a circular");
    assert_refused_with(BLEND(plate(), RADII(2)), "no face with the id 2");
}
END_TEST

/* The wall ends 12 above the floor, and the ball touches it at the height of its radius. */
START_TEST(a_failure_names_the_largest_radius)
{
    ik_model *corner = pair_of(sheet_from(v3(0, 0, 0), v3(40, 0, 0), v3(0, 30, 0)),
                               sheet_from(v3(0, 0, 0), v3(0, 30, 0), v3(0, 0, 12)));
    ck_assert_ptr_null(blended(corner, (ik_between_options){RADII(20)}));
    ASSERT_DIAGNOSTIC("the largest radius that works is about 11.");
    double largest = facts.largest_size;
    ck_assert(largest > 11.7 && largest < 12);
    ck_assert_ptr_nonnull(blended(corner, (ik_between_options){RADII(largest)}));
    ck_assert_ptr_null(blended(corner, (ik_between_options){RADII(30, 40)}));
    ASSERT_DIAGNOSTIC("with the other values in proportion");
    largest = facts.largest_size;
    ck_assert_ptr_nonnull(blended(corner, (ik_between_options){RADII(0.75 * largest, largest)}));
}
END_TEST

START_TEST(the_tool_says_which_sides_it_chose)
{
    const char *input = written(floor_and_wall(-10, -6), "sheets.igs"),
               *output = temporary_path("blended.igs");
    tool_run refused =
        RUN_FOR(1, "igesedit", "between", input, "--faces", "1,2", "--radius", "40", "-o", output, "--xml");
    ck_assert_double_gt(strtod(report_value(refused.output, "//blend_between/largest_size"), NULL), 1);
    ck_assert_ptr_null(fopen(output, "r"));
    RUN_FOR(2, "igesedit", "between", input, "--face-at", "9,9,0", "--radius", "4", "-o", output);
    ASSERT_CONTAINS(RUN_FOR(0, "igesedit", "between", input, "--face-at", "-9,9,0", "--face-at", "0,9,9",
                            "--radius", "4", "-o", output)
                        .output,
                    "with the ball at (-4, 12.5, 4)");
    const char *xml = RUN_FOR(0, "igesedit", "between", input, "--faces", "1,2", "--sides", "back,front",
                              "--radius", "4", "-o", output, "--xml")
                          .output;
    ck_assert_str_eq(report_value(xml, "//blend_between/first_side"), "back");
}
END_TEST

TEST_MAIN(ends_are_cut_as_asked, sides_and_points_choose_the_corner,
          faces_that_stop_short_are_trimmed_or_extended, arcs_are_mirrored_or_completed,
          a_pipe_through_a_plate_gets_a_torus, a_closed_spine_may_leave_its_face,
          a_blend_does_not_lie_in_a_hole, a_pipe_that_lies_over_a_plate_is_cut_twice,
          part_of_a_pipe_is_blended_all_along, freeform_blends_are_tangent_and_keep_their_radius,
          closed_blends_may_be_splines, a_radius_follows_its_law,
          random_wedges_in_random_poses_have_their_area, what_cannot_be_blended_is_refused,
          a_failure_names_the_largest_radius, the_tool_says_which_sides_it_chose)
