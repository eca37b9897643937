/* A scene: figures of triangles and strokes, each held once and placed any number of times. */
#pragma once

#include "igeskit/picture.h"
#include "kernel/base/file.h"
#include "kernel/mesh/mesh.h"

#define PLAIN_FACE_COLOUR 0xFFB4C0CCU
#define EDGE_COLOUR 0xFF20242CU
#define FREE_EDGE_COLOUR 0xFFFF0000U

/* Two equal ends make a point. */
typedef struct stroke {
    vec3 from, to;
    uint32_t colour; /* 0 takes the placement's */
    bool is_bold;
} stroke;

typedef struct scene_figure {
    mesh_shape facets;
    ARRAY(stroke) strokes;
} scene_figure;

typedef struct placed_figure {
    uint32_t figure;
    transform placement;
    uint32_t colour; /* of what has none */
} placed_figure;

struct ik_scene {
    arena memory;
    const char *title;
    ARRAY(scene_figure) figures;
    ARRAY(placed_figure) placed;
    ARRAY(ik_scene_note) notes;
    double scale_range; /* of the deviations that its colours show, or 0 */
};

/* The colour of a fraction -1..1 of the scale's range. */
uint32_t scale_colour(double fraction);

typedef struct picture_request {
    ik_scene *const *scenes;
    uint32_t count;
    ik_picture_options options; /* with the defaults filled in */
} picture_request;

/* Checks the arguments, and has `write` fill the file; its data is the request. */
ik_status write_scenes(const ik_context *context, ik_scene *const *scenes, size_t count, ik_sink *sink,
                       const ik_picture_options *options, output_function *write);
/* Of all the scenes, after `map`. */
box3 request_box(const picture_request *request, const transform *map);

static inline vec3 note_point(const ik_scene_note *note)
{
    return v3(note->point[0], note->point[1], note->point[2]);
}
