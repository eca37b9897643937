/* The Start and Global sections. */
#pragma once

#include "iges/document.h"

enum { VERSION_5_3 = 11 };

typedef struct header_field_row {
    const char *name;
    char kind; /* a field_kind */
} header_field_row;

/* By header_field. */
extern const header_field_row HEADER_FIELDS[HEADER_FIELD_END];

/* Leaves every field empty. */
void header_clear(iges_header *header);
void header_set_defaults(arena *memory, iges_header *header, ik_unit unit);
/* Changes what the file's lengths mean, and none of them. */
void header_set_unit(arena *memory, iges_header *header, ik_unit unit);
/* "5.3"; empty for a flag that names no version. */
const char *header_version_name(const iges_header *header);
double header_model_scale(const iges_header *header);
