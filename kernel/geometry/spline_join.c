#include "kernel/geometry/spline_join.h"

#include "kernel/math/tolerances.h"

/* A spline with the axis that leads to the joint picked out. A curve has nothing across it. */
typedef struct sheet {
    spline_strip along;
    knot_vector across;
} sheet;

static spline_strip reversed(arena *memory, spline_strip strip)
{
    return strip_over(memory, strip, knots_end(&strip.basis), knots_start(&strip.basis));
}

static sheet turned(arena *memory, sheet spline)
{
    nurbs_surface net = strip_surface(memory, spline.along, 1, spline.across);
    return (sheet){surface_strip(memory, &net, 0), spline.along.basis};
}

/* Every knot of either, as often as it stands in either. Those of `b` that are a rounding away from one of
 * `a`'s are moved onto it. */
static real_array merged_knots(arena *memory, const knot_vector *a, knot_vector *b)
{
    uint32_t a_count = a->count + a->degree + 1, b_count = b->count + b->degree + 1;
    double *moved = COPY_ARRAY(memory, double, b->knots, b_count),
           slack = ROUNDING_FRACTION * (knots_end(a) - knots_start(a));
    real_array knots = {0};
    for (uint32_t i = 0, k = 0; i < a_count || k < b_count;) {
        for (uint32_t j = k; i < a_count && j < b_count && fabs(moved[j] - a->knots[i]) <= slack; j++)
            moved[j] = a->knots[i];
        double knot = lesser(i < a_count ? a->knots[i] : INFINITY, k < b_count ? moved[k] : INFINITY);
        PUSH(memory, knots, knot);
        i += i < a_count && a->knots[i] == knot;
        k += k < b_count && moved[k] == knot;
    }
    b->knots = moved;
    return knots;
}

/* Puts both on one basis across the joint, over the range of the first. */
static void make_compatible(arena *memory, sheet pair[2], bool is_opposed)
{
    sheet across[2] = {turned(memory, pair[0]), turned(memory, pair[1])};
    double ends[] = {knots_start(&pair[0].across), knots_end(&pair[0].across)};
    across[1].along = strip_over(memory, across[1].along, ends[is_opposed], ends[!is_opposed]);
    for (int i = 0; i < 2; i++)
        across[i].along = strip_raised(memory, across[i].along, pair[!i].across.degree);
    real_array knots = merged_knots(memory, &across[0].along.basis, &across[1].along.basis);
    for (int i = 0; i < 2; i++)
        pair[i] = turned(memory, (sheet){strip_refined(memory, &across[i].along, knots), across[i].across});
}

/* The curve in which a strip ends. Only its control points are compared, so it needs no knots. */
static spline_strip side_of(const spline_strip *strip, int end)
{
    return (spline_strip){{.count = strip->rows},
                          strip->points + (end ? (size_t)(strip->basis.count - 1) * strip->rows : 0),
                          1};
}

static bool is_pole(const spline_strip *side, double tolerance)
{
    for (uint32_t i = 1; i < side->basis.count; i++)
        if (v3_distance(unweighted(side->points[i]), unweighted(side->points[0])) > tolerance)
            return false;
    return side->basis.count > 1;
}

/* Scales the weights of `second` to those of `first`, and moves its start onto that one's end. */
static double draw_together(arena *memory, const spline_strip *first, spline_strip *second, double tolerance)
{
    spline_strip side = side_of(first, 1);
    size_t count = (size_t)second->basis.count * second->rows;
    weighted_point *points = NEW_ARRAY(memory, weighted_point, count);
    for (size_t i = 0; i < count; i++)
        points[i] = weighted_add_scaled((weighted_point){0}, second->points[i],
                                        side.points[0].w / second->points[0].w);
    second->points = points;
    spline_strip other = side_of(second, 0);
    double gap = is_pole(&side, tolerance) ? INFINITY : strips_apart(&side, &other);
    for (size_t i = 0; i < second->rows; i++)
        points[i] = side.points[i];
    return gap;
}

/* Tries one end of the first with either end of the second. */
static double join_at(arena *memory, spline_strip first, int end, spline_strip second, double tolerance,
                      spline_strip *joined)
{
    double start = knots_start(&first.basis), finish = knots_end(&first.basis), least = INFINITY;
    double width = knots_end(&second.basis) - knots_start(&second.basis);
    for (int other_end = 0; other_end < 2 && least > tolerance; other_end++) {
        spline_strip leading = end ? first : reversed(memory, first);
        spline_strip following =
            strip_over(memory, second, finish + (other_end ? width : 0), finish + (other_end ? 0 : width));
        least = lesser(draw_together(memory, &leading, &following, tolerance), least);
        spline_strip pieces[] = {end ? first : strip_over(memory, following, start, start - width),
                                 end ? following : first};
        if (least <= tolerance)
            strip_join(memory, pieces, 2, joined);
    }
    return least;
}

double join_curves(arena *memory, nurbs_curve first, nurbs_curve second, double tolerance,
                   nurbs_curve *joined)
{
    double least = INFINITY;
    spline_strip both = curve_strip(first);
    for (int end = 1; end >= 0 && least > tolerance; end--)
        least =
            lesser(least, join_at(memory, curve_strip(first), end, curve_strip(second), tolerance, &both));
    *joined = strip_curve(both);
    return least;
}

double join_surfaces(arena *memory, const nurbs_surface *first, const nurbs_surface *second, double tolerance,
                     nurbs_surface *joined)
{
    enum { END = 8, AXIS = 4, OTHER_AXIS = 2, OPPOSED = 1, WAYS = 16 };
    double least = INFINITY;
    for (int way = 0; way < WAYS && least > tolerance; way++) {
        arena_mark mark = arena_save(memory);
        int axis = (way & AXIS) != 0, other_axis = axis ^ ((way & OTHER_AXIS) != 0);
        sheet pair[] = {{surface_strip(memory, first, axis), first->basis[!axis]},
                        {surface_strip(memory, second, other_axis), second->basis[!other_axis]}};
        make_compatible(memory, pair, way & OPPOSED);
        spline_strip both = pair[0].along;
        least = lesser(least, join_at(memory, pair[0].along, !(way & END), pair[1].along, tolerance, &both));
        if (least <= tolerance)
            *joined = strip_surface(memory, both, axis, pair[0].across);
        else
            arena_rewind(memory, mark);
    }
    return least;
}
