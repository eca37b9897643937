/* Rounding to floats, and the search for pairs among needles. */
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/boolean/settle.h"
#include "kernel/mesh/pair_search.h"
#include "tests/support/meshes.h"

static facet_list list;

static soup soup_of_list(job *work)
{
    const ik_mesh *mesh = mesh_of_facets(&list);
    mesh_sources sources;
    return gather_bodies(work, &mesh, 1, &sources);
}

static void add_cone(vec3 centre, double height, int sides, double turn)
{
    for (int i = 0; i < sides; i++) {
        double from = turn + FULL_TURN * i / sides, to = turn + FULL_TURN * ((i + 1) % sides) / sides;
        vec3 a = v3_add(centre, v3(cos(from), sin(from), 0)), b = v3_add(centre, v3(cos(to), sin(to), 0));
        add_facet(&list, centre, b, a);
        add_facet(&list, a, b, v3_add(centre, v3(0, 0, height)));
    }
}

JOB_TEST(shells_that_rounding_pushes_together_are_drawn_apart)
{
    const settling how = {.in_floats = true, .keeps_membranes = true};
    for (int round = 0; round < 8; round++) {
        list.count = 0;
        add_ball_facets(&list, v3(0, 0, 0), 1, 5);
        add_ball_facets(&list, v3(0, 0, 0), 1 - 1e-8, 5);
        turn_facets(&list, list.count / 2, list.count / 2);
        transform turn =
            transform_rotation(v3(1, 2, 3), v3(random_between(-1, 1), 1, 0.3), random_between(0, PI));
        move_facets(&list, 0, &turn);
        soup mesh = soup_of_list(work);
        double area = soup_area(&mesh);
        ck_assert_uint_eq(count_rounding_flaws(work, &mesh, (settling){0}), 0);
        ck_assert_uint_gt(count_rounding_flaws(work, &mesh, how), 0);
        ck_assert_uint_eq(settle_soup(work, &mesh, NULL, how).flaws, 0);
        ck_assert_uint_eq(count_rounding_flaws(work, &mesh, how), 0);
        ck_assert(soup_is_closed(&mesh));
        ASSERT_NEAR(soup_area(&mesh), area, 1e-3 * area);
    }
}

static size_t count_near_pairs(job *work, const grid_mesh *grid)
{
    pair_search search = {.grid = grid};
    size_t count = 0;
    pair_search_plan(work->scratch, &search);
    for (uint32_t task = 0; task < search.tasks.count; task++)
        count += pair_search_run(work->scratch, &search, task).triangles.count;
    return count;
}

JOB_TEST(a_needle_in_a_fan_is_paired_with_few_others)
{
    add_cone(v3(0, 0, 0), 1, 2000, 0);
    soup mesh = soup_of_list(work);
    grid_mesh grid = grid_mesh_make(work, &mesh);
    ck_assert_uint_lt(count_near_pairs(work, &grid), 30 * list.count);
}

JOB_TEST(bundles_hide_no_pair_that_meets)
{
    add_cone(v3(0, 0, 0), 1, 270, 0);
    add_cone(v3(0, 0, 0.5), 0.5, 260, 0.1);
    add_cone(v3(0.3, 0.1, 0), 2, 20, 0.2);
    transform turn = transform_rotation(v3(0, 0, 0), v3(1, 2, 3), 1);
    move_facets(&list, 0, &turn);
    soup mesh = soup_of_list(work);
    grid_mesh grid = grid_mesh_make(work, &mesh);
    ck_assert_uint_lt(grid.tree.first_needle_node, grid.tree.nodes.count);
    uint64_t count = 0;
    for (uint32_t i = 0; i < mesh.triangles.count; i++) {
        facet first = facet_of(grid.mesh.points.items, &mesh.triangles.items[i], i);
        for (uint32_t k = 0; k < i; k++) {
            facet second = facet_of(grid.mesh.points.items, &mesh.triangles.items[k], k);
            count += facets_meet(&first, &second);
        }
    }
    ck_assert_uint_gt(count, 500);
    ck_assert_uint_eq(find_triangle_contacts(work, &grid, (contact_query){.only_counts = true}).pair_count,
                      count);
}

static void assert_clean_booleans(const ik_mesh *a, const transform *map)
{
    const ik_combine_options options = {sizeof options, 2e-6, true, IK_UNIT_NONE, 0};
    move_facets(&list, 0, map);
    const ik_mesh *b = saved_and_read(mesh_of_facets(&list));
    double volumes[3];
    for (ik_operation operation = IK_UNION; operation <= IK_SUBTRACT; operation++) {
        const ik_mesh *result = saved_and_read(combined(operation, a, b, &options));
        ck_assert_str_eq(defects_text(result), "none");
        volumes[operation] = closed_volume(result);
    }
    ASSERT_NEAR(volumes[IK_UNION] + volumes[IK_INTERSECT], 2 * closed_volume(a), 1e-4);
    ASSERT_NEAR(volumes[IK_SUBTRACT] + volumes[IK_INTERSECT], closed_volume(a), 1e-4);
}

START_TEST(a_mesh_against_its_turned_or_slid_copy_is_clean)
{
    for (int round = 0; round < 6; round++) {
        list.count = 0;
        if (round % 3 == 0)
            add_ball_facets(&list, v3(0, 0, 0), 1, 7);
        else if (round % 3 == 1)
            add_cone(v3(0, 0, 0), 1, 70, 0);
        else
            add_box_facets(&list, v3(-1, -1, -1), v3(1, 1, 1));
        transform tilt = transform_rotation(v3(0, 0, 0), v3(1, 0, 0), round < 3 ? 0 : 0.6),
                  map = round < 3 ? transform_rotation(v3(0, 0, 0), v3(0, 0, 1), 0.3)
                                  : transform_translation(v3(0.3, 0, 0));
        move_facets(&list, 0, &tilt);
        assert_clean_booleans(saved_and_read(mesh_of_facets(&list)), &map);
    }
}
END_TEST

/* On a coarse lattice most pairs touch or share a plane. The cuts are found by other means than the count. */
JOB_TEST(pairs_that_meet_are_those_that_cut)
{
    while (list.count < 120) {
        vec3 at[3];
        for (int k = 0; k < 3; k++)
            at[k] = v3(random_below(4), random_below(4), !random_below(4));
        if (v3_length(v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0]))) > 0)
            add_facet(&list, at[0], at[1], at[2]);
    }
    soup mesh = soup_of_list(work);
    grid_mesh grid = grid_mesh_make(work, &mesh);
    uint64_t count = find_triangle_contacts(work, &grid, (contact_query){0}).pair_count;
    ck_assert_uint_gt(count, 1000);
    ck_assert_uint_eq(find_triangle_contacts(work, &grid, (contact_query){.only_counts = true}).pair_count,
                      count);
}

JOB_TEST(fans_with_close_hubs_make_few_pairs)
{
    enum { SIDES = 1000 };
    add_cone(v3(0, 0, 0), 1, SIDES, 0);
    add_cone(v3(0, 0, -1e-6), 1 + 3e-6, SIDES, 0.3);
    soup mesh = soup_of_list(work);
    grid_mesh grid = grid_mesh_make(work, &mesh);
    pair_search search = {.grid = &grid};
    pair_search_plan(work->scratch, &search);
    uint32_t count = 0;
    for (uint32_t i = 0; i < search.tasks.count; i++)
        count += pair_search_run(work->scratch, &search, i).triangles.count;
    ck_assert_uint_lt(count, 300 * SIDES);
}

TEST_MAIN(pairs_that_meet_are_those_that_cut, fans_with_close_hubs_make_few_pairs,
          shells_that_rounding_pushes_together_are_drawn_apart, a_needle_in_a_fan_is_paired_with_few_others,
          bundles_hide_no_pair_that_meets, a_mesh_against_its_turned_or_slid_copy_is_clean)
