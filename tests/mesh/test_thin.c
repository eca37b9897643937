/* Bodies that are far thinner than they are long keep their volume in every step. */
#include "igeskit/construct.h"
#include "igeskit/decimate.h"
#include "tests/support/loose_model.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

static facet_list list;

/* Turns an outline of (radius, height) about z. It runs counter-clockwise round the material. */
static void add_turned(const vec2 *outline, int count, int sides)
{
    for (int i = 0; i < (count - 1) * sides; i++) {
        vec2 a = outline[i / sides], b = outline[i / sides + 1];
        double from = FULL_TURN * (i % sides) / sides, to = FULL_TURN * ((i + 1) % sides) / sides;
        vec3 first = v3(a.u * cos(from), a.u * sin(from), a.v), third = v3(b.u * cos(to), b.u * sin(to), b.v);
        if (a.u > 0)
            add_facet(&list, first, v3(a.u * cos(to), a.u * sin(to), a.v), third);
        if (b.u > 0)
            add_facet(&list, first, third, v3(b.u * cos(from), b.u * sin(from), b.v));
    }
}

/* Its facets are those of the bottom, the outside, the top and the bore. Gives its volume. */
static double make_tube(double inner, double outer, double length, int sides)
{
    list.count = 0;
    add_turned((vec2[]){v2(inner, 0), v2(outer, 0), v2(outer, length), v2(inner, length), v2(inner, 0)}, 5,
               sides);
    return sides * sin(FULL_TURN / sides) / 2 * (square(outer) - square(inner)) * length;
}

static void assert_filled(double volume)
{
    ik_mesh *result = NULL;
    ik_repair_options options = {.size = sizeof options, .fill_holes = true};
    ck_assert_int_eq(ik_mesh_repair(test_context(), mesh_of_facets(&list), &options, &result, NULL), IK_OK);
    ck_assert_str_eq(defects_text(kept_mesh(result)), "none");
    ASSERT_FRACTION(closed_volume(result), volume, 1e-6);
}

START_TEST(a_missing_facet_does_not_pinch_a_wall)
{
    for (uint32_t i = 0; i < 12; i++) {
        list.count = 0;
        add_box_facets(&list, v3(0, 0, 0), v3(500, 300, 0.02));
        remove_facets(&list, i, 1);
        assert_filled(3000);
    }
    const vec3 tubes[] = {v3(9.95, 10, 800), v3(5, 50, 0.05), v3(0, 0.05, 1000)};
    for (size_t i = 0; i < 8 * COUNT_OF(tubes); i++) {
        double volume = make_tube(tubes[i / 8].x, tubes[i / 8].y, tubes[i / 8].z, 12);
        uint32_t count = i % 2 && tubes[i / 8].x > 0 ? 2 : 1;
        remove_facets(&list, count * (uint32_t)(random_between(0, list.count - 2) / count), count);
        assert_filled(volume);
    }
}
END_TEST

START_TEST(a_long_pipe_without_its_ends_stays_hollow)
{
    double volume = make_tube(9.8, 10, 500, 16);
    remove_facets(&list, 64, 32);
    remove_facets(&list, 0, 32);
    assert_filled(volume);
}
END_TEST

START_TEST(a_missing_bore_is_put_back)
{
    for (int length = 2; length < 50; length *= 4) {
        double volume = make_tube(5, 50, length, 16);
        remove_facets(&list, 96, 32);
        diagnostics_clear();
        assert_filled(volume);
        ASSERT_DIAGNOSTIC("warning facing-holes");
    }
}
END_TEST

START_TEST(a_decimated_wire_keeps_its_volume)
{
    vec2 outline[23] = {v2(0, 0), [22] = v2(0, 1000)};
    for (int i = 0; i <= 20; i++)
        outline[i + 1] = v2(0.01, 50 * i);
    add_turned(outline, COUNT_OF(outline), 12);
    ik_mesh *result = NULL;
    ik_decimate_options options = {.size = sizeof options, .triangles = 20};
    ck_assert_int_eq(ik_mesh_decimate(test_context(), mesh_of_facets(&list), &options, &result, NULL), IK_OK);
    ASSERT_FRACTION(closed_volume(kept_mesh(result)), 0.3, 0.0501);
}
END_TEST

START_TEST(a_far_wire_keeps_its_flats)
{
    double volume = make_tube(0, 0.05, 1000, 32);
    transform frame = transform_frame(v3(3000, -2000, 500), v3(1, 2, 3), v3(0, 0, 0));
    move_facets(&list, 0, &frame);
    ik_model *model = NULL;
    ck_assert_int_eq(ik_model_from_mesh(test_context(), saved_and_read(mesh_of_facets(&list)), 0, &model),
                     IK_OK);
    ck_assert_uint_eq(only_body(model)->faces.count, 34);
    ASSERT_FRACTION(exact_measures(model).volume, volume, 2e-3);
    ik_model_destroy(model);
}
END_TEST

START_TEST(a_round_wire_reads_back_closed)
{
    make_tube(0, 0.05, 1000, 32);
    RUN_FOR(0, "igescvt", save_stl("wire.stl", mesh_of_facets(&list)), "-o", temporary_path("wire.igs"),
            "--simplify");
    ASSERT_CONTAINS(RUN_FOR(0, "igeshealing", "--check", temporary_path("wire.igs")).output,
                    "3 faces, 0 errors");
}
END_TEST

/* As where a curved face follows its curve in (u,v): both sides run from 0 to 1, but opposite ways. */
JOB_TEST(a_side_with_its_own_parameters_joins_the_right_ends)
{
    loose_body faces = {0};
    loose_add_flat(work, &faces, (vec3[]){v3(0, 0, 0), v3(4, 0, 0), v3(2, 3, 0)}, 3);
    faces.faces.items[0].loops.items->in_space.items->key = 1;
    const surface *plane = surface_plane(work->keep, world_frame());
    loose_add_face(work, &faces, plane);
    loose_loop *ring = loose_add_loop(work, &faces);
    loose_add_polygon(work, ring, (vec3[]){v3(4, 0, 0), v3(0, 0, 0), v3(2, -3, 0)}, 3);
    loose_edge *shared = ring->in_space.items;
    *shared = (loose_edge){curve_whole(curve_on_surface(work->keep, shared->span.curve, plane)), 1};
    const body *joined = only_body(model_of(work, &faces));
    ck_assert_uint_eq(joined->edges.count, 5);
    ck_assert_uint_eq(joined->vertices.count, 4);
}

TEST_MAIN(a_missing_facet_does_not_pinch_a_wall, a_long_pipe_without_its_ends_stays_hollow,
          a_missing_bore_is_put_back, a_decimated_wire_keeps_its_volume, a_far_wire_keeps_its_flats,
          a_round_wire_reads_back_closed, a_side_with_its_own_parameters_joins_the_right_ends)
