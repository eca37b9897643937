/* What the writers of SVG share. */
#pragma once

#include "igeskit/units.h"
#include "kernel/base/file.h"
#include "kernel/math/vector.h"

typedef struct svg_page {
    output_file *file;
    double steps_per_unit; /* coordinates are rounded to these */
} svg_page;

/* Opens a page at full size, with a margin round the box, which is in the file's unit and has y downward. */
svg_page svg_begin(output_file *file, box2 box, ik_unit unit, double stroke_width);
/* `before`, then the number. */
void svg_length(const svg_page *page, const char *before, double value);
/* A title element, unless the name is empty. */
void svg_title(output_file *file, const char *name);
