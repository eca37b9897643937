/* The guide at a vertex. The corners of the faces there form a ring; those with merged edges between them
 * share one point. */
#include "kernel/edit/offset/offsetter.h"

/* Radians. Normals along a pole that differ by more make it the tip of a cone. */
#define TIP_ANGLE (8 * DEGREE)
/* Normals that share a point differ little, unless a face curls up there. */
#define LONGEST_MEAN_NORMAL 1.01

joint_end end_of_half(const offsetter *o, uint32_t half_index, bool arrives)
{
    const half *this_half = &o->halves[half_index];
    joint *along = &o->joints.items[this_half->joint];
    int side = along->halves[1] == half_index, end = arrives != side;
    uint32_t sample = end ? this_half->count - 1 : 0;
    return (joint_end){along, side, end, sample, &this_half->points[sample]};
}

static int compare_pole_points(const void *first, const void *second)
{
    return COMPARE(((const rail_point *)first)->outer.uv.u, ((const rail_point *)second)->outer.uv.u);
}

/* Gives a degenerate half the points that the face's mesh has along it, in its order, if their normals
 * differ.
 */
static bool sample_tip(offsetter *o, uint32_t index)
{
    uint32_t use = half_use(o, index), vertex_index = coedge_vertex(o->body, index / 2, 0);
    const face_mesh *facets = &o->mesh.faces[use / 2];
    const trim *path = &o->body->coedges.items[index / 2].trim;
    vec2 from = trim_end(path, (int)(index % 2))->uv, along = v2_sub(trim_end(path, !(index % 2))->uv, from);
    ARRAY(rail_point) points = {0};
    double spread = 0;
    for (uint32_t i = 0; i < facets->point_count && !o->supports[use / 2].is_flat; i++) {
        double fraction = v2_dot(v2_sub(facets->parameters[i], from), along) / v2_dot(along, along);
        if (!is_same_point(facets->names[i], (point_name){NONE, vertex_index}) ||
            !(fraction > REACH_FRACTION && fraction < 1 - REACH_FRACTION))
            continue;
        vec2 uv = support_parameters(o, use / 2, facets->parameters[i]);
        oriented_point at = use_point(o, use, uv);
        PUSH(o->work->scratch, points,
             (rail_point){at.point, at.normal, {NONE, uv}, {NONE, v2(fraction, 0)}});
        spread = greater(spread, v3_angle(at.normal, points.items[0].normal));
    }
    if (spread < TIP_ANGLE || half_distance(o, index) == 0)
        return false;
    SORT(points, compare_pole_points);
    o->halves[index].points = points.items;
    o->halves[index].count = points.count;
    return true;
}

static corner_ring find_ring(offsetter *o, uint32_t first, bool *is_done)
{
    corner_ring ring = {0};
    for (uint32_t at = first; !is_done[at];) {
        is_done[at] = true;
        corner here = {at, half_next(o, at), NONE};
        for (; o->halves[here.leaving].joint == NONE; here.leaving = half_next(o, here.leaving))
            if (here.tip == NONE && sample_tip(o, here.leaving))
                here.tip = here.leaving;
        PUSH(o->work->scratch, ring, here);
        joint_end beyond = end_of_half(o, here.leaving, false);
        at = beyond.joint->halves[!beyond.side];
    }
    return ring;
}

/* Ends are numbered round the ring: each corner's arriving half, then its leaving one. */
static joint_end ring_end(const offsetter *o, corner_ring ring, uint32_t number)
{
    return end_of_half(o, number % 2 ? ring.items[number / 2].leaving : ring.items[number / 2].arriving,
                       number % 2 == 0);
}

static disjoint_sets group_ends(const offsetter *o, corner_ring ring)
{
    disjoint_sets groups = sets_make(o->work->scratch, 2 * ring.count);
    for (uint32_t i = 0; i < ring.count; i++) {
        joint_end leaving = ring_end(o, ring, 2 * i + 1);
        if (ring.items[i].tip == NONE)
            sets_unite(&groups, 2 * i, 2 * i + 1, false);
        if (leaving.joint->openings[leaving.sample] == MERGED)
            sets_unite(&groups, 2 * i + 1, (2 * i + 2) % (2 * ring.count), false);
    }
    return groups;
}

static uint32_t add_group_point(offsetter *o, corner_ring ring, disjoint_sets *groups, uint32_t group,
                                uint32_t root)
{
    oriented_point sum = {0};
    double count = 0, distance = half_distance(o, ring.items[group / 2].arriving);
    for (uint32_t i = 0; i < 2 * ring.count; i++) {
        if (sets_find(groups, i) == group) {
            const rail_point *at = ring_end(o, ring, i).at;
            sum = (oriented_point){v3_add(sum.point, at->foot), v3_add(sum.normal, at->normal)};
            count++;
        }
    }
    /* At this length, the point is on average at its distance from the tangent planes. */
    oriented_point mean = {
        v3_scale(sum.point, 1 / count),
        v3_scale(v3_unit(sum.normal), lesser(count / v3_length(sum.normal), LONGEST_MEAN_NORMAL))};
    return distance == 0 ? root : add_guide_point(o, guide_offset(o, mean, distance), root);
}

static void add_corner_points(offsetter *o, corner_ring ring)
{
    joint_end first = ring_end(o, ring, 0);
    uint32_t root = first.joint->roots[first.sample],
             *points = NEW_ARRAY(o->work->scratch, uint32_t, 2 * (size_t)ring.count);
    disjoint_sets groups = group_ends(o, ring);
    for (uint32_t i = 0; i < 2 * ring.count; i++)
        if (sets_find(&groups, i) == i)
            points[i] = add_group_point(o, ring, &groups, i, root);
    for (uint32_t i = 0; i < 2 * ring.count; i++) {
        joint_end here = ring_end(o, ring, i);
        here.at->rail.point = here.joint->tips[here.end][here.side] = points[sets_find(&groups, i)];
        here.at->outer = here.at->rail;
    }
    for (const corner *here = ring.items; here < ring.items + ring.count; here++) {
        for (uint32_t i = 0; here->tip != NONE && i < o->halves[here->tip].count; i++) {
            rail_point *at = &o->halves[here->tip].points[i];
            at->rail.point = add_guide_point(
                o, guide_offset(o, (oriented_point){at->foot, at->normal}, half_distance(o, here->tip)),
                root);
        }
    }
}

/* On the rim of a wall, what fills an edge that opens ends flat. */
static void add_end_cap(offsetter *o, uint32_t half_index)
{
    joint_end here = end_of_half(o, half_index, true);
    joint *along = here.joint;
    along->ends_on_rim = true;
    if (along->openings[here.sample] != OPENS)
        return;
    index_array rim = {0};
    if (along->kind == JOINT_ROUND) {
        rim = along->end_arcs[here.end] = add_arc(o, along, here.sample);
    } else {
        uint32_t mitre = add_mitre(o, along, here.sample);
        for (int side = 0; side < 2; side++) {
            rail_point *at = &o->halves[along->halves[side]].points[here.sample];
            at->outer = peg_near(o, half_sheet(o, along->halves[side]), mitre, at->rail.uv);
            PUSH(o->work->scratch, rim, side ? mitre : at->rail.point);
        }
        PUSH(o->work->scratch, rim, o->halves[along->halves[1]].points[here.sample].rail.point);
    }
    uint32_t root = along->roots[here.sample];
    section cut = sample_section(o, along, here.sample);
    vec3 axis =
        v3_add_scaled(v3_cross(cut.sides[0].normal, cut.sides[1].normal), cut.tangent, REACH_FRACTION);
    transform frame = transform_frame(guide_point(o, root), axis, here.at->normal);
    uint32_t cap = add_sheet(o, SHEET_WALL, surface_plane(o->work->keep, &frame), half_index);
    for (uint32_t k = 0; k + 1 < rim.count; k++)
        add_guide_facet(o, cap, (peg){root, v2(0, 0)}, peg_near(o, cap, rim.items[k + !here.end], v2(0, 0)),
                        peg_near(o, cap, rim.items[k + (uint32_t)here.end], v2(0, 0)));
}

void add_corners(offsetter *o)
{
    uint32_t count = 2 * o->body->coedges.count;
    bool *is_done = NEW_ZEROED(o->work->scratch, bool, count);
    for (uint32_t i = 0; i < count; i++) {
        if (is_done[i] || o->halves[i].joint == NONE)
            continue;
        corner_ring ring = find_ring(o, i, is_done);
        add_corner_points(o, ring);
        bool is_on_rim = false;
        for (uint32_t k = 0; k < ring.count; k++)
            is_on_rim |= ring_end(o, ring, 2 * k).joint->kind == JOINT_RIM;
        for (uint32_t k = 0; k < ring.count && is_on_rim; k++)
            add_end_cap(o, ring.items[k].arriving);
        if (!is_on_rim)
            extend_corner(o, ring);
        if (!is_on_rim && !o->request->is_sharp)
            round_corner(o, ring);
    }
}
