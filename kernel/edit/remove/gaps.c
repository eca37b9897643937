/* Walks round a wound's rim with the faces that stay on the left. At a cut the walk leaps to the other side,
 * so each round that it makes is one gap. */
#include <stdlib.h>

#include "kernel/edit/remove/wound.h"
#include "kernel/heal/repair.h"

/* New edges meet within this fraction of the body's size, or this many times the rim's own tolerance. */
#define WOUND_FRACTION 2e-6
#define WOUND_SLACKS 4
/* However loose the rim, no more than this fraction of the wound's width. */
#define LOOSEST_WIDTH_FRACTION 0.2
/* A ray is followed for this many times the length round its gap. */
#define REACH_PERIMETERS 2.5

static int compare_uses(const void *first, const void *second)
{
    return COMPARE(*(const uint32_t *)first, *(const uint32_t *)second);
}

static bool is_between_two_sides(const body *solid, uint32_t use)
{
    const coedge *side = &solid->coedges.items[use], *mate = &solid->coedges.items[side->radial];
    return mate != side && mate->radial == use &&
           (side->reversed != coedge_is_turned(solid, use)) !=
               (mate->reversed != coedge_is_turned(solid, side->radial));
}

static bool is_rim(const patient *subject, uint32_t use)
{
    return subject->wound_of[face_beyond(subject->solid, use)] != NONE;
}

static void require_two_sides(const body *solid, uint32_t use, wound *cut)
{
    if (!is_between_two_sides(solid, use))
        cut->setback = (setback){"an edge there does not lie between two faces of a solid",
                                 heading_along(solid, use, 0.5).point};
}

void survey_wound(arena *memory, const patient *subject, wound *cut)
{
    const body *solid = subject->solid;
    double slack = 0;
    cut->box = box3_empty();
    for (const uint32_t *gone = cut->faces.items; gone < cut->faces.items + cut->faces.count; gone++) {
        cut->box = box3_union(cut->box, face_rough_box(solid, *gone));
        cut->width = greater(cut->width, face_width(solid, *gone));
        FOR_EACH_COEDGE_OF_FACE (use, solid, *gone) {
            if (coedge_is_pole(solid, use))
                continue;
            require_two_sides(solid, use, cut);
            if (is_rim(subject, use))
                continue;
            PUSH(memory, cut->rim, solid->coedges.items[use].radial);
            slack = greater(slack, coedge_slack(solid, use));
        }
    }
    SORT(cut->rim, compare_uses);
    cut->tolerance = greater(WOUND_FRACTION * subject->size,
                             lesser(WOUND_SLACKS * slack, LOOSEST_WIDTH_FRACTION * cut->width));
    for (uint32_t i = 0; i < cut->rim.count && !cut->setback.what; i++)
        for (uint32_t use = outward_next(solid, cut->rim.items[i]);
             !cut->setback.what && !is_rim(subject, use);
             use = outward_next(solid, solid->coedges.items[use].radial))
            require_two_sides(solid, use, cut);
}

typedef struct rim_stop {
    uint32_t cut, side; /* the crosscut that leaves it, or NONE */
    uint32_t ray;       /* that leaves that cut against the coedge */
    bool is_passed;
} rim_stop;

typedef struct rim_walk {
    job *work;
    const patient *subject;
    wound *cut;
    crosscut_array cuts;
    rim_stop *stops; /* as the rim */
    /* Of the gap at hand. */
    index_array rays, uses;
    double perimeter;
    bool has_leapt;
} rim_walk;

static uint32_t rim_index(const wound *cut, uint32_t use)
{
    const uint32_t *found = bsearch(&use, cut->rim.items, cut->rim.count, sizeof use, compare_uses);
    assert(found);
    return (uint32_t)(found - cut->rim.items);
}

/* Between faces on one carrier there is no ray, and they merge. */
static uint32_t add_ray(rim_walk *walk, uint32_t left, uint32_t right, bool is_on_one_carrier)
{
    if (is_on_one_carrier) {
        PUSH(walk->work->keep, walk->cut->merges, (face_pair){{left, right}});
        return NONE;
    }
    uint32_t added = PUSH(walk->work->keep, walk->cut->rays,
                          (ray){.faces = {left, right}, NONE, NONE, NONE, NONE, NONE, 0});
    PUSH(walk->work->scratch, walk->rays, added);
    return added;
}

/* From the middle of one coedge of the rim to the middle of the next. */
static uint32_t pass_vertex(rim_walk *walk, uint32_t stop)
{
    const body *solid = walk->subject->solid;
    const carrier *carriers = walk->subject->carriers;
    uint32_t use = outward_next(solid, walk->cut->rim.items[stop]);
    for (; !is_rim(walk->subject, use); use = outward_next(solid, solid->coedges.items[use].radial)) {
        uint32_t left = face_beyond(solid, use), right = coedge_face(solid, use),
                 added = add_ray(walk, left, right, carriers_agree(&carriers[left], &carriers[right]));
        if (added != NONE)
            walk->cut->rays.items[added].spoke = use;
    }
    walk->perimeter += (trim_length(&solid->coedges.items[walk->cut->rim.items[stop]].trim) +
                        trim_length(&solid->coedges.items[use].trim)) /
                       2;
    return rim_index(walk->cut, use);
}

static uint32_t leap_cut(rim_walk *walk, uint32_t stop)
{
    const body *solid = walk->subject->solid;
    rim_stop *here = &walk->stops[stop];
    const crosscut *across = &walk->cuts.items[here->cut];
    uint32_t other = rim_index(walk->cut, across->uses[!here->side]), twin = walk->stops[other].ray;
    here->ray = add_ray(walk, coedge_face(solid, across->uses[!here->side]),
                        coedge_face(solid, across->uses[here->side]), across->is_on_one_carrier);
    walk->perimeter += across->width;
    walk->has_leapt = true;
    if (here->ray == NONE)
        return other;
    ray *rays = walk->cut->rays.items;
    rays[here->ray].trail.origin =
        (heading){across->middle.point, v3_scale(across->middle.direction, here->side ? 1 : -1)};
    rays[here->ray].length = across->width;
    rays[here->ray].twin = twin;
    if (twin != NONE)
        rays[twin].twin = here->ray;
    return other;
}

/* Until now, the length of a cut's ray was the width of the cut. */
static void follow_ray(const rim_walk *walk, ray *path, double reach)
{
    const patient *subject = walk->subject;
    const carrier *sides[] = {&subject->carriers[path->faces[0]], &subject->carriers[path->faces[1]]};
    arena *keep = walk->work->keep;
    double tolerance = walk->cut->tolerance;
    path->trail = path->spoke == NONE
                      ? trail_from_point(keep, sides, path->trail.origin, path->length, reach, tolerance)
                      : trail_from_edge(keep, sides, span_reversed(outward_span(subject->solid, path->spoke)),
                                        reach, tolerance);
    path->length = 0;
}

/* A gap with no rays is covered by its one carrier, which a plane can do only inside a hole, and a cylinder
 * only if the rim does not go round it. */
static bool can_be_covered(const rim_walk *walk)
{
    const body *solid = walk->subject->solid;
    const carrier *cover = &walk->subject->carriers[coedge_face(solid, walk->uses.items[0])];
    const analytic *form = &cover->form;
    if (walk->cut->needs_edges)
        return false;
    if (walk->has_leapt || (form->kind != ANALYTIC_PLANE && form->kind != ANALYTIC_CYLINDER))
        return true;
    vec3 area = v3(0, 0, 0);
    for (const uint32_t *use = walk->uses.items; use < walk->uses.items + walk->uses.count; use++) {
        const trim *path = &solid->coedges.items[*use].trim;
        for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++)
            area = v3_add_scaled(area,
                                 v3_cross(v3_sub(at->point, form->origin), v3_sub(at[1].point, form->origin)),
                                 coedge_is_turned(solid, *use) ? -0.5 : 0.5);
    }
    return form->kind == ANALYTIC_PLANE ? v3_dot(area, cover->samples.normals[0]) < 0
                                        : fabs(v3_dot(area, form->axis)) < PI / 2 * square(form->radius);
}

static void walk_gap(rim_walk *walk, uint32_t first)
{
    walk->rays.count = walk->uses.count = 0;
    walk->perimeter = 0;
    walk->has_leapt = false;
    uint32_t stop = first;
    do {
        walk->stops[stop].is_passed = true;
        PUSH(walk->work->scratch, walk->uses, walk->cut->rim.items[stop]);
        stop = pass_vertex(walk, stop);
        stop = walk->stops[stop].cut == NONE ? stop : leap_cut(walk, stop);
    } while (stop != first);
}

/* As a cut to a rim of no length on the anchor's face. */
static void add_anchor(rim_walk *walk, const anchor *hold)
{
    uint32_t here = coedge_face(walk->subject->solid, walk->uses.items[0]),
             pair[] = {add_ray(walk, hold->face, here, false), add_ray(walk, here, hold->face, false)};
    for (int k = 0; k < 2; k++) {
        ray *added = &walk->cut->rays.items[pair[k]];
        added->trail.origin = (heading){hold->middle.point, v3_scale(hold->middle.direction, k ? 1 : -1)};
        added->twin = pair[!k];
    }
    walk->perimeter += 2 * hold->distance;
}

/* `hold` may be null. A gap that cannot be closed leaves the plan as it was. */
static setback plan_gap(rim_walk *walk, uint32_t stop, const anchor *hold)
{
    wound *cut = walk->cut;
    uint32_t ray_count = cut->rays.count, merge_count = cut->merges.count;
    walk_gap(walk, stop);
    if (hold)
        add_anchor(walk, hold);
    double reach = REACH_PERIMETERS * walk->perimeter;
    vec3 place = heading_along(walk->subject->solid, walk->uses.items[0], 0.5).point;
    for (uint32_t i = 0; i < walk->rays.count; i++) {
        follow_ray(walk, &cut->rays.items[walk->rays.items[i]], reach);
        if (i == 0 || cut->rays.items[walk->rays.items[i]].spoke != NONE)
            place = cut->rays.items[walk->rays.items[i]].trail.origin.point;
    }
    if (walk->rays.count ? close_gap(walk->work, walk->subject, cut, walk->rays, reach)
                         : can_be_covered(walk))
        return (setback){0};
    cut->rays.count = ray_count;
    cut->merges.count = merge_count;
    return (setback){"the faces round it do not meet when they are extended", place};
}

/* A loop of the rim that cannot be closed by itself may be an island, such as a hole in a pocket's floor. Its
 * faces then go on until they meet one of those that cover the rest. */
static void plan_gaps(rim_walk *walk)
{
    arena *scratch = walk->work->scratch;
    wound *cut = walk->cut;
    index_array islands = {0}, covers = {0};
    setback first = {0};
    for (uint32_t i = 0; i < cut->rim.count && !cut->setback.what; i++) {
        if (walk->stops[i].is_passed)
            continue;
        setback trouble = plan_gap(walk, i, NULL);
        first = first.what ? first : trouble;
        if (trouble.what && (walk->has_leapt || !cut->allows_islands))
            cut->setback = trouble;
        else if (trouble.what)
            PUSH(scratch, islands, i);
        for (uint32_t k = 0; k < walk->uses.count && !trouble.what; k++)
            if (!has_index(&covers, coedge_face(walk->subject->solid, walk->uses.items[k])))
                PUSH(scratch, covers, coedge_face(walk->subject->solid, walk->uses.items[k]));
    }
    for (uint32_t i = 0; i < islands.count && !cut->setback.what; i++) {
        anchor_array holds =
            find_anchors(scratch, walk->subject, cut, cut->rim.items[islands.items[i]], covers);
        uint32_t tried = 0;
        while (tried < holds.count && plan_gap(walk, islands.items[i], &holds.items[tried]).what)
            tried++;
        if (tried == holds.count)
            cut->setback = first;
    }
}

static bool is_near_rim(const body *solid, const wound *cut, vec3 point)
{
    for (uint32_t i = 0; i < cut->rim.count; i++) {
        const trim *path = &solid->coedges.items[cut->rim.items[i]].trim;
        if (trim_is_within(path, point, cut->farthest))
            return true;
    }
    return false;
}

/* Faces that meet only far off make a sound solid, but not the one that the feature was cut from. */
static void require_nearness(const body *solid, wound *cut)
{
    for (uint32_t i = 0; i < 2 * cut->rays.count && isfinite(cut->farthest) && !cut->setback.what; i++) {
        const ray *path = &cut->rays.items[i / 2];
        if (!is_near_rim(solid, cut, trail_at(&path->trail, path->length / (1 + i % 2)).point))
            cut->setback = (setback){"the faces round it meet only far away", path->trail.origin.point};
    }
}

bool plan_wound(job *work, const patient *subject, wound *cut)
{
    rim_walk walk = {.work = work,
                     subject,
                     cut,
                     find_crosscuts(work->scratch, subject, cut),
                     NEW_ARRAY(work->scratch, rim_stop, cut->rim.count)};
    if (cut->way != WAY_UNCUT && !walk.cuts.count)
        return false;
    cut->rays.count = cut->corners.count = cut->merges.count = 0;
    cut->setback = (setback){0};
    for (uint32_t i = 0; i < cut->rim.count; i++)
        walk.stops[i] = (rim_stop){NONE, 0, NONE, false};
    for (uint32_t i = 0; i < 2 * walk.cuts.count; i++)
        walk.stops[rim_index(cut, walk.cuts.items[i / 2].uses[i % 2])] =
            (rim_stop){i / 2, i % 2, NONE, false};
    plan_gaps(&walk);
    require_nearness(subject->solid, cut);
    return !cut->setback.what;
}
