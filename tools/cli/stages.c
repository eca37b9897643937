#include "tools/cli/stages.h"

#include <inttypes.h>

#include "igeskit/boolean.h"
#include "igeskit/construct.h"
#include "igeskit/import.h"
#include "igeskit/recognise.h"
#include "igeskit/slices.h"
#include "tools/cli/heap.h"
#include "tools/cli/mesh_stages.h"

static ik_import_options importing = {.size = sizeof importing};
static bool requires_closed;

option_group import_options = {
    .options = (const command_option[]){
        {"include-blanked", 0, NULL, parse_flag, &importing.include_blanked, "convert blanked entities too"},
        {"include-construction", 0, NULL, parse_flag, &importing.include_construction,
         "convert construction geometry too"},
        {0}}};

option_group closure_options = {
    .options = (const command_option[]){{"require-closed", 0, NULL, parse_flag, &requires_closed,
                                         "exit 3 if an edge is left open, or a mesh crosses itself"},
                                        {0}}};

void check_stage_usage(void)
{
    check_healing_usage();
    check_meshing_usage();
    if (chosen_purpose() == IK_MESH_FOR_PRINT || chosen_purpose() == IK_MESH_FOR_FEA) {
        requires_closed = true;
        closure_options.given = "for";
    }
}

void summarise_count(conversion *task, uint64_t count, const char *one, const char *many)
{
    session_summarise(task->run, "%s %" PRIu64 " %s", task->has_summary ? "," : "", count,
                      count == 1 ? one : many);
    task->has_summary = true;
}

void report_count(report *result, const char *name, uint64_t count)
{
    report_integer(result, name, (int64_t)count);
}

static void describe_facts(conversion *task, const ik_model_facts *facts)
{
    report *result = task->run->result;
    report_begin_object(result, "model");
    report_count(result, "parts", facts->parts);
    report_count(result, "instances", facts->instances);
    report_count(result, "faces", facts->faces);
    report_count(result, "wires", facts->wires);
    report_count(result, "points", facts->points);
    report_count(result, "lost_faces", facts->lost_faces);
    report_count(result, "blanked_entities", facts->blanked_entities);
    report_count(result, "skipped_wires", facts->skipped_wires);
    report_count(result, "other_entities", facts->other_entities);
    report_count(result, "construction_entities", facts->construction_entities);
    report_end(result);
    if (facts->faces)
        summarise_count(task, facts->faces, "face", "faces");
    if (facts->lost_faces)
        summarise_count(task, facts->lost_faces, "face lost", "faces lost");
    if (facts->wires)
        summarise_count(task, facts->wires, "curve", "curves");
    if (facts->points)
        summarise_count(task, facts->points, "point", "points");
    if (facts->blanked_entities)
        summarise_count(task, facts->blanked_entities, "blanked entity left out",
                        "blanked entities left out");
    if (facts->construction_entities)
        summarise_count(task, facts->construction_entities, "construction entity left out",
                        "construction entities left out");
}

void describe_model(conversion *task, const ik_model *model)
{
    ik_model_facts facts = {.size = sizeof facts};
    ik_model_get_facts(model, &facts);
    describe_facts(task, &facts);
}

static const ik_import_options *chosen_import(bool include_wires)
{
    importing.include_wires = include_wires;
    importing.skipped_steps = chosen_healing()->skipped_steps;
    return &importing;
}

ik_model *import_stage(conversion *task, bool include_wires)
{
    ik_model *model = NULL;
    if (task->mesh) {
        session_report(task->run, IK_SEVERITY_ERROR, "no-curves",
                       "STL has no curves for a wireframe; convert it to IGES first");
        return NULL;
    }
    if (!find_chosen_faces(task))
        return NULL;
    session_progress(task->run, "building faces");
    if (ik_model_import(task->run->context, task->document, chosen_import(include_wires), &model) == IK_OK)
        describe_model(task, model);

    return model;
}

static void describe_recognition(conversion *task, const ik_recognise_result *found)
{
    const named_count counts[] = {
        {found->planes, "planes", "plane", "planes"},
        {found->cylinders, "cylinders", "cylinder", "cylinders"},
        {found->cones, "cones", "cone", "cones"},
        {found->spheres, "spheres", "sphere", "spheres"},
        {found->tori, "tori", "torus", "tori"},
        {found->splines, "splines", "spline", "splines"},
        {found->left_faceted, "left_faceted", "surface left faceted", "surfaces left faceted"}};
    report_begin_object(task->run->result, "recognition");
    for (const named_count *count = counts; count < counts + sizeof counts / sizeof *counts; count++) {
        report_count(task->run->result, count->name, count->count);
        if (count->count)
            summarise_count(task, count->count, count->one, count->many);
    }
    report_real(task->run->result, "deviation", found->deviation);
    report_end(task->run->result);
    session_summarise(task->run, ", within %.2g mm of the mesh", found->deviation);
}

ik_model *recognition_stage(conversion *task, double facet_angle)
{
    ik_model *model = NULL;
    ik_recognise_options options = {sizeof options, chosen_healing()->tolerance,
                                    chosen_healing()->max_tolerance, facet_angle};
    ik_recognise_result found = {.size = sizeof found};
    session_progress(task->run, "recognising surfaces");
    if (ik_model_recognise_mesh(task->run->context, task->mesh, &options, &model, &found) != IK_OK)
        return NULL;
    describe_model(task, model);
    describe_recognition(task, &found);
    return model;
}

ik_model *faceting_stage(conversion *task)
{
    ik_model *model = NULL;
    session_progress(task->run, "building faces");
    if (ik_model_from_mesh(task->run->context, task->mesh, 0, &model) == IK_OK)
        describe_model(task, model);
    return model;
}

bool evaluation_stage(conversion *task, ik_model *model)
{
    return ik_model_evaluate_trees(task->run->context, model, NULL) == IK_OK;
}

ik_model *operand_stage(const conversion *operand)
{
    session unreported = *operand->run;
    conversion quiet = *operand;
    unreported.result = NULL;
    unreported.summary = NULL;
    quiet.run = &unreported;
    ik_model *model = !quiet.mesh ? import_stage(&quiet, true)
                      : chosen_healing()->added_steps & IK_STEP_SIMPLIFY
                          ? recognition_stage(&quiet, chosen_facet_angle())
                          : faceting_stage(&quiet);
    if (!model || quiet.mesh || healing_stage(&quiet, model, NULL))
        return model;
    ik_model_destroy(model);
    return NULL;
}

void check_closure(conversion *task, uint64_t open_edges)
{
    if (open_edges)
        summarise_count(task, open_edges, "open edge", "open edges");
    if (open_edges && requires_closed)
        session_report(task->run, IK_SEVERITY_ERROR, "not-closed",
                       "the result is not closed: %" PRIu64 " edges are open; it is written as it is",
                       open_edges);
}

ik_mesh *meshing_stage(conversion *task, const ik_model *model, bool with_normals)
{
    ik_mesh *mesh = NULL;
    ik_tessellate_options meshing = *chosen_tessellation();
    meshing.normals = with_normals;
    session_progress(task->run, "meshing");
    release_spare_heap();
    return ik_model_tessellate(task->run->context, model, &meshing, &mesh) == IK_OK ? mesh : NULL;
}

bool slicing_stage(conversion *task, bool include_wires, bool with_normals)
{
    if (task->keeps_model || !heals_plainly())
        return true;
    ik_tessellate_options meshing = *chosen_tessellation();
    meshing.normals = with_normals;
    ik_slice_options options = {sizeof options, chosen_import(include_wires), chosen_healing(), &meshing,
                                .skips_healing = omits_healing()};
    ik_model_facts facts = {.size = sizeof facts};
    ik_heal_result healed = {.size = sizeof healed};
    session_progress(task->run, "meshing");
    if (ik_document_tessellate_in_slices(task->run->context, task->document, &options, &task->mesh, &facts,
                                         &healed) != IK_OK)
        return false;
    if (task->mesh)
        describe_facts(task, &facts);
    if (task->mesh && !omits_healing())
        describe_healing(task, &healed);
    return true;
}
