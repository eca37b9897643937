/* Two models worked on from two threads, each with threads of its own, and one face from several. `./dev
 * threads` runs this under ThreadSanitizer. */
#include <pthread.h>

#include "bench/support/shapes.h"
#include "igeskit/export.h"
#include "igeskit/heal.h"
#include "igeskit/import.h"
#include "igeskit/measure.h"
#include "igeskit/repair.h"
#include "igeskit/tessellate.h"
#include "tests/support/tool.h"

typedef struct errand {
    const char *input;
    unsigned threads;
    bool succeeded;
    ik_mesh_facts facts;
} errand;

static void *run_errand(void *data)
{
    errand *task = data;
    ik_context *context = NULL;
    ik_document *document = NULL, *rewritten = NULL;
    ik_model *model = NULL;
    ik_measurement *measurement = NULL;
    ik_mesh *mesh = NULL, *repaired = NULL;
    task->facts.size = sizeof task->facts;
    task->succeeded = ik_context_create(&context) == IK_OK;
    ik_context_set_threads(context, task->threads);
    task->succeeded = task->succeeded &&
                      ik_document_read_file(context, task->input, NULL, &document) == IK_OK &&
                      ik_model_import(context, document, NULL, &model) == IK_OK &&
                      ik_model_heal(context, model, NULL, NULL) == IK_OK &&
                      ik_model_measure(context, model, &measurement) == IK_OK &&
                      ik_model_export(context, model, NULL, &rewritten) == IK_OK &&
                      ik_document_write_file(context, rewritten, "/dev/null") == IK_OK &&
                      ik_model_tessellate(context, model, NULL, &mesh) == IK_OK &&
                      ik_mesh_repair(context, mesh, NULL, &repaired, NULL) == IK_OK &&
                      ik_mesh_get_facts(repaired, &task->facts) == IK_OK;
    ik_mesh_destroy(repaired);
    ik_mesh_destroy(mesh);
    ik_measurement_destroy(measurement);
    ik_model_destroy(model);
    ik_document_destroy(rewritten);
    ik_document_destroy(document);
    ik_context_destroy(context);
    return NULL;
}

START_TEST(two_at_once_give_what_each_gives_alone)
{
    errand together[] = {{.input = SAMPLE("flange"), .threads = 3},
                         {.input = SAMPLE("cones_and_spheres"), .threads = 3}};
    pthread_t threads[COUNT_OF(together)];
    for (size_t i = 0; i < COUNT_OF(together); i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, run_errand, &together[i]), 0);
    for (size_t i = 0; i < COUNT_OF(together); i++) {
        errand alone = {.input = together[i].input, .threads = 1};
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        run_errand(&alone);
        ck_assert(alone.succeeded && together[i].succeeded && alone.facts.closed_bodies > 0);
        ck_assert_uint_eq(together[i].facts.triangles, alone.facts.triangles);
        ASSERT_NEAR(together[i].facts.volume, alone.facts.volume, 0);
    }
}
END_TEST

/* Large enough for tiles, districts and loops inside loops. */
START_TEST(threads_share_one_large_face)
{
    static const struct {
        const char *shape;
        uint32_t count;
    } CASES[] = {{"holes", 1300}, {"surface", 40000}};
    const char *input = temporary_path("shape.igs");
    ik_context_set_threads(test_context(), 3);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        known_measures known;
        ik_document *document = NULL;
        ik_model *model = NULL;
        ik_mesh *mesh = NULL;
        ik_mesh_facts facts = {.size = sizeof facts};
        ck_assert(
            write_generated_shape(find_generated_shape(CASES[i].shape), CASES[i].count, input, &known) &&
            ik_document_read_file(test_context(), input, NULL, &document) == IK_OK &&
            ik_model_import(test_context(), document, NULL, &model) == IK_OK &&
            ik_model_tessellate(test_context(), model, NULL, &mesh) == IK_OK &&
            ik_mesh_get_facts(mesh, &facts) == IK_OK);
        ASSERT_NEAR(facts.area, known.area, 0.02 * known.area);
        ik_mesh_destroy(mesh);
        ik_model_destroy(model);
        ik_document_destroy(document);
    }
}
END_TEST

TEST_MAIN(two_at_once_give_what_each_gives_alone, threads_share_one_large_face)
