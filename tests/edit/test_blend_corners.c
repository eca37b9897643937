/* Where fillets and chamfers end, and where they are joined. */
#include "tests/support/blending.h"

START_TEST(ends_and_mitres_are_exact)
{
    ASSERT_SOLID(filleted(stock_block(), AT(v3(20, 0, 20)), RADII(3)), 24000 - 40 * 9 * SPANDREL, 7, EXACT);
    /* Two spandrels share (5/3 - pi/2) r^3 where they cross. */
    ASSERT_SOLID(filleted(stock_block(), AT(v3(20, 0, 20), v3(0, 15, 20)), RADII(3)),
                 24000 - 70 * 9 * SPANDREL + 27 * (5.0 / 3 - PI / 2), 8, FITTED);
    ASSERT_SOLID(filleted(ell_block(), AT(v3(25, 12, 20)), RADII(3)), 15000 - 25 * 9 * SPANDREL, 9, EXACT);
    ASSERT_SOLID(filleted(ell_block(), AT(v3(15, 12, 10)), RADII(3)), 15000 + 20 * 9 * SPANDREL, 9, EXACT);
}
END_TEST

START_TEST(a_rail_may_shrink_to_a_point)
{
    ASSERT_SOLID(filleted(cylinder_along(ORIGIN, UP(25), 12), AT(v3(0, 12, 25)), RADII(12)),
                 PI * 144 * (13 + 8), 3, EXACT);
    ASSERT_SOLID(chamfered(cylinder_along(ORIGIN, UP(25), 3), ALL, (ik_chamfer){.distances = {3}}),
                 PI * 9 * (19 + 2), 3, EXACT);
    ASSERT_SOLID(filleted(block_between(ORIGIN, v3(10, 10, 10)), ALL, RADII(5)), 4 * PI / 3 * 125, 8, EXACT);
}
END_TEST

START_TEST(two_fillets_roll_round_a_third)
{
    ik_model *rounded = filleted(ell_block(), ALL, RADII(3));
    /* The inner body is an L with a concave corner of radius 6, grown by 3 all round. */
    double area = 34 * 6 + 9 * 18 + 36 * SPANDREL, perimeter = 2 * (34 + 24) - 12 + 3 * PI;
    double flat = area + 3 * perimeter + 9 * PI, ring = PI * 9 / 2 * perimeter + 4 * PI / 3 * 27;
    ASSERT_SOLID(rounded, 14 * flat + 6 * area + ring, 38, EXACT);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_TORUS), 2);
    ck_assert_uint_eq(count_faces_of_shape(rounded, IK_SURFACE_SPHERE), 10);
}
END_TEST

/* The rib sticks out 5 past each side of the block. */
START_TEST(a_blend_is_capped_at_an_overhang)
{
    ik_model *ribbed = JOIN(stock_block(), block_between(v3(15, -5, 20), v3(25, 35, 30)));
    ASSERT_SOLID(filleted(ribbed, AT(v3(15, 15, 20), v3(25, 15, 20)), RADII(2)), 28000 + 60 * 4 * SPANDREL,
                 16, EXACT);
    ASSERT_SOLID(chamfered(ribbed, AT(v3(15, -3, 20)), (ik_chamfer){.distances = {2}}), 28000 - 5 * 2, 15,
                 EXACT);
    /* Over the rim of a disc of radius 15, the chamfer is 2 sqrt(225 - x^2) long and 7 - x high. */
    ribbed = JOIN(cylinder_along(ORIGIN, UP(10), 15), block_between(v3(-5, -30, 10), v3(5, 30, 20)));
    double added = 0;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double x = 5 + 2 * (i + 0.5) / MIDPOINT_STEPS;
        added += 2 * sqrt(225 - square(x)) * (7 - x) * 2 / MIDPOINT_STEPS;
    }
    ASSERT_FRACTION(
        summarise_model(chamfered(ribbed, AT(v3(5, 0, 10)), (ik_chamfer){.distances = {2}})).volume -
            (2250 * PI + 6000),
        added, 1e-4);
}
END_TEST

/* What a unit blend adds round a boss of radius 5 that touches the side of its plate, less what would lie
 * beyond that side. The boss leans in by `slope`, which is 0 for a fillet. */
static double ring_within_side(bool is_fillet, double slope)
{
    double volume = 0, top = 1 / hypot(1, slope), inner = -slope * top;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double out = lerp(inner, 1, (i + 0.5) / MIDPOINT_STEPS),
               height = is_fillet ? 1 - sqrt(out * (2 - out)) : top * (1 - out) / (1 - inner);
        volume += out < 0 ? (height + out / slope) * (5 + out) * FULL_TURN
                          : height * (5 + out) * (FULL_TURN - 2 * acos(5 / (5 + out)));
    }
    return volume * (1 - inner) / MIDPOINT_STEPS;
}

START_TEST(a_boss_that_touches_the_side_is_trimmed_by_it)
{
    ik_model *bossed = JOIN(stock_block(), cylinder_along(v3(20, 5, 20), UP(10), 5));
    double added = summarise_model(filleted(bossed, AT(v3(20, 10, 20)), RADII(1))).volume - 24000 - 250 * PI;
    ASSERT_FRACTION(added, ring_within_side(true, 0), 1e-3);
    ck_assert_uint_eq(blend_facts.patches, 0);
    ik_model *tapered = JOIN(stock_block(), cone_along(v3(20, 5, 20), UP(10), 5, 2));
    added = summarise_model(chamfered(tapered, AT(v3(20, 10, 20)), (ik_chamfer){.distances = {1}})).volume -
            24000 - 130 * PI;
    ASSERT_FRACTION(added, ring_within_side(false, 0.3), 1e-3);
}
END_TEST

/* The boss is half a square, with its right angle on the side. That side cuts as much from each chamfer as
 * the slant of the boss's back adds to it. */
START_TEST(a_corner_that_touches_the_side_is_trimmed_by_it)
{
    vec3 tip = v3(20, 0, 0);
    ik_model *boss = block_between(v3(0, 0, 20), v3(40, 8, 30));
    boss = sliced(sliced(boss, tip, v3(1, -1, 0)), tip, v3(-1, -1, 0));
    ik_model *bevelled = chamfered(JOIN(stock_block(), boss), AT(v3(24, 4, 20), v3(16, 4, 20)),
                                   (ik_chamfer){.distances = {1}});
    ASSERT_FRACTION(summarise_model(bevelled).volume, 24640 + 8 * M_SQRT2, EXACT);
    ck_assert_uint_eq(blend_facts.patches, 0);
}
END_TEST

/* The boss leans out over the side, so nothing trims the fillet there. */
START_TEST(a_crease_beside_a_sharp_edge_is_told)
{
    filleted(JOIN(stock_block(), cone_along(v3(20, 8, 20), UP(10), 8, 10)), AT(v3(20, 16, 20)), RADII(2));
    ck_assert_uint_eq(blend_facts.patches, 1);
    ASSERT_DIAGNOSTIC("blend-not-tangent");
}
END_TEST

START_TEST(patches_are_tangent_and_tame)
{
    ik_fillet fillet = RADII(3);
    fillet.section = IK_SECTION_G2;
    ik_model *rounded = filleted(stock_block(), ALL, fillet);
    ck_assert_uint_eq(blend_facts.patches, 8);
    ck_assert_double_lt(sharpest_edge(rounded), 0.6);
    ck_assert_ptr_null(strstr(diagnostics_text(), "blend-not-tangent"));
    double volume = summarise_model(rounded).volume;
    ck_assert(volume > summarise_model(filleted(stock_block(), ALL, RADII(3))).volume && volume < 24000);
}
END_TEST

/* The rod touches the top of the block at one point, where four edges of both kinds meet in cusps. */
START_TEST(a_cramped_corner_is_set_back)
{
    ik_model *rounded =
        filleted(JOIN(stock_block(), cylinder_along(v3(32, 15, 14), v3(16, 0, 0), 6)), ALL, RADII(0.3));
    ck_assert_double_lt(sharpest_edge(rounded), 1);
    ck_assert_ptr_null(strstr(diagnostics_text(), "blend-not-tangent"));
}
END_TEST

/* A prism stands on the corner of a block, where six edges meet and two of its faces taper to nothing. */
START_TEST(a_patch_that_is_not_tangent_is_told)
{
    ik_model *prism =
        sliced(sliced(block_between(ORIGIN, v3(19, 19, 20)), ORIGIN, v3(1, -4, 0)), ORIGIN, v3(-4, 1, 0));
    ik_model *rounded = filleted(JOIN(block_between(ORIGIN, v3(40, 40, 10)), prism), ALL, RADII(1));
    ck_assert(blend_facts.worst_angle > 1 && blend_facts.worst_angle < 3.5);
    ck_assert_double_lt(sharpest_edge(rounded), blend_facts.worst_angle + 0.5);
    ASSERT_DIAGNOSTIC("blend-not-tangent");
    ASSERT_DIAGNOSTIC("degrees, near (");
}
END_TEST

START_TEST(a_blend_vanishes_where_faces_become_tangent)
{
    ik_model *crossed = boolean_of(IK_BOOLEAN_INTERSECT, cylinder_along(v3(-20, 0, 0), v3(40, 0, 0), 5),
                                   cylinder_along(UP(-20), UP(40), 5));
    /* Steiner's formula on the same solid of radius 4: its volume 16 r^3 / 3, its area 16 r^2, the mean
     * curvature of that area, half the angle along each of its two ellipses, and the unit ball. */
    double turning = 0;
    for (int i = 0; i < MIDPOINT_STEPS; i++) {
        double t = FULL_TURN * (i + 0.5) / MIDPOINT_STEPS;
        turning += 4 * sqrt(1 + square(sin(t))) * acos(square(sin(t))) * FULL_TURN / MIDPOINT_STEPS;
    }
    ASSERT_FRACTION(summarise_model(filleted(crossed, ALL, RADII(1))).volume,
                    16 * 64 / 3.0 + 16 * 16 + 16 * 16 / 8.0 + turning + 4 * PI / 3, 2e-5);
}
END_TEST

START_TEST(a_corner_tighter_than_the_fillet_is_covered)
{
    ik_model *upright =
        filleted(stock_block(), AT(v3(0, 0, 10), v3(40, 0, 10), v3(40, 30, 10), v3(0, 30, 10)), RADII(2));
    ck_assert_uint_eq(count_faces_of_shape(filleted(upright, ALL, RADII(2)), IK_SURFACE_SPHERE), 8);
    ik_model *rounded = filleted(upright, AT(v3(20, 0, 20)), RADII(3));
    ASSERT_DIAGNOSTIC("edges-covered");
    ck_assert_uint_eq(blend_facts.covered_edges, 4);
    /* The straight parts are 2 * (34 + 24) long, and no corner takes more than its two spandrels would. */
    double taken = summarise_model(upright).volume - summarise_model(rounded).volume;
    ck_assert(taken > 116 * 9 * SPANDREL && taken < 140 * 9 * SPANDREL);
}
END_TEST

/* Far away, tiny or huge. */
static double place_at_random(ik_model *model)
{
    double scale = pow(10, random_between(-2, 3));
    transform turn = transform_rotation(ORIGIN, v3(random_between(-1, 1), random_between(-1, 1), 1),
                                        random_between(0, FULL_TURN));
    double rows[12];
    for (int i = 0; i < 3; i++) {
        const double row[] = {turn.x.at[i], turn.y.at[i], turn.z.at[i], random_between(-1e3, 1e3)};
        for (int k = 0; k < 4; k++)
            rows[4 * i + k] = scale * row[k];
    }
    ck_assert_int_eq(ik_model_transform(test_context(), model, rows), IK_OK);
    return scale;
}

/* All its faces touch the unit ball, so the body within it at a depth is a smaller copy. */
static ik_model *random_polyhedron(bool is_prism)
{
    ik_model *solid = block_between(v3(-1, -1, -1), v3(1, 1, 1));
    for (uint32_t cuts = 1 + random_below(5); cuts-- > 0;) {
        vec3 normal =
            v3_unit(v3(random_between(-1, 1), random_between(-1, 1), is_prism ? 0 : random_between(-1, 1)));
        solid = sliced(solid, normal, normal);
    }
    return solid;
}

START_TEST(rounded_polyhedra_follow_steiner)
{
    for (int round = 0; round < 16; round++) {
        ik_model *solid = random_polyhedron(round % 2);
        model_summary sharp = summarise_model(solid);
        const ik_topology *topology = topology_of(solid);
        ik_part whole = part_at(topology, 0);
        double turning = 0, least = INFINITY, radius = random_between(0.02, 0.8), inner = 1 - radius;
        for (size_t i = 0; i < whole.edge_count; i++) {
            ik_edge line = edge_by_id(topology, whole.edges[i]);
            turning += line.length * line.angle * DEGREE / 2;
            least = lesser(least, line.angle);
        }
        if (least < 2)
            continue;
        double scale = place_at_random(solid);
        double volume = pow(inner, 3) * sharp.volume + square(inner) * sharp.area * radius +
                        inner * turning * square(radius) + 4 * PI / 3 * pow(radius, 3);
        ASSERT_SOLID(filleted(solid, ALL, RADII(radius * scale)), volume * pow(scale, 3),
                     whole.face_count + whole.edge_count + whole.vertex_count, 1e-7);
    }
}
END_TEST

TEST_MAIN(ends_and_mitres_are_exact, a_rail_may_shrink_to_a_point, two_fillets_roll_round_a_third,
          a_blend_is_capped_at_an_overhang, a_boss_that_touches_the_side_is_trimmed_by_it,
          a_corner_that_touches_the_side_is_trimmed_by_it, a_crease_beside_a_sharp_edge_is_told,
          patches_are_tangent_and_tame, a_cramped_corner_is_set_back, a_patch_that_is_not_tangent_is_told,
          a_blend_vanishes_where_faces_become_tangent, a_corner_tighter_than_the_fillet_is_covered,
          rounded_polyhedra_follow_steiner)
