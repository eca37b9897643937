#include <string.h>

#include "igeskit/inspect.h"
#include "tests/support/handwritten.h"

#define PART "status=10000|"
#define LINE "110,0,0,0,1,0,0;"

START_TEST(each_departure_is_found)
{
    /* The finding, then the entities. */
    static const char *const CASES[][4] = {
        {"warning unknown-type DE 1", "777,1;"},
        {"warning unknown-form DE 1", "form=9|" LINE},
        {"its use flag is 9, not in 0..6", "status=900|" LINE},
        {"warning orphan DE 1", PART LINE},
        {"warning independent-part DE 3", LINE, "102,1,1;"},
        {"error wrong-kind DE 3: parameter 1 (count) is 1.5", PART LINE, "102,1.5,1;"},
        {"warning extra-values DE 1", "110,0,0,0,1,0,0,9,9;"},
        {"error wrong-target DE 3: its surface is DE 1 (line)", PART LINE, "144,1,0,0,0;"},
        {"error wrong-target DE 3: its matrix", LINE, "matrix=1|" LINE},
        {"error missing-pointer DE 1: parameter 1 (definition)", "408,0,0,0,0,1;"},
        {"warning no-back-pointer DE 3", LINE, "form=1|402,1,1;"},
        {"error cycle DE 3: it needs DE 1", "308,0,1Ha,1,3;", PART "408,1,0,0,0,1;"},
        {"warning wrong-depth DE 1", "308,0,1Ha,1,3;", PART "408,1,0,0,0,1;"},
        {"error cycle DE 1", "matrix=1|124,1,0,0,0,0,1,0,0,0,0,1,0;"},
        {"its start is 1 from its center, but its end 2", "100,0,0,0,1,0,0,2;"},
        {"not orthonormal; its determinant is 2", "124,2,0,0,0,0,1,0,0,0,0,1,0;"},
        {"does not suit form 0", "124,-1,0,0,0,0,1,0,0,0,0,1,0;"},
        {"error bad-knots DE 1: its knots decrease at parameter 10",
         "126,1,1,0,0,1,0,0,0,2,1,1,1,0,0,0,1,0,0,0,1;"},
        {"error bad-weight DE 1", "126,1,1,0,0,0,0,0,0,1,1,1,0,0,0,0,1,0,0,0,1;"},
        {"its range 0..3 is not a part",
         "128,1,1,1,1,0,0,1,0,0,0,0,1,1,0,0,2,2,1,1,1,1,0,0,0,1,0,0,0,1,0,1,1,0,0,1,0,3;"},
        {"error degenerate DE 1: its radius is -1", "158,-1;"},
        {"error bad-tree DE 3", PART "158,1;", "180,3,-1,1,-1;"},
        {"asks for item 2 of DE 1, which has 1", "form=1 " PART "502,1,0,0,0;", "form=1|508,1,1,1,2,1,0;"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        diagnostics_clear();
        ck_assert_int_eq(ik_document_check(test_context(), DOCUMENT_OF(CASES[i][1], CASES[i][2])), IK_OK);
        ASSERT_DIAGNOSTIC(CASES[i][0]);
    }
}
END_TEST

START_TEST(the_header_is_checked)
{
    ik_document_check(test_context(), DOCUMENT_OF(PART LINE, "102,1,1;"));
    ck_assert_str_eq(diagnostics_text(), "");
    ik_document_check(test_context(), read_text(replace_text(replace_text(FILE_OF(LINE), "4Htest", "      "),
                                                             ".030405", "-030405")));
    ASSERT_DIAGNOSTIC("Global field 5 (system) is empty");
    ASSERT_DIAGNOSTIC("Global field 18 (written) is not a date");
}
END_TEST

TEST_MAIN(each_departure_is_found, the_header_is_checked)
