/* Named patches and the purposes of --for, through the tools. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "igeskit/patches.h"
#include "igeskit/stl.h"
#include "tests/support/meshes.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

enum { LIST_BYTES = 512 };

/* The sample is a quarter turn of radius 40 of a pipe of radius 10. */
#define END_AREA (PI * 100)
#define WALL_AREA (FULL_TURN * 10 * 20 * PI)

static void prepare(void)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
}

static ik_mesh *read_mesh(const char *path, ik_stl_facts *facts)
{
    ik_mesh *mesh = NULL;
    ck_assert_int_eq(ik_mesh_read_stl(test_context(), path, IK_UNIT_NONE, &mesh, facts), IK_OK);
    return kept_mesh(mesh);
}

/* The names of a text STL's solids, with a space after each. */
static const char *solids_of(const char *path)
{
    static char list[LIST_BYTES];
    char *end = list;
    for (const char *line = load_text(path); *line; line = strchr(line, '\n') + 1)
        if (strncmp(line, "solid ", 6) == 0)
            end += snprintf(end, (size_t)(list + sizeof list - end), "%.*s ", (int)strcspn(line + 6, "\n"),
                            line + 6);
    return list;
}

static double patch_area(const char *path, const char *name)
{
    ik_mesh *pieces = NULL;
    double area = 0;
    ck_assert_int_eq(ik_mesh_separate_patches(test_context(), read_mesh(path, NULL), &pieces), IK_OK);
    for (size_t i = 0; i < ik_mesh_body_count(pieces); i++) {
        ik_mesh_body piece = {.size = sizeof piece};
        ik_mesh_facts facts = {.size = sizeof facts};
        ik_mesh_get_body(pieces, i, &piece);
        ik_mesh_get_body_facts(pieces, i, &facts);
        area += strcmp(piece.name, name) == 0 ? facts.area : 0;
    }
    ik_mesh_destroy(pieces);
    return area;
}

START_TEST(each_basis_names_the_solids)
{
    static const char *const CASES[][2] = {
        {"name", "inlet outlet wall "},        {"label", "inlet outlet wall "},
        {"level", "level_1 level_2 level_3 "}, {"colour", "color_0000FF color_FF0000 uncolored "},
        {"face", "face_1 face_2 face_3 "},     {"body", "body_1 "}};
    prepare();
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        RUN_FOR(0, "igestess", SAMPLE("duct"), "-o", "duct.stl", "--relative=0.01", "--patches", CASES[i][0]);
        ck_assert_str_eq(solids_of("duct.stl"), CASES[i][1]);
        ck_assert_str_eq(defects_text(read_mesh("duct.stl", NULL)), "none");
    }
}
END_TEST

START_TEST(files_of_patches_join_exactly)
{
    prepare();
    RUN_FOR(0, "igestess", SAMPLE("duct"), "-o", "d.stl", "--for=cfd", "--size=4", "--split", "--units=m");
    ASSERT_FRACTION(read_stl_facts("d-inlet.stl").area, END_AREA * 1e-6, 0.01);
    ASSERT_FRACTION(read_stl_facts("d-wall.stl").area, WALL_AREA * 1e-6, 0.01);
    FILE *joined = fopen("joined.stl", "w");
    for (size_t i = 0; i < 3; i++)
        fputs(load_text((const char *[]){"d-inlet.stl", "d-outlet.stl", "d-wall.stl"}[i]), joined);
    fclose(joined);
    ck_assert_str_eq(solids_of("joined.stl"), "inlet outlet wall ");
    ASSERT_FRACTION(closed_volume(read_mesh("joined.stl", NULL)), END_AREA * 20 * PI * 1e-9, 0.01);
}
END_TEST

START_TEST(the_first_expression_that_has_a_face_names_it)
{
    prepare();
    RUN_FOR(0, "igescvt", SAMPLE("duct"), "-o", "duct.stl", "--patch", "2 way in!=level=1", "--patch",
            "ends=not name=wall");
    ck_assert_str_eq(solids_of("duct.stl"), "patch_2_way_in ends other ");
    ASSERT_FRACTION(patch_area("duct.stl", "ends"), END_AREA, 0.01);
    ASSERT_FRACTION(patch_area("duct.stl", "other"), WALL_AREA, 0.01);
    RUN_FOR(0, "igestess", SAMPLE("duct"), "-o", "duct.stl", "--patch", "Wall=level=1", "--patches=name");
    ck_assert_str_eq(solids_of("duct.stl"), "Wall outlet wall_2 ");
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", SAMPLE("duct"), "-o", "x.stl", "--patch", "a=level=9").errors,
                    "nothing matches");
    ASSERT_CONTAINS(RUN_FOR(3, "igestess", SAMPLE("duct"), "-o", "x.stl", "--patch", "a=type=100").errors,
                    "no face");
}
END_TEST

START_TEST(an_instance_is_chosen_apart_from_the_others)
{
    prepare();
    /* A square, in a subfigure that a second holds; that is placed twice, at scales 1 and 2. */
    save_text("nested.igs",
              FILE_OF("128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,1,1,1,1,1,1,0,0,0,1,0,0,0,1,0,1,1,0,0,1,0,1;",
                      "308,0,1HA,1,1;", "408,3,0,0,0,1;", "308,1,1HB,1,5;", "label=small|408,7,0,0,0,1;",
                      "label=large|408,7,5,0,0,2;"));
    RUN_FOR(0, "igestess", "nested.igs", "-o", "nested.stl", "--patch", "chosen=label=large");
    ASSERT_NEAR(patch_area("nested.stl", "chosen"), 4, 1e-6);
    ASSERT_NEAR(patch_area("nested.stl", "other"), 1, 1e-6);
    RUN_FOR(0, "igestess", "nested.igs", "-o", "nested.stl", "--patches=body");
    ck_assert_str_eq(solids_of("nested.stl"), "A A_2 ");
}
END_TEST

START_TEST(obj_gets_groups_and_binary_stl_colours)
{
    prepare();
    RUN_FOR(0, "igestess", SAMPLE("duct"), "-o", "duct.obj", "--relative=0.01", "--patches=name");
    const char *text = load_text("duct.obj");
    ck_assert(strstr(text, "\ng inlet\n") && strstr(text, "\ng outlet\n") && strstr(text, "\ng wall\n"));
    static const char *const OPTIONS[] = {"-q", "--colours", "--materialise"};
    for (size_t form = 0; form < COUNT_OF(OPTIONS); form++) {
        RUN_FOR(0, "igestess", SAMPLE("duct"), "-o", "duct.stl", "--relative=0.01", OPTIONS[form]);
        ik_stl_facts facts = {.size = sizeof facts};
        ik_mesh_body solid = {.size = sizeof solid};
        ik_mesh_get_body(read_mesh("duct.stl", &facts), 0, &solid);
        ck_assert_uint_eq(facts.colors, form);
        ck_assert(!form || solid.colors[0] == 0xFF0000FFU);
    }
}
END_TEST

START_TEST(a_small_hole_is_round_for_printing)
{
    prepare();
    /* A plate of 200 x 200 x 1, less a pin of radius 1. A hole of n sides has an area of n/2 sin(2 pi / n).
     */
    save_text("plate.igs", FILE_OF("150,200,200,1,-100,-100,0;", "154,3,1,0,0,-1;", "180,3,-1,-3,3;"));
    RUN_FOR(0, "igestess", "plate.igs", "-o", "plate.stl", "--for=print");
    ASSERT_NEAR(40000 - read_stl_facts("plate.stl").volume, PI, PI - 18 * sin(FULL_TURN / 36) + 1e-3);
    RUN_FOR(0, "igestess", "plate.igs", "-o", "plate.stl", "--for=fea", "--size=30");
    ck_assert_double_lt(read_stl_facts("plate.stl").longest_side, 45);
    RUN_FOR(3, "igestess", SAMPLE("trimmed_square"), "-o", "open.stl", "--for=print");
    ASSERT_CONTAINS(RUN_FOR(0, "igestess", "--help").output, "print  --chord 0.01 --angle 5");
}
END_TEST

START_TEST(options_that_cannot_work_are_refused)
{
    static const char *const CASES[][2] = {
        {"x.stl", "--patches=size"},      {"x.stl", "--patch=level"},  {"x.stl", "--patch=a=(level"},
        {"x.stl", "--size-on=a=level=1"}, {"x.stl", "--growth=1"},     {"x.stl", "--eye=1,2"},
        {"x.stl", "--for=fun"},           {"x.ply", "--patches=name"}, {"x.igs", "--size=1"}};
    prepare();
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        RUN_FOR(2, "igescvt", SAMPLE("duct"), "-o", CASES[i][0], CASES[i][1]);
    save_stl("box.stl", box_mesh(v3(0, 0, 0), v3(2, 2, 2)));
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", "box.stl", "-o", "x.stl", "--size=1").errors, "needs exact faces");
}
END_TEST

TEST_MAIN(each_basis_names_the_solids, files_of_patches_join_exactly,
          the_first_expression_that_has_a_face_names_it, an_instance_is_chosen_apart_from_the_others,
          obj_gets_groups_and_binary_stl_colours, a_small_hole_is_round_for_printing,
          options_that_cannot_work_are_refused)
