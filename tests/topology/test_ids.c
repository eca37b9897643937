/* Ids and their history, through healing, booleans, meshing, copying and assembling. */
#include <stdio.h>

#include "igeskit/assembly.h"
#include "tests/support/loose_model.h"
#include "tests/support/walking.h"

#define ORIGIN v3(0, 0, 0)

/* As in "1f3 2e7": the operand, the kind and the id of each. It lasts until the next call. */
static const char *history(const ik_topology *view, ik_topology_kind kind, ik_id id)
{
    static char text[256];
    const ik_source *sources = NULL;
    size_t count = 0, used = 0;
    ck_assert_int_eq(ik_topology_get_sources(view, kind, id, &sources, &count), IK_OK);
    text[0] = 0;
    for (size_t i = 0; i < count; i++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%u%c%u", i ? " " : "",
                                 sources[i].operand, " vef"[sources[i].kind], sources[i].id);
    return text;
}

#define ASSERT_HISTORY(view, kind, id, ...)                                                                  \
    do {                                                                                                     \
        char wanted[256];                                                                                    \
        snprintf(wanted, sizeof wanted, __VA_ARGS__);                                                        \
        ck_assert_str_eq(history(view, kind, id), wanted);                                                   \
    } while (0)

START_TEST(a_boolean_keeps_the_first_operands_ids_and_tells_the_rest)
{
    const ik_model *block = block_between(ORIGIN, v3(10, 4, 4)),
                   *cutter = block_between(v3(4, -1, 2), v3(6, 5, 5));
    const ik_topology *a = topology_of(block), *b = topology_of(cutter),
                      *slotted = topology_of(boolean_of(IK_BOOLEAN_SUBTRACT, block, cutter));
    ck_assert_uint_eq(FACE_NEAR(slotted, 5, 2, -1), FACE_NEAR(a, 5, 2, -1));
    ck_assert_uint_eq(EDGE_NEAR(slotted, 5, 0, 0), EDGE_NEAR(a, 5, 0, 0));
    ck_assert_uint_eq(VERTEX_NEAR(slotted, 10, 4, 4), VERTEX_NEAR(a, 10, 4, 4));
    ik_id top = FACE_NEAR(a, 5, 2, 4), left = FACE_NEAR(slotted, 2, 2, 4),
          right = FACE_NEAR(slotted, 8, 2, 4), floor = FACE_NEAR(slotted, 5, 2, 2);
    ck_assert((left == top && right > 6) || (right == top && left > 6));
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_FACE, left, "1f%u", top);
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_FACE, right, "1f%u", top);
    ck_assert_uint_gt(floor, 6);
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_FACE, floor, "2f%u", FACE_NEAR(b, 5, 2, 2));
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_EDGE, EDGE_NEAR(slotted, 4, 2, 4), "1f%u 2f%u", top,
                   FACE_NEAR(b, 4, 2, 4));
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_EDGE, EDGE_NEAR(slotted, 4, 2, 2), "2e%u", EDGE_NEAR(b, 4, 2, 2));
    ASSERT_HISTORY(slotted, IK_TOPOLOGY_VERTEX, VERTEX_NEAR(slotted, 4, 0, 4), "1e%u 2f%u",
                   EDGE_NEAR(a, 4, 0, 4), FACE_NEAR(b, 4, 2, 4));
}
END_TEST

START_TEST(faces_that_a_boolean_joins_name_both_operands)
{
    const ik_model *pairs[2][2] = {
        {block_between(ORIGIN, v3(4, 4, 4)), block_between(v3(0, 0, 2), v3(4, 4, 7))},
        {cylinder_along(v3(2, 2, 0), v3(0, 0, 4), 2), cylinder_along(v3(2, 2, 2), v3(0, 0, 5), 2)}};
    for (int i = 0; i < 2; i++) {
        const ik_topology *a = topology_of(pairs[i][0]), *b = topology_of(pairs[i][1]),
                          *both = topology_of(boolean_of(IK_BOOLEAN_UNION, pairs[i][0], pairs[i][1]));
        ck_assert_uint_eq(FACE_NEAR(both, 2, 4, 6), FACE_NEAR(a, 2, 4, 3));
        ASSERT_HISTORY(both, IK_TOPOLOGY_FACE, FACE_NEAR(both, 2, 4, 6), "1f%u 2f%u", FACE_NEAR(a, 2, 4, 3),
                       FACE_NEAR(b, 2, 4, 3));
        ck_assert_uint_eq(EDGE_NEAR(both, 2, 4, 0), EDGE_NEAR(a, 2, 4, 0));
    }
}
END_TEST

JOB_TEST(sewing_keeps_the_lower_id_and_names_the_other)
{
    loose_body faces = {0};
    loose_add_flat(work, &faces, (vec3[]){ORIGIN, v3(4, 0, 0), v3(4, 2, 0), v3(0, 2, 0)}, 4);
    loose_add_flat(work, &faces, (vec3[]){v3(0, -1e-4, 0), v3(0, -1, 1), v3(1, -1e-4, 0)}, 3);
    loose_add_flat(work, &faces, (vec3[]){v3(1, -1e-4, 0), v3(4, -1, 1), v3(4, -1e-4, 0)}, 3);
    ik_model *model = model_of(work, &faces);
    const ik_topology *loose = topology_of(model);
    ik_id long_edge = EDGE_NEAR(loose, 2, 0.1, 0),
          short_edges[] = {EDGE_NEAR(loose, 0.5, -1e-4, 0), EDGE_NEAR(loose, 3, -1e-4, 0)};
    heal(work, model, NULL);
    const ik_topology *sewn = topology_of(model);
    for (ik_id id = 1; id <= 3; id++)
        ck_assert_uint_eq(nearest_to(sewn, IK_TOPOLOGY_FACE, point_of(face_by_id(loose, id).point)).id, id);
    ck_assert_uint_eq(EDGE_NEAR(sewn, 2, 2, 0), EDGE_NEAR(loose, 2, 2, 0));
    ik_id halves[] = {EDGE_NEAR(sewn, 0.5, 0, 0), EDGE_NEAR(sewn, 3, 0, 0)};
    int keeper = halves[1] == long_edge;
    ck_assert(halves[keeper] == long_edge && halves[!keeper] > 10);
    ASSERT_HISTORY(sewn, IK_TOPOLOGY_EDGE, long_edge, "0e%u", short_edges[keeper]);
    ASSERT_HISTORY(sewn, IK_TOPOLOGY_EDGE, halves[!keeper], "0e%u 0e%u", long_edge, short_edges[!keeper]);
    ASSERT_HISTORY(sewn, IK_TOPOLOGY_VERTEX, VERTEX_NEAR(loose, 0, 1e-4, 0), "0v%u",
                   VERTEX_NEAR(loose, 0, -1e-4, 0));
}

START_TEST(a_mesh_names_the_faces_edges_and_vertices_that_it_lies_on)
{
    const ik_model *can = cylinder_along(ORIGIN, v3(0, 0, 5), 2);
    const ik_topology *view = topology_of(can);
    ik_mesh_body mesh = {.size = sizeof mesh};
    ik_mesh_get_body(mesh_of(can, (ik_tessellate_options){.chord = 0.05, .extras = IK_MESH_POINT_IDS}), 0,
                     &mesh);
    const vec3 *points = (const vec3 *)mesh.points;
    for (size_t i = 0; i < mesh.triangle_count; i++) {
        const uint32_t *at = mesh.triangles + 3 * i;
        double height = (points[at[0]].z + points[at[1]].z + points[at[2]].z) / 3;
        bool is_cap = height < 1e-9 || height > 5 - 1e-9;
        ck_assert_uint_eq(mesh.face_ids[i], FACE_NEAR(view, 0, is_cap ? 0 : 2, height));
    }
    size_t vertices = 0;
    for (size_t i = 0; i < mesh.point_count; i++) {
        ik_topology_kind kind = mesh.vertex_ids[i] ? IK_TOPOLOGY_VERTEX : IK_TOPOLOGY_EDGE;
        ck_assert_uint_eq(mesh.vertex_ids[i] + mesh.edge_ids[i], nearest_to(view, kind, points[i]).id);
        vertices += mesh.vertex_ids[i] != 0;
    }
    ck_assert_uint_eq(vertices, 2);
}
END_TEST

START_TEST(a_copy_outlives_its_original_and_moves_alone)
{
    ik_model *drilled = NULL, *copy = NULL;
    ik_model_boolean(test_context(), IK_BOOLEAN_SUBTRACT, block_between(ORIGIN, v3(4, 4, 4)),
                     cylinder_along(v3(2, 2, -1), v3(0, 0, 6), 1), NULL, &drilled);
    const ik_topology *before = topology_of(drilled);
    ck_assert_int_eq(ik_model_copy(test_context(), drilled, &copy), IK_OK);
    ck_assert_int_eq(ik_model_transform(test_context(), kept_model(copy),
                                        (double[]){-2, 0, 0, 100, 0, 2, 0, 0, 0, 0, 2, 0}),
                     IK_OK);
    ASSERT_FRACTION(summarise_model(drilled).volume, 64 - 4 * PI, 1e-9);
    ik_model_destroy(drilled);
    ck_assert_int_eq(ik_model_transform(test_context(), copy, (double[12]){0}), IK_ERROR_ARGUMENT);
    ASSERT_FRACTION(summarise_model(copy).volume, 8 * (64 - 4 * PI), 1e-9);
    const ik_topology *after = topology_of(copy);
    ik_id hole = FACE_NEAR(before, 2, 2, 2);
    ck_assert_uint_eq(FACE_NEAR(after, 96, 4, 4), hole);
    ASSERT_NEAR(face_by_id(after, hole).radius, 2, 1e-12);
    ck_assert_ptr_eq(strstr(history(after, IK_TOPOLOGY_FACE, hole), "2f"),
                     history(after, IK_TOPOLOGY_FACE, hole));
}
END_TEST

START_TEST(assemblies_nest_and_number_their_components_in_turn)
{
    static const double APART[2][12] = {{1, 0, 0, 10, 0, 1, 0, 0, 0, 0, 1, 0},
                                        {1, 0, 0, 20, 0, 1, 0, 0, 0, 0, -1, 0}};
    ik_model *rack = block_between(ORIGIN, v3(1, 2, 3));
    ck_assert_int_eq(ik_model_add(test_context(), rack, sphere_at(v3(0, 0, 5), 1), APART[0], 2, "Ball"),
                     IK_OK);
    const ik_topology *view = topology_of(rack);
    ck_assert_uint_eq(FACE_NEAR(view, 20, 0, -7), 7);
    ASSERT_HISTORY(view, IK_TOPOLOGY_FACE, 7, "1f1");
    ck_assert_int_eq(
        ik_model_add(test_context(), rack, rack, (double[]){1, 0, 0, 0, 0, 1, 0, 50, 0, 0, 1, 0}, 1, NULL),
        IK_OK);
    ck_assert_int_eq(ik_model_add(test_context(), rack, rack, (double[12]){0}, 1, NULL), IK_ERROR_ARGUMENT);
    view = topology_of(rack);
    ck_assert_uint_eq(FACE_NEAR(view, 20, 50, -7), 14);
    ASSERT_HISTORY(view, IK_TOPOLOGY_FACE, 14, "2f7");
    model_summary all = summarise_model(rack);
    ck_assert_uint_eq(all.solids, 6);
    ASSERT_FRACTION(all.volume, 12 + 16 * PI / 3, 1e-9);
    ASSERT_FRACTION(
        summarise_model(boolean_of(IK_BOOLEAN_INTERSECT, rack, block_between(v3(15, -9, -5), v3(25, 99, 9))))
            .volume,
        4 * PI / 3, 1e-6);
}
END_TEST

TEST_MAIN(a_boolean_keeps_the_first_operands_ids_and_tells_the_rest,
          faces_that_a_boolean_joins_name_both_operands, sewing_keeps_the_lower_id_and_names_the_other,
          a_mesh_names_the_faces_edges_and_vertices_that_it_lies_on,
          a_copy_outlives_its_original_and_moves_alone, assemblies_nest_and_number_their_components_in_turn)
