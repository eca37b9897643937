/* A point is hidden if the line from it to the eye crosses a face. Along a trace that changes only where an
 * edge or a silhouette passes in front of it or ends on it, or where it goes through another body. So the
 * trace is cut there, and each stretch is probed. Probes that differ within a stretch show a cut that was
 * missed, as between images that only touch, and it is then found by bisection.
 *
 * A silhouette that runs a hair's breadth from an edge may not be traced, and would leave a gap in the
 * outline. So a second pass shows each hidden line that has open space just beside it, and no visible line
 * there. */
#include "kernel/math/tolerances.h"
#include "kernel/query/drawing/traces.h"

/* As fractions of the figure's size: how far apart probes lie at most, and how near to a cut at best. Nearer
 * than that, a curve that goes round a silhouette is still within the tolerance of it. */
#define PROBE_SPACING_FRACTION 0.03
#define PROBE_INSET_FRACTION 0.003

/* Of the same: how far aside the second pass looks. Lest it only step out through a thin wall, the open space
 * must reach back by the second, or what hides the line must lie that far ahead. */
#define SIDESTEP_FRACTION 2e-4
#define SETBACK_FRACTION 1e-2

enum { VISIBILITY_BISECTIONS = 26 };

typedef struct visibility_search {
    trace_index all;
    const mosaic *faces;
    const trace_array *doubted; /* the hidden traces in the second pass, when `all` has the visible ones */
} visibility_search;

typedef struct trace_walk {
    job *work;
    const visibility_search *search;
    const trace *line;
    const double *distances;
    uint32_t hint;
    real_array starts; /* of the runs, which are visible and hidden in turn */
    bool is_hidden;    /* the last run */
} trace_walk;

static bool is_hidden_at(trace_walk *walk, vec3 point)
{
    const tracer *pen = walk->search->all.pen;
    sight_line sight = {point, toward_eye(&pen->view, point),
                        is_perspective(&pen->view) ? v3_distance(point, viewpoint_eye(&pen->view)) : INFINITY,
                        pen->tolerance, SAME_SOLUTION_TOLERANCES * pen->tolerance + 2 * walk->line->gap};
    return mosaic_blocks(walk->search->faces, &sight, &walk->hint);
}

static bool is_bare_outline(trace_walk *walk, double t)
{
    const viewpoint *view = &walk->search->all.pen->view;
    double size = box3_diagonal(walk->search->faces->figure->box), aside = SIDESTEP_FRACTION * size;
    vec3 tangent, point = curve_evaluate(walk->line->curve, t, &tangent), ahead = toward_eye(view, point);
    vec3 across = v3_unit(v3_cross(tangent, ahead)), step = v3_scale(ahead, SETBACK_FRACTION * size),
         image = image_of(view, point);
    for (int side = -1; side <= 1; side += 2) {
        vec3 beside = v3_add_scaled(point, across, side * aside);
        if (!is_hidden_at(walk, beside) &&
            (!is_hidden_at(walk, v3_sub(beside, step)) || is_hidden_at(walk, v3_add(point, step))))
            return !is_near_trace(&walk->search->all, image, 2 * aside / (1 - image.z / view->distance));
    }
    return false;
}

static bool probe(trace_walk *walk, double t)
{
    return walk->search->doubted ? !is_bare_outline(walk, t)
                                 : is_hidden_at(walk, curve_point(walk->line->curve, t));
}

/* The last run's visibility holds at `low`, and not at `high`. */
static double bisect_change(trace_walk *walk, double low, double high)
{
    for (int i = 0; i < VISIBILITY_BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(probe(walk, middle) == walk->is_hidden ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

/* A run too short to see is taken back, and the one before it goes on. */
static void begin_run(trace_walk *walk, double t, bool is_hidden)
{
    const trace *line = walk->line;
    bool is_slight =
        walk->starts.count && trace_distance(line, walk->distances, t) -
                                      trace_distance(line, walk->distances, LAST(walk->starts)) <=
                                  meeting_reach(walk->search->all.pen, line, line);
    if (!is_slight)
        PUSH(walk->work->scratch, walk->starts, t);
    else if (walk->starts.count > 1)
        walk->starts.count--;
    walk->is_hidden = is_hidden;
}

static void probe_stretch(trace_walk *walk, double from, double to)
{
    const trace *line = walk->line;
    double size = box3_diagonal(walk->search->faces->figure->box), inset = PROBE_INSET_FRACTION * size;
    double start = trace_distance(line, walk->distances, from),
           length = trace_distance(line, walk->distances, to) - start;
    int count = length < 3 * inset
                    ? 1
                    : 2 + (int)lesser(length / (PROBE_SPACING_FRACTION * size), 1 / PROBE_INSET_FRACTION);
    double last = from;
    for (int i = 0; i < count; i++) {
        double along =
            count == 1 ? TESTED_FRACTION * length : lerp(inset, length - inset, (double)i / (count - 1));
        double t = clamp(trace_parameter(line, walk->distances, start + along), from, to);
        bool is_hidden = probe(walk, t);
        if (!walk->starts.count || is_hidden != walk->is_hidden)
            begin_run(walk, i ? bisect_change(walk, last, t) : from, is_hidden);
        last = t;
    }
}

/* Where the chords of the trace go through the faces of other bodies. */
static void add_piercing_cuts(const trace_walk *walk, real_array *cuts)
{
    const tracer *pen = walk->search->all.pen;
    const trace *line = walk->line;
    const figure *owner =
        &pen->shape->bodies.items[body_of_member(pen->shape, line->dimension, line->index)].figure;
    bool is_alone = line->kind != IK_LINE_WIRE && pen->shape->bodies.count == 1;
    for (const trace_site *at = line->sites.items; at < &LAST(line->sites) && !is_alone; at++) {
        double length = v3_distance(at[0].point, at[1].point);
        sight_line chord = {at[0].point, v3_unit(v3_sub(at[1].point, at[0].point)), length, pen->tolerance,
                            pen->tolerance};
        uint32_t first = cuts->count;
        mosaic_pierce(walk->work->scratch, walk->search->faces, &chord, owner->first.at[2],
                      line->kind == IK_LINE_WIRE ? 0 : owner->end.at[2], cuts);
        for (uint32_t i = first; i < cuts->count; i++) {
            vec3 point = v3_add_scaled(chord.origin, chord.direction, cuts->items[i]);
            cuts->items[i] =
                curve_nearest_from(trace_span(line), point, lerp(at[0].t, at[1].t, cuts->items[i] / length));
        }
    }
}

static void split_trace(job *work, const void *data, uint32_t number, trace_array *pieces)
{
    const visibility_search *search = data;
    const tracer *pen = search->all.pen;
    trace line = (search->doubted ? search->doubted : &search->all.traces)->items[number];
    trace_walk walk = {work, search, &line, trace_distances(work->scratch, &line), .hint = NONE};
    if (!line.curve || !search->faces->tiles.count) {
        line.is_hidden = is_hidden_at(&walk, line.sites.items[0].point);
        if (line.curve || line.dimension == 0)
            PUSH(work->scratch, *pieces, line);
        return;
    }
    real_array cuts = {0};
    if (!search->doubted) {
        add_covering_cuts(work->scratch, &search->all, number, &cuts);
        add_piercing_cuts(&walk, &cuts);
    }
    cuts = settle_cuts(work->scratch, &pen->view, &line, cuts, meeting_reach(pen, &line, &line));
    for (uint32_t i = 1; i < cuts.count; i++)
        probe_stretch(&walk, cuts.items[i - 1], cuts.items[i]);
    uint32_t runs = walk.starts.count;
    PUSH(work->scratch, walk.starts, LAST(line.sites).t);
    for (uint32_t i = 0; i < runs; i++) {
        line.is_hidden = walk.is_hidden == (runs - i) % 2;
        if (walk.starts.items[i] < walk.starts.items[i + 1])
            PUSH(
                work->scratch, *pieces,
                trace_part(work->scratch, &pen->view, &line, walk.starts.items[i], walk.starts.items[i + 1]));
    }
}

trace_array split_by_visibility(job *work, const tracer *pen, const mosaic *faces, trace_array traces)
{
    trace_array pieces = collect_traces(work, traces.count, split_trace,
                                        &(visibility_search){index_traces(work, pen, traces), faces, NULL});
    trace_array settled = {0}, visible = {0}, doubted = {0};
    for (const trace *line = pieces.items; line < pieces.items + pieces.count; line++) {
        trace_array *list = line->is_hidden && line->kind <= IK_LINE_SILHOUETTE ? &doubted : &settled;
        PUSH(work->scratch, *list, *line);
        if (!line->is_hidden && line->kind != IK_LINE_WIRE)
            PUSH(work->scratch, visible, *line);
    }
    pieces = collect_traces(work, doubted.count, split_trace,
                            &(visibility_search){index_traces(work, pen, visible), faces, &doubted});
    for (uint32_t i = 0; i < pieces.count; i++)
        PUSH(work->scratch, settled, pieces.items[i]);
    return settled;
}
