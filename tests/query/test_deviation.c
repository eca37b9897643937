/* Signed distances against closed forms and the general solver, and tables as people save them. */
#include <stdlib.h>

#include "igeskit/assembly.h"
#include "igeskit/deviation.h"
#include "tests/support/draft.h"
#include "tests/support/figures.h"
#include "tests/support/tool.h"

enum { POINTS = 2000 };

static ik_point_list *list;
static ik_deviations *deviations;

static void measure(const ik_figure *target, const vec3 *points, size_t count)
{
    ik_point_list_destroy(list);
    ik_deviations_destroy(deviations);
    ck_assert_int_eq(ik_point_list_create(test_context(), (const double *)points, count, &list), IK_OK);
    ck_assert_int_eq(ik_measure_deviations(test_context(), target, list, &deviations), IK_OK);
}

static ik_deviation deviation_of(size_t index)
{
    ik_deviation found = {.size = sizeof found};
    ik_deviations_get(deviations, index, &found);
    return found;
}

static void check_field(const ik_model *model, double (*field)(vec3))
{
    static vec3 points[POINTS];
    /* Whole numbers land on axes, seams and planes of symmetry. */
    for (int i = 0; i < 3 * POINTS; i++)
        points[i / 3].at[i % 3] = i < POINTS ? 2 * round(random_between(-7, 7)) : random_between(-14, 14);
    measure(figure_of(model), points, POINTS);
    for (size_t i = 0; i < POINTS; i++)
        if (!(fabs(deviation_of(i).distance - field(points[i])) <= 1e-6))
            ck_abort_msg("(%g, %g, %g) is at %.9g, not %.9g", points[i].x, points[i].y, points[i].z,
                         deviation_of(i).distance, field(points[i]));
}

static double from_sphere(vec3 p)
{
    return v3_length(p) - 10;
}

static double from_torus(vec3 p)
{
    return hypot(hypot(p.x, p.y) - 8, p.z) - 3;
}

static double from_box(vec3 p)
{
    vec3 out = v3(fabs(p.x) - 6, fabs(p.y) - 4, fabs(p.z) - 9);
    return v3_length(v3(greater(out.x, 0), greater(out.y, 0), greater(out.z, 0))) +
           lesser(greater(out.x, greater(out.y, out.z)), 0);
}

/* A needle, at whose tip and rim the faces turn by more than a right angle. */
static double from_cone(vec3 p)
{
    vec3 at = v3(hypot(p.x, p.y), p.z, 0), rim = v3(3, -8, 0);
    double distance =
        sqrt(lesser(segment_distance2(v3(0, -8, 0), rim, at), segment_distance2(rim, v3(0, 7, 0), at)));
    return p.z > -8 && at.x < (7 - p.z) / 5 ? -distance : distance;
}

/* The box less an octant, which leaves hollow edges and a hollow corner. */
static double from_notched_box(vec3 p)
{
    const box3 parts[] = {
        {v3(-6, -4, -9), v3(1, 4, 9)}, {v3(-6, -4, -9), v3(6, 1, 9)}, {v3(-6, -4, -9), v3(6, 4, 1)}};
    double outside = INFINITY;
    for (int i = 0; i < 3; i++) {
        vec3 held = p;
        for (int k = 0; k < 3; k++)
            held.at[k] = clamp(p.at[k], parts[i].low.at[k], parts[i].high.at[k]);
        outside = lesser(v3_distance(p, held), outside);
    }
    return outside > 0
               ? outside
               : greater(from_box(p),
                         -v3_length(v3(greater(1 - p.x, 0), greater(1 - p.y, 0), greater(1 - p.z, 0))));
}

START_TEST(signed_distances_follow_closed_forms)
{
    const ik_model *box = block_between(v3(-6, -4, -9), v3(6, 4, 9));
    check_field(sphere_at(v3(0, 0, 0), 10), from_sphere);
    check_field(torus_at(v3(0, 0, 0), v3(0, 0, 1), 8, 3), from_torus);
    check_field(box, from_box);
    check_field(cone_along(v3(0, 0, -8), v3(0, 0, 15), 3, 0), from_cone);
    check_field(boolean_of(IK_BOOLEAN_SUBTRACT, box, block_between(v3(1, 1, 1), v3(20, 20, 20))),
                from_notched_box);
}
END_TEST

START_TEST(points_beyond_the_tip_of_a_needle_are_outside)
{
    static vec3 points[POINTS];
    for (int i = 0; i < POINTS; i++)
        points[i] = v3(random_between(-0.1, 0.1), random_between(-0.1, 0.1), random_between(100.002, 100.03));
    measure(figure_of(cone_along(v3(0, 0, 0), v3(0, 0, 100), 1, 0)), points, POINTS);
    for (size_t i = 0; i < POINTS; i++)
        ASSERT_NEAR(deviation_of(i).distance, v3_distance(points[i], v3(0, 0, 100)), 1e-6);
}
END_TEST

START_TEST(a_point_beside_the_wall_between_two_bodies_is_inside_its_own)
{
    enum { PROBES = 100 };
    ik_model *pair = block_between(v3(-10, -10, -10), v3(0, 10, 10));
    ck_assert_int_eq(
        ik_model_add(test_context(), pair, block_between(v3(0, -5, -5), v3(10, 5, 5)), NULL, 0, NULL), IK_OK);
    vec3 points[PROBES];
    for (int i = 0; i < PROBES; i++)
        points[i] = v3(random_between(-2, 2), random_between(-2, 2), random_between(-2, 2));
    measure(figure_of(pair), points, PROBES);
    for (size_t i = 0; i < PROBES; i++) {
        ASSERT_NEAR(deviation_of(i).distance, -fabs(points[i].x), 1e-9);
        ck_assert_uint_eq(deviation_of(i).body, points[i].x > 0);
    }
}
END_TEST

START_TEST(a_wavy_spline_agrees_with_the_general_solver)
{
    enum { SIDE = 7, PROBES = 150 };
    vec3 net[SIDE * SIDE], points[PROBES];
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++)
            net[row * SIDE + column] = v3(2 * column, 2 * row, random_between(-3, 3));
    const ik_figure *sheet = entity_figure(add_bicubic(net, NULL, SIDE));
    for (int i = 0; i < PROBES; i++)
        points[i] =
            v3(random_between(-2, 14), random_between(-2, 14), random_between(-1, 1) * (i % 2 ? 3 : 30));
    measure(sheet, points, PROBES);
    for (size_t i = 0; i < PROBES; i++)
        ASSERT_NEAR(
            fabs(deviation_of(i).distance),
            FIND(ik_find_extrema, IK_EXTREMUM_NEAREST, sheet, point_figure(points[i]), NULL)->items[0].value,
            1e-6);
}
END_TEST

static ik_status read_table(const char *text, size_t length, ik_point_list_options options)
{
    options.size = sizeof options;
    ik_point_list_destroy(list);
    list = NULL;
    diagnostics_clear();
    return ik_point_list_read_memory(test_context(), text, length, &options, &list);
}

static void check_two_points(const char *text, size_t length, ik_point_list_options options)
{
    ck_assert_msg(read_table(text, length, options) == IK_OK, "%s: %s", text, diagnostics_text());
    ck_assert_msg(ik_point_list_count(list) == 2, "%zu points in %s", ik_point_list_count(list), text);
    const double *points = ik_point_list_points(list);
    ck_assert_msg(v3_distance(point_of(points), v3(1.5, -2, 0.25)) +
                          v3_distance(point_of(points + 3), v3(4, 1250.5, 6)) <
                      1e-9,
                  "misread: %s", text);
}

START_TEST(tables_are_read_as_they_are_saved)
{
    static const char *const TABLES[] = {
        "1.5 -2 0.25\n4 1250.5 6",
        "1.5,-2,.25\r\n+4,1.2505E3,6.\r\n\r\n\x1A",
        "1.5, -2, 0.25\r4, 1250.5, 6\r",
        "  1,5\t-2\t0,25\n4\t1250,5\t6\n",
        "1,5 -2,0 0,25\n4,0 1250,5 6,0\n",
        "\xEF\xBB\xBFX;Y;Z\n1,5;-2;0,25\n;;\n4;1.250,5;6;\n",
        "sep=;\nReport 12 05 2024\n\nNr;Z [mm];X [mm];Y [mm]\n1;0,25;1,5;\u22122\n2;6;4;1\u00A0250,5\n",
        "\"name\",\"x\",\"y\",\"z\"\n\"a, \"\"b\"\"\nc\",\"1,5\",\"-2\",\"0,25\"\n#2,4,\"1250,5\",6\n",
        "# x y z\n1.5 -2 0.25\n# 7 8 9\n4 1250.5 6\n",
        "//X,Y,Z,Nx,Ny,Nz\n1.5,-2,0.25,0,0,1\n4,1250.5,6,0,0,1\n",
        "Id X (cm) Y (cm) Z (cm)\nP1 0.15 -0.2 0.025\nP2 0.4 125.05 0.6\n",
        "x,y,z\nm,m,m\n0.0015,-0.002,0.00025\nx,y,z\n0.004,1.2505,0.006\n",
        "X nominal,Y nominal,Z nominal,X actual,Y actual,Z actual\n0,0,0,1.5,-2,0.25\n0,0,0,4,1250.5,6\n",
        "2\n1.5 -2 0.25 0 0 1\n4 1250.5 6 0 0 1\n",
        "Part: lid\nUnits: cm\nX,Y,Z\n0.15,-0.2,0.025\n0.4,125.05,0.6\n",
        "# units in m, from the probe\n0.0015 -0.002 0.00025\n0.004 1.2505 0.006\n",
        "Gear unit in housing\nAngle unit: deg\n1.5 -2 0.25\n4 1250.5 6\n",
        "Units: inch\nX [mm],Y [mm],Z [mm]\n1.5,-2,0.25\n4,1250.5,6\n",
        "7,1.5,-2,0.25\n8,4,1250.5,6\n",
        "Name, X, Y, Z\nM\xFCnd, 1.5, -2, 0.25\nB, 4, 1250.5, 6\nTotal, 5.5, 1248.5, 6.25\n",
        "X 1.5 Y -2 Z 0.25\nX 4 Y 1250.5 Z 6\n"};
    for (size_t i = 0; i < COUNT_OF(TABLES); i++)
        check_two_points(TABLES[i], strlen(TABLES[i]), (ik_point_list_options){0});
    char wide[128] = "\xFF\xFE";
    for (size_t i = 0; TABLES[0][i]; i++)
        wide[2 + 2 * i] = TABLES[0][i];
    check_two_points(wide, 2 + 2 * strlen(TABLES[0]), (ik_point_list_options){0});
    const char *grouped = "9;250;1.500;-2.000\n3;6.000;4.000;1.250.500\n";
    check_two_points(
        grouped, strlen(grouped),
        (ik_point_list_options){.unit = IK_UNIT_MICROMETRE, .columns = {3, 4, 2}, .decimal_mark = ','});
}
END_TEST

START_TEST(unclear_tables_are_refused)
{
    static const char *const CASES[][2] = {{"x,y,z\n1,2,3\n4,five,6\n", "y in column 2 is \"five\""},
                                           {"1,2,3\n4,5\n", "z is missing"},
                                           {"1,two,3\n4,5,6\n", "\"two\""},
                                           {"1 2 3\n4 5 1e999\n", "\"1e999\""},
                                           {"x;y;z\n1,5;2;3\n1.250;2;3\n", "--decimal"},
                                           {"x,y,z\n1,5,2,5,3,5\n", "6 fields"},
                                           {"5,1.5,2.5,3.5\n3,1.5,2.5,3.5\n", "--columns"},
                                           {"x,y,z,x,y,z\n1,2,3,4,5,6\n", "--columns"},
                                           {"ply\nformat ascii 1.0\n1 2 3\n", "PLY"},
                                           {"x,y,z\n", "three numbers"},
                                           {"#N/A,2,3\n4,5,6\n", "N/A"},
                                           {"4,5,6\n#N/A,2,3\n", "N/A"},
                                           {"", "empty"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        ck_assert_msg(read_table(CASES[i][0], strlen(CASES[i][0]), (ik_point_list_options){0}) ==
                          IK_ERROR_FORMAT,
                      "read: %s", CASES[i][0]);
        ASSERT_DIAGNOSTIC(CASES[i][1]);
    }
}
END_TEST

static double number_at(tool_run run, const char *path)
{
    return strtod(report_value(run.output, path), NULL);
}

START_TEST(the_tool_measures_points_tables_and_meshes)
{
    int face = add("158,10,0,0,0");
    const char *ball = draft_file("ball.igs"), *mesh = temporary_path("larger.stl"),
               *picture = temporary_path("map.png");
    draft_begin(1, 1);
    add("116,0.5,0,0,0");
    add("116,0,0,-0.25,0");
    tool_run run = RUN_FOR(0, "igesquery", "deviation", ball, draft_file("inches.igs"), "--xml");
    ASSERT_NEAR(number_at(run, "//points/point[1]/distance"), 2.7, 1e-9);
    ASSERT_NEAR(number_at(run, "//points/point[1]/de"), face, 0);
    ASSERT_NEAR(number_at(run, "//largest"), -3.65, 1e-9);
    ASSERT_NEAR(number_at(run, "//mean"), -0.475, 1e-9);
    ASSERT_NEAR(number_at(run, "//rms"), sqrt((square(2.7) + square(3.65)) / 2), 1e-9);
    const char *table = save_text("probe.csv", "Name;X;Y;Z\n=A1;10,2;0;0\nB;0;9,7;0\n");
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "deviation", ball, table).output,
                    "point 2: -0.3, at (0, 9.7, 0) DE 1 'B'\n");
    ASSERT_CONTAINS(RUN_FOR(0, "igesquery", "deviation", ball, table, "-o", "-", "--to", "csv").output,
                    "\n1,10.2,0,0,0.2,1,1,10,0,0,\"'=A1\"\n");
    ASSERT_CONTAINS(RUN_FOR(3, "igesquery", "deviation", ball, table, "--within", "0.25").errors,
                    "1 of 2 points");
    RUN_FOR(0, "igescvt", ball, mesh, "--scale", "1.01", "--relative", "0.01");
    run = RUN_FOR(0, "igesquery", "deviation", ball, mesh, "--picture", picture, "--pixels", "200x150",
                  "--xml");
    ASSERT_NEAR(number_at(run, "//lowest"), 0.1, 1e-5);
    ASSERT_NEAR(number_at(run, "//highest"), 0.1, 1e-5);
    ASSERT_CONTAINS(load_text(picture), "PNG");
    ASSERT_CONTAINS(RUN_FOR(1, "igesquery", "deviation", ball, ball).errors, "no points");
    ASSERT_CONTAINS(
        RUN_FOR(1, "igesquery", "deviation", ball, save_text("bad.csv", "x,y,z\n1,2,3\n4,five,6\n")).errors,
        "line 3");
    RUN_FOR(2, "igesquery", "deviation", ball, table, "-o", table);
}
END_TEST

TEST_MAIN(signed_distances_follow_closed_forms, points_beyond_the_tip_of_a_needle_are_outside,
          a_point_beside_the_wall_between_two_bodies_is_inside_its_own,
          a_wavy_spline_agrees_with_the_general_solver, tables_are_read_as_they_are_saved,
          unclear_tables_are_refused, the_tool_measures_points_tables_and_meshes)
