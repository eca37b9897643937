#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/base/number.h"
#include "tests/support/suite.h"

static double parse_whole(const char *text)
{
    parsed_number number = {NAN, false};
    if (parse_number(text, text + strlen(text), &number) != text + strlen(text))
        ck_abort_msg("\"%s\" was not read to its end", text);
    return number.value;
}

static void assert_as_library(const char *text)
{
    /* With room after it, a number takes the parser's other path. */
    char padded[128];
    parsed_number number = {NAN, false};
    snprintf(padded, sizeof padded, "%s,%040d", text, 1);
    if (parse_number(padded, strchr(padded, '\0'), &number) != padded + strlen(text) ||
        number.value != strtod(text, NULL) || parse_whole(text) != number.value)
        ck_abort_msg("%s gave %.17g", text, parse_whole(text));
}

START_TEST(reads_the_forms_that_writers_use)
{
    ck_assert(parse_whole("1.5D2") == 150 && parse_whole(".01d0") == 0.01 && parse_whole("1E-008") == 1e-8);
    ck_assert(parse_whole("+7.") == 7 && parse_whole("-.5") == -0.5 && signbit(parse_whole("-0.")));
    ck_assert(isinf(parse_whole("1e99999999999999999999")) && parse_whole("1e-99999999999") == 0);
    parsed_number number;
    const char *text = "12Hello";
    ck_assert(parse_number(text, text + 7, &number) == text + 2 && number.is_integer);
    text = "3E+,";
    ck_assert(parse_number(text, text + 4, &number) == text + 1);
    text = "0.123456789012";
    ck_assert(parse_number(text, text + 4, &number) == text + 4 && number.value == 0.12 &&
              !number.is_integer);
    for (const char *const *bad = (const char *[]){"", ".", "-", "e5", "+.e1", " 1", NULL}; *bad; bad++)
        ck_assert_ptr_null(parse_number(*bad, *bad + strlen(*bad), &number));
}
END_TEST

START_TEST(rounds_as_the_c_library_does)
{
    for (const char *const *hard =
             (const char *[]){"9007199254740993", "9007199254740993.000000000000000000001",
                              "9007199254740992.5", "4503599627370497.5", "2.2250738585072011e-308",
                              "4.9e-324", "1.7976931348623157e308", "1e23", "0.000000000000000000000000",
                              "100000000000000000000000.000", NULL};
         *hard; hard++)
        assert_as_library(*hard);
    for (int round = 0; round < 200000; round++) {
        char text[64] = "-";
        uint32_t digits = 1 + random_below(24), point = random_below(digits + 1), length = random_below(2);
        for (uint32_t i = 0; i < digits; i++) {
            if (i == point)
                text[length++] = '.';
            text[length++] = (char)('0' + random_below(10));
        }
        if (random_below(4))
            snprintf(text + length, sizeof text - length, "E%d", (int)random_below(90) - 50);
        assert_as_library(text);
    }
}
END_TEST

static const char *shortest(double value)
{
    static char text[NUMBER_TEXT_BYTES];
    size_t length = format_double(text, value);
    ck_assert_uint_eq(length, strlen(text));
    return text;
}

START_TEST(writes_known_numbers)
{
    static const struct {
        double value;
        const char *text;
    } KNOWN[] = {{0, "0"},
                 {-0.0, "-0"},
                 {1200, "1200"},
                 {0.1, "0.1"},
                 {-0.00025, "-0.00025"},
                 {1.5e-9, "1.5e-9"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e23, "1e23"},
                 {5e-324, "5e-324"},
                 {DBL_MAX, "1.7976931348623157e308"},
                 {0x1p-44, "5.684341886080802e-14"},
                 {-INFINITY, "-inf"}};
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++)
        ck_assert_str_eq(shortest(KNOWN[i].value), KNOWN[i].text);
    char text[NUMBER_TEXT_BYTES];
    format_float(text, 0.1F);
    ck_assert_str_eq(text, "0.1");
    format_integer(text, INT64_MIN);
    ck_assert_str_eq(text, "-9223372036854775808");
}
END_TEST

static int significant_digits(const char *text)
{
    int count = 0, significant = 0;
    for (text += strspn(text, "0."); *text && *text != 'e'; text++) {
        count += *text != '.';
        significant = *text > '0' ? count : significant;
    }
    return significant;
}

START_TEST(writes_the_fewest_digits_that_read_back)
{
    for (int round = 0; round < 50000; round++) {
        char text[NUMBER_TEXT_BYTES], shorter[64];
        double value = ldexp(random_between(1, 2) + random_between(0, 1e-8), (int)random_below(200) - 100);
        format_double(text, value);
        snprintf(shorter, sizeof shorter, "%.*e", significant_digits(text) - 2, value);
        if (strtod(text, NULL) != value || strtod(shorter, NULL) == value)
            ck_abort_msg("%a gave %s", value, text);
        format_float(text, (float)value);
        if (strtof(text, NULL) != (float)value)
            ck_abort_msg("the float %a gave %s", value, text);
    }
}
END_TEST

TEST_MAIN(reads_the_forms_that_writers_use, rounds_as_the_c_library_does, writes_known_numbers,
          writes_the_fewest_digits_that_read_back)
