/* Where images meet. Their polylines tell where to look, and Newton's method finds the place on the curves.
 */
#include "kernel/math/tolerances.h"
#include "kernel/query/drawing/traces.h"

/* Images that meet at a lesser sine run along each other, and do not cross. */
#define CROSSING_SINE 5e-3
/* Chords may miss each other by this fraction of their lengths where their curves cross. */
#define CHORD_OVERHANG_FRACTION 0.1
/* In tolerances: images that are this near are one. */
#define MEETING_TOLERANCES 8

enum { IMAGE_CROSSING_STEPS = 12 };

static box3 segment_box(const trace *line, uint32_t site, double margin)
{
    const trace_site *at = line->sites.items + site;
    return box3_grown(box3_with((box3){at[0].image, at[0].image}, at[1].image), margin);
}

/* A sag is seen at two probes only, so it may be a little over the chord. */
static double segment_margin(const tracer *pen, const trace *line)
{
    return (line->curve->kind == CURVE_LINE ? 0 : 2 * pen->chord) + meeting_reach(pen, line, line) / 2;
}

trace_index index_traces(job *work, const tracer *pen, trace_array traces)
{
    size_t total = 0;
    for (uint32_t i = 0; i < traces.count; i++)
        total += traces.items[i].sites.count - 1;
    ARRAY(box3) boxes = {0};
    RESERVE(work->scratch, boxes, total);
    trace_index all = {pen, traces, .segments = NEW_ARRAY(work->scratch, trace_segment, total)};
    for (uint32_t i = 0; i < traces.count; i++) {
        for (uint32_t k = 0; k + 1 < traces.items[i].sites.count; k++) {
            box3 box = segment_box(&traces.items[i], k, segment_margin(pen, &traces.items[i]));
            box.low.z = box.high.z = 0;
            all.segments[boxes.count] = (trace_segment){i, k};
            PUSH(work->scratch, boxes, box);
        }
    }
    box_tree_remake(work, &all.tree, boxes.items, boxes.count);
    return all;
}

double meeting_reach(const tracer *pen, const trace *a, const trace *b)
{
    return MEETING_TOLERANCES * pen->tolerance +
           lesser(a->gap + b->gap, REACH_FRACTION * box3_diagonal(pen->shape->whole.box));
}

bool lies_on_segment(const tracer *pen, const trace *line, uint32_t segment, vec3 image, double reach,
                     double *t)
{
    vec3 a = line->sites.items[segment].image, b = line->sites.items[segment + 1].image;
    a.z = b.z = image.z;
    if (segment_distance2(a, b, image) > square(segment_margin(pen, line) + reach))
        return false;
    trace_site foot = trace_foot(&pen->view, line, segment, image);
    *t = foot.t;
    return paper_distance(foot.image, image) <= reach;
}

bool is_near_trace(const trace_index *all, vec3 image, double reach)
{
    image.z = 0;
    box3 near = box3_grown((box3){image, image}, reach);
    FOR_EACH_OVERLAP (i, &all->tree, &near) {
        const trace *line = &all->traces.items[all->segments[i].trace];
        vec3 a = line->sites.items[all->segments[i].site].image,
             b = line->sites.items[all->segments[i].site + 1].image;
        a.z = b.z = 0;
        if (segment_distance2(a, b, image) <= square(reach + all->pen->chord + line->gap))
            return true;
    }
    return false;
}

static box3 search_box(const tracer *pen, const trace *line, uint32_t site)
{
    box3 box = segment_box(line, site, segment_margin(pen, line));
    box.low.z = box.high.z = 0;
    return box;
}

static void cut_at_ends(arena *memory, const trace_index *all, const trace *line, uint32_t site,
                        trace_segment near, real_array *cuts)
{
    const trace *other = &all->traces.items[near.trace];
    for (uint32_t end = 0; end < 2; end++) {
        double t;
        if (near.site == (end ? other->sites.count - 2 : 0) &&
            lies_on_segment(all->pen, line, site, other->sites.items[near.site + end].image,
                            meeting_reach(all->pen, line, other), &t))
            PUSH(memory, *cuts, t);
    }
}

void add_end_cuts(arena *memory, const trace_index *all, uint32_t number, real_array *cuts)
{
    const trace *line = &all->traces.items[number];
    for (uint32_t site = 0; site + 1 < line->sites.count; site++) {
        box3 box = search_box(all->pen, line, site);
        FOR_EACH_OVERLAP (i, &all->tree, &box)
            if (all->segments[i].trace < number)
                cut_at_ends(memory, all, line, site, all->segments[i], cuts);
    }
}

/* How far along each of two lines they cross, in their own directions. False if they are nearly parallel. */
static bool cross_lines(vec2 offset, const vec2 directions[2], double steps[2])
{
    double turn = v2_cross(directions[0], directions[1]);
    steps[0] = v2_cross(offset, directions[1]) / turn;
    steps[1] = v2_cross(offset, directions[0]) / turn;
    return square(turn) > square(CROSSING_SINE) * v2_dot(directions[0], directions[0]) *
                              v2_dot(directions[1], directions[1]);
}

/* On the first trace. */
static bool find_crossing(const tracer *pen, const trace *const lines[2], const uint32_t sites[2], double *t)
{
    const trace_site *at[2] = {lines[0]->sites.items + sites[0], lines[1]->sites.items + sites[1]};
    vec2 chords[2] = {on_paper(v3_sub(at[0][1].image, at[0][0].image)),
                      on_paper(v3_sub(at[1][1].image, at[1][0].image))};
    double steps[2], places[2];
    vec2 headings[2];
    if (!cross_lines(on_paper(v3_sub(at[1]->image, at[0]->image)), chords, steps))
        return false;
    for (int side = 0; side < 2; side++) {
        if (fabs(steps[side] - 0.5) > 0.5 + CHORD_OVERHANG_FRACTION)
            return false;
        places[side] =
            lerp(at[side][0].t, at[side][1].t, clamp(steps[side], STALLED_FRACTION, 1 - STALLED_FRACTION));
        headings[side] = v2_lerp(at[side][0].velocity, at[side][1].velocity, steps[side]);
    }
    /* The chords of two images that lie on each other cross again and again. */
    if (!cross_lines(v2(0, 0), headings, steps) &&
        v2_dot(headings[0], chords[0]) * v2_dot(headings[1], chords[1]) > 0)
        return false;
    for (int i = 0; i < IMAGE_CROSSING_STEPS; i++) {
        trace_site now[2];
        for (int side = 0; side < 2; side++)
            now[side] = site_at(&pen->view, trace_span(lines[side]), places[side]);
        if (!cross_lines(on_paper(v3_sub(now[1].image, now[0].image)),
                         (vec2[]){now[0].velocity, now[1].velocity}, steps))
            return false;
        for (int side = 0; side < 2; side++) {
            double reach = at[side][1].t - at[side][0].t;
            places[side] = clamp(places[side] + clamp(steps[side], -reach, reach),
                                 trace_span(lines[side]).from, trace_span(lines[side]).to);
        }
        *t = places[0];
        /* By the step and not by the distance, which is small long before a tangency is reached. */
        if (paper_distance(now[0].image, now[1].image) <= pen->tolerance &&
            square(steps[0]) * v2_dot(now[0].velocity, now[0].velocity) <= square(pen->tolerance))
            return true;
    }
    return false;
}

void add_covering_cuts(arena *memory, const trace_index *all, uint32_t number, real_array *cuts)
{
    const trace *line = &all->traces.items[number];
    for (uint32_t site = 0; site + 1 < line->sites.count; site++) {
        box3 box = search_box(all->pen, line, site);
        const trace_site *at = line->sites.items + site;
        double deepest = lesser(at[0].image.z, at[1].image.z) - segment_margin(all->pen, line);
        FOR_EACH_OVERLAP (i, &all->tree, &box) {
            trace_segment near = all->segments[i];
            const trace *other = &all->traces.items[near.trace];
            const trace_site *there = other->sites.items + near.site;
            if (other->kind == IK_LINE_WIRE || (near.trace == number && near.site + 1 - site <= 2) ||
                greater(there[0].image.z, there[1].image.z) + segment_margin(all->pen, other) < deepest)
                continue;
            double t;
            if (find_crossing(all->pen, (const trace *[]){line, other}, (uint32_t[]){site, near.site}, &t))
                PUSH(memory, *cuts, t);
            cut_at_ends(memory, all, line, site, near, cuts);
        }
    }
}
