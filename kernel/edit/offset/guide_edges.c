/* The guide along an edge: rails, and between them a pipe, the faces extended, or a wall. */
#include "kernel/edit/offset/offsetter.h"

/* In distances: how far an extended face passes through the other. */
#define OVERSHOOT_MARGIN 0.25
/* Radians. A sharper edge would give a spike of over twenty distances. */
#define SHARPEST_MITRE (175 * DEGREE)

static rail_point *point_of(const offsetter *o, const joint *along, int side, uint32_t sample)
{
    return &o->halves[along->halves[side]].points[sample];
}

static uint32_t sample_count(const offsetter *o, const joint *along)
{
    return o->mesh.edges[along->edge].count;
}

double overshoot(const offsetter *o, const joint *along, uint32_t sample, int side)
{
    double distance = half_distance(o, along->halves[side]), other = half_distance(o, along->halves[!side]);
    if (along->kind != JOINT_SHARP || along->openings[sample] != CLOSES || distance <= other)
        return 0;
    return greater(mitre_reach(o, along, sample, side) + OVERSHOOT_MARGIN * distance, 0);
}

uint32_t add_mitre(offsetter *o, const joint *along, uint32_t sample)
{
    section cut = sample_section(o, along, sample);
    if (cut.angle > SHARPEST_MITRE)
        note_flaw(o, half_sheet(o, along->halves[0]), cut.sides[0].point,
                  "an edge is too sharp for its faces to be extended");
    vec3 point = v3_add_scaled(guide_offset(o, cut.sides[0], half_distance(o, along->halves[0])),
                               section_outward(&cut, 0), mitre_reach(o, along, sample, 0));
    tie ties[2];
    for (int side = 0; side < 2; side++)
        ties[side] = (tie){.sheet = half_sheet(o, along->halves[side]),
                           .uv = point_of(o, along, side, sample)->rail.uv};
    settle_point(o, ties, 2, &point, o->reach);
    return add_guide_point(o, point, along->roots[sample]);
}

static void add_outer_points(offsetter *o, const joint *along, uint32_t sample)
{
    section cut = sample_section(o, along, sample);
    uint32_t mitre =
        along->kind == JOINT_SHARP && along->openings[sample] == OPENS ? add_mitre(o, along, sample) : NONE;
    for (int side = 0; side < 2; side++) {
        rail_point *at = point_of(o, along, side, sample);
        uint32_t point = mitre;
        double beyond = overshoot(o, along, sample, side);
        if (beyond > 0)
            point = add_guide_point(
                o, v3_add_scaled(guide_point(o, at->rail.point), section_outward(&cut, side), beyond),
                along->roots[sample]);
        at->outer =
            point == NONE ? at->rail : peg_near(o, half_sheet(o, along->halves[side]), point, at->rail.uv);
        if (mitre != NONE && mitre_reach(o, along, sample, side) < o->accuracy)
            at->rail.point = mitre;
    }
}

/* All but those at its ends. */
void add_rail_points(offsetter *o, joint *along)
{
    for (uint32_t i = 1; i + 1 < sample_count(o, along); i++) {
        section cut = sample_section(o, along, i);
        for (int side = 0; side < 2; side++) {
            double distance = half_distance(o, along->halves[side]);
            oriented_point from = cut.sides[side];
            if (along->openings[i] == MERGED)
                from = (oriented_point){v3_lerp(cut.sides[0].point, cut.sides[1].point, 0.5),
                                        v3_scale(section_direction(&cut, 0.5), 1 / cos(cut.angle / 2))};
            point_of(o, along, side, i)->rail.point =
                distance == 0 ? along->roots[i]
                : side && along->openings[i] == MERGED
                    ? point_of(o, along, 0, i)->rail.point
                    : add_guide_point(o, guide_offset(o, from, distance), along->roots[i]);
        }
        add_outer_points(o, along, i);
    }
}

index_array add_arc(offsetter *o, const joint *along, uint32_t sample)
{
    index_array arc = {0};
    section cut = sample_section(o, along, sample);
    uint32_t last = point_of(o, along, 1, sample)->rail.point;
    PUSH(o->work->scratch, arc, point_of(o, along, 0, sample)->rail.point);
    if (arc.items[0] == last)
        return arc;
    uint32_t steps = (uint32_t)ceil(cut.angle / o->limits.angle);
    for (uint32_t k = 1; k < steps; k++) {
        oriented_point from = {v3_lerp(cut.sides[0].point, cut.sides[1].point, (double)k / steps),
                               section_direction(&cut, (double)k / steps)};
        PUSH(o->work->scratch, arc,
             add_guide_point(o, guide_offset(o, from, half_distance(o, along->halves[0])),
                             along->roots[sample]));
    }
    PUSH(o->work->scratch, arc, last);
    return arc;
}

static peg_array pipe_row(const offsetter *o, const pipe *tube, uint32_t sample, index_array arc)
{
    peg_array row = {0};
    for (uint32_t k = 0; k < arc.count; k++) {
        double turn = arc.count > 1 ? tube->joint->angles[sample] * (k / (arc.count - 1.0) - 0.5) : 0;
        PUSH(o->work->scratch, row, (peg){arc.items[k], pipe_parameters(o, tube, sample, turn)});
    }
    return row;
}

/* A pipe goes on as far as the faces beside it do. */
static peg_array lifted_row(offsetter *o, const pipe *tube, peg_array row, const uint32_t tips[2])
{
    peg_array lifted = {0};
    vec3 lifts[] = {v3_sub(guide_point(o, tips[0]), guide_point(o, row.items[0].point)),
                    v3_sub(guide_point(o, tips[1]), guide_point(o, LAST(row).point))};
    for (uint32_t k = 0; k < row.count; k++) {
        peg at = row.items[k];
        uint32_t point = k == 0 ? tips[0] : tips[1];
        if (k > 0 && k + 1 < row.count)
            point = add_guide_point(
                o, v3_add(guide_point(o, at.point), v3_lerp(lifts[0], lifts[1], k / (row.count - 1.0))),
                o->roots.items[at.point]);
        PUSH(o->work->scratch, lifted, peg_near(o, tube->sheet, point, at.uv));
    }
    return lifted;
}

static void extend_pipe(offsetter *o, const pipe *tube, peg_array row, int end)
{
    const uint32_t *tips = tube->joint->tips[end];
    if (row.count < 2 || (tips[0] == row.items[0].point && tips[1] == LAST(row).point))
        return;
    peg_array lifted = lifted_row(o, tube, row, tips);
    bridge_rows(o, tube->sheet, end ? row : lifted, end ? lifted : row);
}

static void add_pipe(offsetter *o, const joint *along)
{
    uint32_t last = sample_count(o, along) - 1;
    pipe tube = make_pipe(o, along);
    peg_array before = {0};
    for (uint32_t i = 0; i <= last; i++) {
        peg_array row = {0};
        if (along->openings[i] != CLOSES)
            row = pipe_row(o, &tube, i,
                           (i == 0 || i == last) && along->end_arcs[i > 0].count ? along->end_arcs[i > 0]
                                                                                 : add_arc(o, along, i));
        if (before.count && row.count)
            bridge_rows(o, tube.sheet, before, row);
        if (i == 0 || i == last)
            extend_pipe(o, &tube, row, i > 0);
        before = row;
    }
}

/* Between two rows of points, the first of which is on the left. */
static void add_wall_quad(offsetter *o, uint32_t half_index, uint32_t sample, const uint32_t left[2],
                          const uint32_t right[2])
{
    uint32_t wall = wall_of_half(o, half_index);
    add_guide_quad(o, wall, wall_peg(o, half_index, sample + 1, left[1]),
                   wall_peg(o, half_index, sample, left[0]), wall_peg(o, half_index, sample, right[0]),
                   wall_peg(o, half_index, sample + 1, right[1]));
}

/* A wall's faces that cross show their sides at its rim. They must not come out through its back. */
static bool shows_sides(const offsetter *o, const joint *along)
{
    if (o->request->growth != GROW_WALL || !along->ends_on_rim)
        return false;
    for (uint32_t i = 0; i < sample_count(o, along); i++)
        for (int side = 0; side < 2; side++)
            if (along->angles[i] < 0 && -cos(along->angles[i]) * half_distance(o, along->halves[side]) >
                                            half_distance(o, along->halves[!side] ^ 1) + o->accuracy)
                return false;
    return true;
}

static void add_walls(offsetter *o, const joint *along)
{
    bool has_sides = along->kind == JOINT_RIM || shows_sides(o, along);
    int thicker = half_distance(o, along->halves[1]) > half_distance(o, along->halves[0]);
    for (uint32_t i = 0; i + 1 < sample_count(o, along); i++) {
        uint32_t rails[2][2];
        for (int k = 0; k < 4; k++)
            rails[k / 2][k % 2] = point_of(o, along, k / 2, i + (uint32_t)k % 2)->rail.point;
        if (along->kind == JOINT_STEP) {
            add_wall_quad(o, along->halves[thicker], i, rails[0], rails[1]);
        } else if (has_sides && along->openings[i] == CLOSES && along->openings[i + 1] == CLOSES) {
            add_wall_quad(o, along->halves[0], i, rails[0], along->roots + i);
            add_wall_quad(o, along->halves[along->kind != JOINT_RIM], i, along->roots + i, rails[1]);
        }
    }
}

/* A corner may cut a mitre short of the samples next to it. */
static void shorten_mitre(const offsetter *o, const joint *along, int end)
{
    uint32_t count = sample_count(o, along), tip = end ? count - 1 : 0;
    vec3 corner = guide_point(o, point_of(o, along, 0, tip)->outer.point);
    for (uint32_t n = 1; n + 1 < count && along->is_cut_short[end]; n++) {
        uint32_t i = end ? tip - n : n;
        double beyond =
            v3_dot(v3_sub(guide_point(o, point_of(o, along, 0, i)->outer.point), corner), along->tangents[i]);
        if (along->openings[i] != OPENS || (end ? beyond : -beyond) < 0)
            return;
        for (int side = 0; side < 2; side++)
            point_of(o, along, side, i)->outer = point_of(o, along, side, tip)->outer;
    }
}

/* Round a hole that closes, the extended faces pass each other and would cancel. A straight piece of the
 * mitre covers the place once more. */
static void add_plug(offsetter *o, const joint *along, uint32_t sample)
{
    vec3 shift = v3_sub(guide_point(o, along->roots[sample + 1]), guide_point(o, along->roots[sample]));
    peg rows[2][4];
    for (int k = 0; k < 3; k++) {
        const rail_point *at = point_of(o, along, k / 2, sample);
        vec3 middle = k == 1
                          ? v3_lerp(guide_point(o, at[0].outer.point), guide_point(o, at[1].outer.point), 0.5)
                          : v3_lerp(guide_point(o, at[0].rail.point), guide_point(o, at[1].rail.point), 0.5);
        for (int end = 0; end < 2; end++) {
            uint32_t point = add_guide_point(o, v3_add_scaled(middle, shift, end - 0.5),
                                             along->roots[sample + (uint32_t)end]);
            for (int side = k / 2; side <= (k + 1) / 2; side++)
                rows[end][k + side] = peg_near(o, half_sheet(o, along->halves[side]), point,
                                               point_of(o, along, side, sample)->rail.uv);
        }
    }
    for (int side = 0; side < 2; side++)
        add_guide_quad(o, half_sheet(o, along->halves[side]), rows[1][side + side], rows[0][side + side],
                       rows[0][side + side + 1], rows[1][side + side + 1]);
}

static void add_strips(offsetter *o, const joint *along)
{
    stop_mitre_at_axis(o, along);
    shorten_mitre(o, along, 0);
    shorten_mitre(o, along, 1);
    uint32_t last = sample_count(o, along) - 1;
    for (uint32_t i = 0; i < last; i++) {
        for (uint32_t side = 0; side < 2; side++) {
            const rail_point *a = point_of(o, along, (int)side, i + !side),
                             *b = point_of(o, along, (int)side, i + side);
            add_guide_quad(o, half_sheet(o, along->halves[side]), a->rail, b->rail, b->outer, a->outer);
        }
        const rail_point *at = point_of(o, along, 0, i);
        if (along->openings[i] == OPENS && along->openings[i + 1] == OPENS &&
            !(i == 0 && along->is_cut_short[0]) && !(i + 1 == last && along->is_cut_short[1]) &&
            v3_dot(v3_sub(guide_point(o, at[1].outer.point), guide_point(o, at[0].outer.point)),
                   along->tangents[i]) < -REACH_FRACTION * o->accuracy)
            add_plug(o, along, i);
    }
}

static void mark_tracks(offsetter *o, const joint *along)
{
    const edge_point *samples = o->mesh.edges[along->edge].items;
    for (uint32_t i = 0; i + 1 < sample_count(o, along); i++) {
        bool is_merged = along->openings[i] == MERGED && along->openings[i + 1] == MERGED;
        bool is_rail = along->kind == JOINT_ROUND
                           ? along->openings[i] != CLOSES && along->openings[i + 1] != CLOSES
                           : along->kind != JOINT_SHARP;
        for (int side = 0; side < 2 && (is_merged || is_rail); side++) {
            uint32_t from = point_of(o, along, side, i)->rail.point,
                     to = point_of(o, along, side, i + 1)->rail.point;
            uint64_t key = from < to ? pair_key(from, to) : pair_key(to, from);
            if (key_table_add(o->work->scratch, &o->marked_sides, key) == o->marks.count)
                PUSH(o->work->scratch, o->marks,
                     (track_mark){is_merged ? merged_track(o, along) : along->halves[side],
                                  {from, to},
                                  {samples[i].t, samples[i + 1].t}});
        }
    }
}

void add_joint_facets(offsetter *o, joint *along)
{
    bool opens = false;
    for (uint32_t i = 0; i < sample_count(o, along); i++)
        opens |= along->openings[i] == OPENS;
    if (along->kind == JOINT_ROUND && opens)
        add_pipe(o, along);
    if (along->kind == JOINT_SHARP)
        add_strips(o, along);
    add_walls(o, along);
    mark_tracks(o, along);
}
