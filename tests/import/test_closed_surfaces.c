/* On a surface that closes, a loop has two sides that could be the face. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/draft.h"

#define CLOSE 1e-6

/* A 508 of one closed curve, with a vertex where that starts. */
static int add_ring(int path, vec3 start, bool is_along)
{
    int vertices = add("502,1,%.17g,%.17g,%.17g", start.x, start.y, start.z);
    return add("508,1,0,%d,1,%d,0", add("504,1,%d,%d,1,%d,1", path, vertices, vertices), is_along);
}

/* On the sphere of radius 10: the circle of radius 8 at x = 6 * side, counter-clockwise seen from there. */
static int add_rim(int side)
{
    return with_matrix(add("124,0,0,%d,0,1,0,0,0,0,%d,0,0", side, side), add_circle(v3(0, 0, 6), 8));
}

START_TEST(a_brep_face_lies_left_of_its_loop_though_that_is_called_outer)
{
    for (int trial = 0; trial < 4; trial++) {
        bool is_along = trial % 2;
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int ring = add_ring(add_rim(-1), v3(-6, 8, 0), is_along);
        add("510,%d,1,%d,%d", add_analytic(196, v3(0, 0, 0), "10,"), trial / 2, ring);
        /* A zone has the area 2 pi r h. */
        ASSERT_FRACTION(measure_file(NULL).area, 20 * PI * (is_along ? 4 : 16), CLOSE);
    }
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    int left = add_ring(add_rim(-1), v3(-6, 8, 0), false), right = add_ring(add_rim(1), v3(6, 8, 0), false);
    add("510,%d,2,1,%d,%d", add_analytic(196, v3(0, 0, 0), "10,"), left, right);
    ASSERT_FRACTION(measure_file(NULL).area, 20 * PI * 12, CLOSE);
}
END_TEST

START_TEST(the_two_sides_of_a_loop_make_up_a_torus)
{
    double areas[2];
    for (int is_along = 0; is_along < 2; is_along++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int torus = add_analytic(198, v3(0, 0, 0), "10,2,");
        int window = add("142,0,%d,%d,0,1", torus, with_form(63, add("106,1,4,0,0,0,90,0,90,90,0,90")));
        int ring = add_ring(window, v3(12, 0, 0), is_along);
        add("510,%d,1,1,%d", torus, ring);
        areas[is_along] = measure_file(NULL).area;
    }
    ASSERT_FRACTION(areas[1], PI / 2 * 2 * (10 * PI / 2 + 2), CLOSE);
    ASSERT_FRACTION(areas[0] + areas[1], 80 * PI * PI, CLOSE);
}
END_TEST

/* A cap, of a shell that reverses the sphere and not the disc that closes it. */
START_TEST(a_writer_that_goes_by_the_shells_normal_is_found_out)
{
    int vertices = add("502,1,-6,8,0"), edges = add("504,1,%d,%d,1,%d,1", add_rim(-1), vertices, vertices);
    int normal = add("123,-1,0,0"), plane = add("190,%d,%d", add("116,-6,0,0"), normal);
    int disc = add("510,%d,1,1,%d", plane, add("508,1,0,%d,1,1,0", edges));
    int sphere = add_analytic(196, v3(0, 0, 0), "10,");
    add("514,2,%d,1,%d,0", disc, add("510,%d,1,1,%d", sphere, add("508,1,0,%d,1,0,0", edges)));
    ASSERT_FRACTION(measure_file(NULL).volume, PI * 16 * (10 - 4.0 / 3), CLOSE);
}
END_TEST

START_TEST(a_bounded_surface_is_the_inside_of_its_loop_whichever_way_that_runs)
{
    for (int sense = 1; sense <= 2; sense++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int sphere = add_analytic(196, v3(0, 0, 0), "10,");
        add("143,0,%d,1,%d", sphere, add("141,0,1,%d,1,%d,%d,0", sphere, add_rim(-1), sense));
        ASSERT_FRACTION(measure_file(NULL).area, 80 * PI, CLOSE);
    }
}
END_TEST

enum { TUBE_PIECES = 6 };

/* A tube of radius 3 and height 2, whose loop runs along both sides of its seam. */
static void draft_tube(const int order[TUBE_PIECES], bool has_parameters, bool has_space)
{
    static const vec2 CORNERS[] = {{{0, 0}},   {{180, 0}}, {{360, 0}}, {{360, 2}},
                                   {{180, 2}}, {{0, 2}},   {{0, 0}}};
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    int flip = add("124,1,0,0,0,0,-1,0,0,0,0,-1,0"), lists[2];
    int in_space[] = {add("100,0,0,0,3,0,-3,0"),
                      add("100,0,0,0,-3,0,3,0"),
                      add("110,3,0,0,3,0,2"),
                      with_matrix(flip, add("100,-2,0,0,3,0,-3,0")),
                      with_matrix(flip, add("100,-2,0,0,-3,0,3,0")),
                      add("110,3,0,2,3,0,0")},
        flat[TUBE_PIECES];
    for (int i = 0; i < TUBE_PIECES; i++)
        flat[i] = add_line(v3(CORNERS[i].u, CORNERS[i].v, 0), v3(CORNERS[i + 1].u, CORNERS[i + 1].v, 0));
    for (int i = 0; i < 2; i++) {
        const int *p = i ? in_space : flat;
        lists[i] = add("102,6,%d,%d,%d,%d,%d,%d", p[order[0]], p[order[1]], p[order[2]], p[order[3]],
                       p[order[4]], p[order[5]]);
    }
    int tube = add_analytic(192, v3(0, 0, 0), "3,");
    add("144,%d,1,0,%d", tube,
        add("142,0,%d,%d,%d,1", tube, has_parameters * lists[0], has_space * lists[1]));
}

START_TEST(a_loop_along_a_seam_may_be_listed_backwards)
{
    for (int trial = 0; trial < 3 * TUBE_PIECES; trial++) {
        int order[TUBE_PIECES];
        for (int i = 0; i < TUBE_PIECES; i++)
            order[i] = (trial + TUBE_PIECES - i) % TUBE_PIECES;
        draft_tube(order, trial / TUBE_PIECES != 0, trial / TUBE_PIECES != 1);
        ASSERT_FRACTION(measure_file(NULL).area, 12 * PI, CLOSE);
    }
}
END_TEST

START_TEST(with_parameter_curves_it_may_be_in_any_order)
{
    int order[TUBE_PIECES] = {0, 1, 2, 3, 4, 5};
    for (int trial = 0; trial < 40; trial++) {
        uint32_t a = random_below(TUBE_PIECES), b = random_below(TUBE_PIECES);
        int held = order[a];
        order[a] = order[b];
        order[b] = held;
        draft_tube(order, true, trial % 2);
        ASSERT_FRACTION(measure_file(NULL).area, 12 * PI, CLOSE);
    }
}
END_TEST

static double in_six_digits(double value)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%.5e", value);
    return strtod(text, NULL);
}

static int add_crude_line(const transform *frame, vec3 from, vec3 to)
{
    vec3 ends[] = {transform_point(frame, from), transform_point(frame, to)};
    for (int i = 0; i < 6; i++)
        ends[i / 3].at[i % 3] = in_six_digits(ends[i / 3].at[i % 3]);
    return add_line(ends[0], ends[1]);
}

/* Half a cone of radius 9 and height 6, far from the origin, with a short axis, and one side on the seam. */
START_TEST(a_cone_in_six_digits_still_has_its_apex)
{
    for (int trial = 0; trial < 40; trial++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        transform frame = transform_frame(v3(random_between(1000, 2000), -232.2, 87.9),
                                          v3(random_between(-1, 1), random_between(-1, 1), 1), v3(1, 0, 0));
        vec3 apex = v3(0, 0, 6), rim = v3(9, 0, 0), opposite = v3(-9, 0, 0);
        int side = trial % 2 ? -1 : 1, axis = add_crude_line(&frame, v3(0, 0, 0), v3(0, 0, side));
        int cone = add("120,%d,%d,0,6.28318", axis, add_crude_line(&frame, rim, apex));
        int matrix = add("124,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g", frame.x.x,
                         frame.y.x, frame.z.x, frame.origin.x, frame.x.y, frame.y.y, frame.z.y,
                         frame.origin.y, frame.x.z, frame.y.z, frame.z.z, frame.origin.z);
        int arc = with_matrix(matrix, add("100,0,0,0,9,0,-9,0")), up = add_crude_line(&frame, opposite, apex);
        int outline = add("102,3,%d,%d,%d", arc, up, add_crude_line(&frame, apex, rim));
        add("144,%d,1,0,%d", cone, add("142,0,%d,0,%d,2", cone, outline));
        ik_measures total = measure_file(NULL);
        ASSERT_FRACTION(total.area, PI / 2 * 9 * sqrt(117), 0.02);
        /* The other half has the same area. */
        ASSERT_POINT(point_of(total.centroid), transform_point(&frame, v3(0, 12 / PI, 2)), 0.15);
    }
}
END_TEST

/* The half of a sphere with z < 0 or z > 0, from an arc that starts at 90 degrees. */
START_TEST(u_may_count_from_the_start_of_the_profile_arc)
{
    for (int trial = 0; trial < 8; trial++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        double u = trial % 2 ? PI / 2 : 0, v = trial / 2 % 2 ? PI : 0;
        int axis = add("110,0,0,0,0,-20,0"),
            sphere = add("120,%d,%d,0,%.17g", axis, add("100,0,0,0,0,20,0,-20"), FULL_TURN);
        int flat = with_form(63, add("106,1,4,0,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g,%.17g", u + PI, v,
                                     u, v, u, v + PI, u + PI, v + PI));
        int equator = trial < 4 ? add("100,0,0,0,0,20,0,20") : 0;
        add("144,%d,1,0,%d", sphere, add("142,0,%d,%d,%d,1", sphere, flat, equator));
        ik_measures total = measure_file(NULL);
        ASSERT_FRACTION(total.area, 800 * PI, CLOSE);
        ASSERT_POINT(point_of(total.centroid), v3(0, 0, v > 0 ? 10 : -10), 1e-4);
        ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING), "%s", diagnostics_text());
    }
}
END_TEST

TEST_MAIN(a_brep_face_lies_left_of_its_loop_though_that_is_called_outer,
          the_two_sides_of_a_loop_make_up_a_torus, a_writer_that_goes_by_the_shells_normal_is_found_out,
          a_bounded_surface_is_the_inside_of_its_loop_whichever_way_that_runs,
          a_loop_along_a_seam_may_be_listed_backwards, with_parameter_curves_it_may_be_in_any_order,
          a_cone_in_six_digits_still_has_its_apex, u_may_count_from_the_start_of_the_profile_arc)
