/* The new edges of a gap form a forest whose leaves are its rays, and any forest can be pruned from its
 * leaves. So a search that ends two neighbouring rays at a time finds every way to close the gap. It takes
 * the shortest moves first, and keeps the shortest whole that it finds within a budget. */
#include "kernel/edit/remove/wound.h"

/* A face turns by more than this sine at a corner that counts as reflex. */
#define REFLEX_SINE 0.02

enum { MOST_SEARCH_STEPS = 3000, STEPS_AFTER_SUCCESS = 60 };

typedef enum move_kind {
    MOVE_JOIN,  /* the first ray runs into the second */
    MOVE_KINK,  /* they cross, and are between the same two carriers */
    MOVE_BRANCH /* they cross, and a new ray leaves */
} move_kind;

typedef struct search_ray search_ray;

typedef struct move {
    move_kind kind;
    search_ray *rays[2], *added;
    trail_crossing at;
    vec3 onward; /* the new ray's direction */
    double cost;
} move;

typedef ARRAY(move) move_array;

struct search_ray {
    trail trail;
    uint32_t faces[2];
    uint32_t index; /* in the wound; NONE for a new ray, until the search is over */
    bool is_spoke, is_new;
    uint32_t edge;           /* of a spoke */
    const search_ray *next;  /* the last neighbour that it had, */
    move_array moves;        /* and what the two can do */
    const search_ray *spent; /* a neighbour with which all has been tried */
};

typedef struct gap_search {
    job *work;
    const patient *subject;
    const wound *cut;
    double reach;
    move_array taken, best;
    double least_cost;
    int steps_left;
} gap_search;

static const carrier *carrier_beside(const gap_search *s, const search_ray *path, int side)
{
    return &s->subject->carriers[path->faces[side]];
}

/* Whether both come from the two ends of one spoke or cut, and so must go all the way round to meet. */
static bool are_one_line(const gap_search *s, const search_ray *a, const search_ray *b)
{
    if (a->is_new || b->is_new)
        return false;
    return a->is_spoke ? a->edge == b->edge : s->cut->rays.items[a->index].twin == b->index;
}

static bool find_join(const gap_search *s, search_ray *a, search_ray *b, move *found)
{
    double tolerance = s->cut->tolerance, least = are_one_line(s, a, b) ? tolerance : -INFINITY;
    for (int k = 0; k < 2; k++) {
        search_ray *runner = k ? b : a, *met = k ? a : b;
        double length = trail_passes(&runner->trail, met->trail.origin.point, least);
        if (isnan(length) || (!met->is_new && !runner->is_new && length < -tolerance))
            continue;
        bool is_opposed = v3_dot(trail_at(&runner->trail, length).direction, met->trail.origin.direction) < 0;
        if (is_opposed || met->trail.points.count == 1 || (runner->is_new && fabs(length) <= tolerance)) {
            *found = (move){.kind = MOVE_JOIN, {runner, met}, .at.lengths = {length}, .cost = fabs(length)};
            return true;
        }
    }
    return false;
}

static vec3 normal_at(const carrier *side, vec3 point)
{
    return carrier_probe(side, point, carrier_seed(side, point)).normal;
}

static bool is_reflex(vec3 in, vec3 out, vec3 normal)
{
    return v3_dot(v3_cross(in, out), normal) < -REFLEX_SINE;
}

/* Where three faces meet, two with reflex corners would cross each other. A ray that ends where it starts has
 * no direction to judge by: more faces meet there. */
static void add_branches(const gap_search *s, move branch, move_array *moves)
{
    const search_ray *a = branch.rays[0], *b = branch.rays[1];
    vec3 point = branch.at.point, left = normal_at(carrier_beside(s, b, 0), point),
         middle = normal_at(carrier_beside(s, a, 0), point),
         right = normal_at(carrier_beside(s, a, 1), point), across = v3_cross(left, right);
    const vec3 *in = branch.at.directions;
    bool is_tangent = v3_length(across) <= SMOOTH_JOINT_SINE,
         can_judge = !is_tangent && !(a->is_new && branch.at.lengths[0] <= s->cut->tolerance) &&
                     !(b->is_new && branch.at.lengths[1] <= s->cut->tolerance);
    for (int sign = 1; sign >= (is_tangent ? 1 : -1); sign -= 2) {
        branch.onward = is_tangent ? in[0] : v3_scale(v3_unit(across), sign);
        int reflex_corners = is_reflex(in[0], v3_scale(in[1], -1), middle) +
                             is_reflex(in[1], branch.onward, left) + is_reflex(branch.onward, in[0], right);
        if (!can_judge || reflex_corners < 2)
            PUSH(s->work->scratch, *moves, branch);
    }
}

static move_array find_moves(const gap_search *s, search_ray *a, search_ray *b)
{
    move_array moves = {0};
    move found;
    bool closes = carriers_agree(carrier_beside(s, a, 1), carrier_beside(s, b, 0));
    if (closes && find_join(s, a, b, &found)) {
        PUSH(s->work->scratch, moves, found);
        return moves;
    }
    trail_crossing crossings[MOST_TRAIL_CROSSINGS];
    uint32_t count = are_one_line(s, a, b) ? 0 : cross_trails(&a->trail, &b->trail, crossings);
    for (const trail_crossing *at = crossings; at < crossings + count; at++) {
        found = (move){closes ? MOVE_KINK : MOVE_BRANCH,
                       {a, b},
                       .at = *at,
                       .cost = fabs(at->lengths[0]) + fabs(at->lengths[1])};
        if (!closes)
            add_branches(s, found, &moves);
        else if (v3_length(v3_cross(at->directions[0], at->directions[1])) > SMOOTH_JOINT_SINE)
            PUSH(s->work->scratch, moves, found);
    }
    return moves;
}

static search_ray *branch_ray(const gap_search *s, const move *branch)
{
    search_ray *added = NEW(s->work->scratch, search_ray);
    *added = (search_ray){
        .faces = {branch->rays[1]->faces[0], branch->rays[0]->faces[1]}, .index = NONE, .is_new = true};
    const carrier *sides[] = {carrier_beside(s, added, 0), carrier_beside(s, added, 1)};
    added->trail = trail_from_point(s->work->scratch, sides, (heading){branch->at.point, branch->onward}, 0,
                                    s->reach, s->cut->tolerance);
    return added;
}

typedef struct choice {
    move_array moves; /* of the ray at this place and the next */
    uint32_t place;
} choice;

static int compare_choices(const void *first, const void *second)
{
    const choice *a = first, *b = second;
    double x = a->moves.items->cost, y = b->moves.items->cost;
    return x != y ? COMPARE(x, y) : COMPARE(a->place, b->place);
}

static void search(gap_search *s, search_ray *const *ring, uint32_t count, double cost);

static void make_move(gap_search *s, search_ray *const *ring, uint32_t count, uint32_t place, move *step,
                      double cost)
{
    search_ray **rest = NEW_ARRAY(s->work->scratch, search_ray *, count);
    for (uint32_t i = 2; i < count; i++)
        rest[i - 2] = ring[(place + i) % count];
    count -= 2;
    if (step->kind == MOVE_BRANCH) {
        step->added = step->added ? step->added : branch_ray(s, step);
        rest[count++] = step->added;
    }
    PUSH(s->work->scratch, s->taken, *step);
    search(s, rest, count, cost + step->cost);
    s->taken.count--;
}

/* Moves that do not touch each other come in any order, so a pair that one branch of the search has tried is
 * left out of the later ones. */
static void search(gap_search *s, search_ray *const *ring, uint32_t count, double cost)
{
    if (count == 0) {
        s->best = s->taken;
        KEEP_ARRAY(s->work->scratch, s->best);
        s->least_cost = cost - s->cut->tolerance;
        s->steps_left = s->steps_left < STEPS_AFTER_SUCCESS ? s->steps_left : STEPS_AFTER_SUCCESS;
    }
    if (count < 2 || s->steps_left-- <= 0)
        return;
    job_poll(s->work);
    ARRAY(choice) choices = {0};
    for (uint32_t i = 0; i < count; i++) {
        search_ray *a = ring[i], *b = ring[(i + 1) % count];
        if (a->spent == b)
            continue;
        a->moves = a->next == b ? a->moves : find_moves(s, a, b);
        a->next = b;
        if (a->moves.count)
            PUSH(s->work->scratch, choices, (choice){a->moves, i});
    }
    SORT(choices, compare_choices);
    const search_ray **were_spent = NEW_ARRAY(s->work->scratch, const search_ray *, choices.count);
    for (uint32_t i = 0; i < choices.count; i++) {
        const choice *pair = &choices.items[i];
        for (move *step = pair->moves.items; step < pair->moves.items + pair->moves.count; step++)
            if (cost + step->cost < s->least_cost && (s->steps_left > 0 || count == 2))
                make_move(s, ring, count, pair->place, step, cost);
        were_spent[i] = ring[pair->place]->spent;
        ring[pair->place]->spent = ring[(pair->place + 1) % count];
    }
    for (uint32_t i = 0; i < choices.count; i++)
        ring[choices.items[i].place]->spent = were_spent[i];
}

static void record_move(arena *keep, wound *cut, const move *step)
{
    const search_ray *a = step->rays[0], *b = step->rays[1];
    uint32_t corner = step->kind == MOVE_JOIN ? NONE : PUSH(keep, cut->corners, step->at.point);
    for (int k = 0; k < 2; k++) {
        ray *ended = &cut->rays.items[step->rays[k]->index];
        ended->length = step->at.lengths[k];
        ended->corner = corner;
        ended->partner = step->kind == MOVE_JOIN ? step->rays[!k]->index : NONE;
        if (step->kind != MOVE_BRANCH)
            PUSH(keep, cut->merges, (face_pair){{a->faces[k], b->faces[!k]}});
    }
    if (step->kind == MOVE_BRANCH) {
        search_ray *added = step->added;
        KEEP_ARRAY(keep, added->trail.points);
        added->index =
            PUSH(keep, cut->rays,
                 (ray){added->trail, {added->faces[0], added->faces[1]}, NONE, NONE, corner, NONE, NONE, 0});
    }
}

bool close_gap(job *work, const patient *subject, wound *cut, index_array rays, double reach)
{
    gap_search s = {
        .work = work, subject, cut, reach, .least_cost = INFINITY, .steps_left = MOST_SEARCH_STEPS};
    search_ray **ring = NEW_ARRAY(work->scratch, search_ray *, rays.count);
    for (uint32_t i = 0; i < rays.count; i++) {
        const ray *given = &cut->rays.items[rays.items[i]];
        bool is_spoke = given->spoke != NONE;
        ring[i] = NEW(work->scratch, search_ray);
        *ring[i] = (search_ray){.trail = given->trail,
                                .faces = {given->faces[0], given->faces[1]},
                                .index = rays.items[i],
                                .is_spoke = is_spoke,
                                .edge = is_spoke ? subject->solid->coedges.items[given->spoke].edge : NONE};
    }
    search(&s, ring, rays.count, 0);
    for (uint32_t i = 0; i < s.best.count; i++)
        record_move(work->keep, cut, &s.best.items[i]);
    return s.best.count > 0;
}
