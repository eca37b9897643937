#include "tools/query/plane_stack.h"

#include <math.h>

/* How far the figure reaches along a unit vector. */
static void find_extent(const ik_context *context, const ik_figure *figure, const double normal[3],
                        double extent[2])
{
    /* Seen from this many diagonals away, the nearest point is the foremost. */
    const double far_off = 1e4;
    ik_figure_facts facts = {.size = sizeof facts};
    ik_figure_get_facts(figure, &facts);
    double size = hypot(hypot(facts.high[0] - facts.low[0], facts.high[1] - facts.low[1]),
                        facts.high[2] - facts.low[2]);
    for (int end = 0; end < 2; end++) {
        double eye[3];
        ik_figure *marker = NULL;
        ik_answers *found = NULL;
        ik_answer nearest = {.size = sizeof nearest};
        for (int k = 0; k < 3; k++)
            eye[k] = (facts.low[k] + facts.high[k]) / 2 + (end ? far_off : -far_off) * size * normal[k];
        if (ik_figure_of_point(context, eye, &marker) == IK_OK &&
            ik_find_extrema(context, IK_EXTREMUM_NEAREST, figure, marker, NULL, &found) == IK_OK)
            ik_answers_get(found, 0, &nearest);
        extent[end] = nearest.points[0][0] * normal[0] + nearest.points[0][1] * normal[1] +
                      nearest.points[0][2] * normal[2];
        ik_answers_destroy(found);
        ik_figure_destroy(marker);
    }
}

bool plan_stack(session *run, const ik_figure *figure, plane_stack *stack)
{
    double length = hypot(hypot(stack->plane[0], stack->plane[1]), stack->plane[2]), extent[2],
           *plane = stack->plane;
    for (int k = 0; k < 4; k++)
        plane[k] /= length;
    if (!stack->count == (stack->step == 0)) {
        stack->count += !stack->count;
        return true;
    }
    find_extent(run->context, figure, plane, extent);
    if (stack->count) {
        stack->step = (extent[1] - extent[0]) / stack->count;
        plane[3] = extent[0] + stack->step / 2;
        return true;
    }
    plane[3] += stack->step * ceil((extent[0] - plane[3]) / stack->step);
    double count = floor((extent[1] - plane[3]) / stack->step) + 1;
    if (!(count <= MOST_PLANES)) {
        session_report(run, IK_SEVERITY_ERROR, "too-many-planes",
                       "that step gives %.3g planes, and at most %d are allowed", count, MOST_PLANES);
        return false;
    }
    stack->count = (unsigned)fmax(count, 0);
    return true;
}
