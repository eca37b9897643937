/* Both directions rest on one fact: 5^27 fits in 63 bits, so 128-bit integers scale a number by up to 10^27
 * exactly. The rare number far beyond that goes to the C library, in a form that has no decimal point. */
#include "kernel/base/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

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

/* bits * 2^exponent, where some lower bits may have been lost. */
typedef struct binary {
    uint64_t bits;
    int exponent;
    bool is_inexact;
} binary;

/* Times 10^exponent, cut to 62 or 63 bits. */
static inline binary scale_by_ten(binary number, int exponent)
{
    uint64_t five = power_of_five(abs(exponent));
    int shift = __builtin_clzll(number.bits), five_shift = __builtin_clzll(five);
    number.bits <<= shift;
    number.exponent += exponent - shift;
    five <<= five_shift;
    if (exponent >= 0) {
        wide product = (wide)number.bits * five;
        return (binary){(uint64_t)(product >> 65), number.exponent + 65 - five_shift, product << 63 != 0};
    }
    wide numerator = (wide)number.bits << 62;
    uint64_t quotient = (uint64_t)(numerator / five);
    return (binary){quotient, number.exponent - 62 + five_shift, quotient * five != (uint64_t)numerator};
}

/* With the lowest bit standing for all that were lost, the conversion rounds correctly. */
static double round_binary(binary number)
{
    return (double)(int64_t)(number.bits | number.is_inexact) * power_of_two(number.exponent);
}

/* Two divisions reach the noise that CAD systems write for zero, such as 1.2246467991473532E-16. Their result
 * is low by less than 8, which matters only just under a multiple of 256, where a double could round either
 * way. */
static bool compose_small(uint64_t digits, int exponent, double *result)
{
    binary number =
        scale_by_ten(scale_by_ten((binary){digits, 0, false}, -WIDE_POWER), exponent + WIDE_POWER);
    number.is_inexact = true;
    *result = round_binary(number);
    return number.bits % 256 < 256 - 8;
}
#endif

static double compose_with_library(uint64_t digits, int exponent)
{
    char text[2 * NUMBER_TEXT_BYTES];
    size_t length = (size_t)snprintf(text, NUMBER_TEXT_BYTES, "%llue", (unsigned long long)digits);
    format_integer(text + length, exponent);
    return strtod(text, NULL);
}

__attribute__((noinline)) static double compose_inexact(uint64_t digits, int exponent)
{
    if (digits == 0)
        return 0;
#ifdef __SIZEOF_INT128__
    double small;
    if (abs(exponent) <= WIDE_POWER)
        return round_binary(scale_by_ten((binary){digits, 0, false}, exponent));
    if (exponent < 0 && exponent >= -2 * WIDE_POWER && compose_small(digits, exponent, &small))
        return small;
#endif
    return compose_with_library(digits, exponent);
}

/* digits * 10^exponent */
static inline double compose(uint64_t digits, int exponent)
{
    if (digits >> DBL_MANT_DIG || abs(exponent) > EXACT_POWER)
        return compose_inexact(digits, exponent);
    double exact = (double)(int64_t)digits;
    return exponent <= 0 ? exact / POWERS_OF_TEN[-exponent] : exact * POWERS_OF_TEN[exponent];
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

static inline const char *take_exponent(const char *text, const char *end, int64_t *exponent)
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

__attribute__((noinline)) static const char *parse_any_number(const char *text, const char *end,
                                                              parsed_number *number)
{
    if (text >= end)
        return NULL;
    const char *first = text + (*text == '-' || *text == '+');
    uint64_t digits = 0;
    const char *point = take_digits(first, end, &digits), *last = point;
    if (point < end && *point == '.')
        last = take_digits(point + 1, end, &digits);
    int64_t exponent = last > point ? point + 1 - last : 0, digit_count = point - first - exponent;
    if (digit_count == 0)
        return NULL;
    const char *after = take_exponent(last, end, &exponent);
    double size = digit_count <= MOST_DIGITS && llabs(exponent) < HUGE_EXPONENT
                      ? compose(digits, (int)exponent)
                      : compose_long(first, last, exponent);
    *number = (parsed_number){*text == '-' ? -size : size, after == point};
    return after;
}

#ifdef __SSE2__
enum { LANES = 16, SCANNED_BYTES = 2 * LANES + 1 };

static inline __m128i load(const void *bytes)
{
    return _mm_loadu_si128(bytes);
}

static inline uint32_t digit_mask(__m128i bytes)
{
    __m128i shifted = _mm_add_epi8(bytes, _mm_set1_epi8(INT8_MAX - '9'));
    return (uint32_t)_mm_movemask_epi8(_mm_cmpgt_epi8(shifted, _mm_set1_epi8(INT8_MAX - 10)));
}

/* All ones in the first `count` lanes, of up to 32. */
static inline __m128i first_lanes(unsigned count)
{
    static const int64_t EDGE[] = {-1, -1, -1, -1, 0, 0};
    return load((const char *)EDGE + 2 * LANES - count);
}

/* The number that the low halves of sixteen bytes spell. */
static inline uint64_t value_of_lanes(__m128i digits)
{
    __m128i pairs = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)), 8);
    __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    return (uint64_t)_mm_cvtsi128_si32(eights) * 100000000 +
           (uint64_t)_mm_cvtsi128_si32(_mm_srli_si128(eights, 4));
}

/* Numbers vary in length from one to the next, so a loop over their digits is mispredicted. This closes the
 * digits up over the point, fills them out to sixteen with zeros, and converts them at once. */
const char *parse_number(const char *text, const char *end, parsed_number *number)
{
    static const double SIGNS[] = {1, -1};
    if (end - text < SCANNED_BYTES)
        return parse_any_number(text, end, number);
    bool is_negative = *text == '-';
    const char *first = text + is_negative;
    uint64_t others = ~(uint64_t)(digit_mask(load(first)) | digit_mask(load(first + LANES)) << LANES);
    unsigned whole = (unsigned)__builtin_ctzll(others);
    if (whole >= LANES)
        return parse_any_number(text, end, number);
    unsigned has_point = first[whole] == '.';
    unsigned length = (unsigned)__builtin_ctzll(others & (others - has_point)), count = length - has_point;
    if (count - 1 >= MOST_DIGITS)
        return parse_any_number(text, end, number);

    __m128i before_point = first_lanes(whole);
    __m128i joined = _mm_or_si128(_mm_and_si128(before_point, load(first)),
                                  _mm_andnot_si128(before_point, load(first + 1)));
    uint64_t digits =
        value_of_lanes(_mm_and_si128(_mm_and_si128(joined, first_lanes(count)), _mm_set1_epi8(0x0F)));
    int64_t exponent = (int64_t)whole - LANES;
    for (unsigned i = LANES; i < count; i++, exponent--)
        digits = digits * 10 + (uint64_t)(first[i + 1] - '0');
    const char *after = take_exponent(first + length, end, &exponent);
    if (llabs(exponent) >= HUGE_EXPONENT)
        return parse_any_number(text, end, number);
    *number = (parsed_number){compose(digits, (int)exponent) * SIGNS[is_negative], after == first + whole};
    return after;
}
#else
const char *parse_number(const char *text, const char *end, parsed_number *number)
{
    return parse_any_number(text, end, number);
}
#endif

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
    uint64_t bits = (uint64_t)(frexp(value, &binary_exponent) * power_of_two(DBL_MANT_DIG));
    /* The estimate of the magnitude is right or one too low. */
    int scale = count - 1 - (int)floor((binary_exponent - 1) * LOG10_OF_2);
    for (; scale >= 0 && scale <= WIDE_POWER; scale--) {
        int shift = DBL_MANT_DIG - binary_exponent - scale;
        if (shift < 1)
            break;
        uint64_t halves = (uint64_t)((wide)bits * power_of_five(scale) >> (shift - 1));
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

double round_off_noise(double value)
{
    enum { DIGITS_KEPT = 15, LAST_EXACT_POWER = 22 };
    double exponent = DIGITS_KEPT - 1 - floor(log10(fabs(value)));
    if (!(exponent >= 0 && exponent <= LAST_EXACT_POWER))
        return value + 0.0;
    double scale = pow(10, exponent);
    return round(value * scale) / scale;
}
