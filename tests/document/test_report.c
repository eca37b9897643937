#include <stdlib.h>

#include "tests/support/suite.h"
#include "tools/report/report.h"

static void assert_printed(report_format format, const char *expected)
{
    report *result = report_create("tool");
    report_begin_list(result, "none");
    report_end(result);
    report_text(result, "text", "a\n\xFF\xC2\x9B\xE2\x80\xAE€");
    report_begin_list(result, "items");
    report_flag(result, "item", true);
    report_integer(result, "item", -7);
    report_reals(result, "item", (double[]){0.1, 1.0 / 3, INFINITY}, 3);

    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    ck_assert_ptr_null(report_print(result, format, stream));
    ck_assert_int_eq(fclose(stream), 0);
    ck_assert_str_eq(text, expected);
    free(text);
    report_destroy(result);
}

START_TEST(json_closes_what_is_open_and_escapes_what_is_unsafe)
{
    assert_printed(REPORT_JSON,
                   "{\n  \"none\": [],\n  \"text\": \"a\\n\\\\xFF\\\\xC2\\\\x9B\\\\xE2\\\\x80\\\\xAE€\",\n"
                   "  \"items\": [\n    true,\n    -7,\n    [0.1, 0.3333333333333333, null]\n  ]\n}\n");
}
END_TEST

START_TEST(xml_has_the_same_values)
{
    assert_printed(REPORT_XML,
                   "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<tool>\n <none/>\n"
                   " <text>a\n\\xFF\\xC2\\x9B\\xE2\\x80\\xAE€</text>\n <items>\n  <item>true</item>\n"
                   "  <item>-7</item>\n  <item>0.1 0.3333333333333333 NaN</item>\n </items>\n</tool>\n");
}
END_TEST

TEST_MAIN(json_closes_what_is_open_and_escapes_what_is_unsafe, xml_has_the_same_values)
