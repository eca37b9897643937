/* Replaces missing faces. Each cycle of free edges is a hole; flat ones in one plane make one face together,
 * so that a missing face gets its own holes back. */
#include "kernel/faces/build_faces.h"
#include "kernel/geometry/patch.h"
#include "kernel/heal/repair.h"
#include "kernel/math/tolerances.h"

/* A hole is flat within its edges' tolerances, or this fraction of the body's size. */
#define FLAT_HOLE_FRACTION 1e-5
/* Faces that leave a cycle towards its inside at this mean cosine would be covered by its fill: it is the
 * outline of a sheet, not a hole in one. */
#define COVERING_COSINE 0.95

enum { RIM_POINTS = 600, FEWEST_POINTS_PER_EDGE = 4 };

typedef struct hole {
    index_array sides; /* twice the edge, plus 1 where it runs against the cycle */
    ARRAY(vec3) points;
    vec3 centre, normal;
    double length, tolerance;
    bool is_flat, is_done;
} hole;

typedef ARRAY(hole) hole_array;

static const trim *trim_of(const body *solid, uint32_t side)
{
    return &solid->coedges.items[solid->edges.items[side / 2].coedge].trim;
}

static uint32_t start_of(const body *solid, uint32_t side)
{
    return solid->edges.items[side / 2].vertices[side % 2];
}

/* Walks along free edges, and takes a cycle off the path whenever it meets itself. */
static hole_array find_cycles(arena *scratch, const body *solid)
{
    index_array *leaving = NEW_ZEROED(scratch, index_array, solid->vertices.count), path = {0};
    uint32_t *places = NEW_ZEROED(scratch, uint32_t, solid->vertices.count); /* on the path, from 1 */
    bool *is_walked = NEW_ZEROED(scratch, bool, solid->edges.count);
    for (uint32_t side = 0; side < 2 * solid->edges.count; side++)
        if (edge_is_free(solid, side / 2))
            PUSH(scratch, leaving[start_of(solid, side)], side);
    hole_array holes = {0};
    for (uint32_t first = 0; first < solid->vertices.count; first++) {
        for (uint32_t at = first; leaving[at].count;) {
            uint32_t side = leaving[at].items[--leaving[at].count];
            if (is_walked[side / 2])
                continue;
            is_walked[side / 2] = true;
            places[at] = 1 + PUSH(scratch, path, side);
            at = start_of(solid, side ^ 1);
            if (!places[at])
                continue;
            uint32_t kept = places[at] - 1, count = path.count - kept;
            PUSH(scratch, holes,
                 (hole){.sides = {COPY_ARRAY(scratch, uint32_t, path.items + kept, count), count, count}});
            while (path.count > kept)
                places[start_of(solid, path.items[--path.count])] = 0;
        }
        while (path.count)
            places[start_of(solid, path.items[--path.count])] = 0;
    }
    return holes;
}

static double height_above(const hole *plane, const hole *this_hole)
{
    double height = 0;
    for (uint32_t i = 0; i < this_hole->points.count; i++)
        height =
            greater(height, fabs(v3_dot(v3_sub(this_hole->points.items[i], plane->centre), plane->normal)));
    return height;
}

static void measure_hole(const repairer *r, const body *solid, hole *this_hole)
{
    for (uint32_t i = 0; i < this_hole->sides.count; i++) {
        this_hole->length += trim_length(trim_of(solid, this_hole->sides.items[i]));
        this_hole->tolerance =
            greater(this_hole->tolerance,
                    2 * solid->vertices.items[start_of(solid, this_hole->sides.items[i])].tolerance);
    }
    this_hole->tolerance = lesser(greater(this_hole->tolerance, FLAT_HOLE_FRACTION * r->size), r->reach);
    for (uint32_t i = 0; i < this_hole->sides.count; i++) {
        uint32_t side = this_hole->sides.items[i];
        const trim *path = trim_of(solid, side);
        int count = FEWEST_POINTS_PER_EDGE +
                    (int)clamp(RIM_POINTS * trim_length(path) / this_hole->length, 0, RIM_POINTS);
        for (int k = 0; k < count; k++) {
            double fraction = (double)(side % 2 ? count - k : k) / count;
            PUSH(r->work->scratch, this_hole->points,
                 curve_point(path->curve, trim_parameter_at_fraction(path, fraction)));
            this_hole->centre =
                v3_lerp(this_hole->centre, LAST(this_hole->points), 1.0 / this_hole->points.count);
        }
    }
    for (uint32_t i = 0; i < this_hole->points.count; i++)
        this_hole->normal = v3_add(
            this_hole->normal,
            v3_cross(v3_sub(this_hole->points.items[i], this_hole->centre),
                     v3_sub(this_hole->points.items[(i + 1) % this_hole->points.count], this_hole->centre)));
    this_hole->normal = v3_unit(this_hole->normal);
    this_hole->is_flat = height_above(this_hole, this_hole) <= this_hole->tolerance;
}

static bool is_outline(const body *solid, const hole *this_hole)
{
    double cosine = 0;
    for (uint32_t i = 0; i < this_hole->sides.count; i++) {
        uint32_t side = this_hole->sides.items[i];
        const trim *path = trim_of(solid, side);
        vec3 tangent, middle = curve_evaluate(path->curve, trim_parameter_at_fraction(path, 0.5), &tangent);
        tangent = v3_scale(tangent, trim_end(path, side % 2 == 0)->t - trim_end(path, side % 2 == 1)->t);
        cosine += v3_dot(v3_unit(v3_cross(this_hole->normal, tangent)),
                         coedge_inward(solid, solid->edges.items[side / 2].coedge, middle)) *
                  trim_length(path) / this_hole->length;
    }
    return !(cosine < COVERING_COSINE) || v3_dot(this_hole->normal, this_hole->normal) == 0;
}

static void add_loop(arena *scratch, const body *solid, hole *this_hole, loose_face *fill)
{
    loose_loop boundary = {0};
    for (uint32_t i = 0; i < this_hole->sides.count; i++) {
        curve_span span = solid->edges.items[this_hole->sides.items[i] / 2].span;
        PUSH(scratch, boundary.in_space,
             (loose_edge){this_hole->sides.items[i] % 2 ? span_reversed(span) : span, 0});
    }
    PUSH(scratch, fill->loops, boundary);
    this_hole->is_done = true;
}

/* The new face looks like its neighbour, and has no entity of its own. */
static loose_face begin_fill(const repairer *r, const face *neighbour, const hole *this_hole)
{
    job *work = r->work;
    attributes *origin = neighbour->attributes ? COPY_ARRAY(work->keep, attributes, neighbour->attributes, 1)
                                               : NEW(work->keep, attributes);
    origin->source = NOWHERE;
    origin->name = origin->label = NULL;
    transform frame = transform_frame(this_hole->centre, this_hole->normal, v3(0, 0, 0));
    const surface *support =
        this_hole->is_flat
            ? surface_plane(work->keep, &frame)
            : patch_through(work->keep, work->scratch, this_hole->points.items, this_hole->points.count,
                            this_hole->normal,
                            lesser(COINCIDENT_FRACTION * r->size + this_hole->tolerance / 4, r->reach),
                            r->reach);
    return (loose_face){.surface = support, .group = neighbour->group, .attributes = origin};
}

bool replace_missing_faces(repairer *r, body *solid)
{
    arena *scratch = r->work->scratch;
    hole_array holes = find_cycles(scratch, solid);
    for (uint32_t i = 0; i < holes.count; i++) {
        measure_hole(r, solid, &holes.items[i]);
        holes.items[i].is_done = is_outline(solid, &holes.items[i]);
    }
    body filled = *solid;
    loose_body fills = {.result = &filled, .is_quiet = true};
    double gap = 0;
    for (uint32_t i = 0; i < holes.count; i++) {
        hole *this_hole = &holes.items[i];
        uint32_t neighbour = coedge_face(solid, solid->edges.items[this_hole->sides.items[0] / 2].coedge);
        loose_face fill =
            this_hole->is_done ? (loose_face){0} : begin_fill(r, &solid->faces.items[neighbour], this_hole);
        if (!fill.surface)
            continue;
        add_loop(scratch, solid, this_hole, &fill);
        for (hole *other = this_hole + 1; this_hole->is_flat && other < holes.items + holes.count; other++)
            if (!other->is_done && other->is_flat &&
                height_above(this_hole, other) <= greater(this_hole->tolerance, other->tolerance))
                add_loop(scratch, solid, other, &fill);
        PUSH(scratch, fills.faces, fill);
        note_repair(r, solid, DEFECT_HOLE, FACES(neighbour, NONE), this_hole->centre, this_hole->length, 0);
        gap = greater(gap, this_hole->tolerance);
    }
    if (!fills.faces.count)
        return false;
    build_faces(r->work, &fills, 1);
    r->counts.filled_holes = filled.faces.count - solid->faces.count;
    sew_quietly(r, &filled, gap);
    *solid = filled;
    return true;
}
