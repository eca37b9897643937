/* What 3MF and OBJ need beyond their triangles. */
#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/mesh_files.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

enum { THREADS = 8 };

static void assert_3mf_warning(const facet_list *facets, const char *words)
{
    diagnostics_clear();
    ck_assert_int_eq(ik_mesh_write_3mf(test_context(), mesh_of_facets(facets), "/dev/null", NULL), IK_OK);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), *words != 0);
    ASSERT_DIAGNOSTIC(words);
}

START_TEST(a_body_that_is_no_solid_gets_a_warning_in_3mf)
{
    static facet_list boxes;
    add_box_facets(&boxes, v3(0, 0, 0), v3(3, 3, 3));
    assert_3mf_warning(&boxes, "");
    add_box_facets(&boxes, v3(1, 1, 1), v3(2, 2, 2));
    turn_facets(&boxes, 12, 12);
    assert_3mf_warning(&boxes, "");
    boxes.count = 12;
    add_box_facets(&boxes, v3(3, 3, 0), v3(6, 6, 3));
    assert_3mf_warning(&boxes, "has an edge with more than two triangles");
    boxes.count = 12;
    turn_facets(&boxes, 0, 12);
    assert_3mf_warning(&boxes, "warning not-a-solid DE 0: body 1 (model) is inside out");
    boxes.count = 10;
    assert_3mf_warning(&boxes, "is open");
}
END_TEST

static void *write_3mf(void *sink)
{
    static const double POINTS[] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    ik_mesh *mesh = NULL;
    if (ik_mesh_create(NULL, POINTS, 3, (const uint32_t[]){0, 1, 2}, 1, &mesh) == IK_OK)
        ik_mesh_write_3mf_to(NULL, mesh, sink, NULL);
    ik_mesh_destroy(mesh);
    return NULL;
}

START_TEST(threads_write_their_first_3mf_together)
{
    pthread_t threads[THREADS];
    ik_sink *sinks[THREADS];
    for (int i = 0; i < THREADS; i++)
        ik_sink_create_memory(NULL, NULL, &sinks[i]);
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, write_3mf, sinks[i]);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = THREADS - 1; i >= 0; i--) {
        size_t length = 0, first_length = 0;
        const char *bytes = ik_sink_bytes(sinks[i], &length), *first = ik_sink_bytes(sinks[0], &first_length);
        ck_assert(length > 0 && length == first_length && memcmp(bytes, first, length) == 0);
        ik_sink_destroy(sinks[i]);
    }
}
END_TEST

START_TEST(materials_never_overwrite_the_input)
{
    const char *text = load_text(SAMPLE("cones_and_spheres")), *input = save_text("in.mtl", text);
    ASSERT_CONTAINS(RUN_FOR(1, "igestess", input, "-o", temporary_path("in.obj")).errors,
                    "in.mtl is an input");
    ck_assert(strcmp(load_text(input), text) == 0 && access(temporary_path("in.obj"), F_OK) != 0);
}
END_TEST

START_TEST(an_obj_that_fails_leaves_the_materials_as_they_were)
{
    ck_assert(mkdir(temporary_path("folder.obj"), S_IRWXU) == 0 &&
              symlink("/dev/full", temporary_path("full.obj")) == 0);
    RUN_FOR(1, "igestess", SAMPLE("cones_and_spheres"), "-o", temporary_path("folder.obj"));
    ck_assert_int_ne(access(temporary_path("folder.mtl"), F_OK), 0);
    const char *old = save_text("full.mtl", "old");
    RUN_FOR(1, "igestess", SAMPLE("cones_and_spheres"), "-o", temporary_path("full.obj"));
    ck_assert_str_eq(load_text(old), "old");
}
END_TEST

START_TEST(materials_are_named_in_one_word_that_no_other_obj_has)
{
    static const char *const NAMES[] = {"my part.obj", "my#part.obj", "my\npart.obj", "my_part.obj"};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        char name[NAME_MAX + 1];
        RUN_FOR(0, "igestess", SAMPLE("cones_and_spheres"), "-o", temporary_path(NAMES[i]));
        ck_assert_int_eq(
            sscanf(strstr(load_text(temporary_path(NAMES[i])), "mtllib"), "mtllib %255[^ #\n]", name), 1);
        ASSERT_CONTAINS(load_text(temporary_path(name)), "newmtl");
    }
    glob_t found;
    ck_assert_int_eq(glob(temporary_path("my_part*.mtl"), 0, NULL, &found), 0);
    ck_assert_uint_eq(found.gl_pathc, COUNT_OF(NAMES));
    globfree(&found);
}
END_TEST

TEST_MAIN(a_body_that_is_no_solid_gets_a_warning_in_3mf, threads_write_their_first_3mf_together,
          materials_never_overwrite_the_input, an_obj_that_fails_leaves_the_materials_as_they_were,
          materials_are_named_in_one_word_that_no_other_obj_has)
