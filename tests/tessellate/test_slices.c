/* Slices of a few faces must give what the whole model gives, or decline. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/limits.h"
#include "igeskit/slices.h"
#include "kernel/mesh/mesh.h"
#include "tests/support/draft.h"

#define MUST(call) ck_assert_msg((call) == IK_OK, "%s failed: %.1500s", #call, diagnostics_text())

enum { BOX_FACES = 6, BLANKED = 1000000 };

typedef struct conversion {
    ik_mesh *mesh;
    ik_model_facts facts;
    ik_heal_result healed;
    char *diagnostics;
} conversion;

static ik_heal_options healing = {.size = sizeof healing, .defer_solids = true};
static const ik_tessellate_options MESHING = {.size = sizeof MESHING, .normals = true};

static conversion begin_conversion(void)
{
    diagnostics_clear();
    return (conversion){.facts.size = sizeof(ik_model_facts), .healed.size = sizeof(ik_heal_result)};
}

static conversion convert_whole(const ik_document *document)
{
    conversion done = begin_conversion();
    ik_model *model = NULL;
    MUST(ik_model_import(test_context(), document, NULL, &model));
    MUST(ik_model_get_facts(model, &done.facts));
    MUST(ik_model_heal(test_context(), model, &healing, &done.healed));
    MUST(ik_model_tessellate(test_context(), model, &MESHING, &done.mesh));
    ik_model_destroy(model);
    done.diagnostics = strdup(diagnostics_text());
    return done;
}

static conversion convert_in_slices(const ik_document *document, size_t faces)
{
    conversion done = begin_conversion();
    ik_slice_options options = {sizeof options, NULL, &healing, &MESHING, faces, false};
    MUST(ik_document_tessellate_in_slices(test_context(), document, &options, &done.mesh, &done.facts,
                                          &done.healed));
    return done;
}

static bool have_same_bytes(const void *first, const void *second, size_t size)
{
    return first && second ? memcmp(first, second, size) == 0 : first == second;
}

static void assert_same_body(const mesh_body *got, const mesh_body *wanted)
{
    const mesh_shape *a = got->shape, *b = wanted->shape;
    size_t triangles = a->triangle_count;
    ck_assert_str_eq(got->name, wanted->name);
    ck_assert(got->colour == wanted->colour && a->open_edges == b->open_edges);
    ck_assert(have_same_bytes(&got->placement, &wanted->placement, sizeof got->placement));
    ck_assert(a->point_count == b->point_count && triangles == b->triangle_count);
    ck_assert(have_same_bytes(a->points, b->points, a->point_count * sizeof *a->points) &&
              have_same_bytes(a->triangles, b->triangles, triangles * sizeof *a->triangles) &&
              have_same_bytes(a->entities, b->entities, triangles * sizeof *a->entities) &&
              have_same_bytes(a->colours, b->colours, triangles * sizeof *a->colours) &&
              have_same_bytes(a->normals, b->normals, 3 * triangles * sizeof *a->normals));
}

static void assert_same_facts(const ik_model_facts *a, const ik_model_facts *b)
{
    ck_assert(a->parts == b->parts && a->instances == b->instances && a->faces == b->faces &&
              a->lost_faces == b->lost_faces && a->blanked_entities == b->blanked_entities &&
              a->skipped_wires == b->skipped_wires && a->unit == b->unit);
}

/* Of the draft. Gives the facts of its mesh, and leaves its diagnostics. */
static ik_mesh_facts assert_sliced_as_whole(void)
{
    const ik_document *document = read_document(NULL);
    conversion whole = convert_whole(document);
    for (unsigned threads = 1; threads <= 3; threads += 2) {
        ik_context_set_threads(test_context(), threads);
        conversion sliced = convert_in_slices(document, threads == 1 ? 1 : BOX_FACES + 2);
        ck_assert_msg(sliced.mesh, "it declined");
        ck_assert_str_eq(diagnostics_text(), whole.diagnostics);
        assert_same_facts(&sliced.facts, &whole.facts);
        ck_assert(have_same_bytes(&sliced.healed, &whole.healed, sizeof whole.healed));
        ck_assert_uint_eq(sliced.mesh->bodies.count, whole.mesh->bodies.count);
        for (uint32_t i = 0; i < whole.mesh->bodies.count; i++)
            assert_same_body(&sliced.mesh->bodies.items[i], &whole.mesh->bodies.items[i]);
        ik_mesh_destroy(sliced.mesh);
    }
    ik_mesh_facts facts = {.size = sizeof facts};
    MUST(ik_mesh_get_facts(whole.mesh, &facts));
    ik_mesh_destroy(whole.mesh);
    free(whole.diagnostics);
    return facts;
}

static void assert_declined(size_t faces)
{
    ck_assert_ptr_null(convert_in_slices(read_document(NULL), faces).mesh);
    ck_assert_str_eq(diagnostics_text(), "");
}

static int add_side(vec3 low, double size, int side)
{
    vec3 sides[] = {v3(size, 0, 0), v3(0, size, 0), v3(0, 0, size)};
    int axis = side / 2;
    return add_patch(v3_add_scaled(low, sides[axis], side % 2), sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
}

static void add_cube(vec3 low, double size)
{
    for (int side = 0; side < BOX_FACES; side++)
        add_side(low, size, side);
}

static int add_definition(const char *name, int content)
{
    return add("308,0,%zuH%s,1,%d", strlen(name), name, content);
}

START_TEST(bodies_that_touch_nest_or_gape_stay_together)
{
    add_cube(v3(40, 40, 40), 2);
    with_name("Left", add_box(v3(200, 0, 0), v3(10, 10, 10)));
    add_cube(v3(1e5, 0, 0), 1);
    for (int side = 0; side < BOX_FACES; side++)
        with_color(side + 1, add_side(v3(400 + 0.001 * side, 0, 0), 10, side));
    with_name("Right", with_color(2, add_box(v3(210, 0, 0), v3(10, 10, 10))));
    add_cube(v3(0, 0, 0), 100);
    with_status(BLANKED, add_side(v3(0, 500, 0), 1, 0));
    add_line(v3(0, 0, 0), v3(1, 1, 1));
    ik_mesh_facts facts = assert_sliced_as_whole();
    ck_assert(facts.bodies == 5 && facts.closed_bodies == 5);
    ASSERT_NEAR(facts.volume, 1e6 - 8 + 3000 + 1, 1);
}
END_TEST

START_TEST(shuffled_faces_keep_the_order_of_bodies_and_diagnostics)
{
    enum { CUBES = 12, SIDES = CUBES * (BOX_FACES + 2) };
    uint32_t order[SIDES] = {0};
    for (uint32_t i = 0; i < SIDES; i++) {
        uint32_t other = random_below(i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    for (uint32_t i = 0; i < SIDES; i++) {
        uint32_t cube = order[i] % CUBES, side = order[i] / CUBES;
        vec3 low = v3(50.0 * cube + random_between(0, 1e-4), 0, 0);
        if (side <= BOX_FACES)
            add_side(low, 1 + 0.37 * cube, (int)side % BOX_FACES);
        else if (cube % 2)
            add("144,%d,1,0,0", add_side(low, 1, 0));
        else
            add("192,0,0,1");
    }
    ck_assert_uint_eq(assert_sliced_as_whole().closed_bodies, CUBES);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), CUBES);
    ASSERT_DIAGNOSTIC("duplicate");
}
END_TEST

START_TEST(instances_come_in_their_order_and_share_their_shapes)
{
    int first = add_box(v3(0, 0, 0), v3(1, 2, 3)), second = add_box(v3(50, 0, 0), v3(1, 1, 1));
    int pair = add("308,0,4HPair,2,%d,%d", first, second),
        single = add_definition("Single", add_box(v3(0, 0, 0), v3(2, 2, 2))),
        sheet = add_definition("Sheet", add_side(v3(0, 0, 0), 1, 0)),
        lost = add_definition("Lost", add("192,0,0,1"));
    add_definition("Unused", add_box(v3(0, 0, 0), v3(5, 5, 5)));
    for (int i = 1; i <= 2; i++) {
        add("408,%d,0,%d,0,%d", single, 100 * i, i);
        with_color(i, add("408,%d,0,%d,0,1", pair, 100 * i));
        add("408,%d,0,0,%d,1", sheet, 100 * i);
        add("408,%d,0,0,0,1", lost);
        add_cube(v3(-100 * i, 0, 0), 1);
    }
    ik_mesh_facts facts = assert_sliced_as_whole();
    ck_assert(facts.bodies == 10 && facts.closed_bodies == 8);
    ASSERT_NEAR(facts.volume, 8 + 64 + 2 * 7 + 2, 1e-9);
    ik_mesh *mesh = convert_in_slices(read_document(NULL), 1).mesh;
    ck_assert_ptr_eq(mesh->bodies.items[3].shape, mesh->bodies.items[7].shape);
    ik_mesh_destroy(mesh);
}
END_TEST

START_TEST(a_given_tolerance_reaches_across_a_wide_gap)
{
    add_side(v3(0, 0, 0), 1, 0);
    add_cube(v3(100, 0, 0), 10);
    add_cube(v3(200, 0, 0), 10);
    add_side(v3(0, 1.4, 0), 1, 0);
    healing.tolerance = 0.45;
    ck_assert_uint_eq(assert_sliced_as_whole().bodies, 3);
}
END_TEST

START_TEST(open_parts_that_close_each_other_are_declined)
{
    for (int i = 0; i < 8; i++)
        add_cube(v3(100 + 10 * i, 0, 0), 1);
    for (int side = 0; side < BOX_FACES; side++)
        add("408,%d,0,0,0,1", add_definition("Side", add_side(v3(0, 0, 0), 1, side)));
    assert_declined(1);
}
END_TEST

/* Only its equator tells where the ball is, and the cavity lies far above that. */
START_TEST(a_cavity_that_the_boundaries_do_not_show_is_declined)
{
    int equator = add_circle(v3(0, 0, 0), 100), vertices = add("502,1,100,0,0");
    int edges = add("504,1,%d,%d,1,%d,1", equator, vertices, vertices);
    for (int along = 0; along < 2; along++)
        add("510,%d,1,1,%d", add_analytic(196, v3(0, 0, 0), "100,"), add("508,1,0,%d,1,%d,0", edges, along));
    add_cube(v3(500, 0, 0), 1);
    add_cube(v3(600, 0, 0), 1);
    ck_assert_uint_eq(assert_sliced_as_whole().closed_bodies, 3);
    add_cube(v3(0, 0, 80), 1);
    assert_declined(1);
}
END_TEST

START_TEST(what_the_whole_model_decides_is_declined)
{
    add_cube(v3(0, 0, 0), 1);
    assert_declined(1);
    add_cube(v3(10, 0, 0), 1);
    assert_declined(0);
    ck_assert_uint_eq(assert_sliced_as_whole().triangles, 24);
    healing.added_steps = IK_STEP_NON_MANIFOLD;
    assert_declined(1);
    healing.added_steps = 0;
    int ball = add("158,1,50,0,0");
    assert_declined(1);
    with_status(BLANKED, ball);
    ck_assert_uint_eq(assert_sliced_as_whole().bodies, 2);
    MUST(ik_context_set_limits(test_context(), &(ik_limits){.size = sizeof(ik_limits), .max_triangles = 20}));
    assert_declined(1);
}
END_TEST

static bool stop_midway(const ik_progress *progress, void *unused)
{
    (void)unused;
    return progress->done < BOX_FACES;
}

START_TEST(it_can_be_cancelled_between_slices)
{
    for (int i = 0; i < 4; i++)
        add_cube(v3(10 * i, 0, 0), 1);
    const ik_document *document = read_document(NULL);
    ik_slice_options options = {.size = sizeof options, .faces_per_slice = 1};
    ik_mesh *mesh = NULL;
    ik_context_set_progress(test_context(), stop_midway, NULL);
    ck_assert_int_eq(ik_document_tessellate_in_slices(test_context(), document, &options, &mesh, NULL, NULL),
                     IK_ERROR_CANCELLED);
    ASSERT_DIAGNOSTIC("cancelled");
    ck_assert_ptr_null(mesh);
}
END_TEST

TEST_MAIN(bodies_that_touch_nest_or_gape_stay_together,
          shuffled_faces_keep_the_order_of_bodies_and_diagnostics,
          instances_come_in_their_order_and_share_their_shapes, a_given_tolerance_reaches_across_a_wide_gap,
          open_parts_that_close_each_other_are_declined, a_cavity_that_the_boundaries_do_not_show_is_declined,
          what_the_whole_model_decides_is_declined, it_can_be_cancelled_between_slices)
