/* Every format, to memory and to a callback. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "igeskit/mesh_files.h"
#include "igeskit/picture.h"
#include "igeskit/stl.h"
#include "igeskit/tessellate.h"
#include "igeskit/wireframe.h"
#include "kernel/base/file.h"
#include "tests/support/draft.h"
#include "tests/support/meshes.h"
#include "tests/support/tool.h"

enum { IGES, STL, TEXT_STL, THREE_MF, GLB, OBJ, PLY, OBJ_LINES, SVG, PNG, PAGE, FORMAT_COUNT };

static struct {
    const ik_document *document;
    const ik_model *model;
    ik_mesh *mesh;
    ik_scene *scene;
} sample;

/* In colour, and with enough triangles for several buffers. */
static void load_sample(void)
{
    setenv("SOURCE_DATE_EPOCH", "0", true);
    ik_context_set_threads(test_context(), 3);
    sample.model = read_model(SAMPLE("cones_and_spheres"));
    sample.document = read_document(SAMPLE("cones_and_spheres"));
    ik_tessellate_options fine = {.size = sizeof fine, .angle = 5};
    ck_assert_int_eq(ik_model_tessellate(test_context(), sample.model, &fine, &sample.mesh), IK_OK);
    ck_assert_int_eq(ik_scene_from_mesh(test_context(), sample.mesh, NULL, &sample.scene), IK_OK);
    ck_assert_uint_gt(mesh_facts(sample.mesh).triangles, 6000);
}

/* By the function that takes a path, where there is one. */
static ik_status write_format(int format, const char *path, ik_sink *sink)
{
#define EITHER(function, options, ...)                                                                       \
    (path ? function(context, __VA_ARGS__, path, options)                                                    \
          : function##_to(context, __VA_ARGS__, sink, options))
    const ik_context *context = test_context();
    const ik_stl_options stl = {.size = sizeof stl, .ascii = format == TEXT_STL};
    const ik_picture_options small = {.size = sizeof small, .width = 64, .height = 64};
    switch (format) {
    case IGES:
        return path ? ik_document_write_file(context, sample.document, path)
                    : ik_document_write_to(context, sample.document, sink);
    case STL:
    case TEXT_STL:
        return EITHER(ik_mesh_write_stl, &stl, sample.mesh);
    case THREE_MF:
        return EITHER(ik_mesh_write_3mf, NULL, sample.mesh);
    case GLB:
        return EITHER(ik_mesh_write_glb, NULL, sample.mesh);
    case OBJ:
        return path ? ik_mesh_write_obj(context, sample.mesh, path, NULL)
                    : ik_mesh_write_obj_to(context, sample.mesh, sink, NULL, NULL);
    case PLY:
        return EITHER(ik_mesh_write_ply, NULL, sample.mesh);
    case OBJ_LINES:
        return EITHER(ik_model_write_obj_wireframe, NULL, sample.model);
    case SVG:
        return EITHER(ik_model_write_svg, NULL, sample.model);
    case PNG:
        return EITHER(ik_scenes_write_png, &small, &sample.scene, 1);
    default:
        return EITHER(ik_scenes_write_page, NULL, &sample.scene, 1);
    }
}

typedef struct receiver {
    byte_store got;
    pthread_t thread;
    unsigned calls, refused_call;
    bool is_misused;
} receiver;

static bool receive(const void *bytes, size_t length, void *data)
{
    receiver *self = data;
    self->is_misused |= !length || !pthread_equal(self->thread, pthread_self());
    return ++self->calls != self->refused_call && store_append(&self->got, bytes, length);
}

static ik_sink *memory_sink(const char *name)
{
    ik_sink *sink = NULL;
    ck_assert_int_eq(ik_sink_create_memory(NULL, name, &sink), IK_OK);
    return sink;
}

static ik_sink *callback_sink(receiver *taker, unsigned refused_call)
{
    ik_sink *sink = NULL;
    *taker = (receiver){.thread = pthread_self(), .refused_call = refused_call};
    ck_assert_int_eq(ik_sink_create_callback(NULL, "part", receive, taker, &sink), IK_OK);
    return sink;
}

static void assert_file_holds(const char *path, const char *bytes, size_t length)
{
    input_file file;
    ck_assert_int_eq(input_file_open(test_context(), path, &file), IK_OK);
    ck_assert_uint_gt(length, 0);
    ck_assert_uint_eq(file.size, length);
    ck_assert(memcmp(file.bytes, bytes, length) == 0);
    input_file_close(&file);
}

static void assert_sink_holds(const char *path, const ik_sink *sink)
{
    size_t length = 0;
    const char *bytes = ik_sink_bytes(sink, &length);
    assert_file_holds(path, bytes, length);
    ck_assert_int_eq(bytes[length], 0);
}

START_TEST(every_sink_gets_the_bytes_of_the_file)
{
    load_sample();
    const char *path = temporary_path("part");
    ik_sink *memory = memory_sink("part"), *file = NULL;
    ck_assert_int_eq(ik_sink_create_file(NULL, path, &file), IK_OK);
    for (int format = 0; format < FORMAT_COUNT; format++) {
        receiver taker;
        ik_sink *callback = callback_sink(&taker, 0);
        ck_assert_int_eq(write_format(format, path, NULL), IK_OK);
        ck_assert_int_eq(write_format(format, NULL, memory), IK_OK);
        ck_assert_int_eq(write_format(format, NULL, callback), IK_OK);
        assert_sink_holds(path, memory);
        assert_file_holds(path, taker.got.bytes, taker.got.length);
        ck_assert(!taker.is_misused);
        ck_assert_int_eq(remove(path), 0);
        ck_assert_int_eq(write_format(format, NULL, file), IK_OK);
        assert_sink_holds(path, memory);
        free(taker.got.bytes);
        ik_sink_destroy(callback);
    }
    ik_sink_destroy(memory);
    ik_sink_destroy(file);
}
END_TEST

static void assert_refusal_ends_the_write(int format, unsigned call)
{
    receiver taker;
    ik_sink *callback = callback_sink(&taker, call);
    diagnostics_clear();
    ck_assert_int_eq(write_format(format, NULL, callback), IK_ERROR_IO);
    ck_assert_uint_eq(taker.calls, call);
    ck_assert_str_eq(diagnostics_text(),
                     "error cannot-write DE 0: cannot write part: its handler refused the bytes\n");
    free(taker.got.bytes);
    ik_sink_destroy(callback);
}

START_TEST(a_refusal_or_no_sink_is_a_status)
{
    load_sample();
    for (int format = 0; format < FORMAT_COUNT; format++) {
        assert_refusal_ends_the_write(format, 1);
        ck_assert_int_eq(write_format(format, NULL, NULL), IK_ERROR_ARGUMENT);
    }
    assert_refusal_ends_the_write(STL, 3);
    assert_refusal_ends_the_write(PAGE, 2);
}
END_TEST

START_TEST(an_obj_and_its_materials_go_together)
{
    load_sample();
    receiver taker;
    ik_sink *obj = memory_sink(NULL), *materials = memory_sink("some folder/part.mtl"),
            *spaced = memory_sink("a b.mtl"), *refusing = callback_sink(&taker, 1);
    ck_assert_int_eq(ik_mesh_write_obj_to(NULL, sample.mesh, obj, spaced, NULL), IK_ERROR_ARGUMENT);
    ck_assert_int_eq(ik_mesh_write_obj_to(NULL, sample.mesh, refusing, materials, NULL), IK_ERROR_IO);
    ck_assert_str_eq(ik_sink_bytes(materials, NULL), "");
    ck_assert_int_eq(ik_mesh_write_obj_to(NULL, sample.mesh, obj, materials, NULL), IK_OK);
    ck_assert_int_eq(ik_mesh_write_obj(NULL, sample.mesh, temporary_path("part.obj"), NULL), IK_OK);
    assert_sink_holds(temporary_path("part.obj"), obj);
    assert_sink_holds(temporary_path("part.mtl"), materials);
    ASSERT_CONTAINS(ik_sink_bytes(obj, NULL), "\nmtllib part.mtl\n");
    ik_sink *all[] = {obj, materials, spaced, refusing};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        ik_sink_destroy(all[i]);
}
END_TEST

START_TEST(what_is_written_to_memory_is_read_from_it)
{
    load_sample();
    ik_sink *memory = memory_sink(NULL);
    for (int format = IGES; format <= TEXT_STL; format++) {
        ik_document *document = NULL;
        ik_mesh *mesh = NULL;
        size_t length = 0;
        ck_assert_int_eq(write_format(format, NULL, memory), IK_OK);
        const char *bytes = ik_sink_bytes(memory, &length);
        ck_assert_int_eq(ik_read_memory(test_context(), bytes, length, NULL, &document, &mesh, NULL), IK_OK);
        ck_assert(!mesh == (format == IGES) && !document == (format != IGES));
        if (document)
            ck_assert_uint_eq(count_entities(document, 408), 3);
        else
            ASSERT_FRACTION(closed_volume(mesh), PI * (1000 + 288) * 36, 0.01);
        ik_document_destroy(document);
        ik_mesh_destroy(mesh);
    }
    ik_sink_destroy(memory);
}
END_TEST

START_TEST(a_new_document_takes_the_name_of_its_sink)
{
    ik_document *document = NULL;
    ik_sink *memory = memory_sink("folder/lid.igs");
    ck_assert_int_eq(ik_document_create(NULL, IK_UNIT_MILLIMETRE, &document), IK_OK);
    ck_assert_int_eq(ik_document_write_to(NULL, document, memory), IK_OK);
    ASSERT_CONTAINS(ik_sink_bytes(memory, NULL), ",7Hlid.igs,");
    ik_document_destroy(document);
    ik_sink_destroy(memory);
}
END_TEST

TEST_MAIN(every_sink_gets_the_bytes_of_the_file, a_refusal_or_no_sink_is_a_status,
          an_obj_and_its_materials_go_together, what_is_written_to_memory_is_read_from_it,
          a_new_document_takes_the_name_of_its_sink)
