#include <string.h>

#include "tests/support/meshes.h"

static facet_list list;
static ik_repair_result done;

static const ik_mesh *repaired_with(ik_repair_options options)
{
    ik_mesh *result = NULL;
    options.size = sizeof options;
    options.single_precision = true;
    done.size = sizeof done;
    ik_mesh_repair(test_context(), mesh_of_facets(&list), &options, &result, &done);
    return saved_and_read(kept_mesh(result));
}

static const ik_mesh *assert_repair(const char *defects, bool fill_holes, double volume)
{
    if (defects)
        ck_assert_str_eq(defects_text(mesh_of_facets(&list)), defects);
    const ik_mesh *result = repaired_with((ik_repair_options){.fill_holes = fill_holes});
    ck_assert_str_eq(defects_text(result), "none");
    ASSERT_NEAR(closed_volume(result), volume, 1e-5 * volume);
    return result;
}

static void start_with_cube(double size)
{
    list.count = 0;
    add_box_facets(&list, v3(0, 0, 0), v3(size, size, size));
}

START_TEST(a_sound_mesh_keeps_its_triangles)
{
    add_ball_facets(&list, v3(1, 2, 3), 5, 8);
    const ik_mesh *before = saved_and_read(mesh_of_facets(&list));
    const mesh_shape *given = before->bodies.items[0].shape,
                     *kept = assert_repair("none", true, closed_volume(before))->bodies.items[0].shape;
    ck_assert_uint_eq(kept->triangle_count, given->triangle_count);
    ck_assert_mem_eq(kept->triangles, given->triangles, given->triangle_count * sizeof(triangle));
    ck_assert_mem_eq(kept->points, given->points, given->point_count * sizeof(vec3));
}
END_TEST

START_TEST(shaken_and_scrambled_facets_become_the_solid)
{
    add_ball_facets(&list, v3(0, 0, 0), 10, 8);
    double volume = closed_volume(mesh_of_facets(&list));
    uint32_t count = list.count;
    for (uint32_t i = 0; i < count; i++) {
        for (int k = 0; k < 9; k++)
            list.corners[i][k / 3].at[k % 3] += random_between(-1e-4, 1e-4);
        turn_facets(&list, i, random_below(2));
    }
    ck_assert_uint_eq(mesh_facts(assert_repair(NULL, false, volume)).triangles, count);
    ck_assert_uint_gt(mesh_facts(repaired_with((ik_repair_options){.max_tolerance = 1e-5})).open_edges,
                      count);
    ck_assert_uint_gt(
        mesh_facts(repaired_with((ik_repair_options){.skipped_steps = IK_REPAIR_WELD})).open_edges, count);
}
END_TEST

START_TEST(a_stray_corner_goes_back_to_its_fellows)
{
    for (int far = 0; far < 2; far++) {
        start_with_cube(100);
        list.corners[0][0].x -= far ? 3 : 0.01;
        ck_assert(mesh_facts(assert_repair("open 4", false, 1e6)).low[0] == 0);
    }
}
END_TEST

START_TEST(t_junctions_are_closed)
{
    start_with_cube(4);
    list.count -= 2;
    for (int i = 0; i < 4; i++)
        add_quad(&list, v3(i, 0, 4), v3(i + 1, 0, 4), v3(i + 1, 4, 4), v3(i, 4, 4));
    transform turn = transform_rotation(v3(0, 0, 0), v3(1, 2, 3), 1);
    move_facets(&list, 0, &turn);
    assert_repair(NULL, false, 64);
    ck_assert_uint_eq(done.split_edges, 6);
}
END_TEST

START_TEST(duplicates_go_whichever_way_they_face)
{
    start_with_cube(2);
    add_facet(&list, list.corners[0][1], list.corners[0][2], list.corners[0][0]);
    add_facet(&list, list.corners[10][0], list.corners[10][2], list.corners[10][1]);
    assert_repair("non-manifold 6, duplicate 2", false, 8);
    ck_assert_uint_eq(done.removed_triangles, 2);
    start_with_cube(2);
    add_box_facets(&list, v3(0, 0, 0), v3(2, 2, 2));
    turn_facets(&list, 12, 12);
    assert_repair(NULL, false, 8);
}
END_TEST

START_TEST(shells_face_away_from_the_material)
{
    start_with_cube(5);
    turn_facets(&list, 0, 12);
    assert_repair("inverted 1", false, 125);
    ck_assert_uint_eq(done.turned_triangles, 12);
    start_with_cube(5);
    add_box_facets(&list, v3(1, 1, 1), v3(4, 4, 4));
    ck_assert_uint_eq(mesh_facts(assert_repair("inverted 1", false, 98)).bodies, 1);
    add_box_facets(&list, v3(2, 2, 2), v3(3, 3, 3));
    ck_assert_uint_eq(mesh_facts(assert_repair("inverted 1", false, 99)).bodies, 2);
}
END_TEST

START_TEST(overlapping_shells_are_united)
{
    start_with_cube(2);
    add_box_facets(&list, v3(1, 1, 1), v3(3, 3, 3));
    turn_facets(&list, 12, 12);
    ASSERT_NEAR(mesh_facts(assert_repair(NULL, false, 15)).area, 42, 1e-9);
    start_with_cube(2);
    add_box_facets(&list, v3(2, 0, 0), v3(4, 2, 2));
    ASSERT_NEAR(mesh_facts(assert_repair(NULL, false, 16)).area, 40, 1e-9);
    start_with_cube(2);
    add_box_facets(&list, v3(0, 0, 0), v3(1, 2, 2));
    ASSERT_NEAR(mesh_facts(assert_repair(NULL, false, 8)).area, 24, 1e-9);
}
END_TEST

START_TEST(slanted_shells_that_touch_are_united)
{
    for (int round = 0; round < 8; round++) {
        start_with_cube(3);
        add_box_facets(&list, v3(3, 1, 1), v3(4, 2, 3));
        transform turn =
            transform_rotation(v3(1, 2, 3), v3(random_between(-1, 1), 1, 0.3), random_between(0, PI));
        move_facets(&list, 0, &turn);
        for (uint32_t i = 0; i < 3 * list.count; i++)
            list.corners[i / 3][i % 3] = widened(narrowed(list.corners[i / 3][i % 3]));
        ASSERT_NEAR(mesh_facts(assert_repair(NULL, false, 29)).area, 54 + 6, 1e-3);
    }
}
END_TEST

START_TEST(random_heaps_equal_the_union_of_their_parts)
{
    for (int round = 0; round < 8; round++) {
        const ik_mesh *whole = mesh_of_facets(&(facet_list){0});
        static facet_list part;
        list.count = 0;
        for (int i = 0; i < 4; i++) {
            part.count = 0;
            add_ball_facets(&part, v3(random_between(0, 1), random_between(0, 1), 0.3 * i), 1, 4);
            whole = combined(IK_UNION, whole, mesh_of_facets(&part), NULL);
            memcpy(list.corners[list.count], part.corners, part.count * sizeof *part.corners);
            list.count += part.count;
        }
        assert_repair(NULL, false, closed_volume(whole));
    }
}
END_TEST

START_TEST(inner_walls_and_fins_are_dropped)
{
    start_with_cube(2);
    add_box_facets(&list, v3(2, 0, 0), v3(4, 2, 2));
    remove_facets(&list, 12, 2);
    ASSERT_NEAR(mesh_facts(assert_repair("non-manifold 4", false, 16)).area, 40, 1e-9);
    start_with_cube(2);
    add_facet(&list, v3(0, 0, 0), v3(2, 0, 0), v3(1, -1, -1));
    assert_repair("open 2, non-manifold 1", false, 8);
}
END_TEST

START_TEST(solids_that_share_an_edge_are_parted)
{
    start_with_cube(2);
    add_box_facets(&list, v3(2, 2, 0), v3(4, 4, 2));
    add_box_facets(&list, v3(2, 0, 2), v3(4, 2, 4));
    assert_repair("non-manifold 3", false, 24);
    ck_assert_str_eq(
        defects_text(repaired_with((ik_repair_options){.skipped_steps = IK_REPAIR_NON_MANIFOLD})),
        "non-manifold 3");
}
END_TEST

static void keep_facets_below(const ik_mesh *mesh, double top)
{
    const mesh_shape *shape = mesh->bodies.items[0].shape;
    list.count = 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *at = shape->triangles[i].corners;
        if (shape->points[at[0]].z + shape->points[at[1]].z + shape->points[at[2]].z < 3 * top)
            add_facet(&list, shape->points[at[0]], shape->points[at[1]], shape->points[at[2]]);
    }
}

START_TEST(holes_of_any_shape_are_filled_when_asked)
{
    start_with_cube(2);
    remove_facets(&list, 2, 4);
    ck_assert_uint_eq(mesh_facts(repaired_with((ik_repair_options){0})).open_edges, 6);
    assert_repair("open 6", true, 8);

    /* The missing top is L-shaped, with an island, and at a slant. */
    const ik_mesh *bent =
        combined(IK_SUBTRACT, box_mesh(v3(0, 0, 0), v3(4, 4, 1)), box_mesh(v3(3, 1, 0), v3(4, 4, 1)), NULL);
    keep_facets_below(combined(IK_SUBTRACT, bent, box_mesh(v3(1, 1, 0), v3(2, 2, 1)), NULL), 1);
    transform turn = transform_rotation(v3(0, 0, 0), v3(1, 2, 3), 1);
    move_facets(&list, 0, &turn);
    ASSERT_NEAR(mesh_facts(assert_repair(NULL, true, 12)).area, 2 * 12 + 16 + 4, 1e-4);
    ck_assert_uint_eq(done.filled_holes, 1);
}
END_TEST

START_TEST(a_long_wavy_rim_is_filled)
{
    enum { STEPS = 360 };
    vec3 rim[STEPS];
    for (int i = 0; i < STEPS; i++)
        rim[i] = v3(10 * cos(i * DEGREE), 10 * sin(i * DEGREE), 0.05 * sin(3 * i * DEGREE));
    for (int i = 0; i < STEPS; i++)
        add_facet(&list, rim[i], rim[(i + 1) % STEPS], v3(0, 0, 9));
    const ik_mesh *result = repaired_with((ik_repair_options){.fill_holes = true});
    ck_assert_str_eq(defects_text(result), "none");
    ASSERT_NEAR(closed_volume(result), 300 * PI, 0.05 * 100 * PI);
    /* A film on this rim has the height 0.05 (r / 10)^3 sin(3 angle). */
    const mesh_shape *shape = result->bodies.items[0].shape;
    ck_assert_uint_gt(shape->point_count, STEPS + 20);
    for (const vec3 *at = shape->points; at < shape->points + shape->point_count; at++)
        if (at->z < 1)
            ASSERT_NEAR(at->z, 0.05 * pow(hypot(at->x, at->y) / 10, 3) * sin(3 * atan2(at->y, at->x)), 0.015);
}
END_TEST

/* The sliver is 0.1 wide: a hundredth of its own cube, but under a thousandth of the whole mesh. */
START_TEST(a_far_body_makes_no_crack_of_a_missing_sliver)
{
    start_with_cube(10);
    remove_facets(&list, 10, 2);
    const vec3 top[] = {v3(0, 0, 10), v3(10, 0, 10), v3(10, 10, 10), v3(0, 10, 10)}, near = v3(5, 4.95, 10),
               far = v3(5, 5.05, 10);
    add_facet(&list, top[0], top[1], near);
    add_facet(&list, top[1], top[2], far);
    add_facet(&list, top[1], far, near);
    add_facet(&list, top[2], top[3], far);
    add_facet(&list, top[3], top[0], far);
    add_box_facets(&list, v3(1000, 0, 0), v3(1010, 10, 10));
    assert_repair("open 3", true, 2000);
    ck_assert_uint_eq(done.welded_points, 0);
    ck_assert_uint_eq(done.filled_holes, 1);
}
END_TEST

enum { RING_STEPS = 200, TUBE_STEPS = 180, RING_FACETS = 2 * RING_STEPS * TUBE_STEPS };

/* Of a torus with radii 20 and 5. */
static vec3 corner_of_ring(uint32_t facet, int corner)
{
    static const uint32_t STEPS[2][3][2] = {{{0, 0}, {1, 0}, {1, 1}}, {{0, 0}, {1, 1}, {0, 1}}};
    const uint32_t *step = STEPS[facet % 2][corner], row = facet / 2 / TUBE_STEPS;
    double u = (row + step[0]) % RING_STEPS * FULL_TURN / RING_STEPS,
           v = (facet / 2 + step[1]) % TUBE_STEPS * FULL_TURN / TUBE_STEPS;
    return v3((20 + 5 * cos(v)) * cos(u), (20 + 5 * cos(v)) * sin(u), 5 * sin(v));
}

/* It has enough facets to be sorted by place on the way. */
START_TEST(a_large_shuffled_mesh_keeps_its_order)
{
    enum { STRIDE = 44501, TURNED = 777 };
    static vec3 corners[RING_FACETS][3];
    static uint32_t numbers[3 * RING_FACETS];
    for (uint32_t i = 0; i < 3 * RING_FACETS; i++) {
        corners[i / 3][i % 3] =
            corner_of_ring((uint32_t)((uint64_t)(i / 3) * STRIDE % RING_FACETS), (int)(i % 3));
        numbers[i] = i / 3 == TURNED ? 3 * TURNED + 2 - i % 3 : i;
    }
    ik_mesh *given = NULL, *result = NULL;
    ik_mesh_create(test_context(), (const double *)corners, COUNT_OF(numbers), numbers, RING_FACETS, &given);
    done.size = sizeof done;
    ck_assert_int_eq(ik_mesh_repair(test_context(), kept_mesh(given), NULL, &result, &done), IK_OK);
    ck_assert_uint_eq(done.turned_triangles, 1);
    ASSERT_FRACTION(closed_volume(kept_mesh(result)), 20 * FULL_TURN * 25 * FULL_TURN / 2, 1e-3);
    const mesh_shape *shape = result->bodies.items[0].shape;
    ck_assert_uint_eq(shape->triangle_count, RING_FACETS);
    for (uint32_t i = 0; i < RING_FACETS; i++) {
        vec3 difference = v3(0, 0, 0);
        for (int k = 0; k < 3; k++)
            difference =
                v3_add(difference, v3_sub(shape->points[shape->triangles[i].corners[k]], corners[i][k]));
        ASSERT_POINT(difference, v3(0, 0, 0), 1e-9);
    }
}
END_TEST

START_TEST(a_flat_sheet_is_no_body)
{
    add_quad(&list, v3(0, 0, 0), v3(1, 0, 0), v3(1, 1, 0), v3(0, 1, 0));
    ck_assert_str_eq(defects_text(repaired_with((ik_repair_options){.fill_holes = true})), "open 4");
    add_box_facets(&list, v3(5, 5, 5), v3(15, 15, 15));
    assert_repair("open 4", true, 1000);
}
END_TEST

START_TEST(a_thin_cracked_plate_keeps_its_thickness)
{
    for (int round = 0; round < 20; round++) {
        list.count = 0;
        add_box_facets(&list, v3(0, 0, 0), v3(80, 60, 0.04));
        for (uint32_t i = 0; i < 9 * list.count; i++)
            list.corners[i / 9][i / 3 % 3].at[i % 3] += random_between(-0.002, 0.002);
        const ik_mesh *result = repaired_with((ik_repair_options){.fill_holes = round % 2});
        ck_assert_uint_eq(mesh_facts(result).triangles, 12);
        ASSERT_NEAR(closed_volume(result), 80 * 60 * 0.04, 80 * 60 * 0.0041);
    }
}
END_TEST

static void add_inward_box(vec3 low, vec3 high)
{
    add_box_facets(&list, low, high);
    turn_facets(&list, list.count - 12, 12);
}

START_TEST(a_missing_facet_turns_no_cavity)
{
    for (uint32_t missing = 0; missing < 24; missing++) {
        start_with_cube(5);
        add_inward_box(v3(1, 1, 1), v3(4, 4, 4));
        remove_facets(&list, missing, 1);
        ck_assert_str_eq(defects_text(mesh_of_facets(&list)), "open 3");
        const ik_mesh *open = repaired_with((ik_repair_options){0});
        ck_assert_uint_eq(done.turned_triangles, 0);
        ik_mesh *filled = NULL;
        /* Filling may turn no shell, so that it shows how they face. */
        ik_repair_options filling = {
            .size = sizeof filling, .fill_holes = true, .skipped_steps = IK_REPAIR_ORIENT};
        ik_mesh_repair(test_context(), open, &filling, &filled, NULL);
        ASSERT_NEAR(closed_volume(kept_mesh(filled)), 125 - 27, 1e-9);
    }
}
END_TEST

START_TEST(a_doubled_shell_keeps_its_cavity)
{
    start_with_cube(6);
    for (uint32_t i = 0; i < 12; i++) {
        const vec3 *at = list.corners[i];
        vec3 middles[3] = {v3_lerp(at[0], at[1], 0.5), v3_lerp(at[1], at[2], 0.5),
                           v3_lerp(at[2], at[0], 0.5)};
        add_facet(&list, middles[0], middles[1], middles[2]);
        for (int k = 0; k < 3; k++)
            add_facet(&list, at[k], middles[k], middles[(k + 2) % 3]);
    }
    add_inward_box(v3(1, 1, 1), v3(4, 4, 4));
    assert_repair(NULL, false, 216 - 27);
}
END_TEST

START_TEST(an_inward_shell_flush_with_the_outside_is_a_pocket)
{
    start_with_cube(6);
    add_inward_box(v3(1, 1, 2), v3(4, 4, 6));
    ASSERT_NEAR(mesh_facts(assert_repair(NULL, false, 216 - 36)).area, 216 + 48, 1e-9);
    start_with_cube(6);
    add_inward_box(v3(1, 1, 0), v3(5, 5, 6));
    assert_repair(NULL, false, 216 - 96);
    start_with_cube(6);
    add_inward_box(v3(1, 1, 5), v3(5, 5, 6));
    assert_repair(NULL, false, 216 - 16);
    /* One that reaches out is a part that is inside out. */
    start_with_cube(6);
    add_inward_box(v3(4, 0, 0), v3(9, 6, 6));
    assert_repair(NULL, false, 9 * 36);
}
END_TEST

/* Turns a profile of (radius, 0, height) about the z axis in four steps, less one of its stretches. */
static void start_with_square_turning(const vec3 *profile, int count, int missing)
{
    static const double cosines[] = {1, 0, -1, 0, 1}, sines[] = {0, 1, 0, -1, 0};
    list.count = 0;
    for (int i = 0; i < count; i++) {
        vec3 a = profile[i], b = profile[(i + 1) % count];
        for (int k = 0; k < 4 && i != missing; k++)
            add_quad(&list, v3(a.x * cosines[k], a.x * sines[k], a.z),
                     v3(a.x * cosines[k + 1], a.x * sines[k + 1], a.z),
                     v3(b.x * cosines[k + 1], b.x * sines[k + 1], b.z),
                     v3(b.x * cosines[k], b.x * sines[k], b.z));
    }
}

START_TEST(a_missing_band_is_bridged)
{
    const vec3 tube[] = {v3(3, 0, 0), v3(6, 0, 0), v3(6, 0, 4), v3(6, 0, 5),
                         v3(6, 0, 9), v3(3, 0, 9), v3(3, 0, 3), v3(3, 0, 2)};
    const int bands[] = {0, 2, 4, 6};
    for (size_t i = 0; i < COUNT_OF(bands); i++) {
        start_with_square_turning(tube, 8, bands[i]);
        ck_assert_uint_eq(mesh_facts(assert_repair("open 8", true, 2 * (36 - 9) * 9)).bodies, 1);
        ck_assert_uint_eq(done.filled_holes, 1);
    }
}
END_TEST

START_TEST(holes_that_face_each_other_from_afar_get_caps)
{
    start_with_cube(2);
    add_box_facets(&list, v3(5, 0, 0), v3(7, 2, 2));
    remove_facets(&list, 12, 2);
    remove_facets(&list, 2, 2);
    assert_repair("open 8", true, 16);
}
END_TEST

/* Each face in so many cells along each axis. */
static void add_divided_box(vec3 low, vec3 high, const int cells[3])
{
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
        for (int i = 0; i < cells[u] * cells[v]; i++) {
            vec3 at[4];
            for (int k = 0, row = i / cells[u]; k < 4; k++) {
                at[k] = face % 2 ? high : low;
                at[k].at[u] =
                    lerp(low.at[u], high.at[u], (double)(i % cells[u] + (k == 1 || k == 2)) / cells[u]);
                at[k].at[v] = lerp(low.at[v], high.at[v], (double)(row + (k >= 2)) / cells[v]);
            }
            add_quad(&list, at[0], at[1], at[2], at[3]);
            turn_facets(&list, list.count - 2, face % 2 ? 0 : 2);
        }
    }
}

static void shake_corners(double most)
{
    for (uint32_t i = 0; i < 9 * list.count; i++)
        list.corners[i / 9][i / 3 % 3].at[i % 3] += random_between(-most, most);
}

START_TEST(a_shaken_plate_with_a_divided_rim_is_not_welded)
{
    for (int round = 0; round < 8; round++) {
        list.count = 0;
        add_divided_box(v3(0, 0, 0), v3(100, 100, 0.05), (int[]){6, 6, 1 + round % 2});
        uint32_t count = list.count;
        shake_corners(round % 2 ? 0.005 : 0.008);
        const ik_mesh *result = repaired_with((ik_repair_options){.fill_holes = true});
        ck_assert_uint_eq(mesh_facts(result).triangles, count);
        ASSERT_NEAR(closed_volume(result), 500, 25);
    }
    shake_corners(0.025);
    repaired_with((ik_repair_options){.fill_holes = true});
    ASSERT_DIAGNOSTIC("warning thin-walls");
}
END_TEST

static void add_holed_cube(double radius, bool is_inward)
{
    uint32_t first = list.count;
    add_divided_box(v3(-radius, -radius, -radius), v3(radius, radius, radius), (int[]){3, 3, 3});
    turn_facets(&list, first, is_inward ? list.count - first : 0);
    for (int hole = 0; hole < 3; hole++)
        remove_facets(&list, first + (uint32_t)hole * 35 + random_below(18), 1);
}

START_TEST(layers_that_almost_coincide_are_one_skin)
{
    for (int round = 0; round < 12; round++) {
        bool is_hollow = round % 3 == 2;
        list.count = 0;
        diagnostics_clear();
        add_holed_cube(10, false);
        add_holed_cube(10 - random_between(0.001, 0.02), round % 3 == 1);
        for (int k = 0; k < 2 && is_hollow; k++)
            add_holed_cube(5 - 0.003 * k, true);
        ASSERT_NEAR(closed_volume(repaired_with((ik_repair_options){.fill_holes = true})),
                    is_hollow ? 7000 : 8000, 5);
        ASSERT_DIAGNOSTIC("warning layers-united");
    }
    list.count = 0;
    add_holed_cube(10, false);
    add_holed_cube(9.9, true);
    assert_repair(NULL, true, 8000 - pow(19.8, 3));
    ASSERT_DIAGNOSTIC("kept the body hollow");
}
END_TEST

START_TEST(parts_that_lack_their_facing_faces_stay_apart)
{
    const double gaps[] = {0.1, 1, 4};
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        start_with_cube(10);
        add_box_facets(&list, v3(10 + gaps[i], 0, 0), v3(20 + gaps[i], 10, 10));
        remove_facets(&list, 12, 2);
        remove_facets(&list, 2, 2);
        ck_assert_uint_eq(mesh_facts(assert_repair("open 8", true, 2000)).bodies, 2);
    }
    ASSERT_DIAGNOSTIC("capped each");

    list.count = 0;
    add_divided_box(v3(0, 0, 0), v3(10, 10, 5), (int[]){1, 1, 5});
    for (uint32_t i = list.count; i--;) {
        double height = (list.corners[i][0].z + list.corners[i][1].z + list.corners[i][2].z) / 3;
        remove_facets(&list, i, height > 2 && height < 3);
    }
    assert_repair("open 8", true, 500);
    ASSERT_DIAGNOSTIC("joined them by a band");
}
END_TEST

TEST_MAIN(a_shaken_plate_with_a_divided_rim_is_not_welded, layers_that_almost_coincide_are_one_skin,
          parts_that_lack_their_facing_faces_stay_apart, a_sound_mesh_keeps_its_triangles,
          shaken_and_scrambled_facets_become_the_solid, a_stray_corner_goes_back_to_its_fellows,
          t_junctions_are_closed, duplicates_go_whichever_way_they_face, shells_face_away_from_the_material,
          overlapping_shells_are_united, slanted_shells_that_touch_are_united,
          random_heaps_equal_the_union_of_their_parts, inner_walls_and_fins_are_dropped,
          solids_that_share_an_edge_are_parted, holes_of_any_shape_are_filled_when_asked,
          a_long_wavy_rim_is_filled, a_flat_sheet_is_no_body, a_thin_cracked_plate_keeps_its_thickness,
          a_missing_facet_turns_no_cavity, a_doubled_shell_keeps_its_cavity,
          an_inward_shell_flush_with_the_outside_is_a_pocket, a_missing_band_is_bridged,
          holes_that_face_each_other_from_afar_get_caps, a_far_body_makes_no_crack_of_a_missing_sliver,
          a_large_shuffled_mesh_keeps_its_order)
