/* Every pair of cells that touch gives a seed to march from. A loop can hide inside such a pair only round a
 * place where the normals are parallel, so those places are sought too: they give seeds on small loops,
 * touching points, branch points and tangent curves. */
#include "kernel/query/surface_intersection.h"

#include "kernel/geometry/curvature.h"
#include "kernel/math/tolerances.h"

/* Below this sine a crossing may be a tangency in disguise; below the second it cannot be followed. */
#define SHALLOW_SINE 0.05
#define LEAST_MARCHING_SINE 1e-7
/* Radians that the normals of a cell may spread beyond those that were seen. */
#define SPREAD_MARGIN 0.01
/* Two tangencies are one within this many widths of their contact. */
#define CONTACT_WIDTHS 4
/* The branches of a branch point are seeded at this fraction of a cell's size. */
#define BRANCH_SEED_FRACTION 0.1

enum { MOST_SETTLING_STEPS = 14, MOST_PAIR_HALVINGS = 4, CLAMPING_ROUNDS = 3 };

typedef struct meeting_search {
    const meeting_request *request;
    marcher crossing, touching;
    track_sample_array seeds, tangent_seeds;
    ARRAY(tangency) tangencies;
    surface_meeting found;
} meeting_search;

/* Newton's method: the two tangent planes and a third plane meet in a point. */
static bool settle_on_crossing(const marcher *m, track_sample *at, vec3 aim, vec3 across)
{
    bool is_free = v3_dot(across, across) == 0;
    double last_move2 = INFINITY;
    for (int i = 0; i < MOST_SETTLING_STEPS; i++) {
        spot spots[2] = {element_at(m->patches[0], at->uv[0]), element_at(m->patches[1], at->uv[1])};
        vec3 normals[2] = {spot_normal(&spots[0]), spot_normal(&spots[1])},
             along = v3_cross(normals[0], normals[1]);
        at->steepness = v3_length(along);
        at->tangent = v3_scale(along, 1 / at->steepness);
        if (is_free) {
            aim = v3_lerp(spots[0].point, spots[1].point, 0.5);
            across = at->tangent;
        }
        double volume = v3_dot(along, across);
        if (!(fabs(volume) > LEAST_MARCHING_SINE))
            return false;
        vec3 shift = v3_add_scaled(
            v3_scale(v3_cross(normals[1], across), v3_dot(normals[0], v3_sub(spots[0].point, aim))),
            v3_cross(across, normals[0]), v3_dot(normals[1], v3_sub(spots[1].point, aim)));
        at->point = v3_add_scaled(aim, shift, 1 / volume);
        double move2 =
            greater(v3_distance2(at->point, spots[0].point), v3_distance2(at->point, spots[1].point));
        for (int side = 0; side < 2; side++) {
            vec2 step = parameter_change(spots[side].by, v3_sub(at->point, spots[side].point));
            if (!(fabs(step.u) <= box2_extent(m->patches[side]->bounds, 0) &&
                  fabs(step.v) <= box2_extent(m->patches[side]->bounds, 1)))
                return false;
            at->uv[side] = v2_add(at->uv[side], step);
        }
        if (move2 <= square(m->accuracy))
            return true;
        if (i > 2 && move2 > last_move2)
            return false;
        last_move2 = move2;
    }
    return false;
}

static track_sample sample_near(const meeting_search *s, vec3 point, vec2 first_seed, vec2 second_seed)
{
    spot first = element_foot(s->request->patches[0], point, first_seed);
    return (track_sample){
        .point = first.point,
        .uv = {first.uv, element_foot(s->request->patches[1], first.point, second_seed).uv}};
}

/* The surfaces truly cross only if they part by more than the tolerance on both sides. */
static void add_seed(meeting_search *s, track_sample seed)
{
    marcher *m = &s->crossing;
    if (!settle_on_crossing(m, &seed, seed.point, v3(0, 0, 0)) || !is_within_bounds(m, &seed))
        return;
    if (seed.steepness < SHALLOW_SINE) {
        double size = lesser(box3_diagonal(m->patches[0]->box), box3_diagonal(m->patches[1]->box));
        double curvature = fabs(measure_tangency(m->patches, &seed).curvatures[0]);
        if (square(seed.steepness) <= 2 * m->tolerance * curvature ||
            seed.steepness * size <= 2 * m->tolerance)
            return;
    }
    PUSH(m->memory, s->seeds, seed);
}

static void add_seed_beside(meeting_search *s, const tangency *contact, vec3 offset)
{
    for (int sign = -1; sign <= 1; sign += 2)
        add_seed(s, sample_near(s, v3_add_scaled(contact->at.point, offset, sign), contact->at.uv[0],
                                contact->at.uv[1]));
}

static bool is_known_tangency(const meeting_search *s, const tangency *contact)
{
    double width = sqrt(s->request->tolerance / fabs(contact->curvatures[1]));
    for (uint32_t i = 0; i < s->tangencies.count; i++)
        if (v3_distance(s->tangencies.items[i].at.point, contact->at.point) <= CONTACT_WIDTHS * width)
            return true;
    return false;
}

static void examine_tangency(meeting_search *s, track_sample start, double size)
{
    marcher *m = &s->crossing;
    tangency contact;
    if (!find_tangency(m, start, &contact))
        return;
    bool touches = fabs(contact.gap) <= m->tolerance, is_curve = is_tangent_curve(m, &contact, size);
    if (is_curve && touches)
        PUSH(m->memory, s->tangent_seeds, contact.at);
    if (!is_curve && is_known_tangency(s, &contact))
        return;
    for (int k = 0; k < 2 - is_curve && !touches; k++)
        if (contact.gap * contact.curvatures[k] < 0)
            add_seed_beside(s, &contact,
                            v3_scale(contact.directions[k], sqrt(-2 * contact.gap / contact.curvatures[k])));
    if (is_curve)
        return;
    PUSH(m->memory, s->tangencies, contact);
    bool is_branch = contact.curvatures[0] * contact.curvatures[1] < 0;
    if (touches && (is_branch || s->request->wants_tangents))
        PUSH(m->memory, s->found.points, (meeting_point){contact.at.point, is_branch});
    if (!touches || !is_branch)
        return;
    PUSH(m->memory, m->stops, contact.at);
    for (int sign = -1; sign <= 1; sign += 2) {
        vec3 branch = v3_add_scaled(contact.directions[1], contact.directions[0],
                                    sign * sqrt(-contact.curvatures[1] / contact.curvatures[0]));
        add_seed_beside(s, &contact, v3_scale(v3_unit(branch), BRANCH_SEED_FRACTION * size));
    }
}

/* Whether the surfaces are one round a sample, judged a quarter of a cell to each side where both reach. */
static bool coincide_at(const meeting_search *s, const track_sample *at, const cell *this_cell)
{
    const element *const *patches = s->request->patches;
    int agreeing = 0;
    for (int i = 0; i < 4; i++) {
        vec2 uv = at->uv[0];
        uv.u += (i % 2 ? 1 : -1) * box2_extent(this_cell->bounds, 0) / 4;
        uv.v += (i / 2 ? 1 : -1) * box2_extent(this_cell->bounds, 1) / 4;
        spot here = element_at(patches[0], element_clamp(patches[0], uv));
        spot there = element_foot(patches[1], here.point, at->uv[1]);
        if (v3_distance(here.point, there.point) > s->request->tolerance)
            here = element_foot(patches[0], there.point, here.uv);
        vec3 normal = spot_normal(&here);
        if (fabs(v3_dot(v3_sub(there.point, here.point), normal)) > s->request->tolerance ||
            v3_length(v3_cross(normal, spot_normal(&there))) > SPREAD_MARGIN)
            return false;
        agreeing += v3_distance(here.point, there.point) <= s->request->tolerance;
    }
    return agreeing > 0;
}

static void search_cells(meeting_search *s, const cell *const cells[2], int depth)
{
    double angle = asin(lesser(v3_length(v3_cross(cells[0]->axes[2], cells[1]->axes[2])), 1));
    bool may_be_parallel = angle <= cells[0]->spread + cells[1]->spread + SPREAD_MARGIN;
    bool is_last = !may_be_parallel || depth == MOST_PAIR_HALVINGS ||
                   greater(cells[0]->spread, cells[1]->spread) < SHALLOW_SINE;
    if (is_last || depth == 0) {
        vec3 point = cells[v3_length(cells[1]->half) < v3_length(cells[0]->half)]->centre;
        for (int round = 0; round < CLAMPING_ROUNDS; round++)
            point = cell_clamp(cells[0], cell_clamp(cells[1], point));
        track_sample start = sample_near(s, point, cell_middle(cells[0]), cell_middle(cells[1]));
        if (may_be_parallel && coincide_at(s, &start, cells[0])) {
            s->found.is_coincident = true;
            return;
        }
        if (is_last && may_be_parallel)
            examine_tangency(s, start, lesser(v3_length(cells[0]->half), v3_length(cells[1]->half)));
        if (is_last) {
            add_seed(s, start);
            return;
        }
    }
    int side = cells[1]->spread > cells[0]->spread;
    cell halves[2];
    cell_halve(s->request->patches[side], cells[side], cells[side]->bent_axis, halves);
    for (int i = 0; i < 2; i++)
        if (cell_gap(&halves[i], cells[!side]) <= s->request->tolerance)
            search_cells(s, (const cell *[]){side ? cells[0] : &halves[i], side ? &halves[i] : cells[1]},
                         depth + 1);
}

static void visit_cells(void *data, const cell *first, const cell *second)
{
    search_cells(data, (const cell *[]){first, second}, 0);
}

static void add_hints(meeting_search *s)
{
    const meeting_request *request = s->request;
    for (uint32_t i = 0; i < request->hint_count; i++) {
        spot spots[2];
        double reach = request->tolerance / SHALLOW_SINE;
        if (element_locate(request->patches[0], request->hints[i], reach, &spots[0]) &&
            element_locate(request->patches[1], request->hints[i], reach, &spots[1]))
            add_seed(s, (track_sample){.point = request->hints[i], .uv = {spots[0].uv, spots[1].uv}});
    }
}

static void follow_all(meeting_search *s, marcher *m, track_sample_array seeds)
{
    if (seeds.count)
        add_pole_stops(m);
    for (uint32_t i = 0; i < seeds.count; i++)
        follow_track(m, seeds.items[i]);
    for (const track *path = m->tracks.items; path < m->tracks.items + m->tracks.count; path++)
        PUSH(m->memory, s->found.curves, (meeting_curve){path->curve, path->error, m == &s->touching});
}

surface_meeting intersect_surfaces(arena *memory, const meeting_request *request)
{
    meeting_search s = {.request = request,
                        .crossing = {.memory = memory,
                                     .patches = {request->patches[0], request->patches[1]},
                                     .settle = settle_on_crossing,
                                     .tolerance = request->tolerance,
                                     .accuracy = request->accuracy}};
    if (intersect_in_closed_form(memory, request, &s.found))
        return s.found;
    s.touching = s.crossing;
    s.touching.settle = settle_on_tangent_curve;
    s.touching.accuracy = request->tolerance;
    add_hints(&s);
    visit_near_cells(request->patches[0], request->patches[1], request->tolerance, visit_cells, &s);
    follow_all(&s, &s.crossing, s.seeds);
    if (request->wants_tangents)
        follow_all(&s, &s.touching, s.tangent_seeds);
    return s.found;
}
