#include <stdlib.h>

#include "export/json_numbers.h"
#include "kernel/base/sink.h"
#include "tests/support/suite.h"

static void gather(void *store, const char *bytes, size_t length)
{
    ck_assert(store_append(store, bytes, length));
}

static void assert_written(json_layout layout, bool is_in_html, const char *wanted)
{
    byte_store text = {0};
    json_writer json = {gather, &text, layout, .is_in_html = is_in_html};
    json_begin_object(&json, NULL);
    json_string(&json, "a\"", "<\\\n\t\x01é");
    json_begin_list(&json, "b");
    json_double(&json, NULL, 0.25);
    json_begin_object(&json, NULL);
    json_end_object(&json);
    json_end_list(&json);
    json_end_object(&json);
    ck_assert_str_eq(text.bytes, wanted);
    free(text.bytes);
}

START_TEST(each_layout_has_its_commas_and_escapes)
{
    assert_written(JSON_COMPACT, true, "{\"a\\\"\":\"\\u003c\\\\\\n\\t\\u0001é\",\"b\":[0.25,{}]}");
    assert_written(JSON_ON_ONE_LINE, false, "{\"a\\\"\": \"<\\\\\\n\\t\\u0001é\", \"b\": [0.25, {}]}");
    assert_written(JSON_INDENTED, false,
                   "{\n  \"a\\\"\": \"<\\\\\\n\\t\\u0001é\",\n  \"b\": [\n    0.25,\n    {}\n  ]\n}");
}
END_TEST

TEST_MAIN(each_layout_has_its_commas_and_escapes)
