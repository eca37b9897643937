#include <stdio.h>
#include <string.h>

#include "igeskit/file.h"
#include "igeskit/stl.h"
#include "tests/support/handwritten.h"
#include "tests/support/meshes.h"

#define FACET(a, b, c)                                                                                       \
    "facet normal 0 0 0\n outer loop\n  vertex " a "\n  vertex " b "\n  vertex " c "\n endloop\nendfacet\n"
/* A tetrahedron of volume 1.5. */
#define FACETS                                                                                               \
    FACET("0 0 0", "0 2 0", "1.5 0 0")                                                                       \
    FACET("0 0 0", "1.5 0 0", "0 0 3") FACET("0 0 0", "0 0 3", "0 2 0") FACET("1.5 0 0", "0 2 0", "0 0 3")

enum { FIRST_RECORD = 84, RECORD_BYTES = 50, BINARY_BYTES = FIRST_RECORD + 4 * RECORD_BYTES };

static const char TEXT[] = "solid first part\n" FACETS "endsolid first part\n";
static ik_stl_facts facts;

static const ik_mesh *read_bytes(const void *bytes, size_t length)
{
    ik_mesh *mesh = NULL;
    facts.size = sizeof facts;
    diagnostics_clear();
    ik_mesh_read_stl_memory(test_context(), bytes, length, IK_UNIT_NONE, &mesh, &facts);
    return kept_mesh(mesh);
}

static const ik_mesh *read_string(const char *text)
{
    return read_bytes(text, strlen(text));
}

START_TEST(text_reads_however_it_is_spelt)
{
    static const char *const changes[][2] = {{"\n", "\r\n"},
                                             {"\n", "\r"},
                                             {"\n", " "},
                                             {" ", "\t"},
                                             {"vertex", "VERTEX"},
                                             {"1.5", "1,5"},
                                             {"1.5", "+15.0E-001"},
                                             {"1.5 0 0", "1.5, 0, 0"},
                                             {"normal 0 0 0", "normal nan -1.#IND 0"},
                                             {" normal 0 0 0", ""},
                                             {"endloop", "end loop"},
                                             {"endfacet", "end facet"},
                                             {"endsolid", "end solid"},
                                             {"loop\n", "loop # a vertex follows\n"},
                                             {"first part", "vertex facet"},
                                             {"0 0 0\n  vertex 0 2", "-0 0 -0.0\n  vertex 0 2"}};
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        const ik_mesh *mesh = read_string(replace_text(TEXT, changes[i][0], changes[i][1]));
        ck_assert_msg(facts.facets == 4 && closed_volume(mesh) == 1.5 && !*diagnostics_text(),
                      "with '%s': %s", changes[i][1], diagnostics_text());
    }
    char wide[2 * sizeof TEXT] = "\xFF\xFE";
    for (size_t i = 0; TEXT[i]; i++)
        wide[2 + 2 * i] = TEXT[i];
    ASSERT_NEAR(closed_volume(read_bytes(wide, sizeof wide)), 1.5, 0);
    ck_assert_str_eq(read_string("\xEF\xBB\xBFsolid caf\xC3\xA9 \n" FACETS "endsolid")->bodies.items[0].name,
                     "caf\xC3\xA9");
}
END_TEST

START_TEST(a_name_is_all_the_rest_of_its_line)
{
    static const char *const names[] = {"Part #1",        "#2",           "a#b;c,d",      "facet normal test",
                                        "outer facet",    "facet normal", "solid solid",  "vertex 1 2 3",
                                        "end  of  facet", "voil\xC3\xA0", "\xC2\xB5 (x)", "\"50%\" \\ <y>"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const ik_mesh *mesh = read_string(replace_text(TEXT, "first part", names[i]));
        ck_assert_msg(facts.solids == 1 && facts.facets == 4 && !*diagnostics_text(), "%s", names[i]);
        ck_assert_str_eq(mesh->bodies.items[0].name, names[i]);
    }
    const ik_mesh *mesh = read_string(replace_text(
        "solid a #1\n" FACETS "endsolid a #1\nsolid a #2\n" FACET("0 0 9", "1 0 9", "0 1 9") "endsolid\n",
        "\n", " "));
    ck_assert(facts.solids == 2 && facts.facets == 5);
    ck_assert_str_eq(mesh->bodies.items[0].name, "a #1");
    ck_assert_str_eq(mesh->bodies.items[1].name, "a #2");
}
END_TEST

START_TEST(solids_polygons_and_long_numbers_are_kept)
{
    const ik_mesh *mesh = read_string(
        "solid a\n" FACETS "endsolid\nsolid empty\nendsolid\nsolid dart\nfacet\nouter loop\n"
        "vertex 0 0 9.00000000001\nvertex 2 1 9\nvertex 4 0 9\nvertex 2 3 9\nendloop\nendfacet\nendsolid\n");
    ck_assert_uint_eq(facts.solids, 3);
    ck_assert_str_eq(mesh->bodies.items[1].name, "dart");
    ck_assert(mesh_facts(mesh).high[2] == 9.00000000001);
    ik_mesh_facts dart = {.size = sizeof dart};
    ik_mesh_get_body_facts(mesh, 1, &dart);
    ASSERT_NEAR(dart.area, 4, 1e-9);
}
END_TEST

START_TEST(damaged_text_gives_what_it_holds)
{
    for (size_t length = (size_t)(strstr(TEXT, "endloop") - TEXT); length < strlen(TEXT); length++) {
        uint64_t triangles = mesh_facts(read_bytes(TEXT, length)).triangles;
        ck_assert_msg(triangles == 4 || (triangles && diagnostics_count(IK_SEVERITY_ERROR) == 1),
                      "at %zu: %s", length, diagnostics_text());
    }
    read_string("solid\n" FACETS);
    ASSERT_DIAGNOSTIC("warning wrong-end");
    ck_assert_uint_eq(
        mesh_facts(read_string("solid\n" FACET("0 0 0", "0 x7 0", "1 0 0") FACETS "endsolid")).triangles, 4);
    ASSERT_DIAGNOSTIC("a vertex has 'x7' for a coordinate");
}
END_TEST

static void make_binary(char *bytes, const char *header)
{
    FILE *file = fopen(save_stl("whole.stl", read_string(TEXT)), "rb");
    ck_assert_uint_eq(fread(bytes, 1, BINARY_BYTES, file), BINARY_BYTES);
    fclose(file);
    strncpy(bytes, header, FIRST_RECORD - 4);
}

START_TEST(binary_is_told_by_content_and_length)
{
    char bytes[BINARY_BYTES + 7] = {0};
    make_binary(bytes, "solid looks like text");
    static const unsigned char counts[] = {4, 0, 2, 66};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        bytes[FIRST_RECORD - 4] = (char)counts[i];
        ASSERT_NEAR(closed_volume(read_bytes(bytes, BINARY_BYTES)), 1.5, 0);
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_WARNING), i > 0);
        ck_assert(!facts.ascii && !diagnostics_count(IK_SEVERITY_ERROR));
    }
    bytes[FIRST_RECORD - 4] = 4;
    ASSERT_NEAR(closed_volume(read_bytes(bytes, sizeof bytes)), 1.5, 0);
    for (size_t missing = 20; missing <= RECORD_BYTES; missing += 30) {
        ck_assert_uint_eq(mesh_facts(read_bytes(bytes, BINARY_BYTES - missing)).triangles, 3);
        ASSERT_DIAGNOSTIC("error cut-off");
    }
    memset(bytes + FIRST_RECORD + 12, 0xFF, 4);
    ck_assert_uint_eq(mesh_facts(read_bytes(bytes, BINARY_BYTES)).triangles, 3);
    ASSERT_DIAGNOSTIC("facet 1 has a coordinate that is no number");
}
END_TEST

START_TEST(both_kinds_of_colour_are_read)
{
    char bytes[BINARY_BYTES], *attribute = bytes + FIRST_RECORD + 48;
    make_binary(bytes, "");
    attribute[0] = 0x1F;
    ck_assert_ptr_null(read_bytes(bytes, sizeof bytes)->bodies.items[0].shape->colours);
    attribute[1] = (char)0x80;
    const uint32_t *colours = read_bytes(bytes, sizeof bytes)->bodies.items[0].shape->colours;
    ck_assert(colours[0] == 0xFF0000FF && colours[1] == 0);
    make_binary(bytes, "COLOR=\x10\x20\x30\xFF");
    attribute[0] = 0x1F;
    attribute[RECORD_BYTES + 1] = (char)0x80;
    colours = read_bytes(bytes, sizeof bytes)->bodies.items[0].shape->colours;
    ck_assert(colours[0] == 0xFFFF0000 && colours[1] == 0xFF102030);
}
END_TEST

START_TEST(iges_is_not_taken_for_stl)
{
    ik_document *document = NULL;
    ik_mesh *mesh = NULL;
    char *text = FILE_OF("110,0,0,0,1,0,0;");
    static const char words[] = "solid with a facet normal ";
    memcpy(text, words, sizeof words - 1);
    ck_assert_int_eq(ik_read_file(test_context(), save_text("a.stl", text), NULL, &document, &mesh, NULL),
                     IK_OK);
    ck_assert(document && !mesh);
    ik_document_destroy(document);
    ck_assert_int_eq(ik_mesh_read_stl_memory(test_context(), text, strlen(text), IK_UNIT_NONE, &mesh, NULL),
                     IK_ERROR_FORMAT);
    ck_assert_int_eq(
        ik_mesh_read_stl(test_context(), save_text("b.igs", TEXT), IK_UNIT_CENTIMETRE, &mesh, NULL), IK_OK);
    ASSERT_NEAR(closed_volume(kept_mesh(mesh)), 1500, 1e-9);
}
END_TEST

START_TEST(a_zero_byte_does_not_make_iges_binary)
{
    ik_document *document = NULL;
    ik_mesh *mesh = NULL;
    char *text = FILE_OF("110,0,0,0,1,0,0;");
    size_t length = strlen(text);
    strstr(strchr(text, '\n'), ";  ")[1] = '\0';
    ck_assert_int_eq(ik_write_file(NULL, temporary_path("zero.igs"), text, length), IK_OK);
    ck_assert_int_eq(ik_read_file(test_context(), temporary_path("zero.igs"), NULL, &document, &mesh, NULL),
                     IK_OK);
    ck_assert(document && !mesh);
    ik_document_destroy(document);
}
END_TEST

START_TEST(random_damage_is_survived)
{
    char binary[BINARY_BYTES], bytes[sizeof TEXT];
    unsigned read = 0;
    make_binary(binary, "");
    for (int round = 0; round < 400; round++) {
        size_t length = round % 2 ? sizeof binary : strlen(TEXT);
        ik_mesh *mesh = NULL, *repaired = NULL;
        memcpy(bytes, round % 2 ? binary : TEXT, length);
        for (int k = 0; k < 4; k++)
            bytes[random_below((uint32_t)length)] = (char)random_below(256);
        if (ik_mesh_read_stl_memory(NULL, bytes, length - random_below(2) * random_below(99), IK_UNIT_NONE,
                                    &mesh, NULL) != IK_OK)
            continue;
        ik_repair_options options = {.size = sizeof options, .fill_holes = true, .single_precision = true};
        read += ik_mesh_repair(NULL, kept_mesh(mesh), &options, &repaired, NULL) == IK_OK;
        kept_mesh(repaired);
    }
    ck_assert_uint_gt(read, 300);
}
END_TEST

TEST_MAIN(a_name_is_all_the_rest_of_its_line, text_reads_however_it_is_spelt,
          solids_polygons_and_long_numbers_are_kept, damaged_text_gives_what_it_holds,
          binary_is_told_by_content_and_length, both_kinds_of_colour_are_read, iges_is_not_taken_for_stl,
          a_zero_byte_does_not_make_iges_binary, random_damage_is_survived)
