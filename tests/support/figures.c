#include "tests/support/figures.h"

#include <stdio.h>
#include <stdlib.h>

#include "tests/support/draft.h"

enum { MOST_KEPT = 4096, RECORD_BYTES = 8192, DEGREE_OF_CUBIC = 3 };

/* What can still be reached is no leak. */
static void *keep_reachable(void *handle)
{
    static void *volatile kept[MOST_KEPT];
    static size_t count;
    ck_assert_msg(handle, "the call failed: %s", diagnostics_text());
    return kept[count++ % MOST_KEPT] = handle;
}

const ik_figure *figure_of(const ik_model *model)
{
    ik_figure *figure = NULL;
    ik_figure_of_model(test_context(), model, &figure);
    return keep_reachable(figure);
}

const ik_figure *point_figure(vec3 point)
{
    ik_figure *figure = NULL;
    ik_figure_of_point(test_context(), point.at, &figure);
    return keep_reachable(figure);
}

const ik_figure *entity_figure(int entity)
{
    const ik_shape_list *shapes = read_shapes(NULL);
    ik_figure *figure = NULL;
    for (size_t i = 0; i < ik_shape_count(shapes) && !figure; i++) {
        ik_shape shape = {.size = sizeof shape};
        if (ik_shape_get(shapes, i, &shape) == IK_OK && shape.entity == entity)
            ik_figure_of_shape(test_context(), shapes, i, &figure);
    }
    return keep_reachable(figure);
}

static void write_number(char *record, double value)
{
    (void)snprintf(record + strlen(record), RECORD_BYTES - strlen(record), "%.15g,", value);
}

static void write_spline(char *record, const vec3 *points, const double *weights, int side, int dimension)
{
    int count = dimension == 1 ? side : side * side;
    for (int i = 0; i < dimension * (side + DEGREE_OF_CUBIC + 1); i++)
        write_number(record, clamp((double)(i % (side + DEGREE_OF_CUBIC + 1) - DEGREE_OF_CUBIC) /
                                       (side - DEGREE_OF_CUBIC),
                                   0, 1));
    for (int i = 0; i < count; i++)
        write_number(record, weights ? weights[i] : 1);
    for (int i = 0; i < 3 * count; i++)
        write_number(record, points[i / 3].at[i % 3]);
}

int add_cubic(const vec3 *points, const double *weights, int count)
{
    char record[RECORD_BYTES] = "";
    write_spline(record, points, weights, count, 1);
    return add("126,%d,3,0,0,0,0,%s0,1,0,0,0", count - 1, record);
}

int add_bicubic(const vec3 *points, const double *weights, int side)
{
    char record[RECORD_BYTES] = "";
    write_spline(record, points, weights, side, 2);
    return add("128,%d,%d,3,3,0,0,0,0,0,%s0,1,0,1", side - 1, side - 1, record);
}

static ik_answers *latest;

ik_answers **next_answers(void)
{
    latest = NULL;
    return &latest;
}

const found_list *take_answers(void)
{
    found_list *list = keep_reachable(calloc(1, sizeof *list));
    list->handle = keep_reachable(latest);
    list->count = (unsigned)ik_answers_count(latest);
    ck_assert_uint_le(list->count, MOST_ANSWERS);
    for (ik_answer *found = list->items; found < list->items + list->count; found++) {
        found->size = sizeof *found;
        ik_answers_get(latest, (size_t)(found - list->items), found);
        *(found->dimension == 0 ? &list->points : found->dimension == 1 ? &list->curves : &list->areas) += 1;
        list->length += found->dimension == 1 ? found->value : 0;
    }
    return list;
}

unsigned count_related(const found_list *list, ik_relation relation)
{
    unsigned count = 0;
    for (unsigned i = 0; i < list->count; i++)
        count += list->items[i].relation == relation;
    return count;
}

const ik_answer *answer_at(const found_list *list, vec3 point, double tolerance)
{
    for (unsigned i = 0; i < list->count; i++)
        if (v3_distance(point_of(list->items[i].points[0]), point) <= tolerance)
            return &list->items[i];
    ck_abort_msg("none of %u answers is at (%g, %g, %g); the first is at (%.12g, %.12g, %.12g)", list->count,
                 point.x, point.y, point.z, list->items[0].points[0][0], list->items[0].points[0][1],
                 list->items[0].points[0][2]);
    return list->items;
}
