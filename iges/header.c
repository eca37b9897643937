#include "iges/header.h"

#include <float.h>
#include <string.h>

#include "kernel/base/units.h"

enum { DEFAULT_VERSION = 3 };

const header_field_row HEADER_FIELDS[HEADER_FIELD_END] = {
    {"start", 's'},
    {"parameter_delimiter", 's'},
    {"record_delimiter", 's'},
    {"product", 's'},
    {"file_name", 's'},
    {"system", 's'},
    {"preprocessor", 's'},
    {"integer_bits", 'i'},
    {"single_magnitude", 'i'},
    {"single_digits", 'i'},
    {"double_magnitude", 'i'},
    {"double_digits", 'i'},
    {"receiver_product", 's'},
    {"model_scale", 'f'},
    {"unit_flag", 'i'},
    {"unit_name", 's'},
    {"line_weight_steps", 'i'},
    {"widest_line", 'l'},
    {"written", 's'},
    {"resolution", 'l'},
    {"largest_coordinate", 'l'},
    {"author", 's'},
    {"organization", 's'},
    {"version_flag", 'i'},
    {"drafting_standard", 'i'},
    {"modified", 's'},
    {"protocol", 's'},
};

const char *header_version_name(const iges_header *header)
{
    static const char *const NAMES[] = {"1.0", "ANSI Y14.26M-1981", "2.0", "3.0", "ANSI Y14.26M-1987",
                                        "4.0", "ASME Y14.26M-1989", "5.0", "5.1", "5.2",
                                        "5.3"};
    uint32_t flag = (uint32_t)value_integer(header->fields[HEADER_VERSION], DEFAULT_VERSION);
    return flag - 1 < COUNT_OF(NAMES) ? NAMES[flag - 1] : "";
}

static iges_value string_value(arena *memory, const char *text)
{
    return text_value(memory, text, strlen(text));
}

double header_model_scale(const iges_header *header)
{
    return value_real(header->fields[HEADER_MODEL_SCALE], 1);
}

void header_set_unit(arena *memory, iges_header *header, ik_unit unit)
{
    header->unit = unit;
    header->millimetres = ik_unit_millimetres(unit) / header_model_scale(header);
    header->fields[HEADER_UNIT_FLAG] = integer_value((int32_t)unit);
    header->fields[HEADER_UNIT_NAME] = string_value(memory, unit_capital_name(unit));
}

void header_clear(iges_header *header)
{
    *header = (iges_header){.start = empty_value(), .parameter_delimiter = ',', .record_delimiter = ';'};
    for (int field = 0; field < HEADER_FIELD_END; field++)
        header->fields[field] = empty_value();
}

void header_set_defaults(arena *memory, iges_header *header, ik_unit unit)
{
    const double RESOLUTION_MILLIMETRES = 1e-6, LINE_MILLIMETRES = 1;
    header_clear(header);
    iges_value *fields = header->fields;
    fields[HEADER_PRODUCT] = string_value(memory, "model");
    fields[HEADER_SYSTEM] = string_value(memory, "igeskit");
    fields[HEADER_PREPROCESSOR] = string_value(memory, ik_version());
    fields[HEADER_INTEGER_BITS] = integer_value(32);
    fields[HEADER_SINGLE_MAGNITUDE] = integer_value(FLT_MAX_10_EXP);
    fields[HEADER_SINGLE_DIGITS] = integer_value(FLT_DIG);
    fields[HEADER_DOUBLE_MAGNITUDE] = integer_value(DBL_MAX_10_EXP);
    fields[HEADER_DOUBLE_DIGITS] = integer_value(DBL_DIG);
    fields[HEADER_MODEL_SCALE] = real_value(1);
    header_set_unit(memory, header, unit);
    fields[HEADER_LINE_WEIGHT_STEPS] = integer_value(1);
    fields[HEADER_WIDEST_LINE] = real_value(LINE_MILLIMETRES / header->millimetres);
    fields[HEADER_RESOLUTION] = real_value(RESOLUTION_MILLIMETRES / header->millimetres);
    fields[HEADER_LARGEST_COORDINATE] = real_value(0);
    fields[HEADER_VERSION] = integer_value(VERSION_5_3);
    fields[HEADER_DRAFTING_STANDARD] = integer_value(0);
}
