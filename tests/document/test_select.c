#include <stdio.h>
#include <string.h>

#include "igeskit/select.h"
#include "tests/support/handwritten.h"

/* Two faces and a line in a subfigure that is placed twice, and a group of a point and a blanked line. */
static ik_document *assembly(void)
{
    return DOCUMENT_OF(
        /* 1 */ "108,0,0,1,0;", /* 3 */ "100,0,0,0,1,0,1,0;", /* 5 */ "142,0,1,0,3,2;",
        /* 7 */ "level=3 label=Blade1 matrix=31|144,1,1,0,5;", /* 9 */ "108,1,0,0,0;",
        /* 11 */ "level=-33 color=-29 label=Hub|144,9,0,0,0;", /* 13 */ "color=2|110,0,0,0,1,0,0;",
        /* 15 */ "308,0,5HRotor,3,7,11,13;", /* 17 */ "408,15,0,0,0,1,0,1,21;",
        /* 19 */ "level=9|408,15,5,0,0,1;",
        /* 21 */ "form=15|406,1,10HLeft rotor;", /* 23 */ "116,1,2,3,0,1,27;",
        /* 25 */ "status=1000000|110,0,0,0,0,1,0,1,27;",
        /* 27 */ "form=1|402,2,23,25;", /* 29 */ "314,100.,50.,0.;", /* 31 */ "124,1,0,0,7,0,1,0,0,0,0,1,0;",
        /* 33 */ "form=1|406,2,4,5;");
}

static void list_number(int32_t entity, void *text)
{
    snprintf(strchr(text, '\0'), 16, "%s%d", *(char *)text ? " " : "", entity);
}

static const char *matches(const ik_document *document, const char *expression)
{
    static char text[512];
    ik_selection *selection;
    text[0] = '\0';
    ck_assert_msg(ik_selection_create(test_context(), expression, &selection) == IK_OK, "%s",
                  diagnostics_text());
    ck_assert_int_eq(ik_document_find(NULL, document, selection, list_number, text), IK_OK);
    ik_selection_destroy(selection);
    return text;
}

static ik_document *cut_down(ik_document *document, const char *expression, ik_status expected)
{
    ik_selection *selection;
    ck_assert_int_eq(ik_selection_create(NULL, expression, &selection), IK_OK);
    ck_assert_int_eq(ik_document_keep(test_context(), document, selection), expected);
    ik_selection_destroy(selection);
    return document;
}

static ik_document *kept(const char *expression)
{
    return cut_down(assembly(), expression, IK_OK);
}

START_TEST(each_key_matches_what_it_names)
{
    static const char *const CASES[][2] = {{"type=144", "7 11"},
                                           {"TYPE = 108,116", "1 9 23"},
                                           {"type>=406 and type!=408", "21 33"},
                                           {"de=3-7", "3 5 7"},
                                           {"de<4 or de>31", "1 3 33"},
                                           {"form=15", "21"},
                                           {"level=3..4", "7 11"},
                                           {"color=red", "13"},
                                           {"colour=#FF8000", "11"},
                                           {"label=bl?de*", "7"},
                                           {"name='left *' and type=408", "17"},
                                           {"name=*rotor", "15 17 21"},
                                           {"blanked", "25"},
                                           {"dependent", "1 3 5 9"},
                                           {"kind=curve and not dependent", "13 25"},
                                           {"kind=point", "23"},
                                           {"use=annotation", ""},
                                           {"type=144 and (level=3 or label=Hub) and not blanked", "7 11"},
                                           {"type=116 or type=110 and blanked", "23 25"},
                                           {"not not blanked", "25"}};
    const ik_document *document = assembly();
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ck_assert_str_eq(matches(document, CASES[i][0]), CASES[i][1]);
}
END_TEST

START_TEST(a_faulty_expression_says_where)
{
    char deep[200] = {0};
    const char *const CASES[][2] = {{"", "blanked or dependent at the end"},
                                    {"typ=1", "at column 1"},
                                    {"type=", "a whole number at the end"},
                                    {"(type=1", "\")\""},
                                    {"type=1 level=2", "\"and\" or \"or\" at column 8"},
                                    {"kind=blob", "point, curve"},
                                    {"name>a", "= or != at column 5"},
                                    {"name='a", "closing quote"},
                                    {"color=#12", "six hex"},
                                    {"de=9-3", "rises"},
                                    {memset(deep, '(', sizeof deep - 1), "less nesting"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        ik_selection *selection;
        diagnostics_clear();
        ck_assert_int_eq(ik_selection_create(test_context(), CASES[i][0], &selection), IK_ERROR_ARGUMENT);
        ASSERT_DIAGNOSTIC(CASES[i][1]);
    }
}
END_TEST

START_TEST(what_is_kept_has_its_parts_and_its_places)
{
    static const char *const CASES[][2] = {
        {"level=3", "1 3 5 7 15 17 19 21 31"},
        {"name='Left rotor' and type=408", "1 3 5 7 9 11 13 15 17 21 29 31 33"},
        {"level=9 and not kind=trimmed", "13 15 19"},
        {"type=110 and not level=9", "13 15 17 21 25 27"},
        {"not name=Rotor", "23 25 27"},
        {"not blanked", "1 3 5 7 9 11 13 15 17 19 21 23 27 29 31 33"},
        {"not type=144", "13 15 17 19 21 23 25 27"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ck_assert_str_eq(matches(kept(CASES[i][0]), "de>0"), CASES[i][1]);
    ck_assert_int_eq(cut_down(assembly(), "type=186", IK_ERROR_EMPTY)->entities.items[0].type, 108);
}
END_TEST

START_TEST(lists_close_up_and_the_file_is_renumbered)
{
    const ik_document *document = read_text(written_text(kept("color=red or kind=point")));
    ck_assert_str_eq(diagnostics_text(), "");
    ASSERT_RECORD(document, 3, "308,0,'Rotor',1,1");
    ASSERT_RECORD(document, 5, "408,3,0,0,0,1,0,1,9");
    ASSERT_RECORD(document, 11, "116,1,2,3,0,1,13");
    ASSERT_RECORD(document, 13, "402,1,11");
}
END_TEST

START_TEST(a_part_takes_the_place_of_its_face)
{
    const ik_document *document = kept("type=100");
    ASSERT_RECORD(document, 15, "308,0,'Rotor',1,7");
    ASSERT_RECORD(document, 7, "402,1,3");
    ASSERT_RECORD(document, 1, "none");
    transform map;
    ck_assert(entity_transform(document, document_entity(document, 3), &map));
    ASSERT_POINT(map.origin, v3(7, 0, 0), 0);
    ck_assert_int_eq(document_entity(document, 7)->matrix, 0);
}
END_TEST

START_TEST(a_face_of_a_shell_leaves_it_only_when_asked_for)
{
    const char *text = FILE_OF("108,0,0,1,0;", "form=1 color=2|510,1,0,0;", "form=1|510,1,0,0;",
                               "form=2|514,2,3,1,5,1;", "form=1|510,1,0,0;");
    ck_assert_str_eq(matches(cut_down(read_text(text), "color=red", IK_OK), "de>0"), "1 3");
    ck_assert_str_eq(matches(cut_down(read_text(text), "not type=514", IK_OK), "de>0"), "1 9");
}
END_TEST

TEST_MAIN(a_face_of_a_shell_leaves_it_only_when_asked_for, each_key_matches_what_it_names,
          a_faulty_expression_says_where, what_is_kept_has_its_parts_and_its_places,
          lists_close_up_and_the_file_is_renumbered, a_part_takes_the_place_of_its_face)
