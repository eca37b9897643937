/* DXF of Release 12, which needs no handles and which every reader takes. A file is pairs of lines: a group
 * code and its value. */
#pragma once

#include "igeskit/units.h"
#include "kernel/base/file.h"
#include "kernel/geometry/curve.h"

/* Colour numbers. The first is black on paper and white on a dark screen. */
enum { DXF_PLAIN = 7, DXF_GREY = 8 };

typedef struct dxf_layer {
    const char *name; /* up to 31 capitals, digits, _ and - */
    int colour;
    bool is_dashed;
} dxf_layer;

typedef struct dxf_setup {
    ik_unit unit;
    box3 box;
    const dxf_layer *layers;
    size_t layer_count;
    double dash, gap; /* 0 if no layer is dashed */
} dxf_setup;

typedef struct dxf_style {
    const char *layer;
    int colour;       /* 0 takes the layer's */
    const char *name; /* any UTF-8, kept as extended data; may be empty */
} dxf_style;

/* All that comes before the entities, and all that comes after. */
void dxf_begin(output_file *file, const dxf_setup *setup);
void dxf_end(output_file *file);
/* `exact`, which may be null, serves if it is a line, or an arc that lies level. Otherwise the points do. */
void dxf_curve(output_file *file, const dxf_style *style, const curve *exact, const vec3 *points,
               uint32_t count);
/* Centred on the place. The text is our own, and is not escaped. */
void dxf_caption(output_file *file, const char *layer, const char *text, vec2 place, double height);
