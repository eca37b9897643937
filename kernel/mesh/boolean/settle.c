/* Rounding can make triangles cross, and resolving them makes points that need rounding again. What crosses
 * is mostly slivers a few floats wide, so each round first takes those out, a little more boldly than the
 * last. */
#include <float.h>

#include "kernel/mesh/boolean/resolve.h"
#include "kernel/mesh/boolean/slivers.h"

/* A round that finds this many times the fewest crossings so far shows that they are spreading. */
enum { MOST_ROUNDS = 8, SPREADING_FACTOR = 8 };

/* In steps of a float at the largest coordinate. */
#define FIRST_WIDTH 1
#define WIDTH_GROWTH 2

/* Gives the points that moved or were doubtful, or null if there are none. */
static bool *round_points(job *work, soup *mesh, const bool *is_doubtful)
{
    welder marked = {0};
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        vec3 given = mesh->points.items[i], point = mesh->points.items[i] = widened(narrowed(given));
        if ((is_doubtful && is_doubtful[i]) || v3_distance2(point, given) > 0)
            welder_add(work->scratch, &marked, point);
    }
    if (!marked.points.count)
        return NULL;
    bool *suspects = NEW_ZEROED(work->scratch, bool, mesh->points.count);
    uint32_t *firsts = NEW_ZEROED(work->scratch, uint32_t, marked.points.count);
    disjoint_sets equals = sets_make(work->scratch, mesh->points.count);
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        uint32_t found = welder_find(&marked, mesh->points.items[i]);
        if (found == NONE)
            continue;
        firsts[found] = firsts[found] ? firsts[found] : i + 1;
        sets_unite(&equals, firsts[found] - 1, i, false);
        suspects[i] = true;
    }
    soup_merge_points(work->scratch, mesh, &equals);
    return suspects;
}

/* Leaves the soup that crosses least. */
static bool settle(job *work, soup *mesh, const bool *is_doubtful)
{
    soup latest = *mesh;
    uint32_t fewest = NONE;
    double width = FIRST_WIDTH * FLT_EPSILON * box_reach(soup_box(mesh));
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bool *suspects = round_points(work, &latest, is_doubtful);
        if (suspects)
            remove_thin_triangles(work->scratch, &latest, suspects, width);
        resolved next = suspects ? resolve_soup(work, &latest, &(resolution){.suspect_points = suspects})
                                 : (resolved){.mesh = latest};
        if (next.meeting_pairs < fewest) {
            fewest = next.meeting_pairs;
            *mesh = fewest ? latest : next.mesh;
        }
        if (!fewest || next.meeting_pairs / SPREADING_FACTOR > fewest)
            break;
        latest = next.mesh;
        is_doubtful = next.is_disturbed;
        width *= WIDTH_GROWTH;
    }
    return !fewest;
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
    soup_compact(work->scratch, mesh);
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i] = v3_scale(mesh->points.items[i], size);
}
