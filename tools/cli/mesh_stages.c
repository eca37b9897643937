#include "tools/cli/mesh_stages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "igeskit/boolean.h"
#include "igeskit/decimate.h"
#include "tools/cli/healing_pictures.h"
#include "tools/cli/heap.h"
#include "tools/cli/stages.h"

enum { PERCENT = 100, STRAIGHT_ANGLE = 180 };

static ik_decimate_options decimating = {.size = sizeof decimating};

static const char *parse_target(const char *text, void *target)
{
    ik_decimate_options *options = target;
    char *end = NULL;
    double number = strtod(text, &end);
    if (strcmp(end, "%") == 0 && number > 0 && number <= PERCENT)
        options->share = number / PERCENT;
    else if (!*end && number >= 1 && number <= UINT32_MAX && number == (uint32_t)number)
        options->triangles = (uint32_t)number;
    else
        return "a number of triangles, or a share as in 25%";
    return NULL;
}

static const char *parse_sharp_angle(const char *text, void *target)
{
    return parse_positive_double(text, target) || *(double *)target > STRAIGHT_ANGLE ? "degrees up to 180"
                                                                                     : NULL;
}

option_group decimation_options = {
    .title = "Decimation",
    .options = (const command_option[]){
        {"decimate", 0, "N|P%", parse_target, &decimating, "keep N triangles, or P percent of them"},
        {"decimate-error", 0, "MM", parse_positive_double, &decimating.max_error,
         "remove triangles as long as the shape moves by less than this"},
        {"sharp-angle", 0, "DEGREES", parse_sharp_angle, &decimating.sharp_angle,
         "keep edges that are sharper than this, at any cost"},
        {0}}};

static bool decimates(void)
{
    return decimating.triangles || decimating.share > 0 || decimating.max_error > 0;
}

void check_decimation_usage(void)
{
    if (!decimates())
        refuse_options(&decimation_options, "has no effect without --decimate or --decimate-error");
}

static bool replace_mesh(conversion *task, ik_status status, ik_mesh *const *mesh)
{
    if (status != IK_OK)
        return false;
    ik_mesh_destroy(task->mesh);
    task->mesh = *mesh;
    return true;
}

static void describe_repair(conversion *task, const ik_repair_result *done)
{
    const named_count counts[] = {
        {done->open_edges_before, "open_edges_before", NULL, NULL},
        {done->open_edges, "open_edges", NULL, NULL},
        {done->welded_points, "welded_points", "point welded", "points welded"},
        {done->split_edges, "split_edges", "T-junction closed", "T-junctions closed"},
        {done->removed_triangles, "removed_triangles", "facet removed", "facets removed"},
        {done->turned_triangles, "turned_triangles", "facet turned", "facets turned"},
        {done->filled_holes, "filled_holes", "hole filled", "holes filled"},
        {done->resolved_intersections, "resolved_intersections", "intersection resolved",
         "intersections resolved"},
        {done->parted_edges, "parted_edges", "shared edge parted", "shared edges parted"}};
    report_begin_object(task->run->result, "repair");
    for (const named_count *count = counts; count < counts + sizeof counts / sizeof *counts; count++) {
        report_integer(task->run->result, count->name, (int64_t)count->count);
        if (count->one && count->count)
            summarise_count(task, count->count, count->one, count->many);
    }
    report_real(task->run->result, "widest_gap", done->widest_gap);
    report_real(task->run->result, "farthest_move", done->farthest_move);
    report_real(task->run->result, "debris_area", done->debris_area);
    report_real(task->run->result, "filled_area", done->filled_area);
    report_real(task->run->result, "thickened_area", done->thickened_area);
    report_count(task->run->result, "remaining_defects", done->remaining_defects);
    report_flag(task->run->result, "wrapped", done->is_wrapped);
    report_end(task->run->result);
    if (done->farthest_move > 0) {
        session_summarise(task->run, "%s %s %.2g mm", task->has_summary ? "," : "",
                          done->is_wrapped ? "wrapped within" : "outside moved by", done->farthest_move);
        task->has_summary = true;
    }
}

static bool repair_with(conversion *task, ik_repair_options options)
{
    ik_repair_result done = {.size = sizeof done};
    ik_mesh *repaired = NULL;
    bool is_depicted = depict_input(task, NULL);
    session_progress(task->run, "repairing");
    if (!finish_pictures(
            task,
            is_depicted &&
                replace_mesh(task, ik_mesh_repair(task->run->context, task->mesh, &options, &repaired, &done),
                             &repaired) &&
                depict_result(task, NULL)))
        return false;
    describe_repair(task, &done);
    return true;
}

bool repair_stage(conversion *task, bool for_floats)
{
    ik_repair_options options = chosen_repair(task);
    options.single_precision = for_floats;
    options.unit = task->unit;
    return repair_with(task, options);
}

bool uniting_stage(conversion *task)
{
    ik_mesh_defects found = {.size = sizeof found};
    session_progress(task->run, "checking");
    if (ik_mesh_find_defects(task->run->context, task->mesh, &found) != IK_OK)
        return false;
    return !(found.intersections + found.duplicate_triangles) ||
           repair_with(task, (ik_repair_options){.size = sizeof(ik_repair_options),
                                                 .skipped_steps = IK_REPAIR_DUPLICATES | IK_REPAIR_ORIENT |
                                                                  IK_REPAIR_NON_MANIFOLD});
}

bool decimation_stage(conversion *task)
{
    ik_mesh *result = NULL;
    double error = 0;
    if (!decimates())
        return true;
    session_progress(task->run, "decimating");
    if (!replace_mesh(task, ik_mesh_decimate(task->run->context, task->mesh, &decimating, &result, &error),
                      &result))
        return false;
    report_real(task->run->result, "decimation_error", error);
    session_summarise(task->run, "%s decimated within %.2g mm", task->has_summary ? "," : "", error);
    task->has_summary = true;
    return true;
}

bool dividing_stage(conversion *task)
{
    ik_mesh *result = NULL;
    double max_edge = chosen_tessellation()->max_edge;
    if (task->is_meshed || max_edge == 0)
        return true;
    session_progress(task->run, "dividing edges");
    return replace_mesh(task, ik_mesh_divide_edges(task->run->context, task->mesh, max_edge, &result),
                        &result);
}

bool mesh_model(conversion *task, ik_model *model, bool with_normals)
{
    /* Its pages serve again for the mesh. */
    ik_document_destroy(task->document);
    task->document = NULL;
    release_spare_heap();
    if (model && healing_stage(task, model, NULL) &&
        (shapes_triangles() ? evaluation_stage(task, model)
                            : ik_model_evaluate_fitting_trees(task->run->context, model, NULL) == IK_OK))
        task->mesh = meshing_stage(task, model, with_normals && !decimates());
    task->is_meshed = true;
    if (task->keeps_model)
        task->model = model;
    else
        ik_model_destroy(model);
    release_spare_heap();
    return task->mesh;
}

bool try_meshing_in_slices(conversion *task, bool include_wires, bool with_normals)
{
    if (!slicing_stage(task, include_wires, with_normals && !decimates()))
        return false;
    if (task->mesh) {
        ik_document_destroy(task->document);
        task->document = NULL;
        task->is_meshed = true;
    }
    return true;
}

bool obtain_mesh(conversion *task, bool with_normals)
{
    if (!task->mesh)
        return try_meshing_in_slices(task, false, with_normals) &&
               (task->mesh || mesh_model(task, import_stage(task, false), with_normals));
    return task->is_mesh_sound || !(task->repairs_meshes || healing_options.given) ||
           repair_stage(task, true);
}

void report_mesh_facts(report *result, const ik_mesh_facts *facts)
{
    report_begin_object(result, "mesh");
    report_integer(result, "bodies", (int64_t)facts->bodies);
    report_integer(result, "closed_bodies", (int64_t)facts->closed_bodies);
    report_integer(result, "triangles", (int64_t)facts->triangles);
    report_integer(result, "open_edges", (int64_t)facts->open_edges);
    report_real(result, "area", facts->area);
    report_real(result, "volume", facts->volume);
    report_reals(result, "low", facts->low, 3);
    report_reals(result, "high", facts->high, 3);
    report_end(result);
}

void describe_mesh(conversion *task, const ik_rounding_result *rounded)
{
    ik_mesh_facts facts = {.size = sizeof facts};
    if ((!task->run->result && !task->run->summary && !closure_options.given) ||
        ik_mesh_get_facts(task->mesh, &facts) != IK_OK)
        return;
    facts.closed_bodies -= rounded->damaged_closed_bodies;
    report_mesh_facts(task->run->result, &facts);
    summarise_count(task, facts.triangles, "triangle", "triangles");
    if (facts.closed_bodies)
        summarise_count(task, facts.closed_bodies, "closed body", "closed bodies");
    uint64_t sheets = facts.bodies - facts.closed_bodies - rounded->damaged_bodies;
    if (sheets)
        summarise_count(task, sheets, "open sheet", "open sheets");
    if (rounded->damaged_bodies)
        summarise_count(task, rounded->damaged_bodies, "damaged body", "damaged bodies");
    check_closure(task, facts.open_edges);
    session_summarise(task->run, ", %.5g x %.5g x %.5g mm", facts.high[0] - facts.low[0],
                      facts.high[1] - facts.low[1], facts.high[2] - facts.low[2]);
}

bool count_mesh_defects(session *run, const ik_mesh *mesh, named_count result[MESH_DEFECT_KINDS])
{
    ik_mesh_defects found = {.size = sizeof found};
    session_progress(run, "checking");
    ik_status status = ik_mesh_find_defects(run->context, mesh, &found);
    session_progress(run, NULL);
    if (status != IK_OK)
        return false;
    const named_count counts[MESH_DEFECT_KINDS] = {
        {found.open_edges, "open_edges", "open edge", "open edges"},
        {found.misoriented_edges, "misoriented_edges", "misoriented edge", "misoriented edges"},
        {found.non_manifold_edges, "non_manifold_edges", "non-manifold edge", "non-manifold edges"},
        {found.flat_triangles, "flat_triangles", "facet with no area", "facets with no area"},
        {found.duplicate_triangles, "duplicate_triangles", "duplicate facet", "duplicate facets"},
        {found.intersections, "intersections", "pair of facets that intersect",
         "pairs of facets that intersect"},
        {found.inverted_shells, "inverted_shells", "shell inside out", "shells inside out"}};
    memcpy(result, counts, sizeof counts);
    return true;
}

bool show_mesh_defects(session *run, FILE *text, const ik_mesh *mesh, bool is_check)
{
    named_count counts[MESH_DEFECT_KINDS];
    if (!count_mesh_defects(run, mesh, counts))
        return false;
    bool has_any = false;
    report_begin_object(run->result, "defects");
    for (const named_count *count = counts; count < counts + sizeof counts / sizeof *counts; count++) {
        report_integer(run->result, count->name, (int64_t)count->count);
        if (text && count->count)
            (void)fprintf(text, "  %-10s%" PRIu64 " %s\n", has_any ? "" : "Defects", count->count,
                          count->count == 1 ? count->one : count->many);
        has_any |= count->count > 0;
    }
    report_end(run->result);
    if (text && !has_any)
        (void)fprintf(text, "  %-10snone\n", "Defects");
    if (text)
        (void)fflush(text);
    if (is_check && has_any)
        session_report(run, IK_SEVERITY_ERROR, "check-failed",
                       "the mesh has defects; igeshealing repairs them");
    return true;
}
