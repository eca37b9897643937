#include "tools/edit/blending.h"

#include <stdlib.h>

#include "tools/cli/stages.h"

static ik_blend_options asked = {.size = sizeof asked};

static const char *parse_overflow(const char *text, void *target)
{
    int index = find_word(text, (const char *[]){"auto", "trim", "cliff", NULL});
    *(ik_blend_overflow *)target = (ik_blend_overflow)(index < 0 ? 0 : index);
    return index < 0 ? "auto, trim or cliff" : NULL;
}

option_group blending_options = {
    .title = "Blends",
    .options = (const command_option[]){
        {"skip-failed", 0, NULL, parse_flag, &asked.skips_failed, "blend the edges that can be, and exit 3"},
        {"overflow", 0, "HOW", parse_overflow, &asked.overflow,
         "where a face is too narrow: trim the next, or lean on the cliff (default: auto)"},
        {"blend-tolerance", 0, "MM", parse_positive_double, &asked.tolerance,
         "how far a spline may stray from the true blend"},
        {0}}};

static void note_edge(ik_id edge, void *edges)
{
    add_id(edges, edge);
}

static void report_blends(report *result, const ik_blend_result *facts, id_list failed)
{
    report_begin_object(result, "blends");
    report_count(result, "blended_edges", facts->blended_edges);
    report_count(result, "covered_edges", facts->covered_edges);
    report_count(result, "new_faces", facts->new_faces);
    report_count(result, "patches", facts->patches);
    report_real(result, "deviation", facts->deviation);
    report_real(result, "worst_angle", facts->worst_angle);
    report_real(result, "largest_size", facts->largest_size);
    report_begin_list(result, "failed_edges");
    for (size_t i = 0; i < failed.count; i++)
        report_count(result, "edge", failed.items[i]);
    report_end(result);
    report_end(result);
}

ik_model *run_blending(conversion *task, const ik_fillet *fillet, const ik_chamfer *chamfer)
{
    id_list edges = {0}, failed = {0};
    ik_blend_options options = asked;
    options.on_failed_edge = note_edge;
    options.user_data = &failed;
    ik_blend_result facts = {.size = sizeof facts};
    ik_model *result = NULL;
    if (choose_edges(task, &edges)) {
        if (fillet)
            ik_model_fillet(task->run->context, task->model, edges.items, edges.count, fillet, &options,
                            &result, &facts);
        else
            ik_model_chamfer(task->run->context, task->model, edges.items, edges.count, chamfer, &options,
                             &result, &facts);
        report_blends(task->run->result, &facts, failed);
    }
    summarise_count(task, facts.blended_edges, "edge blended", "edges blended");
    if (facts.failed_edges)
        summarise_count(task, facts.failed_edges, "edge left sharp", "edges left sharp");
    if (facts.patches)
        summarise_count(task, facts.patches, "corner patched", "corners patched");
    free(edges.items);
    free(failed.items);
    return result;
}
