/* An angle with two holes and no blends, to try them on. The program checks that a fillet in its inner corner
 * adds the volume that it should. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <igeskit/blend.h>
#include <igeskit/boolean.h>
#include <igeskit/construct.h>
#include <igeskit/export.h>
#include <igeskit/measure.h>

enum { LENGTH = 40, WIDTH = 30, HEIGHT = 30, WALL = 6, NEAR_HOLE = 16, FAR_HOLE = 29, HOLE = 3, FILLET = 2 };

#define AT(x, y, z) (&(ik_frame){{x, y, z}, {0, 0, 1}, {1, 0, 0}})

/* Destroys both operands, either of which may be null after a failure. */
static ik_model *cut(const ik_context *context, ik_model *stock, ik_model *cutter)
{
    ik_model *result = NULL;
    if (stock && cutter)
        ik_model_boolean(context, IK_BOOLEAN_SUBTRACT, stock, cutter, NULL, &result);
    ik_model_destroy(stock);
    ik_model_destroy(cutter);
    return result;
}

static ik_model *make_bracket(const ik_context *context)
{
    ik_model *stock = NULL, *notch = NULL, *drills[2] = {NULL, NULL};
    ik_model_make_block(context, NULL, LENGTH, WIDTH, HEIGHT, &stock);
    ik_model_make_block(context, AT(WALL, 0, WALL), LENGTH, WIDTH, HEIGHT, &notch);
    ik_model_make_cylinder(context, AT(NEAR_HOLE, WIDTH / 2.0, 0), HOLE, WALL, &drills[0]);
    ik_model_make_cylinder(context, AT(FAR_HOLE, WIDTH / 2.0, 0), HOLE, WALL, &drills[1]);
    return cut(context, cut(context, cut(context, stock, notch), drills[0]), drills[1]);
}

static double filleted_volume(const ik_context *context, const ik_model *bracket)
{
    ik_topology *topology = NULL;
    ik_nearest edge = {.size = sizeof edge};
    ik_fillet fillet = {.size = sizeof fillet, .radii = (const double[]){FILLET}, .radius_count = 1};
    ik_model *rounded = NULL;
    ik_measurement *measurement = NULL;
    ik_measures total = {.size = sizeof total};
    if (ik_topology_create(context, bracket, &topology) == IK_OK &&
        ik_topology_find_nearest(context, topology, IK_TOPOLOGY_EDGE,
                                 (const double[]){WALL, WIDTH / 2.0, WALL}, &edge) == IK_OK &&
        ik_model_fillet(context, bracket, &edge.id, 1, &fillet, NULL, &rounded, NULL) == IK_OK &&
        ik_model_measure(context, rounded, &measurement) == IK_OK)
        ik_measurement_get_total(measurement, &total);
    ik_measurement_destroy(measurement);
    ik_model_destroy(rounded);
    ik_topology_destroy(topology);
    return total.volume;
}

int main(int argc, char **argv)
{
    const double pi = acos(-1), allowance = 1e-6;
    const double volume = WIDTH * ((LENGTH + HEIGHT - WALL) * WALL + (1 - pi / 4) * FILLET * FILLET) -
                          2 * pi * HOLE * HOLE * WALL;
    ik_context *context = NULL;
    if (argc != 2 || ik_context_create(&context) != IK_OK) {
        (void)fputs("usage: make_angle_bracket OUT.igs\n", stderr);
        return EXIT_FAILURE;
    }
    ik_model *bracket = make_bracket(context);
    ik_export_options options = {.size = sizeof options, .form = IK_FORM_BREP};
    ik_document *document = NULL;
    int succeeded = bracket && fabs(filleted_volume(context, bracket) - volume) < allowance * volume &&
                    ik_model_export(context, bracket, &options, &document) == IK_OK &&
                    ik_document_write_file(context, document, argv[1]) == IK_OK;
    ik_document_destroy(document);
    ik_model_destroy(bracket);
    ik_context_destroy(context);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
