#include "igeskit/decimate.h"
#include "tests/support/meshes.h"

static facet_list list;
static double error;

static const ik_mesh *decimated(const ik_mesh *mesh, ik_decimate_options options)
{
    ik_mesh *result = NULL;
    options.size = sizeof options;
    ik_mesh_decimate(test_context(), mesh, &options, &result, &error);
    return kept_mesh(result);
}

static void add_grid(vec3 origin, vec3 u, vec3 v, int cells)
{
    for (int i = 0; i < cells * cells; i++) {
        vec3 at[4];
        for (int k = 0, row = i / cells; k < 4; k++)
            at[k] =
                v3_add_scaled(v3_add_scaled(origin, u, i % cells + (k == 1 || k == 2)), v, row + (k >= 2));
        add_quad(&list, at[0], at[1], at[2], at[3]);
    }
}

START_TEST(a_finely_meshed_cube_keeps_its_corners)
{
    const vec3 axes[] = {v3(1, 0, 0), v3(0, 1, 0), v3(0, 0, 1)};
    for (int i = 0; i < 3; i++) {
        add_grid(v3(0, 0, 0), axes[(i + 2) % 3], axes[(i + 1) % 3], 8);
        add_grid(v3_scale(axes[i], 8), axes[(i + 1) % 3], axes[(i + 2) % 3], 8);
    }
    const ik_mesh *result = decimated(mesh_of_facets(&list), (ik_decimate_options){.triangles = 4});
    ASSERT_DIAGNOSTIC("4 triangles were asked for, but with fewer than 12 the shape would be lost");
    ASSERT_NEAR(closed_volume(result), 512, 1e-9);
    ck_assert_str_eq(defects_text(result), "none");
}
END_TEST

START_TEST(a_border_stays_where_it_is)
{
    add_grid(v3(0, 0, 0), v3(1, 0, 0), v3(0, 1, 0), 8);
    add_grid(v3(8, 0, 0), v3(1, 0, 0), v3(0, 1, 0), 4);
    const ik_mesh *result = decimated(mesh_of_facets(&list), (ik_decimate_options){.max_error = 1e-6});
    ASSERT_NEAR(mesh_facts(result).area, 80, 1e-9);
    ck_assert_str_eq(defects_text(result), "open 6");
}
END_TEST

START_TEST(a_ball_meets_a_count_a_share_or_an_error)
{
    add_ball_facets(&list, v3(100, 0, 0), 10, 24);
    const ik_mesh *ball = mesh_of_facets(&list),
                  *result = decimated(ball, (ik_decimate_options){.triangles = 300});
    ck_assert_uint_eq(mesh_facts(result).triangles, 300);
    ck_assert_str_eq(defects_text(result), "none");
    ASSERT_NEAR(closed_volume(result), 4000 * PI / 3, 0.03 * 4000 * PI / 3);
    ck_assert_uint_eq(mesh_facts(decimated(ball, (ik_decimate_options){.share = 0.25})).triangles,
                      list.count / 4);

    const mesh_shape *shape = decimated(ball, (ik_decimate_options){.max_error = 0.2})->bodies.items[0].shape;
    ck_assert_uint_lt(shape->triangle_count, list.count / 2);
    ck_assert(error > 0.02 && error <= 0.2);
    for (uint32_t i = 0; i < shape->point_count; i++)
        ASSERT_NEAR(v3_distance(shape->points[i], v3(100, 0, 0)), 10, 0.2);

    result = decimated(ball, (ik_decimate_options){.triangles = 1, .sharp_angle = 180});
    ck_assert_str_eq(defects_text(result), "none");
    ck_assert_double_gt(closed_volume(result), 0);
}
END_TEST

START_TEST(instances_stay_instances_and_all_count)
{
    add_ball_facets(&list, v3(0, 0, 0), 10, 12);
    mesh_body first = mesh_of_facets(&list)->bodies.items[0], bodies[] = {first, first};
    bodies[1].placement = transform_translation(v3(30, 0, 0));
    const ik_mesh *result =
        decimated(&(ik_mesh){.bodies = {bodies, 2, 2}}, (ik_decimate_options){.triangles = 400});
    ck_assert_ptr_eq(result->bodies.items[0].shape, result->bodies.items[1].shape);
    ck_assert_uint_eq(mesh_facts(result).triangles, 400);
    ASSERT_NEAR(mesh_facts(result).high[0], 40, 0.5);
    ik_mesh *none = NULL;
    ck_assert_int_eq(ik_mesh_decimate(NULL, result, NULL, &none, NULL), IK_ERROR_ARGUMENT);
}
END_TEST

/* The most that a ball's corners and centres lie off its sphere. */
static double distance_from_sphere(const mesh_shape *shape, double radius)
{
    double farthest = 0;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        vec3 centre = v3(0, 0, 0);
        for (int k = 0; k < 3; k++) {
            vec3 corner = shape->points[shape->triangles[i].corners[k]];
            centre = v3_add_scaled(centre, corner, 1.0 / 3);
            farthest = greater(farthest, fabs(v3_length(corner) - radius));
        }
        farthest = greater(farthest, fabs(v3_length(centre) - radius));
    }
    return farthest;
}

/* Low spikes have sharp edges, and would take all the triangles if those were kept. */
START_TEST(small_sharp_detail_goes_before_the_shape_and_the_error_is_true)
{
    add_ball_facets(&list, v3(0, 0, 0), 10, 16);
    for (uint32_t i = 0; i < 240; i++) {
        vec3 a = list.corners[0][0], b = list.corners[0][1], c = list.corners[0][2];
        vec3 centre = v3_scale(v3_add(v3_add(a, b), c), 1.0 / 3), tip = v3_scale(centre, 1.005);
        const vec3 outer[] = {a, b, c, a};
        remove_facets(&list, 0, 1);
        for (int k = 0; k < 3; k++) {
            vec3 from = v3_lerp(centre, outer[k], 0.03), to = v3_lerp(centre, outer[k + 1], 0.03);
            add_quad(&list, outer[k], outer[k + 1], to, from);
            add_facet(&list, from, to, tip);
        }
    }
    const ik_mesh *ball = mesh_of_facets(&list),
                  *result = decimated(ball, (ik_decimate_options){.triangles = 400});
    ck_assert_uint_eq(mesh_facts(result).triangles, 400);
    double distance = distance_from_sphere(result->bodies.items[0].shape, 10);
    ck_assert_double_lt(distance, 0.3);
    ASSERT_NEAR(error, distance, 0.1);

    result = decimated(ball, (ik_decimate_options){.triangles = 10});
    ASSERT_DIAGNOSTIC("the shape would be lost");
    ck_assert_double_le(error, 0.02 * 20 * sqrt(3));
    ASSERT_NEAR(error, distance_from_sphere(result->bodies.items[0].shape, 10), 0.2);
}
END_TEST

START_TEST(the_walls_of_a_thin_shell_never_cross)
{
    for (int round = 0; round < 4; round++) {
        list.count = 0;
        add_ball_facets(&list, v3(0, 0, 0), random_between(9.6, 9.8), 12);
        turn_facets(&list, 0, list.count);
        transform turn = transform_rotation(v3(0, 0, 0), SKEW_DIRECTION, random_between(0, 1));
        move_facets(&list, 0, &turn);
        add_ball_facets(&list, v3(0, 0, 0), 10, 16);
        const ik_mesh *shell = mesh_of_facets(&list);
        ck_assert_str_eq(defects_text(shell), "none");
        const ik_mesh *result = decimated(shell, (ik_decimate_options){.share = random_between(0.05, 0.2)});
        ck_assert_uint_lt(mesh_facts(result).triangles, list.count / 2);
        ck_assert_str_eq(defects_text(saved_and_read(result)), "none");
    }
}
END_TEST

TEST_MAIN(small_sharp_detail_goes_before_the_shape_and_the_error_is_true,
          the_walls_of_a_thin_shell_never_cross, a_finely_meshed_cube_keeps_its_corners,
          a_border_stays_where_it_is, a_ball_meets_a_count_a_share_or_an_error,
          instances_stay_instances_and_all_count)
