#include "kernel/topology/model.h"
#include "tests/support/draft.h"

#define CLOSE 1e-9

enum { BLANKED = 1000000, CONSTRUCTION = 600 };

static int add_cube_definition(void)
{
    return add("308,0,4HCube,1,%d", add_box(v3(0, 0, 0), v3(1, 1, 1)));
}

static int add_square(double z)
{
    return add_patch(v3(0, 0, z), v3(1, 0, 0), v3(0, 1, 0));
}

START_TEST(an_instance_scales_then_takes_its_matrix_then_shifts)
{
    draft_begin(IK_UNIT_CENTIMETRE, 1);
    int inner = add("408,%d,1,0,0,2", add_cube_definition());
    int outer = add("408,%d,0,1,0,3", add("308,1,5HOuter,1,%d", inner));
    with_matrix(with_form(1, add("124,0,1,0,0,1,0,0,0,0,0,1,5")), outer);
    ik_measures total = measure_file(NULL);
    ASSERT_BOX(total, v3(0, 40, 50), v3(60, 100, 110), CLOSE);
    ASSERT_FRACTION(total.volume, 216000, CLOSE);
}
END_TEST

START_TEST(a_definition_is_built_once_and_shown_only_where_it_is_placed)
{
    int cube = add_cube_definition();
    add("308,0,6HUnused,1,%d", add_square(50));
    for (int i = 0; i < 3; i++)
        add("408,%d,%d,0,0,", cube, 2 * i);
    ik_model_facts facts = {.size = sizeof facts};
    ck_assert_int_eq(ik_model_get_facts(read_model(NULL), &facts), IK_OK);
    ck_assert(facts.parts == 1 && facts.instances == 3 && facts.faces == 6);
    ASSERT_BOX(measure_file(NULL), v3(0, 0, 0), v3(5, 1, 1), CLOSE);
}
END_TEST

START_TEST(a_rectangular_array_turns_its_positions_and_heeds_its_list)
{
    int cube = add_cube_definition();
    add("412,%d,2,0,0,7,3,2,10,20,%.17g,0,0", cube, PI / 2);
    ik_measures total = measure_file(NULL);
    ASSERT_FRACTION(total.volume, 48, CLOSE);
    ASSERT_BOX(total, v3(-20, 0, 7), v3(2, 22, 9), CLOSE);
    for (int hides = 0; hides < 2; hides++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        add("412,%d,1,0,0,0,3,2,10,20,0,1,%d,6", add_square(0), hides);
        total = measure_file(NULL);
        ASSERT_FRACTION(total.area, hides ? 5 : 1, CLOSE);
        ASSERT_POINT(point_of(total.low), hides ? v3(0, 0, 0) : v3(20, 20, 0), CLOSE);
    }
}
END_TEST

START_TEST(a_circular_array_stands_its_copies_round_the_centre)
{
    add("414,%d,4,0,0,1,10,%.17g,%.17g,1,1,4", add_cube_definition(), PI / 2, PI / 2);
    ik_measures total = measure_file(NULL);
    ASSERT_FRACTION(total.volume, 3, CLOSE);
    ASSERT_BOX(total, v3(-10, -10, 1), v3(1, 11, 2), CLOSE);
}
END_TEST

START_TEST(a_network_instance_scales_each_axis)
{
    int definition = add("320,0,4HCube,1,%d,0,1HA,0,0", add_box(v3(0, 0, 0), v3(1, 1, 1)));
    add("420,%d,0,0,0,2,3,4,0,1HA,0,0", definition);
    ik_measures total = measure_file(NULL);
    ASSERT_FRACTION(total.volume, 24, CLOSE);
    ASSERT_FRACTION(total.area, 52, CLOSE);
}
END_TEST

START_TEST(groups_number_their_faces_and_list_each_once)
{
    int a = add_square(0), b = add_square(1), c = add_square(2), d = add_square(3);
    int pair = with_form(7, add("402,2,%d,%d", a, b)), single = with_form(7, add("402,1,%d", c));
    with_form(7, add("402,4,%d,%d,%d,%d", a, pair, single, d));
    add_square(4);
    const body *faces = &read_model(NULL)->parts.items[0].body;
    ck_assert_uint_eq(faces->faces.count, 5);
    uint32_t groups[5];
    for (uint32_t i = 0; i < 5; i++)
        groups[faces->faces.items[i].attributes->source.entity > d
                   ? 4
                   : faces->faces.items[i].attributes->source.entity / 2] = faces->faces.items[i].group;
    ck_assert(groups[0] && groups[0] == groups[1] && groups[2] && groups[2] == groups[3] &&
              groups[0] != groups[2]);
    ck_assert_uint_eq(groups[4], 0);
}
END_TEST

START_TEST(blanking_hides_roots_and_members_but_not_supports)
{
    add("144,%d,0,0,0", with_status(BLANKED, add_square(0)));
    with_status(BLANKED, add_square(1));
    with_status(BLANKED, add_box(v3(5, 0, 0), v3(1, 1, 1)));
    ASSERT_FRACTION(measure_file(NULL).area, 1, CLOSE);
    for (int includes = 0; includes < 2; includes++) {
        ik_model *model = NULL;
        ik_model_facts facts = {.size = sizeof facts};
        ik_import_options options = {.size = sizeof options, .include_blanked = includes};
        ck_assert_int_eq(ik_model_import(NULL, read_document(NULL), &options, &model), IK_OK);
        ck_assert_int_eq(ik_model_get_facts(model, &facts), IK_OK);
        ck_assert_uint_eq(facts.faces, includes ? 8 : 1);
        ck_assert_uint_eq(facts.blanked_entities, includes ? 0 : 2);
        ik_model_destroy(model);
    }
}
END_TEST

START_TEST(a_face_takes_from_above_what_it_leaves_unsaid)
{
    int coloured = with_color(-add("314,20,40,60"), add_square(0)), plain = with_name("Lid", add_square(1));
    with_level(9, with_color(3, with_form(7, add("402,2,%d,%d", coloured, plain))));
    const ik_shape_list *list = read_shapes(NULL);
    ik_shape first = {.size = sizeof first}, second = first;
    ck_assert(ik_shape_get(list, 0, &first) == IK_OK && ik_shape_get(list, 1, &second) == IK_OK);
    ASSERT_POINT(point_of(first.color), v3(0.2, 0.4, 0.6), 1e-6);
    ASSERT_POINT(point_of(second.color), v3(0, 1, 0), 0);
    ck_assert(first.level == 9 && second.level == 9 && first.kind == IK_SHAPE_SURFACE);
    ck_assert_str_eq(second.name, "Lid");
}
END_TEST

START_TEST(a_mirror_baked_into_a_face_reverses_it)
{
    add_square(0);
    with_matrix(with_form(1, add("124,-1,0,0,-1,0,1,0,0,0,0,1,0")), add_square(0));
    const body *faces = &read_model(NULL)->parts.items[0].body;
    for (uint32_t i = 0; i < 2; i++) {
        vec3 normal;
        surface_point_and_normal(faces->faces.items[i].surface, v2(0.5, 0.5), &normal);
        ASSERT_POINT(normal, v3(0, 0, faces->faces.items[i].reversed ? -1 : 1), CLOSE);
    }
}
END_TEST

START_TEST(construction_geometry_is_left_out_and_counted)
{
    add("144,%d,0,0,0", with_status(CONSTRUCTION, add_square(0)));
    int aid = with_status(CONSTRUCTION, add_square(1));
    with_form(7, add("402,2,%d,%d", aid, add_square(2)));
    with_status(CONSTRUCTION, add("408,%d,0,0,5", add_cube_definition()));
    with_status(CONSTRUCTION, add("110,0,0,0,9,9,9"));
    for (int includes = 0; includes < 2; includes++) {
        ik_model *model = NULL;
        ik_model_facts facts = {.size = sizeof facts};
        ik_import_options options = {.size = sizeof options,
                                     .include_blanked = true,
                                     .include_wires = true,
                                     .include_construction = includes};
        ck_assert_int_eq(ik_model_import(NULL, read_document(NULL), &options, &model), IK_OK);
        ck_assert_int_eq(ik_model_get_facts(model, &facts), IK_OK);
        ck_assert_uint_eq(facts.faces + facts.wires, includes ? 10 : 2);
        ck_assert_uint_eq(facts.construction_entities, includes ? 0 : 3);
        ik_model_destroy(model);
    }
}
END_TEST

START_TEST(a_single_parent_that_is_no_plane_is_a_group)
{
    int parent = add_square(0), child = add_square(1), box = add_box(v3(5, 0, 0), v3(1, 1, 1));
    with_form(9, add("402,1,2,%d,%d,%d", parent, child, box));
    add_square(2);
    ASSERT_FRACTION(measure_file(NULL).area, 9, CLOSE);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(logical_links_have_no_shape_and_are_no_fault)
{
    int from = add("132,0,0,0,0,0,0,,0,,0,1,0,0,0");
    add("102,2,%d,%d", from, add("132,5,0,0,0,0,0,,0,,0,2,0,0,0"));
    with_form(2, add("416,9Hother.igs,4HMate"));
    add_square(0);
    ASSERT_BOX(measure_file(NULL), v3(0, 0, 0), v3(1, 1, 0), CLOSE);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(a_blank_real_is_zero_unless_the_standard_gives_a_default)
{
    with_matrix(add("124,,-1,,,1,,,,,,1,"), add_patch(v3(0, 0, 0), v3(4, 0, 0), v3(0, 3, 0)));
    ASSERT_BOX(measure_file(NULL), v3(-3, 0, 0), v3(0, 4, 0), CLOSE);
    for (int is_half = 0; is_half < 2; is_half++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int axis = add("110,,,,,,1");
        add("120,%d,%d,%.17g,", axis, add("110,1,,,1,,1"), -PI * is_half);
        ASSERT_FRACTION(measure_file(NULL).area, is_half ? PI : 2 * PI, CLOSE);
    }
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add("150,1,2,3,,,,,,,,,");
    ASSERT_BOX(measure_file(NULL), v3(0, 0, 0), v3(1, 2, 3), CLOSE);
}
END_TEST

START_TEST(the_x_axis_of_a_primitive_stands_and_the_z_axis_gives_way)
{
    add("150,100,1,1,0,0,0,1,0,0,0.01,0,1");
    ASSERT_BOX(measure_file(NULL), v3(0, 0, 0), v3(100, 1, 1), CLOSE);
}
END_TEST

TEST_MAIN(construction_geometry_is_left_out_and_counted, a_single_parent_that_is_no_plane_is_a_group,
          logical_links_have_no_shape_and_are_no_fault,
          a_blank_real_is_zero_unless_the_standard_gives_a_default,
          the_x_axis_of_a_primitive_stands_and_the_z_axis_gives_way,
          an_instance_scales_then_takes_its_matrix_then_shifts,
          a_definition_is_built_once_and_shown_only_where_it_is_placed,
          a_rectangular_array_turns_its_positions_and_heeds_its_list,
          a_circular_array_stands_its_copies_round_the_centre, a_network_instance_scales_each_axis,
          groups_number_their_faces_and_list_each_once, blanking_hides_roots_and_members_but_not_supports,
          a_face_takes_from_above_what_it_leaves_unsaid, a_mirror_baked_into_a_face_reverses_it)
