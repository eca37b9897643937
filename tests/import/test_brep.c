#include "igeskit/edit.h"
#include "kernel/topology/model.h"
#include "tests/support/draft.h"

#define CLOSE 1e-7

/* A shell of radius 2 from z = 0 to 5. Its seam's line is too long and runs backward, and its circles begin a
 * quarter turn from their vertices. */
static int add_can(void)
{
    int vertices = add("502,2,0,2,0,0,2,5");
    int bottom = add_circle(v3(0, 0, 0), 2), top = add_circle(v3(0, 0, 5), 2), seam = add("110,0,2,9,0,2,-3");
    int edges = add("504,3,%d,%d,1,%d,1,%d,%d,2,%d,2,%d,%d,1,%d,2", bottom, vertices, vertices, top, vertices,
                    vertices, seam, vertices, vertices);
    int faces[3];
    for (int i = 0; i < 2; i++) {
        int plane = add_analytic(190, v3(0, 0, 5 * i), "");
        faces[i] = add("510,%d,1,1,%d", plane, add("508,1,0,%d,%d,1,0", edges, i + 1));
    }
    int wall = add_analytic(192, v3(0, 0, 0), "2,");
    faces[2] = add("510,%d,1,1,%d", wall,
                   add("508,4,0,%d,1,1,0,0,%d,3,1,0,0,%d,2,0,0,0,%d,3,0,0", edges, edges, edges, edges));
    return add("514,3,%d,0,%d,1,%d,1", faces[0], faces[1], faces[2]);
}

/* A shell of radius 1, with vertex uses at its poles. The parameter curve of the use that opposes its edge
 * follows the loop or the edge. */
static int add_ball(bool follows_loop)
{
    int vertices = add("502,2,0,0,1.5,0,0,3.5");
    int meridian = with_matrix(add("124,1,0,0,0,0,0,-1,0,0,1,0,2.5"), add("100,0,0,0,0,-1,0,1"));
    int edges = add("504,1,%d,%d,1,%d,2", meridian, vertices, vertices), first = next_entity();
    add("110,0,-90,0,360,-90,0");
    add("110,360,-90,0,360,90,0");
    add("110,360,90,0,0,90,0");
    add(follows_loop ? "110,0,90,0,0,-90,0" : "110,0,-90,0,0,90,0");
    int ring = add("508,4,1,%d,1,1,1,0,%d,0,%d,1,1,1,0,%d,1,%d,2,1,1,0,%d,0,%d,1,0,1,0,%d", vertices, first,
                   edges, first + 2, vertices, first + 4, edges, first + 6);
    return add("514,1,%d,1", add("510,%d,1,1,%d", add_analytic(196, v3(0, 0, 2.5), "1,"), ring));
}

static void assert_sound(void)
{
    ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING) && !diagnostics_count(IK_SEVERITY_ERROR), "%s",
                  diagnostics_text());
}

START_TEST(edges_are_cut_to_their_vertices_and_shared_without_sewing)
{
    add("186,%d,1,0", add_can());
    ik_model *model = NULL;
    ck_assert_int_eq(ik_model_import(test_context(), read_document(NULL), NULL, &model), IK_OK);
    const part *solid = &model->parts.items[0];
    ck_assert(solid->is_declared_solid);
    ck_assert_uint_eq(solid->body.edges.count, 3);
    ck_assert_uint_eq(body_free_edge_count(&solid->body), 0);
    ik_model_destroy(model);
    ASSERT_FRACTION(measure_file(NULL).volume, 20 * PI, CLOSE);
    assert_sound();
}
END_TEST

START_TEST(a_void_is_taken_out_whichever_way_its_parameter_curves_run)
{
    for (int follows_loop = 0; follows_loop < 2; follows_loop++) {
        draft_begin(IK_UNIT_MILLIMETRE, 1);
        int outer = add_can();
        add("186,%d,1,1,%d,0", outer, add_ball(follows_loop));
        ck_assert_uint_eq(ik_measurement_body_count(read_measurement(NULL)), 1);
        ASSERT_FRACTION(measure_file(NULL).volume, (20 - 4.0 / 3) * PI, CLOSE);
        assert_sound();
    }
}
END_TEST

START_TEST(a_solid_inside_another_is_no_void_and_one_shell_serves_twice)
{
    int can = add_can();
    add("186,%d,1,0", can);
    add("186,%d,1,0", add_ball(false));
    with_matrix(with_form(1, add("124,-1,0,0,10,0,1,0,0,0,0,1,0")), add("186,%d,1,0", can));
    ik_measures total = measure_file(NULL);
    ASSERT_FRACTION(total.volume, (40 + 4.0 / 3) * PI, CLOSE);
    ASSERT_BOX(total, v3(-2, -2, 0), v3(12, 2, 5), CLOSE);
    assert_sound();
}
END_TEST

START_TEST(shells_and_faces_stand_alone)
{
    add_can();
    int vertices = add("502,2,10,1,0,10,-1,0"), round = add_circle(v3(10, 0, 0), 1);
    int edges = add("504,2,%d,%d,2,%d,1,%d,%d,1,%d,2", round, vertices, vertices, add("110,10,1,0,10,-1,0"),
                    vertices, vertices);
    int plane = add_analytic(190, v3(0, 0, 0), "");
    add("510,%d,1,1,%d", plane, add("508,2,0,%d,1,1,0,0,%d,2,1,0", edges, edges));
    ik_measures total = measure_file(NULL);
    ASSERT_FRACTION(total.volume, 20 * PI, CLOSE);
    ASSERT_FRACTION(total.area, 28.5 * PI, CLOSE);
    ASSERT_NEAR(total.high[0], 11, CLOSE);
    assert_sound();
}
END_TEST

/* Swaps x and y, which mirrors, and goes 100 along x. */
static const char *moved_draft(void)
{
    ik_document *document = read_text(load_text(draft_file("still.igs")));
    ck_assert_int_eq(
        ik_document_transform(test_context(), document, (double[]){0, 1, 0, 100, 1, 0, 0, 0, 0, 0, 1, 0}),
        IK_OK);
    for (uint32_t i = 0; i < document->entities.count; i++)
        ck_assert(document->entities.items[i].type < 502 || !document->entities.items[i].matrix);
    return save_text("moved.igs", written_text(document));
}

START_TEST(a_lone_shell_moves_by_its_geometry)
{
    int can = add_can();
    const char *path = moved_draft();
    ASSERT_BOX(measure_file(path), v3(98, -2, 0), v3(102, 2, 5), CLOSE);
    ASSERT_FRACTION(measure_file(path).volume, 20 * PI, CLOSE);
    /* The floor's plane now faces down, so the shell no longer reverses it. */
    ck_assert_int_eq(entity_integer(document_entity(read_document(path), can), 3), 1);
    draft_begin(IK_UNIT_MILLIMETRE, 1);
    add_ball(true);
    ASSERT_BOX(measure_file(moved_draft()), v3(99, -1, 1.5), v3(101, 1, 3.5), CLOSE);
    assert_sound();
}
END_TEST

START_TEST(an_edge_that_is_also_a_profile_moves_once)
{
    int vertices = add("502,2,2,0,0,2,0,5"), bottom = add_circle(v3(0, 0, 0), 2),
        top = add_circle(v3(0, 0, 5), 2);
    int edges = add("504,2,%d,%d,1,%d,1,%d,%d,2,%d,2", bottom, vertices, vertices, top, vertices, vertices);
    int low = add("508,1,0,%d,1,1,0", edges), high = add("508,1,0,%d,2,0,0", edges);
    add("510,%d,2,0,%d,%d", add("122,%d,2,0,5", bottom), low, high);
    ik_measures total = measure_file(moved_draft());
    ASSERT_BOX(total, v3(98, -2, 0), v3(102, 2, 5), CLOSE);
    ASSERT_FRACTION(total.area, 20 * PI, CLOSE);
    assert_sound();
}
END_TEST

TEST_MAIN(a_lone_shell_moves_by_its_geometry, an_edge_that_is_also_a_profile_moves_once,
          edges_are_cut_to_their_vertices_and_shared_without_sewing,
          a_void_is_taken_out_whichever_way_its_parameter_curves_run,
          a_solid_inside_another_is_no_void_and_one_shell_serves_twice, shells_and_faces_stand_alone)
