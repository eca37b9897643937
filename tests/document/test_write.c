#include <stdlib.h>
#include <string.h>

#include "igeskit/author.h"
#include "tests/support/handwritten.h"

START_TEST(a_small_file_comes_out_to_the_column)
{
    ik_document *document =
        DOCUMENT_OF("form=1 level=12 color=3 status=1020501 label=Rail|110,0,1.50000,-2.5D-9,1E22,,100.;",
                    "102,1.0,1;note");
    ck_assert_str_eq(written_text(document),
                     "Made by a test                                                          S      1\n"
                     "1H,,1H;,4Hpart,8Hpart.igs,4Htest,1H1,32,38,6,308,15,,1.,2,2HMM,1,1.,    G      1\n"
                     "15H19700102.000101,1.E-6,0.,3HAnn,4HAcme,11,0;                          G      2\n"
                     "     110       1       0       0      12       0       0       001020501D      1\n"
                     "     110       0       3       1       1                    Rail       0D      2\n"
                     "     102       2       0       0       0       0       0       000000000D      3\n"
                     "     102       0       0       1       0                               0D      4\n"
                     "110,0.,1.5,-2.5E-9,1.E22,,100.;                                        1P      1\n"
                     "102,1,1;note                                                           3P      2\n"
                     "S      1G      2D      4P      2                                        T      1\n");
}
END_TEST

START_TEST(unknown_entities_macros_and_foreign_bytes_are_kept)
{
    const char *first =
        written_text(DOCUMENT_OF("306,MACRO,621,X1;LET Y = X1*2.0;ENDM;", "structure=-1|621,4.5;",
                                 "5555,1,2.,3HA,B,,7;", "0,1,2;", "form=15|406,1,2H\xE4 ;"));
    for (const char *const *record = (const char *[]){"306,MACRO,621,X1;LET Y = X1*2.0;ENDM; ", "621,4.5;",
                                                      "5555,1,2.,3HA,B,,7;", "\n0,1,2;", "2H\xE4 ;", NULL};
         *record; record++)
        ASSERT_CONTAINS(first, *record);
    ck_assert_str_eq(written_text(read_text(first)), first);
}
END_TEST

START_TEST(random_values_survive_and_a_second_pass_changes_nothing)
{
    enum { COUNT = 3000, LONGEST = 200 };
    static ik_value values[COUNT];
    static char texts[COUNT][LONGEST + 1];
    for (size_t i = 0; i < COUNT; i++) {
        for (size_t at = 0, length = random_below(4) ? 0 : 1 + random_below(LONGEST); at < length; at++)
            texts[i][at] = " ,;H1a"[random_below(6)];
        values[i] = (ik_value){ldexp(random_between(-1, 1), (int)random_below(120) - 60),
                               *texts[i] ? texts[i] : NULL};
    }
    ik_document *document = read_text(lay_out_file(MILLIMETRE_GLOBAL, (const char *[]){NULL}));
    ik_author *author;
    ck_assert_int_eq(ik_author_create(NULL, document, &author), IK_OK);
    ck_assert_int_eq(ik_add_entity(author, 9999, 0, values, COUNT), 1);
    ik_author_destroy(author);

    const char *first = written_text(document);
    const ik_document *again = read_text(first);
    ck_assert_str_eq(diagnostics_text(), "");
    for (size_t i = 0; i < COUNT; i++) {
        iges_value value = entity_value(document_entity(again, 1), i + 1);
        if (values[i].text)
            ck_assert_str_eq(value_text(value)->bytes, values[i].text);
        else
            ASSERT_NEAR(value_real(value, NAN), values[i].number, 0);
    }
    ck_assert(strcmp(written_text(again), first) == 0);
}
END_TEST

START_TEST(a_faulty_epoch_is_refused)
{
    setenv("SOURCE_DATE_EPOCH", "noon", 1);
    ck_assert_int_eq(
        ik_document_write_file(test_context(), DOCUMENT_OF("116,0,0,0;"), temporary_path("no.igs")),
        IK_ERROR_ARGUMENT);
    ASSERT_DIAGNOSTIC("SOURCE_DATE_EPOCH is \"noon\"");
}
END_TEST

START_TEST(control_characters_become_spaces)
{
    ik_document *document = DOCUMENT_OF("116,0,0,0;");
    ik_author *author = NULL;
    ck_assert_int_eq(ik_author_create(NULL, document, &author), IK_OK);
    ik_set_label(author, ik_set_name(author, 1, "a\tb\x1B-\x7F"), "c\x7F\td", 0);
    ck_assert_int_eq(ik_set_header_text(author, "product", "e\ff"), IK_OK);
    ik_author_destroy(author);
    const char *text = written_text(document);
    ASSERT_CONTAINS(text, "6Ha b - ;");
    ASSERT_CONTAINS(text, "c  d");
    ASSERT_CONTAINS(text, "3He f,");
}
END_TEST

TEST_MAIN(control_characters_become_spaces, a_small_file_comes_out_to_the_column,
          unknown_entities_macros_and_foreign_bytes_are_kept,
          random_values_survive_and_a_second_pass_changes_nothing, a_faulty_epoch_is_refused)
