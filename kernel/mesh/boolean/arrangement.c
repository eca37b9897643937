#include "kernel/mesh/boolean/arrangement.h"

#include <string.h>

static bool is_point(const void *data, uint32_t number, const void *key)
{
    const exact_point held = arranged_point(data, number), *point = key;
    return v3_distance2(held.near, point->near) < 1 && points_are_equal(&held, point);
}

/* Gives the number of an equal point, or else `number`, or if that is NONE a new one. */
static uint32_t number_point(arrangement *a, exact_point point, uint32_t number)
{
    vec3 cell = v3(floor(2 * point.near.x), floor(2 * point.near.y), floor(2 * point.near.z));
    uint32_t next = a->input->points.count + a->crossings.count;
    number = hash_table_add(a->work->scratch, &a->numbered, hash_point(cell), is_point, a, &point,
                            number != NONE ? number : next);
    if (number == next)
        PUSH(a->work->scratch, a->crossings, point);
    return number;
}

/* A triangle with no area is left out, so the corner that lies on its long side must cut the neighbour. */
static void find_and_mark_contacts(arrangement *a, const resolution *how)
{
    const soup *input = a->input;
    arena *scratch = a->work->scratch;
    bool *suspects = NULL;
    if (how->suspect_points) {
        a->is_marked = COPY_ARRAY(scratch, bool, how->suspect_points, input->points.count);
        for (uint32_t i = 0; i < a->grid.flat_triangles.count; i++)
            mark_corners(a->is_marked, input->triangles.items[a->grid.flat_triangles.items[i]]);
        suspects = NEW_ZEROED(scratch, bool, input->triangles.count);
        bool has_suspects = memchr(a->is_marked, true, input->points.count);
        for (uint32_t i = 0; has_suspects && i < input->triangles.count; i++)
            suspects[i] = count_marks(a->is_marked, input->triangles.items[i]);
    } else {
        a->is_marked = memset(NEW_ARRAY(scratch, bool, input->points.count), true, input->points.count);
    }
    for (uint32_t i = 0; how->shared_points && i < input->points.count; i++)
        a->is_marked[i] |= how->shared_points[i];
    a->found = find_triangle_contacts(a->work, &a->grid,
                                      (contact_query){how->groups, suspects, .skips_overlaps = suspects});
    for (uint32_t i = 0; i < a->found.cuts.count; i++) {
        mark_corners(a->is_marked, input->triangles.items[a->found.cuts.items[i].triangle]);
        mark_corners(a->is_marked, input->triangles.items[a->found.cuts.items[i].other]);
    }
    if (a->found.has_overlaps && a->found.cuts.count)
        share_edge_points(a->work, &a->grid, a->is_marked, &a->found);
}

static void number_points(arrangement *a)
{
    a->numbers = NEW_ARRAY(a->work->scratch, uint32_t, a->input->points.count);
    for (uint32_t i = 0; i < a->input->points.count; i++)
        a->numbers[i] = a->is_marked[i] ? number_point(a, arranged_point(a, i), i) : i;
    for (uint32_t i = 0; i < a->found.cuts.count; i++) {
        cut *this_cut = &a->found.cuts.items[i];
        for (int end = 0; end < 2; end++)
            this_cut->points[end] = number_point(a, this_cut->ends[end], NONE);
        if (!i || this_cut[-1].triangle != this_cut->triangle)
            PUSH(a->work->scratch, a->cut_triangles, (cut_triangle){.first_cut = i});
        LAST(a->cut_triangles).cut_count++;
    }
}

static void divide_triangle(job *work, void *data, uint32_t index)
{
    const arrangement *a = data;
    cut_triangle *this_triangle = &a->cut_triangles.items[index];
    const cut *cuts = a->found.cuts.items + this_triangle->first_cut;
    this_triangle->divided =
        subdivide_triangle(work, &a->grid, renumbered(a, a->input->triangles.items[cuts->triangle]), cuts,
                           this_triangle->cut_count);
}

static void add_subdivision(arrangement *a, const subdivision *divided, uint32_t parent)
{
    for (uint32_t i = 0; i < divided->triangles.count; i++) {
        triangle this_triangle = divided->triangles.items[i];
        for (int k = 0; k < 3; k++)
            if (this_triangle.corners[k] & OWN_CROSSING)
                this_triangle.corners[k] =
                    number_point(a, divided->crossings.items[this_triangle.corners[k] & ~OWN_CROSSING], NONE);
        soup_add(a->work->scratch, &a->pieces, this_triangle, parent);
    }
}

static void gather_pieces(arrangement *a)
{
    const cut_triangle *next = a->cut_triangles.items;
    for (uint32_t i = 0, left = a->cut_triangles.count; i < a->input->triangles.count; i++) {
        triangle this_triangle = a->grid.mesh.triangles.items[i];
        if (count_marks(a->is_marked, this_triangle) < 2 || is_collapsed(this_triangle))
            continue;
        if (left && a->found.cuts.items[next->first_cut].triangle == i) {
            add_subdivision(a, &next++->divided, i);
            left--;
        } else {
            soup_add(a->work->scratch, &a->pieces, renumbered(a, this_triangle), i);
        }
    }
    uint32_t first = a->input->points.count;
    a->pieces.points.count = first + a->crossings.count;
    bool *marks = NEW_ARRAY(a->work->scratch, bool, a->pieces.points.count);
    memset(marks + first, true, a->crossings.count);
    a->is_marked = memcpy(marks, a->is_marked, first);
}

arrangement arrange(job *work, const soup *input, const grid_mesh *grid, const resolution *how)
{
    arrangement a = {.work = work, .input = input, .grid = *grid};
    find_and_mark_contacts(&a, how);
    number_points(&a);
    job_for_each(work, a.cut_triangles.count, divide_triangle, &a);
    gather_pieces(&a);
    return a;
}

/* A crossing takes any coordinate that it shares on the grid with a corner from that corner, so that a face
 * along the axes stays exactly flat. */
point_array place_points(const arrangement *a)
{
    uint32_t first = a->input->points.count;
    point_array points = {0};
    RESERVE(a->work->scratch, points, a->pieces.points.count);
    for (uint32_t i = 0; i < first; i++)
        points.items[points.count++] = a->input->points.items[i];
    for (uint32_t i = 0; i < a->crossings.count; i++)
        PUSH(a->work->scratch, points, v3_scale(a->crossings.items[i].near, 1 / a->grid.scale));
    for (uint32_t side = 0; side < 3 * a->pieces.triangles.count; side++) {
        uint32_t point = side_corner(&a->pieces, side, 0), parent = a->pieces.origins.items[side / 3];
        for (int k = 0; point >= first && k < 3; k++)
            for (int axis = 0; axis < 3; axis++)
                if (a->crossings.items[point - first].near.at[axis] ==
                    grid_corner(&a->grid, parent, k)->at[axis])
                    points.items[point].at[axis] = corner_point(a->input, parent, (uint32_t)k).at[axis];
    }
    return points;
}

bool *find_disturbed_points(const arrangement *a)
{
    bool *is_disturbed = NEW_ZEROED(a->work->scratch, bool, a->pieces.points.count);
    memset(is_disturbed + a->input->points.count, true, a->crossings.count);
    for (uint32_t i = 0; i < a->found.cuts.count; i++)
        mark_corners(is_disturbed, renumbered(a, a->input->triangles.items[a->found.cuts.items[i].triangle]));
    return is_disturbed;
}
