#include "igeskit/recognise.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "igeskit/tessellate.h"
#include "tests/support/meshes.h"
#include "tests/support/solids.h"
#include "tests/support/tool.h"

static ik_recognise_result found;
static facet_list list;

static model_summary recognised(const ik_mesh *mesh, ik_recognise_options options)
{
    ik_model *model = NULL;
    options.size = sizeof options;
    found = (ik_recognise_result){.size = sizeof found};
    ck_assert_int_eq(ik_model_recognise_mesh(test_context(), mesh, &options, &model, &found), IK_OK);
    return summarise_model(kept_model(model));
}

/* Through a file, so that the points are rounded to floats. */
static model_summary round_trip(const ik_model *model, double chord)
{
    ik_mesh *mesh = NULL;
    ik_tessellate_options options = {.size = sizeof options, .chord = chord};
    ck_assert_int_eq(ik_model_tessellate(test_context(), model, &options, &mesh), IK_OK);
    model_summary result = recognised(saved_and_read(kept_mesh(mesh)), (ik_recognise_options){0});
    ck_assert_msg(result.solids == 1 && !result.sheets && !found.left_faceted, "%u faces; %s", result.faces,
                  diagnostics_text());
    ck_assert(found.deviation > chord / 10 && found.deviation < 1.1 * chord);
    return result;
}

static vec3 random_point(double reach)
{
    return v3(random_between(-reach, reach), random_between(-reach, reach), random_between(-reach, reach));
}

START_TEST(primitives_come_back_wherever_they_stand)
{
    for (int round = 0; round < 4; round++) {
        vec3 at = random_point(50), axis = v3_unit(random_point(1));
        double radius = random_between(5, 10), other = random_between(1, 4), height = random_between(5, 30),
               chord = random_between(0.02, 0.05), top = round % 2 ? other : 0;
        model_summary got = round_trip(cylinder_along(at, v3_scale(axis, height), radius), chord);
        ck_assert(got.faces == 3 && found.cylinders == 1);
        ASSERT_FRACTION(got.volume, PI * square(radius) * height, 1e-5);
        got = round_trip(cone_along(at, v3_scale(axis, height), radius, top), chord);
        ck_assert(got.faces == 2U + (top > 0) && found.cones == 1);
        ASSERT_FRACTION(got.volume, PI * height * (square(radius) + radius * top + square(top)) / 3, 1e-5);
        got = round_trip(sphere_at(at, radius), chord);
        ck_assert(got.faces == 1 && found.spheres == 1);
        ASSERT_FRACTION(got.volume, 4 * PI * pow(radius, 3) / 3, 1e-5);
        got = round_trip(torus_at(at, axis, radius, other), chord);
        ck_assert(got.faces == 1 && found.tori == 1);
        ASSERT_FRACTION(got.volume, 2 * square(PI * other) * radius, 1e-5);
    }
}
END_TEST

START_TEST(hollows_slanted_holes_and_tangent_ends_come_back)
{
    ik_model *block = block_between(v3(-20, -20, -10), v3(20, 20, 0));
    model_summary got = round_trip(boolean_of(IK_BOOLEAN_SUBTRACT, block, sphere_at(v3(0, 0, 0), 6)), 0.02);
    ck_assert(got.faces == 7 && found.spheres == 1);
    ASSERT_FRACTION(got.volume, 16000 - 144 * PI, 1e-6);
    got = round_trip(
        boolean_of(IK_BOOLEAN_SUBTRACT, block, cylinder_along(v3(-15, 0, -25), v3(30, 0, 40), 4)), 0.02);
    ck_assert(got.faces == 7 && found.cylinders == 1);
    ASSERT_FRACTION(got.volume, 16000 - 16 * PI * 12.5, 1e-5);
    got = round_trip(boolean_of(IK_BOOLEAN_UNION, cylinder_along(v3(0, 0, 0), v3(0, 0, 20), 5),
                                sphere_at(v3(0, 0, 20), 5)),
                     0.02);
    ck_assert(got.faces == 3 && found.cylinders == 1 && found.spheres == 1);
    ASSERT_FRACTION(got.volume, 500 * PI + 250 * PI / 3, 1e-5);
}
END_TEST

/* Of radius 5, over a regular polygon that lacks its first `missing` corners. */
static ik_mesh *prism(int sides, int missing, double height)
{
    list.count = 0;
    for (int i = missing; i < sides; i++) {
        double from = FULL_TURN * i / sides, to = FULL_TURN * (i + 1 < sides ? i + 1 : missing) / sides;
        vec3 a = v3(5 * cos(from), 5 * sin(from), 0), b = v3(5 * cos(to), 5 * sin(to), 0),
             up = v3(0, 0, height);
        add_quad(&list, a, b, v3_add(b, up), v3_add(a, up));
        add_facet(&list, v3(0, 0, 0), b, a);
        add_facet(&list, up, v3_add(a, up), v3_add(b, up));
    }
    return mesh_of_facets(&list);
}

START_TEST(prisms_and_the_flat_of_a_shaft_stay_flat)
{
    for (int sides = 3; sides <= 11; sides++) {
        model_summary got = recognised(prism(sides, 0, 100), (ik_recognise_options){.max_deviation = 5});
        ck_assert_int_eq(got.faces, sides + 2);
        ASSERT_FRACTION(got.volume, 1250 * sides * sin(FULL_TURN / sides), 1e-9);
    }
    ck_assert_uint_eq(recognised(prism(8, 0, 100), (ik_recognise_options){.facet_angle = 50}).faces, 3);
    ASSERT_NEAR(found.deviation, 5 * (1 - cos(PI / 8)), 1e-6);
    ck_assert_uint_eq(recognised(prism(24, 0, 10), (ik_recognise_options){.max_deviation = 0.04}).faces, 26);
    /* The flat spans 40 degrees, so it meets its neighbours more gently than the facet angle. */
    model_summary got = recognised(prism(72, 7, 100), (ik_recognise_options){0});
    ck_assert(got.faces == 4 && found.cylinders == 1);
    ASSERT_FRACTION(got.volume, 1250 * (320 * DEGREE + sin(40 * DEGREE)), 1e-9);
    ik_model *none = NULL;
    ik_recognise_options bad = {.size = sizeof bad, .facet_angle = 90};
    ck_assert_int_eq(ik_model_recognise_mesh(NULL, prism(8, 0, 1), &bad, &none, NULL), IK_ERROR_ARGUMENT);
}
END_TEST

/* Adds an outline of (radius, height) that is turned about z, with corners at all but the first `missing` of
 * `sides` even angles. It runs from the axis, counter-clockwise round the material, and back to the axis. */
static void add_turned(const vec2 *outline, size_t count, int sides, int missing)
{
    for (int i = missing; i < sides; i++) {
        double from = FULL_TURN * i / sides, to = FULL_TURN * (i + 1 < sides ? i + 1 : missing) / sides;
        for (const vec2 *a = outline, *b = a + 1; b < outline + count; a++, b++) {
            vec3 first = v3(a->u * cos(from), a->u * sin(from), a->v),
                 last = v3(b->u * cos(to), b->u * sin(to), b->v);
            if (a->u > 0)
                add_facet(&list, first, v3(a->u * cos(to), a->u * sin(to), a->v), last);
            if (b->u > 0)
                add_facet(&list, first, last, v3(b->u * cos(from), b->u * sin(from), b->v));
        }
    }
}

/* At a random slant, and rounded to floats. */
static const ik_mesh *turned(const vec2 *outline, size_t count, int sides, int missing)
{
    transform frame = transform_frame(random_point(20), v3_unit(random_point(1)), v3(0, 0, 0));
    list.count = 0;
    add_turned(outline, count, sides, missing);
    move_facets(&list, 0, &frame);
    return saved_and_read(mesh_of_facets(&list));
}

static double turned_volume(const vec2 *outline, size_t count)
{
    double volume = 0;
    for (const vec2 *a = outline, *b = a + 1; b < outline + count; a++, b++)
        volume += PI * (b->v - a->v) * (square(a->u) + a->u * b->u + square(b->u)) / 3;
    return volume;
}

START_TEST(a_flat_of_two_steps_is_kept_on_a_shaft_and_a_taper)
{
    for (int round = 0; round < 6; round++) {
        int sides = 24 * (1 + round / 2);
        const vec2 outline[] = {v2(0, 0), v2(10, 0), v2(round % 2 ? 6 : 10, 100), v2(0, 100)};
        model_summary got = recognised(turned(outline, 4, sides, 1), (ik_recognise_options){0});
        double gap = 2 * FULL_TURN / sides;
        ck_assert_uint_eq(got.faces, 4);
        ASSERT_FRACTION(got.volume, turned_volume(outline, 4) * (1 - (gap - sin(gap)) / FULL_TURN), 1e-5);
    }
}
END_TEST

START_TEST(domes_and_roofs_with_few_sides_stay_faceted)
{
    vec2 outline[20] = {v2(0, -200), v2(10, -200)};
    for (int round = 0; round < 9; round++) {
        int sides = 6 + 2 * (round % 3), rows = round < 3 ? 1 : 8 * (round / 3);
        for (int i = 0; i <= rows; i++)
            outline[2 + i] =
                v2(10 * sin(PI / 2 * (rows - i) / rows), (rows > 1 ? 10 : 2) * sin(PI / 2 * i / rows));
        model_summary got =
            recognised(turned(outline, (size_t)rows + 3, sides, 0), (ik_recognise_options){0});
        ck_assert_int_eq(got.faces, 1 + sides * (rows + 1));
        ASSERT_FRACTION(got.volume,
                        turned_volume(outline, (size_t)rows + 3) * sides * sin(FULL_TURN / sides) / FULL_TURN,
                        1e-5);
    }
}
END_TEST

START_TEST(grooves_and_walls_far_thinner_than_the_sag_are_kept)
{
    for (int round = 0; round < 6; round++) {
        double floor = round < 4 ? 9.99 : 10.01, slope = round % 2 ? 0.5 : 0,
               length = round / 2 == 1 ? 1000 : 100;
        const vec2 outline[] = {
            v2(0, 0),   v2(10, 0),      v2(10, 48),   v2(floor, 48 + slope), v2(floor, 52 - slope),
            v2(10, 52), v2(10, length), v2(0, length)};
        model_summary got = recognised(turned(outline, 8, 24, 0), (ik_recognise_options){0});
        ck_assert_msg(found.cylinders == 3 && got.faces == 7 && found.cones == (round % 2 ? 2 : 0),
                      "round %d: %u faces, %d cones", round, got.faces, (int)found.cones);
        ASSERT_FRACTION(got.volume, turned_volume(outline, 8), 1e-5);
    }
    const vec2 tube[] = {v2(10, 0), v2(10, 100), v2(9.998, 100), v2(9.998, 0), v2(10, 0)};
    list.count = 0;
    add_turned(tube, 5, 24, 0);
    model_summary got = recognised(mesh_of_facets(&list), (ik_recognise_options){0});
    ck_assert_uint_eq(got.faces, 4);
    ASSERT_FRACTION(got.volume, turned_volume(tube, 5), 1e-5);
}
END_TEST

/* The cavity's facets are inside the bar, but their circle is not. */
START_TEST(a_surface_that_would_pierce_a_wall_stays_faceted)
{
    const vec2 cavity[] = {v2(0, 90), v2(7.15, 90), v2(7.15, 10), v2(0, 10)};
    transform turn = transform_frame(v3(0, 0, 0), v3(0, 0, 1), v3(cos(15 * DEGREE), sin(15 * DEGREE), 0));
    list.count = 0;
    add_turned(cavity, 4, 12, 0);
    move_facets(&list, 0, &turn);
    add_box_facets(&list, v3(-7, -7, 0), v3(7, 7, 100));
    model_summary got = recognised(saved_and_read(mesh_of_facets(&list)), (ik_recognise_options){0});
    ck_assert(got.solids == 1 && found.left_faceted == 1 && !found.cylinders);
    ASSERT_FRACTION(got.volume, 19600 - 3 * square(7.15) * 80, 1e-6);
}
END_TEST

/* A bore of 12 facets, whose circle would cut through the corner of a square hole. */
START_TEST(a_surface_that_makes_no_sound_face_stays_faceted)
{
    vec3 corner = v3(4.9 * cos(15 * DEGREE), 4.9 * sin(15 * DEGREE), 0);
    ik_mesh *plate = combined(IK_SUBTRACT, box_mesh(v3(-50, -50, 1), v3(50, 50, 9)), prism(12, 0, 10), NULL);
    plate = combined(IK_SUBTRACT, plate, box_mesh(corner, v3(9, 9, 10)), NULL);
    model_summary got = recognised(plate, (ik_recognise_options){0});
    ASSERT_DIAGNOSTIC("left-faceted");
    ck_assert(got.solids == 1 && found.left_faceted == 1 && !found.cylinders);
    ASSERT_FRACTION(got.volume, closed_volume(plate), 1e-9);
}
END_TEST

START_TEST(points_that_were_cut_into_facets_do_not_hide_a_cylinder)
{
    ik_mesh *fine = NULL, *drill = prism(20, 0, 60);
    ck_assert_int_eq(ik_mesh_divide_edges(NULL, prism(24, 0, 30), 1, &fine), IK_OK);
    model_summary got = recognised(kept_mesh(fine), (ik_recognise_options){0});
    ck_assert_uint_eq(got.faces, 3);
    ASSERT_FRACTION(got.volume, 750 * PI, 1e-9);
    ik_mesh_transform(NULL, drill, (const double[]){0, 0, 0.5, -15, 0.5, 0, 0, 0.3, 0, 0.5, 0, 15});
    got = recognised(combined(IK_SUBTRACT, prism(24, 0, 30), drill, NULL), (ik_recognise_options){0});
    ck_assert(got.solids == 1 && got.faces == 4 && found.cylinders == 2);
    /* The edges lie on both cylinders, so the volume is the exact one. */
    ASSERT_FRACTION(
        got.volume,
        summarise_model(boolean_of(IK_BOOLEAN_SUBTRACT, cylinder_along(v3(0, 0, 0), v3(0, 0, 30), 5),
                                   cylinder_along(v3(-15, 0.3, 15), v3(30, 0, 0), 2.5)))
            .volume,
        1e-5);
}
END_TEST

static const char *converted_back(const char *sample, const char *chord)
{
    RUN_FOR(0, "igestess", sample, "-o", temporary_path("a.stl"), "--chord", chord);
    return RUN_FOR(0, "igescvt", temporary_path("a.stl"), "-o", temporary_path("a.igs"), "--simplify",
                   "--xml")
        .output;
}

START_TEST(the_samples_come_back_with_their_own_faces)
{
    const char *xml = converted_back(SAMPLE("flange"), "0.05");
    ck_assert_str_eq(report_value(xml, "concat(//model/faces,' ',//cylinders,' ',//cones,' ',//tori)"),
                     "22 11 5 2");
    xml = converted_back(SAMPLE("trimmed_square"), "0.05");
    ck_assert_str_eq(report_value(xml, "string(//model/faces)"), "1");
    xml = RUN_FOR(0, "igesinfo", temporary_path("a.igs"), "--measure", "--xml").output;
    ASSERT_FRACTION(strtod(report_value(xml, "string((//area)[1])"), NULL), 10000 - 500 * PI, 1e-6);
    xml = converted_back(SAMPLE("pillow_block"), "0.05");
    ck_assert_str_eq(report_value(xml, "concat(//model/faces,' ',//splines)"), "6 2");
    xml = RUN_FOR(0, "igesinfo", temporary_path("a.igs"), "--measure", "--xml").output;
    ASSERT_FRACTION(strtod(report_value(xml, "string((//volume)[1])"), NULL), 27200, 1e-4);
}
END_TEST

START_TEST(a_faceted_face_takes_little_room_and_reads_back)
{
    add_ball_facets(&list, v3(1, 2, 3), 10, 8);
    const ik_mesh *ball = saved_and_read(mesh_of_facets(&list));
    const char *xml =
        RUN_FOR(0, "igescvt", save_stl("ball.stl", ball), "-o", temporary_path("b.igs"), "--xml").output;
    struct stat file;
    ck_assert_int_eq(stat(temporary_path("b.igs"), &file), 0);
    ck_assert_double_lt((double)file.st_size / strtod(report_value(xml, "string(//model/faces)"), NULL),
                        1750);
    xml = RUN_FOR(0, "igesinfo", temporary_path("b.igs"), "--measure", "--xml").output;
    ASSERT_FRACTION(strtod(report_value(xml, "string((//volume)[1])"), NULL), closed_volume(ball), 1e-6);
}
END_TEST

TEST_MAIN(a_flat_of_two_steps_is_kept_on_a_shaft_and_a_taper, domes_and_roofs_with_few_sides_stay_faceted,
          grooves_and_walls_far_thinner_than_the_sag_are_kept,
          a_surface_that_would_pierce_a_wall_stays_faceted,
          points_that_were_cut_into_facets_do_not_hide_a_cylinder, primitives_come_back_wherever_they_stand,
          hollows_slanted_holes_and_tangent_ends_come_back, prisms_and_the_flat_of_a_shaft_stay_flat,
          a_surface_that_makes_no_sound_face_stays_faceted, the_samples_come_back_with_their_own_faces,
          a_faceted_face_takes_little_room_and_reads_back)
