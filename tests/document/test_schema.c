/* The schema, and docs/entities.md, which is made from it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "iges/fields.h"
#include "igeskit/file.h"
#include "tests/support/handwritten.h"

JOB_TEST(every_row_compiles_and_is_found)
{
    ik_document document = {0};
    for (uint16_t i = UNKNOWN_ROW + 1; i < SCHEMA_ROW_COUNT; i++) {
        const schema_row *row = &SCHEMA_ROWS[i];
        int32_t form = *row->forms == '*' ? 4999 : (int32_t)strtol(row->forms, NULL, 10);
        ck_assert_uint_eq(document_use_row(work, &document, row->type, form), i);
    }
    ck_assert_ptr_null(entity_type_name(101, 0));
    ck_assert_str_eq(entity_type_name(10001, 0), "macro instance");
    ck_assert(schema_defines_form(108, -1) && schema_defines_form(212, 105) &&
              !schema_defines_form(212, 104));
}

static void list_reference(void *text, const iges_reference *reference)
{
    snprintf(strchr(text, '\0'), 64, "%s=%d ", reference->field, reference->target);
}

/* Each record ends in a property, which is found only if the layout has counted every value before it. */
START_TEST(layouts_find_the_pointers_among_the_values)
{
    static const char *const CASES[][2] = {
        {"form=13|106,3,1,1,1,1,1,1,1", ""},
        {"form=11|106,1,2,1,1,1,1,1", ""},
        {"138,2,1,3,1,9,5,1,1,1,1,1,1,1,1,1,1,1,1", "note=1 note=3 node=5 "},
        {"141,1,1,1,2,3,1,2,5,7,9,1,0",
         "surface=1 model_curve=3 parameter_curve=5 parameter_curve=7 model_curve=9 "},
        {"148,1,0,0.,1,0,1,9,3,1,1,0,2,1,2,2,1.,1.", "note=1 element=3 "},
        {"186,1,1,1,3,1", "shell=1 void=3 "},
        {"form=1|196,1,2.,3,5", "center=1 axis=3 reference=5 "},
        {"212,2,1,1,1,-3,0,0,0,0,0,0,0,1Ha,1,1,1,1,0,0,0,0,0,0,0,1Hb", "font=3 "},
        {"310,1,1Hf,-3,8,1,65,1,0,2,0,1,1,1,2,2", "supersedes=3 "},
        {"form=2|322,1Ht,1,2,1,4,1,3,5,2,1,1,7,9", "value=3 template=5 template=9 "},
        {"form=18|402,2,1,0,1,1,0,1,0,0,1,3,1Hn,5", "flow=1 join=3 continuation=5 "},
        {"form=1|404,1,3,0,0,0,1,5", "view=3 annotation=5 "},
        {"form=11|406,9,1,1,1,1,2,1.,2.,3.,4.", ""},
        {"form=27|406,6,1Hg,2,1,3,4,5", "value=5 "},
        {"420,1,0,0,0,1,1,1,0,1Hd,3,1,5", "definition=1 designator_template=3 connect_point=5 "},
        {"form=1|508,2,0,1,1,1,1,0,3,1,5,1,1,0", "list=1 parameter_curve=3 list=5 "}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char record[256], found[512] = "", expected[256];
        snprintf(record, sizeof record, "%s,0,1,99;", CASES[i][0]);
        snprintf(expected, sizeof expected, "%sproperty=99 ", CASES[i][1]);
        const ik_document *document = DOCUMENT_OF(record);
        entity_for_each_reference(document, document_entity(document, 1), list_reference, found);
        ck_assert_str_eq(found, expected);
    }
}
END_TEST

static const char PREAMBLE[] =
    "# Entities\n\n"
    "Every entity below is **read** with its parameters named, and **written** back with every value, its "
    "directory\n"
    "entry and its lists of associativities and properties. Those marked **built** also give shape, "
    "placement, names\n"
    "or colours to the model that is meshed and measured. An entity of any other type is kept as a list of "
    "values.\n\n"
    "In the parameters, `[N ...]` repeats N times, or once if N is a test that holds; with `?` the record "
    "may end\n"
    "early, and `*` is the rest of it. A name alone is a real. The letters after names are:\n\n"
    "| Letter | Parameter | Letter | Pointer to |\n| --- | --- | --- | --- |\n"
    "| `l`, `a` | a length, a length squared | `p` | a part |\n"
    "| `P`, `Q` | three lengths, two lengths | `u` | a curve in a surface's (u, v) |\n"
    "| `V`, `H` | three reals | `c`, `m` | a subfigure's content, a group's member |\n"
    "| `i`, `s`, `v` | an integer, a string, any value | `t`, `r` | an attribute, an entity that is only "
    "mentioned |\n"
    "| `k`, `T` | a value typed by `data_type`, a row typed by the 322 | `n`, `o` | an attribute or a part "
    "if negative, else an integer |\n\n"
    "Type 600 stands for the macro instances, 600-699 and 10000-99999. This page is made from "
    "`iges/schema/rows.c`\n"
    "by `UPDATE_DOCS=1 ./dev test document_schema`.\n\n"
    "| Type | Forms | Entity | Kind | Built | Parameters |\n| --- | --- | --- | --- | --- | --- |\n";

START_TEST(the_page_of_entities_is_current)
{
    const char *path = SOURCE_DIRECTORY "/docs/entities.md";
    char *page;
    size_t length;
    FILE *stream = open_memstream(&page, &length);
    fputs(PREAMBLE, stream);
    for (const schema_row *row = SCHEMA_ROWS + 1; row < SCHEMA_ROWS + SCHEMA_ROW_COUNT; row++)
        fprintf(stream, "| %d | %s | %s | %s | %s | `%s` |\n", row->type,
                *row->forms == '*' ? "others" : row->forms, row->name, entity_kind_name(row->kind),
                row->is_built ? "yes" : "no", row->layout);
    ck_assert_int_eq(fclose(stream), 0);
    if (getenv("UPDATE_DOCS"))
        ck_assert_int_eq(ik_write_file(NULL, path, page, length), IK_OK);
    ck_assert_msg(strcmp(load_text(path), page) == 0,
                  "docs/entities.md is out of date; run this test with UPDATE_DOCS=1");
    free(page);
}
END_TEST

TEST_MAIN(every_row_compiles_and_is_found, layouts_find_the_pointers_among_the_values,
          the_page_of_entities_is_current)
