/* Numbers as text, whatever the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct parsed_number {
    double value;    /* correctly rounded; infinite if too large */
    bool is_integer; /* written with no point and no exponent */
} parsed_number;

/* Reads a decimal number whose exponent may begin with E or D in either case. Gives the end of the number, or
 * null if none begins at `text`. Reads nothing from `end` on. */
const char *parse_number(const char *text, const char *end, parsed_number *number);

/* Room for any number that these write, with its terminating zero. */
enum { NUMBER_TEXT_BYTES = 32 };

/* These write the fewest digits that read back as the same number, as in "12", "0.25" and "1.5e-9", and give
 * the length. What is not finite is "inf", "-inf" or "nan". */
size_t format_double(char *text, double value);
size_t format_float(char *text, float value);
size_t format_integer(char *text, int64_t value);

/* Rounds to 15 digits, so that a length that went to millimetres and back is written as it was read. */
double round_off_noise(double value);
