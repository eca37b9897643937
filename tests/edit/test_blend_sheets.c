/* Fillets and chamfers on sheets, and on bodies with inner walls. */
#include "igeskit/measure.h"
#include "tests/support/blending.h"

static ik_model *joined_sheets(const ik_model *first, const ik_model *second)
{
    ik_model *both = NULL;
    ck_assert_int_eq(ik_model_boolean(test_context(), IK_BOOLEAN_UNION, first, second, NULL, &both), IK_OK);
    return kept_model(both);
}

/* Two walls 20 high on a floor 8 wide, all 30 long. */
static ik_model *channel(void)
{
    vec3 along = v3(0, 30, 0);
    return joined_sheets(
        joined_sheets(sheet_from(ORIGIN, v3(8, 0, 0), along), sheet_from(ORIGIN, along, UP(20))),
        sheet_from(v3(8, 0, 0), UP(20), along));
}

START_TEST(sheets_and_cells_are_blended)
{
    ik_model *angle =
        joined_sheets(sheet_from(ORIGIN, v3(10, 0, 0), v3(0, 8, 0)), sheet_from(ORIGIN, UP(6), v3(10, 0, 0)));
    model_summary bent = summarise_model(filleted(angle, ALL, RADII(2)));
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

/* The wall is x = 20 + y * skew + (z - 20) * lean. Through the centroid of a spandrel it gives that one's
 * mean length. */
static void check_slanting_wall(double skew, double lean)
{
    vec3 point = v3(20, 0, 20), normal = v3(1, -skew, -lean);
    ik_model *first = sliced(stock_block(), point, normal);
    ik_model *cells = boolean_of(IK_BOOLEAN_MERGE, first, sliced(stock_block(), point, v3_scale(normal, -1)));
    ik_model *rounded = filleted(cells, AT(v3(5, 0, 20)), RADII(3));
    ASSERT_SOLID(rounded, 24000 - 40 * 9 * SPANDREL, 14, FITTED);
    ik_measurement *measured = NULL;
    ck_assert_int_eq(ik_model_measure(test_context(), rounded, &measured), IK_OK);
    ik_measures cell = {.size = sizeof cell};
    double larger = 0;
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(ik_measurement_get_body(measured, i, &cell), IK_OK);
        larger = greater(larger, cell.volume);
    }
    ik_measurement_destroy(measured);
    ASSERT_FRACTION(larger,
                    600 * (20 + 15 * skew - 10 * lean) -
                        9 * SPANDREL * (20 + (skew - lean) * 3 * SPANDREL_CENTROID),
                    FITTED);
}

START_TEST(a_blend_crosses_an_inner_wall_at_a_slant)
{
    check_slanting_wall(0.5, 0.2);
    /* Both rails cross this one at the same place. */
    check_slanting_wall(0.3, -0.3);
}
END_TEST

/* Two flanges on a base, one up and one down. Each bend is cut from 2 along the base's rail to the corner. */
START_TEST(blends_meet_at_the_edge_of_a_sheet)
{
    ik_model *tray =
        joined_sheets(sheet_from(ORIGIN, v3(10, 0, 0), v3(0, 8, 0)), sheet_from(ORIGIN, UP(6), v3(10, 0, 0)));
    tray = joined_sheets(tray, sheet_from(ORIGIN, v3(0, 8, 0), UP(-6)));
    model_summary bent = summarise_model(filleted(tray, ALL, RADII(2)));
    ASSERT_FRACTION(bent.area, 8 * 6 + 18 * 4 + PI * (9 + 7), FITTED);
    ck_assert_uint_eq(bent.sheets, 1);
    bent = summarise_model(chamfered(tray, ALL, (ik_chamfer){.distances = {2}}));
    ASSERT_FRACTION(bent.area, 8 * 6 + 18 * 4 + 2 * M_SQRT2 * (9 + 7), EXACT);
}
END_TEST

START_TEST(blends_that_overlap_on_a_sheet_meet_in_an_edge)
{
    model_summary bent = summarise_model(filleted(channel(), ALL, RADII(5)));
    ASSERT_FRACTION(bent.area, 60 * (15 + 5 * acos(0.2)), EXACT);
    ck_assert(bent.sheets == 1 && bent.faces == 4);
    bent = summarise_model(chamfered(channel(), ALL, (ik_chamfer){.distances = {5}}));
    ASSERT_FRACTION(bent.area, 60 * (15 + 4 * M_SQRT2), EXACT);
}
END_TEST

/* The sheet is 20 - x / 2 long, and the centroid of the arc lies at x = 3 - 6 / pi. */
START_TEST(a_sheet_that_ends_in_a_plane_still_does)
{
    ik_model *angle = sliced(channel(), v3(0, 20, 0), v3(1, 2, 0));
    double before = summarise_model(angle).area, flats = 3 * 20 + 3 * (20 - 0.75);
    ASSERT_FRACTION(summarise_model(filleted(angle, AT(v3(0, 5, 0)), RADII(3))).area,
                    before - flats + 1.5 * PI * (20 - (3 - 6 / PI) / 2), FITTED);
}
END_TEST

TEST_MAIN(sheets_and_cells_are_blended, a_blend_crosses_an_inner_wall_at_a_slant,
          blends_meet_at_the_edge_of_a_sheet, blends_that_overlap_on_a_sheet_meet_in_an_edge,
          a_sheet_that_ends_in_a_plane_still_does)
