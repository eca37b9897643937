#include "igeskit/fit.h"

#include "iges/author/author.h"
#include "kernel/geometry/spline_fit.h"

enum { FIRST_INTERVALS = 16, MOST_SITES = 1 << 16 };

/* Uneven steps, so that a function with a round number of waves cannot hide between them. */
#define STEP_WOBBLE 0.1

typedef struct fitting {
    ik_curve_function *function;
    void *user_data;
    double from, to, tolerance, error;
    knot_vector basis;
    double *points;
} fitting;

static vec3 call_function(const void *data, double t)
{
    const fitting *task = data;
    vec3 point = v3(0, 0, 0);
    task->function(t, point.at, task->user_data);
    return point;
}

static void fit_function(job *work, void *data)
{
    fitting *task = data;
    real_array sites = {0};
    for (int i = 0; i < FIRST_INTERVALS; i++)
        PUSH(work->scratch, sites,
             lerp(task->from, task->to, (i + STEP_WOBBLE * sin(i * i)) / FIRST_INTERVALS));
    PUSH(work->scratch, sites, task->to);
    curve_fit fit = {call_function, NULL, task, task->tolerance, MOST_SITES};
    nurbs_curve spline = fit_curve(work->scratch, &fit, sites, &task->error);
    task->basis = spline.basis;
    task->basis.knots = COPY_ARRAY(work->keep, double, spline.basis.knots,
                                   (size_t)spline.basis.count + spline.basis.degree + 1);
    task->points = NEW_ARRAY(work->keep, double, 3 * (size_t)spline.basis.count);
    for (size_t i = 0; i < 3 * (size_t)spline.basis.count; i++)
        task->points[i] = unweighted(spline.points[i / 3]).at[i % 3];
}

int32_t ik_add_fitted_curve(ik_author *author, ik_curve_function *function, void *user_data, double from,
                            double to, double tolerance)
{
    if (!author_begin(author, __func__) ||
        !author_require(author, function && from < to && isfinite(to - from) && tolerance > 0,
                        "a function, a range that increases, and a positive tolerance"))
        return 0;
    fitting task = {
        .function = function, .user_data = user_data, .from = from, .to = to, .tolerance = tolerance};
    arena result = {0};
    author->status = job_run(&author->context, &result, fit_function, &task);
    int32_t entity = author_require(author, task.error <= tolerance,
                                    "a finite, continuous function that can be followed so closely")
                         ? ik_add_nurbs_curve(author, task.basis.degree, task.basis.count, task.basis.knots,
                                              task.points, NULL)
                         : 0;
    arena_release(&result);
    return entity;
}
