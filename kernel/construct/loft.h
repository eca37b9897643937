#pragma once

#include "kernel/construct/sections.h"

typedef struct loft_style {
    bool is_ruled, is_periodic, is_sorted, is_sheet;
} loft_style;

/* Adds one body. Only the first and last section may be points. */
void loft_sections(job *work, section_array sections, loft_style style, ik_model *result);
