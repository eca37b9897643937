/* A point is outside if it lies ahead of the normal at its nearest place. At an edge that is the sum of the
 * faces' normals, and at a vertex their sum weighted by their angles there (Baerentzen and Aanaes). */
#include "kernel/query/solvers/deviation.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/math/tolerances.h"
#include "kernel/query/answers.h"
#include "kernel/query/mosaic/mosaic.h"

enum { POINTS_IN_BATCH = 2048, Z_ORDER_BITS = 7 };

typedef struct corner {
    vec3 normal;
    uint32_t face; /* NONE if it has none */
} corner;

typedef struct survey {
    const ik_figure *target;
    const ik_point_list *list;
    ik_deviations *result;
    mosaic tiled;
    corner *corners; /* by vertex */
    bool *has_pole;  /* by face */
    box_tree body_tree;
    double rounding, touch; /* places this near are one; faces this near touch */
    uint32_t *order;
} survey;

/* From one end of a trim into it. */
static vec3 leaving_direction(const trim *path, int end)
{
    curve_span span = end ? span_reversed(trim_span(path)) : trim_span(path);
    return v3_sub(span_point(span, NEARLY_COINCIDENT_FRACTION), span_point(span, 0));
}

/* Of the corner at which a coedge begins. A pole has a normal for each way into it, and is taken to be
 * smooth. */
static vec3 weighted_normal(const body *solid, uint32_t use)
{
    const coedge *side = &solid->coedges.items[use];
    const trim *before = &solid->coedges.items[side->previous].trim;
    uint32_t index = coedge_face(solid, use);
    const face *this_face = &solid->faces.items[index];
    vec2 from = trim_end(&side->trim, 0)->uv, to = trim_end(&side->trim, 1)->uv;
    if (side->trim.is_degenerate) {
        enum { POLE_NORMALS = 12 };
        vec3 sum = v3(0, 0, 0), last = outward_normal(solid, index, from);
        double turn = 0;
        for (int i = 0; i < POLE_NORMALS; i++) {
            vec3 normal = outward_normal(solid, index, v2_lerp(from, to, (i + 0.5) / POLE_NORMALS));
            sum = v3_add(sum, normal);
            turn += v3_angle(last, normal);
            last = normal;
        }
        return v3_scale(sum, greater(turn, CREASE_ANGLE) / POLE_NORMALS);
    }
    if (before->is_degenerate)
        return v3(0, 0, 0);
    vec3 normal = outward_normal(solid, index, from), out = leaving_direction(&side->trim, 0),
         back = leaving_direction(before, 1);
    double angle =
        atan2((this_face->reversed ? -1 : 1) * v3_dot(v3_cross(out, back), normal), v3_dot(out, back));
    return v3_scale(normal, angle < -CREASE_ANGLE ? angle + FULL_TURN : fabs(angle));
}

static corner *find_corners(arena *memory, const body *solid)
{
    corner *corners = NEW_ARRAY(memory, corner, solid->vertices.count);
    for (uint32_t i = 0; i < solid->vertices.count; i++)
        corners[i] = (corner){.face = NONE};
    for (uint32_t use = 0; use < solid->coedges.count; use++) {
        corner *at = &corners[coedge_vertex(solid, use, 0)];
        *at = (corner){v3_add(at->normal, weighted_normal(solid, use)), coedge_face(solid, use)};
    }
    return corners;
}

/* With the face that looks most squarely at the point. */
static corner side_at_edge(const body *solid, const figure_place *at, vec3 offset)
{
    corner found = {.face = NONE};
    double squarest = -1;
    FOR_EACH_COEDGE_OF_EDGE (use, solid, at->index) {
        const trim *path = &solid->coedges.items[use].trim;
        uint32_t index = coedge_face(solid, use);
        const surface *support = solid->faces.items[index].surface;
        vec2 uv = path->samples[0].uv;
        if (!surface_is_plane(support))
            uv = trim_at(path, support,
                         use == solid->edges.items[at->index].coedge &&
                                 path->curve == solid->edges.items[at->index].span.curve
                             ? at->at.uv.u
                             : trim_nearest(path, at->at.point).t)
                     .uv;
        vec3 normal = outward_normal(solid, index, uv);
        found.normal = v3_add(found.normal, normal);
        found.face = fabs(v3_dot(normal, offset)) > squarest ? index : found.face;
        squarest = greater(fabs(v3_dot(normal, offset)), squarest);
    }
    return found;
}

static bool is_at_vertex(const survey *task, const figure_place *at, uint32_t index)
{
    return v3_distance2(task->target->body.vertices.items[index].point, at->at.point) <=
           square(task->rounding);
}

/* The search may give the tip of a cone as a place on its face, with the normal of any one side. */
static uint32_t pole_at(const survey *task, const figure_place *at)
{
    const body *solid = &task->target->body;
    FOR_EACH_COEDGE_OF_FACE (use, solid, at->index)
        if (solid->coedges.items[use].trim.is_degenerate &&
            is_at_vertex(task, at, coedge_vertex(solid, use, 0)))
            return coedge_vertex(solid, use, 0);
    return NONE;
}

/* A vertex that the place is at, or NONE. The ends of an edge may miss their vertex. */
static uint32_t vertex_at(const survey *task, const figure_place *at)
{
    if (at->dimension != 1)
        return at->dimension == 0 ? at->index : task->has_pole[at->index] ? pole_at(task, at) : NONE;
    const edge *line = &task->target->body.edges.items[at->index];
    for (int end = 0; end < 2; end++)
        if (at->at.uv.u == (end ? line->span.to : line->span.from) ||
            is_at_vertex(task, at, line->vertices[end]))
            return line->vertices[end];
    return NONE;
}

/* Where two bodies touch, a point inside one is just as near to the face of the other. */
static deviation prefer_enclosing_body(arena *scratch, const survey *task, deviation found)
{
    const ik_figure *target = task->target;
    box3 near = box3_grown((box3){found.nearest, found.nearest}, task->touch);
    FOR_EACH_OVERLAP (i, &task->body_tree, &near) {
        const figure *other = &target->bodies.items[i].figure;
        if (i == found.body || !box3_overlap(other->box, (box3){found.point, found.point}))
            continue;
        uint32_t index = figure_face_at(other, found.nearest, task->touch, &(spot){0});
        if (index == NONE || !figure_encloses(scratch, other, found.point))
            continue;
        const attributes *origin = member_attributes(&target->body, 2, index);
        return (deviation){found.point, found.nearest, -found.distance, origin ? origin->source.entity : 0,
                           i};
    }
    return found;
}

static deviation measure_point(const survey *task, vec3 point, uint32_t *hint)
{
    const body *solid = &task->target->body;
    nearest_place found = mosaic_nearest(&task->tiled, point, *hint);
    *hint = found.tile;
    if (found.tile == NONE)
        return (deviation){.distance = INFINITY};
    figure_place at = found.place;
    vec3 offset = v3_sub(point, at.at.point);
    uint32_t end = vertex_at(task, &at);
    corner side = {.face = at.index};
    if (at.dimension == 2 && end != NONE) {
        side.normal = task->corners[end].normal;
    } else if (at.dimension == 2) {
        side.normal =
            v3_scale(v3_cross(at.at.by[0], at.at.by[1]), solid->faces.items[at.index].reversed ? -1 : 1);
        /* At a pole the derivatives give no normal. */
        if (!(v3_dot(side.normal, side.normal) >
              square(COINCIDENT_FRACTION *
                     (v3_dot(at.at.by[0], at.at.by[0]) + v3_dot(at.at.by[1], at.at.by[1])))))
            side.normal = outward_normal(solid, at.index, at.at.uv);
    } else {
        side = at.dimension == 1 ? side_at_edge(solid, &at, offset) : task->corners[end];
        side.normal = end == NONE ? side.normal : task->corners[end].normal;
    }
    if (side.face != NONE)
        at = (figure_place){2, side.face, at.at};
    const attributes *origin = member_attributes(solid, at.dimension, at.index);
    return (deviation){point, at.at.point, v3_dot(side.normal, offset) < 0 ? -found.distance : found.distance,
                       origin ? origin->source.entity : 0,
                       body_of_member(task->target, at.dimension, at.index)};
}

/* Along a Z-order curve, so that each point finds the tiles of the last one still in the cache. */
static uint32_t *spatial_order(arena *memory, const vec3 *points, uint32_t count, box3 box)
{
    int bits = (int)clamp(log2(count) / 3, 1, Z_ORDER_BITS);
    uint32_t *keys = NEW_ZEROED(memory, uint32_t, count), *order = NEW_ARRAY(memory, uint32_t, count),
             *starts = NEW_ZEROED(memory, uint32_t, (1U << 3 * bits) + 1), spread[1 << Z_ORDER_BITS] = {0};
    for (uint32_t i = 1; i < COUNT_OF(spread); i++)
        spread[i] = spread[i / 2] << 3 | i % 2;
    for (uint32_t i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            double fraction = (points[i].at[k] - box.low.at[k]) / (box.high.at[k] - box.low.at[k]);
            keys[i] |= spread[(uint32_t)clamp(fraction * (1 << bits), 0, (1 << bits) - 1)] << k;
        }
        starts[keys[i] + 1]++;
    }
    for (uint32_t key = 0; key < 1U << 3 * bits; key++)
        starts[key + 1] += starts[key];
    for (uint32_t i = 0; i < count; i++)
        order[starts[keys[i]]++] = i;
    return order;
}

static void measure_batch(job *work, void *data, uint32_t batch)
{
    const survey *task = data;
    uint32_t hint = NONE;
    for (size_t i = (size_t)batch * POINTS_IN_BATCH;
         i < task->list->points.count && i / POINTS_IN_BATCH == batch; i++) {
        deviation found = measure_point(task, task->list->points.items[task->order[i]], &hint);
        if (task->target->bodies.count > 1 && found.distance > task->touch && isfinite(found.distance))
            found = prefer_enclosing_body(work->scratch, task, found);
        task->result->items[task->order[i]] = found;
    }
}

static ik_deviation_facts summarise_deviations(job *work, const deviation *items, uint32_t count)
{
    ik_deviation_facts facts = {sizeof facts, count, .lowest = INFINITY, .highest = -INFINITY};
    for (uint32_t i = 0; i < count; i++) {
        double distance = items[i].distance;
        if (!isfinite(distance))
            job_fail(work, IK_ERROR_GEOMETRY, "no-nearest-place", NOWHERE,
                     "point %u is too far from the model to be measured", i + 1);
        if (fabs(distance) > fabs(facts.largest)) {
            facts.largest = distance;
            facts.largest_index = i;
        }
        facts.lowest = lesser(distance, facts.lowest);
        facts.highest = greater(distance, facts.highest);
        facts.mean += distance / count;
        facts.mean_absolute += fabs(distance) / count;
        facts.rms += square(distance) / count;
    }
    facts.rms = sqrt(facts.rms);
    return facts;
}

static void prepare_sides(arena *memory, survey *task)
{
    const ik_figure *target = task->target;
    const body *solid = &target->body;
    task->corners = find_corners(memory, solid);
    task->has_pole = NEW_ZEROED(memory, bool, solid->faces.count);
    for (uint32_t use = 0; use < solid->coedges.count; use++)
        task->has_pole[coedge_face(solid, use)] |= solid->coedges.items[use].trim.is_degenerate;
    box3 *boxes = NEW_ARRAY(memory, box3, target->bodies.count);
    for (uint32_t i = 0; i < target->bodies.count; i++)
        boxes[i] = target->bodies.items[i].figure.box;
    task->body_tree = box_tree_make(memory, boxes, target->bodies.count);
    task->rounding = classifying_tolerance(target->whole.box);
    task->touch = default_tolerance(target->whole.box, target->whole.box);
}

static void measure_deviations(job *work, void *data)
{
    survey *task = data;
    const body *solid = &task->target->body;
    const ik_point_list *list = task->list;
    ik_deviations *result = task->result;
    uint32_t count = list->points.count;
    task->tiled =
        mosaic_make(work, &task->target->whole, solid->faces.count ? MOSAIC_CLOSED_FACES : MOSAIC_ALL);
    prepare_sides(work->scratch, task);
    task->order = spatial_order(work->scratch, list->points.items, count, task->target->whole.box);
    result->items = NEW_ARRAY(work->keep, deviation, count);
    job_for_each(work, (count - 1) / POINTS_IN_BATCH + 1, measure_batch, task);
    result->facts = summarise_deviations(work, result->items, count);
    result->corners = list->corners;
    KEEP_ARRAY(work->keep, result->corners);
    result->labels = list->labels.count ? NEW_ARRAY(work->keep, const char *, count) : NULL;
    for (uint32_t i = 0; i < list->labels.count; i++)
        result->labels[i] = arena_copy_text(work->keep, list->labels.items[i], strlen(list->labels.items[i]));
}

ik_status ik_measure_deviations(const ik_context *context, const ik_figure *target,
                                const ik_point_list *points, ik_deviations **deviations)
{
    if (!target || !points || !deviations)
        return refuse_argument(context, "the figure, the points or the place for the result is missing");
    if (target->facets.count)
        return refuse_argument(context, "a mesh takes rays only; other queries need exact shapes");
    survey task = {target, points, .result = calloc(1, sizeof *task.result)};
    if (!task.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &task.result->memory, measure_deviations, &task);
    if (status == IK_OK)
        *deviations = task.result;
    else
        ik_deviations_destroy(task.result);
    return status;
}

void ik_deviations_destroy(ik_deviations *deviations)
{
    if (deviations)
        arena_release(&deviations->memory);
    free(deviations);
}

ik_status ik_deviations_get(const ik_deviations *deviations, size_t index, ik_deviation *deviation)
{
    if (!deviations || !deviation || index >= deviations->facts.count)
        return IK_ERROR_ARGUMENT;
    const struct deviation *item = &deviations->items[index];
    ik_deviation told = {sizeof told, .distance = item->distance, .entity = item->entity, .body = item->body,
                         .label = deviations->labels ? deviations->labels[index] : ""};
    put_vector(told.point, item->point);
    put_vector(told.nearest, item->nearest);
    copy_sized_struct(deviation, &told);
    return IK_OK;
}

ik_status ik_deviations_get_facts(const ik_deviations *deviations, ik_deviation_facts *facts)
{
    if (!deviations || !facts)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(facts, &deviations->facts);
    return IK_OK;
}
