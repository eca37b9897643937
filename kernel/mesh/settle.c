/* Rounding can make triangles cross, and resolving them makes points that need rounding again. Mostly that
 * dies out at once. Where it does not, the points at fault go to a coarser grid, so that the slivers between
 * them collapse (after Lazard and Valque, "Removing self-intersections in 3D meshes while preserving
 * floating-point coordinates"). */
#include <float.h>

#include "kernel/mesh/resolve.h"

enum { MOST_ROUNDS = 12, PLAIN_ROUNDS = 1, GROWTH_ALLOWED = 4, GROWTH_ALWAYS_ALLOWED = 10000 };

/* Gives the points that moved or were doubtful, or null if there are none. */
static const bool *round_points(job *work, soup *mesh, const bool *is_doubtful, double step)
{
    point_array marked = {0};
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        vec3 given = mesh->points.items[i], *point = &mesh->points.items[i];
        bool is_marked = is_doubtful && is_doubtful[i];
        for (int axis = 0; axis < 3 && is_marked && step > 0; axis++)
            point->at[axis] = rint(given.at[axis] / step) * step;
        *point = widened(narrowed(*point));
        if (is_marked || v3_distance2(*point, given) > 0)
            PUSH(work->scratch, marked, *point);
    }
    if (marked.count)
        soup_weld(work->scratch, mesh);
    soup_compact(work->scratch, mesh);
    if (!marked.count)
        return NULL;
    welder places = {0};
    for (uint32_t i = 0; i < marked.count; i++)
        welder_add(work->scratch, &places, marked.items[i]);
    bool *suspects = NEW_ARRAY(work->scratch, bool, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        suspects[i] = welder_find(&places, mesh->points.items[i]) != NONE;
    return suspects;
}

static bool settle(job *work, soup *mesh, const bool *is_doubtful)
{
    int exponent = 0;
    (void)frexp(box_reach(soup_box(mesh)), &exponent);
    size_t most = GROWTH_ALLOWED * (size_t)mesh->triangles.count + GROWTH_ALWAYS_ALLOWED;
    for (int round = 0;; round++) {
        double step =
            round > PLAIN_ROUNDS ? ldexp(1, exponent - FLT_MANT_DIG + (round - PLAIN_ROUNDS) / 2) : 0;
        const bool *suspects = round_points(work, mesh, is_doubtful, step);
        if (!suspects || !mesh->triangles.count)
            return true;
        resolved next = resolve_soup(work, mesh, &(resolution){.suspect_points = suspects});
        if (next.meeting_pairs && (round == MOST_ROUNDS || next.mesh.triangles.count > most))
            return false;
        *mesh = next.mesh;
        is_doubtful = next.is_disturbed;
        if (!next.meeting_pairs) {
            soup_compact(work->scratch, mesh);
            return true;
        }
    }
}

void settle_in_floats(job *work, soup *mesh, const bool *is_doubtful, ik_unit unit)
{
    double size = ik_unit_millimetres(unit) > 0 ? ik_unit_millimetres(unit) : 1;
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i] = v3_scale(mesh->points.items[i], 1 / size);
    if (!settle(work, mesh, is_doubtful))
        job_report(
            work, IK_SEVERITY_WARNING, "crossing-slivers", NOWHERE,
            "some slivers are too fine for 32-bit floats, and cross after rounding; the result is closed");
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i] = v3_scale(mesh->points.items[i], size);
}
