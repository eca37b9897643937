/* The tools on STL input, igesbool, and the other mesh formats. */
#include <libxml/parser.h>
#include <libxml/xpath.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "tests/support/meshes.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

enum { FILE_BYTES = 1 << 16, ZIP_HEADER_BYTES = 30 };

static facet_list list;
static char bytes[FILE_BYTES];

static void prepare(void)
{
    ck_assert_int_eq(chdir(temporary_path("")), 0);
    save_stl("a.stl", box_mesh(v3(0, 0, 0), v3(2, 2, 2)));
    save_stl("b.stl", box_mesh(v3(1, 1, 1), v3(3, 3, 3)));
    add_box_facets(&list, v3(0, 0, 0), v3(2, 2, 2));
    list.count -= 2;
    save_stl("open.stl", mesh_of_facets(&list));
    /* A red block, placed twice, and once more in a mirror. */
    save_text("blocks.igs", FILE_OF("color=2 label=<a&\"b\">|150,1,2,3;", "124,1,0,0,10,0,1,0,0,0,0,1,0;",
                                    "form=1|124,-1,0,0,0,0,1,0,0,0,0,1,0;", "184,3,1,1,1,0,3,5;"));
}

static void assert_volume(const char *path, double volume)
{
    stl_facts facts = read_stl_facts(path);
    ck_assert(facts.is_closed);
    ASSERT_NEAR(facts.volume, volume, 1e-5);
}

static size_t load(const char *path)
{
    FILE *file = fopen(path, "rb");
    ck_assert_ptr_nonnull(file);
    size_t length = fread(bytes, 1, sizeof bytes - 1, file);
    bytes[length] = '\0';
    fclose(file);
    return length;
}

static uint32_t number_at(size_t at, size_t size)
{
    uint32_t number = 0;
    while (size--)
        number = number << 8 | (unsigned char)bytes[at + size];
    return number;
}

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

START_TEST(igesbool_takes_stl_and_iges)
{
    prepare();
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igesbool", "union", "a.stl", "b.stl", "-o", "out.stl", "--xml").output,
                     "//mesh/volume"),
        "15");
    assert_volume("out.stl", 15);
    RUN_FOR(0, "igesbool", "subtract", "a.stl", "b.stl", "blocks.igs", "-o", "out.stl");
    assert_volume("out.stl", 3);
    RUN_FOR(0, "igesbool", "slice", "a.stl", "--plane", "z=0.5", "--keep", "above", "-o", "out.stl");
    assert_volume("out.stl", 6);
    ASSERT_CONTAINS(RUN_FOR(0, "igesbool", "xor", "a.stl", "a.stl", "-o", "out.stl").errors,
                    "nothing is left");
    ASSERT_CONTAINS(RUN_FOR(1, "igesbool", "union", "b.stl", "open.stl", "-o", "none.stl").errors,
                    "open.stl: it encloses nothing");
    ck_assert_int_ne(access("none.stl", F_OK), 0);
    RUN_FOR(0, "igesbool", "intersect", "b.stl", "open.stl", "--fill-holes", "-o", "out.stl");
    assert_volume("out.stl", 1);
    RUN_FOR(2, "igesbool", "unite", "a.stl", "b.stl", "-o", "out.stl");
    RUN_FOR(2, "igesbool", "slice", "a.stl", "-o", "out.stl");
    RUN_FOR(2, "igesbool", "union", "a.stl", "b.stl", "-o", "b.stl");
}
END_TEST

START_TEST(repair_says_what_is_left)
{
    prepare();
    tool_run run = RUN_FOR(0, "igeshealing", "open.stl", "-o", "out.stl", "--xml");
    ck_assert_str_eq(report_value(run.output, "//repair/remaining_defects"), "4");
    ASSERT_CONTAINS(run.errors, "has 4 open edges; it is left open");
    run =
        RUN_FOR(0, "igeshealing", "open.stl", "-o", "out.stl", "--wrap", "0.5", "--require-closed", "--xml");
    ck_assert_str_eq(report_value(run.output, "//repair/wrapped"), "true");
    RUN_FOR(0, "igesinfo", "out.stl", "--check");
}
END_TEST

START_TEST(igesbool_keeps_an_operand_whose_facets_cancel)
{
    prepare();
    list.count = 0;
    add_box_facets(&list, v3(0, 0, 0), v3(2, 2, 2));
    add_box_facets(&list, v3(0, 0, 0), v3(2, 2, 2));
    turn_facets(&list, 12, 12);
    save_stl("twice.stl", mesh_of_facets(&list));
    RUN_FOR(0, "igesbool", "union", "twice.stl", "b.stl", "-o", "out.stl");
    assert_volume("out.stl", 15);
}
END_TEST

START_TEST(stl_is_inspected_repaired_and_converted)
{
    prepare();
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", "a.stl").output, "Volume    8 mm^3\n  Defects   none");
    ck_assert_str_eq(report_value(RUN_FOR(3, "igesinfo", "open.stl", "--check", "--measure", "--xml").output,
                                  "//defects/open_edges"),
                     "4");
    RUN_FOR(3, "igeshealing", "open.stl", "-o", "out.stl", "--require-closed");
    ck_assert_str_eq(
        report_value(RUN_FOR(0, "igeshealing", "open.stl", "-o", "out.stl", "--fill-holes", "--xml").output,
                     "//repair/filled_holes"),
        "1");
    assert_volume("out.stl", 8);
    RUN_FOR(0, "igescvt", "a.stl", "b.stl", "--merge", "-o", "out.stl", "--mirror", "x", "--input-units",
            "cm", "--units", "cm", "--ascii");
    assert_volume("out.stl", 16);
    ASSERT_CONTAINS(RUN_FOR(0, "igescvt", "a.stl", "a.igs").output, "6 faces");
    ASSERT_CONTAINS(RUN_FOR(0, "igesinfo", "a.igs", "--measure").output, "Volume    8 mm^3");
    RUN_FOR(0, "igestess", SAMPLE("flange"), "-o", "out.stl", "--decimate", "1000");
    ck_assert(read_stl_facts("out.stl").is_closed && read_stl_facts("out.stl").triangles == 1000);
    RUN_FOR(2, "igestess", "a.stl", "-o", "out.stl", "--decimate", "120%");
    ck_assert_int_eq(truncate("a.stl", 400), 0);
    ASSERT_CONTAINS(RUN_FOR(3, "igescvt", "a.stl", "-o", "out.stl").errors, "the file ends in facet 7 of 12");
    ck_assert_uint_eq(read_stl_facts("out.stl").triangles, 6);
    save_text("bad.stl",
              "solid\r\nfacet\r\nouter loop\r\nvertex 0 0 zero\r\nendloop\r\nendfacet\r\nendsolid\r\n");
    ASSERT_CONTAINS(RUN_FOR(1, "igescvt", "bad.stl", "-o", "out.stl").errors, "line 4: a vertex has 'zero'");
}
END_TEST

START_TEST(obj_and_ply_hold_every_placed_triangle)
{
    prepare();
    RUN_FOR(0, "igescvt", "blocks.igs", "out.obj", "--units", "cm");
    load("out.obj");
    ck_assert(count_of(bytes, "\nv ") == 24 && count_of(bytes, "\nvn ") == 18 &&
              count_of(bytes, "\nf ") == 36);
    ASSERT_CONTAINS(bytes, "\nv 1.1 0.2 0.3\n");
    ASSERT_CONTAINS(bytes, "mtllib out.mtl\n");
    ASSERT_CONTAINS(load_text("out.mtl"), "newmtl color_FF0000\nKd 1 0 0\n");
    RUN_FOR(0, "igescvt", "blocks.igs", "out.ply", "--ascii");
    load("out.ply");
    ASSERT_CONTAINS(bytes, "element vertex 24\n");
    ck_assert_uint_eq(count_of(bytes, " 255 0 0\n"), 36);
    RUN_FOR(0, "igescvt", "a.stl", "out.ply");
    size_t length = load("out.ply"),
           header = (size_t)(strstr(bytes, "end_header\n") - bytes) + strlen("end_header\n");
    ck_assert_uint_eq(length, header + 8 * 12 + 12 * 13);
}
END_TEST

START_TEST(gltf_is_in_metres_with_y_up_and_true_normals)
{
    prepare();
    RUN_FOR(0, "igescvt", "blocks.igs", "out.glb");
    ck_assert_uint_eq(load("out.glb"), number_at(8, 4));
    const char *json = bytes + 20;
    ASSERT_CONTAINS(
        json, "{\"mesh\":0,\"name\":\"<a&\\\"b\\\">\",\"matrix\":[1,0,0,0,0,1,0,0,0,0,1,0,0.01,0,0,1]}");
    ASSERT_CONTAINS(json, "\"min\":[0,0,-0.002000000094994902");
    ASSERT_CONTAINS(json, "\"baseColorFactor\":[1,0,0,1]");
    ck_assert_uint_eq(count_of(json, "\"primitives\""), 2);

    /* On a ball of 1 m round the origin, cut or not, each normal is its point. */
    save_text("ball.igs", FILE_OF("158,1000;", "150,1,1,1,5000,0,0;", "180,3,-1,-3,3;"));
    RUN_FOR(0, "igescvt", "ball.igs", "out.glb", "--angle", "30", "--mirror", "x");
    size_t length = load("out.glb"),
           count = strtoul(strstr(strstr(json, "\"bufferView\":2"), "\"count\":") + strlen("\"count\":"),
                           NULL, 10);
    ck_assert_uint_gt(count, 20);
    for (size_t i = 1; i <= count; i++) {
        float_vector point, normal;
        memcpy(&normal, bytes + length - i * sizeof normal, sizeof normal);
        memcpy(&point, bytes + length - (count + i) * sizeof point, sizeof point);
        ASSERT_POINT(widened(normal), widened(point), 1e-4);
    }
}
END_TEST

static void assert_in_model(xmlDocPtr model, const char *path, const char *wanted)
{
    xmlXPathContextPtr context = xmlXPathNewContext(model);
    xmlXPathObjectPtr found = xmlXPathEvalExpression((const xmlChar *)path, context);
    xmlChar *text = xmlXPathCastToString(found);
    ck_assert_str_eq((const char *)text, wanted);
    xmlFree(text);
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
}

static xmlDocPtr load_3mf_model(const char *path)
{
    static char text[FILE_BYTES];
    size_t length = load(path), at = 0;
    while (at < length &&
           strncmp(bytes + at + ZIP_HEADER_BYTES, "3D/3dmodel.model", number_at(at + 26, 2)) != 0)
        at += ZIP_HEADER_BYTES + number_at(at + 26, 2) + number_at(at + 28, 2) + number_at(at + 18, 4);
    z_stream stream = {.next_in = (Bytef *)bytes + at + ZIP_HEADER_BYTES + number_at(at + 26, 2),
                       .avail_in = number_at(at + 18, 4),
                       .next_out = (Bytef *)text,
                       .avail_out = sizeof text};
    ck_assert(inflateInit2(&stream, -MAX_WBITS) == Z_OK && inflate(&stream, Z_FINISH) == Z_STREAM_END &&
              inflateEnd(&stream) == Z_OK);
    xmlDocPtr model = xmlReadMemory(text, (int)stream.total_out, NULL, NULL, 0);
    ck_assert_ptr_nonnull(model);
    return model;
}

START_TEST(a_3mf_has_units_names_colours_and_instances)
{
    prepare();
    RUN_FOR(0, "igescvt", "blocks.igs", "out.3mf", "--units", "cm");
    xmlDocPtr model = load_3mf_model("out.3mf");
    assert_in_model(model, "/*/@unit", "centimeter");
    assert_in_model(model, "//*[name()='object']/@name", "<a&\"b\">");
    assert_in_model(model, "//@displaycolor", "#FF0000");
    assert_in_model(model, "count(//*[name()='triangle'])", "24");
    assert_in_model(model, "count(//*[name()='item'])", "3");
    assert_in_model(model, "//@transform", "1 0 0 0 1 0 0 0 1 1 0 0");
    xmlFreeDoc(model);
    ASSERT_CONTAINS(RUN_FOR(1, "igescvt", "a.stl", "none.3mf", "--units", "mil").errors,
                    "3MF has no unit mil");
    ck_assert_int_ne(access("none.3mf", F_OK), 0);
}
END_TEST

START_TEST(an_open_body_in_3mf_has_the_one_type_that_slicers_load)
{
    prepare();
    ASSERT_CONTAINS(RUN_FOR(0, "igescvt", SAMPLE("trimmed_square"), "open.3mf").errors, "is open");
    xmlDocPtr model = load_3mf_model("open.3mf");
    assert_in_model(model, "//*[name()='object']/@type", "model");
    xmlFreeDoc(model);
}
END_TEST

TEST_MAIN(an_open_body_in_3mf_has_the_one_type_that_slicers_load, igesbool_takes_stl_and_iges,
          repair_says_what_is_left, igesbool_keeps_an_operand_whose_facets_cancel,
          stl_is_inspected_repaired_and_converted, obj_and_ply_hold_every_placed_triangle,
          gltf_is_in_metres_with_y_up_and_true_normals, a_3mf_has_units_names_colours_and_instances)
