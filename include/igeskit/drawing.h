/* Hidden-line drawings: the edges and silhouettes of a figure, split into what is visible and what is hidden.
 */
#ifndef IGESKIT_DRAWING_H
#define IGESKIT_DRAWING_H

#include "igeskit/document.h"
#include "igeskit/query.h"
#include "igeskit/sink.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ik_drawing ik_drawing;

/* The last two have the front, the top, the right and the given view, in that order, at one scale. */
typedef enum ik_sheet {
    IK_SHEET_ONE_VIEW = 0,
    IK_SHEET_THIRD_ANGLE = 1, /* the top above the front */
    IK_SHEET_FIRST_ANGLE = 2  /* the top below the front */
} ik_sheet;

/* Any edge is drawn where it is part of the outline. */
typedef enum ik_drawn_edges {
    IK_DRAW_TANGENT_EDGES =
        0, /* sharp ones, and smooth ones at which the curvature jumps, as round a fillet */
    IK_DRAW_SHARP_EDGES = 1,
    IK_DRAW_ALL_EDGES = 2 /* seams too */
} ik_drawn_edges;

typedef struct ik_drawing_options {
    size_t size;
    ik_sheet sheet;
    ik_drawn_edges edges;
    bool omit_hidden;
    double crease_angle; /* an edge whose faces bend by more is sharp; below 90, and 0 is 1.7 */
    double chord;        /* between a line and its points; 0 is a ten-thousandth of the figure's size */
    double tolerance;    /* as for a query */
} ik_drawing_options;

IK_API void ik_drawing_options_init(ik_drawing_options *options, size_t size);

/* Where lines lie on each other only one is kept, and a visible one before a hidden one. A null view is
 * isometric; in perspective, all must lie ahead of the eye. `options` may be null. The drawing does not refer
 * to the figure. */
IK_API ik_status ik_make_drawing(const ik_context *context, const ik_figure *figure, const ik_view *view,
                                 const ik_drawing_options *options, ik_drawing **drawing);
IK_API void ik_drawing_destroy(ik_drawing *drawing);

typedef enum ik_line_kind {
    IK_LINE_EDGE = 0,       /* a sharp or a free one */
    IK_LINE_SILHOUETTE = 1, /* in a face, or along a smooth edge */
    IK_LINE_WIRE = 2,       /* a curve or a point that stands alone */
    IK_LINE_SMOOTH_EDGE = 3
} ik_line_kind;

/* The sheet has x to the right and y upward, at full size. Pointers live as long as the drawing. */
typedef struct ik_drawing_line {
    size_t size;
    ik_line_kind kind;
    bool hidden;
    uint32_t view;  /* from 0 */
    int32_t entity; /* the DE number of its face or curve */
    uint64_t body;
    const char *name;           /* of its wire or its body; UTF-8, and may be empty */
    double length;              /* on the sheet, of the curve itself */
    size_t point_count;         /* 1 for a point */
    const double *points;       /* x, y of each on the sheet */
    const double *model_points; /* x, y, z of each in space */
} ik_drawing_line;

typedef struct ik_drawing_facts {
    size_t size;
    uint64_t views, lines, hidden_lines; /* `lines` counts all */
    double visible_length, hidden_length;
    double low[2], high[2];
} ik_drawing_facts;

/* For both, the caller sets `size`. */
IK_API ik_status ik_drawing_get_facts(const ik_drawing *drawing, ik_drawing_facts *facts);
IK_API ik_status ik_drawing_get_line(const ik_drawing *drawing, size_t index, ik_drawing_line *line);

/* Hidden lines are dashed. `unit` is that of the coordinates; IK_UNIT_NONE means millimetres. All write whole
 * or not at all; "-" is standard output. */
IK_API ik_status ik_drawing_write_svg(const ik_context *context, const ik_drawing *drawing, const char *path,
                                      ik_unit unit);
IK_API ik_status ik_drawing_write_svg_to(const ik_context *context, const ik_drawing *drawing, ik_sink *sink,
                                         ik_unit unit);
/* Release 12, on the layers VISIBLE, SMOOTH, HIDDEN and CAPTIONS. */
IK_API ik_status ik_drawing_write_dxf(const ik_context *context, const ik_drawing *drawing, const char *path,
                                      ik_unit unit);
IK_API ik_status ik_drawing_write_dxf_to(const ik_context *context, const ik_drawing *drawing, ik_sink *sink,
                                         ik_unit unit);
/* Curves in the plane z = 0, on levels 1 for visible, 2 for smooth and 3 for hidden. */
IK_API ik_status ik_drawing_export(const ik_context *context, const ik_drawing *drawing, ik_unit unit,
                                   ik_document **document);

#ifdef __cplusplus
}
#endif
#endif
