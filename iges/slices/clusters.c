/* Which faces have to be in one slice. Parts do not meet, unless they are open (slices.c). Within a part,
 * faces meet where their reaches overlap, and bodies where one may be a cavity of the other. */
#include "iges/slices/slicing.h"
#include "kernel/base/hash.h"
#include "kernel/base/parallel.h"
#include "kernel/math/box_tree.h"

/* Slices save too little if one has more than this fraction of the faces. */
#define LARGEST_SLICE_FRACTION 0.75

/* Boxes that overlap more others than this, on average, make few clusters and would take quadratic time. */
enum { MOST_MEAN_OVERLAPS = 256 };

static bool is_empty(box3 box)
{
    return !(box.low.x <= box.high.x);
}

/* Ties the faces of boxes that overlap, or only of those that hold one another. */
static void tie_boxes(job *work, const box3 *boxes, index_array faces, bool only_nested, disjoint_sets *ties)
{
    box_tree tree = {0};
    box_tree_remake(work, &tree, boxes, faces.count);
    uint64_t overlaps = 0;
    for (uint32_t node = 0; node < tree.count; node++) {
        uint32_t index = tree.nodes[node].item;
        if (index == NONE)
            continue;
        /* The search goes in the order of the nodes, and the later ones will find this one. */
        for (uint32_t cursor = 0, other;
             (other = box_tree_next(&tree, &boxes[index], &cursor)) != index && other != NONE; overlaps++)
            if (!only_nested || box_holds(boxes[index], boxes[other]) ||
                box_holds(boxes[other], boxes[index]))
                sets_unite(ties, faces.items[index], faces.items[other], false);
        if (overlaps > (uint64_t)MOST_MEAN_OVERLAPS * faces.count)
            decline(work);
        if (node % RANGE_ITEMS == 0)
            job_poll(work);
    }
}

static void tie_neighbours(job *work, const slicing *whole, index_array faces, disjoint_sets *ties)
{
    arena_mark mark = arena_save(work->scratch);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, faces.count);
    index_array bounded = {NEW_ARRAY(work->scratch, uint32_t, faces.count), 0, faces.count};
    for (uint32_t i = 0; i < faces.count; i++) {
        boxes[bounded.count] = whole->reaches[faces.items[i]];
        if (!is_empty(boxes[bounded.count]))
            bounded.items[bounded.count++] = faces.items[i];
    }
    tie_boxes(work, boxes, bounded, false, ties);
    job_rewind_scratch(work, mark);
}

static void tie_nested_clusters(job *work, const slicing *whole, index_array faces, disjoint_sets *ties)
{
    arena_mark mark = arena_save(work->scratch);
    key_table known = {0};
    ARRAY(box3) boxes = {0};
    index_array roots = {0};
    for (uint32_t i = 0; i < faces.count; i++) {
        box3 reach = whole->reaches[faces.items[i]];
        if (is_empty(reach))
            continue;
        uint32_t root = sets_find(ties, faces.items[i]), number = key_table_add(work->scratch, &known, root);
        if (number == roots.count) {
            PUSH(work->scratch, roots, root);
            PUSH(work->scratch, boxes, reach);
        }
        boxes.items[number] = box3_union(boxes.items[number], reach);
    }
    tie_boxes(work, boxes.items, roots, true, ties);
    job_rewind_scratch(work, mark);
}

static void tie_within_part(job *work, slicing *whole, uint32_t part_number, disjoint_sets *ties)
{
    index_array faces = index_list(whole->part_faces, part_number);
    if (faces.count <= whole->faces_per_slice || whole->outline.parts.items[part_number].is_declared_solid) {
        for (uint32_t i = 1; i < faces.count; i++)
            sets_unite(ties, faces.items[0], faces.items[i], false);
        return;
    }
    if (!whole->reaches)
        whole->reaches = NEW_ARRAY(work->keep, box3, whole->plan.faces.count);
    estimate_reaches(work, whole, faces);
    tie_neighbours(work, whole, faces, ties);
    tie_nested_clusters(work, whole, faces, ties);
}

/* A shared surface is read, and its faults are reported, once. */
static void tie_by_surfaces(job *work, const slicing *whole, disjoint_sets *ties)
{
    arena_mark mark = arena_save(work->scratch);
    uint32_t *users = NEW_ZEROED(work->scratch, uint32_t, whole->plan.document->entities.count);
    for (uint32_t i = 0; i < whole->plan.faces.count; i++) {
        const iges_entity *carrier = face_carrier(whole->plan.document, whole->plan.faces.items[i].entity);
        if (!carrier)
            continue;
        if (users[entity_index(carrier)])
            sets_unite(ties, users[entity_index(carrier)] - 1, i, false);
        users[entity_index(carrier)] = i + 1;
    }
    job_rewind_scratch(work, mark);
}

void pack_slices(job *work, slicing *whole)
{
    uint32_t count = whole->plan.faces.count, *clusters = NULL;
    disjoint_sets ties = sets_make(work->scratch, count);
    for (uint32_t i = 0; i < whole->outline.parts.count; i++)
        tie_within_part(work, whole, i, &ties);
    tie_by_surfaces(work, whole, &ties);
    uint32_t cluster_count = sets_number(work->scratch, &ties, &clusters),
             *sizes = NEW_ZEROED(work->scratch, uint32_t, cluster_count),
             *slices = NEW_ARRAY(work->scratch, uint32_t, cluster_count);
    for (uint32_t i = 0; i < count; i++)
        sizes[clusters[i]]++;
    for (uint32_t i = 0, filled = 0; i < cluster_count; i++) {
        if (!i || filled + sizes[i] > whole->faces_per_slice) {
            whole->slice_count++;
            filled = 0;
        }
        slices[i] = whole->slice_count - 1;
        filled += sizes[i];
        if (filled > LARGEST_SLICE_FRACTION * count)
            decline(work);
    }
    whole->face_slices = NEW_ARRAY(work->keep, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        whole->face_slices[i] = slices[clusters[i]];
    whole->slice_faces = list_by_label(work->keep, whole->face_slices, count, whole->slice_count);
}

static void tie_nested_bodies(job *work, const slicing *whole, disjoint_sets *ties)
{
    const body_bound *bounds = whole->bodies.items;
    uint32_t count = whole->bodies.count, *parts = NEW_ARRAY(work->scratch, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        parts[i] = bounds[i].part;
    index_lists by_part = list_by_label(work->scratch, parts, count, whole->outline.parts.count);
    box3 *boxes = NEW_ARRAY(work->scratch, box3, count);
    for (uint32_t i = 0; i < whole->outline.parts.count; i++) {
        index_array members = index_list(by_part, i);
        for (uint32_t k = 0; k < members.count; k++) {
            boxes[k] = bounds[members.items[k]].box;
            members.items[k] = bounds[members.items[k]].face;
        }
        if (members.count)
            tie_boxes(work, boxes, members, true, ties);
    }
}

static bool is_divided(const slicing *whole, index_array faces)
{
    for (uint32_t i = 1; i < faces.count; i++)
        if (whole->face_slices[faces.items[i]] != whole->face_slices[faces.items[0]])
            return true;
    return false;
}

void check_slices_apart(job *work, slicing *whole)
{
    disjoint_sets ties = sets_make(work->scratch, whole->plan.faces.count);
    for (uint32_t i = 0; whole->has_wider_reach && i < whole->outline.parts.count; i++)
        if (is_divided(whole, index_list(whole->part_faces, i)))
            tie_neighbours(work, whole, index_list(whole->part_faces, i), &ties);
    tie_nested_bodies(work, whole, &ties);
    for (uint32_t i = 0; i < whole->plan.faces.count; i++)
        if (whole->face_slices[i] != whole->face_slices[sets_find(&ties, i)])
            decline(work);
}
