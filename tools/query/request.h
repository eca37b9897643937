/* What the command line asks of igesquery. */
#pragma once

#include "igeskit/deviation.h"
#include "igeskit/drawing.h"
#include "tools/cli/batch.h"
#include "tools/query/plane_stack.h"

/* Those from SECTION to DRAWING give curves. */
enum { DISTANCE, RAY, INSIDE, CLASH, CONTACT, SECTION, SILHOUETTE, PROJECT, INTERSECT, DRAWING, DEVIATION };
typedef enum query_format { AS_IGS, AS_IGES, AS_SVG, AS_DXF, AS_CSV } query_format;

typedef struct query_request {
    int verb;
    double point[3], direction[3], view[3], eye[3], look_at[3];
    bool has_point, has_direction, has_view, has_eye, has_look_at;
    plane_stack stack;
    bool farthest, normals, projected, four_views, first_angle;
    double at; /* the distance to find, or 0 */
    const char *output, *folder;
    query_format format;
    word_list second; /* the file that each input is set against, if any */
    ik_unit unit;
    ik_query_options options;
    ik_drawing_options drawing;
    ik_point_list_options points;
} query_request;

/* Exits on wrong usage. */
const query_request *read_request(int argc, char **argv, batch *inputs);
const char *verb_name(int verb);
const char *format_extension(query_format format);
/* From --view, or from --eye, which looks at the middle of the figures unless --look-at says otherwise. The
 * second figure may be null. */
ik_view chosen_view(const query_request *request, ik_figure *const figures[2]);
