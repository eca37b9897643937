/* Numbers for the JSON writer, in their fewest digits. JSON has none that is not finite, so those become 0.
 */
#pragma once

#include "kernel/base/number.h"
#include "kernel/math/vector.h"
#include "json/writer.h"

static inline void json_integer(json_writer *json, const char *key, int64_t value)
{
    char text[NUMBER_TEXT_BYTES];
    json_literal(json, key, text, format_integer(text, value));
}

static inline void json_double(json_writer *json, const char *key, double value)
{
    char text[NUMBER_TEXT_BYTES];
    json_literal(json, key, text, format_double(text, isfinite(value) ? value + 0.0 : 0));
}

static inline void json_float(json_writer *json, const char *key, float value)
{
    char text[NUMBER_TEXT_BYTES];
    json_literal(json, key, text, format_float(text, isfinite(value) ? value : 0));
}

/* Three items of a list that is open. */
static inline void json_coordinates(json_writer *json, vec3 vector)
{
    for (int axis = 0; axis < 3; axis++)
        json_double(json, NULL, vector.at[axis]);
}

static inline void json_vector(json_writer *json, const char *key, vec3 vector)
{
    json_begin_list(json, key);
    json_coordinates(json, vector);
    json_end_list(json);
}
