#include <string.h>

#include "kernel/base/pages.h"
#include "tests/support/suite.h"

JOB_TEST(discarding_frees_the_middle_and_spares_the_neighbours)
{
    const size_t margin = 1001, size = 33 << 20;
    char *bytes = NEW_ARRAY(work->scratch, char, size + 2 * margin), *middle = bytes + size / 2;
    memset(bytes, 1, margin);
    memset(bytes + margin + size, 1, margin);
    *middle = 1;
    discard_pages(bytes + margin, size);
    ck_assert_int_eq(*middle, 0);
    ck_assert(!memchr(bytes, 0, margin) && !memchr(bytes + margin + size, 0, margin));
}

TEST_MAIN(discarding_frees_the_middle_and_spares_the_neighbours)
