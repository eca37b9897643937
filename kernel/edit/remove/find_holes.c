/* A hole starts from a bore: walls that face an axis and go all the way round it. It takes in whatever lies
 * within the bore and does not face away from the axis, which is its floor, its tip and any narrower steps;
 * and the countersinks, chamfers and fillets at its mouths. */
#include "kernel/edit/remove/features.h"

/* A wall leans from the axis by this sine at most; a face with less than the second towards it is level. */
#define WALL_SINE 0.18
#define LEVEL_SINE 0.03
/* A mouth is at most this many times as wide as its bore. */
#define MOUTH_RATIO 3
/* Radians. A bore with a wider slit is no hole. */
#define WIDEST_SLIT 0.02
/* Of a radius: what is no farther out lies within it. */
#define WITHIN_ALLOWANCE 0.01

/* How a face's boundary lies about an axis. */
typedef struct bearing {
    double radius;                    /* the greatest */
    double least_inward, most_inward; /* of its normals */
    double most_askew;                /* their part round the axis */
} bearing;

typedef struct bore {
    uint32_t face;
    transform frame;
    double radius;
} bore;

static vec3 from_axis(const transform *frame, vec3 point)
{
    vec3 offset = v3_sub(point, frame->origin);
    return v3_add_scaled(offset, frame->z, -v3_dot(offset, frame->z));
}

static bearing bearing_of(const body *solid, uint32_t face_index, const transform *frame, double widest)
{
    const face *shape = &solid->faces.items[face_index];
    bearing found = {0, 1, -1, 0};
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const trim *path = &solid->coedges.items[use].trim;
        for (uint32_t i = 0; i < path->count && !path->is_degenerate; i++) {
            vec3 normal, out = from_axis(frame, path->samples[i].point);
            found.radius = greater(found.radius, v3_length(out));
            if (found.radius > widest)
                return found;
            if (v3_length(out) <= WITHIN_ALLOWANCE * lesser(widest, trim_length(path)))
                continue;
            surface_point_and_normal(shape->surface, box2_clamp(shape->bounds, path->samples[i].uv), &normal);
            double inward = v3_dot(normal, v3_unit(out)) * (shape->reversed ? 1 : -1);
            found.least_inward = lesser(found.least_inward, inward);
            found.most_inward = greater(found.most_inward, inward);
            found.most_askew =
                greater(found.most_askew, fabs(v3_dot(normal, v3_cross(frame->z, v3_unit(out)))));
        }
    }
    return found;
}

static bool is_wall(bearing lie)
{
    return lie.least_inward >= sqrt(1 - square(WALL_SINE)) && lie.most_inward > 0 &&
           lie.most_askew < LEVEL_SINE;
}

typedef struct arc {
    double from, to;
} arc;

static int compare_arcs(const void *first, const void *second)
{
    const arc *a = first, *b = second;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

static double angle_about(const transform *frame, vec3 point)
{
    vec3 offset = v3_sub(point, frame->origin);
    return atan2(v3_dot(offset, frame->y), v3_dot(offset, frame->x));
}

static bool goes_round(const feature_search *search, index_array walls, const transform *frame)
{
    ARRAY(arc) arcs = {0};
    double covered = -PI;
    for (uint32_t i = 0; i < walls.count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, search->solid, walls.items[i]) {
            const trim *path = &search->solid->coedges.items[use].trim;
            for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++) {
                double a = angle_about(frame, at->point), b = angle_about(frame, at[1].point);
                arc swept = {lesser(a, b), greater(a, b)};
                if (swept.to - swept.from > PI) {
                    covered = greater(covered, swept.from);
                    swept = (arc){swept.to, PI};
                }
                PUSH(search->work->scratch, arcs, swept);
            }
        }
    }
    SORT(arcs, compare_arcs);
    for (uint32_t i = 0; i < arcs.count && arcs.items[i].from <= covered + WIDEST_SLIT; i++)
        covered = greater(covered, arcs.items[i].to);
    return covered >= PI - WIDEST_SLIT;
}

/* The tip of a wider hole is not the mouth of a narrower one that goes on from it. */
static bool ends_wider_bore(const feature_search *search, uint32_t face_index, const bore *seed, double limit)
{
    FOR_EACH_COEDGE_OF_FACE (use, search->solid, face_index) {
        bearing lie = bearing_of(search->solid, face_beyond(search->solid, use), &seed->frame,
                                 2 * MOUTH_RATIO * seed->radius);
        if (lie.radius > limit && lie.radius <= 2 * MOUTH_RATIO * seed->radius && is_wall(lie))
            return true;
    }
    return false;
}

static bool belongs_to_hole(const feature_search *search, uint32_t face_index, const bore *seed, double limit,
                            bool takes_only_walls)
{
    bearing lie = bearing_of(search->solid, face_index, &seed->frame, MOUTH_RATIO * seed->radius);
    if (lie.radius > MOUTH_RATIO * seed->radius || lie.least_inward < -LEVEL_SINE)
        return false;
    if (is_wall(lie) || takes_only_walls)
        return is_wall(lie) && lie.radius <= limit;
    if (lie.radius <= (1 + WITHIN_ALLOWANCE) * seed->radius)
        return true;
    analytic_kind kind = search->carriers[face_index].form.kind;
    return kind != ANALYTIC_PLANE && kind != ANALYTIC_SPHERE && kind != ANALYTIC_CYLINDER &&
           lie.most_inward > WALL_SINE && !ends_wider_bore(search, face_index, seed, limit);
}

static void grow_hole(feature_search *search, index_array *faces, const bore *seed, double limit,
                      bool takes_only_walls)
{
    for (uint32_t i = 0; i < faces->count; i++) {
        FOR_EACH_COEDGE_OF_FACE (use, search->solid, faces->items[i]) {
            uint32_t beyond = face_beyond(search->solid, use);
            if (!search->is_taken[beyond] && belongs_to_hole(search, beyond, seed, limit, takes_only_walls)) {
                search->is_taken[beyond] = true;
                PUSH(search->work->scratch, *faces, beyond);
            }
        }
    }
}

static void follow_bore(feature_search *search, const bore *seed, double limit)
{
    feature hole = {.kind = IK_FEATURE_HOLE, .size = 2 * seed->radius};
    search->is_taken[seed->face] = true;
    PUSH(search->work->scratch, hole.faces, seed->face);
    grow_hole(search, &hole.faces, seed, limit, true);
    if (!goes_round(search, hole.faces, &seed->frame)) {
        for (uint32_t i = 0; i < hole.faces.count; i++)
            search->is_taken[hole.faces.items[i]] = false;
        return;
    }
    grow_hole(search, &hole.faces, seed, limit, false);
    box3 box = face_rough_box(search->solid, seed->face);
    vec3 middle = v3_lerp(box.low, box.high, 0.5);
    hole.point = v3_sub(middle, from_axis(&seed->frame, middle));
    PUSH(search->work->scratch, search->found, hole);
}

/* The widest first, so that a counterbore takes the hole under it. */
static int compare_bores(const void *first, const void *second)
{
    const bore *a = first, *b = second;
    return a->radius != b->radius ? COMPARE(b->radius, a->radius) : COMPARE(a->face, b->face);
}

void find_holes(feature_search *search, double diameter)
{
    arena *scratch = search->work->scratch;
    double limit = (1 + SIZE_ALLOWANCE) * diameter / 2;
    ARRAY(bore) bores = {0};
    for (uint32_t i = 0; i < search->solid->faces.count; i++) {
        analytic form = carrier_rough_form(scratch, &search->carriers[i], ROUGH_FORM_FRACTION);
        if (form.kind != ANALYTIC_CYLINDER && form.kind != ANALYTIC_CONE)
            continue;
        bore found = {i, transform_frame(form.origin, form.axis, v3(0, 0, 0)), 0};
        bearing lie = bearing_of(search->solid, i, &found.frame, 2 * limit);
        found.radius = form.kind == ANALYTIC_CYLINDER && form.radius > 0 ? form.radius : lie.radius;
        if (found.radius <= limit && is_wall(lie))
            PUSH(scratch, bores, found);
    }
    SORT(bores, compare_bores);
    for (const bore *seed = bores.items; seed < bores.items + bores.count; seed++)
        if (!search->is_taken[seed->face])
            follow_bore(search, seed, greater(limit, (1 + WITHIN_ALLOWANCE) * seed->radius));
}
