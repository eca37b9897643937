/* Units of length. */
#ifndef IGESKIT_UNITS_H
#define IGESKIT_UNITS_H

#include "igeskit/core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The values are the unit flags of IGES. */
typedef enum ik_unit {
    IK_UNIT_NONE = 0, /* not given, or not known */
    IK_UNIT_INCH = 1,
    IK_UNIT_MILLIMETRE = 2,
    IK_UNIT_FOOT = 4,
    IK_UNIT_MILE = 5,
    IK_UNIT_METRE = 6,
    IK_UNIT_KILOMETRE = 7,
    IK_UNIT_MIL = 8,
    IK_UNIT_MICROMETRE = 9,
    IK_UNIT_CENTIMETRE = 10,
    IK_UNIT_MICROINCH = 11
} ik_unit;

/* Takes any usual spelling and case: "in.", "inches", "Millimeters", "um". */
IK_API ik_unit ik_unit_from_name(const char *name);
/* "mm", "in" and so on; empty for what is no unit. */
IK_API const char *ik_unit_symbol(ik_unit unit);
/* The length of one unit; 0 for what is no unit. */
IK_API double ik_unit_millimetres(ik_unit unit);

#ifdef __cplusplus
}
#endif
#endif
