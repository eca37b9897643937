/* One parameter in eight bytes: a real is itself, and every other kind hides in the payload of a NaN. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "kernel/base/arena.h"

typedef union iges_value {
    double real;
    uint64_t bits;
} iges_value;

/* The top bits of a value that is no real. */
typedef enum value_kind {
    VALUE_REAL = 0,
    VALUE_EMPTY = 0x7FF9, /* left to its default */
    VALUE_INTEGER,        /* pointers too */
    VALUE_TEXT,
    VALUE_VERBATIM /* neither number nor string; written back as it stood */
} value_kind;

enum { VALUE_PAYLOAD_BITS = 48 };

/* The file's own bytes, followed by a zero. */
typedef struct iges_text {
    uint32_t length;
    char bytes[];
} iges_text;

static inline value_kind kind_of_value(iges_value value)
{
    return isnan(value.real) ? (value_kind)(value.bits >> VALUE_PAYLOAD_BITS) : VALUE_REAL;
}

static inline iges_value empty_value(void)
{
    return (iges_value){.bits = (uint64_t)VALUE_EMPTY << VALUE_PAYLOAD_BITS};
}

static inline iges_value integer_value(int32_t integer)
{
    return (iges_value){.bits = (uint64_t)VALUE_INTEGER << VALUE_PAYLOAD_BITS | (uint32_t)integer};
}

/* IGES has no way to write what is not finite, so that is empty. */
static inline iges_value real_value(double real)
{
    return isfinite(real) ? (iges_value){.real = real} : empty_value();
}

/* These copy the bytes. */
iges_value text_value(arena *memory, const char *bytes, size_t length);
iges_value verbatim_value(arena *memory, const char *bytes, size_t length);
iges_value copy_value(arena *memory, iges_value value);

static inline bool value_is_number(iges_value value)
{
    return kind_of_value(value) == VALUE_REAL || kind_of_value(value) == VALUE_INTEGER;
}

static inline double value_real(iges_value value, double fallback)
{
    if (!isnan(value.real))
        return value.real;
    return kind_of_value(value) == VALUE_INTEGER ? (int32_t)(uint32_t)value.bits : fallback;
}

/* A real is cut to a whole number within range. */
static inline int32_t value_integer(iges_value value, int32_t fallback)
{
    if (value.bits >> VALUE_PAYLOAD_BITS == VALUE_INTEGER)
        return (int32_t)(uint32_t)value.bits;
    if (isnan(value.real))
        return fallback;
    return value.real >= INT32_MAX ? INT32_MAX : value.real <= -INT32_MAX ? -INT32_MAX : (int32_t)value.real;
}

/* Null unless the value is text or verbatim. */
const iges_text *value_text(iges_value value);
