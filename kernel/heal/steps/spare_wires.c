/* Removes wires and lone points that repeat others. Two wires are one if they are equally long and each lies
 * on the other, to a fraction of their own length; form, direction and starting point do not matter. */
#include <float.h>

#include "kernel/geometry/spline_fit.h"
#include "kernel/heal/repair.h"
#include "kernel/math/box_tree.h"
#include "kernel/query/measure/mass_properties.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/model.h"
#include "kernel/topology/shells.h"

/* Wires whose centroids or lengths differ by this fraction of their length are not compared. */
#define UNLIKE_WIRES_FRACTION 1e-3
/* A point has no size, so only the rounding of its coordinates may part it from its twin. */
#define SAME_POINT_FRACTION (16 * DBL_EPSILON)

enum { FEWEST_PROBES = 16 };

/* A wire, or a point, which has no curve. */
typedef struct stray {
    uint32_t index;
    curve_span span;
    const attributes *origin;
    vec3 centre;
    double length, tolerance;
    bool is_removed;
} stray;

typedef ARRAY(stray) stray_array;

static bool passes_near(arena *scratch, curve_span span, vec3 point, double tolerance, double *t)
{
    *t = curve_nearest_from(span, point, *t);
    if (v3_distance(curve_point(span.curve, *t), point) > tolerance)
        *t = curve_nearest(scratch, span, point);
    return v3_distance(curve_point(span.curve, *t), point) <= tolerance;
}

static bool lies_on_span(arena *scratch, curve_span span, curve_span other, double tolerance)
{
    real_array sites =
        curve_sites(scratch, span.curve, lesser(span.from, span.to), greater(span.from, span.to));
    do
        sites = halve_intervals(scratch, sites, NULL);
    while (sites.count < FEWEST_PROBES);
    double t = other.from;
    for (uint32_t i = 0; i < sites.count; i++)
        if (!passes_near(scratch, other, curve_point(span.curve, sites.items[i]), tolerance, &t))
            return false;
    return true;
}

/* Closed wires may start anywhere. */
static bool have_same_ends(curve_span a, curve_span b, double tolerance)
{
    vec3 first[] = {curve_point(a.curve, a.from), curve_point(a.curve, a.to)},
         second[] = {curve_point(b.curve, b.from), curve_point(b.curve, b.to)};
    for (int turn = 0; turn < 2; turn++)
        if (greater(v3_distance(first[0], second[turn]), v3_distance(first[1], second[!turn])) <= tolerance)
            return true;
    return greater(v3_distance(first[0], first[1]), v3_distance(second[0], second[1])) <= tolerance;
}

static bool are_twins(job *work, const stray *a, const stray *b)
{
    double tolerance = lesser(a->tolerance, b->tolerance);
    if (!a->span.curve || !b->span.curve)
        return a->span.curve == b->span.curve && v3_distance(a->centre, b->centre) <= tolerance;
    if (fabs(a->length - b->length) > UNLIKE_WIRES_FRACTION * a->length ||
        !have_same_ends(a->span, b->span, tolerance))
        return false;
    arena_mark mark = arena_save(work->scratch);
    bool are_same = lies_on_span(work->scratch, a->span, b->span, tolerance) &&
                    lies_on_span(work->scratch, b->span, a->span, tolerance);
    job_rewind_scratch(work, mark);
    return are_same;
}

static stray measure_wire(const repairer *r, const edge *wire, uint32_t index)
{
    vec3 start = curve_point(wire->span.curve, wire->span.from);
    transform shift = transform_translation(v3_scale(start, -1));
    arena_mark mark = arena_save(r->work->scratch);
    moments line = measure_curve(r->work->scratch, wire->span, &shift);
    job_rewind_scratch(r->work, mark);
    return (stray){.index = index,
                   .span = wire->span,
                   .origin = wire->attributes,
                   .centre = line.size > 0 ? v3_add_scaled(start, line.first, 1 / line.size) : start,
                   .length = line.size,
                   .tolerance = COINCIDENT_FRACTION * line.size + SAME_POINT_FRACTION * v3_length(start)};
}

static stray_array list_strays(const repairer *r, const body *solid)
{
    stray_array strays = {0};
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (!edge_is_wire(&solid->edges.items[i]))
            continue;
        stray wire = measure_wire(r, &solid->edges.items[i], i);
        if (isfinite(wire.length) && v3_is_finite(wire.centre))
            PUSH(r->work->scratch, strays, wire);
    }
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        const vertex *lone = &solid->vertices.items[i];
        if (lone->attributes)
            PUSH(r->work->scratch, strays,
                 (stray){.index = i,
                         .origin = lone->attributes,
                         .centre = lone->point,
                         .tolerance = SAME_POINT_FRACTION * v3_length(lone->point)});
    }
    return strays;
}

static void note_twin(repairer *r, const stray *copy, const stray *kept)
{
    const curve *path = copy->span.curve;
    PUSH(r->work->keep, r->repairs,
         (finding){.defect = path ? DEFECT_DUPLICATE_CURVE : DEFECT_DUPLICATE_POINT,
                   .source = copy->origin->source,
                   .other_entity = kept->origin->source.entity,
                   .point = path ? curve_point(path, copy->span.from) : copy->centre,
                   .extent = copy->length});
}

/* A wire that leads from the end of one to the end of the other makes them the sides of a thin outline. */
static bool are_bridged(stray_array strays, const box_tree *tree, const stray *a, const stray *b)
{
    for (int k = 0; k < 4 && a->span.curve; k++) {
        vec3 from = curve_point(a->span.curve, k / 2 ? a->span.to : a->span.from),
             to = curve_point(b->span.curve, k % 2 ? b->span.to : b->span.from),
             middle = v3_lerp(from, to, 0.5);
        double width = v3_distance(from, to);
        box3 box = box3_grown((box3){middle, middle}, lesser(width, a->tolerance) / 4);
        FOR_EACH_OVERLAP (i, tree, &box)
            if (width <= a->tolerance && fabs(strays.items[i].length - width) < width / 4)
                return true;
    }
    return false;
}

/* The first of each set of twins stays. */
static bool mark_twins(repairer *r, stray_array strays)
{
    box3 *boxes = NEW_ARRAY(r->work->scratch, box3, strays.count);
    for (uint32_t i = 0; i < strays.count; i++) {
        const stray *one = &strays.items[i];
        boxes[i] = box3_grown((box3){one->centre, one->centre},
                              UNLIKE_WIRES_FRACTION * one->length + one->tolerance);
    }
    box_tree tree = box_tree_make(r->work->scratch, boxes, strays.count);
    bool has_twins = false;
    for (uint32_t i = 0; i < strays.count; i++) {
        if (strays.items[i].is_removed)
            continue;
        FOR_EACH_OVERLAP (k, &tree, &boxes[i]) {
            stray *other = &strays.items[k];
            if (k > i && !other->is_removed && are_twins(r->work, &strays.items[i], other) &&
                !are_bridged(strays, &tree, &strays.items[i], other)) {
                note_twin(r, other, &strays.items[i]);
                has_twins = other->is_removed = true;
            }
        }
    }
    return has_twins;
}

bool remove_duplicate_wires(repairer *r, body *solid)
{
    stray_array strays = list_strays(r, solid);
    if (strays.count < 2 || !mark_twins(r, strays))
        return false;
    editor edit = editor_begin(r->work, solid);
    for (const stray *one = strays.items; one < strays.items + strays.count; one++)
        if (one->is_removed)
            editor_remove_stray(&edit, one->span.curve ? OF_EDGE : OF_VERTEX, one->index);
    body result = editor_finish(&edit);
    body_take_regions(&result, solid);
    *solid = result;
    return true;
}
