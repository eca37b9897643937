/* Times the mesh side on two spheres of a million triangles each. With a folder as its argument, it leaves
 * the operands there for a peer, and times only their union. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "igeskit/combine.h"
#include "igeskit/decimate.h"
#include "igeskit/repair.h"
#include "igeskit/stl.h"
#include "kernel/math/vector.h"

enum {
    RINGS = 501,
    STEPS = 1000,
    POINTS = (RINGS + 1) * STEPS,
    TRIANGLES = 2 * RINGS * STEPS,
    RUNS = 5,
    PATH_BYTES = 4096
};

typedef struct inputs {
    const ik_mesh *spheres[2];
    char paths[2][PATH_BYTES];
} inputs;

typedef ik_status timed_call(const inputs *given, ik_mesh **result);

static void require(bool holds)
{
    if (!holds) {
        (void)fputs("a call failed\n", stderr);
        exit(1);
    }
}

/* Goes through a file, so that the peer gets the very same floats. */
static ik_mesh *make_sphere(vec3 centre, const char *path)
{
    static vec3 points[POINTS];
    static uint32_t corners[3 * TRIANGLES];
    for (uint32_t i = 0, *next = corners; i < POINTS; i++) {
        uint32_t ring = i / STEPS, beside = i - i % STEPS + (i + 1) % STEPS;
        double across = ring % RINGS ? sin(PI * ring / RINGS) : 0, angle = FULL_TURN * (i % STEPS) / STEPS;
        points[i] =
            v3_add_scaled(centre, v3(across * cos(angle), across * sin(angle), -cos(PI * ring / RINGS)), 50);
        const uint32_t quad[] = {i, beside, beside + STEPS, i, beside + STEPS, i + STEPS};
        for (int k = 0; k < 6 && ring < RINGS; k++)
            *next++ = quad[k];
    }
    ik_mesh *exact = NULL, *rounded = NULL;
    require(ik_mesh_create(NULL, (const double *)points, POINTS, corners, TRIANGLES, &exact) == IK_OK &&
            ik_mesh_write_stl(NULL, exact, path, NULL) == IK_OK &&
            ik_mesh_read_stl(NULL, path, IK_UNIT_NONE, &rounded, NULL) == IK_OK);
    ik_mesh_destroy(exact);
    return rounded;
}

static double seconds_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void time_call(const char *name, timed_call *call, const inputs *given, int runs)
{
    double wall = INFINITY, processor = INFINITY;
    ik_mesh_facts facts = {.size = sizeof facts};
    for (int run = 0; run < runs; run++) {
        ik_mesh *result = NULL;
        double start = seconds_of(CLOCK_MONOTONIC), used = seconds_of(CLOCK_PROCESS_CPUTIME_ID);
        require(call(given, &result) == IK_OK);
        wall = lesser(wall, seconds_of(CLOCK_MONOTONIC) - start);
        processor = lesser(processor, seconds_of(CLOCK_PROCESS_CPUTIME_ID) - used);
        require(ik_mesh_get_facts(result, &facts) == IK_OK && !facts.open_edges);
        ik_mesh_destroy(result);
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%-16s %6.3f s, processor %6.3f s, peak so far %4ld MB, %7u triangles (%5.2f million a second), "
           "volume %.3f\n",
           name, wall, processor, usage.ru_maxrss / 1024, (unsigned)facts.triangles,
           1e-6 * (double)facts.triangles / wall, facts.volume);
}

static ik_status read_and_weld(const inputs *given, ik_mesh **result)
{
    return ik_mesh_read_stl(NULL, given->paths[0], IK_UNIT_NONE, result, NULL);
}

static ik_status unite(const inputs *given, ik_mesh **result)
{
    return ik_mesh_combine(NULL, IK_UNION, given->spheres, 2, NULL, result);
}

static ik_status unite_in_floats(const inputs *given, ik_mesh **result)
{
    ik_combine_options options = {.size = sizeof options, .single_precision = true};
    return ik_mesh_combine(NULL, IK_UNION, given->spheres, 2, &options, result);
}

static ik_status repair(const inputs *given, ik_mesh **result)
{
    return ik_mesh_repair(NULL, given->spheres[0], NULL, result, NULL);
}

static ik_status decimate(const inputs *given, ik_mesh **result)
{
    return ik_mesh_decimate(NULL, given->spheres[0],
                            &(ik_decimate_options){.size = sizeof(ik_decimate_options), .share = 0.1}, result,
                            NULL);
}

int main(int argc, char **argv)
{
    static inputs given;
    char temporary[] = "/tmp/igeskit-bench-XXXXXX";
    const char *folder = argc > 1 ? argv[1] : mkdtemp(temporary);
    require(folder);
    for (int i = 0; i < 2; i++) {
        (void)snprintf(given.paths[i], PATH_BYTES, "%s/sphere-%d.stl", folder, i + 1);
        given.spheres[i] = make_sphere(v3_scale(v3(23, 17, 11), i), given.paths[i]);
    }
    if (argc > 1) {
        time_call("union", unite, &given, RUNS);
        return 0;
    }
    time_call("read and weld", read_and_weld, &given, RUNS);
    time_call("union", unite, &given, RUNS);
    time_call("union in floats", unite_in_floats, &given, RUNS);
    time_call("repair", repair, &given, 1);
    time_call("decimate to 10%", decimate, &given, 1);
    return unlink(given.paths[0]) || unlink(given.paths[1]) || rmdir(folder);
}
