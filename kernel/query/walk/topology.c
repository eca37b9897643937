/* Making the public view of a model's topology, and reading it. */
#include "kernel/query/walk/topology.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/geometry/handles.h"
#include "kernel/query/measure/regions.h"
#include "kernel/topology/append.h"

enum { MATRIX_VALUES = 12 };

typedef struct walk {
    const ik_model *model;
    ik_topology *result;
} walk;

static void make_figures(job *work, walked_part *walked)
{
    const body *solid = &walked->body;
    index_array faces = {0}, bounding = {0}, curved = {0};
    for (uint32_t i = 0; i < solid->faces.count; i++)
        PUSH(work->scratch, faces, i);
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        if (solid->edges.items[i].span.curve)
            PUSH(work->scratch, curved, i);
        if (solid->edges.items[i].coedge != NONE)
            PUSH(work->scratch, bounding, i);
    }
    walked->whole = figure_make(work, solid);
    walked->faces = figure_of_members(work->keep, &walked->whole, bounding, faces);
    walked->edges = figure_of_members(work->keep, &walked->whole, curved, (index_array){0});
}

static const ik_id *add_rows(job *work, ik_topology *topology, uint32_t number, topology_kind kind)
{
    const body *solid = &topology->parts.items[number].body;
    uint32_t count = counts_of(solid).at[kind];
    ik_id *ids = NEW_ARRAY(work->keep, ik_id, count);
    ancestor_array ancestors = {0};
    for (uint32_t i = 0; i < count; i++) {
        identity subject = *body_identity(solid, kind, i);
        assert(subject.id && subject.id <= topology->last_ids[kind] &&
               !topology->rows_by_id[kind][subject.id]);
        ancestors.count = 0;
        identity_list_sources(work->scratch, subject, &ancestors);
        ik_source *sources = NEW_ARRAY(work->keep, ik_source, ancestors.count);
        for (uint32_t k = 0; k < ancestors.count; k++)
            sources[k] = (ik_source){ancestors.items[k].operand, IK_TOPOLOGY_VERTEX + ancestors.items[k].kind,
                                     ancestors.items[k].id};
        ids[i] = subject.id;
        topology->rows_by_id[kind][subject.id] =
            1 + PUSH(work->keep, topology->rows[kind], (walked_row){number, i, sources, ancestors.count});
    }
    return ids;
}

static void add_part(job *work, ik_topology *topology, const body *source, const char *name)
{
    body copy = body_copy(work, source);
    uint32_t number = PUSH(work->keep, topology->parts,
                           (walked_part){.body = body_with_regions(work, &copy, NULL),
                                         .first_shell = topology->shells.count,
                                         .first_loop = topology->loops.count,
                                         .first = {{topology->rows[0].count, topology->rows[1].count,
                                                    topology->rows[2].count}}});
    const body *solid = &LAST(topology->parts).body;
    LAST(topology->parts).facts = (ik_part){.size = sizeof(ik_part),
                                            .name = arena_copy_text(work->keep, name, strlen(name)),
                                            .first_region = topology->regions.count,
                                            .region_count = solid->regions.count,
                                            .faces = add_rows(work, topology, number, OF_FACE),
                                            .edges = add_rows(work, topology, number, OF_EDGE),
                                            .vertices = add_rows(work, topology, number, OF_VERTEX),
                                            .face_count = solid->faces.count,
                                            .edge_count = solid->edges.count,
                                            .vertex_count = solid->vertices.count};
    ADD_ITEMS(work->keep, topology->regions, solid->regions.count);
    ADD_ITEMS(work->keep, topology->shells, solid->shells.count);
    ADD_ITEMS(work->keep, topology->loops, solid->loops.count);
}

static void add_instance(job *work, ik_topology *topology, uint32_t number, const transform *placement,
                         real_array *matrices)
{
    walked_part *walked = &topology->parts.items[number], *distorted = NULL;
    if (!transform_is_similarity(placement)) {
        distorted = NEW(work->keep, walked_part);
        body_append(work, &distorted->body, &walked->body, placement);
        make_figures(work, distorted);
    }
    PUSH(work->keep, topology->instances,
         (walked_instance){number, matrices->count / MATRIX_VALUES, *placement, distorted});
    const vec3 columns[] = {placement->x, placement->y, placement->z, placement->origin};
    for (int i = 0; i < MATRIX_VALUES; i++)
        PUSH(work->keep, *matrices, columns[i % 4].at[i / 4]);
    walked->facts.placements = matrices->items;
    walked->facts.placement_count++;
}

static void finish_part(job *work, void *data, uint32_t index)
{
    ik_topology *topology = data;
    make_figures(work, &topology->parts.items[index]);
    describe_part(work, topology, index);
}

static void walk_model(job *work, void *data)
{
    const ik_model *model = ((walk *)data)->model;
    ik_topology *topology = ((walk *)data)->result;
    model_report_trees(work, model);
    for (topology_kind kind = 0; kind < TOPOLOGY_KINDS; kind++) {
        topology->last_ids[kind] = model->last_ids[kind];
        topology->rows_by_id[kind] = NEW_ZEROED(work->keep, uint32_t, (size_t)model->last_ids[kind] + 1);
    }
    uint32_t *numbers = NEW_ZEROED(work->scratch, uint32_t, model->parts.count);
    real_array *matrices = NEW_ZEROED(work->scratch, real_array, model->parts.count);
    for (uint32_t i = 0; i < model->instances.count; i++) {
        const instance *placed = &model->instances.items[i];
        const body *source = &model->parts.items[placed->part].body;
        if (body_is_empty(source))
            continue;
        if (!numbers[placed->part]) {
            add_part(work, topology, source, model_body_name(model, placed, NULL));
            numbers[placed->part] = topology->parts.count;
        }
        add_instance(work, topology, numbers[placed->part] - 1, &placed->placement, &matrices[placed->part]);
    }
    topology->vertices = NEW_ARRAY(work->keep, ik_vertex, topology->rows[OF_VERTEX].count);
    topology->edges = NEW_ARRAY(work->keep, ik_edge, topology->rows[OF_EDGE].count);
    topology->faces = NEW_ARRAY(work->keep, ik_face, topology->rows[OF_FACE].count);
    job_for_each(work, topology->parts.count, finish_part, topology);
}

ik_status ik_topology_create(const ik_context *context, const ik_model *model, ik_topology **topology)
{
    if (!model || !topology)
        return context_fail(context, IK_ERROR_ARGUMENT, "null-argument", "a model and a result are needed");
    walk call = {model, calloc(1, sizeof *call.result)};
    if (!call.result)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &call.result->memory, walk_model, &call);
    if (status == IK_OK)
        *topology = call.result;
    else
        ik_topology_destroy(call.result);
    return status;
}

void ik_topology_destroy(ik_topology *topology)
{
    if (topology)
        arena_release(&topology->memory);
    free(topology);
}

size_t ik_topology_part_count(const ik_topology *topology)
{
    return topology ? topology->parts.count : 0;
}

static ik_status give(void *to, const void *facts)
{
    if (!to || !facts)
        return IK_ERROR_ARGUMENT;
    copy_sized_struct(to, facts);
    return IK_OK;
}

ik_status ik_topology_get_part(const ik_topology *topology, size_t index, ik_part *result)
{
    return give(result,
                topology && index < topology->parts.count ? &topology->parts.items[index].facts : NULL);
}

ik_status ik_topology_get_region(const ik_topology *topology, size_t index, ik_region *result)
{
    return give(result, topology && index < topology->regions.count ? &topology->regions.items[index] : NULL);
}

ik_status ik_topology_get_shell(const ik_topology *topology, size_t index, ik_shell *result)
{
    return give(result, topology && index < topology->shells.count ? &topology->shells.items[index] : NULL);
}

ik_status ik_topology_get_loop(const ik_topology *topology, size_t index, ik_face_loop *result)
{
    return give(result, topology && index < topology->loops.count ? &topology->loops.items[index] : NULL);
}

static uint32_t row_of(const ik_topology *topology, topology_kind kind, ik_id id)
{
    return topology && kind < TOPOLOGY_KINDS && id <= topology->last_ids[kind] &&
                   topology->rows_by_id[kind][id]
               ? topology->rows_by_id[kind][id] - 1
               : NONE;
}

ik_status ik_topology_get_face(const ik_topology *topology, ik_id id, ik_face *result)
{
    uint32_t row = row_of(topology, OF_FACE, id);
    return give(result, row == NONE ? NULL : &topology->faces[row]);
}

ik_status ik_topology_get_edge(const ik_topology *topology, ik_id id, ik_edge *result)
{
    uint32_t row = row_of(topology, OF_EDGE, id);
    return give(result, row == NONE ? NULL : &topology->edges[row]);
}

ik_status ik_topology_get_vertex(const ik_topology *topology, ik_id id, ik_vertex *result)
{
    uint32_t row = row_of(topology, OF_VERTEX, id);
    return give(result, row == NONE ? NULL : &topology->vertices[row]);
}

ik_status ik_topology_get_sources(const ik_topology *topology, ik_topology_kind kind, ik_id id,
                                  const ik_source **sources, size_t *count)
{
    uint32_t row = row_of(topology, kind_of_public(kind), id);
    if (row == NONE || !sources || !count)
        return IK_ERROR_ARGUMENT;
    *sources = topology->rows[kind_of_public(kind)].items[row].sources;
    *count = topology->rows[kind_of_public(kind)].items[row].source_count;
    return IK_OK;
}

ik_status ik_topology_copy_surface(const ik_context *context, const ik_topology *topology, ik_id id,
                                   ik_surface **result)
{
    uint32_t row = row_of(topology, OF_FACE, id);
    if (row == NONE)
        return context_fail(context, IK_ERROR_ARGUMENT, "unknown-id", "the model has no face %u", id);
    const walked_row *at = &topology->rows[OF_FACE].items[row];
    const face *shape = &topology->parts.items[at->part].body.faces.items[at->index];
    return surface_handle_of(context, shape->surface, shape->bounds, result);
}

ik_status ik_topology_copy_curve(const ik_context *context, const ik_topology *topology, ik_id id,
                                 ik_curve **result)
{
    uint32_t row = row_of(topology, OF_EDGE, id);
    if (row == NONE)
        return context_fail(context, IK_ERROR_ARGUMENT, "unknown-id", "the model has no edge %u", id);
    if (topology->edges[row].is_pole)
        return context_fail(context, IK_ERROR_EMPTY, "no-curve", "edge %u is a pole, and has no curve", id);
    const walked_row *at = &topology->rows[OF_EDGE].items[row];
    return curve_handle_of(context, topology->parts.items[at->part].body.edges.items[at->index].span, result);
}
