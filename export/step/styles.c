/* Colours and levels, as the styles and layers of ISO 10303-46. */
#include "export/step/writer.h"

enum { CHANNEL_STEPS = 1000000, CHANNEL_KEY_BITS = 20 };

/* Without the digits that only a float's rounding put there. */
static uint64_t channel_steps(float value)
{
    return (uint64_t)round(clamp(value, 0, 1) * CHANNEL_STEPS);
}

static double channel(float value)
{
    return (double)channel_steps(value) / CHANNEL_STEPS;
}

uint32_t step_colour_number(step_writer *out, colour tint)
{
    if (!tint.is_set)
        return 0;
    arena *keep = out->file.work->keep;
    uint64_t key = (channel_steps(tint.red) << CHANNEL_KEY_BITS | channel_steps(tint.green))
                       << CHANNEL_KEY_BITS |
                   channel_steps(tint.blue);
    uint32_t index = key_table_add(keep, &out->palette, key);
    if (index == out->colours.count)
        PUSH(keep, out->colours, (colour_entities){0});
    return index + 1;
}

static step_id write_style(step_file *file, style_kind kind, step_id rgb)
{
    static const char *const SURFACE_CHAIN[] = {"FILL_AREA_STYLE_COLOUR('',%e)", "FILL_AREA_STYLE('',(%e))",
                                                "SURFACE_STYLE_FILL_AREA(%e)", "SURFACE_SIDE_STYLE('',(%e))",
                                                "SURFACE_STYLE_USAGE(.BOTH.,%e)"};
    if (kind == POINT_STYLE)
        return step_entity(file, "POINT_STYLE('',MARKER_TYPE(.DOT.),POSITIVE_LENGTH_MEASURE(0.1),%e)", rgb);
    if (kind == CURVE_STYLE)
        return step_entity(file, "CURVE_STYLE('',%e,POSITIVE_LENGTH_MEASURE(0.1),%e)",
                           step_entity(file, "DRAUGHTING_PRE_DEFINED_CURVE_FONT('continuous')"), rgb);
    step_id link = rgb;
    for (size_t i = 0; i < COUNT_OF(SURFACE_CHAIN); i++)
        link = step_entity(file, SURFACE_CHAIN[i], link);
    return link;
}

void style_step_item(step_writer *out, step_shapes *shapes, step_id item, style_kind kind, colour tint)
{
    step_file *file = &out->file;
    uint32_t number = step_colour_number(out, tint);
    if (!number)
        return;
    colour_entities *known = &out->colours.items[number - 1];
    if (!known->rgb)
        known->rgb = step_entity(file, "COLOUR_RGB('',%r,%r,%r)", channel(tint.red), channel(tint.green),
                                 channel(tint.blue));
    if (!known->styles[kind])
        known->styles[kind] =
            step_entity(file, "PRESENTATION_STYLE_ASSIGNMENT((%e))", write_style(file, kind, known->rgb));
    step_id styled = step_entity(file, "STYLED_ITEM('color',(%e),%e)", known->styles[kind], item);
    PUSH(file->work->keep, shapes->styles, styled);
}

void add_to_step_layer(step_writer *out, step_id item, int32_t level)
{
    if (level <= 0)
        return;
    arena *keep = out->file.work->keep;
    uint32_t index = key_table_add(keep, &out->levels, (uint64_t)level);
    if (index == out->layers.count)
        PUSH(keep, out->layers, (index_array){0});
    PUSH(keep, out->layers.items[index], item);
}

void write_step_layers(step_writer *out)
{
    for (uint32_t i = 0; i < out->layers.count; i++)
        step_entity(&out->file, "PRESENTATION_LAYER_ASSIGNMENT('%i','',%l)",
                    (uint32_t)out->levels.keys.items[i], out->layers.items[i]);
}
