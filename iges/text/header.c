#include "iges/text/header.h"

#include "iges/schema/schema.h"
#include "iges/text/decimal_commas.h"
#include "kernel/base/units.h"

enum { UNIT_BY_NAME = 3 };

static bool read_start(job *work, const card_section *section, iges_header *header)
{
    size_t length = 0;
    for (uint32_t i = 0; i < section->count; i++)
        length += card_text(section, i).length + 1;
    char *lines = NEW_ARRAY(work->scratch, char, length), *out = lines;
    for (uint32_t i = 0; i < section->count; i++) {
        text_span text = card_text(section, i);
        while (text.length && (uint8_t)text.bytes[text.length - 1] <= ' ')
            text.length--;
        out = mempcpy(out, text.bytes, text.length);
        *out++ = '\n';
    }
    header->start = text_value(work->keep, lines, (size_t)(out - lines));
    return text_is_utf8((text_span){lines, (size_t)(out - lines)});
}

static bool can_delimit(char c)
{
    return c > ' ' && c < 0x7F && !strchr("0123456789+-.DEH", c);
}

/* Takes a field `1Hx`, if there is one, and the spaces round it. */
static const char *take_delimiter(const char *at, char *delimiter)
{
    at += strspn(at, " ");
    if (at[0] != '1' || (at[1] != 'H' && at[1] != 'h') || !can_delimit(at[2]))
        return at;
    *delimiter = at[2];
    return at + 3 + strspn(at + 3, " ");
}

static delimiters read_delimiters(const char *text)
{
    delimiters marks = {',', ';'};
    text = take_delimiter(text, &marks.parameter);
    if (*text == marks.parameter)
        take_delimiter(text + 1, &marks.record);
    return marks.parameter == marks.record ? (delimiters){',', ';'} : marks;
}

static bool names_unit(iges_value value)
{
    return value_text(value) && unit_name_millimetres(value_text(value)->bytes) > 0;
}

/* A field too many or too few, or a string that has swallowed some, shifts the unit and the scale. A unit's
 * name after a number shows how far. */
static int find_shift(const record *global)
{
    enum { FARTHEST = 12 };
    for (int distance = 0; distance <= 2 * FARTHEST; distance++) {
        int shift = distance % 2 ? -(distance + 1) / 2 : distance / 2;
        uint32_t name = (uint32_t)(HEADER_UNIT_NAME - 1 + shift);
        if (name < global->count && names_unit(global->values[name]) &&
            (shift == 0 || kind_of_value(global->values[name - 1]) == VALUE_INTEGER))
            return shift;
    }
    return 0;
}

static void take_fields(job *work, const record *global, iges_header *header)
{
    place where = {.line = header->line};
    int shift = find_shift(global);
    if (shift)
        job_report(
            work, IK_SEVERITY_WARNING, "bad-header-field", where,
            "the unit's name is field %d of the Global section, not 15; the fields are counted from it",
            HEADER_UNIT_NAME + shift);
    for (int field = HEADER_PRODUCT; field < HEADER_FIELD_END; field++) {
        bool is_shifted = field >= HEADER_MODEL_SCALE;
        uint32_t index = (uint32_t)(field - 1 + (is_shifted ? shift : 0));
        if (index >= global->count || (!is_shifted && field >= HEADER_MODEL_SCALE + shift))
            continue;
        iges_value value = global->values[index];
        const iges_text *text = value_text(value);
        if (HEADER_FIELDS[field].kind == 's')
            header->fields[field] = text ? text_value(work->keep, text->bytes, text->length) : value;
        else if (!text)
            header->fields[field] = value;
        else if (!shift || is_shifted)
            job_report(work, IK_SEVERITY_WARNING, "bad-header-field", where,
                       "Global field %d (%s) is \"%.40s\", not a number; its default is used", field,
                       HEADER_FIELDS[field].name, text->bytes);
    }
}

static void settle_unit(job *work, iges_header *header)
{
    /* A scale beyond this is a damaged field, and would overflow the lengths. */
    const double WILDEST_SCALE = 1e12;
    place where = {.line = header->line};
    if (!(header_model_scale(header) > 1 / WILDEST_SCALE && header_model_scale(header) < WILDEST_SCALE)) {
        job_report(work, IK_SEVERITY_WARNING, "bad-header-field", where, "the model scale is %g; 1 is used",
                   header_model_scale(header));
        header->fields[HEADER_MODEL_SCALE] = real_value(1);
    }
    const iges_text *text = value_text(header->fields[HEADER_UNIT_NAME]);
    const char *name = text ? text->bytes : "";
    int32_t flag = value_integer(header->fields[HEADER_UNIT_FLAG], 0);
    double flagged = ik_unit_millimetres((ik_unit)flag), named = unit_name_millimetres(name);
    header->unit = flagged > 0 ? (ik_unit)flag : ik_unit_from_name(name);
    header->millimetres = (flagged > 0 ? flagged : named) / header_model_scale(header);
    if (flagged > 0 && named > 0 && flagged != named)
        job_report(work, IK_SEVERITY_WARNING, "unit-conflict", where,
                   "the unit flag %d means %s, but the unit's name is \"%.40s\"; the flag is used", flag,
                   ik_unit_symbol(header->unit), name);
    if (flagged == 0 && named == 0) {
        job_report(work, IK_SEVERITY_WARNING, "unknown-unit", where,
                   "the unit flag %d and the name \"%.40s\" give no unit; inches, the default, are assumed",
                   flag, name);
        header_set_unit(work->keep, header, IK_UNIT_INCH);
    } else if (flagged == 0 && header->unit != IK_UNIT_NONE) {
        /* Few readers look at the name. */
        header_set_unit(work->keep, header, header->unit);
    } else if (flagged == 0) {
        header->fields[HEADER_UNIT_FLAG] = integer_value(UNIT_BY_NAME);
    }
}

/* The fields that hold a number where a string belongs, or the other way round, or a real for an integer. */
static uint32_t count_misplaced(const record *global)
{
    uint32_t misplaced = 0;
    for (uint32_t field = HEADER_PRODUCT; field < HEADER_FIELD_END && field <= global->count; field++) {
        iges_value value = global->values[field - 1];
        char kind = HEADER_FIELDS[field].kind;
        misplaced += kind == FIELD_TEXT
                         ? value_is_number(value)
                         : value_text(value) || (kind == FIELD_INTEGER && kind_of_value(value) == VALUE_REAL);
    }
    return misplaced;
}

/* Takes commas for decimal points if the fields then fall into place. */
static bool try_decimal_commas(arena *scratch, record *global, text_span text)
{
    record joined = *global;
    joined.values = COPY_ARRAY(scratch, iges_value, global->values, global->count);
    if (!join_header_decimals(&joined, text) || count_misplaced(&joined) >= count_misplaced(global))
        return false;
    *global = joined;
    return true;
}

bool read_header(job *work, const card_deck *deck, iges_header *header)
{
    const card_section *section = &deck->sections[GLOBAL];
    header_clear(header);
    header->line = section->count ? card_line(section, 0) : 0;
    bool is_utf8 = read_start(work, &deck->sections[START], header);

    text_span text = join_cards(work, section, 0, section->count);
    delimiters marks = read_delimiters(text.bytes);
    header->parameter_delimiter = marks.parameter;
    header->record_delimiter = marks.record;
    record global = parse_record(&(job){work->scratch, work->scratch, work->state}, text, marks);
    if (section->count == 0)
        job_report(work, IK_SEVERITY_WARNING, "missing-section", NOWHERE,
                   "the file has no Global section; the defaults are used");
    if (global.miscounted)
        job_report(work, IK_SEVERITY_WARNING, "wrong-string-count",
                   (place){.line = line_of_offset(section, 0, (size_t)(global.miscounted - text.bytes))},
                   "the string at \"%.12s\" has the wrong count; it is ended at the next delimiter",
                   global.miscounted);
    header->has_decimal_commas = marks.parameter == ',' && try_decimal_commas(work->scratch, &global, text);
    take_fields(work, &global, header);
    settle_unit(work, header);
    return is_utf8 && !global.has_foreign_text;
}
