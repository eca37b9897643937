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

/* Turns a profile of (radius, height) about the z axis. */
static const ik_mesh *turning(const vec2 *profile, int count, int sides)
{
    list.count = 0;
    for (int i = 0; i < count * sides; i++) {
        vec2 a = profile[i / sides], b = profile[(i / sides + 1) % count];
        double from = FULL_TURN * (i % sides) / sides, to = FULL_TURN * ((i + 1) % sides) / sides;
        vec3 first = v3(a.u * cos(from), a.u * sin(from), a.v), third = v3(b.u * cos(to), b.u * sin(to), b.v);
        if (a.u > 0)
            add_facet(&list, first, v3(a.u * cos(to), a.u * sin(to), a.v), third);
        if (b.u > 0)
            add_facet(&list, first, third, v3(b.u * cos(from), b.u * sin(from), b.v));
    }
    return mesh_of_facets(&list);
}

START_TEST(a_disc_a_tube_and_a_wire_keep_their_volume)
{
    const vec2 profiles[][4] = {{v2(0, 0), v2(50, 0), v2(50, 1), v2(0, 1)},
                                {v2(9.5, 0), v2(10, 0), v2(10, 200), v2(9.5, 200)},
                                {v2(49, 0), v2(50, 0), v2(50, 1), v2(49, 1)}};
    for (size_t i = 0; i < COUNT_OF(profiles); i++) {
        const vec2 *at = profiles[i];
        double volume = 32 * sin(FULL_TURN / 64) * (square(at[1].u) - square(at[0].u)) * at[2].v;
        diagnostics_clear();
        const ik_mesh *result = decimated(turning(at, 4, 64), (ik_decimate_options){.triangles = 20});
        ASSERT_DIAGNOSTIC("the shape would be lost");
        ASSERT_NEAR(closed_volume(result), volume, 0.0501 * volume);
        ck_assert_uint_lt(mesh_facts(result).triangles, list.count / 2);
    }
}
END_TEST

/* They are too little of the body for its volume to show their loss. */
START_TEST(a_fin_and_a_pin_on_a_thick_body_keep_their_thickness)
{
    const vec2 profile[] = {v2(0, 0),     v2(30, 0),  v2(30, 20),  v2(60, 20),  v2(60, 20.5),
                            v2(30, 20.5), v2(30, 50), v2(0.5, 50), v2(0.5, 90), v2(0, 90)};
    const ik_mesh *body = turning(profile, COUNT_OF(profile), 32),
                  *result = decimated(body, (ik_decimate_options){.triangles = 20}),
                  *windows[] = {box_mesh(v3(35, -70, 0), v3(70, 70, 40)),
                                box_mesh(v3(-5, -5, 55), v3(5, 5, 85))};
    for (size_t i = 0; i < COUNT_OF(windows); i++) {
        double volume = closed_volume(combined(IK_INTERSECT, body, windows[i], NULL));
        ASSERT_NEAR(closed_volume(combined(IK_INTERSECT, result, windows[i], NULL)), volume, 0.4 * volume);
    }
}
END_TEST

TEST_MAIN(a_disc_a_tube_and_a_wire_keep_their_volume, a_fin_and_a_pin_on_a_thick_body_keep_their_thickness,
          small_sharp_detail_goes_before_the_shape_and_the_error_is_true,
          the_walls_of_a_thin_shell_never_cross, a_finely_meshed_cube_keeps_its_corners,
          a_border_stays_where_it_is, a_ball_meets_a_count_a_share_or_an_error,
          instances_stay_instances_and_all_count)
