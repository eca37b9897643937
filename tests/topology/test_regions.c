/* Which side of a shell is inside, and which shell lies in which, where a mesh would not show it. */
#include "tests/support/loose_model.h"
#include "tests/support/solids.h"

#define ORIGIN v3(0, 0, 0)

static void add_ball(job *work, loose_body *faces, vec3 centre, double radius)
{
    vec3 axis = v3(random_between(-1, 1), random_between(-1, 1), 1);
    transform frame = transform_frame(centre, axis, ORIGIN);
    loose_face *ball = loose_add_face(work, faces, surface_sphere(work->keep, &frame, radius));
    ball->bounded_by_range = true;
    ball->reversed = random_below(2);
}

static double ball_volume(double radius)
{
    return 4 * PI / 3 * pow(radius, 3);
}

/* Alike whether healing finds the regions or meshing does, with a mesh coarser than the walls. */
static void assert_solids(job *work, loose_body *faces, unsigned solids, double volume)
{
    ik_model *model = model_of(work, faces);
    heal(work, model,
         &(ik_heal_options){.size = sizeof(ik_heal_options),
                            .defer_solids = true,
                            .skipped_steps = IK_STEP_DUPLICATES | IK_STEP_SLIVERS});
    ck_assert_uint_eq(ik_mesh_body_count(mesh_of(model, (ik_tessellate_options){.relative = 0.01})), solids);
    model_summary found = summarise_model(model);
    ck_assert_uint_eq(found.solids, solids);
    ASSERT_FRACTION(found.volume, volume, 1e-5);
}

JOB_TEST(a_thin_hollow_ball_is_one_solid_anywhere)
{
    for (int trial = 0; trial < 6; trial++) {
        double radius = pow(10, random_between(-2, 4)), wall = radius * pow(10, random_between(-4, -2));
        vec3 centre = v3_scale(SKEW_DIRECTION, radius * random_between(0, 1e4));
        loose_body faces = {0};
        add_ball(work, &faces, centre, radius - wall * (trial % 2));
        add_ball(work, &faces, centre, radius - wall * !(trial % 2));
        assert_solids(work, &faces, 1, ball_volume(radius) - ball_volume(radius - wall));
    }
}

JOB_TEST(shells_are_solid_and_void_in_turn)
{
    loose_body faces = {0};
    static const double RADII[] = {99.8, 100, 99.7, 99.9, 99.6};
    for (size_t i = 0; i < COUNT_OF(RADII); i++)
        add_ball(work, &faces, ORIGIN, RADII[i]);
    assert_solids(work, &faces, 3,
                  ball_volume(100) - ball_volume(99.9) + ball_volume(99.8) - ball_volume(99.7) +
                      ball_volume(99.6));
}

JOB_TEST(a_ball_that_barely_breaks_through_is_no_cavity)
{
    for (int breaks = 0; breaks < 2; breaks++) {
        loose_body faces = {0};
        add_ball(work, &faces, ORIGIN, 100);
        add_ball(work, &faces, v3_scale(v3_unit(v3(1, 1, 1)), breaks ? 90.01 : 89.99), 10);
        assert_solids(work, &faces, breaks ? 2 : 1, ball_volume(100) + (breaks ? 1 : -1) * ball_volume(10));
    }
}

JOB_TEST(a_part_that_lies_on_a_wall_is_no_cavity)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, ORIGIN, v3(10, 10, 10));
    loose_add_cylinder(work, &faces, v3(5, 5, 6), 1, 4);
    loose_add_box(work, &faces, v3(1, 1, 1), v3(3, 3, 3));
    assert_solids(work, &faces, 2, 1000 + 4 * PI - 8);
}

JOB_TEST(a_cavity_may_touch_its_wall_in_any_pose_and_place)
{
    for (int trial = 0; trial < 8; trial++) {
        loose_body faces = {0};
        loose_add_box(work, &faces, ORIGIN, v3(10, 10, 10));
        double poke = trial % 4 == 3 ? 0.01 : 0;
        if (trial % 2)
            loose_add_cylinder(work, &faces, v3(5, 8 + poke, 2), 2, 6);
        const vec3 tips[] = {v3(2, 2, 2), v3(8, 2, 2), v3(2, 8, 2), v3(4, 3, 10)};
        for (int i = 0; i < 4 && trial % 2 == 0; i++)
            loose_add_flat(work, &faces, (vec3[]){tips[i], tips[(i + 1) % 4], tips[(i + 2) % 4]}, 3);
        transform turn = transform_rotation(v3_scale(SKEW_DIRECTION, trial == 0 ? 1e8 : 0),
                                            v3(1, random_between(-1, 1), 0), random_between(0, 6));
        for (uint32_t i = 0; i < faces.faces.count; i++)
            loose_move_face(work, &faces.faces.items[i], &turn);
        assert_solids(work, &faces, poke > 0 ? 2 : 1,
                      1000 + (poke > 0 ? 1 : -1) * (trial % 2 ? 24 * PI : 48));
    }
}

/* One shell whose volume is far below what any error of a mesh could be. */
JOB_TEST(a_thin_bowl_faces_outward)
{
    for (int trial = 0; trial < 4; trial++) {
        const double outer = 100, inner = 99.98;
        loose_body faces = {0};
        for (int i = 0; i < 2; i++) {
            const curve *arc = curve_conic(work->keep, CURVE_ELLIPSE, ORIGIN, v3(i ? inner : outer, 0, 0),
                                           v3(0, 0, i ? inner : outer), 0, PI / 2);
            loose_add_face(work, &faces,
                           surface_revolution(work->keep, arc, ORIGIN, v3(0, 0, trial & (1 << i) ? 1 : -1), 0,
                                              FULL_TURN))
                ->bounded_by_range = true;
        }
        loose_add_face(work, &faces, surface_plane(work->keep, world_frame()));
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, ORIGIN, outer, 0));
        loose_add_edge(work, loose_add_loop(work, &faces), circle_about_z(work, ORIGIN, inner, 0));
        assert_solids(work, &faces, 1, (ball_volume(outer) - ball_volume(inner)) / 2);
    }
}

TEST_MAIN(a_cavity_may_touch_its_wall_in_any_pose_and_place, a_thin_hollow_ball_is_one_solid_anywhere,
          shells_are_solid_and_void_in_turn, a_ball_that_barely_breaks_through_is_no_cavity,
          a_part_that_lies_on_a_wall_is_no_cavity, a_thin_bowl_faces_outward)
