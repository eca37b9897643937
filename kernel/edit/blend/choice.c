/* Which edges are blended. Along each of them the faces meet at an angle of one sign, so an edge is split
 * where its faces become tangent. */
#include "kernel/edit/blend/blender.h"
#include "kernel/query/convexity.h"

/* Radians. A blend ends where its faces meet at less; and two edges continue each other only if they turn by
 * less than the second. */
#define FADING_ANGLE 0.015
#define CONTINUING_ANGLE 0.5
/* Of an edge's length: how far from its end the angle is taken, since a face may have no normal there. */
#define END_INSET_FRACTION 1e-4

enum { FEWEST_ANGLE_PLACES = 12, FADING_HALVINGS = 20, MOST_SPOKES = 1024 };

static const trim *edge_trim(const body *solid, uint32_t edge_index)
{
    return &solid->coedges.items[solid->edges.items[edge_index].coedge].trim;
}

static vec3 point_at_fraction(const trim *path, double fraction)
{
    return curve_point(path->curve, trim_parameter_at_fraction(
                                        path, clamp(fraction, END_INSET_FRACTION, 1 - END_INSET_FRACTION)));
}

static vec3 point_near_end(const body *solid, uint32_t half, int end, double distance)
{
    const trim *path = &solid->coedges.items[half].trim;
    double fraction = lesser(distance / trim_length(path), 0.5);
    return point_at_fraction(path, end != half_is_turned(solid, half) ? 1 - fraction : fraction);
}

double angle_near_end(const body *solid, uint32_t half, int end, double distance)
{
    return dihedral_angle(solid, half, point_near_end(solid, half, end, distance));
}

/* The way along a half edge at one end, and the way from there into each of its faces. */
static void end_directions(const body *solid, uint32_t half, int end, vec3 ways[3])
{
    vec3 point = point_near_end(solid, half, end, 0);
    const trim *path = &solid->coedges.items[half].trim;
    curve_evaluate(path->curve, trim_nearest(path, point).t, &ways[0]);
    bool is_backward = (trim_end(path, 0)->t > trim_end(path, 1)->t) != half_is_turned(solid, half);
    ways[0] = v3_scale(v3_unit(ways[0]), is_backward ? -1 : 1);
    ways[1] = coedge_inward(solid, half, point);
    ways[2] = coedge_inward(solid, half_mate(solid, half), point);
}

/* Where more than two faces meet, only the two that the outside touches count. */
static bool is_smooth_outside(const edge_choice *choice, uint32_t edge_index)
{
    const body *solid = &choice->edit.body;
    vec3 middle = point_at_fraction(edge_trim(solid, edge_index), 0.5), sum = v3(0, 0, 0);
    uint32_t count = 0;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, edge_index) {
        const face *shape = &choice->source->faces.items[coedge_face(solid, use)];
        if (is_solid_side(choice->source, shape, 0) && is_solid_side(choice->source, shape, 1))
            continue;
        sum = v3_add(sum, coedge_inward(solid, use, middle));
        count++;
    }
    return count == 2 && v3_length(sum) < CREASE_ANGLE;
}

edge_role role_of_edge(edge_choice *choice, uint32_t edge_index)
{
    const body *solid = &choice->edit.body;
    edge_role *role = &choice->roles.items[edge_index];
    if (*role == EDGE_UNSEEN)
        *role = (edge_is_non_manifold(solid, edge_index)
                     ? is_smooth_outside(choice, edge_index)
                     : edge_convexity(solid, edge_index).kind == IK_CONVEXITY_SMOOTH)
                    ? EDGE_SMOOTH
                    : EDGE_SHARP;
    return *role;
}

static bool can_be_blended(edge_choice *choice, uint32_t edge_index)
{
    const body *solid = &choice->edit.body;
    const edge *line = &solid->edges.items[edge_index];
    return line->span.curve && line->coedge != NONE && !edge_is_free(solid, edge_index) &&
           !edge_is_non_manifold(solid, edge_index) && role_of_edge(choice, edge_index) != EDGE_SMOOTH;
}

/* The first edge that is not smooth, turning away from one end of a half edge through its own face. */
static uint32_t next_sharp_half(edge_choice *choice, uint32_t half, int end)
{
    const body *solid = &choice->edit.body;
    uint32_t at = half_beside(solid, half, end);
    for (int i = 0; i < MOST_SPOKES && role_of_edge(choice, half_edge(solid, at)) == EDGE_SMOOTH; i++)
        at = half_beside(solid, half_mate(solid, at), end);
    return at;
}

uint32_t continuing_half(edge_choice *choice, uint32_t half, int end)
{
    const body *solid = &choice->edit.body;
    uint32_t next = next_sharp_half(choice, half, end);
    if (!can_be_blended(choice, half_edge(solid, next)) ||
        next_sharp_half(choice, half_mate(solid, half), !end) != half_mate(solid, next))
        return NONE;
    double angles[] = {angle_near_end(solid, half, end, 0), angle_near_end(solid, next, !end, 0)};
    vec3 ways[2][3];
    end_directions(solid, half, end, ways[0]);
    end_directions(solid, next, !end, ways[1]);
    return angles[0] * angles[1] > 0 && lesser(fabs(angles[0]), fabs(angles[1])) > FADING_ANGLE &&
                   v3_angle(ways[0][0], ways[1][0]) < CONTINUING_ANGLE
               ? next
               : NONE;
}

static uint32_t split_at_point(edge_choice *choice, uint32_t edge_index, vec3 point)
{
    arena *scratch = choice->edit.work->scratch;
    curve_span span = choice->edit.body.edges.items[edge_index].span;
    uint32_t later = editor_split_edge(&choice->edit, edge_index, curve_nearest(scratch, span, point));
    edge_role role = choice->roles.items[edge_index];
    PUSH(scratch, choice->roles, role);
    PUSH(scratch, choice->order, later);
    assert(choice->roles.count == later + 1);
    return later;
}

void cover_part_of_edge(edge_choice *choice, uint32_t half, const vec3 points[2], double least_length)
{
    const body *solid = &choice->edit.body;
    uint32_t covered = half_edge(solid, half);
    bool is_backward = half_opposes_edge(solid, half);
    for (int end = 0; end < 2; end++) {
        curve_span span = solid->edges.items[covered].span;
        vec3 point = points[end ^ is_backward];
        double t = curve_nearest(choice->edit.work->scratch, span, point);
        if (!(lesser(fabs(curve_length(span.curve, span.from, t)),
                     fabs(curve_length(span.curve, t, span.to))) > least_length))
            continue;
        uint32_t later = split_at_point(choice, covered, point);
        covered = end ? covered : later;
    }
    choice->roles.items[covered] = EDGE_COVERED;
}

/* A stretch of an edge along which the faces meet at an angle of one sign. */
typedef struct sharp_run {
    double fractions[2];
    double sharpest;
} sharp_run;

typedef ARRAY(sharp_run) sharp_run_array;

static double angle_at_fraction(const body *solid, uint32_t edge_index, double fraction)
{
    return dihedral_angle(solid, solid->edges.items[edge_index].coedge,
                          point_at_fraction(edge_trim(solid, edge_index), fraction));
}

static double fading_fraction(const body *solid, uint32_t edge_index, double sharp, double faint, double sign)
{
    for (int i = 0; i < FADING_HALVINGS; i++) {
        double middle = (sharp + faint) / 2;
        *(sign * angle_at_fraction(solid, edge_index, middle) > FADING_ANGLE ? &sharp : &faint) = middle;
    }
    return sharp;
}

static sharp_run_array find_sharp_runs(arena *scratch, const body *solid, uint32_t edge_index)
{
    sharp_run_array runs = {0};
    uint32_t places = edge_trim(solid, edge_index)->count + FEWEST_ANGLE_PLACES;
    double sign = 0;
    for (uint32_t i = 0; i <= places; i++) {
        double fraction = (double)i / places, last = (i - 1.0) / places;
        double angle = angle_at_fraction(solid, edge_index, fraction),
               now = fabs(angle) > FADING_ANGLE ? copysign(1, angle) : 0;
        if (sign != 0 && now != sign)
            LAST(runs).fractions[1] = fading_fraction(solid, edge_index, last, fraction, sign);
        if (now != 0 && now != sign) {
            runs.count -= runs.count && LAST(runs).sharpest <= CREASE_ANGLE;
            PUSH(scratch, runs,
                 (sharp_run){{i ? fading_fraction(solid, edge_index, fraction, last, now) : 0, 1}, 0});
        }
        if (now != 0)
            LAST(runs).sharpest = greater(LAST(runs).sharpest, fabs(angle));
        sign = now;
    }
    runs.count -= runs.count && LAST(runs).sharpest <= CREASE_ANGLE;
    return runs;
}

/* Whether another edge that is clearly sharp ends where this one does. */
static bool meets_sharp_edge(edge_choice *choice, uint32_t edge_index, int end)
{
    const body *solid = &choice->edit.body;
    uint32_t half = solid->edges.items[edge_index].coedge;
    end ^= half_opposes_edge(solid, half);
    uint32_t next = next_sharp_half(choice, half, end);
    return half_edge(solid, next) != edge_index && can_be_blended(choice, half_edge(solid, next)) &&
           fabs(angle_near_end(solid, next, !end, 0)) > CREASE_ANGLE;
}

/* A short faint end stays with its run, which then fades at the vertex. But a run that is still faint where
 * another blend would cross it ends well before that one, which rolls across the rest. */
static void settle_run_end(edge_choice *choice, uint32_t edge_index, int end, double size, sharp_run *run)
{
    const body *solid = &choice->edit.body;
    double reach = size / trim_length(edge_trim(solid, edge_index)), *limit = &run->fractions[end];
    double inset = end ? 1 - *limit : *limit;
    if (inset == 0)
        return;
    double probe = lesser(reach, 0.5);
    if (fabs(angle_at_fraction(solid, edge_index, end ? 1 - probe : probe)) < CREASE_ANGLE &&
        meets_sharp_edge(choice, edge_index, end))
        inset = greater(inset, lesser(3 * reach, (inset + 0.5) / 2));
    else if (inset < lesser(2 * reach, 0.25))
        inset = 0;
    *limit = end ? 1 - inset : inset;
}

static void split_where_faint(edge_choice *choice, uint32_t edge_index, double size)
{
    const body *solid = &choice->edit.body;
    sharp_run_array runs = find_sharp_runs(choice->edit.work->scratch, solid, edge_index);
    if (!runs.count)
        return;
    settle_run_end(choice, edge_index, 0, size, runs.items);
    settle_run_end(choice, edge_index, 1, size, &LAST(runs));
    trim whole = *edge_trim(solid, edge_index);
    for (sharp_run *run = runs.items + 1; run < runs.items + runs.count; run++)
        if ((run->fractions[0] - run[-1].fractions[1]) * trim_length(&whole) < 2 * size)
            run->fractions[0] = run[-1].fractions[1] = (run->fractions[0] + run[-1].fractions[1]) / 2;
    double passed = 0;
    for (uint32_t i = 0; i < 2 * runs.count; i++) {
        double fraction = runs.items[i / 2].fractions[i % 2];
        if (!(fraction > passed + END_INSET_FRACTION))
            continue;
        if (fraction >= 1 - END_INSET_FRACTION) {
            choice->roles.items[edge_index] = i % 2 ? EDGE_BLENDED : EDGE_SMOOTH;
            return;
        }
        uint32_t later = split_at_point(choice, edge_index, point_at_fraction(&whole, fraction));
        choice->roles.items[edge_index] = i % 2 ? EDGE_BLENDED : EDGE_SMOOTH;
        edge_index = later;
        passed = fraction;
    }
    choice->roles.items[edge_index] = EDGE_SMOOTH;
}

static void take_edge(edge_choice *choice, uint32_t edge_index)
{
    if (!can_be_blended(choice, edge_index) || choice->roles.items[edge_index] == EDGE_BLENDED)
        return;
    choice->roles.items[edge_index] = EDGE_BLENDED;
    PUSH(choice->edit.work->scratch, choice->order, edge_index);
}

edge_choice begin_edge_choice(job *work, const body *solid, const index_array *edges)
{
    edge_choice choice = {solid, .edit = editor_begin(work, solid)};
    for (uint32_t i = 0; i < solid->edges.count; i++)
        PUSH(work->scratch, choice.roles, EDGE_UNSEEN);
    for (uint32_t i = 0; i < (edges ? edges->count : solid->edges.count); i++)
        take_edge(&choice, edges ? edges->items[i] : i);
    return choice;
}

index_array blendable_edges(job *work, const body *solid, const index_array *chosen)
{
    edge_choice choice = begin_edge_choice(work, solid, chosen);
    for (uint32_t i = 0; chosen && i < 2 * choice.order.count; i++) {
        uint32_t next =
            continuing_half(&choice, solid->edges.items[choice.order.items[i / 2]].coedge, (int)(i % 2));
        if (next != NONE)
            take_edge(&choice, half_edge(solid, next));
    }
    return choice.order;
}

edge_choice choose_blended_edges(job *work, const body *solid, index_array edges, double size)
{
    edge_choice choice = begin_edge_choice(work, solid, &edges);
    for (uint32_t i = 0, count = choice.order.count; i < count; i++)
        split_where_faint(&choice, choice.order.items[i], size);
    return choice;
}
