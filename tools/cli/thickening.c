#include "tools/cli/thickening.h"

#include <string.h>

#include "igeskit/mesh_walls.h"
#include "igeskit/offset.h"
#include "tools/cli/formats.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/stages.h"

enum { REASON_BYTES = 600 };

/* In the order of ik_wall_side. */
static const char *const SIDES[] = {"front", "back", "both", NULL};
static const double FRONT_FRACTIONS[] = {1, 0, 0.5};

static double thickness;
static int side;
static bool offsets_mesh;

static const char *parse_side(const char *text, void *target)
{
    return (*(int *)target = find_word(text, SIDES)) >= 0 ? NULL : "front, back or both";
}

option_group thickening_options = {
    .title = "Thickening",
    .options = (const command_option[]){
        {"thicken", 0, "MM", parse_positive_double, &thickness, "give open surfaces a wall this thick"},
        {"side", 0, "WHICH", parse_side, &side, "front (default), back, or both for half on each"},
        {"no-exact", 0, NULL, parse_flag, &offsets_mesh,
         "offset the mesh at once, without trying the exact faces"},
        {0}}};

static void describe_walls(conversion *task, const char *method, const ik_wall_result *done)
{
    report_begin_object(task->run->result, "thickening");
    report_real(task->run->result, "thickness", thickness);
    report_text(task->run->result, "side", SIDES[side]);
    report_text(task->run->result, "method", method);
    report_real(task->run->result, "traced_area", done->traced_area);
    report_real(task->run->result, "traced_thickness", done->traced_thickness);
    report_end(task->run->result);
}

/* Closes the cracks of a mesh that came as one, and leaves its crossings to the wall. */
static bool close_cracks(conversion *task)
{
    ik_mesh *repaired = NULL;
    if (no_healing_options.given)
        return true;
    if (healing_options.given)
        return repair_stage(task, false);
    ik_repair_options options = {.size = sizeof options,
                                 .skipped_steps = IK_REPAIR_INTERSECTIONS | IK_REPAIR_NON_MANIFOLD};
    session_progress(task->run, "repairing");
    /* It would warn that the mesh is open. */
    session_divert_diagnostics(task->run, NULL, NULL);
    if (ik_mesh_repair(task->run->context, task->mesh, &options, &repaired, NULL) == IK_OK) {
        ik_mesh_destroy(task->mesh);
        task->mesh = repaired;
    }
    session_resume_diagnostics(task->run);
    return true;
}

static ik_mesh *walled_mesh(conversion *task, const ik_mesh *mesh, ik_wall_result *done)
{
    ik_wall_options options = {sizeof options, chosen_tessellation()->chord,
                               task->format == &glb_format ? IK_UNIT_METRE : task->unit};
    ik_mesh *walls = NULL;
    double front = FRONT_FRACTIONS[side] * thickness;
    session_progress(task->run, "thickening");
    ik_mesh_thicken(task->run->context, mesh, front, thickness - front, &options, &walls, done);
    return walls;
}

static bool is_closed(const ik_mesh *mesh)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    return ik_mesh_get_facts(mesh, &facts) == IK_OK && facts.closed_bodies == facts.bodies;
}

static void note_first_error(const ik_diagnostic *diagnostic, void *reason)
{
    if (diagnostic->severity == IK_SEVERITY_ERROR && !*(char *)reason)
        (void)snprintf(reason, REASON_BYTES, "%s", diagnostic->message);
}

/* The mesh of the exact walls. Null, with the reason, unless it is closed and sound. */
static ik_mesh *try_exact_walls(conversion *task, char reason[REASON_BYTES], ik_status *status)
{
    ik_offset_options options = {.size = sizeof options, .side = (ik_wall_side)side};
    ik_model *walls = NULL;
    ik_mesh_defects found = {.size = sizeof found};
    /* The exact offset of such surfaces takes long, only to fail. */
    if (ik_mesh_find_defects(task->run->context, task->mesh, &found) == IK_OK &&
        found.intersections + found.duplicate_triangles) {
        (void)snprintf(reason, REASON_BYTES, "the surfaces cross or overlap");
        return NULL;
    }
    session_progress(task->run, "thickening");
    session_divert_diagnostics(task->run, note_first_error, reason);
    *status = ik_model_thicken(task->run->context, task->model, thickness, &options, &walls);
    ik_mesh *mesh =
        walls ? meshing_stage(task, walls, task->format == &glb_format || task->format == &obj_format) : NULL;
    bool is_sound = mesh && !*reason && is_closed(mesh) &&
                    ik_mesh_find_defects(task->run->context, mesh, &found) == IK_OK;
    if (is_sound &&
        found.intersections + found.non_manifold_edges + found.duplicate_triangles + found.flat_triangles) {
        /* The walls of separate sheets overlap. This only unites them. */
        ik_wall_result done = {.size = sizeof done};
        ik_mesh *united = walled_mesh(task, mesh, &done);
        ik_mesh_destroy(mesh);
        mesh = united;
        is_sound = united && !done.remaining_flaws;
    }
    session_resume_diagnostics(task->run);
    ik_model_destroy(walls);
    if (is_sound)
        return mesh;
    if (!*reason)
        (void)snprintf(reason, REASON_BYTES, "the mesh of the exact walls is not sound");
    ik_mesh_destroy(mesh);
    return NULL;
}

static void take_walls(conversion *task, ik_mesh *walls, const char *method, const ik_wall_result *done)
{
    ik_mesh_destroy(task->mesh);
    task->mesh = walls;
    task->is_mesh_sound = true;
    describe_walls(task, method, done);
    if (strcmp(method, "none") == 0)
        return;
    session_summarise(task->run, "%s thickened %s", task->has_summary ? "," : "",
                      strcmp(method, "exact") == 0 ? "exactly" : "as a mesh");
    task->has_summary = true;
}

bool thickening_stage(conversion *task)
{
    if (thickness == 0) {
        refuse_options(&thickening_options, "has no effect without --thicken");
        return true;
    }
    task->keeps_model = true;
    if (!(task->mesh ? close_cracks(task) : mesh_model(task, import_stage(task, false), false)))
        return false;
    ik_wall_result done = {.size = sizeof done};
    if (task->model && !is_closed(task->mesh) && !offsets_mesh) {
        char reason[REASON_BYTES] = "";
        ik_status status = IK_OK;
        ik_mesh *exact = try_exact_walls(task, reason, &status);
        if (exact) {
            take_walls(task, exact, "exact", &done);
            return true;
        }
        if (status == IK_ERROR_CANCELLED) {
            session_report(task->run, IK_SEVERITY_ERROR, "cancelled", "%s", reason);
            return false;
        }
        session_report(task->run, IK_SEVERITY_WARNING, "thickened-as-mesh",
                       "%s; offset the mesh instead, to the chord", reason);
    }
    ik_mesh *walls = walled_mesh(task, task->mesh, &done);
    if (!walls)
        return false;
    if (done.sheet_area == 0)
        session_report(task->run, IK_SEVERITY_WARNING, "nothing-to-thicken",
                       "every body is closed, so none was thickened; igesedit shell hollows a solid");
    if (done.traced_area > 0)
        session_report(task->run, IK_SEVERITY_WARNING, "wall-traced",
                       "%.3g mm2 of the surface is crumpled on a scale below the thickness; its wall is "
                       "right to about %.2g mm, but is round at the rims, and may reach %.2g mm past them",
                       done.traced_area, done.traced_thickness / 5, done.traced_thickness / 2);
    take_walls(task, walls, done.sheet_area > 0 ? "mesh" : "none", &done);
    return true;
}
