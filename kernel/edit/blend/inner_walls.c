/* An inner wall that crosses a ribbon squarely ends on a joint. One at a slant is crossed first by one rail
 * and then by the other, so there are three stretches. Where they lie on one surface, the outer two take the
 * place of the middle one, and meet on the wall. Where both rails cross it at once, the joint is moved. */
#include "kernel/edit/blend/meeting.h"
#include "kernel/edit/extended_face.h"

/* A half edge on `first` of the face that has both edges and carries no rail; or NONE. */
static uint32_t wall_between(const body *old, uint32_t first, uint32_t second)
{
    if (first == NONE || second == NONE || !edge_is_non_manifold(old, half_edge(old, first)))
        return NONE;
    FOR_EACH_COEDGE_OF_EDGE (use, old, half_edge(old, first)) {
        if (use == first || use == half_mate(old, first))
            continue;
        FOR_EACH_COEDGE_OF_EDGE (other, old, half_edge(old, second))
            if (coedge_face(old, other) == coedge_face(old, use))
                return use;
    }
    return NONE;
}

/* Of a point on the surface of the stretch before (`end` 0) or after the middle one. */
static spot foot_on_neighbour(blender *b, const stretch *neighbour, int end, vec3 point)
{
    uint32_t index = end ? 0 : neighbour->sections.count - 1;
    return extended_foot(footing_on(b, neighbour->face).patch, point,
                         v2_lerp(neighbour->marks[0][index].uv, neighbour->marks[1][index].uv, 0.5));
}

static bool share_surface(blender *b, const stretch *middle, const stretch *const outer[2])
{
    for (uint32_t i = 0; i < 2 * middle->sections.count; i++) {
        const stretch *neighbour = outer[i % 2];
        vec3 point = surface_point(middle->surface, v2_lerp(middle->marks[0][i / 2].uv,
                                                            middle->marks[1][i / 2].uv, TESTED_FRACTION));
        if (!surface_is_elementary(neighbour->surface) ||
            v3_distance(foot_on_neighbour(b, neighbour, (int)(i % 2), point).point, point) > b->near)
            return false;
    }
    return true;
}

static void give_link_to(blender *b, uint32_t link, const stretch *neighbour, int end, bool is_left)
{
    vec2 uv = foot_on_neighbour(b, neighbour, end, span_point(b->links.items[link].span, 0.5)).uv;
    add_link_use(b, link, neighbour->face, is_left, &uv);
}

static void drop_joint(blender *b, uint32_t joint)
{
    b->links.items[joint].fate = DROPPED;
    for (int side = 0; side < 2; side++)
        b->junctions.items[b->links.items[joint].ends[side]].fate = KEPT;
}

/* Joins two points of the ribbon along the wall, and gives the link or NONE. It has no uses yet, since the
 * wall finds it for itself, as it does a joint. */
static uint32_t link_on_wall(blender *b, const ribbon *band, waypoint ends[2], uint32_t wall)
{
    for (int end = 0; end < 2; end++)
        set_on_half_edge(b, &ends[end], 1, wall);
    uint32_t across = b->links.count;
    if (!join_waypoints(b, ribbon_number(b, band), &ends[0], &ends[1], NULL))
        return NONE;
    assert(b->links.count == across + 1);
    b->links.items[across].uses.count = 0;
    return across;
}

/* The rail on `side` crosses the wall first, so along the middle stretch it is past the wall. */
static bool meet_on_wall(blender *b, const ribbon *band, const stretch *middle, const stretch *const outer[2],
                         int side, uint32_t wall)
{
    waypoint ends[2];
    for (int end = 0; end < 2; end++) {
        const trim_sample *mark = &middle->marks[side ^ end][end ? middle->sections.count - 1 : 0];
        ends[end] = (waypoint){b->links.items[middle->rails[side ^ end]].ends[end], mark->point,
                               .faces = {middle->face}, .uv = {mark->uv}};
    }
    uint32_t across = link_on_wall(b, band, ends, wall);
    if (across == NONE)
        return false;
    for (int end = 0; end < 2; end++) {
        int rail = side ^ !end;
        give_link_to(b, across, outer[end], end, end != side);
        b->links.items[middle->rails[rail]].uses.count = 1;
        give_link_to(b, middle->rails[rail], outer[end], end, rail == 1);
        drop_joint(b, (end ? outer[1] : middle)->joint);
    }
    return true;
}

/* On a ring, a long stretch may lie between two crossings of one wall. */
static bool may_span_wall(const blender *b, const ribbon *band, const stretch *part)
{
    double from = part->sections.items->place, to = LAST(part->sections).place;
    return from > greater(band->limits[0][0], band->limits[0][1]) &&
           to < lesser(band->limits[1][0], band->limits[1][1]) && part->rail_curves[0] &&
           part->rail_curves[1] && section_width(part->sections.items) > 2 * b->near &&
           (!band->guide.is_closed || to - from < band->guide.length / 4);
}

/* A wall may slant so that both rails cross it at one place, and yet the joint there does not lie on it. */
static bool move_joint_to_wall(blender *b, const ribbon *band, const stretch *const outer[2])
{
    uint32_t joint = outer[1]->joint, wall = wall_between(b->old, outer[0]->crossed[0], outer[0]->crossed[1]);
    if (wall == NONE || joint == NONE || !b->links.items[joint].span.curve)
        return true;
    vec3 middle = span_point(b->links.items[joint].span, 0.5);
    spot below = extended_foot(footing_on(b, coedge_face(b->old, wall)).patch, middle,
                               half_parameters(b->old, wall, middle));
    double place = outer[1]->sections.items->place;
    if (v3_distance(below.point, middle) <= b->near || !share_surface(b, outer[1], outer) ||
        place < greater(band->limits[0][0], band->limits[0][1]) ||
        place > lesser(band->limits[1][0], band->limits[1][1]))
        return true;
    waypoint ends[2];
    for (int side = 0; side < 2; side++) {
        const trim_sample *mark = outer[1]->marks[side];
        ends[side] = (waypoint){b->links.items[joint].ends[side], mark->point, .faces = {outer[1]->face},
                                .uv = {mark->uv}};
    }
    uint32_t across = link_on_wall(b, band, ends, wall);
    if (across == NONE)
        return false;
    for (int end = 0; end < 2; end++)
        give_link_to(b, across, outer[end], end, end == 1);
    drop_joint(b, joint);
    return true;
}

bool meet_slanting_walls(blender *b, const ribbon *band)
{
    uint32_t count = band->stretches.count;
    for (uint32_t i = 0; i < count; i++)
        if (!move_joint_to_wall(b, band,
                                (const stretch *[]){&band->stretches.items[(i + count - 1) % count],
                                                    &band->stretches.items[i]}))
            return false;
    for (uint32_t i = 0; i < 2 * count && count > 2; i++) {
        int side = (int)(i % 2);
        const stretch *middle = &band->stretches.items[i / 2],
                      *outer[] = {&band->stretches.items[(i / 2 + count - 1) % count],
                                  &band->stretches.items[(i / 2 + 1) % count]};
        if (middle->joint == NONE || outer[1]->joint == NONE || outer[0]->crossed[!side] != NONE ||
            middle->crossed[side] != NONE)
            continue;
        uint32_t wall = wall_between(b->old, outer[0]->crossed[side], middle->crossed[!side]);
        if (wall != NONE && may_span_wall(b, band, middle) && share_surface(b, middle, outer) &&
            !meet_on_wall(b, band, middle, outer, side, wall))
            return false;
    }
    return true;
}
