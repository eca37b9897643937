/* Reals with decimal commas, and files whose records do not fit. */
#include <stdio.h>
#include <string.h>

#include "tests/support/handwritten.h"

#define COMMA_GLOBAL                                                                                         \
    "1H,,1H;,6Hv1,2.5,8Hpart.igs,4Htest,1H1,32,38,6,308,15,,0,5.,2,2HMM,50,0,125.,13H200102.030405,2,5E-08," \
    "499990.,3HAnn,,11,0;"
#define COMMA_FILE_OF(...) lay_out_file(COMMA_GLOBAL, (const char *const[]){__VA_ARGS__, NULL})

static void assert_no_complaint(void)
{
    ck_assert_msg(!diagnostics_count(IK_SEVERITY_WARNING) && !diagnostics_count(IK_SEVERITY_ERROR), "%s",
                  diagnostics_text());
}

START_TEST(a_bare_integer_begins_a_real_where_one_is_due)
{
    const ik_document *document = read_text(
        COMMA_FILE_OF("110,9,5.,-0,25.,3.,6,25E-2,1,05.,0.;", "314,49,5.,0.,100.,7H1,5.v2.;",
                      "126,1,1,1,0,1,0,0.,0.,1.,1.,1.,1.,0,5.,0.,0.,2.,0,75.,0.,0.,1.,0.,0.,1.,0,1,7;",
                      "form=15|406,1,4Hv1.2;", "116,1.,2.,0,5.,0;",
                      "form=12|106,2,2,1,5.,0.,0.,2,5.,0.,0.;note", "110,0.,0.,0.,1.,0,5.,0.;"));
    ASSERT_RECORD(document, 1, "110,9.5,-0.25,3,0.0625,1.05,0");
    ASSERT_RECORD(document, 3, "314,49.5,0,100,'1,5.v2.'");
    ASSERT_RECORD(document, 5, "126,1,1,1,0,1,0,0,0,1,1,1,1,0.5,0,0,2,0.75,0,0,1,0,0,1,0,1,7");
    ASSERT_RECORD(document, 9, "116,1,2,0.5,0");
    ASSERT_RECORD(document, 11, "106,2,2,1.5,0,0,2.5,0,0");
    ASSERT_RECORD(document, 13, "110,0,0,0,1,0.5,0");
    const iges_value *fields = document->header.fields;
    ck_assert(document->header.millimetres == 2 && value_real(fields[HEADER_WIDEST_LINE], 0) == 0.125 &&
              value_real(fields[HEADER_RESOLUTION], 0) == 2.5e-8);
    ck_assert_str_eq(value_text(fields[HEADER_AUTHOR])->bytes, "Ann");
    assert_no_complaint();
    ASSERT_DIAGNOSTIC("note decimal-commas");
    ASSERT_CONTAINS(written_text(document), "110,9.5,");
}
END_TEST

START_TEST(any_reals_come_back_exactly)
{
    for (int trial = 0; trial < 100; trial++) {
        char line[256] = "110", number[40];
        double wanted[6];
        for (size_t i = 0; i < COUNT_OF(wanted); i++) {
            wanted[i] = i == 3 || random_below(2) ? random_between(-1, 1) * pow(10, random_between(-20, 6))
                                                  : random_below(3);
            (void)snprintf(number, sizeof number, "%.17G", wanted[i]);
            if (strchr(number, '.'))
                *strchr(number, '.') = ',';
            size_t used = strlen(line);
            (void)snprintf(line + used, sizeof line - used, ",%s%s%s", number, strchr(number, 'E') ? "" : ".",
                           i == 5 ? ";" : "");
        }
        /* The header gives no sign here. */
        const iges_entity *entity = document_entity(DOCUMENT_OF(line), 1);
        for (size_t i = 0; i < COUNT_OF(wanted); i++)
            ASSERT_NEAR(entity_real(entity, i + 1), wanted[i], 0);
    }
    assert_no_complaint();
}
END_TEST

START_TEST(integers_for_reals_are_no_decimal_commas)
{
    const ik_document *document = read_text(replace_text(
        FILE_OF("110,0,5.,0,1,2.,3;", "116,1,5.,0;", "110,0,0,0,1,1E3,0,0,0;"), "1.E-6,0.,", "    0,9.,"));
    ASSERT_RECORD(document, 1, "110,0,5,0,1,2,3");
    ASSERT_RECORD(document, 3, "116,1,5,0");
    ASSERT_RECORD(document, 5, "110,0,0,0,1,1000,0,0,0");
    ck_assert(value_real(document->header.fields[HEADER_LARGEST_COORDINATE], 0) == 9);
    ck_assert_str_eq(diagnostics_text(), "");
}
END_TEST

START_TEST(one_record_with_commas_among_others_is_not_guessed_at)
{
    const ik_document *document = DOCUMENT_OF("110,0.,0.,0.,1.5,0.,0.;", "110,0.,0.,0.,1.,0,5.,0.;");
    ck_assert(!document_entity(document, 1)->is_broken && document_entity(document, 3)->is_broken);
    ASSERT_DIAGNOSTIC("error decimal-commas DE 3");
}
END_TEST

static ik_status read_lines(const char *bad, size_t bad_count)
{
    enum { LINES = 40 };
    const char *entities[LINES + 1] = {0};
    for (size_t i = 0; i < LINES; i++)
        entities[i] = i >= LINES - bad_count ? bad : "110,0.5,0,0,1,1,1;";
    const char *text = lay_out_file(MILLIMETRE_GLOBAL, entities);
    ik_document *document = NULL;
    diagnostics_clear();
    ik_status status = ik_document_read_memory(test_context(), text, strlen(text), NULL, &document);
    ik_document_destroy(document);
    return status;
}

START_TEST(a_file_of_mostly_misfits_gets_one_message)
{
    static const char *const BAD[] = {"110,1,500,0,000,0,000,2,000,0,250,0,125;",
                                      "110,1,234.5,0.,0.,2,345.5,1.,1.5;", "110 0.5 0 0 1 1 1;",
                                      "110,a,b,c,d,e,f;"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        ck_assert_int_eq(read_lines(BAD[i], 30), IK_ERROR_FORMAT);
        ASSERT_DIAGNOSTIC("error records-do-not-fit DE 21: like 30 of the 40");
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR) + diagnostics_count(IK_SEVERITY_WARNING), 1);
        ck_assert_int_eq(read_lines(BAD[i], 10), IK_OK);
    }
}
END_TEST

TEST_MAIN(a_bare_integer_begins_a_real_where_one_is_due, any_reals_come_back_exactly,
          integers_for_reals_are_no_decimal_commas, one_record_with_commas_among_others_is_not_guessed_at,
          a_file_of_mostly_misfits_gets_one_message)
