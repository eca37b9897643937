/* Blends that are too large for their faces: they cross features, swallow them, and meet each other. */
#include "tests/support/blending.h"
#include "tests/support/in_splines.h"

/* What a fillet along y = 0 takes from over a disc at a distance y from the edge, down to a depth. */
static double over_disc(double fillet, double y, double radius, double depth)
{
    double sum = 0;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double angle = PI * (i + 0.5) / MIDPOINT_STEPS, inset = greater(fillet - y - radius * cos(angle), 0);
        sum += 2 * square(radius * sin(angle)) * lesser(fillet - sqrt(square(fillet) - square(inset)), depth);
    }
    return sum * PI / MIDPOINT_STEPS;
}

START_TEST(a_blend_crosses_holes_and_bosses)
{
    double plain = 24000 - 40 * 16 * SPANDREL;
    for (int i = 0; i < 2; i++) {
        double y = i ? 2 : 3.5, radius = i ? 0.5 : 1.5, disc = PI * square(radius),
               taken = over_disc(4, y, radius, INFINITY);
        ASSERT_SOLID(filleted(CUT(stock_block(), cylinder_along(v3(20, y, -1), UP(22), radius)),
                              AT(v3(5, 0, 20)), RADII(4)),
                     plain - 20 * disc + taken, 8, FITTED);
        ASSERT_SOLID(filleted(JOIN(stock_block(), cylinder_along(v3(20, y, 20), UP(5), radius)),
                              AT(v3(5, 0, 20)), RADII(4)),
                     plain + 5 * disc + taken, 9, FITTED);
    }
}
END_TEST

START_TEST(a_blend_passes_the_floor_of_a_hole_and_the_top_of_a_boss)
{
    ik_model *pitted = CUT(stock_block(), cylinder_along(v3(20, 3, 19), UP(2), 2));
    ASSERT_SOLID(filleted(pitted, AT(v3(3, 0, 20)), RADII(6)),
                 24000 - 40 * 36 * SPANDREL - 4 * PI + over_disc(6, 3, 2, 1), 9, FITTED);
    ik_model *bossed = JOIN(ledge_block(), cylinder_along(v3(13, 15, 10), UP(1.5), 1.5));
    ASSERT_SOLID(filleted(bossed, AT(v3(10, 3, 10)), RADII(6)),
                 15000 + 30 * 36 * SPANDREL + PI * 2.25 * 1.5 - over_disc(6, 3, 1.5, 1.5), 11, FITTED);
}
END_TEST

START_TEST(a_feature_wholly_within_a_blend_goes_with_a_warning)
{
    ik_model *pitted = CUT(stock_block(), cylinder_along(v3(20, 1, 19.5), UP(2), 0.5));
    ASSERT_SOLID(filleted(pitted, AT(v3(3, 0, 20)), RADII(6)), 24000 - 40 * 36 * SPANDREL, 7, EXACT);
    ASSERT_DIAGNOSTIC("faces-consumed");
    ik_model *bossed = JOIN(ledge_block(), block_between(v3(11, 14, 10), v3(12, 16, 11)));
    ASSERT_SOLID(chamfered(bossed, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}}), 15000 + 30 * 18, 9,
                 EXACT);
    ASSERT_DIAGNOSTIC("faces-consumed");
}
END_TEST

START_TEST(a_blend_swallows_one_feature_and_crosses_another)
{
    ik_model *bossed = JOIN(ledge_block(), block_between(v3(11, 6, 10), v3(12, 8, 11)));
    ik_model *drilled = CUT(bossed, cylinder_along(v3(15, 20, -1), UP(12), 2));
    double hole = 4 * PI;
    ASSERT_SOLID(filleted(drilled, AT(v3(10, 3, 10)), RADII(6)),
                 15000 + 30 * 36 * SPANDREL - 10 * hole - over_disc(6, 5, 2, INFINITY), 10, FITTED);
    /* A pit whose wall can be extended stays open, however shallow it is. */
    ik_model *pitted = CUT(bossed, cylinder_along(v3(12, 20, 9.9), UP(1), 1));
    ASSERT_SOLID(chamfered(pitted, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}}),
                 15000 + 30 * 18 - PI * 4.1, 11, EXACT);
    ck_assert_ptr_null(strstr(diagnostics_text(), "feature-lost"));
}
END_TEST

/* The chamfer is sqrt(2) from the centre of the ball, whose rim lies wholly under it. */
START_TEST(a_dome_that_breaks_through_a_blend_stays)
{
    ik_model *domed = JOIN(ledge_block(), sphere_at(v3(14, 15, 10), 1.5));
    double height = 1.5 - M_SQRT2, cap = PI * square(height) * (1.5 - height / 3);
    ASSERT_FRACTION(
        summarise_model(chamfered(domed, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}})).volume -
            (15000 + 30 * 18),
        cap, 1e-3);
}
END_TEST

/* The wall of a dimple closes on itself before it comes to the fillet. */
START_TEST(a_pit_that_cannot_stay_open_is_told)
{
    ik_model *dimpled = CUT(ledge_block(), sphere_at(v3(12, 15, 10), 0.5));
    ASSERT_SOLID(filleted(dimpled, AT(v3(10, 3, 10)), RADII(6)), 15000 + 30 * 36 * SPANDREL, 9, EXACT);
    ASSERT_DIAGNOSTIC("a pit under a blend is filled");
    ik_model *pimpled = JOIN(stock_block(), sphere_at(v3(20, 2, 20), 0.5));
    ASSERT_SOLID(filleted(pimpled, AT(v3(3, 0, 20)), RADII(6)), 24000 - 40 * 36 * SPANDREL, 7, EXACT);
    ASSERT_DIAGNOSTIC("a boss that stood on a blend is cut away");
}
END_TEST

START_TEST(a_blend_runs_over_a_rib_to_the_next_chosen_edge)
{
    ik_model *ribbed = JOIN(ledge_block(), block_between(v3(10, 14, 10), v3(25, 16, 12)));
    ik_chamfer wide = {.distances = {8}};
    /* The chamfer covers 6 of the rib's length wholly, and 2 by half. */
    ASSERT_SOLID(chamfered(ribbed, AT(v3(10, 3, 10), v3(10, 27, 10)), wide), 15060 + 30 * 32 - 4 * 7, 13,
                 EXACT);
    ASSERT_SOLID(filleted(ribbed, AT(v3(10, 3, 10)), RADII(8)), 15060 + 14 * 64 * SPANDREL, 14, EXACT);
    ASSERT_SOLID(filleted(in_splines(ribbed), AT(v3(10, 3, 10)), RADII(8)), 15060 + 14 * 64 * SPANDREL, 14,
                 FITTED);
    ik_model *notched = CUT(stock_block(), block_between(v3(20, -1, 19), v3(22, 1, 21)));
    ASSERT_SOLID(filleted(notched, AT(v3(3, 0, 20), v3(37, 0, 20)), RADII(8)), 24000 - 40 * 64 * SPANDREL, 7,
                 EXACT);
}
END_TEST

/* The blends from both sides meet in the middle of the rim, which is 1 thick. */
START_TEST(blends_consume_a_rim_that_is_thinner_than_they_are)
{
    ik_model *disc = cylinder_along(ORIGIN, UP(1), 20);
    ASSERT_SOLID(chamfered(disc, ALL, (ik_chamfer){.distances = {3}}),
                 PI / 3 * (17 * 17 + 17 * 17.5 + 17.5 * 17.5), 4, EXACT);
    ik_model *blade = block_between(ORIGIN, v3(40, 30, 1));
    double nose = 2 * (sqrt(2.75) / 2 - under_arc(3, sqrt(2.75)));
    ASSERT_SOLID(filleted(blade, AT(v3(20, 0, 0), v3(20, 0, 1)), RADII(3)), 40 * (27 + nose), 7, EXACT);
}
END_TEST

/* The slot is narrower than the way that a ribbon goes on past its edge, and so is what lies beyond it. */
START_TEST(carving_spares_an_edge_that_is_in_line)
{
    ik_model *pitted = CUT(stock_block(), cylinder_along(v3(20, 3, 19), UP(2), 2));
    ik_model *slotted = CUT(pitted, block_between(v3(35, -1, 5), v3(37, 20, 21)));
    ik_model *rounded = filleted(slotted, AT(v3(3, 0, 20)), RADII(6));
    ASSERT_SOLID(rounded, 24000 - 600 - 35 * 36 * SPANDREL - 4 * PI + over_disc(6, 3, 2, 1), 13, FITTED);
}
END_TEST

/* Each blend is wider than the fin or groove, and than what lies next to that. */
START_TEST(carving_spares_what_lies_beyond_a_gap_or_a_wall)
{
    ik_chamfer wide = {.distances = {10}};
    ik_model *finned = CUT(stock_block(), block_between(v3(2, -1, 5), v3(6, 31, 21)));
    ASSERT_SOLID(chamfered(finned, AT(v3(0, 15, 20), v3(2, 15, 20)), wide), 22200 - 30 * 19, 11, EXACT);
    ik_model *grooved = CUT(finned, block_between(v3(7, -1, 5), v3(20, 31, 21)));
    ASSERT_SOLID(chamfered(grooved, AT(v3(2, 15, 5), v3(6, 15, 5)), wide), 16350 + 30 * 36, 15, EXACT);
}
END_TEST

/* The boss makes the blend one that is carved, and the bore lies in the material just under its edge. */
START_TEST(carving_plugs_no_bore)
{
    ik_model *bossed = JOIN(ledge_block(), block_between(v3(11, 14, 10), v3(12, 16, 11)));
    ik_model *bored = CUT(bossed, cylinder_along(v3(9.2, -5, 9.2), v3(0, 40, 0), 0.5));
    ASSERT_SOLID(chamfered(bored, AT(v3(10, 3, 10)), (ik_chamfer){.distances = {6}}),
                 15000 + 30 * (18 - PI / 4), 10, EXACT);
}
END_TEST

START_TEST(a_blend_may_be_wider_than_its_face)
{
    ASSERT_SOLID(filleted(stock_block(), AT(v3(20, 0, 20)), RADII(20)), 24000 - 40 * 400 * SPANDREL, 6,
                 EXACT);
    double trimmed = under_arc(25, 25) - under_arc(25, 5);
    ASSERT_SOLID(filleted(stock_block(), AT(v3(20, 0, 20)), RADII(25)), 24000 - 40 * trimmed, 6, EXACT);
    ik_model *step = JOIN(stock_block(), block_between(UP(20), v3(10, 30, 22)));
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20)), RADII(5)), 24600 + 30 * under_arc(5, 4), 8, EXACT);
    blend_options.overflow = IK_OVERFLOW_TRIM;
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20)), RADII(5)), 24600 + 30 * (under_arc(5, 4) + 2), 8, EXACT);
    blend_options.overflow = IK_OVERFLOW_CLIFF;
    ASSERT_SOLID(filleted(stock_block(), AT(v3(20, 0, 20)), RADII(25)),
                 24000 - 40 * (trimmed - 20 * (25 - sqrt(600))), 6, EXACT);
}
END_TEST

START_TEST(blends_meet)
{
    chosen_edges both = AT(v3(20, 0, 20), v3(20, 0, 0));
    ASSERT_SOLID(filleted(stock_block(), both, RADII(10)), 24000 - 80 * 100 * SPANDREL, 7, EXACT);
    ASSERT_SOLID(filleted(stock_block(), both, RADII(12)),
                 24000 - 80 * (under_arc(12, 12) - under_arc(12, 2)), 7, EXACT);
    ASSERT_SOLID(
        filleted(CUT(cylinder_along(ORIGIN, UP(20), 10), cylinder_along(UP(-1), UP(22), 8)), ALL, RADII(1)),
        PI * 36 * 18 + 18 * PI * PI, 6, EXACT);
    /* The valley's arc is centred on (11.5, 21.5), and the ridge's is 3 from there and 1 lower. They make an
     * S that is symmetric about x = 11.5 - sqrt(2). */
    ik_model *step = JOIN(stock_block(), block_between(UP(20), v3(10, 30, 22)));
    ASSERT_SOLID(filleted(step, AT(v3(10, 15, 20), v3(10, 15, 22)), RADII(1.5)),
                 24000 + 30 * 2 * (11.5 - M_SQRT2), 9, EXACT);
}
END_TEST

TEST_MAIN(a_blend_crosses_holes_and_bosses, a_blend_passes_the_floor_of_a_hole_and_the_top_of_a_boss,
          a_feature_wholly_within_a_blend_goes_with_a_warning,
          a_blend_swallows_one_feature_and_crosses_another, a_dome_that_breaks_through_a_blend_stays,
          a_pit_that_cannot_stay_open_is_told, a_blend_runs_over_a_rib_to_the_next_chosen_edge,
          blends_consume_a_rim_that_is_thinner_than_they_are, carving_spares_an_edge_that_is_in_line,
          carving_spares_what_lies_beyond_a_gap_or_a_wall, carving_plugs_no_bore,
          a_blend_may_be_wider_than_its_face, blends_meet)
