/* CSG trees as meshes, and meshes as faceted solids. */
#include "igeskit/construct.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/tessellate.h"
#include "kernel/topology/model.h"
#include "tests/support/handwritten.h"
#include "tests/support/meshes.h"

#define SHIFT_X "124,1,0,0,3,0,1,0,0,0,0,1,0;"

static ik_mesh_facts facts_of_document(const ik_document *document)
{
    ik_model *model = NULL;
    ik_mesh *mesh = NULL;
    ck_assert_int_eq(ik_model_import(test_context(), document, NULL, &model), IK_OK);
    ck_assert_int_eq(ik_model_heal(test_context(), model, NULL, NULL), IK_OK);
    ck_assert_int_eq(ik_model_tessellate(test_context(), model, NULL, &mesh), IK_OK);
    ik_model_destroy(model);
    closed_volume(kept_mesh(mesh));
    return mesh_facts(mesh);
}

START_TEST(trees_nest_share_operands_and_take_matrices)
{
    /* (block - bar) united with an instance of itself, 3 along x, and all of it moved again. */
    ik_mesh_facts facts =
        facts_of_document(DOCUMENT_OF("150,4,4,4;", "150,4,2,2,0,1,1;", "180,3,-1,-3,3;", SHIFT_X,
                                      "matrix=7|430,5;", "matrix=7|180,3,-5,-9,1;"));
    ASSERT_NEAR(facts.volume, 7 * 12, 1e-9);
    ASSERT_NEAR(facts.area, 7 * 24 + 24, 1e-9);
    ASSERT_NEAR(facts.low[0], 3, 1e-12);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(a_slanted_flush_hole_goes_through)
{
    ik_mesh_facts facts = facts_of_document(
        DOCUMENT_OF("150,4,4,3,0,0,0,1,0,0,0,0.6,0.8;", "154,3,1,2,1.6,-1.2,0,0.6,0.8;", "180,3,-1,-3,3;"));
    ASSERT_NEAR(facts.area, 80 - 2 * PI + 6 * PI, 0.05);
    ASSERT_NEAR(facts.volume, 48 - 3 * PI, 0.05);
}
END_TEST

START_TEST(a_selected_component_is_the_piece_at_its_point)
{
    ik_mesh_facts facts = facts_of_document(
        DOCUMENT_OF("150,10,1,1;", "150,1,1,1,3,0,0;", "180,3,-1,-3,3;", "182,5,9,0.5,0.5;"));
    ck_assert_uint_eq(facts.bodies, 1);
    ASSERT_NEAR(facts.volume, 6, 1e-9);
}
END_TEST

START_TEST(assemblies_place_trees_and_primitives)
{
    ik_mesh_facts facts = facts_of_document(
        DOCUMENT_OF("150,2,2,2;", "150,1,1,1;", "180,3,-1,-3,2;", SHIFT_X, "184,2,1,5,0,7;"));
    ck_assert_uint_eq(facts.bodies, 2);
    ASSERT_NEAR(facts.volume, 9, 1e-9);
    ASSERT_NEAR(facts.high[0], 4, 1e-12);
}
END_TEST

START_TEST(a_bad_tree_costs_only_itself)
{
    ik_mesh_facts facts = facts_of_document(
        DOCUMENT_OF("150,1,1,1;", "150,2,2,2;", "180,3,-3,1,1;", "180,2,-3,-3;", "158,0;", "180,3,-3,-9,1;",
                    "180,3,-3,-13,1;", "180,3,-3,-13,2;", "180,3,-3,-3,3;"));
    ASSERT_NEAR(facts.volume, 1, 1e-12);
    ASSERT_DIAGNOSTIC("DE 5: term 2 is no operation, or lacks an operand");
    ASSERT_DIAGNOSTIC("DE 7: its terms leave 2 solids");
    ASSERT_DIAGNOSTIC("DE 11: in DE 9 (type 158), a size is not positive");
    ASSERT_DIAGNOSTIC("DE 15: in DE 13 (type 180), it is built from itself");
    ASSERT_DIAGNOSTIC("warning empty-tree DE 17");
}
END_TEST

static void subtract_block_from_solid(job *work, void *data)
{
    ik_document *document = data;
    int32_t solid = 1;
    while (document_entity(document, solid)->type != 186)
        solid += 2;
    const iges_value sizes[] = {integer_value(1), integer_value(2), integer_value(3)};
    int32_t block = document_append(work, document, 150, 0, sizes, COUNT_OF(sizes));
    const iges_value terms[] = {integer_value(3), integer_value(-solid), integer_value(-block),
                                integer_value(3)};
    document_append(work, document, 180, 1, terms, COUNT_OF(terms));
}

START_TEST(a_manifold_solid_is_an_operand)
{
    ik_model *model = NULL;
    ik_document *document = NULL;
    ck_assert_int_eq(ik_model_make_block(NULL, NULL, 4, 4, 4, &model), IK_OK);
    ck_assert_int_eq(ik_model_export(NULL, model, NULL, &document), IK_OK);
    ck_assert_int_eq(job_run(NULL, &document->memory, subtract_block_from_solid, document), IK_OK);
    const char *text = written_text(document);
    ik_model_destroy(model);
    ik_document_destroy(document);
    ASSERT_NEAR(facts_of_document(read_text(text)).volume, 64 - 6, 1e-9);
}
END_TEST

static void check_body(job *work, void *data)
{
    ck_assert_pstr_eq(body_fault(work->scratch, data), NULL);
}

static void assert_faceted(const ik_mesh *mesh, uint32_t faces, uint32_t loops, uint32_t edges)
{
    ik_model *model = NULL;
    ik_document *document = NULL;
    ck_assert_int_eq(ik_model_from_mesh(test_context(), mesh, 0, &model), IK_OK);
    body *solid = &model->parts.items[0].body;
    ck_assert_int_eq(job_run(NULL, NULL, check_body, solid), IK_OK);
    ck_assert_uint_eq(solid->faces.count, faces);
    ck_assert_uint_eq(solid->loops.count, loops);
    ck_assert_uint_eq(solid->edges.count, edges);
    ik_export_options options = {.size = sizeof options, .form = IK_FORM_BREP};
    ck_assert_int_eq(ik_model_export(test_context(), model, &options, &document), IK_OK);
    const char *text = written_text(document);
    ik_model_destroy(model);
    ik_document_destroy(document);
    ASSERT_CONTAINS(text, "\n186,");
    ASSERT_NEAR(facts_of_document(read_text(text)).volume, closed_volume(mesh), 1e-6 * closed_volume(mesh));
}

START_TEST(coplanar_facets_become_one_face_with_holes)
{
    const ik_mesh *cube = box_mesh(v3(0, 0, 0), v3(4, 4, 4));
    assert_faceted(cube, 6, 6, 12);
    assert_faceted(combined(IK_SUBTRACT, cube, box_mesh(v3(1, 1, 1), v3(2, 2, 2)), NULL), 12, 12, 24);
    ik_mesh *pierced = combined(IK_SUBTRACT, cube, box_mesh(v3(1, 2, -1), v3(2, 3.5, 5)), NULL);
    pierced->bodies.items[0].placement = transform_rotation(v3(9, 8, 7), v3(1, 2, 3), 1);
    assert_faceted(saved_and_read(pierced), 10, 12, 24);
}
END_TEST

TEST_MAIN(trees_nest_share_operands_and_take_matrices, a_slanted_flush_hole_goes_through,
          a_selected_component_is_the_piece_at_its_point, assemblies_place_trees_and_primitives,
          a_bad_tree_costs_only_itself, a_manifold_solid_is_an_operand,
          coplanar_facets_become_one_face_with_holes)
