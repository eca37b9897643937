/* A file as people save it reads like the clean one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "tests/support/handwritten.h"

#define LINE "110,0.,0.,0.,1.5,2.5,-3.;"
#define NAME "A name, with; delimiters, that runs on from one line to the next one"

static const char *clean_file(void)
{
    return FILE_OF("level=3 label=Edge|" LINE, "form=15|406,1,68H" NAME ";", "102,1,1,0,1,3;");
}

static void assert_model(const ik_document *document)
{
    ck_assert_uint_eq(document->entities.count, 3);
    ASSERT_RECORD(document, 1, "110,0,0,0,1.5,2.5,-3");
    ASSERT_RECORD(document, 3, "406,1,'" NAME "'");
    ASSERT_RECORD(document, 5, "102,1,1,0,1,3");
    ck_assert_int_eq(document_entity(document, 1)->level, 3);
    ck_assert_str_eq(document_entity(document, 1)->label, "Edge");
    ck_assert_int_eq(document_entity(document, 1)->roles, ROLE_PART);
    ck_assert(document->header.millimetres == 1);
    ck_assert_msg(diagnostics_count(IK_SEVERITY_ERROR) == 0, "%s", diagnostics_text());
}

static void assert_bytes(const void *bytes, size_t length)
{
    ik_document *document;
    ck_assert_int_eq(ik_document_read_memory(test_context(), bytes, length, NULL, &document), IK_OK);
    assert_model(document);
    ik_document_destroy(document);
}

START_TEST(line_ends_and_padding_raise_no_remark)
{
    static const char *const CHANGES[][2] = {{"\n", "\n"},
                                             {"\n", "\r\n"},
                                             {"\n", "\r"},
                                             {"\n", "\r\r\n"},
                                             {"\n", ""},
                                             {"\n", "\n\n"},
                                             {"\n", "   \n"},
                                             {"\n", "\n    "},
                                             {"T      1\n", "T      1"},
                                             {"T      1\n", "T      1\n\n\x1A"},
                                             {"Made by", "\xEF\xBB\xBFMade by"},
                                             {"Made by", "Subject: PART 3\n\nMade by"},
                                             {"\n     ", "\n"},
                                             {"1.5,2.5,-3.;  ", "1.5,2.5,-3.;"},
                                             {"1.5,2.5,-3.;", "1.5,2.5,-3.;    "},
                                             {"                      1P", "\t\t       1P"}};
    for (size_t i = 0; i < COUNT_OF(CHANGES); i++) {
        assert_model(read_text(replace_text(clean_file(), CHANGES[i][0], CHANGES[i][1])));
        ck_assert_msg(!*diagnostics_text(), "change %zu: %s", i, diagnostics_text());
    }
}
END_TEST

START_TEST(lines_are_numbered_as_an_editor_shows_them)
{
    ck_assert_uint_eq(document_entity(read_text(clean_file()), 3)->parameter_line, 11);
    const ik_document *spaced = read_text(replace_text(clean_file(), "\n", "\r\n\r\n"));
    ck_assert_uint_eq(document_entity(spaced, 3)->parameter_line, 21);
    ck_assert_int_eq(entity_directory_line(spaced, document_entity(spaced, 3)), 11);
}
END_TEST

START_TEST(wide_encodings_and_gzip_are_read)
{
    const char *text = clean_file();
    size_t length = strlen(text);
    char wide[8192];
    for (size_t width = 2; width <= 4; width += 2) {
        for (size_t low_byte = 0; low_byte < width; low_byte += width - 1) {
            memset(wide, 0, sizeof wide);
            wide[low_byte] = '\xFF';
            wide[low_byte ? low_byte - 1 : 1] = '\xFE';
            for (size_t i = 0; i < length; i++)
                wide[(i + 1) * width + low_byte] = text[i];
            assert_bytes(wide, (length + 1) * width);
            assert_bytes(wide + width, length * width);
        }
    }
    z_stream stream = {.next_in = (Bytef *)text,
                       .avail_in = (uInt)length,
                       .next_out = (Bytef *)wide,
                       .avail_out = sizeof wide};
    ck_assert(deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, 0) == Z_OK &&
              deflate(&stream, Z_FINISH) == Z_STREAM_END);
    assert_bytes(wide, stream.total_out);
    deflateEnd(&stream);
}
END_TEST

START_TEST(numbers_take_every_spelling)
{
    ik_document *document = DOCUMENT_OF("110, +1.D0 ,2,.3e1,\t4.0E 00,0.5+001,;  a comment, 7;");
    ASSERT_RECORD(document, 1, "110,1,2,3,4,5,");
    ck_assert_str_eq(value_text(document_entity(document, 1)->values[6])->bytes, "a comment, 7;");
    ck_assert_str_eq(diagnostics_text(), "");
    const char *other =
        lay_out_file("1H//1H#/4Ha,b;//////////1./2/2HMM#", (const char *[]){"110/1/2/3/4/5/6#", NULL});
    ASSERT_RECORD(read_text(other), 1, "110,1,2,3,4,5,6");
    ck_assert(read_text(other)->header.millimetres == 1);
}
END_TEST

START_TEST(wrong_bookkeeping_costs_only_a_warning)
{
    static const char *const CHANGES[][3] = {
        {"D      6", "D      9", "wrong-sequence"},
        {"D      6P", "D      8P", "wrong-total"},
        {"     102       4", "     102       9", "wrong-parameter-pointer"},
        {"       5P", "       1P", "wrong-back-pointer"},
        {"0,1,3;", "0,1,3 ", "unterminated-record"},
        {"3HAnn", "7HAnn", "wrong-string-count"},
        {"4Htest", "2Htest", "wrong-string-count"},
        {"4Htest,1H1,", "8Htest,1H1,", "counted from it"},
        {",308,", ",3x8,", "bad-header-field"},
        {"1.,2,2HMM", "0.,2,2HMM", "model scale is 0"},
        {"P      1\n", "P      1\npage 2 of 3\n", "stray-line"},
        {"T      1\n", "\n", "missing-section"},
        {"2HMM", "2HIN", "unit-conflict"}};
    for (size_t i = 0; i < COUNT_OF(CHANGES); i++) {
        diagnostics_clear();
        assert_model(read_text(replace_text(clean_file(), CHANGES[i][0], CHANGES[i][1])));
        ASSERT_DIAGNOSTIC(CHANGES[i][2]);
    }
}
END_TEST

START_TEST(a_doubled_directory_line_is_skipped)
{
    char line[82], doubled[2 * sizeof line];
    snprintf(line, sizeof line, "%s", strstr(clean_file(), "     406"));
    snprintf(doubled, sizeof doubled, "%s%s", line, line);
    assert_model(read_text(replace_text(clean_file(), line, doubled)));
    ASSERT_DIAGNOSTIC("repeats the one before");
}
END_TEST

START_TEST(data_may_overflow_into_the_back_pointer)
{
    char record[80];
    snprintf(record, sizeof record, "110,1,2,%56s4,5,6;", "3");
    ASSERT_RECORD(read_text(replace_text(FILE_OF(record), "3       1P", "3,      1P")), 1, "110,1,2,3,4,5,6");
}
END_TEST

START_TEST(an_entity_deleted_in_an_editor_leaves_the_others_their_numbers)
{
    char *text = FILE_OF("116,1,1,1;", "116,2,2,2;", "116,3,3,3;", "116,4,4,4;");
    char *parameters = strstr(text, "116,2"), *directory = strstr(text, "D      2\n") + 9;
    memmove(parameters, parameters + 81, strlen(parameters + 81) + 1);
    memmove(directory, directory + 162, strlen(directory + 162) + 1);
    ik_document *document = read_text(text);
    ASSERT_RECORD(document, 3, "0");
    ASSERT_RECORD(document, 5, "116,3,3,3");
    ASSERT_RECORD(document, 7, "116,4,4,4");
}
END_TEST

START_TEST(the_compressed_form_carries_fields_over)
{
    char text[1024];
    snprintf(text, sizeof text,
             "%72sC      1\n%72sS      1\n%-72sG      1\n"
             "D1@1_110@5_3\n@18_Edge;\n" LINE "\nD3@1_406@15_15;\n406,1,68H" NAME
             ";\nD5@1_102@15_0@18_;\n102,1,\n1,0,1,3;\n%72sT      1\n",
             "", "", ",,,,,,,,,,,,1.,2,2HMM;", "");
    ik_document *document = read_text(text);
    assert_model(document);
    ck_assert(document->is_compressed && document_entity(document, 5)->level == 3);
    ck_assert_str_eq(document_entity(document, 3)->label, "Edge");
    ck_assert_str_eq(document_entity(document, 5)->label, "");
    ck_assert_str_eq(diagnostics_text(), "");
    assert_model(read_text(written_text(document)));
}
END_TEST

static double millimetres_of(const char *scale_and_unit)
{
    char global[128];
    snprintf(global, sizeof global, ",,,,,,,,,,,,%s;", scale_and_unit);
    return read_text(lay_out_file(global, (const char *[]){LINE, NULL}))->header.millimetres;
}

START_TEST(units_come_from_flag_name_and_scale)
{
    static const struct {
        const char *fields;
        double millimetres;
    } CASES[] = {{",1", 25.4},
                 {",2", 1},
                 {",4", 304.8},
                 {",5", 1609344},
                 {",6", 1e3},
                 {",7", 1e6},
                 {",8", 0.0254},
                 {",9", 1e-3},
                 {",10", 10},
                 {",11", 2.54e-5},
                 {",3,3Hin.", 25.4},
                 {",3,6Hinches", 25.4},
                 {",3,11HMillimetres", 1},
                 {",,2Hum", 1e-3},
                 {",3,3H\xC2\xB5m", 1e-3},
                 {",3,4HYARD", 914.4},
                 {"0.5,6,1HM", 2000},
                 {",,", 25.4}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ASSERT_NEAR(millimetres_of(CASES[i].fields), CASES[i].millimetres, 0);
    ik_read_options options;
    ik_read_options_init(&options, sizeof options);
    options.unit = IK_UNIT_FOOT;
    ik_document *document;
    ck_assert_int_eq(ik_document_read_file(NULL, save_text("a.igs", clean_file()), &options, &document),
                     IK_OK);
    ASSERT_NEAR(read_text(written_text(document))->header.millimetres, 304.8, 0);
    ik_document_destroy(document);
}
END_TEST

static const char *name_read_from(job *work, const char *spelling, const char *encoding)
{
    const char *text = replace_text(FILE_OF("form=15|406,1,4HNAME;"), "4HNAME", spelling);
    ik_document *document;
    ik_read_options options = {.size = sizeof options, .encoding = encoding};
    ck_assert_int_eq(ik_document_read_memory(test_context(), text, strlen(text), &options, &document), IK_OK);
    const char *name = entity_name(work->scratch, document, document_entity(document, 1));
    name = arena_copy_text(work->scratch, name, strlen(name));
    ik_document_destroy(document);
    return name;
}

JOB_TEST(text_comes_out_as_utf8)
{
    ck_assert_str_eq(name_read_from(work, "4HTür", NULL), "Tür");
    ck_assert_str_eq(name_read_from(work, "4HTüre", NULL), "Türe");
    ck_assert_str_eq(name_read_from(work, "4H\xE2\xE0\xEB!", "CP1251"), "вал!");
    ck_assert_str_eq(name_read_from(work, "4H\x95\x94\x95\x69", "SHIFT_JIS"), "部品");
    ck_assert_str_eq(diagnostics_text(), "");
    ck_assert_str_eq(name_read_from(work, "4HT\xFCr\x80", NULL), "Tür€");
    ASSERT_DIAGNOSTIC("unknown-encoding");
}

START_TEST(small_letters_may_delimit)
{
    const ik_document *document =
        read_text(lay_out_file("1Hee1Hhe4Hheade1Hfe1Hse1Hpe32e38e6e308e15ee1.e2e2HMMh",
                               (const char *const[]){"110e1e2.5e1E1e4e5D-1e6h", "314e1e2e3e4Hhedgh", NULL}));
    for (int pass = 0; pass < 2; pass++, document = read_text(written_text(document))) {
        ck_assert(document->header.unit == IK_UNIT_MILLIMETRE);
        ASSERT_RECORD(document, 1, "110,1,2.5,10,4,0.5,6");
        ASSERT_RECORD(document, 3, "314,1,2,3,'hedg'");
    }
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(a_short_compressed_line_counts_as_padded)
{
    char text[1024];
    (void)snprintf(
        text, sizeof text,
        "%72sC      1\n%72sS      1\n%-72sG      1\nD1@1_314;\n314,0,0,0,54HAB\n CD;\n%-72sT      1\n", "",
        "", ",,,,,,,,,,,,1.,2,2HMM;", "S      1G      1D      2P      2");
    const iges_text *name = value_text(entity_value(document_entity(read_text(text), 1), 4));
    ck_assert(name->length == 54 && strcmp(name->bytes + 50, "  CD") == 0);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

TEST_MAIN(small_letters_may_delimit, a_short_compressed_line_counts_as_padded,
          a_doubled_directory_line_is_skipped, line_ends_and_padding_raise_no_remark,
          lines_are_numbered_as_an_editor_shows_them, wide_encodings_and_gzip_are_read,
          numbers_take_every_spelling, wrong_bookkeeping_costs_only_a_warning,
          data_may_overflow_into_the_back_pointer,
          an_entity_deleted_in_an_editor_leaves_the_others_their_numbers,
          the_compressed_form_carries_fields_over, units_come_from_flag_name_and_scale,
          text_comes_out_as_utf8)
