/* Ten times the triangles may take ik_mesh_thicken at most twelve times the time. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/support/trial.h"
#include "igeskit/mesh_walls.h"

enum { REPEATS = 3, GROWTH = 10, MOST_COST_GROWTH = 12, ROW_POINTS = 101 };

#define WALL 0.5

typedef struct sheet_kind {
    const char *name;
    double (*height)(double x, double y);
    uint32_t rows;
} sheet_kind;

static double waves(double x, double y)
{
    return 3 * sin(x / 7) * cos(y / 9);
}

/* Its creases are rounded on one side, and cut on the other. */
static double pleats(double x, double y)
{
    return fabs(fmod(y, 20) - 10) + sin(x / 9);
}

/* Its troughs are tighter than the wall. */
static double ripples(double x, double y)
{
    return 4 * sin(y + sin(x / 9));
}

static ik_mesh *make_sheet(const ik_context *context, const sheet_kind *kind, uint32_t rows)
{
    uint32_t count = (rows + 1) * ROW_POINTS, *corners = malloc(6 * (size_t)count * sizeof *corners),
             used = 0;
    vec3 *points = malloc(count * sizeof *points);
    require(points && corners, "memory");
    for (uint32_t i = 0; points && corners && i < count; i++) {
        uint32_t row = i / ROW_POINTS, column = i % ROW_POINTS, far = i + ROW_POINTS;
        points[i] = v3(column, row / 4.0, kind->height(column, row / 4.0));
        const uint32_t square[] = {i, i + 1, far + 1, i, far + 1, far};
        for (size_t k = 0; k < 6 && row < rows && column + 1 < ROW_POINTS; k++)
            corners[used++] = square[k];
    }
    ik_mesh *mesh = NULL;
    require(ik_mesh_create(context, (const double *)points, count, corners, used / 3, &mesh) == IK_OK,
            "a sheet");
    free(points);
    free(corners);
    return mesh;
}

/* A short run is repeated, so that both sizes are timed over equal amounts of work. */
static double time_walls(const ik_context *context, const sheet_kind *kind, uint32_t rows, int times)
{
    ik_mesh *sheet = make_sheet(context, kind, rows);
    trial_cost best = NO_TRIAL_YET;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        trial_cost start = clocks_now();
        for (int i = 0; i < times; i++) {
            ik_mesh *walls = NULL;
            ik_wall_result done = {.size = sizeof done};
            require(ik_mesh_thicken(context, sheet, WALL / 2, WALL / 2, NULL, &walls, &done) == IK_OK &&
                        !done.remaining_flaws,
                    "a sound wall");
            ik_mesh_destroy(walls);
        }
        keep_best_since(start, &best);
    }
    ik_mesh_destroy(sheet);
    return best.processor_seconds / times;
}

int main(void)
{
    static const sheet_kind KINDS[] = {
        {"waves", waves, 200}, {"pleats", pleats, 200}, {"ripples", ripples, 100}};
    ik_context *context = NULL;
    require(ik_context_create(&context) == IK_OK, "a context");
    ik_context_set_threads(context, 1);
    printf("%-8s %9s %9s %12s  %s\n", "sheet", "triangles", "seconds", "ten times", "growth");
    for (const sheet_kind *kind = KINDS; kind < KINDS + sizeof KINDS / sizeof *KINDS; kind++) {
        double small = time_walls(context, kind, kind->rows, GROWTH),
               large = time_walls(context, kind, GROWTH * kind->rows, 1);
        printf("%-8s %9u %9.3f %12.3f ", kind->name, 2 * (ROW_POINTS - 1) * kind->rows, small, large);
        print_at_most(large / small, MOST_COST_GROWTH);
        printf("\n");
    }
    ik_context_destroy(context);
    return trial_status();
}
