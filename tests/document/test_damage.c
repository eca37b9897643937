/* Bad input names its cause and place, and costs only what it touches. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/edit.h"
#include "igeskit/inspect.h"
#include "igeskit/select.h"
#include "tests/support/handwritten.h"

#define LINE "110,0,0,0,1,0,0;"

static void assert_refused(const char *bytes, size_t length, const char *cause)
{
    ik_document *document = NULL;
    diagnostics_clear();
    ck_assert_int_eq(ik_document_read_memory(test_context(), bytes, length, NULL, &document),
                     IK_ERROR_FORMAT);
    ck_assert_ptr_null(document);
    ASSERT_DIAGNOSTIC(cause);
}

START_TEST(other_files_are_named)
{
    static const char *const FILES[][2] = {{"", "is empty"},
                                           {" \r\n", "is empty"},
                                           {"ISO-10303-21;\nHEADER;\n", "a STEP file"},
                                           {"solid a\n facet normal 0 0 1\n", "an STL file"},
                                           {"Dear Sir,\nsee PART 1\n", "not IGES"}};
    for (size_t i = 0; i < COUNT_OF(FILES); i++)
        assert_refused(FILES[i][0], strlen(FILES[i][0]), FILES[i][1]);
    char binary[134] = {[80] = 1};
    assert_refused(binary, sizeof binary, "an STL file");
    binary[0] = binary[72] = 'B';
    assert_refused(binary, sizeof binary, "binary form of IGES");
    assert_refused(FILE_OF(LINE), 81 * 4 + 20, "cut off in its Directory section");
    ik_document *document;
    ck_assert_int_eq(ik_document_read_file(test_context(), temporary_path("none"), NULL, &document),
                     IK_ERROR_IO);
}
END_TEST

START_TEST(a_faulty_record_breaks_only_its_entity)
{
    static const char *const CASES[][2] = {
        {"102,3,3,3;", "bad-count DE 1: its count is 3, which asks for more"},
        {"110,1,500,0,000,0,000,2,000,0,000,0,000;", "decimal-commas DE 1"},
        {"102,-1,3;", "its count is -1, which is negative"},
        {"102,2000000000,3;", "its count is 2000000000"},
        {"126,1,1,0,0,1,0,0,0,1,1,1,1,0,0,0,1,0;", "its last is 1"},
        {"128,2000000000,2000000000,1,1,0,0,1,0,0,0;", "its u_last is 2000000000"},
        {"141,1,0,3,1,3,1,9,3;", "its parameter_count is 9"},
        {"110,0,0,1.#QNAN,1,1,1;", "not-a-number DE 1: parameter 3 (start) is \"1.#QNAN\""},
        {"110,0,0,1e999,1,1,1;", "not a finite number"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        diagnostics_clear();
        const ik_document *document = DOCUMENT_OF(CASES[i][0], LINE);
        ASSERT_DIAGNOSTIC(CASES[i][1]);
        ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 1);
        ck_assert(document_entity(document, 1)->is_broken && !document_entity(document, 3)->is_broken);
    }
}
END_TEST

START_TEST(values_that_nothing_needs_may_be_missing_or_odd)
{
    const ik_document *document =
        DOCUMENT_OF("126,1,1,0,0,1,0,0,0,1,1,1,1,0,0,0,1,0,0;",
                    "126,1,1,0,0,1,0,0,0,1,1,1,1,0,0,0,1,0,0,0,1,NaN,NaN,NaN;", "110,1,2;");
    ck_assert_str_eq(diagnostics_text(), "");
    ASSERT_POINT(entity_vec3(document_entity(document, 5), 1), v3(1, 2, 0), 0);
}
END_TEST

START_TEST(dangling_pointers_are_reported_and_never_come_alive)
{
    ik_document *document = DOCUMENT_OF("102,3,3,4,5;", "color=-99|" LINE);
    ASSERT_DIAGNOSTIC("error dangling-pointer DE 1: its curve points at DE 4");
    ASSERT_DIAGNOSTIC("warning dangling-pointer DE 3: its color points at DE 99");
    ck_assert(!document_entity(document, 1)->is_broken &&
              !entity_pointer(document, document_entity(document, 1), 3));
    ck_assert_int_eq(ik_document_merge(NULL, document, DOCUMENT_OF(LINE)), IK_OK);
    ASSERT_RECORD(document, 1, "102,3,3,0,0");
}
END_TEST

START_TEST(a_cut_keeps_what_came_before_it)
{
    char *text = FILE_OF(LINE, "110,1.00000000000000,2.00000000000000,3.00000000000000,4.000000,5,6;", LINE);
    strstr(text, "5,6;")[2] = '\0';
    const ik_document *document = read_text(text);
    ASSERT_DIAGNOSTIC("error unterminated-record DE 3");
    ASSERT_DIAGNOSTIC("error missing-parameters DE 5");
    ASSERT_DIAGNOSTIC("error cut-off");
    const ik_document *again = read_text(written_text(document));
    ASSERT_RECORD(again, 1, "110,0,0,0,1,0,0");
    ck_assert_int_eq(document_entity(again, 3)->type, 0);
}
END_TEST

START_TEST(diagnostics_do_not_depend_on_the_threads)
{
    enum { COUNT = 3000 };
    static const char *entities[COUNT + 1];
    for (size_t i = 0; i < COUNT; i++)
        entities[i] = i % 400 ? LINE : "102,1,2;";
    const char *text = lay_out_file(MILLIMETRE_GLOBAL, entities);
    ik_context_set_threads(test_context(), 1);
    const char *written = written_text(read_text(text));
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 8);
    const char *said = replace_text(diagnostics_text(), "DE", "DE");
    diagnostics_clear();
    ik_context_set_threads(test_context(), 4);
    ck_assert(strcmp(written_text(read_text(text)), written) == 0);
    ck_assert_str_eq(diagnostics_text(), said);
}
END_TEST

static void ignore_field(const ik_field *field, void *count)
{
    *(size_t *)count += field->index > 0;
}

/* Whatever was read can be inspected, changed and written, and what is written reads back. */
static void exercise(ik_document *document, const ik_selection *selection, const char *path)
{
    ik_inspector *inspector;
    ck_assert_int_eq(ik_inspector_create(NULL, document, &inspector), IK_OK);
    for (uint32_t i = 0; i < document->entities.count; i++) {
        size_t count = 0;
        if (ik_inspect_parameters(inspector, 2 * (int32_t)i + 1, ignore_field, &count) != IK_OK ||
            count > document->entities.items[i].count)
            ck_abort_msg("DE %u is shown wrongly", 2 * i + 1);
    }
    ik_inspector_destroy(inspector);
    ck_assert_int_eq(ik_document_check(NULL, document), IK_OK);
    ik_document_transform(NULL, document, (double[]){0, 2, 0, 1, 2, 0, 0, 0, 0, 0, 2, 0});
    ik_document_keep(NULL, document, selection);
    ik_document *again;
    ck_assert_int_eq(ik_document_write_file(NULL, document, path), IK_OK);
    ck_assert_int_eq(ik_document_read_file(NULL, path, NULL, &again), IK_OK);
    ik_document_destroy(again);
}

START_TEST(random_damage_is_survived)
{
    static const char BYTES[] = "0123456789135,,;;-.HD \n\xFF";
    const char *clean = FILE_OF("124,1,0,0,1,0,1,0,2,0,0,1,3;", "matrix=1|100,0,0,0,1,0,1,0;", "102,1,3;",
                                "form=1|192,9,9,2.,9;", "116,0,0,0;", "142,0,7,5,3,1;",
                                "144,7,1,1,11,11,1,21,1,23;", "308,0,1Ha,2,13,9;", "matrix=1|408,15,1,2,3,2;",
                                "126,1,1,0,0,1,0,0,0,1,1,1,1,0,0,0,1,0,0,0,1;", "form=1|402,3,17,19,13;",
                                "form=15|406,1,3HLid;", "322,1Ht,1,1,1,4,1;", "structure=-25|422,9;",
                                "form=1|508,1,0,9,1,1,1,0,5;", "form=1|510,7,1,1,29;");
    ik_selection *selection;
    ck_assert_int_eq(ik_selection_create(NULL, "kind=curve,surface or name=Lid", &selection), IK_OK);
    const char *path = temporary_path("damaged.igs");
    size_t read_count = 0, length = strlen(clean);
    for (int round = 0; round < 600; round++) {
        size_t size = round % 10 ? length : 1 + random_below((uint32_t)length);
        char *bytes = memcpy(malloc(size), clean, size);
        for (uint32_t changes = 1 + random_below(12); changes > 0;) {
            size_t at = random_below((uint32_t)size);
            if (bytes[at] != ' ' || random_below(8) == 0) {
                bytes[at] = BYTES[random_below(sizeof BYTES)];
                changes--;
            }
        }
        ik_document *document;
        if (ik_document_read_memory(NULL, bytes, size, NULL, &document) == IK_OK) {
            read_count++;
            exercise(document, selection, path);
            ik_document_destroy(document);
        }
        free(bytes);
    }
    ck_assert_uint_gt(read_count, 480);
    ik_selection_destroy(selection);
}
END_TEST

TEST_MAIN(other_files_are_named, a_faulty_record_breaks_only_its_entity,
          values_that_nothing_needs_may_be_missing_or_odd,
          dangling_pointers_are_reported_and_never_come_alive, a_cut_keeps_what_came_before_it,
          diagnostics_do_not_depend_on_the_threads, random_damage_is_survived)
