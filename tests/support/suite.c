#include "tests/support/suite.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernel/base/context.h"

enum { TIMEOUT_SECONDS = 120, LOG_BYTES = 1 << 16, MOST_PATHS = 256, OPEN_FOLDERS = 8, SEVERITIES = 3 };

static char folder[PATH_MAX / 2];
static char log_text[LOG_BYTES];
static unsigned log_counts[SEVERITIES];

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *position)
{
    (void)facts, (void)kind, (void)position;
    return remove(path);
}

int run_suite(const char *name, const TTest *const *tests, size_t count)
{
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/igeskit-test-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(folder)) {
        perror(folder);
        return EXIT_FAILURE;
    }
    TCase *all = tcase_create("all");
    tcase_set_timeout(all, TIMEOUT_SECONDS);
    for (size_t i = 0; i < count; i++)
        tcase_add_test(all, tests[i]);
    Suite *suite = suite_create(name);
    suite_add_tcase(suite, all);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

const char *temporary_path(const char *name)
{
    static char paths[MOST_PATHS][PATH_MAX];
    static unsigned used;
    char *path = paths[used++ % MOST_PATHS];
    (void)snprintf(path, PATH_MAX, "%s/%s", folder, name);
    return path;
}

void assert_near(double got, double wanted, double tolerance, const char *text, const char *file, int line)
{
    if (!(fabs(got - wanted) <= tolerance))
        ck_abort_msg("%s:%d: %s is %.15g, not %.15g within %g", file, line, text, got, wanted, tolerance);
}

void assert_point(vec3 got, vec3 wanted, double tolerance, const char *text, const char *file, int line)
{
    if (!(v3_distance(got, wanted) <= tolerance))
        ck_abort_msg("%s:%d: %s is (%.12g, %.12g, %.12g), not (%.12g, %.12g, %.12g) within %g", file, line,
                     text, got.x, got.y, got.z, wanted.x, wanted.y, wanted.z, tolerance);
}

static void record(const ik_diagnostic *diagnostic, void *unused)
{
    static const char *const severities[SEVERITIES] = {"note", "warning", "error"};
    (void)unused;
    size_t used = strlen(log_text);
    (void)snprintf(log_text + used, sizeof log_text - used, "%s %s DE %d: %s\n",
                   severities[diagnostic->severity], diagnostic->code, diagnostic->entity,
                   diagnostic->message);
    log_counts[diagnostic->severity]++;
}

ik_context *test_context(void)
{
    static ik_context context = {.handler = record};
    return &context;
}

const char *diagnostics_text(void)
{
    return log_text;
}

unsigned diagnostics_count(ik_severity severity)
{
    return log_counts[severity];
}

void diagnostics_clear(void)
{
    log_text[0] = '\0';
    memset(log_counts, 0, sizeof log_counts);
}

/* The high half of Knuth's 64-bit linear congruential generator. */
static uint32_t random_bits(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(state >> 32);
}

double random_between(double low, double high)
{
    return lerp(low, high, ldexp(random_bits(), -32));
}

uint32_t random_below(uint32_t limit)
{
    return (uint32_t)((uint64_t)random_bits() * limit >> 32);
}
