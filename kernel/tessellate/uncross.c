#include "kernel/tessellate/uncross.h"

#include <string.h>

#include "kernel/base/topic.h"
#include "kernel/mesh/bodies.h"
#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/boolean/settle.h"

/* In diagonals of the box. */
#define FAR_REACH 16
/* Resolving that changes less of the area than this only takes out slivers. */
#define SLIVER_AREA_FRACTION 1e-3

box3 shape_box(const mesh_shape *shape)
{
    box3 box = box3_empty();
    for (uint32_t i = 0; i < shape->point_count; i++)
        box = box3_with(box, shape->points[i]);
    return box;
}

bool is_far_from_origin(box3 box)
{
    return box_reach(box) > FAR_REACH * box3_diagonal(box);
}

float_vector *rounded_points(arena *scratch, const mesh_shape *shape, const transform *map)
{
    float_vector *points = NEW_ARRAY(scratch, float_vector, shape->point_count);
    bool is_moved = !transform_is_identity(map);
    for (uint32_t i = 0; i < shape->point_count; i++)
        points[i] = narrowed(is_moved ? transform_point(map, shape->points[i]) : shape->points[i]);
    return points;
}

static transform map_to_origin(box3 box)
{
    return is_far_from_origin(box) ? transform_translation(v3_scale(v3_add(box.low, box.high), -0.5))
                                   : transform_identity();
}

static crossings record_crossings(job *work, mesh_shape *shape, const transform *map, bool may_be_crumpled)
{
    const float_vector *points = rounded_points(work->scratch, shape, map);
    crossings found =
        may_be_crumpled ? find_all_crossings(work, shape, points) : find_crossings(work, shape, points);
    shape->flaws = found.triangles.count + found.flat_count;
    return found;
}

crossings check_shape(job *work, mesh_shape *shape, bool may_be_crumpled)
{
    box3 box = shape_box(shape);
    if (!(box_reach(box) < LARGEST_COORDINATE))
        return (crossings){0};
    transform map = map_to_origin(box);
    crossings found = record_crossings(work, shape, &map, may_be_crumpled);
    shape->finest_detail = found.least_height;
    shape->is_checked_in_place = transform_is_identity(&map);
    return found;
}

/* Rounding first spares the search for crossings everywhere else. Gives the corners of the triangles that
 * cross, and of their neighbours. */
static bool *round_and_find_suspects(job *work, const mesh_shape *shape, soup *whole,
                                     const transform *to_unit, const index_array *known)
{
    mesh_shape placed = *shape;
    placed.points = whole->points.items;
    const float_vector *points = rounded_points(work->scratch, &placed, to_unit);
    index_array crossing = known ? *known : find_crossings(work, &placed, points).triangles;
    bool *is_corner = NEW_ZEROED(work->scratch, bool, shape->point_count),
         *suspects = NEW_ZEROED(work->scratch, bool, shape->point_count);
    for (uint32_t i = 0; i < shape->point_count; i++)
        whole->points.items[i] = v3_scale(widened(points[i]), 1 / to_unit->x.x);
    for (uint32_t i = 0; i < 3 * crossing.count; i++)
        is_corner[shape->triangles[crossing.items[i / 3]].corners[i % 3]] = true;
    for (uint32_t i = 0; i < shape->triangle_count; i++) {
        const uint32_t *at = shape->triangles[i].corners;
        if (is_corner[at[0]] || is_corner[at[1]] || is_corner[at[2]] || v3_length(area_vector(whole, i)) == 0)
            suspects[at[0]] = suspects[at[1]] = suspects[at[2]] = true;
    }
    return suspects;
}

bool add_resolved_body(job *work, ik_mesh *mesh, const mesh_body *member, ik_unit unit,
                       const index_array *crossing)
{
    mesh_body copy = *member;
    const ik_mesh alone = {.bodies = {&copy, 1, 1}}, *meshes = &alone;
    mesh_sources sources;
    soup whole = gather_bodies(work, &meshes, 1, &sources);
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(unit));
    bool *suspects = round_and_find_suspects(work, copy.shape, &whole, &to_unit, crossing);
    resolved outside =
        resolve_soup(work, &whole, &(resolution){.operation = IK_UNION, .suspect_points = suspects});
    for (uint32_t i = 0; i < whole.points.count; i++)
        outside.is_disturbed[i] |= suspects[i];
    settled left =
        settle_soup(work, &outside.mesh, outside.is_disturbed, (settling){.in_floats = true, .unit = unit});
    if (!outside.mesh.triangles.count || !soup_is_closed(&outside.mesh))
        return false;
    uint32_t first = mesh->bodies.count;
    sources.keeps_normals = true;
    add_bodies(work, mesh, &outside.mesh, &sources);
    for (uint32_t i = first; i < mesh->bodies.count; i++) {
        mesh_shape *shape = (mesh_shape *)mesh->bodies.items[i].shape;
        shape->first_face = copy.shape->first_face;
        shape->lowest_face = copy.shape->lowest_face;
        shape->chord = copy.shape->chord * transform_largest_scale(&copy.placement);
        /* Settling has tested all that changed. */
        shape->flaws = 0;
        if (left.flaws)
            record_crossings(work, shape, &to_unit, false);
    }
    return true;
}

static double area_of(mesh_body *bodies, uint32_t count)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_mesh_get_facts(&(ik_mesh){.bodies = {bodies, count, count}}, &facts);
    return facts.area;
}

static place source_of_face(const body *solid, uint32_t id)
{
    for (uint32_t i = 0; i < solid->faces.count; i++)
        if (solid->faces.items[i].identity.id == id)
            return face_source(solid, i);
    return NOWHERE;
}

static void resolve_body(job *work, ik_mesh *owner, const body *solid, mesh_body member, index_array crossing,
                         ik_mesh *part_faces)
{
    const mesh_shape *shape = member.shape;
    mesh_body moved = member;
    job_set_topic(work, TOPIC_UNCROSSING, solid->faces.items[shape->lowest_face].attributes);
    moved.placement = map_to_origin(shape_box(shape));
    place where = crossing.count ? source_of_face(solid, shape->face_ids[crossing.items[0]]) : NOWHERE;
    uint32_t first = owner->bodies.count, flaws = 0;
    if (!add_resolved_body(work, owner, &moved, IK_UNIT_MILLIMETRE, &crossing))
        PUSH(work->keep, owner->bodies, moved);
    double before = area_of(&member, 1),
           removed = before - area_of(owner->bodies.items + first, owner->bodies.count - first);
    for (uint32_t i = first; i < owner->bodies.count; i++) {
        mesh_body piece = owner->bodies.items[i];
        flaws += piece.shape->flaws;
        piece.placement = transform_translation(v3_sub(piece.placement.origin, moved.placement.origin));
        PUSH(work->keep, part_faces->bodies, piece);
    }
    owner->bodies.count = first;
    if (flaws)
        job_report(work, IK_SEVERITY_WARNING, "crossing-triangles", where,
                   "the body passes through itself, and %u of its triangles still cross or have no area",
                   flaws);
    else if (crossing.count)
        job_report(work,
                   fabs(removed) > SLIVER_AREA_FRACTION * before ? IK_SEVERITY_WARNING : IK_SEVERITY_NOTE,
                   "crossing-resolved", where,
                   "the body passes through itself at this face; the mesh keeps its outside, which has "
                   "%.2g%% less area",
                   100 * greater(removed, 0) / before);
}

void resolve_flawed_bodies(job *work, ik_mesh *owner, const body *solid, const index_array *crossings_of,
                           ik_mesh *part_faces)
{
    const ik_mesh given = *part_faces;
    bool has_flaws = false;
    for (uint32_t i = 0; i < given.bodies.count; i++)
        has_flaws |= given.bodies.items[i].shape->flaws > 0;
    if (!has_flaws)
        return;
    memset(&part_faces->bodies, 0, sizeof part_faces->bodies);
    for (uint32_t i = 0; i < given.bodies.count; i++) {
        arena_mark mark = arena_save(work->scratch);
        if (given.bodies.items[i].shape->flaws)
            resolve_body(work, owner, solid, given.bodies.items[i], crossings_of[i], part_faces);
        else
            PUSH(work->keep, part_faces->bodies, given.bodies.items[i]);
        job_rewind_scratch(work, mark);
    }
}
