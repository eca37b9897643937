/* By Green's theorem, the integral of f over a face is that of F dv round its loops, where F integrates f
 * along u. Both use Gauss quadrature: the inner between the surface's joints, the outer halving until it
 * settles. */
#include "kernel/query/measure/mass_properties.h"

#include "kernel/geometry/spline_fit.h"
#include "kernel/math/quadrature.h"

/* Of the face's area: the change on halving at which a stretch of its boundary has settled. */
#define CONVERGED_AREA_FRACTION 1e-8
#define LEVEL_FRACTION 1e-12
/* Of its length: the error at which an interval between two breaks is halved, and that at which it is halved
 * again even if the last halving gained little. */
#define FINE_ERROR_FRACTION 1e-8
#define GROSS_ERROR_FRACTION 1e-4

/* On a surface with more breaks than FEW_BREAKS, F at the breaks comes from a table of up to
 * MOST_QUADRATURE_CELLS. */
enum {
    MOST_QUADRATURE_HALVINGS = 10,
    FEW_BREAKS = 8,
    MOST_QUADRATURE_CELLS = 1 << 16,
    MOST_PROBE_LINES = 32
};

/* F at each break in u, at the Gauss nodes of one interval in v. */
typedef face_moments (*table_row)[GAUSS_POINTS];

typedef struct face_integral {
    const surface *support, *placed;
    real_array breaks; /* in u; F starts at the first */
    double least_rise; /* in v; below it a stretch is level but for rounding */
    real_array levels; /* the breaks in v */
    table_row *table;  /* rows are made on first use; null where there is none */
    arena *scratch;
    double allowed; /* change in area */
    double reach;   /* of the face from the origin */
} face_integral;

static const int PAIRS[SECOND_MOMENTS][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {2, 0}};

/* `weights` are for the size, the first and the second moments. */
static inline void add_point(moments *sum, vec3 p, vec3 weights)
{
    sum->size += weights.x;
    sum->first = v3_add_scaled(sum->first, p, weights.y);
    for (int i = 0; i < SECOND_MOMENTS; i++)
        sum->second[i] += weights.z * p.at[PAIRS[i][0]] * p.at[PAIRS[i][1]];
}

void moments_add(moments *sum, const moments *more, double factor)
{
    sum->size += factor * more->size;
    sum->first = v3_add_scaled(sum->first, more->first, factor);
    for (int i = 0; i < SECOND_MOMENTS; i++)
        sum->second[i] += factor * more->second[i];
}

moments moments_transformed(const moments *given, const transform *map, double growth)
{
    const vec3 columns[] = {map->x, map->y, map->z};
    vec3 first = transform_vector(map, given->first), shift = map->origin;
    moments moved = {given->size, v3_add_scaled(first, shift, given->size), {0}}, result = {0};
    for (int i = 0; i < SECOND_MOMENTS; i++) {
        int a = PAIRS[i][0], b = PAIRS[i][1];
        moved.second[i] = first.at[a] * shift.at[b] + shift.at[a] * moved.first.at[b];
        for (int k = 0; k < SECOND_MOMENTS; k++) {
            vec3 p = columns[PAIRS[k][0]], q = columns[PAIRS[k][1]];
            moved.second[i] += given->second[k] * (p.at[a] * q.at[b] + (k < 3 ? 0 : q.at[a] * p.at[b]));
        }
    }
    moments_add(&result, &moved, growth);
    return result;
}

static void add_face_moments(face_moments *sum, const face_moments *more)
{
    moments_add(&sum->area, &more->area, 1);
    moments_add(&sum->volume, &more->volume, 1);
}

/* A polynomial of degree k over a cone is 1 / (k + 3) of its flux. */
static void add_interval(const face_integral *in, double from, vec2 to, double weight, face_moments *sum)
{
    double width = to.u - from;
    for (int k = 0; width != 0 && k < GAUSS_POINTS; k++) {
        vec3 slopes[2], point = surface_evaluate(in->placed, v2(from + width * GAUSS_NODES[k], to.v), slopes);
        vec3 normal = v3_cross(slopes[0], slopes[1]);
        double fraction = weight * width * GAUSS_WEIGHTS[k];
        double area = fraction * v3_length(normal), flux = fraction * v3_dot(point, normal);
        add_point(&sum->area, point, v3(area, area, area));
        add_point(&sum->volume, point, v3(flux / 3, flux / 4, flux / 5));
    }
}

static table_row make_row(const face_integral *in, const double levels[2])
{
    table_row row = arena_allocate_zeroed(in->scratch, in->breaks.count, sizeof *row);
    for (uint32_t i = 1; i < in->breaks.count; i++) {
        for (int k = 0; k < GAUSS_POINTS; k++) {
            row[i][k] = row[i - 1][k];
            add_interval(in, in->breaks.items[i - 1],
                         v2(in->breaks.items[i], lerp(levels[0], levels[1], GAUSS_NODES[k])), 1, &row[i][k]);
        }
    }
    return row;
}

/* Between two levels F is smooth, so the polynomial through the Gauss nodes gives it. */
static void add_from_table(const face_integral *in, uint32_t column, double v, double weight,
                           face_moments *sum)
{
    uint32_t index = find_interval(in->levels.items, in->levels.count, v);
    const double *levels = in->levels.items + index;
    if (!in->table[index])
        in->table[index] = make_row(in, levels);
    double fraction = (v - levels[0]) / (levels[1] - levels[0]);
    for (int k = 0; k < GAUSS_POINTS; k++) {
        double above = weight, below = 1;
        for (int j = 0; j < GAUSS_POINTS; j++) {
            above *= j == k ? 1 : fraction - GAUSS_NODES[j];
            below *= j == k ? 1 : GAUSS_NODES[k] - GAUSS_NODES[j];
        }
        moments_add(&sum->area, &in->table[index][column][k].area, above / below);
        moments_add(&sum->volume, &in->table[index][column][k].volume, above / below);
    }
}

/* Adds F at `uv`, times `weight`. */
static void add_strip(const face_integral *in, vec2 uv, double weight, face_moments *sum)
{
    const double *breaks = in->breaks.items;
    uint32_t last = find_interval(breaks, in->breaks.count, uv.u);
    bool is_tabled = in->table && last > 0 && uv.v >= in->levels.items[0] && uv.v <= LAST(in->levels);
    if (is_tabled)
        add_from_table(in, last, uv.v, weight, sum);
    for (uint32_t i = is_tabled ? last : 0; i <= last; i++)
        add_interval(in, breaks[i], v2(i < last ? breaks[i + 1] : uv.u, uv.v), weight, sum);
}

static face_moments integrate_stretch(const face_integral *in, const trim *path, double from, double to)
{
    double us[GAUSS_POINTS], vs[GAUSS_POINTS];
    for (int i = 0; i < GAUSS_POINTS; i++) {
        vec2 uv = trim_at(path, in->support, lerp(from, to, GAUSS_NODES[i])).uv;
        us[i] = uv.u;
        vs[i] = uv.v;
    }
    face_moments sum = {0};
    for (int i = 0; i < GAUSS_POINTS; i++) {
        double rise = gauss_slope(vs, i);
        if (fabs(rise) > in->least_rise)
            add_strip(in, v2(us[i], vs[i]), rise * GAUSS_WEIGHTS[i], &sum);
    }
    return sum;
}

static void settle_stretch(const face_integral *in, const trim *path, double from, double to,
                           const face_moments *estimate, int depth, face_moments *sum)
{
    double ends[] = {from, (from + to) / 2, to};
    face_moments halves[] = {integrate_stretch(in, path, ends[0], ends[1]),
                             integrate_stretch(in, path, ends[1], ends[2])};
    double change = fabs(halves[0].area.size + halves[1].area.size - estimate->area.size) +
                    fabs(halves[0].volume.size + halves[1].volume.size - estimate->volume.size) / in->reach;
    for (int i = 0; i < 2; i++) {
        if (change > in->allowed && depth < MOST_QUADRATURE_HALVINGS)
            settle_stretch(in, path, ends[i], ends[i + 1], &halves[i], depth + 1, sum);
        else
            add_face_moments(sum, &halves[i]);
    }
}

/* Bridges what a file leaves between two trims, without which the loop would not be closed. */
static void add_gap(const face_integral *in, vec2 from, vec2 to, face_moments *sum)
{
    for (int i = 0; from.v != to.v && i < GAUSS_POINTS; i++)
        add_strip(in, v2_lerp(from, to, GAUSS_NODES[i]), (to.v - from.v) * GAUSS_WEIGHTS[i], sum);
}

static void drop_repeats(real_array *values)
{
    sort_reals(values);
    uint32_t kept = 1;
    for (uint32_t i = 1; i < values->count; i++)
        if (values->items[i] != values->items[kept - 1] || (kept == 1 && i + 1 == values->count))
            values->items[kept++] = values->items[i];
    values->count = kept;
}

/* A curve, or else some lines of a surface along one axis. */
typedef struct integration_lines {
    const curve *path;
    const surface *support;
    int axis;
    uint32_t count;
    double across[MOST_PROBE_LINES]; /* the other parameter of each */
} integration_lines;

static vec3 line_point(const integration_lines *lines, uint32_t line, double t, vec3 *slope)
{
    if (lines->path)
        return curve_evaluate(lines->path, t, slope);
    vec2 uv = lines->axis ? v2(lines->across[line], t) : v2(t, lines->across[line]);
    vec3 slopes[2], point = surface_evaluate(lines->support, uv, slopes);
    *slope = slopes[lines->axis];
    return point;
}

/* Spread over the intervals between the breaks of the other axis. */
static integration_lines probe_lines(const surface *support, int axis, real_array breaks)
{
    integration_lines lines = {NULL, support, axis,
                               .count = (uint32_t)lesser(breaks.count + 1, MOST_PROBE_LINES)};
    for (uint32_t i = 0; i < lines.count; i++) {
        double position = (i + 0.5) * (breaks.count - 1) / lines.count;
        const double *ends = breaks.items + (uint32_t)position;
        lines.across[i] = lerp(ends[0], ends[1], position - floor(position));
    }
    return lines;
}

/* The integral of the slope must be the step between the ends. Gives the miss as a fraction of the length. */
static double quadrature_error(const integration_lines *lines, double from, double to)
{
    double miss = 0, length = 0;
    for (uint32_t line = 0; line < lines->count; line++) {
        vec3 slope, start = line_point(lines, line, from, &slope),
                    step = v3_sub(line_point(lines, line, to, &slope), start);
        length += v3_length(step);
        for (int k = 0; k < GAUSS_POINTS; k++) {
            line_point(lines, line, lerp(from, to, GAUSS_NODES[k]), &slope);
            step = v3_add_scaled(step, slope, (from - to) * GAUSS_WEIGHTS[k]);
        }
        miss += greater(v3_length(step) - ROUNDING_FRACTION * v3_length(start), 0);
    }
    return length > 0 ? miss / length : 0;
}

/* `before` is the error of the interval that this is half of. Noise does not fall on halving. */
static void halve_interval(arena *scratch, const integration_lines *lines, double from, double to,
                           double before, int depth, real_array *breaks)
{
    double error = quadrature_error(lines, from, to), middle = (from + to) / 2;
    if (!(error > FINE_ERROR_FRACTION) || (error > before / 2 && error < GROSS_ERROR_FRACTION) ||
        depth == MOST_QUADRATURE_HALVINGS)
        return;
    PUSH(scratch, *breaks, middle);
    halve_interval(scratch, lines, from, middle, error, depth + 1, breaks);
    halve_interval(scratch, lines, middle, to, error, depth + 1, breaks);
}

/* Adds breaks where the parameter runs too unevenly for the quadrature, as it does
 * between very unequal weights. */
static void refine_breaks(arena *scratch, const integration_lines *lines, real_array *breaks)
{
    uint32_t count = breaks->count;
    for (uint32_t i = 0; i + 1 < count; i++)
        halve_interval(scratch, lines, breaks->items[i], breaks->items[i + 1], INFINITY, 0, breaks);
    if (breaks->count > count)
        sort_reals(breaks);
}

static real_array face_breaks(arena *scratch, const face *f, int axis)
{
    double low = f->bounds.low.at[axis], high = f->bounds.high.at[axis];
    real_array breaks = surface_sites(scratch, f->surface, axis, low, high);
    surface_joints(scratch, f->surface, axis, low, high, &breaks);
    drop_repeats(&breaks);
    return breaks;
}

face_moments measure_face(arena *scratch, const body *solid, uint32_t index, const transform *map)
{
    const face *f = &solid->faces.items[index];
    face_integral in = {.support = f->surface,
                        .placed = surface_transformed(scratch, f->surface, map),
                        .least_rise = LEVEL_FRACTION * box2_extent(f->bounds, 1),
                        .breaks = face_breaks(scratch, f, 0),
                        .levels = face_breaks(scratch, f, 1),
                        .scratch = scratch};
    const integration_lines lines[] = {probe_lines(f->surface, 0, in.levels),
                                       probe_lines(f->surface, 1, in.breaks)};
    refine_breaks(scratch, &lines[0], &in.breaks);
    refine_breaks(scratch, &lines[1], &in.levels);
    if (in.breaks.count > FEW_BREAKS && (size_t)in.breaks.count * in.levels.count <= MOST_QUADRATURE_CELLS &&
        box2_extent(f->bounds, 1) > 0)
        in.table = NEW_ZEROED(scratch, table_row, in.levels.count);
    face_moments whole = {0}, sum = {0};
    for (int i = 0; i < GAUSS_POINTS; i++)
        add_strip(&in, v2(f->bounds.high.u, lerp(f->bounds.low.v, f->bounds.high.v, GAUSS_NODES[i])),
                  box2_extent(f->bounds, 1) * GAUSS_WEIGHTS[i], &whole);
    in.allowed = CONVERGED_AREA_FRACTION * whole.area.size;
    in.reach = sqrt((whole.area.second[0] + whole.area.second[1] + whole.area.second[2]) / whole.area.size);
    FOR_EACH_COEDGE_OF_FACE (use, solid, index) {
        const coedge *c = &solid->coedges.items[use];
        for (uint32_t i = 0; i + 1 < c->trim.count; i++) {
            double from = c->trim.samples[i].t, to = c->trim.samples[i + 1].t;
            face_moments estimate = integrate_stretch(&in, &c->trim, from, to);
            settle_stretch(&in, &c->trim, from, to, &estimate, 0, &sum);
        }
        add_gap(&in, trim_end(&c->trim, 1)->uv, trim_end(&solid->coedges.items[c->next].trim, 0)->uv, &sum);
    }
    return sum;
}

double face_area(arena *scratch, const body *solid, uint32_t index)
{
    const loop *outer = &solid->loops.items[solid->faces.items[index].first_loop];
    transform centring =
        transform_translation(v3_scale(solid->coedges.items[outer->coedge].trim.samples->point, -1));
    return fabs(measure_face(scratch, solid, index, &centring).area.size);
}

moments measure_curve(arena *scratch, curve_span span, const transform *map)
{
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    real_array breaks = curve_sites(scratch, span.curve, low, high);
    curve_joints(scratch, span.curve, low, high, &breaks);
    drop_repeats(&breaks);
    refine_breaks(scratch, &(integration_lines){span.curve, .count = 1}, &breaks);
    moments sum = {0};
    for (uint32_t i = 0; i + 1 < breaks.count; i++) {
        double width = (breaks.items[i + 1] - breaks.items[i]) / 2;
        for (int k = 0; k < 2 * GAUSS_POINTS; k++) {
            double t = breaks.items[i] + width * ((k >= GAUSS_POINTS) + GAUSS_NODES[k % GAUSS_POINTS]);
            vec3 slope, point = transform_point(map, curve_evaluate(span.curve, t, &slope));
            double length = v3_length(transform_vector(map, slope)) * width * GAUSS_WEIGHTS[k % GAUSS_POINTS];
            add_point(&sum, point, v3(length, length, length));
        }
    }
    return sum;
}

double face_rough_area(const body *solid, uint32_t face_index)
{
    const face *this_face = &solid->faces.items[face_index];
    double area = 0, start = face_parameter_box(solid, face_index).low.u;
    FOR_EACH_COEDGE_OF_FACE (use, solid, face_index) {
        const coedge *side = &solid->coedges.items[use];
        for (uint32_t i = 0; i < side->trim.count; i++) {
            vec2 from = side->trim.samples[i].uv,
                 to = i + 1 < side->trim.count ? side->trim.samples[i + 1].uv
                                               : solid->coedges.items[side->next].trim.samples->uv;
            vec2 middle = v2_lerp(from, to, 0.5);
            for (int k = 0; k < GAUSS_POINTS; k++) {
                vec3 by[2];
                surface_evaluate(this_face->surface, v2(lerp(start, middle.u, GAUSS_NODES[k]), middle.v), by);
                area += GAUSS_WEIGHTS[k] * v3_length(v3_cross(by[0], by[1])) * (middle.u - start) *
                        (to.v - from.v);
            }
        }
    }
    return area;
}
