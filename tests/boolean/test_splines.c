/* Booleans on curved NURBS faces. */
#include "igeskit/assembly.h"
#include "igeskit/import.h"
#include "tests/support/solids.h"
#include "tests/support/tool.h"

/* 40 x 30 x 20. Its top is z = 20 + 72 s (1 - s) t (1 - t) over s = x / 40 and t = y / 30, and its front
 * bulges by 800 mm^3 towards -y. */
static ik_model *pillow(void)
{
    ik_document *document = NULL;
    ik_model *model = NULL;
    ck_assert_int_eq(ik_document_read_file(test_context(), SAMPLE("pillow_block"), NULL, &document), IK_OK);
    ik_model_import(test_context(), document, NULL, &model);
    ik_document_destroy(document);
    return kept_model(model);
}

#define PILLOW_VOLUME 27200.0

static double volume_after(ik_boolean_operation operation, const ik_model *first, const ik_model *second)
{
    model_summary found = summarise_model(boolean_of(operation, first, second));
    ck_assert(found.solids > 0 && found.sheets == 0);
    return found.volume;
}

/* The integral of s (1 - s). */
static double hump(double from, double to)
{
    return (square(to) - square(from)) / 2 - (pow(to, 3) - pow(from, 3)) / 3;
}

START_TEST(a_prism_and_a_drill_take_what_the_polynomial_says)
{
    const ik_model *block = pillow(), *prism = block_between(v3(10, 6, -5), v3(28, 21, 50));
    double shared = 18 * 15 * 20 + 1200 * 72 * hump(0.25, 0.7) * hump(0.2, 0.7);
    ASSERT_FRACTION(volume_after(IK_BOOLEAN_INTERSECT, block, prism), shared, 1e-6);
    ASSERT_FRACTION(volume_after(IK_BOOLEAN_UNION, block, prism), PILLOW_VOLUME + 18 * 15 * 55 - shared,
                    1e-6);
    /* About the centre, the height is 20 + 72 (1/4 - x^2 / 1600) (1/4 - y^2 / 900); x^2 has the mean r^2 / 4
     * over a disc, and x^2 y^2 has r^4 / 24. */
    double r = 8, mean = 20 + 72 * (1.0 / 16 - r * r / 16 * (1.0 / 1600 + 1.0 / 900) +
                                    pow(r, 4) / 24 / (1600 * 900));
    ASSERT_FRACTION(volume_after(IK_BOOLEAN_SUBTRACT, block, cylinder_along(v3(20, 15, -5), v3(0, 0, 50), r)),
                    PILLOW_VOLUME - PI * r * r * mean, 1e-6);
}
END_TEST

/* The copy hangs upside down, with its top pressed into the first one's. */
START_TEST(two_spline_faces_cross_in_a_closed_curve)
{
    const ik_model *block = pillow();
    ik_model *hanging = pillow();
    ck_assert_int_eq(
        ik_model_transform(test_context(), hanging, (double[]){1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 46}), IK_OK);
    const int steps = 600;
    double lens = 0;
    for (int i = 0; i < steps; i++) {
        for (int k = 0; k < steps; k++) {
            double s = (i + 0.5) / steps, t = (k + 0.5) / steps;
            lens += greater(144 * s * (1 - s) * t * (1 - t) - 6, 0) * 1200 / (steps * steps);
        }
    }
    ASSERT_FRACTION(volume_after(IK_BOOLEAN_INTERSECT, block, hanging), lens, 1e-4);
    ASSERT_FRACTION(volume_after(IK_BOOLEAN_UNION, block, hanging), 2 * PILLOW_VOLUME - lens, 1e-6);
}
END_TEST

START_TEST(turned_copies_keep_the_sum_of_volumes)
{
    for (int trial = 0; trial < 4; trial++) {
        const ik_model *block = pillow();
        ik_model *other = pillow();
        transform turn = transform_rotation(
            v3(20, 15, 15), v3(random_between(-1, 1), random_between(-1, 1), 1), random_between(0.3, 3));
        double rows[12];
        for (int i = 0; i < 12; i++)
            rows[i] = (vec3[]){turn.x, turn.y, turn.z, turn.origin}[i % 4].at[i / 4];
        ck_assert_int_eq(ik_model_transform(test_context(), other, rows), IK_OK);
        ASSERT_FRACTION(volume_after(IK_BOOLEAN_UNION, block, other) +
                            volume_after(IK_BOOLEAN_INTERSECT, block, other),
                        2 * PILLOW_VOLUME, 1e-6);
    }
}
END_TEST

TEST_MAIN(a_prism_and_a_drill_take_what_the_polynomial_says, two_spline_faces_cross_in_a_closed_curve,
          turned_copies_keep_the_sum_of_volumes)
