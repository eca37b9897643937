/* Sheets turn over, all or by a point, and solids do not. */
#include <string.h>

#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

/* Two squares that face up, at heights 10 and 20, and a box below them. */
static ik_model *two_sheets_and_a_box(job *work)
{
    loose_body faces = {0};
    for (int z = 10; z <= 20; z += 10)
        loose_add_patch(work, &faces, (const vec3[]){v3(0, 0, z), v3(4, 0, z), v3(4, 4, z), v3(0, 4, z)});
    loose_add_box(work, &faces, v3(0, 0, 0), v3(2, 3, 4));
    ik_model *model = model_of(work, &faces);
    heal(work, model, NULL);
    return model;
}

static ik_flip_result flip(ik_model *model, const double *points, size_t count)
{
    ik_flip_result result = {.size = sizeof result};
    ik_flip_options options = {.size = sizeof options, .points = points, .point_count = count};
    ck_assert_int_eq(ik_model_flip_sheets(test_context(), model, &options, &result), IK_OK);
    return result;
}

static bool faces_down(ik_model *model, double height)
{
    const body *solid = only_body(model);
    uint32_t index = 0;
    while (face_rough_box(solid, index).low.z != height)
        index++;
    return solid->faces.items[index].reversed;
}

JOB_TEST(every_sheet_turns_and_the_solid_stays)
{
    ik_model *model = two_sheets_and_a_box(work);
    ik_flip_result result = flip(model, NULL, 0);
    ck_assert(result.flipped_sheets == 2 && result.kept_solids == 1);
    ck_assert(faces_down(model, 10) && faces_down(model, 20));
    ASSERT_NEAR(exact_measures(model).volume, 24, 1e-9);
    ASSERT_DIAGNOSTIC("solid-not-flipped");
    flip(model, NULL, 0);
    ck_assert(!faces_down(model, 10) && !faces_down(model, 20));
}

JOB_TEST(a_point_chooses_the_nearest_body_once)
{
    ik_model *model = two_sheets_and_a_box(work);
    ck_assert_uint_eq(flip(model, (const double[]){1, 1, 19, -5, -5, 30}, 2).flipped_sheets, 1);
    ck_assert(!faces_down(model, 10) && faces_down(model, 20));
    ik_flip_result result = flip(model, (const double[]){1, 1, -1}, 1);
    ck_assert(result.flipped_sheets == 0 && result.kept_solids == 1);
    ASSERT_DIAGNOSTIC("warning solid-not-flipped");
    ik_flip_options wrong = {.size = sizeof wrong, .points = (const double[]){0, NAN, 0}, .point_count = 1};
    ck_assert_int_eq(ik_model_flip_sheets(test_context(), model, &wrong, NULL), IK_ERROR_ARGUMENT);
}

TEST_MAIN(every_sheet_turns_and_the_solid_stays, a_point_chooses_the_nearest_body_once)
