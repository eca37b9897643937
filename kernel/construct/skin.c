/* Interpolates all rows at common sites, measures between the sites, and halves each interval that fails. */
#include "kernel/construct/skin.h"

#include "kernel/geometry/interpolate.h"
#include "kernel/geometry/spline_fit.h"

enum { QUINTIC = 5, MOST_ROW_ROUNDS = 40, MOST_ROW_SITES = 1 << 14 };

/* A fit that ends above this many tolerances has failed. */
#define WORST_FIT_RATIO 100

spline_strip strip_at_sites(arena *memory, real_array sites, const weighted_point *values, uint32_t rows)
{
    return strip_through(memory, &(interpolation){.sites = sites,
                                                  .values = values,
                                                  .rows = rows,
                                                  .degree = sites.count > QUINTIC ? QUINTIC : 1});
}

static spline_strip interpolate_rows(arena *scratch, const row_fit *fit, real_array sites, vec3 *row)
{
    weighted_point *values = NEW_ARRAY(scratch, weighted_point, (size_t)sites.count * fit->rows);
    for (size_t i = 0; i < sites.count; i++) {
        fit->points(fit->data, sites.items[i], row);
        for (size_t k = 0; k < fit->rows; k++)
            values[i * fit->rows + k] = weighted(row[k], 1);
    }
    return strip_at_sites(scratch, sites, values, fit->rows);
}

typedef struct row_miss {
    double distance;
    vec3 point;
} row_miss;

static row_miss mark_misses(job *work, const row_fit *fit, const spline_strip *strip, real_array sites,
                            bool *fails)
{
    row_miss worst = {0, v3(0, 0, 0)};
    for (uint32_t i = 0; i < 2 * (sites.count - 1); i++) {
        arena_mark mark = arena_save(work->scratch);
        double t = lerp(sites.items[i / 2], sites.items[i / 2 + 1], (i % 2 + 1) / 3.0);
        vec3 *row = NEW_ARRAY(work->scratch, vec3, fit->rows);
        const weighted_point *fitted = strip_row_points(work->scratch, strip, t);
        fit->points(fit->data, t, row);
        for (uint32_t k = 0; k < fit->rows; k++) {
            double miss = lesser(v3_distance(unweighted(fitted[k]), row[k]), INFINITY);
            fails[i / 2] |= miss > fit->tolerance;
            worst = miss > worst.distance ? (row_miss){miss, row[k]} : worst;
        }
        job_rewind_scratch(work, mark);
    }
    return worst;
}

/* Sites that crowd beside a wide interval would make the spline swing. */
static real_array graded_sites(arena *scratch, real_array sites)
{
    real_array kept = {0};
    double least = (LAST(sites) - sites.items[0]) / sites.count / 8;
    for (uint32_t i = 0; i + 1 < sites.count; i++)
        if (!i || (sites.items[i] > LAST(kept) + least && sites.items[i] < LAST(sites) - least))
            PUSH(scratch, kept, sites.items[i]);
    PUSH(scratch, kept, LAST(sites));
    while (kept.count <= QUINTIC)
        kept = halve_intervals(scratch, kept, NULL);
    return kept;
}

spline_strip fit_rows(job *work, const row_fit *fit, real_array *sites)
{
    arena *scratch = work->scratch;
    vec3 *row = NEW_ARRAY(scratch, vec3, fit->rows);
    real_array ends = {COPY_ARRAY(scratch, double, ((double[]){sites->items[0], LAST(*sites)}), 2), 2, 2};
    *sites = graded_sites(scratch, *sites);
    spline_strip strip = interpolate_rows(scratch, fit, ends, row);
    row_miss worst = mark_misses(work, fit, &strip, *sites, NEW_ZEROED(scratch, bool, sites->count));
    *sites = worst.distance <= fit->tolerance ? ends : *sites;
    for (int round = 0; worst.distance > fit->tolerance; round++) {
        job_poll(work);
        bool *fails = NEW_ZEROED(scratch, bool, sites->count);
        strip = interpolate_rows(scratch, fit, *sites, row);
        worst = mark_misses(work, fit, &strip, *sites, fails);
        if (round == MOST_ROW_ROUNDS || sites->count > MOST_ROW_SITES || isinf(worst.distance))
            break;
        *sites = halve_intervals(scratch, *sites, fails);
    }
    if (worst.distance > WORST_FIT_RATIO * fit->tolerance)
        FAIL_AT(work, "fit-failed", worst.point, "no smooth surface follows the curves");
    return strip;
}

nurbs_surface skin_of_rows(arena *keep, spline_strip along, nurbs_curve across)
{
    size_t count = (size_t)along.basis.count * along.rows;
    weighted_point *points = NEW_ARRAY(keep, weighted_point, count);
    for (size_t i = 0; i < count; i++)
        points[i] =
            weighted(unweighted(along.points[i]), across.points ? across.points[i % along.rows].w : 1);
    return (nurbs_surface){{knots_copy(keep, across.basis), knots_copy(keep, along.basis)}, points};
}

static curve_span skin_side(job *work, const nurbs_surface *skin, int axis, int end)
{
    const knot_vector *basis = &skin->basis[axis];
    size_t width = skin->basis[0].count, first = !end   ? 0
                                                 : axis ? width - 1
                                                        : nurbs_point_count(skin) - width;
    weighted_point *points = NEW_ARRAY(work->keep, weighted_point, basis->count);
    for (size_t i = 0; i < basis->count; i++)
        points[i] = skin->points[first + i * (axis ? width : 1)];
    return curve_whole(curve_nurbs(work->keep, (nurbs_curve){*basis, points}, 0, 0));
}

curve_span skin_rim(job *work, const nurbs_surface *skin, int end)
{
    return skin_side(work, skin, 0, end);
}

/* A flat net that does not fold: its cells all turn one way. */
static bool find_skin_plane(const nurbs_surface *skin, double tolerance, transform *frame)
{
    size_t width = skin->basis[0].count, count = nurbs_point_count(skin) - width;
    vec3 sum = v3(0, 0, 0), origin = unweighted(skin->points[0]);
    double total = 0;
    for (const weighted_point *at = skin->points; at < skin->points + count; at++) {
        if ((size_t)(at - skin->points) % width == width - 1)
            continue;
        vec3 area = v3_cross(v3_sub(unweighted(at[width + 1]), unweighted(at[0])),
                             v3_sub(unweighted(at[width]), unweighted(at[1])));
        sum = v3_add(sum, area);
        total += v3_length(area);
    }
    *frame = transform_frame(origin, sum, v3(0, 0, 0));
    return v3_length(sum) > (1 - COINCIDENT_FRACTION) * total &&
           nurbs_surface_is_flat(skin, origin, frame->z, tolerance);
}

void add_skin_face(job *work, nurbs_surface skin, double tolerance, loose_body *faces)
{
    loose_face result = {.surface = surface_nurbs(work->keep, skin, box2_empty()), .bounded_by_range = true};
    transform frame;
    if (result.surface->period.u + result.surface->period.v == 0 &&
        find_skin_plane(&skin, tolerance, &frame)) {
        const curve_span sides[] = {skin_side(work, &skin, 0, 0), skin_side(work, &skin, 1, 1),
                                    span_reversed(skin_side(work, &skin, 0, 1)),
                                    span_reversed(skin_side(work, &skin, 1, 0))};
        loose_loop boundary = {.is_outer = true};
        for (size_t i = 0; i < COUNT_OF(sides); i++)
            if (v3_distance(span_point(sides[i], 0), span_point(sides[i], TESTED_FRACTION)) > tolerance)
                PUSH(work->scratch, boundary.in_space, (loose_edge){plain_piece(work, sides[i]), 0});
        result = (loose_face){.surface = surface_plane(work->keep, &frame)};
        PUSH(work->scratch, result.loops, boundary);
    }
    PUSH(work->scratch, faces->faces, result);
}

transform turn_between(vec3 centre, vec3 from, vec3 to)
{
    vec3 axis = v3_cross(from, to);
    return transform_rotation(centre, v3_length(axis) > 0 ? v3_unit(axis) : v3_perpendicular(from),
                              v3_angle(from, to));
}
