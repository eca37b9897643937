#include <float.h>
#include <string.h>

#include "tests/support/meshes.h"

static const ik_combine_options IN_FLOATS = {.size = sizeof IN_FLOATS, .single_precision = true};
static facet_list list;

static void assert_measures(const ik_mesh *mesh, uint64_t bodies, double volume, double area)
{
    ASSERT_NEAR(closed_volume(mesh), volume, 1e-9);
    ASSERT_NEAR(mesh_facts(mesh).area, area, 1e-8);
    ck_assert_uint_eq(mesh_facts(mesh).bodies, bodies);
}

START_TEST(overlapping_boxes_give_each_operation)
{
    const ik_mesh *a = box_mesh(v3(0, 0, 0), v3(2, 2, 2)), *b = box_mesh(v3(1, 1, 1), v3(3, 3, 3));
    assert_measures(combined(IK_UNION, a, b, NULL), 1, 15, 42);
    assert_measures(combined(IK_INTERSECT, a, b, NULL), 1, 1, 6);
    assert_measures(combined(IK_SUBTRACT, a, b, NULL), 1, 7, 24);
    assert_measures(combined(IK_XOR, a, b, NULL), 1, 14, 48);
}
END_TEST

START_TEST(shared_planes_edges_and_vertices_are_ordinary)
{
    const ik_mesh *a = box_mesh(v3(0, 0, 0), v3(1, 1, 1));
    assert_measures(combined(IK_UNION, a, a, NULL), 1, 1, 6);
    ck_assert_uint_eq(mesh_facts(combined(IK_INTERSECT, a, a, NULL)).triangles, 12);
    assert_measures(combined(IK_SUBTRACT, a, a, NULL), 0, 0, 0);
    const ik_mesh *beside = box_mesh(v3(1, 0, 0), v3(2, 1, 1));
    assert_measures(combined(IK_UNION, a, beside, NULL), 1, 2, 10);
    assert_measures(combined(IK_INTERSECT, a, beside, NULL), 0, 0, 0);
    assert_measures(combined(IK_SUBTRACT, a, beside, NULL), 1, 1, 6);
    assert_measures(combined(IK_UNION, a, box_mesh(v3(1, 1, 0), v3(2, 2, 1)), NULL), 1, 2, 12);
    assert_measures(combined(IK_UNION, a, box_mesh(v3(1, 1, 1), v3(2, 2, 2)), NULL), 1, 2, 12);
    assert_measures(combined(IK_SUBTRACT, a, box_mesh(v3(0.25, 0.25, 0), v3(0.75, 0.75, 1)), NULL), 1, 0.75,
                    7.5);
}
END_TEST

static const ik_mesh *fan_prism(double x, int sides)
{
    list.count = 0;
    for (int i = 0; i < sides; i++) {
        double from = FULL_TURN * i / sides, to = FULL_TURN * ((i + 1) % sides) / sides;
        vec3 a = v3(x + cos(from), sin(from), 0), b = v3(x + cos(to), sin(to), 0), up = v3(0, 0, 1);
        add_quad(&list, a, b, v3_add(b, up), v3_add(a, up));
        add_facet(&list, v3(x, 0, 0), b, a);
        add_facet(&list, v3(x, 0, 1), v3_add(a, up), v3_add(b, up));
    }
    return mesh_of_facets(&list);
}

START_TEST(flush_caps_are_not_cut_by_each_others_inner_edges)
{
    enum { SIDES = 200 };
    const ik_mesh *lens = combined(IK_INTERSECT, fan_prism(0, SIDES), fan_prism(0.5, SIDES), NULL);
    ASSERT_NEAR(closed_volume(lens), 2 * acos(0.25) - sqrt(15) / 8, 1e-3);
    ck_assert_uint_lt(mesh_facts(lens).triangles, 10 * SIDES);
    ck_assert_str_eq(defects_text(lens), "none");
}
END_TEST

START_TEST(a_cavity_belongs_to_its_body)
{
    const ik_mesh *hollow =
        combined(IK_SUBTRACT, box_mesh(v3(0, 0, 0), v3(5, 5, 5)), box_mesh(v3(1, 1, 1), v3(4, 4, 4)), NULL);
    assert_measures(hollow, 1, 98, 204);
    assert_measures(combined(IK_UNION, hollow, box_mesh(v3(2, 2, 2), v3(3, 3, 3)), NULL), 2, 99, 210);
}
END_TEST

START_TEST(any_number_of_operands_combine_at_once)
{
    const ik_mesh *bars[] = {box_mesh(v3(-2, -1, -1), v3(2, 1, 1)), box_mesh(v3(-1, -2, -1), v3(1, 2, 1)),
                             box_mesh(v3(-1, -1, -2), v3(1, 1, 2))};
    const double volumes[] = {[IK_UNION] = 32, [IK_INTERSECT] = 8, [IK_SUBTRACT] = 8, [IK_XOR] = 32};
    for (ik_operation operation = IK_UNION; operation <= IK_XOR; operation++) {
        ik_mesh *result = NULL;
        ik_mesh_combine(test_context(), operation, bars, 3, NULL, &result);
        ASSERT_NEAR(closed_volume(kept_mesh(result)), volumes[operation], 1e-12);
    }
}
END_TEST

/* Kinds: a box on a lattice, that box turned by an eighth about z, any box, and a ball. */
static ik_mesh *random_solid(uint32_t kind, double range)
{
    vec3 low, size;
    for (int axis = 0; axis < 3; axis++) {
        low.at[axis] = kind < 2 ? random_below((uint32_t)range) : random_between(0, range);
        size.at[axis] = kind < 2 ? 1 + random_below(3) : random_between(1, 3);
    }
    list.count = 0;
    if (kind == 3)
        add_ball_facets(&list, low, size.x, 3 + (int)random_below(3));
    else
        add_box_facets(&list, low, v3_add(low, size));
    transform turn = kind == 1 ? (transform){v3(0.5, 0.5, 0), v3(-0.5, 0.5, 0), v3(0, 0, 1), v3(2, 0, 0)}
                               : transform_rotation(low, size, kind == 2 ? random_between(0, PI) : 0);
    if (kind)
        move_facets(&list, 0, &turn);
    return mesh_of_facets(&list);
}

START_TEST(volumes_add_up_on_random_pairs)
{
    for (uint32_t round = 0; round < 64; round++) {
        const ik_mesh *a = random_solid(round % 4, 3), *b = random_solid(round / 4 % 4, 3);
        double both = closed_volume(combined(IK_INTERSECT, a, b, NULL)), first = closed_volume(a),
               second = closed_volume(b);
        ASSERT_NEAR(closed_volume(combined(IK_UNION, a, b, NULL)) + both, first + second, 1e-9);
        ASSERT_NEAR(closed_volume(combined(IK_SUBTRACT, a, b, NULL)), first - both, 1e-9);
        ASSERT_NEAR(closed_volume(combined(IK_XOR, a, b, &IN_FLOATS)), first + second - 2 * both, 1e-4);
    }
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

enum { CELLS = 6 };

static double paint_cells(bool cells[CELLS][CELLS][CELLS], const ik_mesh_facts *box, ik_operation operation)
{
    double volume = 0;
    for (int i = 0; i < CELLS * CELLS * CELLS; i++) {
        const int at[] = {i % CELLS, i / CELLS % CELLS, i / CELLS / CELLS};
        bool is_inside = true, *cell = &cells[at[0]][at[1]][at[2]];
        for (int axis = 0; axis < 3; axis++)
            is_inside &= at[axis] >= box->low[axis] && at[axis] < box->high[axis];
        *cell = !is_inside ? *cell : operation == IK_XOR ? !*cell : operation == IK_UNION;
        volume += *cell;
    }
    return volume;
}

START_TEST(a_chain_on_a_lattice_matches_its_cells)
{
    static bool cells[CELLS][CELLS][CELLS];
    static const ik_operation operations[] = {IK_UNION, IK_SUBTRACT, IK_XOR};
    const ik_mesh *whole = mesh_of_facets(&list);
    for (int step = 0; step < 60; step++) {
        const ik_mesh *tool = random_solid(0, CELLS - 2);
        ik_mesh_facts box = mesh_facts(tool);
        whole = combined(operations[step % 3], whole, tool, NULL);
        ASSERT_NEAR(closed_volume(whole), paint_cells(cells, &box, operations[step % 3]), 1e-9);
    }
}
END_TEST

START_TEST(two_hundred_operations_stay_closed_in_floats)
{
    const ik_mesh *whole = box_mesh(v3(0, 0, 0), v3(2, 2, 2));
    double volume = 8;
    for (int step = 0; step < 200; step++) {
        /* The work moves along x, and is cut off behind, so that it stays small. */
        ik_mesh *tool =
            step % 4 == 3 ? box_mesh(v3(-9, -9, -9), v3(0, 9, 9)) : random_solid(random_below(4), 2);
        tool->bodies.items[0].placement = transform_translation(v3(0.25 * step, 0, 0));
        whole = combined(step % 2 ? IK_SUBTRACT : IK_UNION, whole, tool, &IN_FLOATS);
        whole = step % 10 == 9 ? saved_and_read(whole) : whole;
        double change = (closed_volume(whole) - volume) * (step % 2 ? -1 : 1);
        ASSERT_NEAR(change, closed_volume(tool) / 2, closed_volume(tool) / 2 + 1e-3);
        volume = mesh_facts(whole).volume;
    }
}
END_TEST

START_TEST(faces_that_rounding_parts_are_flush)
{
    const ik_combine_options flush = {.size = sizeof flush, .tolerance = 1e-9};
    for (int round = 0; round < 12; round++) {
        const ik_mesh *parts[3];
        const vec3 lows[] = {v3(0, 0, 0), v3(1, 1, 0), v3(3, 1, 0)},
                   highs[] = {v3(3, 3, 1), v3(2, 2, 1), v3(4, 2, 1)};
        transform turn =
            transform_rotation(v3(1, 2, 3), v3(random_between(-1, 1), 1, 0.3), random_between(0, PI));
        for (int i = 0; i < 3; i++) {
            list.count = 0;
            add_box_facets(&list, lows[i], highs[i]);
            move_facets(&list, 0, &turn);
            parts[i] = mesh_of_facets(&list);
        }
        assert_measures(combined(IK_SUBTRACT, parts[0], parts[1], &flush), 1, 8, 32);
        assert_measures(combined(IK_UNION, parts[0], parts[2], &flush), 1, 10, 34);
        assert_measures(combined(IK_INTERSECT, parts[0], parts[2], &flush), 0, 0, 0);
    }
}
END_TEST

static const ik_combine_options AS_STORED = {.size = sizeof AS_STORED,
                                             .tolerance = 1,
                                             .single_precision = true,
                                             .relative_tolerance = 4 * FLT_EPSILON};

START_TEST(a_large_cutter_leaves_a_small_operand_its_shape)
{
    const ik_mesh *cube = box_mesh(v3(0, 0, 0), v3(4, 4, 4));
    const double heights[] = {0.001, 0.05, 3.9, 3.999};
    for (size_t i = 0; i < 2 * COUNT_OF(heights); i++) {
        const ik_mesh *cutter = box_mesh(v3(-2e6, -2e6, heights[i / 2]), v3(2e6, 2e6, 2e6)),
                      *rest = combined(IK_SUBTRACT, cube, cutter, i % 2 ? &AS_STORED : &IN_FLOATS);
        ASSERT_NEAR(mesh_facts(rest).high[2], heights[i / 2], 1e-6);
        ASSERT_NEAR(closed_volume(rest), 16 * heights[i / 2], 1e-5);
    }
    ck_assert_str_eq(diagnostics_text(), "");
    combined(IK_SUBTRACT, cube, box_mesh(v3(-1e11, -1e11, 1), v3(1e11, 1e11, 1e11)), NULL);
    ASSERT_DIAGNOSTIC("may be deformed or lost");
}
END_TEST

START_TEST(a_distant_body_does_not_open_a_thin_floor)
{
    /* The far pocket stops one float short of its block's side, so it is flush, and true to about a float. */
    add_box_facets(&list, v3(0, 0, 0), v3(4, 4, 4));
    add_box_facets(&list, v3(65536, 0, 0), v3(65540, 4, 4));
    const ik_mesh *blocks = mesh_of_facets(&list);
    list.count = 0;
    add_box_facets(&list, v3(1, 1, 0.01), v3(3, 3, 5));
    add_box_facets(&list, v3(65536 + 1.0 / 128, 1, 1), v3(65541, 3, 3));
    const ik_mesh *rest = combined(IK_SUBTRACT, blocks, mesh_of_facets(&list), &AS_STORED);
    ASSERT_NEAR(closed_volume(rest), 128 - 4 * 3.99 - 16, 0.01);
}
END_TEST

START_TEST(an_operand_may_overlap_itself)
{
    /* The two boxes share a corner, so they are one body. */
    add_box_facets(&list, v3(0, 0, 0), v3(4, 2, 2));
    add_box_facets(&list, v3(0, 0, 0), v3(2, 4, 1));
    const ik_mesh *crossed = mesh_of_facets(&list);
    ASSERT_NEAR(closed_volume(combined(IK_SUBTRACT, crossed, box_mesh(v3(1, 1, -1), v3(3, 3, 3)), NULL)),
                20 - 5, 1e-9);
}
END_TEST

START_TEST(a_slice_is_capped)
{
    const ik_mesh *box = box_mesh(v3(0, 0, 0), v3(2, 2, 2));
    const struct {
        double point[3], normal[3], volume;
    } planes[] = {
        {{0, 0, 0.3}, {0, 0, 1}, 1.2}, {{1, 1, 1}, {1, 1, 1}, 4},  {{1, 0, 0}, {-1, -1, -1}, 8 - 1.0 / 6},
        {{2, 0, 0}, {1, 0, 0}, 8},     {{2, 0, 0}, {-1, 0, 0}, 0}, {{0, 1e9, 0}, {0, 1, 0}, 8}};
    for (size_t i = 0; i < COUNT_OF(planes); i++) {
        ik_mesh *part = NULL;
        ik_mesh_slice(test_context(), box, planes[i].point, planes[i].normal, NULL, &part);
        ASSERT_NEAR(closed_volume(kept_mesh(part)), planes[i].volume, 1e-9);
        if (i == 0)
            ck_assert(mesh_facts(part).high[2] == 0.3);
    }
}
END_TEST

START_TEST(open_operands_are_refused_and_inverted_ones_turned)
{
    ik_mesh *result = NULL;
    add_box_facets(&list, v3(0, 0, 0), v3(2, 2, 2));
    turn_facets(&list, 0, 12);
    const ik_mesh *box = box_mesh(v3(1, 1, 1), v3(3, 3, 3));
    assert_measures(combined(IK_UNION, box, mesh_of_facets(&list), NULL), 1, 15, 42);
    ASSERT_DIAGNOSTIC("operand 2 is inside out");
    list.count--;
    ck_assert_int_eq(ik_mesh_combine(test_context(), IK_UNION,
                                     (const ik_mesh *[]){box, mesh_of_facets(&list)}, 2, NULL, &result),
                     IK_ERROR_FORMAT);
    ASSERT_DIAGNOSTIC("operand 2 is not closed: its body 1 has 3 open edges");
    ck_assert_int_eq(ik_mesh_combine(NULL, IK_UNION, NULL, 2, NULL, &result), IK_ERROR_ARGUMENT);
}
END_TEST

START_TEST(threads_change_nothing)
{
    add_ball_facets(&list, v3(0, 0, 0), 1, 20);
    add_ball_facets(&list, v3(0.5, 0.2, 0.1), 1, 20);
    const ik_mesh *balls = mesh_of_facets(&list);
    const mesh_shape *results[2];
    for (unsigned i = 0; i < 2; i++) {
        ik_context_set_threads(test_context(), 1 + 3 * i);
        results[i] = combined(IK_SUBTRACT, balls, box_mesh(v3(0, 0, 0), v3(2, 2, 2)), &IN_FLOATS)
                         ->bodies.items[0]
                         .shape;
    }
    ck_assert_uint_eq(results[0]->triangle_count, results[1]->triangle_count);
    ck_assert_mem_eq(results[0]->triangles, results[1]->triangles,
                     results[0]->triangle_count * sizeof(triangle));
    ck_assert_mem_eq(results[0]->points, results[1]->points, results[0]->point_count * sizeof(vec3));
}
END_TEST

/* Floats near 100 are 2^-17 apart. */
START_TEST(a_wall_of_four_floats_is_kept_or_named)
{
    const double wall = 4 * 0x1p-17;
    const ik_mesh *sheet = box_mesh(v3(0, 0, 100 - wall), v3(100, 100, 100)),
                  *peg = box_mesh(v3(10, 10, 90), v3(20, 20, 100));
    ASSERT_NEAR(closed_volume(combined(IK_SUBTRACT, sheet, peg, &AS_STORED)), 9900 * wall, 1e-6);
    ASSERT_NEAR(closed_volume(combined(IK_INTERSECT, peg, sheet, &AS_STORED)), 100 * wall, 1e-6);
    ASSERT_DIAGNOSTIC("warning thin-walls");

    const ik_mesh *block = box_mesh(v3(0, 0, 0), v3(100, 100, 100));
    diagnostics_clear();
    combined(IK_SUBTRACT, block, box_mesh(v3(10, 10, -5), v3(90, 90, 100 - wall / 4)), &AS_STORED);
    ck_assert_str_eq(diagnostics_text(), "");
    combined(IK_SUBTRACT, block, box_mesh(v3(10, 10, -5), v3(90, 90, 100 - wall)), &AS_STORED);
    ASSERT_DIAGNOSTIC("faces 3.1e-05 mm apart");
}
END_TEST

TEST_MAIN(a_wall_of_four_floats_is_kept_or_named, a_large_cutter_leaves_a_small_operand_its_shape,
          a_distant_body_does_not_open_a_thin_floor, overlapping_boxes_give_each_operation,
          shared_planes_edges_and_vertices_are_ordinary, flush_caps_are_not_cut_by_each_others_inner_edges,
          a_cavity_belongs_to_its_body, any_number_of_operands_combine_at_once,
          volumes_add_up_on_random_pairs, a_chain_on_a_lattice_matches_its_cells,
          two_hundred_operations_stay_closed_in_floats, faces_that_rounding_parts_are_flush,
          an_operand_may_overlap_itself, a_slice_is_capped,
          open_operands_are_refused_and_inverted_ones_turned, threads_change_nothing)
