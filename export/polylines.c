#include "export/polylines.h"

#include "kernel/base/limits.h"
#include "kernel/base/number.h"
#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"

#define DEFAULT_RELATIVE 0.0005
#define DEFAULT_DEGREES 15
/* Radians. A joint that turns more is always a corner of the polyline. */
#define POLYLINE_CORNER_ANGLE 0.01

/* A point takes the memory of some four triangles while it is sampled. */
enum { TRIANGLES_PER_POINT = 4, CHORD_PROBES = 4 };

typedef struct sampler {
    job *work;
    const curve *path;
    double chord, angle, max_edge, shortest; /* in the part's space */
    ARRAY(vec3) points;
    double total, most; /* points */
    bool only_counts;
} sampler;

void ik_wireframe_options_init(ik_wireframe_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static bool is_close_enough(const sampler *s, double from, double to, vec3 start, vec3 end)
{
    double length = v3_distance(start, end);
    for (int i = 1; i < CHORD_PROBES && length <= s->max_edge; i++) {
        vec3 slope, point = curve_evaluate(s->path, lerp(from, to, (double)i / CHORD_PROBES), &slope);
        double reach = greater(length, v3_distance(start, point));
        /* At a quarter of the way, the tangent has half the angle that it has at the end. */
        if (reach > s->shortest && (segment_distance2(start, end, point) > square(s->chord) ||
                                    2 * v3_angle(slope, v3_sub(end, start)) > s->angle))
            return false;
    }
    return length <= s->max_edge;
}

static void count_points(sampler *s, double more)
{
    if ((s->total += more) > s->most)
        job_fail(s->work, IK_ERROR_LIMIT, "too-many-points", NOWHERE,
                 "this accuracy would take more than the limit of %.3g points (a quarter of max-triangles)",
                 s->most);
}

/* As if the stretch were an arc. */
static void estimate_stretch(sampler *s, double from, double to)
{
    vec3 start = curve_point(s->path, from), middle = curve_point(s->path, (from + to) / 2),
         end = curve_point(s->path, to);
    double sag = sqrt(segment_distance2(start, end, middle)), length = v3_distance(start, end);
    double turn = sag > s->shortest ? v3_angle(v3_sub(middle, start), v3_sub(end, middle)) : 0;
    count_points(s, greater(greater(sqrt(sag / s->chord), turn / s->angle), length / s->max_edge));
}

static void sample_stretch(sampler *s, double from, double to)
{
    vec3 end = curve_point(s->path, to);
    double middle = (from + to) / 2;
    if (to - from > ROUNDING_FRACTION * (s->path->end - s->path->start) && middle > from && middle < to &&
        !is_close_enough(s, from, to, LAST(s->points), end)) {
        sample_stretch(s, from, middle);
        sample_stretch(s, middle, to);
        return;
    }
    count_points(s, 1);
    PUSH(s->work->scratch, s->points, end);
}

static polyline sample_edge(sampler *s, curve_span span, const attributes *origin)
{
    arena *scratch = s->work->scratch;
    double low = lesser(span.from, span.to), high = greater(span.from, span.to);
    real_array sites = curve_sites(scratch, span.curve, low, high);
    curve_kinks(scratch, span.curve, low, high, POLYLINE_CORNER_ANGLE, &sites);
    sort_reals(&sites);
    s->path = span.curve;
    s->points.count = 0;
    PUSH(scratch, s->points, curve_point(span.curve, low));
    for (uint32_t i = 1; i < sites.count; i++)
        if (sites.items[i] > sites.items[i - 1])
            (s->only_counts ? estimate_stretch : sample_stretch)(s, sites.items[i - 1], sites.items[i]);
    return (polyline){COPY_ARRAY(scratch, vec3, s->points.items, s->points.count),
                      s->points.count,
                      origin,
                      false,
                      {span.curve, low, high}};
}

static double limit_or_none(double limit)
{
    return limit > 0 ? limit : INFINITY;
}

static polyline_array sample_part(sampler *s, const ik_wireframe_options *options, const body *solid,
                                  double scale)
{
    double size = box3_diagonal(body_rough_box(solid));
    s->chord = lesser(limit_or_none(options->chord / scale), limit_or_none(options->relative * size));
    s->angle = limit_or_none(options->angle * DEGREE);
    s->max_edge = limit_or_none(options->max_edge / scale);
    s->shortest = lesser(s->chord, COINCIDENT_FRACTION * size);
    polyline_array lines = {0};
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const edge *e = &solid->edges.items[i];
        if (e->span.curve) {
            polyline line = sample_edge(s, e->span, edge_attributes(solid, e));
            line.is_wire = edge_is_wire(e);
            PUSH(s->work->scratch, lines, line);
        }
    }
    for (const vertex *v = solid->vertices.items; v < solid->vertices.items + solid->vertices.count; v++)
        if (v->attributes)
            PUSH(s->work->scratch, lines, (polyline){&v->point, 1, v->attributes, true, {0}});
    return lines;
}

void sample_wireframe(job *work, wireframe *frame)
{
    const ik_model *model = frame->model;
    double *scales = NEW_ZEROED(work->scratch, double, model->parts.count);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        scales[placed->part] = greater(scales[placed->part], transform_largest_scale(&placed->placement));
    }
    frame->parts = NEW_ZEROED(work->scratch, polyline_array, model->parts.count);
    /* The first pass refuses an absurd request before it fills the memory. */
    for (int pass = 0; pass < 2; pass++) {
        sampler s = {.work = work,
                     .most = (double)job_limits(work).max_triangles / TRIANGLES_PER_POINT,
                     .only_counts = pass == 0};
        for (uint32_t i = 0; i < model->parts.count; i++)
            if (scales[i] > 0)
                frame->parts[i] = sample_part(&s, &frame->options, &model->parts.items[i].body, scales[i]);
    }
}

static void sample_and_write(job *work, output_file *file, void *data)
{
    wireframe *frame = data;
    sample_wireframe(work, frame);
    frame->scratch = work->scratch;
    frame->write(file, frame);
}

ik_status write_wireframe(const ik_context *context, const ik_model *model, ik_sink *sink,
                          const ik_wireframe_options *options,
                          void (*write)(output_file *, const wireframe *))
{
    if (!model || !sink)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument",
                            "a model and a path or sink are needed");
    wireframe frame = {.model = model, .options.size = sizeof frame.options, .write = write};
    ik_wireframe_options *chosen = &frame.options;
    if (options)
        copy_sized_struct(chosen, options);
    if (chosen->unit == IK_UNIT_NONE)
        chosen->unit = IK_UNIT_MILLIMETRE;
    if (!(chosen->chord >= 0 && chosen->relative >= 0 && chosen->max_edge >= 0 && chosen->angle >= 0 &&
          chosen->angle * DEGREE < PI / 2 &&
          v3_is_finite(v3(chosen->view[0], chosen->view[1], chosen->view[2])) &&
          ik_unit_millimetres(chosen->unit) > 0))
        return context_fail(context, IK_ERROR_ARGUMENT, "bad-option",
                            "a limit, the unit or the view is out of range");
    if (chosen->chord + chosen->relative + chosen->angle == 0) {
        chosen->relative = DEFAULT_RELATIVE;
        chosen->angle = DEFAULT_DEGREES;
    }
    return output_file_run(context, sink, sample_and_write, &frame);
}

transform wireframe_placement(const wireframe *frame, const instance *placed)
{
    transform to_unit = transform_scaling(1 / ik_unit_millimetres(frame->options.unit));
    return transform_compose(&to_unit, &placed->placement);
}

void output_real(output_file *file, const char *before, double value)
{
    output_text(file, before);
    char *text = output_reserve(file, NUMBER_TEXT_BYTES);
    output_advance(file, text + format_double(text, round_off_noise(value)));
}
