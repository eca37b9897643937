#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "igeskit/edit.h"
#include "tests/support/draft.h"

#define LINE "110,10,20,30,40,50,60;"

static ik_document *in_centimetres(ik_document *document)
{
    ck_assert_int_eq(ik_document_convert_unit(test_context(), document, IK_UNIT_CENTIMETRE), IK_OK);
    return document;
}

START_TEST(a_new_unit_changes_lengths_and_nothing_else)
{
    static const char *const CASES[][2] = {
        {LINE, "110,1,2,3,4,5,6"},
        {"104,1,0,4,20,0,-100,30,10,0,10,0;", "104,1,0,4,2,0,-1,3,1,0,1,0"},
        {"108,0,0,1,50,0,10,20,50,10;", "108,0,0,1,5,0,1,2,5,1"},
        {"124,0,-1,0,10,1,0,0,20,0,0,1,30;", "124,0,-1,0,1,1,0,0,2,0,0,1,3"},
        {"126,1,1,1,0,0,0,0,0,10,10,2,2,0,0,0,10,20,0,0,10,0,0,1;",
         "126,1,1,1,0,0,0,0,0,10,10,2,2,0,0,0,1,2,0,0,10,0,0,1"},
        {"130,0,2,0,0,1,10,20,30,40,0,0,1,0,1;", "130,0,2,0,0,1,1,2,3,4,0,0,1,0,1"},
        {"156,30,20,,,,,0,0,1;", "156,3,2,,,,,0,0,1"},
        {"414,0,6,10,0,0,50,0.5,1.,0,0;", "414,0,6,1,0,0,5,0.5,1,0,0"},
        {"form=17|406,2,2,2HMM;", "406,2,10,'CM'"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ASSERT_RECORD(in_centimetres(DOCUMENT_OF(CASES[i][0])), 1, CASES[i][1]);
    const ik_document *again = read_text(written_text(in_centimetres(DOCUMENT_OF(LINE))));
    ck_assert(again->header.unit == IK_UNIT_CENTIMETRE && again->header.millimetres == 10);
    ASSERT_NEAR(value_real(again->header.fields[HEADER_RESOLUTION], 0), 1e-7, 1e-20);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(parameter_curves_follow_their_surfaces)
{
    /* One line lies in the (u, v) of a sphere, a cylinder and a plane, and is a model curve too. */
    const ik_document *document = in_centimetres(
        DOCUMENT_OF(LINE, "102,1,1;", "196,0,10;", "192,0,0,10;", "190,0,0;", "142,0,5,3,0,1;",
                    "142,0,7,3,0,1;", "142,0,9,3,1,1;", "100,0,10,10,20,10,20,10;", "142,0,7,17,0,1;"));
    static const char *const EXPECTED[] = {"110,10,20,30,40,50,60", "110,10,2,30,40,5,60", "110,1,2,3,4,5,6"};
    for (int32_t i = 0; i < 3; i++) {
        const iges_entity *composite = entity_pointer(document, document_entity(document, 11 + 2 * i), 3);
        ASSERT_RECORD(document, entity_integer(composite, 2), EXPECTED[i]);
    }
    ASSERT_RECORD(document, 1, "110,1,2,3,4,5,6");
    ASSERT_RECORD(document, 17, "100,0,10,10,20,10,20,10");
    ASSERT_RECORD(document, document_entity(document, 17)->matrix, "124,1,0,0,0,0,0.1,0,0,0,0,1,0");
}
END_TEST

static vec3 placed_point(const ik_document *document, int32_t number)
{
    transform map;
    ck_assert(entity_transform(document, document_entity(document, number), &map));
    return transform_point(&map, entity_vec3(document_entity(document, number), 1));
}

START_TEST(a_transform_moves_each_thing_once)
{
    ik_document *document = in_centimetres(DOCUMENT_OF(
        "124,1,0,0,10,0,1,0,0,0,0,1,0;", "matrix=1|116,10,0,0;", "116,0,10,0;", "form=7|402,2,3,5;",
        "form=7|402,1,5;", "116,0,0,10;", "308,0,1Ha,1,11;", "408,13,0,0,0,3;"));
    /* Swaps x and y, doubles, and lifts by 50 mm. */
    ck_assert_int_eq(ik_document_transform(NULL, document, (double[]){0, 2, 0, 0, 2, 0, 0, 0, 0, 0, 2, 50}),
                     IK_OK);
    ASSERT_POINT(placed_point(document, 3), v3(0, 4, 5), 0);
    ASSERT_POINT(placed_point(document, 5), v3(2, 0, 5), 0);
    ASSERT_POINT(placed_point(document, 11), v3(0, 0, 2), 0);
    ASSERT_RECORD(document, 1, "none");
    ASSERT_RECORD(document, 15, "408,13,0,0,0,3");
    int32_t matrix = document_entity(document, 15)->matrix;
    ASSERT_RECORD(document, matrix, "124,0,1,0,0,1,0,0,0,0,0,1,5");
    ck_assert(document_entity(document, matrix)->form == 1 && document_entity(document, 7)->matrix == 0);
    ck_assert_int_eq(ik_document_transform(NULL, document, (double[]){1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 0}),
                     IK_ERROR_ARGUMENT);
}
END_TEST

START_TEST(a_merge_renumbers_and_converts)
{
    ik_document *document = in_centimetres(DOCUMENT_OF(LINE));
    const ik_document *other =
        DOCUMENT_OF("color=-5|110,10,20,30,40,50,60;", "180,3,-1,-1,1,0,1,7;", "314,1,2,3;",
                    "form=15|406,1,1Hb;", "322,1Ht,1,2,1,2,1,2,4,1;", "structure=-9|422,3.,3;");
    ck_assert_int_eq(ik_document_merge(test_context(), document, other), IK_OK);
    ASSERT_RECORD(document, 1, "110,1,2,3,4,5,6");
    ASSERT_RECORD(document, 3, "110,1,2,3,4,5,6");
    ASSERT_RECORD(document, 5, "180,3,-3,-3,1,0,1,9");
    ASSERT_RECORD(document, 13, "422,3,5");
    ck_assert_int_eq(document_entity(document, 3)->color, -7);
    ASSERT_RECORD(other, 1, "110,10,20,30,40,50,60");
}
END_TEST

static ik_document *followed(ik_document *document)
{
    ck_assert_int_eq(ik_document_follow_references(test_context(), document, temporary_path("folder"), NULL),
                     IK_OK);
    return document;
}

START_TEST(references_bring_in_files_and_definitions)
{
    mkdir(temporary_path("folder"), 0700);
    save_text("folder/parts.igs", FILE_OF(LINE, "116,1,2,3;", "308,0,4HBolt,1,3;"));
    const ik_document *whole = followed(DOCUMENT_OF("form=1|416,17HC:\\jobs\\PARTS.IGS;"));
    ASSERT_RECORD(whole, 1, "402,1,3");
    ASSERT_RECORD(whole, 3, "110,10,20,30,40,50,60");
    const ik_document *named = read_text(
        written_text(followed(in_centimetres(DOCUMENT_OF("416,9Hparts.igs,4HBolt;", "408,1,0,0,0,1;")))));
    ASSERT_RECORD(named, 1, "308,0,'Bolt',1,5");
    ASSERT_RECORD(named, 5, "116,0.1,0.2,0.3");
    ck_assert_uint_eq(named->entities.count, 3);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(references_stay_inside_the_folder_and_end)
{
    mkdir(temporary_path("folder"), 0700);
    ck_assert_int_eq(symlink(save_text("outside.igs", FILE_OF(LINE)), temporary_path("folder/link.igs")), 0);
    ck_assert_uint_eq(
        followed(DOCUMENT_OF("form=1|416,14H../outside.igs;", "form=1|416,8Hlink.igs;"))->entities.count, 2);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 2);
    ASSERT_DIAGNOSTIC("DE 3: link.igs: no such file is inside the folder");
    save_text("folder/loop.igs", FILE_OF("form=1|416,8Hloop.igs;"));
    followed(DOCUMENT_OF("form=1|416,8Hloop.igs;", "416,8Hloop.igs,3HNut;"));
    ASSERT_DIAGNOSTIC("refers back to itself");
    ASSERT_DIAGNOSTIC("does not define the name");
}
END_TEST

START_TEST(a_definition_comes_in_with_its_matrix)
{
    mkdir(temporary_path("folder"), 0700);
    save_text("folder/parts.igs", FILE_OF("116,1,2,3;", "124,1,0,0,100,0,1,0,0,0,0,1,0;",
                                          "matrix=3|308,0,4HBolt,1,1;", "matrix=3|320,0,3HNet,1,1,0,,0,0;"));
    static const char *const CASES[][2] = {{"416,9Hparts.igs,4HBolt;", "408,1,0,0,10;"},
                                           {"416,9Hparts.igs,3HNet;", "420,1,0,0,10;"},
                                           {"416,9Hparts.igs,4HBolt;", NULL},
                                           {"416,9Hparts.igs,3HNet;", NULL}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *text = written_text(followed(DOCUMENT_OF(CASES[i][0], CASES[i][1])));
        vec3 wanted = v3(101, 2, CASES[i][1] ? 13 : 3);
        ASSERT_BOX(measure_file(save_text("whole.igs", text)), wanted, wanted, 1e-12);
    }
    ck_assert_uint_eq(followed(DOCUMENT_OF("form=2|416,9Hparts.igs,4HBolt;"))->entities.count, 1);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

TEST_MAIN(a_definition_comes_in_with_its_matrix, a_new_unit_changes_lengths_and_nothing_else,
          parameter_curves_follow_their_surfaces, a_transform_moves_each_thing_once,
          a_merge_renumbers_and_converts, references_bring_in_files_and_definitions,
          references_stay_inside_the_folder_and_end)
