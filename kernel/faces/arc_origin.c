/* On a surface of revolution whose profile is an arc, u is an angle. Most writers count it from the x axis of
 * the arc's plane, as the kernel does. SolidWorks counts it from the arc's start, which is nearly always the
 * same place. Where it is not, the face's own curves tell which is meant. */
#include "kernel/faces/contour.h"
#include "kernel/math/tolerances.h"

/* The other origin must fit this many times better. */
#define BETTER_FIT_RATIO 8

enum { ORIGIN_PROBES = 7, LOOPS_PROBED = 3 };

/* The stretch of u that the profile covers. */
typedef struct swept_arc {
    double start, end, radius;
} swept_arc;

/* How far a point of a curve in (u,v) lies beyond the arc's ends, or from the loop's curves in space. The
 * first is needed too, since a surface that is continued may run through itself, as a sphere does. */
static double miss_of(const face_builder *builder, const loose_loop *given, const swept_arc *arc, vec2 uv)
{
    uv.u -= FULL_TURN * round((uv.u - (arc->start + arc->end) / 2) / FULL_TURN);
    double beyond = fabs(uv.u - clamp(uv.u, arc->start, arc->end)) * arc->radius;
    vec3 point = surface_point(builder->support, uv);
    double miss = given->in_space.count ? INFINITY : 0;
    for (uint32_t i = 0; i < given->in_space.count; i++) {
        curve_span span = given->in_space.items[i].span;
        miss = lesser(
            miss,
            v3_distance(curve_point(span.curve, curve_nearest(builder->work->scratch, span, point)), point));
    }
    return greater(miss, beyond);
}

static double largest_miss(const face_builder *builder, const swept_arc *arc, double origin)
{
    double largest = 0;
    for (uint32_t n = 0; n < builder->input->loops.count && n < LOOPS_PROBED; n++) {
        const loose_loop *given = &builder->input->loops.items[n];
        for (int i = 0; i < ORIGIN_PROBES && given->in_parameters.count; i++) {
            double along = (i + 0.5) * given->in_parameters.count / ORIGIN_PROBES;
            curve_span span = given->in_parameters.items[(uint32_t)along];
            vec3 at = curve_point(span.curve, lerp(span.from, span.to, along - floor(along)));
            largest = greater(largest, miss_of(builder, given, arc, v2(at.x + origin, at.y)));
        }
    }
    return largest;
}

double find_arc_origin(const face_builder *builder)
{
    const surface *support = builder->support;
    if (!surface_is_angle(support, 0) ||
        fabs(remainder(support->domain.low.u, FULL_TURN)) < NEARLY_COINCIDENT_FRACTION)
        return 0;
    vec3 by[2];
    surface_evaluate(support, surface_middle(support), by);
    const swept_arc *arc = &(swept_arc){support->domain.low.u, support->domain.high.u, v3_length(by[0])};
    double miss = largest_miss(builder, arc, 0);
    return miss > NEARLY_COINCIDENT_FRACTION * arc->radius &&
                   BETTER_FIT_RATIO * largest_miss(builder, arc, arc->start) < miss
               ? arc->start
               : 0;
}
