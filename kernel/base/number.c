/* Both directions rest on one fact: 5^27 fits in 63 bits, so 128-bit integers scale a number by up to 10^27
 * exactly. The rare number beyond that goes to the C library, in a form that has no decimal point. */
#include "kernel/base/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    EXACT_POWER = 22,      /* of ten, in a double */
    WIDE_POWER = 27,       /* of five, in 63 bits */
    MOST_DIGITS = 19,      /* in 64 bits */
    DECIDING_DIGITS = 780, /* those that follow can only break a tie */
    HUGE_EXPONENT = 100000,
    FRACTION_BITS = DBL_MANT_DIG - 1,
    EXPONENT_BIAS = DBL_MAX_EXP - 1
};

static const double POWERS_OF_TEN[EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                      1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                      1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static bool is_digit(char c)
{
    return (unsigned)(c - '0') < 10;
}

#ifdef __SIZEOF_INT128__
typedef unsigned __int128 wide;

static uint64_t power_of_five(int exponent)
{
    int half = exponent / 2;
    return ((uint64_t)(int64_t)POWERS_OF_TEN[half] >> half) *
           ((uint64_t)(int64_t)POWERS_OF_TEN[exponent - half] >> (exponent - half));
}

static double power_of_two(int exponent)
{
    uint64_t bits = (uint64_t)(exponent + EXPONENT_BIAS) << FRACTION_BITS;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* Keeps 62 or 63 bits, and sets the lowest if any was lost; converting that rounds correctly. */
static double compose_wide(uint64_t digits, int exponent)
{
    int shift = __builtin_clzll(digits);
    uint64_t five = power_of_five(abs(exponent));
    int five_shift = __builtin_clzll(five);
    digits <<= shift;
    five <<= five_shift;
    if (exponent >= 0) {
        wide product = (wide)digits * five;
        int64_t top = (int64_t)(product >> 65) | (product << 63 != 0);
        return (double)top * power_of_two(65 + exponent - shift - five_shift);
    }
    wide numerator = (wide)digits << 62;
    uint64_t quotient = (uint64_t)(numerator / five);
    int64_t top = (int64_t)quotient | (quotient * five != (uint64_t)numerator);
    return (double)top * power_of_two(exponent - 62 - shift + five_shift);
}
#endif

static double compose_with_library(uint64_t digits, int exponent)
{
    char text[2 * NUMBER_TEXT_BYTES];
    size_t length = (size_t)snprintf(text, NUMBER_TEXT_BYTES, "%llue", (unsigned long long)digits);
    format_integer(text + length, exponent);
    return strtod(text, NULL);
}

/* digits * 10^exponent */
static inline double compose(uint64_t digits, int exponent)
{
    if (digits >> DBL_MANT_DIG == 0 && abs(exponent) <= EXACT_POWER) {
        double exact = (double)(int64_t)digits;
        return exponent < 0 ? exact / POWERS_OF_TEN[-exponent] : exact * POWERS_OF_TEN[exponent];
    }
    if (digits == 0)
        return 0;
#ifdef __SIZEOF_INT128__
    if (abs(exponent) <= WIDE_POWER)
        return compose_wide(digits, exponent);
#endif
    return compose_with_library(digits, exponent);
}

/* `exponent` belongs to the last of the digits, among which there may be a point. */
static double compose_long(const char *from, const char *to, int64_t exponent)
{
    char text[DECIDING_DIGITS + NUMBER_TEXT_BYTES];
    size_t length = 0;
    uint64_t digits = 0;
    for (; from < to && (*from == '0' || *from == '.'); from++)
        ;
    for (; from < to && (to[-1] == '0' || to[-1] == '.'); to--)
        exponent += to[-1] == '0';
    for (; from < to; from++) {
        if (*from != '.' && length < DECIDING_DIGITS) {
            text[length++] = *from;
            digits = digits * 10 + (uint64_t)(*from - '0');
        } else if (*from != '.') {
            text[length - 1] = '1';
            exponent++;
        }
    }
    exponent = exponent > HUGE_EXPONENT ? HUGE_EXPONENT : exponent;
    exponent = exponent < -HUGE_EXPONENT ? -HUGE_EXPONENT : exponent;
    if (length <= MOST_DIGITS)
        return compose(digits, (int)exponent);
    text[length++] = 'e';
    format_integer(text + length, exponent);
    return strtod(text, NULL);
}

static const char *take_digits(const char *text, const char *end, uint64_t *digits)
{
    for (; text < end && is_digit(*text); text++)
        *digits = *digits * 10 + (uint64_t)(*text - '0');
    return text;
}

/* Fractions are long, so they are taken eight bytes at a time, with no branch on where the digits stop. */
static const char *take_fraction(const char *text, const char *end, uint64_t *digits)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    static const uint32_t SCALES[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    while (end - text >= 8) {
        uint64_t eight;
        memcpy(&eight, text, sizeof eight);
        eight ^= 0x3030303030303030;
        uint64_t others = (eight | (eight + 0x7676767676767676)) & 0x8080808080808080;
        unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
        eight = eight << (32 - 4 * count) << (32 - 4 * count);
        eight = (eight * 10 + (eight >> 8)) & 0x00FF00FF00FF00FF;
        eight = (eight * 100 + (eight >> 16)) & 0x0000FFFF0000FFFF;
        *digits = *digits * SCALES[count] + (uint32_t)(eight * 10000 + (eight >> 32));
        text += count;
        if (others)
            return text;
    }
#endif
    return take_digits(text, end, digits);
}

static const char *take_exponent(const char *text, const char *end, int64_t *exponent)
{
    if (end - text < 2 || (unsigned)((*text | ' ') - 'd') > 1)
        return text;
    const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
    if (at == end || !is_digit(*at))
        return text;
    int64_t size = 0;
    for (; at < end && is_digit(*at); at++)
        size = size < INT32_MAX ? size * 10 + (*at - '0') : size;
    *exponent += text[1] == '-' ? -size : size;
    return at;
}

const char *parse_number(const char *text, const char *end, parsed_number *number)
{
    if (text >= end)
        return NULL;
    bool is_negative = *text == '-';
    const char *first = text + (is_negative | (*text == '+'));
    uint64_t digits = 0;
    const char *point = take_digits(first, end, &digits), *last = point;
    int64_t exponent = 0;
    if (point < end && *point == '.') {
        last = take_fraction(point + 1, end, &digits);
        exponent = point + 1 - last;
    }
    int64_t digit_count = point - first - exponent;
    if (digit_count == 0)
        return NULL;
    const char *after = take_exponent(last, end, &exponent);
    double size = digit_count <= MOST_DIGITS && llabs(exponent) < HUGE_EXPONENT
                      ? compose(digits, (int)exponent)
                      : compose_long(first, last, exponent);
    *number = (parsed_number){size * (1 - 2 * is_negative), after == point};
    return after;
}

size_t format_integer(char *text, int64_t value)
{
    char backwards[NUMBER_TEXT_BYTES];
    size_t count = 0, length = 0;
    uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    do {
        backwards[count++] = (char)('0' + size % 10);
        size /= 10;
    } while (size);
    if (value < 0)
        text[length++] = '-';
    while (count)
        text[length++] = backwards[--count];
    text[length] = '\0';
    return length;
}

typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* The nearest decimal of `count` digits to a positive number. */
static decimal round_to_digits(double value, int count)
{
#ifdef __SIZEOF_INT128__
    const double LOG10_OF_2 = 0.30102999566398120;
    int binary_exponent;
    uint64_t mantissa = (uint64_t)(frexp(value, &binary_exponent) * power_of_two(DBL_MANT_DIG));
    /* The estimate of the magnitude is right or one too low. */
    int scale = count - 1 - (int)floor((binary_exponent - 1) * LOG10_OF_2);
    for (; scale >= 0 && scale <= WIDE_POWER; scale--) {
        int shift = DBL_MANT_DIG - binary_exponent - scale;
        if (shift < 1)
            break;
        uint64_t halves = (uint64_t)((wide)mantissa * power_of_five(scale) >> (shift - 1));
        if (halves / 2 < (uint64_t)POWERS_OF_TEN[count])
            return (decimal){(halves + 1) / 2, -scale};
    }
#endif
    char text[2 * NUMBER_TEXT_BYTES];
    (void)snprintf(text, sizeof text, "%.*e", count - 1, value);
    decimal nearest = {0};
    const char *at = text;
    for (; *at != 'e'; at++)
        nearest.digits = is_digit(*at) ? nearest.digits * 10 + (uint64_t)(*at - '0') : nearest.digits;
    nearest.exponent = (int)strtol(at + 1, NULL, 10) - (count - 1);
    return nearest;
}

static bool reads_back(decimal number, double value, bool is_float)
{
    double read = compose(number.digits, number.exponent);
    return is_float ? (float)read == (float)value : read == value;
}

/* A normal number that has a short form shows it, followed by zeros, at DBL_DIG or FLT_DIG digits. */
static decimal shortest_decimal(double value, bool is_float)
{
    int most = is_float ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG, unused;
    int count = value < (is_float ? FLT_MIN : DBL_MIN) ? 1 : is_float ? FLT_DIG : DBL_DIG;
    for (;; count++) {
        decimal number = round_to_digits(value, count);
        if (count == most || reads_back(number, value, is_float))
            return number;
        /* Above a power of two the gap is twice as wide, so the farther neighbour may do. */
        number.digits++;
        if (frexp(value, &unused) == 0.5 && reads_back(number, value, is_float))
            return number;
    }
}

static size_t lay_out(char *text, decimal number)
{
    enum { MOST_LEADING_ZEROS = 4, MOST_WHOLE_DIGITS = 15 };
    for (; number.digits % 10000 == 0; number.digits /= 10000)
        number.exponent += 4;
    for (; number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    char digits[NUMBER_TEXT_BYTES], *at = text;
    int count = (int)format_integer(digits, (int64_t)number.digits), point = count + number.exponent;
    bool is_plain = point >= -MOST_LEADING_ZEROS && point <= MOST_WHOLE_DIGITS;
    int whole = is_plain ? point : 1;
    for (int i = whole > 0 ? 0 : whole - 1; i < count || i < whole; i++) {
        if (i == whole)
            *at++ = '.';
        *at++ = (char)(i >= 0 && i < count ? digits[i] : '0');
    }
    *at = '\0';
    if (!is_plain) {
        *at++ = 'e';
        at += format_integer(at, point - 1);
    }
    return (size_t)(at - text);
}

static size_t format_shortest(char *text, double value, bool is_float)
{
    size_t sign = signbit(value) && !isnan(value);
    text[0] = '-';
    if (isfinite(value) && value != 0)
        return sign + lay_out(text + sign, shortest_decimal(fabs(value), is_float));
    const char *word = isnan(value) ? "nan" : value == 0 ? "0" : "inf";
    memcpy(text + sign, word, strlen(word) + 1);
    return sign + strlen(word);
}

size_t format_double(char *text, double value)
{
    return format_shortest(text, value, false);
}

size_t format_float(char *text, float value)
{
    return format_shortest(text, value, true);
}
