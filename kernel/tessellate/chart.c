/* Each cell of a lattice has the errors that it would have as two triangles. Cut into m by n, a cell's error
 * is pure_u / m^2 + pure_v / n^2 + mixed / (m n), for the chord, the squared angle and the squared edge
 * alike; m and n are chosen in turn so that each stays below 1. */
#include "kernel/tessellate/chart.h"

#include "kernel/base/parallel.h"
#include "kernel/math/tolerances.h"
#include "kernel/tessellate/lattice.h"

/* In a direction with no curvature, the whole face is this fraction of a cell wide. Narrow, so that triangles
 * stretch that way; not so narrow that a boundary's noise would count as shape. */
#define FLAT_WIDTH 0.2
/* Any stretch gets this fraction of the mean density, which keeps the map smooth enough for a boundary. */
#define LEAST_DENSITY_FRACTION 0.1
#define COUNT_ROUNDING 1e-3
/* A neighbour's points fall between a face's grid lines. A triangle with a corner beside a sagging side tilts
 * by the sag over its height; this fraction of the angle is allowed for it, at up to this many times the
 * parts.
 */
#define TILT_FRACTION 0.45
#define MOST_TILT_GROWTH 3
/* Even in a perfect grid, a side must not swerve far towards the next row. */
#define SWERVE_PER_HEIGHT 0.25
/* A folded face may have this many times the cells of a ball of its size, and this many for each span. */
#define RATION_OF_BALLS 8
#define RATION_PER_SPAN 64
/* A face that is narrower than this many finest features is a wire or a thread, and no ridge is a mere detail
 * of it. */
#define RIDGED_FACE_FEATURES 50
#define REVERSED_COSINE (-0.9)

enum { CHORD, ANGLE, EDGE, ERROR_KINDS };

typedef struct cell {
    float pure[ERROR_KINDS][2], mixed[ERROR_KINDS];
    float length[2];
    float sag[2], swerve[2]; /* of its sides: off the surface, and sideways along it */
    bool is_saddle;          /* then the two sags cancel in the middle */
} cell;

static box2 flat_box(const body *solid, uint32_t face_index, const chart *flat)
{
    box2 box = box2_empty();
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const trim *path = &solid->coedges.items[use].trim;
        for (uint32_t i = 0; i < path->count; i++)
            box = box2_with(box, chart_flatten(flat, path->samples[i].point));
    }
    return box;
}

/* Gives a box with no extent one, so that the maps stay invertible. */
static box2 widened(box2 box)
{
    for (int axis = 0; axis < 2; axis++) {
        double least = ROUNDING_FRACTION * (fabs(box.low.at[axis]) + box2_extent(box, !axis));
        box.high.at[axis] = greater(box.high.at[axis], box.low.at[axis] + (least > 0 ? least : 1));
    }
    return box;
}

static bool is_lattice_flat(const lattice *net, const oriented_point *centre)
{
    for (size_t i = 0; i < (size_t)net->lines[0].count * net->lines[1].count; i++)
        if (v3_distance2(net->nodes[i].normal, centre->normal) > square(COINCIDENT_FRACTION))
            return false;
    return true;
}

static chart flat_chart(job *work, const body *solid, uint32_t face_index, const oriented_point *centre,
                        const mesh_limits *limits)
{
    /* Along a boundary curve, so that a rectangle's grid runs with its sides. */
    const trim *side =
        &solid->coedges.items[solid->loops.items[solid->faces.items[face_index].first_loop].coedge].trim;
    transform frame = transform_frame(centre->point, centre->normal,
                                      v3_sub(side->samples[1].point, side->samples[0].point));
    chart map = {.surface = surface_plane(work->keep, &frame), .is_flat = true};
    map.bounds = map.surface->domain;
    box2 box = widened(flat_box(solid, face_index, &map));
    double side_length =
        lesser(greater(limits->max_edge * PLANNED_EDGE_FRACTION * M_SQRT1_2, limits->min_edge),
               2 * greater(box2_extent(box, 0), box2_extent(box, 1)));
    for (int axis = 0; axis < 2; axis++) {
        double width = box2_extent(box, axis) / side_length;
        const double line[] = {box.low.at[axis], box.high.at[axis], 0, width > 1 ? ceil(width) : width};
        const double *kept = COPY_ARRAY(work->keep, double, line, COUNT_OF(line));
        map.axes[axis] = (chart_axis){kept, kept + 2, 2, greater(ceil(width), 1)};
    }
    return map;
}

/* Eight times the sag, from the cubic with these ends and normals: the mean of its curvature at both ends. */
static inline double bend_between(const oriented_point *a, const oriented_point *b, double *sign)
{
    vec3 step = v3_sub(b->point, a->point);
    double rise = -v3_dot(a->normal, step), fall = v3_dot(b->normal, step);
    *sign += rise + fall;
    return fabs(2 * rise - fall) + fabs(2 * fall - rise);
}

/* How far the lattice line from `a` to `b` bows sideways, judged by its turn at the next node or the last. */
static double swerve_of(const lattice *net, int axis, uint32_t along, uint32_t across)
{
    if (net->lines[axis].count < 3)
        return 0;
    uint32_t middle = along ? along : 1;
    const oriented_point *at = lattice_at(net, axis, middle, across);
    vec3 in = v3_sub(at->point, lattice_at(net, axis, middle - 1, across)->point),
         out = v3_sub(lattice_at(net, axis, middle + 1, across)->point, at->point);
    double lengths[] = {v3_length(in), v3_length(out)};
    double curvature = 2 * fabs(v3_dot(v3_cross(in, out), at->normal)) /
                       (lengths[0] * lengths[1] * (lengths[0] + lengths[1]));
    return greater(curvature * square(lengths[along > 0]) / 8, 0);
}

static cell measure_cell(const lattice *net, uint32_t i, uint32_t j, const mesh_limits *limits)
{
    double per_sag = 1 / (8 * PLANNED_CHORD_FRACTION * limits->chord),
           per_turn2 = 1 / square(2 * PLANNED_ANGLE_FRACTION * limits->angle);
    double per_length2 = 1 / square(PLANNED_EDGE_FRACTION * limits->max_edge), signs[2] = {0, 0};
    vec3 steps[2], turns[2];
    cell result;
    for (int axis = 0; axis < 2; axis++) {
        double bend = 0, turn2 = 0, length2 = 0;
        steps[axis] = turns[axis] = v3(0, 0, 0);
        for (uint32_t side = 0; side < 2; side++) {
            uint32_t along = axis ? j : i, across = (axis ? i : j) + side;
            const oriented_point *a = lattice_at(net, axis, along, across),
                                 *b = lattice_at(net, axis, along + 1, across);
            vec3 step = v3_sub(b->point, a->point), turn = v3_sub(b->normal, a->normal);
            bend = greater(bend, bend_between(a, b, &signs[axis]));
            turn2 = greater(turn2, v3_dot(turn, turn));
            length2 = greater(length2, v3_dot(step, step));
            steps[axis] = v3_add_scaled(steps[axis], step, 0.5);
            turns[axis] = v3_add_scaled(turns[axis], turn, 0.5);
        }
        double arc_over_chord2 = 1 + turn2 / 12;
        result.pure[CHORD][axis] = (float)(bend * arc_over_chord2 * per_sag);
        result.pure[ANGLE][axis] = (float)(turn2 * arc_over_chord2 * per_turn2);
        result.pure[EDGE][axis] = (float)(length2 * arc_over_chord2 * per_length2);
        result.length[axis] = (float)sqrt(length2);
        result.sag[axis] = (float)(bend / 8);
        result.swerve[axis] = (float)swerve_of(net, axis, axis ? j : i, axis ? i : j);
    }
    result.mixed[CHORD] = (float)(fabs(v3_dot(turns[0], steps[1]) + v3_dot(turns[1], steps[0])) * per_sag);
    result.mixed[ANGLE] = (float)(2 * fabs(v3_dot(turns[0], turns[1])) * per_turn2);
    result.mixed[EDGE] = (float)(2 * fabs(v3_dot(steps[0], steps[1])) * per_length2);
    result.is_saddle = signs[0] * signs[1] < 0;
    return result;
}

/* Into how many parts a cell must be cut along `axis`, given the parts across; 0 if those are not known yet.
 */
static double parts_needed(const cell *c, int axis, double across, const mesh_limits *limits,
                           bool follows_angle)
{
    const double least_budget = 0.25;
    double most = 0;
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        double pure = c->pure[kind][axis], mixed = c->mixed[kind];
        bool adds = kind != CHORD || !c->is_saddle;
        if (pure + mixed == 0 || (kind == ANGLE && !follows_angle))
            continue;
        double parts = sqrt((adds ? 2 : 1) * pure + mixed);
        if (across > 0) {
            double budget = adds ? greater(1 - c->pure[kind][!axis] / square(across), least_budget) : 1;
            mixed /= across;
            parts = (mixed + sqrt(square(mixed) + 4 * pure * budget)) / (2 * budget);
        }
        most = greater(
            lesser(c->length[axis] / (kind == ANGLE ? limits->finest_feature : limits->min_edge), parts),
            most);
    }
    return most;
}

typedef struct planner {
    job *work;
    const lattice *net;
    int axis; /* that is being planned */
    cell *cells;
    uint32_t counts[2]; /* of cells */
    double *parts[2];   /* for each column and row */
    double *lengths[2], length[2];
    double needed[2]; /* the sum of the parts, before it is rounded up */
    const mesh_limits *limits;
    double sag_per_height;
} planner;

static const cell *cell_at(const planner *p, int axis, uint32_t along, uint32_t across)
{
    return &p->cells[axis ? (size_t)along * p->counts[0] + across : (size_t)across * p->counts[0] + along];
}

static double parts_for_cell(const planner *p, int axis, uint32_t along, uint32_t across)
{
    const cell *c = cell_at(p, axis, along, across);
    double rows = p->parts[!axis][across];
    bool is_fine_strip = p->limits->has_fine_ridge && c->length[axis] > c->length[!axis] &&
                         c->length[!axis] < greater(rows, 1) * p->limits->finest_feature;
    double parts = parts_needed(c, axis, rows, p->limits, !is_fine_strip);
    if (rows == 0 || is_fine_strip)
        return parts;
    /* Rows that narrow towards a pole count at half their greatest height. */
    double height = greater(c->length[!axis], p->lengths[!axis][across] / 2) / rows;
    double steepness = greater(c->sag[axis] / p->sag_per_height,
                               p->needed[!axis] > 1 ? c->swerve[axis] / SWERVE_PER_HEIGHT : 0);
    parts = clamp(lesser(sqrt(steepness / height), c->length[axis] / p->limits->min_edge), parts,
                  MOST_TILT_GROWTH * parts);
    /* A side that swerves lies over the next row, so the facet must suit that much more of the turn. */
    double width = c->length[axis] / parts,
           overhang = lesser(c->swerve[!axis] / square(rows) / width, SWERVE_PER_HEIGHT);
    return greater(lesser(sqrt((double)c->pure[ANGLE][axis]) * (1 + 2 * overhang),
                          c->length[axis] / p->limits->finest_feature),
                   parts);
}

static void plan_strips(job *work, void *data, uint32_t first, uint32_t end)
{
    const planner *p = data;
    (void)work;
    for (uint32_t i = first; i < end; i++) {
        double most = p->parts[p->axis][i];
        for (uint32_t k = 0; k < p->counts[!p->axis]; k++)
            most = greater(parts_for_cell(p, p->axis, i, k), most);
        p->parts[p->axis][i] = most;
    }
}

static void plan_axis(planner *p, int axis)
{
    double *parts = p->parts[axis], sum = 0;
    for (uint32_t i = 0; i < p->counts[axis]; i++)
        parts[i] = 0;
    p->axis = axis;
    job_for_rows(p->work, p->counts[axis], p->counts[!axis], plan_strips, p);
    for (uint32_t i = 0; i < p->counts[axis]; i++)
        sum += parts[i];
    double least = greater(1 - sum, LEAST_DENSITY_FRACTION * sum), total = 0;
    for (uint32_t i = 0; i < p->counts[axis]; i++) {
        double even = least * p->lengths[axis][i] / p->length[axis];
        total += parts[i] = sum < 1 ? parts[i] + even : greater(parts[i], even);
    }
    p->needed[axis] = sum;
    double cells =
        sum < 1
            ? 1
            : greater(lesser(ceil(total - COUNT_ROUNDING), floor(p->length[axis] / p->limits->min_edge)), 1);
    for (uint32_t i = 0; i < p->counts[axis]; i++)
        parts[i] *= cells / total;
}

static void measure_rows(job *work, void *data, uint32_t first, uint32_t end)
{
    const planner *p = data;
    (void)work;
    for (uint32_t j = first; j < end; j++)
        for (uint32_t i = 0; i < p->counts[0]; i++)
            p->cells[(size_t)j * p->counts[0] + i] = measure_cell(p->net, i, j, p->limits);
}

static planner make_planner(job *work, const lattice *net, const mesh_limits *limits)
{
    arena *scratch = work->scratch;
    planner p = {work, net, .counts = {net->lines[0].count - 1, net->lines[1].count - 1}, .limits = limits};
    p.cells = NEW_ARRAY(scratch, cell, (size_t)p.counts[0] * p.counts[1]);
    job_for_rows(work, p.counts[1], p.counts[0], measure_rows, &p);
    for (int axis = 0; axis < 2; axis++) {
        p.parts[axis] = NEW_ARRAY(scratch, double, p.counts[axis]);
        p.lengths[axis] = NEW_ARRAY(scratch, double, p.counts[axis]);
        for (uint32_t i = 0; i < p.counts[axis]; i++) {
            double length = NEARLY_COINCIDENT_FRACTION * limits->min_edge;
            for (uint32_t k = 0; k < p.counts[!axis]; k++)
                length = greater(cell_at(&p, axis, i, k)->length[axis], length);
            p.length[axis] += p.lengths[axis][i] = length;
        }
    }
    return p;
}

/* What any ball takes. */
static double cells_for_angle(const mesh_limits *limits)
{
    return square(2 * PI / limits->angle);
}

/* About as many as a ball of the lattice's size takes. */
static double cells_of_ball(const lattice *net, const mesh_limits *limits)
{
    box3 box = box3_empty();
    for (size_t i = 0; i < (size_t)net->lines[0].count * net->lines[1].count; i++)
        box = box3_with(box, net->nodes[i].point);
    double size = box3_diagonal(box);
    return size / limits->chord + cells_for_angle(limits) + square(size / limits->max_edge);
}

/* A fold that runs aslant asks for the finest lines in every row and column, and they would not cure it. */
static bool ration_cells(planner *p, const lattice *net)
{
    double ball = cells_of_ball(net, p->limits), cells[2] = {0, 0};
    for (int axis = 0; axis < 2; axis++)
        for (uint32_t i = 0; i < p->counts[axis]; i++)
            cells[axis] += p->parts[axis][i];
    double fraction =
        sqrt((RATION_OF_BALLS * ball + RATION_PER_SPAN * (double)net->first_cells) / (cells[0] * cells[1]));
    for (int axis = 0; fraction < 1 && axis < 2; axis++)
        for (uint32_t i = 0; i < p->counts[axis]; i++)
            p->parts[axis][i] *= ceil(fraction * cells[axis]) / cells[axis];
    return fraction < 1;
}

static void plan_axes(planner *p, chart *map)
{
    const lattice *net = p->net;
    p->sag_per_height = map->has_neighbours ? TILT_FRACTION * p->limits->angle : INFINITY;
    for (uint32_t i = 0; i < p->counts[1]; i++)
        p->parts[1][i] = 0;
    /* Each direction takes up the slack that rounding left in the other. */
    plan_axis(p, 0);
    plan_axis(p, 1);
    plan_axis(p, 0);
    map->is_rationed = net->is_folded && ration_cells(p, net);
    bool is_gentle = p->needed[0] < 1 && p->needed[1] < 1;
    for (int axis = 0; axis < 2; axis++) {
        double width =
            lesser(1, greater(p->needed[axis],
                              is_gentle ? p->length[axis] / (p->length[0] + p->length[1]) : FLAT_WIDTH));
        double *places = NEW_ZEROED(p->work->keep, double, net->lines[axis].count), cells = 0;
        for (uint32_t i = 0; i < p->counts[axis]; i++)
            places[i + 1] = (cells += p->parts[axis][i]) * width;
        map->axes[axis] =
            (chart_axis){COPY_ARRAY(p->work->keep, double, net->lines[axis].items, net->lines[axis].count),
                         places, net->lines[axis].count, greater(round(cells), 1)};
    }
}

/* Whether the normal reverses between two neighbouring nodes. The surface then lies on itself, and coarse
 * triangles would cross. */
static bool turns_over(const lattice *net)
{
    for (int axis = 0; axis < 2 && net->is_folded; axis++)
        for (uint32_t i = 1; i < net->lines[axis].count; i++)
            for (uint32_t k = 0; k < net->lines[!axis].count; k++)
                if (v3_dot(lattice_at(net, axis, i - 1, k)->normal, lattice_at(net, axis, i, k)->normal) <
                    REVERSED_COSINE)
                    return true;
    return false;
}

static bool has_neighbours(const body *solid, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        if (coedge_face(solid, solid->coedges.items[use].radial) != face_index)
            return true;
    return false;
}

chart chart_make(job *work, const body *solid, uint32_t face_index, mesh_limits *limits)
{
    const face *this_face = &solid->faces.items[face_index];
    box2 box = face_parameter_box(solid, face_index);
    box = widened((box2){box2_clamp(this_face->bounds, box.low), box2_clamp(this_face->bounds, box.high)});
    /* Just inside the bounds, so that a crease along one is seen from this face's side. */
    vec2 inset = v2_lerp(v2(0, 0), v2_sub(box.high, box.low), ROUNDING_FRACTION);
    chart map = {.surface = this_face->surface,
                 .bounds = {v2_add(this_face->bounds.low, inset), v2_sub(this_face->bounds.high, inset)}};

    oriented_point centre;
    centre.point =
        surface_point_and_normal(this_face->surface, v2_lerp(box.low, box.high, 0.5), &centre.normal);
    bool has_normal = v3_dot(centre.normal, centre.normal) > 0;
    double size = v3_distance(surface_point(this_face->surface, box.low), centre.point);
    const nurbs_surface *spline = surface_spline(this_face->surface);
    if (has_normal &&
        (surface_is_plane(this_face->surface) ||
         (spline && nurbs_surface_is_flat(spline, centre.point, centre.normal, COINCIDENT_FRACTION * size))))
        return flat_chart(work, solid, face_index, &centre, limits);
    lattice net = lattice_make(work, this_face->surface, box, map.bounds, limits->finest_feature);
    if (has_normal && is_lattice_flat(&net, &centre))
        return flat_chart(work, solid, face_index, &centre, limits);
    map.has_neighbours = has_neighbours(solid, face_index);
    planner plan = make_planner(work, &net, limits);
    plan_axes(&plan, &map);
    /* A sharp ridge that wanders across the grid would take thousands of lines for a bend below the chord. */
    double coarser = lesser(limits->chord, DEFAULT_RELATIVE * limits->diagonal);
    double cells = map.axes[0].cells * map.axes[1].cells;
    if (coarser > limits->finest_feature && cells > cells_for_angle(limits) &&
        cells > cells_of_ball(&net, limits)) {
        limits->finest_feature = coarser;
        limits->has_fine_ridge =
            lesser(plan.length[0], plan.length[1]) > RIDGED_FACE_FEATURES * coarser && !turns_over(&net);
        plan_axes(&plan, &map);
    }
    return map;
}

static inline double interpolate(const double *from, const double *to, uint32_t count, double value)
{
    uint32_t i = find_interval(from, count, value);
    return from[i + 1] > from[i] ? lerp(to[i], to[i + 1], (value - from[i]) / (from[i + 1] - from[i]))
                                 : to[i];
}

vec2 chart_place(const chart *map, vec2 uv)
{
    const chart_axis *u = &map->axes[0], *v = &map->axes[1];
    return v2(interpolate(u->parameters, u->places, u->count, uv.u),
              interpolate(v->parameters, v->places, v->count, uv.v));
}

vec2 chart_parameters(const chart *map, vec2 place)
{
    const chart_axis *u = &map->axes[0], *v = &map->axes[1];
    return v2(interpolate(u->places, u->parameters, u->count, place.u),
              interpolate(v->places, v->parameters, v->count, place.v));
}
