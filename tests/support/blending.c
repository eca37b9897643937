#include "tests/support/blending.h"

ik_blend_options blend_options = {.size = sizeof blend_options};
ik_blend_result blend_facts = {.size = sizeof blend_facts};

static void check_bodies(job *work, void *data)
{
    const ik_model *model = data;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        const char *fault = body_fault(work->scratch, &model->parts.items[i].body);
        ck_assert_msg(!fault, "%s", fault);
    }
}

ik_model *try_blend(const ik_model *model, chosen_edges chosen, ik_fillet *fillet, ik_chamfer *chamfer)
{
    ik_id ids[MOST_CHOSEN];
    for (size_t i = 0; i < chosen.count; i++)
        ids[i] = nearest_to(topology_of(model), IK_TOPOLOGY_EDGE, chosen.points[i]).id;
    ik_model *result = NULL;
    diagnostics_clear();
    if (fillet) {
        fillet->size = sizeof *fillet;
        ik_model_fillet(test_context(), model, ids, chosen.count, fillet, &blend_options, &result,
                        &blend_facts);
    } else {
        chamfer->size = sizeof *chamfer;
        ik_model_chamfer(test_context(), model, ids, chosen.count, chamfer, &blend_options, &result,
                         &blend_facts);
    }
    if (result)
        ck_assert_int_eq(job_run(NULL, NULL, check_bodies, kept_model(result)), IK_OK);
    return result;
}

ik_model *filleted(const ik_model *model, chosen_edges chosen, ik_fillet fillet)
{
    ik_model *result = try_blend(model, chosen, &fillet, NULL);
    ck_assert_msg(result, "%s", diagnostics_text());
    return result;
}

ik_model *chamfered(const ik_model *model, chosen_edges chosen, ik_chamfer chamfer)
{
    ik_model *result = try_blend(model, chosen, NULL, &chamfer);
    ck_assert_msg(result, "%s", diagnostics_text());
    return result;
}

ik_model *stock_block(void)
{
    return block_between(ORIGIN, v3(40, 30, 20));
}

ik_model *ell_block(void)
{
    return CUT(stock_block(), block_between(v3(15, 12, -1), v3(50, 50, 50)));
}

ik_model *ledge_block(void)
{
    return CUT(stock_block(), block_between(v3(10, -1, 10), v3(50, 50, 50)));
}

double under_arc(double radius, double x)
{
    return radius * x - (x * sqrt(square(radius) - square(x)) + square(radius) * asin(x / radius)) / 2;
}

unsigned count_faces_of_shape(const ik_model *model, ik_surface_type shape)
{
    const ik_topology *topology = topology_of(model);
    ik_part whole = part_at(topology, 0);
    unsigned count = 0;
    for (size_t i = 0; i < whole.face_count; i++)
        count += face_by_id(topology, whole.faces[i]).shape == shape;
    return count;
}

double sharpest_edge(const ik_model *model)
{
    const ik_topology *topology = topology_of(model);
    ik_part whole = part_at(topology, 0);
    double angle = 0;
    for (size_t i = 0; i < whole.edge_count; i++)
        angle = greater(angle, fabs(edge_by_id(topology, whole.edges[i]).angle));
    return angle;
}

ik_model *sliced(const ik_model *model, vec3 point, vec3 normal)
{
    ik_model *rest = NULL;
    ck_assert_int_eq(ik_model_slice(test_context(), model, point.at, normal.at, false, NULL, &rest), IK_OK);
    return kept_model(rest);
}
