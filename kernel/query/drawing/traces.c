/* Sampling curves into traces, and places on those. */
#include "kernel/query/drawing/traces.h"

#include "kernel/geometry/spline_fit.h"
#include "kernel/math/tolerances.h"

/* The cosine of the widest turn of a segment in space. */
#define SEGMENT_COSINE 0.97
/* Radians. A joint that turns more ends a trace. */
#define TRACE_CORNER_ANGLE 0.01
/* The eye must be ahead of every point by this fraction of its distance from the paper. */
#define NEAREST_DEPTH_FRACTION 1e-4

enum { MOST_TRACE_HALVINGS = 16, MOST_SKIPPED_SITES = 32, TURN_BISECTIONS = 40, IMAGE_FOOT_STEPS = 20 };

trace_site site_at(const viewpoint *view, curve_span span, double t)
{
    vec3 tangent;
    double side = t == span.from ? 1 : t == span.to ? -1 : 0;
    vec3 point = curve_evaluate(span.curve, joint_side(t, side, span.to - span.from), &tangent),
         image = image_of(view, point);
    return (trace_site){t, point, image, image_velocity(view, image, tangent)};
}

typedef struct sampling {
    job *work;
    const tracer *pen;
    curve_span span;
    trace line;
} sampling;

static void add_site(sampling *s, trace_site site)
{
    if (!(site.image.z < s->pen->view.distance * (1 - NEAREST_DEPTH_FRACTION)))
        job_fail(s->work, IK_ERROR_ARGUMENT, "behind-eye", NOWHERE,
                 "the point (%.6g, %.6g, %.6g) is not ahead of the eye; move the eye farther off",
                 site.point.x, site.point.y, site.point.z);
    PUSH(s->work->scratch, s->line.sites, site);
}

static vec3 flattened(vec3 image)
{
    return v3(image.x, image.y, 0);
}

static bool strays(const sampling *s, const trace_site *a, const trace_site *b, const trace_site *probe)
{
    vec3 first = v3_sub(probe->point, a->point), second = v3_sub(b->point, probe->point);
    double sag2 = segment_distance2(a->point, b->point, probe->point);
    return greater(sag2, segment_distance2(flattened(a->image), flattened(b->image),
                                           flattened(probe->image))) > square(s->pen->chord) ||
           (sag2 > square(s->pen->tolerance) &&
            v3_dot(first, second) <
                sqrt((1 + SEGMENT_COSINE) / 2 * v3_dot(first, first) * v3_dot(second, second)));
}

static void sample_up_to(sampling *s, trace_site end, int depth)
{
    trace_site start = LAST(s->line.sites);
    if (depth < MOST_TRACE_HALVINGS && s->span.curve->kind != CURVE_LINE) {
        trace_site middle = site_at(&s->pen->view, s->span, (start.t + end.t) / 2),
                   quarter = site_at(&s->pen->view, s->span, (start.t + middle.t) / 2);
        if (middle.t > start.t && middle.t < end.t &&
            (strays(s, &start, &end, &middle) || strays(s, &start, &end, &quarter))) {
            sample_up_to(s, middle, depth + 1);
            sample_up_to(s, end, depth + 1);
            return;
        }
    }
    add_site(s, end);
}

/* Whether one segment can stand for all between two of the curve's own sites. */
static bool can_skip(const sampling *s, const trace_site *sites, uint32_t first, uint32_t last)
{
    for (uint32_t i = first + 1; i < last; i++)
        if (strays(s, &sites[first], &sites[last], &sites[i]) ||
            v2_dot(sites[first].velocity, sites[i].velocity) <= 0)
            return false;
    return true;
}

static void sample_span(sampling *s)
{
    real_array places = curve_sites(s->work->scratch, s->span.curve, s->span.from, s->span.to);
    trace_site *sites = NEW_ARRAY(s->work->scratch, trace_site, places.count);
    for (uint32_t i = 0; i < places.count; i++)
        sites[i] = site_at(&s->pen->view, s->span, places.items[i]);
    add_site(s, sites[0]);
    for (uint32_t first = 0, last = 1; last < places.count; first = last++) {
        while (last + 1 < places.count && last - first < MOST_SKIPPED_SITES &&
               can_skip(s, sites, first, last + 1))
            last++;
        if (sites[last].t > LAST(s->line.sites).t)
            sample_up_to(s, sites[last], 0);
    }
}

/* Just beside a site, since the image may stand still at it. */
static trace_site heading_at(const sampling *s, uint32_t segment, int end)
{
    const trace_site *at = s->line.sites.items + segment;
    double pace = sqrt(v2_dot(at[end].velocity, at[end].velocity)) * (at[1].t - at[0].t);
    if (pace > STALLED_FRACTION * v3_distance(at[0].point, at[1].point))
        return at[end];
    return site_at(&s->pen->view, s->span, lerp(at[end].t, at[!end].t, STALLED_FRACTION));
}

static real_array find_turns(const sampling *s)
{
    real_array turns = {0};
    trace_site last = heading_at(s, 0, 0);
    for (uint32_t i = 1; i < 2 * (s->line.sites.count - 1); i++) {
        trace_site next = heading_at(s, i / 2, (int)(i % 2));
        if (v2_dot(last.velocity, next.velocity) < 0) {
            double low = last.t, high = next.t;
            for (int k = 0; k < TURN_BISECTIONS; k++) {
                double middle = (low + high) / 2;
                *(v2_dot(site_at(&s->pen->view, s->span, middle).velocity, last.velocity) > 0 ? &low
                                                                                              : &high) =
                    middle;
            }
            PUSH(s->work->scratch, turns, high);
        }
        last = next;
    }
    return turns;
}

static void add_smooth_traces(sampling s, trace_array *traces)
{
    arena *scratch = s.work->scratch;
    sample_span(&s);
    const double *distances = trace_distances(scratch, &s.line);
    double least = SAME_SOLUTION_TOLERANCES * s.pen->tolerance;
    if (distances[s.line.sites.count - 1] <= least) {
        s.line.curve = NULL;
        s.line.sites.count = 1;
        PUSH(scratch, *traces, s.line);
        return;
    }
    real_array ends = find_turns(&s);
    PUSH(scratch, ends, s.span.to);
    double from = s.span.from;
    for (uint32_t i = 0; i < ends.count; i++) {
        trace part =
            ends.count == 1 ? s.line : trace_part(scratch, &s.pen->view, &s.line, from, ends.items[i]);
        if (trace_distances(scratch, &part)[part.sites.count - 1] > least)
            PUSH(scratch, *traces, part);
        from = ends.items[i];
    }
}

void add_traces(job *work, const tracer *pen, curve_span span, trace pattern, trace_array *traces)
{
    span = span.from < span.to ? span : span_reversed(span);
    pattern.curve = span.curve;
    real_array ends = {0};
    curve_kinks(work->scratch, span.curve, span.from, span.to, TRACE_CORNER_ANGLE, &ends);
    PUSH(work->scratch, ends, span.to);
    for (uint32_t i = 0; i < ends.count; i++) {
        curve_span smooth = {span.curve, i ? ends.items[i - 1] : span.from, ends.items[i]};
        if (smooth.from < smooth.to)
            add_smooth_traces((sampling){work, pen, smooth, pattern}, traces);
    }
}

void add_point_trace(job *work, const tracer *pen, uint32_t index, trace_array *traces)
{
    vec3 point = pen->shape->body.vertices.items[index].point;
    sampling s = {work, pen, .line = {.kind = IK_LINE_WIRE, .index = index}};
    add_site(&s, (trace_site){.point = point, .image = image_of(&pen->view, point)});
    PUSH(work->scratch, *traces, s.line);
}

/* The last segment that begins at or before `t`. */
static uint32_t segment_at(const trace *line, double t)
{
    uint32_t low = 0;
    for (uint32_t length = line->sites.count - 1; length > 1;) {
        uint32_t half = length / 2;
        low += line->sites.items[low + half].t <= t ? half : 0;
        length -= half;
    }
    return low;
}

trace trace_part(arena *memory, const viewpoint *view, const trace *line, double from, double to)
{
    trace part = *line;
    curve_span span = {line->curve, from, to};
    const trace_site *sites = line->sites.items;
    part.sites = (trace){0}.sites;
    PUSH(memory, part.sites, site_at(view, span, from));
    for (uint32_t i = segment_at(line, from) + 1; i + 1 < line->sites.count && sites[i].t < to; i++) {
        /* A site beside an end would make a segment with no direction. */
        double margin = STALLED_FRACTION * lesser(sites[i].t - sites[i - 1].t, sites[i + 1].t - sites[i].t);
        if (sites[i].t > from + margin && sites[i].t < to - margin)
            PUSH(memory, part.sites, sites[i]);
    }
    PUSH(memory, part.sites, site_at(view, span, to));
    return part;
}

trace_site trace_foot(const viewpoint *view, const trace *line, uint32_t segment, vec3 image)
{
    const trace_site *at = line->sites.items + segment;
    curve_span span = trace_span(line);
    double fraction =
        segment_nearest_fraction(flattened(at[0].image), flattened(at[1].image), flattened(image));
    /* The image may stand still at an end, where Newton's method could not start. */
    trace_site foot =
        site_at(view, span, lerp(at[0].t, at[1].t, lerp(STALLED_FRACTION, 1 - STALLED_FRACTION, fraction)));
    double reach = (at[1].t - at[0].t) / 2;
    for (int i = 0; i < IMAGE_FOOT_STEPS; i++) {
        double step = v2_dot(v2_sub(on_paper(image), on_paper(foot.image)), foot.velocity) /
                      v2_dot(foot.velocity, foot.velocity);
        double t = clamp(foot.t + clamp(step, -reach, reach), span.from, span.to);
        if (!(fabs(t - foot.t) > COINCIDENT_FRACTION * reach))
            break;
        trace_site next = site_at(view, span, t);
        if (paper_distance(next.image, image) <= paper_distance(foot.image, image))
            foot = next;
        else
            reach = fabs(t - foot.t) / 4;
    }
    return foot;
}

double *trace_distances(arena *memory, const trace *line)
{
    double *distances = NEW_ZEROED(memory, double, line->sites.count);
    for (uint32_t i = 1; i < line->sites.count; i++)
        distances[i] =
            distances[i - 1] + paper_distance(line->sites.items[i - 1].image, line->sites.items[i].image);
    return distances;
}

double trace_parameter(const trace *line, const double *distances, double distance)
{
    uint32_t i = find_interval(distances, line->sites.count, distance);
    return lerp(line->sites.items[i].t, line->sites.items[i + 1].t,
                clamp((distance - distances[i]) / (distances[i + 1] - distances[i]), 0, 1));
}

double trace_distance(const trace *line, const double *distances, double t)
{
    uint32_t i = segment_at(line, t);
    const trace_site *at = line->sites.items + i;
    return lerp(distances[i], distances[i + 1], (t - at[0].t) / (at[1].t - at[0].t));
}

real_array settle_cuts(arena *memory, const viewpoint *view, const trace *line, real_array cuts, double least)
{
    real_array kept = {0};
    curve_span span = trace_span(line);
    trace_site last = line->sites.items[0];
    sort_reals(&cuts);
    PUSH(memory, kept, span.from);
    for (uint32_t i = 0; i <= cuts.count; i++) {
        trace_site next = i < cuts.count ? site_at(view, span, cuts.items[i]) : LAST(line->sites);
        /* The ends of a closed curve are near each other, but sites lie between. */
        if (paper_distance(last.image, next.image) > least ||
            segment_at(line, next.t) > segment_at(line, last.t) + 2) {
            PUSH(memory, kept, next.t);
            last = next;
        }
    }
    if (kept.count == 1)
        PUSH(memory, kept, span.to);
    LAST(kept) = span.to;
    return kept;
}

typedef struct trace_collection {
    trace_finder *find;
    const void *data;
    trace_array *lists;
} trace_collection;

static void collect_item(job *work, void *data, uint32_t index)
{
    const trace_collection *task = data;
    trace_array found = {0};
    task->find(work, task->data, index, &found);
    KEEP_ARRAY(job_interim(work), found);
    for (uint32_t i = 0; i < found.count; i++)
        KEEP_ARRAY(job_interim(work), found.items[i].sites);
    task->lists[index] = found;
}

trace_array collect_traces(job *work, uint32_t count, trace_finder *find, const void *data)
{
    trace_collection task = {find, data, NEW_ARRAY(work->scratch, trace_array, count)};
    job_for_each(work, count, collect_item, &task);
    trace_array all = {0};
    size_t total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += task.lists[i].count;
    RESERVE(job_interim(work), all, total);
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t k = 0; k < task.lists[i].count; k++)
            PUSH(job_interim(work), all, task.lists[i].items[k]);
    return all;
}
