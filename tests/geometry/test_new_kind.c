/* A kind of surface that only this file knows, and that gives the least it may, goes all the way through. */
#include "igeskit/export.h"
#include "igeskit/import.h"
#include "kernel/geometry/extend.h"
#include "kernel/geometry/surface_kind.h"
#include "tests/support/loose_model.h"
#include "tests/support/suite.h"

/* z = u v */
static void saddle_series(const surface *support, vec2 uv, int order, series *out)
{
    series_constant(out, order, v3(uv.u, uv.v, uv.u * uv.v));
    out->terms[series_index(1, 0)] = v3(1, 0, uv.v);
    out->terms[series_index(0, 1)] = v3(0, 1, uv.u);
    out->terms[series_index(1, 1)] = v3(0, 0, 1);
    series_transform(out, &support->frame);
}

static const surface_kind SADDLE = {.series = saddle_series, .evaluate = surface_evaluate_by_series};

static const surface *saddle(arena *memory)
{
    box2 domain = parameter_box(-0.5, 0.5, -0.5, 0.5);
    return surface_store(
        memory, (surface){.kind = &SADDLE, .domain = domain, .range = domain, .frame = transform_identity()});
}

/* Over the unit disc its area is the integral of 2 pi r sqrt(1 + r^2); here it is scaled by 3. */
JOB_TEST(a_new_kind_is_extended_trimmed_measured_meshed_and_written)
{
    const double area = 9 * FULL_TURN * (sqrt(8) - 1) / 3;
    transform triple = transform_scaling(3);
    const surface *small = surface_transformed(work->keep, saddle(work->keep), &triple);
    loose_body faces = {0};
    loose_add_face(work, &faces, surface_extended(work->keep, small, small->range, 3));
    loose_add_parameter_loop(work, &faces, circle_about_z(work, v3(0, 0, 0), 1, 0));
    ik_model *model = model_of(work, &faces), *read = NULL;
    heal(work, model, NULL);
    ASSERT_NEAR(exact_measures(model).area, area, 1e-6);
    ik_tessellate_options fine;
    ik_tessellate_options_init(&fine, sizeof fine);
    fine.chord = 0.005;
    ASSERT_NEAR(checked_facts(work, mesh_of(model, fine)).area, area, 0.005 * area);

    ik_document *document = NULL;
    ck_assert_int_eq(ik_model_export(test_context(), model, NULL, &document), IK_OK);
    ck_assert_int_eq(ik_model_import(test_context(), document, NULL, &read), IK_OK);
    ck_assert_ptr_nonnull(surface_spline(only_body(read)->faces.items->surface));
    ASSERT_NEAR(exact_measures(read).area, area, 1e-3);
    ck_assert_uint_eq(diagnostics_count(IK_SEVERITY_ERROR), 0);
    ik_model_destroy(read);
    ik_document_destroy(document);
}

JOB_TEST(a_new_kind_is_offset)
{
    ASSERT_POINT(surface_point(surface_offset(work->keep, saddle(work->keep), 1.25), v2(0, 0.75)),
                 v3(-0.75, 0.75, 1), 1e-15);
}

TEST_MAIN(a_new_kind_is_extended_trimmed_measured_meshed_and_written, a_new_kind_is_offset)
