#include "kernel/edit/size_search.h"

#include <math.h>
#include <stdio.h>

#include "kernel/math/tolerances.h"

/* The search goes down by this factor until a size works, and then halves the gap. */
#define SHRINKING_FACTOR 0.4

enum { MOST_SHRINKINGS = 7, SIZE_HALVINGS = 6 };

static double down_to_three_digits(double size)
{
    double digit = pow(10, floor(log10(size)) - 2);
    return floor(size / digit + ROUNDING_FRACTION) * digit;
}

double largest_working_size(double failing, size_trial *works, void *data)
{
    uint64_t cost = 0;
    double working = 0;
    for (int i = 0; i < MOST_SHRINKINGS && working == 0; i++) {
        double size = down_to_three_digits(failing * SHRINKING_FACTOR);
        *(works(data, size, cost < SEARCHED_SECTIONS, &cost) ? &working : &failing) = size;
    }
    for (int i = 0; i < SIZE_HALVINGS && working > 0 && cost / 2 < SEARCHED_SECTIONS; i++) {
        double size = down_to_three_digits((working + failing) / 2);
        if (!(size > working))
            break;
        *(works(data, size, cost < SEARCHED_SECTIONS, &cost) ? &working : &failing) = size;
    }
    return working;
}

void describe_working_size(const char *size_name, double size, bool has_other_values,
                           char text[ADVICE_TEXT_BYTES])
{
    if (size > 0)
        (void)snprintf(text, ADVICE_TEXT_BYTES, "the largest %s that works is about %.3g mm%s", size_name,
                       size, has_other_values ? ", with the other values in proportion" : "");
    else
        (void)snprintf(text, ADVICE_TEXT_BYTES, "no smaller %s was found to work", size_name);
}
