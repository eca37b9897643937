/* Lists of points. Files are read in input/. */
#include <stdlib.h>

#include "kernel/query/answers.h"
#include "kernel/query/solvers/deviation.h"

typedef struct point_list_call {
    point_list_filler *fill;
    const void *data;
    ik_point_list *list;
} point_list_call;

void ik_point_list_options_init(ik_point_list_options *options, size_t size)
{
    init_sized_struct(options, size);
}

static void fill_and_check(job *work, void *data)
{
    const point_list_call *call = data;
    call->fill(work, call->list, call->data);
    if (!call->list->points.count)
        job_fail(work, IK_ERROR_EMPTY, "no-points", NOWHERE, "there are no points");
    for (uint32_t i = 0; i < call->list->points.count; i++)
        if (!v3_is_finite(call->list->points.items[i]))
            job_fail(work, IK_ERROR_FORMAT, "bad-point", NOWHERE, "point %u is too far off, or not finite",
                     i + 1);
}

ik_status point_list_build(const ik_context *context, point_list_filler *fill, const void *data,
                           ik_point_list **list)
{
    if (!data || !list)
        return refuse_argument(context, "the points, or the place for their list, are missing");
    point_list_call call = {fill, data, calloc(1, sizeof *call.list)};
    if (!call.list)
        return context_fail(context, IK_ERROR_MEMORY, "out-of-memory", "out of memory");
    ik_status status = job_run(context, &call.list->memory, fill_and_check, &call);
    if (status == IK_OK)
        *list = call.list;
    else
        ik_point_list_destroy(call.list);
    return status;
}

typedef struct coordinates {
    const double *values;
    size_t count;
} coordinates;

static void copy_coordinates(job *work, ik_point_list *list, const void *data)
{
    const coordinates *given = data;
    RESERVE(work->keep, list->points, given->count);
    for (size_t i = 0; i < given->count; i++)
        PUSH(work->keep, list->points, given_point(given->values + 3 * i));
}

ik_status ik_point_list_create(const ik_context *context, const double *points, size_t count,
                               ik_point_list **list)
{
    return point_list_build(context, copy_coordinates, points ? &(coordinates){points, count} : NULL, list);
}

size_t ik_point_list_count(const ik_point_list *list)
{
    return list ? list->points.count : 0;
}

const double *ik_point_list_points(const ik_point_list *list)
{
    return list ? (const double *)list->points.items : NULL;
}

void ik_point_list_destroy(ik_point_list *list)
{
    if (list)
        arena_release(&list->memory);
    free(list);
}
