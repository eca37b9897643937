/* The mesh gives each face its loops, and two faces the same curve for the border between them. Each face
 * that is built is held against its facets. Where one fails, the patch that is to blame is given up, and all
 * is built again. */
#include "kernel/construct/facets/curved_body.h"

#include "kernel/construct/facets/body_plan.h"
#include "kernel/construct/facets/borders.h"
#include "kernel/heal/repair.h"

enum { MOST_BUILDS = 16 };

/* A sphere's face whose area vector is this fraction of its area is well under a hemisphere. */
#define SMALL_CAP_FRACTION 0.7

static void plan_faces(body_plan *p)
{
    const flat_map *map = p->map;
    for (uint32_t i = 0; i < map->flats.count; i++) {
        const flat *piece = &map->flats.items[i];
        uint32_t owner = p->all->patch_of[i], number = owner == NONE ? i : map->flats.count + owner;
        face_plan *plan = &p->faces[number];
        if (!plan->is_used) {
            *plan = (face_plan){{ANALYTIC_PLANE, flat_centre(piece), .axis = v3_unit(piece->area)},
                                .tolerance = map->tolerance,
                                .is_used = true,
                                .box = box3_empty()};
            p->origins[number] = colour_attributes(piece->colour);
            p->origins[number].source.entity = (int32_t)number + 1;
        }
        if (owner != NONE) {
            plan->shape = p->all->patches.items[owner].shape;
            plan->tolerance = p->all->patches.items[owner].tolerance;
            plan->sag = p->all->patches.items[owner].sag;
            plan->is_reversed = p->all->patches.items[owner].is_reversed;
            p->deviation = greater(p->deviation, p->all->patches.items[owner].sag);
        }
        plan->area += flat_area(piece);
        plan->centre = v3_lerp(plan->centre, flat_centre(piece), flat_area(piece) / plan->area);
        plan->facing = v3_add_scaled(plan->facing, piece->area, 0.5);
        for (uint32_t k = 0; k < 3 * piece->triangles.count; k++) {
            p->face_of[piece->triangles.items[k / 3]] = number;
            plan->box = box3_with(plan->box, corner_point(&map->mesh, piece->triangles.items[k / 3], k % 3));
        }
    }
    for (uint32_t side = 0; side < 3 * map->mesh.triangles.count; side++) {
        uint8_t *count = &p->rim_counts[side_corner(&map->mesh, side, 0)];
        if (is_on_rim(p, side) && *count <= 2)
            *count = (uint8_t)(*count + 1 + (face_beyond(p, side) == NONE));
    }
}

static uint32_t next_side_of_face(const body_plan *p, uint32_t side)
{
    return next_on_rim(p->map, p->face_of, side);
}

/* How far the point at a side's end has moved. */
static double shift_after(const body_plan *p, uint32_t side)
{
    return v3_distance(p->points[side_corner(&p->map->mesh, side, 1)], side_point(&p->map->mesh, side, 1));
}

/* Whether a run ends with this side: a third face comes in, or the border turns sharply. Where facets cut
 * each other, it takes the bends of both. */
static bool ends_run(const body_plan *p, uint32_t side)
{
    const soup *mesh = &p->map->mesh;
    uint32_t next = next_side_of_face(p, side);
    vec3 middle = side_point(mesh, next, 0);
    return p->rim_counts[side_corner(mesh, next, 0)] != 2 || face_beyond(p, next) != face_beyond(p, side) ||
           v3_angle(v3_sub(middle, side_point(mesh, side, 0)), v3_sub(side_point(mesh, next, 1), middle)) >
               p->all->facet_angle * (shift_after(p, side) > 0 ? 2 : 1);
}

/* Two planes meet in a line, so a point that has no third says nothing of a curve. */
static bool ends_step(const body_plan *p, uint32_t side)
{
    return p->all->is_corner[side_corner(&p->map->mesh, side, 1)] ||
           (p->face_of[side / 3] < p->map->flats.count && face_beyond(p, side) < p->map->flats.count);
}

static void add_edge(body_plan *p, uint32_t step, border_curve found)
{
    arena *scratch = p->map->work->scratch;
    uint64_t key = (uint64_t)p->edges.count + 1;
    uint32_t first = p->first_sides.items[step], last = p->last_sides.items[step + found.steps - 1];
    p->edge_of[first] = PUSH(scratch, p->edges, (planned_edge){{found.span, key}, last, found.bulge});
    if (face_beyond(p, last) != NONE)
        p->edge_of[p->map->twins[last]] =
            PUSH(scratch, p->edges,
                 (planned_edge){{span_reversed(found.span), key}, p->map->twins[first], found.bulge});
    p->deviation = greater(p->deviation, found.bulge);
}

/* Lists the steps of the run that starts at `*at`, and moves that to the side after it. Points that have
 * moved may have passed each other, so close ones are left out. Gives the farthest that any has moved. */
static double gather_run(body_plan *p, uint32_t *at, uint32_t loop_start)
{
    arena *scratch = p->map->work->scratch;
    const soup *mesh = &p->map->mesh;
    p->first_sides.count = p->last_sides.count = p->run_points.count = 0;
    PUSH(scratch, p->run_points, p->points[side_corner(mesh, *at, 0)]);
    double shift = v3_distance(LAST(p->run_points), side_point(mesh, *at, 0));
    for (bool is_last = false; !is_last; *at = next_side_of_face(p, *at)) {
        vec3 point = p->points[side_corner(mesh, *at, 1)];
        is_last = next_side_of_face(p, *at) == loop_start || ends_run(p, *at);
        shift = greater(shift, shift_after(p, *at));
        bool is_close = v3_distance(point, LAST(p->run_points)) < 2 * shift;
        if (p->first_sides.count == p->last_sides.count)
            PUSH(scratch, p->first_sides, *at);
        if (is_last && is_close && p->last_sides.count) {
            p->first_sides.count--;
            LAST(p->last_sides) = *at;
            LAST(p->run_points) = point;
        } else if (is_last || (ends_step(p, *at) && !is_close)) {
            PUSH(scratch, p->last_sides, *at);
            PUSH(scratch, p->run_points, point);
        }
    }
    return shift;
}

/* Gives the side after the run. The face with the lower number fits the curves. */
static uint32_t plan_run(body_plan *p, uint32_t side, uint32_t loop_start)
{
    uint32_t number = p->face_of[side / 3], other = face_beyond(p, side);
    double shift = gather_run(p, &side, loop_start);
    double tolerance =
        greater(p->faces[number].tolerance,
                other == NONE ? SAME_SOLUTION_TOLERANCES * p->map->tolerance : p->faces[other].tolerance);
    for (uint32_t done = 0; number < other && done < p->last_sides.count;) {
        border_curve found =
            fit_border((border){p->all,
                                {&p->faces[number].shape, other == NONE ? NULL : &p->faces[other].shape},
                                p->run_points.items + done,
                                p->run_points.count - done,
                                tolerance,
                                greater(p->faces[number].sag, other == NONE ? 0 : p->faces[other].sag)});
        found.bulge += shift;
        add_edge(p, done, found);
        done += found.steps;
    }
    return side;
}

/* A loop with no corner starts at its longest side, which is where a line meets an arc if any does. */
static void plan_loop(body_plan *p, uint32_t first, bool *is_seen)
{
    const soup *mesh = &p->map->mesh;
    face_plan *plan = &p->faces[p->face_of[first / 3]];
    uint32_t start = first;
    double longest = 0;
    vec3 axis = v3(0, 0, 0);
    for (uint32_t side = first; !is_seen[side]; side = next_side_of_face(p, side)) {
        is_seen[side] = true;
        vec3 from = side_point(mesh, side, 0), to = side_point(mesh, side, 1);
        double merit = ends_run(p, side) ? INFINITY : ends_step(p, side) * v3_distance(from, to);
        start = merit > longest ? next_side_of_face(p, side) : start;
        longest = greater(longest, merit);
        axis = v3_add(axis, v3_cross(v3_sub(from, plan->centre), v3_sub(to, plan->centre)));
    }
    plan->ring_axis = v3_length(axis) > v3_length(plan->ring_axis) ? axis : plan->ring_axis;
    PUSH(p->map->work->scratch, plan->loops, start);
    for (uint32_t side = plan_run(p, start, start); side != start;)
        side = plan_run(p, side, start);
}

/* A small face keeps clear of the poles and the seam, and a large one has its loop for a ring. */
static transform sphere_frame(const face_plan *plan)
{
    vec3 origin = plan->shape.origin, behind = v3_sub(origin, plan->centre);
    if (v3_length(plan->facing) > SMALL_CAP_FRACTION * plan->area && plan->loops.count == 1)
        return transform_frame(origin, v3_perpendicular(behind), behind);
    vec3 axis = plan->loops.count ? v3_unit(plan->ring_axis) : v3(0, 0, 1);
    return transform_frame(origin, axis, seam_direction(axis));
}

static const surface *make_surface(arena *keep, const face_plan *plan)
{
    fitted_shape shape = plan->shape;
    if (shape.kind == ANALYTIC_NONE)
        return shape.field;
    if (shape.kind == ANALYTIC_CYLINDER || shape.kind == ANALYTIC_CONE) {
        double height = v3_dot(v3_sub(plan->centre, shape.origin), shape.axis);
        shape.origin = v3_add_scaled(shape.origin, shape.axis, height);
        shape.radius += height * tan(shape.tube);
    }
    transform frame = shape.kind == ANALYTIC_SPHERE
                          ? sphere_frame(plan)
                          : transform_frame(shape.origin, shape.axis, seam_direction(shape.axis));
    switch (shape.kind) {
    case ANALYTIC_CYLINDER:
        return surface_cylinder(keep, &frame, shape.radius);
    case ANALYTIC_CONE:
        return surface_cone(keep, &frame, shape.radius, atan(tan(shape.tube)));
    case ANALYTIC_SPHERE:
        return surface_sphere(keep, &frame, shape.radius);
    case ANALYTIC_TORUS:
        return surface_torus(keep, &frame, shape.radius, shape.tube);
    default:
        return surface_plane(keep, &frame);
    }
}

static loose_loop trace_loop(body_plan *p, face_plan *plan, uint32_t start, bool is_reversed)
{
    loose_loop ring = {.is_chained = true, .slack = p->all->tolerance};
    while (p->edge_of[start] == NONE)
        start = next_side_of_face(p, start);
    uint32_t side = start;
    do {
        const planned_edge *line = &p->edges.items[p->edge_of[side]];
        curve_span span = line->edge.span;
        PUSH(p->map->work->scratch, ring.in_space,
             (loose_edge){is_reversed ? span_reversed(span) : span, line->edge.key});
        plan->has_curves |= span.curve->kind != CURVE_LINE;
        plan->bulge = greater(plan->bulge, line->bulge);
        plan->slack +=
            (line->bulge + p->all->tolerance) *
            fabs(curve_length(span.curve, lesser(span.from, span.to), greater(span.from, span.to)));
        side = next_side_of_face(p, line->last_side);
    } while (side != start);
    for (uint32_t i = 0, k = ring.in_space.count - 1; is_reversed && i < k; i++, k--) {
        loose_edge first = ring.in_space.items[i];
        ring.in_space.items[i] = ring.in_space.items[k];
        ring.in_space.items[k] = first;
    }
    return ring;
}

static loose_face loose_face_of(body_plan *p, uint32_t number)
{
    job *work = p->map->work;
    face_plan *plan = &p->faces[number];
    /* Past a right angle, a cone's fitted normal points at its axis. */
    bool is_reversed = plan->is_reversed != (plan->shape.kind == ANALYTIC_CONE && cos(plan->shape.tube) < 0);
    loose_face result = {make_surface(work->keep, plan), .bounded_by_range = !plan->loops.count,
                         .loops_are_directed = true, .reversed = is_reversed,
                         .attributes = &p->origins[number]};
    for (uint32_t i = 0; i < plan->loops.count; i++)
        PUSH(work->scratch, result.loops, trace_loop(p, plan, plan->loops.items[i], is_reversed));
    return result;
}

static body build_and_check(body_plan *p)
{
    job *work = p->map->work;
    body solid = {0};
    finding_array repairs = {0};
    loose_body faces = {.result = &solid, .repairs = &repairs, .is_quiet = true};
    uint32_t sides = 3 * p->map->mesh.triangles.count;
    bool *is_seen = NEW_ZEROED(work->scratch, bool, sides);
    plan_faces(p);
    settle_points(p);
    for (uint32_t side = 0; side < sides; side++)
        if (!is_seen[side] && is_on_rim(p, side))
            plan_loop(p, side, is_seen);
    for (uint32_t i = 0; i < p->face_count; i++)
        if (p->faces[i].is_used)
            PUSH(work->scratch, faces.faces, loose_face_of(p, i));
    for (uint32_t i = 0; i < faces.faces.count; i++)
        check_loops(p, &faces.faces.items[i]);
    build_faces(work, &faces, 1);
    /* A seam may have split an edge that the neighbour has whole. */
    if (body_free_edge_count(&solid))
        sew_quietly(&(repairer){.work = work, .size = box3_diagonal(soup_box(&p->map->mesh))}, &solid,
                    2 * p->all->tolerance);
    check_body(p, &solid, repairs);
    return solid;
}

/* The patches beside a faulty flat: the one nearest to the fault, or all if that has no place. */
static void blame_neighbours(const body_plan *p, uint32_t number, bool *is_blamed)
{
    const flat *piece = &p->map->flats.items[number];
    vec3 point = p->faces[number].fault_point;
    uint32_t nearest = NONE;
    double least = INFINITY;
    for (uint32_t i = 0; i < piece->rim.count; i++) {
        uint32_t side = piece->rim.items[i], other = face_beyond(p, side);
        if (other == NONE || other < p->map->flats.count)
            continue;
        if (p->faces[other].is_faulty)
            return;
        double distance2 =
            segment_distance2(side_point(&p->map->mesh, side, 0), side_point(&p->map->mesh, side, 1), point);
        nearest = distance2 < least ? other : nearest;
        least = lesser(distance2, least);
    }
    for (uint32_t i = 0; i < piece->rim.count; i++) {
        uint32_t other = face_beyond(p, piece->rim.items[i]);
        if (other != NONE && other >= p->map->flats.count && (nearest == NONE || nearest == other))
            is_blamed[other] = true;
    }
}

/* Of two patches that fail at one point, the larger gets another chance without the smaller. */
static bool is_spared(const body_plan *p, uint32_t number)
{
    const face_plan *plan = &p->faces[number];
    for (const face_plan *other = p->faces + p->map->flats.count; other < p->faces + p->face_count; other++)
        if (other->is_faulty && other->area < plan->area &&
            v3_distance(other->fault_point, plan->fault_point) <= p->all->tolerance)
            return true;
    return false;
}

/* Gives the number of patches that were given up. */
static uint32_t fall_back(const body_plan *p, bool *is_sound)
{
    uint32_t flats = p->map->flats.count, count = 0;
    bool *is_blamed = NEW_ZEROED(p->map->work->scratch, bool, p->face_count);
    *is_sound = true;
    for (uint32_t i = 0; i < p->face_count; i++) {
        *is_sound &= !p->faces[i].is_faulty;
        if (p->faces[i].is_faulty && i < flats)
            blame_neighbours(p, i, is_blamed);
        if (i >= flats && (is_blamed[i] || (p->faces[i].is_faulty && !is_spared(p, i)))) {
            give_up_patch(p->all, i - flats);
            count++;
        }
    }
    return count;
}

curved_body build_curved_body(patch_map *all)
{
    const flat_map *map = all->map;
    job *work = map->work;
    curved_body result = {0};
    uint32_t count = map->flats.count + all->patches.count;
    attributes *origins = NEW_ZEROED(work->keep, attributes, count);
    bool is_sound = false;
    for (uint32_t round = 0, given_up = 1; round < MOST_BUILDS && given_up; round++) {
        arena_mark mark = arena_save(work->scratch);
        body_plan p = {all,
                       map,
                       count,
                       NEW_ZEROED(work->scratch, face_plan, count),
                       origins,
                       unset_indices(work->scratch, map->mesh.triangles.count),
                       NEW_ZEROED(work->scratch, uint8_t, map->mesh.points.count),
                       .edge_of = unset_indices(work->scratch, 3 * (size_t)map->mesh.triangles.count)};
        result.body = build_and_check(&p);
        result.deviation = p.deviation;
        result.given_up += given_up = fall_back(&p, &is_sound);
        job_rewind_scratch(work, mark);
    }
    for (uint32_t i = 0; i < count; i++)
        origins[i].source = NOWHERE;
    if (is_sound && !body_link_fault(work, &result.body))
        return result;
    for (uint32_t i = 0; i < all->patches.count; i++) {
        result.given_up += all->patches.items[i].flats.count > 0;
        give_up_patch(all, i);
    }
    return (curved_body){.given_up = result.given_up};
}
