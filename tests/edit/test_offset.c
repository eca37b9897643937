/* Offsets, shells and walls whose volumes are known in closed form, and random ones whose points must lie at
 * their distance. */
#include <stdio.h>
#include <string.h>

#include "igeskit/construct.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/offset.h"
#include "igeskit/sweep.h"
#include "kernel/edit/offset/offsetter.h"
#include "kernel/query/face_region.h"
#include "kernel/topology/model.h"
#include "tests/support/in_splines.h"
#include "tests/support/solids.h"
#include "tests/support/tool.h"
#include "tests/support/walking.h"
#include "tests/support/wires.h"

#define ORIGIN v3(0, 0, 0)
#define UP(height) v3(0, 0, height)
#define EXACT 1e-8
#define FITTED 2e-5
#define CUT(first, second) boolean_of(IK_BOOLEAN_SUBTRACT, first, second)
#define JOIN(first, second) boolean_of(IK_BOOLEAN_UNION, first, second)
#define OPTIONS(...) (&(ik_offset_options){.size = sizeof(ik_offset_options), __VA_ARGS__})
#define SHARP OPTIONS(.sharp_corners = true)
#define SUCCEED(call) ck_assert_msg((call) == IK_OK, "%s", diagnostics_text())

static ik_model *offset_of(const ik_model *model, double distance, const ik_offset_options *options)
{
    ik_model *result = NULL;
    SUCCEED(ik_model_offset(test_context(), model, distance, options, &result));
    return kept_model(result);
}

/* `open` may be 0. */
static ik_model *shell_of(const ik_model *model, double thickness, ik_id open,
                          const ik_offset_options *options)
{
    ik_model *result = NULL;
    SUCCEED(ik_model_shell(test_context(), model, thickness, &open, open != 0, options, &result));
    return kept_model(result);
}

static ik_model *wall_of(const ik_model *model, double thickness, const ik_offset_options *options)
{
    ik_model *result = NULL;
    SUCCEED(ik_model_thicken(test_context(), model, thickness, options, &result));
    return kept_model(result);
}

#define ASSERT_SOLIDS(model, solids, faces, volume, fraction)                                                \
    assert_solids(model, solids, faces, volume, fraction, __LINE__)

/* `faces` may be 0 for any number. */
static void assert_solids(const ik_model *model, unsigned solids, unsigned faces, double volume,
                          double fraction, int line)
{
    model_summary got = summarise_model(model);
    ck_assert_msg(got.solids == solids && got.sheets == 0 && (!faces || got.faces == faces) &&
                      fabs(got.volume - volume) <= fraction * volume,
                  "line %d: %u solids of %u faces and volume %.12g, not %u, %u and %.12g", line, got.solids,
                  got.faces, got.volume, solids, faces, volume);
}

static ik_model *plain_block(void)
{
    return block_between(ORIGIN, v3(40, 30, 20));
}

/* Steiner's formula, from the volume, the area and the integral of the mean curvature. */
static double grown_volume(double volume, double area, double curvature, double d)
{
    return volume + area * d + curvature * d * d + 4 * PI / 3 * d * d * d;
}

static double grown_block(double d)
{
    return grown_volume(24000, 5200, 90 * PI, d);
}

static double frustum_volume(double base, double top, double height)
{
    return PI * height * (base * base + base * top + top * top) / 3;
}

START_TEST(convex_solids_follow_steiner)
{
    ASSERT_SOLIDS(offset_of(plain_block(), 2, NULL), 1, 26, grown_block(2), EXACT);
    ASSERT_SOLIDS(offset_of(plain_block(), 100, NULL), 1, 26, grown_block(100), EXACT);
    ASSERT_SOLIDS(offset_of(plain_block(), 2, SHARP), 1, 6, 44 * 34 * 24, EXACT);
    ASSERT_SOLIDS(offset_of(plain_block(), -2, NULL), 1, 6, 36 * 26 * 16, EXACT);
    ASSERT_SOLIDS(offset_of(sphere_at(ORIGIN, 5), -1, NULL), 1, 1, 4 * PI / 3 * 64, EXACT);
    ASSERT_SOLIDS(offset_of(in_splines(cylinder_along(ORIGIN, UP(8), 5)), 1, NULL), 1, 0,
                  grown_volume(200 * PI, 130 * PI, PI * (8 + 5 * PI), 1), FITTED);
}
END_TEST

/* The ball inside this cone has radius 3, and moving all its faces scales it about that ball's centre. */
START_TEST(the_tip_of_a_cone_is_rounded_or_moved)
{
    const ik_model *cone = cone_along(ORIGIN, UP(8), 6, 0);
    double volume = 96 * PI;
    ASSERT_SOLIDS(offset_of(cone, 1, NULL), 1, 0,
                  grown_volume(volume, 96 * PI, PI * (8 + 6 * (PI - atan2(8, 6))), 1), FITTED);
    ASSERT_SOLIDS(offset_of(cone, 1, SHARP), 1, 2, volume * pow(4.0 / 3, 3), FITTED);
    ASSERT_SOLIDS(offset_of(cone, -1, NULL), 1, 2, volume * pow(2.0 / 3, 3), FITTED);
    ASSERT_SOLIDS(offset_of(in_splines(cone), -1, NULL), 1, 0, volume * pow(2.0 / 3, 3), 1e-4);
}
END_TEST

/* What a hole of radius r leaves when it has closed: the integral of 2 pi (r - x) (d - sqrt(d^2 - x^2)). */
static double dimple_volume(double r, double d)
{
    double height = sqrt(d * d - r * r);
    return 2 * PI *
           (r * r * d / 2 - r * (r * height + d * d * asin(r / d)) / 2 + (pow(d, 3) - pow(height, 3)) / 3);
}

START_TEST(holes_close_necks_part_and_voids_appear)
{
    const ik_model *drilled = CUT(plain_block(), cylinder_along(v3(20, 15, -1), UP(22), 1.5));
    ASSERT_SOLIDS(offset_of(drilled, 2, SHARP), 1, 6, 44 * 34 * 24, EXACT);
    ASSERT_SOLIDS(offset_of(drilled, 2, NULL), 1, 28, grown_block(2) - 2 * dimple_volume(1.5, 2), 1e-6);
    const ik_model *bells =
        JOIN(JOIN(block_between(ORIGIN, v3(20, 20, 20)), block_between(v3(30, 0, 0), v3(50, 20, 20))),
             block_between(v3(10, 9, 9), v3(40, 12, 12)));
    ASSERT_SOLIDS(offset_of(bells, -2, SHARP), 2, 12, 2 * 16 * 16 * 16, EXACT);
    const ik_model *bottle = CUT(drilled, block_between(v3(5, 5, 5), v3(35, 25, 15)));
    ASSERT_SOLIDS(offset_of(bottle, 2, SHARP), 1, 12, 44 * 34 * 24 - 26 * 16 * 6, EXACT);
}
END_TEST

/* The hole shrinks to a line. If the distance is made greater for that, a warning must say so. */
START_TEST(a_hole_closes_at_just_its_radius)
{
    const ik_model *drilled = CUT(plain_block(), cylinder_along(v3(20, 15, -1), UP(22), 2));
    for (int is_sharp = 0; is_sharp < 2; is_sharp++) {
        diagnostics_clear();
        const ik_model *grown = offset_of(drilled, 2, is_sharp ? SHARP : NULL);
        double d = strstr(diagnostics_text(), "0.01% greater") ? 2.0002 : 2;
        if (is_sharp)
            ASSERT_SOLIDS(grown, 1, 6, (40 + 2 * d) * (30 + 2 * d) * (20 + 2 * d), EXACT);
        else
            ASSERT_SOLIDS(grown, 1, 28, grown_block(d) - 2 * dimple_volume(2, d), 1e-6);
    }
}
END_TEST

START_TEST(fillets_vanish)
{
    const ik_model *rounded = offset_of(plain_block(), 1, NULL);
    ASSERT_SOLIDS(offset_of(rounded, -1, NULL), 1, 6, 24000, FITTED);
    ASSERT_SOLIDS(offset_of(rounded, -3, NULL), 1, 6, 36 * 26 * 16, EXACT);
}
END_TEST

START_TEST(shells_keep_the_outside)
{
    const ik_model *block = plain_block(), *cup = cone_along(ORIGIN, UP(8), 6, 12);
    const ik_topology *faces = topology_of(block);
    ik_id top = FACE_NEAR(faces, 20, 15, 20);
    ik_face_distance floor = {FACE_NEAR(faces, 20, 15, 0), 5};
    ASSERT_SOLIDS(shell_of(block, 2, 0, NULL), 1, 12, 24000 - 36 * 26 * 16, EXACT);
    ASSERT_SOLIDS(shell_of(block, 2, top, OPTIONS(.faces = &floor, .face_count = 1)), 1, 11,
                  24000 - 36 * 26 * 15, EXACT);
    ASSERT_SOLIDS(offset_of(block, 0, OPTIONS(.faces = &floor, .face_count = 1)), 1, 6, 40 * 30 * 25, EXACT);
    /* A wall of 1 at this slope is 1.25 wide. It must reach the open face whichever way it leans. */
    ASSERT_SOLIDS(shell_of(cup, 1, FACE_NEAR(topology_of(cup), 0, 0, 8), NULL), 1, 5,
                  frustum_volume(6, 12, 8) - frustum_volume(5.5, 10.75, 7), FITTED);
    ASSERT_SOLIDS(shell_of(cup, 1, FACE_NEAR(topology_of(cup), 0, 0, 0), NULL), 1, 5,
                  frustum_volume(6, 12, 8) - frustum_volume(4.75, 10, 7), FITTED);
}
END_TEST

static ik_model *folded_sheet(void)
{
    ik_model *profile = NULL, *sheet = NULL;
    SUCCEED(ik_model_make_polyline(test_context(), (double[]){10, 0, 0, 0, 0, 0, 0, 10, 0}, 3, &profile));
    SUCCEED(ik_model_extrude(test_context(), kept_model(profile), (double[]){0, 0, 5}, &sheet));
    return kept_model(sheet);
}

START_TEST(sheets_get_walls)
{
    ASSERT_SOLIDS(wall_of(sheet_from(ORIGIN, v3(4, 0, 0), v3(0, 5, 0)), 2, NULL), 1, 6, 40, EXACT);
    const ik_model *folded = folded_sheet();
    ASSERT_SOLIDS(wall_of(folded, 2, OPTIONS(.side = IK_WALL_BOTH, .sharp_corners = true)), 1, 0, 200, EXACT);
    double front = summarise_model(wall_of(folded, 2, NULL)).volume,
           back = summarise_model(wall_of(folded, 2, OPTIONS(.side = IK_WALL_BACK))).volume;
    ASSERT_FRACTION(greater(front, back), 5 * (40 + PI), EXACT);
    ASSERT_FRACTION(lesser(front, back), 5 * 36, EXACT);
    model_summary moved = summarise_model(offset_of(folded, front > back ? 2 : -2, NULL));
    ck_assert(moved.sheets == 1 && moved.solids == 0 && moved.faces == 3);
    ASSERT_FRACTION(moved.area, 5 * (20 + PI), EXACT);
}
END_TEST

static vec3 random_vector(double reach)
{
    return v3(random_between(-reach, reach), random_between(-reach, reach), random_between(-reach, reach));
}

static void assert_at_distance(job *work, const ik_model *solid, const ik_model *moved, double distance)
{
    const body *result = &moved->parts.items[0].body;
    ck_assert_ptr_null(body_fault(work->scratch, result));
    ck_assert_uint_eq(body_free_edge_count(result), 0);
    const ik_topology *original = topology_of(solid);
    for (uint32_t k = 0; k < result->faces.count; k++) {
        face_region outline = face_region_make(work->scratch, result, k);
        spot inner;
        if (region_inner_spot(&outline, 7, &inner))
            ASSERT_FRACTION(nearest_to(original, IK_TOPOLOGY_FACE, inner.point).distance, distance, 1e-3);
    }
    for (uint32_t k = 0; k < result->vertices.count; k++)
        ASSERT_FRACTION(nearest_to(original, IK_TOPOLOGY_FACE, result->vertices.items[k].point).distance,
                        distance, 1e-2);
}

JOB_TEST(points_of_an_offset_lie_at_its_distance)
{
    for (int i = 0; i < 6; i++) {
        vec3 middle = random_vector(3), axis = v3_scale(v3_unit(random_vector(1)), 14);
        const ik_model *block = block_between(v3(-8, -6, -5), v3(8, 6, 5)),
                       *rod = cylinder_along(v3_sub(middle, axis), v3_scale(axis, 2), random_between(1.5, 3)),
                       *solid = i % 2 ? CUT(block, rod) : JOIN(block, rod);
        double distance = random_between(0.3, 1.2);
        assert_at_distance(work, solid, offset_of(solid, i % 3 ? distance : -distance, NULL), distance);
    }
}

static void assert_creases_part_faces(const ik_model *model)
{
    const body *result = &model->parts.items[0].body;
    const ik_topology *topology = topology_of(model);
    for (uint32_t i = 0; i < result->edges.count; i++) {
        ik_edge line = {.size = sizeof line};
        SUCCEED(ik_topology_get_edge(topology, result->edges.items[i].identity.id, &line));
        ck_assert(line.is_pole || line.uses[0].face != line.uses[1].face ||
                  line.convexity == IK_CONVEXITY_SMOOTH);
    }
}

/* The rim of the hole bends more tightly than the distance, so its rounding crosses itself. */
JOB_TEST(a_crease_ends_in_its_tip_and_between_two_faces)
{
    draw_rectangle(-10, -10, 20, 20, 0);
    draw_ellipse(ORIGIN, v3(3, 0, 0), v3(0, 1.5, 0), 0.4, 0.4 + FULL_TURN);
    const ik_model *plate = MADE_MODEL(ik_model_extrude_outlines, drawn(), (double[]){0, 0, 4}, NULL),
                   *grown = offset_of(plate, 1, NULL);
    assert_at_distance(work, plate, grown, 1);
    const body *result = &grown->parts.items[0].body;
    int tips = 0;
    for (uint32_t i = 0; i < result->vertices.count; i++) {
        /* The centre of curvature at an end of the ellipse is 0.75 from it. */
        vec3 point = result->vertices.items[i].point;
        tips += v3_distance(v3(fabs(point.x), point.y, fabs(point.z - 2)),
                            v3(2.25, 0, 2 + sqrt(1 - 0.75 * 0.75))) < 0.02;
    }
    ck_assert_int_eq(tips, 4);
    assert_creases_part_faces(grown);
}

/* The hole closes, and one end of the crease in each dimple lies on the seam of the rounding. */
JOB_TEST(a_crease_on_a_seam_parts_two_faces)
{
    const ik_model *plate = CUT(block_between(ORIGIN, v3(30, 30, 5)),
                                cylinder_along(v3(9, 15, -5), v3(12, 0, 16), 2)),
                   *grown = offset_of(plate, 3, NULL);
    assert_at_distance(work, plate, grown, 3);
    assert_creases_part_faces(grown);
}

START_TEST(what_just_fits_is_kept_and_the_distance_is_true)
{
    const ik_model *cube = block_between(ORIGIN, v3(20, 20, 20));
    ASSERT_SOLIDS(offset_of(JOIN(cube, sphere_at(v3(-20, 0, 0), 5)), -4.98, NULL), 2, 7,
                  pow(10.04, 3) + 4 * PI / 3 * pow(0.02, 3), EXACT);
    ASSERT_SOLIDS(offset_of(CUT(cube, cylinder_along(v3(10, 10, -1), UP(22), 5)), 4.98, SHARP), 1, 7,
                  (29.96 * 29.96 - PI * 0.02 * 0.02) * 29.96, 1e-7);
    const ik_model *pair = JOIN(sphere_at(ORIGIN, 5), sphere_at(v3(12, 0, 0), 5));
    ASSERT_SOLIDS(offset_of(pair, 1.01, NULL), 1, 2,
                  8 * PI / 3 * pow(6.01, 3) - 2e-4 * PI * (6.01 - 0.01 / 3), 1e-6);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
    ik_model *grazing = NULL;
    ck_assert_int_eq(ik_model_offset(test_context(), pair, 1.002, NULL, &grazing), IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("would graze each other");
    /* The wall inside the fold ends just on the rim of the other face. */
    for (ik_wall_side side = IK_WALL_FRONT; side <= IK_WALL_BACK; side++) {
        double volume = summarise_model(wall_of(folded_sheet(), 10, OPTIONS(.side = side))).volume;
        ASSERT_FRACTION(volume, volume < 1000 ? 500 : 1000 + 125 * PI, 3e-4);
    }
    ASSERT_DIAGNOSTIC("distance-exceeded");
}
END_TEST

START_TEST(specks_survive)
{
    const ik_model *big = block_between(ORIGIN, v3(40, 40, 40)),
                   *small = block_between(v3(50, 0, 0), v3(60.02, 10.02, 10.02));
    const double speck = pow(0.02, 3), cavity = pow(0.04, 3);
    ASSERT_SOLIDS(offset_of(JOIN(big, small), -5, SHARP), 2, 12, 27000 + speck, 1e-12);
    const ik_model *hollow = CUT(big, block_between(v3(10, 10, 10), v3(20.04, 20.04, 20.04)));
    ASSERT_SOLIDS(offset_of(hollow, 5, SHARP), 1, 12, 125000 - cavity, 1e-12);
    ik_face_distance floor = {FACE_NEAR(topology_of(small), 55, 5, 0), -5.01};
    ASSERT_SOLIDS(offset_of(small, -5, OPTIONS(.faces = &floor, .face_count = 1)), 1, 6, speck / 2, 1e-6);
    /* A wall on a chip of a sheet is a needle. */
    const ik_model *sheets = JOIN(sheet_from(ORIGIN, v3(40, 0, 0), v3(0, 40, 0)),
                                  sheet_from(v3(50, 0, 0), v3(0.02, 0, 0), v3(0, 0.02, 0)));
    ASSERT_SOLIDS(wall_of(sheets, 2, NULL), 2, 12, 3200 + 2 * 0.02 * 0.02, 1e-10);
}
END_TEST

static ik_model *ball_on_neck(double aside, double above)
{
    return JOIN(JOIN(block_between(ORIGIN, v3(20, 20, 20)),
                     cylinder_along(v3(15, 10 + aside, 10 + above), v3(20, 0, 0), 0.3)),
                sphere_at(v3(35, 10, 10), 1.5));
}

START_TEST(balls_outlive_their_necks)
{
    const double ball = 4 * PI / 3;
    const ik_model *block = block_between(ORIGIN, v3(20, 20, 20)),
                   *flask = CUT(CUT(block, sphere_at(v3(10, 10, 13), 3)),
                                cylinder_along(v3(10, 10, 15), UP(10), 0.5));
    ASSERT_SOLIDS(offset_of(ball_on_neck(0, 0), -1, SHARP), 2, 7, pow(18, 3) + ball / 8, 1e-10);
    ASSERT_SOLIDS(offset_of(flask, 1, SHARP), 1, 7, pow(22, 3) - ball * 8, 1e-10);
    const ik_model *bubble = CUT(block_between(ORIGIN, v3(40, 40, 40)), sphere_at(v3(10, 10, 10), 1.02));
    ASSERT_SOLIDS(offset_of(bubble, 1, SHARP), 1, 7, pow(42, 3) - ball * pow(0.02, 3), 1e-11);
    ik_model *shrunk = NULL;
    ck_assert_int_eq(ik_model_offset(test_context(), ball_on_neck(0.5, 0), -1, SHARP, &shrunk),
                     IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("would be lost");
}
END_TEST

/* The rounding of the neck's rim crosses itself, and leaves a small bump on the ball or rod. */
JOB_TEST(a_lost_neck_leaves_a_bump)
{
    const ik_model *tee =
        JOIN(JOIN(block_between(ORIGIN, v3(20, 20, 20)), cylinder_along(v3(15, 10, 10), v3(12, 0, 0), 0.3)),
             cylinder_along(v3(27, 10, 5), UP(10), 1.5));
    const ik_model *necked[] = {ball_on_neck(0.5, 0.2), tee};
    const double volumes[] = {PI / 6, 2 * PI}, height = sqrt(1.5 * 1.5 - 0.3 * 0.3) - sqrt(1 - 0.3 * 0.3);
    const vec3 tops[] = {v3_add_scaled(v3(35, 10, 10), v3_unit(v3(-1.37, 0.5, 0.2)), height),
                         v3(27 - height, 10, 10)};
    for (int i = 0; i < 2; i++) {
        const ik_model *shrunk = offset_of(necked[i], -1, NULL);
        /* A ball of radius 1 rests on the neck's rim, and has its centre at the top of the bump. */
        if (i == 1 || !strstr(diagnostics_text(), "too thin to be built, near (34.5")) {
            ASSERT_NEAR(nearest_to(topology_of(shrunk), IK_TOPOLOGY_FACE, tops[i]).distance, 0, 0.004);
            assert_at_distance(work, necked[i], shrunk, 1);
        }
        ASSERT_SOLIDS(in_splines(shrunk), 2, 0, pow(18, 3) + volumes[i], 1e-6);
    }
}

/* Two balls of radius 10 with their centres 16 apart leave a lens that is 4 thick. */
static ik_model *shrunk_lens(double thickness)
{
    const ik_model *lens = boolean_of(IK_BOOLEAN_INTERSECT, sphere_at(v3(-4, -4, -4 * sqrt(2)), 10),
                                      sphere_at(v3(4, 4, 4 * sqrt(2)), 10));
    return offset_of(JOIN(lens, block_between(v3(10, 0, 0), v3(30, 20, 20))), thickness / 2 - 2, NULL);
}

START_TEST(a_thin_lens_is_built_or_is_told_of)
{
    static const double THICKNESSES[] = {0.06, 0.03, 0.015, 0.008, 0.004};
    for (size_t i = 0; i < COUNT_OF(THICKNESSES); i++) {
        double height = THICKNESSES[i] / 2, cube = pow(16 + 2 * height, 3);
        diagnostics_clear();
        const ik_model *shrunk = shrunk_lens(THICKNESSES[i]);
        if (i < 2 || !strstr(diagnostics_text(), "detail-lost"))
            ASSERT_SOLIDS(shrunk, 2, 8, cube + 2 * PI * height * height * (8 + 2 * height / 3),
                          i < 2 ? 1e-6 : 1e-4);
    }
    ASSERT_DIAGNOSTIC("too thin to be built");
}
END_TEST

/* Its rim is a circle that is shorter than the distance. */
START_TEST(a_small_lens_keeps_its_rim)
{
    const ik_model *lens =
        boolean_of(IK_BOOLEAN_INTERSECT, sphere_at(ORIGIN, 20), sphere_at(v3(30, 0, 0), 20));
    static const double HEIGHTS[] = {0.02, 0.015, 0.01};
    for (const double *height = HEIGHTS; height < HEIGHTS + COUNT_OF(HEIGHTS); height++) {
        diagnostics_clear();
        const ik_model *shrunk = offset_of(lens, *height - 5, NULL);
        double left = *height - (strstr(diagnostics_text(), "0.01% greater") ? 1e-4 * (5 - *height) : 0);
        ASSERT_SOLIDS(shrunk, 1, 2, 2 * PI * left * left * (15 + 2 * left / 3), 1e-3);
    }
}
END_TEST

/* The triangles are inscribed in great circles of a ball, so each crosses all the others. */
static bool can_cut_tangle(job *work, uint32_t count, effort *so_far)
{
    flaw found = {0};
    offsetter o = {.work = work, .effort = so_far, .found = &found};
    for (uint32_t i = 0; i < count; i++) {
        vec3 x = v3_unit(random_vector(1)), y = v3_unit(v3_perpendicular(x));
        peg corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = (peg){
                .point = add_guide_point(
                    &o, v3_add_scaled(v3_scale(x, cos(FULL_TURN * k / 3)), y, sin(FULL_TURN * k / 3)), NONE)};
        add_guide_facet(&o, NONE, corners[0], corners[1], corners[2]);
    }
    bool can_cut = spend_on_guide(&o);
    ck_assert(can_cut == !found.what);
    return can_cut;
}

JOB_TEST(the_work_of_an_offset_is_bounded)
{
    ck_assert(!can_cut_tangle(work, 1500, &(effort){0}));
    /* 130 triangles have 129 cuts each, and so 1.07 million pairs of cuts. The bound is 3 million. */
    effort so_far = {0};
    for (int i = 0; i < 3; i++)
        ck_assert(can_cut_tangle(work, 130, &so_far) == (i < 2));
}

START_TEST(parts_that_grow_into_each_other_are_told_of)
{
    const char *pair = save_text("pair.igs", FILE_OF("158,5,0,0,0;", "158,5,12,0,0;")),
               *output = temporary_path("grown.igs");
    ck_assert_ptr_null(
        strstr(RUN_FOR(0, "igesedit", "offset", pair, "--distance", "0.9", "-o", output).errors, "overlap"));
    ASSERT_CONTAINS(RUN_FOR(0, "igesedit", "offset", pair, "--distance", "2", "-o", output).errors,
                    "two parts overlap");
}
END_TEST

START_TEST(a_filled_elbow_keeps_its_ends)
{
    const double origin[] = {0, 0, 0}, y_axis[] = {0, 1, 0};
    const ik_sweep_options open = {sizeof open, .open_ends = true};
    draw_circle(v3(10, 0, 0), 2);
    const ik_model *elbow = MADE_MODEL(ik_model_revolve_outlines, drawn(), origin, y_axis, 90, &open);
    ASSERT_SOLIDS(wall_of(elbow, 6, OPTIONS(.side = IK_WALL_BOTH)), 1, 3, 25 * PI * 5 * PI, EXACT);
}
END_TEST

/* Two balls on a rod, whose offsets reach into each other by a 500th of the distance. */
START_TEST(faces_of_one_solid_do_not_graze)
{
    const ik_model *frame = CUT(block_between(v3(-8, -2, -20), v3(20, 2, 2)),
                                block_between(v3(-2, -3, -16), v3(14, 3, 3))),
                   *jaws = JOIN(JOIN(frame, sphere_at(ORIGIN, 5)), sphere_at(v3(12, 0, 0), 5));
    ik_model *grown = NULL;
    ASSERT_SOLIDS(offset_of(jaws, 0.999, NULL), 1, 0, summarise_model(offset_of(jaws, 0.9989, NULL)).volume,
                  1e-3);
    ck_assert_int_eq(ik_model_offset(test_context(), jaws, 1.001, NULL, &grown), IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("near (6, ");
}
END_TEST

START_TEST(what_has_no_answer_is_refused)
{
    const ik_model *block = plain_block();
    ik_face_distance other = {FACE_NEAR(topology_of(block), 20, 15, 0), -1}, unknown = {99, 1};
    ik_model *result = NULL;
    ik_context *context = test_context();
    ck_assert_int_eq(ik_model_offset(context, block, -11, NULL, &result), IK_ERROR_EMPTY);
    ck_assert_int_eq(ik_model_offset(context, block, 0, NULL, &result), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_offset(context, block, NAN, NULL, &result), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_offset(context, block, 1e30, NULL, &result), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_offset(context, block, 1, OPTIONS(.faces = &other, .face_count = 1), &result),
                     IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_offset(context, block, 1, OPTIONS(.faces = &unknown, .face_count = 1), &result),
                     IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_model_thicken(context, block, 1, NULL, &result), IK_ERROR_EMPTY);
    ck_assert_int_eq(ik_model_shell(context, block, 11, NULL, 0, NULL, &result), IK_ERROR_GEOMETRY);
    ck_assert_int_eq(ik_model_shell(context, block, 16, &other.face, 1, NULL, &result), IK_ERROR_GEOMETRY);
    ASSERT_DIAGNOSTIC("the walls leave no opening");
    ck_assert_ptr_null(result);
    const char *output = temporary_path("offset.igs");
    RUN_FOR(2, "igesedit", "offset", SAMPLE("flange"), "-o", output);
    RUN_FOR(2, "igesedit", "shell", SAMPLE("flange"), "--thickness", "1", "--thickness-of", "1,-1", "-o",
            output);
    ck_assert_ptr_null(fopen(output, "r"));
}
END_TEST

TEST_MAIN(convex_solids_follow_steiner, the_tip_of_a_cone_is_rounded_or_moved,
          holes_close_necks_part_and_voids_appear, a_hole_closes_at_just_its_radius, fillets_vanish,
          shells_keep_the_outside, sheets_get_walls, points_of_an_offset_lie_at_its_distance,
          what_just_fits_is_kept_and_the_distance_is_true, specks_survive, balls_outlive_their_necks,
          a_lost_neck_leaves_a_bump, a_crease_ends_in_its_tip_and_between_two_faces,
          a_crease_on_a_seam_parts_two_faces, a_thin_lens_is_built_or_is_told_of, a_small_lens_keeps_its_rim,
          the_work_of_an_offset_is_bounded, parts_that_grow_into_each_other_are_told_of,
          a_filled_elbow_keeps_its_ends, faces_of_one_solid_do_not_graze, what_has_no_answer_is_refused)
