/* What an entity says of itself through others: its name, colour and matrix. */
#include <string.h>

#include "iges/fields.h"
#include "kernel/base/text.h"

enum { PERCENT = 100 };

static const double STANDARD_COLORS[][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1},
                                            {1, 1, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};

static const char *decode(arena *memory, const ik_document *document, text_span text)
{
    return text_is_utf8(text) ? text.bytes : text_to_utf8(memory, text, document->encoding);
}

const char *document_text(arena *memory, const ik_document *document, iges_value value)
{
    const iges_text *text = value_text(value);
    return text ? decode(memory, document, (text_span){text->bytes, text->length}) : "";
}

const char *entity_label(arena *memory, const ik_document *document, const iges_entity *entity)
{
    /* A copy, since entities move. */
    return *entity->label
               ? text_to_utf8(memory, (text_span){entity->label, strlen(entity->label)}, document->encoding)
               : "";
}

const iges_entity *entity_property(const ik_document *document, const iges_entity *entity, int32_t form)
{
    trailing_lists lists = entity_trailing_lists(entity);
    for (uint32_t i = 0; i < lists.count[PROPERTY_LIST]; i++) {
        const iges_entity *property = entity_pointer(document, entity, lists.first[PROPERTY_LIST] + i);
        if (property && property->type == 406 && property->form == form && !property->is_broken)
            return property;
    }
    return NULL;
}

static iges_value own_name(const iges_entity *entity)
{
    switch (entity->type) {
    case 308:
    case 310:
    case 320:
        return entity_value(entity, 2);
    case 314:
        return entity_value(entity, 4);
    case 322:
        return entity_value(entity, 1);
    case 406:
        return entity->form == NAME_FORM ? entity_value(entity, 2) : empty_value();
    default:
        return empty_value();
    }
}

const char *entity_name(arena *memory, const ik_document *document, const iges_entity *entity)
{
    const iges_entity *property = entity_property(document, entity, NAME_FORM);
    return document_text(memory, document, own_name(property ? property : entity));
}

void entity_set_label(iges_entity *entity, const char *label, size_t length)
{
    bool is_utf8 = length > LABEL_BYTES && text_is_utf8((text_span){label, length});
    length = length > LABEL_BYTES ? LABEL_BYTES : length;
    while (is_utf8 && !text_is_utf8((text_span){label, length}))
        length--;
    for (; length > 0 && *label == ' '; length--)
        label++;
    while (length > 0 && label[length - 1] == ' ')
        length--;
    memset(entity->label, 0, sizeof entity->label);
    memcpy(entity->label, label, length);
}

void document_set_name(job *work, ik_document *document, int32_t number, const char *name)
{
    entity_set_label(document_edit(document, number), name, strlen(name));
    iges_value values[] = {integer_value(1), text_value(work->keep, name, strlen(name))};
    int32_t property = document_append(work, document, 406, NAME_FORM, values, COUNT_OF(values));

    /* The old property may be shared, so only the pointer to it changes. */
    iges_entity *entity = document_edit(document, number);
    const iges_entity *old = entity_property(document, entity, NAME_FORM);
    if (!old) {
        document_attach(work, document, number, ROLE_PROPERTY, property);
        return;
    }
    uint32_t at = entity_trailing_lists(entity).first[PROPERTY_LIST];
    while (entity_integer(entity, at) != old->number)
        at++;
    entity->values[at - 1] = integer_value(property);
    document_edit(document, property)->roles = ROLE_PROPERTY;
    document_edit(document, property)->subordinate = old->subordinate;
}

bool entity_color(const ik_document *document, const iges_entity *entity, double rgb[3])
{
    if (entity->color > 0 && (size_t)entity->color <= COUNT_OF(STANDARD_COLORS)) {
        memcpy(rgb, STANDARD_COLORS[entity->color - 1], sizeof *STANDARD_COLORS);
        return true;
    }
    const iges_entity *definition = document_entity(document, -entity->color);
    if (!definition || definition->type != 314 || definition->is_broken)
        return false;
    for (size_t i = 0; i < 3; i++)
        rgb[i] = clamp(entity_real(definition, i + 1) / PERCENT, 0, 1);
    return true;
}

int32_t document_color(job *work, ik_document *document, const double rgb[3])
{
    /* Takes the noise off percentages that were divided by 100 on their way in. */
    const double STEPS_PER_PERCENT = 1e9;
    vec3 percent;
    int32_t nearest = 1;
    for (int i = 0; i < 3; i++)
        percent.at[i] = round(clamp(rgb[i], 0, 1) * PERCENT * STEPS_PER_PERCENT) / STEPS_PER_PERCENT;
    double least = INFINITY;
    for (int32_t i = 0; i < (int32_t)COUNT_OF(STANDARD_COLORS); i++) {
        const double *color = STANDARD_COLORS[i];
        double distance = v3_distance(percent, v3_scale(v3(color[0], color[1], color[2]), PERCENT));
        nearest = distance < least ? i + 1 : nearest;
        least = lesser(distance, least);
    }
    if (least == 0)
        return nearest;
    for (uint32_t i = 0; i < document->colors.count; i++) {
        const iges_entity *known = document_entity(document, document->colors.items[i]);
        if (known && v3_distance2(entity_vec3(known, 1), percent) == 0)
            return -known->number;
    }
    iges_value values[] = {real_value(percent.x), real_value(percent.y), real_value(percent.z)};
    int32_t number = document_append(work, document, 314, 0, values, COUNT_OF(values));
    PUSH(work->keep, document->colors, number);
    iges_entity *definition = document_edit(document, number);
    definition->color = nearest;
    definition->use = USE_DEFINITION;
    definition->roles = ROLE_ATTRIBUTE;
    return -number;
}

transform matrix_entity_transform(const iges_entity *matrix)
{
    double rows[12];
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        rows[i] = entity_real(matrix, i + 1);
    return transform_of_rows(rows);
}

bool entity_transform(const ik_document *document, const iges_entity *entity, transform *map)
{
    /* Far beyond any real chain, and it keeps a cycle cheap. */
    enum { LONGEST_CHAIN = 256 };
    *map = transform_identity();
    for (int links = 0; entity->matrix != 0; links++) {
        entity = document_entity(document, entity->matrix);
        if (!entity || entity->type != 124 || entity->is_broken || links == LONGEST_CHAIN)
            return false;
        transform link = matrix_entity_transform(entity);
        *map = links ? transform_compose(&link, map) : link;
    }
    return true;
}

int32_t document_append_matrix(job *work, ik_document *document, const transform *map)
{
    iges_value values[12];
    for (size_t row = 0; row < 3; row++) {
        const double numbers[] = {map->x.at[row], map->y.at[row], map->z.at[row], map->origin.at[row]};
        /* Adding zero turns -0 into 0. */
        for (size_t column = 0; column < 4; column++)
            values[4 * row + column] = real_value(numbers[column] + 0.0);
    }
    int32_t number =
        document_append(work, document, 124, transform_determinant(map) < 0, values, COUNT_OF(values));
    document_edit(document, number)->roles = ROLE_ATTRIBUTE;
    return number;
}

bool matrix_is_rigid(const transform *map)
{
    /* Writers with six digits stay within this. */
    const double SLACK = 1e-5;
    const vec3 axes[] = {map->x, map->y, map->z};
    for (int i = 0; i < 3; i++)
        if (!(fabs(v3_length(axes[i]) - 1) <= SLACK && fabs(v3_dot(axes[i], axes[(i + 1) % 3])) <= SLACK))
            return false;
    return true;
}

int32_t subfigure_depth(const ik_document *document, const int32_t *contents, size_t count)
{
    int32_t depth = 0;
    for (size_t i = 0; i < count; i++) {
        const iges_entity *instance = document_entity(document, contents[i]);
        bool is_instance = instance && (instance->type == 408 || instance->type == 420);
        const iges_entity *inner = is_instance ? entity_pointer(document, instance, 1) : NULL;
        if (inner && entity_integer(inner, 1) >= depth && entity_integer(inner, 1) < INT32_MAX)
            depth = entity_integer(inner, 1) + 1;
    }
    return depth;
}
