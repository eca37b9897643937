#include "iges/schema/schema.h"

#include <stdlib.h>

static bool forms_include(const char *forms, int32_t form)
{
    for (char *at = (char *)forms; *at && *at != '*'; at += *at == ',') {
        long first = strtol(at, &at, 10), last = *at == '-' ? strtol(at + 1, &at, 10) : first;
        if (form >= first && form <= last)
            return true;
    }
    return false;
}

uint16_t schema_find_row(int32_t type, int32_t form)
{
    enum { MACRO_INSTANCE = 600, LAST_LOW_MACRO = 699, FIRST_HIGH_MACRO = 10000, LAST_HIGH_MACRO = 99999 };
    if ((type > MACRO_INSTANCE && type <= LAST_LOW_MACRO) ||
        (type >= FIRST_HIGH_MACRO && type <= LAST_HIGH_MACRO))
        type = MACRO_INSTANCE;
    uint16_t first = UNKNOWN_ROW + 1;
    for (uint16_t end = SCHEMA_ROW_COUNT; first < end;) {
        uint16_t middle = (uint16_t)((first + end) / 2);
        if (SCHEMA_ROWS[middle].type < type)
            first = middle + 1;
        else
            end = middle;
    }
    uint16_t row = first;
    for (; row < SCHEMA_ROW_COUNT && SCHEMA_ROWS[row].type == type; row++)
        if (SCHEMA_ROWS[row].forms[0] == '*' || forms_include(SCHEMA_ROWS[row].forms, form))
            return row;
    return row > first ? first : UNKNOWN_ROW;
}

bool schema_defines_form(int32_t type, int32_t form)
{
    return forms_include(SCHEMA_ROWS[schema_find_row(type, form)].forms, form);
}

const char *entity_type_name(int32_t type, int32_t form)
{
    uint16_t row = schema_find_row(type, form);
    return row == UNKNOWN_ROW ? NULL : SCHEMA_ROWS[row].name;
}

const char *entity_kind_name(entity_kind kind)
{
    static const char *const NAMES[KIND_COUNT] = {"other",     "point",     "curve",    "surface",
                                                  "trimmed",   "solid",     "topology", "annotation",
                                                  "structure", "attribute", "analysis"};
    return NAMES[kind];
}
