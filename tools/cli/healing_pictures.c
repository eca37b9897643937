#include "tools/cli/healing_pictures.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "tools/cli/findings.h"
#include "tools/cli/healing.h"
#include "tools/cli/mesh_stages.h"
#include "tools/cli/picture_options.h"

#define ERROR_COLOR 0xFFFF9500U
#define REPAIR_COLOR 0xFF00A040U

enum { MOST_HEALING_SCENES = 2, REMARK_BYTES = 512 };

/* A run with pictures has one input. */
static ik_scene *scenes[MOST_HEALING_SCENES];
static size_t scene_count;

static bool add_remark(conversion *task, const char *heading, const char *text)
{
    ik_scene_note note = {sizeof note, heading, text, {NAN, NAN, NAN}, 0, 0};
    return ik_scene_add_note(task->run->context, scenes[scene_count - 1], &note) == IK_OK;
}

static bool add_finding(conversion *task, const ik_finding *found, bool is_repair)
{
    char heading[REMARK_BYTES], text[FINDING_TEXT_BYTES];
    (void)snprintf(heading, sizeof heading, "%s%s: %s%s%s", is_repair ? "Repaired " : "", found->defect,
                   found->description,
                   is_repair         ? "; "
                   : found->is_error ? ""
                                     : " (harmless)",
                   is_repair ? found->remedy : "");
    ik_scene_note note = {sizeof note, heading, finding_place_text(text, found), .extent = found->extent};
    memcpy(note.point, found->point, sizeof note.point);
    /* Free edges are red already. Dots for the routine work on loose faces would hide the model. */
    bool is_routine = !found->is_error || strcmp(found->defect, "free-edge") == 0 ||
                      (strcmp(found->defect, "gap") == 0 && (!is_repair || found->moved == 0));
    note.color = is_routine ? 0 : is_repair ? REPAIR_COLOR : ERROR_COLOR;
    return ik_scene_add_note(task->run->context, scenes[scene_count - 1], &note) == IK_OK;
}

/* Destroys the findings that a call gave with that status. */
static bool add_findings(conversion *task, ik_status status, ik_findings *const *findings, bool are_repairs)
{
    if (status != IK_OK)
        return false;
    bool succeeded =
        are_repairs || ik_findings_count(*findings) || add_remark(task, "Verdict", NOTHING_WRONG);
    for (size_t i = 0; succeeded && i < ik_findings_count(*findings); i++) {
        ik_finding found = {.size = sizeof found};
        succeeded = ik_findings_get(*findings, i, &found) == IK_OK && add_finding(task, &found, are_repairs);
    }
    ik_findings_destroy(*findings);
    return succeeded;
}

static bool add_mesh_defects(conversion *task)
{
    named_count counts[MESH_DEFECT_KINDS];
    bool succeeded = count_mesh_defects(task->run, task->mesh, counts), has_any = false;
    for (const named_count *count = counts; succeeded && count < counts + MESH_DEFECT_KINDS; count++) {
        char text[REMARK_BYTES];
        (void)snprintf(text, sizeof text, "%" PRIu64 " %s", count->count,
                       count->count == 1 ? count->one : count->many);
        succeeded = !count->count || add_remark(task, "Defects", text);
        has_any |= count->count > 0;
    }
    return succeeded && (has_any || add_remark(task, "Verdict", NOTHING_WRONG));
}

static bool depict(conversion *task, const ik_model *model, bool is_result)
{
    if (!picture_path() && !session_page_path())
        return true;
    ik_context *context = task->run->context;
    ik_scene_options options = {sizeof options, is_result ? "After" : "Before", true};
    ik_findings *findings = NULL;
    session_progress(task->run, "drawing");
    if ((model ? ik_scene_from_model(context, model, &options, &scenes[scene_count])
               : ik_scene_from_mesh(context, task->mesh, &options, &scenes[scene_count])) != IK_OK)
        return false;
    scene_count++;
    if (!model)
        return add_mesh_defects(task);
    return add_findings(task, ik_model_diagnose(context, model, chosen_healing(), &findings), &findings,
                        false) &&
           (!is_result ||
            add_findings(task, ik_model_get_repairs(context, model, &findings), &findings, true));
}

bool depict_input(conversion *task, const ik_model *model)
{
    return depict(task, model, false);
}

bool depict_result(conversion *task, const ik_model *model)
{
    return depict(task, model, true);
}

bool finish_pictures(conversion *task, bool succeeded)
{
    ik_context *context = task->run->context;
    ik_picture_options options = *chosen_picture();
    options.title = task->name;
    if (succeeded && picture_path())
        succeeded = ik_scenes_write_png(context, scenes, scene_count, picture_path(), &options) == IK_OK;
    if (succeeded && session_page_path())
        succeeded =
            ik_scenes_write_page(context, scenes, scene_count, session_page_path(), &options) == IK_OK;
    while (scene_count)
        ik_scene_destroy(scenes[--scene_count]);
    return succeeded;
}
