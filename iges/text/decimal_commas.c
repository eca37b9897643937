#include "iges/text/decimal_commas.h"

#include <string.h>

#include "iges/fields.h"
#include "iges/header.h"
#include "kernel/base/number.h"

#define DIGIT_CHARACTERS "0123456789"

/* Works in place: values[0..done) are final, and values[next..count) are still as they were parsed. */
typedef struct joiner {
    iges_value *values;
    uint32_t done, next, count;
    const char *at, *end; /* the text from values[next] on */
    iges_entity *entity;
} joiner;

static const char *skip_blanks(const char *at)
{
    return at + strspn(at, " ");
}

/* Moves past the text of a value, and its delimiter. */
static void skip_value(joiner *self, iges_value value)
{
    const char *at = skip_blanks(self->at);
    if (kind_of_value(value) == VALUE_TEXT)
        at += strspn(at, DIGIT_CHARACTERS) + 1 + value_text(value)->length;
    const char *comma = at < self->end ? memchr(at, ',', (size_t)(self->end - at)) : NULL;
    self->at = comma ? comma + 1 : self->end;
}

/* Reads a whole number, a comma, and digits that end in a point or an exponent. */
static bool parse_split_real(const char *at, iges_value *value)
{
    enum { LONGEST_SPLIT_NUMBER = 80 };
    const char *whole = skip_blanks(at), *digits = whole + (*whole == '-' || *whole == '+');
    const char *comma = digits + strspn(digits, DIGIT_CHARACTERS);
    if (comma == digits || *comma != ',')
        return false;
    const char *fraction = skip_blanks(comma + 1), *end = fraction + strspn(fraction, DIGIT_CHARACTERS);
    bool has_exponent = *end && strchr("EeDd", *end);
    if (end == fraction || !(has_exponent || (*end == '.' && !strspn(end + 1, DIGIT_CHARACTERS "EeDd"))))
        return false;
    if (has_exponent)
        end += 1 + strspn(end + 1, "+-" DIGIT_CHARACTERS);
    size_t before = (size_t)(comma - whole), after = (size_t)(end - fraction), length = before + 1 + after;
    if (length > LONGEST_SPLIT_NUMBER)
        return false;
    char text[LONGEST_SPLIT_NUMBER + 1] = {0};
    memcpy(text, whole, before);
    text[before] = '.';
    memcpy(text + before + 1, fraction, after);
    parsed_number number;
    if (parse_number(text, text + length, &number) != text + length || !isfinite(number.value))
        return false;
    *value = real_value(number.value);
    return true;
}

static void take_value(joiner *self, bool is_real)
{
    if (self->next == self->count)
        return;
    iges_value value = self->values[self->next];
    bool is_split = is_real && self->next + 1 < self->count &&
                    value_is_number(self->values[self->next + 1]) && parse_split_real(self->at, &value);
    for (int i = 0; i <= is_split; i++)
        skip_value(self, self->values[self->next++]);
    self->values[self->done++] = value;
}

static uint32_t finish(joiner *self)
{
    memmove(self->values + self->done, self->values + self->next,
            (self->count - self->next) * sizeof *self->values);
    return self->next - self->done;
}

static void take_field(void *data, const field *found)
{
    joiner *self = data;
    for (uint32_t i = 0; i < found->width; i++)
        take_value(self, field_is_real(found->kind));
    /* The walk reads a count before it visits it. */
    if (self->next < self->count)
        self->values[self->done] = self->values[self->next];
    self->entity->count = self->count - (self->next - self->done);
}

uint32_t join_entity_decimals(const ik_document *document, iges_entity *entity, text_span text)
{
    joiner self = {entity->values, 0, 0, entity->count, text.bytes, text.bytes + text.length, entity};
    skip_value(&self, integer_value(entity->type));
    walk_fields(document, entity, WALK_EVERYTHING, take_field, &self);
    return finish(&self);
}

uint32_t join_header_decimals(record *global, text_span text)
{
    joiner self = {global->values, 0, 0, global->count, text.bytes, text.bytes + text.length, NULL};
    for (int i = HEADER_PARAMETER_DELIMITER; i < HEADER_FIELD_END; i++)
        take_value(&self, field_is_real((field_kind)HEADER_FIELDS[i].kind));
    global->count -= self.next - self.done;
    return finish(&self);
}
