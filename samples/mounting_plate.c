/* A plate with round corners, a filleted boss, a pocket, and plain, countersunk and counterbored holes, made
 * with booleans. The program checks that removing its small holes and fillets leaves the volume that it
 * should. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <igeskit/boolean.h>
#include <igeskit/construct.h>
#include <igeskit/defeature.h>
#include <igeskit/export.h>
#include <igeskit/measure.h>

enum { LENGTH = 80, WIDTH = 50, HEIGHT = 10, CORNER = 6, MARGIN = 9 };
enum { BOSS_X = 28, BOSS = 9, BOSS_HEIGHT = 12, BOSS_FILLET = 3, BORE = 5 };
enum { POCKET_X = 48, POCKET_Y = 17, POCKET_SIDE = 16, POCKET_DEPTH = 4 };
enum { SCREW = 2, SCREW_HEAD = 4, HEAD_DEPTH = 3 };

#define AT(x, y, z) (&(ik_frame){{x, y, z}, {0, 0, 1}, {1, 0, 0}})

/* Each of these gives null on failure, and `combined` destroys its operands. */
static ik_model *combined(const ik_context *context, ik_boolean_operation operation, ik_model *first,
                          ik_model *second)
{
    ik_model *result = NULL;
    if (first && second)
        ik_model_boolean(context, operation, first, second, NULL, &result);
    ik_model_destroy(first);
    ik_model_destroy(second);
    return result;
}

static ik_model *block(const ik_context *context, const ik_frame *frame, double x, double y, double z)
{
    ik_model *model = NULL;
    ik_model_make_block(context, frame, x, y, z, &model);
    return model;
}

static ik_model *cone(const ik_context *context, const ik_frame *frame, double base, double top,
                      double height)
{
    ik_model *model = NULL;
    ik_model_make_cone(context, frame, base, top, height, &model);
    return model;
}

static ik_model *with_boss(const ik_context *context, ik_model *plate)
{
    const double y = WIDTH / 2.0, foot = BOSS + BOSS_FILLET;
    ik_model *ring = NULL;
    ik_model_make_torus(context, AT(BOSS_X, y, HEIGHT + BOSS_FILLET), foot, BOSS_FILLET, &ring);
    ik_model *fillet = combined(context, IK_BOOLEAN_SUBTRACT,
                                cone(context, AT(BOSS_X, y, HEIGHT), foot, foot, BOSS_FILLET), ring);
    plate = combined(context, IK_BOOLEAN_UNION, plate, fillet);
    plate = combined(context, IK_BOOLEAN_UNION, plate,
                     cone(context, AT(BOSS_X, y, HEIGHT), BOSS, BOSS, BOSS_HEIGHT));
    return combined(context, IK_BOOLEAN_SUBTRACT, plate,
                    cone(context, AT(BOSS_X, y, 0), BORE, BORE, HEIGHT + BOSS_HEIGHT));
}

/* Rounds one corner, and drills a hole beside it: countersunk at the left, and counterbored at the right. */
static ik_model *with_corner(const ik_context *context, ik_model *plate, int is_right, int is_far)
{
    double x = is_right ? LENGTH - CORNER : CORNER, y = is_far ? WIDTH - CORNER : CORNER;
    ik_model *waste =
        combined(context, IK_BOOLEAN_SUBTRACT,
                 block(context, AT(is_right ? x : 0, is_far ? y : 0, 0), CORNER, CORNER, HEIGHT),
                 cone(context, AT(x, y, 0), CORNER, CORNER, HEIGHT));
    plate = combined(context, IK_BOOLEAN_SUBTRACT, plate, waste);
    x = is_right ? LENGTH - MARGIN : MARGIN;
    y = is_far ? WIDTH - MARGIN : MARGIN;
    plate = combined(context, IK_BOOLEAN_SUBTRACT, plate, cone(context, AT(x, y, 0), SCREW, SCREW, HEIGHT));
    return combined(
        context, IK_BOOLEAN_SUBTRACT, plate,
        cone(context, AT(x, y, HEIGHT - HEAD_DEPTH), is_right ? SCREW_HEAD : 1, SCREW_HEAD, HEAD_DEPTH));
}

static double defeatured_volume(const ik_context *context, const ik_model *plate)
{
    ik_defeature_options options;
    ik_defeature_options_init(&options, sizeof options);
    options.hole_diameter = 2 * SCREW_HEAD;
    options.fillet_radius = CORNER;
    ik_model *plain = NULL;
    ik_measurement *measurement = NULL;
    ik_measures total = {.size = sizeof total};
    if (ik_model_defeature(context, plate, &options, &plain) == IK_OK &&
        ik_model_measure(context, plain, &measurement) == IK_OK)
        ik_measurement_get_total(measurement, &total);
    ik_measurement_destroy(measurement);
    ik_model_destroy(plain);
    return total.volume;
}

int main(int argc, char **argv)
{
    const double pi = acos(-1), allowance = 1e-6;
    const double volume = LENGTH * WIDTH * HEIGHT - POCKET_SIDE * POCKET_SIDE * POCKET_DEPTH +
                          pi * (BOSS * BOSS * BOSS_HEIGHT - BORE * BORE * (HEIGHT + BOSS_HEIGHT));
    ik_context *context = NULL;
    if (argc != 2 || ik_context_create(&context) != IK_OK) {
        (void)fputs("usage: make_mounting_plate OUT.igs\n", stderr);
        return EXIT_FAILURE;
    }
    ik_model *plate = with_boss(context, block(context, NULL, LENGTH, WIDTH, HEIGHT));
    for (int i = 0; i < 4; i++)
        plate = with_corner(context, plate, i % 2, i / 2);
    plate = combined(context, IK_BOOLEAN_SUBTRACT, plate,
                     block(context, AT(POCKET_X, POCKET_Y, HEIGHT - POCKET_DEPTH), POCKET_SIDE, POCKET_SIDE,
                           POCKET_DEPTH));
    ik_export_options options;
    ik_export_options_init(&options, sizeof options);
    options.form = IK_FORM_BREP;
    ik_document *document = NULL;
    int succeeded = plate && fabs(defeatured_volume(context, plate) - volume) < allowance * volume &&
                    ik_model_export(context, plate, &options, &document) == IK_OK &&
                    ik_document_write_file(context, document, argv[1]) == IK_OK;
    ik_document_destroy(document);
    ik_model_destroy(plate);
    ik_context_destroy(context);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
