/* The sheets that faces move to. A point is put on one by its foot on the face, which stays well defined
 * where the offset folds. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/poles.h"

/* Faces are extended by this many distances: for mitres, and otherwise only so that solvers have room. */
#define MITRE_EXTENSION 4
#define SOLVER_EXTENSION 0.2
/* Radians that a normal may turn on an extension, for each distance that it leads on, or part of one. */
#define EXTENSION_TURN 0.35

enum { EXTENSION_PROBES = 12, EXTENSION_TRIES = 3 };
/* Of the way from a pole to the middle of its face. */
#define POLE_CLEARANCE_FRACTION 2e-3
/* A foot that jumps by this fraction of a period may be at a pole. */
#define POLE_JUMP_FRACTION 0.02
#define POLE_ACCURACIES 10

static bool ends_on_crease(arena *scratch, const face *shape)
{
    real_array creases = {0};
    for (int axis = 0; axis < 2; axis++) {
        double band = NEARLY_COINCIDENT_FRACTION * box2_extent(shape->bounds, axis);
        surface_creases(scratch, shape->surface, axis, shape->bounds.low.at[axis] - band,
                        shape->bounds.high.at[axis] + band, &creases);
    }
    return creases.count;
}

/* The way from a place with no normal to one that has some: away from a pole, along a parameter that stands
 * still, or else towards the middle. */
static vec2 way_to_normal(const surface *base, box2 box, vec2 uv, vec2 lengths)
{
    vec2 way = v2_sub(v2_lerp(box.low, box.high, 0.5), uv), along = uv;
    int slow = lengths.v < lengths.u;
    if (lengths.at[slow] > REACH_FRACTION * lengths.at[!slow])
        return way;
    along.at[slow] += copysign(box2_extent(box, slow) / 4, way.at[slow]);
    bool is_pole =
        v3_distance(surface_point(base, uv), surface_point(base, along)) < REACH_FRACTION * lengths.at[!slow];
    way.at[is_pole ? slow : !slow] = 0;
    return way;
}

/* A normal that would be noise is taken at two places nearby, and led back. */
static oriented_point base_point(const surface *base, box2 box, vec2 uv)
{
    vec3 by[2], point = surface_evaluate(base, uv, by), normal = v3_cross(by[0], by[1]), normals[2];
    vec2 extent = v2_sub(box.high, box.low),
         lengths = v2(v3_length(by[0]) * extent.u, v3_length(by[1]) * extent.v);
    if (surface_is_plane(base) || v3_length(normal) * extent.u * extent.v >
                                      NEARLY_COINCIDENT_FRACTION * square(greater(lengths.u, lengths.v)))
        return (oriented_point){point, v3_unit(normal)};
    vec2 beside = v2_add(uv, way_to_normal(base, box, uv, lengths));
    for (int k = 0; k < 2; k++)
        surface_point_and_normal(base, v2_lerp(uv, beside, (k + 1) * POLE_CLEARANCE_FRACTION), &normals[k]);
    normal = v3_unit(v3_lerp(normals[0], normals[1], -1));
    /* A sphere's pole must stay on its axis, however small the sphere becomes. */
    vec3 axis = v3_unit(base->frame.z);
    if (surface_is_elementary(base) && v3_length(v3_cross(normal, axis)) < COINCIDENT_FRACTION)
        normal = v3_scale(axis, copysign(1, v3_dot(normal, axis)));
    return (oriented_point){point, normal};
}

static bool goes_on_calmly(const face_support *support, const surface *longer, int axis, int end,
                           double limit, double turn)
{
    box2 box = support->box;
    for (int i = 0; i < 2 * EXTENSION_PROBES; i++) {
        int along = i / 2;
        vec2 uv = v2_lerp(box.low, box.high, (along + 0.5) / EXTENSION_PROBES), beyond = uv;
        uv.at[axis] = (end ? support->unextended->domain.high : support->unextended->domain.low).at[axis];
        beyond.at[axis] = i % 2 ? limit : (uv.at[axis] + limit) / 2;
        if (!(v3_angle(base_point(longer, box, uv).normal, base_point(longer, box, beyond).normal) <= turn))
            return false;
    }
    return true;
}

/* A spline that slows down at its side would fold back beyond it. It is extended less, or not at all. */
static void extend_support(const offsetter *o, face_support *support, int axis, int end, double length)
{
    for (int n = 0; n < EXTENSION_TRIES; n++) {
        box2 bounds = support->box;
        const surface *longer =
            surface_lengthened(o->work->keep, support->surface, &bounds, axis, end, length);
        if (longer == support->surface ||
            goes_on_calmly(support, longer, axis, end,
                           (end ? longer->domain.high : longer->domain.low).at[axis],
                           EXTENSION_TURN * ceil(length / o->reach))) {
            support->surface = longer;
            return;
        }
        length /= 3;
    }
}

static face_support make_support(const offsetter *o, uint32_t index, double extension)
{
    const face *shape = &o->body->faces.items[index];
    const chart *map = &o->mesh.faces[index].chart;
    if (map->is_flat)
        return (face_support){map->surface, map->surface, NULL, shape->bounds, true};
    face_support support = {shape->surface, shape->surface, NULL, face_parameter_box(o->body, index), false};
    if (surface_is_elementary(shape->surface))
        return support;
    /* What lies beyond a crease is no continuation of the face. */
    if (ends_on_crease(o->work->scratch, shape)) {
        double error = 0;
        converted_surface cut =
            surface_to_nurbs(o->work->keep, shape->surface, shape->bounds, o->accuracy, &error);
        support.surface = support.unextended = surface_nurbs(o->work->keep, cut.spline, shape->bounds);
        support.conversion = COPY_ARRAY(o->work->scratch, converted_surface, &cut, 1);
        support.box = (box2){surface_nurbs_parameters(&cut, box2_clamp(shape->bounds, support.box.low)),
                             surface_nurbs_parameters(&cut, box2_clamp(shape->bounds, support.box.high))};
    }
    for (int side = 0; side < 4; side++)
        extend_support(o, &support, side / 2, side % 2, extension);
    return support;
}

static sheet face_sheet(const offsetter *o, uint32_t use)
{
    const face_support *support = &o->supports[use / 2];
    double distance = use % 2 ? -o->request->distances[use] : o->request->distances[use];
    sheet moved = {SHEET_FACE,  support->surface, distance, use, o->body->faces.items[use / 2].identity,
                   support->box};
    if (surface_is_elementary(moved.base)) {
        const surface *simple = surface_offset(
            o->work->keep,
            support->is_flat ? moved.base : surface_with_range(o->work->keep, moved.base, support->box),
            distance);
        if (surface_is_elementary(simple)) {
            moved.base = simple;
            moved.distance = 0;
        }
    }
    return moved;
}

void make_face_sheets(offsetter *o)
{
    uint32_t count = o->body->faces.count;
    double extension =
        o->reach * (o->request->is_sharp || !o->has_one_distance ? MITRE_EXTENSION : SOLVER_EXTENSION) +
        2 * o->gap;
    o->supports = NEW_ARRAY(o->work->scratch, face_support, count);
    o->use_sheets = NEW_ARRAY(o->work->scratch, uint32_t, 2 * (size_t)count);
    for (uint32_t i = 0; i < count; i++)
        o->supports[i] = make_support(o, i, extension);
    for (uint32_t use = 0; use < 2 * count; use++)
        o->use_sheets[use] =
            o->request->distances[use] < 0 ? NONE : PUSH(o->work->scratch, o->sheets, face_sheet(o, use));
}

vec2 support_parameters(const offsetter *o, uint32_t face_index, vec2 uv)
{
    const converted_surface *cut = o->supports[face_index].conversion;
    return cut ? surface_nurbs_parameters(cut, box2_clamp(cut->bounds, uv)) : uv;
}

/* The normal at a pole is noise, so it is taken at two places nearby and led back. */
oriented_point use_point(const offsetter *o, uint32_t use, vec2 uv)
{
    oriented_point at = base_point(o->supports[use / 2].surface, o->supports[use / 2].box, uv);
    at.normal = v3_scale(at.normal, use % 2 ? -1 : 1);
    return at;
}

uint32_t add_sheet(offsetter *o, sheet_kind kind, const surface *base, uint32_t half_index)
{
    uint32_t use = half_index / 2;
    identity source = kind == SHEET_BALL
                          ? o->body->vertices.items[coedge_vertex(o->body, use, !(half_index % 2))].identity
                          : o->body->edges.items[o->body->coedges.items[use].edge].identity;
    source = identity_as_source(o->work->keep, source, kind == SHEET_BALL ? OF_VERTEX : OF_EDGE, 0);
    return PUSH(o->work->scratch, o->sheets,
                (sheet){kind, base, 0, half_use(o, half_index), source, base->range});
}

oriented_point sheet_point(const sheet *this_sheet, vec2 uv)
{
    oriented_point at;
    if (this_sheet->distance == 0)
        at.point = surface_point_and_normal(this_sheet->base, uv, &at.normal);
    else
        at = base_point(this_sheet->base, this_sheet->box, uv);
    at.point = v3_add_scaled(at.point, at.normal, this_sheet->distance);
    return at;
}

static double miss_at(const sheet *this_sheet, vec2 uv, vec3 point)
{
    return v3_distance(sheet_point(this_sheet, uv).point, point);
}

/* Descent on the base can stray where that stands still or bends sharply. It must come nearer on the sheet.
 */
static vec2 nearer_foot(const offsetter *o, const sheet *this_sheet, vec3 point, vec2 seed)
{
    vec2 uv = surface_nearest_from(this_sheet->base, point, seed).uv;
    double miss = this_sheet->distance == 0 ? 0 : miss_at(this_sheet, uv, point);
    if (miss <= o->accuracy)
        return uv;
    double before = miss_at(this_sheet, seed, point);
    if (miss <= before)
        return uv;
    vec2 middle = v2_lerp(this_sheet->box.low, this_sheet->box.high, 0.5);
    uv = surface_nearest_from(this_sheet->base, point, v2_lerp(seed, middle, POLE_CLEARANCE_FRACTION)).uv;
    return miss_at(this_sheet, uv, point) <= before ? uv : seed;
}

vec2 sheet_foot(const offsetter *o, const sheet *this_sheet, vec3 point, vec2 seed)
{
    const surface *base = this_sheet->base;
    vec2 uv = nearer_foot(o, this_sheet, point, seed);
    for (int axis = 0; axis < 2; axis++) {
        if (!(fabs(uv.at[axis] - seed.at[axis]) > POLE_JUMP_FRACTION * box2_extent(base->domain, axis)))
            continue;
        vec2 held = uv;
        held.at[axis] = seed.at[axis];
        if (miss_at(this_sheet, held, point) <=
            miss_at(this_sheet, uv, point) + POLE_ACCURACIES * o->accuracy + o->gap)
            return held;
    }
    return uv;
}
