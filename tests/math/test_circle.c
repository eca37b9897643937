#include <float.h>

#include "kernel/math/circle.h"
#include "tests/support/suite.h"

START_TEST(it_agrees_with_long_doubles_at_any_angle)
{
    const double reaches[] = {1e-9, 1, 20, 9e4, 1e12};
    double worst = 0;
    for (size_t i = 0; i < 20000; i++) {
        double reach = reaches[i % COUNT_OF(reaches)], angle = random_between(-reach, reach);
        vec2 found = circle_point(angle);
        worst = greater(worst, (double)(fabsl(found.u - cosl(angle)) + fabsl(found.v - sinl(angle))));
    }
    ck_assert_double_le(worst, 2 * DBL_EPSILON);
}
END_TEST

START_TEST(quarter_turns_are_exact_and_no_number_gives_none)
{
    for (int i = -8; i <= 8; i++) {
        vec2 found = circle_point(i * PI / 2);
        ck_assert_double_eq(i % 2 ? found.v : found.u, (i + 8) % 4 < 2 ? 1 : -1);
    }
    ck_assert_double_eq(circle_point(0).v, 0);
    ck_assert(isnan(circle_point(NAN).u) && isnan(circle_point(INFINITY).v));
}
END_TEST

TEST_MAIN(it_agrees_with_long_doubles_at_any_angle, quarter_turns_are_exact_and_no_number_gives_none)
