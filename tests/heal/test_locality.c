/* Moving, scaling or shuffling a model, or giving it company of any size, changes no result. */
#include "tests/support/loose_model.h"
#include "tests/support/solids.h"

#define ORIGIN v3(0, 0, 0)

typedef struct scene {
    void (*add)(job *work, loose_body *faces);
    unsigned faces, solids, sheets;
    double area, volume;
} scene;

static void add_square(job *work, loose_body *faces, vec3 low, double side)
{
    loose_add_patch(work, faces,
                    (vec3[]){low, v3(low.x + side, low.y, low.z), v3(low.x + side, low.y + side, low.z),
                             v3(low.x, low.y + side, low.z)});
}

static void add_stacked_plates(job *work, loose_body *faces)
{
    for (int i = 0; i < 3; i++)
        add_square(work, faces, v3(0, 0, 0.5 * i), 100);
}

static void add_open_tray(job *work, loose_body *faces)
{
    loose_add_box(work, faces, ORIGIN, v3(100, 0.5, 60));
    faces->faces.count--;
}

static void add_hollow_box(job *work, loose_body *faces)
{
    loose_add_box(work, faces, ORIGIN, v3(100, 80, 60));
    loose_add_box(work, faces, v3(0.05, 0.05, 0.05), v3(99.95, 79.95, 59.95));
}

static void add_gapped_can(job *work, loose_body *faces)
{
    loose_add_cylinder(work, faces, ORIGIN, 30, 80);
    transform lift = transform_translation(v3(0.02, 0, 0));
    loose_move_face(work, &LAST(faces->faces), &lift);
}

static void add_foil(job *work, loose_body *faces)
{
    loose_add_box(work, faces, ORIGIN, v3(100, 100, 1e-4));
}

static void add_stack_of_cubes(job *work, loose_body *faces)
{
    for (int i = 0; i < 18; i++) {
        int row = i / 3 % 3, level = i / 9;
        vec3 low = v3(10 * (i % 3), 10 * row, 10 * level);
        loose_add_box(work, faces, low, v3_add(low, v3(10, 10, 10)));
    }
}

static void add_thin_open_tube(job *work, loose_body *faces)
{
    loose_add_box(work, faces, ORIGIN, v3(0.02, 0.02, 200));
    faces->faces.count -= 2;
}

static void add_plate_without_a_rim(job *work, loose_body *faces)
{
    loose_add_box(work, faces, ORIGIN, v3(100, 0.02, 100));
    faces->faces.count--;
}

static void add_close_sheets(job *work, loose_body *faces)
{
    add_square(work, faces, ORIGIN, 100);
    add_square(work, faces, v3(0, 0, 0.05), 100);
}

static const scene SCENES[] = {{add_stack_of_cubes, 108, 18, 0, 10800, 18000},
                               {add_thin_open_tube, 4, 0, 1, 16, 0},
                               {add_plate_without_a_rim, 5, 0, 1, 20006, 0},
                               {add_close_sheets, 2, 0, 2, 20000, 0},
                               {add_stacked_plates, 3, 0, 3, 30000, 0},
                               {add_open_tray, 5, 0, 1, 12110, 0},
                               {add_hollow_box, 12, 1, 0,
                                37600 + 2 * (99.9 * 79.9 + 99.9 * 59.9 + 79.9 * 59.9),
                                480000 - 99.9 * 79.9 * 59.9},
                               {add_gapped_can, 3, 1, 0, 6600 * PI, 72000 * PI},
                               {add_foil, 6, 1, 0, 20000.04, 1}};

static void shuffle(loose_body *faces)
{
    for (uint32_t i = faces->faces.count; i > 1; i--) {
        uint32_t other = random_below(i);
        loose_face held = faces->faces.items[other];
        faces->faces.items[other] = faces->faces.items[i - 1];
        faces->faces.items[i - 1] = held;
    }
}

/* Gives the measures of the bodies that are no larger than `size`. */
static model_summary measure_small(const ik_model *model, double size)
{
    ik_measurement *all = NULL;
    model_summary sum = {0};
    ck_assert_int_eq(ik_model_measure(test_context(), model, &all), IK_OK);
    ik_measures one = {.size = sizeof one};
    for (size_t i = 0; ik_measurement_get_body(all, i, &one) == IK_OK; i++) {
        if (v3_distance(point_of(one.low), point_of(one.high)) > size)
            continue;
        sum.faces += (unsigned)one.faces;
        sum.solids += one.kind == IK_BODY_SOLID;
        sum.sheets += one.kind == IK_BODY_SHEET;
        sum.area += one.area;
        sum.volume += one.volume;
    }
    ik_measurement_destroy(all);
    return sum;
}

JOB_TEST(no_circumstance_changes_a_result)
{
    for (uint32_t trial = 0; trial < 72; trial++) {
        const scene *known = &SCENES[trial % COUNT_OF(SCENES)];
        double scale = pow(10, random_between(-3, 3)), wide = pow(10, random_between(3.5, 7));
        loose_body faces = {0};
        known->add(work, &faces);
        /* The ground lies just under the model, with its edge there too or far away; or a box stands beside
         * it. */
        if (trial % 4 == 1)
            add_square(work, &faces, v3(-wide / 2, -wide / 2, -1), wide);
        if (trial % 4 == 2)
            add_square(work, &faces, v3(-40, -40, -10), wide);
        if (trial % 4 == 3)
            loose_add_box(work, &faces, v3(200, 0, 0), v3(wide, wide, wide));
        shuffle(&faces);
        transform turn = transform_rotation(v3_scale(SKEW_DIRECTION, random_between(0, 1e4)),
                                            v3(random_between(-1, 1), random_between(-1, 1), 1),
                                            random_between(0, 6)),
                  growth = transform_scaling(scale), map = transform_compose(&growth, &turn);
        for (uint32_t i = 0; i < faces.faces.count; i++)
            loose_move_face(work, &faces.faces.items[i], &map);
        ik_model *model = model_of(work, &faces);
        ck_assert_msg(heal(work, model, NULL).removed_faces == 0, "trial %u: %s", trial, diagnostics_text());
        model_summary found = measure_small(model, 400 * scale);
        ck_assert_msg(
            found.faces == known->faces && found.solids == known->solids && found.sheets == known->sheets,
            "trial %u: %u faces, %u solids and %u sheets", trial, found.faces, found.solids, found.sheets);
        ASSERT_FRACTION(found.area, known->area * square(scale), 1e-6);
        ASSERT_FRACTION(found.volume, known->volume * pow(scale, 3), 1e-3);
    }
}

JOB_TEST(a_dome_gets_the_same_triangles_over_any_ground)
{
    uint64_t alone = 0;
    for (int power = 0; power < 9; power += 4) {
        loose_body faces = {0};
        const curve *arc =
            curve_conic(work->keep, CURVE_ELLIPSE, ORIGIN, v3(50, 0, 0), v3(0, 0, 50), 0, PI / 2);
        loose_add_face(work, &faces, surface_revolution(work->keep, arc, ORIGIN, v3(0, 0, 1), 0, FULL_TURN))
            ->bounded_by_range = true;
        if (power)
            add_square(work, &faces, v3(-pow(10, power), -pow(10, power), 0), 2 * pow(10, power));
        ik_mesh_facts dome = {.size = sizeof dome};
        ik_mesh_get_body_facts(mesh_of(model_of(work, &faces), (ik_tessellate_options){.relative = 1e-3}), 0,
                               &dome);
        alone = power ? alone : dome.triangles;
        ck_assert_uint_eq(dome.triangles, alone);
        ASSERT_FRACTION(dome.area, 5000 * PI, 5e-3);
    }
}

/* The tray shares an edge with the wall, so the two are one piece. */
JOB_TEST(a_small_part_on_a_wide_wall_keeps_its_opening)
{
    loose_body faces = {0};
    add_open_tray(work, &faces);
    faces.faces.items[0] = faces.faces.items[--faces.faces.count];
    loose_add_flat(work, &faces,
                   (vec3[]){v3(100, 0, 60), v3(100, -1e5, 60), v3(-1e5, -1e5, 60), v3(0, 0, 60)}, 4);
    ik_heal_result result = heal(work, model_of(work, &faces), NULL);
    ck_assert_uint_eq(result.removed_faces + result.collapsed_edges, 0);
    ASSERT_NEAR(result.widest_gap, 0, 1e-9);
}

JOB_TEST(copies_of_a_cube_go_in_any_order)
{
    for (int trial = 0; trial < 12; trial++) {
        loose_body faces = {0};
        for (int copy = 0; copy < 2 + trial % 2; copy++)
            loose_add_box(work, &faces, ORIGIN, v3(10, 10, 10));
        shuffle(&faces);
        ik_model *model = model_of(work, &faces);
        ck_assert_uint_eq(heal(work, model, NULL).removed_faces, 6 + 6 * (unsigned)(trial % 2));
        ASSERT_FRACTION(summarise_model(model).volume, 1000, 1e-12);
    }
}

JOB_TEST(removed_and_added_area_is_told)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, ORIGIN, v3(2, 3, 5));
    faces.faces.items[5] = faces.faces.items[0];
    ik_heal_result result =
        heal(work, model_of(work, &faces),
             &(ik_heal_options){.size = sizeof(ik_heal_options), .added_steps = IK_STEP_FILL_HOLES});
    ASSERT_NEAR(result.removed_area, 15, 1e-9);
    ASSERT_NEAR(result.added_area, 6, 1e-9);
}

/* The lid lies a little beyond the default reach, and the bottom a little within it. */
JOB_TEST(gaps_like_those_that_were_sewn_close_a_body)
{
    for (int has_like_gap = 0; has_like_gap < 2; has_like_gap++) {
        loose_body faces = {0};
        loose_add_box(work, &faces, ORIGIN, v3(100, 100, 100));
        transform down = transform_translation(v3(0, 0, has_like_gap ? -0.15 : -1e-3)),
                  up = transform_translation(v3(0, 0, 0.2));
        loose_move_face(work, &faces.faces.items[4], &down);
        loose_move_face(work, &faces.faces.items[5], &up);
        ck_assert_uint_eq(heal(work, model_of(work, &faces), NULL).free_edges, has_like_gap ? 0 : 8);
    }
}

TEST_MAIN(copies_of_a_cube_go_in_any_order, no_circumstance_changes_a_result,
          a_dome_gets_the_same_triangles_over_any_ground, a_small_part_on_a_wide_wall_keeps_its_opening,
          removed_and_added_area_is_told, gaps_like_those_that_were_sewn_close_a_body)
