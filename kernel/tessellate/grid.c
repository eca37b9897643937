/* Fills a face with the points of its chart's grid that lie inside it and clear of its boundary. */
#include "kernel/tessellate/face_mesher.h"

/* Cells between the boundary and the nearest grid point. */
#define GRID_CLEARANCE 0.35
#define CROWDED_RATIO 1.8

typedef struct grid {
    uint32_t size[2];   /* lines, the outer ones included */
    int32_t *crossings; /* how the winding changes from the point before in the row */
    bool *is_blocked;
} grid;

static void mark_segment(grid *g, vec2 a, vec2 b)
{
    double low = lesser(a.v, b.v), high = greater(a.v, b.v), last_column = g->size[0] - 1;
    uint32_t first = (uint32_t)clamp(ceil(low - GRID_CLEARANCE), 0, g->size[1]);
    for (uint32_t row = first; row < g->size[1] && row <= high + GRID_CLEARANCE; row++) {
        size_t start = (size_t)row * g->size[0];
        if ((a.v > row) != (b.v > row)) {
            double column = ceil(lerp(a.u, b.u, (row - a.v) / (b.v - a.v)));
            if (column <= last_column)
                g->crossings[start + (size_t)greater(column, 0)] += a.v > b.v ? 1 : -1;
        }
        double enters = clamp((row - GRID_CLEARANCE - a.v) / (b.v - a.v), 0, 1),
               leaves = clamp((row + GRID_CLEARANCE - a.v) / (b.v - a.v), 0, 1);
        double from = a.v == b.v ? a.u : lerp(a.u, b.u, enters),
               to = a.v == b.v ? b.u : lerp(a.u, b.u, leaves);
        uint32_t column = (uint32_t)clamp(ceil(lesser(from, to) - GRID_CLEARANCE), 0, g->size[0]);
        for (; column < g->size[0] && column <= greater(from, to) + GRID_CLEARANCE; column++)
            g->is_blocked[start + column] = true;
    }
}

static grid mark_grid(face_mesher *m)
{
    grid g = {.size = {(uint32_t)m->chart->axes[0].cells + 1, (uint32_t)m->chart->axes[1].cells + 1}};
    g.crossings = NEW_ZEROED(m->work->scratch, int32_t, (size_t)g.size[0] * g.size[1]);
    g.is_blocked = NEW_ZEROED(m->work->scratch, bool, (size_t)g.size[0] * g.size[1]);
    for (const boundary_node *from = m->boundary.items; from < m->boundary.items + m->boundary.count; from++)
        if (from->next != NONE)
            mark_segment(&g, mesher_place(m, from->site),
                         mesher_place(m, m->boundary.items[from->next].site));
    for (size_t row = 0, at = 0; row < g.size[1]; row++) {
        int32_t winding = 0;
        for (uint32_t column = 0; column < g.size[0]; column++, at++) {
            winding += g.crossings[at];
            g.is_blocked[at] |= winding != 1;
        }
    }
    return g;
}

/* Where grid lines draw together, as towards a pole, limits on shape or shortness leave every second or
 * fourth. */
static bool is_crowded(const face_mesher *m, uint32_t column, uint32_t row)
{
    vec3 point = mesher_node(m, chart_parameters(m->chart, v2(column, row))).point;
    double steps[] = {
        v3_distance(point, mesher_node(m, chart_parameters(m->chart, v2(column + 1, row))).point),
        v3_distance(point, mesher_node(m, chart_parameters(m->chart, v2(column, row + 1))).point)};
    for (int axis = 0; axis < 2; axis++) {
        uint32_t line = axis ? row : column, spacing = line & -line;
        double room = lesser(spacing, m->chart->axes[axis].cells - line) * steps[axis];
        if (room < PLANNED_EDGE_SHARE * m->limits->min_edge ||
            (isfinite(m->limits->max_aspect) && CROWDED_RATIO * room < steps[!axis]))
            return true;
    }
    return false;
}

void insert_grid(face_mesher *m)
{
    if (m->chart->axes[0].cells < 2 || m->chart->axes[1].cells < 2 || !m->boundary.count)
        return;
    grid g = mark_grid(m);
    uint32_t stride = 1;
    while (2 * (size_t)stride < g.size[0] || 2 * (size_t)stride < g.size[1])
        stride *= 2;
    /* Coarse to fine, and to and fro, so that each point needs few flips and a short walk. */
    for (bool backwards = false; stride; stride /= 2) {
        uint32_t columns = (g.size[0] - 2) / stride;
        for (uint32_t row = stride; row + 1 < g.size[1]; row += stride, backwards = !backwards) {
            job_poll(m->work);
            for (uint32_t n = 1; n <= columns; n++) {
                uint32_t column = stride * (backwards ? columns + 1 - n : n);
                bool *is_blocked = &g.is_blocked[(size_t)row * g.size[0] + column];
                if (*is_blocked)
                    continue;
                *is_blocked = true;
                vec2 place = v2(column, row);
                if ((isfinite(m->limits->max_aspect) || m->limits->has_min_edge) &&
                    is_crowded(m, column, row))
                    continue;
                if (triangulation_insert(&m->plane, mesher_site(m, place), m->plane.sites.count - 1) ==
                    m->nodes.count)
                    PUSH(m->work->scratch, m->nodes, mesher_node(m, chart_parameters(m->chart, place)));
                m->plane.touched.count = 0;
            }
        }
    }
}
