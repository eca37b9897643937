#include "kernel/base/units.h"

#include <string.h>

#include "kernel/base/array.h"

typedef struct unit_row {
    ik_unit unit;
    double millimetres;
    const char *symbol, *capital_name;
    const char *spellings; /* as normalise_name gives them */
} unit_row;

static const unit_row UNITS[] = {
    {IK_UNIT_INCH, 25.4, "in", "INCH", " in ins inch inches \" "},
    {IK_UNIT_MILLIMETRE, 1, "mm", "MM", " mm millimeter millimeters "},
    {IK_UNIT_FOOT, 304.8, "ft", "FT", " ft foot feet ' "},
    {IK_UNIT_MILE, 1609344, "mi", "MI", " mi mile miles "},
    {IK_UNIT_METRE, 1e3, "m", "M", " m meter meters "},
    {IK_UNIT_KILOMETRE, 1e6, "km", "KM", " km kilometer kilometers "},
    {IK_UNIT_MIL, 0.0254, "mil", "MIL", " mil mils thou milliinch milliinches "},
    {IK_UNIT_MICROMETRE, 1e-3, "um", "UM", " um micron microns micrometer micrometers "},
    {IK_UNIT_CENTIMETRE, 10, "cm", "CM", " cm centimeter centimeters "},
    {IK_UNIT_MICROINCH, 2.54e-5, "uin", "UIN", " uin uinch microinch microinches "},
    {IK_UNIT_NONE, 914.4, "", "", " yd yard yards "},
    {IK_UNIT_NONE, 100, "", "", " dm decimeter decimeters "},
    {IK_UNIT_NONE, 1e-6, "", "", " nm nanometer nanometers "},
};

static const unit_row NO_UNIT = {IK_UNIT_NONE, 0, "", "", ""};

enum { UNIT_NAME_BYTES = 32 };

/* Lower case, with no punctuation, u for the micro sign and "meter" for "metre"; a space on each side. */
static void normalise_name(const char *name, char word[UNIT_NAME_BYTES])
{
    size_t length = 0;
    word[length++] = ' ';
    for (; *name && length < UNIT_NAME_BYTES - 2; name++) {
        if (*name == '\xB5' || *name == '\xBC')
            word[length++] = 'u';
        else if (!strchr(" \t._-()[]\xC2\xCE", *name))
            word[length++] = (char)(*name >= 'A' && *name <= 'Z' ? *name | ' ' : *name);
    }
    word[length++] = ' ';
    word[length] = '\0';
    char *british = strstr(word, "metre");
    if (british) {
        british[3] = 'e';
        british[4] = 'r';
    }
}

static const unit_row *row_of_name(const char *name)
{
    char word[UNIT_NAME_BYTES];
    normalise_name(name ? name : "", word);
    for (size_t i = 0; i < COUNT_OF(UNITS); i++)
        if (strstr(UNITS[i].spellings, word))
            return &UNITS[i];
    return &NO_UNIT;
}

static const unit_row *row_of_unit(ik_unit unit)
{
    for (size_t i = 0; unit != IK_UNIT_NONE && i < COUNT_OF(UNITS); i++)
        if (UNITS[i].unit == unit)
            return &UNITS[i];
    return &NO_UNIT;
}

ik_unit ik_unit_from_name(const char *name)
{
    return row_of_name(name)->unit;
}

double unit_name_millimetres(const char *name)
{
    return row_of_name(name)->millimetres;
}

const char *ik_unit_symbol(ik_unit unit)
{
    return row_of_unit(unit)->symbol;
}

double ik_unit_millimetres(ik_unit unit)
{
    return row_of_unit(unit)->millimetres;
}

const char *unit_capital_name(ik_unit unit)
{
    return row_of_unit(unit)->capital_name;
}
