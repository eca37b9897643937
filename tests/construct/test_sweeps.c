#include <string.h>

#include "igeskit/heal.h"
#include "igeskit/outline.h"
#include "igeskit/sweep.h"
#include "kernel/query/element.h"
#include "tests/support/wires.h"

static const ik_sweep_options ALIGNED = {sizeof ALIGNED, .align = true};

static model_summary swept(const ik_model *profile, const ik_model *path, const ik_sweep_options *options)
{
    return summarise_model(MADE_MODEL(ik_model_sweep, profile, path, options));
}

static model_summary lofted(const ik_model *sections, ik_loft_options options)
{
    options.size = sizeof options;
    return summarise_model(MADE_MODEL(ik_model_loft, &sections, 1, &options));
}

static void assert_solid(model_summary made, unsigned faces, double volume, double fraction)
{
    ck_assert_uint_eq(made.solids, 1);
    ASSERT_FRACTION(made.volume, volume, fraction);
    ck_assert_uint_eq(made.faces, faces);
}

static ik_model *square_of(double side)
{
    draw_rectangle(-side / 2, -side / 2, side, side, 0);
    return drawn();
}

static ik_model *circle_of(double radius)
{
    draw_circle(v3(0, 0, 0), radius);
    return drawn();
}

START_TEST(outlines_extrude_and_revolve)
{
    draw_rectangle(10, 0, 6, 8, 0);
    draw_circle(v3(13, 4, 0), 2);
    shuffle_drawing();
    ik_model *plate = drawn();
    const double origin[] = {0, 0, 0}, y_axis[] = {0, 1, 0}, shift[] = {1, 0, 5};
    assert_solid(summarise_model(MADE_MODEL(ik_model_extrude_outlines, plate, shift, NULL)), 7,
                 5 * (48 - 4 * PI), 1e-9);
    assert_solid(summarise_model(MADE_MODEL(ik_model_revolve_outlines, plate, origin, y_axis, 90, NULL)), 7,
                 6.5 * PI * (48 - 4 * PI), 1e-9);
    draw_ellipse(v3(0, 0, 0), v3(0, 3, 0), v3(3, 0, 0), 0, PI);
    assert_solid(summarise_model(MADE_MODEL(ik_model_revolve_outlines, drawn(), origin, y_axis, 360, NULL)),
                 1, 36 * PI, 1e-9);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "crosses the axis", ik_model_revolve_outlines, square_of(2), origin,
                    y_axis, 90, NULL);
    DRAW_PATH(false, v3(0, 0, 0), v3(4, 4, 0), v3(4, 0, 0), v3(0, 4, 0));
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "pass through itself at (", ik_model_extrude_outlines, drawn(), shift,
                    NULL);
}
END_TEST

START_TEST(corners_are_mitred)
{
    DRAW_PATH(false, v3(0, 0, 0), v3(0, 0, 10), v3(10, 0, 10), v3(10, 12, 15));
    ik_model *path = drawn();
    assert_solid(swept(square_of(2), path, NULL), 14, 4 * 33, 1e-9);
    assert_solid(swept(circle_of(1), path, NULL), 5, PI * 33, 1e-8);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "piece of path at (", ik_model_sweep, square_of(19), path, NULL);
    /* A frame, with its profile in the middle of a side. */
    DRAW_PATH(true, v3(0, 0, -5), v3(0, 0, 5), v3(20, 0, 5), v3(20, 0, -5));
    draw_rectangle(-3, 0, 2, 1, 0);
    shuffle_drawing();
    ASSERT_NO_MODEL(IK_ERROR_EMPTY, "no path", ik_model_sweep, drawn(), NULL, NULL);
    DRAW_PATH(true, v3(0, 0, -5), v3(0, 0, 5), v3(20, 0, 5), v3(20, 0, -5));
    path = drawn();
    draw_rectangle(-3, 0, 2, 1, 0);
    assert_solid(swept(drawn(), path, NULL), 16, 26 * 16 - 22 * 12, 1e-9);
    /* Round a half disc: the band between two circular segments. */
    draw_ellipse(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0), 0, PI);
    draw_line(v3(10, 0, 0), v3(-10, 0, 0));
    double band = 121 * acos(-1.0 / 11) + sqrt(120) - (81 * acos(1.0 / 9) - sqrt(80));
    assert_solid(swept(square_of(2), drawn(), &ALIGNED), 8, 2 * band, 1e-6);
}
END_TEST

START_TEST(closed_paths_meet_themselves)
{
    assert_solid(swept(circle_of(1), circle_of(5), &ALIGNED), 1, 10 * PI * PI, 1e-9);
    DRAW_PATH(true, v3(0, 0, 0), v3(30, 0, 0), v3(30, 30, 0), v3(5, 30, 25));
    ik_model *path = drawn();
    assert_solid(swept(square_of(2), path, &ALIGNED), 16, 4 * summarise_model(path).wire_length, 1e-6);
    draw_spline((vec3[]){v3(20, 0, 0), v3(5, 20, 9), v3(-20, 8, -4), v3(-15, -15, 12), v3(8, -20, 0)}, 5,
                true);
    path = drawn();
    assert_solid(swept(square_of(2), path, &ALIGNED), 4, 4 * summarise_model(path).wire_length, 1e-6);
}
END_TEST

START_TEST(a_path_that_is_closed_over_a_gap_is_told_of)
{
    draw_ellipse(v3(0, 0, 0), v3(50, 0, 0), v3(0, 50, 0), 0, FULL_TURN - 0.001);
    const ik_model *ring = drawn();
    const ik_sweep_options tight = {sizeof tight, .tolerance = 0.01, .align = true};
    ASSERT_FRACTION(swept(circle_of(1), ring, &tight).volume, 50 * PI * (FULL_TURN - 0.001), 1e-9);
    swept(circle_of(1), circle_of(50), &ALIGNED);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), 0);
    ASSERT_FRACTION(swept(circle_of(1), ring, &ALIGNED).volume, 50 * PI * FULL_TURN, 1e-6);
    ASSERT_DIAGNOSTIC("the path has a gap of 0.05 mm at (50, -0.05, 0)");
}
END_TEST

START_TEST(a_turn_just_short_of_full_keeps_its_slit)
{
    const double origin[] = {0, 0, 0}, x_axis[] = {1, 0, 0}, turn = 359.998 * DEGREE;
    draw_rectangle(0, 10, 20, 5, 0);
    const ik_model *profile = drawn();
    const ik_sweep_options open = {sizeof open, .open_ends = true};
    const ik_model *sheet = MADE_MODEL(ik_model_revolve_outlines, profile, origin, x_axis, 359.998, &open);
    ASSERT_FRACTION(summarise_model(sheet).area, 50 * 12.5 * turn, 1e-9);
    ck_assert_uint_eq(body_free_edge_count(&sheet->parts.items[0].body), 8);
    assert_solid(
        summarise_model(MADE_MODEL(ik_model_revolve_outlines, profile, origin, x_axis, 359.998, NULL)), 10,
        100 * 12.5 * turn, 1e-9);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "cannot be told from a seam", ik_model_revolve_outlines, profile,
                    origin, x_axis, 359.9999, &open);
}
END_TEST

START_TEST(a_thin_outline_is_a_solid_or_is_refused)
{
    const double shift[] = {0, 0, 10};
    draw_rectangle(0, 0, 100, 1e-3, 0);
    assert_solid(summarise_model(MADE_MODEL(ik_model_extrude_outlines, drawn(), shift, NULL)), 6, 1, 1e-9);
    for (int digits = 4; digits <= 6; digits++) {
        draw_rectangle(0, 0, 100, pow(10, -digits), 0);
        ik_model *sliver = drawn();
        ck_assert_int_eq(ik_model_heal(test_context(), sliver, NULL, NULL), IK_OK);
        ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "too thin for its length", ik_model_extrude_outlines, sliver,
                        shift, NULL);
    }
}
END_TEST

static ik_model *helix(double radius, double pitch, double turns)
{
    vec3 points[49];
    for (int i = 0; i < 49; i++)
        points[i] = v3(radius * cos(FULL_TURN * turns * i / 48), radius * sin(FULL_TURN * turns * i / 48),
                       pitch * turns * i / 48);
    draw_spline(points, 49, false);
    return drawn();
}

START_TEST(sweeps_neither_twist_nor_cross)
{
    /* A ribbon that does not twist unrolls to a rectangle; one that did would be larger. */
    ik_model *path = helix(5, 30, 1);
    model_summary ribbon = swept(wire_between(v3(-2, 0, 0), v3(2, 0, 0)), path, &ALIGNED);
    ASSERT_FRACTION(ribbon.area, 4 * summarise_model(path).wire_length, 1e-6);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "pass through itself at (", ik_model_sweep, square_of(2),
                    helix(8, 1.5, 1.2), &ALIGNED);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "radius of 5 mm", ik_model_sweep, circle_of(6), circle_of(5),
                    &ALIGNED);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "within the plane", ik_model_sweep, circle_of(1), circle_of(5), NULL);
}
END_TEST

/* The coils lie a pitch times the cosine of their slope apart, nearly. The wire's seam stays clear of them.
 */
START_TEST(coils_may_nearly_touch_but_not_graze)
{
    const double pitch = 2 / cos(atan(2 / (FULL_TURN * 8)));
    const ik_model *clear = helix(8, 1.0005 * pitch, 1.2);
    ASSERT_FRACTION(swept(circle_of(1), clear, &ALIGNED).volume, PI * summarise_model(clear).wire_length,
                    1e-6);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "pass through itself at (", ik_model_sweep, circle_of(1),
                    helix(8, 0.9995 * pitch, 1.2), &ALIGNED);
}
END_TEST

/* The volume is the profile's area times the length of the way that its centroid goes. */
START_TEST(random_sweeps_agree_with_pappus)
{
    for (int trial = 0; trial < 12; trial++) {
        vec3 corners[3], points[5] = {v3(0, 0, 0)}, centroid = v3(0, 0, 0);
        for (int i = 0; i < 3; i++)
            corners[i] = v3(random_between(1, 2) * cos(i * 2.1), random_between(1, 2) * sin(i * 2.1), 0);
        double area = v3_cross(v3_sub(corners[1], corners[0]), v3_sub(corners[2], corners[0])).z / 2;
        double radius = random_between(5, 20), angle = random_between(0.2, 5), lead = random_between(1, 9);
        for (int i = 0; i < 3; i++)
            centroid = v3_add_scaled(centroid, corners[i], 1.0 / 3);
        for (int i = 1; i < 5; i++)
            points[i] = v3_add(points[i - 1],
                               v3(random_between(-9, 9), random_between(-9, 9), random_between(15, 25)));
        if (trial % 3 == 0) {
            draw_line(v3(0, 0, 0), v3(0, 0, lead));
            draw_ellipse(v3(radius, 0, lead), v3(-radius, 0, 0), v3(0, 0, radius), 0, lesser(angle, 4));
        } else {
            (trial % 3 == 1 ? draw_spline : draw_path)(points, 5, false);
        }
        shuffle_drawing();
        ik_model *path = drawn();
        double way = summarise_model(path).wire_length - (trial % 3 ? 0 : lesser(angle, 4) * centroid.x);
        /* On a path in space, the centroid is put on the path; the profile then stands at a slant. */
        vec3 tangent = v3(0, 0, 1);
        if (trial % 3) {
            curve_span first =
                MADE_MODEL(ik_model_chain_curves, path, NULL)->parts.items->body.edges.items->span;
            curve_evaluate(first.curve, v3_length(span_point(first, 0)) < 1 ? first.from : first.to,
                           &tangent);
        }
        for (int i = 0; trial % 3 && i < 3; i++)
            corners[i] = v3_sub(corners[i], centroid);
        draw_path(corners, 3, true);
        shuffle_drawing();
        ASSERT_FRACTION(swept(drawn(), path, NULL).volume, area * way * fabs(v3_unit(tangent).z), 2e-6);
    }
}
END_TEST

START_TEST(lofts_ignore_start_and_direction)
{
    for (int trial = 0; trial < 3; trial++) {
        draw_rectangle(-3, -3, 6, 6, 0);
        draw_rectangle(-1, -1, 2, 2, 6);
        shuffle_drawing();
        assert_solid(lofted(drawn(), (ik_loft_options){0}), 6, 2 * (36 + 12 + 4), 1e-9);
        double start = random_between(0, 6);
        draw_circle(v3(0, 0, 0), 3);
        draw_ellipse(v3(0, 0, 6), v3(1, 0, 0), v3(0, -1, 0), start, start + 2);
        draw_ellipse(v3(0, 0, 6), v3(1, 0, 0), v3(0, -1, 0), start + 2, start + FULL_TURN);
        assert_solid(lofted(drawn(), (ik_loft_options){0}), 3, 2 * PI * (9 + 3 + 1), 1e-8);
    }
    /* From a square to a circle, each side to its quarter. The mixed area of the two comes to 32 sqrt(2) /
     * pi. */
    draw_rectangle(-2, -2, 4, 4, 0);
    draw_ellipse(v3(0, 0, 3), v3(0, 2, 0), v3(2, 0, 0), 1, 1 + FULL_TURN);
    assert_solid(lofted(drawn(), (ik_loft_options){0}), 6, 16 + 4 * PI + 32 * M_SQRT2 / PI, 1e-6);
    draw_line(v3(0, 0, 0), v3(8, 0, 0));
    DRAW_PATH(false, v3(8, 3, 0), v3(2, 4, 0), v3(0, 3, 0));
    ASSERT_FRACTION(lofted(drawn(), (ik_loft_options){0}).area, 28, 1e-9);
}
END_TEST

START_TEST(lofts_take_holes_points_and_any_order)
{
    for (int i = 0; i < 4; i++) {
        draw_circle(v3(0, 0, i * 3 % 4 * 2), 1);
        draw_rectangle(-2, -2, 4, 4, i * 3 % 4 * 2);
    }
    ik_model *tube = drawn();
    assert_solid(lofted(tube, (ik_loft_options){.sort = true}), 7, 6 * (16 - PI), 1e-8);
    assert_solid(lofted(tube, (ik_loft_options){.sort = true, .ruled = true}), 17, 6 * (16 - PI), 1e-8);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, " at (", ik_model_loft, (const ik_model *[]){tube}, 1, NULL);
    const ik_model *cone[] = {circle_of(2), MADE_MODEL(ik_model_make_polyline, (double[]){1, 0, 6}, 1)};
    assert_solid(summarise_model(MADE_MODEL(ik_model_loft, cone, 2, NULL)), 2, 8 * PI, 1e-8);
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "needs two", ik_model_loft, cone, 1, NULL);
    cone[1] = wire_between(v3(0, 0, 5), v3(1, 0, 5));
    ASSERT_NO_MODEL(IK_ERROR_GEOMETRY, "one is open and ends at (1, 0, 5)", ik_model_loft, cone, 2, NULL);
    for (int i = 0; i < 12; i++) {
        vec3 spoke = v3(cos(i * PI / 6), sin(i * PI / 6), 0);
        draw_ellipse(v3_scale(spoke, 10), spoke, v3(0, 0, i % 2 ? 1 : -1), i, i + FULL_TURN);
    }
    assert_solid(lofted(drawn(), (ik_loft_options){.periodic = true}), 1, 20 * PI * PI, 1e-3);
}
END_TEST

TEST_MAIN(outlines_extrude_and_revolve, corners_are_mitred, closed_paths_meet_themselves,
          a_path_that_is_closed_over_a_gap_is_told_of, a_turn_just_short_of_full_keeps_its_slit,
          a_thin_outline_is_a_solid_or_is_refused, sweeps_neither_twist_nor_cross,
          coils_may_nearly_touch_but_not_graze, random_sweeps_agree_with_pappus,
          lofts_ignore_start_and_direction, lofts_take_holes_points_and_any_order)
