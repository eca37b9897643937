/* A sheet of revolution may pass through its axis, as over a hole that closes. There all its facets would
 * cross each other, which is slow to cut and leaves noise. What lies beyond the axis is hidden anyway, so it
 * is drawn into the point at which the sheet meets the axis. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/geometry/recognise.h"

enum { MERIDIAN_STEPS = 64, MERIDIAN_BISECTIONS = 48, CROWN_STEPS = 4, PARALLELS = 5, PARALLEL_POINTS = 12 };

/* A sheet whose normal is this near an axis crosses it smoothly. */
#define CROWN_COSINE 0.9999

/* One meridian of a sheet. */
typedef struct turned_sheet {
    const sheet *sheet;
    int axis; /* of the parameter along it; -1 if the sheet is not turned */
    vec2 uv;
    vec3 origin;  /* on the axis */
    vec3 outward; /* from the axis to the side that it grew from */
    real_array apexes;
    bool is_known;
} turned_sheet;

static vec3 meridian_point(const turned_sheet *turned, double along)
{
    vec2 uv = turned->uv;
    uv.at[turned->axis] = along;
    return sheet_point(turned->sheet, uv).point;
}

static bool is_beyond_axis(const turned_sheet *turned, double along)
{
    return v3_dot(v3_sub(meridian_point(turned, along), turned->origin), turned->outward) < 0;
}

static bool has_pole(const body *solid, uint32_t face_index)
{
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index)
        if (solid->coedges.items[use].trim.is_degenerate)
            return true;
    return false;
}

/* The circle on which one parameter of a sheet's base is at a fraction of its range, or null. */
static const curve *find_parallel(const offsetter *o, const sheet *this_sheet, int axis, double fraction)
{
    vec3 points[PARALLEL_POINTS];
    for (int i = 0; i < PARALLEL_POINTS; i++) {
        vec2 uv = v2_lerp(this_sheet->box.low, this_sheet->box.high, (i + 0.5) / PARALLEL_POINTS);
        uv.at[axis] = lerp(this_sheet->box.low.at[axis], this_sheet->box.high.at[axis], fraction);
        points[i] = surface_point(this_sheet->base, uv);
    }
    double error;
    const curve *ring = recognise_curve(o->work->scratch, points, PARALLEL_POINTS, o->accuracy, &error).curve;
    return ring && ring->kind == CURVE_ELLIPSE ? ring : NULL;
}

/* Whether a spline is turned about the z of some frame, with its meridians along that parameter. */
static bool is_turned_spline(const offsetter *o, const sheet *this_sheet, int axis, transform *frame)
{
    for (int i = 0; i < PARALLELS; i++) {
        const curve *ring = find_parallel(o, this_sheet, axis, (i + 0.5) / PARALLELS);
        if (!ring)
            return false;
        vec3 normal = v3_unit(v3_cross(ring->conic.x, ring->conic.y));
        if (i == 0)
            *frame = transform_frame(ring->conic.origin, normal, ring->conic.x);
        double aside = v3_length(v3_cross(v3_sub(ring->conic.origin, frame->origin), frame->z)),
               tilt = v3_length(v3_cross(normal, frame->z));
        if (aside + tilt * v3_length(ring->conic.x) > o->accuracy)
            return false;
    }
    return true;
}

/* The parameter along the meridians, or -1. A spline counts if it has a pole, like a cone with its tip. */
static int find_meridians(const offsetter *o, const sheet *this_sheet, transform *frame)
{
    meridian profile = surface_meridian(o->work->scratch, this_sheet->base);
    *frame = this_sheet->base->frame;
    if (profile.curve)
        return profile.axis;
    if (this_sheet->kind != SHEET_FACE || !has_pole(o->body, this_sheet->use / 2))
        return -1;
    for (int axis = 0; axis < 2; axis++)
        if (is_turned_spline(o, this_sheet, axis, frame))
            return axis;
    return -1;
}

static turned_sheet find_apexes(const offsetter *o, const sheet *this_sheet)
{
    turned_sheet turned = {.sheet = this_sheet, .axis = -1, .is_known = true};
    transform frame;
    int meridians = find_meridians(o, this_sheet, &frame);
    box2 box = this_sheet->box;
    if (meridians < 0 || this_sheet->kind > SHEET_PIPE || !isfinite(box2_extent(box, meridians)))
        return turned;
    turned.axis = meridians;
    turned.origin = frame.origin;
    turned.uv = this_sheet->kind == SHEET_PIPE ? v2(0, 0) : v2_lerp(box.low, box.high, 0.5);
    const surface *original =
        this_sheet->kind == SHEET_PIPE ? this_sheet->base : o->supports[this_sheet->use / 2].surface;
    vec3 axis = v3_unit(frame.z), offset = v3_sub(surface_point(original, turned.uv), frame.origin);
    turned.outward = v3_unit(v3_add_scaled(offset, axis, -v3_dot(offset, axis)));
    double step = box2_extent(box, turned.axis) / MERIDIAN_STEPS;
    for (int i = 0; i < MERIDIAN_STEPS; i++) {
        double ends[] = {box.low.at[turned.axis] + i * step, box.low.at[turned.axis] + (i + 1) * step};
        bool is_first_beyond = is_beyond_axis(&turned, ends[0]);
        if (is_first_beyond == is_beyond_axis(&turned, ends[1]))
            continue;
        for (int n = 0; n < MERIDIAN_BISECTIONS; n++) {
            double middle = (ends[0] + ends[1]) / 2;
            ends[is_beyond_axis(&turned, middle) != is_first_beyond] = middle;
        }
        /* A pole that stays a pole is none. */
        if (v3_distance(meridian_point(&turned, ends[0]),
                        meridian_point(&turned, box.low.at[turned.axis] + (i + !is_first_beyond) * step)) >
            o->accuracy)
            PUSH(o->work->scratch, turned.apexes, ends[0]);
    }
    return turned;
}

/* Halfway between two apexes, the point goes to that on the side of `leaning`. */
static void draw_to_apex(offsetter *o, const turned_sheet *turned, uint32_t point, vec2 *uv, vec2 leaning)
{
    double *along = &uv->at[turned->axis], least = INFINITY, from = *along;
    if (!is_beyond_axis(turned, from))
        return;
    from = lerp(from, leaning.at[turned->axis], REACH_FRACTION);
    for (const double *apex = turned->apexes.items; apex < turned->apexes.items + turned->apexes.count;
         apex++) {
        vec2 there = *uv;
        there.at[turned->axis] = *apex;
        double near = surface_unwrap(turned->sheet->base, there, *uv).at[turned->axis];
        if (fabs(near - from) < least) {
            least = fabs(near - from);
            *along = near;
            o->guide.points.items[point] = meridian_point(turned, *apex);
        }
    }
}

void stop_at_axes(offsetter *o)
{
    turned_sheet *sheets = NEW_ZEROED(o->work->scratch, turned_sheet, o->sheets.count);
    for (uint32_t i = 0; i < o->facets.count; i++) {
        guide_facet *next = &o->facets.items[i];
        turned_sheet *turned = &sheets[next->sheet];
        if (!turned->is_known)
            *turned = find_apexes(o, &o->sheets.items[next->sheet]);
        vec2 centre = v2_lerp(v2_lerp(next->uv[0], next->uv[1], 0.5), next->uv[2], 1.0 / 3);
        for (int k = 0; k < 3 && turned->apexes.count; k++)
            draw_to_apex(o, turned, o->guide.triangles.items[i].corners[k], &next->uv[k], centre);
    }
}

/* Null unless the edge is half a circle or more. */
static const curve *ring_of_joint(const offsetter *o, const joint *along, uint32_t count)
{
    vec3 *points = NEW_ARRAY(o->work->scratch, vec3, count);
    for (uint32_t i = 0; i < count; i++)
        points[i] = guide_point(o, along->roots[i]);
    double error;
    const curve *ring =
        count > 4 ? recognise_curve(o->work->scratch, points, count, o->accuracy, &error).curve : NULL;
    return ring && ring->kind == CURVE_ELLIPSE && ring->end > PI - REACH_FRACTION ? ring : NULL;
}

static vec3 point_on_axis(const curve *ring, vec3 point)
{
    vec3 axis = v3_unit(v3_cross(ring->conic.x, ring->conic.y));
    return v3_add_scaled(ring->conic.origin, axis, v3_dot(v3_sub(point, ring->conic.origin), axis));
}

/* Where a curved half's sheet crosses the ring's axis squarely, as a ball does; false if it does not. */
static bool find_crown(const offsetter *o, const curve *ring, uint32_t half_index, vec3 *crown)
{
    const sheet *support = &o->sheets.items[half_sheet(o, half_index)];
    peg rail = o->halves[half_index].points[1].rail;
    if (surface_is_plane(support->base))
        return false;
    oriented_point at = {.point = guide_point(o, rail.point)};
    for (int i = 0; i < CROWN_STEPS; i++) {
        *crown = point_on_axis(ring, at.point);
        at = sheet_point(support, sheet_foot(o, support, *crown, rail.uv));
    }
    return v3_distance(at.point, *crown) <= o->accuracy &&
           fabs(v3_dot(at.normal, v3_unit(v3_cross(ring->conic.x, ring->conic.y)))) > CROWN_COSINE;
}

static bool has_passed_axis(const offsetter *o, const curve *ring, const rail_point *at)
{
    return v3_dot(v3_sub(guide_point(o, at->rail.point), point_on_axis(ring, guide_point(o, at->rail.point))),
                  v3_unit(v3_sub(at->foot, ring->conic.origin))) <= o->accuracy;
}

/* A neck on a ball vanishes, and the two offsets need not meet at all. The ball closes over the place. */
static bool close_over_neck(offsetter *o, const joint *along, const curve *ring, int side)
{
    const half *dome = &o->halves[along->halves[side]], *neck = &o->halves[along->halves[!side]];
    for (uint32_t i = 0; i < dome->count; i++)
        if (along->openings[i] != OPENS || !has_passed_axis(o, ring, &neck->points[i]) ||
            has_passed_axis(o, ring, &dome->points[i]))
            return false;
    vec3 crown;
    if (!find_crown(o, ring, along->halves[side], &crown))
        return false;
    for (uint32_t i = 0; i < dome->count; i++) {
        rail_point *at = &dome->points[i];
        vec3 *rail = &o->guide.points.items[neck->points[i].rail.point];
        *rail = point_on_axis(ring, *rail);
        o->guide.points.items[at->outer.point] = o->guide.points.items[neck->points[i].outer.point] = crown;
        at->outer = peg_near(o, half_sheet(o, along->halves[side]), at->outer.point, at->rail.uv);
    }
    return true;
}

void stop_mitre_at_axis(offsetter *o, const joint *along)
{
    const half *first = &o->halves[along->halves[0]];
    const curve *ring = ring_of_joint(o, along, first->count);
    if (!ring || close_over_neck(o, along, ring, 0) || close_over_neck(o, along, ring, 1))
        return;
    vec3 centre = ring->conic.origin, axis = v3_unit(v3_cross(ring->conic.x, ring->conic.y));
    double height = v3_dot(v3_sub(guide_point(o, first->points[1].outer.point), centre), axis);
    for (uint32_t i = 0; i < first->count; i++) {
        vec3 offset = v3_sub(guide_point(o, first->points[i].outer.point), centre);
        if (along->openings[i] != OPENS || fabs(v3_dot(offset, axis) - height) > o->accuracy ||
            v3_dot(offset, v3_unit(v3_sub(first->points[i].foot, centre))) > o->accuracy)
            return;
    }
    for (uint32_t n = 0; n < 2 * first->count; n++) {
        const rail_point *at = &o->halves[along->halves[n % 2]].points[n / 2];
        vec3 offset = v3_sub(guide_point(o, at->rail.point), centre);
        if (v3_dot(offset, v3_sub(at->foot, centre)) < 0)
            o->guide.points.items[at->rail.point] = v3_add_scaled(centre, axis, v3_dot(offset, axis));
        o->guide.points.items[at->outer.point] = v3_add_scaled(centre, axis, height);
    }
}
