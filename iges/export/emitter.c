#include "iges/export/emitter.h"

#include <string.h>

#include "kernel/base/number.h"

void add_integer(const emitter *out, record *values, int64_t integer)
{
    PUSH(out->work->scratch, *values, integer_value((int32_t)integer));
}

void add_real(const emitter *out, record *values, double real)
{
    if (!isfinite(real))
        job_fail(out->work, IK_ERROR_LIMIT, "out-of-range", NOWHERE, "a coordinate is too large to write");
    PUSH(out->work->scratch, *values, real_value(round_off_noise(real)));
}

void add_vector(const emitter *out, record *values, vec3 vector)
{
    for (int axis = 0; axis < 3; axis++)
        add_real(out, values, vector.at[axis]);
}

void add_list(const emitter *out, record *values, entity_list list)
{
    add_integer(out, values, list.count);
    for (uint32_t i = 0; i < list.count; i++)
        add_integer(out, values, list.items[i]);
}

int32_t emit(const emitter *out, int32_t type, int32_t form, record values)
{
    return document_append(out->work, out->document, type, form, values.items, values.count);
}

int32_t emit_integers(const emitter *out, int32_t type, int32_t form, const int32_t *integers, size_t count)
{
    record values = {0};
    for (size_t i = 0; i < count; i++)
        add_integer(out, &values, integers[i]);
    return emit(out, type, form, values);
}

/* Without the digits that only a float's rounding put there. */
static double component(float value)
{
    enum { STEPS = 1000000 };
    return round((double)value * STEPS) / STEPS;
}

void describe(const emitter *out, int32_t entity, const attributes *origin)
{
    if (origin->name)
        document_set_name(out->work, out->document, entity, origin->name);
    if (origin->label)
        entity_set_label(document_edit(out->document, entity), origin->label, strlen(origin->label));
    if (origin->colour.is_set) {
        double rgb[] = {component(origin->colour.red), component(origin->colour.green),
                        component(origin->colour.blue)};
        int32_t color = document_color(out->work, out->document, rgb);
        document_edit(out->document, entity)->color = color;
    }
    document_edit(out->document, entity)->level = origin->level > 0 ? origin->level : 0;
}
