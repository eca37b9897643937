/* Fills a face with the points of its chart's grid that lie inside it and clear of its boundary. */
#include <string.h>

#include "kernel/tessellate/face_mesher.h"

/* Cells between the boundary and the nearest grid point. */
#define GRID_CLEARANCE 0.35

/* Cells between the boundary and the core, which leaves the band room to mend its own triangles. */
#define BAND_WIDTH 2.1

enum {
    FEWEST_CORE_CELLS = 100,
    FEWEST_SITES_PER_CELL = 64,    /* so that rounding keeps the cells square */
    MOST_TILED_CROSSINGS = 1 << 28 /* keeps the numbers of fences and half-edges within 32 bits */
};

static uint8_t *mark_at(const face_grid *g, uint32_t column, uint32_t row)
{
    return &g->marks[crossing_at(g, column, row)];
}

static void mark_near_segment(face_grid *g, vec2 a, vec2 b, double reach, uint8_t mark)
{
    uint32_t first = (uint32_t)clamp(ceil(lesser(a.v, b.v) - reach), 0, g->size[1]);
    for (uint32_t row = first; row < g->size[1] && row <= greater(a.v, b.v) + reach; row++) {
        double enters = clamp((row - reach - a.v) / (b.v - a.v), 0, 1),
               leaves = clamp((row + reach - a.v) / (b.v - a.v), 0, 1);
        double from = a.v == b.v ? a.u : lerp(a.u, b.u, enters),
               to = a.v == b.v ? b.u : lerp(a.u, b.u, leaves);
        uint32_t column = (uint32_t)clamp(ceil(lesser(from, to) - reach), 0, g->size[0]);
        for (; column < g->size[0] && column <= greater(from, to) + reach; column++)
            *mark_at(g, column, row) |= mark;
    }
}

/* `crossings` says how the winding changes from the point before in the row. */
static void count_crossings(const face_grid *g, vec2 a, vec2 b, int32_t *crossings)
{
    uint32_t first = (uint32_t)clamp(ceil(lesser(a.v, b.v)), 0, g->size[1]);
    for (uint32_t row = first; row < g->size[1] && row < greater(a.v, b.v); row++) {
        double column = ceil(lerp(a.u, b.u, (row - a.v) / (b.v - a.v)));
        if (column < g->size[0])
            crossings[(size_t)row * g->size[0] + (size_t)greater(column, 0)] += a.v > b.v ? 1 : -1;
    }
}

static void find_line_parameters(face_mesher *m)
{
    for (int axis = 0; axis < 2; axis++) {
        double *lines = m->grid.lines[axis] = NEW_ARRAY(m->work->scratch, double, m->grid.size[axis]);
        for (uint32_t i = 0; i < m->grid.size[axis]; i++)
            lines[i] = box2_clamp(m->chart->bounds, chart_parameters(m->chart, v2(i, i))).at[axis];
    }
}

static void find_core(face_mesher *m)
{
    face_grid *g = &m->grid;
    size_t count = (size_t)g->size[0] * g->size[1], cells = 0;
    for (uint32_t row = 1; row + 2 < g->size[1]; row++) {
        for (uint32_t column = 1; column + 2 < g->size[0]; column++) {
            uint8_t *mark = mark_at(g, column, row);
            if (!(mark[0] | mark[1] | mark[g->size[0]] | mark[g->size[0] + 1])) {
                *mark = GRID_CORE_CELL;
                cells++;
            }
        }
    }
    if (cells < FEWEST_CORE_CELLS)
        return;
    g->core_cells = (uint32_t)cells;
    g->nodes = memset(NEW_ARRAY(m->work->scratch, uint32_t, count), 0xFF, count * sizeof(uint32_t));
}

void plan_grid(face_mesher *m)
{
    if (m->chart->axes[0].cells < 2 || m->chart->axes[1].cells < 2 || !m->boundary.count)
        return;
    face_grid *g = &m->grid;
    *g = (face_grid){.size = {(uint32_t)m->chart->axes[0].cells + 1, (uint32_t)m->chart->axes[1].cells + 1}};
    find_line_parameters(m);
    size_t count = (size_t)g->size[0] * g->size[1];
    int32_t *crossings = NEW_ZEROED(m->work->scratch, int32_t, count);
    g->marks = NEW_ZEROED(m->work->scratch, uint8_t, count);
    bool may_have_core = count > FEWEST_CORE_CELLS && count < MOST_TILED_CROSSINGS &&
                         m->scale >= FEWEST_SITES_PER_CELL && !m->limits->has_min_edge;
    for (const boundary_node *from = m->boundary.items; from < m->boundary.items + m->boundary.count;
         from++) {
        if (from->next == NONE)
            continue;
        vec2 a = mesher_place(m, from->site), b = mesher_place(m, m->boundary.items[from->next].site);
        count_crossings(g, a, b, crossings);
        mark_near_segment(g, a, b, GRID_CLEARANCE, GRID_BLOCKED);
        if (may_have_core)
            mark_near_segment(g, a, b, BAND_WIDTH, GRID_IN_BAND);
    }
    for (size_t row = 0, at = 0; row < g->size[1]; row++) {
        int32_t winding = 0;
        for (uint32_t column = 0; column < g->size[0]; column++, at++) {
            winding += crossings[at];
            g->marks[at] |= winding != 1 ? GRID_BLOCKED : 0;
        }
    }
    if (may_have_core)
        find_core(m);
}

/* Where grid lines draw together, as towards a pole, a limit on shortness leaves every second or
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
        if (room < PLANNED_EDGE_FRACTION * m->limits->min_edge)
            return true;
    }
    return false;
}

static void insert_point(face_mesher *m, uint32_t column, uint32_t row)
{
    face_grid *g = &m->grid;
    uint8_t *mark = mark_at(g, column, row);
    if (*mark & GRID_BLOCKED || (g->nodes && is_inside_core(g, column, row)))
        return;
    *mark |= GRID_BLOCKED;
    if (m->limits->has_min_edge && is_crowded(m, column, row))
        return;
    uint32_t number =
        triangulation_insert(&m->plane, mesher_site(m, v2(column, row)), m->plane.sites.count - 1);
    if (number == m->nodes.count)
        PUSH(m->work->scratch, m->nodes, grid_node(g, column, row));
    if (g->nodes)
        g->nodes[crossing_at(g, column, row)] = number;
    m->plane.touched.count = 0;
}

/* Nothing of the boundary comes near, so there is no obstacle. */
static void fence_off_cell(face_mesher *m, uint32_t column, uint32_t row)
{
    const face_grid *g = &m->grid;
    size_t corners[4];
    list_corners(g, column, row, 1, corners);
    for (uint32_t k = 0; k < 4; k++) {
        size_t from = corners[(k + 1) % 4], to = corners[k];
        if (!is_core_cell(g, column + (k == 1) - (k == 3), row + (k == 2) - (k == 0)))
            triangulation_constrain(&m->plane, g->nodes[from], g->nodes[to], fence_between(g, from, to),
                                    &(obstacle){0});
    }
}

static void cut_out_core(face_mesher *m)
{
    for (uint32_t row = 1; row + 1 < m->grid.size[1]; row++)
        for (uint32_t column = 1; column + 1 < m->grid.size[0]; column++)
            if (is_core_cell(&m->grid, column, row))
                fence_off_cell(m, column, row);
    triangulation_find_windings(&m->plane);
}

void insert_grid(face_mesher *m)
{
    const face_grid *g = &m->grid;
    if (!g->marks)
        return;
    uint32_t stride = 1, first = m->nodes.count;

    while (2 * (size_t)stride < g->size[0] || 2 * (size_t)stride < g->size[1])
        stride *= 2;
    /* Coarse to fine, and to and fro, so that each point needs few flips and a short walk. */
    for (bool backwards = false; stride; stride /= 2) {
        uint32_t columns = (g->size[0] - 2) / stride;
        for (uint32_t row = stride; row + 1 < g->size[1]; row += stride, backwards = !backwards) {
            job_poll(m->work);
            for (uint32_t n = 1; n <= columns; n++)
                insert_point(m, stride * (backwards ? columns + 1 - n : n), row);
        }
    }
    mesher_place_nodes(m, first, m->nodes.count);
    if (g->nodes)
        cut_out_core(m);
}
