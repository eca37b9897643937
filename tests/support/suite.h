/* What every test program uses. A file holds Check tests (START_TEST or JOB_TEST) and ends with
 * TEST_MAIN(first, second, ...). Each test runs in a process of its own. */
#pragma once

#include <check.h>

#include "kernel/base/job.h"
#include "kernel/math/vector.h"

int run_suite(const char *name, const TTest *const *tests, size_t count);

#define TEST_MAIN(...)                                                                                       \
    int main(void)                                                                                           \
    {                                                                                                        \
        const TTest *tests[] = {__VA_ARGS__};                                                                \
        return run_suite(__FILE__, tests, COUNT_OF(tests));                                                  \
    }

/* A test whose body runs inside a job, `work`, which must not fail. It takes no END_TEST. */
#define JOB_TEST(name)                                                                                       \
    static void name##_body(job *work, void *unused);                                                        \
    START_TEST(name)                                                                                         \
    {                                                                                                        \
        ik_status status = job_run(test_context(), NULL, name##_body, NULL);                                 \
        ck_assert_msg(status == IK_OK, "the job failed: %s", diagnostics_text());                            \
    }                                                                                                        \
    END_TEST                                                                                                 \
    static void name##_body(job *work, __attribute__((unused)) void *unused)

/* Unlike Check's own assertions these write nothing when they hold, so they suit long loops. NaN fails. */
#define ASSERT_NEAR(got, wanted, tolerance) assert_near(got, wanted, tolerance, #got, __FILE__, __LINE__)
#define ASSERT_FRACTION(got, wanted, fraction) ASSERT_NEAR(got, wanted, (fraction)*fabs((double)(wanted)))
#define ASSERT_POINT(got, wanted, tolerance) assert_point(got, wanted, tolerance, #got, __FILE__, __LINE__)
void assert_near(double got, double wanted, double tolerance, const char *text, const char *file, int line);
void assert_point(vec3 got, vec3 wanted, double tolerance, const char *text, const char *file, int line);

static inline vec3 point_of(const double xyz[3])
{
    return v3(xyz[0], xyz[1], xyz[2]);
}
/* A context that records its diagnostics, a line each: "error dangling-pointer DE 7: message". */
ik_context *test_context(void);
const char *diagnostics_text(void);
unsigned diagnostics_count(ik_severity severity);
void diagnostics_clear(void);
#define ASSERT_DIAGNOSTIC(text) ASSERT_CONTAINS(diagnostics_text(), text)
#define ASSERT_CONTAINS(whole, text) ck_assert_msg(strstr(whole, text), "no \"%s\" in: %.1500s", text, whole)

/* The same sequence in every test, on every machine. */
double random_between(double low, double high);
uint32_t random_below(uint32_t limit);

/* A path in a folder that is made for this program and removed after it. It lasts for the test. */
const char *temporary_path(const char *name);
