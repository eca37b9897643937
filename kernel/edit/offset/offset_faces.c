/* From patches and borders to faces and edges. */
#include "kernel/edit/offset/offsetter.h"
#include "kernel/geometry/point_inversion.h"
#include "kernel/topology/editor.h"
#include "kernel/topology/shells.h"

/* A loop that steps this fraction of its face's parameters at a vertex, and goes this much less far in space
 * than such a step does elsewhere, passes a pole there. */
#define POLE_STEP_FRACTION 0.01
#define POLE_PACE_FRACTION 0.05
/* Of the detail: how far the way from one coedge's end to the next one's start may leave their vertex. */
#define JOIN_WIDTH_FRACTION 0.01
/* Of the detail: how far an edge or vertex may lie from its faces, beyond what the body's gaps explain. */
#define WIDEST_MISS_FRACTION 0.06
#define GAPS_PER_MISS 4
/* Of the girth of a neck or hole that is too thin for the guide to show well. */
#define THIN_MISS_FRACTION 2e-3
#define BOUNDS_MARGIN_FRACTION 0.02

enum { JOIN_STEPS = 4 };

typedef struct face_plan {
    index_array runs; /* loop by loop */
    index_array loop_starts;
    uint32_t sheet;
    box2 box;
    const surface *surface;
} face_plan;

typedef struct face_maker {
    offsetter *o;
    const network *net;
    trim *trims; /* by run, in its direction */
    face_plan *plans;
    editor edit;
} face_maker;

static void fit_one_border(job *work, void *data, uint32_t index)
{
    const face_maker *m = data;
    if (m->net->borders.items[index].is_collapsed)
        return;
    fit_offset_border(work, m->o, &m->net->borders.items[index], m->trims + 2 * (size_t)index);
    trim_reverse(&m->trims[2 * (size_t)index + 1]);
}

static void plan_faces(face_maker *m)
{
    arena *scratch = m->o->work->scratch;
    const network *net = m->net;
    bool *is_done = NEW_ZEROED(scratch, bool, 2 * (size_t)net->borders.count);
    for (uint32_t first = 0; first < 2 * net->borders.count; first++) {
        const border *line = &net->borders.items[first / 2];
        if (line->is_collapsed || is_done[first])
            continue;
        face_plan *plan = &m->plans[line->patches[first % 2]];
        plan->box = plan->runs.count ? plan->box : box2_empty();
        plan->sheet = line->sheets[first % 2];
        PUSH(scratch, plan->loop_starts, plan->runs.count);
        for (uint32_t run = first; !is_done[run]; run = next_run(net, run)) {
            is_done[run] = true;
            PUSH(scratch, plan->runs, run);
            for (uint32_t i = 0; i < m->trims[run].count; i++)
                plan->box = box2_with(plan->box, m->trims[run].samples[i].uv);
        }
    }
}

static parameter_outline outline_of(arena *scratch, const face_maker *m, const face_plan *plan)
{
    parameter_outline outline = {0};
    for (const uint32_t *run = plan->runs.items; run < plan->runs.items + plan->runs.count; run++) {
        const trim *path = &m->trims[*run];
        for (uint32_t i = 0; i < path->count; i++) {
            PUSH(scratch, outline, path->samples[i].uv);
            PUSH(scratch, outline,
                 i + 1 < path->count ? path->samples[i + 1].uv
                                     : m->trims[next_run(m->net, *run)].samples[0].uv);
        }
    }
    return outline;
}

static void make_surface(job *work, void *data, uint32_t index)
{
    const face_maker *m = data;
    face_plan *plan = &m->plans[index];
    if (!plan->runs.count || !(box2_extent(plan->box, 0) > 0 && box2_extent(plan->box, 1) > 0))
        return;
    plan->surface = sheet_surface(work, m->o, &m->o->sheets.items[plan->sheet], plan->box,
                                  outline_of(work->scratch, m, plan));
    for (const uint32_t *run = plan->runs.items; run < plan->runs.items + plan->runs.count; run++) {
        trim *path = &m->trims[*run];
        for (uint32_t i = 0; i < path->count; i++)
            path->deviation = greater(
                v3_distance(surface_point(plan->surface, path->samples[i].uv), path->samples[i].point),
                path->deviation);
        for (uint32_t i = 1; i < path->count; i++) {
            trim_sample middle =
                trim_at(path, plan->surface, (path->samples[i - 1].t + path->samples[i].t) / 2);
            path->deviation =
                greater(v3_distance(surface_point(plan->surface, middle.uv), middle.point), path->deviation);
        }
    }
}

static uint32_t loop_end(const face_plan *plan, uint32_t index)
{
    return index + 1 < plan->loop_starts.count ? plan->loop_starts.items[index + 1] : plan->runs.count;
}

static double loop_area(const face_maker *m, const face_plan *plan, uint32_t index)
{
    uint32_t first = plan->loop_starts.items[index];
    vec2 origin = m->trims[plan->runs.items[first]].samples[0].uv, last = v2(0, 0);
    double area = 0;
    for (uint32_t i = first; i < loop_end(plan, index); i++) {
        const trim *path = &m->trims[plan->runs.items[i]];
        for (uint32_t k = 0; k < path->count; k++) {
            area += v2_cross(last, v2_sub(path->samples[k].uv, origin)) / 2;
            last = v2_sub(path->samples[k].uv, origin);
        }
    }
    return area;
}

static bool passes_pole(const face_plan *plan, vec2 from, vec2 to)
{
    vec3 here[2], middle[2];
    surface_evaluate(plan->surface, v2_lerp(from, to, 0.5), here);
    surface_evaluate(plan->surface, v2_lerp(plan->box.low, plan->box.high, 0.5), middle);
    for (int axis = 0; axis < 2; axis++)
        if (fabs(to.at[axis] - from.at[axis]) > POLE_STEP_FRACTION * box2_extent(plan->box, axis) &&
            v3_length(here[axis]) < POLE_PACE_FRACTION * v3_length(middle[axis]))
            return true;
    return false;
}

/* A pipe that crosses itself has two places for one point, and a loop must not step between them. */
static void check_join(const offsetter *o, const face_plan *plan, vec2 from, vec2 to, vec3 node)
{
    double allowed = JOIN_WIDTH_FRACTION * o->detail + GAPS_PER_MISS * o->gap +
                     v3_distance(surface_point(plan->surface, from), node) +
                     v3_distance(surface_point(plan->surface, to), node);
    for (int i = 1; i < JOIN_STEPS; i++)
        if (v3_distance(surface_point(plan->surface, v2_lerp(from, to, (double)i / JOIN_STEPS)), node) >
            allowed)
            note_flaw(o, plan->sheet, node, "an offset face would fold over");
}

/* A reversed face has its loops the other way round. */
static void add_loop(face_maker *m, const face_plan *plan, uint32_t index, bool reversed,
                     coedge_plan_array *boundary)
{
    job *work = m->o->work;
    uint32_t first = plan->loop_starts.items[index], count = loop_end(plan, index) - first;
    const uint32_t *runs = plan->runs.items + first;
    for (uint32_t i = 0; i < count && reversed; i++)
        trim_reverse(&m->trims[runs[i]]);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t run = runs[reversed ? count - 1 - i : i],
                 next = runs[reversed ? count - 1 - (i + 1) % count : (i + 1) % count];
        bool is_backward = run % 2 != reversed;
        PUSH(work->scratch, *boundary, (coedge_plan){m->trims[run], run / 2, is_backward, i == 0});
        vec2 from = trim_end(&m->trims[run], 1)->uv, to = m->trims[next].samples[0].uv;
        uint32_t at = m->net->borders.items[run / 2].nodes[!is_backward];
        check_join(m->o, plan, from, to, m->net->nodes[at]);
        if (!passes_pole(plan, from, to))
            continue;
        trim along_pole = trim_line(work->keep, work->keep, plan->surface, from, to);
        along_pole.is_degenerate = true;
        PUSH(
            work->scratch, *boundary,
            (coedge_plan){along_pole, editor_add_edge(&m->edit, (edge){.vertices = {at, at}}), false, false});
    }
}

static box2 face_bounds(const face_plan *plan)
{
    box2 bounds = plan->box, domain = plan->surface->domain;
    for (int axis = 0; axis < 2; axis++) {
        double margin = BOUNDS_MARGIN_FRACTION * box2_extent(bounds, axis), *low = &bounds.low.at[axis],
               *high = &bounds.high.at[axis];
        bool is_closed = plan->surface->period.at[axis] > 0;
        *low = is_closed ? *low - margin : lesser(*low, greater(*low - margin, domain.low.at[axis]));
        *high = is_closed ? *high + margin : greater(*high, lesser(*high + margin, domain.high.at[axis]));
    }
    return bounds;
}

static void add_face(face_maker *m, const face_plan *plan)
{
    const sheet *support = &m->o->sheets.items[plan->sheet];
    uint32_t outer = 0;
    double widest = 0;
    for (uint32_t i = 0; i < plan->loop_starts.count; i++) {
        double area = loop_area(m, plan, i);
        if (fabs(area) > fabs(widest)) {
            widest = area;
            outer = i;
        }
    }
    coedge_plan_array boundary = {0};
    add_loop(m, plan, outer, widest < 0, &boundary);
    for (uint32_t i = 0; i < plan->loop_starts.count; i++)
        if (i != outer)
            add_loop(m, plan, i, widest < 0, &boundary);
    editor_add_face(&m->edit,
                    (face){.surface = plan->surface,
                           .bounds = face_bounds(plan),
                           .reversed = widest < 0,
                           .attributes = m->o->body->faces.items[support->use / 2].attributes,
                           .identity = support->identity},
                    boundary);
}

/* Infinite for a face that does not go round. */
static double face_girth(const face *shape)
{
    vec3 by[2];
    double girth = INFINITY;
    surface_evaluate(shape->surface, v2_lerp(shape->bounds.low, shape->bounds.high, 0.5), by);
    for (int axis = 0; axis < 2; axis++) {
        double period = shape->surface->period.at[axis];
        if (period > 0 && box2_extent(shape->bounds, axis) > period / 2)
            girth = lesser(girth, period * v3_length(by[axis]));
    }
    return girth;
}

static void check_thin_faces(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    for (uint32_t i = 0; i < result->faces.count; i++) {
        double girth = face_girth(&result->faces.items[i]);
        if (o->sheets.items[face_sheets[i]].kind != SHEET_FACE || girth > guide_reach(o))
            continue;
        FOR_EACH_COEDGE_OF_FACE (use, result, i) {
            const vertex *start = &result->vertices.items[coedge_vertex(result, use, 0)];
            if (start->tolerance > THIN_MISS_FRACTION * girth + GAPS_PER_MISS * o->gap + 2 * o->accuracy)
                note_flaw(o, face_sheets[i], start->point, "an offset face is too thin to be bounded");
        }
    }
}

/* Near a focus, far places of a sheet are close in space, and a trim's samples may jump between them. */
static const trim_sample *find_jump(const offsetter *o, const trim *path, const surface *support)
{
    for (const trim_sample *at = path->samples; at < trim_end(path, 1); at++)
        if (v3_distance(surface_point(support, v2_lerp(at[0].uv, at[1].uv, 0.5)),
                        v3_lerp(at[0].point, at[1].point, 0.5)) >
            v3_distance(at[0].point, at[1].point) + 2 * (path->deviation + o->accuracy + o->gap))
            return at;
    return NULL;
}

static void check_misses(const offsetter *o, const body *result, const uint32_t *face_sheets)
{
    double widest = WIDEST_MISS_FRACTION * o->detail + GAPS_PER_MISS * o->gap;
    for (uint32_t i = 0; i < result->coedges.count; i++) {
        const vertex *start = &result->vertices.items[coedge_vertex(result, i, 0)];
        if (!(start->tolerance <= widest))
            note_flaw(o, face_sheets[coedge_face(result, i)], start->point,
                      "the offset faces do not meet in a vertex");
        const trim *path = &result->coedges.items[i].trim;
        if (path->is_degenerate)
            continue;
        const trim_sample *hairpin = find_hairpin(o, path),
                          *jump = find_jump(o, path, result->faces.items[coedge_face(result, i)].surface);
        if (jump)
            note_flaw(o, face_sheets[coedge_face(result, i)], jump->point, "an offset face would fold over");
        if (hairpin)
            note_flaw(o, face_sheets[coedge_face(result, i)], hairpin->point,
                      "an edge would turn back on itself");
    }
}

body build_offset_faces(offsetter *o, const network *net, index_array *face_sheets)
{
    job *work = o->work;
    face_maker m = {o, net, NEW_ZEROED(work->scratch, trim, 2 * (size_t)net->borders.count),
                    NEW_ZEROED(work->scratch, face_plan, net->patch_count), editor_begin(work, NULL)};
    job_for_each(work, net->borders.count, fit_one_border, &m);
    plan_faces(&m);
    job_for_each(work, net->patch_count, make_surface, &m);
    for (uint32_t i = 0; i < net->node_count; i++)
        editor_add_vertex(&m.edit, (vertex){.point = net->nodes[i]});
    for (uint32_t i = 0; i < net->borders.count; i++) {
        const border *line = &net->borders.items[i];
        editor_add_edge(
            &m.edit, (edge){.span = line->is_collapsed ? (curve_span){0} : trim_span(&m.trims[2 * (size_t)i]),
                            .vertices = {line->nodes[0], line->nodes[1]}});
    }
    for (const face_plan *plan = m.plans; plan < m.plans + net->patch_count; plan++) {
        if (plan->runs.count && !plan->surface) {
            note_flaw(o, plan->sheet, m.trims[plan->runs.items[0]].samples[0].point,
                      "an offset face has no area");
            return (body){0};
        }
        if (plan->runs.count) {
            add_face(&m, plan);
            PUSH(work->scratch, *face_sheets, plan->sheet);
        }
    }
    body result = editor_finish(&m.edit);
    check_misses(o, &result, face_sheets->items);
    if (!o->found->what)
        result = split_at_tips(work, &result, face_sheets);
    check_thin_faces(o, &result, face_sheets->items);
    bool *is_solid = NEW_ARRAY(work->scratch, bool, 2 * (size_t)result.faces.count);
    for (uint32_t use = 0; use < 2 * result.faces.count; use++)
        is_solid[use] = result.faces.items[use / 2].reversed != use % 2;
    body_mark_solid_sides(work->keep, &result, is_solid);
    return result;
}
