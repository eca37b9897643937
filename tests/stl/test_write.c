#include "igeskit/stl.h"

#include <unistd.h>

#include "kernel/mesh/mesh.h"
#include "tests/support/handwritten.h"
#include "tests/support/stl_facts.h"

/* A tetrahedron of volume 1000, with one edge split by a point that rounds onto its end. */
static vec3 points[] = {{{0, 0, 0}}, {{10, 0, 0}}, {{0, 20, 0}}, {{0, 0, 30}}, {{10 - 1e-9, 0, 0}}};
static triangle triangles[] = {{{0, 2, 4}}, {{4, 2, 1}}, {{0, 4, 3}}, {{4, 1, 3}}, {{0, 3, 2}}, {{1, 2, 3}}};
static const mesh_shape TETRAHEDRON = {
    .points = points, .triangles = triangles, .point_count = 5, .triangle_count = 6};

static ik_status write_pair(const char *name, double second_scale, ik_stl_options options)
{
    mesh_body bodies[] = {{&TETRAHEDRON, transform_identity(), "", 0},
                          {&TETRAHEDRON, transform_scaling(second_scale), "", 0}};
    options.size = sizeof options;
    return ik_mesh_write_stl(test_context(), &(ik_mesh){.bodies = {bodies, 2, 2}}, temporary_path(name),
                             &options);
}

START_TEST(a_mirrored_body_faces_outward_and_collapsed_triangles_go)
{
    for (int ascii = 0; ascii < 2; ascii++) {
        ck_assert_int_eq(write_pair("pair.stl", -2, (ik_stl_options){.ascii = ascii}), IK_OK);
        stl_facts facts = read_stl_facts(temporary_path("pair.stl"));
        ck_assert(facts.triangles == 8 && facts.is_closed);
        ASSERT_NEAR(facts.volume, 9000, 1e-9);
    }
}
END_TEST

START_TEST(one_body_can_be_written_in_another_unit_under_a_safe_name)
{
    ik_stl_options options = {
        .ascii = true, .unit = IK_UNIT_CENTIMETRE, .first_body = 1, .body_count = 1, .name = "a\nb c"};
    ck_assert_int_eq(write_pair("one.stl", 2, options), IK_OK);
    ASSERT_NEAR(read_stl_facts(temporary_path("one.stl")).volume, 8, 1e-9);
    ASSERT_CONTAINS(load_text(temporary_path("one.stl")), "solid a_b_c\nfacet normal 0 0 -1\n");
}
END_TEST

START_TEST(what_cannot_be_written_leaves_no_file)
{
    ck_assert_int_eq(write_pair("none.stl", 1e60, (ik_stl_options){.ascii = true}), IK_ERROR_LIMIT);
    ck_assert_int_eq(write_pair("none.stl", 1, (ik_stl_options){.first_body = 1, .body_count = 2}),
                     IK_ERROR_ARGUMENT);
    ck_assert_int_ne(access(temporary_path("none.stl"), F_OK), 0);
}
END_TEST

TEST_MAIN(a_mirrored_body_faces_outward_and_collapsed_triangles_go,
          one_body_can_be_written_in_another_unit_under_a_safe_name, what_cannot_be_written_leaves_no_file)
