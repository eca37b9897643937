/* What the files of the STEP writer share. */
#pragma once

#include "export/step/records.h"
#include "kernel/base/hash.h"
#include "kernel/exchange/prepared_model.h"

typedef enum style_kind { SURFACE_STYLE, CURVE_STYLE, POINT_STYLE, STYLE_KINDS } style_kind;

typedef struct colour_entities {
    step_id rgb, styles[STYLE_KINDS];
} colour_entities;

/* Its lists are in the job's `keep`. */
typedef struct step_writer {
    step_file file;
    prepared_model plan;
    step_id units[3]; /* of length, angle and solid angle */
    step_id product_context, definition_context, parameter_context;
    key_table palette, levels;
    ARRAY(colour_entities) colours; /* by the palette's numbers */
    ARRAY(index_array) layers;      /* the items of each of the levels */
} step_writer;

/* choose_surface.c */
prepared_surface choose_step_surface(job *work, surface_task *task);

/* geometry.c */
step_id write_step_point(step_file *file, const char *name, vec3 point);
step_id write_step_frame(step_file *file, const transform *frame);
/* Of a plain curve. The first leaves a line or circle whole. */
step_id write_step_curve(step_file *file, const curve *plain);
step_id write_step_wire(step_file *file, const char *name, const curve *plain);
step_id write_step_surface(step_file *file, const prepared_surface *support);
step_id write_step_pcurve(step_writer *out, step_id support, const nurbs_curve *spline);

/* shapes.c */

/* The shapes that one product is to hold. */
typedef struct step_shapes {
    index_array solids, sheets, wires, styles;
    const char *name; /* of the last solid or sheet */
    double uncertainty;
} step_shapes;

/* A part being written. Its tables are in the scratch arena. */
typedef struct part_writer {
    step_writer *out;
    const prepared_part *source;
    colour inherited;
    double uncertainty;
    step_id *vertices, *edges, *surfaces; /* of the shell being written; edges are by coedge */
    uint32_t *shell_of_face, *use_of_face, shell;
} part_writer;

part_writer begin_step_part(step_writer *out, const prepared_part *source, colour inherited);
void write_step_lump(part_writer *w, const lump *piece, step_shapes *shapes);
void write_step_wires(const part_writer *w, step_shapes *shapes);

/* styles.c */

/* Its number in the palette, plus 1; 0 if it is not set. */
uint32_t step_colour_number(step_writer *out, colour tint);
void style_step_item(step_writer *out, step_shapes *shapes, step_id item, style_kind kind, colour tint);
void add_to_step_layer(step_writer *out, step_id item, int32_t level);
void write_step_layers(step_writer *out);

/* products.c. `name` is for a top product that has none. */
void write_step_products(step_writer *out, const char *name);
