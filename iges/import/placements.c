/* Where instances (408, 420, 430) and arrays (412, 414) put their base. */
#include "iges/import/plan.h"

#include "kernel/base/limits.h"

static double scale_at(const iges_entity *entity, size_t parameter, double fallback)
{
    double scale = entity_real(entity, parameter);
    return scale == 0 ? fallback : scale;
}

static transform scaled_and_shifted(vec3 scales, vec3 shift)
{
    return (transform){v3(scales.x, 0, 0), v3(0, scales.y, 0), v3(0, 0, scales.z), shift};
}

/* An array ends with a count, a flag, and the positions (from 1) to show or, if the flag is 1, to hide. */
static const bool *shown_positions(reader *in, const iges_entity *entity, size_t count_at, double positions)
{
    double most = (double)job_limits(in->work).max_instances;
    if (!(positions >= 1 && positions <= most))
        return reader_fail(in, entity, "too-many-instances",
                           "it has %.0f positions, where 1 to %.0f are allowed (max-instances)", positions,
                           most);
    int32_t listed = entity_integer(entity, count_at);
    bool shows_the_rest = listed == 0 || entity_integer(entity, count_at + 1) == 1;
    bool *shown = NEW_ARRAY(in->work->scratch, bool, (size_t)positions);
    for (size_t i = 0; i < (size_t)positions; i++)
        shown[i] = shows_the_rest;
    for (int32_t i = 0; i < listed; i++) {
        int32_t position = entity_integer(entity, count_at + 2 + (size_t)i);
        if (position >= 1 && position <= positions)
            shown[position - 1] = !shows_the_rest;
    }
    return shown;
}

/* Positions count up each column in turn. The angle turns the positions about the first, and not the copies.
 */
static bool read_rectangular_array(reader *in, const iges_entity *entity, transform_array *placements)
{
    int32_t columns = entity_integer(entity, 6), rows = entity_integer(entity, 7);
    const bool *shown = shown_positions(in, entity, 11, rows > 0 ? (double)columns * rows : 0);
    double scale = scale_at(entity, 2, 1);
    transform turn = transform_rotation(v3(0, 0, 0), v3(0, 0, 1), entity_real(entity, 10));
    for (int32_t i = 0; shown && i < columns * rows; i++) {
        int32_t column = i / rows, row = i % rows;
        vec3 at =
            transform_vector(&turn, v3(column * entity_real(entity, 8), row * entity_real(entity, 9), 0));
        if (shown[i])
            PUSH(in->work->scratch, *placements, scaled_and_shifted(v3(scale, scale, scale), at));
    }
    return shown;
}

/* The copies stand round the circle without turning. */
static bool read_circular_array(reader *in, const iges_entity *entity, transform_array *placements)
{
    int32_t count = entity_integer(entity, 2);
    const bool *shown = shown_positions(in, entity, 9, count);
    for (int32_t i = 0; shown && i < count; i++) {
        double angle = entity_real(entity, 7) + i * entity_real(entity, 8);
        vec3 at = v3_scale(v3(cos(angle), sin(angle), 0), entity_real(entity, 6));
        if (shown[i])
            PUSH(in->work->scratch, *placements, transform_translation(at));
    }
    return shown;
}

bool read_placements(reader *in, const iges_entity *entity, transform_array *placements)
{
    if (entity->type == 412)
        return read_rectangular_array(in, entity, placements);
    if (entity->type == 414)
        return read_circular_array(in, entity, placements);
    double scale = scale_at(entity, 5, 1);
    vec3 scales = entity->type == 420 ? v3(scale, scale_at(entity, 6, scale), scale_at(entity, 7, scale))
                                      : v3(scale, scale, scale);
    PUSH(in->work->scratch, *placements,
         entity->type == 430 ? transform_identity() : scaled_and_shifted(scales, v3(0, 0, 0)));
    return true;
}
