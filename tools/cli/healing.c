#include "tools/cli/healing.h"

#include <stdlib.h>
#include <string.h>

#include "igeskit/export.h"
#include "igeskit/wireframe.h"
#include "tools/cli/findings.h"
#include "tools/cli/flipping.h"
#include "tools/cli/healing_pictures.h"
#include "tools/cli/picture_options.h"
#include "tools/cli/stages.h"

enum { MOST_REGIONS = 4096 };

static ik_heal_options healing = {.size = sizeof healing};
static uint32_t only_steps, regions[MOST_REGIONS];
static const char *free_edges_path;
static double wrap_distance;
static bool skips_healing, gives_account;

static const char *parse_steps(const char *text, void *target)
{
    do {
        size_t length = strcspn(text, ",");
        uint32_t step = 1;
        while (ik_heal_step_name(step) && (strlen(ik_heal_step_name(step)) != length ||
                                           strncmp(ik_heal_step_name(step), text, length) != 0))
            step *= 2;
        if (!ik_heal_step_name(step))
            return "a list of splines, loops, creases, sew, duplicates, slivers, fill-holes, non-manifold, "
                   "regions, tighten, simplify and solids";
        *(uint32_t *)target |= step;
        text += length;
    } while (*text++);
    return NULL;
}

static const char *add_step(const char *text, void *name)
{
    (void)text;
    return parse_steps(name, &healing.added_steps);
}

static const char *parse_regions(const char *text, void *target)
{
    ik_heal_options *options = target;
    options->added_steps |= IK_STEP_NON_MANIFOLD | IK_STEP_REGIONS;
    options->regions = regions;
    options->region_count = 0;
    for (char *end = NULL; strcmp(text, "all") != 0 && (!end || *end); text = end + (*end != '\0')) {
        unsigned long number = strtoul(text, &end, 10);
        if (number < 1 || number > UINT32_MAX || (*end && *end != ',') ||
            options->region_count == MOST_REGIONS)
            return "all, or numbers from 1 with commas between";
        regions[options->region_count++] = (uint32_t)number;
    }
    return NULL;
}

static const char *parse_curve_file(const char *text, void *target)
{
    *(const char **)target = text;
    return find_word(find_extension(text), (const char *[]){".igs", ".iges", ".obj", ".svg", NULL}) < 0
               ? "a name that ends in .igs, .obj or .svg"
               : NULL;
}

option_group healing_options = {
    .title = "Healing",
    .options = (const command_option[]){
        {"tolerance", 0, "MM", parse_positive_double, &healing.tolerance,
         "close gaps and slivers up to this (default: measured)"},
        {"max-tolerance", 0, "MM", parse_positive_double, &healing.max_tolerance,
         "move nothing farther than this"},
        {"fill-holes", 0, NULL, add_step, "fill-holes", "replace missing faces"},
        {"wrap", 0, "MM", parse_positive_double, &wrap_distance,
         "give an STL that stays unsound a closed skin within this"},
        {"tighten", 0, NULL, add_step, "tighten", "close gaps in the geometry too, for a strict receiver"},
        {"simplify", 0, NULL, add_step, "simplify",
         "find planes, arcs and the like in splines or facets, and merge them"},
        {"non-manifold", 0, NULL, add_step, "non-manifold", "keep inner walls, and make a body of each cell"},
        {"regions", 0, "LIST", parse_regions, &healing, "make one solid of these cells, as in 1,3 or all"},
        {"flip", 0, NULL, parse_flip, NULL, "turn every open sheet over; solids stay facing outward"},
        {"flip-at", 0, "X,Y,Z", parse_flip_point, NULL,
         "turn over the sheet nearest this point; may be repeated"},
        {"only", 0, "STEPS", parse_steps, &only_steps, "run just these steps, as in sew,solids"},
        {"skip", 0, "STEPS", parse_steps, &healing.skipped_steps, "leave these steps out"},
        {"free-edges", 0, "FILE", parse_curve_file, &free_edges_path,
         "write what stays open as curves (.igs, .obj or .svg)"},
        {0}}};

option_group no_healing_options = {
    .options = (const command_option[]){
        {"no-heal", 0, NULL, parse_flag, &skips_healing, "leave the faces as the file has them"}, {0}}};

void check_healing_usage(void)
{
    if (skips_healing)
        refuse_options(&healing_options, "has no effect with --no-heal");
    if (healing.max_tolerance > 0 && healing.tolerance > healing.max_tolerance)
        usage_error("--tolerance is above --max-tolerance");
    check_flipping_usage();
    healing.added_steps |= only_steps;
    for (uint32_t step = 1; ik_heal_step_name(step); step *= 2) {
        if (healing.added_steps & healing.skipped_steps & step)
            usage_error("the step '%s' is both asked for and skipped", ik_heal_step_name(step));
        /* Faces are built the same way whatever steps follow, unless those repairs are skipped by name. */
        if (only_steps && step > IK_STEP_CREASES && !(healing.added_steps & step))
            healing.skipped_steps |= step;
    }
}

const ik_heal_options *chosen_healing(void)
{
    return &healing;
}

ik_repair_options chosen_repair(conversion *task)
{
    uint32_t skipped = healing.skipped_steps;
    if (healing.added_steps &
            (IK_STEP_TIGHTEN | IK_STEP_REGIONS | (task->recognises_surfaces ? 0U : IK_STEP_SIMPLIFY)) ||
        free_edges_path)
        session_report(task->run, IK_SEVERITY_WARNING, "no-effect",
                       "--tighten, --simplify, --regions and --free-edges work on surfaces, and this is a "
                       "mesh; ignored them");
    if (flips_sheets())
        session_report(task->run, IK_SEVERITY_WARNING, "no-effect",
                       "--flip and --flip-at work on surfaces, and this is a mesh; ignored them");
    return (ik_repair_options){.size = sizeof(ik_repair_options),
                               .tolerance = healing.tolerance,
                               .max_tolerance = healing.max_tolerance,
                               .skipped_steps =
                                   (skipped & IK_STEP_SEW ? IK_REPAIR_WELD | IK_REPAIR_T_JUNCTIONS : 0U) |
                                   (skipped & IK_STEP_DUPLICATES ? IK_REPAIR_DUPLICATES : 0U) |
                                   (skipped & IK_STEP_SOLIDS ? IK_REPAIR_ORIENT : 0U) |
                                   (healing.added_steps & IK_STEP_NON_MANIFOLD ? IK_REPAIR_NON_MANIFOLD : 0U),
                               .fill_holes = healing.added_steps & IK_STEP_FILL_HOLES,
                               .wrap = wrap_distance};
}

void account_for_healing(void)
{
    gives_account = true;
}

static bool write_curves(conversion *task, const ik_model *wires)
{
    ik_context *context = task->run->context;
    ik_wireframe_options drawing = {.size = sizeof drawing, .unit = task->unit};
    if (strcasecmp(find_extension(free_edges_path), ".obj") == 0)
        return ik_model_write_obj_wireframe(context, wires, free_edges_path, &drawing) == IK_OK;
    if (strcasecmp(find_extension(free_edges_path), ".svg") == 0)
        return ik_model_write_svg(context, wires, free_edges_path, &drawing) == IK_OK;
    ik_document *curves = NULL;
    bool is_written =
        ik_model_export(context, wires,
                        &(ik_export_options){.size = sizeof(ik_export_options), .unit = task->unit},
                        &curves) == IK_OK &&
        ik_document_write_file(context, curves, free_edges_path) == IK_OK;
    ik_document_destroy(curves);
    return is_written;
}

/* Written even with no curve in it, so that an older file is not mistaken for this run's. */
static bool write_free_edges(conversion *task, const ik_model *model)
{
    if (!free_edges_path)
        return true;
    if (task->is_in_batch || (task->output && strcmp(task->output, free_edges_path) == 0)) {
        session_report(task->run, IK_SEVERITY_ERROR, "cannot-write",
                       "--free-edges needs one input, and a name that is not the output's");
        return false;
    }
    ik_model *wires = NULL;
    bool is_written = session_may_write(task->run, free_edges_path) &&
                      ik_model_copy_free_edges(task->run->context, model, &wires) == IK_OK &&
                      write_curves(task, wires);
    ik_model_destroy(wires);
    return is_written;
}

static bool diagnose(conversion *task, const ik_model *model, const char *name, const char *title,
                     bool is_verdict)
{
    ik_findings *findings = NULL;
    session_progress(task->run, "diagnosing");
    if (ik_model_diagnose(task->run->context, model, &healing, &findings) != IK_OK)
        return false;
    describe_diagnosis(task, findings, name, title, is_verdict);
    ik_findings_destroy(findings);
    return true;
}

static void describe_totals(conversion *task, const ik_heal_result *healed)
{
    report *result = task->run->result;
    report_count(result, "free_edges_before", healed->free_edges_before);
    report_count(result, "free_edges", healed->free_edges);
    report_count(result, "sewn_edges", healed->sewn_edges);
    report_count(result, "split_edges", healed->split_edges);
    report_count(result, "collapsed_edges", healed->collapsed_edges);
    report_count(result, "removed_faces", healed->removed_faces);
    report_count(result, "filled_holes", healed->filled_holes);
    report_count(result, "undone_steps", healed->undone_steps);
    report_real(result, "widest_gap", healed->widest_gap);
    report_real(result, "farthest_move", healed->farthest_move);
    report_real(result, "removed_area", healed->removed_area);
    report_real(result, "added_area", healed->added_area);
    report_count(result, "removed_wires", healed->removed_wires);
    if (healed->sewn_edges) {
        summarise_count(task, healed->sewn_edges, "edge sewn", "edges sewn");
        session_summarise(task->run, " (widest gap %.2g mm)", healed->widest_gap);
    }
    if (healed->removed_faces)
        summarise_count(task, healed->removed_faces, "duplicate or sliver removed",
                        "duplicates or slivers removed");
    if (healed->removed_area > 0)
        session_summarise(task->run, healed->removed_faces ? " (%.4g mm^2)" : ", %.4g mm^2 of faces removed",
                          healed->removed_area);
    if (healed->removed_wires)
        summarise_count(task, healed->removed_wires, "repeated curve or point removed",
                        "repeated curves or points removed");
    if (healed->filled_holes)
        summarise_count(task, healed->filled_holes, "hole filled", "holes filled");
    if (healed->added_area > 0)
        session_summarise(task->run, healed->filled_holes ? " (%.4g mm^2)" : ", %.4g mm^2 of faces added",
                          healed->added_area);
}

static bool heal_with_account(conversion *task, ik_model *model, ik_heal_options options,
                              ik_heal_result *healed)
{
    ik_findings *repairs = NULL;
    if (!diagnose(task, model, "before", "Before", false))
        return false;
    session_progress(task->run, "healing");
    options.on_step = describe_step;
    options.user_data = task;
    report_begin_list(task->run->result, "steps");
    bool is_healed = ik_model_heal(task->run->context, model, &options, healed) == IK_OK;
    report_end(task->run->result);
    if (!is_healed || ik_model_get_repairs(task->run->context, model, &repairs) != IK_OK)
        return false;
    describe_repairs(task, repairs, healed->farthest_move);
    ik_findings_destroy(repairs);
    return diagnose(task, model, "after", "After", false);
}

bool healing_stage(conversion *task, ik_model *model, uint64_t *free_edges)
{
    if (skips_healing)
        return true;
    if (wrap_distance > 0)
        session_report(task->run, IK_SEVERITY_WARNING, "no-effect",
                       "--wrap works on STL, and this is IGES; ignored it");
    if (!depict_input(task, model))
        return finish_pictures(task, false);
    ik_heal_result healed = {.size = sizeof healed};
    ik_heal_options options = healing;
    options.defer_solids = !gives_account;
    session_progress(task->run, "healing");
    report_begin_object(task->run->result, "healing");
    bool is_healed = gives_account && (task->run->result || task->run->summary)
                         ? heal_with_account(task, model, options, &healed)
                         : ik_model_heal(task->run->context, model, &options, &healed) == IK_OK;
    if (is_healed)
        describe_totals(task, &healed);
    is_healed = is_healed && flipping_stage(task, model);
    report_end(task->run->result);
    if (free_edges)
        *free_edges = healed.free_edges;
    if (is_healed && healing.added_steps & IK_STEP_NON_MANIFOLD && !(healing.added_steps & IK_STEP_REGIONS))
        describe_regions(task, model);
    return finish_pictures(task, is_healed && write_free_edges(task, model) && depict_result(task, model));
}

bool heals_plainly(void)
{
    return !gives_account && !free_edges_path && wrap_distance == 0 && !flips_sheets() && !picture_path() &&
           !session_page_path();
}

bool omits_healing(void)
{
    return skips_healing;
}

void describe_healing(conversion *task, const ik_heal_result *healed)
{
    report_begin_object(task->run->result, "healing");
    describe_totals(task, healed);
    report_end(task->run->result);
}

bool checking_stage(conversion *task, ik_model *model)
{
    if (!finish_pictures(task, depict_input(task, model)) ||
        !diagnose(task, model, "diagnosis", "Findings", true))
        return false;
    if (!free_edges_path)
        return true;
    ik_heal_options sewing = {.size = sizeof sewing,
                              .tolerance = healing.tolerance,
                              .max_tolerance = healing.max_tolerance,
                              .defer_solids = true};
    return ik_model_heal(NULL, model, &sewing, NULL) == IK_OK && write_free_edges(task, model);
}
