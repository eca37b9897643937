/* Small sizes of the benchmarks' shapes, which take the paths that are meant for large ones. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/support/shapes.h"
#include "iges/text/record.h"
#include "tests/support/draft.h"
#include "tests/support/stl_facts.h"
#include "tests/support/tool.h"

static bool have_same_bytes(const char *first, const char *second)
{
    FILE *a = fopen(first, "rb"), *b = fopen(second, "rb");
    int byte = 0;
    bool is_same = a && b;
    while (is_same && byte != EOF)
        is_same = (byte = getc_unlocked(a)) == getc_unlocked(b);
    return is_same && fclose(a) == 0 && fclose(b) == 0;
}

START_TEST(each_shape_gives_its_true_measures_and_the_same_bytes_on_any_threads)
{
    static const struct {
        const char *name;
        uint32_t count;
        double fraction;
    } CASES[] = {{"parts", 1, 1e-3},
                 {"holes", 1400, 2e-2},
                 {"surface", 40000, 2e-3},
                 {"instances", 300, 1e-5},
                 {"shell", 1100, 1e-5}};
    const char *input = temporary_path("shape.igs"), *one = temporary_path("one.stl"),
               *many = temporary_path("many.stl");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        known_measures known;
        ck_assert(write_generated_shape(find_generated_shape(CASES[i].name), CASES[i].count, input, &known));
        RUN_FOR(0, "igestess", input, "-o", one, "-j", "1");
        RUN_FOR(0, "igestess", input, "-o", many, "-j", "3");
        ck_assert_msg(have_same_bytes(one, many), "%s depends on the threads", CASES[i].name);
        stl_facts facts = read_stl_facts(many);
        ck_assert(facts.is_closed == (known.volume > 0));
        ASSERT_FRACTION(facts.is_closed ? facts.volume : facts.area, known.area + known.volume,
                        CASES[i].fraction);
    }
}
END_TEST

START_TEST(islands_among_many_holes_are_faces_of_their_own)
{
    enum { ROW = 9 };
    char loops[4096] = "";
    int plane = add_patch(v3(0, 0, 0), v3(10 * ROW, 0, 0), v3(0, 10 * ROW, 0)), count = 0;
    double area = 100 * ROW * ROW;
    for (int i = 0; i < ROW * ROW; i++) {
        div_t cell = div(i, ROW);
        for (int depth = 0; depth <= i % 3; depth++, count++) {
            double radius = random_between(3.5, 4) - depth;
            int circle = add_circle(v3(10 * cell.quot + 5, 10 * cell.rem + 5, 0), radius);
            snprintf(strchr(loops, '\0'), sizeof ",99999", ",%d", add("142,0,%d,0,%d,2", plane, circle));
            area += (depth % 2 ? PI : -PI) * radius * radius;
        }
    }
    add("144,%d,0,%d,0%s", plane, count, loops);
    ASSERT_FRACTION(measure_file(NULL).area, area, 1e-6);
}
END_TEST

/* Value i is i, but for a string with delimiters in it. */
static void read_long_record(job *work, void *data)
{
    enum { VALUES = 200000, MOST_BYTES = 16 };
    uint32_t text_at = *(const uint32_t *)data, wrong = 0;
    char *text = NEW_ZEROED(work->scratch, char, VALUES *MOST_BYTES), *end = text;
    for (uint32_t i = 0; i < VALUES; i++)
        end += i == text_at ? sprintf(end, "5H1,2;3,")
                            : sprintf(end, "%u.%s", i, i + 1 < VALUES ? i % 7 ? "," : " , " : ";7,8,");
    ck_assert_int_gt(end - text, LONG_RECORD_BYTES);
    record found = parse_record(work, (text_span){text, (size_t)(end - text)}, (delimiters){',', ';'});
    ck_assert(found.count == VALUES && found.is_terminated && found.comment.length == strlen("7,8,"));
    for (uint32_t i = 0; i < VALUES; i++)
        wrong += i == text_at ? strcmp(value_text(found.values[i])->bytes, "1,2;3") != 0
                              : found.values[i].real != i;
    ck_assert_uint_eq(wrong, 0);
}

START_TEST(a_long_record_is_read_in_stretches_as_in_order)
{
    uint32_t places[] = {NONE, 0, 100000};
    ik_context_set_threads(test_context(), 3);
    for (size_t i = 0; i < COUNT_OF(places); i++)
        ck_assert_int_eq(job_run(test_context(), NULL, read_long_record, &places[i]), IK_OK);
}
END_TEST

TEST_MAIN(each_shape_gives_its_true_measures_and_the_same_bytes_on_any_threads,
          islands_among_many_holes_are_faces_of_their_own, a_long_record_is_read_in_stretches_as_in_order)
