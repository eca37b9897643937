#include <stdio.h>

#include "tests/support/draft.h"

enum { DEPENDENT = 10000, NOWHERE_IN_FILE = 9999 };

static int add_square(void)
{
    return add_patch(v3(0, 0, 0), v3(10, 0, 0), v3(0, 10, 0));
}

/* The draft gets one sound face, which must be all that is built, with an error against `entity`. */
static void assert_only_this_is_lost(int entity, const char *code, const char *text)
{
    add_patch(v3(0, 0, 50), v3(2, 0, 0), v3(0, 1, 0));
    ASSERT_NEAR(measure_file(NULL).area, 2, 1e-9);
    char start[64];
    (void)snprintf(start, sizeof start, "error %s DE %d:", code, entity);
    ASSERT_DIAGNOSTIC(start);
    ASSERT_DIAGNOSTIC(text);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
}

static int add_trimmed_by(int outline)
{
    int support = add_square();
    return add("144,%d,1,0,%d", support, add("142,0,%d,0,%d,2", support, outline));
}

static ik_status import_status(void)
{
    ik_model *model = NULL;
    ik_status status = ik_model_import(test_context(), read_document(NULL), NULL, &model);
    ik_model_destroy(model);
    return status;
}

START_TEST(a_face_whose_loop_is_missing_is_lost_and_not_left_untrimmed)
{
    assert_only_this_is_lost(add("144,%d,1,0,%d", add_square(), NOWHERE_IN_FILE), "missing-part",
                             "DE 9999, is not in the file");
    assert_only_this_is_lost(add("144,%d,1,0,0", add_square()), "missing-part", "it has no boundary");
    assert_only_this_is_lost(add("144,%d,0,1,0,%d", add_square(), NOWHERE_IN_FILE), "missing-part",
                             "the face is lost");
    assert_only_this_is_lost(add_trimmed_by(add("314,1,2,3")), "wrong-type", "in DE 1 (type 314)");
    assert_only_this_is_lost(add("144,%d,1,70000,0", add_square()), "unreadable-part", "the face is lost");
}
END_TEST

START_TEST(the_surface_of_an_unreadable_face_does_not_stand_in_for_it)
{
    with_status(DEPENDENT, add_square());
    assert_only_this_is_lost(add("144,%d,1,0,0", NOWHERE_IN_FILE), "missing-part", "its surface");
}
END_TEST

START_TEST(one_sound_account_of_a_loop_is_enough)
{
    int support = add_square(), outline = add_circle(v3(0.5, 0.5, 0), 0.1);
    add("144,%d,1,0,%d", support,
        add("142,0,%d,%d,%d,2", support, outline, add("126,1,1,0,0,1,0,1,1,0,0,1,1,0,0,0,1,0,0,0,1")));
    ASSERT_FRACTION(measure_file(NULL).area, PI, 1e-7);
    ASSERT_DIAGNOSTIC("the parameter curve is used alone");
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 0);
}
END_TEST

START_TEST(bad_splines_name_their_fault)
{
    const char *const format = "128,1,1,%d,1,0,0,0,0,0,%s,0,0,1,1,1,%d,1,1,0,0,0,1,0,0,0,1,0,1,1,%s,0,1,0,1";
    assert_only_this_is_lost(add(format, 1, "0,1,0,1", 1, "0"), "bad-knots", "knots");
    assert_only_this_is_lost(add(format, 1, "1,1,1,1", 1, "0"), "bad-knots", "knots");
    assert_only_this_is_lost(add(format, 1, "0,0,1,1", -1, "0"), "bad-weights", "weight 2 is -1");
    assert_only_this_is_lost(add(format, 1, "0,0,1,1", 0, "0"), "bad-weights", "weight 2 is 0");
    assert_only_this_is_lost(add(format, 0, "0,1,2", 1, "0"), "bad-degree", "degree is 0");
    assert_only_this_is_lost(add(format, 1, "0,0,1,1", 1, "1E300"), "bad-coordinates", "control point 4");
}
END_TEST

START_TEST(impossible_geometry_names_its_fault)
{
    assert_only_this_is_lost(add_analytic(196, v3(0, 0, 0), "-1,"), "bad-surface", "radius");
    assert_only_this_is_lost(add_analytic(192, v3(0, 0, 0), "1,"), "unbounded-surface", "nothing bounds it");
    int point = add("110,1,1,1,1,1,1");
    assert_only_this_is_lost(add("120,%d,%d,0,6", point, add("110,1,0,0,1,0,1")), "bad-surface", "axis");
    assert_only_this_is_lost(add_trimmed_by(add("104,1,0,1,0,0,1,0,1,0,1,0")), "bad-conic", "no arc");
    assert_only_this_is_lost(with_matrix(add("124,1,0,0,0,1,0,0,0,0,0,0,0"), add_square()), "bad-matrix",
                             "singular");
    int edges = add("504,1,%d,1,1,1,1", add("502,1,0,0,0") + 2);
    int ring = add("508,1,0,%d,7,1,0", edges);
    assert_only_this_is_lost(add("510,%d,1,1,%d", add_square(), ring), "bad-index", "edge 7 of 1");
}
END_TEST

START_TEST(cycles_cost_only_what_is_in_them)
{
    assert_only_this_is_lost(add_trimmed_by(add("102,1,%d", next_entity())), "cyclic-pointer",
                             "built from itself");
    assert_only_this_is_lost(add("144,%d,0,0,0", add("140,0,0,1,1,%d", next_entity())), "cyclic-pointer",
                             "itself");
    int matrix = add_translation(v3(1, 0, 0));
    assert_only_this_is_lost(with_matrix(with_matrix(matrix, matrix), add_square()), "bad-matrix", "cyclic");

    int square = add_square(), definition = add("308,0,1HA,2,%d,%d", square, next_entity() + 2);
    int inner = add("408,%d,0,0,1,1", definition);
    add("408,%d,0,0,0,1", definition);
    int group = with_form(7, add("402,2,%d,%d", next_entity() + 2, next_entity() + 4));
    with_form(7, add("402,1,%d", group));
    add_patch(v3(0, 0, 50), v3(2, 0, 0), v3(0, 1, 0));
    ASSERT_NEAR(measure_file(NULL).area, 102, 1e-9);
    char text[64];
    (void)snprintf(text, sizeof text, "error cyclic-pointer DE %d:", inner);
    ASSERT_DIAGNOSTIC(text);
    ASSERT_DIAGNOSTIC("cycle of groups");
}
END_TEST

START_TEST(runaway_nesting_ends_at_once)
{
    int outline = add_circle(v3(5, 5, 0), 1);
    for (int i = 0; i < 30; i++)
        outline = add("102,2,%d,%d", outline, outline);
    assert_only_this_is_lost(add_trimmed_by(outline), "nesting-too-deep", "nest too deeply");

    int placed = add_square();
    for (int i = 0; i < 40; i++)
        placed = add("412,%d,1,0,0,0,2,1,20,0,0,0,0", placed);
    ck_assert_int_eq(import_status(), IK_ERROR_LIMIT);
    ASSERT_DIAGNOSTIC("too-many-instances");

    draft_begin(IK_UNIT_MILLIMETRE, 1);
    assert_only_this_is_lost(add("412,%d,1,0,0,0,2000000000,2000000000,1,1,0,0,0", add_square()),
                             "too-many-instances", "positions");
    for (int is_group = 0; is_group < 2; is_group++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        placed = add_square();
        for (int i = 0; i < 300; i++)
            placed = is_group ? with_form(7, add("402,1,%d", placed))
                              : add("408,%d,0,0,0,1", add("308,0,1HA,1,%d", placed));
        ck_assert_int_eq(import_status(), IK_ERROR_EMPTY);
        ASSERT_DIAGNOSTIC("limit of 100 (max-nesting)");
    }
}
END_TEST

START_TEST(a_file_without_surfaces_says_what_it_holds)
{
    add("110,0,0,0,1,0,0");
    add("110,0,0,0,0,1,0");
    add_circle(v3(0, 0, 0), 1);
    ck_assert_int_eq(import_status(), IK_ERROR_EMPTY);
    ASSERT_DIAGNOSTIC("no surfaces to convert; it holds 2 x line (110), 1 x circular arc (100)");
    with_status(1000000, add_square());
    ck_assert_int_eq(import_status(), IK_ERROR_EMPTY);
    ASSERT_DIAGNOSTIC("no visible surfaces");
}
END_TEST

TEST_MAIN(a_face_whose_loop_is_missing_is_lost_and_not_left_untrimmed,
          the_surface_of_an_unreadable_face_does_not_stand_in_for_it, one_sound_account_of_a_loop_is_enough,
          bad_splines_name_their_fault, impossible_geometry_names_its_fault, cycles_cost_only_what_is_in_them,
          runaway_nesting_ends_at_once, a_file_without_surfaces_says_what_it_holds)
