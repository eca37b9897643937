/* The surface of an offset face. One that has no simple form is a cubic spline with the same (u,v). It
 * interpolates on a grid, whose intervals are halved where it misses. Only the cells that the face reaches
 * count: outside them the offset may fold, or its base may have no normal. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/query/element.h"

/* The room round a face. */
#define MARGIN_FRACTION 0.002
/* The offset of a slight crease has a jump, which no spline follows. No interval is halved whose ends are
 * this fraction of the detail apart. */
#define FINEST_FRACTION 0.1

enum {
    CUBIC = 3,
    FEWEST_GRID_LINES = 5,
    MOST_FIRST_LINES = 100,
    MOST_GRID_POINTS = 20000,
    MOST_GRID_ROUNDS = 10
};

typedef struct grid_fit {
    arena *scratch;
    const offsetter *o;
    const sheet *sheet;
    parameter_outline outline;
    real_array sites[2];
    weighted_point *values; /* u varies fastest */
    bool *is_reached;       /* by the cell's first site */
    nurbs_surface spline;
} grid_fit;

static vec2 site_at(const grid_fit *fit, uint32_t i, uint32_t j)
{
    return v2(fit->sites[0].items[i], fit->sites[1].items[j]);
}

static void interpolate_grid(grid_fit *fit)
{
    uint32_t columns = fit->sites[0].count, rows = fit->sites[1].count;
    fit->values = NEW_ARRAY(fit->scratch, weighted_point, (size_t)columns * rows);
    for (uint32_t n = 0; n < columns * rows; n++)
        fit->values[n] = weighted(sheet_point(fit->sheet, site_at(fit, n % columns, n / columns)).point, 1);
    spline_strip along_v = strip_through(
        fit->scratch,
        &(interpolation){.sites = fit->sites[1], .values = fit->values, .rows = columns, .degree = CUBIC});
    nurbs_surface half_done = {{{.count = columns}, along_v.basis}, along_v.points};
    spline_strip along_u = strip_through(
        fit->scratch, &(interpolation){.sites = fit->sites[0],
                                       .values = surface_strip(fit->scratch, &half_done, 0).points,
                                       .rows = rows,
                                       .degree = CUBIC});
    fit->spline = strip_surface(fit->scratch, along_u, 0, along_v.basis);
}

static uint32_t cell_at(const grid_fit *fit, int axis, double value)
{
    return find_interval(fit->sites[axis].items, fit->sites[axis].count, value);
}

/* Those whose middle is inside the outline, and those round its sides. */
static void find_reached_cells(grid_fit *fit)
{
    uint32_t columns = fit->sites[0].count, rows = fit->sites[1].count;
    const vec2 *first = fit->outline.items, *end = first + fit->outline.count;
    fit->is_reached = NEW_ZEROED(fit->scratch, bool, (size_t)columns *rows);
    for (uint32_t j = 0; j + 1 < rows; j++) {
        double v = (fit->sites[1].items[j] + fit->sites[1].items[j + 1]) / 2;
        bool *row = fit->is_reached + (size_t)j * columns;
        for (const vec2 *at = first; at < end; at += 2)
            if ((at[0].v > v) != (at[1].v > v))
                row[cell_at(fit, 0, lerp(at[0].u, at[1].u, (v - at[0].v) / (at[1].v - at[0].v)))] ^= true;
        for (uint32_t i = 1; i < columns; i++)
            row[i] ^= row[i - 1];
    }
    for (const vec2 *at = first; at < end; at += 2)
        for (uint32_t j = cell_at(fit, 1, lesser(at[0].v, at[1].v));
             j <= cell_at(fit, 1, greater(at[0].v, at[1].v)); j++)
            for (uint32_t i = cell_at(fit, 0, lesser(at[0].u, at[1].u));
                 i <= cell_at(fit, 0, greater(at[0].u, at[1].u)); i++)
                fit->is_reached[(size_t)j * columns + i] = true;
}

/* Probes along the grid's lines, so that each miss has one cause. Null if there is none. */
static const bool *find_misses(const grid_fit *fit, int axis)
{
    uint32_t columns = fit->sites[0].count, count = columns * fit->sites[1].count;
    uint32_t along = axis ? columns : 1, across = axis ? 1 : columns;
    bool *misses = NEW_ZEROED(fit->scratch, bool, fit->sites[axis].count), has_any = false;
    for (uint32_t n = 0; n < count && count < MOST_GRID_POINTS; n++) {
        uint32_t at[] = {n % columns, n / columns};
        if (at[axis] + 1 == fit->sites[axis].count || misses[at[axis]] ||
            !(fit->is_reached[n] || (at[!axis] > 0 && fit->is_reached[n - across])) ||
            v3_distance(unweighted(fit->values[n]), unweighted(fit->values[n + along])) <
                FINEST_FRACTION * fit->o->detail)
            continue;
        vec2 uv = site_at(fit, at[0], at[1]);
        uv.at[axis] = lerp(uv.at[axis], fit->sites[axis].items[at[axis] + 1], TESTED_FRACTION);
        vec3 slopes[2];
        has_any |= misses[at[axis]] =
            v3_distance(sheet_point(fit->sheet, uv).point, nurbs_surface_evaluate(&fit->spline, uv, slopes)) >
            fit_accuracy(fit->o, fit->sites[axis].count);
    }
    return has_any ? misses : NULL;
}

static real_array first_sites(arena *scratch, const surface *base, box2 box, int axis)
{
    double extent = box2_extent(box, axis), period = base->period.at[axis], margin = MARGIN_FRACTION * extent;
    if (period > 0)
        margin = clamp((period - extent) / 4, 0, margin);
    double from = box.low.at[axis] - margin, to = box.high.at[axis] + margin;
    if (period == 0) {
        from = greater(from, lesser(box.low.at[axis], base->domain.low.at[axis]));
        to = lesser(to, greater(box.high.at[axis], base->domain.high.at[axis]));
    }
    real_array all = surface_sites(scratch, base, axis, from, to), sites = {0};
    double least = extent / MOST_FIRST_LINES;
    PUSH(scratch, sites, from);
    for (uint32_t i = 1; i + 1 < all.count; i++)
        if (all.items[i] > LAST(sites) + least && all.items[i] < to - least)
            PUSH(scratch, sites, all.items[i]);
    PUSH(scratch, sites, to);
    while (sites.count < FEWEST_GRID_LINES)
        sites = halve_intervals(scratch, sites, NULL);
    return sites;
}

const surface *sheet_surface(job *work, const offsetter *o, const sheet *this_sheet, box2 box,
                             parameter_outline outline)
{
    const surface *base = this_sheet->base;
    if (this_sheet->distance == 0)
        return base;
    const surface *exact =
        surface_offset(work->keep, surface_with_range(work->keep, base, box), this_sheet->distance);
    if (surface_meridian(work->scratch, exact).curve || surface_is_straight(exact, 0) ||
        surface_is_straight(exact, 1))
        return exact;
    grid_fit fit = {
        .scratch = work->scratch,
        .o = o,
        .sheet = this_sheet,
        .outline = outline,
        .sites = {first_sites(work->scratch, base, box, 0), first_sites(work->scratch, base, box, 1)}};
    for (int round = 0;; round++) {
        interpolate_grid(&fit);
        find_reached_cells(&fit);
        const bool *misses[] = {find_misses(&fit, 0), find_misses(&fit, 1)};
        if (round == MOST_GRID_ROUNDS || (!misses[0] && !misses[1]))
            return surface_nurbs(work->keep, nurbs_surface_copy(work->keep, fit.spline), (box2){0});
        for (int axis = 0; axis < 2; axis++)
            if (misses[axis])
                fit.sites[axis] = halve_intervals(work->scratch, fit.sites[axis], misses[axis]);
        job_poll(work);
    }
}
