/* The object of igeskit/drawing.h, for the formats that write it. */
#pragma once

#include "igeskit/drawing.h"
#include "kernel/base/job.h"
#include "kernel/geometry/curve.h"

typedef struct drawn_line {
    ik_drawing_line facts;
    curve_span span; /* in z = 0; no curve for a point */
} drawn_line;

typedef struct caption {
    const char *text;
    vec2 place; /* the middle of its baseline */
} caption;

struct ik_drawing {
    arena memory;
    ARRAY(drawn_line) lines;
    ARRAY(caption) captions;
    ik_drawing_facts facts;
    double view_size; /* the diagonal of the largest view, which pens and letters follow */
};

/* Of the view's size: a dash and its gap, and the height of a caption. */
#define DASH_FRACTION 0.012
#define DASH_GAP_FRACTION 0.006
#define CAPTION_FRACTION 0.03

typedef enum drawing_layer { LAYER_VISIBLE, LAYER_SMOOTH, LAYER_HIDDEN, LINE_LAYERS } drawing_layer;

static inline drawing_layer layer_of_line(const ik_drawing_line *line)
{
    return line->hidden ? LAYER_HIDDEN : line->kind == IK_LINE_SMOOTH_EDGE ? LAYER_SMOOTH : LAYER_VISIBLE;
}
