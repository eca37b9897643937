/* Traces are ranked, and each loses the stretches that lie on one before it. Such a stretch runs between ends
 * of traces, so it is enough to cut there and probe. */
#include "kernel/query/drawing/traces.h"

typedef struct ranked_trace {
    trace line;
    double length, height; /* in steps, so that rounding decides nothing */
    uint32_t number;
} ranked_trace;

/* The longer first, which leaves fewer pieces; and then the nearer. */
static int compare_ranks(const void *first, const void *second)
{
    const ranked_trace *a = first, *b = second;
    if (a->line.is_hidden != b->line.is_hidden)
        return COMPARE(a->line.is_hidden, b->line.is_hidden);
    if (a->line.kind != b->line.kind)
        return COMPARE(a->line.kind, b->line.kind);
    if (a->length != b->length)
        return COMPARE(b->length, a->length);
    return a->height != b->height ? COMPARE(b->height, a->height) : COMPARE(a->number, b->number);
}

static bool is_covered_at(const trace_index *all, uint32_t number, double t)
{
    const trace *line = &all->traces.items[number];
    vec3 image = image_of(&all->pen->view, curve_point(line->curve, t)), flat = v3(image.x, image.y, 0);
    box3 near = box3_grown((box3){flat, flat}, meeting_reach(all->pen, line, line) / 2);
    FOR_EACH_OVERLAP (i, &all->tree, &near) {
        const trace *other = &all->traces.items[all->segments[i].trace];
        if (all->segments[i].trace < number && lies_on_segment(all->pen, other, all->segments[i].site, image,
                                                               meeting_reach(all->pen, line, other), &t))
            return true;
    }
    return false;
}

static void keep_uncovered(job *work, const void *data, uint32_t number, trace_array *kept)
{
    static const double FRACTIONS[] = {TESTED_FRACTION, 0.07, 0.91, 0.29, 0.73};
    const trace_index *all = data;
    const trace *line = &all->traces.items[number];
    if (!line->curve) {
        PUSH(work->scratch, *kept, *line);
        return;
    }
    real_array cuts = {0};
    add_end_cuts(work->scratch, all, number, &cuts);
    cuts = settle_cuts(work->scratch, &all->pen->view, line, cuts, meeting_reach(all->pen, line, line));
    for (uint32_t i = 0, first = 0; i < cuts.count; i++) {
        bool is_covered = true;
        for (size_t k = 0; k < COUNT_OF(FRACTIONS) && is_covered && i + 1 < cuts.count; k++)
            is_covered = is_covered_at(all, number, lerp(cuts.items[i], cuts.items[i + 1], FRACTIONS[k]));
        if (is_covered && first < i)
            PUSH(work->scratch, *kept,
                 trace_part(work->scratch, &all->pen->view, line, cuts.items[first], cuts.items[i]));
        first = is_covered ? i + 1 : first;
    }
}

trace_array remove_overlaps(job *work, const tracer *pen, trace_array traces)
{
    ranked_trace *ranked = NEW_ARRAY(work->scratch, ranked_trace, traces.count);
    for (uint32_t i = 0; i < traces.count; i++) {
        const trace *line = &traces.items[i];
        double length = trace_distances(work->scratch, line)[line->sites.count - 1];
        ranked[i] =
            (ranked_trace){*line, round(length / pen->chord),
                           round((line->sites.items[0].image.z + LAST(line->sites).image.z) / pen->chord), i};
    }
    sort_items(ranked, traces.count, sizeof *ranked, compare_ranks);
    for (uint32_t i = 0; i < traces.count; i++)
        traces.items[i] = ranked[i].line;
    trace_index all = index_traces(work, pen, traces);
    return collect_traces(work, traces.count, keep_uncovered, &all);
}
