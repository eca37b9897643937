/* After a blend has failed: the search for the largest size at which it works. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The cost of a search, in solved sections, after which its trials are no longer thorough. Once a size works,
 * the search ends at twice this. */
enum { SEARCHED_SECTIONS = 60000 };

/* Whether the blend works at a size. Adds what that took to `cost`. A trial that is not thorough leaves out
 * the slow alternatives, so it may miss a size that works. */
typedef bool size_trial(void *data, double size, bool is_thorough, uint64_t *cost);

/* A size below `failing` that has three digits and passed its trial; 0 if none is found. */
double largest_working_size(double failing, size_trial *works, void *data);

/* As "the largest radius that works is about 2 mm". */
enum { ADVICE_TEXT_BYTES = 160 };
void describe_working_size(const char *size_name, double size, bool has_other_values,
                           char text[ADVICE_TEXT_BYTES]);
