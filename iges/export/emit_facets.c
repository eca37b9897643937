/* What keeps a faceted model small.
 *
 * A plane with no parameters (190, form 0) may stand on any of its points. So the polygons round a vertex
 * share one point entity there, and parallel ones share a direction. The vertices are chosen greedily: first
 * those that serve the most faces. */
#include <float.h>

#include "iges/export/emitter.h"
#include "kernel/base/number.h"
#include "kernel/math/tolerances.h"

enum { BUSIEST_VERTEX = 8 };

/* About the rounding of a 32-bit float. No plane moves farther, of its distance from the origin plus the
 * part's size, to pass through a vertex; and no coordinate, of that size, to lose its digits. */
#define ROUNDED_FRACTION (COINCIDENT_FRACTION / 10)

/* The 12.7 of an STL file is the float 12.699999809265137. */
vec3 brief_point(const plane_sharing *shared, vec3 point)
{
    for (int axis = 0; shared->brevity > 0 && axis < 3; axis++) {
        char text[NUMBER_TEXT_BYTES];
        parsed_number brief = {0};
        if (fabs(point.at[axis]) < FLT_MAX &&
            parse_number(text, text + format_float(text, (float)point.at[axis]), &brief) &&
            fabs(brief.value - point.at[axis]) <= shared->brevity)
            point.at[axis] = brief.value;
    }
    return point;
}

static vec3 placed_vertex(const prepared_part *source, uint32_t index)
{
    return transform_point(&source->map, source->body.vertices.items[index].point);
}

/* For each vertex, a chain of the coedges that start there and whose plane may stand on it. */
typedef struct anchor_lists {
    uint32_t *first, *next; /* a coedge plus 1; 0 ends the chain */
} anchor_lists;

static anchor_lists list_anchors(arena *scratch, const prepared_part *source)
{
    const body *solid = &source->body;
    anchor_lists lists = {NEW_ZEROED(scratch, uint32_t, solid->vertices.count),
                          NEW_ZEROED(scratch, uint32_t, solid->coedges.count)};
    for (uint32_t use = 0; use < solid->coedges.count; use++) {
        const prepared_surface *support = &source->surfaces[coedge_face(solid, use)];
        uint32_t index = coedge_vertex(solid, use, 0);
        if (support->is_bare &&
            fabs(v3_dot(v3_sub(placed_vertex(source, index), support->frame.origin), support->frame.z)) <=
                ROUNDED_FRACTION * (source->size + v3_length(support->frame.origin))) {
            lists.next[use] = lists.first[index];
            lists.first[index] = use + 1;
        }
    }
    return lists;
}

plane_sharing plan_plane_sharing(arena *scratch, const prepared_part *source)
{
    const body *solid = &source->body;
    if (!source->bare_polygons)
        return (plane_sharing){0};
    plane_sharing shared = {.anchors = NEW_ZEROED(scratch, uint32_t, solid->faces.count),
                            .points = NEW_ZEROED(scratch, int32_t, solid->vertices.count),
                            .directions = NEW_ZEROED(scratch, int32_t, solid->faces.count)};
    anchor_lists lists = list_anchors(scratch, source);
    for (uint32_t needed = BUSIEST_VERTEX; needed; needed--) {
        for (uint32_t i = 0; i < solid->vertices.count; i++) {
            uint32_t waiting = 0;
            for (uint32_t at = lists.first[i]; at; at = lists.next[at - 1])
                waiting += !shared.anchors[coedge_face(solid, at - 1)];
            for (uint32_t at = lists.first[i]; at && waiting >= needed; at = lists.next[at - 1])
                if (!shared.anchors[coedge_face(solid, at - 1)])
                    shared.anchors[coedge_face(solid, at - 1)] = i + 1;
        }
    }
    shared.brevity = ROUNDED_FRACTION / 2 * source->size;
    for (uint32_t i = 0; i < solid->faces.count; i++)
        shared.brevity *= source->surfaces[i].is_bare;
    /* With all its room now, since the scratch is rewound after each shell. */
    welder_reserve(scratch, &shared.normals, solid->faces.count);
    return shared;
}

int32_t emit_bare_plane(const emitter *out, const prepared_part *source, plane_sharing *shared,
                        uint32_t face_index)
{
    const transform *frame = &source->surfaces[face_index].frame;
    uint32_t anchor = shared->anchors[face_index];
    int32_t own = 0, *point = anchor ? &shared->points[anchor - 1] : &own,
            *direction = &shared->directions[welder_add(out->work->scratch, &shared->normals, frame->z)];
    if (!*point)
        *point =
            emit_point(out, anchor ? brief_point(shared, placed_vertex(source, anchor - 1)) : frame->origin);
    if (!*direction)
        *direction = emit_direction(out, frame->z);
    return EMIT_INTEGERS(out, 190, 0, *point, *direction);
}
