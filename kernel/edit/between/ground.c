/* The faces that a blend stands on. One that stops short of its rail grows: the free edge that faces the rail
 * moves out past it in (u,v), and the edges beside it go on as they were heading. */
#include "kernel/edit/between/between.h"
#include "kernel/edit/extended_face.h"
#include "kernel/geometry/curvature.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/topology/editor.h"

/* A freeform surface is extended by at most this many times the size of its face. */
#define LONGEST_EXTENSION_SIZES 8
/* A face grows this many times as far as its rail lies. */
#define GROWTH_SURPLUS 1.25
/* The least cosine between the way that an edge moves and the way under the blend, or its neighbour's. */
#define GROWING_COSINE 0.5

face_region outer_region(arena *memory, const body *solid, uint32_t face_index)
{
    face_region outline = face_region_make(memory, solid, face_index);
    outline.rims.count = 0;
    FOR_EACH_COEDGE_OF_CYCLE (use, solid,
                              solid->loops.items[solid->faces.items[face_index].first_loop].coedge)
        outline.rims.count++;
    return outline;
}

ground ground_make(arena *memory, const body *solid, uint32_t face_index, double reach)
{
    face shape = solid->faces.items[face_index];
    shape.bounds = face_parameter_box(solid, face_index);
    ground made = {solid, face_index, .reach = shape.bounds,
                   .outline = outer_region(memory, solid, face_index),
                   .size = box3_diagonal(face_rough_box(solid, face_index))};
    if (!surface_is_elementary(shape.surface))
        reach = lesser(reach, LONGEST_EXTENSION_SIZES * made.size);
    for (int i = 0; i < 4; i++)
        shape.surface = surface_lengthened(memory, shape.surface, &made.reach, i / 2, i % 2, reach);
    made.patch = extended_face(memory, &shape, PARAMETER_STEP_FRACTION * reach);
    return made;
}

/* A coedge's chord in (u,v), with the direction that leads squarely out of the face in space. */
typedef struct growing_side {
    vec2 from, along, out;
    vec3 outward;
} growing_side;

static growing_side growing_side_of(const ground *base, const trim *path)
{
    growing_side side = {.from = path->samples->uv, v2_sub(trim_end(path, 1)->uv, path->samples->uv)};
    spot at = element_at(&base->patch, v2_lerp(side.from, trim_end(path, 1)->uv, 0.5));
    vec3 tangent = v3_add_scaled(v3_scale(at.by[0], side.along.u), at.by[1], side.along.v);
    side.outward = v3_unit(v3_cross(tangent, spot_normal(&at)));
    side.out = parameter_change(at.by, side.outward);
    return side;
}

/* As u, the fraction of the way along the side; as v, about the distance out from it. */
static vec2 beside(const ground *base, const growing_side *side, vec2 uv)
{
    vec2 middle = v2_lerp(side->from, v2_add(side->from, side->along), 0.5);
    vec2 away = v2_sub(surface_unwrap(base->patch.surface, uv, middle), side->from);
    double area = v2_cross(side->along, side->out);
    return v2(v2_cross(away, side->out) / area, v2_cross(side->along, away) / area);
}

/* How far out the rail lies abreast of a side, at most; 0 if it is not there, or the face is under the blend.
 */
static double rail_distance(const ground *base, const growing_side *edge_side, const course *path, int side)
{
    double most = 0;
    for (const station *s = path->stations.items; s < path->stations.items + path->stations.count; s++) {
        vec2 found = s->is_solved ? beside(base, edge_side, s->at.uv[side]) : v2(-1, 0);
        if (!(found.u >= 0 && found.u <= 1 && found.v > 0))
            continue;
        spot at = element_at(&base->patch, s->at.uv[side]);
        vec3 out = v3_unit(v3_add_scaled(v3_scale(at.by[0], edge_side->out.u), at.by[1], edge_side->out.v));
        if (v3_dot(out, way_under_blend(&s->at, side)) > GROWING_COSINE)
            most = greater(most, found.v);
    }
    return most;
}

uint32_t side_facing_rail(const ground *base, const course *path, int side)
{
    const body *solid = base->body;
    uint32_t best = NONE;
    double least = INFINITY;
    FOR_EACH_COEDGE_OF_CYCLE (use, solid,
                              solid->loops.items[solid->faces.items[base->face].first_loop].coedge) {
        const trim *border = &solid->coedges.items[use].trim;
        if (!edge_is_free(solid, solid->coedges.items[use].edge) || solid->coedges.items[use].next == use)
            continue;
        growing_side edge_side = growing_side_of(base, border);
        double distance = rail_distance(base, &edge_side, path, side);
        if (distance > 0 && distance < least) {
            least = distance;
            best = use;
        }
    }
    return best;
}

/* The step in (u,v) by which an end of the side moves out by a unit. */
static vec2 corner_heading(const ground *base, const growing_side *side, const trim *neighbour, int end)
{
    const trim_sample *corner = trim_end(neighbour, !end);
    vec2 step = v2_sub(corner->uv, corner[end ? 1 : -1].uv);
    spot at = element_at(&base->patch, corner->uv);
    double rise = v2_cross(side->along, step) / v2_cross(side->along, side->out),
           length = v3_length(v3_add_scaled(v3_scale(at.by[0], step.u), at.by[1], step.v));
    return !neighbour->is_degenerate && rise > GROWING_COSINE * length ? v2(step.u / rise, step.v / rise)
                                                                       : side->out;
}

static void find_far_corners(const ground *base, const body *solid, uint32_t use, double distance,
                             vec2 corners[2])
{
    const coedge *moved = &solid->coedges.items[use];
    growing_side side = growing_side_of(base, &moved->trim);
    for (int is_square = 0; is_square < 2; is_square++) {
        for (int end = 0; end < 2; end++) {
            const trim *neighbour = &solid->coedges.items[end ? moved->next : moved->previous].trim;
            vec2 step = is_square ? side.out : corner_heading(base, &side, neighbour, end);
            corners[end] = v2_add(trim_end(&moved->trim, end)->uv, v2(step.u * distance, step.v * distance));
        }
        if (v2_dot(v2_sub(corners[1], corners[0]), side.along) > v2_dot(side.along, side.along) / 4)
            return;
    }
}

/* Three coedges in the place of one. Round a closed surface, the first and the last are one seam. */
static void add_detour(editor *edit, const surface *support, uint32_t use, const vec2 far[2],
                       coedge_plan_array *boundary)
{
    job *work = edit->work;
    trim old = edit->body.coedges.items[use].trim;
    vec2 corners[] = {old.samples->uv, far[0], far[1], trim_end(&old, 1)->uv};
    uint32_t ends[] = {coedge_vertex(&edit->body, use, 0), 0, 0, coedge_vertex(&edit->body, use, 1)};
    bool is_ring = ends[0] == ends[3];
    for (int i = 1; i < 3; i++)
        ends[i] = i == 2 && is_ring
                      ? ends[1]
                      : editor_add_vertex(edit, (vertex){.point = surface_point(support, corners[i])});
    for (int i = 0; i < 3; i++) {
        trim path = trim_line(work->keep, work->keep, support, corners[i], corners[i + 1]);
        bool is_seam = i == 2 && is_ring;
        uint32_t line = is_seam
                            ? boundary->items[boundary->count - 2].edge
                            : editor_add_edge(edit, (edge){.span = trim_span(&path), {ends[i], ends[i + 1]}});
        PUSH(work->scratch, *boundary, (coedge_plan){path, line, is_seam, !boundary->count});
    }
}

body grown_to_rail(job *work, const body *solid, uint32_t use, const ground *base, const course *path,
                   int side)
{
    uint32_t index = coedge_face(solid, use);
    growing_side edge_side = growing_side_of(base, &solid->coedges.items[use].trim);
    vec2 far[2];
    find_far_corners(base, solid, use, GROWTH_SURPLUS * rail_distance(base, &edge_side, path, side), far);
    editor edit = editor_begin(work, solid);
    editor_extend_surface(&edit, index, base->patch.surface);
    face shape = edit.body.faces.items[index];
    shape.bounds = box2_with(box2_with(shape.bounds, far[0]), far[1]);
    coedge_plan_array boundary = {0};
    FOR_EACH_COEDGE_OF_FACE (at, solid, index) {
        coedge old = edit.body.coedges.items[at];
        if (at == use)
            add_detour(&edit, shape.surface, use, far, &boundary);
        else
            PUSH(work->scratch, boundary,
                 (coedge_plan){old.trim, old.edge, old.reversed, solid->loops.items[old.loop].coedge == at});
    }
    editor_add_face(&edit, shape, boundary);
    editor_remove_face(&edit, index);
    return editor_finish(&edit);
}
