/* Booleans with sheets and wires, and what follows the faces. */
#include "kernel/topology/model.h"
#include "tests/support/draft.h"
#include "tests/support/figures.h"

#define ORIGIN v3(0, 0, 0)
#define EXACT 1e-8

static model_summary outcome(ik_boolean_operation operation, const ik_model *first, const ik_model *second)
{
    return summarise_model(boolean_of(operation, first, second));
}

static const ik_model *square_at(vec3 corner, double side)
{
    return sheet_from(corner, v3(side, 0, 0), v3(0, side, 0));
}

START_TEST(sheets_and_solids)
{
    const ik_model *sheet = square_at(v3(-5, -5, 3), 10), *ball = sphere_at(ORIGIN, 5.0 * 0.99),
                   *small = sphere_at(v3(0, 0, 2.4), 1);
    ASSERT_NEAR(outcome(IK_BOOLEAN_INTERSECT, sheet, small).area, 0.64 * PI, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_SUBTRACT, sheet, small).area, 100 - 0.64 * PI, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_SUBTRACT, small, sheet).area, 4 * PI, EXACT);
    model_summary both = outcome(IK_BOOLEAN_UNION, sheet, small),
                  halves = outcome(IK_BOOLEAN_SLICE, ball, sheet);
    ck_assert_uint_eq(both.solids, 1);
    ck_assert_uint_eq(both.sheets, 1);
    ASSERT_NEAR(both.area, 100 + 3.36 * PI, EXACT);
    ck_assert_uint_eq(halves.solids, 2);
    ASSERT_NEAR(halves.area, 4 * PI * square(4.95) + 2 * PI * (square(4.95) - 9), 1e-6);
    /* A knife that stops inside cuts nothing off. */
    model_summary nicked = outcome(IK_BOOLEAN_SLICE, block_between(ORIGIN, v3(9, 9, 9)), sheet);
    ck_assert_uint_eq(nicked.solids + nicked.sheets, 1);
    ASSERT_NEAR(nicked.volume, 729, EXACT);
}
END_TEST

START_TEST(sheets_and_sheets)
{
    const ik_model *a = square_at(ORIGIN, 4), *b = square_at(v3(1, 2, 0), 4),
                   *upright = sheet_from(v3(3, -1, -1), v3(0, 9, 0), v3(0, 0, 2));
    ASSERT_NEAR(outcome(IK_BOOLEAN_UNION, a, b).area, 26, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_INTERSECT, a, b).area, 6, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_SUBTRACT, a, b).area, 10, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_XOR, a, b).area, 20, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_INTERSECT, a, upright).wire_length, 4, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_MERGE, a, upright).area, 34, EXACT);
    ck_assert_uint_eq(outcome(IK_BOOLEAN_SLICE, a, upright).sheets, 2);
    ck_assert_uint_eq(outcome(IK_BOOLEAN_IMPRINT, a, wire_between(v3(-1, 1, 0), v3(5, 3, 0))).faces, 2);
}
END_TEST

START_TEST(wires_and_points)
{
    const ik_model *wire = wire_between(v3(-9, 3, 0), v3(9, 3, 0)), *ball = sphere_at(ORIGIN, 5);
    ASSERT_NEAR(outcome(IK_BOOLEAN_INTERSECT, wire, ball).wire_length, 8, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_SUBTRACT, wire, ball).wire_length, 10, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_UNION, ball, wire).wire_length, 10, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_MERGE, ball, wire).wire_length, 18, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_INTERSECT, square_at(ORIGIN, 4), wire).wire_length, 4, EXACT);
    const ik_model *further = wire_between(v3(12, 3, 0), v3(7, 3, 0));
    ASSERT_NEAR(outcome(IK_BOOLEAN_UNION, wire, further).wire_length, 21, EXACT);
    ASSERT_NEAR(outcome(IK_BOOLEAN_XOR, wire, further).wire_length, 19, EXACT);
    const body *crossing =
        &boolean_of(IK_BOOLEAN_INTERSECT, wire, wire_between(v3(2, 0, 0), v3(2, 5, 0)))->parts.items[0].body;
    ck_assert_uint_eq(crossing->vertices.count, 1);
    ASSERT_POINT(crossing->vertices.items[0].point, v3(2, 3, 0), EXACT);
}
END_TEST

START_TEST(a_plane_slices_each_piece_off)
{
    ik_model *pieces = NULL;
    ik_model_slice(test_context(), torus_at(ORIGIN, v3(0, 0, 1), 5, 1), ORIGIN.at, v3(1, 2, 0).at, true, NULL,
                   &pieces);
    ck_assert_uint_eq(kept_model(pieces)->parts.count, 2);
    ASSERT_FRACTION(summarise_model(pieces).area, 20 * PI * PI + 4 * PI, EXACT);
    ik_model_slice(test_context(), sphere_at(ORIGIN, 2), v3(7, 0, 1).at, v3(0, 0, -3).at, false, NULL,
                   &pieces);
    ASSERT_FRACTION(summarise_model(kept_model(pieces)).volume, 5 * PI / 3, EXACT);
    ck_assert_int_eq(ik_model_slice(test_context(), pieces, ORIGIN.at, ORIGIN.at, true, NULL, &pieces),
                     IK_ERROR_ARGUMENT);
}
END_TEST

START_TEST(colours_and_names_follow_their_faces)
{
    enum { RED = 2 };
    with_name("cutter", with_color(RED, add("150,2,2,2,3,3,3,1,0,0,0,0,1")));
    const body *result =
        &boolean_of(IK_BOOLEAN_SUBTRACT, block_between(ORIGIN, v3(4, 4, 4)), read_model(NULL))
             ->parts.items[0]
             .body;
    unsigned marked = 0;
    for (const face *this_face = result->faces.items; this_face < result->faces.items + result->faces.count;
         this_face++)
        marked += this_face->attributes->colour.red == 1 &&
                  strcmp(attributes_title(this_face->attributes), "cutter") == 0;
    ck_assert_uint_eq(result->faces.count, 9);
    ck_assert_uint_eq(marked, 3);
}
END_TEST

START_TEST(overlapping_bodies_of_one_operand_are_united_first)
{
    add_box(ORIGIN, v3(4, 4, 4));
    add_box(v3(2, 2, 2), v3(4, 4, 4));
    ASSERT_NEAR(
        outcome(IK_BOOLEAN_SUBTRACT, block_between(v3(-1, -1, -1), v3(9, 9, 9)), read_model(NULL)).volume,
        1000 - 120, EXACT);
}
END_TEST

START_TEST(an_operand_with_a_gap_is_cut_and_warned_of)
{
    /* The lid floats 0.004 above its box. */
    add_patch(ORIGIN, v3(0, 4, 0), v3(4, 0, 0));
    add_patch(v3(0, 0, 4.004), v3(4, 0, 0), v3(0, 4, 0));
    for (int side = 0; side < 2; side++) {
        add_patch(v3(4 * side, 0, 0), v3(0, 4, 0), v3(0, 0, 4));
        add_patch(v3(0, 4 * side, 0), v3(4, 0, 0), v3(0, 0, 4));
    }
    model_summary rest = outcome(IK_BOOLEAN_SUBTRACT, read_model(NULL), sphere_at(v3(4, 4, 4), 2));
    ck_assert_uint_eq(rest.solids, 1);
    ASSERT_NEAR(rest.volume, 64 - 4 * PI / 3, 0.1);
    ASSERT_DIAGNOSTIC("wide-gap");
}
END_TEST

TEST_MAIN(an_operand_with_a_gap_is_cut_and_warned_of, sheets_and_solids, sheets_and_sheets, wires_and_points,
          a_plane_slices_each_piece_off, colours_and_names_follow_their_faces,
          overlapping_bodies_of_one_operand_are_united_first)
