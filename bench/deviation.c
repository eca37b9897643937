/* A scan of a million points, read from text and measured against a solid in under 3 s. The solids are the
 * files that are named, or else the flange sample. */
#include <stdio.h>
#include <stdlib.h>

#include "bench/support/trial.h"
#include "igeskit/deviation.h"
#include "igeskit/heal.h"
#include "igeskit/tessellate.h"
#include "kernel/mesh/mesh.h"
#include "tools/cli/heap.h"

/* As fractions of the diagonal: the chord of the mesh that the points are strewn on, and their noise. */
#define SCAN_CHORD_FRACTION 2e-4
#define NOISE_FRACTION 1e-3

enum { SCAN_POINTS = 1000000, MOST_SECONDS = 3, ROUNDS = 2 };

static ik_model *read_healed(const ik_context *context, const char *path)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    require(ik_document_read_file(context, path, NULL, &document) == IK_OK &&
                ik_model_import(context, document, NULL, &model) == IK_OK &&
                ik_model_heal(context, model, NULL, NULL) == IK_OK,
            path);
    ik_document_destroy(document);
    return model;
}

/* Evenly by area. Gives how far off a point can be. */
static double write_scan(const ik_context *context, const char *solid, const char *path)
{
    ik_model *model = read_healed(context, solid);
    ik_mesh *mesh = NULL;
    ik_mesh_facts facts = {.size = sizeof facts};
    ik_tessellate_options fine = {.size = sizeof fine, .relative = SCAN_CHORD_FRACTION};
    FILE *file = fopen(path, "w");
    require(file && ik_model_tessellate(context, model, &fine, &mesh) == IK_OK &&
                ik_mesh_get_facts(mesh, &facts) == IK_OK,
            "meshing");
    double owed = 0.5, size = v3_distance(v3(facts.low[0], facts.low[1], facts.low[2]),
                                          v3(facts.high[0], facts.high[1], facts.high[2]));
    for (const mesh_body *member = mesh->bodies.items; member < mesh->bodies.items + mesh->bodies.count;
         member++) {
        for (uint32_t i = 0; i < member->shape->triangle_count; i++) {
            vec3 at[3];
            for (int k = 0; k < 3; k++)
                at[k] = transform_point(&member->placement,
                                        member->shape->points[member->shape->triangles[i].corners[k]]);
            vec3 normal = v3_cross(v3_sub(at[1], at[0]), v3_sub(at[2], at[0]));
            owed += SCAN_POINTS * v3_length(normal) / 2 / facts.area;
            for (int count = (int)owed; count > 0; count--, owed--) {
                vec3 far_side = v3_lerp(at[1], at[2], drand48()),
                     point = v3_lerp(at[0], far_side, sqrt(drand48()));
                point = v3_add_scaled(point, v3_unit(normal), (2 * drand48() - 1) * NOISE_FRACTION * size);
                fprintf(file, "%.9g,%.9g,%.9g\n", point.x, point.y, point.z);
            }
        }
    }
    require(fclose(file) == 0, path);
    ik_mesh_destroy(mesh);
    ik_model_destroy(model);
    return 2 * (NOISE_FRACTION + SCAN_CHORD_FRACTION) * size;
}

static void try_scan(const ik_context *context, const char *solid, const char *scan, double reach,
                     trial_cost *best)
{
    trial_cost start = clocks_now();
    ik_model *model = read_healed(context, solid);
    ik_figure *figure = NULL;
    ik_point_list *points = NULL;
    ik_deviations *found = NULL;
    ik_deviation_facts facts = {.size = sizeof facts};
    require(ik_figure_of_model(context, model, &figure) == IK_OK &&
                ik_point_list_read_file(context, scan, NULL, &points) == IK_OK &&
                ik_measure_deviations(context, figure, points, &found) == IK_OK &&
                ik_deviations_get_facts(found, &facts) == IK_OK,
            "measuring");
    keep_best_since(start, best);
    require(facts.count == SCAN_POINTS && fabs(facts.largest) <= reach,
            "the points are as near as they were strewn");
    ik_deviations_destroy(found);
    ik_point_list_destroy(points);
    ik_figure_destroy(figure);
    ik_model_destroy(model);
}

int main(int argc, char **argv)
{
    tune_heap();
    ik_context *context = NULL;
    require(ik_context_create(&context) == IK_OK, "a context");
    char scan[PATH_MAX];
    name_trial_file(scan, "scan.csv");
    printf("%9s %7s  file\n", "processor", "seconds");
    for (int i = argc > 1; i < argc; i++) {
        const char *solid = i ? argv[i] : BUILD_DIRECTORY "/samples/flange.igs";
        double reach = write_scan(context, solid, scan);
        trial_cost cost = NO_TRIAL_YET;
        for (int round = 0; round < ROUNDS; round++)
            try_scan(context, solid, scan, reach, &cost);
        printf("%9.2f", cost.processor_seconds);
        print_at_most(cost.seconds, MOST_SECONDS);
        printf(" %s\n", solid);
        fflush(stdout);
    }
    ik_context_destroy(context);
    return trial_status();
}
