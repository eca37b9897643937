#include "iges/slices/totals.h"

#include <string.h>

#include "kernel/base/parallel.h"
#include "kernel/tessellate/uncross.h"

rank rank_in_slice(const slice *some, topic about, size_t arrival)
{
    uint32_t number = face_in_plan(some, about.face);
    return rank_of(about.stage, some->whole->plan.faces.items[number].part, number, arrival);
}

void add_imported_slice(slice_totals *totals, const slice *some)
{
    totals->lost_faces += some->model.lost_faces;
    for (uint32_t i = 0; i < some->parts.count; i++)
        totals->built_faces[some->parts.items[i]] += some->model.parts.items[i].body.faces.count;
}

void add_healed_slice(job *work, slice_totals *totals, const slice *some, const slice_healing *record,
                      const ik_heal_result *healed)
{
    ik_heal_result *sum = &totals->healed;
    sum->free_edges_before += healed->free_edges_before;
    sum->free_edges += healed->free_edges;
    sum->sewn_edges += healed->sewn_edges;
    sum->split_edges += healed->split_edges;
    sum->collapsed_edges += healed->collapsed_edges;
    sum->removed_faces += healed->removed_faces;
    sum->added_area += healed->added_area;
    sum->widest_gap = greater(sum->widest_gap, healed->widest_gap);
    sum->farthest_move = greater(sum->farthest_move, healed->farthest_move);
    totals->undone_steps |= record->undone_steps;
    for (uint32_t i = 0; i < record->removals.count; i++) {
        const area_removal *removal = &record->removals.items[i];
        ranked_area term = {rank_in_slice(some, removal->about, totals->removals.count), removal->area};
        PUSH(work->keep, totals->removals, term);
    }
}

static uint32_t lowest_face(const slice *some, uint32_t part_index, const mesh_shape *shape)
{
    return face_in_plan(some,
                        some->model.parts.items[part_index].body.faces.items[shape->lowest_face].attributes);
}

static void bound_bodies(job *work, slicing *whole, const slice *some, uint32_t part_index,
                         const ik_mesh *unplaced)
{
    for (uint32_t i = 0; i < unplaced->bodies.count; i++) {
        const mesh_body *member = &unplaced->bodies.items[i];
        if (member->shape->open_edges)
            continue;
        /* Room for the chord. A cavity's box grows by less than that of the body round it. */
        box3 box = transform_box(&member->placement, shape_box(member->shape));
        PUSH(work->keep, whole->bodies,
             (body_bound){box3_grown(box, NEIGHBOUR_FRACTION * box3_diagonal(box)),
                          some->parts.items[part_index], lowest_face(some, part_index, member->shape)});
    }
}

static const mesh_shape *keep_shape(const slice_totals *totals, const mesh_shape *given)
{
    mesh_shape *shape = copy_shape(&totals->mesh->memory, given);
    for (uint32_t i = 0; shape->face_ids && i < shape->triangle_count; i++)
        shape->face_ids[i] += shape->face_ids[i] ? totals->face_ids : 0;
    return shape;
}

void add_meshed_slice(job *work, slice_totals *totals, slicing *whole, const slice *some,
                      const slice_mesh *meshed)
{
    ik_mesh *mesh = totals->mesh;
    mesh->memory.escape = work->keep->escape;
    const mesh_body *next = meshed->placed->bodies.items;
    const instance *instances = some->model.instances.items;
    for (uint32_t i = 0; i < some->instances.count; i++) {
        /* The instances of a part lie side by side, and share the shapes of the first. */
        uint32_t part_index = instances[i].part;
        const ik_mesh *unplaced = &meshed->parts[part_index].faces;
        bool is_first = !i || instances[i - 1].part != part_index;
        if (is_first && some->is_fragment[part_index])
            bound_bodies(work, whole, some, part_index, unplaced);
        for (uint32_t k = 0; k < unplaced->bodies.count; k++) {
            mesh_body member = *next++;
            PUSH(work->keep, totals->orders,
                 (body_order){some->instances.items[i], lowest_face(some, part_index, member.shape),
                              mesh->bodies.count});
            member.name = arena_copy_text(&mesh->memory, member.name, strlen(member.name));
            member.shape = is_first ? keep_shape(totals, member.shape)
                                    : mesh->bodies.items[mesh->bodies.count - unplaced->bodies.count].shape;
            PUSH(work->keep, mesh->bodies, member);
        }
    }
    totals->face_ids += some->model.last_ids[OF_FACE];
}

static int compare_orders(const void *first, const void *second)
{
    const body_order *a = first, *b = second;
    if (a->instance != b->instance)
        return COMPARE(a->instance, b->instance);
    return a->face != b->face ? COMPARE(a->face, b->face) : COMPARE(a->body, b->body);
}

void finish_totals(job *work, slice_totals *totals)
{
    ik_mesh *mesh = totals->mesh;
    mesh->memory.escape = work->keep->escape;
    JOB_SORT(work, totals->orders, compare_orders);
    mesh_body *bodies = NEW_ARRAY(&mesh->memory, mesh_body, mesh->bodies.count);
    for (uint32_t i = 0; i < mesh->bodies.count; i++)
        bodies[i] = mesh->bodies.items[totals->orders.items[i].body];
    mesh->bodies.items = bodies;
    mesh->bodies.capacity = mesh->bodies.count;
    mesh->memory.escape = NULL;
    /* Added in the order of the whole model, so that they round as they do there. */
    SORT(totals->removals, compare_ranked);
    for (uint32_t i = 0; i < totals->removals.count; i++)
        totals->healed.removed_area += totals->removals.items[i].area;
    totals->healed.undone_steps = (uint64_t)__builtin_popcount(totals->undone_steps);
}

ik_model_facts total_facts(const slice_totals *totals, const slicing *whole)
{
    ik_model_facts facts = {.size = sizeof facts};
    ik_model_get_facts(&whole->outline, &facts);
    facts.lost_faces += totals->lost_faces;
    facts.instances = 0;
    for (uint32_t i = 0; i < whole->outline.parts.count; i++) {
        facts.faces += totals->built_faces[i];
        facts.parts += totals->built_faces[i] > 0;
        facts.instances += totals->built_faces[i] ? index_list(whole->part_instances, i).count : 0;
    }
    return facts;
}
