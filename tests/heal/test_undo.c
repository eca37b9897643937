/* A step that does harm is undone. Each kind of harm is done here by a step of the test's own, since a real
 * step that did it would be mended. */
#include "kernel/heal/pipeline/pipeline.h"
#include "kernel/topology/editor.h"
#include "tests/support/loose_model.h"
#include "tests/support/solids.h"

static bool remove_faces(repairer *r, body *solid, uint32_t count)
{
    editor edit = editor_begin(r->work, solid);
    for (uint32_t i = 0; i < count; i++) {
        note_removal(r, solid, DEFECT_SLIVER_FACE, FACES(i, NONE), 0);
        editor_remove_face(&edit, i);
    }
    r->counts.removed_faces += count;
    *solid = editor_finish(&edit);
    return true;
}

static bool open_a_box(repairer *r, body *solid)
{
    return remove_faces(r, solid, 1);
}

static bool lose_a_box(repairer *r, body *solid)
{
    return remove_faces(r, solid, 6);
}

static bool lose_a_box_in_silence(repairer *r, body *solid)
{
    lose_a_box(r, solid);
    r->repairs.count--;
    return true;
}

static bool move_too_far(repairer *r, body *solid)
{
    r->counts.farthest_move = 1.01 * r->reach;
    return lose_a_box(r, solid);
}

static bool break_a_link(repairer *r, body *solid)
{
    KEEP_ARRAY(r->work->keep, solid->coedges);
    solid->coedges.items[0].next = 0;
    return true;
}

static bool displace_a_vertex(repairer *r, body *solid)
{
    KEEP_ARRAY(r->work->keep, solid->vertices);
    solid->vertices.items[0].point.x += 0.01;
    return true;
}

/* Runs a rule on two boxes that touch along an edge, and gives the faces that are left. */
static uint32_t faces_after(job *work, step_rule rule, const char *harm)
{
    loose_body faces = {0};
    loose_add_box(work, &faces, v3(0, 0, 0), v3(1, 2, 3));
    loose_add_box(work, &faces, v3(1, 2, 0), v3(2, 4, 3));
    ik_model *model = model_of(work, &faces);
    heal(work, model, &(ik_heal_options){.size = sizeof(ik_heal_options), .defer_solids = true});
    pipeline run = pipeline_begin(work, model, &(ik_heal_options){.size = sizeof(ik_heal_options)});
    diagnostics_clear();
    pipeline_apply(&run, &rule);
    ck_assert_uint_eq(run.total.undone_steps, harm != NULL);
    if (harm) {
        ASSERT_DIAGNOSTIC(harm);
        ASSERT_DIAGNOSTIC(ik_heal_step_name(rule.step));
        ck_assert_mem_eq(&run.draft.parts.items[0].body, only_body(model), sizeof(body));
        ck_assert(run.total.removed_faces == 0 && run.draft.repairs.count == model->repairs.count);
    }
    return run.draft.parts.items[0].body.faces.count;
}

JOB_TEST(every_step_is_undone_for_each_harm_that_it_may_not_do)
{
    for (ik_heal_step step = IK_STEP_SEW; step <= IK_STEP_SOLIDS; step *= 2) {
        step_rule rule = *pipeline_rule(step);
        rule.run = move_too_far;
        ck_assert_uint_eq(faces_after(work, rule, "farther than the tolerance allows"), 12);
        rule.run = break_a_link;
        faces_after(work, rule, "the links of a loop disagree");
        rule.run = lose_a_box_in_silence;
        faces_after(work, rule, "it would lose a face");
        rule.run = open_a_box;
        faces_after(work, rule, step == IK_STEP_SEW ? NULL : "it would open the body");
        rule.run = lose_a_box;
        ck_assert_uint_eq(faces_after(work, rule, step == IK_STEP_SIMPLIFY ? "the number of shells" : NULL),
                          step == IK_STEP_SIMPLIFY ? 12 : 6);
        rule.run = displace_a_vertex;
        bool moves = step == IK_STEP_FILL_HOLES || step == IK_STEP_TIGHTEN || step == IK_STEP_SIMPLIFY;
        faces_after(work, rule, moves ? "outside its vertex's tolerance" : NULL);
    }
}

static bool sew_only_narrowly(repairer *r, body *solid)
{
    return r->tolerance > 0 && r->tolerance < r->reach / 3 ? lose_a_box(r, solid) : move_too_far(r, solid);
}

JOB_TEST(sewing_that_is_undone_is_tried_narrower)
{
    ck_assert_uint_eq(faces_after(work, (step_rule){IK_STEP_SEW, .run = sew_only_narrowly}, NULL), 6);
}

TEST_MAIN(every_step_is_undone_for_each_harm_that_it_may_not_do, sewing_that_is_undone_is_tried_narrower)
