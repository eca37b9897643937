#include "tests/support/solids.h"

#include "kernel/topology/model.h"

enum { MOST_KEPT = 1 << 16 };

ik_model *kept_model(ik_model *model)
{
    /* What can still be reached is no leak. */
    static ik_model *volatile kept[MOST_KEPT];
    static size_t count;
    ck_assert_msg(model, "no model was made: %s", diagnostics_text());
    return kept[count++ % MOST_KEPT] = model;
}

static ik_frame frame_at(vec3 origin, vec3 axis)
{
    return (ik_frame){{origin.x, origin.y, origin.z}, {axis.x, axis.y, axis.z}, {0, 0, 0}};
}

ik_model *block_between(vec3 low, vec3 high)
{
    ik_model *model = NULL;
    ik_frame frame = {{low.x, low.y, low.z}, {0, 0, 1}, {1, 0, 0}};
    ik_model_make_block(test_context(), &frame, high.x - low.x, high.y - low.y, high.z - low.z, &model);
    return kept_model(model);
}

ik_model *cone_along(vec3 base, vec3 axis, double base_radius, double top_radius)
{
    ik_model *model = NULL;
    ik_frame frame = frame_at(base, axis);
    ik_model_make_cone(test_context(), &frame, base_radius, top_radius, v3_length(axis), &model);
    return kept_model(model);
}

ik_model *sphere_at(vec3 centre, double radius)
{
    ik_model *model = NULL;
    ik_frame frame = frame_at(centre, v3(0, 0, 1));
    ik_model_make_sphere(test_context(), &frame, radius, &model);
    return kept_model(model);
}

ik_model *torus_at(vec3 centre, vec3 axis, double radius, double tube)
{
    ik_model *model = NULL;
    ik_frame frame = frame_at(centre, axis);
    ik_model_make_torus(test_context(), &frame, radius, tube, &model);
    return kept_model(model);
}

ik_model *wire_between(vec3 from, vec3 to)
{
    ik_model *model = NULL;
    ik_model_make_polyline(test_context(), (double[]){from.x, from.y, from.z, to.x, to.y, to.z}, 2, &model);
    return kept_model(model);
}

ik_model *sheet_from(vec3 corner, vec3 first_side, vec3 second_side)
{
    ik_model *model = NULL;
    ik_model_extrude(test_context(), wire_between(corner, v3_add(corner, first_side)), second_side.at,
                     &model);
    return kept_model(model);
}

static void check_parts(job *work, void *data)
{
    const ik_model *model = data;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const char *fault = body_fault(work->scratch, &model->parts.items[i].body);
        ck_assert_msg(!fault, "%s", fault);
    }
}

ik_model *boolean_of(ik_boolean_operation operation, const ik_model *first, const ik_model *second)
{
    ik_model *result = NULL;
    diagnostics_clear();
    if (ik_model_boolean(test_context(), operation, first, second, NULL, &result) == IK_ERROR_EMPTY)
        return NULL;
    ck_assert_int_eq(job_run(NULL, NULL, check_parts, kept_model(result)), IK_OK);
    return result;
}

model_summary summarise_model(const ik_model *model)
{
    model_summary sum = {0};
    ik_measurement *measurement = NULL;
    if (!model)
        return sum;
    ck_assert_int_eq(ik_model_measure(test_context(), model, &measurement), IK_OK);
    for (size_t i = 0; i < ik_measurement_body_count(measurement); i++) {
        ik_measures measured = {.size = sizeof measured};
        ik_measurement_get_body(measurement, i, &measured);
        sum.volume += measured.volume;
        sum.area += measured.area;
        sum.wire_length += measured.kind == IK_BODY_WIRES ? measured.length : 0;
        sum.solids += measured.kind == IK_BODY_SOLID;
        sum.sheets += measured.kind == IK_BODY_SHEET;
        sum.faces += (unsigned)measured.faces;
    }
    ik_measurement_destroy(measurement);
    return sum;
}
