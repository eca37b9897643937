/* From planned faces to built ones. A surface or B-rep edge is read once for all the faces that use it in the
 * same place. */
#include "iges/import/plan.h"
#include "kernel/base/hash.h"
#include "kernel/base/topic.h"

enum { EDGE_USE = 0, USE_VALUES = 5 };

/* A surface, or an edge of an edge list. */
typedef struct shared_geometry {
    const iges_entity *entity;
    uint32_t edge_index; /* from 1; 0 for a surface */
    const transform *outer;
    const attributes *first_user;
    union {
        support support;
        brep_edge edge;
    };
    const import_fault *fault;
    finding_array repairs;
    struct {
        bool is_set, is_along, is_face_reversed;
    } waiting_use; /* of an edge: the one that has no mate yet */
} shared_geometry;

typedef struct face_sources {
    uint32_t surface;    /* NONE: the face is lost */
    uint32_t first_edge; /* in `edge_uses` */
    bool is_mirrored;
    finding_array repairs;
} face_sources;

typedef struct face_import {
    import_plan *plan;
    ARRAY(shared_geometry) shared;
    key_table known;        /* pairs of an entity and an edge index */
    index_array latest;     /* for each of those, its last place in `shared` */
    const attributes *user; /* of the face whose sources are being found */
    index_array edge_uses;
    face_sources *sources;
    loose_face *faces;
} face_import;

static bool same_transform(const transform *a, const transform *b)
{
    return a == b || v3_distance2(a->x, b->x) + v3_distance2(a->y, b->y) + v3_distance2(a->z, b->z) +
                             v3_distance2(a->origin, b->origin) ==
                         0;
}

static uint32_t find_shared(face_import *import, const iges_entity *entity, uint32_t edge_index,
                            const transform *outer)
{
    arena *scratch = import->plan->work->scratch;
    uint32_t number = key_table_add(scratch, &import->known, pair_key(entity_index(entity), edge_index));
    if (number == import->latest.count)
        PUSH(scratch, import->latest, NONE);
    uint32_t *slot = &import->latest.items[number];
    if (*slot == NONE || !same_transform(import->shared.items[*slot].outer, outer))
        *slot = PUSH(scratch, import->shared,
                     (shared_geometry){entity, edge_index, outer, .first_user = import->user});
    return *slot;
}

/* A loop (508) lists uses: kind, list, index, whether along the edge, then a count of flags and curves. */
static size_t next_use(const iges_entity *ring, size_t at)
{
    return at + USE_VALUES + 2 * (size_t)entity_integer(ring, at + 4);
}

/* The standard has a face lie left of its loops as seen from its surface's normal (4.145), and that alone
 * tells which part of a sphere is meant. A writer might go by the shell's normal instead. An edge between a
 * face that its shell reverses and one that it does not shows which: by the standard, both use it in the same
 * direction. */
static void vote_on_direction(face_import *import, shared_geometry *item, bool is_along,
                              bool is_face_reversed)
{
    if (item->waiting_use.is_set && item->waiting_use.is_face_reversed != is_face_reversed)
        import->plan->direction_votes += item->waiting_use.is_along == is_along ? 1 : -1;
    item->waiting_use.is_set = !item->waiting_use.is_set;
    item->waiting_use.is_along = is_along;
    item->waiting_use.is_face_reversed = is_face_reversed;
}

static bool share_edges(face_import *import, reader *in, const planned_shape *shape, const transform *map)
{
    const iges_entity *entity = shape->entity;
    for (int32_t i = 0; i < entity_integer(entity, 2); i++) {
        const iges_entity *ring = reader_follow_to(in, entity, 4 + (size_t)i, 508, "loop");
        if (!ring)
            return false;
        size_t at = 2;
        for (int32_t k = 0; k < entity_integer(ring, 1); k++, at = next_use(ring, at)) {
            if (entity_integer(ring, at) != EDGE_USE)
                continue;
            const iges_entity *list = reader_follow_to(in, ring, at + 1, 504, "edge list");
            if (!list)
                return false;
            int32_t index = entity_integer(ring, at + 2), count = entity_integer(list, 1);
            if (index < 1 || index > count)
                return reader_fail(in, ring, "bad-index", "it names edge %d of %d", index, count);
            uint32_t shared = find_shared(import, list, (uint32_t)index, map);
            PUSH(in->work->scratch, import->edge_uses, shared);
            vote_on_direction(import, &import->shared.items[shared], entity_integer(ring, at + 3),
                              shape->reversed);
        }
    }
    return true;
}

static size_t carrier_parameter(const iges_entity *entity)
{
    return entity->type == 143 ? 2 : entity->type == 402 ? 3 : 1;
}

const iges_entity *face_carrier(const ik_document *document, const iges_entity *entity)
{
    return is_surface_type(entity->type) ? entity
                                         : entity_pointer(document, entity, carrier_parameter(entity));
}

static bool find_sources(face_import *import, reader *in, const planned_shape *shape, face_sources *sources)
{
    const iges_entity *entity = shape->entity;
    transform placement;
    if (!reader_locate(in, entity, shape->outer, &placement))
        return false;
    sources->is_mirrored = transform_determinant(&placement) < 0;
    if (is_surface_type(entity->type)) {
        sources->surface = find_shared(import, entity, 0, shape->outer);
        return true;
    }
    const transform *map =
        entity->matrix ? COPY_ARRAY(in->work->scratch, transform, &placement, 1) : shape->outer;
    const iges_entity *carrier = reader_follow(in, entity, carrier_parameter(entity), "surface");
    if (!carrier || (entity->type == 510 && !share_edges(import, in, shape, map)))
        return false;
    sources->surface = find_shared(import, carrier, 0, map);
    return true;
}

static void read_shared(job *work, void *data, uint32_t index)
{
    face_import *import = data;
    shared_geometry *item = &import->shared.items[index];
    reader in = plan_reader(work, import->plan);
    job_set_topic(work, TOPIC_READING_SHARED, item->first_user);
    if (item->edge_index ? !read_edge(&in, item->entity, item->edge_index, item->outer, &item->edge)
                         : !(item->support = read_surface(&in, item->entity, item->outer)).surface)
        item->fault = COPY_ARRAY(work->keep, import_fault, &in.fault, 1);
    item->repairs = in.repairs;
}

static bool is_read(reader *in, const shared_geometry *item)
{
    if (item->fault)
        in->fault = *item->fault;
    return !item->fault;
}

/* How far the parameter curve, a little way in, lies from the point. */
static double miss_near_start(const support *on, curve_span parameters, double fraction, vec3 point)
{
    vec3 uv = curve_point(parameters.curve, lerp(parameters.from, parameters.to, fraction));
    return v3_distance2(surface_point(on->surface, v2(uv.x, uv.y)), point);
}

/* Writers disagree on whether a use's parameter curves follow its edge or its loop, so the shape decides. */
static void turn_to_follow(const support *on, curve_span in_space, curve_span *pieces, size_t count)
{
    /* Not the very end, which says nothing on a closed edge. */
    const double FRACTION = 0.2;
    vec3 point = curve_point(in_space.curve, lerp(in_space.from, in_space.to, FRACTION / (double)count));
    if (miss_near_start(on, pieces[0], FRACTION, point) <=
        miss_near_start(on, span_reversed(pieces[count - 1]), FRACTION, point))
        return;
    for (size_t i = 0; 2 * i < count; i++) {
        curve_span held = span_reversed(pieces[i]);
        pieces[i] = span_reversed(pieces[count - 1 - i]);
        pieces[count - 1 - i] = held;
    }
}

/* Those of the edge that was added last. */
static bool add_parameter_curves(reader *in, const iges_entity *entity, size_t at, const support *on,
                                 loose_loop *ring)
{
    size_t count = (size_t)entity_integer(entity, at + 4), first = ring->in_parameters.count;
    for (size_t i = 0; i < count; i++) {
        const curve *path = read_curve_at(in, entity, at + USE_VALUES + 1 + 2 * i, &on->to_parameters);
        if (!path) {
            reader_report(in, IK_SEVERITY_WARNING, entity, "the 3D curves are used alone");
            return false;
        }
        PUSH(job_interim(in->work), ring->in_parameters, curve_whole(path));
    }
    if (count)
        turn_to_follow(on, LAST(ring->in_space).span, ring->in_parameters.items + first, count);
    return count > 0;
}

/* `ends` are the vertices where the loop begins, and where it has got to. */
static void add_edge_use(arena *memory, loose_loop *ring, const brep_edge *used, uint64_t key,
                         bool is_reversed, vec3 ends[2])
{
    curve_span span = is_reversed ? span_reversed(used->span) : used->span;
    vec3 from = used->vertices[is_reversed], to = used->vertices[!is_reversed];
    ends[0] = ring->in_space.count ? ends[0] : from;
    ring->is_chained = !ring->in_space.count || (ring->is_chained && v3_distance2(ends[1], from) == 0);
    ends[1] = to;
    double slack = greater(v3_distance(curve_point(span.curve, span.from), from),
                           v3_distance(curve_point(span.curve, span.to), to));
    ring->slack = greater(slack, ring->slack);
    PUSH(memory, ring->in_space, (loose_edge){span, key});
}

static bool read_brep_loops(const face_import *import, reader *in, const iges_entity *entity,
                            uint32_t edge_use, const support *on, loose_face *result)
{
    arena *interim = job_interim(in->work);
    for (int32_t i = 0; i < entity_integer(entity, 2); i++) {
        const iges_entity *listed = entity_pointer(in->document, entity, 4 + (size_t)i);
        loose_loop ring = {.is_outer = i == 0 && entity_integer(entity, 3)};
        bool has_parameters = on->has_parameters;
        vec3 ends[2] = {v3(0, 0, 0), v3(0, 0, 0)};
        size_t at = 2;
        for (int32_t k = 0; k < entity_integer(listed, 1); k++, at = next_use(listed, at)) {
            if (entity_integer(listed, at) != EDGE_USE)
                continue;
            uint32_t key = import->edge_uses.items[edge_use++];
            const shared_geometry *item = &import->shared.items[key];
            if (!is_read(in, item))
                return false;
            add_edge_use(interim, &ring, &item->edge, key + 1, !entity_integer(listed, at + 3), ends);
            has_parameters = has_parameters && add_parameter_curves(in, listed, at, on, &ring);
        }
        ring.is_chained &= v3_distance2(ends[0], ends[1]) == 0;
        if (!has_parameters)
            ring.in_parameters.count = 0;
        if (ring.in_space.count)
            PUSH(interim, result->loops, ring);
    }
    box2 range = on->surface->range;
    result->loops_are_directed = import->plan->direction_votes >= 0;
    result->bounded_by_range = result->loops.count == 0;
    return result->loops.count || isfinite(box2_extent(range, 0) + box2_extent(range, 1)) ||
           reader_fail(in, entity, "unbounded-surface", "nothing bounds it");
}

static void read_face(job *work, void *data, uint32_t index)
{
    const face_import *import = data;
    const planned_shape *shape = &import->plan->faces.items[index];
    const face_sources *sources = &import->sources[index];
    if (sources->surface == NONE)
        return;
    const shared_geometry *carrier = &import->shared.items[sources->surface];
    reader in = plan_reader(work, import->plan);
    loose_face face = {.reversed = shape->reversed != sources->is_mirrored, .group = shape->group};
    job_set_topic(work, TOPIC_READING_FACES, &shape->attributes);
    if (!is_read(&in, carrier) ||
        !(shape->entity->type == 510
              ? read_brep_loops(import, &in, shape->entity, sources->first_edge, &carrier->support, &face)
              : read_trimming(&in, shape->entity, shape->outer, &carrier->support, job_interim(work),
                              &face))) {
        reader_report(&in, IK_SEVERITY_ERROR, shape->entity, "the face is lost");
        return;
    }
    face.surface = carrier->support.surface;
    face.attributes = import->plan->is_slice ? &shape->attributes
                                             : COPY_ARRAY(work->keep, attributes, &shape->attributes, 1);
    import->faces[index] = face;
    import->sources[index].repairs = in.repairs;
}

static void build_parts(const face_import *import)
{
    const import_plan *plan = import->plan;
    ik_model *model = plan->model;
    loose_body *bodies = NEW_ZEROED(plan->work->scratch, loose_body, model->parts.count);
    uint32_t *counts = NEW_ZEROED(plan->work->scratch, uint32_t, model->parts.count);
    finding_array *repairs = plan->repairs;
    transform identity = transform_identity();
    for (uint32_t i = 0; i < model->parts.count; i++)
        bodies[i] = (loose_body){.result = &model->parts.items[i].body,
                                 .skipped_steps = plan->options.skipped_steps,
                                 .repairs = &repairs[i],
                                 .is_declared_solid = model->parts.items[i].is_declared_solid};
    for (uint32_t i = 0; i < plan->faces.count; i++)
        counts[plan->faces.items[i].part]++;
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (counts[i])
            RESERVE(plan->work->scratch, bodies[i].faces, counts[i]);
    for (uint32_t i = 0; i < import->shared.count; i++)
        place_findings(plan->work->keep, &model->repairs, import->shared.items[i].repairs, &identity);
    for (uint32_t i = 0; i < plan->faces.count; i++) {
        place_findings(plan->work->keep, &model->repairs, import->sources[i].repairs, &identity);
        if (import->faces[i].surface) {
            PUSH(plan->work->scratch, bodies[plan->faces.items[i].part].faces, import->faces[i]);
        } else {
            PUSH(plan->work->keep, model->repairs,
                 (finding){.defect = DEFECT_LOST_FACE,
                           .source = entity_place(plan->faces.items[i].entity),
                           .point = NO_POINT});
            model->lost_faces++;
        }
    }
    model->lost_faces += build_faces(plan->work, bodies, model->parts.count);
}

static face_import read_faces(import_plan *plan)
{
    job *work = plan->work;
    face_import import = {.plan = plan,
                          .sources = NEW_ARRAY(work->scratch, face_sources, plan->faces.count),
                          .faces = NEW_ZEROED(work->scratch, loose_face, plan->faces.count)};
    RESERVE(work->scratch, import.shared, plan->faces.count);
    reader in = {.work = work, .document = plan->document};
    for (uint32_t i = 0; i < plan->faces.count; i++) {
        import.sources[i] = (face_sources){.surface = NONE, .first_edge = import.edge_uses.count};
        import.user = &plan->faces.items[i].attributes;
        job_set_topic(work, TOPIC_FINDING_SOURCES, import.user);
        if (!find_sources(&import, &in, &plan->faces.items[i], &import.sources[i]))
            reader_report(&in, IK_SEVERITY_ERROR, plan->faces.items[i].entity, "the face is lost");
    }
    job_for_each(work, import.shared.count, read_shared, &import);
    job_for_each(work, plan->faces.count, read_face, &import);
    return import;
}

const loose_face *read_loose_faces(import_plan *plan)
{
    return read_faces(plan).faces;
}

void import_faces(import_plan *plan)
{
    face_import import = read_faces(plan);
    build_parts(&import);
}
