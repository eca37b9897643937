/* The portable path, and the choice of path. */
#include "kernel/geometry/nurbs_batch.h"

#include <stdlib.h>
#include <string.h>

static void curve_one_by_one(const nurbs_curve *spline, const double t[BATCH_SIZE], curve_jet out[BATCH_SIZE])
{
    for (int i = 0; i < BATCH_SIZE; i++)
        out[i].point = nurbs_curve_evaluate(spline, t[i], &out[i].derivative);
}

static void surface_one_by_one(const nurbs_surface *spline, const vec2 uv[BATCH_SIZE],
                               surface_jet out[BATCH_SIZE])
{
    for (int i = 0; i < BATCH_SIZE; i++)
        out[i].point = nurbs_surface_evaluate(spline, uv[i], out[i].derivatives);
}

const nurbs_batches PORTABLE_BATCHES = {curve_one_by_one, surface_one_by_one, nurbs_curve_evaluate,
                                        nurbs_surface_evaluate};

const nurbs_batches *_Atomic known_batches;

const nurbs_batches *choose_batches(void)
{
    const char *wish = getenv("IGESKIT_PORTABLE");
    const nurbs_batches *path = vector_batches();
    if (!path || (wish && strcmp(wish, "1") == 0))
        path = &PORTABLE_BATCHES;
    atomic_store_explicit(&known_batches, path, memory_order_relaxed);
    return path;
}
