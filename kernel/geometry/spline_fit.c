/* Interpolates at the sites, measures the error between them, and halves each
 * interval that fails. A site's pull fades fourfold from knot to knot, so refining stays local. */
#include "kernel/geometry/spline_fit.h"

#include "kernel/geometry/interpolate.h"
#include "kernel/math/tolerances.h"

enum { CUBIC = 3, ORDER = 4, PROBES_PER_INTERVAL = 4, MOST_FIT_ROUNDS = 24, MOST_SURFACE_SITES = 400 };

/* The error is seen at a few probes only, and may be larger between them. */
#define FIT_PROBE_FRACTION 0.7

typedef struct probe {
    double t;
    vec3 point;
} probe;

/* Every PROBES_PER_INTERVAL-th is a site. */
typedef ARRAY(probe) probe_array;

real_array curve_sites(arena *memory, const curve *path, double from, double to)
{
    real_array sites = {0};
    PUSH(memory, sites, from);
    curve_sample_parameters(memory, path, from, to, &sites);
    PUSH(memory, sites, to);
    return sites;
}

real_array surface_sites(arena *memory, const surface *support, int axis, double from, double to)
{
    real_array sites = {0};
    PUSH(memory, sites, from);
    surface_sample_parameters(memory, support, axis, from, to, &sites);
    PUSH(memory, sites, to);
    return sites;
}

static spline_strip interpolate(arena *memory, real_array sites, const weighted_point *values, uint32_t rows)
{
    return strip_through(memory,
                         &(interpolation){.sites = sites, .values = values, .rows = rows, .degree = CUBIC});
}

real_array halve_intervals(arena *memory, real_array sites, const bool *marked)
{
    real_array finer = {0};
    for (uint32_t i = 0; i < sites.count; i++) {
        PUSH(memory, finer, sites.items[i]);
        if (i + 1 < sites.count && (!marked || marked[i]))
            PUSH(memory, finer, (sites.items[i] + sites.items[i + 1]) / 2);
    }
    return finer;
}

/* At least four sites, and none so near its neighbour that noise would bend the spline. */
static real_array spread_out(arena *memory, real_array sites)
{
    double end = LAST(sites), margin = NEARLY_COINCIDENT_FRACTION * (end - sites.items[0]) / sites.count;
    real_array kept = {0};
    PUSH(memory, kept, sites.items[0]);
    for (uint32_t i = 1; i + 1 < sites.count; i++)
        if (sites.items[i] > LAST(kept) + margin && sites.items[i] < end - margin)
            PUSH(memory, kept, sites.items[i]);
    PUSH(memory, kept, end);
    while (kept.count < ORDER)
        kept = halve_intervals(memory, kept, NULL);
    return kept;
}

/* Takes over the probes of the round before where the parameters agree. */
static probe_array take_probes(arena *memory, const curve_fit *fit, real_array sites, probe_array known)
{
    real_array places = halve_intervals(memory, halve_intervals(memory, sites, NULL), NULL);
    probe_array probes = {NEW_ARRAY(memory, probe, places.count), places.count, places.count};
    for (uint32_t i = 0, old = 0; i < places.count; i++) {
        double t = places.items[i];
        bool is_known = old < known.count && known.items[old].t == t;
        probes.items[i] = is_known ? known.items[old++] : (probe){t, fit->point(fit->data, t)};
    }
    return probes;
}

static double error_at(const curve_fit *fit, const nurbs_curve *spline, const probe *exact)
{
    vec3 slope, fitted = nurbs_curve_evaluate(spline, exact->t, &slope);
    return fit->error ? fit->error(fit->data, fitted, exact->point) : v3_distance(fitted, exact->point);
}

/* NaN wins. */
static double worse(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

static bool fits_line(arena *memory, const curve_fit *fit, probe_array probes, nurbs_curve *line,
                      double *error)
{
    double knots[] = {probes.items[0].t, probes.items[0].t, LAST(probes).t, LAST(probes).t};
    weighted_point ends[] = {weighted(probes.items[0].point, 1), weighted(LAST(probes).point, 1)};
    *line = (nurbs_curve){{COPY_ARRAY(memory, double, knots, COUNT_OF(knots)), 1, 2},
                          COPY_ARRAY(memory, weighted_point, ends, 2)};
    *error = 0;
    for (uint32_t i = 1; i + 1 < probes.count && *error <= FIT_PROBE_FRACTION * fit->tolerance; i++)
        *error = worse(error_at(fit, line, &probes.items[i]), *error);
    return *error <= FIT_PROBE_FRACTION * fit->tolerance;
}

nurbs_curve fit_curve(arena *memory, const curve_fit *fit, real_array sites, double *error)
{
    nurbs_curve spline;
    sites = spread_out(memory, sites);
    probe_array probes = take_probes(memory, fit, sites, (probe_array){0});
    if (fits_line(memory, fit, probes, &spline, error))
        return spline;
    double narrowest = ROUNDING_FRACTION * greater(LAST(sites) - sites.items[0], fabs(LAST(sites)));
    for (int round = 0;; round++) {
        weighted_point *values = NEW_ARRAY(memory, weighted_point, sites.count);
        for (uint32_t i = 0; i < sites.count; i++)
            values[i] = weighted(probes.items[PROBES_PER_INTERVAL * i].point, 1);
        spline = strip_curve(interpolate(memory, sites, values, 1));
        bool *fails = NEW_ZEROED(memory, bool, sites.count), any_fails = false;
        *error = 0;
        for (uint32_t i = 0; i + 1 < probes.count; i++) {
            double miss = i % PROBES_PER_INTERVAL ? error_at(fit, &spline, &probes.items[i]) : 0;
            *error = worse(miss, *error);
            if (miss > FIT_PROBE_FRACTION * fit->tolerance &&
                probes.items[i + 1].t - probes.items[i].t > narrowest)
                any_fails = fails[i / PROBES_PER_INTERVAL] = true;
        }
        if (!any_fails || round == MOST_FIT_ROUNDS || sites.count > fit->most_sites)
            return spline;
        sites = halve_intervals(memory, sites, fails);
        probes = take_probes(memory, fit, sites, probes);
    }
}

static nurbs_surface interpolate_surface(arena *memory, const surface *support, const real_array sites[2])
{
    weighted_point *values = NEW_ARRAY(memory, weighted_point, (size_t)sites[0].count * sites[1].count);
    for (size_t j = 0; j < sites[1].count; j++)
        for (size_t i = 0; i < sites[0].count; i++)
            values[j * sites[0].count + i] =
                weighted(surface_point(support, v2(sites[0].items[i], sites[1].items[j])), 1);
    spline_strip along_v = interpolate(memory, sites[1], values, sites[0].count);
    nurbs_surface half_done = {{{.count = sites[0].count}, along_v.basis}, along_v.points};
    spline_strip along_u =
        interpolate(memory, sites[0], surface_strip(memory, &half_done, 0).points, sites[1].count);
    return strip_surface(memory, along_u, 0, along_v.basis);
}

/* Probes between the sites of one axis, on the sites of the other, so that each error has one cause. */
static double mark_failures(const surface *support, const nurbs_surface *spline, const real_array sites[2],
                            int axis, double tolerance, bool *fails)
{
    double worst = 0;
    for (uint32_t i = 0; i + 1 < sites[axis].count; i++) {
        for (uint32_t j = 0; j < 2 * sites[!axis].count; j++) {
            vec2 uv;
            vec3 slopes[2];
            uv.at[axis] = lerp(sites[axis].items[i], sites[axis].items[i + 1], (j % 2 + 1) / 3.0);
            uv.at[!axis] = sites[!axis].items[j / 2];
            double miss = v3_distance(surface_point(support, uv), nurbs_surface_evaluate(spline, uv, slopes));
            fails[i] |= miss > tolerance;
            worst = worse(miss, worst);
        }
    }
    return worst;
}

nurbs_surface fit_surface(arena *memory, const surface *support, box2 bounds, double tolerance, double *error)
{
    real_array sites[2];
    for (int axis = 0; axis < 2; axis++)
        sites[axis] = spread_out(
            memory, surface_sites(memory, support, axis, bounds.low.at[axis], bounds.high.at[axis]));
    for (int round = 0;; round++) {
        nurbs_surface spline = interpolate_surface(memory, support, sites);
        real_array finer[2] = {sites[0], sites[1]};
        *error = 0;
        for (int axis = 0; axis < 2; axis++) {
            bool *fails = NEW_ZEROED(memory, bool, sites[axis].count);
            *error += mark_failures(support, &spline, sites, axis, FIT_PROBE_FRACTION * tolerance / 2, fails);
            if (sites[axis].count <= MOST_SURFACE_SITES)
                finer[axis] = halve_intervals(memory, sites[axis], fails);
        }
        if (round == MOST_FIT_ROUNDS || finer[0].count + finer[1].count == sites[0].count + sites[1].count)
            return spline;
        sites[0] = finer[0];
        sites[1] = finer[1];
    }
}
