/* The portable path, and the choice of path. */
#include "kernel/geometry/nurbs_batch.h"

#include <stdatomic.h>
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

const nurbs_batches PORTABLE_BATCHES = {curve_one_by_one, surface_one_by_one};

const nurbs_batches *chosen_batches(void)
{
    static const nurbs_batches *_Atomic chosen;
    const nurbs_batches *path = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (!path) {
        const char *wish = getenv("IGESKIT_PORTABLE");
        path = vector_batches();
        if (!path || (wish && strcmp(wish, "1") == 0))
            path = &PORTABLE_BATCHES;
        atomic_store_explicit(&chosen, path, memory_order_relaxed);
    }
    return path;
}
