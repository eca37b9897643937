/* What the wireframe formats share: a model's edges and points as placed polylines. */
#pragma once

#include "igeskit/wireframe.h"
#include "kernel/base/file.h"
#include "kernel/topology/model.h"

typedef struct polyline {
    const vec3 *points; /* one alone is a point */
    uint32_t count;
    const attributes *attributes;
    bool is_wire;    /* it bounds no face */
    curve_span span; /* by rising parameter; no curve for a point */
} polyline;

typedef ARRAY(polyline) polyline_array;

typedef struct wireframe {
    const ik_model *model;
    ik_wireframe_options options;
    polyline_array *parts; /* in each part's own space */
    void (*write)(output_file *file, const struct wireframe *frame);
    arena *scratch; /* for `write` */
} wireframe;

/* Sets `parts`, in the job's scratch memory. The options must name an accuracy. */
void sample_wireframe(job *work, wireframe *frame);

/* Checks the arguments, samples the model, and has `write` fill the file. */
ik_status write_wireframe(const ik_context *context, const ik_model *model, ik_sink *sink,
                          const ik_wireframe_options *options,
                          void (*write)(output_file *, const wireframe *));

/* From an instance's part to the file's space and unit. */
transform wireframe_placement(const wireframe *frame, const instance *placed);

/* `before`, then the number. */
void output_real(output_file *file, const char *before, double value);
